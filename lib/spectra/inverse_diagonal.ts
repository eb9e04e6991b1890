import { nativeLadder, planFor } from '../core/plan';
import { requireMemory } from '../core/settings';
import { requireSquare } from '../core/verbs';
import { call, inBackground, now, type Work } from '../core/work';
import { readOptions } from '../input/scalars';
import { readMatrix, type StructuredMatrix } from '../matrix';
import type { AsyncOptions } from '../options';
import type { Field, Vector } from '../types';
import { conjugated, newVector } from '../vectors';

/** The options of {@link inverseDiagonal}. */
export interface InverseDiagonalOptions {
  /** The bytes that the work may use. */
  maxMemory?: number;
}

function* diagonalOfInverse(A: unknown, maxMemory: unknown): Work<Vector> {
  const matrix = requireSquare(readMatrix(A, 'the matrix'), 'inverseDiagonal');
  const { adjointOf } = matrix.traits();
  if (adjointOf) return conjugated(yield* diagonalOfInverse(adjointOf, maxMemory));
  const plan = planFor(matrix, 'factor', 0, { maxMemory, onSingular: 'return' });
  requireMemory('the diagonal and its checks', 8 * matrix.rows, matrix.isComplex, plan.settings.maxMemory);
  const diagonal = newVector(matrix.rows, matrix.isComplex);
  yield* call('inverseDiagonal', matrix.isComplex, nativeLadder(plan), diagonal, ...matrix.keyed());
  return diagonal;
}

/**
 * The diagonal of A⁻¹: the variances behind a precision matrix, or those of leave-one-out errors. It takes a few solves
 * for a Toeplitz or Hankel structure, O(n) for a band or a quasiseparable matrix, and otherwise a solve for each row.
 *
 * @example
 * ```js
 * import { inverseDiagonal, toeplitz } from 'structsolve';
 *
 * inverseDiagonal(toeplitz({ column: [1, 0.5, 0.25] })); // 4/3, 5/3, 4/3
 * ```
 */
export function inverseDiagonal<F extends Field>(A: StructuredMatrix<F>, options?: InverseDiagonalOptions): Vector<F>;
export function inverseDiagonal(A: unknown, options?: unknown): Vector {
  return now(diagonalOfInverse(A, readOptions(options, ['maxMemory']).maxMemory));
}

/**
 * {@link inverseDiagonal} off the event loop.
 *
 * @example
 * ```js
 * import { inverseDiagonalAsync, toeplitz } from 'structsolve';
 *
 * const variances = await inverseDiagonalAsync(toeplitz({ column: [1, 0.5, 0.25] }));
 * ```
 */
export function inverseDiagonalAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: InverseDiagonalOptions & AsyncOptions,
): Promise<Vector<F>>;
export function inverseDiagonalAsync(A: unknown, options?: unknown): Promise<Vector> {
  return inBackground(options, (own) => diagonalOfInverse(A, readOptions(own, ['maxMemory']).maxMemory));
}
