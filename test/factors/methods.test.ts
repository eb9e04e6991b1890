import {
  blockLdu,
  blockToeplitz,
  hankel,
  hermitianCauchyLike,
  inertia,
  toeplitz,
  toeplitzPlusHankel,
} from 'structsolve';
import { describe, expect, test } from 'vitest';

import { randomBlocks } from '../support/blocks.mjs';
import { denseInertia, denseOuter } from '../support/factors.mjs';
import {
  blockPair,
  chebyshevColumn,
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
  at,
  checkVerbs,
  createRandom,
  Dense,
  definiteFamilies,
  denseSum,
  expectCertified,
  expectError,
  hardFamilies,
  mapParts,
  relativeError,
  tabulate,
} from '../support/index.mjs';

const random = createRandom(8);
const FIELDS = [false, true];
const SMALL_SIZES = Array.from({ length: 19 }, (_, k) => k + 1);

function expectSolves([matrix, dense], method, mostRefinements = Infinity) {
  const b = dense.multiply(random.vector(dense.rows, dense.isComplex));
  const solution = matrix.solve(b, { method });
  expectCertified(solution, dense, b, { method });
  expect(solution.refinements, `refinements at n = ${dense.rows}`).toBeLessThanOrEqual(mostRefinements);
}

describe.each(['split', 'split-levinson'])('%s', (method) => {
  test.each(SYMMETRIES)('%s, complex %s, needs no refinement at any size', async (symmetry, complex) => {
    const sizes = [...SMALL_SIZES, 50, 67].filter((n) => symmetry !== 'skew-symmetric' || n % 2 === 0);
    for (const n of sizes) expectSolves(symmetryPair(random, n, symmetry, complex), method, 0);
    for (const n of sizes.slice(5, 7)) await checkVerbs(...symmetryPair(random, n, symmetry, complex), { method });
  });

  test.each(FIELDS)('hard definite and indefinite matrices, complex %s', (complex) => {
    for (const family of ['indefinite', 'prolate', 'squaredExponential']) {
      for (const n of [80, 81]) expectSolves(toeplitzPair(hardFamilies[family](n, random, complex)), method);
    }
  });

  test('rounding errors do not grow on a Hermitian indefinite matrix', () => {
    const matrix = toeplitz(hardFamilies.indefinite(601, random, true));
    const solution = matrix.solve(matrix.multiply(random.complex(601)), { method, tolerance: 1e-7 });
    expect(solution.refinements).toBe(0);
  });

  test('a zero diagonal is no obstacle at even order', () => {
    expectSolves(toeplitzPair(hardFamilies.distance(30, random)), method);
    expectError(
      () => toeplitz({ column: [0, 1, 2] }).solve([1, 2, 3], { method }),
      'ERR_BREAKDOWN',
      /central section of order 1 .*look-ahead/,
    );
  });

  const centrosymmetric = (lags, mirrored) => {
    const n = (lags.re ?? lags).length;
    const fill = (part) => tabulate(2 * n - 1, (k) => part[Math.abs(k - n + 1)]);
    const [T, denseT] = toeplitzPair({ column: lags });
    const [H, denseH] = hankelPair(mirrored.re ? { re: fill(mirrored.re), im: fill(mirrored.im) } : fill(mirrored));
    return [toeplitzPlusHankel(T, H), denseSum(denseT, denseH)];
  };

  test.each(FIELDS)('centrosymmetric Toeplitz plus Hankel, complex %s', async (complex) => {
    const pair = (n) => centrosymmetric(decaying(random, n, complex, 3), decaying(random, n, complex, 1));
    for (const n of [1, 2, 3, 4, 9, 40]) expectSolves(pair(n), method, 0);
    await checkVerbs(...pair(11), { method });
  });

  test('the Toeplitz and Hankel parts may be singular', () => {
    expectSolves(centrosymmetric([1, 1], [-1, 1]), method, 0);
    expectSolves(centrosymmetric([1, 0, 0.5], [0, 0, 0.5]), method, 0);
  });

  test('says which symmetry is missing', () => {
    const general = toeplitz({ column: [4, 1], row: [4, 2] });
    expectError(() => general.solve([1, 2], { method }), 'ERR_INVALID_ARGUMENT', /symmetric, Hermitian or skew/);
    const sum = toeplitzPlusHankel(toeplitz({ column: [4, 1] }), hankel({ column: [1, 0], lastRow: [0, 2] }));
    expectError(() => sum.solve([1, 2], { method }), 'ERR_INVALID_ARGUMENT', /centrosymmetric/);
    const odd = toeplitz({ column: [0, 1, 2], symmetry: 'skew-symmetric' });
    expectError(() => odd.solve([1, 2, 3], { method }), 'ERR_SINGULAR', /odd order/);
  });
});

