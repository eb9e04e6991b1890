// The oracle here is exact: entries are fractions of integers, and the error of x comes from its exact residual.
import * as lib from 'structsolve';
import { expect, test } from 'vitest';

import { createRandom, Dense, expectError, listOf, norm, relativeError } from '../support/index.mjs';

const table = (n, f) => Float64Array.from(listOf(n, f));
const full = { accuracy: 'full' };

// Fixed point with 400 bits after the point.
const BITS = 400n;
const fixed = (value) => BigInt(Math.round(value * 2 ** 200)) << 200n;
const times = (a, b) => (a * b) >> BITS;
const over = (a, b) => (a << BITS) / b;
const rounded = (a) => Number(a >> 200n) / 2 ** 200;
const total = (terms) => terms.reduce((sum, term) => sum + term, 0n);

const n = 24;
const random = createRandom(1);
const [a, b, c, d] = listOf(4, () => random.real(2 * n));
const nodes = table(n, (k) => Math.cos((Math.PI * (k + 0.4)) / n));
const kernel = table(n, (k) => Math.exp(-((k / 3) ** 2)) + (k ? 0 : 1e-9));
const T = lib.toeplitz({ column: kernel });
const t = (i, j) => fixed(kernel[Math.abs(i - j)]);
const H = lib.hankel({ column: a.subarray(0, n), lastRow: a.subarray(n - 1, 2 * n - 1) });
const [g, h] = [c, d].map((v) => v.subarray(0, n));
const power = (x, k) => listOf(k, () => fixed(x)).reduce(times, fixed(1));
const chebyshev = (x, k) =>
  listOf(k, () => 0).reduce(([low, high]) => [high, 2n * times(fixed(x), high) - low], [fixed(1), fixed(x)])[0];
const lower = (v) => (i, j) => (i >= j ? fixed(v[i - j]) : 0n);
const product = (left, right) => (i, j) => total(listOf(n, (k) => times(left(i, k), right(k, j))));
const shifted = table(n, (k) => (k ? 0.1 * g[k] : 2));

const cases = {
  circulant: [
    lib.circulant({ column: g, wrap: 0.3 }),
    (i, j) => times(fixed(g[(i - j + n) % n]), fixed(i < j ? 0.3 : 1)),
  ],
  toeplitzPlusBand: [
    lib.toeplitzPlusBand(T, { diagonal: table(n, (k) => 1e-9 * k) }),
    (i, j) => t(i, j) + (i === j ? fixed(1e-9 * i) : 0n),
  ],
  plusLowRank: [lib.plusLowRank(T, { u: [g], v: [h] }), (i, j) => t(i, j) + times(fixed(g[i]), fixed(h[j]))],
  toeplitzPlusHankel: [lib.toeplitzPlusHankel(T, H), (i, j) => t(i, j) + fixed(a[i + j])],
  cauchy: [
    lib.cauchy({ t: nodes, s: nodes.map((x) => x + 0.01) }),
    (i, j) => over(fixed(1), fixed(nodes[i]) - fixed(nodes[j] + 0.01)),
  ],
  vandermonde: [lib.vandermonde({ nodes }), (i, j) => power(nodes[i], j)],
  chebyshevVandermonde: [lib.chebyshevVandermonde({ nodes }), (i, j) => chebyshev(nodes[i], j)],
  toeplitzLike: [
    lib.toeplitzLike({ g: [shifted], h: [shifted] }),
    product(lower(shifted), (k, j) => lower(shifted)(j, k)),
  ],
  quasiToeplitz: [
    lib.quasiToeplitz({ left: shifted, core: T, right: shifted }),
    product(product(lower(shifted), t), (k, j) => lower(shifted)(j, k)),
  ],
  quasiseparable: [
    lib.quasiseparable({
      size: n,
      diagonal: [1],
      lower: { order: 1, output: [0.999], transition: [0.999], input: [1] },
    }),
    (i, j) => power(0.999, Math.abs(i - j)),
  ],
};

