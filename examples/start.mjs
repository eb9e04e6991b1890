// `npm start`: a forecast, a likelihood with gaps, and a system that defeats Levinson's recursion.
import { concurrency, simd, toeplitz } from 'structsolve';
import { logLikelihood } from 'structsolve/gaussian';
import { autocovariance } from 'structsolve/signal';
import { levinson } from '../bench/rivals/levinson.mjs';
import { readColumns, WEEKS_PER_YEAR } from './support/data.mjs';

/** @type {(u: ArrayLike<number>, v: ArrayLike<number>) => number} */
const dot = (u, v) => Array.from(u).reduce((sum, value, k) => sum + value * v[k], 0);

/** @type {(values: ArrayLike<number>) => number} */
const meanOf = (values) => Array.from(values).reduce((sum, value) => sum + value) / values.length;

/** @type {(label: string, text: string) => void} */
const show = (label, text) => console.log(`  ${label.padEnd(18)}${text}`);

/** @type {(values: ArrayLike<number>, digits?: number) => string} */
const inColumns = (values, digits = 0) => Array.from(values, (value) => value.toFixed(digits).padEnd(6)).join(' ');

/**
 * Runs a solve and prints its certificate.
 * @template Result
 * @param {() => Result} work
 * @returns {Result}
 */
function certified(work) {
  const start = performance.now();
  const result = work();
  const time = `${(performance.now() - start).toFixed(1)} ms`;
  const { method, backwardError } = result;
  show('solve', `method ${method}, backward error ${backwardError.toExponential(1)}, ${time}`);
  return result;
}

function forecastSunspots() {
  const [order, horizon] = [9, 11];
  const { YEAR: years, SUNACTIVITY: counts } = readColumns('sunspots.csv');
  const past = counts.subarray(0, -horizon);
  console.log(`\n1. Sunspots: an autoregression of order ${order}, fitted to ${years[0]}–${years.at(-horizon - 1)}`);

  // The Yule–Walker equations, written out to show their certificate; yuleWalker() does all this in one call.
  const lags = autocovariance(past);
  const { x: weights } = certified(() =>
    toeplitz({ column: lags.subarray(0, order) }).solve(lags.subarray(1, order + 1)),
  );

  const mean = meanOf(past);
  const series = Array.from(past, (count) => count - mean);
  for (let step = 0; step < horizon; step++) series.push(dot(weights, series.slice(-order).reverse()));
  show('year', inColumns(years.subarray(-horizon)));
  show('forecast', inColumns(series.slice(-horizon).map((value) => value + mean)));
  show('observed', inColumns(counts.subarray(-horizon)));
}

function compareCarbonModels() {
  const { co2 } = readColumns('co2.csv');
  const observed = co2.filter(Number.isFinite);
  console.log(
    `\n2. CO₂ at Mauna Loa: exact Gaussian log-likelihood of ${co2.length} weeks, ${co2.length - observed.length} of them blank`,
  );

  // Covariances in ppm², by lag in years.
  const trend = (lag) => 900 * Math.exp(-((lag / 50) ** 2)) + 0.3 * Math.exp(-2 * lag) + (lag === 0 ? 0.07 : 0);
  const seasons = (lag) => 6 * Math.exp(-((lag / 100) ** 2) - Math.sin(Math.PI * lag) ** 2);
  const models = { 'trend alone': trend, 'trend and seasons': (lag) => trend(lag) + seasons(lag) };

  const mean = meanOf(observed);
  const centred = co2.map((value) => value - mean);
  for (const [name, model] of Object.entries(models)) {
    const covariance = co2.map((_, week) => model(week / WEEKS_PER_YEAR));
    show(name, logLikelihood(toeplitz({ column: covariance }), centred).value.toFixed(2));
  }
}

function defeatLevinson() {
  const n = 1000;
  console.log(`\n3. A system of ${n} unknowns with a diagonal of 1e-14, whose solution is 1, 2, 3, …`);
  const entries = (phase) => new Float64Array(n).map((_, k) => (k === 0 ? 1e-14 : Math.sin(k * k + phase)));
  const spec = { column: entries(0), row: entries(1) };
  const solution = new Float64Array(n).map((_, k) => k + 1);
  const b = toeplitz(spec).multiply(solution);

  const { x } = certified(() => toeplitz(spec).solve(b));
  const summary = (answer) => {
    const worst = Math.max(...answer.map((value, k) => Math.abs(value - solution[k])));
    return `${inColumns(answer.subarray(0, 4), 3)} …  largest error ${worst.toExponential(1)}`;
  };
  show('structsolve', summary(x));
  show('plain Levinson', summary(levinson(spec, b)));
}

console.log(`structsolve, SIMD level ${simd()}, ${concurrency()} threads`);
forecastSunspots();
compareCarbonModels();
defeatLevinson();
