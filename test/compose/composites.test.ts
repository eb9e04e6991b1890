import { inspect } from 'node:util';
import * as lib from 'structsolve';
import { bandedToeplitz, dense, diagonal, kronecker, product, submatrix, sum, toeplitz } from 'structsolve';
import { describe, expect, test } from 'vitest';
import { denseBand, denseKronecker, denseMultiple, denseSubmatrix, randomBand } from '../support/composites.mjs';
import {
  checkVerbs,
  createRandom,
  Dense,
  denseProduct,
  denseSum,
  denseToeplitz,
  easyFamilies,
  expectError,
  listOf,
  relativeError,
} from '../support/index.mjs';

const random = createRandom(1);
const table = (length, entry) => new Float64Array(length).map((_, k) => entry(k));

/** Each operation on a matrix and on its dense twin at once. */
const both =
  (operation, oracle) =>
  (...parts) => [operation(...parts.map(([matrix]) => matrix)), oracle(...parts.map(([, twin]) => twin))];
const [plus, times, cross] = [both(sum, denseSum), both(product, denseProduct), both(kronecker, denseKronecker)];
const scaled = (factor, [matrix, twin]) => [product(factor, matrix), denseMultiple(factor, twin)];
const cut = ([matrix, twin], rows, columns = rows) => [
  submatrix(matrix, { rows, columns }),
  denseSubmatrix(twin, rows, columns),
];
const adjoint = ([matrix, twin]) => [matrix.adjoint(), twin.adjoint()];
const twinned = (matrix) => [matrix, new Dense(matrix.toDense())];

function leaves(n, complex) {
  const band = (shape) => {
    const spec = randomBand(random, { n, shift: 6, complex, ...shape });
    return [lib.banded(spec), denseBand(spec)];
  };
  const full = () => {
    const spec = easyFamilies.dominant(n, random, complex);
    return [toeplitz(spec), denseToeplitz(spec)];
  };
  const entries = (rows, columns) => {
    const matrix = { rows, columns, data: random.vector(rows * columns, complex) };
    return [dense(matrix), new Dense(matrix)];
  };
  const stencil = { size: n, lower: [-1], diagonal: 5, upper: [2, 1] };
  const column = table(n, (k) => 0.1 / (1 + k));
  return {
    S: full(),
    T: full(),
    D: band({ below: 0, above: 0 }),
    B: band({ below: 2 }),
    P: band({ periodic: true }),
    Q: twinned(bandedToeplitz({ ...stencil, periodic: true, entries: [[0, 0, 7]] })),
    R: twinned(bandedToeplitz(stencil)),
    K: twinned(
      lib.blockTridiagonal({
        count: n / 2,
        lower: [
          [1, 2],
          [0, 1],
        ],
        diagonal: [
          [9, 1],
          [2, 8],
        ],
        upper: [
          [0, 1],
          [3, 1],
        ],
      }),
    ),
    H: twinned(lib.hankel({ column, lastRow: column.toReversed() })),
    C: twinned(lib.circulant({ column: table(n, (k) => 0.3 ** k) })),
    difference: twinned(toeplitz({ column: table(n - 2, (k) => +!k), row: table(n, (k) => [1, -2, 1][k] ?? 0) })),
    entries,
    kept: listOf(n, (k) => k).filter((k) => k % 7 !== 2),
    n,
  };
}

