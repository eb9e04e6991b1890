// Checks and flattens a routine's values, as native/addon/values.cpp does for the addon.
import type { NativeVector } from '../../binding';
import { isDoubles, mapParts } from '../vectors';
import type { Argument, Recipe } from './engine';

const MAX_DEPTH = 64;
const MAX_VALUES = 2 ** 24;
const LONGEST_TEXT = 1023;

/** What the addon's callers know as a `Handle`. */
export class WasmHandle {
  disposed = false;
  /** The calls in flight that need it. */
  users = 0;

  constructor(
    readonly recipe: Recipe,
    readonly place: number,
    readonly bytes: number,
  ) {}
}

/** An error as the addon throws them. */
export const nativeError = (code: string, message: string): Error => Object.assign(new Error(message), { code });

export function refuse(what: string): never {
  throw nativeError('ERR_INVALID_ARGUMENT', `a native call was given ${what}`);
}

function readObject(value: object): Argument {
  if (isDoubles(value)) return value;
  if (value instanceof WasmHandle) return value.disposed ? refuse('a disposed handle') : value;
  const { re, im } = value as Record<string, unknown>;
  if (!isDoubles(re) || !isDoubles(im)) refuse('an object that is not a vector');
  if (re.length !== im.length) throw nativeError('ERR_SHAPE', 'a native call was given re and im of different lengths');
  return { re, im };
}

export function flatten(values: readonly unknown[], flat: Argument[] = [], depth = 0): Argument[] {
  if (depth > MAX_DEPTH) refuse('arrays nested too deeply');
  if (flat.length + values.length > MAX_VALUES) {
    throw nativeError('ERR_TOO_LARGE', `one call takes at most ${MAX_VALUES} values`);
  }
  for (const value of values) {
    if (typeof value === 'number' || value === undefined) flat.push(value);
    else if (typeof value === 'boolean') flat.push(Number(value));
    else if (typeof value === 'string') flat.push(value.length > LONGEST_TEXT ? refuse('too long a string') : value);
    else if (Array.isArray(value)) flatten(value, flat, depth + 1);
    else if (typeof value === 'object' && value !== null) flat.push(readObject(value));
    else refuse('a value of an unknown type');
  }
  return flat;
}

/** A copy that no later change to the caller's memory reaches. */
export function ownCopy(value: Argument): Argument {
  if (typeof value !== 'object' || value instanceof WasmHandle) return value;
  return mapParts(value as NativeVector, (part) => new Float64Array(part));
}
