// The dense formulas of a Gaussian model, and the covariances of the state-space terms.
import { inverse, LuDecomposition, Matrix } from 'ml-matrix';

/** @typedef {(i: number, j: number) => number} Entries */

/** @type {(y: Float64Array, isGap: (k: number) => boolean) => Float64Array} */
export const withGaps = (y, isGap) => y.map((value, k) => (isGap(k) ? Number.NaN : value));

/** @type {(matrix: import('structsolve').StructuredMatrix<'real'>) => Entries} */
export function entriesOf(matrix) {
  const { columns, data } = matrix.toDense();
  return (i, j) => data[i * columns + j];
}

/** @type {(term: Record<string, any>, lag: number) => number} */
export function termAt({ type, variance, scale, frequency, quality }, lag) {
  if (type === 'exponential') return variance * Math.exp(-lag / scale);
  const u = (Math.sqrt(type === 'matern32' ? 3 : 5) * lag) / scale;
  if (type !== 'oscillator') return variance * (1 + u + (type === 'matern52' ? (u * u) / 3 : 0)) * Math.exp(-u);
  const decay = frequency / (2 * quality);
  const w = Math.sqrt(Math.abs((frequency - decay) * (frequency + decay)));
  if (w === 0) return variance * Math.exp(-decay * lag) * (1 + decay * lag);
  if (frequency > decay)
    return variance * Math.exp(-decay * lag) * (Math.cos(w * lag) + (decay / w) * Math.sin(w * lag));
  const half = -Math.expm1(-2 * w * lag) / 2;
  return variance * Math.exp((-(frequency ** 2) / (decay + w)) * lag) * (1 - half + (decay / w) * half);
}

/**
 * Everything that `logLikelihood` and `predict` give, by LU on the observed entries.
 * @param {Entries} K
 * @param {Float64Array} y
 * @param {number | Float64Array} noise
 * @param {Entries[]} derivatives
 */
export function denseModel(K, y, noise = 0, derivatives = []) {
  const all = [...y.keys()];
  const seen = all.filter((k) => !Number.isNaN(y[k]));
  const block = (entries, rows) => new Matrix(rows.map((i) => seen.map((j) => entries(i, j))));
  const C = block((i, j) => K(i, j) + (i === j ? (noise[i] ?? noise) : 0), seen);
  const pivots = new LuDecomposition(C).upperTriangularMatrix.diag();
  const logDet = pivots.reduce((sum, pivot) => sum + Math.log(Math.abs(pivot)), 0);
  const [W, data] = [inverse(C), Matrix.columnVector(seen.map((k) => y[k]))];
  const alpha = W.mmul(data);
  const slopes = derivatives.map((entries) => block(entries, seen));
  const ratios = slopes.map((slope) => W.mmul(slope));
  const cross = block(K, all);
  const explained = cross.mmul(W).mul(cross).sum('row');
  return {
    value: -(seen.length * Math.log(2 * Math.PI) + logDet + alpha.dot(data)) / 2,
    gradient: slopes.map((slope, k) => (alpha.dot(slope.mmul(alpha)) - ratios[k].trace()) / 2),
    information: ratios.flatMap((a) => ratios.map((b) => a.dot(b.transpose()) / 2)),
    mean: cross.mmul(alpha).to1DArray(),
    variance: all.map((k) => K(k, k) - explained[k]),
  };
}
