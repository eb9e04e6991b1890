import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import type { Steps } from '../core/step';
import { fail } from '../errors';
import { formatScalar, readFields } from '../input/scalars';
import { StructuredMatrix, type Traits } from '../matrix';
import type { DenseInput, DenseMatrix, Field, FieldOfDense, Join, Untyped } from '../types';
import { entryOf, isComplex } from '../vectors';
import {
  adjointBlocks,
  type Blocks,
  decays,
  firstDifference,
  isZeroAfterFirst,
  listOfBlocks,
  readBlocks,
} from './blocks';
import {
  BLOCK_LEAST_SQUARES_METHODS,
  BLOCK_METHODS,
  type BlockShape,
  blockLadder,
  blockLeastSquaresLadder,
} from './ladder';

/** The argument of {@link blockToeplitz}. */
export interface BlockToeplitzSpec<C extends DenseInput = DenseInput, R extends DenseInput = DenseInput> {
  /** The blocks of the first block column, all of one shape. */
  column: readonly C[];
  /** The blocks of the first block row, which begins with `column[0]`. Without it the matrix is Hermitian. */
  row?: readonly R[];
}

const KEYS = ['column', 'row'];

/** @internal */
export class BlockToeplitz<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #column: Blocks;
  readonly #row: Blocks | undefined;
  #shape: BlockShape | undefined;

  /** Without `row` the matrix is Hermitian. */
  constructor(column: Blocks, row?: Blocks) {
    const { count, width, data } = row ?? column;
    super('blockToeplitz', column.count * column.height, count * width, isComplex(column.data) || isComplex(data));
    this.#column = column;
    this.#row = row;
  }

  description(): Description {
    const { height, width, count, data } = this.#column;
    return ['blockToeplitz', height, width, count, this.#row?.count ?? count, data, this.#row?.data];
  }

  spec(): { column: DenseMatrix[]; row: DenseMatrix[] | undefined } {
    return { column: listOfBlocks(this.#column), row: this.#row && listOfBlocks(this.#row) };
  }

  /** What the choice of methods depends on. */
  shape(): BlockShape {
    const [column, row = column] = [this.#column, this.#row];
    const square = column.height === column.width && column.count === row.count;
    this.#shape ??= {
      height: column.height,
      width: column.width,
      blockRows: column.count,
      blockColumns: row.count,
      hermitian: this.#row === undefined || (square && firstDifference(column, row, row.count, true) < 0),
      triangular: square && (isZeroAfterFirst(row) || isZeroAfterFirst(column)),
      decays: decays(column) && decays(row),
    };
    return this.#shape;
  }

  override traits(): Traits {
    return { blocks: [this.#column.height, this.#column.width] };
  }

  methods(): MethodTable {
    return BLOCK_METHODS;
  }

  ladder(request: Request): Steps {
    return blockLadder(this.shape(), request);
  }

  override leastSquaresMethods(): MethodTable {
    return BLOCK_LEAST_SQUARES_METHODS;
  }

  override leastSquaresLadder(request: Request): Steps {
    return commonLadder(this, request) ?? blockLeastSquaresLadder(this.shape(), request);
  }

  override adjoint(): StructuredMatrix<F> {
    return this.#row ? new BlockToeplitz(adjointBlocks(this.#row), adjointBlocks(this.#column)) : this;
  }
}

function describeEntry({ width, data }: Blocks, place: number): string {
  return `entry (${Math.floor(place / width)}, ${place % width}) is ${formatScalar(entryOf(data, place))}`;
}

function requireHermitianCorner(column: Blocks): void {
  const { height, width } = column;
  if (height !== width) fail('ERR_SHAPE', `blocks of ${height}×${width} are not square, so row must be given`);
  const place = firstDifference(column, column, 1, true);
  if (place < 0) return;
  const mirror = (place % width) * width + Math.floor(place / width);
  const found = [...new Set([place, mirror])].map((at) => describeEntry(column, at)).join(' and ');
  fail('ERR_INVALID_ARGUMENT', `without row, column[0] must be Hermitian, but ${found}; mend it or give row`);
}

function requireSharedCorner(column: Blocks, row: Blocks): void {
  const place = firstDifference(column, row, 1, false);
  if (place < 0) return;
  const [wanted, given] = [describeEntry(column, place), formatScalar(entryOf(row.data, place))];
  fail('ERR_INVALID_ARGUMENT', `row[0] must equal column[0], whose ${wanted}, but has ${given} there`);
}

/**
 * The matrix whose block (i, j) is `column[i - j]` or `row[j - i]`. Blocks may be rectangular, and so may their grid.
 *
 * @example
 * ```js
 * import { blockToeplitz } from 'structsolve';
 *
 * const T = blockToeplitz({ column: [[[4, 1], [1, 3]], [[1, 0], [0.5, 1]]] });
 * const { x, backwardError } = T.solve([1, 2, 3, 4]);
 * ```
 */
export function blockToeplitz<C extends DenseInput = Untyped, R extends DenseInput = never>(
  spec: BlockToeplitzSpec<C, R>,
): StructuredMatrix<Join<FieldOfDense<C>, FieldOfDense<R>>> {
  const fields = readFields(spec, 'the argument of blockToeplitz', KEYS);
  const column = readBlocks(fields.column, 'column');
  if (fields.row === undefined) {
    requireHermitianCorner(column);
    return new BlockToeplitz(column);
  }
  const row = readBlocks(fields.row, 'row', column);
  requireSharedCorner(column, row);
  return new BlockToeplitz(column, row);
}

registerKind('blockToeplitz', blockToeplitz);
