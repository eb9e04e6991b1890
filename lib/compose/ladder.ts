// Chooses the methods for a square matrix that has no fast direct one: iterations, then elimination where it fits.
import type { Reach } from '../banded/diagonals';
import { DENSE, type Request } from '../core/plan';
import { type Step, type Steps, step } from '../core/step';
import { fail } from '../errors';
import type { StructuredMatrix } from '../matrix';

/** Up to this size elimination costs less than fitting a preconditioner and iterating. */
const MAX_DENSE_FIRST = 200;
/** Elimination takes seconds at this size, and minutes soon after. */
const MAX_DENSE = 6000;
const MAX_LAST_RESORT = 16_000;
const SHORT_TURN = 300;
/** Dense elimination costs as much as one iteration for so many entries of the matrix. */
const ENTRIES_PER_ITERATION = 3000;
/** An operation of band elimination costs as much as so many of a dense one. */
const BAND_SLOWNESS = 6;

/** A direct method, and the size of the dense matrix whose elimination costs as much. */
export interface Direct {
  readonly step: Step;
  readonly size: number;
}

/** Elimination within the band where that is the cheaper, and fits. */
export function elimination(matrix: StructuredMatrix, [lower, upper]: Reach, { maxMemory }: Request): Direct {
  const { rows, isComplex } = matrix;
  const size = Math.cbrt(3 * BAND_SLOWNESS * rows * (lower + 1) * (lower + upper + 1));
  const fits = (isComplex ? 16 : 8) * rows * (2 * lower + upper + 8) <= maxMemory;
  return size < rows && fits ? { step: step('band-lu'), size } : { step: DENSE, size: rows };
}

/** The direct method as a last rung, unless it would take minutes. */
export const lastResort = (direct: Direct): Steps => (direct.size <= MAX_DENSE ? [direct.step] : []);

export function iterativeLadder(
  { rows, kind }: StructuredMatrix,
  preconditioners: readonly string[],
  direct: Direct,
  { purpose, sides }: Request,
): Steps {
  const iterations = direct.size ** 3 / rows / ENTRIES_PER_ITERATION / Math.max(sides, 1);
  if (direct.size <= MAX_DENSE_FIRST || (direct.step !== DENSE && iterations < 30)) return [direct.step];
  if (direct.size <= MAX_DENSE && (purpose === 'logDet' || sides > rows / 16)) return [direct.step];
  if (purpose === 'logDet') {
    const why = `the determinant of this ${kind} matrix has no fast method, and n = ${rows} is above ${MAX_DENSE}`;
    fail('ERR_TOO_LARGE', `${why}; pass method: '${direct.step.method}' to compute it anyway`);
  }
  // Nobody knows which preconditioner will suit, so each has a short turn before any has a long one.
  const turn = (budget: number): Steps =>
    ['pcg', 'gmres'].flatMap((method) =>
      preconditioners.map((preconditioner) => step(method, { preconditioner, budget })),
    );
  if (direct.size > MAX_LAST_RESORT) return turn(SHORT_TURN);
  return [...turn(SHORT_TURN), ...(iterations > 4 * SHORT_TURN ? turn(iterations / 2) : []), direct.step];
}
