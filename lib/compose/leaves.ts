// What sums and products can tell about the matrices that are not composites, and do with them in closed form.
import { Band } from '../banded/band';
import { Banded } from '../banded/banded';
import {
  addedVectors,
  adjointDiagonals,
  bandAround,
  collected,
  type Diagonals,
  filled,
  lineLength,
  type Reach,
  scaledDiagonals,
  scaledVector,
} from '../banded/diagonals';
import { toComplex } from '../input/scalars';
import { StructuredMatrix } from '../matrix';
import { Circulant } from '../toeplitz/circulant';
import { Hankel } from '../toeplitz/hankel';
import { bandwidthOf } from '../toeplitz/ladder';
import { Toeplitz } from '../toeplitz/toeplitz';
import type { Scalar, Vector } from '../types';
import { copyInto, entryOf, isComplex, newVector, partsOf } from '../vectors';
import { Dense } from './dense';

/** A band of constant diagonals is spelt out within either pair of limits, on its width and on its entries. */
const SPELT_OUT = [
  [9, 2 ** 28],
  [65, 2 ** 24],
];
/** Where every entry is below this, the smaller ones have lost digits. */
const MIN_LARGEST_ENTRY = 2 ** -1000;

export function leafReach(matrix: StructuredMatrix): Reach {
  const { adjointOf } = matrix.traits();
  if (adjointOf) return leafReach(adjointOf).toReversed() as [number, number];
  if (matrix instanceof Toeplitz) return [bandwidthOf(matrix.spec().column), bandwidthOf(matrix.spec().row)];
  if (matrix instanceof Band) return matrix.reach();
  const band = matrix instanceof Banded ? bandAround(matrix.diagonals()) : undefined;
  return band && !band.periodic ? band.reach : [matrix.rows, matrix.columns];
}

/** The number of diagonals that `diagonalsOf` would give, when the matrix is better served as a band of them. */
export function narrowWidth(matrix: StructuredMatrix): number | undefined {
  const { adjointOf } = matrix.traits();
  if (adjointOf) return narrowWidth(adjointOf);
  if (matrix instanceof Banded) return matrix.diagonals().lines.size;
  const { rows, columns } = matrix;
  let width = matrix instanceof Band ? matrix.width() : Infinity;
  if (matrix instanceof Toeplitz) {
    const [lower, upper] = leafReach(matrix);
    if (2 * (lower + upper) < Math.min(rows, columns)) width = lower + upper + 1;
  }
  return SPELT_OUT.some(([widest, most]) => width <= widest && width * rows <= most) ? width : undefined;
}

/** For a matrix that has a `narrowWidth`. */
export function diagonalsOf(matrix: StructuredMatrix): Diagonals {
  const { adjointOf } = matrix.traits();
  if (adjointOf) return adjointDiagonals(diagonalsOf(adjointOf));
  if (matrix instanceof Banded || matrix instanceof Band) return matrix.diagonals();
  const { column, row } = (matrix as Toeplitz).spec();
  const [lower, upper] = leafReach(matrix);
  const lineAt = (offset: number): [number, Vector] => {
    const { re, im } = toComplex(entryOf(offset > 0 ? row : column, Math.abs(offset)));
    return [offset, filled(lineLength(matrix, offset), matrix.isComplex ? { re, im } : re)];
  };
  return collected(
    matrix,
    Array.from({ length: lower + upper + 1 }, (_, k) => lineAt(k - lower)),
  );
}

/** @internal The same matrix as a Toeplitz one, when each diagonal is constant. */
export function asToeplitz({ rows, columns, lines }: Diagonals): Toeplitz | undefined {
  const isConstant = (line: Vector): boolean => partsOf(line).every((part) => part.every((value) => value === part[0]));
  if (rows === 0 || columns === 0 || ![...lines.values()].every(isConstant)) return undefined;
  const complex = [...lines.values()].some(isComplex);
  const [column, row] = [newVector(rows, complex), newVector(columns, complex)];
  for (const [offset, line] of lines) {
    if (offset <= 0) copyInto(column, filled(1, entryOf(line, 0)), -offset);
    if (offset >= 0) copyInto(row, filled(1, entryOf(line, 0)), offset);
  }
  return new Toeplitz(column, row);
}

