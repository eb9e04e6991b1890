// The exact likelihood of an ARMA(1, 1) model for weekly CO₂ at Mauna Loa, once the trend and the seasons are removed.
// The blank weeks stay blank. Each value takes time linear in the length of the series.
import { Matrix, solve } from 'ml-matrix';
import { armaCovariance } from 'structsolve';
import { logLikelihood } from 'structsolve/gaussian';
import { readColumns, WEEKS_PER_YEAR } from './support/data.mjs';
import { Plot, savePlot } from './support/plot.mjs';

const GRID = 31;

/** What a cubic and three yearly harmonics leave. */
function anomaliesOf(values) {
  const design = new Matrix(
    Array.from(values, (_, t) => {
      const [time, angle] = [t / values.length, (2 * Math.PI * t) / WEEKS_PER_YEAR];
      return [1, time, time ** 2, time ** 3, ...[1, 2, 3].flatMap((k) => [Math.cos(k * angle), Math.sin(k * angle)])];
    }),
  );
  const seen = [...values.keys()].filter((t) => !Number.isNaN(values[t]));
  const weights = solve(design.subMatrixRow(seen), Matrix.columnVector(seen.map((t) => values[t])));
  const fitted = design.mmul(weights).to1DArray();
  return values.map((value, t) => value - fitted[t]);
}

const y = anomaliesOf(readColumns('co2.csv').co2);
const count = y.filter((value) => !Number.isNaN(value)).length;
const zeros = y.map((value) => 0 * value);

/** The log-likelihood at the variance that maximises it. That of zeros holds the determinant alone. */
function profile(ar, ma) {
  const K = armaCovariance({ size: y.length, ar: [ar], ma: [ma] });
  const peak = logLikelihood(K, zeros).value;
  const variance = (2 * (peak - logLikelihood(K, y).value)) / count;
  return { ar, ma, variance, logLikelihood: peak - (count * (Math.log(variance) + 1)) / 2 };
}

const start = performance.now();
const steps = Array.from({ length: GRID }, (_, k) => (k + 0.5) / GRID);
const fits = steps.flatMap((v) => steps.map((u) => profile(0.9 + 0.09 * u, -0.7 + 0.4 * v)));
const microseconds = (1e3 * (performance.now() - start)) / fits.length;
const best = fits.reduce((a, b) => (b.logLikelihood > a.logLikelihood ? b : a));
console.log(`${fits.length} likelihoods of ${y.length} weeks, ${microseconds.toFixed(0)} µs each`);
console.log(
  `best: ar ${best.ar.toFixed(3)}, ma ${best.ma.toFixed(3)}, noise ${Math.sqrt(best.variance).toFixed(3)} ppm`,
);

const contours = Plot.contour(
  fits.map(({ logLikelihood }) => logLikelihood - best.logLikelihood),
  {
    width: GRID,
    height: GRID,
    x1: 0.9,
    x2: 0.99,
    y1: -0.7,
    y2: -0.3,
    fill: Plot.identity,
    stroke: 'white',
    thresholds: [-1000, -100, -30, -10, -3],
  },
);
console.log(
  savePlot('arma.png', {
    title: 'Log-likelihood of ARMA(1, 1) for weekly CO₂: 3, 10, 30 and 100 below its peak',
    x: { label: 'ar' },
    y: { label: 'ma' },
    color: { type: 'symlog', scheme: 'blues' },
    marks: [contours, Plot.dot([best], { x: 'ar', y: 'ma', fill: 'white' })],
  }),
);
