import * as structsolve from 'structsolve';
import { describe, expect, test } from 'vitest';

import {
  denseDisplacement,
  denseOuter,
  displacementCases,
  interlacedNodes,
  randomColumns,
} from '../support/displacement.mjs';
import {
  createRandom,
  Dense,
  denseProduct,
  denseSum,
  easyFamilies,
  expectError,
  mapParts,
  relativeError,
  tabulate,
} from '../support/index.mjs';

const { cauchy, cauchyLike, generatorOf, inverse, inverseAsync, refineInverse, toCauchyLike, toeplitz } = structsolve;

const RANKS = {
  toeplitz: 2,
  hankel: 2,
  cauchy: 1,
  cauchyLike: 3,
  vandermonde: 1,
  chebyshevVandermonde: 2,
  toeplitzLike: 5,
  toeplitzPlusHankel: 4,
};

function expectEntries(matrix, dense, tolerance = 1e-12) {
  const { data } = matrix.toDense();
  expect(data.re !== undefined, 'is complex').toBe(dense.isComplex);
  expect(relativeError(data, dense.data)).toBeLessThan(tolerance);
}

describe.each([false, true])('complex: %s', (complex) => {
  const n = 12;
  const make = (kind, seed = 1) => displacementCases[kind](n, createRandom(seed), complex);

  describe.each(Object.keys(displacementCases))('%s', (kind) => {
    test('has a generator of the least rank, which gives the matrix back', () => {
      const [matrix, dense] = make(kind);
      const generator = generatorOf(matrix);
      expect(generator.rank).toBe(RANKS[kind]);
      expect(relativeError(denseOuter(generator).data, denseDisplacement(dense, generator).data)).toBeLessThan(1e-13);
      expectEntries(generator.toMatrix(), dense);
      const { left, right, g, h } = generator;
      expectEntries(structsolve.displacementMatrix({ left, right, g, h }), dense);
      expectEntries(generator.adjoint().toMatrix(), dense.adjoint());
      expectEntries(generatorOf(matrix.adjoint()).toMatrix(), dense.adjoint());
    });

    test('has an inverse of the same rank', () => {
      const [matrix, dense] = make(kind);
      const X = inverse(matrix);
      expect(generatorOf(X).rank).toBe(RANKS[kind]);
      expectEntries(X, dense.inverse(), 1e-9);
      expectEntries(generatorOf(X).inverse().toMatrix(), dense, 1e-8);
    });

    test('has a Cauchy-like form', () => {
      const [matrix, dense] = make(kind);
      const form = toCauchyLike(matrix);
      expect(form.matrix.kind).toBe('cauchyLike');
      if (kind === 'toeplitzPlusHankel') expect(form.matrix.field).toBe(matrix.field);
      const x = createRandom(2).vector(n, complex);
      const { x: y } = form.matrix.solve(form.transformRightSide(dense.multiply(x)));
      expect(relativeError(form.recoverSolution(y), x)).toBeLessThan(1e-9);
    });
  });

  test.each([
    ['toeplitz', 'toeplitzLike', 5],
    ['hankel', 'hankel', 2],
    ['toeplitzPlusHankel', 'toeplitz', 4],
    ['toeplitzPlusHankel', 'hankel', 4],
  ])('%s plus %s has rank %i', (first, second, rank) => {
    const [[A, a], [B, b]] = [make(first), make(second, 2)];
    const sum = generatorOf(A).add(generatorOf(B)).compress();
    expectEntries(sum.toMatrix(), denseSum(a, b));
    expect(sum.rank).toBeLessThanOrEqual(rank + (second === 'toeplitzLike' ? 2 : 0));
  });

  test.each([
    ['toeplitz', 'toeplitz', 4],
    ['toeplitz', 'hankel', 4],
    ['hankel', 'toeplitz', 4],
    ['hankel', 'hankel', 4],
    ['vandermonde', 'toeplitz', 3],
    ['toeplitzPlusHankel', 'toeplitzPlusHankel', 8],
  ])('%s times %s, and the same from adjoints, has rank %i', (first, second, rank) => {
    const [[A, a], [B, b]] = [make(first), make(second, 2)];
    const product = generatorOf(A).multiply(generatorOf(B)).compress();
    expectEntries(product.toMatrix(), denseProduct(a, b));
    expect(product.rank).toBeLessThanOrEqual(rank);
    const mixed = generatorOf(B).multiply(generatorOf(A).adjoint()).compress();
    expectEntries(mixed.toMatrix(), denseProduct(b, a.adjoint()));
    expect(mixed.rank).toBeLessThanOrEqual(rank + 1);
  });

  test('Cauchy-like matrices multiply through their shared nodes', () => {
    const random = createRandom(3);
    const { t, s } = interlacedNodes(n, random, complex);
    const A = cauchyLike({ t, s, ...randomColumns(n, 2, random, complex) });
    const B = cauchy({ t: s, s: mapParts(t, (value) => 1.01 * value + 0.01) });
    const product = generatorOf(A).multiply(generatorOf(B));
    expect(product.rank).toBe(3);
    expectEntries(product.toMatrix(), denseProduct(new Dense(A.toDense()), new Dense(B.toDense())));
  });

  test('a matrix times its inverse compresses to the identity', () => {
    const generator = generatorOf(make('toeplitz')[0]);
    const identity = generator.multiply(generator.inverse()).compress({ tolerance: 1e-11 });
    expect(identity.rank).toBe(1);
    expect(
      relativeError(
        identity.toMatrix().toDense().data,
        tabulate(n * n, (k) => Number(k % (n + 1) === 0)),
      ),
    ).toBeLessThan(1e-11);
  });

  test.each(['toeplitz', 'cauchyLike'])("Newton's iteration refines the inverse of a %s matrix near by", (kind) => {
    const [matrix, dense] = displacementCases[kind](40, createRandom(4), complex);
    const { left, right, g, h } = generatorOf(inverse(matrix));
    const random = createRandom(5);
    const noisy = (column) => mapParts(column, (value) => value * (1 + 1e-5 * random.normal()));
    const start = structsolve.displacementMatrix({ left, right, g: g.map(noisy), h: h.map(noisy) });
    const refined = refineInverse(matrix, start);
    expect(refined.iterations).toBeGreaterThanOrEqual(1);
    expect(refined.iterations).toBeLessThanOrEqual(4);
    expect(generatorOf(refined.inverse).rank).toBe(RANKS[kind]);
    expectEntries(refined.inverse, dense.inverse(), 1e-10);
  });
});

