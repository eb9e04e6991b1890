// The matrices L and R of a displacement equation L·A − A·R = G·H*.
import type { OperatorDescription } from '../../binding';
import { reject } from '../errors';
import { isObject, readBoolean, readChoice, readFields, readInteger, readNumber } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { Vector, VectorInput } from '../types';
import { conjugated, equalVectors, isComplex } from '../vectors';

/** The diagonal matrix of these nodes. */
export interface DiagonalOperator<V extends VectorInput = VectorInput> {
  /** Names this kind of operator. */
  readonly type: 'diagonal';
  /** The entries of the diagonal. */
  readonly nodes: V;
}

/** `'shift'` is Z, which moves a vector down and wraps it around times `wrap`. `'periodic'` is Z + Z⁻¹. */
export interface ShiftOperator {
  /** Z, or Z + Z⁻¹. */
  readonly type: 'shift' | 'periodic';
  /** Between 1/16 and 16 in size. */
  readonly wrap: number;
  /** How many places it moves: a divisor of the size, and 1 by default. */
  readonly step?: number;
  /** Makes it move up. */
  readonly transposed?: boolean;
}

/** Ones beside the diagonal, which is zero but for its first and last entries. */
export interface TridiagonalOperator {
  /** Names this kind of operator. */
  readonly type: 'tridiagonal';
  /** The top left entry. */
  readonly first: 1 | -1;
  /** The bottom right entry. */
  readonly last: 1 | -1;
}

/** One side of a displacement equation. */
export type DisplacementOperator<V extends VectorInput = VectorInput> =
  DiagonalOperator<V> | ShiftOperator | TridiagonalOperator;

export type Shift = Required<ShiftOperator>;

/** An operator that has been read. */
export type Operator = DiagonalOperator<Vector> | Shift | TridiagonalOperator;

export interface Sides {
  readonly left: Operator;
  readonly right: Operator;
}

const MAX_WRAP = 16;

export const diagonal = (nodes: Vector): Operator => ({ type: 'diagonal', nodes });
export const shift = (wrap: number, step = 1, transposed = false): Shift => ({
  type: 'shift',
  wrap,
  step,
  transposed,
});
export const tridiagonal = (last: 1 | -1): Operator => ({ type: 'tridiagonal', first: 1, last });
export const isShift = (side: Operator): side is Shift => side.type === 'shift';
export const isComplexOperator = (side: Operator): boolean => side.type === 'diagonal' && isComplex(side.nodes);

export const TOEPLITZ_SIDES: Sides = { left: shift(1), right: shift(-1) };
export const HANKEL_SIDES: Sides = { left: shift(1), right: shift(-1, 1, true) };
export const TOEPLITZ_PLUS_HANKEL_SIDES: Sides = { left: tridiagonal(1), right: tridiagonal(-1) };

export function readWrap(value: unknown, name: string): number {
  const size = Math.abs(readNumber(value, name));
  if (size > MAX_WRAP || size * MAX_WRAP < 1) reject(name, 'between 1/16 and 16 in size', value);
  return value as number;
}

function readEnd(value: unknown, name: string): 1 | -1 {
  return value === 1 || value === -1 ? value : reject(name, '1 or -1', value);
}

export function readOperator(value: unknown, name: string, size: number): Operator {
  if (!isObject(value)) reject(name, "an operator, such as { type: 'shift', wrap: 1 }", value);
  const type = readChoice(value.type, `${name}.type`, ['diagonal', 'shift', 'periodic', 'tridiagonal']);
  if (type === 'diagonal') {
    return diagonal(readVector(readFields(value, name, ['type', 'nodes']).nodes, `${name}.nodes`, size));
  }
  if (type === 'tridiagonal') {
    const { first, last } = readFields(value, name, ['type', 'first', 'last']);
    return { type, first: readEnd(first, `${name}.first`), last: readEnd(last, `${name}.last`) };
  }
  const fields = readFields(value, name, ['type', 'wrap', 'step', 'transposed']);
  const step = fields.step === undefined ? 1 : readInteger(fields.step, `${name}.step`, 1);
  if (size % step !== 0) reject(`${name}.step`, `a divisor of the size ${size}`, step);
  const transposed = readBoolean(fields.transposed, `${name}.transposed`);
  return { type, wrap: readWrap(fields.wrap, `${name}.wrap`), step, transposed };
}

export function describeOperator(side: Operator): OperatorDescription {
  if (side.type === 'diagonal') return [side.type, side.nodes];
  if (side.type === 'tridiagonal') return [side.type, side.first, side.last];
  return [side.type, side.wrap, side.step, side.transposed];
}

export function adjointOperator(side: Operator): Operator {
  if (side.type === 'diagonal') return diagonal(conjugated(side.nodes));
  return side.type === 'tridiagonal' ? side : { ...side, transposed: !side.transposed };
}

export function equalOperators(a: Operator, b: Operator): boolean {
  if (a.type === 'diagonal') return b.type === 'diagonal' && equalVectors(a.nodes, b.nodes);
  const other = describeOperator(b);
  return describeOperator(a).every((value, k) => value === other[k]);
}

/** `right`, or an operator that differs from it by low rank where it has the eigenvalues of `left`. */
export function apartFrom(left: Operator, right: Operator): Operator {
  if (left.type === 'tridiagonal' && right.type === 'tridiagonal') {
    return left.first * left.last === right.first * right.last ? { ...right, last: right.last > 0 ? -1 : 1 } : right;
  }
  if (!('wrap' in left && 'wrap' in right) || left.type !== right.type) return right;
  return left.wrap === right.wrap ? { ...right, wrap: -right.wrap } : right;
}
