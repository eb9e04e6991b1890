// Chooses the methods for a square Toeplitz matrix, and so for Hankel matrices too.
import { BANDED_METHODS, bandLadder, isNarrowBand } from '../banded/ladder';
import type { MethodTable, Request } from '../core/plan';
import type { Vector } from '../types';
import { isComplex, isZeroAt, lengthOf, ROUNDING } from '../vectors';

const preconditioner = ['strang', 'chan', 'band', 'none'];

export const KRYLOV_METHODS: MethodTable = { pcg: { preconditioner }, gmres: { preconditioner } };

export const TOEPLITZ_METHODS: MethodTable = {
  levinson: {},
  schur: {},
  gko: { pivoting: ['partial', 'sweet-brent', 'gu', 'complete'] },
  triangular: {},
  doubling: {},
  ...KRYLOV_METHODS,
  hss: {},
  interpolation: {},
  'block-lu': {},
  split: {},
  'split-levinson': {},
  'look-ahead': {},
  embedding: {},
  'bunch-kaufman': {},
  ...BANDED_METHODS,
  dense: {},
};

/** What the choice depends on. */
export interface ToeplitzShape {
  readonly size: number;
  readonly complex: boolean;
  /** The number of diagonals below and above the main one, up to the last that is not zero. */
  readonly lower: number;
  readonly upper: number;
  /** Zero on one side of a diagonal that is not. */
  readonly triangular?: boolean;
  /** The first column and row, where the matrix has them at hand. A few entries hint at what an iteration would do. */
  readonly edges?: readonly [column: Vector, row: Vector];
}

/** The sizes at which one method overtakes another, from whole solves on one core. */
const CROSSINGS = {
  real: { levinson: 5, iteration: 500, fastFallback: 200, doubling: 1200, coarse: 1500, hss: 4000, noSchur: 16000 },
  complex: { levinson: 5, iteration: 250, fastFallback: 128, doubling: 750, coarse: 2400, hss: 7000, noSchur: 10000 },
};
/** Substitution takes some seconds at this product of size and bandwidth. */
const MOST_SUBSTITUTED = 4e10;
/** Symmetric pivoting is faster than `gko`, but stores a whole triangle. */
const MOST_BUNCH_KAUFMAN = 4000;
/** Strang's circulant cuts the diagonals off halfway, and is close when those are this small beside the main one. */
const MOST_CUT_OFF = 1e-3;
/** With less than this cut off, a few steps suffice, which pays at smaller sizes. */
const NEGLIGIBLE_CUT_OFF = 1e-12;
/** A diagonal this small beside its neighbours defeats Levinson's recursion, whereas doubling starts past it. */
const WEAK_DIAGONAL = 1e-4;

export function bandwidthOf(vector: Vector): number {
  let last = lengthOf(vector) - 1;
  while (last > 0 && isZeroAt(vector, last)) last--;
  return Math.max(last, 0);
}

export function shapeOf(column: Vector, row: Vector): ToeplitzShape {
  const complex = isComplex(column) || isComplex(row);
  const [size, lower, upper] = [lengthOf(column), bandwidthOf(column), bandwidthOf(row)];
  const triangular = size > 0 && (lower === 0 || upper === 0) && !isZeroAt(column, 0);
  return { size, complex, lower, upper, triangular, edges: [column, row] };
}

/** What a few entries suggest. A wrong guess costs a little time, since every rung is measured. */
interface Hints {
  readonly mayBeHermitian: boolean;
  readonly mayBeDefinite: boolean;
  /** The entries halfway out, over the diagonal. */
  readonly cutOff: number;
  readonly weakDiagonal: boolean;
}

const NO_HINTS: Hints = { mayBeHermitian: true, mayBeDefinite: true, cutOff: 1, weakDiagonal: false };

function hintsFrom(column: Vector, row: Vector): Hints {
  const re = (edge: Vector, k: number): number => (isComplex(edge) ? edge.re[k] : edge[k]);
  const im = (edge: Vector, k: number): number => (isComplex(edge) ? edge.im[k] : 0);
  const size = (edge: Vector, k: number): number => Math.abs(re(edge, k)) + Math.abs(im(edge, k));
  const around = (k: number): number => Math.max(size(column, k), size(row, k), size(column, k + 1), size(row, k + 1));
  const [diagonal, middle] = [size(column, 0), lengthOf(column) >> 1];
  const mirrors = (k: number): boolean =>
    Math.abs(re(column, k) - re(row, k)) + Math.abs(im(column, k) + im(row, k)) <= ROUNDING * (diagonal + size(row, k));
  const mayBeHermitian = mirrors(0) && mirrors(1) && mirrors(2) && mirrors(middle);
  return {
    mayBeHermitian,
    mayBeDefinite: mayBeHermitian && re(column, 0) > around(1) / 2,
    cutOff: around(middle) / diagonal,
    weakDiagonal: diagonal < WEAK_DIAGONAL * around(1),
  };
}

export function toeplitzLadder(shape: ToeplitzShape, request: Request): readonly string[] {
  const { size, edges } = shape;
  const from = shape.complex ? CROSSINGS.complex : CROSSINGS.real;
  const { triangular } = shape;
  if (size < from.levinson && !triangular) return ['dense'];
  if (isNarrowBand(shape)) return bandLadder(shape, request);
  if (triangular && size * (shape.lower + shape.upper) <= MOST_SUBSTITUTED)
    return ['triangular:bounded', 'substitution'];
  if (size < from.fastFallback) {
    // With room to spare for the complex entries and the vectors of refinement.
    const denseFits = 32 * size * size <= request.maxMemory;
    return ['levinson', denseFits ? 'dense' : 'gko'];
  }

  // An iteration, or a factorization of a nearby matrix, gives no determinant.
  const solves = request.purpose !== 'logDet';
  const { mayBeHermitian, mayBeDefinite, cutOff, weakDiagonal } = edges ? hintsFrom(...edges) : NO_HINTS;
  const rungs: string[] = [];
  if (triangular) {
    rungs.push('triangular');
  } else {
    const decays = cutOff < (size >= from.iteration ? MOST_CUT_OFF : NEGLIGIBLE_CUT_OFF);
    if (request.sides === 1 && decays) rungs.push(mayBeDefinite ? 'pcg' : 'gmres');
    rungs.push(size >= from.doubling || weakDiagonal ? 'doubling' : 'levinson');
    if (mayBeDefinite && size < from.noSchur) rungs.push('schur:definite');
    if (solves) rungs.push('doubling:perturbed');
  }
  if (solves && size >= from.coarse) rungs.push('hss:coarse');
  if (mayBeHermitian && size <= MOST_BUNCH_KAUFMAN) rungs.push('bunch-kaufman');
  rungs.push(size >= from.hss ? 'hss' : 'gko');
  return rungs;
}