describe.each(['hankel-levinson', 'hankel-schur'])('%s', (method) => {
  test.each(FIELDS)('solves at every size, complex %s', async (complex) => {
    for (const n of [...SMALL_SIZES, 60]) expectSolves(hankelPair(random.vector(2 * n - 1, complex)), method);
    await checkVerbs(...hankelPair(random.vector(13, complex)), { method });
  });

  test('names the singular minor of H itself', () => {
    const [H] = hankelPair([1, 1, 1, 0, 3]);
    expectError(() => H.solve([1, 2, 3], { method }), 'ERR_BREAKDOWN', /minor of order 2 .*look-ahead/);
  });
});

describe.each(['look-ahead', 'embedding'])('%s', (method) => {
  test.each(FIELDS)('every hard Toeplitz family, complex %s', (complex) => {
    for (const family of Object.values(hardFamilies)) {
      for (const n of [3, 12, 70]) expectSolves(toeplitzPair(family(n, random, complex)), method, 2);
    }
  });

  test.each(FIELDS)('every structure, complex %s', async (complex) => {
    const columns = (n, rank) => Array.from({ length: rank }, () => random.vector(n, complex));
    for (const n of SMALL_SIZES) expectSolves(toeplitzPair(hardFamilies.gaussian(n, random, complex)), method, 1);
    await checkVerbs(...toeplitzPair(hardFamilies.zeroDiagonal(14, random, complex)), { method });
    await checkVerbs(...hankelPair(mapParts(random.vector(27, complex), (value, k) => (k < 3 ? 0 : value))), {
      method,
    });
    await checkVerbs(...toeplitzLikePair(columns(15, 3), columns(15, 3)), { method });
    await checkVerbs(...hermitianLikePair(columns(15, 4), [1, -1, -1, 1]), { method });
    for (const hermitian of FIELDS) {
      await checkVerbs(...blockPair(randomBlocks(random, { size: 3, count: 5, complex, hermitian })), { method });
    }
  });

  test('an empty system, and a singular one', () => {
    expect(toeplitz({ column: [] }).solve([], { method }).x).toHaveLength(0);
    expectError(() => toeplitz({ column: [1, 1, 1] }).solve([1, 0, 0], { method }), 'ERR_SINGULAR');
  });
});

describe('look-ahead', () => {
  test.each([0, 1e-12])('takes double steps over every third minor, diagonal %s', (diagonal) => {
    const pair = toeplitzPair({ column: everyThirdSingular(98, diagonal) });
    expectSolves(pair, 'look-ahead', 0);
    expect(Math.max(...blockLdu(pair[0]).blockSizes)).toBe(2);
  });

  test('a pivot of 1 may hide a bad step', () => {
    for (const gamma of [1e3, 1e6]) expectSolves(hankelPair([-gamma, 1, 0, 1, 1 + gamma]), 'look-ahead', 0);
  });

  test('takes one long step where it must', () => {
    const entries = tabulate(79, (k) => ({ 0: 1, 38: 1, 39: -2 })[k] ?? 0);
    expectSolves(hankelPair(entries), 'look-ahead', 0);
    expect(Math.max(...blockLdu(hankelPair(entries)[0]).blockSizes)).toBeGreaterThan(36);
    expectSolves(toeplitzPair({ column: chebyshevColumn(70) }), 'look-ahead', 1);
  });

  test('a tiny first moment costs nothing', () => {
    const entries = random.real(199);
    entries[0] = 1e-12;
    const [H, dense] = hankelPair(entries);
    const x = random.real(100);
    expect(relativeError(H.solve(dense.multiply(x), { method: 'look-ahead', tolerance: 1e-10 }).x, x)).toBeLessThan(
      1e-9,
    );
  });
});