/** A matrix that is linear in some vectors. Two of one shape and one family add vector by vector. */
interface Linear {
  readonly family: string;
  readonly data: readonly Vector[];
  build(data: readonly Vector[]): StructuredMatrix;
}

function linearForm(matrix: StructuredMatrix): Linear | undefined {
  if (matrix instanceof Toeplitz) {
    const { column, row } = matrix.spec();
    return { family: 'toeplitz', data: [column, row], build: (data) => new Toeplitz(data[0], data[1]) };
  }
  if (matrix instanceof Hankel) {
    const { column, lastRow } = matrix.spec();
    return { family: 'hankel', data: [column, lastRow], build: (data) => new Hankel(data[0], data[1]) };
  }
  if (matrix instanceof Circulant) {
    const { column, wrap } = matrix.spec();
    return {
      family: `circulant ${JSON.stringify(wrap)}`,
      data: [column],
      build: (data) => new Circulant(data[0], wrap),
    };
  }
  if (matrix instanceof Dense) {
    const entries = matrix.spec();
    return { family: 'dense', data: [entries.data], build: ([data]) => new Dense({ ...entries, data }) };
  }
  return undefined;
}

/** Whether the entries that were multiplied out are so small that they may have underflowed. */
export function mayHaveUnderflowed(matrix: StructuredMatrix): boolean {
  const vectors =
    matrix instanceof Band ? [matrix.stencil] : (linearForm(matrix)?.data ?? [...diagonalsOf(matrix).lines.values()]);
  const isNormal = (value: number): boolean => Math.abs(value) >= MIN_LARGEST_ENTRY;
  return matrix.rows * matrix.columns > 0 && !vectors.flatMap(partsOf).some((part) => part.some(isNormal));
}

/** The smallest part of an entry that is not zero. */
function leastOf(operand: StructuredMatrix | Scalar): number {
  const vectors = operand instanceof StructuredMatrix ? [...diagonalsOf(operand).lines.values()] : [filled(1, operand)];
  let least = Infinity;
  for (const part of vectors.flatMap(partsOf)) {
    for (const value of part) if (value !== 0) least = Math.min(least, Math.abs(value));
  }
  return least;
}

/** Whether a band that is the product of the two may have lost some of its diagonal entries, though not all. */
export function mayHaveLostRows(product: StructuredMatrix, a: StructuredMatrix | Scalar, b: StructuredMatrix): boolean {
  const main = product instanceof Banded ? product.diagonals().lines.get(0) : undefined;
  if (!main) return false;
  const [re, im = re] = partsOf(main);
  for (let k = 0; k < re.length; k++) {
    if (Math.abs(re[k]) + Math.abs(im[k]) < MIN_LARGEST_ENTRY) return leastOf(a) * leastOf(b) < MIN_LARGEST_ENTRY;
  }
  return false;
}

/** factor·matrix in the matrix's own structure, if it has one for that. */
export function scaledLeaf(matrix: StructuredMatrix, factor: Scalar): StructuredMatrix | undefined {
  if (matrix instanceof Banded) return new Banded(scaledDiagonals(matrix.diagonals(), factor));
  const linear = linearForm(matrix);
  if (linear) return linear.build(linear.data.map((vector) => scaledVector(vector, factor)));
  const stencil = matrix instanceof Band ? matrix.scaled(factor) : undefined;
  return stencil ?? (narrowWidth(matrix) ? new Banded(scaledDiagonals(diagonalsOf(matrix), factor)) : undefined);
}

/** a + b, where both have one structure. */
export function addedLeaves(a: StructuredMatrix, b: StructuredMatrix): StructuredMatrix | undefined {
  if (a instanceof Band && b instanceof Band) return a.plus(b);
  const [first, second] = [linearForm(a), linearForm(b)];
  if (!first || first.family !== second?.family) return undefined;
  return first.build(first.data.map((vector, k) => addedVectors(vector, second.data[k])));
}
