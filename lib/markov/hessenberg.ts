import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable } from '../core/plan';
import { type Steps, stepsOf } from '../core/step';
import { readFields, readInteger } from '../input/scalars';
import { StructuredMatrix } from '../matrix';
import type { DenseInput, DenseMatrix, Field, FieldOfDense, Join, Untyped, Vector } from '../types';
import { concatenated, isComplex, mapParts } from '../vectors';
import { readBlocks } from './blocks';

/** A dense block, or a list of them. */
export type BlocksInput = DenseInput | readonly DenseInput[];

/** The argument of {@link blockHessenberg}. The blocks are square and of one size. */
export interface BlockHessenbergSpec<
  L extends DenseInput = DenseInput,
  D extends DenseInput = DenseInput,
  U extends BlocksInput = BlocksInput,
> {
  /** The number of block rows. */
  count: number;
  /** The block below the diagonal. */
  lower: L;
  /** The block on the diagonal. */
  diagonal: D;
  /** The block above the diagonal; or a list, whose item k lies k + 1 places above. */
  upper: U;
}

const BLOCK_KEYS = ['lower', 'diagonal', 'upper'];
const METHODS: MethodTable = { 'cyclic-reduction': {}, 'band-lu': {}, dense: {} };

class BlockHessenberg<F extends Field> extends StructuredMatrix<F> {
  readonly #size: number;
  readonly #blocks: number;
  readonly #entries: Vector;

  constructor(count: number, blocks: readonly DenseMatrix[]) {
    const size = blocks[0].rows;
    const entries = concatenated(blocks.map(({ data }) => data));
    super('blockHessenberg', count * size, count * size, isComplex(entries));
    this.#size = size;
    this.#blocks = blocks.length;
    this.#entries = entries;
  }

  description(): Description {
    return ['blockHessenberg', this.#size, this.rows / this.#size, this.#entries];
  }

  spec(): object {
    const size = this.#size;
    const [lower, diagonal, ...upper] = Array.from({ length: this.#blocks }, (_, k) => ({
      rows: size,
      columns: size,
      data: mapParts(this.#entries, (part) => part.subarray(k * size ** 2, (k + 1) * size ** 2)),
    }));
    return { count: this.rows / size, lower, diagonal, upper };
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder(): Steps {
    return stepsOf('cyclic-reduction', 'band-lu');
  }
}

/**
 * The block Toeplitz matrix with one block diagonal below the main one and any number above. It has every verb.
 *
 * @example
 * ```js
 * import { blockHessenberg } from 'structsolve';
 *
 * // The mean time for a random walk to leave 1,000 levels, from each of them.
 * const A = blockHessenberg({ count: 1000, lower: [[-0.6]], diagonal: [[1]], upper: [[[-0.3]], [[-0.1]]] });
 * const { x, method } = A.solve(new Float64Array(1000).fill(1)); // by 'cyclic-reduction'
 * ```
 */
export function blockHessenberg<
  L extends DenseInput = Untyped,
  D extends DenseInput = Untyped,
  U extends BlocksInput = Untyped,
>(
  spec: BlockHessenbergSpec<L, D, U>,
): StructuredMatrix<
  Join<
    Join<FieldOfDense<L>, FieldOfDense<D>>,
    FieldOfDense<U extends DenseInput ? U : U extends readonly (infer B)[] ? B : never>
  >
> {
  const fields = readFields(spec, 'the argument of blockHessenberg', ['count', ...BLOCK_KEYS]);
  return new BlockHessenberg(readInteger(fields.count, 'count', 1), readBlocks(fields, BLOCK_KEYS));
}

registerKind('blockHessenberg', blockHessenberg);
