// What is known of a specimen without trusting the package's solvers: residuals, condition and determinant.
import { QrDecomposition } from 'ml-matrix';

import { CompensatedSum, Dense } from '../dense.mjs';
import { realForm } from '../least-squares.mjs';
import { conjugated, createRandom, isComplex, listOf, mapParts, norm, toComplex } from '../vectors.mjs';

/** @typedef {import('../vectors.mjs').Vector} Vector */

const MOST_DENSE_ORDER = 135;
const MOST_EXACT_ORDER = 24;
// A residual that would take more products than this is estimated from a sample of the rows.
const MOST_PRODUCTS = 300_000;
const MOST_SPARSE_ROWS = 5000;
const END_ROWS = 4;
const POWER_STEPS = 8;

export const timesScalar = (v, factor) => mapParts(v, (value) => value * factor);

/** Bareiss's fraction-free elimination, on real entries made integers by a common power of two. */
function exactDeterminant(dense) {
  const n = dense.rows;
  const bits = [0, 64, 128, 256].find((count) => dense.re.every((value) => Number.isInteger(value * 2 ** count)));
  if (bits === undefined) return undefined;
  const a = listOf(n, (i) => listOf(n, (j) => BigInt(dense.re[i * n + j] * 2 ** bits)));
  let [previous, sign] = [1n, 1];
  for (let k = 0; k < n; k++) {
    const pivot = a.findIndex((row, i) => i >= k && row[k] !== 0n);
    if (pivot < 0) return { sign: 0, logAbs: -Infinity };
    if (pivot !== k) [a[k], a[pivot], sign] = [a[pivot], a[k], -sign];
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j < n; j++) a[i][j] = (a[i][j] * a[k][k] - a[i][k] * a[k][j]) / previous;
    }
    previous = a[k][k];
  }
  const size = previous < 0n ? -previous : previous;
  const excess = Math.max(0, 4 * size.toString(16).length - 64);
  const logAbs = Math.log(Number(size >> BigInt(excess))) + (excess - n * bits) * Math.LN2;
  return { sign: previous < 0n ? -sign : sign, logAbs };
}

/** Works in the specimen's own units, in which `matrix` is `scale` times too large. */
export class Reference {
  #specimen;
  #entry;
  #condition;

  /**
   * @param {import('./specimens.mjs').Specimen} specimen
   * @param {{ scale: number, adjoint: boolean }} view
   */
  constructor(specimen, { scale, adjoint }) {
    this.#specimen = specimen;
    this.#entry = adjoint ? (i, j) => conjugated(specimen.entry(j, i)) : specimen.entry;
    this.matrix = adjoint ? specimen.matrix.adjoint() : specimen.matrix;
    this.scale = specimen.unscaled ? 1 : scale;
    this.hasExactEntries = !specimen.rounded && !specimen.productError;
    this.productError = specimen.productError ?? 0;
    const { rows, columns } = this.matrix;
    /** Only for a small matrix. */
    this.dense =
      Math.max(rows, columns) <= (specimen.defeatsPivoting ? MOST_EXACT_ORDER : MOST_DENSE_ORDER)
        ? Dense.fromEntries(rows, columns, this.#entry)
        : undefined;
    /** From below. */
    this.norm = this.dense?.norm2() ?? this.#powerMethod();
  }

  #powerMethod() {
    const pair = [this.matrix, this.matrix.adjoint()];
    let v = createRandom(1).real(this.matrix.columns);
    for (let step = 0; step < POWER_STEPS && norm(v) > 0; step++) {
      v = timesScalar(pair[step % 2].multiply(timesScalar(v, 1 / norm(v))), 1 / this.scale);
    }
    return norm(v);
  }

  /** A·x, good enough to make a right side. */
  multiply(x) {
    return this.dense?.multiply(x) ?? timesScalar(this.matrix.multiply(x), 1 / this.scale);
  }

  #squaredResidual(i, x, b, complex) {
    const [re, im] = [new CompensatedSum(), new CompensatedSum()];
    [re.sum, im.sum] = [-b.re[i], -b.im[i]];
    const support = this.#specimen.support?.(i);
    for (let k = 0, count = support?.length ?? x.re.length; k < count; k++) {
      const j = support ? support[k] : k;
      const z = this.#entry(i, j);
      const isReal = typeof z === 'number';
      re.addProduct(isReal ? z : z.re, x.re[j]);
      if (complex) im.addProduct(isReal ? z : z.re, x.im[j]);
      if (isReal) continue;
      re.addProduct(-z.im, x.im[j]);
      im.addProduct(z.im, x.re[j]);
    }
    return re.value ** 2 + im.value ** 2;
  }

  /**
   * ‖b − Ax‖₂ in twice the precision, for x and b of moderate size.
   * @type {(x: Vector, b: Vector) => number}
   */
  residualNorm(x, b) {
    if (this.dense) return norm(this.dense.residual(x, b));
    const { rows, columns } = this.matrix;
    const [u, v] = [toComplex(x), toComplex(b)];
    const sampled = this.#specimen.support ? MOST_SPARSE_ROWS : MOST_PRODUCTS / columns;
    const stride = Math.ceil(rows / sampled) | 1;
    let sum = 0;
    for (let i = 0; i < rows; i++) {
      const atEnd = i < END_ROWS || i >= rows - END_ROWS;
      if (atEnd || i % stride === 0) sum += (atEnd ? 1 : stride) * this.#squaredResidual(i, u, v, isComplex(x));
    }
    return Math.sqrt(sum);
  }

  /** @type {(x: Vector, b: Vector) => number} */
  backwardError(x, b) {
    const size = this.norm * norm(x) + norm(b);
    const unit = 2 ** -Math.round(Math.log2(size));
    return size === 0 ? 0 : this.residualNorm(timesScalar(x, unit), timesScalar(b, unit)) / (size * unit);
  }

  /** In the 2-norm, of a small square matrix. */
  get condition() {
    this.#condition ??= this.dense && (this.norm * this.dense.inverse().norm2() || Infinity);
    return this.#condition;
  }

  /** The same for any shape, from the triangle R of the tall real form. */
  rectangularCondition() {
    const tall = this.dense.rows >= this.dense.columns ? this.dense : this.dense.adjoint();
    const r = new QrDecomposition(realForm(tall, tall.isComplex)).upperTriangularMatrix;
    const triangle = Dense.fromEntries(r.rows, r.columns, (i, j) => r.get(i, j));
    return this.norm * triangle.inverse().norm2() || Infinity;
  }

  /** ‖A‖‖z‖/‖Az‖, which the condition number is at least. */
  conditionShownBy(z) {
    const unit = timesScalar(z, 1 / norm(z));
    return this.norm / this.residualNorm(unit, new Float64Array(this.matrix.rows));
  }

  /** From a closed form or in exact arithmetic, if either serves. `accurate` marks one that must not be called zero. */
  exactDeterminant() {
    const { determinant, accurate, rounded } = this.#specimen;
    if (determinant) return { ...determinant, accurate };
    const { dense } = this;
    if (!dense || rounded || dense.rows > MOST_EXACT_ORDER || dense.im.some((value) => value !== 0)) return undefined;
    return exactDeterminant(dense);
  }
}
