// The matrices on which elimination with generators is known to struggle.
import { cauchy, cauchyLike, concurrency, generatorOf, toCauchyLike, toeplitz, toeplitzLike } from 'structsolve';
import { describe, expect, test } from 'vitest';

import { denseCauchyLike, displacementCases, interlacedNodes, randomColumns } from '../support/displacement.mjs';
import {
  createRandom,
  Dense,
  denseToeplitz,
  expectCertified,
  expectError,
  hardFamilies,
  mapParts,
  relativeError,
  tabulate,
} from '../support/index.mjs';

const PIVOTINGS = ['partial', 'sweet-brent', 'gu', 'complete'];
// Any first solve meets this, so its backward error is that of the factors alone.
const UNREFINED = { method: 'gko', tolerance: 0.5, onSingular: 'return' };

function systemOf(dense, seed = 1) {
  const x = createRandom(seed).vector(dense.columns, dense.isComplex);
  return { x, b: dense.multiply(x) };
}

describe.each([false, true])('complex: %s', (complex) => {
  test.each([
    ['toeplitz', 290, ['partial', 'sweet-brent', 'gu']],
    ['cauchyLike', 290, ['partial', 'sweet-brent', 'gu']],
    ['toeplitz', 70, ['complete']],
    ['cauchyLike', 70, ['complete']],
  ])('%s of %i rows has small errors without refinement, across bands and groups: %j', (kind, n, pivotings) => {
    const [matrix, dense] = displacementCases[kind](n, createRandom(2), complex);
    for (const [system, oracle] of [
      [matrix, dense],
      [matrix.adjoint(), dense.adjoint()],
    ]) {
      const { b } = systemOf(oracle);
      for (const pivoting of pivotings) {
        const { x, refinements } = system.solve(b, { ...UNREFINED, pivoting });
        expect(refinements).toBe(0);
        expect(oracle.backwardError(x, b), pivoting).toBeLessThan(1e-13);
      }
    }
  });
});

test.each([
  ['prolate', 160, (k) => (k === 0 ? 0.5 : Math.sin((Math.PI * k) / 2) / (Math.PI * k))],
  ['Gaussian', 160, (k) => 0.9 ** (k * k)],
  ['Chebyshev-Toeplitz', 70, (k) => (k < 35 ? Math.cos(k * Math.acos(0.2)) : 0)],
])('the %s matrix needs no refinement', (_, n, entry) => {
  const column = tabulate(n, entry);
  const dense = denseToeplitz({ column, row: column });
  const { b } = systemOf(dense);
  for (const pivoting of ['sweet-brent', 'gu', 'complete']) {
    expect(dense.backwardError(toeplitz({ column }).solve(b, { ...UNREFINED, pivoting }).x, b)).toBeLessThan(3e-14);
  }
  const unit = tabulate(n, (k) => Number(k === 0));
  const like = toeplitzLike({ g: [column, unit], h: [unit, column.map((value, k) => (k === 0 ? 0 : value))] });
  expectCertified(like.solve(b), dense, b);
});

test.each([1e-6, 1e-9, 1e-12])("Sweet and Brent's matrix with δ = %d defeats only partial pivoting", (delta) => {
  const column = [1, 0, 0, -Math.sin(Math.PI / 8), 0, 0, 0, Math.cos(Math.PI / 8) + delta / 2];
  const spec = { column, row: column.map((first, k) => (k === 0 ? first : -column[8 - k])) };
  const dense = denseToeplitz(spec);
  const b = dense.multiply(new Float64Array(8).fill(1));
  const errorOf = (pivoting) => dense.backwardError(toeplitz(spec).solve(b, { ...UNREFINED, pivoting }).x, b);
  for (const pivoting of ['sweet-brent', 'gu', 'complete']) expect(errorOf(pivoting)).toBeLessThan(2e-15);
  expect(errorOf('partial')).toBeGreaterThan(2e-14);
});

