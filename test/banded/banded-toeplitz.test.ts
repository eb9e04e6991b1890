import { bandedToeplitz, concurrency, toeplitz, tridiagonalConditioning, tridiagonalEigenvalues } from 'structsolve';
import { describe, expect, it } from 'vitest';

import { referenceBand } from '../support/banded.mjs';
import {
  checkVerbs,
  createRandom,
  Dense,
  distance,
  expectCertified,
  expectError,
  mapParts,
  norm,
  relativeError,
  toComplex,
} from '../support/index.mjs';

const band = (lower, diagonal, upper, more) => ({ lower, diagonal, upper, ...more });
const complex = (re, im) => ({ re, im });
const ones = (size) => new Float64Array(size).fill(1);

/** Each with the method that its roots call for, and a bound on the forward error at a few thousand rows. */
const STENCILS = {
  dominant: [band([2], 4, [1]), 'factored', 1e-14],
  'slow decay': [band([-1], 2.0001, [-1]), 'factored', 1e-11],
  'second difference': [band([-1], 2, [-1]), 'factored', 1e-8],
  'not dominant, roots off the circle': [band([-4, 1], 6.1, [-4, 1]), 'factored', 1e-13],
  'roots on the circle': [band([1], 1.5, [1]), 'shifted', 1e-9],
  convection: [band([-13.5], 2, [11.5]), 'factored', 1e-10],
  'lower triangular': [band([-1, 0.3], 1, []), 'factored', 1e-14],
  'upper triangular': [band([], 1, [-1]), 'factored', 1e-10],
  diagonal: [band([], 3, []), 'factored', 1e-15],
  wide: [band([2, -1, 0.5, 0, 1], 9, [1, -2, 0.25]), 'factored', 1e-14],
  periodic: [band([1], 4, [1, 0.5], { periodic: true }), 'factored', 1e-14],
  'periodic, not dominant': [band([1], 0.7, [1], { periodic: true }), 'shifted', 1e-9],
  'periodic, winding': [band([4], 1, [1], { periodic: true }), 'shifted', 1e-14],
  'corners and an inner entry': [
    band([1], 4, [-1], {
      entries: [
        [0, -1, 2],
        [-1, 0, -1],
        [5, 2, 3],
        [0, 0, 0],
      ],
    }),
    'factored',
    1e-13,
  ],
  complex: [band(complex([1, 0], [1, 0.5]), complex(4, -2), complex([0.5], [-1])), 'factored', 1e-14],
  Schrödinger: [band(complex([0], [-30]), complex(1, 60), complex([0], [-30])), 'factored', 1e-13],
  'complex entry': [band([1], 3, [1], { entries: [[-1, -1, complex(3, 1)]] }), 'factored', 1e-14],
};

/** Solves for a random solution, and holds the result against the definition. */
function expectSolves(spec, forwardBound, options) {
  const reference = referenceBand(spec);
  const x = createRandom(spec.size).vector(spec.size, reference.isComplex);
  const b = reference.multiply(x);
  const matrix = bandedToeplitz(spec);
  const result = matrix.solve(b, options);
  const error = distance(reference.multiply(result.x), b) / (2 * norm(b));
  expect(relativeError(matrix.multiply(x), b)).toBeLessThan(1e-15);
  expect(result.backwardError).toBeLessThanOrEqual(1e-14);
  expect(error, `residual at n = ${spec.size}`).toBeLessThan(4 * result.backwardError + 1e-15);
  expect(relativeError(result.x, x), `forward error at n = ${spec.size}`).toBeLessThan(forwardBound);
  return result;
}

describe.each(Object.entries(STENCILS))('%s', (_, [stencil, method, forwardBound]) => {
  it('has every verb', async () => {
    for (const size of [6, 70]) {
      await checkVerbs(bandedToeplitz({ size, ...stencil }), referenceBand({ size, ...stencil }).toDense());
    }
  });

  it('takes the method that its roots call for, whole and in chunks', () => {
    for (const size of [1000, 1025, 5003]) expect(expectSolves({ size, ...stencil }, forwardBound).method).toBe(method);
  });

  it('agrees with elimination on the determinant and the condition', () => {
    const matrix = bandedToeplitz({ size: 2500, ...stencil });
    const [fast, stable] = [matrix.factor(), matrix.factor({ method: 'band-lu' })];
    const parts = ({ sign, logAbs }) => [sign.re ?? sign, sign.im ?? 0, logAbs];
    expect(distance(parts(fast.logDet()), parts(stable.logDet()))).toBeLessThan(1e-6);
    expect(fast.rcond() / stable.rcond()).toBeCloseTo(1, 1);
  });
});

