import type { NativeDense } from '../../binding';
import { readTolerance } from '../core/settings';
import { call, inBackground, now, type Work } from '../core/work';
import { readFields, readInteger, readOptions, readPositive, requireWithinLimit } from '../input/scalars';
import { readRealVector, readVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { Field, FieldOf, Join, RealInput, Untyped, VectorInput } from '../types';
import { isComplex, lengthOf, newDoubles } from '../vectors';
import {
  type Domain,
  INTERPOLATION_TOLERANCE,
  type InterpolationOptions,
  RationalFunction,
  withinMemoryLimit,
} from './rational_function';
import { type FieldOfRows, type RowsInput, readDomain, readRows } from './rows';

/** The argument of {@link nevanlinnaPick}: `directions[k]·F(nodes[k]) = values[k]`. */
export interface PickProblem<
  N extends VectorInput = VectorInput,
  V extends RowsInput = RowsInput,
  U extends RowsInput = RowsInput,
> {
  /** Points inside the domain. One may repeat, with another direction. */
  nodes: N;
  /** A number or a row for each condition. */
  values: V;
  /** A row for each condition; by default F has one row, and `values` are its own. */
  directions?: U;
  /** How many conditions each node has; by default 1. Its rows are then successive Taylor coefficients. */
  multiplicities?: RealInput;
  /** `'disk'` by default. */
  domain?: Domain;
}

/** Options of the problems that bound a norm. */
export interface BoundOptions extends InterpolationOptions {
  /** The bound on the 2-norm of the values: 1 by default. */
  bound?: number;
}

/** The Taylor coefficients of the constant 1 at each node. */
function unitDirections(multiplicities: Float64Array, count: number): NativeDense {
  const data = newDoubles(count);
  let row = 0;
  for (const multiplicity of multiplicities) {
    data[row] = 1;
    row += multiplicity;
  }
  return [count, 1, data];
}

/**
 * A function that is analytic and within the bound in the domain, and takes the given values. O(n²).
 * When there is none it throws `ERR_NOT_POSITIVE_DEFINITE`, with the inertia of the Pick matrix.
 *
 * @example
 * ```js
 * import { nevanlinnaPick } from 'structsolve/interpolation';
 *
 * const F = nevanlinnaPick({ nodes: [1, 2], values: [0.1, 0.3], domain: 'half-plane' }, { bound: 0.9 });
 * console.log(F.evaluate([1, 1.5, 2]));
 * ```
 */
export function nevanlinnaPick<
  N extends VectorInput = Untyped,
  V extends RowsInput = Untyped,
  U extends RowsInput = never,
>(
  problem: PickProblem<N, V, U>,
  options?: BoundOptions,
): RationalFunction<Join<FieldOf<N>, Join<FieldOfRows<V>, FieldOfRows<U>>>> {
  return now(nevanlinnaPickWork(problem, options));
}

/**
 * {@link nevanlinnaPick} off the event loop.
 *
 * @example
 * ```js
 * import { nevanlinnaPickAsync } from 'structsolve/interpolation';
 *
 * const F = await nevanlinnaPickAsync({ nodes: [1, 2], values: [0.1, 0.3], domain: 'half-plane' }, { bound: 0.9 });
 * console.log(F.evaluate([1, 1.5, 2]));
 * ```
 */
export function nevanlinnaPickAsync<
  N extends VectorInput = Untyped,
  V extends RowsInput = Untyped,
  U extends RowsInput = never,
>(
  problem: PickProblem<N, V, U>,
  options?: BoundOptions & AsyncOptions,
): Promise<RationalFunction<Join<FieldOf<N>, Join<FieldOfRows<V>, FieldOfRows<U>>>>> {
  return inBackground(options, (own) => nevanlinnaPickWork(problem, own));
}

function* nevanlinnaPickWork<F extends Field>(problem: unknown, options: unknown): Work<RationalFunction<F>> {
  const fields = readFields(problem, 'the argument of nevanlinnaPick', [
    'nodes',
    'values',
    'directions',
    'multiplicities',
    'domain',
  ]);
  const { bound = 1, tolerance = INTERPOLATION_TOLERANCE } = readOptions(options, ['bound', 'tolerance']);
  const domain = readDomain(fields.domain);
  const nodes = readVector(fields.nodes, 'nodes');
  const multiplicities =
    fields.multiplicities === undefined
      ? newDoubles(lengthOf(nodes)).fill(1)
      : readRealVector(fields.multiplicities, 'multiplicities', lengthOf(nodes));
  const count = multiplicities.reduce((sum, value, k) => sum + readInteger(value, `multiplicities[${k}]`, 1), 0);
  requireWithinLimit(count, 'the number of conditions');
  const values = readRows(fields.values, 'values', count);
  const directions =
    fields.directions === undefined
      ? unitDirections(multiplicities, count)
      : readRows(fields.directions, 'directions', count);
  const limits = [readPositive(bound, 'bound'), readTolerance(tolerance)] as const;
  const result = yield* withinMemoryLimit(
    call('nevanlinnaPick', ...limits, domain === 'disk', nodes, multiplicities, directions, values),
  );
  return new RationalFunction(result, domain, [nodes, values[2], directions[2]].some(isComplex));
}

/**
 * A function that is analytic and within the bound in the unit disk, and whose Taylor series begins with the given
 * coefficients. It is {@link nevanlinnaPick} with every node at 0.
 *
 * @example
 * ```js
 * import { caratheodoryFejer } from 'structsolve/interpolation';
 *
 * const { A, B, C, D } = caratheodoryFejer([0.5, 0.3, -0.2]).stateSpace(); // D = 0.5, C·B = 0.3, C·A·B = -0.2
 * ```
 */
export function caratheodoryFejer<C extends VectorInput = Untyped>(
  coefficients: C,
  options?: BoundOptions,
): RationalFunction<FieldOf<C>>;
export function caratheodoryFejer(coefficients: unknown, options?: BoundOptions): RationalFunction {
  return now(caratheodoryFejerWork(coefficients, options));
}

/**
 * {@link caratheodoryFejer} off the event loop.
 *
 * @example
 * ```js
 * import { caratheodoryFejerAsync } from 'structsolve/interpolation';
 *
 * const { A, B, C, D } = (await caratheodoryFejerAsync([0.5, 0.3, -0.2])).stateSpace();
 * ```
 */
export function caratheodoryFejerAsync<C extends VectorInput = Untyped>(
  coefficients: C,
  options?: BoundOptions & AsyncOptions,
): Promise<RationalFunction<FieldOf<C>>>;
export function caratheodoryFejerAsync(coefficients: unknown, options?: BoundOptions): Promise<RationalFunction> {
  return inBackground(options, (own) => caratheodoryFejerWork(coefficients, own));
}

function* caratheodoryFejerWork(coefficients: unknown, options?: BoundOptions): Work<RationalFunction> {
  const series = readVector(coefficients, 'coefficients');
  const [count, , values] = readRows(series, 'coefficients', lengthOf(series));
  return yield* nevanlinnaPickWork({ nodes: [0], multiplicities: [count], values }, options);
}
