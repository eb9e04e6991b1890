// Determinants of matrices whose pivots mislead: singular, far from normal, or under a low-rank term.
import {
  bandedToeplitz,
  blockHessenberg,
  blockTridiagonal,
  cauchy,
  circulant,
  hankel,
  plusLowRank,
  quasiseparable,
  toeplitz,
  toeplitz2d,
  vandermonde,
} from 'structsolve';
import { describe, expect, test } from 'vitest';

import { tabulateBlock } from '../support/blocks.mjs';
import { createRandom, denseToeplitz, expectError, hardFamilies, relativeError, tabulate } from '../support/index.mjs';

const ZERO = { sign: 0, logAbs: -Infinity };

function expectDeterminant(actual, sign, logAbs, tolerance = 1e-12) {
  expect(actual.sign).toBe(sign);
  expect(Math.abs(actual.logAbs - logAbs)).toBeLessThanOrEqual(tolerance * Math.max(1, Math.abs(logAbs)));
}

/** The Hankel matrix with the same diagonals has the columns in reverse. */
const reversed = ({ column, row }) => {
  const entries = [...row.toReversed(), ...column.slice(1)];
  return hankel({ column: entries.slice(0, row.length), lastRow: entries.slice(row.length - 1) });
};

describe('a singular matrix', () => {
  test('with many null vectors gives zero', () => {
    const n = 2500;
    const shift = toeplitz({ column: tabulate(n, (k) => Number(k === 700)), row: new Float64Array(n) });
    expect(shift.logDet({ method: 'hss' })).toEqual(ZERO);
    // With one entry in the far corner no closed form applies, and the null vectors must be found.
    const cornered = { column: tabulate(n, (k) => Number(k === 700)), row: tabulate(n, (k) => Number(k === n - 1)) };
    expect(toeplitz(cornered).logDet({ method: 'hss' })).toEqual(ZERO);
  });

  test.each(['block-lu', 'levinson', 'doubling', 'gko'])('gives no finite value by %s', (method) => {
    const random = createRandom(5);
    for (const period of [120, 200, 240, 249]) {
      const values = random.real(period);
      const column = tabulate(250, (k) => values[k % period]);
      const row = tabulate(250, (k) => values[(3 * period - k) % period]);
      let outcome;
      try {
        outcome = toeplitz({ column, row }).logDet({ method }).logAbs;
      } catch (error) {
        outcome = error.code;
      }
      expect([-Infinity, 'ERR_BREAKDOWN', 'ERR_NOT_CONVERGED']).toContain(outcome);
    }
  });
});

describe('a matrix far from normal', () => {
  test.each([3, 127, 600])('that is triangular gives the product of its diagonal, n = %i', (n) => {
    const column = tabulate(n, (k) => (k === 0 ? -1e-6 : Math.cos(k)));
    const spec = { column, row: tabulate(n, (k) => (k === 0 ? column[0] : 0)) };
    const [sign, logAbs] = [(-1) ** n, n * Math.log(1e-6)];
    for (const matrix of [toeplitz(spec), circulant({ column, wrap: 0 })]) {
      expectDeterminant(matrix.logDet(), sign, logAbs);
      expectDeterminant(matrix.factor().logDet(), sign, logAbs);
    }
    expectDeterminant(reversed(spec).adjoint().logDet(), sign * (-1) ** (n >> 1), logAbs);
  });

  test.each([
    [10, 1e3],
    [66, 9],
    [500, 2.5],
  ])('gives the determinant of the balanced one, n = %i', (n, skew) => {
    const spec = { column: tabulate(n, (k) => (0.5 * skew) ** k), row: tabulate(n, (k) => (0.5 / skew) ** k) };
    const logAbs = (n - 1) * Math.log(0.75);
    expectDeterminant(toeplitz(spec).logDet(), 1, logAbs);
    expectDeterminant(reversed(spec).logDet(), (-1) ** (n >> 1), logAbs);
  });

  test.each([
    ['blockTridiagonal', blockTridiagonal],
    ['blockHessenberg', blockHessenberg],
  ])('from %s keeps its determinant', (_, build) => {
    const count = 200;
    const unit = (value) => tabulateBlock(2, 2, (i, j) => (i === j ? value : 0));
    const diagonal = tabulateBlock(2, 2, (i, j) => (i === j ? 4 : 1));
    const logDet = (lower, upper) => build({ count, lower: unit(lower), diagonal, upper: unit(upper) }).logDet();
    // The eigenvectors of the diagonal block split it into two tridiagonal matrices.
    const eigenvalues = [3, 5].flatMap((mean) => [
      ...tabulate(count, (k) => mean + 2 * Math.cos((Math.PI * (k + 1)) / (count + 1))),
    ]);
    expectDeterminant(
      logDet(8, 1 / 8),
      1,
      eigenvalues.reduce((sum, value) => sum + Math.log(value), 0),
    );
    expectDeterminant(logDet(9, 0), 1, count * Math.log(15));
    expectDeterminant(logDet(0, 9), 1, count * Math.log(15));
  });

  test('that is a causal filter gives the product of its diagonal', () => {
    const none = { order: 0, input: [], output: [], transition: [] };
    const lower = { order: 1, input: [1], output: [3], transition: [0.5] };
    const kernel = tabulateBlock(3, 3, (i, j) => [0, 0, 0, 0, 0.5, 3, 1, 4, 1][3 * i + j]);
    for (const matrix of [
      quasiseparable({ size: 400, diagonal: [0.5], lower, upper: none }),
      toeplitz2d({ kernel, shape: [20, 20] }),
    ]) {
      expectDeterminant(matrix.logDet(), 1, 400 * Math.log(0.5));
    }
  });

  test.each(['band-lu', 'dense'])('is not what a full band is taken for by %s', (method) => {
    // Fiedler's matrix, whose symbol's roots say nothing at this size.
    const n = 32;
    const matrix = toeplitz(hardFamilies.distance(n));
    expectDeterminant(matrix.logDet({ method }), -1, Math.log((n - 1) * 2 ** (n - 2)));
  });
});

