// Bands and composites from their definitions, entry by entry.
import { Dense } from './dense.mjs';
import { plus, times } from './displacement.mjs';
import { at, lengthOf, listOf, mapParts } from './vectors.mjs';

/**
 * A random argument of `banded`, with `shift` added to its diagonal.
 * @param {import('./vectors.mjs').Random} random
 * @param {{ n: number, below?: number, above?: number, shift?: number, periodic?: boolean, complex?: boolean }} shape
 */
export function randomBand(random, { n, below = 1, above = 1, shift = 0, periodic = false, complex = false }) {
  const side = (count) =>
    listOf(periodic ? count : Math.min(count, n - 1), (k) => random.vector(periodic ? n : n - k - 1, complex));
  const diagonal = mapParts(random.vector(n, complex), (value) => value + shift);
  return { diagonal, lower: side(below), upper: side(above), periodic };
}

/** @type {(spec: ReturnType<typeof randomBand>) => (i: number, j: number) => number | import('./vectors.mjs').Complex} */
export function bandEntry({ diagonal, lower = [], upper = [], periodic }) {
  const n = lengthOf(diagonal);
  const reaches = (from, k, to) => (periodic ? (from + k + 1) % n : from + k + 1) === to;
  return (i, j) => {
    let sum = i === j ? at(diagonal, i) : 0;
    for (const [k, line] of lower.entries()) if (reaches(j, k, i)) sum = plus(sum, at(line, j));
    for (const [k, line] of upper.entries()) if (reaches(i, k, j)) sum = plus(sum, at(line, i));
    return sum;
  };
}

/** @type {(spec: ReturnType<typeof randomBand>, x: import('./vectors.mjs').Vector) => import('./vectors.mjs').Vector} */
export function bandTimes({ diagonal, lower = [], upper = [] }, x) {
  const n = lengthOf(diagonal);
  const y = { re: new Float64Array(n), im: new Float64Array(n) };
  const add = (line, down, across) => {
    for (let k = 0; k < lengthOf(line); k++) {
      const term = times(at(line, k), at(x, (k + across) % n));
      y.re[(k + down) % n] += term.re ?? term;
      y.im[(k + down) % n] += term.im ?? 0;
    }
  };
  add(diagonal, 0, 0);
  for (const [k, line] of lower.entries()) add(line, k + 1, 0);
  for (const [k, line] of upper.entries()) add(line, 0, k + 1);
  return x.re || diagonal.re ? y : y.re;
}

/** @type {(spec: ReturnType<typeof randomBand>) => Dense} */
export const denseBand = (spec) => Dense.fromEntries(lengthOf(spec.diagonal), lengthOf(spec.diagonal), bandEntry(spec));

/** @type {(factor: number | import('./vectors.mjs').Complex, a: Dense) => Dense} */
export const denseMultiple = (factor, a) =>
  Dense.fromEntries(a.rows, a.columns, (i, j) => times(factor, a.entry(i, j)));

/** @type {(...factors: Dense[]) => Dense} */
export const denseKronecker = (...factors) =>
  factors.reduce((a, b) =>
    Dense.fromEntries(a.rows * b.rows, a.columns * b.columns, (i, j) =>
      times(a.entry(Math.floor(i / b.rows), Math.floor(j / b.columns)), b.entry(i % b.rows, j % b.columns)),
    ),
  );

/** @type {(a: Dense, rows: number[], columns: number[]) => Dense} */
export const denseSubmatrix = (a, rows, columns) =>
  Dense.fromEntries(rows.length, columns.length, (i, j) => a.entry(rows[i], columns[j]));
