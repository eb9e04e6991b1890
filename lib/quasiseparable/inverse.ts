import type { NativeRealization } from '../../binding';
import { nativeLadder, planFor } from '../core/plan';
import { call, type Work } from '../core/work';
import { Quasiseparable, realizationOf } from './quasiseparable';

/** The inverse, of the same orders, and the relative error of a product with it. The matrix is not empty. */
export function* realizeInverse(A: Quasiseparable, maxMemory: number): Work<[Quasiseparable, error: number]> {
  const ladder = nativeLadder(planFor(A, 'solve', 1, { maxMemory, onSingular: 'return' }));
  const [error, diagonal, ...listed] = yield* call('quasiseparableInverse', A.isComplex, ladder, A.description());
  const triangleAt = (start: number) => realizationOf(listed.slice(start, start + 4) as NativeRealization);
  return [new Quasiseparable(A.rows, diagonal, triangleAt(0), listed.length > 4 ? triangleAt(4) : undefined), error];
}
