// Chooses the methods for a square Toeplitz matrix, and so for Hankel matrices too.
import { BANDED_METHODS, bandLadder, isNarrowBand, SUBSTITUTION } from '../banded/ladder';
import { addon } from '../core/addon';
import type { MethodInfo, MethodTable, Request } from '../core/plan';
import { SMALL_STEPS } from '../core/small';
import { type Mode, type Step, type Steps, step, stepsOf } from '../core/step';
import type { Vector } from '../types';
import { isComplex, isZeroAt, lengthOf, ROUNDING } from '../vectors';

const preconditioner = ['strang', 'chan', 'band', 'none'];

export const KRYLOV_METHODS: MethodTable = { pcg: { preconditioner }, gmres: { preconditioner } };

const compact = (method: string, mode?: Mode): Step => step(method, { mode, compact: true });
const slowToSolve = (method: string): MethodInfo => ({ steps: [compact(method)] });

export const TOEPLITZ_METHODS: MethodTable = {
  levinson: {},
  schur: slowToSolve('schur'),
  gko: { ...slowToSolve('gko'), pivoting: ['partial', 'sweet-brent', 'gu', 'complete'] },
  triangular: {},
  doubling: {},
  ...KRYLOV_METHODS,
  hss: slowToSolve('hss'),
  interpolation: {},
  'block-lu': slowToSolve('block-lu'),
  split: slowToSolve('split'),
  'split-levinson': {},
  'look-ahead': slowToSolve('look-ahead'),
  embedding: slowToSolve('embedding'),
  'bunch-kaufman': slowToSolve('bunch-kaufman'),
  ...BANDED_METHODS,
  dense: slowToSolve('dense'),
};

const [LEVINSON, DOUBLING, TRIANGULAR] = stepsOf('levinson', 'doubling', 'triangular');
const [DENSE, GKO, HSS, BUNCH_KAUFMAN] = ['dense', 'gko', 'hss', 'bunch-kaufman'].map((method) => compact(method));
const DEFINITE_SCHUR = compact('schur', 'definite');
const COARSE_HSS = compact('hss', 'coarse');
/** It corrects its determinant, and so needs no probe, which the inversion formula fails on a smooth kernel. */
const DEFINITE_DOUBLING = step('doubling', { mode: 'definite' });
const PERTURBED_DOUBLING = step('doubling', { mode: 'perturbed' });
const BY_SUBSTITUTION = [step('triangular', { mode: 'bounded' }), SUBSTITUTION];
/** The budgets are what a solve by doubling costs, in steps with a circulant; measured from n = 2¹⁰ to 2¹⁴. */
const PCG = step('pcg', { budget: 14 });
const GMRES = { hermitian: step('gmres', { budget: 14 }), general: step('gmres', { budget: 25 }) };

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

/** The sizes at which one method overtakes another, from whole solves on one core by `npm run bench crossovers`. */
const CROSSINGS = {
  real: {
    levinson: 5,
    lateStart: { avx512: 40, avx2: 38, baseline: 28, wasm: 28 },
    iteration: 500,
    fastFallback: 200,
    doubling: { avx512: 1700, avx2: 1200, baseline: 900, wasm: 900 },
    coarse: 1500,
    hss: 4000,
    noSchur: 16000,
  },
  complex: {
    levinson: 5,
    lateStart: { avx512: 36, avx2: 32, baseline: 22, wasm: 22 },
    iteration: 250,
    fastFallback: 128,
    doubling: { avx512: 850, avx2: 500, baseline: 500, wasm: 500 },
    coarse: 2400,
    hss: 7000,
    noSchur: 10000,
  },
};
/** Substitution takes some seconds at this product of size and bandwidth. */
const MAX_SUBSTITUTED = 4e10;
/** Symmetric pivoting is faster than `gko`, but stores a whole triangle. */
const MAX_BUNCH_KAUFMAN = 4000;
/** Strang's circulant cuts the diagonals off halfway, and is close when those are this small beside the main one. */
const MAX_CUT_OFF = { real: 1e-3, complex: 2e-3 };
/**
 * A tail of 1/k is a jump in the symbol. That of a real matrix mostly lies on an eigenvalue of the circulant, and GMRES
 * then loses to `doubling`. This bounds the cut-off times the size.
 */
const MAX_REAL_TAIL = 0.25;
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
}

