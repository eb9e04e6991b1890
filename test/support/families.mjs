// Toeplitz test matrices. A family maps (n, random, complex) to `{ column, row }`, which `toeplitz` takes as it is.
import { Dense } from './dense.mjs';
import { conjugate, isComplex, lengthOf, mapParts, toComplex } from './vectors.mjs';

/**
 * @typedef {import('./vectors.mjs').Vector} Vector
 * @typedef {{ column: Vector, row: Vector }} ToeplitzSpec
 * @typedef {(n: number, random: import('./vectors.mjs').Random, complex?: boolean) => ToeplitzSpec} Family
 */

/** @type {(spec: ToeplitzSpec) => Dense} */
export function denseToeplitz({ column, row }) {
  const [rows, columns] = [lengthOf(column), lengthOf(row)];
  const [below, above] = [toComplex(column), toComplex(row)];
  const [re, im] = ['re', 'im'].map((part) => {
    const entries = new Float64Array(rows * columns);
    const [down, across] = [below[part], above[part]];
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) entries[i * columns + j] = i >= j ? down[i - j] : across[j - i];
    }
    return entries;
  });
  return new Dense({ rows, columns, data: isComplex(column) || isComplex(row) ? { re, im } : re });
}

/** @type {(spec: ToeplitzSpec, value: number) => ToeplitzSpec} */
function withDiagonal(spec, value) {
  for (const v of [spec.column, spec.row]) {
    toComplex(v).re[0] = value;
    if (isComplex(v)) v.im[0] = 0;
  }
  return spec;
}

/**
 * The complex version is D·T·D* with D = diag(exp(iθk)), which keeps the eigenvalues and every leading minor.
 * @param {(n: number, random: import('./vectors.mjs').Random) => (lag: number) => number} entries By i − j.
 * @returns {Family}
 */
function fromLags(entries) {
  return (n, random, complex = false) => {
    const entry = entries(n, random);
    const column = new Float64Array(n).map((_, k) => entry(k));
    const row = column.map((first, k) => (k === 0 ? first : entry(-k)));
    if (!complex) return { column, row };
    const angle = 0.5 + 2 * random.uniform();
    const turn = (v) => ({
      re: v.map((value, k) => value * Math.cos(angle * k)),
      im: v.map((value, k) => value * Math.sin(angle * k) + 0),
    });
    return { column: turn(column), row: conjugate(turn(row)) };
  };
}

/** @type {(entry: (distance: number) => number) => Family} */
const hermitian = (entry) => fromLags(() => (lag) => entry(Math.abs(lag)));

/** @type {Family} */
const gaussian = (n, random, complex = false) =>
  withDiagonal({ column: random.vector(n, complex), row: random.vector(n, complex) }, random.normal());

/**
 * Hermitian positive definite and well conditioned.
 * @type {Record<string, Family>}
 */
export const definiteFamilies = {
  // Kac, Murdock and Szegő's matrix.
  exponential: hermitian((k) => 0.7 ** k),
  // Fractional Gaussian noise with Hurst exponent 0.8.
  longMemory: hermitian((k) => (Math.abs(k - 1) ** 1.6 - 2 * k ** 1.6 + (k + 1) ** 1.6) / 2),
  harmonic: hermitian((k) => 1 / (1 + k)),
};

/**
 * Every leading minor is well conditioned, so that every method must succeed.
 * @type {Record<string, Family>}
 */
export const easyFamilies = {
  ...definiteFamilies,
  dominant(n, random, complex = false) {
    const decaying = () => mapParts(random.vector(n, complex), (value, k) => Math.tanh(value) / (1 + k) ** 2);
    return withDiagonal({ column: decaying(), row: decaying() }, 3);
  },
  // Parter's matrix, whose singular values gather at π.
  parter: fromLags(() => (lag) => 1 / (lag + 0.5)),
};

/**
 * Nonsingular from n = 3 on, but with small or zero leading minors, or ill conditioned (up to about 1e10).
 * @type {Record<string, Family>}
 */
export const hardFamilies = {
  gaussian,
  indefinite: fromLags((n, random) => {
    const values = random.real(n);
    return (lag) => values[Math.abs(lag)];
  }),
  zeroDiagonal: (n, random, complex) => withDiagonal(gaussian(n, random, complex), 0),
  tinyDiagonal: (n, random, complex) => withDiagonal(gaussian(n, random, complex), 1e-13),
  singularSecondMinor: fromLags((_, random) => (lag) => (Math.abs(lag) <= 1 ? 1 : random.normal())),
  // Every proper leading minor is zero, and so is the corner of the inverse.
  cyclicShift: fromLags((n) => (lag) => (lag === 1 || lag === 1 - n ? 1 : 0)),
  // Fiedler's matrix: a zero diagonal and one positive eigenvalue.
  distance: hermitian((k) => k),
  // Varah's prolate matrix and a squared-exponential covariance, each kept definite by a small shift.
  prolate: hermitian((k) => (k === 0 ? 0.5 + 1e-9 : Math.sin((Math.PI * k) / 2) / (Math.PI * k))),
  squaredExponential: hermitian((k) => Math.exp(-((k / 6) ** 2)) + (k === 0 ? 1e-8 : 0)),
};
