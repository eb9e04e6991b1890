// Reads the blocks of a chain, or of a block Hessenberg matrix.
import type { NativeChain } from '../../binding';
import { fail } from '../errors';
import { readDense, readRealDense } from '../input/dense';
import { isObject, readChoice, readList } from '../input/scalars';
import type { DenseInput, DenseMatrix, RealInput } from '../types';
import { concatenated } from '../vectors';

/**
 * A chain on levels 0, 1, 2, … of equally many phases. Entry (i, j) of a block is the probability, or the rate, of a
 * move from phase i to phase j. Each row sums to 1 over all blocks, or to 0 in continuous time.
 */
export interface Chain {
  /** Moves one level down. */
  down: DenseInput<RealInput>;
  /** Moves within a level. */
  local: DenseInput<RealInput>;
  /** Moves one level up; or a list, whose item k moves k + 1 levels up. */
  up: DenseInput<RealInput> | readonly DenseInput<RealInput>[];
}

/** Options of every function on a {@link Chain}. */
export interface ChainOptions {
  /** `'continuous'` when the blocks hold rates. */
  time?: 'discrete' | 'continuous';
  /** The largest residual to accept: 1e-13 by default. */
  tolerance?: number;
}

/** @internal */
export const CHAIN_TOLERANCE = 1e-13;

/** @internal */
export function isListOfBlocks(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  const [first] = value;
  if (Array.isArray(first)) return isObject(first[0]) && typeof first[0].re !== 'number';
  return value.length === 0 || (isObject(first) && ('rows' in first || !('length' in first || 're' in first)));
}

/** @internal `up` as a list of blocks of this size. */
export function readUp(value: unknown, name: string, size: number, read = readDense): DenseMatrix[] {
  const block = (item: unknown, itemName: string): DenseMatrix => read(item, itemName, { rows: size, columns: size });
  return isListOfBlocks(value) ? readList(value, name, block) : [block(value, name)];
}

/** @internal The blocks under the three names: below, on and above the diagonal. */
export function readBlocks(fields: Record<string, unknown>, names: readonly string[], read = readDense): DenseMatrix[] {
  const [down, local, up] = names;
  const first = read(fields[down], down);
  if (first.rows !== first.columns || first.rows === 0) {
    fail('ERR_SHAPE', `${down} must be square and not empty, but is ${first.rows}×${first.columns}`);
  }
  return [first, read(fields[local], local, first), ...readUp(fields[up], up, first.rows, read)];
}

/** @internal */
export function endToEnd(realBlocks: readonly DenseMatrix[]): Float64Array {
  return concatenated(realBlocks.map(({ data }) => data)) as Float64Array;
}

/** @internal */
export const readContinuous = (time: unknown = 'discrete'): boolean =>
  readChoice(time, 'time', ['discrete', 'continuous']) === 'continuous';

/** @internal */
export function readChain(fields: Record<string, unknown>, time: unknown): NativeChain {
  const continuous = readContinuous(time);
  const blocks = readBlocks(fields, ['down', 'local', 'up'], readRealDense);
  return [blocks[0].rows, continuous, endToEnd(blocks)];
}
