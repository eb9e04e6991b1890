import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable, Request } from '../core/plan';
import type { Steps } from '../core/step';
import { fail } from '../errors';
import { readFields } from '../input/scalars';
import { readMatrix, type StructuredMatrix, type Traits } from '../matrix';
import type { Field, Join } from '../types';
import { type Equation, Generated } from './generated';
import { generatorMinimisers, nodeLadder, PRECONDITIONED_METHODS, withIteration } from './ladder';
import { tridiagonal } from './operators';

class ToeplitzPlusHankel<F extends Field> extends Generated<F> {
  readonly #toeplitz: StructuredMatrix;
  readonly #hankel: StructuredMatrix;

  constructor(first: unknown, second: unknown) {
    const [T, H] = [readMatrix(first, 'T', 'toeplitz'), readMatrix(second, 'H', 'hankel')];
    if (T.rows !== H.rows || T.columns !== H.columns) {
      fail('ERR_SHAPE', `H must be ${T.rows}×${T.columns}, as T is, but is ${H.rows}×${H.columns}`);
    }
    super('toeplitzPlusHankel', T.rows, T.columns, T.isComplex || H.isComplex);
    this.#toeplitz = T;
    this.#hankel = H;
  }

  equation(): Equation {
    const { g, h, last } = this.nativeGenerator();
    return { left: tridiagonal(last > 0 ? -1 : 1), right: tridiagonal(last), g, h };
  }

  description(): Description {
    return ['toeplitz-plus-hankel', this.#toeplitz.description(), this.#hankel.description()];
  }

  spec(): object {
    return { toeplitz: this.#toeplitz, hankel: this.#hankel };
  }

  methods(): MethodTable {
    return { ...PRECONDITIONED_METHODS, split: {}, 'split-levinson': {} };
  }

  ladder(request: Request): Steps {
    return withIteration(this.rows, request, nodeLadder(this.rows, 4, request));
  }

  override traits(): Traits {
    return { ...super.traits(), dampsCheaply: true };
  }

  override leastSquaresLadder(request: Request): Steps {
    return generatorMinimisers(this, 4, 'transforms', request);
  }
}

/**
 * The sum of a Toeplitz matrix and a Hankel matrix of the same shape. Real data is solved in real arithmetic.
 *
 * @example
 * ```js
 * import { hankel, toeplitz, toeplitzPlusHankel } from 'structsolve';
 *
 * const A = toeplitzPlusHankel(toeplitz({ column: [4, 1, 0] }), hankel({ column: [1, 2, 3], lastRow: [3, 2, 2] }));
 * const { x } = A.solve([1, 2, 3]);
 * ```
 */
export function toeplitzPlusHankel<A extends Field, B extends Field>(
  T: StructuredMatrix<A>,
  H: StructuredMatrix<B>,
): StructuredMatrix<Join<A, B>> {
  return new ToeplitzPlusHankel(T, H);
}

registerKind('toeplitzPlusHankel', (spec) => {
  const { toeplitz, hankel } = readFields(spec, 'the document', ['toeplitz', 'hankel']);
  return new ToeplitzPlusHankel(toeplitz, hankel);
});
