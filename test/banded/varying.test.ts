import { banded, bandedToeplitz, cholesky, diagonal, inertia, toeplitz, toeplitzPlusBand } from 'structsolve';
import { describe, expect, test } from 'vitest';
import { bandTimes, denseBand, randomBand } from '../support/composites.mjs';
import { checkVerbs, createRandom, distance, expectError, listOf, norm, relativeError } from '../support/index.mjs';

const random = createRandom(1);
const table = (length, entry) => new Float64Array(length).map((_, k) => entry(k));

describe.each([false, true])('complex: %s', (complex) => {
  describe.each([false, true])('periodic: %s', (periodic) => {
    test.each([
      [1, 1, 1],
      [2, 1, 1],
      [3, 4, 2],
      [9, 0, 0],
      [30, 1, 1],
      [61, 0, 3],
      [64, 5, 2],
    ])('every verb at n = %i, with %i and %i diagonals', async (n, below, above) => {
      const spec = randomBand(random, { n, below, above, shift: below === 1 ? 0 : 4, periodic, complex });
      await checkVerbs(banded(spec), denseBand(spec));
    });

    test.each([
      [5, 1, 1],
      [70, 2, 1],
      [1024, 0, 0],
      [4161, 1, 1],
      [8323, 4, 0],
      [33_281, 2, 2],
      [40_000, 1, 3],
    ])('chunks solve n = %i, with %i and %i diagonals, and its adjoint', (n, below, above) => {
      const spec = randomBand(random, { n, below, above, shift: 12, periodic, complex });
      const [matrix, x] = [banded(spec), random.vector(n, complex)];
      const result = matrix.solve(bandTimes(spec, x), { method: n < 1024 ? 'chunked' : 'auto', condition: true });
      expect(result).toMatchObject({ method: 'chunked', refinements: 0 });
      expect(relativeError(result.x, x)).toBeLessThan(1e-15);
      expect(result.rcond).toBeGreaterThan(0.05);
      expect(relativeError(matrix.adjoint().solve(matrix.adjoint().multiply(x)).x, x)).toBeLessThan(1e-15);
    });
  });
});

test('a band whose inverse does not decay, in all of it or in one stretch, is eliminated with pivoting', () => {
  const n = 60_000;
  for (const [from, to] of [
    [0, n],
    [9000, 21_000],
  ]) {
    const off = table(n - 1, () => -1);
    const spec = { diagonal: table(n, (k) => (k >= from && k < to ? 2 : 4)), lower: [off], upper: [off] };
    const x = table(n, () => random.integer(100));
    const result = banded(spec).solve(bandTimes(spec, x));
    expect(result.method).toBe('band-lu');
    expect(relativeError(result.x, x)).toBeLessThan(1e-6);
    expect(banded(spec).solve(bandTimes(spec, x), { accuracy: 'full' }).x).toSatisfy(
      (full) => relativeError(full, x) < 2e-16,
    );
  }
});

test.each([50, 5000])('the units of rows and unknowns cost no accuracy at n = %i', (n) => {
  const { diagonal: middle, lower, upper } = randomBand(random, { n, shift: 8 });
  const [rows, units] = [0, 1].map(() => table(n, () => 2 ** (random.integer(41) - 20)));
  const scaled = (line, down, across) => line.map((value, k) => value * rows[k + down] * units[k + across]);
  const spec = { diagonal: scaled(middle, 0, 0), lower: [scaled(lower[0], 1, 0)], upper: [scaled(upper[0], 0, 1)] };
  const even = random.real(n);
  const { x, singular } = banded(spec).solve(
    bandTimes(
      spec,
      even.map((value, k) => value / units[k]),
    ),
  );
  expect(singular).toBeFalsy();
  expect(
    relativeError(
      x.map((value, k) => value * units[k]),
      even,
    ),
  ).toBeLessThan(1e-13);
});

test.each([40, 5000])('a singular band is an error, or is flagged, at n = %i', (n) => {
  const links = table(n - 1, () => -1 - random.integer(4));
  const spec = { diagonal: table(n, (k) => -(links[k] ?? 0) - (links[k - 1] ?? 0)), lower: [links], upper: [links] };
  const matrix = banded(spec);
  expectError(() => matrix.solve(table(n, () => 1)), 'ERR_SINGULAR');
  expect(matrix.solve(bandTimes(spec, random.real(n)), { onSingular: 'return' }).singular).toBe(true);
  expect(matrix.logDet().logAbs).toBe(-Infinity);
  expectError(() => diagonal(table(n, (k) => k)).solve(table(n, () => 1)), 'ERR_SINGULAR');
});

