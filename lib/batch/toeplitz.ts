import type { Routines } from '../../binding';
import { SUBSTITUTION } from '../banded/ladder';
import { nativeLadder, planFor, type Request } from '../core/plan';
import { readAsyncOptions, run, runAsync } from '../core/run';
import { FACTOR_KEYS } from '../core/settings';
import { fail } from '../errors';
import { readFields, readInteger, readOptions } from '../input/scalars';
import { memoryOf, readOutput, requireDisjoint } from '../input/vectors';
import type { AsyncOptions, FactorOptions } from '../options';
import { TOEPLITZ_METHODS, toeplitzLadder } from '../toeplitz/ladder';
import { readSymmetry, SIGNS, type Symmetry } from '../toeplitz/symmetry';
import type { Field, FieldOf, Join, Vector, VectorInput } from '../types';
import { copyInto, isComplex, lengthOf, newDoubles, newVector } from '../vectors';
import { type BatchFailure, countMembers, readMembers, takeFailures } from './members';

/** Square Toeplitz systems of one size. Each vector holds `size` entries for each member in turn. */
export interface ToeplitzBatch<
  C extends VectorInput = VectorInput,
  R extends VectorInput = VectorInput,
  B extends VectorInput = VectorInput,
> {
  /** The number of unknowns in each system. */
  size: number;
  /** The first column of each matrix. */
  firstColumns: C;
  /** Each row's first entry must be that of its column. */
  firstRows?: R;
  /** Stands in for `firstRows`. Real data defaults to `'symmetric'`; complex data must name one. */
  symmetry?: Symmetry;
  /** The right sides. */
  rhs: B;
}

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

const KEYS = ['size', 'firstColumns', 'firstRows', 'symmetry', 'rhs'];
/** Up to this size substitution costs no more than the method that would run otherwise. */
const MAX_SUBSTITUTED_SIZE = 4096;
const SYNC_OPTIONS = [...FACTOR_KEYS.sync, 'out', 'accuracy'];
const ASYNC_OPTIONS = [...FACTOR_KEYS.async, 'out', 'accuracy'];

interface Call {
  readonly values: Parameters<Routines['solveToeplitzBatch']>;
  finish(failures: number): BatchSolution;
}

function prepare(batch: unknown, options: Record<string, unknown>, sync: boolean): Call {
  const { size: givenSize, firstColumns, firstRows, symmetry, rhs } = readFields(batch, 'the batch', KEYS);
  const size = readInteger(givenSize, 'size', 1);
  if (firstRows !== undefined && symmetry !== undefined) {
    fail('ERR_INVALID_ARGUMENT', 'a batch takes firstRows or symmetry, but was given both');
  }
  const columns = readMembers(firstColumns, 'firstColumns', sync);
  const length = lengthOf(columns);
  const backwardError = newDoubles(countMembers(columns, 'firstColumns', size));
  const rows = firstRows === undefined ? undefined : readMembers(firstRows, 'firstRows', sync, length);
  const signs = SIGNS[rows ? 'symmetric' : readSymmetry(symmetry, isComplex(columns))];
  const sides = readMembers(rhs, 'rhs', sync, length);
  const complex = isComplex(columns) || isComplex(sides) || (rows !== undefined && isComplex(rows));

  const out = options.out === undefined ? undefined : readOutput(options.out, 'out', length, complex);
  if (out) requireDisjoint([firstColumns, firstRows, rhs].flatMap(memoryOf), [out]);
  const x = (sync && out) || newVector(length, complex);

  const shape = { size, complex, lower: size - 1, upper: size - 1 };
  // Substitution passes at once unless the member is triangular.
  const rungsOf = (request: Request) => [
    ...(size <= MAX_SUBSTITUTED_SIZE ? [SUBSTITUTION] : []),
    ...toeplitzLadder(shape, request),
  ];
  const planner = { rows: size, methods: () => TOEPLITZ_METHODS, ladder: rungsOf };
  const plan = planFor(planner, 'solve', 1, options);
  const full = plan.settings.full;
  const bounds = newDoubles(full ? backwardError.length : 0).fill(Infinity);
  const { method = 'auto' } = options;
  const inLanes = !full && (method === 'auto' || method === 'levinson');
  return {
    values: [complex, ...nativeLadder(plan), inLanes, size, backwardError, bounds, x, sides, columns, rows, ...signs],
    finish(failures) {
      if (out && !sync) copyInto(readOutput(out, 'out', length, complex), x);
      const result = { x: out ?? x, backwardError, failures: takeFailures(backwardError, failures, Infinity) };
      return full ? { ...result, forwardErrorBound: bounds } : result;
    },
  };
}

/**
 * Solves many Toeplitz systems in one call: one system in each vector lane, and groups of them across threads. Each
 * member is certified as by `solve`. One that fails is listed in `failures`, and the others are still solved.
 *
 * @example
 * ```js
 * import { solveToeplitzBatch } from 'structsolve';
 *
 * const { x, failures } = solveToeplitzBatch({ size: 2, firstColumns: [2, 1, 1, 1], rhs: [3, 3, 1, 0] });
 * console.log(x, failures); // [1, 1, NaN, NaN], [{ index: 1, code: 'ERR_SINGULAR' }]
 * ```
 */
export function solveToeplitzBatch<
  C extends VectorInput,
  B extends VectorInput,
  R extends VectorInput = never,
  N extends string = string,
>(
  batch: ToeplitzBatch<C, R, B>,
  options?: BatchOptions<Vector<Join<FieldOf<C>, Join<FieldOf<R>, FieldOf<B>>>>, N>,
): BatchSolution<Join<FieldOf<C>, Join<FieldOf<R>, FieldOf<B>>>>;
export function solveToeplitzBatch(batch: unknown, options?: unknown): BatchSolution {
  const { values, finish } = prepare(batch, readOptions(options, SYNC_OPTIONS), true);
  return finish(...run('solveToeplitzBatch', ...values));
}

/**
 * {@link solveToeplitzBatch} off the event loop. It copies the batch before it returns.
 *
 * @example
 * ```js
 * import { solveToeplitzBatchAsync } from 'structsolve';
 *
 * const batch = { size: 2, firstColumns: [2, 1, 4, 1], rhs: [3, 3, 5, 5] };
 * const { x } = await solveToeplitzBatchAsync(batch, { signal: AbortSignal.timeout(60_000) });
 * ```
 */
export function solveToeplitzBatchAsync<
  C extends VectorInput,
  B extends VectorInput,
  R extends VectorInput = never,
  N extends string = string,
>(
  batch: ToeplitzBatch<C, R, B>,
  options?: BatchOptions<Vector<Join<FieldOf<C>, Join<FieldOf<R>, FieldOf<B>>>>, N> & AsyncOptions,
): Promise<BatchSolution<Join<FieldOf<C>, Join<FieldOf<R>, FieldOf<B>>>>>;
export async function solveToeplitzBatchAsync(batch: unknown, options?: unknown): Promise<BatchSolution> {
  const fields = readOptions(options, ASYNC_OPTIONS);
  const { values, finish } = prepare(batch, fields, false);
  return finish(...(await runAsync(readAsyncOptions(fields), 'solveToeplitzBatch', ...values)));
}
