import type { Description } from '../../binding';
import { Banded } from '../banded/banded';
import { filled, multipliedDiagonals, scaledVector } from '../banded/diagonals';
import { registerKind } from '../core/document';
import { fail, reject } from '../errors';
import { formatScalar, isObject, readFields, readList, readScalar } from '../input/scalars';
import { readMatrix, StructuredMatrix } from '../matrix';
import type { Field, Scalar, ScalarInput } from '../types';
import { entryOf, nativeScalar } from '../vectors';
import { expressionOf, Factorable, type FieldOfParts, MAX_LEAVES, partText, reachOf } from './composite';
import { diagonalsOf, mayHaveLostRows, mayHaveUnderflowed, narrowWidth, scaledLeaf } from './leaves';
import { sumOf, termsOf } from './sum';

/** Two bands are multiplied out up to this many pairs of diagonals. */
const MAX_DIAGONAL_PAIRS = 65 * 65;
const MIN_NORMAL = 2 ** -1022;

class Product<F extends Field = Field> extends Factorable<F> {
  readonly #scalar: Scalar;

  constructor(scalar: Scalar, factors: readonly StructuredMatrix[]) {
    const total = (side: number): number => factors.reduce((sum, factor) => sum + reachOf(factor)[side], 0);
    const [{ rows }, { columns }] = [factors[0], factors[factors.length - 1]];
    super('product', factors, { rows, columns, reach: [total(0), total(1)], complex: typeof scalar !== 'number' });
    this.#scalar = scalar;
  }

  get scalar(): Scalar {
    return this.#scalar;
  }

  description(): Description {
    return ['product', this.nativeParts(), nativeScalar(this.#scalar)];
  }

  spec(): object {
    return { scalar: this.#scalar, factors: this.parts };
  }

  expression(): string {
    const scalar = typeof this.#scalar === 'number' ? this.#scalar : `(${formatScalar(this.#scalar)})`;
    return [...(scalar === 1 ? [] : [scalar]), ...this.parts.map((factor) => expressionOf(factor, true))].join('·');
  }

  override adjoint(): StructuredMatrix<F> {
    const scalar = this.#scalar;
    const conjugate = typeof scalar === 'number' ? scalar : { re: scalar.re, im: 0 - scalar.im };
    return new Product(conjugate, this.parts.map((factor) => factor.adjoint()).reverse());
  }
}

const sizeOf = (value: Scalar): number =>
  typeof value === 'number' ? Math.abs(value) : Math.max(Math.abs(value.re), Math.abs(value.im));

function times(a: Scalar, b: Scalar): Scalar {
  const both = entryOf(scaledVector(filled(1, a), b), 0);
  if (sizeOf(both) < Math.min(MIN_NORMAL, sizeOf(a), sizeOf(b))) {
    fail('ERR_OVERFLOW', 'the product of the scalars is too small for a double; scale a matrix by one of them first');
  }
  return both;
}

/** Multiplies out each run of bands. A native product keeps its exponent apart, so it takes those that would underflow. */
function merged(given: readonly StructuredMatrix[]): StructuredMatrix[] {
  const factors: StructuredMatrix[] = [];
  for (const factor of given) {
    const last = factors.at(-1);
    const fits = last && (narrowWidth(last) ?? Infinity) * (narrowWidth(factor) ?? Infinity) <= MAX_DIAGONAL_PAIRS;
    const both = fits && new Banded(multipliedDiagonals(diagonalsOf(last), diagonalsOf(factor)));
    if (both && !mayHaveUnderflowed(both) && !mayHaveLostRows(both, last, factor)) factors[factors.length - 1] = both;
    else factors.push(factor);
  }
  return factors;
}

function productOf(given: Scalar, matrices: readonly StructuredMatrix[]): StructuredMatrix {
  const scalar = matrices.reduce((total, each) => (each instanceof Product ? times(total, each.scalar) : total), given);
  const factors = merged(matrices.flatMap((each) => (each instanceof Product ? each.parts : [each])));
  if (factors.length > 1) return new Product(scalar, factors);
  if (scalar === 1) return factors[0];
  const terms = termsOf(factors[0]);
  if (terms.length > 1) return sumOf(terms.map((term) => productOf(scalar, [term])));
  const scaled = scaledLeaf(factors[0], scalar);
  if (!scaled) return new Product(scalar, factors);
  const underflows = sizeOf(scalar) > 0 && (mayHaveUnderflowed(scaled) || mayHaveLostRows(scaled, scalar, factors[0]));
  return underflows ? new Product(scalar, factors) : scaled;
}

function readFactors(value: unknown): { scalar: Scalar; matrices: StructuredMatrix[] } {
  let scalar: Scalar = 1;
  const matrices: StructuredMatrix[] = [];
  let lastName = '';
  const read = (item: unknown, name: string): void => {
    if (!(item instanceof StructuredMatrix)) {
      const isScalar = typeof item === 'number' || (isObject(item) && typeof item.re === 'number');
      if (!isScalar) reject(name, 'a matrix built by structsolve, a number or { re, im }', item);
      scalar = times(scalar, readScalar(item, name));
      return;
    }
    const last = matrices.at(-1);
    if (last && last.columns !== item.rows) {
      const counts = `${partText(lastName, last)} has ${last.columns} columns`;
      fail('ERR_SHAPE', `${counts}, but ${partText(name, item)} has ${item.rows} rows; in a product they must agree`);
    }
    matrices.push(item);
    lastName = name;
  };
  readList(value, 'factors', read, MAX_LEAVES + 1);
  if (matrices.length === 0) fail('ERR_INVALID_ARGUMENT', 'product needs at least one matrix');
  return { scalar, matrices };
}

/**
 * The product of matrices and scalars. Bands are multiplied out, and a multiple of a matrix keeps its structure where
 * it can. Otherwise it is one native operator, and square factors solve one after the other.
 *
 * @example
 * ```js
 * import { diagonal, product, toeplitz } from 'structsolve';
 *
 * const D = diagonal([1, 10, 100]);
 * const { x, method } = product(2, D, toeplitz({ column: [4, 1, 0.5] }), D).solve([1, 2, 3]); // 'by-factors'
 * ```
 */
export function product<Parts extends readonly (StructuredMatrix | ScalarInput)[]>(
  ...factors: Parts
): StructuredMatrix<FieldOfParts<Parts>>;
export function product(...factors: unknown[]): StructuredMatrix {
  const { scalar, matrices } = readFactors(factors);
  return productOf(scalar, matrices);
}

registerKind('product', (spec) => {
  const { scalar, factors } = readFields(spec, 'the document', ['scalar', 'factors']);
  const { matrices } = readFactors(readList(factors, 'factors', (item, name) => readMatrix(item, name), MAX_LEAVES));
  return new Product(readScalar(scalar, 'scalar'), matrices);
});
