import { toeplitz } from 'structsolve';
import { expect, test } from 'vitest';

const tabulate = (length, entry) => Float64Array.from({ length }, (_, k) => entry(k));
// The stable rungs need more memory than this.
const superfast = (n) => ({ maxMemory: 1000 * n });

test.each([2 ** -10, 2 ** -20, 2 ** -26])('a constant under a jitter of %d has its closed form', (jitter) => {
  const n = 2000;
  const { logAbs } = toeplitz({ column: tabulate(n, (k) => (k ? 1 : 1 + jitter)) }).logDet();
  expect(Math.abs(logAbs - (n - 1) * Math.log(jitter) - Math.log(n + jitter))).toBeLessThan(1e-6);
});

test.each([1e-6, 1e-8])('a smooth kernel under a jitter of %d agrees with its modulated copy', (jitter) => {
  const n = 30_000;
  const column = tabulate(n, (k) => Math.exp(-0.5 * (k / 100) ** 2) + (k ? 0 : jitter));
  // Powers of i change no bit of an entry and no eigenvalue, but every rounding error.
  const turned = (signs) => column.map((value, k) => value * signs[k % 4]);
  const copy = toeplitz({ column: { re: turned([1, 0, -1, 0]), im: turned([0, 1, 0, -1]) }, symmetry: 'hermitian' });
  const [first, second] = [toeplitz({ column }), copy].map((T) => T.logDet(superfast(n)).logAbs);
  expect(Math.abs(first - second)).toBeLessThan(1e-13 / jitter);
});

test('a semidefinite matrix is still singular', () => {
  expect(toeplitz({ column: tabulate(400, (k) => Math.cos(0.3 * k)) }).logDet().logAbs).toBe(-Infinity);
});