test("Bini and Boito's Sylvester matrix, perturbed away from singularity, is solved as well as by dense LU", () => {
  const [degree, common] = [96, 10];
  const random = createRandom(3);
  const factor = random.real(common + 1);
  const polynomials = [0, 1].map(() => {
    const cofactor = random.real(degree - common + 1);
    return tabulate(2 * degree, (k) => factor.reduce((sum, value, j) => sum + value * (cofactor[k - j] ?? 0), 0));
  });
  const [first, second] = [0, degree].map((index) => tabulate(2 * degree, (k) => Number(k === index)));
  const g = [polynomials[0], polynomials[1].map((value, k) => value - (polynomials[0][k - degree] ?? 0))];
  const exact = generatorOf(toCauchyLike(toeplitzLike({ g, h: [first, second] })).matrix).compress();
  expect(exact.rank).toBe(2);
  const perturbed = (column) => mapParts(column, (value) => value * (1 + 1e-9 * random.normal()));
  const spec = { t: exact.left.nodes, s: exact.right.nodes, g: exact.g.map(perturbed), h: exact.h.map(perturbed) };
  const dense = denseCauchyLike(spec);
  const { x, b } = systemOf(dense);
  const bound = 100 * relativeError(dense.solve(b), x);
  for (const options of [{}, { method: 'gko', pivoting: 'gu' }, { method: 'gko', pivoting: 'complete' }]) {
    const result = cauchyLike(spec).solve(b, options);
    expectCertified(result, dense, b, options);
    expect(result.method).toBe('gko');
    expect(relativeError(result.x, x)).toBeLessThan(bound);
  }
});

test.each(PIVOTINGS)('a generator whose terms cancel loses no digits with %s pivoting', (pivoting) => {
  const n = 60;
  const nodes = interlacedNodes(n, createRandom(4), true);
  const e = tabulate(n, () => 1 / Math.sqrt(n));
  const near = e.map((value, k) => value + 1e-12 * (-1) ** k * value);
  // These differences are exact, so the oracle holds the matrix that the generator defines.
  const dense = denseCauchyLike({ ...nodes, g: [e.map((value, k) => value - near[k])], h: [e] });
  const matrix = cauchyLike({ ...nodes, g: [e, near], h: [e, e.map((value) => -value)] });
  const { x, b } = systemOf(dense);
  const result = matrix.solve(b, { method: 'gko', pivoting });
  expectCertified(result, dense, b);
  expect(relativeError(result.x, x)).toBeLessThan(1e-13);
});

test('x is as accurate as that of dense elimination', () => {
  for (const seed of [1, 2, 3]) {
    const [matrix, dense] = displacementCases.cauchyLike(200, createRandom(seed), true);
    const { x, b } = systemOf(dense);
    const bound = 3 * relativeError(dense.solve(b), x);
    for (const result of matrix.solveMany([b, b])) expect(relativeError(result.x, x)).toBeLessThan(bound);
  }
});

test('a redundant generator is compressed before elimination', () => {
  const random = createRandom(5);
  const spec = { ...interlacedNodes(200, random, false), ...randomColumns(200, 2, random) };
  const copies = (columns) => [...columns, ...columns, ...columns, ...columns];
  const [redundant, plain] = [{ ...spec, g: copies(spec.g), h: copies(spec.h) }, spec].map(cauchyLike);
  const dense = denseCauchyLike({ ...spec, g: spec.g.map((column) => column.map((value) => 4 * value)) });
  const { b } = systemOf(dense);
  expectCertified(redundant.solve(b, { method: 'gko', pivoting: 'gu' }), dense, b);
  // The matrix keeps its six further columns, twice over, but the factors do not.
  const excess = redundant.factor().bytes - plain.factor().bytes;
  expect(excess).toBeLessThanOrEqual(6 * 2 * 2 * 200 * 16);
});

