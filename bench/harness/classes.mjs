// A usual matrix of each class, at any size.
import { stateSpaceCovariance } from 'structsolve/gaussian';
import { createRandom, tabulate } from '../../test/support/vectors.mjs';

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
  const decaying = tabulate(n, (k) => (1 + k) ** -2);
  const positive = tabulate(n, () => 3 + random.uniform());
  return {
    ...{ n, t, s, angles, column, row, lastRow, g, h, noise, decaying, positive },
    circle: { re: angles.map(Math.cos), im: angles.map(Math.sin) },
    cosines: angles.map((angle) => Math.cos(angle / 2)),
    beside: tabulate(n - 1, () => random.uniform()),
    side: Math.round(Math.sqrt(n)),
  };
}

const toeplitzOf = (lib, { column, row }) => lib.toeplitz({ column, row });
const hankelOf = (lib, { column, lastRow }) => lib.hankel({ column, lastRow });
const covarianceOf = (lib, { decaying }, n = decaying.length) => lib.toeplitz({ column: decaying.subarray(0, n) });
const bandOf = (lib, { positive, beside }) => lib.banded({ diagonal: positive, lower: [beside], upper: [beside] });
const updated = (lib, base, { noise }) => lib.plusLowRank(base, { u: [noise.g[0]], v: [noise.h[0]] });
const quasiToeplitzOf = (lib, parts) => lib.quasiToeplitz({ left: parts.decaying, core: toeplitzOf(lib, parts) });
const quasiHankelOf = (lib, parts) => lib.quasiHankel({ left: parts.decaying, core: hankelOf(lib, parts) });
const square = (size, entry) => ({ rows: size, columns: size, data: tabulate(size * size, entry) });
const block = (diagonal, beside) => square(2, (k) => (k % 3 === 0 ? diagonal : beside));
const BLUR = [0.02, 0.1, 0.03, 0.1, 0.6, 0.08, 0.01, 0.1, 0.02];

