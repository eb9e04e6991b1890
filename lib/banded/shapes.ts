// Matrices that have names of their own, built from the general ones.

import { plusLowRank } from '../compose/plus_low_rank';
import { fail } from '../errors';
import { readBoolean, readFields, readInteger, readList, readNonnegative, toComplex } from '../input/scalars';
import { readRealVector, readVector } from '../input/vectors';
import type { StructuredMatrix } from '../matrix';
import { requireCorner, toeplitz } from '../toeplitz/toeplitz';
import type { FieldOf, Join, RealInput, Scalar, ScalarInput, Untyped, VectorInput } from '../types';
import { concatenated, lengthOf, mapParts, newDoubles } from '../vectors';
import { type Placed, scalarsOf, vectorOf } from './band';
import { type BandedToeplitzSpec, bandOf, readStencil, STENCIL_KEYS } from './banded_toeplitz';

/** The argument of {@link quasiPentadiagonal}. `lower` and `upper` have two entries each. */
export interface QuasiPentadiagonalSpec<
  L extends VectorInput = VectorInput,
  D extends ScalarInput = ScalarInput,
  U extends VectorInput = VectorInput,
  R extends VectorInput = VectorInput,
> extends Omit<BandedToeplitzSpec<L, D, U>, 'periodic' | 'entries'> {
  /** Replace the top rows. Each starts at the left edge, and is zero after its end. */
  topRows?: readonly R[];
  /** Replace the bottom rows, from the top down. Each ends at the right edge. */
  bottomRows?: readonly R[];
}

/** The argument of {@link cuplToeplitz}. */
export interface CuplToeplitzSpec<C extends VectorInput = VectorInput, R extends VectorInput = VectorInput> {
  /** The first column. */
  column: C;
  /** The first row, of the same length and with the same first entry. */
  row: R;
}

/** The argument of {@link queueMatrix}. */
export interface QueueMatrixSpec {
  /** The number of states, from an empty queue to a full one: at least 3. */
  size: number;
  /** The rate at which customers leave. */
  serviceRate: number;
  /** The rates at which they arrive alone and in pairs. */
  arrivalRates: RealInput;
  /** The share of the pairs that take the last free place rather than turn away. 1 by default. */
  admission?: number;
  /** A further rate at which all but the two fullest states are left. 0 by default. */
  lossRate?: number;
  /** Puts `-serviceRate` in the top right corner, which makes the generator regular. */
  regular?: boolean;
}

function readRows(value: unknown, name: string, size: number): Scalar[][] {
  return readList(value === undefined ? [] : value, name, (item, rowName) => {
    const row = readVector(item, rowName);
    if (lengthOf(row) > size)
      fail('ERR_SHAPE', `${rowName} must have at most ${size} entries, but has ${lengthOf(row)}`);
    return scalarsOf(row, rowName);
  });
}

/**
 * A pentadiagonal Toeplitz matrix whose first and last rows are replaced, as the end conditions of a quintic spline do.
 *
 * @example
 * ```js
 * import { quasiPentadiagonal } from 'structsolve';
 *
 * const A = quasiPentadiagonal({
 *   size: 1000, lower: [26, 1], diagonal: 66, upper: [26, 1],
 *   topRows: [[54, 60, 6], [25.25, 67.5, 26.25, 1]],
 *   bottomRows: [[1, 26.25, 67.5, 25.25], [6, 60, 54]],
 * });
 * const { x } = A.solve(new Float64Array(1000).fill(120)); // all ones
 * ```
 */
export function quasiPentadiagonal<
  L extends VectorInput = Untyped,
  D extends ScalarInput = Untyped,
  U extends VectorInput = Untyped,
  R extends VectorInput = never,
>(
  spec: QuasiPentadiagonalSpec<L, D, U, R>,
): StructuredMatrix<Join<Join<FieldOf<L>, FieldOf<U>>, Join<FieldOf<D>, FieldOf<R>>>> {
  const fields = readFields(spec, 'the argument of quasiPentadiagonal', [...STENCIL_KEYS, 'topRows', 'bottomRows']);
  const stencil = readStencil(fields, 2);
  const { size } = stencil;
  const [first, last] = ['topRows', 'bottomRows'].map((name) => readRows(fields[name], name, size));
  if (first.length + last.length > size) {
    fail('ERR_SHAPE', `topRows and bottomRows replace ${first.length + last.length} rows, but size is ${size}`);
  }
  const entries: Placed<Scalar>[] = [];
  const replace = (i: number, start: number, row: Scalar[]): void => {
    for (let j = Math.max(i - 2, 0); j <= Math.min(i + 2, size - 1); j++) {
      if (j < start || j >= start + row.length) entries.push([i, j, 0]);
    }
    for (const [k, value] of row.entries()) entries.push([i, start + k, value]);
  };
  for (const [k, row] of first.entries()) replace(k, 0, row);
  for (const [k, row] of last.entries()) replace(size - last.length + k, size - row.length, row);
  return bandOf(stencil, entries);
}

function sum(a: Scalar, b: Scalar): Scalar {
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  const [p, q] = [toComplex(a), toComplex(b)];
  return { re: p.re + q.re, im: p.im + q.im };
}

