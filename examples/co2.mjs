// Fits a Gaussian process to weekly CO₂ at Mauna Loa, blanks and all, and forecasts it with an error band.
// The optimiser is fmin's conjugate gradients, on the exact gradient of the likelihood.
import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { diagonal } from 'structsolve';
import { logLikelihood, predict, stateSpaceCovariance } from 'structsolve/gaussian';
import 'fmin';
import { readColumns, WEEKS_PER_YEAR, yearOfWeek } from './support/data.mjs';
import { Plot, savePlot } from './support/plot.mjs';

const LEVEL = 340;
/** The fit does not see the last years, so that they test the forecast. */
const LAST_YEAR_SEEN = 1995;
const YEARS_AHEAD = 6;
const ROUNDS = 4;

const { co2 } = readColumns('co2.csv');
const length = co2.length + Math.round(YEARS_AHEAD * WEEKS_PER_YEAR);
const times = Float64Array.from({ length }, (_, week) => yearOfWeek(week));
const y = times.map((year, week) => (year < LAST_YEAR_SEEN ? co2[week] - LEVEL : Number.NaN));
const identity = diagonal(times.map(() => 1));

/** The first guess: a trend, the seasons and their overtone, slow swings and the weather. The frequencies stay as they are. */
const GUESS = [
  { type: 'matern52', variance: 2000, scale: 100 },
  { type: 'oscillator', variance: 4, frequency: 2 * Math.PI, quality: 1000 },
  { type: 'oscillator', variance: 0.3, frequency: 4 * Math.PI, quality: 1000 },
  { type: 'matern32', variance: 0.3, scale: 1 },
  { type: 'exponential', variance: 0.1, scale: 0.05 },
];
const NOISE_GUESS = 0.1;
const free = GUESS.flatMap(({ type }, term) =>
  ['variance', type === 'oscillator' ? 'quality' : 'scale'].map((name) => ({ term, name })),
);

/** The model with these logarithms of its free parameters and of the noise. */
function modelAt(logs) {
  const values = logs.map(Math.exp);
  const terms = structuredClone(GUESS);
  for (const [k, { term, name }] of free.entries()) terms[term][name] = values[k];
  return { K: stateSpaceCovariance({ times, terms }), noise: values.at(-1), values };
}

let evaluations = 0;

/** The likelihood, and its gradient and information by the logarithms. */
function fitAt(logs, information = false) {
  const { K, noise, values } = modelAt(logs);
  const derivatives = [...free.map(({ term, name }) => K.derivative(term, name)), identity];
  const fit = logLikelihood(K, y, { noise, derivatives, information });
  evaluations++;
  const entries = fit.information?.data.map(
    (entry, k) => entry * values[k % values.length] * values[Math.floor(k / values.length)],
  );
  return {
    value: fit.value,
    gradient: values.map((value, k) => value * fit.gradient[k]),
    information: entries && Matrix.from1DArray(values.length, values.length, entries),
  };
}

/** A few steps, in coordinates in which the information is about I. They make the optimiser's work easy. */
function improve(logs) {
  const { information } = fitAt(logs, true);
  const axes = inverse(
    new CholeskyDecomposition(Matrix.add(information, information.transpose()).div(2).add(Matrix.eye(logs.length)))
      .lowerTriangularMatrix,
  );
  const logsAt = (point) => Matrix.rowVector(point).mmul(axes).addRowVector(logs).to1DArray();
  const loss = (point, slope) => {
    const { value, gradient } = fitAt(logsAt(point));
    for (const [k, entry] of axes.mmul(Matrix.columnVector(gradient)).to1DArray().entries()) slope[k] = -entry;
    return -value;
  };
  return logsAt(
    globalThis.fmin.conjugateGradient(
      loss,
      logs.map(() => 0),
      { maxIterations: 4 },
    ).x,
  );
}

const start = performance.now();
let logs = [...free.map(({ term, name }) => GUESS[term][name]), NOISE_GUESS].map(Math.log);
const before = fitAt(logs).value;
for (let round = 0; round < ROUNDS; round++) logs = improve(logs);
const { value, gradient, information } = fitAt(logs, true);
const seconds = (performance.now() - start) / 1000;

const { K, noise, values } = modelAt(logs);
const { mean, variance } = predict(K, y, { noise });
const weeks = Array.from(times, (year, week) => {
  const [expected, spread] = [LEVEL + mean[week], 1.96 * Math.sqrt(variance[week] + noise)];
  return { year, measured: co2[week] ?? Number.NaN, expected, low: expected - spread, high: expected + spread };
});
const unseen = weeks.filter(({ year, measured }) => year >= LAST_YEAR_SEEN && !Number.isNaN(measured));
const covered = unseen.filter(({ measured, low, high }) => measured >= low && measured <= high);

const errors = inverse(information).diag().map(Math.sqrt);
const names = [...free.map(({ term, name }) => `${term}: ${GUESS[term].type} ${name}`), 'noise'];
console.table(
  Object.fromEntries(
    names.map((name, k) => [name, { estimate: +values[k].toPrecision(3), 'error of its log': +errors[k].toFixed(2) }]),
  ),
);
console.log(`The log-likelihood rose from ${before.toFixed(1)} to ${value.toFixed(1)}`);
console.log(
  `${evaluations} gradients in ${seconds.toFixed(1)} s; the last has the length ${Math.hypot(...gradient).toExponential(1)}`,
);
console.log(`The 95% band holds ${covered.length} of the ${unseen.length} weeks that the fit did not see`);

const shown = weeks.filter(({ year }) => year >= 1980);
const picture = savePlot('co2.png', {
  title: `CO₂ at Mauna Loa: a forecast from ${LAST_YEAR_SEEN} with its 95% band, and in red what was then measured`,
  x: { label: 'year', tickFormat: 'd' },
  y: { label: 'ppm' },
  marks: [
    Plot.areaY(shown, { x: 'year', y1: 'low', y2: 'high', fill: '#4269d0', fillOpacity: 0.2 }),
    Plot.line(shown, { x: 'year', y: 'expected', stroke: '#4269d0', strokeWidth: 1 }),
    Plot.dot(shown, {
      x: 'year',
      y: 'measured',
      r: 0.8,
      fill: ({ year }) => (year < LAST_YEAR_SEEN ? '#222' : '#c33'),
    }),
  ],
});
console.log(`Wrote ${picture}`);
