// Where one method overtakes another, and whether 'auto' keeps near the best named method, at each SIMD level.
// It fails when 'auto' does not. The sizes in lib/toeplitz/ladder.ts and lib/block/ladder.ts come from here.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { blockToeplitz, concurrency, simd, toeplitz } from 'structsolve';
import { dominantBlocks, randomBlocks } from '../../test/support/blocks.mjs';
import { createRandom, easyFamilies, formatTime, hardFamilies, table, timeInTurns } from '../harness/index.mjs';
import { levels } from '../limits/machine.mjs';

const MOST_RATIO = 1.3;
/** A method this many times slower than the best, and falling further behind, is not timed at larger sizes. */
const HOPELESS_RATIO = 3;

/** @typedef {(size: number) => (method: string) => () => { method: string }} Problem */

/** @type {(family: Function, complex: boolean) => Problem} */
const scalar = (family, complex) => (n) => {
  const random = createRandom(n);
  const [spec, b] = [family(n, random, complex), random.vector(n, complex)];
  return (method) => {
    const options = { method };
    return () => toeplitz(spec).solve(b, options);
  };
};

/** @type {(family: Function, size: number, hermitian: boolean) => Problem} */
const blocks = (family, size, hermitian) => (count) => {
  const random = createRandom(count);
  const [spec, b] = [family(random, { size, count, hermitian }), random.real(size * count)];
  return (method) => () => blockToeplitz(spec).solve(b, { method });
};

const DIRECT = ['dense', 'levinson', 'schur', 'doubling', 'gko'];
const FAMILIES = [
  ['fast decay', easyFamilies.exponential, [...DIRECT, 'pcg']],
  ['long memory', easyFamilies.longMemory, [...DIRECT, 'pcg']],
  ['dominant', easyFamilies.dominant, [...DIRECT, 'gmres']],
  ['Parter', easyFamilies.parter, [...DIRECT, 'gmres']],
  ['random', hardFamilies.gaussian, DIRECT],
  ['zero diagonal', hardFamilies.zeroDiagonal, ['dense', 'doubling', 'gko']],
];

/** @type {[name: string, problem: Problem, methods: string[], largest: number][]} */
const SWEEPS = [
  ...[false, true].flatMap((complex) =>
    FAMILIES.map(([name, family, methods]) => [
      `${name}, ${complex ? 'complex' : 'real'}`,
      scalar(family, complex),
      methods,
      complex ? 4096 : 8192,
    ]),
  ),
  ...[2, 4, 12].flatMap((size) => [
    [`definite ${size}×${size} blocks`, blocks(dominantBlocks, size, true), [...DIRECT, 'pcg'], 6000 / size],
    [
      `random ${size}×${size} blocks`,
      blocks(randomBlocks, size, false),
      ['dense', 'levinson', 'doubling'],
      6000 / size,
    ],
  ]),
];

/** 4, 6, 8, 11, …: two sizes for each doubling. @type {(largest: number) => number[]} */
const sizesUpTo = (largest) =>
  Array.from({ length: Math.floor(2 * Math.log2(largest / 4)) + 1 }, (_, k) => Math.round(4 * 2 ** (k / 2)));

/** @type {(times: (number | undefined)[]) => number} */
const leastOf = (times) => Math.min(...times.map((time) => time ?? Infinity));

/**
 * The sizes from which each method is the fastest, and the size at which 'auto' is furthest behind.
 * @param {Problem} problem
 * @param {string[]} methods
 * @param {number} largest
 */
function sweep(problem, methods, largest) {
  const lags = new Map(methods.map((method) => [method, Infinity]));
  const leaders = [];
  let worst = { ratio: 0 };
  for (const size of sizesUpTo(largest)) {
    const callOf = problem(size);
    const running = [...lags.keys()];
    const calls = ['auto', ...running].map(callOf);
    let [auto, ...times] = timeInTurns(calls, { turnSeconds: 0.001 });
    const best = running[times.indexOf(leastOf(times))];
    if (leaders.at(-1)?.method !== best) leaders.push({ method: best, size });
    for (const [k, method] of running.entries()) {
      const lag = (times[k] ?? Infinity) / leastOf(times);
      if (size > 32 && lag > HOPELESS_RATIO && lag >= lags.get(method)) lags.delete(method);
      else lags.set(method, lag);
    }
    // So short a turn may have met a busy moment, or code that was not compiled yet.
    if (auto > MOST_RATIO * leastOf(times)) [auto, ...times] = timeInTurns([calls[0], callOf(best)]);
    const ratio = (auto ?? Infinity) / leastOf(times);
    if (ratio > worst.ratio) worst = { ratio, size, auto, best, taken: calls[0]().method };
  }
  return { leaders, worst };
}

function measureThisLevel() {
  concurrency(1);
  const row = table({ [simd()]: 24, 'fastest, from n or from so many blocks': 64, 'auto/best at worst': 48 });
  for (const [name, problem, methods, largest] of SWEEPS) {
    const { leaders, worst } = sweep(problem, methods, largest);
    const holds = worst.ratio <= MOST_RATIO;
    const detail = holds ? '' : `: ${worst.taken} takes ${formatTime(worst.auto)}, behind ${worst.best}`;
    const order = leaders.map(({ method, size }) => `${method} ${size}`).join(', ');
    row(name, order, `${worst.ratio.toFixed(2)} at ${worst.size}${detail}`);
    if (!holds) process.exitCode = 1;
  }
}

if (process.env.STRUCTSOLVE_SIMD || !levels.includes(simd())) {
  measureThisLevel();
} else {
  for (const level of levels) {
    const env = { ...process.env, STRUCTSOLVE_SIMD: level };
    const { status } = spawnSync(process.execPath, [fileURLToPath(import.meta.url)], { stdio: 'inherit', env });
    if (status !== 0) process.exitCode = 1;
  }
}
