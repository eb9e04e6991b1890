// Autocovariances and the autoregressions that they determine.
import { type BatchFailure, countMembers, readMembers, takeFailures } from '../batch/members';
import { run } from '../core/run';
import { call, inBackground, now, type Work } from '../core/work';
import { fail } from '../errors';
import { readBoolean, readFields, readInteger, readOptions } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { Field, FieldOf, Vector, VectorInput } from '../types';
import { isComplex, lengthOf, mapParts, newDoubles, newVector } from '../vectors';

/** The model `x[t] = Σ coefficients[k]·x[t-1-k] + noise`. */
export interface Autoregression<F extends Field = Field> {
  /** The weights of the past values, from the latest. */
  coefficients: Vector<F>;
  /** The partial autocorrelations: entry k is the last coefficient of the model of order k + 1. */
  reflection: Vector<F>;
  /** The variance of the noise. */
  variance: number;
}

/** One model for each member of a batch, end to end. Every entry of a member that failed is NaN. */
export interface AutoregressionBatch<F extends Field = Field> {
  /** `order` weights for each member. */
  coefficients: Vector<F>;
  /** `order` partial autocorrelations for each member. */
  reflection: Vector<F>;
  /** The variance of each member's noise. */
  variance: Float64Array;
  /** In rising order of index. */
  failures: BatchFailure[];
}

const ORDER_KEYS = ['order'];
const AUTOCOVARIANCE_KEYS = ['maxLag', 'removeMean'];
const BATCH_KEYS = ['size', 'autocovariances'];

function readNonempty(value: unknown, name: string): Vector {
  const vector = readVector(value, name);
  return lengthOf(vector) > 0 ? vector : fail('ERR_SHAPE', `${name} must have at least one entry, but is empty`);
}

/** A lag that `length` entries reach; by default the last. */
function readLag(value: unknown, name: string, length: number): number {
  return value === undefined ? length - 1 : readInteger(value, name, 0, length - 1);
}

function autoregression(routine: 'levinson' | 'yuleWalker', data: Vector, order: number): Autoregression {
  const complex = isComplex(data);
  const [coefficients, reflection] = [newVector(order, complex), newVector(order, complex)];
  return { coefficients, reflection, variance: run(routine, complex, coefficients, reflection, data)[0] };
}

/**
 * The autoregression with these autocovariances, by the Levinson–Durbin recursion. `order` defaults to the last lag.
 * Throws `ERR_NOT_POSITIVE_DEFINITE`, naming the order, when no process has them.
 *
 * @example
 * ```js
 * import { levinson } from 'structsolve/signal';
 *
 * const { coefficients, variance } = levinson([1, 0.5, 0.25]); // [0.5, 0] and 0.75
 * ```
 */
export function levinson<V extends VectorInput>(
  autocovariance: V,
  options?: { order?: number },
): Autoregression<FieldOf<V>>;
export function levinson(given: unknown, options?: unknown): Autoregression {
  const lags = readNonempty(given, 'autocovariance');
  const order = readLag(readOptions(options, ORDER_KEYS).order, 'order', lengthOf(lags));
  const used = mapParts(lags, (part) => part.subarray(0, order + 1));
  return autoregression('levinson', used, order);
}

/**
 * Fits an autoregression to a series by the Yule–Walker equations. It removes the mean, and divides the
 * autocovariances by the length of the series. A constant series throws `ERR_NOT_POSITIVE_DEFINITE`.
 *
 * @example
 * ```js
 * import { yuleWalker } from 'structsolve/signal';
 *
 * const { coefficients, reflection, variance } = yuleWalker([1, 3, 2, 5, 4, 6, 5, 8], { order: 2 });
 * ```
 */
export function yuleWalker<V extends VectorInput>(series: V, options: { order: number }): Autoregression<FieldOf<V>>;
export function yuleWalker(given: unknown, options: unknown): Autoregression {
  const series = readNonempty(given, 'series');
  const order = readInteger(readFields(options, 'options', ORDER_KEYS).order, 'order', 0, lengthOf(series) - 1);
  return autoregression('yuleWalker', series, order);
}

