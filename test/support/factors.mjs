// Multiplies factors back, and counts eigenvalues, by plain dense arithmetic.
import { expect } from 'vitest';

import { Dense } from './dense.mjs';
import { createRandom, distance, isComplex, lengthOf, norm, relativeError, toComplex } from './vectors.mjs';

/** @typedef {import('./vectors.mjs').Vector} Vector */

/**
 * Much faster than `denseProduct`, and with the usual rounding.
 * @type {(...factors: Dense[]) => Dense}
 */
export function plainProduct(...factors) {
  return factors.reduce((a, b) => {
    const [re, im] = [new Float64Array(a.rows * b.columns), new Float64Array(a.rows * b.columns)];
    for (let i = 0; i < a.rows; i++) {
      for (let k = 0; k < a.columns; k++) {
        const [p, q] = [a.re[i * a.columns + k], a.im[i * a.columns + k]];
        for (let j = 0, to = i * b.columns, from = k * b.columns; j < b.columns; j++, to++, from++) {
          re[to] += p * b.re[from] - q * b.im[from];
          im[to] += p * b.im[from] + q * b.re[from];
        }
      }
    }
    return new Dense({ rows: a.rows, columns: b.columns, data: a.isComplex || b.isComplex ? { re, im } : re });
  });
}

/** @type {(diagonal: ArrayLike<number>) => Dense} */
export const denseDiagonal = (diagonal) =>
  Dense.fromEntries(diagonal.length, diagonal.length, (i, j) => (i === j ? diagonal[i] : 0));

/** @type {(n: number) => Dense} */
export const denseIdentity = (n) => denseDiagonal(new Float64Array(n).fill(1));

/**
 * G·diag(signature)·H*.
 * @type {(g: Vector[], h: Vector[], signature?: number[]) => Dense}
 */
export function denseOuter(g, h, signature = g.map(() => 1)) {
  const complex = [...g, ...h].some(isComplex);
  const side = (columns) => {
    const parts = columns.map(toComplex);
    const entry = (i, c) => (complex ? { re: parts[c].re[i], im: parts[c].im[i] } : parts[c].re[i]);
    return Dense.fromEntries(lengthOf(columns[0]), columns.length, entry);
  };
  return plainProduct(side(g), denseDiagonal(signature), side(h).adjoint());
}

/**
 * The R with R − F·R·F* = displacement, where F takes row `source(i)` to row i, or nothing when that is negative.
 * @type {(displacement: Dense, source?: (row: number) => number) => Dense}
 */
export function solveShiftEquation(displacement, source = (i) => i - 1) {
  const n = displacement.rows;
  const [re, im] = [displacement.re, displacement.im].map((given) => {
    const part = Float64Array.from(given);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++)
        if (source(i) >= 0 && source(j) >= 0) part[i * n + j] += part[source(i) * n + source(j)];
    }
    return part;
  });
  return new Dense({ rows: n, columns: n, data: displacement.isComplex ? { re, im } : re });
}

/** Where each kind of factor may have entries. */
export const SHAPES = {
  lower: (i, j) => i >= j,
  upper: (i, j) => i <= j,
  diagonal: (i, j) => i === j,
  full: () => true,
  hourglass: (i, j, n) => Math.abs(2 * j + 1 - n) <= Math.abs(2 * i + 1 - n),
  bowTie: (i, j, n) => Math.abs(2 * j + 1 - n) >= Math.abs(2 * i + 1 - n),
  cross: (i, j, n) => i === j || i + j === n - 1,
};

/**
 * Expects the factor's zeros to be where `shape` says, and its products and solves to agree with its entries.
 * @param {object} factor
 * @param {(i: number, j: number, n: number) => boolean} shape
 * @param {{ unit?: boolean }} [settings]
 * @returns {Dense} Its entries.
 */
export function checkFactor(factor, shape, { unit = false } = {}) {
  const dense = new Dense(factor.toDense());
  const { rows, columns, re, im } = dense;
  expect([factor.rows, factor.columns]).toEqual([rows, columns]);
  const misplaced = re.findIndex((value, k) => {
    const [i, j] = [Math.floor(k / columns), k % columns];
    if (unit && i === j) return Math.hypot(value - 1, im[k]) > 1e-15;
    return !shape(i, j, rows) && (value !== 0 || im[k] !== 0);
  });
  expect(misplaced, 'index of a misplaced entry').toBe(-1);

  const random = createRandom(rows);
  for (const [actual, expected, complex] of [
    [factor, dense, dense.isComplex],
    [factor.adjoint(), dense.adjoint(), !dense.isComplex],
  ]) {
    const x = random.vector(expected.columns, complex);
    const b = expected.multiply(x);
    const bound = 1e-13 * norm(dense.data);
    expect(distance(actual.multiply(x), b), 'error of multiply').toBeLessThanOrEqual(bound * norm(x));
    if (rows !== columns || shape === SHAPES.full) continue;
    const solution = actual.multiplyInverse(b);
    expect(norm(expected.residual(solution, b)), 'residual of solve').toBeLessThanOrEqual(bound * norm(solution));
  }
  return dense;
}

/** @type {(factors: Dense[], expected: Dense, tolerance?: number) => void} */
export function expectProduct(factors, expected, tolerance = 1e-13) {
  const product = plainProduct(...factors);
  expect(product.isComplex).toBe(expected.isComplex);
  expect(relativeError(product.data, expected.data), 'error of the product').toBeLessThanOrEqual(tolerance);
}

/**
 * The inertia of a nonsingular Hermitian matrix, by Jacobi's rotations on its real form.
 * @param {Dense} dense
 */
export function denseInertia({ rows, re, im, isComplex: complex }) {
  const copies = complex ? 2 : 1;
  const n = copies * rows;
  const entry = (i, j) => {
    const k = (i % rows) * rows + (j % rows);
    return i < rows === j < rows ? re[k] : i < j ? -im[k] : im[k];
  };
  const a = Array.from({ length: n }, (_, i) => new Float64Array(n).map((_, j) => entry(i, j)));
  for (let sweep = 0; sweep < 10; sweep++) {
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (Math.abs(a[p][q]) <= 1e-9 * Math.sqrt(Math.abs(a[p][p] * a[q][q]))) continue;
        const angle = Math.atan((2 * a[p][q]) / (a[q][q] - a[p][p])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        for (const row of a) [row[p], row[q]] = [c * row[p] - s * row[q], s * row[p] + c * row[q]];
        for (let j = 0; j < n; j++) [a[p][j], a[q][j]] = [c * a[p][j] - s * a[q][j], s * a[p][j] + c * a[q][j]];
      }
    }
  }
  const positive = a.filter((row, i) => row[i] > 0).length / copies;
  return { positive, negative: rows - positive, zero: 0 };
}