test('a tiny term of the generator is kept where close nodes magnify it', () => {
  const n = 100;
  const random = createRandom(9);
  const [t, s] = [0.5, 0].map((offset) => tabulate(n, (k) => 10 ** ((-60 * (k + offset)) / n)));
  const [ones, nearZero] = [tabulate(n, () => 1), () => tabulate(n, (k) => (k < 80 ? 0 : random.uniform()))];
  // Rows and columns are even, and the second term is 1e-48 of the first.
  const even = (columns) => columns.map((column) => column.map((value, k) => value * Math.sqrt(s[k])));
  const spec = { t, s, g: even([ones, nearZero()]), h: even([ones, nearZero()]) };
  const dense = denseCauchyLike(spec);
  const { x, b } = systemOf(dense);
  for (const method of ['gko', 'hss']) {
    expect(cauchyLike(spec).logDet({ method }).logAbs).toBeCloseTo(dense.logDet().logAbs, 10);
    expect(relativeError(cauchyLike(spec).solve(b, { method }).x, x)).toBeLessThan(1e-12);
  }
});

test('factors are stored only within maxMemory, and give the same bits either way', () => {
  const n = 900;
  const random = createRandom(6);
  const matrix = cauchyLike({ ...interlacedNodes(n, random, true), ...randomColumns(n, 5, random, true) });
  const [stored, linear] = [{}, { maxMemory: 3e6 }].map((options) => matrix.factor(options));
  expect(stored.bytes).toBeGreaterThan(16 * n * n);
  expect(linear.bytes).toBeLessThan(3e6);
  const b = random.complex(n);
  expect(linear.solve(b)).toEqual(stored.solve(b));
  expectError(() => matrix.solve(b, { maxMemory: 1e5 }), 'ERR_TOO_LARGE', /maxMemory/);
});

test.each(PIVOTINGS)('%s pivoting fits, with its pivots, in the memory that it asks for', (pivoting) => {
  const random = createRandom(7);
  const matrix = cauchyLike({ ...interlacedNodes(300, random, true), ...randomColumns(300, 2, random, true) });
  const determinant = (maxMemory) => matrix.logDet({ method: 'gko', pivoting, maxMemory }).logAbs;
  let message = '';
  try {
    determinant(1e5);
  } catch (error) {
    message = error.message;
  }
  const needed = Number(/needs (\d+) bytes/.exec(message)[1]);
  expectError(() => determinant(needed - 1), 'ERR_TOO_LARGE', /maxMemory/);
  expect(determinant(needed)).toBeCloseTo(matrix.logDet({ method: 'dense' }).logAbs, 9);
});

test('hss keeps the small entries of x on nodes that span 60 decades', () => {
  const n = 300;
  const [t, s] = [0, 0.5].map((shift) => tabulate(n, (k) => 10 ** (60 * ((k + shift) / n - 0.5))));
  const b = createRandom(9).real(n);
  const [x, pivoted] = ['hss', 'dense'].map((method) => cauchy({ t, s }).solve(b, { method }).x);
  expect(Math.max(...x.map((value, k) => Math.abs(value / pivoted[k] - 1)))).toBeLessThan(1e-9);
});

test('pivoting in pieces has the same bits on any threads', () => {
  const spec = hardFamilies.gaussian(1800, createRandom(8));
  const dense = denseToeplitz(spec);
  const { b } = systemOf(dense);
  for (const pivoting of ['partial', 'sweet-brent', 'gu']) {
    const [alone, shared] = [1, 3].map((threads) => {
      concurrency(threads);
      return toeplitz(spec).solve(b, { ...UNREFINED, pivoting }).x;
    });
    concurrency(0);
    expect(shared).toEqual(alone);
    expect(dense.backwardError(alone, b)).toBeLessThan(pivoting === 'partial' ? 1e-11 : 1e-13);
  }
});

test('a singular matrix is refused', () => {
  const n = 70;
  const ones = tabulate(n, () => 1);
  const matrix = toeplitzLike({
    g: [ones, tabulate(n, (k) => Number(k === 0))],
    h: [tabulate(n, (k) => Number(k === 0)), ones.with(0, 0)],
  });
  expect(relativeError(matrix.toDense().data, Dense.fromEntries(n, n, () => 1).data)).toBeLessThan(1e-15);
  expectError(() => matrix.solve(createRandom(7).real(n)), 'ERR_SINGULAR');
  expect(matrix.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
});