const FORMS = {
  'S + T': ['toeplitz', ({ S, T }) => plus(S, T)],
  'S + a constant band': ['toeplitz', ({ S, R }) => plus(S, R)],
  'S + D': ['toeplitzPlusBand', ({ S, D }) => plus(S, D)],
  '2·(S + D) + B + T': ['toeplitzPlusBand', ({ S, T, D, B }) => plus(scaled(2, plus(S, D)), B, T)],
  'S + H': ['toeplitzPlusHankel', ({ S, H }) => plus(S, H)],
  'C + 2·C': ['circulant', ({ C }) => plus(C, scaled(2, C))],
  'R + 3·R': ['bandedToeplitz', ({ R }) => plus(R, scaled(3, R))],
  D·D: ['diagonal', ({ D }) => times(D, D)],
  'B·P + Q* + K': ['banded', ({ B, P, Q, K }) => plus(times(B, P), adjoint(Q), K)],
  'D + Δ*·Δ': ['banded', ({ D, difference }) => plus(D, times(adjoint(difference), difference))],
  'a wide band': ['banded', ({ B, difference }) => times(difference, B)],
  'a low-rank term + D': [
    'plusLowRank',
    ({ S, D, n }) =>
      plus(twinned(lib.plusLowRank(S[0], { u: [table(n, () => 0.1)], v: [table(n, (k) => 1 / (1 + k))] })), D),
  ],
  'S + P': ['sum', ({ S, P }) => plus(S, P)],
  'D·S + i·T* + D': ['sum', ({ S, T, D }) => plus(times(D, S), scaled({ re: 0, im: 1 }, adjoint(T)), D)],
  'dense + S': ['sum', ({ S, entries, n }) => plus(scaled(0.02, entries(n, n)), S)],
  '−3·D·S·D': ['product', ({ S, D }) => scaled(-3, times(D, S, D))],
  'i·(S + P)·C': ['product', ({ S, P, C }) => scaled({ re: 0, im: 1 }, times(plus(S, P), C))],
  wide·S·tall: ['product', ({ S, entries, n }) => times(entries(5, n), S, entries(n, 5))],
  'dense ⊗ S': ['kronecker', ({ S, entries }) => cross(entries(2, 2), S)],
  'three axes': ['kronecker', ({ entries }) => cross(entries(3, 3), entries(4, 4), entries(2, 2))],
  'rectangular axes': ['kronecker', ({ entries }) => cross(entries(2, 3), entries(4, 1), entries(3, 5))],
  'a principal submatrix': ['submatrix', ({ S, kept }) => cut(S, kept.toReversed())],
  'a submatrix of a band': ['submatrix', ({ B, kept }) => cut(cut(B, kept), [0, 1, 3, 4, 9])],
  'repeated rows': ['submatrix', ({ S, kept }) => cut(S, [3, 3, 0], kept)],
  'a block of S': ['toeplitz', ({ S }) => cut(S, [2, 3, 4], [5, 6, 7, 8])],
};

describe.each([false, true])('complex: %s', (complex) => {
  test.each(Object.keys(FORMS))('%s has every verb', async (name) => {
    const [kind, form] = FORMS[name];
    const [matrix, twin] = form(leaves(50, complex));
    expect(matrix.kind).toBe(kind);
    await checkVerbs(matrix, twin);
  });

  test.each([
    ['D·S + i·T* + D', 'gmres'],
    ['S + P', 'band-lu'],
    ['i·(S + P)·C', 'by-factors'],
    ['i·(S + P)·C', 'gmres'],
    ['dense ⊗ S', 'by-factors'],
    ['a principal submatrix', 'complement'],
    ['a principal submatrix', 'gmres'],
    ['a submatrix of a band', 'band-lu'],
  ])('%s by %s', async (name, method) => {
    const [matrix, twin] = FORMS[name][1](leaves(20, complex));
    await checkVerbs(matrix, twin, { method });
    const x = random.vector(matrix.rows, complex);
    const options =
      method === 'gmres' ? ['strang', 'chan', 'band', 'none'].map((preconditioner) => ({ preconditioner })) : [];
    for (const more of [...options, { accuracy: 'full' }]) {
      expect(relativeError(matrix.solve(twin.multiply(x), { method, ...more }).x, x)).toBeLessThan(1e-12);
    }
    if (method !== 'gmres') expect(matrix.logDet({ method }).logAbs).toBeCloseTo(twin.logDet().logAbs, 9);
  });
});

function expectSolves(matrix, expected, error = 1e-11) {
  const x = random.real(matrix.rows);
  const result = matrix.solve(matrix.multiply(x));
  expect(result).toMatchObject(expected);
  expect(relativeError(result.x, x)).toBeLessThan(error);
  return result;
}

