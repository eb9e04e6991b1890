// What only the WebAssembly host has. `npm run test:wasm` runs these, and every other test, on it.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { circulant, plusLowRank, qr, simd, toeplitz } from 'structsolve';
import { describe, expect, test } from 'vitest';
import { createRandom, expectError, hardFamilies } from '../support/index.mjs';

const random = createRandom(1);
const runScript = (code, env = {}) =>
  promisify(execFile)(process.execPath, ['--eval', `const lib = require('structsolve'); ${code}`], {
    env: { ...process.env, NODE_NO_WARNINGS: '0', ...env },
  });

describe.runIf(simd() === 'wasm')('on WebAssembly', () => {
  // Node 20 crashes when V8 inlines a call into the module, which takes it some thousands of rounds.
  test('a hot loop of small solves survives', async () => {
    const { stdout } = await runScript(`
      let sum = 0;
      for (let k = 0; k < 200000; k++) sum += lib.toeplitz({ column: [4, 1, 0] }).solve([5, 6, 5]).x[1];
      console.log(Math.round(sum));`);
    expect(stdout).toBe('200000\n');
  });

  test('it takes over from a missing binary, with one warning that says why', async () => {
    const twice = 'for (const b of [2, 4]) console.log(lib.simd(), lib.toeplitz({ column: [2] }).solve([b]).x[0]);';
    const missing = { STRUCTSOLVE_PREBUILD: 'docs' };
    const { stdout, stderr } = await runScript(twice, { ...missing, STRUCTSOLVE_SIMD: '' });
    expect(stdout).toBe('wasm 1\nwasm 2\n');
    expect(stderr.match(/\[STRUCTSOLVE_WASM\].*\.node does not exist.*compile\.mjs/g)).toHaveLength(1);
    expect((await runScript(twice, missing)).stderr).toBe('');
  });

  test('the default maxMemory fits the heap, and a full heap is an error that passes', () => {
    const [matrix, b] = [toeplitz(hardFamilies.gaussian(24_000, random)), random.real(24_000)];
    const limit = /maxMemory is (\d+)/.exec(errorOf(() => matrix.solve(b, { method: 'dense' })).message)[1];
    expect(Number(limit)).toBeLessThanOrEqual(2 ** 31);
    expectError(() => matrix.solve(b, { method: 'dense', maxMemory: 1e12 }), 'ERR_TOO_LARGE', /memory/);
    expect(toeplitz({ column: [2, 1] }).solve([3, 3]).x).toEqual(Float64Array.of(1, 1));
  });

  test('factors serve on either side of a Worker, and outlive an abort', async () => {
    const [matrix, b] = [toeplitz(hardFamilies.gaussian(400, random)), random.real(400)];
    const [here, there] = [matrix.factor(), await matrix.factorAsync()];
    const expected = here.solve(b);
    expect([await here.solveAsync(b), there.solve(b)]).toEqual([expected, expected]);

    const column = random.real(100_000);
    const controller = new AbortController();
    const options = { method: 'gko', signal: controller.signal, onProgress: () => controller.abort() };
    await expect(toeplitz({ column }).solveAsync(column, options)).rejects.toMatchObject({ name: 'AbortError' });
    expect(await there.solveAsync(b)).toEqual(expected);
  });

  test('a Worker rebuilds factors from others that were disposed', async () => {
    const [matrix, b] = [toeplitz(hardFamilies.gaussian(60, random)), random.real(60)];
    const base = matrix.factor();
    const updated = plusLowRank(base, { u: [random.real(60)], v: [random.real(60)] }).factor();
    const { Q, R } = qr(matrix);
    const expected = [updated.solve(b), R.multiplyInverse(b)];
    base.dispose();
    Q.dispose();
    expect([await updated.solveAsync(b), await R.multiplyInverseAsync(b)]).toEqual(expected);
  });

  test('more factors than the heap keeps still solve', () => {
    const matrix = circulant({ column: Float64Array.from({ length: 2 ** 18 }, (_, k) => (k < 50 ? 0.5 ** k : 0)) });
    const [first, b] = [matrix.factor(), random.real(2 ** 18)];
    const { x } = first.solve(b);
    for (let made = 0; made < 2 ** 30; ) made += matrix.factor().bytes;
    expect(first.solve(b).x.every((value, k) => value === x[k])).toBe(true);
  });
});

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}
