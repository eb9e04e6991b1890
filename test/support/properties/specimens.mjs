// For each class with constant diagonals, a matrix of the package beside its entries from the definition.
import * as structsolve from 'structsolve';

import { randomBlocks, randomEntry, tabulateBlock } from '../blocks.mjs';
import { Dense } from '../dense.mjs';
import { plus, times } from '../displacement.mjs';
import { at, conjugated, listOf, mapParts, modulo, scalarsOf } from '../vectors.mjs';
import { columnFamilies, pick, stencilFamilies, tiny, toeplitzFamilies, vectorOf } from './sequences.mjs';

/**
 * @typedef {number | import('../vectors.mjs').Complex} Scalar
 * @typedef {object} Specimen
 * @property {import('structsolve').StructuredMatrix} matrix `scale` times the matrix of `entry`.
 * @property {(i: number, j: number) => Scalar} entry Exact, or rounded once or twice.
 * @property {(k: number) => number[]} [support] Where row k and column k may be nonzero.
 * @property {boolean} [rounded] The entries are not exact.
 * @property {number} [productError] Of the package's products, where the generator's terms cancel.
 * @property {boolean} [defeatsPivoting] The oracle's own elimination is unstable for it.
 * @property {boolean} [unscaled] The class cannot be scaled, so `scale` was ignored.
 * @property {{ sign: number, logAbs: number }} [determinant] From a closed form.
 * @property {boolean} [accurate] The entries fix the determinant, whatever the condition number.
 * @typedef {object} Order
 * @property {number} n The number of rows, or about that.
 * @property {number} columns Differs from n only for the classes that are `rectangular`.
 * @property {import('../vectors.mjs').Random} random
 * @property {boolean} complex
 * @property {number} scale A power of two.
 * @property {<T>(families: Record<string, T>) => T} choose Draws a family, and notes its name.
 */

export const scaledBy = (scale) => (v) => mapParts(v, (value) => value * scale);
const scaledBlock = (scale) => (block) => block.map((row) => row.map((z) => times(scale, z)));
export const outer = (g, h) => (i, j) =>
  g.reduce((sum, u, c) => plus(sum, times(at(u, i), conjugated(at(h[c], j)))), 0);
export const denseOf = ({ matrix, entry }) => Dense.fromEntries(matrix.rows, matrix.columns, entry);

/** The entry at each lag i − j, from 1 − columns on. */
function diagonalsOf({ n, columns, random, complex, choose }, round = (v) => v) {
  const { column, row, ...known } = choose(toeplitzFamilies)(Math.max(n, columns), random, complex);
  const values = [...scalarsOf(round(row)).slice(1, columns).reverse(), ...scalarsOf(round(column)).slice(0, n)];
  return { values, known };
}

export function toeplitz(order, round) {
  const { values, known } = diagonalsOf(order, round);
  const middle = order.columns - 1;
  const [column, row] = [values.slice(middle), values.slice(0, middle + 1).reverse()].map(vectorOf);
  const scale = scaledBy(order.scale);
  const matrix = structsolve.toeplitz({ column: scale(column), row: scale(row) });
  return { matrix, entry: (i, j) => values[middle + i - j], ...known };
}

export function hankel(order, round) {
  const { n, scale } = order;
  const { values, known } = diagonalsOf(order, round);
  const [column, lastRow] = [values.slice(0, n), values.slice(n - 1)].map(vectorOf).map(scaledBy(scale));
  const determinant = known.determinant && { ...known.determinant, sign: known.determinant.sign * (-1) ** (n >> 1) };
  return { matrix: structsolve.hankel({ column, lastRow }), entry: (i, j) => values[i + j], ...known, determinant };
}

export function circulant(order) {
  const { n, random, scale } = order;
  const column = diagonalsOf(order).values.slice(n - 1);
  const wrap = pick(random, [1, 1, -1, 0, 2, -(2 ** -30), 2 ** 20, { re: 0, im: 1 }]);
  const above = column.map((z) => times(wrap, z));
  const matrix = structsolve.circulant({ column: scaledBy(scale)(vectorOf(column)), wrap });
  return { matrix, entry: (i, j) => (i >= j ? column[i - j] : above[n + i - j]) };
}

