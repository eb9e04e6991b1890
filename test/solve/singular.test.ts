// What is said of a matrix that is singular to working precision, and what a failure keeps.
import { execFileSync } from 'node:child_process';
import * as lib from 'structsolve';
import { describe, expect, test } from 'vitest';

import { createRandom, Dense, expectError, listOf, mapParts, norm, relativeError } from '../support/index.mjs';

const table = (n, f) => Float64Array.from(listOf(n, f));
const smooth = (n) => table(n, (k) => 1 + Math.sin((3 * k) / n));
const gaussian = (n, width, jitter = 0) => table(n, (k) => Math.exp(-((k / width) ** 2)) + (k ? 0 : jitter));
const neumann = (size) =>
  lib.bandedToeplitz({
    size,
    lower: [-1],
    diagonal: 2,
    upper: [-1],
    entries: [
      [0, 0, 1],
      [-1, -1, 1],
    ],
  });
const returning = { onSingular: 'return' };

const singular = {
  'a wide Gaussian': (n) => lib.toeplitz({ column: gaussian(n, 8) }),
  'a matrix of ones': (n) => lib.toeplitz({ column: table(n, () => 1) }),
  "Neumann's problem": neumann,
  'a ring': (size) => lib.bandedToeplitz({ size, lower: [-1], diagonal: 2, upper: [-1], periodic: true }),
  'a stencil that winds': (size) => lib.bandedToeplitz({ size, lower: [8], diagonal: 1, upper: [0.5] }),
  'a circulant average': (n) => lib.circulant({ column: table(n, (k) => Number(k < 2)) }),
  'a blur': (n) => lib.toeplitz2d({ kernel: [[1, 1, 1]], shape: [Math.ceil(n / 50), 50] }),
  'a projector': (n) =>
    lib.plusLowRank(lib.circulant({ column: table(n, (k) => Number(k === 0)) }), {
      u: [table(n, () => -1 / n)],
      v: [table(n, () => 1)],
    }),
  'a quasiseparable matrix of rank one': (size) =>
    lib.quasiseparable({ size, diagonal: [1], lower: { order: 1, output: [1], transition: [1], input: [1] } }),
};

describe.each(Object.keys(singular))('%s', (name) => {
  test.each([40, 600, 3000])('with b in its range is flagged or refused, n = %i', (n) => {
    const A = singular[name](n);
    const b = A.multiply(smooth(A.rows));
    for (const solve of [() => A.solve(b), () => A.factor().solve(b)]) {
      let outcome;
      try {
        outcome = solve().singular;
      } catch (error) {
        outcome = error.code;
      }
      expect([true, 'ERR_SINGULAR']).toContain(outcome);
    }
  });
});

test.each([20, 500, 9000])('a condition number of 1e10 is not flagged, n = %i', (n) => {
  const A = lib.toeplitz({ column: gaussian(n, 5, 1e-9) });
  expect(A.solve(A.multiply(smooth(n))).singular).toBeUndefined();
});

test('a singular member of a batch fails', () => {
  const columns = [gaussian(40, 8), gaussian(40, 1)];
  const rhs = columns.flatMap((column) => [...lib.toeplitz({ column }).multiply(smooth(40))]);
  const { failures } = lib.solveToeplitzBatch({
    size: 40,
    firstColumns: columns.flatMap((column) => [...column]),
    rhs,
  });
  expect(failures).toEqual([{ index: 0, code: 'ERR_SINGULAR' }]);
});

test('Hilbert’s matrix is flagged unless x has full relative accuracy', () => {
  const A = lib.cauchy({ t: table(30, (k) => k + 1), s: table(30, (k) => -k) });
  expect(
    A.solve(
      table(30, (k) => (-1) ** k),
      returning,
    ).singular,
  ).toBeUndefined();
  expect(A.solve(A.multiply(smooth(30)), returning).singular).toBe(true);
});

test.each([
  ['{}', 1],
  ["{ onSingular: 'return' }", 0],
])('with the options %s a process warns %i times', (options, count) => {
  const program = `
    process.on('warning', ({ code }) => console.log(code));
    const A = require('structsolve').toeplitz({ column: [1, 1, 1] });
    for (const k of [1, 2]) A.solve([k, k, k], ${options});`;
  const output = execFileSync(process.execPath, ['--no-warnings', '-e', program], { encoding: 'utf8' });
  expect(output.match(/STRUCTSOLVE_SINGULAR/g) ?? []).toHaveLength(count);
});

