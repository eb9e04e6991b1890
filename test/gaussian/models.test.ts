import {
  armaCovariance,
  bandedToeplitz,
  blockToeplitz,
  circulant,
  fromJSON,
  quasiseparable,
  toeplitz2d,
} from 'structsolve';
import { logLikelihood, logLikelihoodAsync, predict, predictAsync, stateSpaceCovariance } from 'structsolve/gaussian';
import { describe, expect, test } from 'vitest';
import { termAt, withGaps } from '../support/gaussian.mjs';
import { checkVerbs, createRandom, Dense, relativeError, tabulate } from '../support/index.mjs';
import { expectModel, expectNear, GAPS, longMemory, stationary, TERMS, unevenTimes, white } from './shared';

const parametersOf = (term) => Object.keys(term).slice(1);

describe.each(Object.entries(GAPS))('with gaps: %s', (_, isGap) => {
  const random = createRandom(1);
  const series = (n) => withGaps(random.real(n), (k) => isGap(k, n));

  test.each([
    ['none', () => 0],
    ['even', () => 0.1],
    ['with outliers', (n) => tabulate(n, (k) => (k % 90 === 11 ? 50 : 0.1))],
    ['uneven', (n) => tabulate(n, () => 0.01 + random.uniform())],
  ])('a Toeplitz covariance, noise %s', (_name, noise) => {
    // From about this size the inversion formula is cheaper than dense Cholesky.
    const n = 140;
    const derivatives = [(k) => Math.log1p(k) * longMemory(k), white].map((lag) => stationary(n, lag));
    expectModel(stationary(n, longMemory), series(n), noise(n), derivatives);
  });

  test.each([[[0]], [[2]], [[0, 2]], [[3, 1, 7]], [[0, 1, 2, 3, 4, 5, 6, 7]]])('the terms %j', (chosen) => {
    const times = unevenTimes(random, 90);
    times[41] = times[40];
    const terms = chosen.map((k) => TERMS[k]);
    const K = stateSpaceCovariance({ times, terms });
    const last = terms.length - 1;
    const derivatives = [...parametersOf(terms[last]).map((name) => K.derivative(last, name)), stationary(90, white)];
    expectModel(
      K,
      series(90),
      tabulate(90, () => 0.01 + random.uniform()),
      derivatives,
    );
  });

  test.each([
    ['white noise', {}],
    ['ARMA(2, 1)', { ar: [0.6, 0.3], ma: [0.4], variance: 3 }],
    ['a root on the circle', { ma: [-1] }],
    ['ARMA(6, 2)', { ar: [0.3, 0, 0, 0, 0.1, 0.4], ma: [0.4, -0.2] }],
    ['a seasonal MA(53)', { ma: tabulate(53, (k) => ({ 0: 0.4, 51: 0.5, 52: 0.2 })[k] ?? 0) }],
  ])('%s', (_name, model) => {
    const K = armaCovariance({ size: 100, ...model });
    expectModel(K, series(100), 0, [K, stationary(100, (k) => 0.5 ** k)], 1e-9);
    expectModel(K, series(100), 0.3);
  });

  test('bands, realizations, circulants, blocks and grids', () => {
    const n = 96;
    const lower = { order: 1, output: random.real(n), transition: tabulate(n, random.uniform), input: random.real(n) };
    const kernel = [-2, -1, 0, 1, 2].map((i) => [-1, 0, 1].map((j) => 0.3 ** Math.abs(i) * 0.4 ** Math.abs(j)));
    const block = (k) => [
      [0.8 ** k, 0.3 * 0.5 ** k],
      [0.3 * 0.5 ** k, 0.7 ** k],
    ];
    const matrices = [
      bandedToeplitz({ size: n, lower: [-4, 1], diagonal: 7, upper: [-4, 1] }),
      quasiseparable({ diagonal: tabulate(n, (k) => 20 + k), lower }),
      circulant({ column: tabulate(n, (k) => 0.7 ** Math.min(k, n - k)) }),
      blockToeplitz({ column: Array.from({ length: n / 2 }, (_, k) => block(k)) }),
      toeplitz2d({ kernel, shape: [8, 12] }),
    ];
    for (const [k, K] of matrices.entries()) expectModel(K, series(n), 0.2, [K, matrices[(k + 1) % 5]]);
  });
});