/** The entries of a band of blocks, given from the lowest diagonal, with some of them overwritten. */
function bandOf(blocks, below, count, periodic, entries) {
  const size = blocks[0].length;
  const written = new Map(entries.map(([i, j, block]) => [i * count + j, block]));
  const reach = Math.max(below, blocks.length - 1 - below);
  const entry = (row, column) => {
    const [i, j, a, b] = [Math.floor(row / size), Math.floor(column / size), row % size, column % size];
    let sum = 0;
    for (let k = 0; k < blocks.length; k++) {
      if ((periodic ? modulo(i + k - below, count) : i + k - below) === j) sum = plus(sum, blocks[k][a][b]);
    }
    return written.get(i * count + j)?.[a][b] ?? sum;
  };
  const support = (line) => {
    const i = Math.floor(line / size);
    const near = new Set(listOf(2 * reach + 1, (k) => modulo(i + k - reach, count)));
    for (const [p, q] of entries) if (p === i || q === i) near.add(p + q - i);
    return [...near].flatMap((j) => listOf(size, (b) => j * size + b));
  };
  return { entry, support, rounded: periodic && count < blocks.length };
}

/** None, a few near the corners, a few anywhere, or much of one row. */
function overwritten(count, random, block) {
  const nearEnd = () => modulo(random.integer(6) - 3, count);
  const anywhere = () => random.integer(count);
  const few = (place) => listOf(1 + random.integer(5), () => [place(), place(), block()]);
  const row = () => listOf(Math.min(count, 45), () => [0, anywhere(), block()]);
  return pick(random, [() => [], () => [], () => few(nearEnd), () => few(anywhere), row])();
}

export function bandedToeplitz({ n, random, complex, scale, choose }) {
  const [below, above] = [pick(random, [0, 1, 1, 1, 2, 2, 5]), pick(random, [0, 1, 1, 1, 2, 2, 5])];
  const turn = complex ? { re: 0.75, im: 0.5 } : 1;
  const stencil = choose(stencilFamilies)(random, below, above).map((value, k) => times(value, k % 2 ? turn : 1));
  const periodic = random.uniform() < 0.3;
  const entries = overwritten(n, random, () => [[pick(random, [0, 1, randomEntry(random, complex)])]]);
  const given = stencil.map((z) => times(scale, z));
  const matrix = structsolve.bandedToeplitz({
    size: n,
    lower: vectorOf(given.slice(0, below).reverse()),
    diagonal: given[below],
    upper: vectorOf(given.slice(below + 1)),
    periodic,
    entries: entries.map(([i, j, [[z]]]) => [i, j, times(scale, z)]),
  });
  const blocks = stencil.map((z) => [[z]]);
  return { matrix, ...bandOf(blocks, below, n, periodic, entries) };
}

/** Blocks from the lowest diagonal: a stencil times the identity, plus noise of some size. */
function stencilBlocks({ random, complex, choose }, size, above) {
  const noise = pick(random, [1, 0.1, tiny(random), 0]);
  const block = (value) =>
    tabulateBlock(size, size, (a, b) => plus(a === b ? value : 0, randomEntry(random, complex, noise)));
  return choose(stencilFamilies)(random, 1, above).map(block);
}

export function blockTridiagonal(order) {
  const { n, random, complex, scale } = order;
  const size = 1 + random.integer(4);
  const [count, periodic, blocks] = [Math.ceil(n / size), random.uniform() < 0.3, stencilBlocks(order, size, 1)];
  const entries = overwritten(count, random, () => tabulateBlock(size, size, () => randomEntry(random, complex)));
  const [lower, diagonal, upper] = blocks.map(scaledBlock(scale));
  const given = entries.map(([i, j, block]) => [i, j, scaledBlock(scale)(block)]);
  const matrix = structsolve.blockTridiagonal({ count, lower, diagonal, upper, periodic, entries: given });
  return { matrix, ...bandOf(blocks, 1, count, periodic, entries) };
}

export function hessenberg(order) {
  const size = 1 + order.random.integer(3);
  const [count, blocks] = [Math.ceil(order.n / size), stencilBlocks(order, size, 1 + order.random.integer(3))];
  const [lower, diagonal, ...upper] = blocks.map(scaledBlock(order.scale));
  return {
    matrix: structsolve.blockHessenberg({ count, lower, diagonal, upper }),
    ...bandOf(blocks, 1, count, false, []),
  };
}