test('every other structure has a generator too', () => {
  const random = createRandom(6);
  const block = () => [random.real(2), random.real(2)];
  const T = toeplitz(easyFamilies.dominant(20, random));
  const cases = [
    [structsolve.circulant({ column: random.real(20) }), 1],
    [toeplitz({ column: tabulate(8, (k) => k * k), row: tabulate(5, Math.sin) }), 2],
    [structsolve.bandedToeplitz({ size: 20, lower: [1, 2], diagonal: 5, upper: [3] }), 2],
    [structsolve.plusLowRank(T, { u: [random.real(20)], v: [random.real(20)] }), 4],
    [
      structsolve.blockToeplitz({
        column: Array.from({ length: 9 }, block).with(0, [
          [9, 1],
          [1, 9],
        ]),
      }),
      4,
    ],
    [structsolve.blockTridiagonal({ count: 9, lower: block(), diagonal: block(), upper: block() }), 4],
    [structsolve.toeplitz2d({ kernel: [random.real(3), random.real(3), random.real(3)], shape: [7, 3] }), 6],
  ];
  for (const [matrix, rank] of cases) {
    expect(generatorOf(matrix).rank, matrix.kind).toBe(rank);
    expectEntries(generatorOf(matrix).toMatrix(), new Dense(matrix.toDense()));
  }
});

test.each([
  [4, 2],
  [2, 4],
  [6, 1],
  [8, 12],
])('a %i×%i Toeplitz-plus-Hankel matrix has a generator and a Cauchy-like form', (m, n) => {
  const [t, h] = [(k) => Math.sin(k * k + k), (k) => Math.cos(k * k)];
  const A = structsolve.toeplitzPlusHankel(
    toeplitz({ column: tabulate(m, t), row: tabulate(n, (k) => t(-k)) }),
    structsolve.hankel({ column: tabulate(m, h), lastRow: tabulate(n, (k) => h(m - 1 + k)) }),
  );
  const dense = Dense.fromEntries(m, n, (i, j) => t(i - j) + h(i + j));
  expectEntries(generatorOf(A).toMatrix(), dense);
  const { matrix, transformRightSide, recoverSolution } = toCauchyLike(A);
  const y = createRandom(1).real(n);
  expect(relativeError(matrix.multiply(y), transformRightSide(dense.multiply(recoverSolution(y))))).toBeLessThan(1e-12);
});

