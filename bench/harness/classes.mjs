// A usual matrix of each class, at any size.
import { createRandom } from '../../test/support/vectors.mjs';

const tabulate = (length, entry) => Float64Array.from({ length }, (_, k) => entry(k));

/** Data of size n, which costs little beside any verb. */
function partsOf(n) {
  const random = createRandom(1);
  const jittered = (shift) => tabulate(n, (k) => k + shift + 0.2 * random.uniform());
  const [t, s] = [jittered(0.2), jittered(0.7)];
  const angles = t.map((value) => (2 * Math.PI * value) / n);
  const [column, row, lastRow] = [0, 1, 2].map(() => random.real(n));
  row[0] = column[0];
  lastRow[0] = column[n - 1];
  const [g, h] = [0, 1].map(() => [tabulate(n, () => 1), random.real(n).map((value) => value / 10)]);
  const noise = { g: [random.real(n), random.real(n)], h: [random.real(n), random.real(n)] };
  return {
    ...{ n, t, s, angles, column, row, lastRow, g, h, noise },
    circle: { re: angles.map(Math.cos), im: angles.map(Math.sin) },
    cosines: angles.map((angle) => Math.cos(angle / 2)),
    decaying: tabulate(n, (k) => (1 + k) ** -2),
    blocks: tabulate(n / 2, (k) => k),
  };
}

const toeplitzOf = (lib, { column, row }) => lib.toeplitz({ column, row });
const hankelOf = (lib, { column, lastRow }) => lib.hankel({ column, lastRow });

/** For each class, its usual size and how to build it from `partsOf`. */
export const CLASSES = {
  toeplitz: [10000, toeplitzOf],
  hankel: [10000, hankelOf],
  circulant: [10000, (lib, { column }) => lib.circulant({ column })],
  bandedToeplitz: [
    100000,
    (lib, { n }) => lib.bandedToeplitz({ size: n, lower: [-1, 0.5], diagonal: 4, upper: [1, 0.3] }),
  ],
  blockToeplitz: [
    4000,
    (lib, { blocks, decaying }) =>
      lib.blockToeplitz({
        column: Array.from(blocks, (k) => ({
          rows: 2,
          columns: 2,
          data: [2, 0.5, 0.5, 2].map((entry) => entry * decaying[k]),
        })),
      }),
  ],
  armaCovariance: [100000, (lib, { n }) => lib.armaCovariance({ size: n, ar: [0.6, 0.3], ma: [0.4] })],
  plusLowRank: [
    4000,
    (lib, parts) => lib.plusLowRank(toeplitzOf(lib, parts), { u: [parts.noise.g[0]], v: [parts.noise.h[0]] }),
  ],
  toeplitzLike: [4000, (lib, { noise }) => lib.toeplitzLike(noise)],
  hankelLike: [4000, (lib, { noise }) => lib.hankelLike(noise)],
  quasiToeplitz: [4000, (lib, parts) => lib.quasiToeplitz({ left: parts.decaying, core: toeplitzOf(lib, parts) })],
  toeplitzPlusHankel: [10000, (lib, parts) => lib.toeplitzPlusHankel(toeplitzOf(lib, parts), hankelOf(lib, parts))],
  cauchy: [10000, (lib, { t, s }) => lib.cauchy({ t, s })],
  cauchyLike: [10000, (lib, { t, s, g, h }) => lib.cauchyLike({ t, s, g, h })],
  vandermonde: [10000, (lib, { circle }) => lib.vandermonde({ nodes: circle })],
  chebyshevVandermonde: [10000, (lib, { cosines }) => lib.chebyshevVandermonde({ nodes: cosines })],
  nudft: [10000, (lib, { n, angles }) => lib.nudft({ angles, modes: n })],
};

export const VERBS = {
  multiply: (matrix, b) => matrix.multiply(b),
  solve: (matrix, b) => matrix.solve(b),
  logDet: (matrix) => matrix.logDet(),
  rcond: (matrix) => matrix.rcond(),
  leastSquares: (matrix, b) => matrix.leastSquares(b, { damping: 1e-3 }),
};

/**
 * The call that builds the matrix and runs the verb.
 * @type {(lib: typeof import('structsolve'), name: string, verb: string, size: number) => () => unknown}
 */
export function workOf(lib, name, verb, size) {
  const parts = partsOf(size);
  const b = createRandom(2).real(size);
  return () => VERBS[verb](CLASSES[name][1](lib, parts), b);
}
