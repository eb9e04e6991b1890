// Singular spectrum analysis of the yearly sunspot numbers. The leading singular triplets of the series' Hankel matrix
// are its trend and its oscillations, each of which takes a pair.
import { hankel, svd } from 'structsolve';
import { convolve, fft } from 'structsolve/signal';
import { readColumns } from './support/data.mjs';
import { Plot, savePlot } from './support/plot.mjs';

const WINDOW = 110;
const COUNT = 10;
const TRANSFORM_LENGTH = 8192;
/** In years. The solar cycle and its side bands are shorter. */
const SHORTEST_TREND = 30;

const { YEAR: years, SUNACTIVITY: counts } = readColumns('sunspots.csv');
const H = hankel({ column: counts.subarray(0, WINDOW), lastRow: counts.subarray(WINDOW - 1) });
const { values, left, right, residuals } = svd(H, { count: COUNT });

/** @type {(pattern: Float64Array) => number} The period at which its spectrum peaks. */
function periodOf(pattern) {
  const { re, im } = fft(Float64Array.from({ length: TRANSFORM_LENGTH }, (_, k) => pattern[k] ?? 0));
  const sizes = re.slice(0, TRANSFORM_LENGTH / 2).map((value, k) => Math.hypot(value, im[k]));
  return TRANSFORM_LENGTH / sizes.indexOf(Math.max(...sizes));
}

// A triplet becomes a series by averaging its antidiagonals, whose sums are a convolution.
const lengths = convolve(new Float64Array(H.rows).fill(1), new Float64Array(H.columns).fill(1));
const energy = counts.reduce((sum, count, t) => sum + lengths[t] * count ** 2, 0);
const components = Array.from(values, (value, k) => ({
  share: value ** 2 / energy,
  period: periodOf(left[k]),
  series: convolve(left[k], right[k]).map((sum, t) => (value * sum) / lengths[t]),
}));
for (const [k, { share, period }] of components.entries()) {
  const kind = period > WINDOW * 2 ? 'the level' : `period ${period.toFixed(1)} years`;
  console.log(`component ${String(k + 1).padStart(2)}: ${(100 * share).toFixed(1).padStart(4)}%, ${kind}`);
}
console.log(`largest residual ${Math.max(...residuals).toExponential(1)}`);

/** @type {(chosen: typeof components) => Float64Array} */
const sumOf = (chosen) => counts.map((_, t) => chosen.reduce((sum, { series }) => sum + series[t], 0));
const curves = [
  { name: 'observed', y: counts, stroke: '#b5b5b5', strokeWidth: 1.2 },
  { name: `${COUNT} components`, y: sumOf(components), stroke: '#4269d0', strokeWidth: 1.2 },
  {
    name: 'trend',
    y: sumOf(components.filter(({ period }) => period > SHORTEST_TREND)),
    stroke: '#c33',
    strokeWidth: 2.5,
  },
];
console.log(
  savePlot('sunspots.png', {
    title: `Singular spectrum analysis of the sunspots, with a window of ${WINDOW} years`,
    x: { label: 'year', tickFormat: 'd' },
    y: { label: 'sunspot number' },
    marks: curves.flatMap(({ name, ...line }, k) => [
      Plot.line(years, { x: years, ...line }),
      Plot.text([name], { frameAnchor: 'top-left', dx: 10, dy: 6 + 15 * k, fill: line.stroke, fontSize: 12 }),
    ]),
  }),
);
