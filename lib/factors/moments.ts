import { run } from '../core/run';
import { readTolerance } from '../core/settings';
import { fail } from '../errors';
import { readOptions } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { Field, FieldOf, Untyped, Vector, VectorInput } from '../types';
import { isComplex, lengthOf } from '../vectors';

const DEFAULT_TOLERANCE = 1e-6;

/** The monic orthogonal polynomials obey `p[k+1](x) = (x − alpha[k])·p[k](x) − beta[k]·p[k−1](x)`. */
export interface OrthogonalRecurrence<F extends Field = Field> {
  /** The diagonal of the Jacobi matrix. */
  alpha: Vector<F>;
  /** `beta[0]` is the first moment, the mass of the measure. */
  beta: Vector<F>;
  /** An estimate of the largest relative error in the coefficients. */
  error: number;
}

/**
 * The n pairs of recurrence coefficients that the moments ∫xᵏ for k < 2n determine, by Chebyshev's algorithm.
 * They lose up to 1.5 digits for each order. An estimated error above `tolerance`, by default 1e-6, is
 * `ERR_NOT_CONVERGED`, and the message says how many moments can be used.
 *
 * @example
 * ```js
 * import { orthogonalRecurrence } from 'structsolve';
 *
 * const { alpha, beta } = orthogonalRecurrence([1, 0, 1, 0, 3, 0]); // Hermite's: beta is [1, 1, 2]
 * ```
 */
export function orthogonalRecurrence<M extends VectorInput = Untyped>(
  moments: M,
  options?: { tolerance?: number },
): OrthogonalRecurrence<FieldOf<M>>;
export function orthogonalRecurrence(given: unknown, options?: unknown): OrthogonalRecurrence {
  const moments = readVector(given, 'moments');
  const { tolerance = DEFAULT_TOLERANCE } = readOptions(options, ['tolerance']);
  if (lengthOf(moments) % 2 !== 0) {
    fail('ERR_SHAPE', `moments must have two entries for each order, but has ${lengthOf(moments)}; drop the last`);
  }
  const [alpha, beta, error] = run('orthogonalRecurrence', isComplex(moments), readTolerance(tolerance), moments);
  return { alpha, beta, error };
}
