// The oracle: plain dense linear algebra that shares no code with the package.
import { at, createRandom, isComplex, lengthOf, listOf, mapParts, norm, toComplex } from './vectors.mjs';

/** @typedef {import('./vectors.mjs').Vector} Vector */

const SPLITTER = 2 ** 27 + 1;
const POWER_STEPS = 30;

/** A sum of products as accurate as in twice the precision (Ogita, Rump and Oishi 2005), for terms below 1e290. */
export class CompensatedSum {
  sum = 0;
  error = 0;

  addProduct(a, b) {
    const product = a * b;
    const aHigh = SPLITTER * a - (SPLITTER * a - a);
    const bHigh = SPLITTER * b - (SPLITTER * b - b);
    const aLow = a - aHigh;
    const bLow = b - bHigh;
    const productError = aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
    const next = this.sum + product;
    const added = next - this.sum;
    this.error += this.sum - (next - added) + (product - added) + productError;
    this.sum = next;
  }

  get value() {
    return this.sum + this.error;
  }
}

/** @type {(aRe: number, aIm: number, bRe: number, bIm: number) => [number, number]} */
function divide(aRe, aIm, bRe, bIm) {
  const size = Math.hypot(bRe, bIm);
  const [re, im] = [bRe / size, bIm / size];
  return [(aRe * re + aIm * im) / size, (aIm * re - aRe * im) / size];
}

/** A real or complex matrix; `data` is row-major, as in the result of `toDense()`. */
export class Dense {
  #factors;
  #norm;

  /** @param {{ rows: number, columns: number, data: Vector }} matrix */
  constructor({ rows, columns, data }) {
    this.rows = rows;
    this.columns = columns;
    this.data = data;
    this.isComplex = isComplex(data);
    ({ re: this.re, im: this.im } = toComplex(data));
  }

  /**
   * The matrix is complex if any entry comes as `{ re, im }`.
   * @param {number} rows
   * @param {number} columns
   * @param {(i: number, j: number) => number | import('./vectors.mjs').Complex} entry
   */
  static fromEntries(rows, columns, entry) {
    const re = new Float64Array(rows * columns);
    const im = new Float64Array(rows * columns);
    let complex = false;
    for (let k = 0; k < re.length; k++) {
      const value = entry(Math.floor(k / columns), k % columns);
      complex ||= typeof value !== 'number';
      re[k] = value.re ?? value;
      im[k] = value.im ?? 0;
    }
    return new Dense({ rows, columns, data: complex ? { re, im } : re });
  }

  entry(i, j) {
    return at(this.data, i * this.columns + j);
  }

  adjoint() {
    return Dense.fromEntries(this.columns, this.rows, (i, j) => {
      const value = this.entry(j, i);
      return this.isComplex ? { re: value.re, im: 0 - value.im } : value;
    });
  }

