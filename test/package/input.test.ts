import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { circulant, concurrency, hankel, toeplitz } from 'structsolve';
import { expect, test } from 'vitest';
import { distance, expectError } from '../support/index.mjs';

const T = toeplitz({ column: [2, 1] });

function detached() {
  const vector = new Float64Array(2);
  structuredClone(vector, { transfer: [vector.buffer] });
  return vector;
}

test.each([
  ['an array', [3, 3]],
  ['integers', Int8Array.of(3, 3)],
  ['a view at an offset', Float64Array.of(9, 3, 3, 9).subarray(1, 3)],
  ['shared memory', new Float64Array(new SharedArrayBuffer(16)).fill(3)],
  ['an array-like', { length: 2, 0: 3, 1: 3 }],
  ['an array of another realm', runInNewContext('Float64Array.of(3, 3)')],
])('a real vector may be %s', (_, b) => {
  expect(T.solve(b).x).toEqual(Float64Array.of(1, 1));
});

test.each([
  ['two parts', { re: [3, 3], im: Float32Array.of(0, 3) }],
  ['scalars among numbers', [3, { re: 3, im: 3 }]],
  ['a list with get', { length: 2, get: (k) => ({ re: 3, im: 3 * k }) }],
])('a complex vector may be %s', (_, b) => {
  expect(distance(T.solve(b).x, { re: [1, 1], im: [-1, 2] })).toBeLessThan(1e-15);
});

test.each([
  ['a string', '12', 'ERR_INVALID_ARGUMENT', /b must be a vector/],
  ['strings', ['1', '2'], 'ERR_INVALID_ARGUMENT', /b\[0\] must be a number/],
  ['a hole', Object.assign(new Array(2), { 0: 1 }), 'ERR_INVALID_ARGUMENT', /b\[1\].*undefined/],
  ['bigints', BigInt64Array.of(1n, 2n), 'ERR_INVALID_ARGUMENT', /bigint/],
  ['NaN', Float64Array.of(1, Number.NaN), 'ERR_NOT_FINITE', /b\[1\]/],
  ['an infinite part', { re: Float64Array.of(1, 2), im: Float64Array.of(Infinity, 0) }, 'ERR_NOT_FINITE', /b\.im\[0\]/],
  ['a missing part', { re: [1, 2] }, 'ERR_INVALID_ARGUMENT', /b\.im/],
  ['a wrong length', [1, 2, 3], 'ERR_SHAPE', /2 entries, but has 3/],
  ['a claimed length', { length: 2 ** 40 }, 'ERR_TOO_LARGE', /at most/],
  ['a detached buffer', detached(), 'ERR_INVALID_ARGUMENT', /detached/],
])('%s is refused by name', async (_, b, code, message) => {
  expectError(() => T.solve(b), code, message);
  expectError(() => T.factor().solve(b), code, message);
  await expect(T.solveAsync(b)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test('constructors name what is wrong', () => {
  expectError(() => toeplitz([2, 1]), 'ERR_INVALID_ARGUMENT', /an object with 'column'/);
  expectError(() => toeplitz({ colum: [2, 1] }), 'ERR_INVALID_ARGUMENT', /unknown key 'colum'/);
  expectError(() => toeplitz({ column: new Array(2 ** 30) }), 'ERR_INVALID_ARGUMENT', /column\[0\]/);
  expectError(() => toeplitz({ column: detached() }), 'ERR_INVALID_ARGUMENT', /detached/);
  expectError(() => toeplitz({ column: [2, 1], row: [3, 1] }), 'ERR_INVALID_ARGUMENT', /row\[0\] must equal/);
  expectError(() => toeplitz({ column: [2, 1], symmetry: 'skew-symmetric' }), 'ERR_INVALID_ARGUMENT', /zero/);
  expectError(
    () => toeplitz({ column: [2, 1], row: [2, 3], symmetry: 'symmetric' }),
    'ERR_INVALID_ARGUMENT',
    /row\[1\]/,
  );
  expectError(() => hankel({ column: [1, 2], lastRow: [3, 4] }), 'ERR_INVALID_ARGUMENT', /lastRow\[0\]/);
  expectError(() => circulant({ column: [1], wrap: Number.NaN }), 'ERR_NOT_FINITE', /wrap/);
});

test.each([
  [{ tolerence: 1 }, /'tolerance'/],
  [{ method: 'magic' }, /'levinson'/],
  [{ method: 'toString' }, /'levinson'/],
  [{ tolerance: 0 }, /tolerance/],
  [{ maxMemory: Number.NaN }, /maxMemory/],
  [{ onSingular: true }, /'throw', 'return'/],
  [{ condition: 1 }, /true or false/],
  [{ method: 'levinson', pivoting: 'gu' }, /does not take/],
  [{ signal: AbortSignal.abort() }, /unknown key 'signal'/],
  [{ out: [0, 0] }, /Float64Array/],
  [null, /options/],
])('the options %o are refused', (options, message) => {
  expectError(() => T.solve([1, 2], options), 'ERR_INVALID_ARGUMENT', message);
});

test('out receives x, and must not overlap an input', async () => {
  const memory = Float64Array.of(3, 3, 0, 0);
  const [b, out] = [memory.subarray(0, 2), memory.subarray(2)];
  expect(T.solve(b, { out }).x).toBe(out);
  expect([...memory]).toEqual([3, 3, 1, 1]);
  expect((await T.solveAsync([6, 6], { out })).x).toBe(out);
  expect([...out]).toEqual([2, 2]);
  for (const call of [
    () => T.solve(b, { out: memory.subarray(1, 3) }),
    () => T.multiply(b, { out: b }),
    () => T.solveMany([b, b], { out: [out, out] }),
    () => T.solve({ re: b, im: b }, { out: { re: out, im: out } }),
    () => T.solve(new Float32Array(memory.buffer, 16, 2), { out }),
  ]) {
    expectError(call, 'ERR_INVALID_ARGUMENT', /overlaps/);
  }
  expectError(() => toeplitz({ column: [1, 1] }).solve([1, 0], { out }), 'ERR_SINGULAR');
  expect([...out]).toEqual([Number.NaN, Number.NaN]);
});

test('a matrix copies its data, and a result owns its buffer', () => {
  const column = Float64Array.of(2, 1);
  const matrix = toeplitz({ column });
  column[0] = 7;
  const { x } = matrix.solve([3, 3]);
  expect([[...x], x.buffer.byteLength]).toEqual([[1, 1], 16]);
});

test('console.log prints a short summary', () => {
  expect(inspect(toeplitz({ column: [4, 1, 0.5, 0, 0, 0], row: [4, 2] }))).toBe(
    'toeplitz 6×2 real { column: [4, 1, 0.5, 0, … 2 more], row: [4, 2] }',
  );
  expect(inspect(T.factor({ method: 'schur' }))).toBe("Factorization of toeplitz 2×2 real by 'schur'");
});

test('concurrency sets and restores the size of the pool', () => {
  const usual = concurrency();
  expect([concurrency(3), concurrency(), concurrency(0)]).toEqual([3, 3, usual]);
  expectError(() => concurrency(1.5), 'ERR_INVALID_ARGUMENT', /threads/);
});
