import type { Description } from '../../binding';
import { Banded } from '../banded/banded';
import { addedDiagonals, bandAround } from '../banded/diagonals';
import { registerKind } from '../core/document';
import { toeplitzPlusHankel } from '../displacement/toeplitz_plus_hankel';
import { fail } from '../errors';
import { readFields, readList } from '../input/scalars';
import { readMatrix, type StructuredMatrix } from '../matrix';
import { Hankel } from '../toeplitz/hankel';
import { Toeplitz } from '../toeplitz/toeplitz';
import type { Field } from '../types';
import { Composite, expressionOf, type FieldOfParts, MAX_LEAVES, partText, reachOf } from './composite';
import { addedLeaves, asToeplitz, diagonalsOf, narrowWidth } from './leaves';
import { ToeplitzPlusBand } from './plus_band';
import { PlusLowRank, plusLowRank } from './plus_low_rank';

class Sum<F extends Field = Field> extends Composite<F> {
  constructor(terms: readonly StructuredMatrix[]) {
    const [{ rows, columns }] = terms;
    const widest = (side: number): number => Math.max(...terms.map((term) => reachOf(term)[side]));
    super('sum', terms, { rows, columns, reach: [widest(0), widest(1)] });
  }

  description(): Description {
    return ['sum', this.nativeParts()];
  }

  spec(): object {
    return { terms: this.parts };
  }

  expression(): string {
    return this.parts.map((term) => expressionOf(term)).join(' + ');
  }

  override adjoint(): StructuredMatrix<F> {
    return new Sum(this.parts.map((term) => term.adjoint()));
  }
}

/** @internal The matrix as a list of terms, of which none is a sum. */
export function termsOf(matrix: StructuredMatrix): readonly StructuredMatrix[] {
  if (matrix instanceof Sum) return matrix.parts;
  if (matrix instanceof ToeplitzPlusBand) return matrix.terms();
  return matrix.kind === 'toeplitzPlusHankel' ? Object.values(matrix.spec()) : [matrix];
}

/** Adds up the terms that share a structure, and then all the narrow bands. */
function merged(given: readonly StructuredMatrix[]): StructuredMatrix[] {
  const terms: StructuredMatrix[] = [];
  for (const term of given) {
    const absorbed = terms.some((earlier, k) => {
      const both = addedLeaves(earlier, term);
      if (both) terms[k] = both;
      return both;
    });
    if (!absorbed) terms.push(term);
  }
  const bands = terms.filter((term) => narrowWidth(term) !== undefined);
  if (terms.length === 1 || bands.length === 0) return terms;
  const others = terms.filter((term) => !bands.includes(term));
  const band = bands.map(diagonalsOf).reduce(addedDiagonals);
  const toeplitz = others.find((term) => term instanceof Toeplitz);
  const constant = toeplitz && asToeplitz(band);
  if (constant) return others.map((term) => (term === toeplitz && addedLeaves(term, constant)) || term);
  return [...others, bands.length === 1 && !toeplitz ? bands[0] : new Banded(band)];
}

/** @internal The terms have one shape. */
export function sumOf(given: readonly StructuredMatrix[]): StructuredMatrix {
  if (given.length === 1) return given[0];
  const updates = given.filter((term) => term instanceof PlusLowRank).map((term) => term.spec());
  if (updates.length > 0) {
    const base = sumOf(given.map((term) => (term instanceof PlusLowRank ? term.spec().matrix : term)));
    return plusLowRank(base, { u: updates.flatMap(({ u }) => u), v: updates.flatMap(({ v }) => v) });
  }
  const terms = merged(given.flatMap(termsOf));
  if (terms.length === 1) return terms[0];
  const toeplitz = terms.length === 2 ? terms.find((term) => term instanceof Toeplitz) : undefined;
  const other = terms.find((term) => term !== toeplitz);
  if (!toeplitz || toeplitz.rows !== toeplitz.columns) return new Sum(terms);
  if (other instanceof Hankel) return toeplitzPlusHankel(toeplitz, other);
  const isPlainBand = other instanceof Banded && !bandAround(other.diagonals()).periodic;
  return isPlainBand ? new ToeplitzPlusBand(toeplitz, other.diagonals()) : new Sum(terms);
}

function readTerms(value: unknown): StructuredMatrix[] {
  const terms = readList(value, 'matrices', (item, name) => readMatrix(item, name), MAX_LEAVES);
  if (terms.length === 0) fail('ERR_INVALID_ARGUMENT', 'sum needs at least one matrix');
  const misfit = terms.findIndex(({ rows, columns }) => rows !== terms[0].rows || columns !== terms[0].columns);
  if (misfit < 0) return terms;
  const both = `${partText('matrices[0]', terms[0])} and ${partText(`matrices[${misfit}]`, terms[misfit])}`;
  fail('ERR_SHAPE', `the terms of a sum must have one shape, but ${both} differ`);
}

/**
 * The sum of matrices of one shape. Where it has a structure of its own, such as Toeplitz or banded, it is that matrix.
 * Otherwise it is one native operator, which solves by iteration with a preconditioner made from its terms.
 *
 * @example
 * ```js
 * import { diagonal, product, sum, toeplitz } from 'structsolve';
 *
 * const G = toeplitz({ column: [2, -0.5, -0.1], row: [2, -1, 0] });
 * const A = sum(product(diagonal([1, 2, 3]), G), G.transpose());
 * console.log(A, A.solve([1, 2, 3]).x); // sum 3×3 real { diagonal·toeplitz + toeplitz }
 * ```
 */
export function sum<Parts extends readonly StructuredMatrix[]>(
  ...matrices: Parts
): StructuredMatrix<FieldOfParts<Parts>>;
export function sum(...matrices: unknown[]): StructuredMatrix {
  return sumOf(readTerms(matrices));
}

registerKind('sum', (spec) => new Sum(readTerms(readFields(spec, 'the document', ['terms']).terms)));
