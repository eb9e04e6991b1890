import { armaCovariance, toeplitz } from 'structsolve';
import { logLikelihood, predict, sample, stateSpaceCovariance } from 'structsolve/gaussian';
import { tabulate, withGaps } from '../../test/support/gaussian.mjs';
import {
  createRandom,
  formatTime,
  measure,
  python,
  races,
  relativeError,
  table,
  twoDigits,
} from '../harness/index.mjs';

const random = createRandom(1);
const longMemory = (n) => tabulate(n, (lag) => (1 + lag) ** -0.4);
const unevenTimes = (n) => tabulate(n, () => (random.uniform() * n) / 10).sort();
const oscillator = (frequency) => ({ type: 'oscillator', variance: 1, frequency, quality: 5 });
const exponential = (scale) => ({ type: 'exponential', variance: 1, scale });
const FOUR_STATES = [oscillator(2), exponential(3), exponential(30)];

function raceRivals() {
  const compare = races('difference from ours');
  const race = (problem, ours, rivals) => {
    const flat = (result) => (typeof result === 'number' ? [result] : result);
    const own = flat(ours());
    compare({ problem, ours, rivals, error: (result) => relativeError(flat(result), own) });
  };
  const n = 100_000;
  const [times, y, noise] = [unevenTimes(n), random.real(n), 0.1];
  for (const terms of [
    [exponential(3)],
    FOUR_STATES,
    [1, 2, 3, 4].map(oscillator),
    [1, 2, 3, 4, 5, 6, 7, 8].map(oscillator),
  ]) {
    race(
      `${stateSpaceCovariance({ times, terms }).orders.lower} states at ${n} uneven times`,
      () => logLikelihood(stateSpaceCovariance({ times, terms }), y, { noise }).value,
      { celerite2: python('gaussian.celerite_likelihood', { times, terms, y, noise }) },
    );
  }
  const short = { times: unevenTimes(2000), terms: FOUR_STATES };
  race(
    'variances at 2000 uneven times',
    () => predict(stateSpaceCovariance(short), y.subarray(0, 2000), { noise }).variance,
    { celerite2: python('gaussian.celerite_variance', { ...short, y: y.slice(0, 2000), noise }) },
  );
  const arma = { ar: [0.6, 0.3], ma: [0.4], variance: 2 };
  const seasonal = { ar: [], ma: [...tabulate(53, (k) => ({ 0: 0.4, 51: 0.5, 52: 0.2 })[k] ?? 0)], variance: 1 };
  for (const [name, model, data, rival] of [
    ['ARMA(2, 1)', arma, y, 'innovations'],
    ['ARMA(2, 1), 5% gaps', arma, withGaps(y, () => random.uniform() < 0.05), 'kalman'],
    ['MA(53)', seasonal, y, 'innovations'],
  ]) {
    race(`${name}, n = ${n}`, () => logLikelihood(armaCovariance({ size: n, ...model }), data).value, {
      [`statsmodels (${rival})`]: python(`gaussian.statsmodels_${rival}`, { y: data, ...model }),
    });
  }
  const [column, gappy] = [longMemory(4000), withGaps(random.real(4000), (k) => k % 100 === 7)];
  race('Toeplitz, 40 gaps, n = 4000', () => logLikelihood(toeplitz({ column }), gappy, { noise }).value, {
    'SciPy cholesky': python('gaussian.scipy_cholesky', { column, y: gappy, noise }),
  });
}

function reportBesideSolves() {
  const n = 65_536;
  const row = table({ [`Toeplitz, n = ${n}`]: 36, time: -9, solves: -7 });
  const [column, y] = [longMemory(n), random.real(n)];
  const smooth = tabulate(n, (lag) => Math.exp(-0.5 * (lag / 100) ** 2));
  const gappy = withGaps(y, (k) => k % 656 === 7);
  const K = () => toeplitz({ column });
  const solve = measure(() => K().solve(y)).seconds;
  for (const [name, call] of Object.entries({
    likelihood: () => logLikelihood(K(), y),
    'with 3 derivatives': () => logLikelihood(K(), y, { derivatives: [K(), K(), K()] }),
    'and their information': () => logLikelihood(K(), y, { derivatives: [K(), K(), K()], information: true }),
    'likelihood with 100 gaps': () => logLikelihood(K(), gappy),
    'smooth kernel, noise 1e-6': () => logLikelihood(toeplitz({ column: smooth }), y, { noise: 1e-6 }),
    'prediction under noise': () => predict(K(), y, { noise: 0.1 }),
    draw: () => sample(K()),
  })) {
    const { seconds } = measure(call);
    row(name, formatTime(seconds), twoDigits(seconds / solve));
  }
}

raceRivals();
reportBesideSolves();
