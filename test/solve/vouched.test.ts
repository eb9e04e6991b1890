// The numbers beside x: inertia, determinants, inverses and the probabilities of chains, each against its true value.
import fc from 'fast-check';
import { EigenvalueDecomposition } from 'ml-matrix';
import * as lib from 'structsolve';
import { solveQbd, steadyState } from 'structsolve/markov';
import { convolve, levinson } from 'structsolve/signal';
import { describe, expect, test } from 'vitest';

import { createRandom, Dense, expectError, listOf, relativeError } from '../support/index.mjs';

const table = (n, f) => Float64Array.from(listOf(n, f));
const hankelOf = (n, h) => lib.hankel({ column: table(n, h), lastRow: table(n, (k) => h(k + n - 1)) });

describe('inertia', () => {
  const sequences = {
    random: (random) => () => random.normal(),
    'low rank': (random) => {
      const tones = listOf(1 + random.integer(3), (k) => [random.normal(), k + 0.3 + 0.5 * random.uniform()]);
      return (k) => tones.reduce((sum, [weight, frequency]) => sum + weight * Math.cos(frequency * k), 0);
    },
    sparse: (random) => () => (random.uniform() < 0.1 ? random.integer(5) - 2 : 0),
  };

  test.each(Object.keys(sequences))('of %s Hankel and Toeplitz matrices is that of their eigenvalues', (name) => {
    let judged = 0;
    const property = fc.property(
      fc.integer({ min: 1, max: 70 }),
      fc.boolean(),
      fc.noShrink(fc.nat()),
      (n, isHankel, seed) => {
        const h = table(2 * n, sequences[name](createRandom(seed)));
        const A = isHankel ? hankelOf(n, (k) => h[k]) : lib.toeplitz({ column: h.subarray(0, n) });
        const values = new EigenvalueDecomposition(
          listOf(n, (i) => listOf(n, (j) => h[isHankel ? i + j : Math.abs(i - j)])),
        ).realEigenvalues;
        const largest = Math.max(...values.map(Math.abs));
        if (values.some((value) => Math.abs(value) > 1e-14 * largest && Math.abs(value) < 1e-9 * largest)) return;
        const [positive, negative] = [1, -1].map(
          (sign) => values.filter((value) => sign * value > 1e-12 * largest).length,
        );
        expect(lib.inertia(A, { negligible: 1e-12 })).toEqual({ positive, negative, zero: n - positive - negative });
        judged++;
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
    expect(judged).toBeGreaterThan(40);
  });

  test.each([14, 40, 1000])('of a Hankel matrix of period 7, n = %i', (n) => {
    expect(lib.inertia(hankelOf(n, (k) => [3, -1, 4, 1, -5, 9, 2][k % 7]))).toEqual({
      positive: 4,
      negative: 3,
      zero: n - 7,
    });
  });

  test('of a Hankel matrix whose leading minors are all tiny', () => {
    const H = hankelOf(1000, (k) => (k === 999 ? 2 : Math.sin(k * k) / (1 + Math.abs(k - 999)) ** 2));
    expect(lib.inertia(H)).toEqual({ positive: 500, negative: 500, zero: 0 });
  });
});

describe('the determinant of an ARMA covariance', () => {
  test.each([0.9, 0.9995, 0.99999])('with a double root at %d', (root) => {
    const [a, b] = [2 * root, -root * root];
    const exact = 5000 * Math.log(3) - Math.log((1 + b) ** 2 * (1 - b - a) * (1 - b + a));
    const K = lib.armaCovariance({ size: 5000, ar: [a, b], variance: 3 });
    for (const source of [K, lib.fromJSON(JSON.stringify(K))]) expect(source.logDet().logAbs).toBeCloseTo(exact, 4);
  });

  test.each([
    [[0.5, -0.3], [0.4]],
    [[], [-1]],
    [[0.8], [2.5, 1]],
    [[], []],
  ])('with ar %j and ma %j', (ar, ma) => {
    const K = lib.armaCovariance({ size: 120, ar, ma, variance: 2 });
    expect(K.logDet().logAbs).toBeCloseTo(new Dense(K.toDense()).logDet().logAbs, 8);
  });
});

test('inverse keeps a kernel with the usual jitter, and Hilbert’s matrix', () => {
  const K = lib.toeplitz({ column: table(100, (k) => 3 * Math.exp(-0.5 * (k / 11.6) ** 2) + (k ? 0 : 1e-6)) });
  expect(relativeError(lib.inverse(K).toDense().data, new Dense(K.toDense()).inverse().data)).toBeLessThan(1e-7);
  const hilbert = lib.cauchy({ t: table(16, (k) => k + 1), s: table(16, (k) => -k) });
  expect(lib.inverse(hilbert).toDense().data[0]).toBeCloseTo(16 ** 2, 8);
});

describe('a stiff chain', () => {
  const continuous = { time: 'continuous' };
  const chainOf = (rate, ups) => ({
    down: [
      [1, 0],
      [0, 1],
    ],
    local: [
      [-1 - 0.2 * ups - rate, rate],
      [rate, -1 - 0.1 * ups - rate],
    ],
    up: listOf(ups, () => [
      [0.2, 0],
      [0, 0.1],
    ]),
  });

  // Each phase is a queue of its own for almost all of its time, and is idle for 1 − load of it.
  test.each([1e-9, 1e-12, 1e-15])('whose phases switch at %d', (rate) => {
    for (const [ups, idle] of [
      [1, 0.85],
      [2, 0.55],
    ]) {
      for (const count of [undefined, 400]) {
        expect(steadyState({ ...chainOf(rate, ups), count }, continuous).levelProbabilities[0]).toBeCloseTo(idle, 8);
      }
    }
  });

  test('has G to the last digits of its smallest entry', () => {
    const entryAt = (rate) =>
      solveQbd(
        {
          ...chainOf(rate, 1),
          up: [
            [0.2, 0],
            [0, 0.1],
          ],
        },
        continuous,
      ).G.data[1] / rate;
    expect(entryAt(1e-15) / entryAt(1e-10)).toBeCloseTo(1, 8);
  });

  test('with a phase that is overloaded for long spells', () => {
    const meanAt = (rate) => {
      const chain = {
        down: [
          [1, 0],
          [0, 1],
        ],
        local: [
          [-1.2 - rate, rate],
          [rate, -2.5 - rate],
        ],
        up: [
          [0.2, 0],
          [0, 1.5],
        ],
      };
      return steadyState(chain, { ...continuous, levels: 2 });
    };
    expect(meanAt(1e-13).levelProbabilities[0]).toBeCloseTo(0.15, 10);
    expect((meanAt(1e-13).mean * 1e-13) / (meanAt(1e-9).mean * 1e-9)).toBeCloseTo(1, 6);
  });

  test('is refused by a method that subtracts', () => {
    expectError(
      () => steadyState({ ...chainOf(1e-13, 1), count: 50 }, { ...continuous, method: 'cyclic-reduction' }),
      'ERR_NOT_CONVERGED',
      /elimination/,
    );
  });
});

test('a thread that starts inside a solve does not flush subnormal data for life', async () => {
  const random = createRandom(1);
  lib.concurrency(7);
  lib.toeplitz({ column: random.real(2000) }).solveMany(listOf(64, () => random.real(2000)));
  const tiny = (...values) => values.map((value) => value * 1e-310);
  const A = () => lib.toeplitzPlusBand(lib.toeplitz({ column: tiny(4, 1, 0.5) }), { diagonal: tiny(1, 2, 3) });
  const solutions = await Promise.all(listOf(60, () => A().solveAsync(tiny(6.5, 8, 8.5)))).finally(() =>
    lib.concurrency(0),
  );
  for (const { x } of solutions) expect(relativeError(x, [1, 1, 1])).toBeLessThan(1e-9);
});

describe('ordinary input', () => {
  test('an autocorrelation from transforms counts as Hermitian', () => {
    const signal = createRandom(1).complex(3000);
    const mirrored = { re: signal.re.toReversed(), im: signal.im.toReversed().map((value) => -value) };
    const { re, im } = convolve(signal, mirrored, { method: 'fft' });
    const edge = (step) => ({ re: table(50, (k) => re[2999 + step * k]), im: table(50, (k) => im[2999 + step * k]) });
    const [column, row] = [edge(1), edge(-1)];
    expect(row.re).not.toEqual(column.re);
    for (const spec of [
      { column, row },
      { column, row, symmetry: 'hermitian' },
      { column, symmetry: 'hermitian' },
    ]) {
      expect(lib.inertia(lib.toeplitz(spec)).positive).toBe(50);
      expect(lib.toeplitz(spec).solve(column, { method: 'pcg' }).x.re[0]).toBeCloseTo(1, 12);
      lib.cholesky(lib.toeplitz(spec));
    }
    expect(levinson(column).variance).toBeGreaterThan(0);
    expectError(
      () => lib.toeplitz({ column: { re: [1, 0.5], im: [1e-9, 0] }, symmetry: 'hermitian' }),
      'ERR_INVALID_ARGUMENT',
    );
  });

  test('toDense copies the data of an adjoint exactly', () => {
    const column = createRandom(2).real(300);
    expect(lib.circulant({ column }).adjoint().toDense().data.subarray(0, 300)).toEqual(column);
  });

  test('convolve sums directly unless the vectors are long, or it is told', () => {
    const ones = (n) => table(n, () => 1);
    const triangle = (n) => table(2 * n - 1, (k) => n - Math.abs(k - n + 1));
    expect(convolve(ones(2000), ones(2000))).toEqual(triangle(2000));
    expect(convolve(ones(5000), ones(5000), { method: 'direct' })).toEqual(triangle(5000));
    const transformed = convolve(ones(50), ones(50), { method: 'fft' });
    expect(transformed).not.toEqual(triangle(50));
    expect(relativeError(transformed, triangle(50))).toBeLessThan(1e-15);
  });
});