test('a long band has a determinant, a Cholesky factor, an inertia and least squares', () => {
  const n = 50_000;
  const [d, l] = [table(n, () => 1 + random.uniform()), table(n - 1, () => random.uniform() - 0.5)];
  const side = l.map((value, k) => value * d[k]);
  const spec = {
    diagonal: d.map((value, k) => value + (k ? l[k - 1] * side[k - 1] : 0)),
    lower: [side],
    upper: [side],
  };
  const [matrix, x] = [banded(spec), random.real(n)];
  expect(matrix.logDet().logAbs).toBeCloseTo(
    d.reduce((sum, value) => sum + Math.log(value), 0),
    8,
  );
  const factor = { diagonal: d.map(Math.sqrt), lower: [l.map((value, k) => value * Math.sqrt(d[k]))] };
  expect(relativeError(cholesky(matrix).multiply(x), bandTimes(factor, x))).toBeLessThan(1e-14);
  expect(inertia(matrix)).toMatchObject({ positive: n, negative: 0 });
  const fit = matrix.leastSquares(x, { damping: 0.5 });
  const pull = bandTimes(
    spec,
    bandTimes(spec, fit.x).map((value, k) => x[k] - value),
  );
  expect(fit.method).toBe('band-lu');
  expect(
    distance(
      pull,
      fit.x.map((value) => value / 4),
    ),
  ).toBeLessThan(1e-13 * norm(x));
});

test('a narrow Toeplitz matrix plus a band is a band', () => {
  const n = 20_000;
  const weights = table(n, () => 1 + random.uniform());
  const matrix = toeplitzPlusBand(toeplitz({ column: table(n, (k) => [6, -4, 1][k] ?? 0) }), { diagonal: weights });
  const side = [table(n - 1, () => -4), table(n - 2, () => 1)];
  const spec = { diagonal: weights.map((value) => value + 6), lower: side, upper: side };
  const x = random.real(n);
  for (const method of ['auto', 'band-lu', 'pcg']) {
    const result = matrix.solve(bandTimes(spec, x), { method });
    expect(result.method).toBe(method === 'auto' ? 'chunked' : method);
    expect(relativeError(result.x, x)).toBeLessThan(1e-13);
  }
  expect(matrix.logDet().logAbs).toBeCloseTo(banded(spec).logDet().logAbs, 8);
  expect(matrix.leastSquares(x, { damping: 1 }).method).toBe('band-lu');
});

test('a band with many scattered entries iterates', () => {
  const size = 50_000;
  const entries = listOf(5000, (k) => [10 * k, (10 * k + 2 + random.integer(size - 4)) % size, random.uniform() - 0.5]);
  const x = random.real(size);
  const b = x.map((value, k) => 3 * value - (x[k - 1] ?? 0) - (x[k + 1] ?? 0));
  for (const [i, j, value] of entries) b[i] += value * x[j];
  const result = bandedToeplitz({ size, lower: [-1], diagonal: 3, upper: [-1], entries }).solve(b, { maxMemory: 1e8 });
  expect(result.method).toBe('gmres');
  expect(relativeError(result.x, x)).toBeLessThan(1e-13);
});

test('an empty band is solved', () => {
  expect(banded({ diagonal: [] }).solve([]).x).toHaveLength(0);
  expect(banded({ diagonal: [], lower: [[]], periodic: true }).logDet()).toEqual({ sign: 1, logAbs: 0 });
});

test('bad input is named', () => {
  const main = [1, 2, 3];
  expectError(
    () => banded({ diagonal: main, lower: [main] }),
    'ERR_SHAPE',
    /lower\[0\] must have 2 entries, but has 3/,
  );
  expectError(() => banded({ diagonal: main, upper: [[1, 2]], periodic: true }), 'ERR_SHAPE', /upper\[0\] must have 3/);
  expectError(() => banded({ diagonal: main, upper: [[1, 2], [1], []] }), 'ERR_SHAPE', /upper\[2\] lies outside/);
  expectError(() => banded({ diagonal: main, lower: [1, 2] }), 'ERR_INVALID_ARGUMENT', /lower: \[vector\]/);
  expectError(() => diagonal([1, Number.NaN]), 'ERR_NOT_FINITE', /values\[1\]/);
  const long = diagonal(table(5000, () => 1));
  expectError(() => long.solve(table(5000, (k) => (k === 4000 ? Number.NaN : 1))), 'ERR_NOT_FINITE', /4000/);
});
