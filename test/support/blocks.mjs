// Block Toeplitz matrices and two-dimensional convolutions, from their definitions.
import { Dense } from './dense.mjs';
import { conjugated, listOf } from './vectors.mjs';

/**
 * @typedef {number | import('./vectors.mjs').Complex} Entry
 * @typedef {{ column: Entry[][][], row?: Entry[][][] }} BlockSpec
 * @typedef {import('./vectors.mjs').Random} Random
 */

/** @type {(rows: number, columns: number, entry: (i: number, j: number) => Entry) => Entry[][]} */
export const tabulateBlock = (rows, columns, entry) => listOf(rows, (i) => listOf(columns, (j) => entry(i, j)));

/** @type {(random: Random, complex: boolean, scale?: number) => Entry} */
export const randomEntry = (random, complex, scale = 1) =>
  complex ? { re: scale * random.normal(), im: scale * random.normal() } : scale * random.normal();

/**
 * Gaussian blocks, that at distance d from the diagonal times `weight(d)`, with `shift` added to the diagonal.
 * @param {Random} random
 * @param {{ size: number | number[], count: number | number[], complex?: boolean, hermitian?: boolean,
 *   weight?: (offset: number) => number, shift?: number }} settings A pair of sizes or counts is for a rectangle.
 * @returns {BlockSpec}
 */
export function randomBlocks(random, { size, count, complex = false, hermitian = false, weight = () => 1, shift = 0 }) {
  const [[height, width = height], [blockRows, blockColumns = blockRows]] = [[size].flat(), [count].flat()];
  const block = (offset) => tabulateBlock(height, width, () => randomEntry(random, complex, weight(offset)));
  const drawn = block(0);
  const first = tabulateBlock(height, width, (i, j) => {
    if (i !== j) return hermitian && i < j ? conjugated(drawn[j][i]) : drawn[i][j];
    return complex ? { re: drawn[i][i].re + shift, im: hermitian ? 0 : drawn[i][i].im } : drawn[i][i] + shift;
  });
  const column = listOf(blockRows, (k) => (k === 0 ? first : block(k)));
  return hermitian ? { column } : { column, row: listOf(blockColumns, (k) => (k === 0 ? first : block(-k))) };
}

/**
 * Well conditioned, and positive definite when Hermitian, but with blocks that decay slowly.
 * @type {typeof randomBlocks}
 */
export const dominantBlocks = (random, settings) =>
  randomBlocks(random, { weight: (d) => 1 / (1 + Math.abs(d)), shift: 10 * Math.sqrt(settings.size), ...settings });

/** @type {(spec: BlockSpec) => Dense} */
export function denseBlockToeplitz({ column, row }) {
  const [height, width] = [column[0].length, column[0][0].length];
  return Dense.fromEntries(column.length * height, (row ?? column).length * width, (i, j) => {
    const offset = Math.floor(i / height) - Math.floor(j / width);
    if (offset >= 0) return column[offset][i % height][j % width];
    return row ? row[-offset][i % height][j % width] : conjugated(column[-offset][j % width][i % height]);
  });
}

/** @type {(spec: { kernel: Entry[][], shape: number[] }) => Dense} */
export function denseToeplitz2d({ kernel, shape: [height, width] }) {
  const [down, across] = [kernel.length >> 1, kernel[0].length >> 1];
  return Dense.fromEntries(
    height * width,
    height * width,
    (i, j) => kernel[Math.floor(i / width) - Math.floor(j / width) + down]?.[(i % width) - (j % width) + across] ?? 0,
  );
}

/**
 * A Gaussian blur whose taps sum to 1.
 * @type {(reach: number, deviation: number) => number[][]}
 */
export function gaussianKernel(reach, deviation) {
  const bell = listOf(2 * reach + 1, (k) => Math.exp(-(((k - reach) / deviation) ** 2) / 2));
  const sum = bell.reduce((total, value) => total + value);
  return bell.map((down) => bell.map((across) => (down * across) / sum ** 2));
}
