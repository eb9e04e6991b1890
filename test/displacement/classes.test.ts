import {
  cauchy,
  cauchyLike,
  chebyshevVandermonde,
  concurrency,
  displacementMatrix,
  hankel,
  hankelLike,
  toeplitz,
  toeplitzLike,
  toeplitzPlusHankel,
  toeplitzPlusHankelLike,
  vandermonde,
  vandermondeLike,
} from 'structsolve';
import { describe, expect, test } from 'vitest';

import {
  denseCauchyLike,
  denseChebyshevVandermonde,
  denseDisplacement,
  denseOuter,
  denseVandermonde,
  displacementCases,
  interlacedNodes,
  onCircle,
  randomColumns,
} from '../support/displacement.mjs';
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
  tabulate,
} from '../support/index.mjs';
import { leastSquaresError } from '../support/least-squares.mjs';

const { toeplitz: _toeplitz, hankel: _hankel, ...cases } = displacementCases;

function expectSolves(matrix, dense, options, seed = 5) {
  const b = dense.multiply(createRandom(seed).vector(dense.columns, dense.isComplex));
  const result = matrix.solve(b, options);
  expectCertified(result, dense, b, options);
  return result;
}

function expectEquation(dense, spec) {
  expect(distance(denseDisplacement(dense, spec).data, denseOuter(spec).data)).toBeLessThan(1e-14 * norm(dense.data));
}

