// Problems on which an iteration is slow, and every later rung is slower still.
import { toeplitz, toeplitz2d, toeplitzPlusBand } from 'structsolve';
import { expect, test } from 'vitest';
import { createRandom, relativeError } from '../support/index.mjs';

const table = (length, entry) => Float64Array.from({ length }, (_, k) => entry(k));

function expectRecovered(matrix, random) {
  const x = random.real(matrix.rows);
  const result = matrix.solve(matrix.multiply(x));
  expect(result.method).toBe('pcg');
  expect(relativeError(result.x, x)).toBeLessThan(1e-7);
}

test('kriging on a grid takes the iterations that it needs', () => {
  const side = 120;
  const covariance = (d) => (1 + d / 14) * Math.exp(-d / 14) + (d ? 0 : 0.02);
  const offsets = table(2 * side - 1, (k) => k - side + 1);
  const kernel = Array.from(offsets, (i) => offsets.map((j) => covariance(Math.hypot(i, j))));
  expectRecovered(toeplitz2d({ kernel, shape: [side, side] }), createRandom(1));
});

test('so does a smooth covariance under uneven noise', () => {
  const random = createRandom(2);
  const smooth = toeplitz({ column: table(7000, (k) => Math.exp(-((k / 40) ** 2))) });
  expectRecovered(toeplitzPlusBand(smooth, { diagonal: table(7000, () => 10 ** (5 * random.uniform() - 3)) }), random);
});
