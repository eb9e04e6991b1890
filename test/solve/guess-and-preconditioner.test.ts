import { bandedToeplitz, cauchy, hankel, toeplitz, toeplitzPlusBand } from 'structsolve';
import { describe, expect, test } from 'vitest';

import { createRandom, expectError, mapParts, relativeError } from '../support/index.mjs';

const N = 300;
const random = createRandom(1);
const table = (length, entry) => new Float64Array(length).map((_, k) => entry(k));
const decaying = (scale = 1, shift = 0) => table(N, (k) => scale * (0.9 ** k + (k ? 0 : shift)));
const nudged = (x, size) => mapParts(x, (value) => value + size * random.normal());
const penalised = (shift) =>
  toeplitzPlusBand(toeplitz({ column: decaying(1, shift) }), { diagonal: table(N, (k) => (k % 50 ? 0 : 1e18)) });

/** Each as a function of a shift, which gives a matrix near it. */
const families = {
  definite: (shift) => toeplitz({ column: decaying(1, shift) }),
  tiny: (shift) => toeplitz({ column: decaying(1e-200, shift) }),
  complex: (shift) =>
    toeplitz({ column: { re: decaying(1, shift), im: table(N, (k) => 0.3 * 0.5 ** k) }, symmetry: 'symmetric' }),
  hankel: (shift) => hankel({ column: decaying(1, shift).reverse(), lastRow: decaying(1, shift) }),
  'badly scaled': penalised,
};

describe.each(Object.keys(families))('%s', (name) => {
  const A = families[name](0.5);
  const x = random.vector(N, A.field === 'complex');
  const b = A.multiply(x);
  const plain = { method: 'gmres', preconditioner: 'none' };

  test('a guess saves steps, and a bad one costs none', () => {
    const { iterations } = A.solve(b, plain);
    expect(A.solve(b, { ...plain, initialGuess: x }).iterations).toBe(0);
    const near = A.solve(b, { ...plain, initialGuess: nudged(x, 1e-10) });
    expect(near.iterations).toBeLessThan(iterations / 2);
    expect(relativeError(near.x, x)).toBeLessThan(1e-11);
    expect(A.solve(b, { ...plain, initialGuess: nudged(x, 1e300) }).iterations).toBe(iterations);
  });

  test('the factors of a matrix near it precondition', async () => {
    const preconditioner = families[name](0.501).factor();
    for (const result of [
      A.solve(b, { preconditioner }),
      await A.solveAsync(b, { preconditioner, method: 'gmres' }),
      A.leastSquares(b, { preconditioner }),
    ]) {
      expect(result.iterations).toBeLessThanOrEqual(8);
      expect(relativeError(result.x, x)).toBeLessThan(1e-11);
    }
  });
});

describe('initialGuess', () => {
  const A = families.definite(0.5);
  const plain = { method: 'pcg', preconditioner: 'none' };
  const x = random.real(N);
  const b = A.multiply(x);

  test('may be out itself, and continues from the best x of a failure', () => {
    let best: Float64Array | undefined;
    const { iterations } = A.solve(b, plain);
    try {
      A.solve(b, { ...plain, maxIterations: iterations - 10 });
    } catch (error) {
      best = error.best.x;
    }
    const result = A.solve(b, { ...plain, initialGuess: best, out: best });
    expect(result.x).toBe(best);
    expect(result.iterations).toBeLessThan(iterations / 2);
    expect(relativeError(best, x)).toBeLessThan(1e-11);
  });

  test('serves each of many sides, complex ones, and kept factors', async () => {
    const xs = [x, random.vector(N, true)];
    const bs = xs.map((each) => A.multiply(each));
    const results = [
      ...A.solveMany(bs, { ...plain, initialGuess: xs }),
      ...(await A.factor(plain).solveManyAsync(bs, { initialGuess: xs })),
    ];
    expect(results.map(({ iterations }) => iterations)).toEqual([0, 0, 0, 0]);
    for (const [k, result] of results.entries()) expect(relativeError(result.x, xs[k % 2])).toBe(0);
  });

  test('changes nothing in a direct solve, or when b is zero', () => {
    expect(A.solve(b, { method: 'levinson', initialGuess: nudged(x, 0.01) })).toEqual(
      A.solve(b, { method: 'levinson' }),
    );
    expect(A.solve(new Float64Array(N), { ...plain, initialGuess: x }).x).toEqual(new Float64Array(N));
  });

  test('starts LSQR, but never spoils the least norm', () => {
    const tall = toeplitz({ column: random.real(2 * N).fill(1, 0, 1), row: random.real(N).fill(1, 0, 1) });
    const [side, options] = [random.real(2 * N), { method: 'lsqr', damping: 0.1 }];
    const cold = tall.leastSquares(side, options);
    const warm = tall.leastSquares(side, { ...options, initialGuess: nudged(cold.x, 1e-12) });
    expect(warm.iterations).toBeLessThan(cold.iterations / 2);
    expect(relativeError(warm.x, cold.x)).toBeLessThan(1e-12);
    const wide = tall.adjoint();
    const solution = random.real(2 * N);
    const image = wide.multiply(solution);
    expect(wide.leastSquares(image, { initialGuess: solution }).x).toEqual(wide.leastSquares(image).x);
  });

  test('bad input is named', () => {
    expectError(() => A.solve(b, { initialGuess: [1, 2] }), 'ERR_SHAPE', /initialGuess must have 300 entries/);
    expectError(() => A.solve(b, { initialGuess: x.with(7, Number.NaN) }), 'ERR_NOT_FINITE', /initialGuess\[7\]/);
    expectError(
      () => A.solve(b, { initialGuess: { re: x, im: x } }),
      'ERR_INVALID_ARGUMENT',
      /initialGuess must be real/,
    );
    expectError(() => A.solveMany([b, b], { initialGuess: x }), 'ERR_INVALID_ARGUMENT', /an array of 2 vectors/);
  });
});

