// The least-squares oracle: Karlson and Waldén's backward error, by ml-matrix's QR.
import { Matrix, QrDecomposition } from 'ml-matrix';
import { norm, toComplex } from './vectors.mjs';

const stacked = (v, complex) => (complex ? [...toComplex(v).re, ...toComplex(v).im] : [...v]);

/** A complex matrix acts on (re, im) as the real [Re, −Im; Im, Re]. */
export function realForm(dense, complex) {
  const { re, im } = toComplex(dense.data);
  const { rows, columns } = dense;
  const twice = complex ? 2 : 1;
  return Array.from({ length: twice * rows }, (_, i) =>
    Array.from({ length: twice * columns }, (__, j) => {
      const k = (i % rows) * columns + (j % columns);
      if (i < rows === j < columns) return re[k];
      return i < rows ? -im[k] : im[k];
    }),
  );
}

/**
 * Relative to ‖A‖. It is within √2 of the least change to [A; damping·I] that makes x the exact minimiser.
 * @param {import('./dense.mjs').Dense} dense
 * @param {import('./vectors.mjs').Vector} x
 * @param {import('./vectors.mjs').Vector} b
 * @param {number} [damping]
 * @returns {number}
 */
export function leastSquaresError(dense, x, b, damping = 0) {
  const complex = x.re !== undefined;
  const entries = stacked(x, complex);
  const residual = [...stacked(dense.residual(x, b), complex), ...entries.map((value) => -damping * value)];
  if (norm(residual) === 0) return 0;
  const diagonal = (value) => Matrix.eye(entries.length, entries.length, value).to2DArray();
  const system = new Matrix([...realForm(dense, complex), ...diagonal(damping), ...diagonal(norm(residual) / norm(x))]);
  const pull = stacked(dense.adjoint().multiply(dense.residual(x, b)), complex);
  const gradient = pull.map((value, k) => value - damping ** 2 * entries[k]);
  const r = new QrDecomposition(system).upperTriangularMatrix;
  for (let k = 0; k < gradient.length; k++) {
    for (let i = 0; i < k; i++) gradient[k] -= r.get(i, k) * gradient[i];
    gradient[k] /= r.get(k, k);
  }
  return norm(gradient) / (norm(x) * dense.norm2());
}
