import type { Vector } from './types';

/** @internal */
export const ERROR_CODES: readonly string[] = [
  'ERR_INVALID_ARGUMENT',
  'ERR_SHAPE',
  'ERR_NOT_FINITE',
  'ERR_SINGULAR',
  'ERR_NOT_POSITIVE_DEFINITE',
  'ERR_BREAKDOWN',
  'ERR_NOT_CONVERGED',
  'ERR_OVERFLOW',
  'ERR_TOO_LARGE',
  'ERR_NO_BINARY',
] satisfies ErrorCode[];

/** The cause of a {@link StructSolveError}. */
export type ErrorCode =
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_SHAPE'
  | 'ERR_NOT_FINITE'
  | 'ERR_SINGULAR'
  | 'ERR_NOT_POSITIVE_DEFINITE'
  | 'ERR_BREAKDOWN'
  | 'ERR_NOT_CONVERGED'
  | 'ERR_OVERFLOW'
  | 'ERR_TOO_LARGE'
  | 'ERR_NO_BINARY';

/**
 * Every failure of this package. Branch on `code`; the message is for people.
 *
 * @example
 * ```js
 * import { StructSolveError, toeplitz } from 'structsolve';
 *
 * try {
 *   toeplitz({ column: [1, 1] }).solve([1, 0]);
 * } catch (error) {
 *   if (error instanceof StructSolveError) console.log(error.code); // ERR_SINGULAR
 * }
 * ```
 */
export class StructSolveError extends Error {
  /** The same for every error of this package. */
  override readonly name = 'StructSolveError';
  /** The cause, which stays the same from release to release. */
  readonly code: ErrorCode;
  /** After `ERR_NOT_CONVERGED` from a solve: the best x that was found for the first right side that failed. */
  declare readonly best?: { x: Vector; backwardError: number; method: string };

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** @internal */
export function fail(code: ErrorCode, message: string): never {
  throw new StructSolveError(code, message);
}

/** @internal A few words on any value, without running its code. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === 'bigint') return `the bigint ${value}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  return ArrayBuffer.isView(value) ? `a ${Object.prototype.toString.call(value).slice(8, -1)}` : 'an object';
}

/** @internal Throws "`name` must be `expected`, but is `value`". */
export function reject(name: string, expected: string, value: unknown): never {
  fail('ERR_INVALID_ARGUMENT', `${name} must be ${expected}, but is ${describe(value)}`);
}
