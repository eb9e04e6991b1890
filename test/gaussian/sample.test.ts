import { armaCovariance, blockToeplitz, circulant, plusLowRank, toeplitz, toeplitz2d } from 'structsolve';
import { logLikelihood, sample, sampleAsync, stateSpaceCovariance } from 'structsolve/gaussian';
import { expect, test } from 'vitest';
import { createRandom, expectError, relativeError, tabulate } from '../support/index.mjs';

const stationary = (size, lag) => toeplitz({ column: tabulate(size, lag) });
const smooth = (scale, jitter) => (k) => Math.exp(-((k / scale) ** 2)) + (k === 0 ? jitter : 0);
const around = (reach) => Array.from({ length: 2 * reach + 1 }, (_, k) => k - reach);
const image = (shape, reach, lag) =>
  toeplitz2d({ kernel: around(reach[0]).map((i) => around(reach[1]).map((j) => lag(i, j))), shape });
const blocks = (count) =>
  blockToeplitz({
    column: Array.from({ length: count }, (_, k) => [
      [0.8 ** k + 1 / (1 + k), 0.3 * 0.5 ** k],
      [0.3 * 0.5 ** k, 0.7 ** k],
    ]),
  });

function normalsTaken(K) {
  let count = 0;
  sample(K, { normal: () => 0 * count++ });
  return count;
}

/** A draw is linear in its normals, so its covariance is the sum over the draws from unit vectors. */
function covarianceOfDraws(K) {
  const n = K.rows;
  const sum = new Float64Array(n * n);
  for (let unit = normalsTaken(K) - 1; unit >= 0; unit--) {
    let place = 0;
    const draw = sample(K, { normal: () => (place++ === unit ? 1 : 0) });
    for (let k = 0; k < n * n; k++) sum[k] += draw[k % n] * draw[Math.floor(k / n)];
  }
  return sum;
}

const terms = [
  { type: 'matern52', variance: 3e7, scale: 2 },
  { type: 'oscillator', variance: 1e7, frequency: 3, quality: 4 },
];
const u = tabulate(12, Math.sin);

test.each([
  ['one entry', () => stationary(1, () => 4)],
  ['long memory', () => stationary(25, (k) => 1e-9 * (1 + k) ** -0.3)],
  ['a short band', () => stationary(25, (k) => [2, -1][k] ?? 0)],
  ['a kernel that needs padding', () => stationary(16, smooth(9, 1e-2))],
  ['a singular kernel', () => stationary(24, smooth(20, 0))],
  ['a pure tone', () => stationary(24, (k) => Math.cos(0.7 * k))],
  ['a ring', () => circulant({ column: tabulate(15, (k) => 0.7 ** Math.min(k, 15 - k)) })],
  ['ARMA', () => armaCovariance({ size: 30, ar: [0.6, 0.3], ma: [0.4], variance: 5 })],
  ['MA(30)', () => armaCovariance({ size: 40, ma: tabulate(30, (k) => 0.9 ** k) })],
  [
    'repeated and close times',
    () => stateSpaceCovariance({ times: [0, 1, 1, 1 + 1e-9, 1 + 1e-6, 1.001, 2, 9], terms }),
  ],
  ['a slanted grid', () => image([4, 5], [3, 4], (i, j) => Math.exp(-Math.hypot(i + 0.5 * j, j)))],
  ['a grid that needs padding', () => image([4, 4], [3, 3], (i, j) => Math.exp(-Math.hypot(i, j) / 5))],
  ['blocks', () => blocks(8)],
  ['an update', () => plusLowRank(stationary(12, smooth(2, 0.1)), { u: [u], v: [u] })],
])('a draw has exactly the covariance: %s', (_, build) => {
  const K = build();
  expect(relativeError(covarianceOfDraws(K), K.toDense().data)).toBeLessThan(1e-11);
});

test.each([
  ['a padded series', () => stationary(20_000, (k) => (1 + k / 9000) * Math.exp(-k / 9000) + (k ? 0 : 0.1)), true],
  ['a padded grid', () => image([40, 50], [39, 49], (i, j) => Math.exp(-Math.hypot(i, j) / 25)), true],
  ['a smooth series', () => stationary(5000, smooth(3000, 1e-4)), undefined],
  ['blocks', () => blocks(1500), false],
])('a large draw is typical of its model: %s', (_, build, onTorus) => {
  const K = build();
  const draw = sample(K, { normal: createRandom(1).normal });
  const misfit = 2 * (logLikelihood(K, new Float64Array(K.rows)).value - logLikelihood(K, draw).value);
  expect(Math.abs(misfit - K.rows) / Math.sqrt(2 * K.rows)).toBeLessThan(4);
  if (onTorus !== undefined) expect(normalsTaken(K) > K.rows).toBe(onTorus);
});

test('repeated times get one value', () => {
  const [a, b, c] = sample(stateSpaceCovariance({ times: [0, 1, 1], terms }));
  expect(c).toBe(b);
  expect(a).not.toBe(b);
});

test('the default source is standard normal', () => {
  const draw = sample(armaCovariance({ size: 200_001 }));
  const moment = (power) => draw.reduce((sum, value) => sum + value ** power, 0) / draw.length;
  expect(relativeError([1 + moment(1), moment(2), moment(4) / 3], [1, 1, 1])).toBeLessThan(0.05);
});

test('sampleAsync makes the same draw', async () => {
  for (const K of [stationary(500, smooth(5, 0.1)), armaCovariance({ size: 500, ar: [0.5] })]) {
    const drawn = await sampleAsync(K, { normal: createRandom(2).normal });
    expect(drawn).toEqual(sample(K, { normal: createRandom(2).normal }));
  }
});

test('bad input names its cause', () => {
  expectError(
    () => sample(stationary(50, (k) => [1, 0.6][k] ?? 0)),
    'ERR_NOT_POSITIVE_DEFINITE',
    /negative eigenvalue/,
  );
  expectError(() => sample(image([5, 5], [1, 1], (i, j) => (i || j ? 0.5 : 1))), 'ERR_NOT_POSITIVE_DEFINITE');
  expectError(() => sample(stationary(3, smooth(1, 0)), { normal: () => Number.NaN }), 'ERR_NOT_FINITE', /normal/);
});
