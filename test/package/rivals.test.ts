import { expect, test } from 'vitest';
import { toeplitzSystem } from '../../bench/harness/accuracy.mjs';
import { toeplitzProduct } from '../../bench/rivals/fft.mjs';
import { gko } from '../../bench/rivals/gko.mjs';
import { levinson } from '../../bench/rivals/levinson.mjs';
import { denseToeplitz, easyFamilies, hardFamilies } from '../support/families.mjs';
import { createRandom, relativeError } from '../support/vectors.mjs';

const random = createRandom(1);

test.each([1, 2, 5, 16, 33])('the JavaScript product of the benchmarks is right with %i rows', (rows) => {
  for (const columns of [1, 3, 16, 100]) {
    const spec = { column: random.real(rows), row: random.real(columns) };
    const x = random.real(columns);
    expect(relativeError(toeplitzProduct(spec)(x), denseToeplitz(spec).multiply(x))).toBeLessThan(1e-13);
  }
});

test.each([
  [levinson, easyFamilies.parter],
  [gko, hardFamilies.zeroDiagonal],
])('the rival %o solves', (solve, family) => {
  for (const n of [4, 32, 64]) {
    const spec = family(n, random);
    const { b } = toeplitzSystem(spec, random);
    expect(denseToeplitz(spec).backwardError(solve(spec, b), b)).toBeLessThan(1e-13);
  }
});

test("the benchmarks' backward error agrees with the oracle's", () => {
  const spec = hardFamilies.gaussian(50, random);
  const { b, error } = toeplitzSystem(spec, random);
  const wrong = random.real(50);
  expect(error(wrong) / denseToeplitz(spec).backwardError(wrong, b)).toBeCloseTo(1, 0);
});
