// The conjugate of a matrix is built from the conjugate of its constructor's argument.
import { isObject } from '../input/scalars';
import type { Vector } from '../types';
import { conjugated } from '../vectors';

/** The result of `spec()`, with every complex number, vector and matrix in it conjugated. */
export function conjugatedSpec(value: unknown): unknown {
  if (!isObject(value) || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(conjugatedSpec);
  if (typeof value.im === 'number') return { re: value.re, im: 0 - value.im };
  if (value.im !== undefined) return conjugated(value as unknown as Vector);
  if (typeof value.conjugate === 'function') return value.conjugate();
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, conjugatedSpec(item)]));
}