describe('large composites', () => {
  const n = 20_000;
  const covariance = toeplitz({ column: table(n, (k) => Math.exp(-k / 50) + (k ? 0 : 0.05)) });

  test('two-sided fractional diffusion takes few steps, and has no determinant', () => {
    const weights = [1];
    for (let k = 1; k <= n; k++) weights.push(weights[k - 1] * (1 - 2.8 / k));
    const G = toeplitz({
      column: table(n, (k) => -weights[k + 1]),
      row: table(n, (k) => (k < 2 ? -weights[1 - k] : 0)),
    });
    const [left, right] = [(t) => 1 + t, (t) => 2 - t].map((f) => diagonal(table(n, (k) => 1e3 * f(k / n) ** 1.8)));
    const A = sum(diagonal(table(n, () => 1)), product(left, G), product(right, G.transpose()));
    expect(expectSolves(A, { method: 'gmres' }, 1e-10).iterations).toBeLessThan(40);
    expectError(() => A.logDet(), 'ERR_TOO_LARGE', /no fast method.*method: 'dense'/);
  });

  test('a covariance in units that vary by 10¹² is as easy as one in even units', () => {
    const sizes = table(n, () => 10 ** (12 * random.uniform() - 6));
    const D = diagonal(sizes);
    const noise = diagonal(sizes.map((size) => size * size * (1 + random.uniform())));
    const even = random.real(n);
    for (const [A, method] of [
      [product(D, covariance, D), 'by-factors'],
      [sum(product(D, covariance, D), noise), 'pcg'],
    ]) {
      const result = A.solve(A.multiply(even.map((value, k) => value / sizes[k])));
      expect(result.method).toBe(method);
      expect(result.iterations ?? 0).toBeLessThan(60);
      expect(
        relativeError(
          result.x.map((value, k) => value * sizes[k]),
          even,
        ),
      ).toBeLessThan(1e-11);
    }
  });

  test.each([
    [1000, 'complement'],
    [3, 'pcg'],
  ])('a covariance without one sample in %i goes by %s', (every, method) => {
    const kept = listOf(n, (k) => k).filter(() => random.uniform() > 1 / every);
    expectSolves(submatrix(covariance, { rows: kept, columns: kept }), { method }, 1e-10);
  });

  test('the determinant of a Markov covariance with gaps', () => {
    const kept = listOf(n, (k) => k).filter((k) => k % 400 !== 7);
    const A = submatrix(toeplitz({ column: table(n, (k) => 0.9 ** k) }), { rows: kept, columns: kept });
    const exact = kept.slice(1).reduce((total, k, before) => total + Math.log(1 - 0.81 ** (k - kept[before])), 0);
    expect(A.logDet().logAbs).toBeCloseTo(exact, 6);
  });

  test('a Kronecker product goes axis by axis, and a Kronecker sum of bands has a determinant', () => {
    const [long, short] = [700, 30].map((size) => toeplitz({ column: table(size, (k) => 0.5 ** k) }));
    expectSolves(kronecker(long, short), { method: 'by-factors' });
    expect(kronecker(long, short).logDet().logAbs).toBeCloseTo((30 * 699 + 700 * 29) * Math.log(0.75), 7);
    const side = 90;
    const [T, I] = [
      bandedToeplitz({ size: side, lower: [-1], diagonal: 2, upper: [-1] }),
      diagonal(table(side, () => 1)),
    ];
    const poisson = sum(kronecker(T, I), kronecker(I, T));
    expectSolves(poisson, {}, 1e-10);
    const values = table(side, (k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (side + 1)));
    const exact = values.reduce((total, a) => values.reduce((inner, b) => inner + Math.log(a + b), total), 0);
    expect(poisson.logDet().logAbs).toBeCloseTo(exact, 7);
  });
});

test('parts that cancel cost no accuracy', async () => {
  const n = 40;
  const [large, small] = [table(n, () => 2 ** 30 * random.integer(9)), table(n, (k) => (k ? random.integer(3) : 90))];
  const T = toeplitz({ column: large.map((value, k) => value + small[k]) });
  const minus = dense(toeplitz({ column: large.map((value) => -value) }).toDense());
  await checkVerbs(sum(T, minus), denseToeplitz({ column: small, row: small }));
  const even = listOf(n / 2, (k) => 2 * k);
  const mixed = small.map((value, k) => (k % 2 ? large[k] : value));
  await checkVerbs(...cut([toeplitz({ column: mixed }), denseToeplitz({ column: mixed, row: mixed })], even));
});