  /** A·x − b, each entry rounded once. */
  #multiplySubtract(x, b) {
    const { rows, columns, re, im } = this;
    if (lengthOf(x) !== columns || lengthOf(b) !== rows) throw new Error('the vectors do not fit the matrix');
    const complex = this.isComplex || isComplex(x) || isComplex(b);
    const [u, v] = [toComplex(x), toComplex(b)];
    const result = { re: new Float64Array(rows), im: new Float64Array(rows) };
    for (let i = 0; i < rows; i++) {
      const [real, imaginary] = [new CompensatedSum(), new CompensatedSum()];
      real.sum -= v.re[i];
      imaginary.sum -= v.im[i];
      for (let j = 0, k = i * columns; j < columns; j++, k++) {
        real.addProduct(re[k], u.re[j]);
        if (!complex) continue;
        real.addProduct(-im[k], u.im[j]);
        imaginary.addProduct(re[k], u.im[j]);
        imaginary.addProduct(im[k], u.re[j]);
      }
      result.re[i] = real.value;
      result.im[i] = imaginary.value;
    }
    return complex ? result : result.re;
  }

  /** @type {(x: Vector) => Vector} */
  multiply(x) {
    return this.#multiplySubtract(x, new Float64Array(this.rows));
  }

  /**
   * b − A·x.
   * @type {(x: Vector, b: Vector) => Vector}
   */
  residual(x, b) {
    return mapParts(this.#multiplySubtract(x, b), (value) => 0 - value);
  }

  /** A·v or A*·v in plain arithmetic, which is much faster than `multiply`. */
  #roughProduct(v, adjoint) {
    const { rows, columns, re, im } = this;
    const [xRe, xIm] = [v.re, v.im];
    const [yRe, yIm] = [0, 1].map(() => new Float64Array(adjoint ? columns : rows));
    for (let i = 0, k = 0; i < rows; i++) {
      if (adjoint) {
        const [a, b] = [xRe[i], xIm[i]];
        for (let j = 0; j < columns; j++, k++) {
          yRe[j] += re[k] * a + im[k] * b;
          yIm[j] += re[k] * b - im[k] * a;
        }
      } else {
        let [a, b] = [0, 0];
        for (let j = 0; j < columns; j++, k++) {
          a += re[k] * xRe[j] - im[k] * xIm[j];
          b += re[k] * xIm[j] + im[k] * xRe[j];
        }
        [yRe[i], yIm[i]] = [a, b];
      }
    }
    return { re: yRe, im: yIm };
  }

  /** ‖A‖₂ by the power method: a lower bound, within a few per cent. */
  norm2() {
    if (this.#norm !== undefined) return this.#norm;
    let v = toComplex(createRandom(1).real(this.columns));
    let size = norm(v);
    for (let step = 0; step < POWER_STEPS && size > 0; step++) {
      const unit = mapParts(v, (value) => value / size);
      v = this.#roughProduct(unit, step % 2 === 1);
      size = norm(v);
    }
    this.#norm = size;
    return size;
  }

  norm1() {
    const sums = new Float64Array(this.columns);
    for (let k = 0; k < this.re.length; k++) sums[k % this.columns] += Math.hypot(this.re[k], this.im[k]);
    return Math.max(0, ...sums);
  }

  /**
   * ‖b − Ax‖₂ / (‖A‖₂‖x‖₂ + ‖b‖₂).
   * @type {(x: Vector, b: Vector) => number}
   */
  backwardError(x, b) {
    const residual = norm(this.residual(x, b));
    return residual === 0 ? 0 : residual / (this.norm2() * norm(x) + norm(b));
  }

  /** LU with partial pivoting; row i of the factors is row `order[i]` of the matrix. */
  #lu() {
    if (this.#factors) return this.#factors;
    const n = this.rows;
    const split = (part) => Array.from({ length: n }, (_, i) => Float64Array.from(part.slice(i * n, (i + 1) * n)));
    const [re, im] = [split(this.re), split(this.im)];
    const order = re.map((_, i) => i);
    let parity = 1;
    for (let k = 0; k < n; k++) {
      const size = (i) => Math.hypot(re[i][k], im[i][k]);
      let pivot = k;
      for (let i = k + 1; i < n; i++) if (size(i) > size(pivot)) pivot = i;
      if (size(pivot) === 0) continue;
      if (pivot !== k) parity = -parity;
      for (const list of [re, im, order]) [list[k], list[pivot]] = [list[pivot], list[k]];
      const [topRe, topIm] = [re[k], im[k]];
      for (let i = k + 1; i < n; i++) {
        const [rowRe, rowIm] = [re[i], im[i]];
        const [mRe, mIm] = divide(rowRe[k], rowIm[k], topRe[k], topIm[k]);
        [rowRe[k], rowIm[k]] = [mRe, mIm];
        for (let j = k + 1; j < n; j++) {
          rowRe[j] -= mRe * topRe[j] - mIm * topIm[j];
          rowIm[j] -= mRe * topIm[j] + mIm * topRe[j];
        }
      }
    }
    this.#factors = { re, im, order, parity };
    return this.#factors;
  }

  /** @type {(b: Vector) => Vector} */
  solve(b) {
    const { re, im, order } = this.#lu();
    const given = toComplex(b);
    const x = { re: Float64Array.from(order, (i) => given.re[i]), im: Float64Array.from(order, (i) => given.im[i]) };
    const eliminate = (i, from, to) => {
      for (let j = from; j < to; j++) {
        x.re[i] -= re[i][j] * x.re[j] - im[i][j] * x.im[j];
        x.im[i] -= re[i][j] * x.im[j] + im[i][j] * x.re[j];
      }
    };
    for (let i = 0; i < this.rows; i++) eliminate(i, 0, i);
    for (let i = this.rows - 1; i >= 0; i--) {
      eliminate(i, i + 1, this.rows);
      [x.re[i], x.im[i]] = divide(x.re[i], x.im[i], re[i][i], im[i][i]);
    }
    return this.isComplex || isComplex(b) ? x : x.re;
  }

  inverse() {
    const n = this.rows;
    const columns = Array.from({ length: n }, (_, j) => this.solve(new Float64Array(n).fill(1, j, j + 1)));
    return Dense.fromEntries(n, n, (i, j) => at(columns[j], i));
  }

  /** The reciprocal of the condition number in the 1-norm. */
  rcond() {
    return 1 / (this.norm1() * this.inverse().norm1()) || 0;
  }

  /** @returns {{ sign: number | import('./vectors.mjs').Complex, logAbs: number }} */
  logDet() {
    const { re, im, parity } = this.#lu();
    let sign = { re: parity, im: 0 };
    let logAbs = 0;
    for (let k = 0; k < this.rows; k++) {
      const size = Math.hypot(re[k][k], im[k][k]);
      const [cos, sin] = size === 0 ? [0, 0] : [re[k][k] / size, im[k][k] / size];
      sign = { re: sign.re * cos - sign.im * sin + 0, im: sign.re * sin + sign.im * cos + 0 };
      logAbs += Math.log(size);
    }
    return { sign: this.isComplex ? sign : sign.re, logAbs };
  }
}

/** @type {(...terms: Dense[]) => Dense} */
export const denseSum = (...terms) =>
  terms.reduce((a, b) => {
    const [re, im] = ['re', 'im'].map((part) => a[part].map((value, k) => value + b[part][k]));
    return new Dense({ rows: a.rows, columns: a.columns, data: a.isComplex || b.isComplex ? { re, im } : re });
  });

/**
 * Each entry of a product of two is rounded once.
 * @type {(...factors: Dense[]) => Dense}
 */
export const denseProduct = (...factors) =>
  factors.reduce((a, b) => {
    const columns = listOf(b.columns, (j) => a.multiply(b.multiply(new Float64Array(b.columns).fill(1, j, j + 1))));
    return Dense.fromEntries(a.rows, b.columns, (i, j) => at(columns[j], i));
  });
