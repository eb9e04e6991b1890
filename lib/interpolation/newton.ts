import type { NativeNewtonForm } from '../../binding';
import { readTolerance } from '../core/settings';
import { call, inBackground, now, type Work } from '../core/work';
import { readMultiplicities } from '../displacement/confluent';
import { fail } from '../errors';
import { readFields, readOptions } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { Field, FieldOf, Join, RealInput, Untyped, Vector, VectorInput } from '../types';
import { isComplex, lengthOf, mapParts, partsOf } from '../vectors';
import { INTERPOLATION_TOLERANCE, type InterpolationOptions } from './rational_function';

/** The argument of {@link dividedDifferences}. */
export interface NewtonProblem<
  N extends VectorInput = VectorInput,
  V extends VectorInput = VectorInput,
  P extends VectorInput = VectorInput,
> {
  /** Distinct points. */
  nodes: N;
  /** The value at each, followed by its derivatives over their factorials where it has a multiplicity. */
  values: V;
  /** How many entries of `values` belong to each node. The default is one for all. */
  multiplicities?: RealInput;
  /** At most as many poles as values, none of them a node; without them the interpolant is a polynomial. */
  poles?: P;
}

/**
 * The function `Σ coefficients[k]·φ[k](z)`, where `φ[k]` is the product of `z - nodes[j]` for j < k, divided by that of
 * `z - poles[j]` for j ≤ k.
 *
 * @example
 * ```js
 * import { dividedDifferences } from 'structsolve/interpolation';
 *
 * const square = dividedDifferences({ nodes: [0, 1, 2], values: [0, 1, 4] });
 * console.log(square.nodes(), square.coefficients(), square.evaluate([3]));
 * ```
 */
export class NewtonInterpolant<F extends Field = Field> {
  /** The largest error at a node, over the largest value. */
  readonly residual: number;
  readonly #form: NativeNewtonForm;

  /** @internal */
  constructor(form: NativeNewtonForm, residual: number) {
    this.#form = form;
    this.residual = residual;
  }

  /** The nodes in the order of the Newton form, which was chosen for stability. */
  nodes(): Vector<F> {
    return mapParts(this.#form[0], (part) => part.slice()) as Vector<F>;
  }

  /** The divided differences in that order. At a high degree they may not fit in a double, though `evaluate` works. */
  coefficients(): Vector<F> {
    const [, , scaled, weights] = this.#form;
    const coefficients = mapParts(scaled, (part) => {
      let exponent = 0;
      return part.map((value, k) => {
        exponent += Math.round(Math.log2(weights[k]));
        return value === 0 ? 0 : value * 2 ** Math.floor(exponent / 2) * 2 ** Math.ceil(exponent / 2);
      });
    });
    if (!partsOf(coefficients).every((part) => part.every(Number.isFinite))) {
      fail('ERR_OVERFLOW', 'the divided differences do not fit in a double; use evaluate, or spread the nodes');
    }
    return coefficients as Vector<F>;
  }

  /** The value at each point. */
  evaluate<Z extends VectorInput>(points: Z): Vector<Join<F, FieldOf<Z>>>;
  evaluate(points: unknown): Vector {
    return now(this.#evaluation(points, undefined));
  }

  /** `evaluate` off the event loop. */
  evaluateAsync<Z extends VectorInput>(points: Z, options?: AsyncOptions): Promise<Vector<Join<F, FieldOf<Z>>>>;
  evaluateAsync(points: unknown, options?: unknown): Promise<Vector> {
    return inBackground(options, (own) => this.#evaluation(points, own));
  }

  *#evaluation(points: unknown, options: unknown): Work<Vector> {
    readOptions(options, []);
    const z = readVector(points, 'points');
    return (yield* call('evaluateNewton', isComplex(z) || isComplex(this.#form[0]), this.#form, z))[0];
  }
}

/**
 * The polynomial through the values, or with `poles` the rational function, in Newton's form. O(n²).
 *
 * @example
 * ```js
 * import { dividedDifferences } from 'structsolve/interpolation';
 *
 * const nodes = Array.from({ length: 20 }, (_, k) => Math.cos((Math.PI * k) / 19));
 * console.log(dividedDifferences({ nodes, values: nodes.map(Math.exp) }).evaluate([0.5]));
 * ```
 */
export function dividedDifferences<
  N extends VectorInput = Untyped,
  V extends VectorInput = Untyped,
  P extends VectorInput = never,
>(
  problem: NewtonProblem<N, V, P>,
  options?: InterpolationOptions,
): NewtonInterpolant<Join<FieldOf<N>, Join<FieldOf<V>, FieldOf<P>>>> {
  return now(dividedDifferencesWork(problem, options));
}

/**
 * {@link dividedDifferences} off the event loop.
 *
 * @example
 * ```js
 * import { dividedDifferencesAsync } from 'structsolve/interpolation';
 *
 * const nodes = Array.from({ length: 20 }, (_, k) => Math.cos((Math.PI * k) / 19));
 * const interpolant = await dividedDifferencesAsync({ nodes, values: nodes.map(Math.exp) });
 * ```
 */
export function dividedDifferencesAsync<
  N extends VectorInput = Untyped,
  V extends VectorInput = Untyped,
  P extends VectorInput = never,
>(
  problem: NewtonProblem<N, V, P>,
  options?: InterpolationOptions & AsyncOptions,
): Promise<NewtonInterpolant<Join<FieldOf<N>, Join<FieldOf<V>, FieldOf<P>>>>> {
  return inBackground(options, (own) => dividedDifferencesWork(problem, own));
}

function* dividedDifferencesWork<F extends Field>(problem: unknown, options: unknown): Work<NewtonInterpolant<F>> {
  const fields = readFields(problem, 'the argument of dividedDifferences', [
    'nodes',
    'values',
    'poles',
    'multiplicities',
  ]);
  const { tolerance = INTERPOLATION_TOLERANCE } = readOptions(options, ['tolerance']);
  const distinct = readVector(fields.nodes, 'nodes');
  const repeated = readMultiplicities(fields.multiplicities, distinct);
  const given = repeated?.points ?? distinct;
  const values = readVector(fields.values, 'values', lengthOf(given));
  const poles = readVector(fields.poles === undefined ? [] : fields.poles, 'poles');
  const complex = [given, values, poles].some(isComplex);
  const [nodes, coefficients, weights, residual] = yield* call(
    'dividedDifferences',
    complex,
    given,
    values,
    poles,
    readTolerance(tolerance),
    repeated?.orders,
  );
  return new NewtonInterpolant([nodes, poles, coefficients, weights], residual);
}
