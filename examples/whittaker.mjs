// A weighted Whittaker smoother (Eilers 2003) through the weekly CO₂ at Mauna Loa. It minimises Σ w·(y − z)² + λ‖Δz‖²,
// where Δ takes second differences. A missing week has the weight 0, so the curve runs through the gaps.
import { diagonal, product, sum, toeplitz } from 'structsolve';
import { readColumns, WEEKS_PER_YEAR, yearOfWeek } from './support/data.mjs';
import { Plot, savePlot } from './support/plot.mjs';

/**
 * @param {Float64Array} series NaN where a value is missing.
 * @param {number} penalty λ. The smoother halves a wave whose period is about 2π·λ^¼ samples.
 * @returns {Float64Array}
 */
function smooth(series, penalty) {
  const [column, row] = [new Float64Array(series.length - 2), new Float64Array(series.length)];
  column[0] = 1;
  row.set([1, -2, 1]);
  const differences = toeplitz({ column, row });
  const weights = series.map((value) => (Number.isNaN(value) ? 0 : 1));
  // The parts are narrow, so this is a band of five diagonals, and solves in O(n).
  const normal = sum(diagonal(weights), product(penalty, differences.transpose(), differences));
  return normal.solve(series.map((value) => value || 0)).x;
}

const { co2 } = readColumns('co2.csv');
const [seasonal, trend] = [30, 3e6].map((penalty) => smooth(co2, penalty));

// Hide four weeks in every forty, and see how well the curve restores them.
const isHidden = (week) => week % 40 >= 20 && week % 40 < 24;
const restored = smooth(
  co2.map((value, week) => (isHidden(week) ? Number.NaN : value)),
  30,
);
const misses = co2
  .map((value, week) => value - restored[week])
  .filter((miss, week) => isHidden(week) && !Number.isNaN(miss));
console.log(`${co2.filter(Number.isNaN).length} of ${co2.length} weeks are missing`);
console.log(`hidden weeks are restored to ${(Math.hypot(...misses) / Math.sqrt(misses.length)).toFixed(2)} ppm`);

const weeks = Array.from({ length: Math.round(9 * WEEKS_PER_YEAR) }, (_, week) => week);
const isMissing = (week) => Number.isNaN(co2[week]);
console.log(
  savePlot('whittaker.png', {
    title: 'A Whittaker smoother through the gaps (red) of the weekly CO₂ at Mauna Loa, and its trend',
    x: { label: 'year', tickFormat: 'd' },
    y: { label: 'CO₂ (ppm)' },
    marks: [
      Plot.dot(
        weeks.filter((week) => !isMissing(week)),
        { x: yearOfWeek, y: (week) => co2[week], r: 1.5, fill: '#999' },
      ),
      Plot.line(weeks, { x: yearOfWeek, y: (week) => trend[week], stroke: '#333', strokeDasharray: '4 3' }),
      Plot.line(weeks, { x: yearOfWeek, y: (week) => seasonal[week], stroke: '#2166ac' }),
      Plot.dot(weeks.filter(isMissing), { x: yearOfWeek, y: (week) => seasonal[week], r: 2, fill: '#b2182b' }),
    ],
  }),
);
