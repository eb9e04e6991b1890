import {
  blockLdu,
  cholesky,
  choleskyAsync,
  inverseUdl,
  inverseWz,
  ldu,
  qr,
  toeplitz,
  vandermonde,
  zw,
} from 'structsolve';
import { describe, expect, test } from 'vitest';

import { dominantBlocks, randomBlocks } from '../support/blocks.mjs';
import { checkFactor, denseDiagonal, denseIdentity, expectProduct, plainProduct, SHAPES } from '../support/factors.mjs';
import {
  blockPair,
  checkCholesky,
  checkLdu,
  decaying,
  everyThirdSingular,
  hankelPair,
  hermitianLikePair,
  SYMMETRIES,
  symmetryPair,
  toeplitzLikePair,
  toeplitzPair,
} from '../support/generators.mjs';
import {
  createRandom,
  Dense,
  definiteFamilies,
  easyFamilies,
  expectError,
  hardFamilies,
  mapParts,
  relativeError,
  tabulate,
} from '../support/index.mjs';

const random = createRandom(12);
const FIELDS = [false, true];
const SIZES = [1, 2, 3, 7, 8, 9, 17, 34];
const UNIT = { unit: true };
const hilbert = (n) => hankelPair(tabulate(2 * n - 1, (k) => 1 / (k + 1)));

const definitePairs = (n, complex) => [
  toeplitzPair(definiteFamilies.longMemory(n, random, complex)),
  hermitianLikePair(
    [3, 0.5, 1].map((head) => decaying(random, n, complex, head)),
    [1, -1, 1],
  ),
  blockPair(dominantBlocks(random, { size: 3, count: Math.ceil(n / 3), complex, hermitian: true })),
];

const regularPairs = (n, complex) => [
  ...definitePairs(n, complex),
  toeplitzPair(easyFamilies.parter(n, random, complex)),
  toeplitzLikePair(...[0, 1].map(() => [3, 0.5, -1].map((head) => decaying(random, n, complex, head)))),
  blockPair(dominantBlocks(random, { size: 2, count: Math.ceil(n / 2), complex })),
];

describe('cholesky', () => {
  test.each(FIELDS)('multiplies back, stored or not, complex %s', (complex) => {
    for (const n of SIZES) {
      for (const pair of definitePairs(n, complex)) checkCholesky(pair, { store: n % 2 === 1 });
    }
  });

  test('is backward stable on ill-conditioned matrices', () => {
    checkCholesky(toeplitzPair({ column: tabulate(100, (k) => 0.9 ** (k * k)) }));
    checkCholesky(toeplitzPair(hardFamilies.prolate(100, random)));
    for (const store of FIELDS) checkCholesky(hilbert(11), { store }, 2e-15);
  });

  test('whitens an autoregression in O(n) memory', async () => {
    const n = 3000;
    const covariance = toeplitz({ column: tabulate(n, (k) => 0.8 ** k / 0.36) });
    expectError(() => cholesky(covariance, { maxMemory: 1e6 }), 'ERR_TOO_LARGE', /store: false/);
    const L = await choleskyAsync(covariance, { store: false, maxMemory: 1e6 });
    expect(L.bytes).toBeLessThan(100 * n);
    const series = random.real(n);
    const innovations = series.map((value, k) => (k === 0 ? 0.6 * value : value - 0.8 * series[k - 1]));
    expect(relativeError(await L.multiplyInverseAsync(series), innovations)).toBeLessThan(1e-13);
    expect(relativeError(await L.multiplyAsync(innovations), series)).toBeLessThan(1e-13);
  });

  test.each([2 ** -1001, 2 ** 1000, 3e-300])('keeps the scale %s', (scale) => {
    const { data } = cholesky(toeplitz({ column: [4 * scale, 2 * scale] })).toDense();
    expect(
      relativeError(
        data.map((value) => value / Math.sqrt(scale)),
        [2, 0, 1, Math.sqrt(3)],
      ),
    ).toBeLessThan(1e-15);
  });

  test('bad input', () => {
    expectError(
      () => cholesky(toeplitz({ column: [2, 1, -1.9, 0] })),
      'ERR_NOT_POSITIVE_DEFINITE',
      /order 3.*blockLdu/,
    );
    expectError(() => cholesky(toeplitz({ column: [0, 0] })), 'ERR_NOT_POSITIVE_DEFINITE', /order 1/);
    expectError(() => cholesky(hankelPair([1, 2, 1])[0]), 'ERR_NOT_POSITIVE_DEFINITE', /order 2/);
    expectError(() => cholesky(toeplitz({ column: [2, 1], row: [2, 0] })), 'ERR_INVALID_ARGUMENT', /Hermitian.*ldu/);
    expectError(() => cholesky(toeplitz({ column: [2, 1], row: [2] })), 'ERR_SHAPE', /2×1/);
    expectError(() => cholesky(vandermonde({ nodes: [2, 1] })), 'ERR_INVALID_ARGUMENT', /Toeplitz/);
    const L = cholesky(toeplitz({ column: [2, 1] }));
    expectError(() => L.multiplyInverse([1]), 'ERR_SHAPE', /2 entries/);
    expectError(() => L.multiply([1, Number.NaN]), 'ERR_NOT_FINITE', /x\[1\]/);
    const adjoint = L.adjoint();
    L.dispose();
    expectError(() => L.multiplyInverse([1, 2]), 'ERR_INVALID_ARGUMENT', /disposed/);
    expect(adjoint.multiply([1, 0])[0]).toBeCloseTo(Math.SQRT2, 14);
  });
});

