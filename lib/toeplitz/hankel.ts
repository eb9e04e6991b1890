import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable, Request } from '../core/plan';
import type { Steps } from '../core/step';
import { readFields } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { StructuredMatrix, Traits } from '../matrix';
import type { Field, FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { concatenated, conjugated, isComplex, isZeroAt, lengthOf, mapParts } from '../vectors';
import { bandwidthOf, TOEPLITZ_METHODS, toeplitzLadder } from './ladder';
import { ToeplitzFamily } from './least_squares';
import { requireCorner } from './toeplitz';

/** The argument of {@link hankel}. */
export interface HankelSpec<C extends VectorInput = VectorInput, R extends VectorInput = VectorInput> {
  /** The first column. */
  column: C;
  /** The last row, whose first entry must be the last of `column`. */
  lastRow: R;
}

const KEYS = ['column', 'lastRow'];
// The others run on the Toeplitz matrix with the columns reversed, and so go through different minors.
const METHODS: MethodTable = { ...TOEPLITZ_METHODS, 'hankel-levinson': {}, 'hankel-schur': {} };

/** @internal */
export class Hankel<F extends Field = Field> extends ToeplitzFamily<F> {
  readonly #column: Vector;
  readonly #lastRow: Vector;

  constructor(column: Vector, lastRow: Vector) {
    super('hankel', lengthOf(column), lengthOf(lastRow), isComplex(column) || isComplex(lastRow));
    this.#column = column;
    this.#lastRow = lastRow;
  }

  description(): Description {
    return ['hankel', this.#column, this.#lastRow];
  }

  spec(): { column: Vector; lastRow: Vector } {
    return { column: this.#column, lastRow: this.#lastRow };
  }

  override traits(): Traits {
    return { shiftLike: true, reversed: true };
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder(request: Request): Steps {
    const { rows: size, isComplex: complex } = this;
    // With the columns reversed, the last row is the first column.
    const lower = bandwidthOf(this.#lastRow);
    let upper = Math.max(size - 1, 0);
    while (upper > 0 && isZeroAt(this.#column, size - 1 - upper)) upper--;
    const triangular = size > 0 && (lower === 0 || upper === 0) && !isZeroAt(this.#lastRow, 0);
    return toeplitzLadder({ size, complex, lower, upper, triangular }, request);
  }

  override adjoint(): StructuredMatrix<F> {
    const { rows, columns } = this;
    if (rows === 0 || columns === 0) return new Hankel(this.#lastRow, this.#column);
    const entries = conjugated(concatenated([this.#column, mapParts(this.#lastRow, (part) => part.subarray(1))]));
    return new Hankel(
      mapParts(entries, (part) => part.subarray(0, columns)),
      mapParts(entries, (part) => part.subarray(columns - 1)),
    );
  }
}

/**
 * The m×n Hankel matrix whose entry (i, j) is `[...column, ...lastRow.slice(1)][i + j]`.
 *
 * @example
 * ```js
 * import { hankel } from 'structsolve';
 *
 * const { x } = hankel({ column: [1, 2, 3], lastRow: [3, 5, 4] }).solve([1, 0, 0]);
 * ```
 */
export function hankel<C extends VectorInput = Untyped, R extends VectorInput = Untyped>(
  spec: HankelSpec<C, R>,
): StructuredMatrix<Join<FieldOf<C>, FieldOf<R>>> {
  const fields = readFields(spec, 'the argument of hankel', KEYS);
  const column = readVector(fields.column, 'column');
  const lastRow = readVector(fields.lastRow, 'lastRow');
  requireCorner(column, lengthOf(column) - 1, lastRow, 'lastRow');
  return new Hankel(column, lastRow);
}

registerKind('hankel', hankel);
