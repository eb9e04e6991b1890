// Matrices of low displacement rank, each with its dense form built from the definition.
import * as structsolve from 'structsolve';

import { Dense, denseProduct, denseSum } from './dense.mjs';
import { denseToeplitz, hardFamilies } from './families.mjs';
import { at, conjugated, isComplex, lengthOf, sliceOf, tabulate } from './vectors.mjs';

/**
 * @typedef {import('./vectors.mjs').Vector} Vector
 * @typedef {number | import('./vectors.mjs').Complex} Scalar
 * @typedef {(n: number, random: import('./vectors.mjs').Random, complex: boolean) => [object, Dense]} Case
 */

const re = (z) => (typeof z === 'number' ? z : z.re);
const im = (z) => (typeof z === 'number' ? 0 : z.im);
const areReal = (a, b) => typeof a === 'number' && typeof b === 'number';

export const plus = (a, b) => (areReal(a, b) ? a + b : { re: re(a) + re(b), im: im(a) + im(b) });
export const minus = (a, b) => (areReal(a, b) ? a - b : { re: re(a) - re(b), im: im(a) - im(b) });
export const times = (a, b) =>
  areReal(a, b) ? a * b : { re: re(a) * re(b) - im(a) * im(b), im: re(a) * im(b) + im(a) * re(b) };
const timesConjugate = (a, b) => times(a, conjugated(b));

export function over(a, b) {
  const [top, bottom] = [timesConjugate(a, b), re(b) ** 2 + im(b) ** 2];
  return areReal(a, b) ? top / bottom : { re: top.re / bottom, im: top.im / bottom };
}

/** @type {(n: number, turn: (k: number) => number) => Vector} */
export function onCircle(n, turn) {
  const angles = tabulate(n, (k) => 2 * Math.PI * turn(k));
  return { re: angles.map(Math.cos), im: angles.map(Math.sin) };
}

/** @type {(spec: { g: Vector[], h: Vector[] }) => Dense} */
export const denseOuter = ({ g, h }) =>
  Dense.fromEntries(lengthOf(g[0]), lengthOf(h[0]), (i, j) =>
    g.reduce((sum, column, c) => plus(sum, timesConjugate(at(column, i), at(h[c], j))), 0),
  );

/** @type {(spec: { t: Vector, s: Vector, g?: Vector[], h?: Vector[] }) => Dense} */
export function denseCauchyLike({ t, s, g, h }) {
  const outer = g && denseOuter({ g, h });
  return Dense.fromEntries(lengthOf(t), lengthOf(s), (i, j) =>
    over(outer?.entry(i, j) ?? 1, minus(at(t, i), at(s, j))),
  );
}

/** @type {(nodes: Vector) => Dense} */
export function denseVandermonde(nodes) {
  let power;
  return Dense.fromEntries(lengthOf(nodes), lengthOf(nodes), (i, j) => {
    power = j > 0 ? times(power, at(nodes, i)) : isComplex(nodes) ? { re: 1, im: 0 } : 1;
    return power;
  });
}

/** @type {(nodes: Vector) => Dense} */
export function denseChebyshevVandermonde(nodes) {
  let [before, value] = [0, 0];
  return Dense.fromEntries(lengthOf(nodes), lengthOf(nodes), (i, j) => {
    const x = at(nodes, i);
    [before, value] = j === 0 ? [x, plus(1, times(0, x))] : [value, minus(times(times(2, x), value), before)];
    return value;
  });
}

/** @type {(spec: { g: Vector[], h: Vector[] }) => Dense} */
function denseToeplitzLike(spec) {
  const outer = denseOuter(spec);
  const sums = new Map();
  return Dense.fromEntries(outer.rows, outer.columns, (i, j) =>
    sums.set(i - j, plus(sums.get(i - j) ?? 0, outer.entry(i, j))).get(i - j),
  );
}

/** @type {(operator: import('structsolve').DisplacementOperator, n: number) => Dense} */
function denseOperator({ type, nodes, wrap, step = 1, transposed, first, last }, n) {
  const down = (i, j, wrap) => (i === j + step ? 1 : i + n === j + step ? wrap : 0);
  return Dense.fromEntries(n, n, (row, column) => {
    const [i, j] = transposed ? [column, row] : [row, column];
    if (type === 'diagonal') return i === j ? at(nodes, i) : 0;
    if (type !== 'tridiagonal') return down(i, j, wrap) + (type === 'periodic' ? down(j, i, 1 / wrap) : 0);
    return Math.abs(i - j) === 1 ? 1 : i !== j ? 0 : (i === 0 ? first : 0) + (i === n - 1 ? last : 0);
  });
}

