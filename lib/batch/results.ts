// The options and the results of a batch of solves.
import type { BatchOutcome, Routines } from '../../binding';
import type { Plan } from '../core/plan';
import { readAsyncOptions, run, runAsync } from '../core/run';
import { FACTOR_KEYS } from '../core/settings';
import { warnOfUnits } from '../core/sides';
import { methodsUpTo, publishSolve, startOfSolve } from '../core/solve_event';
import { memoryOf, readOutput, requireDisjoint } from '../input/vectors';
import type { FactorOptions } from '../options';
import type { Field, Vector } from '../types';
import { copyInto, newDoubles, newVector } from '../vectors';
import { type BatchFailure, takeFailures } from './members';

/** How to solve a batch. `maxMemory` limits each member. */
export interface BatchOptions<Out = Vector, N extends string = string> extends FactorOptions<N> {
  /** Where to write x. */
  out?: Out;
  /** As for `solve`. */
  accuracy?: 'backward' | 'full';
}

/** The solutions of a batch, end to end, and their certificates. */
export interface BatchSolution<F extends Field = Field> {
  /** NaN throughout a member that failed. */
  x: Vector<F>;
  /** For each member: at most `tolerance`, or Infinity when it failed. */
  backwardError: Float64Array;
  /** With `accuracy: 'full'`: a bound on the relative error of each member that did not fail. */
  forwardErrorBound?: Float64Array;
  /** In rising order of index. */
  failures: BatchFailure[];
}

/** @internal */
export const BATCH_KEYS = {
  sync: [...FACTOR_KEYS.sync, 'out', 'accuracy'],
  async: [...FACTOR_KEYS.async, 'out', 'accuracy'],
};

/** @internal */
export interface BatchCall<Values> {
  readonly values: Values;
  finish(outcome: BatchOutcome): BatchSolution;
  /** Throws the error of the call. */
  abandon(error: unknown): never;
}

type BatchRoutine = 'solveToeplitzBatch' | 'solveTridiagonalBatch';

/** @internal */
export function solveBatch<Name extends BatchRoutine>(
  routine: Name,
  batch: BatchCall<Parameters<Routines[Name]>>,
): BatchSolution {
  let outcome: BatchOutcome;
  try {
    outcome = run(routine, ...batch.values);
  } catch (error) {
    batch.abandon(error);
  }
  return batch.finish(outcome);
}

/** @internal */
export function solveBatchAsync<Name extends BatchRoutine>(
  routine: Name,
  batch: BatchCall<Parameters<Routines[Name]>>,
  options: Record<string, unknown>,
): Promise<BatchSolution> {
  return runAsync(readAsyncOptions(options), routine, ...batch.values).then(batch.finish, batch.abandon);
}

interface BatchShape {
  /** For the diagnostics channel, like the name of the method that runs in the vector lanes. */
  readonly kind: string;
  readonly laneMethod: string;
  readonly count: number;
  readonly size: number;
  readonly complex: boolean;
  /** The user's vectors, which `out` must keep clear of. */
  readonly given: readonly unknown[];
  readonly sync: boolean;
}

/** @internal The vectors that the routine writes, and what turns them into the result. */
export function batchResults(
  { kind, laneMethod, count, size, complex, given, sync }: BatchShape,
  plan: Plan,
  givenOut: unknown,
): BatchCall<[backwardError: Float64Array, bounds: Float64Array, x: Vector]> {
  const { full } = plan.settings;
  const [start, subject] = [startOfSolve(), { kind, rows: size, columns: size }];
  const length = count * size;
  const out = givenOut === undefined ? undefined : readOutput(givenOut, 'out', length, complex);
  if (out) requireDisjoint(given.flatMap(memoryOf), [out]);
  const x = (sync && out) || newVector(length, complex);
  const backwardError = newDoubles(count);
  const bounds = newDoubles(full ? count : 0).fill(Infinity);
  return {
    values: [backwardError, bounds, x],
    finish([failures, inLanes, highestRung, anyInaccurate]) {
      if (anyInaccurate) warnOfUnits();
      if (out && !sync) copyInto(readOutput(out, 'out', length, complex), x);
      const result = { x: out ?? x, backwardError, failures: takeFailures(backwardError, failures, Infinity) };
      if (start !== undefined) {
        const methods = [...new Set([...(inLanes ? [laneMethod] : []), ...methodsUpTo(plan, highestRung)])];
        publishSolve(start, subject, { sides: count, methods, failures });
      }
      return full ? { ...result, forwardErrorBound: bounds } : result;
    },
    abandon(error) {
      if (start !== undefined) publishSolve(start, subject, { sides: count, methods: [], error });
      throw error;
    },
  };
}
