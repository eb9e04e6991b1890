// The narrow way into C++ for one small real Toeplitz system, which the general way would make three times slower.
// It takes the ladder's two rungs, Levinson's recursion and dense elimination, and leaves any doubt to the ladder.
import type { SmallSystem } from '../../binding';
import type { AsyncOptions, Solution } from '../options';
import { addon } from './addon';
import type { SmallToeplitz } from './operand';
import type { Plan, Request } from './plan';
import { runAsync } from './run';
import { DEFAULT_TOLERANCE } from './settings';
import { type Steps, step } from './step';

export const LARGEST_SMALL = 128;
/** Ample for dense elimination at that size. */
const SMALL_SOLVE_BYTES = 2 ** 20;

/** The two rungs. A ladder opens the narrow way by giving this very list. */
export const SMALL_STEPS: Steps = [step('levinson'), step('dense', { compact: true })];
/** What a call without options asks of the ladder. */
export const PLAIN_SOLVE: Request = {
  purpose: 'solve',
  sides: 1,
  tolerance: DEFAULT_TOLERANCE,
  maxMemory: SMALL_SOLVE_BYTES,
  damping: 0,
};

/** Options that ask for no more than the default take the narrow way too, so that they change no bit of x. */
export function allowsSmallSolve({ steps, settings }: Plan): boolean {
  const { condition, full, tolerance, maxMemory } = settings;
  return (
    steps === SMALL_STEPS && !condition && !full && tolerance >= DEFAULT_TOLERANCE && maxMemory >= SMALL_SOLVE_BYTES
  );
}

function solutionOf(x: Float64Array, method: 'levinson' | 'dense', outcome: number): Solution | undefined {
  if (!Number.isFinite(outcome)) return undefined;
  return { x, backwardError: Math.abs(outcome), method, refinements: 1 / outcome < 0 ? 1 : 0 };
}

const valuesOf = ({ column, row }: SmallToeplitz, b: Float64Array, x: Float64Array): SmallSystem =>
  row ? [column, b, x, row] : [column, b, x];

export function solveSmall(matrix: SmallToeplitz, b: Float64Array, x: Float64Array): Solution | undefined {
  const { column, row } = matrix;
  const outcome = row ? addon().solveSmall(column, b, x, row) : addon().solveSmall(column, b, x);
  if (outcome !== Infinity) return solutionOf(x, 'levinson', outcome);
  return solutionOf(x, 'dense', addon().eliminateSmall(...valuesOf(matrix, b, x)));
}

export async function solveSmallAsync(
  { signal, onProgress }: AsyncOptions,
  matrix: SmallToeplitz,
  b: Float64Array,
  x: Float64Array,
): Promise<Solution | undefined> {
  const values = valuesOf(matrix, b, x);
  const [outcome] = await runAsync({ signal }, 'solveSmall', ...values);
  const solution =
    outcome === Infinity
      ? solutionOf(x, 'dense', (await runAsync({ signal }, 'eliminateSmall', ...values))[0])
      : solutionOf(x, 'levinson', outcome);
  if (solution) onProgress?.(1);
  return solution;
}
