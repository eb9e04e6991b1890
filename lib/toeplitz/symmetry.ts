// The first row that a named symmetry gives a first column.
import { fail } from '../errors';
import { formatScalar, readChoice, toComplex } from '../input/scalars';
import type { Scalar, Vector } from '../types';
import { entryOf, isComplex, largestPart, lengthOf, privateDoubles, ROUNDING } from '../vectors';

/** How the first row of a Toeplitz matrix follows from its first column. */
export type Symmetry = 'symmetric' | 'hermitian' | 'skew-symmetric' | 'skew-hermitian';

/** @internal The factors of the real and the imaginary part across the diagonal. */
export const SIGNS: Readonly<Record<Symmetry, readonly [number, number]>> = {
  symmetric: [1, 1],
  hermitian: [1, -1],
  'skew-symmetric': [-1, -1],
  'skew-hermitian': [-1, 1],
};

const DIAGONALS: Readonly<Record<Symmetry, string>> = {
  symmetric: 'a number',
  hermitian: 'real',
  'skew-symmetric': 'zero',
  'skew-hermitian': 'imaginary',
};

/** @internal Real data is symmetric unless it says otherwise; complex data must say. */
export function readSymmetry(value: unknown, complex: boolean): Symmetry {
  if (value !== undefined) return readChoice(value, 'symmetry', Object.keys(SIGNS) as Symmetry[]);
  if (!complex) return 'symmetric';
  fail('ERR_INVALID_ARGUMENT', "complex data needs its first row, or a symmetry such as 'hermitian' or 'symmetric'");
}

/** @internal `size` gives that of the data, and is asked only when the two differ. */
export function equalUpToRounding(a: Scalar, b: Scalar, size: () => number): boolean {
  if (a === b) return true;
  const gap = Math.abs(toComplex(a).re - toComplex(b).re) + Math.abs(toComplex(a).im - toComplex(b).im);
  return gap === 0 || gap <= ROUNDING * size();
}

function mirroredPart(part: Float64Array, sign: number): Float64Array {
  if (sign > 0) return part;
  const mirrored = privateDoubles(part.length);
  for (let k = 1; k < part.length; k++) mirrored[k] = -part[k];
  return mirrored;
}

/** @internal */
export function mirroredRow(column: Vector, symmetry: Symmetry): Vector {
  const [reSign, imSign] = SIGNS[symmetry];
  const row = isComplex(column)
    ? { re: mirroredPart(column.re, reSign), im: mirroredPart(column.im, imSign) }
    : mirroredPart(column, reSign);
  if (
    row !== column &&
    lengthOf(column) > 0 &&
    !equalUpToRounding(entryOf(column, 0), entryOf(row, 0), () => largestPart(column))
  ) {
    const corner = formatScalar(entryOf(column, 0));
    fail('ERR_INVALID_ARGUMENT', `column[0] of a ${symmetry} matrix must be ${DIAGONALS[symmetry]}, but is ${corner}`);
  }
  return row;
}