describe.each([false, true])('complex: %s', (complex) => {
  describe.each(Object.keys(cases))('%s', (kind) => {
    const sizeFor = (n) => (kind === 'vandermonde' && !complex ? Math.min(n, 11) : n);

    test.each([1, 2, 7, 53])('has every verb at n = %i', async (n) => {
      const [matrix, dense] = cases[kind](sizeFor(n), createRandom(n), complex);
      expect(matrix.kind).toBe(kind);
      await checkVerbs(matrix, dense);
    });

    test('gko gives solutions and determinants at every tail length', () => {
      for (const n of [1, 2, 3, 4, 5, 6, 7, 8, 9, 31, 32, 33].map(sizeFor)) {
        const [matrix, dense] = cases[kind](n, createRandom(n), complex);
        const methods = kind === 'cauchy' || kind === 'vandermonde' ? ['gko', 'bjorck-pereyra'] : ['gko'];
        for (const method of methods) {
          expect(expectSolves(matrix, dense, { method }).refinements).toBeLessThanOrEqual(1);
          expectSolves(matrix.adjoint(), dense.adjoint(), { method });
          const [actual, expected] = [matrix.logDet({ method }), dense.logDet()];
          expect(actual.logAbs).toBeCloseTo(expected.logAbs, 8);
          expect(actual.sign.re ?? actual.sign).toBeCloseTo(expected.sign.re ?? expected.sign, 8);
          expect(actual.sign.im ?? 0).toBeCloseTo(expected.sign.im ?? 0, 8);
        }
      }
    });

    test('solves damped least squares', () => {
      const random = createRandom(12);
      const [matrix, dense] = cases[kind](sizeFor(20), random, complex);
      const b = random.vector(dense.rows, complex);
      expect(leastSquaresError(dense, matrix.leastSquares(b, { damping: 0.1 }).x, b, 0.1)).toBeLessThan(3e-14);
    });

    test('may be empty', () => {
      const [matrix] = cases[kind](0, createRandom(1), false);
      expect(matrix.solve([]).x).toHaveLength(0);
      expect(matrix.multiply([])).toHaveLength(0);
    });
  });

  const shift = (wrap, more) => ({ type: 'shift', wrap, ...more });
  const tridiagonal = (first, last) => ({ type: 'tridiagonal', first, last });
  const nodes = (n) => ({
    type: 'diagonal',
    nodes: complex ? onCircle(n, (k) => (k + 0.3) / n) : tabulate(n, (k) => 2.1 * Math.cos(k + 0.5)),
  });

  test.each([
    ['two shifts', () => [shift(-1), shift(1)]],
    ['shifts with other corners', () => [shift(0.5), shift(-3)]],
    ['shifts that go up', () => [shift(1, { transposed: true }), shift(2, { transposed: true })]],
    ['shifts in opposite directions', () => [shift(-1, { transposed: true }), shift(1)]],
    ['shifts by blocks', () => [shift(1, { step: 3 }), shift(-1, { step: 3, transposed: true })]],
    ['shifts by unequal steps', () => [shift(1, { step: 3 }), shift(-2)]],
    ['tridiagonal operators', () => [tridiagonal(-1, -1), tridiagonal(1, -1)]],
    ['other tridiagonal operators', () => [tridiagonal(-1, 1), tridiagonal(-1, -1)]],
    ['a shift and a tridiagonal operator', () => [shift(-2), tridiagonal(1, 1)]],
    ['nodes and a tridiagonal operator', (n) => [nodes(n), tridiagonal(-1, 1)]],
    ['a periodic operator and nodes', (n) => [{ type: 'periodic', wrap: -2, transposed: true }, nodes(n)]],
  ])('%s define a matrix', async (_, operators) => {
    for (const n of [6, 9, 12, 15]) {
      const [left, right] = operators(n);
      const spec = { left, right, ...randomColumns(n, 4, createRandom(n), complex) };
      const matrix = displacementMatrix(spec);
      const dense = new Dense(matrix.toDense());
      expectEquation(dense, spec);
      await checkVerbs(matrix, dense, { method: 'gko' });
    }
  });

  test.each([
    [hankelLike, () => [shift(1), shift(-1, { transposed: true })]],
    [toeplitzPlusHankelLike, () => [tridiagonal(1, 1), tridiagonal(1, -1)]],
    [vandermondeLike, (n) => [nodes(n), shift(2)]],
  ])('%o meets its equation and has every verb', async (build, operators) => {
    const n = build === vandermondeLike && !complex ? 10 : 51;
    const [left, right] = operators(n);
    const columns = randomColumns(n, 3, createRandom(2), complex);
    const matrix = build(left.nodes ? { nodes: left.nodes, ...columns } : columns);
    const dense = new Dense(matrix.toDense());
    expectEquation(dense, { left, right, ...columns });
    await checkVerbs(matrix, dense);
  });

  test.each(['hss', 'block-lu'])('%s solves a Toeplitz-like system', (method) => {
    const random = createRandom(3);
    const { g, h } = randomColumns(300, 2, random, complex);
    const decaying = (v) => mapParts(v, (value, k) => (k === 0 ? 3 : Math.tanh(value) / (1 + k) ** 2));
    const matrix = toeplitzLike({ g: g.map(decaying), h: h.map(decaying) });
    expectSolves(matrix, new Dense(matrix.toDense()), { method });
  });

  test.each([
    [shift(1), shift(-1, { transposed: true })],
    [shift(-1, { transposed: true }), shift(1)],
    [shift(2), shift(1)],
  ])('hss serves the shifts %o and %o', (left, right) => {
    const matrix = displacementMatrix({ left, right, ...randomColumns(202, 2, createRandom(4), complex) });
    expect(expectSolves(matrix, new Dense(matrix.toDense()), { method: 'hss' }).refinements).toBeLessThanOrEqual(1);
  });

  test('Cauchy-like and Toeplitz-plus-Hankel matrices may be rectangular', async () => {
    const random = createRandom(6);
    const [{ t }, { s }] = [interlacedNodes(13, random, complex), interlacedNodes(6, random, complex)];
    const spec = { t, s, g: randomColumns(13, 2, random, complex).g, h: randomColumns(6, 2, random, complex).h };
    await checkVerbs(cauchyLike(spec), denseCauchyLike(spec));
    const sum = toeplitzPlusHankel(
      toeplitz({ column: [1, 2, 3], row: [1, 4] }),
      hankel({ column: [1, 0, 5], lastRow: [5, 7] }),
    );
    await checkVerbs(sum, new Dense({ rows: 3, columns: 2, data: [2, 4, 2, 6, 8, 9] }));
  });
});