test.each([6, 400])('an unknown in tiny units is flagged when b has lost it, and only then, at n = %i', (n) => {
  const T = toeplitz({ column: table(n, (k) => 0.5 ** k) });
  const x = random.real(n);
  const solve = (A, wanted) => A.solve(A.multiply(wanted), { onSingular: 'return' });
  for (const unit of [1e-8, 1e-20]) {
    const units = table(n, (k) => (k === 3 ? unit : 1));
    const D = diagonal(units);
    const all = listOf(n, (k) => n - 1 - k);
    for (const A of [product(T, D), sum(product(T, D), D), submatrix(product(T, D), { rows: all })]) {
      const small = solve(A, x);
      expect(small.singular).toBeUndefined();
      if (unit < 1e-16) expect(small.inaccurate).toBe(true);
      else expect([small.inaccurate, relativeError(small.x, x) < 1e-6]).toEqual([undefined, true]);
      const inOwnUnits = x.map((value, k) => value / units[k]);
      const large = solve(A, inOwnUnits);
      expect(large.inaccurate).toBeUndefined();
      expect(relativeError(large.x, inOwnUnits)).toBeLessThan(1e-12);
    }
    const tall = submatrix(product(T, D), { rows: [...all, 1, 2] });
    const minimise = (wanted) => tall.leastSquares(tall.multiply(wanted), { onSingular: 'return' });
    expect(minimise(x).inaccurate).toBe(unit < 1e-16 || undefined);
    expect(minimise(x.map((value, k) => value / units[k])).inaccurate).toBeUndefined();
    // Here b keeps every unknown in an entry of its own.
    expect(solve(D, x).inaccurate).toBeUndefined();
  }
});

test.each([30, 60, 200])('a block at distance %i from the diagonal of a decaying kernel keeps its digits', (far) => {
  const column = table(300, (k) => Math.exp(-k) * (2 + Math.sin(k * k)));
  const A = submatrix(toeplitz({ column }), { rows: [0, 2], columns: [far, far + 3] });
  const [a, b, c, d] = [0, 3, -2, 1].map((lag) => column[far + lag]);
  expect(relativeError(A.toDense().data, [a, b, c, d])).toBeLessThan(1e-15);
  expect(relativeError(A.adjoint().multiply([1, 2]), [a + 2 * c, b + 2 * d])).toBeLessThan(1e-15);
  expect(relativeError(A.solve([a + b, c + d]).x, [1, 1])).toBeLessThan(1e-12);
});

