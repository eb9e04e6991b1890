import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable, Request } from '../core/plan';
import { DENSE } from '../core/plan';
import { type Steps, step } from '../core/step';
import { fail } from '../errors';
import { readFields, readList } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { Traits } from '../matrix';
import { readMatrix, StructuredMatrix } from '../matrix';
import { KRYLOV_METHODS } from '../toeplitz/ladder';
import { Toeplitz } from '../toeplitz/toeplitz';
import type { Field, FieldOf, Join, Vector, VectorInput } from '../types';
import { conjugated, isComplex } from '../vectors';

/** A band matrix by its diagonals, each read from its top left end. */
export interface BandSpec<
  D extends VectorInput = VectorInput,
  L extends VectorInput = VectorInput,
  U extends VectorInput = VectorInput,
> {
  /** The n entries (i, i). */
  diagonal: D;
  /** `lower[k][j]` is entry (j + k + 1, j), so `lower[k]` has n − k − 1 entries. The default is none. */
  lower?: readonly L[];
  /** `upper[k][i]` is entry (i, i + k + 1). The default is none. */
  upper?: readonly U[];
}

interface Band {
  readonly diagonal: Vector;
  readonly lower: readonly Vector[];
  readonly upper: readonly Vector[];
}

const METHODS: MethodTable = { ...KRYLOV_METHODS, dense: {} };
/** Up to this size elimination costs less than fitting a preconditioner and iterating. */
const MAX_DENSE_FIRST = 200;
/** Elimination takes seconds at this size, and minutes soon after. */
const MAX_DENSE = 6000;
const MAX_LAST_RESORT = 16_000;
const ITERATIONS = [
  ['pcg', 'band'],
  ['pcg', 'chan'],
  ['gmres', 'band'],
  ['gmres', 'chan'],
];
const SHORT_TURN = 300;
/** Elimination costs as much as one iteration for so many entries of the matrix. */
const ENTRIES_PER_ITERATION = 3000;

class ToeplitzPlusBand<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #toeplitz: Toeplitz;
  readonly #band: Band;

  constructor(toeplitz: Toeplitz, band: Band) {
    const complex = toeplitz.isComplex || [band.diagonal, ...band.lower, ...band.upper].some(isComplex);
    super('toeplitzPlusBand', toeplitz.rows, toeplitz.columns, complex);
    this.#toeplitz = toeplitz;
    this.#band = band;
  }

  description(): Description {
    const { column, row } = this.#toeplitz.spec();
    const { diagonal, lower, upper } = this.#band;
    return ['toeplitzPlusBand', column, row, lower.length, upper.length, [...upper.toReversed(), diagonal, ...lower]];
  }

  spec(): object {
    return { toeplitz: this.#toeplitz, band: this.#band };
  }

  override traits(): Traits {
    return { builtOn: this.#toeplitz };
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder({ purpose, sides }: Request): Steps {
    const size = this.rows;
    if (size <= MAX_DENSE_FIRST) return [DENSE];
    if (size <= MAX_DENSE && (purpose === 'logDet' || sides > size / 16)) return [DENSE];
    if (purpose === 'logDet') {
      const why = `the determinant of a Toeplitz-plus-band matrix takes O(n³), and n = ${size} is above ${MAX_DENSE}`;
      fail('ERR_TOO_LARGE', `${why}; pass method: 'dense' to compute it anyway`);
    }
    // Nobody knows which preconditioner will suit, so each has a short turn before any has a long one.
    const turn = (budget: number): Steps =>
      ITERATIONS.map(([method, preconditioner]) => step(method, { preconditioner, budget }));
    if (size > MAX_LAST_RESORT) return turn(SHORT_TURN);
    const denseCost = size ** 2 / ENTRIES_PER_ITERATION / Math.max(sides, 1);
    return [...turn(SHORT_TURN), ...(denseCost > 4 * SHORT_TURN ? turn(denseCost / 2) : []), DENSE];
  }

  override adjoint(): StructuredMatrix<F> {
    const { column, row } = this.#toeplitz.spec();
    const { diagonal, lower, upper } = this.#band;
    return new ToeplitzPlusBand(new Toeplitz(conjugated(row), conjugated(column)), {
      diagonal: conjugated(diagonal),
      lower: upper.map(conjugated),
      upper: lower.map(conjugated),
    });
  }
}

function readDiagonals(value: unknown, name: string, size: number): Vector[] {
  if (value === undefined) return [];
  let length = size;
  return readList(value, name, (diagonal, itemName) => {
    if (--length < 1) fail('ERR_SHAPE', `${itemName} lies outside a ${size}×${size} matrix`);
    return readVector(diagonal, itemName, length);
  });
}

/**
 * A square Toeplitz matrix plus a band whose entries vary, such as a stationary covariance plus noise of changing
 * variance. A large one is solved by iteration, which suits definite and diagonally dominant sums.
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
  D extends VectorInput,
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
  const { diagonal, lower, upper } = readFields(band, 'the band', ['diagonal', 'lower', 'upper']);
  return new ToeplitzPlusBand(matrix, {
    diagonal: readVector(diagonal, 'diagonal', rows),
    lower: readDiagonals(lower, 'lower', rows),
    upper: readDiagonals(upper, 'upper', rows),
  });
}

registerKind('toeplitzPlusBand', (spec) => {
  const { toeplitz, band } = readFields(spec, 'the document', ['toeplitz', 'band']);
  return toeplitzPlusBand(toeplitz as StructuredMatrix, band as BandSpec);
});