test('a batch keeps a member that has lost an unknown, and warns', () => {
  const program = `
    process.on('warning', ({ code }) => console.log(code));
    const batch = { size: 3, lower: [1, 1e-20], diagonal: [3, 3e-20, 3], upper: [1e-20, 1], rhs: [0.9, 0.4, 0.3] };
    const { x, failures } = require('structsolve').solveTridiagonalBatch(batch);
    console.log(failures.length, x[0].toFixed(12), x[2].toFixed(12));`;
  const output = execFileSync(process.execPath, ['--no-warnings', '-e', program], { encoding: 'utf8' });
  expect(output).toBe('0 0.300000000000 0.100000000000\nSTRUCTSOLVE_UNITS\n');
});

test('a failure keeps its best x', async () => {
  const A = lib.hankel({ column: table(900, (k) => 0.99 ** (899 - k)), lastRow: table(900, (k) => 0.99 ** k) });
  const [b, out] = [createRandom(1).complex(900), { re: new Float64Array(900), im: new Float64Array(900) }];
  const options = { method: 'gmres', preconditioner: 'none', maxIterations: 30 };
  const errors = [await A.solveAsync(b, options).catch((error) => error)];
  try {
    A.solve(b, { ...options, out });
  } catch (error) {
    errors.push(error);
  }
  expect(errors).toHaveLength(2);
  const dense = new Dense(A.toDense());
  for (const { code, best } of errors) {
    expect([code, best.method]).toEqual(['ERR_NOT_CONVERGED', 'gmres']);
    expect(best.backwardError).toBeLessThan(1e-2);
    expect(Math.abs(Math.log(dense.backwardError(best.x, b) / best.backwardError))).toBeLessThan(1);
  }
  expect(out.re[0]).toBeNaN();
});

