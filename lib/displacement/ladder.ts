// Chooses the methods for a matrix of low displacement rank.

import type { MethodTable, Request } from '../core/plan';
import { DENSE } from '../core/plan';
import { type Steps, step, stepsOf } from '../core/step';

export const PIVOTED_METHODS: MethodTable = {
  gko: { pivoting: ['partial', 'sweet-brent', 'gu', 'complete'] },
  dense: {},
};

export const RANK_ONE_METHODS: MethodTable = { 'bjorck-pereyra': {}, ...PIVOTED_METHODS };

export const SHIFT_METHODS: MethodTable = { ...PIVOTED_METHODS, hss: {} };

/** Up to this size, or to four times the rank, dense elimination is the fastest. */
const MAX_SMALL_SIZE = 48;
/** The last resorts of O(n³) and O(n²) time stop at sizes where they take some seconds. */
const MAX_DENSE_SIZE = 4096;
const MAX_PIVOTED_SIZE = 32768;
/** 'hss' overtakes 'gko' at about this many rows for each column of the generator. */
const MIN_ROWS_PER_RANK = { coarse: 900, exact: 2500 };

const [GKO, HSS, BJORCK_PEREYRA] = stepsOf('gko', 'hss', 'bjorck-pereyra');
const GKO_BY_GU = step('gko', { pivoting: 'gu' });
const COARSE_HSS = step('hss', { mode: 'coarse' });

/** Gu's pivoting keeps the generators small where they grow under Sweet and Brent's. */
export function pivotedLadder(size: number, rank: number): Steps {
  if (size <= Math.max(MAX_SMALL_SIZE, 4 * rank)) return [DENSE];
  return size <= MAX_DENSE_SIZE ? [GKO, GKO_BY_GU, DENSE] : [GKO, GKO_BY_GU];
}

export function rankOneLadder(size: number): Steps {
  return [BJORCK_PEREYRA, ...pivotedLadder(size, 1)];
}

/** For Toeplitz-like and Hankel-like matrices. Coarse factors need refinement, so they give no determinant. */
export function shiftLadder(size: number, rank: number, { purpose }: Request): Steps {
  const exact = purpose === 'logDet';
  if (size < MIN_ROWS_PER_RANK[exact ? 'exact' : 'coarse'] * Math.max(rank, 2)) return pivotedLadder(size, rank);
  return [...(exact ? [] : [COARSE_HSS]), HSS, ...(size <= MAX_PIVOTED_SIZE ? [GKO_BY_GU] : [])];
}
