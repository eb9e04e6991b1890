import { registerKind } from '../core/document';
import { readBoolean, readFields, readInteger, readScalar } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { StructuredMatrix } from '../matrix';
import type { Field, FieldOf, Join, Scalar, ScalarInput, Untyped, Vector, VectorInput } from '../types';
import { lengthOf } from '../vectors';
import { Band, type Placed, readEntries, scalarsOf, vectorOf } from './band';

/** The argument of {@link bandedToeplitz}. */
export interface BandedToeplitzSpec<
  L extends VectorInput = VectorInput,
  D extends ScalarInput = ScalarInput,
  U extends VectorInput = VectorInput,
  E extends ScalarInput = ScalarInput,
> {
  /** The number of rows and of columns. It may be smaller than the band. */
  size: number;
  /** The diagonals below the main one, nearest first. */
  lower: L;
  /** The main diagonal. */
  diagonal: D;
  /** The diagonals above the main one, nearest first. */
  upper: U;
  /** Wraps the bands around. Bands that wrap onto each other add up. */
  periodic?: boolean;
  /** Overwrites single entries, as `[row, column, value]`. A negative index counts from the end. */
  entries?: readonly (readonly [row: number, column: number, value: E])[];
}

/** @internal */
interface Stencil {
  readonly size: number;
  readonly lower: Vector;
  readonly diagonal: Scalar;
  readonly upper: Vector;
}

/** @internal */
export const STENCIL_KEYS = ['size', 'lower', 'diagonal', 'upper'];
const KEYS = [...STENCIL_KEYS, 'periodic', 'entries'];

/** @internal `width`, when given, is the length of `lower` and of `upper`. */
export function readStencil(fields: Record<string, unknown>, width?: number): Stencil {
  return {
    size: readInteger(fields.size, 'size'),
    lower: readVector(fields.lower, 'lower', width),
    diagonal: readScalar(fields.diagonal, 'diagonal'),
    upper: readVector(fields.upper, 'upper', width),
  };
}

/** @internal */
export function bandOf<F extends Field>(
  { size, lower, diagonal, upper }: Stencil,
  entries: readonly Placed<Scalar>[],
  periodic = false,
): StructuredMatrix<F> {
  const stencil = vectorOf(scalarsOf(lower, 'lower').reverse().concat([diagonal], scalarsOf(upper, 'upper')));
  return new Band(
    'bandedToeplitz',
    { size, lower, diagonal, upper, periodic: periodic || undefined, entries: entries.length ? entries : undefined },
    { count: size, block: 1, lower: lengthOf(lower), upper: lengthOf(upper), stencil, periodic, entries },
  );
}

/**
 * The band matrix whose entry (i, j) is `lower[i - j - 1]`, `diagonal` or `upper[j - i - 1]`. It takes no memory that
 * grows with its size, and solves in O(n).
 *
 * @example
 * ```js
 * import { bandedToeplitz } from 'structsolve';
 *
 * const A = bandedToeplitz({ size: 1000, lower: [-1], diagonal: 4, upper: [-1], entries: [[-1, -1, 3]] });
 * const { x, method } = A.solve(new Float64Array(1000).fill(1)); // by 'factored'
 * ```
 */
export function bandedToeplitz<
  L extends VectorInput = Untyped,
  D extends ScalarInput = Untyped,
  U extends VectorInput = Untyped,
  E extends ScalarInput = number,
>(
  spec: BandedToeplitzSpec<L, D, U, E>,
): StructuredMatrix<Join<Join<FieldOf<L>, FieldOf<U>>, Join<FieldOf<D>, FieldOf<E>>>> {
  const fields = readFields(spec, 'the argument of bandedToeplitz', KEYS);
  const stencil = readStencil(fields);
  const entries = readEntries(fields.entries, stencil.size, readScalar);
  return bandOf(stencil, entries, readBoolean(fields.periodic, 'periodic'));
}

registerKind('bandedToeplitz', bandedToeplitz);
