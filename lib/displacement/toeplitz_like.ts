import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder, LEAST_SQUARES_METHODS, LSQR } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import type { Steps } from '../core/step';
import type { StructuredMatrix, Traits } from '../matrix';
import type { Field, FieldOf, Join, Untyped, VectorInput } from '../types';
import { type Columns, describeColumns, hasComplex, readSquareColumns, rowsOf } from './columns';
import type { GeneratorSpec } from './displaced';
import { type Equation, Generated } from './generated';
import { generatorMinimisers, HSS, PRECONDITIONED_METHODS, shiftLadder, withIteration } from './ladder';
import { TOEPLITZ_SIDES } from './operators';

const METHODS: MethodTable = {
  ...PRECONDITIONED_METHODS,
  'block-lu': {},
  'look-ahead': {},
  embedding: {},
  'bunch-kaufman': {},
};

const MINIMISERS: MethodTable = { ...LEAST_SQUARES_METHODS, gko: {}, hss: {} };

class ToeplitzLike<F extends Field = Field> extends Generated<F> {
  readonly #columns: Columns;
  readonly #description: Description;

  constructor(columns: Columns) {
    super('toeplitzLike', rowsOf(columns), rowsOf(columns), hasComplex(columns));
    this.#columns = columns;
    this.#description = ['toeplitz-like', describeColumns(columns)];
  }

  equation(): Equation {
    return this.equationWith(TOEPLITZ_SIDES);
  }

  description(): Description {
    return this.#description;
  }

  spec(): Columns {
    return this.#columns;
  }

  override traits(): Traits {
    return { shiftLike: true };
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder(request: Request): Steps {
    return withIteration(this.rows, request, shiftLadder(this.rows, this.#columns.g.length + 2, request));
  }

  override leastSquaresMethods(): MethodTable {
    return MINIMISERS;
  }

  override leastSquaresLadder(request: Request): Steps {
    const rank = this.#columns.g.length + 2;
    const steps = generatorMinimisers(this, rank, 'transforms', request);
    if (commonLadder(this, request) || steps.includes(HSS)) return steps;
    return [LSQR, ...shiftLadder(2 * this.rows, 2 * rank + 2, request).filter(({ mode }) => mode !== 'coarse')];
  }

  override adjoint(): StructuredMatrix<F> {
    return new ToeplitzLike({ g: this.#columns.h, h: this.#columns.g });
  }
}

/**
 * The n×n matrix A with `A − Z·A·Zᵀ = G·H*`, where Z is the down-shift: each diagonal of A sums that of G·H*.
 * Products, inverses and Schur complements of Toeplitz matrices are of this kind.
 *
 * @example
 * ```js
 * import { toeplitzLike } from 'structsolve';
 *
 * const A = toeplitzLike({ g: [[4, 1, 0.5], [1, 0, 0]], h: [[1, 0, 0], [0, 2, 1]] });
 * const { x } = A.solve([1, 2, 3]);
 * ```
 */
export function toeplitzLike<G extends VectorInput = Untyped, H extends VectorInput = Untyped>(
  spec: GeneratorSpec<G, H>,
): StructuredMatrix<Join<FieldOf<G>, FieldOf<H>>> {
  return new ToeplitzLike(readSquareColumns(spec, 'toeplitzLike'));
}

registerKind('toeplitzLike', toeplitzLike);
