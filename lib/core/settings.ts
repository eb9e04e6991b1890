// Checks the options of the verbs.
import { fail, reject } from '../errors';
import { readBoolean, readChoice, readInteger, readNonnegative } from '../input/scalars';
import { usableMemory } from './addon';
import { ASYNC_KEYS } from './run';

export const DEFAULT_TOLERANCE = 1e-14;

/** The keys of an options object, without and with those of an asynchronous call. */
interface Keys {
  readonly sync: readonly string[];
  readonly async: readonly string[];
}

const keys = (...sync: string[]): Keys => ({ sync, async: [...sync, ...ASYNC_KEYS] });

const SIDE_KEYS = ['out', 'initialGuess'];

export const FACTOR_KEYS = keys('method', 'tolerance', 'maxMemory', 'preconditioner', 'pivoting', 'maxIterations');
export const FACTORED_SOLVE_KEYS = keys('tolerance', 'maxMemory', ...SIDE_KEYS, 'onSingular', 'condition', 'accuracy');
export const EXPLAIN_KEYS = [...FACTOR_KEYS.sync, 'onSingular', 'condition', 'accuracy'];
export const SOLVE_KEYS = keys(...EXPLAIN_KEYS, ...SIDE_KEYS);
export const LEAST_SQUARES_KEYS = keys(...FACTOR_KEYS.sync, ...SIDE_KEYS, 'onSingular', 'condition', 'damping');

let defaultMemory: number | undefined;

/** `maxMemory`, or half of what the machine, the container or WebAssembly's heap has. */
export function readMaxMemory(value: unknown): number {
  if (value === undefined) {
    defaultMemory ??= Math.floor(usableMemory() / 2);
    return defaultMemory;
  }
  return typeof value === 'number' && value >= 0 ? value : reject('maxMemory', 'a number of bytes', value);
}

/** Refuses work whose arrays would pass the limit. The system may grant them, and end the process once they are used. */
export function requireMemory(subject: string, entries: number, complex: boolean, maxMemory?: number): void {
  const bytes = entries * (complex ? 16 : 8);
  if (bytes <= readMaxMemory(maxMemory)) return;
  const limit = maxMemory === undefined ? 'over half of the memory' : `but maxMemory is ${maxMemory}`;
  fail('ERR_TOO_LARGE', `${subject} would take ${bytes} bytes, ${limit}`);
}

export function readTolerance(value: unknown): number {
  if (value === undefined) return DEFAULT_TOLERANCE;
  return typeof value === 'number' && value > 0 && value < 1
    ? value
    : reject('tolerance', 'above 0 and below 1', value);
}

/** What a call asks of every method. */
export interface Settings {
  readonly tolerance: number;
  readonly maxMemory: number;
  /** 0 leaves the limit to the method. */
  readonly maxIterations: number;
  readonly damping: number;
  readonly returnSingular: boolean;
  readonly condition: boolean;
  /** `accuracy: 'full'` */
  readonly full: boolean;
  /** The user chose the method. */
  readonly named: boolean;
}

/** What the options leave out comes from `inherited`, or else is the default. */
export function readSettings(options: Record<string, unknown>, inherited?: Settings): Settings {
  const { tolerance = inherited?.tolerance, maxMemory = inherited?.maxMemory } = options;
  const { maxIterations, damping, onSingular, condition, accuracy, method } = options;
  const full = accuracy !== undefined && readChoice(accuracy, 'accuracy', ['backward', 'full']) === 'full';
  return {
    tolerance: Math.min(readTolerance(tolerance), full ? DEFAULT_TOLERANCE : 1),
    maxMemory: readMaxMemory(maxMemory),
    maxIterations:
      maxIterations === undefined
        ? (inherited?.maxIterations ?? 0)
        : readInteger(maxIterations, 'maxIterations', 1, 2 ** 30),
    damping: damping === undefined ? 0 : readNonnegative(damping, 'damping'),
    returnSingular: onSingular !== undefined && readChoice(onSingular, 'onSingular', ['throw', 'return']) === 'return',
    condition: readBoolean(condition, 'condition'),
    full,
    named: inherited?.named ?? (method !== undefined && method !== 'auto'),
  };
}

/** The bits that the addon reads the flags from. */
export const flagsOf = ({ returnSingular, condition, full, named }: Settings): number =>
  Number(returnSingular) + 2 * Number(condition) + 4 * Number(full) + 8 * Number(named);