describe('totally positive data', () => {
  const choose = (n, k) => (k === 0n ? 1n : (choose(n - 1n, k - 1n) * n) / k);
  const worstRatio = (x, exact) => Math.max(...Array.from(x, (value, k) => Math.abs(value / exact[k] - 1)));
  const shuffle = (list) => list.map((_, k) => list[(7 * k + 3) % list.length]);

  test.each([1, -1])('gives every entry of a Hilbert inverse, with the nodes shuffled and of sign %i', (sign) => {
    const n = 30;
    const exact = tabulate(n, (k) => {
      const [i, size] = [BigInt(k + 1), BigInt(n)];
      return sign * (-1) ** k * Number(i * choose(size + i - 1n, size - 1n) * choose(size, i));
    });
    const matrix = cauchy({
      t: shuffle(tabulate(n, (k) => sign * (k + 1))),
      s: shuffle(tabulate(n, (k) => -sign * k)),
    });
    for (const system of [matrix, matrix.adjoint()]) {
      const { x, method } = system.solve(shuffle(tabulate(n, (k) => Number(k === 0))));
      expect(method).toBe('bjorck-pereyra');
      expect(worstRatio(x, shuffle(exact))).toBeLessThan(1e-14);
    }
  });

  test('gives the determinant of a Hilbert matrix far beyond the range of doubles', () => {
    const n = 300;
    const logFactorial = (k) => tabulate(k, (j) => Math.log(j + 1)).reduce((sum, value) => sum + value, 0);
    const logSuper = (m) => tabulate(m, logFactorial).reduce((sum, value) => sum + value, 0);
    const { sign, logAbs } = cauchy({ t: tabulate(n, (k) => k + 1), s: tabulate(n, (k) => -k) }).logDet();
    expect(sign).toBe(1);
    expect(logAbs / (4 * logSuper(n) - logSuper(2 * n))).toBeCloseTo(1, 12);
  });

  test('gives the determinant of a Vandermonde matrix whose gaps are subnormal', () => {
    const { sign, logAbs } = vandermonde({ nodes: tabulate(4, (k) => 2 ** -1000 * (1 + k * 2 ** -40)) }).logDet();
    expect(sign).toBe(1);
    expect(logAbs).toBeCloseTo(Math.log(12) - 6 * 1040 * Math.LN2, 10);
  });

  test('gives every entry of a Vandermonde inverse', () => {
    const n = 25;
    const V = vandermonde({ nodes: shuffle(tabulate(n, (k) => k + 1)) });
    // Lagrange's polynomial for the node 1, and the values of all of them at 0.
    let [product, divisor] = [[1n], 1n];
    for (let node = 2n; node <= n; node++) {
      product = [...product, 0n].map((value, k) => (product[k - 1] ?? 0n) - node * value);
      divisor *= 1n - node;
    }
    const first = tabulate(n, (k) => Number(k === 0));
    const coefficients = product.map((value) => Number(value) / Number(divisor));
    expect(worstRatio(V.solve(shuffle(first)).x, coefficients)).toBeLessThan(1e-14);
    const weights = tabulate(n, (k) => (-1) ** k * Number(choose(BigInt(n), BigInt(k + 1))));
    expect(worstRatio(V.adjoint().solve(first).x, shuffle(weights))).toBeLessThan(1e-14);
  });
});

