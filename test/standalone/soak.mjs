// Mixes async calls on every kind of matrix and from every subpath, aborts, disposals, batches and terminated workers,
// and fails on a wrong answer or growing memory.
// Usage: node --expose-gc soak.mjs [rounds] [--no-memory-check]. A sanitizer's quarantine grows by design.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import * as lib from 'structsolve';
import { convolve, fft } from 'structsolve/signal';
import { addon } from '../../dist/core/addon.js';
import { calls } from '../support/calls.mjs';
import { easyFamilies, hardFamilies } from '../support/families.mjs';
import { countingWork, longCalls } from '../support/long-calls.mjs';
import { classes } from '../support/properties/classes.mjs';
import { pick } from '../support/properties/sequences.mjs';
import { createRandom, distance, norm } from '../support/vectors.mjs';

const { concurrency, fromJSONAsync, StructSolveError, solveToeplitzBatch, toeplitz } = lib;

const STAGES = 6;
// Caches and the allocator's arenas fill during the first stages.
const WARM_UP_STAGES = 2;
const MOST_THREADS = 4;
const ALLOWED_GROWTH_MIB = 24;
const FAMILIES = [...Object.values(easyFamilies), ...Object.values(hardFamilies)];

const random = createRandom(1);
const counts = { solves: 0, refusals: 0, aborts: 0, disposals: 0, workers: 0 };

/** Gives the function that takes the items in turn, for ever. */
function cycle(items) {
  let next = 0;
  return () => items[next++ % items.length];
}

const nextClass = cycle(Object.values(classes));
const ASYNC_CALLS = calls.filter(({ name }) => name.endsWith('Async'));
const nextAsyncCall = cycle(ASYNC_CALLS);
/** With so many, the shortest soak still reaches them all. */
const LEAST_ROUNDS = 24;
const eachRound = (count) => Math.ceil(count / LEAST_ROUNDS);

/** Many of the classes' families are singular or indefinite on purpose. */
function allowRefusal(error) {
  if (!(error instanceof StructSolveError)) throw error;
  counts.refusals++;
  return error.code;
}

function system(n, family = FAMILIES[random.integer(FAMILIES.length)]) {
  const complex = random.uniform() < 0.3;
  const matrix = toeplitz(family(n, random, complex));
  const b = matrix.multiply(random.vector(n, complex));
  const check = ({ x }) => {
    assert.ok(distance(matrix.multiply(x), b) <= 1e-10 * norm(b), 'wrong answer');
    counts.solves++;
  };
  return { matrix, b, check };
}

const longSolve = (options) => {
  const { matrix, b } = system(3000, hardFamilies.gaussian);
  return matrix.solveAsync(b, { method: 'gko', ...options });
};

