// Exact draws: on a torus where one is definite, and otherwise by a Cholesky factor.
import { addon } from '../core/addon';
import { readMaxMemory, requireMemory } from '../core/settings';
import { call, inBackground, limitedTo, now, type Work } from '../core/work';
import { reject, StructSolveError } from '../errors';
import { readLimits } from '../factors/limits';
import { readNumber, readOptions } from '../input/scalars';
import type { StructuredMatrix } from '../matrix';
import type { AsyncOptions } from '../options';
import { newDoubles } from '../vectors';
import { gridOf, nativeCovariance, readCovariance } from './covariance';

/** The options of {@link sample}. */
export interface SampleOptions {
  /**
   * A source of independent standard normal numbers, such as d3-random's `randomNormal()`. The number of calls depends
   * only on K and `maxMemory`. By default they are made from `Math.random`.
   */
  normal?: () => number;
  /** The most bytes that the work may take. The default is half of the machine's memory. */
  maxMemory?: number;
}

/** Marsaglia's polar method, which gives two at a time. */
function randomNormals(count: number): Float64Array {
  const values = newDoubles(count + 1);
  for (let k = 0; k < count; ) {
    const x = 2 * Math.random() - 1;
    const y = 2 * Math.random() - 1;
    const square = x * x + y * y;
    if (square >= 1 || square === 0) continue;
    const factor = Math.sqrt((-2 * Math.log(square)) / square);
    values[k++] = x * factor;
    values[k++] = y * factor;
  }
  return values.subarray(0, count);
}

function normalsFrom(normal: (() => unknown) | undefined, count: number): Float64Array {
  if (!normal) return randomNormals(count);
  const values = newDoubles(count);
  for (let k = 0; k < count; k++) values[k] = readNumber(normal(), 'the result of normal');
  return values;
}

/** By the factor that `cholesky` gives. False when the structure has none, or K is too near to singular for it. */
function* drawByVerb(
  K: StructuredMatrix,
  maxMemory: number,
  normals: Float64Array,
  field: Float64Array,
): Work<boolean> {
  try {
    const [factor] = yield* call('cholesky', ...readLimits(false, { maxMemory }), false, ...K.keyed());
    try {
      yield* call('applyFactor', false, factor, false, normals, field);
      return true;
    } finally {
      addon().dispose(factor);
    }
  } catch (error) {
    if (error instanceof StructSolveError) return false;
    throw error;
  }
}

function* sampleWork(matrix: unknown, options: unknown): Work<Float64Array> {
  const K = readCovariance(matrix, 'K');
  const { normal: given, maxMemory: limit } = readOptions(options, ['normal', 'maxMemory']);
  if (given !== undefined && typeof given !== 'function') reject('normal', 'a function that gives a number', given);
  const [normal, maxMemory] = [given as SampleOptions['normal'], readMaxMemory(limit)];
  requireMemory('the draw and its normal numbers', 3 * K.rows, false, maxMemory);
  const [covariance, field] = [nativeCovariance(K), newDoubles(K.rows)];
  if (K.rows === 0) return field;
  const embedding = yield* call('embedCovariance', covariance, maxMemory, gridOf(K));
  if (embedding) {
    const [count, torus] = embedding;
    try {
      yield* call('drawOnTorus', torus, normalsFrom(normal, count), field);
      return field;
    } finally {
      addon().dispose(torus);
    }
  }
  const normals = normalsFrom(normal, K.rows);
  const { blocks, shiftLike } = K.traits();
  const hasVerb = blocks !== undefined || shiftLike === true;
  const draw = (cheap: boolean) =>
    limitedTo(maxMemory, call('drawByCholesky', covariance, maxMemory, cheap, normals, field));
  const [drawn] = yield* draw(hasVerb);
  if (drawn || (yield* drawByVerb(K, maxMemory, normals, field))) return field;
  yield* draw(false);
  return field;
}

/**
 * One draw of a Gaussian vector with mean 0 and covariance K, which may be singular.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 * import { sample } from 'structsolve/gaussian';
 *
 * const series = sample(toeplitz({ column: Array.from({ length: 1000 }, (_, lag) => 1 / (1 + lag)) }));
 * ```
 */
export function sample(K: StructuredMatrix, options?: SampleOptions): Float64Array {
  return now(sampleWork(K, options));
}

/**
 * {@link sample} off the event loop, except for the calls of `normal`.
 *
 * @example
 * ```js
 * import { armaCovariance } from 'structsolve';
 * import { sampleAsync } from 'structsolve/gaussian';
 *
 * const series = await sampleAsync(armaCovariance({ size: 1000, ar: [0.9] }));
 * ```
 */
export function sampleAsync(K: StructuredMatrix, options?: SampleOptions & AsyncOptions): Promise<Float64Array> {
  return inBackground(options, (own) => sampleWork(K, own));
}