describe('a Factorization as the preconditioner', () => {
  const A = families.definite(0.5);
  const x = random.real(N);
  const b = A.multiply(x);

  test('serves a matrix that has no iteration of its own', () => {
    const near = (gap) => cauchy({ t: table(N, (k) => k), s: table(N, (k) => k + gap) });
    const C = near(0.2);
    const result = C.solve(C.multiply(x), { preconditioner: near(0.201).factor() });
    expect(result.method).toBe('gmres');
    expect(relativeError(result.x, x)).toBeLessThan(1e-11);
  });

  test('is tried first, by conjugate gradients where they apply', () => {
    const preconditioner = A.factor();
    expect(A.solve(b, { preconditioner })).toMatchObject({ method: 'pcg', iterations: expect.toBeOneOf([1, 2]) });
    expect(A.explain({ preconditioner }).slice(2)).toEqual(A.explain());
  });

  test('may be real for a complex matrix', () => {
    const Z = families.complex(0.5);
    const result = Z.solve(Z.multiply(x), { preconditioner: A.factor(), method: 'gmres' });
    expect(result.iterations).toBeLessThan(
      Z.solve(Z.multiply(x), { preconditioner: 'none', method: 'gmres' }).iterations,
    );
    expect(relativeError(result.x.re, x)).toBeLessThan(1e-11);
  });

  test('of the normal matrix serves least squares', () => {
    const D = toeplitz({ column: table(N + 1, (k) => [1, -1][k] ?? 0), row: table(N, (k) => Number(k === 0)) });
    const preconditioner = bandedToeplitz({ size: N, lower: [-1], diagonal: 2.0001, upper: [-1] }).factor();
    for (const B of [D, D.adjoint()]) {
      const side = random.real(B.rows);
      const result = B.leastSquares(side, { damping: 0.01, preconditioner });
      expect(result).toMatchObject({ method: 'lsqr', iterations: expect.toBeOneOf([1, 2, 3, 4]) });
      expect(relativeError(result.x, B.leastSquares(side, { damping: 0.01, method: 'dense' }).x)).toBeLessThan(1e-10);
    }
  });

  test('that is useless leaves the work to the methods of the matrix', () => {
    const preconditioner = toeplitz({
      column: random.real(N).fill(0, 0, 1),
      row: random.real(N).fill(0, 0, 1),
    }).factor();
    const result = A.solve(b, { preconditioner });
    expect(result.method).toBe(A.solve(b).method);
    expect(relativeError(result.x, x)).toBeLessThan(1e-11);
    expectError(
      () => A.solve(b, { preconditioner, method: 'pcg' }),
      'ERR_NOT_POSITIVE_DEFINITE',
      /Hermitian preconditioner/,
    );
  });

  test('bad input is named', () => {
    const solve = (preconditioner, method?) => () => A.solve(b, { preconditioner, method });
    const disposed = A.factor();
    disposed.dispose();
    expectError(solve(disposed), 'ERR_INVALID_ARGUMENT', /disposed/);
    expectError(solve(A), 'ERR_INVALID_ARGUMENT', /preconditioner must be a name, or the result of factor/);
    expectError(solve(toeplitz({ column: [2, 1] }).factor()), 'ERR_SHAPE', /300×300.*2×2/);
    expectError(solve(families.complex(0).factor()), 'ERR_INVALID_ARGUMENT', /must be real/);
    expectError(solve(A.factor(), 'levinson'), 'ERR_INVALID_ARGUMENT', /'auto', 'pcg', 'gmres'/);
  });
});
