import { toeplitz } from 'structsolve';
import { expect, test } from 'vitest';

import { preciseLogDet } from '../support/precise-gaussian.mjs';
import { tabulate } from '../support/vectors.mjs';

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

const SPECTRA = {
  'a constant': () => 1,
  'three tones': (k) => Math.cos(0.3 * k) + 0.5 * Math.cos(1.1 * k) + 0.1 * Math.cos(1.13 * k),
  'a periodic kernel': (k) => Math.exp(-2 * Math.sin(k / 17) ** 2),
  'a short smooth kernel': (k) => Math.exp(-0.5 * (k / 2.5) ** 2),
};

test.each(Object.entries(SPECTRA))('%s under a tiny jitter has the determinant of its very entries', (_, lag) => {
  for (const [n, jitter] of [
    [90, 1e-10],
    [500, 1e-8],
    [500, 1e-10],
  ]) {
    const column = tabulate(n, (k) => lag(k) + (k ? 0 : jitter));
    const turned = (signs) => column.map((value, k) => value * signs[k % 4]);
    const copy = toeplitz({ column: { re: turned([1, 0, -1, 0]), im: turned([0, 1, 0, -1]) }, symmetry: 'hermitian' });
    const [T, exact] = [toeplitz({ column }), preciseLogDet(column)];
    for (const { logAbs } of [T.logDet(), T.factor().logDet(), T.logDet({ method: 'schur' }), copy.logDet()]) {
      expect(Math.abs(logAbs - exact)).toBeLessThan(1e-8);
    }
  }
});

test('a semidefinite matrix is still singular', () => {
  expect(toeplitz({ column: tabulate(400, (k) => Math.cos(0.3 * k)) }).logDet().logAbs).toBe(-Infinity);
});
