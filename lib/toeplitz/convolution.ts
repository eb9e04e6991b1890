// The Toeplitz matrix of a convolution.
import type { Vector } from '../types';
import { mapParts, newDoubles } from '../vectors';
import { Toeplitz } from './toeplitz';

/** @internal Multiplies by `taps` and keeps `rows` entries from `first` on, where `first` is an index of `taps`. */
export function convolutionMatrix(taps: Vector, first: number, rows: number, columns: number): Toeplitz {
  const padded = (part: Float64Array, length: number): Float64Array => {
    if (part.length >= length) return part.subarray(0, length);
    const result = newDoubles(length);
    result.set(part);
    return result;
  };
  return new Toeplitz(
    mapParts(taps, (part) => padded(part.subarray(first), rows)),
    mapParts(taps, (part) => padded(part.slice(0, first + 1).reverse(), columns)),
  );
}
