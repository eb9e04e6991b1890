// Estimates the Hurst exponent of a long series by its exact Gaussian likelihood, whose covariance is an n×n Toeplitz
// matrix. Fisher's scoring finds the peak in a few steps, and the information gives the standard error.
// Usage: node examples/likelihood.mjs [length]
import { toeplitz } from 'structsolve';
import { logLikelihoodAsync, sample } from 'structsolve/gaussian';
import { createRandom } from '../test/support/vectors.mjs';
import { Plot, savePlot } from './support/plot.mjs';

const TRUE_HURST = 0.8;
const SCORING_STEPS = 5;
const CURVE_POINTS = 13;
const n = Number(process.argv[2] ?? 2 ** 17);

/**
 * The autocovariance of fractional Gaussian noise, in a form that does not cancel at long lags.
 * @type {(hurst: number, lag: number) => number}
 */
function covariance(hurst, lag) {
  const growth = (step) => Math.expm1(2 * hurst * Math.log1p(step / lag));
  return lag === 0 ? 1 : 0.5 * lag ** (2 * hurst) * (growth(1) + growth(-1));
}

/** @type {(entry: (lag: number) => number) => import('structsolve').StructuredMatrix<'real'>} */
const stationary = (entry) => toeplitz({ column: new Float64Array(n).map((_, lag) => entry(lag)) });

/** @type {(fraction: number) => void} */
function drawProgress(fraction) {
  const bar = '█'.repeat(Math.round(40 * fraction)).padEnd(40, '·');
  if (process.stdout.isTTY || fraction === 1) process.stdout.write(`\r${bar} ${Math.round(100 * fraction)}%`);
}

const series = sample(
  stationary((lag) => covariance(TRUE_HURST, lag)),
  { normal: createRandom(1).normal },
);
const evaluations = SCORING_STEPS + CURVE_POINTS;
let done = 0;

/** @type {(hurst: number, options?: object) => Promise<import('structsolve/gaussian').Likelihood & { hurst: number }>} */
async function likelihood(hurst, options) {
  const onProgress = (fraction) => drawProgress((done + fraction) / evaluations);
  const K = stationary((lag) => covariance(hurst, lag));
  const fit = await logLikelihoodAsync(K, series, { ...options, onProgress });
  done++;
  return { hurst, ...fit };
}

const start = performance.now();
let [best, next] = [undefined, 0.7];
for (let step = 0; step < SCORING_STEPS; step++) {
  const slope = stationary((lag) => (covariance(next + 1e-5, lag) - covariance(next - 1e-5, lag)) / 2e-5);
  best = await likelihood(next, { derivatives: [slope], information: true });
  next += best.gradient[0] / best.information.data[0];
}
const standardError = 1 / Math.sqrt(best.information.data[0]);
const curve = [];
for (let k = 0; k < CURVE_POINTS; k++) {
  curve.push(await likelihood(best.hurst + (k - (CURVE_POINTS - 1) / 2) * 0.6 * standardError));
}
const seconds = (performance.now() - start) / 1000;

const picture = savePlot('likelihood.png', {
  title: `Exact likelihood of ${n.toLocaleString('en-US')} points of fractional Gaussian noise`,
  x: { label: 'Hurst exponent' },
  y: { label: 'log-likelihood ratio' },
  marks: [
    Plot.rectX([best], {
      x1: best.hurst - 1.96 * standardError,
      x2: best.hurst + 1.96 * standardError,
      fill: '#4269d0',
      fillOpacity: 0.12,
    }),
    Plot.text(['95% interval'], {
      x: best.hurst + 1.96 * standardError,
      frameAnchor: 'top',
      dx: -5,
      dy: 8,
      textAnchor: 'end',
      fill: '#4269d0',
    }),
    Plot.ruleX([TRUE_HURST], { stroke: '#c33', strokeDasharray: '4' }),
    Plot.text(['true value'], {
      x: TRUE_HURST,
      frameAnchor: 'bottom',
      dx: 5,
      dy: -8,
      textAnchor: 'start',
      fill: '#c33',
    }),
    Plot.line(curve, { x: 'hurst', y: ({ value }) => value - best.value, curve: 'catmull-rom', marker: 'dot' }),
  ],
});
console.log(
  `\nHurst exponent ${best.hurst.toFixed(4)} ± ${standardError.toFixed(4)}; the series was drawn with ${TRUE_HURST}`,
);
console.log(`${evaluations} likelihoods at n = ${n} in ${seconds.toFixed(2)} s`);
console.log(`Wrote ${picture}`);
