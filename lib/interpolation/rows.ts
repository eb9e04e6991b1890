// Reads the data that the problems attach to their nodes.
import type { NativeDense } from '../../binding';
import { fail } from '../errors';
import { readDense } from '../input/dense';
import { isObject, readChoice } from '../input/scalars';
import { isStrided, readVector } from '../input/vectors';
import type { DenseInput, Field, FieldOf, FieldOfDense, VectorInput } from '../types';
import { lengthOf } from '../vectors';
import type { Domain } from './rational_function';

/** A row for each condition: a dense matrix, or a vector when each row is one number. */
export type RowsInput = VectorInput | DenseInput;

/** The field of a {@link RowsInput}. */
export type FieldOfRows<R> = [R] extends [VectorInput] ? FieldOf<R> : FieldOfDense<R> & Field;

function isDense(value: unknown): boolean {
  if (Array.isArray(value)) return isObject(value[0]) && typeof value[0].re !== 'number';
  return isObject(value) && !isStrided(value, 1) && ('rows' in value || !('length' in value || 're' in value));
}

/** @internal */
export function readRows(value: unknown, name: string, count: number): NativeDense {
  const vector = isDense(value) ? undefined : readVector(value, name);
  const { rows, columns, data } = vector
    ? { rows: lengthOf(vector), columns: 1, data: vector }
    : readDense(value, name);
  if (rows !== count) fail('ERR_SHAPE', `${name} must have ${count} rows, but has ${rows}`);
  if (rows === 0 || columns === 0) fail('ERR_SHAPE', `${name} must not be empty`);
  return [rows, columns, data];
}

/** @internal */
export function readDomain(value: unknown = 'disk'): Domain {
  return readChoice(value, 'domain', ['disk', 'half-plane']);
}
