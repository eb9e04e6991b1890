import { blockToeplitz, concurrency } from 'structsolve';
import { describe, expect, test } from 'vitest';

import { denseBlockToeplitz, dominantBlocks, randomBlocks, tabulateBlock } from '../support/blocks.mjs';
import {
  checkVerbs,
  createRandom,
  distance,
  expectCertified,
  expectError,
  norm,
  relativeError,
} from '../support/index.mjs';

const FIELDS = [
  ['real', false],
  ['complex', true],
];
const zeroFirst = (offset) => (offset === 0 ? 0 : 1);
const verbsOf = (spec, options) => checkVerbs(blockToeplitz(spec), denseBlockToeplitz(spec), options);

/** Refinement would hide a wrong recursion, so a well-conditioned system must need none at a loose tolerance. */
function expectDirectSolve(spec, method, random) {
  const T = blockToeplitz(spec);
  const x = random.vector(T.columns, T.field === 'complex');
  const result = T.solve(T.multiply(x), { method, tolerance: 1e-11 });
  expect([result.method, result.refinements], `${T.rows} rows`).toEqual([method, 0]);
  expect(relativeError(result.x, x)).toBeLessThan(1e-9);
}

describe.each(FIELDS)('%s blocks', (_, complex) => {
  const random = createRandom(complex ? 2 : 1);

  test.each([
    [1, 1],
    [4, 1],
    [2, 2],
    [1, 53],
    [3, 19],
    [7, 10],
    [
      [2, 3],
      [21, 14],
    ],
    [
      [3, 2],
      [18, 27],
    ],
    [
      [3, 2],
      [5, 4],
    ],
    [
      [1, 4],
      [3, 9],
    ],
  ])('every verb, size %j, count %j', (size, count) => verbsOf(randomBlocks(random, { size, count, complex })));

  test('every verb, Hermitian and indefinite', () =>
    verbsOf(randomBlocks(random, { size: 3, count: 18, complex, hermitian: true })));

  test.each(['levinson', 'doubling', 'gko', 'hss', 'inversion-formula', 'gmres', 'look-ahead', 'embedding', 'dense'])(
    'every verb by %s',
    (method) => verbsOf(dominantBlocks(random, { size: 3, count: 11, complex }), { method }),
  );

  test.each(['schur', 'pcg'])('every verb by %s', (method) =>
    verbsOf(dominantBlocks(random, { size: 3, count: 11, complex, hermitian: true }), { method }),
  );

  test.each([1, -1])('every verb when triangular on side %i', (side) => {
    const weight = (offset) => (side * offset < 0 ? 0 : 1 / (1 + Math.abs(offset)));
    return verbsOf(randomBlocks(random, { size: 3, count: 9, complex, weight, shift: -6 }), { method: 'triangular' });
  });

  test.each([
    [2, [150, 107]],
    [
      [5, 2],
      [64, 65],
    ],
    [
      [3, 6],
      [40, 90],
    ],
  ])('products by transforms, size %j, count %j', (size, count) => {
    const spec = randomBlocks(random, { size, count, complex });
    const [T, dense] = [blockToeplitz(spec), denseBlockToeplitz(spec)];
    for (const [matrix, oracle] of [
      [T, dense],
      [T.adjoint(), dense.adjoint()],
    ]) {
      const x = random.vector(matrix.columns, complex);
      expect(relativeError(matrix.multiply(x), oracle.multiply(x))).toBeLessThan(1e-14);
    }
  });

  test.each(['levinson', 'doubling', 'schur', 'triangular'])('%s needs no refinement at any size', (method) => {
    const long = [
      [1, 700],
      [2, 65],
      [2, 66],
      [2, 129],
      [3, 200],
      [4, 131],
      [5, 140],
      [9, 70],
      [17, 7],
    ];
    const short = [1, 2, 3, 4, 5, 6, 7, 8].flatMap((size) => [1, 2, 3, 10].map((count) => [size, count]));
    const triangle = method === 'triangular' ? { weight: (offset) => (offset < 0 ? 0 : 1 / (1 + offset)) } : {};
    for (const [size, count] of [...short, ...long]) {
      for (const hermitian of { schur: [true], triangular: [false] }[method] ?? [true, false]) {
        expectDirectSolve(dominantBlocks(random, { size, count, complex, hermitian, ...triangle }), method, random);
      }
    }
  });

  test('the recursions agree on a large determinant', () => {
    const T = blockToeplitz(dominantBlocks(random, { size: 3, count: 150, complex, hermitian: true }));
    const { logAbs } = T.logDet({ method: 'dense' });
    for (const method of ['levinson', 'doubling', 'schur', 'gko']) {
      expect(T.logDet({ method }).logAbs, method).toBeCloseTo(logAbs, 9);
    }
  });

  test.each([
    [
      [2, 3],
      [3, 2],
    ],
    [
      [2, 1],
      [3, 6],
    ],
    [
      [3, 2],
      [6, 9],
    ],
    [
      [1, 3],
      [6, 2],
    ],
  ])('pivoting keeps the sign of the determinant, size %j, count %j', (size, count) =>
    verbsOf(randomBlocks(random, { size, count, complex }), { method: 'gko' }),
  );

  test('a singular first block goes to the pivoted methods', () => {
    const spec = randomBlocks(random, { size: 2, count: 140, complex, weight: zeroFirst });
    const [T, dense] = [blockToeplitz(spec), denseBlockToeplitz(spec)];
    const sides = Array.from({ length: 17 }, () => T.multiply(random.vector(280, complex)));
    expectCertified(T.solve(sides[0]), dense, sides[0], { method: 'gko' });
    expectCertified(T.solveMany(sides)[16], dense, sides[16], { method: 'inversion-formula' });
    for (const method of ['levinson', 'doubling']) {
      expectError(() => T.solve(sides[0], { method }), 'ERR_BREAKDOWN', /1×1 blocks.*'gko'/);
    }
  });

  test('the preconditioner makes the iterations few', () => {
    for (const [method, hermitian] of [
      ['pcg', true],
      ['gmres', false],
    ]) {
      const weight = (offset) => 0.8 ** Math.abs(offset);
      const T = blockToeplitz(randomBlocks(random, { size: 2, count: 500, complex, hermitian, weight, shift: 14 }));
      const b = T.multiply(random.vector(1000, complex));
      const [fast, plain] = ['chan', 'none'].map((preconditioner) => T.solve(b, { method, preconditioner }));
      expect(fast.iterations).toBeLessThan(0.7 * plain.iterations);
    }
  });
});

