import { concurrency, toeplitz, toeplitzLike } from 'structsolve';
import { afterEach, describe, expect, test } from 'vitest';
import { toeplitzLikePair } from '../support/generators.mjs';

import {
  checkVerbs,
  createRandom,
  definiteFamilies,
  denseToeplitz,
  distance,
  easyFamilies,
  expectCertified,
  expectError,
  hardFamilies,
  mapParts,
  relativeError,
} from '../support/index.mjs';

const HSS = { method: 'hss' };
const BLOCK_LU = { method: 'block-lu' };

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, k) => first + k);
const partsOf = (scalar) => [scalar.re ?? scalar, scalar.im ?? 0];

/** Solves for a random x, holds the result against the dense matrix, and returns it. */
function checkSolve(family, n, complex, options) {
  const random = createRandom(n);
  const spec = family(n, random, complex);
  const dense = denseToeplitz(spec);
  const b = dense.multiply(random.vector(n, complex));
  const result = toeplitz(spec).solve(b, options);
  expectCertified(result, dense, b, options);
  return result;
}

function expectLogDet(actual, expected) {
  expect(Math.abs(actual.logAbs - expected.logAbs)).toBeLessThan(1e-8);
  expect(distance(partsOf(actual.sign), partsOf(expected.sign))).toBeLessThan(1e-8);
}

/** Columns that decay from a large first entry, so that Σ L(g)·L(g)* and what lies near it is well conditioned. */
function decayingGenerator(n, rank, random, complex) {
  const decaying = () =>
    mapParts(random.vector(n, complex), (value, k) => (k === 0 ? 3 : Math.tanh(value) / (1 + k) ** 2));
  return { g: Array.from({ length: rank }, decaying), h: Array.from({ length: rank }, decaying) };
}

/** Zero on the diagonal and 2^(1 − k) at lag k: singular exactly when n is 1 modulo 3. */
const everyThirdSingular = (n) => toeplitz({ column: new Float64Array(n).map((_, k) => (k === 0 ? 0 : 2 ** (1 - k))) });

afterEach(() => concurrency(0));

describe.each([
  ['real', false],
  ['complex', true],
])('%s', (_, complex) => {
  describe('hss', () => {
    // The tree gains a level near 230, 460 and 920, and real data begins to use its symmetry near 230.
    const sizes = [...range(1, 18), ...range(229, 233), ...range(459, 462), 921];

    test('needs no refinement at sizes around the levels of its tree', () => {
      for (const n of sizes) expect(checkSolve(hardFamilies.gaussian, n, complex, HSS).refinements, `n = ${n}`).toBe(0);
    });

    test.each(Object.entries({ ...easyFamilies, ...hardFamilies }))('needs no refinement on %s', (_, family) => {
      expect(checkSolve(family, 465, complex, HSS).refinements).toBe(0);
    });

    test('has every verb', async () => {
      const spec = hardFamilies.zeroDiagonal(235, createRandom(1), complex);
      await checkVerbs(toeplitz(spec), denseToeplitz(spec), HSS);
    });

    test('gives the sign of the determinant at every size modulo 4', () => {
      for (const n of [...range(2, 5), ...range(232, 235), ...range(1000, 1003)]) {
        const spec = hardFamilies.cyclicShift(n, createRandom(n), complex);
        expectLogDet(toeplitz(spec).factor(HSS).logDet(), { sign: n % 2 === 0 ? -1 : 1, logAbs: 0 });
      }
    });

    test('solves a large ill-conditioned system to the same bits on any number of threads', () => {
      const random = createRandom(2);
      const matrix = toeplitz(hardFamilies.prolate(4099, random, complex));
      const x = random.vector(4099, complex);
      const b = matrix.multiply(x);
      const [serial, threaded] = [1, 3].map((threads) => {
        concurrency(threads);
        return matrix.solve(b, HSS);
      });
      expect(distance(threaded.x, serial.x)).toBe(0);
      expect(serial.refinements).toBe(0);
      expect(relativeError(serial.x, x)).toBeLessThan(1e-5);
    });
  });

  test.each([
    [1, 463],
    [3, 602],
  ])('both methods solve with a generator of rank %i and with its adjoint', (rank, n) => {
    const random = createRandom(rank);
    const generator = decayingGenerator(n, rank, random, complex);
    const [matrix, dense] = toeplitzLikePair(generator.g, generator.h);
    const x = random.vector(n, complex);
    for (const [solver, b] of [
      [matrix, dense.multiply(x)],
      [matrix.adjoint(), dense.adjoint().multiply(x)],
    ]) {
      for (const options of [HSS, BLOCK_LU]) {
        const result = solver.solve(b, options);
        expect(result.refinements, options.method).toBeLessThanOrEqual(1);
        expect(relativeError(result.x, x), options.method).toBeLessThan(1e-12);
      }
    }
  });

  test("'auto' refines the coarse form of hss", () => {
    const random = createRandom(12);
    const matrix = toeplitzLike(decayingGenerator(4600, 1, random, complex));
    const x = random.vector(4600, complex);
    const result = matrix.factor().solve(matrix.multiply(x));
    expect(result).toMatchObject({ method: 'hss', refinements: 1 });
    expect(relativeError(result.x, x)).toBeLessThan(1e-12);
  });

  describe('block-lu', () => {
    test('solves at sizes around the levels of its recursion', () => {
      for (const n of [...range(1, 5), 160, 161, 162, 320, 321, 323, 641]) {
        expect(checkSolve(easyFamilies.dominant, n, complex, BLOCK_LU).refinements, `n = ${n}`).toBe(0);
      }
    });

    test.each(Object.entries({ ...easyFamilies, gaussian: hardFamilies.gaussian }))('solves %s', (_, family) => {
      checkSolve(family, 331, complex, BLOCK_LU);
    });

    test('has every verb', async () => {
      const spec = easyFamilies.parter(171, createRandom(3), complex);
      await checkVerbs(toeplitz(spec), denseToeplitz(spec), BLOCK_LU);
    });

    test('keeps its digits through many levels of an ill-conditioned matrix', () => {
      const random = createRandom(4);
      const matrix = toeplitz(hardFamilies.squaredExponential(3001, random, complex));
      const x = random.vector(3001, complex);
      expect(relativeError(matrix.solve(matrix.multiply(x), BLOCK_LU).x, x)).toBeLessThan(1e-4);
    });

    test('gives the determinant of Kac, Murdock and Szegő', () => {
      const matrix = toeplitz(definiteFamilies.exponential(1500, createRandom(5), complex));
      expectLogDet(matrix.factor(BLOCK_LU).logDet(), { sign: 1, logAbs: 1499 * Math.log(1 - 0.7 ** 2) });
    });

    test('names a singular leading minor', () => {
      const matrix = toeplitz(hardFamilies.cyclicShift(400, createRandom(6), complex));
      expectError(() => matrix.factor(BLOCK_LU), 'ERR_BREAKDOWN', /leading minor of order 100/);
    });
  });
});

