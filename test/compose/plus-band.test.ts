import { circulant, toeplitz, toeplitzPlusBand } from 'structsolve';
import { describe, expect, test } from 'vitest';
import {
  at,
  checkVerbs,
  conjugate,
  createRandom,
  Dense,
  denseToeplitz,
  easyFamilies,
  expectCertified,
  expectError,
  hardFamilies,
  mapParts,
  relativeError,
} from '../support/index.mjs';

const random = createRandom(1);
const table = (length, entry) => new Float64Array(length).map((_, k) => entry(k));

function denseSum(spec, { diagonal, lower = [], upper = [] }) {
  const dense = denseToeplitz(spec);
  return Dense.fromEntries(dense.rows, dense.rows, (i, j) => {
    const vector = i === j ? diagonal : i > j ? lower[i - j - 1] : upper[j - i - 1];
    const [a, b] = [dense.entry(i, j), vector ? at(vector, Math.min(i, j)) : 0];
    if (typeof a === 'number' && typeof b === 'number') return a + b;
    return { re: (a.re ?? a) + (b.re ?? b), im: (a.im ?? 0) + (b.im ?? 0) };
  });
}

const diagonals = (n, count, complex) =>
  Array.from({ length: Math.min(count, Math.max(n - 1, 0)) }, (_, k) =>
    mapParts(random.vector(n - k - 1, complex), (value) => 0.2 * Math.tanh(value)),
  );

describe.each([false, true])('complex: %s', (complex) => {
  test.each([1, 2, 3, 17, 40])('every verb at n = %i', async (n) => {
    const spec = hardFamilies.gaussian(n, random, complex);
    const band = {
      diagonal: random.vector(n, complex),
      lower: diagonals(n, 3, complex),
      upper: diagonals(n, 1, false),
    };
    await checkVerbs(toeplitzPlusBand(toeplitz(spec), band), denseSum(spec, band));
  });

  test.each(['pcg', 'gmres'])('every verb by %s', async (method) => {
    const n = 60;
    const spec = (method === 'pcg' ? easyFamilies.longMemory : easyFamilies.dominant)(n, random, complex);
    const lower = diagonals(n, 2, complex);
    const band = {
      diagonal: table(n, (k) => 1 + k),
      lower,
      upper: method === 'pcg' ? lower.map(conjugate) : diagonals(n, 11, complex),
    };
    const [matrix, dense] = [toeplitzPlusBand(toeplitz(spec), band), denseSum(spec, band)];
    await checkVerbs(matrix, dense, { method });
    const b = dense.multiply(random.vector(n, complex));
    for (const preconditioner of ['strang', 'chan', 'band', 'none']) {
      expectCertified(matrix.solve(b, { method, preconditioner }), dense, b, { method });
    }
  });
});

test('the band preconditioner bounds the steps where a circulant cannot', () => {
  // The symbol θ², plus a stiffness matrix whose coefficient varies.
  const solve = (n, options) => {
    const stiffness = (k) => 100 * (k / n) ** 2;
    const off = table(n - 1, (k) => -stiffness(k + 1));
    const T = toeplitz({ column: table(n, (k) => (k === 0 ? Math.PI ** 2 / 3 : (2 * (-1) ** k) / k ** 2)) });
    const matrix = toeplitzPlusBand(T, {
      diagonal: table(n, (k) => stiffness(k) + stiffness(k + 1)),
      lower: [off],
      upper: [off],
    });
    const x = random.real(n);
    const result = matrix.solve(matrix.multiply(x), options);
    expect(relativeError(result.x, x)).toBeLessThan(1e-13 * n * n);
    return result;
  };
  for (const n of [1000, 20_000])
    expect(solve(n)).toMatchObject({ method: 'pcg', iterations: expect.toSatisfy((steps) => steps < 30) });
  expect(solve(1000, { method: 'pcg', preconditioner: 'chan' }).iterations).toBeGreaterThan(100);
});

test('a sum that no iteration solves falls back on elimination, or says that it does not fit', () => {
  const sum = (n) => toeplitzPlusBand(toeplitz(hardFamilies.gaussian(n, random)), { diagonal: random.real(n) });
  expect(sum(400).solve(random.real(400)).method).toBe('dense');
  expectError(() => sum(2000).solve(random.real(2000), { maxMemory: 2e7 }), 'ERR_NOT_CONVERGED', /'dense'/);
  expectError(() => sum(7000).logDet(), 'ERR_TOO_LARGE', /method: 'dense'/);
});

test('terms that cancel cost no accuracy', async () => {
  const column = table(30, (k) => (k === 0 ? 2 ** 40 : 1 / (1 + k)));
  const band = { diagonal: table(30, (k) => 3 + (k % 2) - 2 ** 40) };
  await checkVerbs(toeplitzPlusBand(toeplitz({ column }), band), denseSum({ column, row: column }, band));
});

test('an empty sum is solved', () => {
  const empty = toeplitzPlusBand(toeplitz({ column: [] }), { diagonal: [] });
  expect([empty.multiply([]), empty.solve([], { method: 'pcg' }).x]).toEqual([
    new Float64Array(0),
    new Float64Array(0),
  ]);
});

test('bad input is named', () => {
  const T = toeplitz({ column: [2, 1] });
  expectError(() => toeplitzPlusBand([2, 1], { diagonal: [1, 1] }), 'ERR_INVALID_ARGUMENT', /^T must/);
  expectError(
    () => toeplitzPlusBand(circulant({ column: [2, 1] }), { diagonal: [1, 1] }),
    'ERR_INVALID_ARGUMENT',
    /circulant/,
  );
  expectError(() => toeplitzPlusBand(toeplitz({ column: [2, 1], row: [2] }), { diagonal: [1] }), 'ERR_SHAPE', /square/);
  expectError(() => toeplitzPlusBand(T, { diagonal: [1] }), 'ERR_SHAPE', /diagonal must have 2/);
  expectError(() => toeplitzPlusBand(T, { diagonal: [1, 1], lower: [[1], []] }), 'ERR_SHAPE', /lower\[1\]/);
  expectError(
    () => toeplitzPlusBand(T, { diagonal: [1, 1], upper: [[Number.NaN]] }),
    'ERR_NOT_FINITE',
    /upper\[0\]\[0\]/,
  );
});
