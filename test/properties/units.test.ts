// Rows and unknowns in other units. Each system is a well-conditioned one under powers of two, so its solution is known.
import fc from 'fast-check';
import * as lib from 'structsolve';
import { describe, expect, test } from 'vitest';

import { createRandom, Dense, listOf, mapParts, relativeError } from '../support/index.mjs';

const table = (n, f) => Float64Array.from(listOf(n, f));
const blockOf = (size, entry) => listOf(size, (a) => listOf(size, (b) => entry(a, b)));

/** Each takes the units of the rows and of the unknowns, and builds diag(r)·A·diag(c) for one fixed A. */
const families = {
  blockToeplitz: {
    period: 3,
    build(n, r, c) {
      const block = (k) =>
        blockOf(
          3,
          (a, b) => r(a) * c(b) * (Math.sin(1 + k * k + 2 * a + 5 * b) / (1 + k * k) + 8 * (k === 0 && a === b)),
        );
      return lib.blockToeplitz({ column: listOf(n / 3, block), row: listOf(n / 3, (k) => block(-k)) });
    },
  },
  blockTridiagonal: {
    period: 3,
    build(n, r, c) {
      const block = (k) => blockOf(3, (a, b) => r(a) * c(b) * (Math.cos(k + 2 * a + 5 * b) + 9 * (k === 0 && a === b)));
      return lib.blockTridiagonal({ count: n / 3, lower: block(-1), diagonal: block(0), upper: block(1) });
    },
  },
  blockHessenberg: {
    period: 3,
    build(n, r, c) {
      const block = (k) =>
        blockOf(3, (a, b) => r(a) * c(b) * (Math.cos(k + 2 * a + 5 * b) + 12 * (k === 0 && a === b)));
      return lib.blockHessenberg({ count: n / 3, lower: block(-1), diagonal: block(0), upper: [block(1), block(2)] });
    },
  },
  cauchyLike: {
    build: (n, r, c) =>
      lib.cauchyLike({ t: table(n, (k) => k), s: table(n, (k) => k + 0.25), g: [table(n, r)], h: [table(n, c)] }),
  },
  quasiseparable: {
    build(n, r, c) {
      const side = (output, input) => ({
        order: 1,
        output: table(n, output),
        transition: [0.5],
        input: table(n, input),
      });
      return lib.quasiseparable({ diagonal: table(n, (k) => 5 * r(k) * c(k)), lower: side(r, c), upper: side(c, r) });
    },
  },
};

function expectSolves(A, plain, r, c, random) {
  const n = A.rows;
  const y = random.real(n);
  const b = mapParts(plain.multiply(y), (value, i) => value * r(i));
  const shift = listOf(n, (k) => Math.log(r(k) * c(k))).reduce((sum, value) => sum + value);
  for (const solver of [A, A.factor()]) {
    const { x, singular } = solver.solve(b);
    expect(singular).toBeUndefined();
    expect(
      relativeError(
        mapParts(x, (value, j) => value * c(j)),
        y,
      ),
    ).toBeLessThan(1e-11);
    expect(solver.logDet().logAbs - shift).toBeCloseTo(plain.logDet().logAbs, 6);
  }
  const fitted = A.leastSquares(b);
  expect(
    relativeError(
      mapParts(fitted.x, (value, j) => value * c(j)),
      y,
    ),
  ).toBeLessThan(1e-10);
}

describe.each(Object.entries(families))('%s', (_, { period, build }) => {
  test('solves alike in any units', () => {
    const sides = fc.constantFrom('rows', 'columns', 'both');
    const sizes = fc.constantFrom(6, 45, 300, 1101);
    const property = fc.property(sizes, sides, fc.boolean(), fc.noShrink(fc.nat()), (n, scaled, adjoint, seed) => {
      const random = createRandom(seed);
      const draw = (wanted) => {
        const units = listOf(period ?? n, () => (wanted ? 2 ** (random.integer(81) - 40) : 1));
        return (k) => units[k % units.length];
      };
      const r = draw(scaled !== 'columns');
      const c = scaled === 'both' && !period ? r : draw(scaled !== 'rows');
      const [A, plain] = [
        build(n, r, c),
        build(
          n,
          () => 1,
          () => 1,
        ),
      ];
      if (adjoint) expectSolves(A.adjoint(), plain.adjoint(), c, r, random);
      else expectSolves(A, plain, r, c, random);
    });
    fc.assert(property, { seed: 1, numRuns: 14 });
  });
});

describe.each([11, 301, 20_001])('a band of %i rows', (size) => {
  const stencil = { size, lower: [-1], diagonal: 3, upper: [-0.5] };
  const plain = lib.bandedToeplitz(stencil);
  const entry = (i, j) => [-1, 3, -0.5][j - i + 1];

  test.each([1e-20, 1e12, 1e30])('with a row and a column times %d', (unit) => {
    const exact = 2 ** Math.round(Math.log2(unit));
    const [r, c] = [2, size - 4].map((place) => (k) => (k === place ? exact : 1));
    const entries = [-1, 0, 1]
      .flatMap((k) => [
        [2, 2 + k],
        [size - 4 + k, size - 4],
      ])
      .map(([i, j]) => [i, j, entry(i, j) * r(i) * c(j)]);
    expectSolves(lib.bandedToeplitz({ ...stencil, entries }), plain, r, c, createRandom(size));
  });

  test.each([1e9, 1e20, 1e30])('with a penalty of %d, and its adjoint', (penalty) => {
    const x = table(size, (k) => 1 + Math.sin(k));
    const A = lib.bandedToeplitz({
      ...stencil,
      entries: [
        [0, 0, penalty],
        [-1, -1, penalty],
      ],
    });
    for (const matrix of [A, A.adjoint()])
      expect(relativeError(matrix.solve(matrix.multiply(x)).x, x)).toBeLessThan(1e-13);
  });
});

