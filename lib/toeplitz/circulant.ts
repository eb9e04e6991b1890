import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable, Request } from '../core/plan';
import { type Steps, step } from '../core/step';
import { readFields, readScalar, toComplex } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { StructuredMatrix, Traits } from '../matrix';
import type { Field, FieldOf, Join, Scalar, ScalarInput, Untyped, Vector, VectorInput } from '../types';
import { isComplex, isZeroAt, lengthOf, nativeScalar } from '../vectors';
import { bandwidthOf, TOEPLITZ_METHODS, toeplitzLadder } from './ladder';
import { ToeplitzFamily } from './least_squares';

/** The argument of {@link circulant}. */
export interface CirculantSpec<C extends VectorInput = VectorInput, W extends ScalarInput = ScalarInput> {
  /** The first column. */
  column: C;
  /** The factor of the entries above the diagonal: 1 by default, and -1 for a skew-circulant. */
  wrap?: W;
}

const KEYS = ['column', 'wrap'];
const FFT = step('fft');
const METHODS: MethodTable = { fft: {}, ...TOEPLITZ_METHODS };

/** @internal */
export class Circulant<F extends Field = Field> extends ToeplitzFamily<F> {
  readonly #column: Vector;
  readonly #wrap: Scalar;

  constructor(column: Vector, wrap: Scalar) {
    super('circulant', lengthOf(column), lengthOf(column), isComplex(column) || typeof wrap !== 'number');
    this.#column = column;
    this.#wrap = wrap;
  }

  description(): Description {
    return ['circulant', this.#column, nativeScalar(this.#wrap)];
  }

  spec(): { column: Vector; wrap: Scalar } {
    return { column: this.#column, wrap: this.#wrap };
  }

  override traits(): Traits {
    return { shiftLike: true };
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder(request: Request): Steps {
    const { rows: size, isComplex: complex } = this;
    if (this.#wrap !== 0) return [FFT, ...toeplitzLadder({ size, complex, lower: size - 1, upper: size - 1 }, request)];
    const triangular = size > 0 && !isZeroAt(this.#column, 0);
    return toeplitzLadder({ size, complex, lower: bandwidthOf(this.#column), upper: 0, triangular }, request);
  }

  override leastSquaresMethods(): MethodTable {
    return { fft: {}, ...super.leastSquaresMethods() };
  }

  override leastSquaresLadder(request: Request): Steps {
    const { re, im } = toComplex(this.#wrap);
    const normal = Math.abs(Math.hypot(re, im) - 1) <= 2 * Number.EPSILON;
    return [...(normal && request.damping > 0 ? [FFT] : []), ...super.leastSquaresLadder(request)];
  }
}

/**
 * The n×n matrix whose entry (i, j) is `column[i - j]`, or `wrap · column[n + i - j]` above the diagonal.
 *
 * @example
 * ```js
 * import { circulant } from 'structsolve';
 *
 * const { x, method } = circulant({ column: [4, 1, 0, 1] }).solve([1, 2, 3, 4]); // by 'fft'
 * ```
 */
export function circulant<C extends VectorInput = Untyped, W extends ScalarInput = number>(
  spec: CirculantSpec<C, W>,
): StructuredMatrix<Join<FieldOf<C>, FieldOf<W>>> {
  const { column, wrap = 1 } = readFields(spec, 'the argument of circulant', KEYS);
  return new Circulant(readVector(column, 'column'), readScalar(wrap, 'wrap'));
}

registerKind('circulant', circulant);
