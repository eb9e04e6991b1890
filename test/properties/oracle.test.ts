import { determinant, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { Dense } from '../support/dense.mjs';
import { denseToeplitz, easyFamilies, hardFamilies } from '../support/families.mjs';
import { createRandom, relativeError } from '../support/vectors.mjs';

describe('the dense oracle', () => {
  test('keeps the digits that a plain product cancels', () => {
    const row = new Dense({ rows: 1, columns: 3, data: [1 + 2 ** -30, 2 ** 60, -(2 ** 60)] });
    expect(row.residual([1 - 2 ** -30, 0, 0], [1])[0]).toBe(2 ** -60);
    expect(row.multiply([1, 1, 1])[0]).toBe(1 + 2 ** -30);
  });

  test('agrees with ml-matrix on determinant and norm', () => {
    const data = createRandom(1).real(144);
    const dense = new Dense({ rows: 12, columns: 12, data });
    const other = Matrix.from1DArray(12, 12, data);
    const { sign, logAbs } = dense.logDet();
    expect((sign * Math.exp(logAbs)) / determinant(other)).toBeCloseTo(1, 11);
    expect(dense.norm2() / new SingularValueDecomposition(other).norm2).toBeCloseTo(1, 1);
  });

  test('gives the phase of a complex determinant', () => {
    const { sign, logAbs } = new Dense({ rows: 2, columns: 2, data: { re: [0, 0, 3, 1], im: [0, 2, 0, 1] } }).logDet();
    expect(sign).toEqual({ re: 0, im: -1 });
    expect(logAbs).toBeCloseTo(Math.log(6), 14);
  });

  test.each(Object.entries({ ...easyFamilies, ...hardFamilies }))('solves the family %s', (_, family) => {
    const random = createRandom(2);
    for (const complex of [false, true]) {
      for (const n of [3, 4, 41]) {
        const dense = denseToeplitz(family(n, random, complex));
        const x = random.vector(n, complex);
        const b = dense.multiply(x);
        expect(dense.isComplex).toBe(complex);
        expect(dense.rcond()).toBeGreaterThan(1e-11);
        expect(dense.backwardError(dense.solve(b), b)).toBeLessThan(1e-15);
        expect(relativeError(dense.solve(b), x)).toBeLessThan(1e-14 / dense.rcond());
      }
    }
  });
});
