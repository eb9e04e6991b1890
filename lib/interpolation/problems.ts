// The problems whose data are poles, zeros and directions.

import { readTolerance } from '../core/settings';
import { call, inBackground, now, type Work } from '../core/work';
import { fail } from '../errors';
import { readFields, readInteger, readOptions, readPositive } from '../input/scalars';
import { readRealVector, readVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { DenseInput, Field, FieldOf, Join, RealInput, Untyped, VectorInput } from '../types';
import { isComplex, lengthOf } from '../vectors';
import type { BoundOptions } from './pick';
import {
  type Domain,
  INTERPOLATION_TOLERANCE,
  type InterpolationOptions,
  RationalFunction,
  withinMemoryLimit,
} from './rational_function';
import { type FieldOfRows, type RowsInput, readDomain, readRows } from './rows';

/** The argument of {@link tangentialInterpolation}. */
export interface TangentialProblem<
  Z extends VectorInput = VectorInput,
  P extends VectorInput = VectorInput,
  L extends RowsInput = RowsInput,
  R extends RowsInput = RowsInput,
> {
  /** The zeros of W. */
  zeros: Z;
  /** Row k gives `left[k]·W(zeros[k]) = 0`. */
  left: L;
  /** As many poles as zeros, and none equal to one. */
  poles: P;
  /** Row k, as a column, gives `W(poles[k])⁻¹·right[k] = 0`. */
  right: R;
}

/** The argument of {@link nehari}. */
export interface NehariProblem<
  P extends VectorInput = VectorInput,
  L extends RowsInput = RowsInput,
  R extends RowsInput = RowsInput,
> {
  /** Distinct points of the open left half-plane. */
  poles: P;
  /** The residue at `poles[k]` is the column `left[k]` times the row `right[k]`. */
  left: L;
  /** See `left`. */
  right: R;
}

/** The options of {@link nehari}. */
export interface NehariOptions extends BoundOptions {
  /** How many other poles may lie in the left half-plane: 0 by default. More gives the Nehari–Takagi problem. */
  extraPoles?: number;
}

/** The argument of {@link boundaryInterpolation}. */
export interface BoundaryProblem {
  /** Distinct points of the unit circle, or for the half-plane of the imaginary axis. */
  nodes: VectorInput;
  /** A row φ for each node, with φ·J·φ* = 0. */
  directions: DenseInput;
  /** A real coupling number for each node. */
  couplings: RealInput;
  /** J has this many entries of 1 on its diagonal, and then entries of -1; by default half of each. */
  positive?: number;
  /** `'disk'` by default. */
  domain?: Domain;
}

/**
 * The square function W with W(∞) = I that has the given zeros and poles, in the given directions. O(n²).
 * When there is none it throws `ERR_SINGULAR`.
 *
 * @example
 * ```js
 * import { tangentialInterpolation } from 'structsolve/interpolation';
 *
 * const W = tangentialInterpolation({ zeros: [1, 2], left: [[1, 0], [1, 1]], poles: [-1, -2], right: [[1, 2], [0, 1]] });
 * console.log(W.at(1)); // its first row is zero
 * ```
 */
export function tangentialInterpolation<
  Z extends VectorInput = Untyped,
  P extends VectorInput = Untyped,
  L extends RowsInput = Untyped,
  R extends RowsInput = Untyped,
>(
  problem: TangentialProblem<Z, P, L, R>,
  options?: InterpolationOptions,
): RationalFunction<Join<Join<FieldOf<Z>, FieldOf<P>>, Join<FieldOfRows<L>, FieldOfRows<R>>>> {
  return now(tangentialInterpolationWork(problem, options));
}

/**
 * {@link tangentialInterpolation} off the event loop.
 *
 * @example
 * ```js
 * import { tangentialInterpolationAsync } from 'structsolve/interpolation';
 *
 * const W = await tangentialInterpolationAsync({ zeros: [1, 2], left: [[1, 0], [1, 1]], poles: [-1, -2], right: [[1, 2], [0, 1]] });
 * console.log(W.at(1)); // its first row is zero
 * ```
 */
export function tangentialInterpolationAsync<
  Z extends VectorInput = Untyped,
  P extends VectorInput = Untyped,
  L extends RowsInput = Untyped,
  R extends RowsInput = Untyped,
>(
  problem: TangentialProblem<Z, P, L, R>,
  options?: InterpolationOptions & AsyncOptions,
): Promise<RationalFunction<Join<Join<FieldOf<Z>, FieldOf<P>>, Join<FieldOfRows<L>, FieldOfRows<R>>>>> {
  return inBackground(options, (own) => tangentialInterpolationWork(problem, own));
}

function* tangentialInterpolationWork<F extends Field>(problem: unknown, options: unknown): Work<RationalFunction<F>> {
  const fields = readFields(problem, 'the argument of tangentialInterpolation', ['zeros', 'left', 'poles', 'right']);
  const { tolerance = INTERPOLATION_TOLERANCE } = readOptions(options, ['tolerance']);
  const zeros = readVector(fields.zeros, 'zeros');
  const poles = readVector(fields.poles, 'poles', lengthOf(zeros));
  const [left, right] = ['left', 'right'].map((name) => readRows(fields[name], name, lengthOf(zeros)));
  const result = yield* withinMemoryLimit(
    call('tangentialInterpolation', zeros, left, poles, right, readTolerance(tolerance)),
  );
  return new RationalFunction(result, 'half-plane', [zeros, poles, left[2], right[2]].some(isComplex));
}

/**
 * A function that is within the bound on the imaginary axis, and in the left half-plane has the given simple poles and
 * at most `extraPoles` others. The result's `extraPoles` is the number that it needed. O(n²).
 * When there is none it throws `ERR_NOT_POSITIVE_DEFINITE`, with the inertia of the coupling matrix.
 *
 * @example
 * ```js
 * import { nehari } from 'structsolve/interpolation';
 *
 * // 1.8/(z + 1) reaches 1.8 on the axis. F has the same pole and residue, and stays within 1.
 * const F = nehari({ poles: [-1], left: [1.8], right: [1] });
 * console.log(F.at(0), F.extraPoles);
 * ```
 */
export function nehari<P extends VectorInput = Untyped, L extends RowsInput = Untyped, R extends RowsInput = Untyped>(
  problem: NehariProblem<P, L, R>,
  options?: NehariOptions,
): RationalFunction<Join<FieldOf<P>, Join<FieldOfRows<L>, FieldOfRows<R>>>> & { readonly extraPoles: number };
export function nehari(problem: unknown, options?: unknown): RationalFunction & { extraPoles: number } {
  return now(nehariWork(problem, options));
}

/**
 * {@link nehari} off the event loop.
 *
 * @example
 * ```js
 * import { nehariAsync } from 'structsolve/interpolation';
 *
 * // 1.8/(z + 1) reaches 1.8 on the axis. F has the same pole and residue, and stays within 1.
 * const F = await nehariAsync({ poles: [-1], left: [1.8], right: [1] });
 * console.log(F.at(0), F.extraPoles);
 * ```
 */
export function nehariAsync<
  P extends VectorInput = Untyped,
  L extends RowsInput = Untyped,
  R extends RowsInput = Untyped,
>(
  problem: NehariProblem<P, L, R>,
  options?: NehariOptions & AsyncOptions,
): Promise<RationalFunction<Join<FieldOf<P>, Join<FieldOfRows<L>, FieldOfRows<R>>>> & { readonly extraPoles: number }>;
export function nehariAsync(problem: unknown, options?: unknown): Promise<RationalFunction & { extraPoles: number }> {
  return inBackground(options, (own) => nehariWork(problem, own));
}

function* nehariWork(problem: unknown, options?: unknown): Work<RationalFunction & { extraPoles: number }> {
  const fields = readFields(problem, 'the argument of nehari', ['poles', 'left', 'right']);
  const {
    bound = 1,
    extraPoles: allowed = 0,
    tolerance = INTERPOLATION_TOLERANCE,
  } = readOptions(options, ['bound', 'extraPoles', 'tolerance']);
  const poles = readVector(fields.poles, 'poles');
  const [left, right] = ['left', 'right'].map((name) => readRows(fields[name], name, lengthOf(poles)));
  const limits = [readPositive(bound, 'bound'), readInteger(allowed, 'extraPoles'), readTolerance(tolerance)] as const;
  const [extraPoles, ...result] = yield* withinMemoryLimit(call('nehari', poles, left, right, ...limits));
  const complex = [poles, left[2], right[2]].some(isComplex);
  return Object.assign(new RationalFunction(result, 'half-plane', complex), { extraPoles });
}

/**
 * The function Θ that is J-unitary on the boundary of the domain and has its poles and zeros at the nodes there, with
 * the given directions and coupling numbers. O(n²). When there is none it throws `ERR_SINGULAR`.
 *
 * @example
 * ```js
 * import { boundaryInterpolation } from 'structsolve/interpolation';
 *
 * const theta = boundaryInterpolation({ nodes: [1, -1], directions: [[1, 1], [1, -1]], couplings: [-2, -3] });
 * console.log(theta.at({ re: 0, im: 1 }));
 * ```
 */
export function boundaryInterpolation(
  problem: BoundaryProblem,
  options?: InterpolationOptions,
): RationalFunction<'complex'> {
  return now(boundaryInterpolationWork(problem, options));
}

/**
 * {@link boundaryInterpolation} off the event loop.
 *
 * @example
 * ```js
 * import { boundaryInterpolationAsync } from 'structsolve/interpolation';
 *
 * const theta = await boundaryInterpolationAsync({ nodes: [1, -1], directions: [[1, 1], [1, -1]], couplings: [-2, -3] });
 * console.log(theta.at({ re: 0, im: 1 }));
 * ```
 */
export function boundaryInterpolationAsync(
  problem: BoundaryProblem,
  options?: InterpolationOptions & AsyncOptions,
): Promise<RationalFunction<'complex'>> {
  return inBackground(options, (own) => boundaryInterpolationWork(problem, own));
}

function* boundaryInterpolationWork(problem: unknown, options: unknown): Work<RationalFunction<'complex'>> {
  const fields = readFields(problem, 'the argument of boundaryInterpolation', [
    'nodes',
    'directions',
    'couplings',
    'positive',
    'domain',
  ]);
  const { tolerance = INTERPOLATION_TOLERANCE } = readOptions(options, ['tolerance']);
  const domain = readDomain(fields.domain);
  const nodes = readVector(fields.nodes, 'nodes');
  const directions = readRows(fields.directions, 'directions', lengthOf(nodes));
  const size = directions[1];
  if (size < 2) fail('ERR_SHAPE', `directions must have at least 2 columns, but has ${size}`);
  const couplings = readRealVector(fields.couplings, 'couplings', lengthOf(nodes));
  const positive = readInteger(fields.positive === undefined ? size / 2 : fields.positive, 'positive', 1, size - 1);
  const result = yield* withinMemoryLimit(
    call('boundaryInterpolation', domain === 'disk', nodes, directions, couplings, positive, readTolerance(tolerance)),
  );
  return new RationalFunction(result, domain, true);
}
