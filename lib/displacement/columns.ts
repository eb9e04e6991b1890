// The columns of G and H.
import type { ListedColumns, LowRankDescription } from '../../binding';
import { call, type Work } from '../core/work';
import { fail } from '../errors';
import { readVectors } from '../input/dense';
import { readFields } from '../input/scalars';
import type { Vector } from '../types';
import { concatenated, isComplex, lengthOf, mapParts, newVector } from '../vectors';

/** Each list has at least one column. The vectors are private and never change. */
export interface Columns {
  readonly g: readonly Vector[];
  readonly h: readonly Vector[];
}

export function readColumns(fields: Record<string, unknown>, rows?: number, columns?: number): Columns {
  const g = readVectors(fields.g, 'g', rows);
  const h = readVectors(fields.h, 'h', columns);
  if (g.length !== h.length) {
    const [longer, index] = g.length > h.length ? ['g', h.length] : ['h', g.length];
    const counts = `g has ${g.length} columns and h has ${h.length}`;
    fail('ERR_SHAPE', `g and h must have the same rank, but ${counts}, so ${longer}[${index}] has no partner`);
  }
  if (g.length === 0) fail('ERR_SHAPE', 'g and h must have at least one column each');
  return { g, h };
}

export const rowsOf = ({ g }: Columns): number => lengthOf(g[0]);
export const columnsOf = ({ h }: Columns): number => lengthOf(h[0]);
export const hasComplex = ({ g, h }: Columns): boolean => g.some(isComplex) || h.some(isComplex);

export function describeColumns(columns: Columns): LowRankDescription {
  return [rowsOf(columns), columnsOf(columns), columns.g.length, concatenated(columns.g), concatenated(columns.h)];
}

/** A zero displacement keeps one column of zeros, which holds the shape. */
export function columnsFrom([rank, g, h]: [...ListedColumns, ...unknown[]], rows: number, columns: number): Columns {
  const split = (joined: Vector, length: number): Vector[] =>
    rank === 0
      ? [newVector(length, isComplex(joined))]
      : Array.from({ length: rank }, (_, c) => mapParts(joined, (part) => part.subarray(c * length, (c + 1) * length)));
  return { g: split(g, rows), h: split(h, columns) };
}

export function* compressed(columns: Columns, cut: number, mostRank: number): Work<Columns> {
  const listed = yield* call('compressGenerator', hasComplex(columns), describeColumns(columns), cut, mostRank);
  return columnsFrom(listed, rowsOf(columns), columnsOf(columns));
}

export function scaled(vectors: readonly Vector[], factor: number): Vector[] {
  return vectors.map((vector) => mapParts(vector, (part) => part.map((value) => factor * value)));
}

/** The argument `{ g, h }` of the function `kind`, whose matrix is square. */
export function readSquareColumns(spec: unknown, kind: string): Columns {
  const columns = readColumns(readFields(spec, `the argument of ${kind}`, ['g', 'h']));
  if (rowsOf(columns) !== columnsOf(columns)) {
    fail('ERR_SHAPE', `h[0] must have ${rowsOf(columns)} entries, as g[0] has, but has ${columnsOf(columns)}`);
  }
  return columns;
}
