// The pool is fair, an abort is never far off, and maxMemory holds. Nothing here reads the wall clock.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import * as lib from 'structsolve';
import { describe, expect, onTestFinished, test } from 'vitest';
import { addon } from '../../dist/core/addon.js';
import { calls } from '../support/calls.mjs';
import { createRandom, hardFamilies } from '../support/index.mjs';
import { countingWork, longCalls } from '../support/long-calls.mjs';

const { concurrency, poolStatus, toeplitz } = lib;
const random = createRandom(1);
const system = (n) => [toeplitz(hardFamilies.gaussian(n, random)), random.real(n)];
const longSystems = [0, 1, 2, 3, 4].map((extra) => system(200_000 + extra));

/** Fills the pool with minutes of work. A call that waited for it would time its test out. */
function occupyPool(threads, count) {
  concurrency(threads);
  const controller = new AbortController();
  const pending = Array.from({ length: count }, (_, k) => {
    const [matrix, b] = longSystems[k % longSystems.length];
    return matrix.solveAsync(b, { method: 'gko', signal: controller.signal });
  });
  const stop = async () => {
    controller.abort();
    const outcomes = await Promise.allSettled(pending);
    concurrency(0);
    return outcomes;
  };
  onTestFinished(stop);
  return stop;
}

describe.skipIf(lib.simd() === 'wasm')('the pool', () => {
  test.each([
    [1, 1],
    [2, 1],
    [2, 2],
    [2, 8],
  ])('of %i threads lets short calls pass %i long ones', async (threads, count) => {
    const stop = occupyPool(threads, count);
    for (const n of [3, 500, 3]) {
      const [matrix, b] = system(n);
      expect(await matrix.solveAsync(b)).toEqual(matrix.solve(b));
    }
    await expect
      .poll(poolStatus, { timeout: 60_000 })
      .toEqual({ running: Math.min(threads, count), waiting: Math.max(count - threads, 0) });
    for (const { reason } of await stop()) expect(reason.name).toBe('AbortError');
    expect(poolStatus()).toEqual({ running: 0, waiting: 0 });
  });

  test('lets a short call pass long ones that have less input', async () => {
    const stop = occupyPool(1, 1);
    const controller = new AbortController();
    const count = 400;
    const pending = Array.from({ length: count }, (_, k) => {
      const image = lib.toeplitz2d({
        kernel: [
          [0, 1, 1],
          [1, 9, 2],
          [1, 1, 0],
        ],
        shape: [250, 250 + k],
      });
      return image.logDetAsync({ signal: controller.signal }).catch(() => {});
    });
    onTestFinished(() => controller.abort());
    const [matrix, b] = system(50);
    const before = process.cpuUsage();
    await matrix.solveAsync(b);
    const { user, system: kernel } = process.cpuUsage(before);
    // A trial of each would take 5 ms of processor time, which other programs do not stretch.
    expect((user + kernel) / 1000).toBeLessThan((5 * count) / 2);
    controller.abort();
    await Promise.all([stop(), ...pending]);
  });

  test('finishes a call that lost its trial seat, with the same bits', async () => {
    const [matrix, b] = system(20_000);
    const stop = occupyPool(1, 1);
    const pending = matrix.solveAsync(b, { method: 'gko' });
    await expect.poll(poolStatus, { timeout: 60_000, interval: 2 }).toEqual({ running: 1, waiting: 1 });
    await stop();
    expect(await pending).toEqual(matrix.solve(b, { method: 'gko' }));
  });

  test('finishes long calls while short ones keep coming', async () => {
    concurrency(1);
    onTestFinished(() => concurrency(0));
    const [[long, longSide], [short, shortSide]] = [system(5000), system(50)];
    let done = false;
    const flood = Array.from({ length: 30 }, async () => {
      while (!done) await short.solveAsync(shortSide);
    });
    const solutions = await Promise.all([0, 1, 2].map(() => long.solveAsync(longSide, { method: 'gko' })));
    done = true;
    await Promise.all(flood);
    for (const solution of solutions) expect(solution).toEqual(solutions[0]);
  });

  test('does not keep a terminated worker in its synchronous solve', async () => {
    const code = `
      const column = Float64Array.from({ length: 600000 }, (_, k) => Math.sin(k * k));
      const matrix = require('structsolve').toeplitz({ column });
      matrix.multiply(column);
      require('node:worker_threads').parentPort.postMessage('busy');
      matrix.solve(column, { method: 'gko' });`;
    const worker = new Worker(code, { eval: true });
    await once(worker, 'message');
    await new Promise((resolve) => setTimeout(resolve, 200));
    expect(await worker.terminate()).toBe(1);
  });
});

