// Autocovariances and the autoregressions that they determine.

import { type BatchFailure, countMembers, readMembers, takeFailures } from '../batch/members';
import { requireMemory } from '../core/settings';
import { call, inBackground, now, type Work } from '../core/work';
import { readBoolean, readFields, readInteger, readOptions } from '../input/scalars';
import { readRealVector, readVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { Field, FieldOf, RealInput, Untyped, Vector, VectorInput } from '../types';
import { isComplex, lengthOf, mapParts, newDoubles, newVector } from '../vectors';
import { nonempty } from './series';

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

/** The options of {@link yuleWalker} and {@link burg}. */
export interface AutoregressionOptions {
  /** The number of coefficients, less than the length of the series. */
  order: number;
  /** Whether to subtract the mean first. The default is true. */
  removeMean?: boolean;
}

/** The options of {@link lpcBatch}. */
export interface LpcOptions {
  /** The samples in a frame. */
  frameLength: number;
  /** The samples from the start of one frame to that of the next. */
  hop: number;
  /** The number of coefficients, less than `frameLength`. */
  order: number;
  /** `frameLength` weights by which each frame is multiplied. */
  window?: RealInput;
}

const ORDER_KEYS = ['order'];
const FIT_KEYS = ['order', 'removeMean'];
const LPC_KEYS = ['frameLength', 'hop', 'order', 'window'];
const AUTOCOVARIANCE_KEYS = ['maxLag', 'removeMean'];
const BATCH_KEYS = ['size', 'autocovariances'];

const readNonempty = (value: unknown, name: string): Vector => nonempty(readVector(value, name), name);

/** A lag that `length` entries reach; by default the last. */
function readLag(value: unknown, name: string, length: number): number {
  return value === undefined ? length - 1 : readInteger(value, name, 0, length - 1);
}

function* fitSeries(
  method: 'yuleWalker' | 'burg',
  given: unknown,
  fields: Record<string, unknown>,
): Work<Autoregression> {
  const series = readNonempty(given, 'series');
  const [order, complex] = [readInteger(fields.order, 'order', 0, lengthOf(series) - 1), isComplex(series)];
  const removeMean = readBoolean(fields.removeMean, 'removeMean', true);
  const [coefficients, reflection] = [newVector(order, complex), newVector(order, complex)];
  const [variance] = yield* call(method, complex, coefficients, reflection, series, removeMean);
  return { coefficients, reflection, variance };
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
export function levinson<V extends VectorInput = Untyped>(
  autocovariance: V,
  options?: { order?: number },
): Autoregression<FieldOf<V>>;
export function levinson(given: unknown, options?: unknown): Autoregression {
  return now(levinsonWork(given, options));
}

/**
 * {@link levinson} off the event loop.
 *
 * @example
 * ```js
 * import { levinsonAsync } from 'structsolve/signal';
 *
 * const { coefficients, variance } = await levinsonAsync([1, 0.5, 0.25]);
 * ```
 */
export function levinsonAsync<V extends VectorInput = Untyped>(
  autocovariance: V,
  options?: { order?: number } & AsyncOptions,
): Promise<Autoregression<FieldOf<V>>>;
export function levinsonAsync(given: unknown, options?: unknown): Promise<Autoregression> {
  return inBackground(options, (own) => levinsonWork(given, own));
}

function* levinsonWork(given: unknown, options: unknown): Work<Autoregression> {
  const lags = readNonempty(given, 'autocovariance');
  const order = readLag(readOptions(options, ORDER_KEYS).order, 'order', lengthOf(lags));
  const used = mapParts(lags, (part) => part.subarray(0, order + 1));
  const complex = isComplex(lags);
  const [coefficients, reflection] = [newVector(order, complex), newVector(order, complex)];
  const [variance] = yield* call('levinson', complex, coefficients, reflection, used);
  return { coefficients, reflection, variance };
}

/**
 * Fits an autoregression to a series by the Yule–Walker equations. It divides the autocovariances by the length of
 * the series. A constant series throws `ERR_NOT_POSITIVE_DEFINITE`.
 *
 * @example
 * ```js
 * import { yuleWalker } from 'structsolve/signal';
 *
 * const { coefficients, reflection, variance } = yuleWalker([1, 3, 2, 5, 4, 6, 5, 8], { order: 2 });
 * ```
 */
export function yuleWalker<V extends VectorInput = Untyped>(
  series: V,
  options: AutoregressionOptions,
): Autoregression<FieldOf<V>>;
export function yuleWalker(series: unknown, options: unknown): Autoregression {
  return now(fitSeries('yuleWalker', series, readFields(options, 'options', FIT_KEYS)));
}

/**
 * {@link yuleWalker} off the event loop.
 *
 * @example
 * ```js
 * import { yuleWalkerAsync } from 'structsolve/signal';
 *
 * const { coefficients } = await yuleWalkerAsync([1, 3, 2, 5, 4, 6, 5, 8], { order: 2 });
 * ```
 */
export function yuleWalkerAsync<V extends VectorInput = Untyped>(
  series: V,
  options: AutoregressionOptions & AsyncOptions,
): Promise<Autoregression<FieldOf<V>>>;
export function yuleWalkerAsync(series: unknown, options: unknown): Promise<Autoregression> {
  return inBackground(options, (own) => fitSeries('yuleWalker', series, readFields(own, 'options', FIT_KEYS)));
}

/**
 * Fits an autoregression by Burg's method, which resolves sharp peaks in a short series better than {@link yuleWalker}.
 * The variance is that of the series times every 1 − |reflection|².
 *
 * @example
 * ```js
 * import { burg } from 'structsolve/signal';
 *
 * const { coefficients, reflection, variance } = burg([1, 3, 2, 5, 4, 6, 5, 8], { order: 2 });
 * ```
 */
export function burg<V extends VectorInput = Untyped>(
  series: V,
  options: AutoregressionOptions,
): Autoregression<FieldOf<V>>;
export function burg(series: unknown, options: unknown): Autoregression {
  return now(fitSeries('burg', series, readFields(options, 'options', FIT_KEYS)));
}

/**
 * {@link burg} off the event loop.
 *
 * @example
 * ```js
 * import { burgAsync } from 'structsolve/signal';
 *
 * const { coefficients } = await burgAsync([1, 3, 2, 5, 4, 6, 5, 8], { order: 2 });
 * ```
 */
export function burgAsync<V extends VectorInput = Untyped>(
  series: V,
  options: AutoregressionOptions & AsyncOptions,
): Promise<Autoregression<FieldOf<V>>>;
export function burgAsync(series: unknown, options: unknown): Promise<Autoregression> {
  return inBackground(options, (own) => fitSeries('burg', series, readFields(own, 'options', FIT_KEYS)));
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
export function autocovariance<V extends VectorInput = Untyped>(
  series: V,
  options?: { maxLag?: number; removeMean?: boolean },
): Vector<FieldOf<V>>;
export function autocovariance(given: unknown, options?: unknown): Vector {
  return now(autocovarianceWork(given, options));
}

/**
 * {@link autocovariance} off the event loop.
 *
 * @example
 * ```js
 * import { autocovarianceAsync } from 'structsolve/signal';
 *
 * await autocovarianceAsync([1, 2, 3, 4], { maxLag: 1 }); // [1.25, 0.3125]
 * ```
 */
export function autocovarianceAsync<V extends VectorInput = Untyped>(
  series: V,
  options?: { maxLag?: number; removeMean?: boolean } & AsyncOptions,
): Promise<Vector<FieldOf<V>>>;
export function autocovarianceAsync(given: unknown, options?: unknown): Promise<Vector> {
  return inBackground(options, (own) => autocovarianceWork(given, own));
}

function* autocovarianceWork(given: unknown, options: unknown): Work<Vector> {
  const series = readNonempty(given, 'series');
  const { maxLag, removeMean } = readOptions(options, AUTOCOVARIANCE_KEYS);
  const lags = newVector(readLag(maxLag, 'maxLag', lengthOf(series)) + 1, isComplex(series));
  yield* call('autocovariance', isComplex(series), series, readBoolean(removeMean, 'removeMean', true), lags);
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
export function levinsonBatch<V extends VectorInput = Untyped>(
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
export function levinsonBatchAsync<V extends VectorInput = Untyped>(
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
  const [failures] = yield* call('levinsonBatch', complex, order, variance, coefficients, reflection, size, lags);
  return { coefficients, reflection, variance, failures: takeFailures(variance, failures, Number.NaN) };
}

function* fitFrames(given: unknown, borrow: boolean, fields: Record<string, unknown>): Work<AutoregressionBatch> {
  const [length, hop] = [readInteger(fields.frameLength, 'frameLength', 1), readInteger(fields.hop, 'hop', 1)];
  const order = readInteger(fields.order, 'order', 0, length - 1);
  const window = fields.window === undefined ? undefined : readRealVector(fields.window, 'window', length);
  const signal = readMembers(given, 'signal', borrow);
  const [count, complex] = [Math.max(0, Math.floor((lengthOf(signal) - length) / hop) + 1), isComplex(signal)];
  requireMemory(`the models of ${count} frames`, 3 * count * (order + 1), complex);
  const [coefficients, reflection] = [newVector(count * order, complex), newVector(count * order, complex)];
  const variance = newDoubles(count);
  const framing = [signal, length, hop, window] as const;
  const [failures] = yield* call('lpcBatch', complex, order, variance, coefficients, reflection, ...framing);
  return { coefficients, reflection, variance, failures: takeFailures(variance, failures, Number.NaN) };
}

/**
 * Linear predictive coding: {@link yuleWalker} on every whole frame of a signal, with no mean removed. A frame that
 * fails, such as one of silence, is listed in `failures`.
 *
 * @example
 * ```js
 * import { lpcBatch } from 'structsolve/signal';
 *
 * const signal = Float64Array.from({ length: 16_000 }, (_, t) => Math.sin(t * t * 1e-4));
 * const window = Array.from({ length: 400 }, (_, k) => 0.54 - 0.46 * Math.cos((2 * Math.PI * k) / 399));
 * const { coefficients, variance } = lpcBatch(signal, { frameLength: 400, hop: 160, order: 16, window });
 * ```
 */
export function lpcBatch<V extends VectorInput = Untyped>(
  signal: V,
  options: LpcOptions,
): AutoregressionBatch<FieldOf<V>>;
export function lpcBatch(signal: unknown, options: unknown): AutoregressionBatch {
  return now(fitFrames(signal, true, readFields(options, 'options', LPC_KEYS)));
}

/**
 * {@link lpcBatch} off the event loop. It copies the signal before it returns.
 *
 * @example
 * ```js
 * import { lpcBatchAsync } from 'structsolve/signal';
 *
 * const { coefficients } = await lpcBatchAsync([1, 3, 2, 5, 4, 6], { frameLength: 4, hop: 2, order: 1 });
 * ```
 */
export function lpcBatchAsync<V extends VectorInput = Untyped>(
  signal: V,
  options: LpcOptions & AsyncOptions,
): Promise<AutoregressionBatch<FieldOf<V>>>;
export function lpcBatchAsync(signal: unknown, options: unknown): Promise<AutoregressionBatch> {
  return inBackground(options, (own) => fitFrames(signal, false, readFields(own, 'options', LPC_KEYS)));
}
