// Sparse matrices as lists of whole diagonals, and their sums and products. A corner is a short diagonal.
import { run } from '../core/run';
import { toComplex } from '../input/scalars';
import type { Scalar, Vector } from '../types';
import { conjugated, copyInto, isComplex, lengthOf, mapParts, newVector } from '../vectors';

export interface Diagonals {
  readonly rows: number;
  readonly columns: number;
  /** By column less row. Each runs from its top left end, and is never written to once it is shared. */
  readonly lines: ReadonlyMap<number, Vector>;
}

/** The numbers of diagonals below and above the main one. */
export type Reach = readonly [lower: number, upper: number];

type Shape = Pick<Diagonals, 'rows' | 'columns'>;

export const lineLength = ({ rows, columns }: Shape, offset: number): number =>
  Math.min(rows, columns - offset) - Math.max(-offset, 0);

export const sliceOf = (vector: Vector, start: number, end?: number): Vector =>
  mapParts(vector, (part) => part.subarray(start, end));

export const hasComplexLine = ({ lines }: Diagonals): boolean => [...lines.values()].some(isComplex);

export function filled(length: number, value: Scalar): Vector {
  const vector = newVector(length, typeof value !== 'number');
  if (!isComplex(vector)) return vector.fill(value as number);
  return { re: vector.re.fill(toComplex(value).re), im: vector.im.fill(toComplex(value).im) };
}

/** sum += factor·x, for a factor of one entry or of as many as x. */
function accumulate(sum: Vector, factor: Vector, x: Vector): void {
  run('accumulate', isComplex(sum), sum, x, factor);
}

export function scaledVector(vector: Vector, factor: Scalar): Vector {
  const result = newVector(lengthOf(vector), isComplex(vector) || typeof factor !== 'number');
  accumulate(result, filled(1, factor), vector);
  return result;
}

export function addedVectors(a: Vector, b: Vector): Vector {
  const result = newVector(lengthOf(a), isComplex(a) || isComplex(b));
  copyInto(result, a);
  accumulate(result, filled(1, 1), b);
  return result;
}

/** Diagonals in one place add up, and those outside the matrix are left out. */
export function collected(shape: Shape, list: Iterable<readonly [offset: number, line: Vector]>): Diagonals {
  const lines = new Map<number, Vector>();
  for (const [offset, line] of list) {
    if (offset !== 0 && lineLength(shape, offset) <= 0) continue;
    const earlier = lines.get(offset + 0);
    lines.set(offset + 0, earlier ? addedVectors(earlier, line) : line);
  }
  return { rows: shape.rows, columns: shape.columns, lines };
}

export const addedDiagonals = (a: Diagonals, b: Diagonals): Diagonals => collected(a, [...a.lines, ...b.lines]);

export const scaledDiagonals = (a: Diagonals, factor: Scalar): Diagonals =>
  collected(
    a,
    [...a.lines].map(([offset, line]) => [offset, scaledVector(line, factor)]),
  );

export const adjointDiagonals = ({ rows, columns, lines }: Diagonals): Diagonals =>
  collected(
    { rows: columns, columns: rows },
    [...lines].map(([offset, line]) => [0 - offset, conjugated(line)]),
  );

export function multipliedDiagonals(a: Diagonals, b: Diagonals): Diagonals {
  const shape = { rows: a.rows, columns: b.columns };
  const complex = hasComplexLine(a) || hasComplexLine(b);
  const lines = new Map([[0, newVector(lineLength(shape, 0), complex)]]);
  for (const [p, left] of a.lines) {
    for (const [q, right] of b.lines) {
      // The rows i for which (i, i + p) lies in a, and (i + p, i + p + q) in b.
      const first = Math.max(0, -p, -p - q);
      const count = Math.min(a.rows, a.columns - p, b.columns - p - q) - first;
      if (count <= 0) continue;
      const piece = (line: Vector, row: number, offset: number): Vector =>
        sliceOf(line, row + Math.min(offset, 0), row + Math.min(offset, 0) + count);
      const line = lines.get(p + q) ?? newVector(lineLength(shape, p + q), complex);
      lines.set(p + q, line);
      accumulate(piece(line, first, p + q), piece(left, first, p), piece(right, first + p, q));
    }
  }
  return { ...shape, lines };
}

const reachOf = (offsets: number[]): Reach => [
  offsets.reduce((most, offset) => Math.max(most, -offset), 0),
  offsets.reduce((most, offset) => Math.max(most, offset), 0),
];

export const plainReach = ({ lines }: Diagonals): Reach => reachOf([...lines.keys()]);

/** The band that holds the diagonals. It wraps around where that pays even when elimination has folded it. */
export function bandAround(band: Diagonals): { reach: Reach; periodic: boolean } {
  const { rows, columns, lines } = band;
  const plain = plainReach(band);
  const wrapped = reachOf([...lines.keys()].map((offset) => offset - rows * Math.round(offset / (rows || 1))));
  const widest = Math.max(...wrapped);
  const periodic = rows === columns && 2 * widest < rows && 4 * widest < plain[0] + plain[1];
  return { reach: periodic ? wrapped : plain, periodic };
}