describe('named methods', () => {
  it.each([
    ['factored', band([1], 1.5, [1])],
    ['factored', band([1], 0, [1])],
    ['factored', band([2, 1], 7, [-1, 3], { periodic: true })],
    ['shifted', band([-13.5], 2, [11.5])],
    ['shifted', band([-1], -3.5, [4.5])],
    ['shifted', band([-1], 2, [-1])],
    ['sine-transform', band([1], 0.3, [1])],
    ['sine-transform', band(complex([1], [2]), complex(0.3, 1), complex([1], [2]))],
    ['band-lu', band([1, 1], 0, [1, 1], { periodic: true, entries: [[3, -7, 2]] })],
    ['band-lu', band(complex([1], [1]), 1e-20, complex([1], [-1]))],
  ])('%s solves %j', async (method, stencil) => {
    const spec = { size: 44, ...stencil };
    await checkVerbs(bandedToeplitz(spec), referenceBand(spec).toDense(), { method });
    expect(expectSolves({ ...spec, size: 3002 }, 1e-8, { method }).method).toBe(method);
  });

  it('refuse the stencils on which they are unstable', () => {
    const solving = (stencil, method) => () => bandedToeplitz({ size: 128, ...stencil }).solve(ones(128), { method });
    expectError(solving(band([2], 4, [1]), 'shifted'), 'ERR_BREAKDOWN', /grows/);
    expectError(solving(band([26, 1], 66, [26, 1]), 'shifted'), 'ERR_BREAKDOWN', /grows/);
    expectError(solving(band([4], 1, [1], { periodic: true }), 'factored'), 'ERR_BREAKDOWN', /winds/);
    expectError(solving(band([2], 4, [1]), 'sine-transform'), 'ERR_INVALID_ARGUMENT', /symmetric/);
  });
});

describe('sizes', () => {
  it('may be smaller than the band', () => {
    const random = createRandom(3);
    for (let size = 1; size <= 20; size++) {
      for (const periodic of [false, true]) {
        const spec = { size, ...band(random.real(4), 12, random.real(3), { periodic }) };
        const dense = referenceBand(spec).toDense();
        const b = dense.multiply(random.real(size));
        for (const method of ['auto', 'factored', 'band-lu']) {
          expectCertified(bandedToeplitz(spec).solve(b, { method }), dense, b, { method });
        }
      }
    }
  });

  it('may end anywhere in a chunk', () => {
    for (let size = 2100; size < 2400; size += 11) {
      expectSolves({ size, ...band([26, 1], 66, [26, 1], { periodic: true }) }, 1e-14, { method: 'factored' });
      expectSolves({ size, ...band([1], 0.7, [1]) }, 1e-9, { method: 'shifted' });
    }
  });

  it('give the same bits on one thread and on several', () => {
    const size = 150_001;
    const b = createRandom(1).real(size);
    for (const diagonal of [4, 2.001, 2]) {
      const solveOn = (threads) => {
        concurrency(threads);
        return bandedToeplitz({ size, ...band([-1], diagonal, [-1]) }).solve(b);
      };
      const [serial, threaded] = [solveOn(1), solveOn(3)];
      concurrency(0);
      expect(distance(serial.x, threaded.x)).toBe(0);
      expect(threaded.backwardError).toBe(serial.backwardError);
      const residual = distance(referenceBand({ size, ...band([-1], diagonal, [-1]) }).multiply(serial.x), b);
      expect(residual / (4 * norm(serial.x) + norm(b))).toBeLessThan(1e-14);
    }
  });

  it('cost a decaying stencil no memory', () => {
    const bytesAt = (size) =>
      bandedToeplitz({ size, ...band([26, 1], 66, [26, 1]) }).factor({ maxMemory: 2 ** 20 }).bytes;
    expect(bytesAt(2 ** 22)).toBe(bytesAt(2 ** 12));
  });
});

