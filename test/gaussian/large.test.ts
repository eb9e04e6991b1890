import {
  armaCovariance,
  blockToeplitz,
  diagonal,
  kronecker,
  plusLowRank,
  product,
  quasiseparable,
  sum,
  toeplitz,
  toeplitzNd,
} from 'structsolve';
import { logLikelihood, predict, stateSpaceCovariance } from 'structsolve/gaussian';
import { describe, test } from 'vitest';
import { withGaps } from '../support/gaussian.mjs';
import { createRandom, expectError, tabulate } from '../support/index.mjs';
import { expectModel, expectNear, longMemory, smooth, stationary, TERMS, unevenTimes, white } from './shared';

describe('at full size', () => {
  test('the Toeplitz route and the filter agree on a series with gaps and a forecast', () => {
    const n = 20_000;
    const term = { type: 'matern32', variance: 2, scale: 30 };
    const y = withGaps(createRandom(3).real(n), (k) => k % 997 === 3 || (k > 5000 && k < 5020) || k > n - 30);
    const model = stateSpaceCovariance({ times: tabulate(n, (k) => k), terms: [term] });
    const byScale = model.derivative(0, 'scale');
    const asToeplitz = (matrix) => toeplitz({ column: matrix.multiply(tabulate(n, white)) });
    const [a, b] = [[model, byScale], [model, byScale].map(asToeplitz)].map(([K, D]) => ({
      ...logLikelihood(K, y, { noise: 0.2, derivatives: [K, D], information: true }),
      ...predict(K, y, { noise: 0.2 }),
    }));
    expectNear([a.value], [b.value], 1e-12);
    for (const key of ['gradient', 'mean', 'variance']) expectNear(a[key], b[key], 1e-9, key);
    expectNear(a.information.data, b.information.data, 1e-9);
  });

  test.each([
    [4000, 100, 1e-6],
    [10_000, 2000, 1e-4],
  ])('a smooth kernel of size %i with a jitter has the likelihood of its Cholesky factor', (n, scale, jitter) => {
    const K = stationary(n, (k) => smooth(scale)(k) + jitter * white(k));
    const x = createRandom(4).real(n);
    const y = K.multiply(x);
    const misfit = y.reduce((sum, value, k) => sum + value * x[k], 0);
    const exact = -(n * Math.log(2 * Math.PI) + K.logDet({ method: 'schur' }).logAbs + misfit) / 2;
    const { value, gradient } = logLikelihood(K, y, { derivatives: [K] });
    expectNear([value, gradient[0]], [exact, (misfit - n) / 2], 1e-8);
  });

  test('a matrix of another structure goes through its verbs', () => {
    const [n, rho] = [8000, 0.6];
    const y = withGaps(createRandom(5).real(n), (k) => k % 1000 === 7);
    const u = tabulate(n, (k) => Math.cos(k / 50) * (1 + k / n));
    const K = plusLowRank(
      stationary(n, (k) => rho ** k),
      { u: [u], v: [u] },
    );
    const output = Float64Array.from([...u].flatMap((entry) => [1, entry]));
    const input = Float64Array.from([...u].flatMap((entry) => [rho, entry]));
    const lower = { order: 2, output, transition: [rho, 0, 0, 1], input };
    const same = quasiseparable({ diagonal: u.map((entry) => 1 + entry * entry), lower });
    for (const noise of [0, 0.3]) {
      expectNear([logLikelihood(K, y, { noise }).value], [logLikelihood(same, y, { noise }).value], 1e-11);
    }
    for (const key of ['mean', 'variance']) expectNear(predict(K, y)[key], predict(same, y)[key], 1e-9, key);
    const w = tabulate(n, (k) => Math.sin(k / 7));
    const twice = plusLowRank(
      stationary(n, (k) => rho ** k),
      { u: [u, w], v: [u, w].map((v) => v.map((e) => -e)) },
    );
    expectError(() => logLikelihood(twice, y), 'ERR_NOT_POSITIVE_DEFINITE');
  });

  test('a large periodic field under noise has the likelihood of its spectrum', () => {
    const side = 200;
    const data = [0, -1, 0, -1, 4.5, -1, 0, -1, 0];
    const K = toeplitzNd({ kernel: { shape: [3, 3], data }, shape: [side, side], boundary: 'periodic' });
    const wave = (k) => Math.cos((2 * Math.PI * k) / side);
    const spectrum = tabulate(side ** 2, (k) => 4.75 - 2 * wave(k % side) - 2 * wave(Math.floor(k / side)));
    const y = tabulate(side ** 2, wave);
    const logDet = spectrum.reduce((sum, value) => sum + Math.log(2 * Math.PI * value), 0);
    const exact = -(logDet + side ** 2 / 2 / spectrum[1]) / 2;
    expectNear([logLikelihood(K, y, { noise: 0.25 }).value], [exact], 1e-11);
  });

  test('a large field under drowning noise keeps the digits of its prediction', () => {
    const [side, noise] = [80, 1e13];
    const data = [0, -1, 0, -1, 5, -1, 0, -1, 0];
    const K = toeplitzNd({ kernel: { shape: [3, 3], data }, shape: [side, side], boundary: 'periodic' });
    const y = createRandom(15).real(side ** 2);
    const { mean, variance } = predict(K, y, { noise });
    expectNear(
      mean,
      K.multiply(y).map((value) => value / noise),
      1e-10,
    );
    expectNear(
      variance,
      y.map(() => 5),
      1e-10,
    );
  });

  test('two long series that are independent have the sum of their likelihoods', () => {
    const [count, lags] = [8000, [longMemory, (k) => 1 / (1 + k)]];
    const column = Array.from({ length: count }, (_, k) => [
      [lags[0](k), 0],
      [0, lags[1](k)],
    ]);
    const y = withGaps(createRandom(11).real(2 * count), (k) => k % 3001 === 5);
    const [first, second] = lags.map(
      (lag, part) =>
        logLikelihood(
          stationary(count, lag),
          y.filter((_, k) => k % 2 === part),
          { noise: 0.2 },
        ).value,
    );
    expectNear([logLikelihood(blockToeplitz({ column }), y, { noise: 0.2 }).value], [first + second], 1e-11);
  });

  test('sums and multiples of state-space models stay linear', () => {
    const random = createRandom(12);
    const [times, y] = [unevenTimes(random, 50_000), random.real(50_000)];
    const [a, b, both] = [[TERMS[0]], [TERMS[3]], [{ ...TERMS[0], variance: 6 }, TERMS[3]]].map((terms) =>
      stateSpaceCovariance({ times, terms }),
    );
    const derivatives = [product(3, a.derivative(0, 'scale')), diagonal(times)];
    const found = logLikelihood(sum(product(3, a), b), y, { noise: 0.1, derivatives });
    const exact = logLikelihood(both, y, { noise: 0.1, derivatives: [both.derivative(0, 'scale'), derivatives[1]] });
    expectNear([found.value, ...found.gradient], [exact.value, ...exact.gradient], 1e-12);
    expectError(() => logLikelihood(sum(a, product(-1, b)), y, { noise: 100 }), 'ERR_NOT_POSITIVE_DEFINITE');
  });

  test('a Kronecker product takes the determinants of its factors', () => {
    const [K, y] = [stationary(150, longMemory), createRandom(13).real(150)];
    const [peak, fit] = [y.map(() => 0), y].map((data) => logLikelihood(K, data).value);
    const [constant, misfit] = [150 * Math.log(2 * Math.PI), 2 * (peak - fit)];
    const exact = -(150 * constant + 300 * (-2 * peak - constant) + misfit ** 2) / 2;
    const field = tabulate(150 ** 2, (k) => y[k % 150] * y[Math.floor(k / 150)]);
    expectNear([logLikelihood(kronecker(K, K), field).value], [exact], 1e-10);
  });

  test('the forecast of a smooth kernel past gaps has the variance that dense Cholesky gives', () => {
    const [n, noise] = [1500, 1e-6];
    const y = withGaps(new Float64Array(n), (k) => k % 400 === 5 || k > n - 5);
    // Uneven noise takes the dense route.
    const uneven = tabulate(n, (k) => noise * (1 + 1e-15 * (k % 5)));
    const [fast, dense] = [noise, uneven].map((each) => predict(stationary(n, smooth(500)), y, { noise: each }));
    expectNear(fast.variance.slice(-4), dense.variance.slice(-4), 1e-4);
  });

  test('a forecast as long as the series costs no solve for each point', () => {
    const [n, rho] = [200_000, 0.9999];
    const y = withGaps(createRandom(14).real(n), (k) => k < 30_000 || k >= 100_000 || k === 99_998);
    const { mean, variance } = predict(
      stationary(n, (k) => rho ** k),
      y,
    );
    const distances = tabulate(100_000, (k) => k + 1);
    expectNear(
      mean.slice(100_000),
      distances.map((d) => y[99_999] * rho ** d),
      1e-7,
    );
    expectNear(
      variance.slice(100_000),
      distances.map((d) => 1 - rho ** (2 * d)),
      1e-9,
    );
    expectNear(variance.slice(0, 30_000).reverse(), variance.slice(100_000, 130_000), 1e-9);
  });

  test('a double root near the circle has the determinant of its model, and takes gaps and noise', () => {
    const [n, rho] = [3000, 0.99999];
    const K = armaCovariance({ size: n, ar: [2 * rho, -rho * rho], ma: [0.3] });
    const exact = -(n * Math.log(2 * Math.PI) + K.logDet().logAbs) / 2;
    expectNear([logLikelihood(K, new Float64Array(n)).value], [exact], 1e-11);
    const milder = armaCovariance({ size: 60, ar: [1.99, -0.990025], ma: [0.3, 0.2, 0.1] });
    const y = withGaps(createRandom(6).real(60), (k) => k % 9 === 4);
    expectModel(milder, y, 0.5, [], 1e-6);
  });

  test('an autoregression near a unit root keeps its digits', () => {
    const [n, rho] = [5000, 1 - 2 ** -26];
    const y = createRandom(6).real(n);
    for (let k = 1; k < n; k++) y[k] += y[k - 1];
    const first = 1 / ((1 - rho) * (1 + rho));
    const misfit = y.reduce((sum, value, k) => sum + (k ? (value - rho * y[k - 1]) ** 2 : value ** 2 / first), 0);
    const exact = -(n * Math.log(2 * Math.PI) + Math.log(first) + misfit) / 2;
    expectNear([logLikelihood(armaCovariance({ size: n, ar: [rho] }), y).value], [exact], 1e-11);
  });
});
