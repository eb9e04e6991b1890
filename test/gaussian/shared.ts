// The kernels and the comparisons that the tests of Gaussian models share.
import { toeplitz } from 'structsolve';
import { logLikelihood, predict } from 'structsolve/gaussian';
import { expect } from 'vitest';
import { denseModel, entriesOf } from '../support/gaussian.mjs';
import { relativeError, tabulate } from '../support/index.mjs';

export const stationary = (size, lag) => toeplitz({ column: tabulate(size, lag) });
export const longMemory = (k) => (1 + k) ** -0.4;
export const smooth = (scale) => (k) => Math.exp(-0.5 * (k / scale) ** 2);
export const white = (k) => (k === 0 ? 1 : 0);

export function expectNear(actual, expected, tolerance, what) {
  expect(relativeError(Float64Array.from(actual), Float64Array.from(expected)), what).toBeLessThan(tolerance);
}

export function expectModel(K, y, noise, derivatives = [], tolerance = 1e-10) {
  const exact = denseModel(entriesOf(K), y, noise, derivatives.map(entriesOf));
  expectNear([logLikelihood(K, y, { noise }).value], [exact.value], tolerance, 'the value');
  if (derivatives.length > 0) {
    expectNear(logLikelihood(K, y, { noise, derivatives }).gradient, exact.gradient, tolerance, 'the gradient');
    const { gradient, information } = logLikelihood(K, y, { noise, derivatives, information: true });
    expectNear(gradient, exact.gradient, tolerance, 'the gradient beside the information');
    expectNear(information.data, exact.information, tolerance, 'the information');
  }
  const { mean, variance } = predict(K, y, { noise });
  const prior = entriesOf(K)(0, 0);
  expectNear(mean, exact.mean, tolerance, 'the mean');
  expectNear([prior, ...variance], [prior, ...exact.variance], 10 * tolerance, 'the variance');
}

export const GAPS = {
  none: () => false,
  few: (k) => k % 71 === 5,
  'at both ends': (k, n) => k < 4 || k > n - 6 || k === 50,
  most: (k) => k % 7 !== 2,
};

export const TERMS = [
  { type: 'exponential', variance: 2, scale: 3 },
  { type: 'matern32', variance: 0.5, scale: 2 },
  { type: 'matern52', variance: 1, scale: 4 },
  ...[30, 0.5 + 1e-9, 0.5, 0.5 - 1e-9, 0.05].map((quality) => ({
    type: 'oscillator',
    variance: 1.5,
    frequency: 2,
    quality,
  })),
];
export const unevenTimes = (random, count) => tabulate(count, () => (count / 3) * random.uniform()).sort();