describe('checkpoints', () => {
  test.each(Object.entries(longCalls))('come in proportion to the work of %s', (_, prepare) => {
    const [few, more] = [1, 4].map((factor) => countingWork(addon(), prepare(lib, factor)).checkpoints);
    expect(few).toBeGreaterThan(30);
    expect(more).toBeGreaterThan(1.5 * few);
  });

  // These are built from the shared loops alone. One that took its whole operand at once would count far more.
  test.each(['Toeplitz by dense', 'a circulant', 'a circulant of odd order', 'large blocks', 'a transform'])(
    'have under a million operations between them in %s',
    (name) => expect(countingWork(addon(), longCalls[name](lib, 4)).mostWork).toBeLessThan(2 ** 20),
  );

  // Their scalar loops and sorts lie outside the shared ones, and a checkpoint must follow every 2¹⁶ steps of each.
  test.each([
    ['a sort of nodes', (t) => lib.cauchy({ t, s: t.map((node) => node + 1e3) }), 18],
    ['the growth of polynomials', (t) => lib.chebyshevVandermonde({ nodes: t.map(Math.sin) }), 8],
    ['the reduction of angles', (angles) => lib.nudft({ angles, modes: 9 }), 8],
  ])('come during %s', (_, build, stepsEach) => {
    const nodes = random.real(2 ** 18);
    expect(countingWork(addon(), () => build(nodes)).checkpoints).toBeGreaterThanOrEqual(
      (stepsEach * nodes.length) / 2 ** 16,
    );
  });

  test('may stop any routine, and leave nothing broken behind', () => {
    const plain = (result) => JSON.stringify(result, (_, value) => value?.toDense?.() ?? value);
    for (const { name, run, values } of calls.filter(({ name }) => !/Async|concurrency|poolStatus/.test(name))) {
      const expected = plain(run(...values));
      for (const stopAt of [1, 2, 3, 5]) {
        try {
          countingWork(addon(), () => run(...values), stopAt);
        } catch (error) {
          expect(error.message, name).toMatch(/stopped at a checkpoint/);
        }
        expect(plain(run(...values)), name).toBe(expected);
      }
    }
  });
});

describe('maxMemory is counted where no estimate sees it:', () => {
  const size = 2 ** 21;
  const ones = new Float64Array(size).fill(1);
  const band = lib.bandedToeplitz({ size, lower: [-4, 1], diagonal: 7, upper: [-4, 1] });

  test.each([
    ['the condition of a band', (options) => band.solve(ones, { ...options, condition: true })],
    ['the same off the event loop', (options) => band.solveAsync(ones, { ...options, condition: true })],
    [
      'the generator behind an inverse',
      (options) => lib.inverse(toeplitz({ column: ones.subarray(0, 3e5).map((_, k) => 0.5 ** k) }), options),
    ],
    ['the determinant of a circulant', (options) => lib.circulant({ column: random.real(1_000_003) }).logDet(options)],
  ])('%s', async (_, call) => {
    await expect(async () => call({ maxMemory: 2 ** 25 + 2 ** 22 })).rejects.toMatchObject({
      code: 'ERR_TOO_LARGE',
      message: expect.stringMatching(/raise maxMemory/),
    });
    await call({ maxMemory: 2 ** 30 });
  });

  test('lists of indices and nodes', () => {
    const angles = random.real(2 ** 20);
    const text = JSON.stringify(lib.nudft({ angles, modes: 9 }));
    expect(() => lib.fromJSON(text, { maxMemory: 2 ** 22 })).toThrow(/raise maxMemory/);
    expect(lib.fromJSON(text, { maxMemory: 2 ** 25 }).rows).toBe(2 ** 20);
  });

  test("an inverse's solves get all that its generators leave", () => {
    const columns = [random.real(2 ** 16), random.real(2 ** 16)];
    const matrix = lib.toeplitzLike({ g: columns, h: columns });
    const generators = (4 * lib.generatorOf(matrix).rank + 3) * columns[0].byteLength;
    expect(() => lib.inverse(matrix, { maxMemory: generators + 3e7 })).toThrow(/maxMemory is (30000000|3e\+0?7)/);
  });

  test('what a call has freed does not count', () => {
    const [matrix, b] = system(5000);
    const sides = Array.from({ length: 400 }, () => b);
    expect(matrix.factor({ maxMemory: 2 ** 25 }).solveMany(sides, { maxMemory: 2 ** 22 })).toHaveLength(400);
  });
});