const NO_HINTS: Hints = { mayBeHermitian: true, mayBeDefinite: true, cutOff: 1 };

const re = (edge: Vector, k: number): number => (isComplex(edge) ? edge.re[k] : edge[k]);
const im = (edge: Vector, k: number): number => (isComplex(edge) ? edge.im[k] : 0);
const sizeAt = (edge: Vector, k: number): number => Math.abs(re(edge, k)) + Math.abs(im(edge, k));

function hasWeakDiagonal({ edges }: ToeplitzShape): boolean {
  if (!edges) return false;
  const [column, row] = edges;
  const neighbours = Math.max(sizeAt(column, 1), sizeAt(row, 1), sizeAt(column, 2), sizeAt(row, 2));
  return sizeAt(column, 0) < WEAK_DIAGONAL * neighbours;
}

function hintsFrom(column: Vector, row: Vector): Hints {
  const around = (k: number): number =>
    Math.max(sizeAt(column, k), sizeAt(row, k), sizeAt(column, k + 1), sizeAt(row, k + 1));
  const [diagonal, middle] = [sizeAt(column, 0), lengthOf(column) >> 1];
  const mirrors = (k: number): boolean =>
    Math.abs(re(column, k) - re(row, k)) + Math.abs(im(column, k) + im(row, k)) <=
    ROUNDING * (diagonal + sizeAt(row, k));
  const mayBeHermitian = mirrors(0) && mirrors(1) && mirrors(2) && mirrors(middle);
  return {
    mayBeHermitian,
    mayBeDefinite: mayBeHermitian && re(column, 0) > around(1) / 2,
    cutOff: around(middle) / diagonal,
  };
}

export function toeplitzLadder(shape: ToeplitzShape, request: Request): Steps {
  const { size, triangular } = shape;
  const from = shape.complex ? CROSSINGS.complex : CROSSINGS.real;
  if (size < from.levinson && !triangular) return [DENSE];
  if (isNarrowBand(shape)) return bandLadder(shape, request);
  if (triangular && size * (shape.lower + shape.upper) <= MAX_SUBSTITUTED) return BY_SUBSTITUTION;
  if (size >= from.fastFallback) return longLadder(shape, request);
  // With room to spare for the complex entries and the vectors of refinement.
  const denseFits = 32 * size * size <= request.maxMemory;
  if (hasWeakDiagonal(shape)) {
    const stable = denseFits ? DENSE : GKO;
    if (size >= from.lateStart[addon().simd()] && request.purpose === 'solve') return [DOUBLING, stable];
    // The small solve of real data passes to elimination at no cost.
    if (shape.complex) return [stable];
  }
  return denseFits ? SMALL_STEPS : [LEVINSON, GKO];
}

function longLadder(shape: ToeplitzShape, request: Request): Steps {
  const { size, triangular, edges } = shape;
  const field = shape.complex ? 'complex' : 'real';
  const from = CROSSINGS[field];
  // An iteration, or a factorization of a nearby matrix, gives no determinant.
  const solves = request.purpose !== 'logDet';
  const { mayBeHermitian, mayBeDefinite, cutOff } = edges ? hintsFrom(...edges) : NO_HINTS;
  const rungs: Step[] = [];
  if (triangular) {
    rungs.push(TRIANGULAR);
  } else {
    const decays = cutOff < (size >= from.iteration ? MAX_CUT_OFF[field] : NEGLIGIBLE_CUT_OFF);
    const jumps = !shape.complex && !mayBeHermitian && cutOff * size > MAX_REAL_TAIL;
    if (request.sides === 1 && decays && !jumps)
      rungs.push(mayBeDefinite ? PCG : mayBeHermitian ? GMRES.hermitian : GMRES.general);
    if (!solves && mayBeDefinite) rungs.push(DEFINITE_DOUBLING);
    rungs.push(size >= from.doubling[addon().simd()] || hasWeakDiagonal(shape) ? DOUBLING : LEVINSON);
    if (mayBeDefinite && size < from.noSchur) rungs.push(DEFINITE_SCHUR);
    if (solves) rungs.push(PERTURBED_DOUBLING);
  }
  if (solves && size >= from.coarse) rungs.push(COARSE_HSS);
  if (mayBeHermitian && size <= MAX_BUNCH_KAUFMAN) rungs.push(BUNCH_KAUFMAN);
  rungs.push(size >= from.hss ? HSS : GKO);
  return rungs;
}
