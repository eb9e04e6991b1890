// Races on banded matrices, for the suites and the report.
import { banded, bandedToeplitz, solveTridiagonalBatch } from 'structsolve';
import { referenceBand } from '../../test/support/banded.mjs';
import { backwardErrorOf, createRandom, python, relativeError } from '../harness/index.mjs';

export const SIZE = 2 ** 22;
const random = createRandom(1);

export const STENCILS = {
  tridiagonal: { lower: [-1], diagonal: 4, upper: [-1] },
  'second difference': { lower: [-1], diagonal: 2, upper: [-1] },
  'not dominant': { lower: [1], diagonal: 1.5, upper: [1] },
  pentadiagonal: { lower: [26, 1], diagonal: 66, upper: [26, 1] },
};

/** @type {(stencil: { lower: number[], diagonal: number, upper: number[] }, b: Float64Array) => object} */
function lapackOn({ lower, diagonal, upper }, b) {
  const symmetric = lower.every((value, k) => value === upper[k]);
  if (symmetric && diagonal >= 2 * lower.reduce((sum, value) => sum + Math.abs(value), 0)) {
    const routine = lower.length === 1 ? 'dptsv' : 'dpbsv';
    return { [`LAPACK ${routine}`]: python(`banded.lapack_${routine}`, { lower, diagonal, b }) };
  }
  return { 'LAPACK dgtsv': python('banded.lapack_dgtsv', { lower, diagonal, upper, b }) };
}

/**
 * The norm is taken from a short matrix of the same stencil, which has all but a few digits of it.
 * @type {(reference: object, short: object, b: Float64Array) => (x: Float64Array) => number}
 */
function errorOf(reference, short, b) {
  const { multiply, multiplyAdjoint, columns } = short;
  const either = (long, own) => (x) => (x.length === columns ? own : long)(x);
  return backwardErrorOf({ multiply: either(reference.multiply, multiply), multiplyAdjoint, columns }, b);
}

/** @type {(name: keyof STENCILS) => import('../harness/compare.mjs').Race} */
export function bandRace(name) {
  const [spec, b, out] = [{ size: SIZE, ...STENCILS[name] }, random.real(SIZE), new Float64Array(SIZE)];
  return {
    problem: `${name}, n = 2²²`,
    ours: () => bandedToeplitz(spec).solve(b, { out }),
    rivals: lapackOn(spec, b),
    error: errorOf(referenceBand(spec), referenceBand({ ...spec, size: 1000 }), b),
  };
}

/** @type {(length: number, least: number) => Float64Array} */
const uniform = (length, least) => new Float64Array(length).map(() => least + random.uniform());

/** @type {(size: number, count: number) => Record<'lower' | 'diagonal' | 'upper' | 'rhs', Float64Array> & { size: number }} */
function tridiagonal(size, count) {
  const [lower, upper] = [0, 1].map(() => uniform(count * (size - 1), -1.5));
  return {
    size,
    lower,
    upper,
    diagonal: uniform(count * size, 3.5),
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

/**
 * The error is the gap to Thomas's algorithm. A matrix in use is built already, so LAPACK may keep its factors.
 * @type {(name: string, options?: object) => import('../harness/compare.mjs').Race}
 */
export function varyingBandRace(name, options) {
  const system = tridiagonal(2 ** 21, 1);
  const { lower, diagonal, upper, rhs } = system;
  const [spec, out] = [{ diagonal, lower: [lower], upper: [upper] }, new Float64Array(rhs.length)];
  const [built, expected] = [banded(spec), thomas(system, out.slice())];
  for (let use = 0; use < 2; use++) built.solve(rhs, { out });
  const inputs = { lower, diagonal, upper, b: rhs };
  return {
    problem: `varying band, 2²¹, ${name}`,
    ours: () => (name === 'for one solve' ? banded(spec) : built).solve(rhs, { out, ...options }),
    rivals: {
      'LAPACK dgtsv': python('banded.lapack_dgtsv_varying', inputs),
      ...(name === 'in use' && { 'LAPACK dgttrs, factors kept': python('banded.lapack_dgttrs', inputs) }),
    },
    error: (x) => relativeError(x, expected),
  };
}

/** @type {() => import('../harness/compare.mjs').Race} */
export function bandBatchRace() {
  const [batch, out] = [tridiagonal(256, 4096), new Float64Array(256 * 4096)];
  const expected = thomas(batch, out.slice());
  return {
    problem: '4,096 tridiagonal systems of 256',
    ours: () => solveTridiagonalBatch(batch, { out }),
    rivals: { 'Thomas in JavaScript': () => thomas(batch, out) },
    error: (x) => relativeError(x, expected),
  };
}