test.each(['dense', 'gko'])(
  '%s leaves an ill-conditioned Cauchy or Vandermonde matrix to its closed form',
  (method) => {
    const t = tabulate(16, (k) => k + 1);
    const logFactorial = (k) => (k < 2 ? 0 : Math.log(k) + logFactorial(k - 1));
    const logSuperfactorial = (count) => tabulate(count, logFactorial).reduce((sum, value) => sum + value);
    const hilbert = cauchy({ t, s: t.map((value) => 1 - value) });
    expectDeterminant(hilbert.logDet({ method }), 1, 4 * logSuperfactorial(16) - logSuperfactorial(32));
    expectDeterminant(vandermonde({ nodes: t }).logDet({ method }), 1, logSuperfactorial(16));
  },
);

describe('a low-rank term over a singular matrix', () => {
  test('has a determinant in linear time over a band', () => {
    const size = 50_000;
    const ring = bandedToeplitz({ size, lower: [-1], diagonal: 2, upper: [-1], periodic: true });
    const mean = new Float64Array(size).fill(size ** -0.5);
    expectDeterminant(plusLowRank(ring, { u: [mean], v: [mean] }).logDet(), 1, 2 * Math.log(size), 1e-8);
  });

  test('has a stable method where dense elimination is too large', () => {
    // The Laplacian of the complete graph, plus ones, is n times the identity.
    const n = 4200;
    const ones = new Float64Array(n).fill(1);
    const sum = plusLowRank(toeplitz({ column: tabulate(n, (k) => (k === 0 ? n - 1 : -1)) }), { u: [ones], v: [ones] });
    expectDeterminant(sum.logDet({ maxMemory: 8 * n * n }), 1, n * Math.log(n));
  });

  test.each([false, true])('is solved by hss, reversed %s', (isReversed) => {
    const random = createRandom(2);
    const spec = hardFamilies.gaussian(90, random);
    const sum = plusLowRank((isReversed ? reversed : toeplitz)(spec), { u: [random.real(90)], v: [random.real(90)] });
    const x = random.real(90);
    expect(relativeError(sum.solve(sum.multiply(x), { method: 'hss' }).x, x)).toBeLessThan(1e-11);
  });

  test('refuses hss over a matrix of another structure', () => {
    const t = tabulate(120, (k) => k * k);
    const sum = plusLowRank(cauchy({ t, s: t.map((value) => value + 0.5) }), { u: [t], v: [t] });
    expectError(() => sum.solve(t, { method: 'hss' }), 'ERR_BREAKDOWN', /displacement rank/);
  });
});

test('a long band takes its determinant without memory for its size', () => {
  const band = (size) => ({ size, lower: [-1, 0.5], diagonal: 4, upper: [-1, 0.25] });
  const dense = (n) => {
    const edge = (side) => tabulate(n, (k) => [4, ...band(n)[side]][k] ?? 0);
    return denseToeplitz({ column: edge('lower'), row: edge('upper') }).logDet().logAbs;
  };
  // By Szegő's theorem the logarithm grows by the same amount with each row.
  const size = 2 ** 30;
  expectDeterminant(bandedToeplitz(band(size)).logDet(), 1, dense(60) + ((size - 60) * (dense(60) - dense(40))) / 20);
});