const ACTIONS = [
  // Random sizes churn the plan caches.
  async function solveOnce() {
    const { matrix, b, check } = system(3 + random.integer(700));
    check(await matrix.solveAsync(b));
  },
  async function shareFactors() {
    const { matrix, b, check } = system(3 + random.integer(300));
    const factors = await matrix.factorAsync();
    const running = [factors.solveAsync(b), factors.solveAsync(b), factors.solveManyAsync(Array(20).fill(b))];
    check(factors.solve(b));
    for (const result of (await Promise.all(running)).flat()) check(result);
  },
  async function disposeInFlight() {
    const { matrix, b, check } = system(3 + random.integer(300));
    const factors = matrix.factor();
    const running = factors.solveAsync(b);
    factors.dispose();
    check(await running);
    counts.disposals++;
  },
  async function abort() {
    const signal = AbortSignal.timeout(random.integer(10));
    await longSolve({ signal, onProgress() {} }).catch((error) => {
      assert.equal(error, signal.reason);
      counts.aborts++;
    });
  },
  // The calls race to build what the matrix and its factors compute on first use.
  async function shareAnyMatrix() {
    const [n, complex] = [3 + random.integer(400), random.uniform() < 0.3];
    const choose = (table) => pick(random, Object.values(table));
    const { matrix } = nextClass().make({ n, columns: n, random, complex, scale: 1, choose });
    const b = matrix.multiply(random.vector(matrix.columns, complex));
    const solve = (by) => by.solveAsync(b, { onSingular: 'return' }).catch(allowRefusal);
    const solveAlike = async (by) => {
      const [first, ...others] = await Promise.all([by, by, by].map(solve));
      for (const other of others) assert.deepEqual(other, first);
      counts.solves += first.x ? 3 : 0;
    };
    const restore = (factors) => fromJSONAsync(JSON.stringify(factors));
    const others = [
      matrix.factorAsync().then((factors) => Promise.all([solveAlike(factors), restore(factors).then(solveAlike)])),
      matrix.leastSquaresAsync(b, { damping: 0.1 }),
      matrix.logDetAsync(),
      matrix.rcondAsync(),
      lib.svdAsync(matrix, { count: 1 }),
    ];
    await Promise.all([solveAlike(matrix), ...others.map((pending) => pending.catch(allowRefusal))]);
  },
  function callEveryFunction() {
    const rows = Array.from({ length: eachRound(ASYNC_CALLS.length) }, nextAsyncCall);
    return Promise.all(rows.map(({ run, values }) => run(...values)));
  },
  function useThePool() {
    const [size, count] = [16, 1000];
    const firstColumns = new Float64Array(size * count).map((_, k) => 0.5 ** (k % size));
    assert.deepEqual(solveToeplitzBatch({ size, firstColumns, rhs: firstColumns }).failures, []);
    convolve(firstColumns, firstColumns);
    fft(random.real(1 + random.integer(2000)));
  },
];

/** These are long enough to use several threads. Each is then stopped at a random checkpoint. */
function runAndStopLongCall(name, prepare) {
  const call = prepare(lib, 1);
  const { checkpoints } = countingWork(addon(), call);
  try {
    countingWork(addon(), call, 1 + random.integer(checkpoints));
  } catch (error) {
    assert.match(error.message, /stopped at a checkpoint/, name);
  }
}

async function terminateWorker() {
  const worker = new Worker(new URL(import.meta.url));
  await once(worker, 'message');
  await sleep(random.integer(10));
  await worker.terminate();
  counts.workers++;
}

/** WebAssembly's Workers hold tens of megabytes each, and their number varies by chance. An abort ends one. */
async function endWorkers() {
  concurrency(MOST_THREADS);
  const controller = new AbortController();
  const running = Array.from({ length: MOST_THREADS }, () => longSolve({ signal: controller.signal }));
  controller.abort();
  await Promise.allSettled(running);
  await sleep(500);
}

async function residentMiB() {
  if (lib.simd() === 'wasm') await endWorkers();
  // Finalizers run on the turn after a collection.
  globalThis.gc();
  await sleep(20);
  globalThis.gc();
  return Math.round(process.memoryUsage.rss() / 2 ** 20);
}

async function soak() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { 'no-memory-check': { type: 'boolean' } },
  });
  const rounds = Number(positionals[0] ?? 300);
  const resident = [];
  for (let stage = 0; stage < STAGES; stage++) {
    for (let round = 0; round < rounds / STAGES; round++) {
      concurrency(1 + random.integer(MOST_THREADS));
      await Promise.all([terminateWorker(), ...[...ACTIONS, ...ACTIONS].map((action) => action())]);
    }
    resident.push(await residentMiB());
  }
  console.log(counts, `resident MiB by stage: ${resident.join(', ')}`);
  assert.ok(counts.aborts > 0, 'no abort came in time');
  if (values['no-memory-check']) return;
  assert.ok(resident.at(-1) <= Math.max(...resident.slice(0, WARM_UP_STAGES + 1)) + ALLOWED_GROWTH_MIB, 'memory grows');
}

if (isMainThread) {
  await soak();
  // After the readings of memory, which the caches of these would move by tens of megabytes either way.
  concurrency(3);
  for (const [name, prepare] of Object.entries(longCalls)) runAndStopLongCall(name, prepare);
} else {
  const running = [longSolve(), longSolve({ onProgress() {} })];
  parentPort.postMessage('busy');
  await Promise.all(running);
}
