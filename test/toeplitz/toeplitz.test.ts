import { circulant, fromJSON, hankel, toeplitz } from 'structsolve';
import { describe, expect, test } from 'vitest';
import {
  at,
  checkVerbs,
  createRandom,
  Dense,
  denseToeplitz,
  distance,
  easyFamilies,
  expectCertified,
  expectError,
  hardFamilies,
  mapParts,
  norm,
  relativeError,
  sliceOf,
  toComplex,
} from '../support/index.mjs';

const FIELDS = [
  ['real', false],
  ['complex', true],
];

const reversed = (v) => (v.re ? { re: v.re.toReversed(), im: v.im.toReversed() } : v.toReversed());

/** From t(1 − columns) … t(rows − 1). */
const fromDiagonals = (t, columns) => ({ column: sliceOf(t, columns - 1), row: reversed(sliceOf(t, 0, columns)) });

function denseCirculant(column, wrap) {
  const { re, im } = toComplex(column);
  const [a, b] = [wrap.re ?? wrap, wrap.im ?? 0];
  const complex = column.re !== undefined || wrap.re !== undefined;
  return Dense.fromEntries(re.length, re.length, (i, j) => {
    const k = (i - j + re.length) % re.length;
    const entry = i >= j ? { re: re[k], im: im[k] } : { re: a * re[k] - b * im[k], im: a * im[k] + b * re[k] };
    return complex ? entry : entry.re;
  });
}

function expectProducts(matrix, dense, random) {
  for (const [ours, theirs] of [
    [matrix, dense],
    [matrix.adjoint(), dense.adjoint()],
  ]) {
    const x = random.vector(theirs.columns, dense.isComplex);
    expect(distance(ours.multiply(x), theirs.multiply(x))).toBeLessThanOrEqual(1e-14 * dense.norm2() * norm(x));
  }
}

describe.each(FIELDS)('%s', (_, complex) => {
  test.each(Object.entries({ ...easyFamilies, ...hardFamilies }))('Toeplitz: %s', async (name, family) => {
    for (const n of name in easyFamilies ? [7, 34] : [7, 34, complex ? 67 : 101]) {
      const spec = family(n, createRandom(n), complex);
      await checkVerbs(toeplitz(spec), denseToeplitz(spec));
    }
  });

  test('Hankel, with the sign of every reversal', async () => {
    for (const n of [1, 2, 3, 4, 5, 18, 103]) {
      const h = createRandom(n).vector(2 * n - 1, complex);
      const matrix = hankel({ column: sliceOf(h, 0, n), lastRow: sliceOf(h, n - 1) });
      await checkVerbs(
        matrix,
        Dense.fromEntries(n, n, (i, j) => at(h, i + j)),
      );
    }
  });

  test.each([1, -1, 0, 1e-20, 1e-3, 2.5, { re: 0.6, im: -0.8 }])('circulant with wrap %o', async (wrap) => {
    for (const n of Math.abs(wrap) === 1 ? [1, 2, 13, 128] : [1, 2, 13, 40]) {
      const column = mapParts(createRandom(n).vector(n, complex), (value, k) => (k ? value / (1 + k) : 5));
      const [matrix, dense] = [circulant({ column, wrap }), denseCirculant(column, wrap)];
      await checkVerbs(matrix, dense, { method: 'fft' });
      const b = dense.multiply(column);
      for (const method of ['auto', 'levinson']) expectCertified(matrix.solve(b, { method }), dense, b, { method });
    }
  });

  test.each([1e5, 1e20, 1e200])('a circulant whose upper triangle is %d times its lower', async (wrap) => {
    const column = mapParts(createRandom(3).vector(20, complex), (value, k) => (k ? value / (21 - k) / wrap : 5));
    await checkVerbs(circulant({ column, wrap }), denseCirculant(column, wrap), { method: 'fft' });
  });

  test.each([
    [1, 1],
    [1, 700],
    [700, 3],
    [64, 65],
    [129, 128],
    [90, 300],
    [257, 257],
  ])('products of %d×%d', (rows, columns) => {
    const random = createRandom(rows);
    const t = random.vector(rows + columns - 1, complex);
    const spec = fromDiagonals(t, columns);
    expectProducts(toeplitz(spec), denseToeplitz(spec), random);
    const dense = Dense.fromEntries(rows, columns, (i, j) => at(t, i + j));
    expectProducts(hankel({ column: sliceOf(t, 0, rows), lastRow: sliceOf(t, rows - 1) }), dense, random);
  });

  test.each([
    [0, 0],
    [3, 0],
    [0, 5],
    [2, 9],
    [30, 30],
  ])('products with %d diagonals below and %d above', (lower, upper) => {
    const random = createRandom(lower + upper);
    const t = mapParts(random.vector(559, complex), (value, k) => (k >= 299 - upper && k <= 299 + lower ? value : 0));
    const spec = fromDiagonals(t, 300);
    expectProducts(toeplitz(spec), denseToeplitz(spec), random);
  });

  test('stored factors give the same bits', () => {
    const random = createRandom(5);
    for (const n of [5, 128, 150]) {
      const [spec, b] = [hardFamilies.gaussian(n, random, complex), random.vector(n, complex)];
      const all = [
        ...['levinson', 'schur', 'gko', 'dense'].map((method) => toeplitz(spec).factor({ method })),
        hankel({ column: reversed(spec.row), lastRow: spec.column }).factor(),
        circulant({ column: spec.column }).factor(),
        circulant({ column: spec.column }).factor({ method: 'gko' }),
      ];
      for (const factors of all) expect(fromJSON(JSON.stringify(factors)).solve(b)).toEqual(factors.solve(b));
    }
  });
});