test.each([1, 2, 3])('a series of length %i', (n) => {
  const y = createRandom(n).real(n);
  const times = tabulate(n, (k) => k);
  for (const K of [
    stationary(n, longMemory),
    armaCovariance({ size: n, ar: [0.5] }),
    stateSpaceCovariance({ times, terms: TERMS }),
  ]) {
    expectModel(K, y, 0.5, [K]);
  }
});

describe('stateSpaceCovariance', () => {
  const times = unevenTimes(createRandom(2), 70);
  const entries = (term, at = times) =>
    tabulate(70 * 70, (k) => termAt(term, Math.abs(at[k % 70] - at[Math.floor(k / 70)])));

  test.each(TERMS)('has the entries and the derivatives of %j', (term) => {
    const K = stateSpaceCovariance({ times, terms: [term] });
    expectNear(K.toDense().data, entries(term), 1e-13, 'the entries');
    for (const name of parametersOf(term)) {
      const h = 1e-3 * term[name];
      const [a, b, c, d] = [-2, -1, 1, 2].map((steps) => entries({ ...term, [name]: term[name] + steps * h }));
      const slope = a.map((_, k) => (a[k] - 8 * b[k] + 8 * c[k] - d[k]) / (12 * h));
      expectNear(K.derivative(0, name).toDense().data, slope, 1e-5, name);
    }
  });

  test('takes lags from tiny to huge', () => {
    const spread = tabulate(70, (k) => 10 ** (k / 3 - 12));
    for (const term of [...TERMS, { type: 'oscillator', variance: 1, frequency: 1e-3, quality: 1e9 }]) {
      expectNear(stateSpaceCovariance({ times: spread, terms: [term] }).toDense().data, entries(term, spread), 1e-8);
    }
  });

  test('has the verbs of a quasiseparable matrix, and a stored form', async () => {
    const K = stateSpaceCovariance({ times, terms: TERMS.slice(0, 4) });
    await checkVerbs(K, new Dense(K.toDense()));
    expect(K.orders).toEqual({ lower: 8, upper: 8 });
    expectNear(quasiseparable(K.realization()).toDense().data, K.toDense().data, 1e-15);
    const D = K.derivative(3, 'quality');
    expect(fromJSON(JSON.parse(JSON.stringify(D))).toDense()).toEqual(D.toDense());
  });
});

test.each([false, true])(
  'a band with an overwritten entry keeps the rest of its diagonal, periodic: %s',
  (periodic) => {
    const K = bandedToeplitz({ size: 40, lower: [1], diagonal: 4, upper: [1], periodic, entries: [[0, 0, 9]] });
    const nothing = new Float64Array(40).fill(Number.NaN);
    expect(predict(K, nothing).variance).toEqual(tabulate(40, (k) => (k === 0 ? 9 : 4)));
    expectModel(K, nothing.with(1, 0.5), 0);
  },
);

describe('the asynchronous forms', () => {
  const K = stationary(30_000, longMemory);
  const y = withGaps(createRandom(10).real(30_000), (k) => k % 2000 === 1);

  test('give the same bits, from a copy of y', async () => {
    const [copy, options] = [y.slice(), { noise: 0.1 }];
    const pending = [logLikelihoodAsync(K, copy, { ...options, derivatives: [K] }), predictAsync(K, copy, options)];
    copy.fill(0);
    const [fit, { mean, variance }] = await Promise.all(pending);
    expect(fit).toEqual(logLikelihood(K, y, { ...options, derivatives: [K] }));
    const direct = predict(K, y, options);
    expect(relativeError(mean, direct.mean) + relativeError(variance, direct.variance)).toBe(0);
  });

  test('report progress and stop on a signal', async () => {
    const controller = new AbortController();
    const many = withGaps(y, (k) => k % 10 === 5);
    const pending = predictAsync(K, many, { signal: controller.signal, onProgress: () => controller.abort() });
    await expect(pending).rejects.toMatchObject({ name: 'AbortError' });
  });
});
