// Convolutions on grids, from their definition.
import { Dense } from './dense.mjs';
import { isComplex, modulo, toComplex } from './vectors.mjs';

/**
 * @typedef {import('./vectors.mjs').Vector} Vector
 * @typedef {{ kernel: { shape: number[], data: Vector }, shape: number[], origin?: number[], boundary?: string }} GridSpec
 */

/** @type {(shape: number[]) => number} */
export const volumeOf = (shape) => shape.reduce((volume, side) => volume * side, 1);

/** @type {(flat: number, shape: number[]) => number[]} */
export const placeOf = (flat, shape) =>
  shape.map((side, axis) => Math.floor(flat / volumeOf(shape.slice(axis + 1))) % side);

/** The index whose value stands at p, or NaN for a zero. */
function sourceOf(p, n, boundary) {
  const wrapped = modulo(p, 2 * n);
  if (boundary === 'periodic') return wrapped % n;
  if (boundary === 'reflect') return wrapped < n ? wrapped : 2 * n - 1 - wrapped;
  return p >= 0 && p < n ? p : Number.NaN;
}

/** @type {(spec: GridSpec, i: number) => number[]} For each tap, the column in which row i has it, or NaN. */
export function columnsOfTaps({ kernel, shape, origin = kernel.shape.map((side) => side >> 1), boundary }, i) {
  return placeOf(i, shape).reduce(
    (columns, p, axis) => {
      const along = Array.from({ length: kernel.shape[axis] }, (_, q) =>
        sourceOf(p - q + origin[axis], shape[axis], boundary),
      );
      const longer = [];
      for (const column of columns) for (const j of along) longer.push(column * shape[axis] + j);
      return longer;
    },
    [0],
  );
}

/** @type {(spec: GridSpec) => Dense} */
export function denseGrid(spec) {
  const n = volumeOf(spec.shape);
  const taps = toComplex(spec.kernel.data);
  const [re, im] = [new Float64Array(n * n), new Float64Array(n * n)];
  for (let i = 0; i < n; i++) {
    for (const [q, j] of columnsOfTaps(spec, i).entries()) {
      if (Number.isNaN(j)) continue;
      re[i * n + j] += taps.re[q];
      im[i * n + j] += taps.im[q];
    }
  }
  return new Dense({ rows: n, columns: n, data: isComplex(spec.kernel.data) ? { re, im } : re });
}

/** @type {(spec: GridSpec, x: Vector, rows: number[]) => { re: Float64Array, im: Float64Array }} Those entries of A·x. */
export function convolvedAt(spec, x, rows) {
  const [taps, { re, im }] = [toComplex(spec.kernel.data), toComplex(x)];
  const y = { re: new Float64Array(rows.length), im: new Float64Array(rows.length) };
  for (const [k, i] of rows.entries()) {
    for (const [q, j] of columnsOfTaps(spec, i).entries()) {
      if (Number.isNaN(j)) continue;
      y.re[k] += taps.re[q] * re[j] - taps.im[q] * im[j];
      y.im[k] += taps.re[q] * im[j] + taps.im[q] * re[j];
    }
  }
  return y;
}

/** @type {(shape: number[], tap: (distance: number) => number) => { shape: number[], data: Float64Array }} */
export function radialKernel(shape, tap) {
  const distance = (q) => Math.sqrt(placeOf(q, shape).reduce((sum, p, axis) => sum + (p - (shape[axis] >> 1)) ** 2, 0));
  return { shape, data: new Float64Array(volumeOf(shape)).map((_, q) => tap(distance(q))) };
}