/**
 * The sample autocovariances `Σ x[t+k]·conj(x[t]) / n` at lags 0 to `maxLag`, by default all n of them. The mean is
 * removed first unless `removeMean` is false.
 *
 * @example
 * ```js
 * import { autocovariance } from 'structsolve/signal';
 *
 * autocovariance([1, 2, 3, 4], { maxLag: 1 }); // [1.25, 0.3125]
 * ```
 */
export function autocovariance<V extends VectorInput>(
  series: V,
  options?: { maxLag?: number; removeMean?: boolean },
): Vector<FieldOf<V>>;
export function autocovariance(given: unknown, options?: unknown): Vector {
  const series = readNonempty(given, 'series');
  const { maxLag, removeMean } = readOptions(options, AUTOCOVARIANCE_KEYS);
  const lags = newVector(readLag(maxLag, 'maxLag', lengthOf(series)) + 1, isComplex(series));
  run('autocovariance', isComplex(series), series, readBoolean(removeMean, 'removeMean', true), lags);
  return lags;
}

/**
 * {@link levinson} for many autocovariances of `size` lags each, laid end to end: one in each vector lane, and groups
 * of them across threads. A member that fails, such as a frame of silence, is listed in `failures`.
 *
 * @example
 * ```js
 * import { levinsonBatch } from 'structsolve/signal';
 *
 * const { coefficients, failures } = levinsonBatch({ size: 2, autocovariances: [1, 0.5, 0, 0, 4, -1] });
 * console.log(coefficients, failures); // [0.5, NaN, -0.25], [{ index: 1, code: 'ERR_NOT_POSITIVE_DEFINITE' }]
 * ```
 */
export function levinsonBatch<V extends VectorInput>(
  batch: { size: number; autocovariances: V },
  options?: { order?: number },
): AutoregressionBatch<FieldOf<V>>;
export function levinsonBatch(batch: unknown, options?: unknown): AutoregressionBatch {
  return now(levinsonBatchWork(batch, options, true));
}

/**
 * {@link levinsonBatch} off the event loop.
 *
 * @example
 * ```js
 * import { levinsonBatchAsync } from 'structsolve/signal';
 *
 * const { coefficients, failures } = await levinsonBatchAsync({ size: 2, autocovariances: [1, 0.5, 0, 0, 4, -1] });
 * console.log(coefficients, failures); // [0.5, NaN, -0.25], [{ index: 1, code: 'ERR_NOT_POSITIVE_DEFINITE' }]
 * ```
 */
export function levinsonBatchAsync<V extends VectorInput>(
  batch: { size: number; autocovariances: V },
  options?: { order?: number } & AsyncOptions,
): Promise<AutoregressionBatch<FieldOf<V>>>;
export function levinsonBatchAsync(batch: unknown, options?: unknown): Promise<AutoregressionBatch> {
  return inBackground(options, (own) => levinsonBatchWork(batch, own, false));
}

function* levinsonBatchWork(batch: unknown, options: unknown, borrows: boolean): Work<AutoregressionBatch> {
  const fields = readFields(batch, 'the batch', BATCH_KEYS);
  const size = readInteger(fields.size, 'size', 1);
  const order = readLag(readOptions(options, ORDER_KEYS).order, 'order', size);
  const lags = readMembers(fields.autocovariances, 'autocovariances', borrows);
  const [count, complex] = [countMembers(lags, 'autocovariances', size), isComplex(lags)];
  const [coefficients, reflection] = [newVector(count * order, complex), newVector(count * order, complex)];
  const variance = newDoubles(count);
  const [failures] = yield* call('levinsonBatch', complex, size, order, variance, coefficients, reflection, lags);
  return { coefficients, reflection, variance, failures: takeFailures(variance, failures, Number.NaN) };
}