test('singular composites are said to be', () => {
  const [T, hole] = [toeplitz({ column: table(300, (k) => 0.5 ** k) }), diagonal(table(300, (k) => +(k !== 5)))];
  const twice = [0, ...listOf(299, (k) => k)];
  for (const A of [
    product(hole, T),
    product(0, T, T),
    kronecker(
      dense([
        [1, 2],
        [2, 4],
      ]),
      T,
    ),
    submatrix(T, { rows: twice }),
  ]) {
    expectError(() => A.solve(random.real(A.rows)), 'ERR_SINGULAR');
    expect(A.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
  }
  const swap = dense([
    [0, 1, 0],
    [1, 0, 0],
    [0, 0, 0],
  ]);
  expect([...submatrix(swap, { rows: [0, 1], columns: [0, 1] }).solve([1, 2]).x]).toEqual([2, 1]);
});

test('empty parts', () => {
  const [tall, wide] = [
    [2, 0],
    [0, 2],
  ].map(([rows, columns]) => dense({ rows, columns, data: [] }));
  expect([...product(tall, wide).multiply([1, 2])]).toEqual([0, 0]);
  expect([...sum(product(tall, wide), diagonal([2, 4])).solve([2, 4]).x]).toEqual([1, 1]);
  for (const A of [product(wide, tall), kronecker(wide, tall), submatrix(diagonal([1]), { rows: [], columns: [] })]) {
    expect([A.solve([]).x.length, A.logDet().logAbs]).toEqual([0, 0]);
  }
});

test('console.log shows the expression', () => {
  const { S, P, D } = leaves(20, false);
  const A = sum(product(2, D[0], sum(S[0], P[0])), S[0]);
  expect(inspect(A)).toBe('sum 20×20 real { 2·diagonal·(toeplitz + banded) + toeplitz }');
});

test('bad input is named', () => {
  const [two, three] = [diagonal([1, 2]), toeplitz({ column: [3, 2, 1] })];
  expectError(
    () => sum(two, two, three),
    'ERR_SHAPE',
    /matrices\[0\] \(diagonal, 2×2\) and matrices\[2\] \(toeplitz, 3×3\)/,
  );
  expectError(
    () => product(two, 3, three),
    'ERR_SHAPE',
    /factors\[0\] \(diagonal, 2×2\).*factors\[2\] \(toeplitz, 3×3\)/,
  );
  expectError(() => sum(two, 1), 'ERR_INVALID_ARGUMENT', /matrices\[1\]/);
  for (const empty of [sum, kronecker, () => product(2)])
    expectError(empty, 'ERR_INVALID_ARGUMENT', /at least one matrix/);
  expectError(() => product(Number.NaN, two), 'ERR_NOT_FINITE', /factors\[0\]/);
  expectError(() => product(1e200, 1e200, two), 'ERR_OVERFLOW');
  expectError(
    () => submatrix(three, { columns: [0, 3] }),
    'ERR_SHAPE',
    /columns\[1\] is 3, but the matrix has 3 columns/,
  );
  expectError(() => submatrix(three, { rows: [0.5] }), 'ERR_INVALID_ARGUMENT', /rows\[0\]/);
  expectError(() => kronecker(...listOf(31, () => two)), 'ERR_TOO_LARGE', /Kronecker/);
});

test('tiny factors do not underflow on the way', () => {
  const [tiny, huge] = [2 ** -700, 2 ** 700].map((size) => diagonal([size, 2 * size, 3 * size]));
  expect(product(tiny, tiny, huge).multiply([1, 1, 1])).toEqual(Float64Array.of(1, 8, 27).map((v) => v * 2 ** -700));
  const stencil = bandedToeplitz({ size: 3, lower: [], diagonal: 2 ** -700, upper: [] });
  for (const [A, det] of [
    [tiny, 6],
    [stencil, 1],
    [toeplitz({ column: [2 ** -699, 2 ** -700, 0] }), 4],
  ]) {
    expect(product(2 ** -700, A).logDet().logAbs).toBeCloseTo(Math.log(det) - 4200 * Math.LN2, 9);
  }
  const uneven = diagonal([1, 2 ** -700]);
  expect(product(uneven, uneven).logDet().logAbs).toBeCloseTo(-1400 * Math.LN2, 9);
  expect(product(2 ** -700, uneven).logDet().logAbs).toBeCloseTo(-2100 * Math.LN2, 9);
  expect(product(diagonal([1, 0]), diagonal([2, 3])).kind).toBe('diagonal');
  expectError(() => product(2 ** -700, 2 ** -700, huge), 'ERR_OVERFLOW', /scale a matrix by one of them first/);
  expect(product(2 ** -700, product(2 ** -700, huge)).toDense()).toEqual(tiny.toDense());
});

test('nesting has a limit, up to which everything works', () => {
  const T = toeplitz({ column: [1, 0.1, 0.01] });
  const nested = (rounds) => listOf(rounds, () => 0).reduce((A) => sum(product(A, T), T), T);
  expectSolves(lib.fromJSON(JSON.stringify(nested(8))), {});
  expectError(() => nested(9), 'ERR_TOO_LARGE', /16 levels/);
  expectError(() => listOf(40, () => 0).reduce((A) => product(A, A), T), 'ERR_TOO_LARGE', /256 matrices/);
});