test.each(Object.keys(cases))('%s and its adjoint are solved to the last digit', (name) => {
  const [matrix, entry] = cases[name];
  const entries = listOf(n, (i) => listOf(n, (j) => entry(i, j)));
  const side = b.subarray(0, n);
  for (const [A, at] of [
    [matrix, (i, j) => entries[i][j]],
    [matrix.adjoint(), (i, j) => entries[j][i]],
  ]) {
    const { x, forwardErrorBound } = A.solve(side, full);
    const residual = table(n, (i) => rounded(fixed(side[i]) - total(listOf(n, (j) => times(at(i, j), fixed(x[j]))))));
    const error = norm(Dense.fromEntries(n, n, (i, j) => rounded(at(i, j))).solve(residual)) / norm(x);
    expect(error).toBeLessThanOrEqual(forwardErrorBound);
    expect(forwardErrorBound).toBeLessThan(5e-16);
  }
});

/** Entries on a grid of 2⁻³⁶ and small integers for x make b exact. */
const onGrid = (value) => Math.round(value * 2 ** 36) / 2 ** 36;
const bell = (distance) => onGrid(Math.exp(-((distance / 4) ** 2))) + (distance ? 0 : 2 ** -29);
const large = {
  toeplitz: () => [lib.toeplitz({ column: table(20_000, bell) }), (i, j) => bell(i - j), 25],
  band: () => [
    lib.bandedToeplitz({ size: 1500, lower: [-4, 1], diagonal: 6, upper: [-4, 1] }),
    (i, j) => [6, -4, 1][Math.abs(i - j)],
    2,
  ],
  blockToeplitz: () => [
    lib.blockToeplitz({ column: listOf(600, (k) => listOf(2, (i) => listOf(2, (j) => bell(2 * k + i - j)))) }),
    (i, j) => bell(i - j),
    25,
  ],
  toeplitz2d: () => {
    const tap = (down, across) => (Math.abs(down) + Math.abs(across) > 1 ? 0 : down || across ? -1 : 4);
    const A = lib.toeplitz2d({ kernel: listOf(3, (i) => listOf(3, (j) => tap(i - 1, j - 1))), shape: [90, 90] });
    return [A, (i, j) => tap(Math.floor(i / 90) - Math.floor(j / 90), (i % 90) - (j % 90)), 90];
  },
};

test.each(Object.keys(large))('%s at the size of its fast methods', async (name) => {
  const [A, entry, reach] = large[name]();
  const x = table(A.rows, () => random.integer(7) - 3);
  const side = table(A.rows, (i) =>
    listOf(2 * reach + 1, (k) => i + k - reach).reduce((sum, j) => sum + (x[j] ? entry(i, j) * x[j] : 0), 0),
  );
  for (const result of [A.solve(side, full), await A.factor().solveAsync(side, full)]) {
    expect(relativeError(result.x, x)).toBeLessThan(2e-16);
  }
});

test('a batch takes it too', () => {
  const [column, x] = [table(50, bell), table(50, () => random.integer(7) - 3)];
  const rhs = table(50, (i) => x.reduce((sum, value, j) => sum + bell(i - j) * value, 0));
  const result = lib.solveToeplitzBatch({ size: 50, firstColumns: column, rhs }, full);
  expect(relativeError(result.x, x)).toBeLessThan(2e-16);
  expect(result.forwardErrorBound[0]).toBeLessThan(1e-15);
});

test('the inverse of the inverse, which only a generator defines', () => {
  const A = lib.toeplitz({ column: [4, 1, 0.5, 0.25], row: [4, 2, 1, 3] });
  expect(relativeError(lib.inverse(A).solve([1, 0, 0, 0], full).x, [4, 1, 0.5, 0.25])).toBeLessThan(2e-15);
});

test('it is refused beyond its reach, and by leastSquares', () => {
  const A = lib.toeplitz({ column: table(80, (k) => Math.exp(-((k / 8) ** 2))) });
  expectError(() => A.solve(A.multiply(table(80, () => 1)), full), 'ERR_NOT_CONVERGED', /condition number/);
  expectError(
    () =>
      A.leastSquares(
        table(80, () => 1),
        full,
      ),
    'ERR_INVALID_ARGUMENT',
    /accuracy/,
  );
});

test.each([40, 300, 5000])('a Toeplitz matrix and a low-rank term that cancel, n = %i', (size) => {
  const column = table(size, (k) => (k ? Math.round(4 * random.normal()) : 4000));
  const ones = table(size, () => 1);
  const A = lib.plusLowRank(lib.toeplitz({ column: column.map((value) => value + 2 ** 30) }), {
    u: [ones.map(() => -(2 ** 30))],
    v: [ones],
  });
  const side = random.real(size);
  expect(relativeError(A.solve(side).x, lib.toeplitz({ column }).solve(side).x)).toBeLessThan(1e-13);
});