test('boundary rows of the identity beside a stencil of 1e18', () => {
  const entries = [
    [0, 0, 1],
    [0, 1, 0],
    [-1, -1, 1],
    [-1, -2, 0],
  ];
  const A = lib.bandedToeplitz({ size: 401, lower: [1e18], diagonal: -2e18, upper: [1e18], entries });
  const { x } = A.solve(table(401, (k) => (k === 0 ? 1 : k === 400 ? 2 : 0)));
  expect(x[300]).toBeCloseTo(1.75, 10);
});

test.each([150, 3000, 7000])('samples masked by a huge variance, n = %i', (n) => {
  const T = lib.toeplitz({ column: table(n, (k) => Math.exp(-k / 20)) });
  const diagonal = table(n, (k) => (k % 50 < 4 ? 1e20 : 0.1));
  const x = mapParts(createRandom(n).real(n), (value, k) => value / (1 + diagonal[k]));
  const b = mapParts(T.multiply(x), (value, k) => value + diagonal[k] * x[k]);
  const result = lib.toeplitzPlusBand(T, { diagonal }).solve(b);
  expect(relativeError(result.x, x)).toBeLessThan(1e-10);
  expect(result.method).toBe(n > 200 ? 'pcg' : 'dense');
});

test('a penalty as a low-rank term, over a band with a penalty of its own', () => {
  const n = 500;
  const unit = (place, value) => table(n, (k) => (k === place ? value : 0));
  const base = lib.bandedToeplitz({ size: n, lower: [-1], diagonal: 3, upper: [-1], entries: [[0, 0, 1e18]] });
  const x = table(n, (k) => 2 + Math.cos(k));
  for (const given of [base, base.factor()]) {
    const A = lib.plusLowRank(given, { u: [unit(n - 1, 1e15)], v: [unit(n - 1, 1)] });
    const result = A.solve(A.multiply(x));
    expect(relativeError(result.x, x)).toBeLessThan(1e-13);
    expect(result.method).toBe('woodbury');
  }
});

test('moments of a variable in other units', () => {
  const build = (unit) => {
    const moment = (k) => (k % 2 ? 0 : unit ** k / (k + 1));
    return lib.hankel({ column: table(6, moment), lastRow: table(6, (k) => moment(k + 5)) });
  };
  const units = (k) => 1024 ** k;
  expectSolves(build(1024), build(1), units, units, createRandom(1));
});

test.each([0, 1e-3])('least squares with channels in other units, damping %d', (damping) => {
  const units = [2 ** 40, 1];
  const block = (k) =>
    listOf(3, (a) => listOf(2, (b) => (units[b] * Math.sin(1 + k * k + 2 * a + 5 * b)) / (1 + k * k)));
  const A = lib.blockToeplitz({ column: listOf(90, block), row: listOf(80, (k) => block(-k)) });
  const b = createRandom(2).real(270);
  // The normal equations of the even matrix, which is well conditioned.
  const { data } = A.toDense();
  const even = Dense.fromEntries(270, 160, (i, j) => data[160 * i + j] / units[j % 2]);
  const columns = listOf(160, (j) => even.adjoint().multiply(table(270, (i) => even.entry(i, j))));
  const normal = Dense.fromEntries(160, 160, (i, j) => columns[j][i] + (i === j ? (damping / units[j % 2]) ** 2 : 0));
  const { x } = A.leastSquares(b, { damping });
  expect(
    relativeError(
      mapParts(x, (value, j) => value * units[j % 2]),
      normal.solve(even.adjoint().multiply(b)),
    ),
  ).toBeLessThan(1e-9);
});

describe('a triangular system whose solution grows', () => {
  const n = 600;
  const fibonacci = [1n, 1n];
  while (fibonacci.length < n) fibonacci.push(fibonacci.at(-1) + fibonacci.at(-2));
  const unit = table(n, (k) => Number(k === 0));
  const column = table(n, (k) => [1, -1, -1][k] ?? 0);
  const reversed = (v) => v.toReversed();
  const cases = {
    toeplitz: () => lib.toeplitz({ column, row: unit }).solve(unit),
    circulant: () => lib.circulant({ column, wrap: 0 }).solve(unit),
    band: () =>
      lib
        .bandedToeplitz({ size: n, lower: [-1, -1], diagonal: 1, upper: [] })
        .factor()
        .solve(unit),
    // 1/(1 − z − z²) again, from a column without zeros: both sides are divided by 1 − z/2.
    full: () => {
      const halves = table(n, (k) => 2 ** -k);
      const full = table(n, (k) => halves[k] - (halves[k - 1] ?? 0) - (halves[k - 2] ?? 0));
      return lib.toeplitz({ column: full, row: unit }).solve(halves);
    },
    hankel: () => {
      const { x, singular } = lib.hankel({ column: reversed(unit), lastRow: column }).solve(unit);
      return { x: reversed(x), singular };
    },
    batch: () => lib.solveToeplitzBatch({ size: n, firstColumns: column, firstRows: unit, rhs: unit }),
  };
  test.each(Object.keys(cases))('%s', (name) => {
    const { x, singular } = cases[name]();
    for (const k of [0, 10, 300, n - 1]) expect(x[k] / Number(fibonacci[k])).toBeCloseTo(1, 11);
    expect(singular).toBeUndefined();
  });

  test('is flagged when the solution should not have grown', () => {
    const A = lib.toeplitz({ column, row: unit });
    expect(A.solve(A.multiply(createRandom(1).real(n)), { onSingular: 'return' }).singular).toBe(true);
  });
});