test('embedding is stable near a singular matrix', () => {
  // The cyclic difference is singular, so the condition number is 2/gap.
  for (const gap of [1e-4, 1e-8, 1e-11]) {
    const [column, row] = [new Float64Array(64), new Float64Array(64)];
    [column[0], row[0], column[1], row[63]] = [1 + gap, 1 + gap, -1, -1];
    expectSolves(toeplitzPair({ column, row }), 'embedding', 1);
  }
});

/** Rows (u, e^{iφ}·u) are neutral for J = diag(1, −1). */
function cauchyPair(n, name) {
  const nodes = tabulate(n, (k) => (2 * Math.PI * (k + random.uniform() / 2)) / n);
  const [u, turns, diagonal] = [random.real(n), random.real(n), random.real(n)];
  const g = [
    u,
    { re: u.map((value, k) => value * Math.cos(turns[k])), im: u.map((value, k) => value * Math.sin(turns[k])) },
  ];
  const numerators = denseOuter(g, g, [1, -1]);
  const dense = Dense.fromEntries(n, n, (i, j) => {
    if (i === j) return { re: diagonal[i], im: 0 };
    const gap = nodes[i] - nodes[j];
    const [p, q] = name === 'angles' ? [2 * Math.sin(gap / 2) ** 2, -Math.sin(gap)] : [0, gap];
    const { re, im } = at(numerators.data, i * n + j);
    return { re: (re * p + im * q) / (p * p + q * q), im: (im * p - re * q) / (p * p + q * q) };
  });
  return [hermitianCauchyLike({ [name]: nodes, g, signature: [1, -1], diagonal }), dense];
}

describe('bunch-kaufman', () => {
  const method = 'bunch-kaufman';

  test.each(FIELDS)('Hermitian Toeplitz needs no refinement, complex %s', async (complex) => {
    for (const n of SMALL_SIZES) expectSolves(toeplitzPair(hardFamilies.indefinite(n, random, complex)), method, 0);
    for (const family of ['indefinite', 'distance', 'prolate', 'squaredExponential']) {
      expectSolves(toeplitzPair(hardFamilies[family](150, random, complex)), method, 0);
    }
    await checkVerbs(...toeplitzPair(hardFamilies.indefinite(21, random, complex)), { method });
  });

  test('the Chebyshev and Gaussian matrices', () => {
    expectSolves(toeplitzPair({ column: chebyshevColumn(70) }), method, 0);
    expectSolves(toeplitzPair({ column: tabulate(160, (k) => 0.9 ** (k * k)) }), method, 0);
  });

  test.each(FIELDS)('Hermitian Toeplitz-like, complex %s', async (complex) => {
    const pair = (n) =>
      hermitianLikePair(
        [1, 2, 3].map(() => random.vector(n, complex)),
        [1, -1, 1],
      );
    for (const n of [1, 2, 3, 9, 100]) expectSolves(pair(n), method, 1);
    await checkVerbs(...pair(17), { method });
  });

  test.each(['angles', 'frequencies'])('Hermitian Cauchy-like by %s', async (name) => {
    for (const n of [1, 2, 100]) expectSolves(cauchyPair(n, name), method, 1);
    await checkVerbs(...cauchyPair(13, name));
  });

  test('bad input', () => {
    const general = toeplitz({ column: [4, 1], row: [4, 2] });
    expectError(() => general.solve([1, 2], { method }), 'ERR_INVALID_ARGUMENT', /Hermitian.*gko/);
    const spec = {
      angles: [0, 1],
      g: [
        [1, 1],
        [1, -1],
      ],
      signature: [1, -1],
      diagonal: [1, 1],
    };
    expectError(() => hermitianCauchyLike({ ...spec, angles: [1, 1] }), 'ERR_INVALID_ARGUMENT', /at 0 and 1/);
    expectError(
      () =>
        hermitianCauchyLike({
          ...spec,
          g: [
            [1, 2],
            [1, 1],
          ],
        }),
      'ERR_INVALID_ARGUMENT',
      /row 1/,
    );
    expectError(() => hermitianCauchyLike({ ...spec, signature: [1, 2] }), 'ERR_INVALID_ARGUMENT', /signature\[1\]/);
    expectError(() => hermitianCauchyLike({ ...spec, frequencies: [0, 1] }), 'ERR_INVALID_ARGUMENT', /either/);
  });
});

