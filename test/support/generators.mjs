// Matrices for the classical recursions, each with its dense form from the definition.
import { blockToeplitz, cholesky, hankel, toeplitz, toeplitzLike } from 'structsolve';
import { expect } from 'vitest';

import { denseBlockToeplitz } from './blocks.mjs';
import { Dense } from './dense.mjs';
import { checkFactor, denseOuter, expectProduct, SHAPES, solveShiftEquation } from './factors.mjs';
import { denseToeplitz } from './families.mjs';
import { at, conjugate, lengthOf, mapParts, sliceOf, tabulate } from './vectors.mjs';

/**
 * @typedef {import('./vectors.mjs').Vector} Vector
 * @typedef {import('./vectors.mjs').Random} Random
 * @typedef {[matrix: any, dense: Dense]} Pair
 */

/** @type {(spec: { column: Vector, row?: Vector }) => Pair} */
export const toeplitzPair = ({ column, row = column }) => [toeplitz({ column, row }), denseToeplitz({ column, row })];

/** @type {(entries: Vector, rows?: number) => Pair} */
export function hankelPair(entries, rows = (lengthOf(entries) + 1) / 2) {
  const matrix = hankel({ column: sliceOf(entries, 0, rows), lastRow: sliceOf(entries, rows - 1) });
  return [matrix, Dense.fromEntries(rows, matrix.columns, (i, j) => at(entries, i + j))];
}

/** @type {(g: Vector[], h: Vector[]) => Pair} */
export const toeplitzLikePair = (g, h) => [toeplitzLike({ g, h }), solveShiftEquation(denseOuter(g, h))];

/** @type {(g: Vector[], signature: number[]) => Pair} */
export const hermitianLikePair = (g, signature) =>
  toeplitzLikePair(
    g,
    g.map((column, c) => mapParts(column, (value) => signature[c] * value)),
  );

/** @type {(spec: import('./blocks.mjs').BlockSpec) => Pair} */
export const blockPair = (spec) => [blockToeplitz(spec), denseBlockToeplitz(spec)];

/**
 * Random entries that fall off as 1/(1 + k)², after a first entry of `head`.
 * @type {(random: Random, n: number, complex: boolean, head: number) => Vector}
 */
export function decaying(random, n, complex, head) {
  const v = mapParts(random.vector(n, complex), (value, k) => (k === 0 ? 0 : Math.tanh(value) / (1 + k) ** 2));
  if (n > 0) (v.re ?? v)[0] = head;
  return v;
}

/**
 * A Toeplitz matrix of this symmetry whose central sections are all well conditioned.
 * @type {(random: Random, n: number, symmetry: string, complex: boolean) => Pair}
 */
export function symmetryPair(random, n, symmetry, complex) {
  const column = decaying(random, n, complex, symmetry.startsWith('skew') ? 0 : 3);
  if (symmetry === 'skew-hermitian') column.im[0] = 3;
  if (symmetry === 'skew-symmetric') for (let k = 1; k < n; k += 2) (column.re ?? column)[k] += 3 / k;
  const mirrored = symmetry.endsWith('hermitian') ? conjugate(column) : column;
  return toeplitzPair({
    column,
    row: symmetry.startsWith('skew') ? mapParts(mirrored, (value) => 0 - value) : mirrored,
  });
}

export const SYMMETRIES = [
  ['symmetric', false],
  ['symmetric', true],
  ['hermitian', true],
  ['skew-symmetric', false],
  ['skew-symmetric', true],
  ['skew-hermitian', true],
];

/** Symmetric, and singular exactly when n ≡ 1 (mod 3) (Heinig and Rost 2011). */
export const everyThirdSingular = (n, diagonal = 0) => tabulate(n, (k) => (k === 0 ? diagonal : 2 ** (1 - k)));

/** Its leading minors of orders 3 to n − 3 vanish (Kailath and Olshevsky 1997). */
export const chebyshevColumn = (n) => tabulate(n, (k) => (k < n / 2 ? Math.cos(k * Math.acos(0.2)) : 0));

/** @type {(pair: Pair, options?: object, tolerance?: number) => void} */
export function checkCholesky([matrix, dense], options, tolerance = 1e-14) {
  const l = checkFactor(cholesky(matrix, options), SHAPES.lower);
  for (let k = 0; k < l.rows; k++)
    expect(l.re[k * (l.rows + 1)]).toBeGreaterThan(Math.abs(l.im[k * (l.rows + 1)]) * 1e15);
  expectProduct([l, l.adjoint()], dense, tolerance);
}

/** @type {(factors: any, dense: Dense, tolerance: number, middle?: (i: number, j: number) => boolean) => void} */
export function checkLdu({ L, D, U }, dense, tolerance, middle = SHAPES.diagonal) {
  expectProduct(
    [
      checkFactor(L, SHAPES.lower, { unit: true }),
      checkFactor(D, middle),
      checkFactor(U, SHAPES.upper, { unit: true }),
    ],
    dense,
    tolerance,
  );
}