describe('ordinary input', () => {
  test.each(['bjorck-pereyra', 'gko'])(
    '%s takes a zero node, roots of unity and nodes that block a corner',
    (method) => {
      for (const nodes of [
        [0, 1, -1, 0.5, -0.5],
        onCircle(64, (k) => k / 64),
        [2 ** (1 / 3), -(2 ** (1 / 3)), 0],
        [2],
      ]) {
        expectSolves(vandermonde({ nodes }), denseVandermonde(nodes), { method });
      }
    },
  );

  test.each([
    ['Gauss', (k, n) => (k + 0.5) / n],
    ['Lobatto', (k, n) => k / (n - 1)],
  ])("Chebyshev-Vandermonde takes %s's nodes", (_, place) => {
    const nodes = tabulate(41, (k) => Math.cos(Math.PI * place(k, 41)));
    expectSolves(chebyshevVandermonde({ nodes }), denseChebyshevVandermonde(nodes), { method: 'gko' });
  });

  test('Chebyshev polynomials of high degree are accurate near the ends', () => {
    const [n, angle] = [1500, 2 * Math.asin(Math.sqrt(2 ** -23))];
    const nodes = tabulate(n, (k) => [1 - 2 ** -22, 2 ** -22 - 1][k] ?? k / n);
    const values = chebyshevVandermonde({ nodes }).multiply(tabulate(n, (j) => Number(j === n - 1)));
    expect(
      relativeError(
        values.slice(0, 2),
        [1, -1].map((sign) => sign * Math.cos((n - 1) * angle)),
      ),
    ).toBeLessThan(1e-14);
  });

  test.each([0, 1e-16, 1e-12, 1e-8])('nodes may repeat as often as the rank, with jitter %d', (jitter) => {
    const random = createRandom(8);
    const [t, s] = [0.5, 0].map((offset) => onCircle(100, (k) => ((k % 20) + offset) / 20 + jitter * random.normal()));
    const spec = { t, s, ...randomColumns(100, 5, random, true) };
    expectSolves(cauchyLike(spec), denseCauchyLike(spec), { method: 'gko' });
  });

  test.each([1e-300, 1e300])('data may be as large or small as %d', (factor) => {
    const random = createRandom(9);
    const spec = { ...interlacedNodes(40, random, false), ...randomColumns(40, 2, random) };
    const b = random.real(40);
    const large = (v) => v.map((value) => value * 2 ** Math.round(Math.log2(factor)));
    const { x } = cauchyLike({ t: large(spec.t), s: large(spec.s), g: spec.g.map(large), h: spec.h }).solve(b);
    expect(x).toEqual(cauchyLike(spec).solve(b).x);
    const { g, h } = spec;
    expect(toeplitzLike({ g: g.map(large), h }).solve(large(b)).x).toEqual(toeplitzLike({ g, h }).solve(b).x);
  });

  test('Toeplitz and Hankel parts that cancel lose no digits', async () => {
    const n = 30;
    const random = createRandom(10);
    const [t, h] = [n, 2 * n - 1].map((length) => tabulate(length, () => random.integer(100)));
    const common = (k) => (k % 2 === 0 ? 1e12 : 3e11);
    const entries = h.map((value, k) => value - common(k));
    const H = hankel({ column: entries.slice(0, n), lastRow: entries.slice(n - 1) });
    const sum = toeplitzPlusHankel(toeplitz({ column: t.map((value, k) => value + common(k)) }), H);
    await checkVerbs(
      sum,
      Dense.fromEntries(n, n, (i, j) => t[Math.abs(i - j)] + h[i + j]),
    );
  });

  test('the bits do not depend on the threads', () => {
    const random = createRandom(11);
    const nodes = interlacedNodes(900, random, true);
    const [spec, b] = [{ ...nodes, ...randomColumns(900, 2, random, true) }, random.complex(900)];
    const results = [1, 3].map((threads) => {
      concurrency(threads);
      return [cauchyLike(spec).solve(b), vandermonde({ nodes: nodes.t }).adjoint().solve(b)];
    });
    concurrency(0);
    expect(results[1]).toEqual(results[0]);
  });
});