describe('hard data', () => {
  it('may lie near the ends of the range of doubles', () => {
    const size = 3000;
    const x = createRandom(1).real(size);
    const b = referenceBand({ size, ...band([2], 4, [1]) }).multiply(x);
    for (const [ofMatrix, ofB] of [
      [1e300, 1e300],
      [1e-300, 1e-300],
      [1, 1e300],
      [1, 1e-300],
      [1e25, 1e-150],
    ]) {
      const matrix = bandedToeplitz({ size, ...band([2 * ofMatrix], 4 * ofMatrix, [ofMatrix]) });
      const solution = matrix.solve(mapParts(b, (value) => value * ofB)).x;
      const unscaled = mapParts(solution, (value) => value * (ofMatrix / ofB));
      expect(relativeError(unscaled, x)).toBeLessThan(1e-14);
    }
  });

  it('may overwrite a whole row, a whole column or the whole diagonal', () => {
    const size = 3000;
    const lines = [(k) => [0, k, 1 / size], (k) => [k, -1, k === size - 1 ? 4 : 0.01], (k) => [k, k, 3 + Math.sin(k)]];
    for (const line of lines) {
      const spec = { size, ...band([-1], 3, [-1], { entries: Array.from({ length: size }, (_, k) => line(k)) }) };
      for (const method of ['auto', 'band-lu']) expectSolves(spec, 1e-10, { method });
    }
  });
});

