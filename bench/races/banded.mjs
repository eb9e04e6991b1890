// Races on banded matrices, for the suites and the report.
import { bandedToeplitz } from 'structsolve';
import { referenceBand } from '../../test/support/banded.mjs';
import { backwardErrorOf, createRandom, python } from '../harness/index.mjs';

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
  if (lower.length === 1 && lower[0] === upper[0] && diagonal >= 2 * Math.abs(lower[0])) {
    return { 'LAPACK dptsv': python('banded.lapack_dptsv', { lower, diagonal, b }) };
  }
  if (lower.length === 1) return { 'LAPACK dgtsv': python('banded.lapack_dgtsv', { lower, diagonal, upper, b }) };
  const blocks = [...lower.toReversed(), diagonal, ...upper].map((value) => [[value]]);
  return { 'LAPACK dgbsv': python('banded.lapack_dgbsv', { blocks, b }) };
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