describe('bad input', () => {
  const ones = [1, 1, 1];
  const columns = { g: [ones], h: [ones] };
  const shift = { type: 'shift', wrap: 1 };
  const general = (left, right) => () => displacementMatrix({ left, right, ...columns });
  const square = toeplitz({ column: [1, 2] });
  const repeated = { t: [5, 6, 7], s: [1, 1, 1], g: [ones, [1, 2, 4]], h: [ones, [3, 1, 2]] };

  test.each([
    [() => cauchy({ t: [1, 2], s: [3, 1] }), 'ERR_INVALID_ARGUMENT', /t\[0\] and s\[1\] are equal/],
    [() => cauchy({ t: [1, 1e-200], s: [0, 2] }), 'ERR_INVALID_ARGUMENT', /t\[1\] and s\[0\] are too close/],
    [() => cauchy({ t: [1, Number.NaN], s: [3, 4] }), 'ERR_NOT_FINITE', /t\[1\]/],
    [() => cauchy({ t: [1, 2, 1], s: [3, 4, 5] }).solve(ones), 'ERR_SINGULAR', /t\[0\] and t\[2\] are equal/],
    [() => vandermonde({ nodes: [1, 2, 2] }).solve(ones), 'ERR_SINGULAR', /nodes\[1\] and nodes\[2\]/],
    [() => vandermonde({ nodes: [1, 1e200, 2] }), 'ERR_OVERFLOW', /nodes\[1\]/],
    [() => chebyshevVandermonde({ nodes: [0, 0, 1] }).factor(), 'ERR_SINGULAR', /nodes\[0\] and nodes\[1\]/],
    [() => cauchyLike(repeated).solve(ones), 'ERR_SINGULAR', /s\[0\], s\[1\] and s\[2\] are equal, and rank 2/],
    [() => cauchyLike({ ...repeated, h: [ones] }), 'ERR_SHAPE', /g\[1\] has no partner/],
    [() => cauchyLike({ ...repeated, h: [ones, [1]] }), 'ERR_SHAPE', /h\[1\] must have 3 entries/],
    [() => toeplitzLike({ g: [], h: [] }), 'ERR_SHAPE', /at least one column/],
    [() => toeplitzLike({ g: [ones], h: [[1, 2]] }), 'ERR_SHAPE', /h\[0\] must have 3 entries/],
    [() => toeplitzLike({ g: ones, h: ones }), 'ERR_INVALID_ARGUMENT', /g\[0\] must be a vector/],
    [
      () => vandermondeLike({ nodes: [0, -1, 2], wrap: -1, ...columns }),
      'ERR_INVALID_ARGUMENT',
      /nodes\[1\] is an eigenvalue/,
    ],
    [general(shift, shift), 'ERR_INVALID_ARGUMENT', /share an eigenvalue/],
    [general(shift, { type: 'shift', wrap: 0 }), 'ERR_INVALID_ARGUMENT', /right.wrap/],
    [general({ ...shift, step: 2 }, shift), 'ERR_INVALID_ARGUMENT', /left.step must be a divisor/],
    [general({ type: 'tridiagonal', first: 0, last: 1 }, shift), 'ERR_INVALID_ARGUMENT', /left.first/],
    [general('shift', shift), 'ERR_INVALID_ARGUMENT', /left must be an operator/],
    [() => toeplitzPlusHankel(square, square), 'ERR_INVALID_ARGUMENT', /H must be built by hankel/],
    [() => toeplitzPlusHankel(square, hankel({ column: [1], lastRow: [1] })), 'ERR_SHAPE', /H must be 2×2/],
    [() => cauchy({ t: [1], s: [2] }).solve([1], { pivoting: 'rook' }), 'ERR_INVALID_ARGUMENT', /pivoting/],
  ])('case %# is refused', (action, code, message) => expectError(action, code, message));

  test('a solution beyond the range of doubles is refused', () => {
    const hilbert = cauchy({ t: tabulate(500, (k) => k + 1), s: tabulate(500, (k) => -k) });
    expectError(() => hilbert.solve(createRandom(1).real(500)), 'ERR_OVERFLOW', /damping/);
  });

  test('a repeated node gives a zero determinant, and an answer on request', () => {
    const V = vandermonde({ nodes: [1, 2, 2] });
    expect(V.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
    expect(V.solve([1, 2, 3], { onSingular: 'return' }).singular).toBe(true);
  });
});