describe('hard matrices', () => {
  const random = createRandom(3);
  const mixed = (count, covariance) => ({
    column: Array.from({ length: count }, (_, k) => tabulateBlock(3, 3, (i, j) => (i === j ? 1 : 0.4) * covariance(k))),
  });
  const families = {
    'a Gaussian covariance': (count) => mixed(count, (k) => 0.91 ** (k * k)),
    'a tiny first block': (count) => randomBlocks(random, { size: 3, count, weight: (d) => (d === 0 ? 1e-13 : 1) }),
    'a singular second minor': (count) => mixed(count, (k) => (k < 2 ? 1 : Math.sin(k * k))),
    'entries near 1e300': (count) => randomBlocks(random, { size: 3, count, weight: () => 1e280 }),
    'entries near 1e-300': (count) => randomBlocks(random, { size: 3, count, weight: () => 1e-280 }),
  };
  test.each(Object.keys(families))('%s', (name) => {
    for (const count of [30, 131]) {
      const spec = families[name](count);
      const dense = denseBlockToeplitz(spec);
      const b = dense.multiply(random.real(3 * count));
      expectCertified(blockToeplitz(spec).solve(b), dense, b);
    }
  });

  test('the Schur determinant stays accurate at a large condition number', () => {
    const spec = mixed(40, (k) => 0.9 ** (k * k));
    expect(blockToeplitz(spec).logDet({ method: 'schur' }).logAbs).toBeCloseTo(
      denseBlockToeplitz(spec).logDet().logAbs,
      3,
    );
  });

  test.each([20, 130])('a singular matrix of %i blocks', (count) => {
    const T = blockToeplitz({ column: Array.from({ length: count }, (_, k) => tabulateBlock(3, 3, () => 0.5 ** k)) });
    expectError(() => T.solve(random.real(3 * count)), 'ERR_SINGULAR');
    expect(T.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
  });

  test('a triangular matrix with a singular first block', () => {
    const T = blockToeplitz(randomBlocks(random, { size: 2, count: 80, weight: (offset) => (offset > 0 ? 1 : 0) }));
    expectError(() => T.solve(random.real(160)), 'ERR_SINGULAR');
    expect(T.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
  });

  test('a triangular determinant is zero where rounding alone decides that of the first block', () => {
    const logDet = (entry) => {
      const [first, ones, zeros] = [entry, () => 1, () => 0].map((each) => tabulateBlock(3, 3, each));
      return blockToeplitz({ column: [first, ones, ones], row: [first, zeros, zeros] }).logDet();
    };
    expect(logDet((i, j) => (3 * i + j + 1) / 10)).toEqual({ sign: 0, logAbs: -Infinity });
    expect(logDet((i, j) => (i === j ? 1e-10 ** i : 0)).logAbs).toBeCloseTo(3 * Math.log(1e-30), 10);
  });

  test.each(['levinson', 'schur', 'doubling', 'pcg'])('%s gives the same bits on any number of threads', (method) => {
    const spec = dominantBlocks(random, { size: 12, count: 140, hermitian: true });
    const b = random.real(12 * 140);
    const [one, several] = [1, 3].map((threads) => {
      concurrency(threads);
      return blockToeplitz(spec).solve(b, { method }).x;
    });
    concurrency(0);
    expect(norm(one)).toBeGreaterThan(0);
    expect(distance(one, several)).toBe(0);
  });
});

describe('input', () => {
  const block = [
    [2, 1],
    [1, 3],
  ];
  const build = (spec) => () => blockToeplitz(spec);

  test('blocks may come in different forms, and are copied', () => {
    const column = [
      { rows: 2, columns: 2, data: [2, 1, 1, 3] },
      [
        [0, 1],
        [5, 0],
      ],
      [Float32Array.of(1, 2), [{ re: 0, im: 1 }, 4]],
    ];
    const T = blockToeplitz({ column });
    column[1][0][0] = 9;
    const expected = denseBlockToeplitz({
      column: [
        block,
        [
          [0, 1],
          [5, 0],
        ],
        [
          [1, 2],
          [{ re: 0, im: 1 }, 4],
        ],
      ],
    });
    expect(distance(T.toDense().data, expected.data)).toBe(0);
  });

  test('bad blocks are named', () => {
    expectError(build({ column: [] }), 'ERR_SHAPE', /column must hold at least one block/);
    expectError(build({ column: [[[]]] }), 'ERR_SHAPE', /column\[0\].*1×0/);
    expectError(build({ column: 3 }), 'ERR_INVALID_ARGUMENT', /column must be an array of dense blocks/);
    expectError(build({ column: [1, 2] }), 'ERR_INVALID_ARGUMENT', /column\[0\]/);
    expectError(build({ column: [block, [[1, 2], [3]]] }), 'ERR_SHAPE', /column\[1\]\[1\] must have 2/);
    expectError(build({ column: [block, [[1, 2]]] }), 'ERR_SHAPE', /column\[1\] must be 2×2, but is 1×2/);
    expectError(build({ column: [block], row: [[[2]]] }), 'ERR_SHAPE', /row\[0\] must be 2×2/);
    expectError(
      build({
        column: [
          block,
          [
            [1, 2],
            [Number.NaN, 4],
          ],
        ],
      }),
      'ERR_NOT_FINITE',
      /column\[1\]\[1\]\[0\]/,
    );
    expectError(build({ column: new Array(2 ** 29).fill(block, 0, 1) }), 'ERR_TOO_LARGE', /column/);
    expectError(build({ column: [block], rows: [block] }), 'ERR_INVALID_ARGUMENT', /unknown key 'rows'/);
  });

  test('the first block must fit the rest', () => {
    expectError(
      build({
        column: [block],
        row: [
          [
            [2, 1],
            [7, 3],
          ],
        ],
      }),
      'ERR_INVALID_ARGUMENT',
      /\(1, 0\) is 1.*7/,
    );
    expectError(
      build({
        column: [
          [
            [2, 1],
            [7, 3],
          ],
        ],
      }),
      'ERR_INVALID_ARGUMENT',
      /Hermitian.*\(0, 1\) is 1.*\(1, 0\) is 7/,
    );
    expectError(build({ column: [[[{ re: 1, im: 1 }]]] }), 'ERR_INVALID_ARGUMENT', /Hermitian/);
    expectError(build({ column: [[[1, 2]]] }), 'ERR_SHAPE', /row must be given/);
  });

  test('a method refuses a matrix that it does not suit', () => {
    const random = createRandom(4);
    const solve = (settings, method) => () =>
      blockToeplitz(randomBlocks(random, { size: 2, count: 3, ...settings })).solve(random.real(6), { method });
    expectError(solve({ count: [3, 2] }), 'ERR_SHAPE', /leastSquares/);
    expectError(solve({ size: [2, 3], count: [3, 2] }, 'levinson'), 'ERR_SHAPE', /square blocks/);
    expectError(solve({}, 'triangular'), 'ERR_INVALID_ARGUMENT', /needs zeros/);
    expectError(solve({}, 'schur'), 'ERR_NOT_POSITIVE_DEFINITE', /Hermitian/);
    expectError(solve({}, 'pcg'), 'ERR_NOT_POSITIVE_DEFINITE', /Hermitian/);
    const indefinite = blockToeplitz({
      column: [
        [
          [1, 0],
          [0, 1],
        ],
        [
          [0, 0],
          [0, 2],
        ],
      ],
    });
    expectError(() => indefinite.solve([1, 1, 1, 1], { method: 'schur' }), 'ERR_NOT_POSITIVE_DEFINITE', /order 4/);
  });
});

test('a constant covariance under a tiny jitter keeps its determinant', () => {
  const [size, count, jitter] = [5, 120, 2 ** -32];
  const block = (_, k) => tabulateBlock(size, size, (a, b) => (k === 0 && a === b ? 1 + jitter : 1));
  const T = blockToeplitz({ column: Array.from({ length: count }, block) });
  const expected = (T.rows - 1) * Math.log(jitter) + Math.log(T.rows + jitter);
  for (const { logAbs } of [T.logDet(), T.factor().logDet()]) expect(Math.abs(logAbs - expected)).toBeLessThan(0.01);
});
