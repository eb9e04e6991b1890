import { banded, diagonal, kronecker, product, solveTridiagonalBatch, submatrix, sum, toeplitz } from 'structsolve';
import { createRandom, formatTime, measure, python, races, table } from '../harness/index.mjs';

const random = createRandom(1);
/** @type {(length: number, entry: (index: number) => number) => Float64Array} */
const vector = (length, entry) => new Float64Array(length).map((_, k) => entry(k));

/** @type {(size: number, count: number) => Record<'lower' | 'diagonal' | 'upper' | 'rhs', Float64Array> & { size: number }} */
function tridiagonal(size, count) {
  const [lower, upper] = [0, 1].map(() => vector(count * (size - 1), () => -0.5 - random.uniform()));
  return {
    size,
    lower,
    upper,
    diagonal: vector(count * size, () => 3.5 + random.uniform()),
    rhs: random.real(count * size),
  };
}

/** @type {(batch: ReturnType<typeof tridiagonal>, x: Float64Array) => Float64Array} */
function thomas({ size, lower, diagonal, upper, rhs }, x) {
  const ratios = new Float64Array(size);
  for (let start = 0, off = 0; start < x.length; start += size, off += size - 1) {
    let inverse = 1 / diagonal[start];
    x[start] = rhs[start] * inverse;
    for (let i = 1; i < size; i++) {
      ratios[i] = upper[off + i - 1] * inverse;
      inverse = 1 / (diagonal[start + i] - lower[off + i - 1] * ratios[i]);
      x[start + i] = (rhs[start + i] - lower[off + i - 1] * x[start + i - 1]) * inverse;
    }
    for (let i = size - 1; i > 0; i--) x[start + i - 1] -= ratios[i] * x[start + i];
  }
  return x;
}

function raceBands() {
  const compare = races();
  const { lower, diagonal: middle, upper, rhs } = tridiagonal(2 ** 21, 1);
  const [spec, out] = [{ diagonal: middle, lower: [lower], upper: [upper] }, new Float64Array(rhs.length)];
  const rivals = { 'LAPACK dgtsv': python('banded.lapack_dgtsv_varying', { lower, diagonal: middle, upper, b: rhs }) };
  const built = banded(spec);
  compare({ problem: 'varying tridiagonal, n = 2²¹, a matrix in use', ours: () => built.solve(rhs, { out }), rivals });
  compare({ problem: 'the same, built for one solve', ours: () => banded(spec).solve(rhs, { out }), rivals });
  compare({
    problem: "the same in use, by 'band-lu'",
    ours: () => built.solve(rhs, { out, method: 'band-lu' }),
    rivals,
  });
  const [batch, x] = [tridiagonal(256, 4096), new Float64Array(256 * 4096)];
  compare({
    problem: '4,096 tridiagonal systems of 256',
    ours: () => solveTridiagonalBatch(batch, { out: x }),
    rivals: { 'Thomas in JavaScript': () => thomas(batch, x) },
  });
}

function timeComposites() {
  const n = 2 ** 16;
  const weights = [1];
  for (let k = 1; k <= n; k++) weights.push(weights[k - 1] * (1 - 2.8 / k));
  const G = toeplitz({
    column: vector(n, (k) => -weights[k + 1]),
    row: vector(n, (k) => (k < 2 ? -weights[1 - k] : 0)),
  });
  const [left, right] = [(t) => 1 + t, (t) => 2 - t].map((f) => diagonal(vector(n, (k) => 1e3 * f(k / n) ** 1.8)));
  const covariance = toeplitz({ column: vector(n, (k) => Math.exp(-k / 50) + (k ? 0 : 0.05)) });
  const without = (share) => {
    const kept = vector(n, (k) => k).filter(() => random.uniform() > share);
    return () => submatrix(covariance, { rows: kept, columns: kept });
  };
  const axis = toeplitz({ column: vector(100, (k) => 0.5 ** k) });
  const cases = {
    'two-sided fractional diffusion': () =>
      sum(diagonal(vector(n, () => 1)), product(left, G), product(right, G.transpose())),
    'covariance, 0.1% missing': without(0.001),
    'covariance, a third missing': without(1 / 3),
    'Kronecker product, 100³': () => kronecker(axis, axis, axis),
  };
  const row = table({ composite: 32, n: -8, method: -11, iterations: -10, time: -9 });
  for (const [name, build] of Object.entries(cases)) {
    const b = random.real(build().rows);
    const { seconds, result } = measure(() => build().solve(b));
    row(name, String(b.length), result.method, String(result.iterations ?? 0), formatTime(seconds));
  }
}

raceBands();
timeComposites();