describe('inertia', () => {
  test.each(FIELDS)('agrees with the eigenvalues, complex %s', (complex) => {
    const pairs = [1, 2, 7, 18].flatMap((n) => [
      toeplitzPair(hardFamilies.indefinite(n, random, complex)),
      toeplitzPair(definiteFamilies.harmonic(n, random, complex)),
      hermitianLikePair(
        [1, 2, 3].map(() => random.vector(n, complex)),
        [1, -1, -1],
      ),
      blockPair(randomBlocks(random, { size: 2, count: Math.ceil(n / 2), complex, hermitian: true })),
      complex ? cauchyPair(n, 'angles') : hankelPair(random.real(2 * n - 1)),
    ]);
    for (const [matrix, dense] of pairs) expect(inertia(matrix), matrix.kind).toEqual(denseInertia(dense));
  });

  test('a distance matrix has one positive eigenvalue', () => {
    expect(inertia(toeplitz(hardFamilies.distance(500, random)))).toEqual({ positive: 1, negative: 499, zero: 0 });
  });

  test('rounding errors do not grow over many steps', () => {
    const blocks = randomBlocks(random, { size: 3, count: 200, hermitian: true });
    const { positive, negative } = inertia(blockToeplitz(blocks), { tolerance: 1e-13 });
    expect(positive + negative).toBe(600);
  });

  test('counts zero eigenvalues', () => {
    for (let n = 1; n <= 13; n++)
      expect(inertia(toeplitz({ column: everyThirdSingular(n) })).zero).toBe(n % 3 === 1 ? 1 : 0);
    const tones = tabulate(200, (k) => Math.cos(k) - Math.cos(2 * k) + 1);
    expect(inertia(toeplitz({ column: tones }))).toEqual({ positive: 3, negative: 2, zero: 195 });
    expect(inertia(toeplitz({ column: [] }))).toEqual({ positive: 0, negative: 0, zero: 0 });
  });

  test('counts the real roots of a polynomial from its power sums', () => {
    // The roots are 1 twice, −0.5 and ±i: four distinct ones, of which two are real.
    const [H] = hankelPair(tabulate(9, (k) => 2 + (-0.5) ** k + [2, 0, -2, 0][k % 4]));
    expect(inertia(H)).toEqual({ positive: 3, negative: 1, zero: 1 });
  });

  test('needs a Hermitian matrix', () => {
    expectError(() => inertia(toeplitz({ column: [1, 2], row: [1, 3] })), 'ERR_INVALID_ARGUMENT', /Hermitian/);
    expectError(() => inertia(hankelPair(random.complex(3))[0]), 'ERR_INVALID_ARGUMENT', /Hermitian/);
    expectError(() => inertia([[1]]), 'ERR_INVALID_ARGUMENT', /matrix/);
  });
});
