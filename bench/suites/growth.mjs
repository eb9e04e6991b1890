// Every class and verb at a usual size and at ten times that size. Usage: node bench/suites/growth.mjs [class…]
import * as structsolve from 'structsolve';
import { CLASSES, VERBS, workOf } from '../harness/classes.mjs';
import { formatBytes, formatTime, peakMemory, table } from '../harness/index.mjs';

const MOST_GROWTH = 20;

/** The best time of a few runs, each on a new matrix, and the peak memory of one. */
function costOf(name, verb, size) {
  const work = workOf(structsolve, name, verb, size);
  let seconds = Infinity;
  for (const start = performance.now(); performance.now() - start < 300; ) {
    const before = performance.now();
    work();
    seconds = Math.min(seconds, (performance.now() - before) / 1000);
  }
  const bytes = peakMemory(
    async (lib, input) => (await import('./classes.mjs')).workOf(lib, ...input),
    [name, verb, size],
  );
  return { seconds, bytes };
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CLASSES);
const row = table({
  class: 24,
  verb: 12,
  n: -7,
  time: -9,
  memory: -9,
  'time at 10·n': -12,
  'memory at 10·n': -14,
  growth: -6,
});
const steep = [];
for (const name of names) {
  const [size] = CLASSES[name];
  for (const verb of Object.keys(VERBS)) {
    try {
      const costs = [size, 10 * size].map((n) => costOf(name, verb, n));
      const growth = costs[1].seconds / costs[0].seconds;
      row(
        name,
        verb,
        String(size),
        ...costs.flatMap(({ seconds, bytes }) => [formatTime(seconds), formatBytes(bytes)]),
        growth.toFixed(1),
      );
      if (growth > MOST_GROWTH) steep.push(`${name} ${verb}`);
    } catch (error) {
      if (!(error instanceof structsolve.StructSolveError)) throw error;
      row(name, verb, String(size), '', '', error.code, '', '');
    }
  }
}
console.log(`Over ${MOST_GROWTH} times the time: ${steep.join(', ') || 'none'}`);
