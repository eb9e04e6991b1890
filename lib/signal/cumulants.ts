// Statistics of order 3 and 4, which vanish for Gaussian processes and so show phase and nonlinearity.

import { requireMemory } from '../core/settings';
import { call, inBackground, now, type Work } from '../core/work';
import { readFields, readInteger, readNumber } from '../input/scalars';
import { readRealVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { RealInput } from '../types';
import { newDoubles } from '../vectors';
import { nonempty } from './series';

/** The options of {@link cumulants} and {@link armaCumulants}. */
export interface CumulantOptions {
  /** The number of factors in each product. The result has `order - 1` axes. */
  order: 3 | 4;
  /** The last lag along each axis. */
  maxLag: number;
}

/** The model `x[t] = Σ ar[k]·x[t-1-k] + e[t] + Σ ma[k]·e[t-1-k]`, with independent noise e. */
export interface ArmaCumulantsSpec {
  /** The autoregressive coefficients, which must be stationary. */
  ar?: RealInput;
  /** The moving-average coefficients. */
  ma?: RealInput;
  /** The noise's cumulant of the order that is asked for. */
  cumulant: number;
}

const KEYS = ['order', 'maxLag'];

function tensorFor(fields: Record<string, unknown>, lastLag?: number): [order: number, side: number, Float64Array] {
  const order = readInteger(fields.order, 'order', 3, 4);
  const side = readInteger(fields.maxLag, 'maxLag', 0, lastLag) + 1;
  requireMemory(`the cumulants up to maxLag = ${side - 1}`, 2 * side ** (order - 1), false);
  return [order, side, newDoubles(side ** (order - 1))];
}

function* ofSeries(given: unknown, fields: Record<string, unknown>): Work<Float64Array> {
  const series = nonempty(readRealVector(given, 'series'), 'series');
  const tensor = tensorFor(fields, series.length - 1);
  yield* call('cumulants', ...tensor, series);
  return tensor[2];
}

function* ofModel(model: unknown, fields: Record<string, unknown>): Work<Float64Array> {
  const { ar = [], ma = [], cumulant } = readFields(model, 'the model', ['ar', 'ma', 'cumulant']);
  const parameters = [readRealVector(ar, 'ar'), readRealVector(ma, 'ma'), readNumber(cumulant, 'cumulant')] as const;
  const tensor = tensorFor(fields);
  yield* call('armaCumulants', ...tensor, ...parameters);
  return tensor[2];
}

/**
 * The sample cumulants of a real series at lags 0 to `maxLag`, flat and row-major. With the mean removed, entry (i, j)
 * of order 3 is `Σ x[t]·x[t+i]·x[t+j] / n`. Order 4 has one more factor, less the three products of autocovariances.
 *
 * @example
 * ```js
 * import { cumulants } from 'structsolve/signal';
 *
 * const [skew] = cumulants([0, 0, 0, 4], { order: 3, maxLag: 1 }); // 6, the third central moment
 * ```
 */
export function cumulants(series: RealInput, options: CumulantOptions): Float64Array {
  return now(ofSeries(series, readFields(options, 'options', KEYS)));
}

/**
 * {@link cumulants} off the event loop.
 *
 * @example
 * ```js
 * import { cumulantsAsync } from 'structsolve/signal';
 *
 * const fourth = await cumulantsAsync([0, 1, 0, 4, 2], { order: 4, maxLag: 2 });
 * ```
 */
export function cumulantsAsync(series: RealInput, options: CumulantOptions & AsyncOptions): Promise<Float64Array> {
  return inBackground(options, (own) => ofSeries(series, readFields(own, 'options', KEYS)));
}

/**
 * The exact cumulants of an ARMA process, laid out as those of {@link cumulants}.
 *
 * @example
 * ```js
 * import { armaCumulants } from 'structsolve/signal';
 *
 * armaCumulants({ ma: [0.5], cumulant: 8 }, { order: 3, maxLag: 1 }); // 9, 4, 4, 2
 * ```
 */
export function armaCumulants(model: ArmaCumulantsSpec, options: CumulantOptions): Float64Array {
  return now(ofModel(model, readFields(options, 'options', KEYS)));
}

/**
 * {@link armaCumulants} off the event loop.
 *
 * @example
 * ```js
 * import { armaCumulantsAsync } from 'structsolve/signal';
 *
 * const fourth = await armaCumulantsAsync({ ar: [0.9], cumulant: 1 }, { order: 4, maxLag: 10 });
 * ```
 */
export function armaCumulantsAsync(
  model: ArmaCumulantsSpec,
  options: CumulantOptions & AsyncOptions,
): Promise<Float64Array> {
  return inBackground(options, (own) => ofModel(model, readFields(own, 'options', KEYS)));
}