test('small products of integers are exact', () => {
  const column = Array.from({ length: 100 }, (_, k) => ((k * k) % 17) - 8);
  const x = column.map((value, k) => value * k);
  const expected = x.map((_, i) => x.reduce((sum, value, j) => sum + column[Math.abs(i - j)] * value, 0));
  expect([...toeplitz({ column }).multiply(x)]).toEqual(expected);
});

test('matrices without rows or columns', () => {
  for (const matrix of [toeplitz({ column: [] }), hankel({ column: [], lastRow: [] }), circulant({ column: [] })]) {
    expect(matrix.solve([]).x).toHaveLength(0);
    expect(matrix.logDet()).toEqual({ sign: 1, logAbs: 0 });
  }
  for (const matrix of [toeplitz({ column: [1, 2], row: [] }), hankel({ column: [1, 2], lastRow: [] })]) {
    expect([...matrix.multiply([])]).toEqual([0, 0]);
    expect(matrix.adjoint().multiply([3, 4])).toHaveLength(0);
  }
});

test('the certificate takes the norm of a narrow-band matrix at about its true size', () => {
  const column = Float64Array.from({ length: 400 }, (_, k) => 0.999 ** k * Math.cos(1.234 * k));
  const dense = denseToeplitz({ column, row: column });
  const b = dense.multiply(createRandom(1).real(400));
  // Stopping early leaves a residual far above rounding, so the two measures differ by their norms alone.
  const { x, backwardError } = toeplitz({ column }).solve(b, { method: 'pcg', tolerance: 1e-6 });
  expect(backwardError / dense.backwardError(x, b)).toBeGreaterThan(0.99);
  expect(backwardError / dense.backwardError(x, b)).toBeLessThan(2);
});

test('a circulant whose entries overflow only with their wrap', () => {
  const matrix = circulant({ column: [1e200, 1e200], wrap: -1e200 });
  expect(relativeError(matrix.multiply([0, 1e-200]), [-1e200, 1])).toBeLessThan(1e-15);
});

test('a singular circulant', () => {
  for (const n of [12, 128]) {
    const laplacian = circulant({ column: Array.from({ length: n }, (_, k) => (k ? -(k === 1 || k === n - 1) : 2)) });
    expectError(() => laplacian.solve(new Array(n).fill(1)), 'ERR_SINGULAR');
    expect(laplacian.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
  }
});

test.each([
  [() => toeplitz({ column: [2, 1], row: [3, 1] }), 'ERR_INVALID_ARGUMENT', /row\[0\] must equal column\[0\]/],
  [() => hankel({ column: [2, 1], lastRow: [2, 1] }), 'ERR_INVALID_ARGUMENT', /lastRow\[0\] must equal column\[1\]/],
  [() => toeplitz({ column: { re: [1], im: [0] } }), 'ERR_INVALID_ARGUMENT', /symmetry/],
  [() => toeplitz({ column: { re: [1], im: [1] }, symmetry: 'hermitian' }), 'ERR_INVALID_ARGUMENT', /must be real/],
  [() => toeplitz({ column: [1, 2], symmetry: 'skew-symmetric' }), 'ERR_INVALID_ARGUMENT', /must be zero/],
  [() => toeplitz({ column: [1, 2], row: [1, 3], symmetry: 'symmetric' }), 'ERR_INVALID_ARGUMENT', /row\[1\]/],
  [() => toeplitz({ column: [1, 2, Number.NaN] }), 'ERR_NOT_FINITE', /column\[2\]/],
  [() => circulant({ column: [1], wrap: Infinity }), 'ERR_NOT_FINITE', /wrap/],
  [() => toeplitz({ column: [1, 2], row: [1] }).solve([1, 2]), 'ERR_SHAPE', /leastSquares/],
])('refuses bad input %#', expectError);