describe('ldu and inverseUdl', () => {
  test.each(FIELDS)('multiply back, complex %s', (complex) => {
    for (const n of SIZES) {
      const hankels = n < 9 ? [hankelPair(random.vector(2 * n - 1, complex))] : [];
      for (const [matrix, dense] of [...regularPairs(n, complex), ...hankels]) {
        const tolerance = matrix.kind === 'hankel' ? 1e-11 : 1e-13;
        checkLdu(ldu(matrix), dense, tolerance);
        const { U, D, L } = inverseUdl(matrix);
        const factors = [
          checkFactor(U, SHAPES.upper, UNIT),
          checkFactor(D, SHAPES.diagonal),
          checkFactor(L, SHAPES.lower, UNIT),
        ];
        expectProduct(factors, dense.inverse(), tolerance);
      }
    }
  });

  test('the second difference has known predictors and pivots', () => {
    const n = 9;
    const { U, D } = inverseUdl(toeplitz({ column: tabulate(n, (k) => [2, -1][k] ?? 0) }));
    expectProduct(
      [new Dense(U.toDense())],
      Dense.fromEntries(n, n, (i, j) => (i <= j ? (i + 1) / (j + 1) : 0)),
    );
    expectProduct([new Dense(D.toDense())], denseDiagonal(tabulate(n, (k) => (k + 1) / (k + 2))));
  });

  test('two geometric edges have a tridiagonal inverse', () => {
    const { U } = inverseUdl(toeplitz({ column: tabulate(8, (k) => 0.5 ** k), row: tabulate(8, (k) => 0.25 ** k) }));
    expectProduct(
      [new Dense(U.toDense())],
      Dense.fromEntries(8, 8, (i, j) => [1, -0.25][j - i] ?? 0),
    );
  });

  test('a singular matrix has no inverse factors', () => {
    const singular = toeplitz({ column: [1, Math.cos(1), Math.cos(2) + 1e-15] });
    for (const factor of [inverseUdl, inverseWz]) expectError(() => factor(singular), 'ERR_SINGULAR');
  });

  test.each([ldu, inverseUdl])('a singular or small minor is an error', (factor) => {
    expectError(() => factor(toeplitz({ column: [1, 1, 0] })), 'ERR_BREAKDOWN', /order 2 .*blockLdu/);
    expectError(
      () => factor(toeplitz(hardFamilies.tinyDiagonal(20, random))),
      'ERR_BREAKDOWN',
      /probe.*order 1 .*blockLdu/,
    );
  });
});

