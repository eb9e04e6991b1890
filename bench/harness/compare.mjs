import { concurrency } from 'structsolve';
import { Bench } from 'tinybench';
import { formatTime, table, twoDigits } from './table.mjs';

/**
 * @typedef {{ seconds: number, result: any } | { skipped: string } | { failed: string }} Outcome
 * @typedef {(() => any) | { measure: () => Outcome }} Contender A call to time here, or what `python` returns.
 */

/**
 * @typedef {object} Race
 * @property {string} problem
 * @property {() => any} ours Includes building the matrix.
 * @property {Record<string, Contender>} [rivals] By name.
 * @property {(x: any) => number} [error] Judges every answer alike; gets the result's `x` if it has one.
 */

/** How long each contender is repeated. A call that takes longer than this runs once. */
export const BUDGET_SECONDS = 0.25;

/**
 * The best time of a call, and what it returns.
 * @template T
 * @param {() => T} call
 * @returns {{ seconds: number, result: T }}
 */
export function measure(call) {
  globalThis.gc?.();
  const start = performance.now();
  const result = call();
  const first = (performance.now() - start) / 1e3;
  if (first > 2 * BUDGET_SECONDS) return { seconds: first, result };
  const bench = new Bench({ time: BUDGET_SECONDS * 1e3, iterations: 2, warmup: false, throws: true });
  const [task] = bench.add('call', () => void call(), { async: false }).runSync();
  return { seconds: task.result.latency.min / 1e3, result };
}

/** @type {typeof measure} */
function measureOnOneThread(call) {
  const threads = concurrency();
  concurrency(1);
  try {
    return measure(call);
  } finally {
    concurrency(threads);
  }
}

/**
 * Every side of a race has one thread.
 * @type {(rival: Contender) => Outcome}
 */
export function measureRival(rival) {
  if (typeof rival !== 'function') return rival.measure();
  try {
    return measureOnOneThread(rival);
  } catch (error) {
    return { failed: error.code ?? error.message };
  }
}

/**
 * Starts a table of races.
 * @param {string} [errorHeading] What the `error` of each race measures.
 */
export function races(errorHeading = 'backward error') {
  const row = table({
    problem: 36,
    solver: 34,
    time: -9,
    ratio: -8,
    [errorHeading]: -Math.max(errorHeading.length, 8),
  });

  /**
   * Times structsolve and its rivals on one problem, and prints a row for each.
   * @param {Race} race
   * @returns {Record<string, number>} The ratio of each rival that ran.
   */
  return function compare({ problem, ours, rivals = {}, error }) {
    const judge = ({ result }) => error?.(result?.x ?? result).toExponential(1);
    const own = measureOnOneThread(ours);
    const method = (Array.isArray(own.result) ? own.result[0] : own.result)?.method;
    row(problem, method ? `structsolve (${method})` : 'structsolve', formatTime(own.seconds), '', judge(own));
    const ratios = {};
    for (const [name, rival] of Object.entries(rivals)) {
      const outcome = measureRival(rival);
      if ('skipped' in outcome) row('', name, 'skipped', '', outcome.skipped);
      else if ('failed' in outcome) row('', name, 'failed', '', outcome.failed);
      else {
        ratios[name] = outcome.seconds / own.seconds;
        row('', name, formatTime(outcome.seconds), `${twoDigits(ratios[name])}×`, judge(outcome));
      }
    }
    return ratios;
  };
}