/** For each class, its usual size and how to build it from `partsOf`. */
export const CLASSES = {
  toeplitz: [4000, toeplitzOf],
  hankel: [4000, hankelOf],
  cuplToeplitz: [2000, (lib, { column, row }) => lib.cuplToeplitz({ column, row })],
  circulant: [10000, (lib, { column }) => lib.circulant({ column })],
  blockToeplitz: [
    2000,
    (lib, { n, decaying }) =>
      lib.blockToeplitz({ column: Array.from(decaying.subarray(0, n / 2), (size) => block(2 * size, size / 2)) }),
  ],
  toeplitz2d: [
    2500,
    (lib, { side }) => lib.toeplitz2d({ kernel: { rows: 3, columns: 3, data: BLUR }, shape: [side, side] }),
  ],
  toeplitzNd: [
    8000,
    (lib, { n }) =>
      lib.toeplitzNd({ kernel: { shape: [1, 3, 3], data: BLUR }, shape: [n / 400, 20, 20], boundary: 'periodic' }),
  ],

  diagonal: [20000, (lib, { positive }) => lib.diagonal(positive)],
  banded: [20000, bandOf],
  bandedToeplitz: [
    20000,
    (lib, { n }) => lib.bandedToeplitz({ size: n, lower: [-1, 0.5], diagonal: 4, upper: [1, 0.3] }),
  ],
  bandedCuplToeplitz: [
    20000,
    (lib, { n }) => lib.bandedCuplToeplitz({ size: n, lower: [2, -1.5], diagonal: 9, upper: [-1, 2] }),
  ],
  quasiPentadiagonal: [
    20000,
    (lib, { n }) =>
      lib.quasiPentadiagonal({
        ...{ size: n, lower: [26, 1], diagonal: 66, upper: [26, 1] },
        topRows: [
          [54, 60, 6],
          [25.25, 67.5, 26.25, 1],
        ],
        bottomRows: [
          [1, 26.25, 67.5, 25.25],
          [6, 60, 54],
        ],
      }),
  ],
  queueMatrix: [
    20000,
    (lib, { n }) => lib.queueMatrix({ size: n, serviceRate: 0.05, arrivalRates: [0.03, 0.01], regular: true }),
  ],
  blockTridiagonal: [
    20000,
    (lib, { n }) =>
      lib.blockTridiagonal({ count: n / 2, lower: block(-1, 0), diagonal: block(4, -1), upper: block(-1, 0) }),
  ],
  blockHessenberg: [
    20000,
    (lib, { n }) =>
      lib.blockHessenberg({
        ...{ count: n / 2, lower: block(-1, 0), diagonal: block(4, -1) },
        upper: [block(-1, 0), block(-0.2, -0.1)],
      }),
  ],
  quasiseparable: [
    20000,
    (lib, { n, positive }) =>
      lib.quasiseparable({
        ...{ size: n, diagonal: positive },
        lower: { order: 1, output: [1], transition: [0.9], input: [0.9] },
      }),
  ],
  armaCovariance: [20000, (lib, { n }) => lib.armaCovariance({ size: n, ar: [0.6, 0.3], ma: [0.4] })],
  stateSpaceCovariance: [
    20000,
    (_, { t }) => stateSpaceCovariance({ times: t, terms: [{ type: 'matern32', variance: 1, scale: 3 }] }),
  ],

  toeplitzPlusBand: [
    4000,
    (lib, parts) => lib.toeplitzPlusBand(covarianceOf(lib, parts), { diagonal: parts.positive }),
  ],
  'plusLowRank, Toeplitz': [2000, (lib, parts) => updated(lib, toeplitzOf(lib, parts), parts)],
  'plusLowRank, band': [20000, (lib, parts) => updated(lib, bandOf(lib, parts), parts)],
  sum: [
    4000,
    (lib, parts) => {
      const T = covarianceOf(lib, parts);
      return lib.sum(lib.product(lib.diagonal(parts.positive), T), T);
    },
  ],
  product: [4000, (lib, parts) => lib.product(bandOf(lib, parts), covarianceOf(lib, parts))],
  kronecker: [10000, (lib, parts) => lib.kronecker(...[0, 1].map(() => covarianceOf(lib, parts, parts.side)))],
  submatrix: [
    4000,
    (lib, parts) => {
      const seen = Array.from(parts.t.keys()).filter((k) => k % (parts.n / 10) !== 7);
      return lib.submatrix(covarianceOf(lib, parts), { rows: seen, columns: seen });
    },
  ],

  toeplitzLike: [2000, (lib, { noise }) => lib.toeplitzLike(noise)],
  hankelLike: [3000, (lib, { noise }) => lib.hankelLike(noise)],
  quasiToeplitz: [2000, quasiToeplitzOf],
  quasiHankel: [2000, quasiHankelOf],
  quasiToeplitzPlusHankel: [
    1000,
    (lib, parts) => lib.quasiToeplitzPlusHankel(quasiToeplitzOf(lib, parts), quasiHankelOf(lib, parts)),
  ],
  toeplitzPlusHankel: [3000, (lib, parts) => lib.toeplitzPlusHankel(toeplitzOf(lib, parts), hankelOf(lib, parts))],
  toeplitzPlusHankelLike: [3000, (lib, { noise }) => lib.toeplitzPlusHankelLike(noise)],
  cauchy: [5000, (lib, { t, s }) => lib.cauchy({ t, s })],
  cauchyLike: [5000, (lib, { t, s, g, h }) => lib.cauchyLike({ t, s, g, h })],
  vandermonde: [3000, (lib, { circle }) => lib.vandermonde({ nodes: circle })],
  vandermondeLike: [
    3000,
    (lib, { circle, g, noise }) => lib.vandermondeLike({ nodes: circle, g: [g[0]], h: [noise.h[0]] }),
  ],
  chebyshevVandermonde: [3000, (lib, { cosines }) => lib.chebyshevVandermonde({ nodes: cosines })],
  nudft: [5000, (lib, { n, angles }) => lib.nudft({ angles, modes: n })],
  displacementMatrix: [
    3000,
    (lib, { noise }) =>
      lib.displacementMatrix({
        ...noise,
        left: { type: 'shift', wrap: 2, step: 2 },
        right: { type: 'shift', wrap: -1, step: 2 },
      }),
  ],
  hermitianCauchyLike: [
    3000,
    (lib, { n, angles, g, circle, positive }) =>
      lib.hermitianCauchyLike({
        ...{
          angles,
          g: [g[0], { re: circle.re.toSorted(), im: circle.re.toSorted().map((x) => Math.sqrt(1 - x * x)) }],
        },
        ...{ signature: [1, -1], diagonal: positive.map((value) => n * value) },
      }),
  ],
  dense: [100, (lib, { n, column }) => lib.dense(square(n, (k) => Math.sin(k * k + column[k % n])))],
};

/** The other verbs are these with several right sides, in the background, or on the adjoint. */
export const VERBS = {
  multiply: (matrix, b) => matrix.multiply(b),
  solve: (matrix, b) => matrix.solve(b),
  factor: (matrix) => matrix.factor().dispose(),
  logDet: (matrix) => matrix.logDet(),
  rcond: (matrix) => matrix.rcond(),
  leastSquares: (matrix, b) => matrix.leastSquares(b, { damping: 1e-3 }),
};

/**
 * How to build the class's matrix at a size, and a right side for it.
 * @type {(lib: typeof import('structsolve'), name: string, size: number) => { build: () => any, b: Float64Array }}
 */
export function problemOf(lib, name, size) {
  const parts = partsOf(size);
  const build = () => CLASSES[name][1](lib, parts);
  return { build, b: createRandom(2).real(build().rows) };
}