test.each(FIELDS)('blockLdu multiplies back through singular minors, complex %s', (complex) => {
  const pairs = [
    toeplitzPair({ column: everyThirdSingular(29) }),
    toeplitzPair({ column: everyThirdSingular(10) }),
    ...['zeroDiagonal', 'tinyDiagonal', 'singularSecondMinor', 'cyclicShift', 'distance'].map((name) =>
      toeplitzPair(hardFamilies[name](21, random, complex)),
    ),
    hankelPair(mapParts(random.vector(41, complex), (value, k) => (k < 4 ? 0 : value))),
    blockPair(randomBlocks(random, { size: 2, count: 8, complex, weight: (offset) => (offset === 0 ? 0 : 1) })),
  ];
  for (const [matrix, dense] of pairs) {
    const factors = blockLdu(matrix);
    const blockOf = factors.blockSizes.flatMap((size, block) => Array(size).fill(block));
    expect(blockOf).toHaveLength(matrix.rows);
    checkLdu(factors, dense, 1e-12, (i, j) => blockOf[i] === blockOf[j]);
  }
});

describe('qr', () => {
  test.each(FIELDS)('multiplies back, complex %s', (complex) => {
    const tall = [
      toeplitzPair({ column: decaying(random, 30, complex, 1), row: decaying(random, 11, complex, 1) }),
      hankelPair(random.vector(40, complex), 31),
      blockPair(randomBlocks(random, { size: [3, 2], count: [9, 4], complex })),
    ];
    for (const [matrix, dense] of [...[1, 2, 9, 20].flatMap((n) => regularPairs(n, complex)), ...tall]) {
      const { Q, R, orthogonalityError } = qr(matrix);
      const q = checkFactor(Q, SHAPES.full);
      expectProduct([q, checkFactor(R, SHAPES.upper)], dense);
      expect(relativeError(plainProduct(q.adjoint(), q).data, denseIdentity(q.columns).data)).toBeLessThan(1e-10);
      expect(orthogonalityError).toBeLessThan(1e-10);
      const x = random.vector(dense.columns, complex);
      expect(relativeError(R.multiplyInverse(Q.multiplyInverse(dense.multiply(x))), x)).toBeLessThan(1e-9);
    }
  });

  test('refuses a Q that is not orthonormal, and a wide matrix', () => {
    const matrix = toeplitz({ column: tabulate(40, (k) => 0.85 ** (k * k)) });
    expectError(() => qr(matrix), 'ERR_BREAKDOWN', /orthonormal only.*embedding/);
    expect(qr(matrix, { orthogonality: 1 }).orthogonalityError).toBeGreaterThan(1e-8);
    expectError(() => qr(toeplitz({ column: [1], row: [1, 2] })), 'ERR_SHAPE', /adjoint/);
  });
});

test.each(SYMMETRIES)('zw and inverseWz multiply back, %s, complex %s', (symmetry, complex) => {
  for (const n of [1, 2, 3, 4, 5, 6, 17, 22].filter((size) => symmetry !== 'skew-symmetric' || size % 2 === 0)) {
    const [matrix, dense] = symmetryPair(random, n, symmetry, complex);
    const check = ({ Z, X, W }) => [
      checkFactor(Z, SHAPES.hourglass, UNIT),
      checkFactor(X, SHAPES.cross),
      checkFactor(W, SHAPES.bowTie, UNIT),
    ];
    expectProduct(check(zw(matrix)), dense);
    expectProduct(check(inverseWz(matrix)).toReversed(), dense.inverse());
  }
});

test('empty matrices have empty factors', () => {
  const empty = toeplitz({ column: [] });
  const factors = [
    cholesky(empty),
    qr(empty).R,
    ...[ldu, blockLdu, inverseUdl].map((factor) => factor(empty).U),
    zw(empty).X,
    inverseWz(empty).W,
  ];
  for (const factor of factors) expect([factor.multiplyInverse([]).length, factor.toDense().rows]).toEqual([0, 0]);
});
