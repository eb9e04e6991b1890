import type { Description } from '../../binding';
import {
  BAND_MINIMISERS,
  Banded,
  type BandSpec,
  readBand,
  type WholeDiagonals,
  wholeDiagonals,
} from '../banded/banded';
import { adjointDiagonals, type Diagonals, hasComplexLine, plainReach, type Reach } from '../banded/diagonals';
import { VARYING_METHODS, varyingBandLadder } from '../banded/ladder';
import { registerKind } from '../core/document';
import { commonLadder } from '../core/least_squares';
import { DENSE, type MethodTable, type Request } from '../core/plan';
import { type Steps, step } from '../core/step';
import { fail } from '../errors';
import { readFields } from '../input/scalars';
import { readMatrix, StructuredMatrix, type Traits } from '../matrix';
import { KRYLOV_METHODS } from '../toeplitz/ladder';
import { Toeplitz } from '../toeplitz/toeplitz';
import type { Field, FieldOf, Join, Untyped, VectorInput } from '../types';
import { iterativeLadder } from './ladder';
import { leafReach, narrowWidth } from './leaves';

const METHODS: MethodTable = { ...KRYLOV_METHODS, dense: {} };
const NARROW_METHODS: MethodTable = { ...KRYLOV_METHODS, ...VARYING_METHODS };
const PRECONDITIONERS = ['band', 'chan'];

/** @internal */
export class ToeplitzPlusBand<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #toeplitz: Toeplitz;
  readonly #band: Diagonals;
  /** A narrow Toeplitz part lies wholly within the reach, so that the sum is a band. */
  readonly #narrow: boolean;
  readonly #reach: Reach;
  readonly #whole: WholeDiagonals;

  constructor(toeplitz: Toeplitz, band: Diagonals) {
    super('toeplitzPlusBand', toeplitz.rows, toeplitz.columns, toeplitz.isComplex || hasComplexLine(band));
    this.#toeplitz = toeplitz;
    this.#band = band;
    this.#narrow = narrowWidth(toeplitz) !== undefined;
    const [lower, upper] = plainReach(band);
    const covered = this.#narrow ? leafReach(toeplitz) : [0, 0];
    this.#reach = [Math.max(lower, covered[0]), Math.max(upper, covered[1])];
    this.#whole = wholeDiagonals(band, this.#reach);
  }

  terms(): StructuredMatrix[] {
    return [this.#toeplitz, new Banded(this.#band)];
  }

  description(): Description {
    const { column, row } = this.#toeplitz.spec();
    const { diagonal, lower, upper } = this.#whole;
    return ['toeplitzPlusBand', column, row, lower.length, upper.length, [...upper.toReversed(), diagonal, ...lower]];
  }

  spec(): object {
    return { toeplitz: this.#toeplitz, band: wholeDiagonals(this.#band, plainReach(this.#band)) };
  }

  override traits(): Traits {
    return { builtOn: this.#toeplitz };
  }

  methods(): MethodTable {
    return this.#narrow ? NARROW_METHODS : METHODS;
  }

  ladder(request: Request): Steps {
    if (this.#narrow) return varyingBandLadder(this.rows, this.#reach, request);
    return iterativeLadder(this, PRECONDITIONERS, { step: DENSE, size: this.rows }, request);
  }

  override leastSquaresMethods(): MethodTable {
    return this.#narrow ? BAND_MINIMISERS : super.leastSquaresMethods();
  }

  override leastSquaresLadder(request: Request): Steps {
    return this.#narrow ? (commonLadder(this, request) ?? [step('band-lu')]) : super.leastSquaresLadder(request);
  }

  override adjoint(): StructuredMatrix<F> {
    return new ToeplitzPlusBand(this.#toeplitz.adjoint() as Toeplitz, adjointDiagonals(this.#band));
  }
}

/**
 * A square Toeplitz matrix plus a band whose entries vary, such as a stationary covariance plus noise of changing
 * variance. Over a narrow Toeplitz matrix it is a band, and solves in O(n). Otherwise a large one is solved by
 * iteration, which suits definite and diagonally dominant sums.
 *
 * @example
 * ```js
 * import { toeplitz, toeplitzPlusBand } from 'structsolve';
 *
 * const covariance = toeplitz({ column: Float64Array.from({ length: 5000 }, (_, k) => 0.9 ** k) });
 * const noise = Float64Array.from({ length: 5000 }, (_, k) => 1 + Math.sin(k / 100));
 * const { x, iterations } = toeplitzPlusBand(covariance, { diagonal: noise }).solve(noise);
 * ```
 */
export function toeplitzPlusBand<
  F extends Field,
  D extends VectorInput = Untyped,
  L extends VectorInput = never,
  U extends VectorInput = never,
>(
  T: StructuredMatrix<F>,
  band: BandSpec<D, L, U>,
): StructuredMatrix<Join<Join<F, FieldOf<D>>, Join<FieldOf<L>, FieldOf<U>>>>;
export function toeplitzPlusBand(T: unknown, band: unknown): StructuredMatrix {
  const matrix = readMatrix(T, 'T');
  const { rows, columns, kind } = matrix;
  if (!(matrix instanceof Toeplitz)) fail('ERR_INVALID_ARGUMENT', `T must come from toeplitz, but comes from ${kind}`);
  if (rows !== columns) fail('ERR_SHAPE', `T must be square, but is ${rows}×${columns}`);
  const fields = readFields(band, 'the band', ['diagonal', 'lower', 'upper']);
  return new ToeplitzPlusBand(matrix, readBand(fields, false, rows));
}

registerKind('toeplitzPlusBand', (spec) => {
  const { toeplitz, band } = readFields(spec, 'the document', ['toeplitz', 'band']);
  return toeplitzPlusBand(toeplitz as StructuredMatrix, band as BandSpec);
});
