// Reads a dense matrix in any accepted form.
import { fail, reject } from '../errors';
import type { DenseMatrix, Vector } from '../types';
import { concatenated, isComplex, lengthOf } from '../vectors';
import { isObject, readInteger, readList, requireWithinLimit } from './scalars';
import { isStrided, readVector } from './vectors';

/** Private copies of an array of vectors that have one length. */
export function readVectors(value: unknown, name: string, length?: number): Vector[] {
  let expected = length;
  return readList(value, name, (item, itemName) => {
    const vector = readVector(item, itemName, expected);
    expected = lengthOf(vector);
    requireWithinLimit(expected * (value as unknown[]).length, `the number of entries in ${name}`);
    return vector;
  });
}

function fromRows(value: unknown, name: string): DenseMatrix {
  const rows = readVectors(value, name);
  return { rows: rows.length, columns: rows.length > 0 ? lengthOf(rows[0]) : 0, data: concatenated(rows) };
}

function fromAnyForm(value: unknown, name: string): DenseMatrix {
  if (Array.isArray(value)) return fromRows(value, name);
  if (isObject(value)) {
    if (isStrided(value, 2)) {
      const [rows, columns] = value.shape.map((size, k) => readInteger(size, `${name}.shape[${k}]`));
      const entries = { length: rows * columns, get: (k: number) => value.get(Math.floor(k / columns), k % columns) };
      return { rows, columns, data: readVector(entries, name) };
    }
    if (typeof value.to2DArray === 'function') return fromRows(value.to2DArray(), name);
    if (typeof value.toArray === 'function') return fromRows(value.toArray(), name);
  }
  if (!isObject(value) || !('data' in value)) reject(name, 'an array of rows or { rows, columns, data }', value);
  const rows = readInteger(value.rows, `${name}.rows`);
  const columns = readInteger(value.columns, `${name}.columns`);
  requireWithinLimit(rows * columns, `the number of entries in ${name}`);
  return { rows, columns, data: readVector(value.data, `${name}.data`, rows * columns) };
}

/** A private, row-major copy with finite entries. */
export function readDense(value: unknown, name: string, shape?: { rows: number; columns: number }): DenseMatrix {
  const matrix = fromAnyForm(value, name);
  if (shape && (matrix.rows !== shape.rows || matrix.columns !== shape.columns)) {
    fail('ERR_SHAPE', `${name} must be ${shape.rows}×${shape.columns}, but is ${matrix.rows}×${matrix.columns}`);
  }
  return matrix;
}

export function readRealDense(
  value: unknown,
  name: string,
  shape?: { rows: number; columns: number },
): DenseMatrix<'real'> {
  const matrix = readDense(value, name, shape);
  if (isComplex(matrix.data)) fail('ERR_INVALID_ARGUMENT', `${name} must be real, but is complex`);
  return matrix as DenseMatrix<'real'>;
}
