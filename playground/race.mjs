// Times both solvers on one family at doubling sizes.
import { toeplitz } from 'structsolve';
import { levinson } from '../bench/rivals/levinson.mjs';
import { createRandom } from '../test/support/vectors.mjs';
import { FAMILIES } from './families.mjs';

const SMALLEST = 32;
const WARM_UP_SIZES = [32, 512, 128];
/** A browser's clock is coarse, so short solves are timed in batches of at least this long. */
const BATCH_MS = 15;
const BATCHES = 4;
const ENOUGH_MS = 300;

/** @typedef {{ seconds: number, error: number }} Entry */
/** @typedef {{ n: number, method: string, ours: Entry, theirs: Entry }} Lap */

/**
 * By the definition, so that neither solver makes its own problem.
 * @type {(spec: { column: Float64Array, row: Float64Array }, x: Float64Array) => Float64Array}
 */
function multiply({ column, row }, x) {
  return x.map((_, i) => {
    let sum = 0;
    for (let j = 0; j <= i; j++) sum += column[i - j] * x[j];
    for (let j = i + 1; j < x.length; j++) sum += row[j - i] * x[j];
    return sum;
  });
}

/** @type {(v: Float64Array) => number} */
const largest = (v) => v.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** @type {(solve: () => Float64Array, truth: Float64Array) => Entry} */
function measure(solve, truth) {
  const begun = performance.now();
  let [best, x] = [Infinity, truth];
  for (let batch = 0; batch < BATCHES && performance.now() - begun < ENOUGH_MS; batch++) {
    const start = performance.now();
    let count = 0;
    for (; count === 0 || performance.now() - start < BATCH_MS; count++) x = solve();
    best = Math.min(best, (performance.now() - start) / count);
  }
  return { seconds: best / 1000, error: largest(x.map((value, k) => value - truth[k])) / largest(truth) };
}

/** @type {(family: string, n: number, random: import('../test/support/vectors.mjs').Random) => Lap} */
function lap(family, n, random) {
  const [spec, truth] = [FAMILIES[family].make(n, random), random.real(n)];
  const b = multiply(spec, truth);
  const { method } = toeplitz(spec).solve(b);
  const ours = measure(() => toeplitz(spec).solve(b).x, truth);
  return { n, method, ours, theirs: measure(() => levinson(spec, b), truth) };
}

/**
 * @param {{ family: string, size: number }} choice
 * @returns {Generator<Lap>}
 */
export function* race({ family, size }) {
  const random = createRandom(1);
  // A browser first runs both solvers as quickly compiled code, and optimises them while they work.
  for (const n of WARM_UP_SIZES) lap(family, n, random);
  for (let n = SMALLEST; n <= size; n *= 2) yield lap(family, n, random);
}
