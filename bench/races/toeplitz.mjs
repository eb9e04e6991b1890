// Races on Toeplitz matrices, for the suites and the report.
import { LuDecomposition, Matrix } from 'ml-matrix';
import { solveToeplitzBatch, toeplitz } from 'structsolve';
import { fft } from 'structsolve/signal';
import {
  createRandom,
  denseToeplitz,
  dominantBatch,
  hardFamilies,
  python,
  relativeError,
  toeplitzSystem,
} from '../harness/index.mjs';
import { toeplitzProduct } from '../rivals/fft.mjs';
import { gko } from '../rivals/gko.mjs';
import { levinson } from '../rivals/levinson.mjs';

/** @typedef {import('../harness/compare.mjs').Race} Race */

const random = createRandom(1);

/** @type {(n: number) => string} */
const withCommas = (n) => n.toLocaleString('en-US');

const RIVALS = {
  levinson: (spec, b) => ['JavaScript Levinson', () => levinson(spec, b)],
  gko: (spec, b) => ['JavaScript GKO', () => gko(spec, b)],
  lu(spec, b) {
    const dense = Matrix.from1DArray(b.length, b.length, denseToeplitz(spec).data);
    return ['ml-matrix LU', () => new LuDecomposition(dense).solve(Matrix.columnVector(b)).getColumn(0)];
  },
  scipy: (spec, b) => ['SciPy solve_toeplitz', python('toeplitz.scipy_levinson', { ...spec, b })],
  slicot: ({ column }, b) => ['SLICOT MB02ED', python('block.slicot_mb02ed', { column, size: 1, b })],
  cholesky: ({ column }, b) => ['LAPACK dposv', python('toeplitz.lapack_dposv', { column, b })],
  lapack: (spec, b) => ['LAPACK dgesv', python('toeplitz.lapack_dgesv', { ...spec, b })],
};

/**
 * @param {string} name
 * @param {import('../../test/support/families.mjs').Family} family
 * @param {number} n
 * @param {(keyof RIVALS)[]} rivals
 * @param {object} [options] Those of `solve`.
 * @returns {Race}
 */
export function solveRace(name, family, n, rivals, options) {
  const spec = family(n, random);
  const { b, error } = toeplitzSystem(spec, random);
  return {
    problem: `${name}, n = ${withCommas(n)}`,
    ours: () => toeplitz(spec).solve(b, options),
    rivals: Object.fromEntries(rivals.map((rival) => RIVALS[rival](spec, b))),
    error,
  };
}

/** @type {(n: number, count: number) => Race} */
export function manySidesRace(n, count) {
  const spec = hardFamilies.gaussian(n, random);
  const { b, error } = toeplitzSystem(spec, random);
  const sides = [b, ...Array.from({ length: count - 1 }, () => random.real(n))];
  return {
    problem: `${count} right sides, n = ${withCommas(n)}`,
    ours: () => toeplitz(spec).solveMany(sides),
    rivals: Object.fromEntries([RIVALS.lapack(spec, sides)]),
    error: (all) => error(all[0].x ?? all.subarray(0, n)),
  };
}

/**
 * The error is the worst of the batch.
 * @type {(size: number, count: number) => Race}
 */
export function batchRace(size, count) {
  const batch = dominantBatch(size, count, random);
  const member = (x, k) => (Array.isArray(x) ? x[k] : x.subarray(k * size, (k + 1) * size));
  const systems = Array.from({ length: count }, (_, k) => {
    const spec = { column: member(batch.firstColumns, k), row: member(batch.firstRows, k) };
    return { spec, ...toeplitzSystem(spec, random) };
  });
  for (const [k, { b }] of systems.entries()) batch.rhs.set(b, k * size);
  const out = new Float64Array(size * count);
  const inputs = { size, columns: batch.firstColumns, rows: batch.firstRows, rhs: batch.rhs };
  return {
    problem: `batch of ${withCommas(count)}, n = ${size}`,
    ours: () => solveToeplitzBatch(batch, { out }),
    rivals: {
      'JavaScript Levinson': () => systems.map(({ spec, b }) => levinson(spec, b)),
      'SciPy solve_toeplitz': python('toeplitz.scipy_batch', inputs),
    },
    error: (x) => Math.max(...systems.map(({ error }, k) => error(member(x, k)))),
  };
}

/**
 * The error is the gap to the JavaScript product.
 * @type {(n: number) => Race}
 */
export function productRace(n) {
  const [spec, x, out] = [hardFamilies.gaussian(n, random), random.real(n), new Float64Array(n)];
  const [matrix, multiply] = [toeplitz(spec), toeplitzProduct(spec)];
  // The addon keeps a matrix, and so its spectrum, from the second use on.
  for (let use = 0; use < 2; use++) matrix.multiply(x, { out });
  return {
    problem: `repeated product, n = ${withCommas(n)}`,
    ours: () => matrix.multiply(x, { out }),
    rivals: { 'JavaScript FFT': () => multiply(x), FFTW: python('toeplitz.fftw_product', { ...spec, x }) },
    error: (product) => relativeError(product, multiply(x)),
  };
}

/**
 * The error is the gap to structsolve's transform.
 * @type {(n: number) => Race}
 */
export function transformRace(n) {
  const [x, out] = [random.complex(n), random.complex(n)];
  return {
    problem: `complex fft, n = ${withCommas(n)}`,
    ours: () => fft(x, { out }),
    rivals: { 'SciPy fft': python('fourier.scipy_fft', { x }), FFTW: python('fourier.fftw_fft', { x }) },
    error: (result) => relativeError(result, out),
  };
}