// The second family of Favati, Lotti and Menchi (2014), at a size where the leaves lie three levels down.
test.each([0.01, 0.05])('block-lu solves with Schur parameters up to %d and two near 1', (size) => {
  const n = 700;
  const random = createRandom(12);
  const column = [1];
  let [predictor, variance] = [[], 1];
  for (let k = 1; k < n; k++) {
    const reflection = k === 10 || k === 15 ? 0.99 : size * (2 * random.uniform() - 1);
    column.push(predictor.reduce((sum, value, j) => sum + value * column[k - 1 - j], reflection * variance));
    predictor = [...predictor.map((value, j, all) => value - reflection * all[k - 2 - j]), reflection];
    variance *= 1 - reflection ** 2;
  }
  const dense = denseToeplitz({ column, row: column });
  const b = dense.multiply(random.real(n));
  expectCertified(toeplitz({ column }).solve(b, BLOCK_LU), dense, b, BLOCK_LU);
});

test('block-lu stops at a nearly singular leading minor that hss passes', () => {
  const matrix = everyThirdSingular(800);
  const x = createRandom(7).real(800);
  const b = matrix.multiply(x);
  expectError(() => matrix.solve(b, BLOCK_LU), 'ERR_BREAKDOWN', /leading minor of order [14]00/);
  expect(relativeError(matrix.solve(b, HSS).x, x)).toBeLessThan(1e-10);
});

test('hss refuses singular matrices, and gives them a zero determinant', () => {
  const b = createRandom(8).real(3001);
  for (const matrix of [everyThirdSingular(3001), toeplitz({ column: new Float64Array(3001).fill(1) })]) {
    expectError(() => matrix.solve(b, HSS), 'ERR_SINGULAR');
    expect(matrix.factor(HSS).logDet()).toEqual({ sign: 0, logAbs: Number.NEGATIVE_INFINITY });
  }
});

describe.each([HSS, BLOCK_LU])('$method', (options) => {
  const large = toeplitz(definiteFamilies.harmonic(2 ** 16, createRandom(9)));

  test('takes entries near the ends of the range', () => {
    const { column, row } = easyFamilies.dominant(300, createRandom(10));
    const x = createRandom(11).real(300);
    for (const scale of [1e-300, 1e300]) {
      const scaled = (v) => mapParts(v, (value) => value * scale);
      const b = scaled(denseToeplitz({ column, row }).multiply(x));
      const matrix = toeplitz({ column: scaled(column), row: scaled(row) });
      expect(relativeError(matrix.solve(b, options).x, x)).toBeLessThan(1e-13);
    }
  });

  test('refuses to exceed maxMemory', () => {
    expectError(() => large.factor({ ...options, maxMemory: 5e7 }), 'ERR_TOO_LARGE', /maxMemory/);
  });

  test('reports progress, and stops on abort', async () => {
    const controller = new AbortController();
    const reason = new Error('enough');
    const onProgress = (fraction) => fraction > 0 && fraction < 1 && controller.abort(reason);
    await expect(large.factorAsync({ ...options, signal: controller.signal, onProgress })).rejects.toBe(reason);
  });
});
