// Well-conditioned matrices on which a textbook step is unstable.
import { bandedToeplitz, cauchyLike, plusLowRank, quasiseparable, toeplitz, toeplitz2d } from 'structsolve';
import { describe, expect, test } from 'vitest';

import { gaussianKernel } from '../support/blocks.mjs';
import { CompensatedSum } from '../support/dense.mjs';
import { interlacedNodes, randomColumns } from '../support/displacement.mjs';
import { createRandom, expectError, mapParts, norm, relativeError, tabulate } from '../support/index.mjs';

describe.each([false, true])("Wilkinson's matrix, whose pivots grow as 2ⁿ, complex %s", (complex) => {
  function wilkinson(n) {
    const last = tabulate(n, (k) => (k < n - 1 ? 1 + Math.sin(k) / 3 : 0));
    const base = toeplitz({ column: tabulate(n, (k) => (k === 0 ? 1 : -1)), row: tabulate(n, (k) => Number(k === 0)) });
    const u = complex ? { re: new Float64Array(n), im: last } : last;
    // By the determinant lemma, since the last row of the base's inverse is …, 4, 2, 1, 1.
    const share = last.reduce((sum, value, k) => sum + value * 2 ** -k, 0);
    const matrix = plusLowRank(base, { u: [u], v: [tabulate(n, (k) => Number(k === n - 1))] });
    return { matrix, logAbs: (n - 2) * Math.LN2 + Math.log(share) };
  }

  test.each([100, 301])('is solved by dense, n = %i', (n) => {
    const { matrix, logAbs } = wilkinson(n);
    const x = createRandom(n).vector(n, complex);
    for (const a of [matrix, matrix.adjoint()]) {
      const result = a.solve(a.multiply(x), { method: 'dense' });
      expect(relativeError(result.x, x)).toBeLessThan(1e-12);
      expect(result.refinements).toBe(0);
    }
    const actual = matrix.logDet({ method: 'dense' });
    expect(actual.logAbs).toBeCloseTo(logAbs, 10);
    expect(complex ? actual.sign.im : actual.sign).toBeCloseTo(1, 10);
  });
});

describe('a quasiseparable matrix that never forgets', () => {
  // Ones off the diagonal, as the sum of `order` equal parts.
  const ones = (order) => ({
    order,
    output: tabulate(order, () => 1 / order),
    transition: tabulate(order ** 2, (k) => Number(k % (order + 1) === 0)),
    input: tabulate(order, () => 1),
  });

  test.each([1, 2, 4])('has a true certificate at order %i', (order) => {
    const size = 100_000;
    const { x, backwardError } = quasiseparable({ size, diagonal: [size], lower: ones(order) }).solve(
      tabulate(size, () => 0.1),
    );
    const total = new CompensatedSum();
    for (const value of x) total.addProduct(value, 1);
    const residual = mapParts(x, (value) => (size - 1) * value + total.value - 0.1);
    expect(norm(residual) / (0.2 * Math.sqrt(size))).toBeLessThan(2 * backwardError + 1e-15);
  });

  test.each([1, 2, 3])('multiplies to rounding level with complex turns at order %i', (order) => {
    // The entries are i^(j − k), and x[k] is 0.1·i^k, so that each term of a row is the same.
    const size = 20_000;
    const lower = ones(order);
    lower.transition = { re: new Float64Array(order ** 2), im: lower.transition };
    lower.input = { re: new Float64Array(order), im: lower.input };
    const x = {
      re: tabulate(size, (k) => [0.1, 0, -0.1, 0][k % 4]),
      im: tabulate(size, (k) => [0, 0.1, 0, -0.1][k % 4]),
    };
    const matrix = quasiseparable({ size, diagonal: [1], lower });
    for (const a of [matrix, matrix.adjoint()]) {
      expect(
        relativeError(
          a.multiply(x),
          mapParts(x, (value) => size * value),
        ),
      ).toBeLessThan(1e-15);
    }
  });
});

test('a wide band sums like terms to rounding level', () => {
  const ones = (length) => new Float64Array(length).fill(1);
  const matrix = bandedToeplitz({ size: 5000, lower: ones(2000), diagonal: 1, upper: ones(1999) });
  expect(Math.abs(matrix.multiply(tabulate(5000, () => 0.1))[2500] / 400 - 1)).toBeLessThan(3e-15);
});

test('a singular sum is called singular when its last rung does not fit in memory', () => {
  // The identity less a projection.
  const n = 4200;
  const mean = new Float64Array(n).fill(n ** -0.5);
  const identity = bandedToeplitz({ size: n, lower: [], diagonal: 1, upper: [] });
  const sum = plusLowRank(identity, { u: [mean], v: [mean.map((value) => -value)] });
  for (const maxMemory of [undefined, 2e6]) expectError(() => sum.solve(mean, { maxMemory }), 'ERR_SINGULAR');
});

test("gko's own correction counts as a refinement", () => {
  const random = createRandom(3);
  const matrix = cauchyLike({ ...interlacedNodes(300, random, true), ...randomColumns(300, 3, random, true) });
  const b = matrix.multiply(random.complex(300));
  expect(matrix.solve(b, { method: 'gko', tolerance: 1e-8 }).refinements).toBe(0);
  const corrected = matrix.solve(b, { method: 'gko', tolerance: 1e-15 });
  expect(corrected.refinements).toBe(1);
  expect(corrected.iterations).toBeUndefined();
});

test('a large blur is refused without elimination, and points to damping', () => {
  const blur = toeplitz2d({ kernel: gaussianKernel(12, 2), shape: [128, 128] });
  expectError(() => blur.solve(createRandom(1).real(128 * 128), { maxIterations: 20 }), 'ERR_NOT_CONVERGED', /damping/);
});
