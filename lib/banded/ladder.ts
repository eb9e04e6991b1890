// Chooses the methods for a band. Which of the sweeps applies is decided in C++, from the roots of the stencil.
import type { MethodTable, Request } from '../core/plan';
import { CLOSED_FORM } from '../core/plan';
import { type Steps, step, stepsOf } from '../core/step';

export const BANDED_METHODS: MethodTable = {
  factored: {},
  shifted: {},
  'sine-transform': {},
  'band-lu': {},
  substitution: {},
};

/** What the choice depends on. `lower` and `upper` count scalar diagonals. */
interface BandShape {
  readonly size: number;
  readonly lower: number;
  readonly upper: number;
  /** Zero on one side of a diagonal that is not, and neither wrapped nor overwritten. */
  readonly triangular?: boolean;
}

// With fewer rows than this for each diagonal, elimination is done before the constant factors are found.
const MIN_ROWS_PER_DIAGONAL = 48;
// Beyond this width the superfast methods are quicker at any size.
const MAX_NARROW_WIDTH = 64;

// Real factors with shifted rows are cheaper than complex ones in place.
const REAL_FACTORS = step('factored', { mode: 'real' });
const SWEEPS = [REAL_FACTORS, ...stepsOf('shifted', 'band-lu')];
const BLOCK_SWEEPS = stepsOf('factored', 'band-lu');
export const SUBSTITUTION = step('substitution');
// Constant factors exist only where no solution grows.
const TRIANGULAR = [REAL_FACTORS, SUBSTITUTION];
const ELIMINATION = stepsOf('band-lu');

export function bandLadder({ size, lower, upper, triangular }: BandShape, request: Request, block = 1): Steps {
  const isShort = size * Math.max(1, request.sides / 4) < MIN_ROWS_PER_DIAGONAL * (lower + upper + 1);
  const general = isShort ? ELIMINATION : block > 1 ? BLOCK_SWEEPS : SWEEPS;
  const rungs = triangular ? TRIANGULAR.slice(isShort ? 1 : 0) : general;
  return request.purpose === 'logDet' ? [CLOSED_FORM, ...rungs] : rungs;
}

/** Whether a square Toeplitz matrix is better served by `bandLadder`. */
export function isNarrowBand({ size, lower, upper }: BandShape): boolean {
  return lower + upper <= MAX_NARROW_WIDTH && 2 * (lower + upper) ** 2 <= size;
}

export const VARYING_METHODS: MethodTable = { chunked: {}, 'band-lu': {}, dense: {} };

// The most diagonals on one side that the chunks take, and the size from which finding their overlap pays.
const MAX_CHUNKED_REACH = 4;
const MIN_CHUNKED_SIZE = 1024;
const CHUNKS = stepsOf('chunked', 'band-lu');

/** For a band whose entries vary. The chunks have no pivots to give a determinant. */
export function varyingBandLadder(size: number, reach: readonly number[], { purpose }: Request): Steps {
  const suits = size >= MIN_CHUNKED_SIZE && Math.max(...reach) <= MAX_CHUNKED_REACH && purpose !== 'logDet';
  return suits ? CHUNKS : ELIMINATION;
}