/** A scalar Toeplitz matrix cut into blocks keeps its hard minors; the other kind has unrelated blocks. */
export function blockToeplitz(order) {
  const { random, complex, scale } = order;
  const size = pick(random, [1, 2, 2, 2, 3, 5]);
  const count = [order.n, order.columns].map((length) => Math.ceil(length / size));
  const cut = () => {
    const { entry, determinant } = toeplitz({ ...order, n: size * count[0], columns: size * count[1] });
    const block = (i, j) => tabulateBlock(size, size, (a, b) => entry(size * i + a, size * j + b));
    return { column: listOf(count[0], (k) => block(k, 0)), row: listOf(count[1], (k) => block(0, k)), determinant };
  };
  const drawn = () => {
    const head = tiny(random);
    const weights = [() => 1, (d) => (d ? 1 : head), (d) => 0.5 ** Math.abs(d), (d) => (d < 0 ? 0 : 1 / (1 + d) ** 2)];
    const hermitian = count[0] === count[1] && random.uniform() < 0.4;
    const shift = pick(random, [0, 0, 8]);
    return randomBlocks(random, { size, count, complex, hermitian, shift, weight: pick(random, weights) });
  };
  // Wright's multiple shooting: a block circulant on which partial pivoting grows exponentially.
  const shooting = () => {
    const step = tabulateBlock(size, size, () => (-1.3 - 0.6 * random.uniform()) / size);
    const [zero, unit] = [0, 1].map((value) => tabulateBlock(size, size, (a, b) => (a === b ? value : 0)));
    const row = listOf(count[1], (k) => (k === 0 || k === count[1] - 1 ? unit : zero));
    return { column: listOf(count[0], (k) => [unit, step][k] ?? zero), row, defeatsPivoting: true };
  };
  const { column, row, ...known } = pick(random, [cut, cut, cut, drawn, drawn, drawn, shooting])();
  const entry = (i, j) => {
    const offset = Math.floor(i / size) - Math.floor(j / size);
    if (offset >= 0) return column[offset][i % size][j % size];
    return row ? row[-offset][i % size][j % size] : conjugated(column[-offset][j % size][i % size]);
  };
  const matrix = structsolve.blockToeplitz({
    column: column.map(scaledBlock(scale)),
    row: row?.map(scaledBlock(scale)),
  });
  return { matrix, entry, ...known };
}

export function toeplitz2d({ n, random, complex, scale, choose }) {
  const height = Math.ceil(n ** (0.3 + 0.4 * random.uniform()));
  const width = Math.ceil(n / height);
  const [down, across] = [random.integer(4), random.integer(4)];
  const [p, q] = [down, across].map((reach) => choose(stencilFamilies)(random, reach, reach));
  const noise = pick(random, [0, 0, tiny(random), 1]);
  const tap = pick(random, [(a, b) => p[a] * q[b], (a, b) => (b === across ? p[a] : 0) + (a === down ? q[b] : 0)]);
  const kernel = tabulateBlock(p.length, q.length, (a, b) => plus(tap(a, b), randomEntry(random, complex, noise)));
  return {
    matrix: structsolve.toeplitz2d({ kernel: scaledBlock(scale)(kernel), shape: [height, width] }),
    entry: (i, j) =>
      kernel[Math.floor(i / width) - Math.floor(j / width) + down]?.[(i % width) - (j % width) + across] ?? 0,
  };
}

export function generatorOf({ n, columns, random, complex, choose }) {
  const rank = 1 + random.integer(4);
  return [n, columns].map((length) => choose(columnFamilies)(length, rank, random, complex));
}

export function toeplitzPlusBand(order) {
  const { n, random, complex, scale } = order;
  const base = toeplitz(order);
  const size = pick(random, [1, 10, tiny(random)]);
  const diagonal = (length) => mapParts(random.vector(length, complex), (value) => size * Math.abs(value));
  const side = () => listOf(random.integer(Math.min(n, 3)), (k) => diagonal(n - k - 1));
  const [middle, lower, upper] = [diagonal(n), side(), side()];
  const given = {
    diagonal: scaledBy(scale)(middle),
    lower: lower.map(scaledBy(scale)),
    upper: upper.map(scaledBy(scale)),
  };
  const entry = (i, j) => {
    const line = i === j ? middle : i > j ? lower[i - j - 1] : upper[j - i - 1];
    return line ? plus(base.entry(i, j), at(line, Math.min(i, j))) : base.entry(i, j);
  };
  return { matrix: structsolve.toeplitzPlusBand(base.matrix, given), entry, rounded: true };
}

export function plusLowRank(order) {
  const { random, scale } = order;
  const squares = order.n === order.columns ? [circulant, bandedToeplitz, bandedToeplitz] : [];
  const base = pick(random, [toeplitz, toeplitz, hankel, blockToeplitz, ...squares])(order);
  const { rows, columns } = base.matrix;
  const [g, v] = generatorOf({ ...order, n: rows, columns });
  const u = g.map(scaledBy(2 ** pick(random, [0, 0, -10, -30, 10])));
  const term = outer(u, v);
  const matrix = structsolve.plusLowRank(base.matrix, { u: u.map(scaledBy(scale)), v });
  return { matrix, entry: (i, j) => plus(base.entry(i, j), term(i, j)), rounded: true };
}