/** @type {(a: Dense, operators: { left: object, right: object }) => Dense} */
export function denseDisplacement(a, { left, right }) {
  const before = denseProduct(denseOperator(left, a.rows), a);
  const after = denseProduct(a, denseOperator(right, a.columns));
  return Dense.fromEntries(a.rows, a.columns, (i, j) => minus(before.entry(i, j), after.entry(i, j)));
}

/** @type {(n: number, rank: number, random: import('./vectors.mjs').Random, complex?: boolean) => object} */
export function randomColumns(n, rank, random, complex = false) {
  const columns = () => Array.from({ length: rank }, () => random.vector(n, complex));
  return { g: columns(), h: columns() };
}

/** Two lists of nodes that alternate along the line, or around the circle. */
export function interlacedNodes(n, random, complex) {
  const place = (offset) => (k) => k + offset + 0.2 * random.uniform();
  const list = (offset) => (complex ? onCircle(n, (k) => place(offset)(k) / n) : tabulate(n, place(offset)));
  return { t: list(0), s: list(0.5) };
}

/** Nodes near Chebyshev's, moved a little off the line when complex. */
function nearChebyshevNodes(n, random, complex) {
  const angles = tabulate(n, (k) => (Math.PI * (k + 0.3 + 0.4 * random.uniform())) / n);
  const re = angles.map(Math.cos);
  return complex ? { re, im: angles.map((angle) => (Math.sin(angle) * (random.uniform() - 0.5)) / n) } : re;
}

/** @type {Case} */
function hankelCase(n, random, complex) {
  const entries = random.vector(Math.max(2 * n - 1, 0), complex);
  const matrix = structsolve.hankel({ column: sliceOf(entries, 0, n), lastRow: sliceOf(entries, n - 1) });
  return [matrix, Dense.fromEntries(n, n, (i, j) => at(entries, i + j))];
}

/** @type {Case} */
function toeplitzCase(n, random, complex) {
  const spec = hardFamilies.gaussian(n, random, complex);
  return [structsolve.toeplitz(spec), denseToeplitz(spec)];
}

/** @type {(build: Function, dense: Function, spec: Function) => Case} */
const caseOf = (build, dense, spec) => (n, random, complex) => {
  const argument = spec(n, random, complex);
  return [build(argument), dense(argument)];
};

/**
 * Well-conditioned matrices with an explicit formula for their entries. The real Vandermonde one is so up to n = 12.
 * @type {Record<string, Case>}
 */
export const displacementCases = {
  toeplitz: toeplitzCase,
  hankel: hankelCase,
  cauchy: caseOf(structsolve.cauchy, denseCauchyLike, interlacedNodes),
  cauchyLike: caseOf(structsolve.cauchyLike, denseCauchyLike, (n, random, complex) => ({
    ...interlacedNodes(n, random, complex),
    ...randomColumns(n, 3, random, complex),
  })),
  vandermonde: caseOf(
    structsolve.vandermonde,
    ({ nodes }) => denseVandermonde(nodes),
    (n, random, complex) => ({
      nodes: complex ? interlacedNodes(n, random, true).t : nearChebyshevNodes(n, random, false),
    }),
  ),
  chebyshevVandermonde: caseOf(
    structsolve.chebyshevVandermonde,
    ({ nodes }) => denseChebyshevVandermonde(nodes),
    (n, random, complex) => ({ nodes: nearChebyshevNodes(n, random, complex) }),
  ),
  toeplitzLike: caseOf(structsolve.toeplitzLike, denseToeplitzLike, (n, random, complex) =>
    randomColumns(n, 3, random, complex),
  ),
  toeplitzPlusHankel(n, random, complex) {
    const [[T, t], [H, h]] = [toeplitzCase(n, random, complex), hankelCase(n, random, complex)];
    return [structsolve.toeplitzPlusHankel(T, H), denseSum(t, h)];
  },
};
