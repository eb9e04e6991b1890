// Each hot path at each SIMD level, beside the machine's peak rate of multiply-adds and its memory bandwidth.
import { inRoot, runNode } from '../../scripts/support/run.mjs';
import { formatTime, table, twoDigits } from '../harness/index.mjs';
import { levels, measureLimits } from '../limits/machine.mjs';

/** @typedef {{ name: string, seconds: number, flops?: number, bytes?: number }} Timed */

/** @type {(limits: import('../limits/machine.mjs').Limits) => Timed[]} */
function timePaths({ level, product }) {
  const options = { stdio: 'pipe', encoding: 'utf8', env: { STRUCTSOLVE_SIMD: level } };
  const paths = JSON.parse(runNode(['--expose-gc', inRoot('bench/limits/paths.mjs')], options));
  const name = `dense complex product, ${product.size}×${product.size}`;
  return [{ name, seconds: product.seconds, flops: 8 * product.size ** 3 }, ...paths];
}

/** @type {(path: Timed, limits: import('../limits/machine.mjs').Limits) => string} */
function shareOf({ seconds, flops, bytes = 0 }, limits) {
  if (flops === undefined) return '';
  const [computing, copying] = [flops / limits.flops[0], bytes / limits.bytes[0]];
  return `${Math.round((100 * Math.max(computing, copying)) / seconds)}% of ${computing > copying ? 'peak' : 'copy'}`;
}

// A build may lack a level, and then runs the next one down.
const machines = levels.map(measureLimits).filter(({ level }, k) => level === levels[k]);

const limitRow = table({ 'one thread': 10, 'peak, Gflop/s': -13, 'copy, GB/s': -10 });
for (const { level, flops, bytes } of machines) limitRow(level, twoDigits(flops[0] / 1e9), twoDigits(bytes[0] / 1e9));

const timings = machines.map(timePaths);
const headings = machines.flatMap(({ level }) => [
  [level, -9],
  [`${level} share`, -14],
]);
const row = table({ 'one thread': 32, ...Object.fromEntries(headings) });
for (const [index, { name }] of timings[0].entries()) {
  const cells = timings.map((paths, k) => [formatTime(paths[index].seconds), shareOf(paths[index], machines[k])]);
  row(name, ...cells.flat());
}
