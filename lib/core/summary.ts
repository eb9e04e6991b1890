// What console.log prints for a matrix: its kind, its shape and the start of its data.
import { formatScalar, isObject } from '../input/scalars';
import type { Vector } from '../types';
import { entryOf, isDoubles, lengthOf } from '../vectors';
import type { Operand } from './operand';

const SHOWN_ENTRIES = 4;

const rounded = (value: number): number => Number(value.toPrecision(5));

function listOf(length: number, item: (index: number) => string): string {
  const shown = Array.from({ length: Math.min(length, SHOWN_ENTRIES) }, (_, index) => item(index));
  return `[${[...shown, ...(length > SHOWN_ENTRIES ? [`… ${length - SHOWN_ENTRIES} more`] : [])].join(', ')}]`;
}

function fieldsOf(object: object): string {
  const present = Object.entries(object).filter(([, value]) => value !== undefined);
  return `{ ${present.map(([key, value]) => `${key}: ${brief(value)}`).join(', ')} }`;
}

function brief(value: unknown): string {
  if (typeof value === 'number') return String(rounded(value));
  if (!isObject(value)) return typeof value === 'string' ? `'${value}'` : String(value);
  if (Array.isArray(value)) return listOf(value.length, (index) => brief(value[index]));
  if (typeof value.re === 'number') return formatScalar({ re: rounded(value.re), im: rounded(value.im as number) });
  if (isDoubles(value) || isDoubles(value.re)) {
    const vector = value as unknown as Vector;
    return listOf(lengthOf(vector), (index) => brief(entryOf(vector, index)));
  }
  return typeof value.rows === 'number' ? `${value.kind ?? 'dense'} ${value.rows}×${value.columns}` : fieldsOf(value);
}

export function summaryOf(matrix: Operand): string {
  return `${brief(matrix)} ${matrix.field} ${fieldsOf(matrix.spec())}`;
}
