// Toeplitz and Hankel matrices between two triangular Toeplitz matrices. L(v) is lower triangular, with first column v.

import type { Description, NativeQuasiTerm } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable, Request } from '../core/plan';
import type { Steps } from '../core/step';
import { fail } from '../errors';
import { readFields } from '../input/scalars';
import { readVector } from '../input/vectors';
import { readMatrix, type StructuredMatrix } from '../matrix';
import { Toeplitz } from '../toeplitz/toeplitz';
import type { Field, FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { isComplex } from '../vectors';
import { type Equation, Generated } from './generated';
import { GENERATOR_METHODS, generatorMinimisers, nodeLadder, shiftLadder } from './ladder';
import { HANKEL_SIDES, TOEPLITZ_PLUS_HANKEL_SIDES, TOEPLITZ_SIDES } from './operators';

/** The matrix L(left)·core·L(right)*, where L(v) is the lower triangular Toeplitz matrix with first column v. */
export interface QuasiSpec<
  F extends Field = Field,
  L extends VectorInput = VectorInput,
  R extends VectorInput = VectorInput,
> {
  /** An entry for each row of `core`. */
  left: L;
  /** A square matrix from `toeplitz` or from `hankel`. */
  core: StructuredMatrix<F>;
  /** The default is `left`, which keeps a Hermitian core Hermitian. */
  right?: R;
}

type CoreKind = 'toeplitz' | 'hankel';

const KINDS = { toeplitz: 'quasiToeplitz', hankel: 'quasiHankel' } as const;

class QuasiTerm<F extends Field> extends Generated<F> {
  readonly #spec: { left: Vector; core: StructuredMatrix; right: Vector };

  constructor(coreKind: CoreKind, spec: unknown) {
    const fields = readFields(spec, `the argument of ${KINDS[coreKind]}`, ['left', 'core', 'right']);
    const core = readMatrix(fields.core, 'core', coreKind);
    if (core.rows !== core.columns) fail('ERR_SHAPE', `core must be square, but is ${core.rows}×${core.columns}`);
    const left = readVector(fields.left, 'left', core.rows);
    const right = fields.right === undefined ? left : readVector(fields.right, 'right', core.rows);
    super(KINDS[coreKind], core.rows, core.rows, core.isComplex || isComplex(left) || isComplex(right));
    this.#spec = { left, core, right };
  }

  term(): NativeQuasiTerm {
    const { left, core, right } = this.#spec;
    return [left, right, core.description()];
  }

  equation(): Equation {
    return this.equationWith(this.#spec.core instanceof Toeplitz ? TOEPLITZ_SIDES : HANKEL_SIDES);
  }

  description(): Description {
    return this.#spec.core instanceof Toeplitz
      ? ['quasi', this.rows, this.term(), undefined]
      : ['quasi', this.rows, undefined, this.term()];
  }

  spec(): object {
    return this.#spec;
  }

  methods(): MethodTable {
    return GENERATOR_METHODS;
  }

  ladder(request: Request): Steps {
    return shiftLadder(this.rows, 2, request);
  }

  override leastSquaresLadder(request: Request): Steps {
    return generatorMinimisers(this, 4, 'transforms', request);
  }
}

class QuasiSum<F extends Field> extends Generated<F> {
  readonly #toeplitz: QuasiTerm<Field>;
  readonly #hankel: QuasiTerm<Field>;

  constructor(first: unknown, second: unknown) {
    const [T, H] = [readMatrix(first, 'T', KINDS.toeplitz), readMatrix(second, 'H', KINDS.hankel)];
    if (T.rows !== H.rows) fail('ERR_SHAPE', `H must have ${T.rows} rows, as T has, but has ${H.rows}`);
    super('quasiToeplitzPlusHankel', T.rows, T.rows, T.isComplex || H.isComplex);
    this.#toeplitz = T as QuasiTerm<Field>;
    this.#hankel = H as QuasiTerm<Field>;
  }

  equation(): Equation {
    return this.equationWith(TOEPLITZ_PLUS_HANKEL_SIDES);
  }

  description(): Description {
    return ['quasi', this.rows, this.#toeplitz.term(), this.#hankel.term()];
  }

  spec(): object {
    return { toeplitz: this.#toeplitz, hankel: this.#hankel };
  }

  methods(): MethodTable {
    return GENERATOR_METHODS;
  }

  ladder(request: Request): Steps {
    return nodeLadder(this.rows, 8, request);
  }

  override leastSquaresLadder(request: Request): Steps {
    return generatorMinimisers(this, 12, 'transforms', request);
  }
}

/**
 * L(left)·T·L(right)*, such as the covariance of a stationary series after a causal filter that starts from rest.
 *
 * @example
 * ```js
 * import { cholesky, quasiToeplitz, toeplitz } from 'structsolve';
 *
 * const A = quasiToeplitz({ left: [1, -0.5, 0], core: toeplitz({ column: [4, 2, 1] }) });
 * console.log(A.solve([1, 2, 3]).x, cholesky(A).toDense());
 * ```
 */
export function quasiToeplitz<F extends Field, L extends VectorInput = Untyped, R extends VectorInput = never>(
  spec: QuasiSpec<F, L, R>,
): StructuredMatrix<Join<F, Join<FieldOf<L>, FieldOf<R>>>> {
  return new QuasiTerm('toeplitz', spec);
}

/**
 * L(left)·H·L(right)*, for a Hankel matrix H.
 *
 * @example
 * ```js
 * import { hankel, quasiHankel } from 'structsolve';
 *
 * const A = quasiHankel({ left: [1, 2, 0], core: hankel({ column: [1, 0, 1], lastRow: [1, 0, 3] }) });
 * const { x } = A.solve([1, 2, 3]);
 * ```
 */
export function quasiHankel<F extends Field, L extends VectorInput = Untyped, R extends VectorInput = never>(
  spec: QuasiSpec<F, L, R>,
): StructuredMatrix<Join<F, Join<FieldOf<L>, FieldOf<R>>>> {
  return new QuasiTerm('hankel', spec);
}

/**
 * The sum of a matrix from {@link quasiToeplitz} and one from {@link quasiHankel}.
 *
 * @example
 * ```js
 * import { hankel, ldu, quasiHankel, quasiToeplitz, quasiToeplitzPlusHankel, toeplitz } from 'structsolve';
 *
 * const T = quasiToeplitz({ left: [1, -0.5, 0], core: toeplitz({ column: [4, 2, 1] }) });
 * const H = quasiHankel({ left: [1, 0, 0], core: hankel({ column: [1, 0, 1], lastRow: [1, 0, 3] }) });
 * const { L, D, U } = ldu(quasiToeplitzPlusHankel(T, H));
 * ```
 */
export function quasiToeplitzPlusHankel<A extends Field, B extends Field>(
  T: StructuredMatrix<A>,
  H: StructuredMatrix<B>,
): StructuredMatrix<Join<A, B>> {
  return new QuasiSum(T, H);
}

registerKind('quasiToeplitz', quasiToeplitz);
registerKind('quasiHankel', quasiHankel);
registerKind('quasiToeplitzPlusHankel', (spec) => {
  const { toeplitz, hankel } = readFields(spec, 'the document', ['toeplitz', 'hankel']);
  return new QuasiSum(toeplitz, hankel);
});