/**
 * The banded {@link cuplToeplitz} matrix whose first column starts `[diagonal, ...lower]` and whose first row starts
 * `[diagonal, ...upper]`. With two entries on each side it is the pentadiagonal one.
 *
 * @example
 * ```js
 * import { bandedCuplToeplitz } from 'structsolve';
 *
 * const A = bandedCuplToeplitz({ size: 1000, lower: [2, -1.5], diagonal: 7, upper: [-1, 5] });
 * const { x } = A.solve(new Float64Array(1000).fill(1));
 * ```
 */
export function bandedCuplToeplitz<
  L extends VectorInput = Untyped,
  D extends ScalarInput = Untyped,
  U extends VectorInput = Untyped,
>(
  spec: Omit<BandedToeplitzSpec<L, D, U>, 'periodic' | 'entries'>,
): StructuredMatrix<Join<Join<FieldOf<L>, FieldOf<U>>, FieldOf<D>>> {
  const stencil = readStencil(readFields(spec, 'the argument of bandedCuplToeplitz', STENCIL_KEYS));
  const column = [stencil.diagonal].concat(scalarsOf(stencil.lower, 'lower'));
  const sums = column.map((value, k) => sum(value, column[k + 1] ?? 0));
  const entries = column.slice(0, stencil.size).map((value, i): Placed<Scalar> => [i, 0, value]);
  return bandOf({ ...stencil, diagonal: sums[0], lower: vectorOf(sums.slice(1)) }, entries);
}

/**
 * The square column upper-plus-lower (CUPL) Toeplitz matrix with this first column and row. Its entry (i, j) is
 * `row[j - i]` above the diagonal, and `column[i - j] + column[i - j + 1]` for 1 ≤ j ≤ i.
 *
 * @example
 * ```js
 * import { cuplToeplitz } from 'structsolve';
 *
 * const { x } = cuplToeplitz({ column: [7, 2, -1.5], row: [7, -1, 5] }).solve([1, 2, 3]);
 * ```
 */
export function cuplToeplitz<C extends VectorInput = Untyped, R extends VectorInput = Untyped>(
  spec: CuplToeplitzSpec<C, R>,
): StructuredMatrix<Join<FieldOf<C>, FieldOf<R>>>;
export function cuplToeplitz(spec: unknown): StructuredMatrix {
  const fields = readFields(spec, 'the argument of cuplToeplitz', ['column', 'row']);
  const column = readVector(fields.column, 'column');
  const row = readVector(fields.row, 'row', lengthOf(column));
  requireCorner(column, 0, row, 'row');
  // The Toeplitz matrix of the sums is right but for its first column.
  const sums = mapParts(column, (part) => part.map((value, k) => value + (part[k + 1] ?? 0)));
  const top = concatenated([mapParts(sums, (part) => part.subarray(0, 1)), mapParts(row, (part) => part.subarray(1))]);
  const excess = mapParts(column, (part) => part.map((_, k) => -(part[k + 1] ?? 0)));
  return plusLowRank(toeplitz({ column: sums, row: top }), {
    u: [excess],
    v: [newDoubles(lengthOf(row)).fill(1, 0, 1)],
  });
}

/**
 * The generator of a finite queue with one server and arrivals in ones and twos. Without `lossRate` or `regular` its rows
 * sum to zero, so it is singular.
 *
 * @example
 * ```js
 * import { queueMatrix } from 'structsolve';
 *
 * const G = queueMatrix({ size: 50, serviceRate: 0.09, arrivalRates: [0.03, 0.01], regular: true });
 * const { x } = G.adjoint().solve(new Float64Array(50).fill(1, -1)); // a multiple of the steady state
 * ```
 */
export function queueMatrix(spec: QueueMatrixSpec): StructuredMatrix<'real'> {
  const keys = ['size', 'serviceRate', 'arrivalRates', 'admission', 'lossRate', 'regular'];
  const fields = readFields(spec, 'the argument of queueMatrix', keys);
  const size = readInteger(fields.size, 'size', 3);
  const serviceRate = readNonnegative(fields.serviceRate, 'serviceRate');
  const arrivalRates = readRealVector(fields.arrivalRates, 'arrivalRates', 2);
  const [single, double] = Array.from(arrivalRates, (rate, k) => readNonnegative(rate, `arrivalRates[${k}]`));
  const { admission: share = 1, lossRate = 0 } = fields;
  const admission = readNonnegative(share, 'admission');
  if (admission > 1) fail('ERR_INVALID_ARGUMENT', `admission must be at most 1, but is ${admission}`);
  const leaving = single + double + readNonnegative(lossRate, 'lossRate');
  const filling = single + admission * double;
  const entries: Placed<Scalar>[] = [
    [0, 0, -leaving],
    [size - 2, size - 2, -(serviceRate + filling)],
    [size - 2, size - 1, filling],
    [size - 1, size - 1, -serviceRate],
  ];
  if (readBoolean(fields.regular, 'regular')) entries.push([0, size - 1, (size === 3 ? double : 0) - serviceRate]);
  return bandOf(
    { size, lower: Float64Array.of(serviceRate), diagonal: -(serviceRate + leaving), upper: arrivalRates },
    entries,
  );
}