describe('singular matrices', () => {
  it.each([5, 2_999_999])('are known by their eigenvalues at n = %i', (size) => {
    const matrix = bandedToeplitz({ size, ...band([1], 1, [1]) });
    expectError(() => matrix.factor(), 'ERR_SINGULAR', /eigenvalue/);
    expect(matrix.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
  });

  it.each([200, 1500, 20_000])('include those whose solution grows exponentially, at n = %i', (size) => {
    for (const stencil of [band([4], 1, [1]), band([1], 1, [4]), band([0.2, 1], 0.1, [0.2, 0.5])]) {
      if (size === 200 && stencil.lower.length > 1) continue;
      expectError(() => bandedToeplitz({ size, ...stencil }).solve(ones(size)), 'ERR_SINGULAR', /exponentially/);
    }
  });

  it.each([10, 10_000])('include the periodic second difference and the zero stencil, at n = %i', (size) => {
    const solving = (stencil) => () => bandedToeplitz({ size, ...stencil }).solve(ones(size));
    expectError(solving(band([-1], 2, [-1], { periodic: true })), 'ERR_SINGULAR', /unit circle/);
    expectError(solving(band([0, 0], 0, [0, 0], { periodic: true })), 'ERR_SINGULAR');
  });
});

describe('least squares', () => {
  it.each([
    ['a ring', band([-1], 2, [-1], { periodic: true })],
    ['exponential growth', band([4], 1, [1])],
    [
      'complex data with a corner',
      band(complex([1, 2], [0, 1]), complex(0, 1), [], { entries: [[0, -1, complex(1, 2)]] }),
    ],
  ])('damps %s', (_, stencil) => {
    for (const damping of [1e-6, 0.5]) {
      const spec = { size: 3000, ...stencil };
      const reference = referenceBand(spec);
      // With x = A*·y and b = A·x + λ²·y, the gradient A*·(b − A·x) − λ²·x vanishes.
      const y = toComplex(createRandom(1).vector(spec.size, reference.isComplex));
      const x = reference.multiplyAdjoint(y);
      const product = reference.multiply(x);
      const [re, im] = ['re', 'im'].map((part) => product[part].map((value, i) => value + damping ** 2 * y[part][i]));
      const result = bandedToeplitz(spec).leastSquares({ re, im }, { damping });
      expect(result.method).toBe('band-lu');
      expect(relativeError(result.x, x)).toBeLessThan(1e-14 / damping);
    }
  });
});

describe('closed forms', () => {
  it.each([band([-1], 2, [-1]), band([2], 1, [0.5]), band([1], 3, [-2]), band(complex([1], [1]), complex(0, 2), [3])])(
    'give the eigenvalues of %j',
    (stencil) => {
      const size = 9;
      const dense = referenceBand({ size, ...stencil }).toDense();
      const matrix = bandedToeplitz({ size, ...stencil });
      const { re, im } = tridiagonalEigenvalues(matrix);
      expect(new Set(Array.from(re, (value, k) => `${value} ${im[k]}`)).size).toBe(size);
      expect([...re]).toEqual([...re].sort((a, b) => a - b));
      for (let k = 0; k < size; k++) {
        const shifted = Dense.fromEntries(size, size, (i, j) => {
          const entry = dense.entry(i, j);
          return i === j ? complex((entry.re ?? entry) - re[k], (entry.im ?? 0) - im[k]) : entry;
        });
        expect(shifted.rcond()).toBeLessThan(1e-14);
      }
      expect(tridiagonalEigenvalues(matrix, { first: 7, count: 2 })).toEqual({ re: re.slice(7), im: im.slice(7) });
    },
  );

  it('keep every digit of the least eigenvalue and the determinant of a huge second difference', () => {
    const size = 1e9 - 1;
    const matrix = bandedToeplitz({ size, ...band([-1], 2, [-1]) });
    expect(tridiagonalEigenvalues(matrix, { count: 1 }).re[0] / (Math.PI / 1e9) ** 2).toBeCloseTo(1, 13);
    expect(matrix.logDet().logAbs).toBeCloseTo(Math.log(1e9), 12);
  });

  it('give the determinant of a band whose condition number is exponential', () => {
    const triangular = bandedToeplitz({ size: 3000, ...band([5, 3], -2, []) });
    // The entry changes nothing, but keeps the matrix from the tridiagonal formula.
    const winding = bandedToeplitz({ size: 3000, ...band([4], 1, [1], { entries: [[0, 0, 1]] }) });
    const similar = bandedToeplitz({ size: 3000, ...band([2], 1, [2]) }).logDet();
    expect(triangular.logDet().sign).toBe(1);
    expect(triangular.logDet().logAbs).toBeCloseTo(3000 * Math.LN2, 9);
    expect(winding.logDet().sign).toBe(similar.sign);
    expect(winding.logDet().logAbs).toBeCloseTo(similar.logAbs, 8);
  });

  it('give the condition number and find a zero eigenvalue', () => {
    const of = (size, ...stencil) => tridiagonalConditioning(bandedToeplitz({ size, ...band(...stencil) }));
    expect(1 / of(500, [-1], 2, [-1]).rcond).toBeCloseTo(101726, 0);
    expect(of(4, [-1], 2 * Math.cos((2 * Math.PI) / 5), [-1])).toEqual({ singular: true, rcond: 0 });
    expect(of(7, [1], 0, [1]).singular).toBe(true);
    expect(of(8, [1], 0, [1]).singular).toBe(false);
    expect(of(8, [4], 1, [1])).toEqual({ singular: false, rcond: undefined });
    expectError(() => of(8, [1, 1], 4, [1]), 'ERR_INVALID_ARGUMENT', /tridiagonal/);
  });
});

describe('a Toeplitz matrix with a narrow band', () => {
  it.each([300, 5000])('takes the banded methods at n = %i', (size) => {
    const [column, row] = [new Float64Array(size), new Float64Array(size)];
    column.set([5, 2, -1]);
    row.set([5, 1]);
    const x = createRandom(1).real(size);
    const result = toeplitz({ column, row }).solve(referenceBand({ size, ...band([2, -1], 5, [1]) }).multiply(x));
    expect(result.method).toBe('factored');
    expect(relativeError(result.x, x)).toBeLessThan(1e-14);
  });
});

describe('bad input', () => {
  const good = { size: 5, ...band([1], 4, [1]) };
  it.each([
    [{ size: -1 }, 'ERR_INVALID_ARGUMENT', /size/],
    [{ size: 2.5 }, 'ERR_INVALID_ARGUMENT', /size/],
    [{ size: 2 ** 40 }, 'ERR_TOO_LARGE', /size/],
    [{ diagonal: Number.NaN }, 'ERR_NOT_FINITE', /diagonal/],
    [{ upper: [1, Infinity] }, 'ERR_NOT_FINITE', /upper\[1\]/],
    [{ lower: 1 }, 'ERR_INVALID_ARGUMENT', /lower/],
    [{ periodic: 1 }, 'ERR_INVALID_ARGUMENT', /periodic/],
    [{ entries: 3 }, 'ERR_INVALID_ARGUMENT', /entries/],
    [{ entries: [[0, 0]] }, 'ERR_INVALID_ARGUMENT', /entries\[0\]/],
    [{ entries: [[0.5, 0, 1]] }, 'ERR_INVALID_ARGUMENT', /entries\[0\]/],
    [{ entries: [[0, 5, 1]] }, 'ERR_SHAPE', /entries\[0\].*5/],
    [{ entries: [[-6, 0, 1]] }, 'ERR_SHAPE', /entries\[0\].*-6/],
    [{ entries: [[0, 0, Number.NaN]] }, 'ERR_NOT_FINITE', /entries\[0\]/],
    [{ cyclic: true }, 'ERR_INVALID_ARGUMENT', /cyclic/],
  ])('%j is refused', (change, code, message) => {
    expectError(() => bandedToeplitz({ ...good, ...change }), code, message);
  });

  it('names the entry of a long b that is not finite', () => {
    const b = ones(5000).fill(Number.NaN, 4321, 4322);
    expectError(() => bandedToeplitz({ ...good, size: 5000 }).solve(b), 'ERR_NOT_FINITE', /4321/);
  });
});