test('compression drops singular values up to its tolerance, or down to a rank', () => {
  const unit = (index, value) => tabulate(6, (k) => (k === index ? value : 0));
  const g = [1, 1e-3, 1e-6].map((value, k) => unit(k, value));
  const generator = generatorOf(structsolve.hankelLike({ g, h: [3, 1, 4].map((k) => unit(k, 1)) }));
  expect([0, 1e-5, 1e-2].map((tolerance) => generator.compress({ tolerance }).rank)).toEqual([3, 2, 1]);
  const kept = denseOuter(generator.compress({ maxRank: 2 }));
  expect(relativeError(kept.data, denseOuter(generator).data)).toBeCloseTo(1e-6, 11);
  const zero = generator.add(generator.scale(-1)).compress();
  expect(Math.max(...zero.toMatrix().toDense().data.map(Math.abs))).toBeLessThan(1e-30);
});

test('a generator cannot be changed through what it hands out', () => {
  const generator = generatorOf(cauchy({ t: [1, 2], s: [3, 4] }));
  generator.g[0].fill(7);
  generator.left.nodes.fill(7);
  expect([generator.g[0], generator.left.nodes]).toEqual([Float64Array.of(1, 1), Float64Array.of(1, 2)]);
});

test('a large Toeplitz inverse is found off the event loop, and multiplies as a solve does', async () => {
  const random = createRandom(7);
  const T = toeplitz(easyFamilies.dominant(1500, random));
  const fractions = [];
  const X = await inverseAsync(T, { onProgress: (fraction) => fractions.push(fraction) });
  const b = random.real(1500);
  expect(relativeError(X.multiply(b), T.solve(b).x)).toBeLessThan(1e-13);
  expect(fractions.at(-1)).toBe(1);
});

test("Newton's iteration converges from a multiple of the identity for a dominant matrix", () => {
  const T = toeplitz(easyFamilies.exponential(200));
  const { inverse: X, residual } = refineInverse(T, toeplitz({ column: tabulate(200, (k) => (k === 0 ? 0.25 : 0)) }));
  expect(residual).toBeLessThanOrEqual(1e-10);
  const b = createRandom(8).real(200);
  expect(relativeError(X.multiply(b), T.solve(b).x)).toBeLessThan(1e-10);
});

describe('bad input', () => {
  const T = toeplitz({ column: [4, 1, 0] });
  const small = generatorOf(toeplitz({ column: [4, 1] }));
  const hilbert = cauchy({ t: tabulate(14, (k) => k + 1), s: tabulate(14, (k) => -k) });
  const [H] = displacementCases.hankel(30, createRandom(9), false);

  test.each([
    [() => generatorOf([[1]]), 'ERR_INVALID_ARGUMENT', /a matrix built by structsolve/],
    [() => generatorOf(H, { right: { type: 'shift', wrap: -1 }, maxRank: 5 }), 'ERR_TOO_LARGE', /above 5/],
    [() => generatorOf(T).add(small), 'ERR_SHAPE', /other must be 3×3/],
    [() => generatorOf(T).multiply(small), 'ERR_SHAPE', /other must have 3 rows/],
    [() => small.add(T), 'ERR_INVALID_ARGUMENT', /other must be a generator/],
    [() => small.compress({ tolerance: -1 }), 'ERR_INVALID_ARGUMENT', /tolerance/],
    [() => inverse(toeplitz({ column: [1, 1] })), 'ERR_SINGULAR', /singular/],
    [() => inverse(toeplitz({ column: [1, 1], row: [1] })), 'ERR_SHAPE', /square/],
    [() => inverse(hilbert, { tolerance: 1e-17 }), 'ERR_NOT_CONVERGED', /ill conditioned/],
    [() => refineInverse(T, T), 'ERR_NOT_CONVERGED', /closer start/],
    [() => refineInverse(T, small.toMatrix()), 'ERR_SHAPE', /start must be 3×3/],
  ])('case %# is refused', (action, code, message) => expectError(action, code, message));
});