describe('the least norm', () => {
  test('is that of the given units when lsqr would balance the columns', () => {
    const random = createRandom(1);
    const rows = Array.from({ length: 300 }, () => random.real(40).copyWithin(1, 0, 1));
    const A = lib.product(lib.dense(rows), lib.diagonal(table(40, (j) => (j === 1 ? 1000 : 1))));
    // Column 1 is 1,000 times column 0, so the x of least norm has that ratio too.
    const x = random.real(40).fill(1e-3, 0, 1).fill(1, 1, 2);
    const b = A.multiply(x);
    for (const options of [{}, returning, { method: 'lsqr' }, { method: 'lsqr', ...returning }]) {
      const fit = A.leastSquares(b, options);
      expect(relativeError(fit.x, x)).toBeLessThan(1e-9);
      expect(fit.singular).toBe(true);
    }
  });

  test.each([100, 320])('is flagged where lsqr meets %i unknowns on nodes that repeat, or nearly', (n) => {
    const t = table(2 * n, (k) => k / 2 + 0.25);
    const s = table(n, (k) => k);
    const cosines = table(2 * n, (k) => Math.cos((Math.PI * ((k % n) + 0.5)) / n));
    const middle = cosines[n / 2];
    const deficient = [
      lib.cauchy({ t, s: s.slice().fill(6, 7, 8) }),
      // One large column makes it run balanced first.
      lib.cauchy({ t: t.slice().fill(20.0001, 40, 41), s: s.slice().fill(6, 7, 8) }),
      lib.chebyshevVandermonde({
        nodes: cosines.map((c) => (c === cosines[n / 2 + 1] ? middle + 1e-17 : c)),
        columns: n,
      }),
    ];
    const b = createRandom(4).real(2 * n);
    for (const A of deficient) {
      const fit = A.leastSquares(b, { condition: true });
      expect(fit).toMatchObject({ method: 'lsqr', singular: true, rcond: 0 });
      // The singular values that count are far above this damping.
      const fitted = A.multiply(A.leastSquares(b, { method: 'dense', damping: 1e-6 }).x);
      expect(relativeError(fit.x, A.leastSquares(fitted, { method: 'dense', damping: 1e-6 }).x)).toBeLessThan(1e-8);
    }
    expect(lib.cauchy({ t, s }).leastSquares(b).singular).toBeUndefined();
  });

  test('maxIterations does not cut short the test of the rank', () => {
    const random = createRandom(3);
    const blur = lib.toeplitz({ column: table(600, (k) => 0.9 ** k), row: table(300, (k) => Number(k === 0)) });
    const A = lib.product(blur, lib.diagonal(table(300, () => 1e4 ** random.uniform())));
    const b = A.multiply(random.real(300));
    const { x } = A.leastSquares(b, { method: 'lsqr', tolerance: 1e-2, maxIterations: 60 });
    expect(relativeError(A.multiply(x), b)).toBeLessThan(0.1);
  });

  test('lsqr minimises the residual of a singular matrix whose rows differ in size', () => {
    const random = createRandom(2);
    const rows = Array.from({ length: 30 }, (_, i) => random.real(30).fill(20, i, i + 1));
    rows[1] = rows[0].map((entry) => 1000 * entry);
    const b = random.real(30);
    const least = Math.abs(1000 * b[0] - b[1]) / Math.hypot(1000, 1);
    expect(lib.dense(rows).leastSquares(b, { method: 'lsqr' }).residualNorm).toBeCloseTo(least, 9);
  });

  test('of the zero matrix is flagged', () => {
    const result = lib.toeplitz({ column: [0, 0, 0], row: [0, 0] }).leastSquares([1, 2, 3], { condition: true });
    expect(result).toMatchObject({ x: new Float64Array(2), singular: true, rcond: 0 });
  });

  test.each([
    [5, 5],
    [40, 25],
    [25, 40],
    [1500, 900],
    [900, 1500],
  ])('of two tones, %i×%i', (m, n) => {
    // The rows are combinations of cos(j) and sin(j), so the x of least norm is one too.
    const A = lib.toeplitz({ column: table(m, Math.cos), row: table(n, Math.cos) });
    const b = createRandom(m).complex(m);
    expectError(() => A.leastSquares(b), 'ERR_SINGULAR', /onSingular: 'return'/);
    const basis = (size) => Dense.fromEntries(size, 2, (i, k) => (k ? Math.sin(i) : Math.cos(i)));
    const gramOf = (a) =>
      Dense.fromEntries(2, 2, (i, j) => a.adjoint().multiply(table(a.rows, (k) => a.entry(k, j)))[i]);
    const [u, v] = [basis(m), basis(n)];
    const expected = v.multiply(gramOf(v).solve(gramOf(u).solve(u.adjoint().multiply(b))));
    const result = A.leastSquares(b, returning);
    expect(relativeError(result.x, expected)).toBeLessThan(1e-10);
    expect(result.singular).toBe(true);
  });

  test.each([9, 300, 20_000])("of Neumann's problem with b out of the range, n = %i", async (n) => {
    const x = table(n, (k) => Math.cos((Math.PI * (k + 0.5) * Math.ceil(n / 3)) / n));
    const b = mapParts(neumann(n).multiply(x), (value) => value + 1e-3);
    const result = await neumann(n).leastSquaresAsync(b, returning);
    expect(relativeError(result.x, x)).toBeLessThan(1e-15 * n ** 2.5);
    expect(result.residualNorm).toBeCloseTo(1e-3 * Math.sqrt(n), 9);
  });

  test('does better than zero where the singular values have no gap', () => {
    const b = createRandom(3).real(60);
    const { residualNorm, backwardError } = lib.toeplitz({ column: gaussian(60, 8) }).leastSquares(b, returning);
    expect(residualNorm).toBeLessThan(0.9 * norm(b));
    expect(backwardError).toBeLessThanOrEqual(1e-14);
  });

  test('leaves a problem of full rank alone', () => {
    const A = lib.toeplitz({ column: [4, 1, 0.5], row: [4, 2] });
    expect(A.leastSquares([1, 2, 3], returning)).toEqual(A.leastSquares([1, 2, 3]));
  });
});

test('the zero matrix is flagged when b is zero too', () => {
  const result = lib.toeplitz({ column: [0, 0, 0] }).solve([0, 0, 0], { onSingular: 'return', condition: true });
  expect(result).toMatchObject({ x: new Float64Array(3), singular: true, rcond: 0, forwardErrorBound: Infinity });
});
