import { registerKind } from '../core/document';
import { fail } from '../errors';
import { readDense } from '../input/dense';
import { MAX_ITEMS, readBoolean, readFields, readInteger, requireWithinLimit } from '../input/scalars';
import type { StructuredMatrix } from '../matrix';
import type { DenseInput, FieldOfDense, Join, Scalar, Untyped } from '../types';
import { concatenated } from '../vectors';
import { Band, type Placed, readEntries, scalarsOf } from './band';

/** The argument of {@link blockTridiagonal}. The blocks are square and of one size. */
export interface BlockTridiagonalSpec<
  L extends DenseInput = DenseInput,
  D extends DenseInput = DenseInput,
  U extends DenseInput = DenseInput,
  E extends DenseInput = DenseInput,
> {
  /** The number of block rows. */
  count: number;
  /** The block below the diagonal. */
  lower: L;
  /** The block on the diagonal. */
  diagonal: D;
  /** The block above the diagonal. */
  upper: U;
  /** Wraps the bands around. */
  periodic?: boolean;
  /** Overwrites whole blocks, as `[row, column, block]`. A negative index counts from the end. */
  entries?: readonly (readonly [row: number, column: number, block: E])[];
}

const KEYS = ['count', 'lower', 'diagonal', 'upper', 'periodic', 'entries'];

/**
 * The block tridiagonal matrix with the same three blocks in every row, but for `entries`.
 *
 * @example
 * ```js
 * import { blockTridiagonal } from 'structsolve';
 *
 * const minusIdentity = [[-1, 0], [0, -1]];
 * const A = blockTridiagonal({ count: 500, lower: minusIdentity, diagonal: [[4, -1], [-1, 4]], upper: minusIdentity });
 * const { x } = A.solve(new Float64Array(1000).fill(1));
 * ```
 */
export function blockTridiagonal<
  L extends DenseInput = Untyped,
  D extends DenseInput = Untyped,
  U extends DenseInput = Untyped,
  E extends DenseInput = never,
>(
  spec: BlockTridiagonalSpec<L, D, U, E>,
): StructuredMatrix<Join<Join<FieldOfDense<L>, FieldOfDense<U>>, Join<FieldOfDense<D>, FieldOfDense<E>>>> {
  const fields = readFields(spec, 'the argument of blockTridiagonal', KEYS);
  const count = readInteger(fields.count, 'count');
  const diagonal = readDense(fields.diagonal, 'diagonal');
  const block = diagonal.rows;
  if (block === 0 || diagonal.columns !== block) {
    fail('ERR_SHAPE', `diagonal must be square and not empty, but is ${block}×${diagonal.columns}`);
  }
  const [lower, upper] = ['lower', 'upper'].map((name) => readDense(fields[name], name, diagonal));
  const periodic = readBoolean(fields.periodic, 'periodic');
  const blocks = readEntries(fields.entries, count, (value, name) => readDense(value, name, diagonal));
  requireWithinLimit(blocks.length * block ** 2, 'the number of scalars in entries', MAX_ITEMS);
  const entries = blocks.flatMap(([i, j, { data }]) =>
    scalarsOf(data, 'entries').map(
      (value, k): Placed<Scalar> => [i * block + Math.floor(k / block), j * block + (k % block), value],
    ),
  );
  return new Band(
    'blockTridiagonal',
    { count, lower, diagonal, upper, periodic: periodic || undefined, entries: blocks.length ? blocks : undefined },
    {
      count,
      block,
      lower: 1,
      upper: 1,
      stencil: concatenated([lower.data, diagonal.data, upper.data]),
      periodic,
      entries,
    },
  );
}

registerKind('blockTridiagonal', blockTridiagonal);
