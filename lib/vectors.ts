// Vectors that have been read: a Float64Array, or two of one length.
import { fail } from './errors';
import { requireWithinLimit } from './input/scalars';
import type { ComplexVector, Scalar, Vector } from './types';

const SLAB_ENTRIES = 2048;
let slab = new ArrayBuffer(8 * SLAB_ENTRIES);
let slabUsed = 0;

/** Zeros in a buffer of their own, as a user's result must be. */
export function newDoubles(length: number): Float64Array {
  if (length <= SLAB_ENTRIES) return new Float64Array(length);
  requireWithinLimit(length, 'the number of entries');
  try {
    return new Float64Array(length);
  } catch {
    fail('ERR_TOO_LARGE', `the system refused the memory for ${length} numbers`);
  }
}

/** Zeros that no user will see. Short ones share a buffer, since a new one costs as much as a small solve. */
export function privateDoubles(length: number): Float64Array {
  if (length > SLAB_ENTRIES / 8) return newDoubles(length);
  if (slabUsed + length > SLAB_ENTRIES) {
    slab = new ArrayBuffer(8 * SLAB_ENTRIES);
    slabUsed = 0;
  }
  slabUsed += length;
  return new Float64Array(slab, 8 * (slabUsed - length), length);
}

export function newVector(length: number, complex: boolean): Vector {
  return complex ? { re: newDoubles(length), im: newDoubles(length) } : newDoubles(length);
}

/** `instanceof` fails for an array of another realm, as the addon's are under Jest. */
export function isDoubles(value: unknown): value is Float64Array {
  return (
    value instanceof Float64Array ||
    (ArrayBuffer.isView(value) && (value as Float64Array)[Symbol.toStringTag] === 'Float64Array')
  );
}

export function isComplex(vector: Vector): vector is ComplexVector {
  return !ArrayBuffer.isView(vector);
}

export function lengthOf(vector: Vector): number {
  return isComplex(vector) ? vector.re.length : vector.length;
}

export function partsOf(vector: Vector): Float64Array[] {
  return isComplex(vector) ? [vector.re, vector.im] : [vector];
}

/** The vector of the same field whose parts are `map` of this one's. */
export function mapParts(vector: Vector, map: (part: Float64Array) => Float64Array): Vector {
  return isComplex(vector) ? { re: map(vector.re), im: map(vector.im) } : map(vector);
}

export function entryOf(vector: Vector, index: number): Scalar {
  return isComplex(vector) ? { re: vector.re[index], im: vector.im[index] } : vector[index];
}

export function isZeroAt(vector: Vector, index: number): boolean {
  return isComplex(vector) ? vector.re[index] === 0 && vector.im[index] === 0 : vector[index] === 0;
}

/** May share memory with its argument. */
export function conjugated(vector: Vector): Vector {
  return isComplex(vector) ? { re: vector.re, im: vector.im.map((value) => -value) } : vector;
}

/** Writes `source` into `target` from `offset` on. A complex target may take a real source. */
export function copyInto(target: Vector, source: Vector, offset = 0): void {
  const targets = partsOf(target);
  for (const [k, part] of partsOf(source).entries()) targets[k].set(part, offset);
}

/** The vectors end to end, complex when any is. */
export function concatenated(vectors: readonly Vector[]): Vector {
  const total = vectors.reduce((sum, vector) => sum + lengthOf(vector), 0);
  const joined = newVector(total, vectors.some(isComplex));
  let offset = 0;
  for (const vector of vectors) {
    copyInto(joined, vector, offset);
    offset += lengthOf(vector);
  }
  return joined;
}

/** A scalar as the addon reads one. */
export function nativeScalar(scalar: Scalar): number | ComplexVector {
  return typeof scalar === 'number' ? scalar : { re: Float64Array.of(scalar.re), im: Float64Array.of(scalar.im) };
}

export function largestPart(vector: Vector): number {
  return Math.max(...partsOf(vector).map((part) => part.reduce((most, value) => Math.max(most, Math.abs(value)), 0)));
}

/** Entries that differ by this share of the largest, as those from a transform do, count as equal. */
export const ROUNDING = 32 * Number.EPSILON;

export function equalVectors(a: Vector, b: Vector): boolean {
  if (a === b) return true;
  const [longer, shorter] = isComplex(a) ? [partsOf(a), partsOf(b)] : [partsOf(b), partsOf(a)];
  const agrees = (part: Float64Array, k: number): boolean => part.every((value, i) => value === (shorter[k]?.[i] ?? 0));
  return lengthOf(a) === lengthOf(b) && longer.every(agrees);
}
