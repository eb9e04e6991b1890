// Banded and block tridiagonal matrices from their definitions, at any size.
import { Dense } from './dense.mjs';
import { isComplex, lengthOf, modulo, scalarsOf, toComplex } from './vectors.mjs';

/**
 * @typedef {import('./vectors.mjs').Vector} Vector
 * @typedef {number | import('./vectors.mjs').Complex} Scalar
 */

/** A square matrix of constant block diagonals, with some blocks overwritten. */
class Band {
  #stencil;
  #below;
  #count;
  #periodic;
  #overwritten = new Map();

  /**
   * @param {Scalar[][][]} stencil Blocks from the lowest diagonal.
   * @param {{ below: number, count: number, periodic?: boolean, entries: [number, number, Scalar[][]][] }} layout
   */
  constructor(stencil, { below, count, periodic = false, entries }) {
    this.#stencil = stencil;
    this.#below = below;
    this.#count = count;
    this.#periodic = periodic;
    for (const [i, j, block] of entries) {
      const row = this.#overwritten.get(modulo(i, count)) ?? new Map();
      this.#overwritten.set(modulo(i, count), row.set(modulo(j, count), block));
    }
    this.columns = count * stencil[0].length;
    this.isComplex = [stencil, entries].flat(4).some((value) => typeof value === 'object');
  }

  /** Calls `visit(i, j, re, im)` on each entry. Bands that wrap onto each other are visited one by one. */
  #forEntries(visit) {
    const m = this.#stencil[0].length;
    const visitBlock = (i, j, block) => {
      for (let a = 0; a < m; a++) {
        for (let b = 0; b < m; b++) visit(i * m + a, j * m + b, block[a][b].re ?? block[a][b], block[a][b].im ?? 0);
      }
    };
    for (let i = 0; i < this.#count; i++) {
      const overwritten = this.#overwritten.get(i);
      for (let k = 0; k < this.#stencil.length; k++) {
        const j = modulo(i + k - this.#below, this.#count);
        if ((this.#periodic || j === i + k - this.#below) && !overwritten?.has(j)) visitBlock(i, j, this.#stencil[k]);
      }
      if (overwritten) for (const [j, block] of overwritten) visitBlock(i, j, block);
    }
  }

  #product(vector, adjoint) {
    const x = toComplex(vector);
    const y = { re: new Float64Array(this.columns), im: new Float64Array(this.columns) };
    this.#forEntries((i, j, re, im) => {
      const to = adjoint ? j : i;
      const from = adjoint ? i : j;
      const imag = adjoint ? -im : im;
      y.re[to] += re * x.re[from] - imag * x.im[from];
      y.im[to] += re * x.im[from] + imag * x.re[from];
    });
    return this.isComplex || isComplex(vector) ? y : y.re;
  }

  /** @type {(x: Vector) => Vector} */
  multiply = (x) => this.#product(x, false);

  /** @type {(x: Vector) => Vector} */
  multiplyAdjoint = (x) => this.#product(x, true);

  toDense() {
    const n = this.columns;
    const data = { re: new Float64Array(n * n), im: new Float64Array(n * n) };
    this.#forEntries((i, j, re, im) => {
      data.re[i * n + j] += re;
      data.im[i * n + j] += im;
    });
    return new Dense({ rows: n, columns: n, data: this.isComplex ? data : data.re });
  }
}

/**
 * Takes what `bandedToeplitz` takes.
 * @returns {Band}
 */
export function referenceBand({ size, lower, diagonal, upper, periodic, entries = [] }) {
  const stencil = [...scalarsOf(lower).reverse(), diagonal, ...scalarsOf(upper)].map((value) => [[value]]);
  const blocks = entries.map(([i, j, value]) => [i, j, [[value]]]);
  return new Band(stencil, { below: lengthOf(lower), count: size, periodic, entries: blocks });
}

/**
 * Takes what `blockTridiagonal` takes, with each block as an array of rows.
 * @returns {Band}
 */
export function referenceBlocks({ count, lower, diagonal, upper, periodic, entries = [] }) {
  return new Band([lower, diagonal, upper], { below: 1, count, periodic, entries });
}
