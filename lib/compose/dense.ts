import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder } from '../core/least_squares';
import { DENSE, type MethodTable, type Request } from '../core/plan';
import type { Steps } from '../core/step';
import { readDense } from '../input/dense';
import { StructuredMatrix } from '../matrix';
import type { DenseInput, DenseMatrix, Field, FieldOfDense, Untyped } from '../types';
import { isComplex } from '../vectors';

const METHODS: MethodTable = { dense: {}, gmres: {} };

/** @internal */
export class Dense<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #entries: DenseMatrix;

  constructor(entries: DenseMatrix) {
    super('dense', entries.rows, entries.columns, isComplex(entries.data));
    this.#entries = entries;
  }

  description(): Description {
    return ['dense', this.rows, this.columns, this.#entries.data];
  }

  spec(): DenseMatrix {
    return this.#entries;
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder(): Steps {
    return [DENSE];
  }

  override leastSquaresLadder(request: Request): Steps {
    return commonLadder(this, request) ?? [DENSE];
  }
}

/**
 * An m×n matrix without structure, as a part for {@link sum}, {@link product} and {@link kronecker}. By itself it
 * solves by pivoted elimination, in O(n³).
 *
 * @example
 * ```js
 * import { dense } from 'structsolve';
 *
 * dense([[2, 1], [0, 4]]).solve([3, 4]).x; // 1, 1
 * ```
 */
export function dense<D extends DenseInput = Untyped>(matrix: D): StructuredMatrix<FieldOfDense<D>> {
  return new Dense(readDense(matrix, 'matrix'));
}

registerKind('dense', dense);
