import { toeplitz } from 'structsolve';
import { logLikelihood, predict, sample, stateSpaceCovariance } from 'structsolve/gaussian';
import { withGaps } from '../../test/support/gaussian.mjs';
import { createRandom, formatTime, measure, python, races, table, tabulate, twoDigits } from '../harness/index.mjs';
import {
  ARMA,
  armaRace,
  exponential,
  FOUR_STATES,
  LENGTH,
  oscillator,
  raceToOurs,
  stateSpaceRace,
  unevenTimes,
} from '../races/models.mjs';

const random = createRandom(1);
const longMemory = (n) => tabulate(n, (lag) => (1 + lag) ** -0.4);

function raceRivals() {
  const compare = races('difference from ours');
  const race = (...parts) => compare(raceToOurs(...parts));
  const [y, noise] = [random.real(LENGTH), 0.1];
  const oscillators = (count) => Array.from({ length: count }, (_, k) => oscillator(k + 1));
  for (const terms of [[exponential(3)], FOUR_STATES, oscillators(4), oscillators(8)]) compare(stateSpaceRace(terms));
  const short = { times: unevenTimes(2000), terms: FOUR_STATES };
  race(
    'variances at 2000 uneven times',
    () => predict(stateSpaceCovariance(short), y.subarray(0, 2000), { noise }).variance,
    { celerite2: python('gaussian.celerite_variance', { ...short, y: y.slice(0, 2000), noise }) },
  );
  const seasonal = { ar: [], ma: [...tabulate(53, (k) => ({ 0: 0.4, 51: 0.5, 52: 0.2 })[k] ?? 0)], variance: 1 };
  compare(armaRace('ARMA(2, 1)', ARMA));
  compare(
    armaRace(
      'ARMA, 5% gaps',
      ARMA,
      withGaps(y, () => random.uniform() < 0.05),
      'kalman',
    ),
  );
  compare(armaRace('MA(53)', seasonal));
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
