// Chooses the methods for a matrix of low displacement rank.

import { commonLadder, LEAST_SQUARES_METHODS, leastSquaresLadder } from '../core/least_squares';
import type { Operand } from '../core/operand';
import { DENSE, type MethodTable, type Request } from '../core/plan';
import { type Steps, step, stepsOf } from '../core/step';
import type { Vector } from '../types';
import { isComplex, lengthOf } from '../vectors';

export const GENERATOR_METHODS: MethodTable = {
  gko: { pivoting: ['partial', 'sweet-brent', 'gu', 'complete'] },
  hss: {},
  gmres: {},
  dense: {},
};

/** For the classes that have a circulant preconditioner. */
export const PRECONDITIONED_METHODS: MethodTable = {
  ...GENERATOR_METHODS,
  gmres: { preconditioner: ['chan', 'none'] },
};

export const GENERATOR_MINIMISERS: MethodTable = { ...LEAST_SQUARES_METHODS, hss: {} };

export const RANK_ONE_METHODS: MethodTable = { 'bjorck-pereyra': {}, ...GENERATOR_METHODS };

/** Up to this size, or to four times the rank, dense elimination is the fastest. */
const MAX_SMALL_SIZE = 48;
/** The last resorts of O(n³) and O(n²) time stop at sizes where they take some seconds. */
export const MAX_DENSE_SIZE = 4096;
const MAX_PIVOTED_SIZE = 32768;
/** 'hss' overtakes 'gko' at about this many rows for each column of the generator. */
const MIN_ROWS_PER_RANK = { coarse: 900, exact: 2500 };

/** On other nodes than those of two shifts it does so at about base + perRank·rank rows, by `npm run bench hss`. */
const MIN_NODES = { coarse: { base: 3000, perRank: 500 }, exact: { base: 8000, perRank: 800 } };
/** At rank 1, and there against one solve by 'bjorck-pereyra'. */
const MIN_NODES_AT_RANK_ONE = { factors: 6000, oneSolve: 10000 };
/** From this size on 'hss' is a quicker second try than a second elimination or a dense one. */
const MIN_SECOND_TRY = 1000;
/** In least squares it overtakes dense QR at about this many columns for each one of the generator. */
const MIN_UNKNOWNS_PER_RANK = 300;
/** The steps of LSQR that cost as much as 'hss', for each column of the generator. */
const STEPS_PER_RANK = { multipoles: 40, transforms: 400 };
/** Those that cost as much as dense QR are about as many as the unknowns, and at least these. */
const MIN_STEPS_PER_QR = 100;
/** From this size on the direct methods cost as much as the iteration's budget. */
const MIN_ITERATED_SIZE = 1024;
/** Half of what a `Set` holds. Beyond it, repeated nodes get the minimiser of least norm from LSQR. */
const MAX_COUNTED_NODES = 2 ** 23;

const GMRES = step('gmres', { budget: 40 });
export const HSS = step('hss');
const [GKO, BJORCK_PEREYRA] = stepsOf('gko', 'bjorck-pereyra');
const GKO_BY_GU = step('gko', { pivoting: 'gu' });
const COARSE_HSS = step('hss', { mode: 'coarse' });

/** Gu's pivoting keeps the generators small where they grow under Sweet and Brent's. */
function pivotedLadder(size: number, rank: number): Steps {
  if (size <= Math.max(MAX_SMALL_SIZE, 4 * rank)) return [DENSE];
  return [GKO, ...(size >= MIN_SECOND_TRY ? [HSS] : []), GKO_BY_GU, ...(size <= MAX_DENSE_SIZE ? [DENSE] : [])];
}

/** The steps of 'hss' where it is faster than the quadratic methods, and otherwise none. */
export function hssOnNodes(size: number, rank: number, { purpose }: Request): Steps {
  // At rank 1 the solves of refinement cost what coarse factors save.
  if (rank <= 1) return size < MIN_NODES_AT_RANK_ONE.factors ? [] : [HSS];
  const { base, perRank } = MIN_NODES[purpose === 'logDet' ? 'exact' : 'coarse'];
  if (size < base + perRank * rank) return [];
  return purpose === 'logDet' ? [HSS] : [COARSE_HSS, HSS];
}

/** 'hss' gives up early on nodes that fill an area, so the quadratic methods follow it at any size. */
export function nodeLadder(size: number, rank: number, request: Request): Steps {
  return [...new Set([...hssOnNodes(size, rank, request), ...pivotedLadder(size, rank)])];
}

/** The iteration comes first for a few right sides, and soon yields unless its preconditioner fits. */
export function withIteration(size: number, { purpose, sides }: Request, direct: Steps): Steps {
  return purpose === 'solve' && sides <= 2 && size >= MIN_ITERATED_SIZE ? [GMRES, ...direct] : direct;
}

export function rankOneLadder(size: number, request: Request): Steps {
  const isQuicker = request.purpose === 'solve' && request.sides === 1 && size < MIN_NODES_AT_RANK_ONE.oneSolve;
  const first = isQuicker ? [] : hssOnNodes(size, 1, request);
  return [...new Set([...first, BJORCK_PEREYRA, ...nodeLadder(size, 1, request)])];
}

/** The least-squares steps for a generator of this rank, whose product goes by multipoles or by transforms. */
export function generatorMinimisers(
  matrix: Operand,
  rank: number,
  product: keyof typeof STEPS_PER_RANK,
  request: Request,
): Steps {
  const general = leastSquaresLadder(matrix, request);
  if (commonLadder(matrix, request)) return general;
  const size = Math.min(matrix.rows, matrix.columns);
  if (size < MIN_UNKNOWNS_PER_RANK * rank) {
    // With a budget, LSQR reports the rank as the direct method would.
    return general.map((each) => (each === DENSE ? each : step('lsqr', { budget: Math.max(size, MIN_STEPS_PER_QR) })));
  }
  return [
    step('lsqr', { budget: STEPS_PER_RANK[product] * Math.max(rank, 1) }),
    ...(rank > 1 ? [COARSE_HSS] : []),
    HSS,
    ...general.filter((each) => each === DENSE),
  ];
}

/** Whether fewer than `count` of the nodes differ, which LSQR would not notice. */
export function hasTooFewNodes(nodes: Vector, count: number): boolean {
  const wanted = Math.min(count, MAX_COUNTED_NODES);
  const seen = new Set<number | string>();
  for (let k = 0; k < lengthOf(nodes) && seen.size < wanted; k++) {
    seen.add(isComplex(nodes) ? `${nodes.re[k]} ${nodes.im[k]}` : nodes[k]);
  }
  return seen.size < wanted;
}

/** For Toeplitz-like and Hankel-like matrices. Coarse factors need refinement, so they give no determinant. */
export function shiftLadder(size: number, rank: number, { purpose }: Request): Steps {
  const exact = purpose === 'logDet';
  if (size < MIN_ROWS_PER_RANK[exact ? 'exact' : 'coarse'] * Math.max(rank, 2)) return pivotedLadder(size, rank);
  return [...(exact ? [] : [COARSE_HSS]), HSS, ...(size <= MAX_PIVOTED_SIZE ? [GKO_BY_GU] : [])];
}
