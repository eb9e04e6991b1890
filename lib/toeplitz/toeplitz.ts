import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { SmallToeplitz } from '../core/operand';
import type { MethodTable, Request } from '../core/plan';
import { LARGEST_SMALL, PLAIN_SOLVE, SMALL_STEPS } from '../core/small';
import type { Steps } from '../core/step';
import { fail } from '../errors';
import { formatScalar, readFields } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { StructuredMatrix, Traits } from '../matrix';
import type { Field, FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { conjugated, entryOf, isComplex, largestPart, lengthOf } from '../vectors';
import { shapeOf, TOEPLITZ_METHODS, type ToeplitzShape, toeplitzLadder } from './ladder';
import { ToeplitzFamily } from './least_squares';
import { equalUpToRounding, mirroredRow, readSymmetry, type Symmetry } from './symmetry';

/** The argument of {@link toeplitz}. */
export interface ToeplitzSpec<C extends VectorInput = VectorInput, R extends VectorInput = VectorInput> {
  /** The first column. */
  column: C;
  /** The first row, whose first entry must be that of `column`. */
  row?: R;
  /** Stands in for `row`. Real data defaults to `'symmetric'`; complex data must name one. */
  symmetry?: Symmetry;
}

const KEYS = ['column', 'row', 'symmetry'];

/** @internal */
export class Toeplitz<F extends Field = Field> extends ToeplitzFamily<F> {
  readonly #column: Vector;
  readonly #row: Vector;
  #shape: ToeplitzShape | undefined;

  constructor(column: Vector, row: Vector) {
    super('toeplitz', lengthOf(column), lengthOf(row), isComplex(column) || isComplex(row));
    this.#column = column;
    this.#row = row;
  }

  description(): Description {
    return ['toeplitz', this.#column, this.#row];
  }

  spec(): { column: Vector; row: Vector } {
    return { column: this.#column, row: this.#row };
  }

  override traits(): Traits {
    return { shiftLike: true, invertsByOneSolve: true };
  }

  methods(): MethodTable {
    return TOEPLITZ_METHODS;
  }

  ladder(request: Request): Steps {
    // Finding the width of a narrow band reads all its zeros.
    this.#shape ??= shapeOf(this.#column, this.#row);
    return toeplitzLadder(this.#shape, request);
  }

  override asSmall(): SmallToeplitz | undefined {
    const [column, row] = [this.#column, this.#row];
    if (isComplex(column) || isComplex(row) || column.length > LARGEST_SMALL || column.length !== row.length) {
      return undefined;
    }
    return this.ladder(PLAIN_SOLVE) === SMALL_STEPS ? { column, row: row === column ? undefined : row } : undefined;
  }

  override adjoint(): StructuredMatrix<F> {
    return new Toeplitz(conjugated(this.#row), conjugated(this.#column));
  }
}

function requireSymmetry(column: Vector, row: Vector, symmetry: Symmetry): void {
  const expected = mirroredRow(column, symmetry);
  if (lengthOf(row) !== lengthOf(column)) {
    fail('ERR_SHAPE', `a ${symmetry} matrix is square, but this one is ${lengthOf(column)}×${lengthOf(row)}`);
  }
  const largest = largestPart(column);
  for (let k = 0; k < lengthOf(row); k++) {
    if (equalUpToRounding(entryOf(row, k), entryOf(expected, k), () => largest)) continue;
    const [wanted, given] = [expected, row].map((vector) => formatScalar(entryOf(vector, k)));
    fail('ERR_INVALID_ARGUMENT', `row[${k}] of this ${symmetry} matrix must be ${wanted}, but is ${given}`);
  }
}

/** @internal Two edges of a matrix share an entry, unless one of them is empty. */
export function requireCorner(column: Vector, index: number, row: Vector, rowName: string): void {
  if (lengthOf(column) === 0 || lengthOf(row) === 0) return;
  if (equalUpToRounding(entryOf(column, index), entryOf(row, 0), () => largestPart(column))) return;
  const [wanted, given] = [entryOf(column, index), entryOf(row, 0)].map(formatScalar);
  fail('ERR_INVALID_ARGUMENT', `${rowName}[0] must equal column[${index}], which is ${wanted}, but is ${given}`);
}

/**
 * The m×n Toeplitz matrix whose entry (i, j) is `column[i - j]` or `row[j - i]`.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const { x, backwardError, method } = toeplitz({ column: [4, 1, 0.5], row: [4, 2, 1] }).solve([1, 2, 3]);
 * const hermitian = toeplitz({ column: { re: [2, 0], im: [0, 1] }, symmetry: 'hermitian' });
 * ```
 */
export function toeplitz<C extends VectorInput = Untyped, R extends VectorInput = never>(
  spec: ToeplitzSpec<C, R>,
): StructuredMatrix<Join<FieldOf<C>, FieldOf<R>>> {
  const fields = readFields(spec, 'the argument of toeplitz', KEYS);
  const column = readVector(fields.column, 'column');
  if (fields.row === undefined) {
    return new Toeplitz(column, mirroredRow(column, readSymmetry(fields.symmetry, isComplex(column))));
  }
  const row = readVector(fields.row, 'row');
  requireCorner(column, 0, row, 'row');
  if (fields.symmetry !== undefined) requireSymmetry(column, row, readSymmetry(fields.symmetry, true));
  return new Toeplitz(column, row);
}

registerKind('toeplitz', toeplitz);
