import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable, Request } from '../core/plan';
import type { Steps } from '../core/step';
import { readFields } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { StructuredMatrix } from '../matrix';
import type { Field, FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { isComplex, lengthOf, newDoubles } from '../vectors';
import { type Equation, Generated } from './generated';
import { generatorMinimisers, RANK_ONE_METHODS, rankOneLadder } from './ladder';
import { diagonal } from './operators';

/** The argument of {@link cauchy}. */
export interface CauchySpec<T extends VectorInput = VectorInput, S extends VectorInput = VectorInput> {
  /** The nodes of the rows. */
  t: T;
  /** The nodes of the columns. None may equal one of `t`. */
  s: S;
}

class Cauchy<F extends Field> extends Generated<F> {
  readonly #t: Vector;
  readonly #s: Vector;

  constructor(t: Vector, s: Vector) {
    super('cauchy', lengthOf(t), lengthOf(s), isComplex(t) || isComplex(s));
    this.#t = t;
    this.#s = s;
    this.check();
  }

  equation(): Equation {
    const [g, h] = [this.rows, this.columns].map((length) => [newDoubles(length).fill(1)]);
    return { left: diagonal(this.#t), right: diagonal(this.#s), g, h };
  }

  description(): Description {
    return ['cauchy', this.#t, this.#s];
  }

  spec(): object {
    return { t: this.#t, s: this.#s };
  }

  methods(): MethodTable {
    return RANK_ONE_METHODS;
  }

  ladder(request: Request): Steps {
    return rankOneLadder(this.rows, request);
  }

  override leastSquaresLadder(request: Request): Steps {
    return generatorMinimisers(this, 1, 'multipoles', request);
  }
}

/**
 * The matrix whose entry (i, j) is `1 / (t[i] - s[j])`. When the nodes are real, all of `t` lies on one side of `s`, and
 * the signs of b alternate along the sorted `t`, every entry of x is accurate whatever the condition number.
 *
 * @example
 * ```js
 * import { cauchy } from 'structsolve';
 *
 * const hilbert = cauchy({ t: [1, 2, 3], s: [0, -1, -2] });
 * const { x } = hilbert.solve([1, 0, 0]); // 9, −36, 30
 * ```
 */
export function cauchy<T extends VectorInput = Untyped, S extends VectorInput = Untyped>(
  spec: CauchySpec<T, S>,
): StructuredMatrix<Join<FieldOf<T>, FieldOf<S>>> {
  const { t, s } = readFields(spec, 'the argument of cauchy', ['t', 's']);
  return new Cauchy(readVector(t, 't'), readVector(s, 's'));
}

registerKind('cauchy', cauchy);
