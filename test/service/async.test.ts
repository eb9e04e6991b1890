import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { concurrency, toeplitz } from 'structsolve';
import { expect, test } from 'vitest';
import { createRandom, expectError, hardFamilies } from '../support/index.mjs';

const random = createRandom(1);
const system = (n) => [toeplitz(hardFamilies.gaussian(n, random)), random.real(n)];

// Minutes of work: a test that fails to stop it times out.
const [endless, endlessSide] = system(300_000);
const solveForEver = (options) => endless.solveAsync(endlessSide, { method: 'gko', ...options });
const START_ENDLESS = `
  const column = Float64Array.from({ length: 300000 }, (_, k) => Math.sin(k * k));
  const pending = require('structsolve').toeplitz({ column }).solveAsync(column, { method: 'gko', onProgress() {} });`;

const runScript = (code, flags = []) => promisify(execFile)(process.execPath, [...flags, '--eval', code]);

test('b may change or be detached once the call returns', async () => {
  const [matrix, b] = system(500);
  const expected = matrix.solve(b);
  const pending = matrix.solveAsync(b);
  structuredClone(b, { transfer: [b.buffer] }).fill(0);
  expect(await pending).toEqual(expected);
});

test('progress rises to 1', async () => {
  const [matrix, b] = system(6000);
  const seen = [];
  await matrix.solveAsync(b, { method: 'gko', onProgress: (fraction) => seen.push(fraction) });
  expect(seen.length).toBeGreaterThan(1);
  expect(seen).toEqual([...new Set(seen)].sort((x, y) => x - y));
  expect(seen.at(-1)).toBe(1);
});

test('an abort stops running and waiting calls, while files are still read', async () => {
  const controller = new AbortController();
  const calls = Array.from({ length: concurrency() + 12 }, () => solveForEver({ signal: controller.signal }));
  expect(await readFile('package.json', 'utf8')).toContain('structsolve');
  const reason = new Error('enough');
  controller.abort(reason);
  for (const outcome of await Promise.allSettled(calls)) expect(outcome.reason).toBe(reason);
  await expect(solveForEver({ signal: controller.signal })).rejects.toBe(reason);
});

test('an exception from onProgress stops the call', async () => {
  const onProgress = () => {
    throw new RangeError('no more');
  };
  await expect(solveForEver({ onProgress })).rejects.toThrow(RangeError);
});

test('failures reject', async () => {
  const singular = toeplitz({ column: [1, 1] });
  await expect(singular.solveAsync([1, 0])).rejects.toMatchObject({ name: 'StructSolveError', code: 'ERR_SINGULAR' });
  await expect(singular.factorAsync({ signal: {} })).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  expect(await singular.logDetAsync()).toEqual({ sign: 0, logAbs: -Infinity });
});

test('one factorization serves concurrent solves, even as it is disposed', async () => {
  const factors = await system(300)[0].factorAsync();
  const bs = Array.from({ length: 50 }, () => random.real(300));
  const expected = bs.map((b) => factors.solve(b));
  const pending = Promise.all(bs.map((b) => factors.solveAsync(b)));
  expect(factors.bytes).toBeGreaterThan(8 * 300);
  factors[Symbol.dispose]();
  factors.dispose();
  expect(await pending).toEqual(expected);
  expect(factors.bytes).toBe(0);
  expectError(() => factors.solve(bs[0]), 'ERR_INVALID_ARGUMENT', /disposed/);
});

test.each(['auto', 'gko', 'hss'])('%s gives the same bits at any thread count', (method) => {
  const spec = hardFamilies.zeroDiagonal(2500, random);
  const bs = Array.from({ length: 9 }, () => random.real(2500));
  const [one, three] = [1, 3].map((threads) => {
    concurrency(threads);
    return toeplitz(spec).solveMany(bs, { method });
  });
  concurrency(0);
  expect(three).toEqual(one);
});

test('workers may be terminated in mid-solve', async () => {
  const code = `${START_ENDLESS} require('node:worker_threads').parentPort.postMessage('busy');`;
  const workers = [0, 1, 2].map(() => new Worker(code, { eval: true }));
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  await Promise.all(workers.map((worker) => worker.terminate()));
  expect((await toeplitz({ column: [2, 1] }).solveAsync([3, 3])).x).toEqual(Float64Array.of(1, 1));
});

test('the process waits for a solve, exits when idle, and exits cleanly with work in flight', async () => {
  const idle = "require('structsolve').toeplitz({ column: [2] }).solveAsync([6]).then(({ x }) => console.log(x[0]))";
  expect(await runScript(idle)).toEqual({ stdout: '3\n', stderr: '' });
  expect(await runScript(`${START_ENDLESS} setTimeout(() => process.exit(0), 50);`)).toEqual({
    stdout: '',
    stderr: '',
  });
});

test('a synchronous loop does not keep the factors that it drops', async () => {
  const { stdout } = await runScript(`
    const matrix = require('structsolve').circulant({ column: Float64Array.from({ length: 65536 }, (_, k) => 0.5 ** k) });
    let made = 0;
    for (let k = 0; k < 1000; k++) made += matrix.adjoint().factor().bytes;
    console.log(process.memoryUsage.rss() / made);`);
  expect(Number(stdout)).toBeLessThan(0.3);
});
