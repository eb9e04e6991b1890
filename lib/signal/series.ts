// What the functions of a signal read first.
import { fail } from '../errors';
import type { Vector } from '../types';
import { lengthOf } from '../vectors';

/** @internal */
export function nonempty<V extends Vector>(vector: V, name: string): V {
  return lengthOf(vector) > 0 ? vector : fail('ERR_SHAPE', `${name} must have at least one entry, but is empty`);
}
