import { generatorOf, inverse, ldu, quasiHankel, quasiToeplitz, quasiToeplitzPlusHankel, toeplitz } from 'structsolve';
import { describe, expect, test } from 'vitest';
import { plainProduct } from '../support/factors.mjs';
import { checkCholesky, checkLdu, decaying, hankelPair, toeplitzPair } from '../support/generators.mjs';
import {
  at,
  checkVerbs,
  createRandom,
  Dense,
  denseSum,
  expectError,
  hardFamilies,
  relativeError,
  tabulate,
} from '../support/index.mjs';

const random = createRandom(15);
const FIELDS = [false, true];

describe('quasi-Toeplitz and quasi-Hankel matrices', () => {
  function quasiPair(build, [core, dense], left, right) {
    const triangle = (v) => Dense.fromEntries(dense.rows, dense.rows, (i, j) => (i >= j ? at(v, i - j) : 0));
    return [build({ left, core, right }), plainProduct(triangle(left), dense, triangle(right ?? left).adjoint())];
  }
  const sumOf = ([T, denseT], [H, denseH]) => [quasiToeplitzPlusHankel(T, H), denseSum(denseT, denseH)];

  function generalPairs(n, complex) {
    const sides = () => [1.5, -0.7].map((head) => decaying(random, n, complex, head));
    const T = quasiPair(
      quasiToeplitz,
      toeplitzPair({ column: decaying(random, n, complex, 9), row: decaying(random, n, complex, 9) }),
      ...sides(),
    );
    const H = quasiPair(quasiHankel, hankelPair(random.vector(2 * n - 1, complex)), ...sides());
    return [T, H, sumOf(T, H)];
  }

  test.each(FIELDS)('have every verb, complex %s', async (complex) => {
    for (const n of [1, 2, 26])
      for (const pair of generalPairs(n, complex)) await checkVerbs(...pair, { method: 'gko' });
  });

  test.each(FIELDS)('have a short generator, and so an inverse, complex %s', (complex) => {
    const n = 40;
    for (const [k, [matrix, dense]] of generalPairs(n, complex).entries()) {
      expect(generatorOf(matrix).rank).toBeLessThanOrEqual([4, 4, 12][k]);
      const x = random.vector(n, complex);
      expect(relativeError(inverse(matrix).multiply(dense.multiply(x)), x)).toBeLessThan(1e-9);
    }
  });

  test.each(FIELDS)('have triangular factors, complex %s', (complex) => {
    for (const n of [1, 2, 6])
      for (const [matrix, dense] of generalPairs(n, complex)) checkLdu(ldu(matrix), dense, 1e-11);
  });

  test('a symmetric sum is stable, and a definite quasi-Toeplitz matrix has a Cholesky factor', () => {
    const n = 120;
    const T = quasiPair(
      quasiToeplitz,
      toeplitzPair({ column: tabulate(n, (k) => 0.9 ** k) }),
      decaying(random, n, false, 1),
    );
    const H = quasiPair(
      quasiHankel,
      hankelPair(tabulate(2 * n - 1, (k) => 0.5 * 0.9 ** k)),
      decaying(random, n, false, 1),
    );
    const [matrix, dense] = sumOf(T, H);
    checkLdu(ldu(matrix), dense, 1e-11);
    checkCholesky(T, {}, 1e-13);
  });

  test('the instability of a nonsymmetric sum is an error, and solve is free of it', () => {
    const n = 60;
    const unit = tabulate(n, (k) => (k === 0 ? 1 : 0));
    const { column, row } = hardFamilies.gaussian(n, random);
    column[0] = row[0] = 4 * n;
    const [matrix, dense] = sumOf(
      quasiPair(quasiToeplitz, toeplitzPair({ column, row }), unit),
      quasiPair(quasiHankel, hankelPair(random.real(2 * n - 1)), unit),
    );
    const x = random.real(n);
    expect(relativeError(matrix.solve(dense.multiply(x)).x, x)).toBeLessThan(1e-13);
    expectError(() => ldu(generalPairs(n, false)[2][0]), 'ERR_BREAKDOWN', /probe.*unstable.*gko/);
  });

  test('bad input', () => {
    const core = toeplitz({ column: [2, 1] });
    expectError(() => quasiHankel({ left: [1, 0], core }), 'ERR_INVALID_ARGUMENT', /built by hankel/);
    expectError(() => quasiToeplitz({ left: [1], core }), 'ERR_SHAPE', /left/);
    expectError(() => quasiToeplitzPlusHankel(core, core), 'ERR_INVALID_ARGUMENT', /quasiToeplitz/);
  });
});
