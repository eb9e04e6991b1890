// The class behind every band with constant diagonals, of scalars or of blocks.
import type { Description } from '../../binding';
import { commonLadder, LEAST_SQUARES_METHODS } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import { DENSE } from '../core/plan';
import { type Steps, step } from '../core/step';
import { fail, reject } from '../errors';
import { MAX_ITEMS, readList, requireWithinLimit } from '../input/scalars';
import type { Traits } from '../matrix';
import { StructuredMatrix } from '../matrix';
import type { Field, Scalar, Vector } from '../types';
import { entryOf, isComplex, isZeroAt, lengthOf, privateDoubles } from '../vectors';
import { BANDED_METHODS, bandLadder } from './ladder';

/** A row, a column and what to write there. */
export type Placed<Value> = readonly [row: number, column: number, value: Value];

export interface BandData {
  /** The number of block rows, and the size of a block. */
  readonly count: number;
  readonly block: number;
  /** The number of block diagonals below and above the main one. */
  readonly lower: number;
  readonly upper: number;
  /** Row-major blocks, from the lowest diagonal. */
  readonly stencil: Vector;
  readonly periodic: boolean;
  readonly entries: readonly Placed<Scalar>[];
}

const METHODS: MethodTable = { ...BANDED_METHODS, dense: {} };
const MINIMISERS: MethodTable = { 'band-lu': {}, ...LEAST_SQUARES_METHODS };
// Elimination borders a row or column with more overwritten entries than this, and is then not sure to be stable.
const FULL_LINE = 32;
const MAX_DENSE_SIZE = 2048;

export function vectorOf(scalars: readonly Scalar[]): Vector {
  const re = privateDoubles(scalars.length);
  const im = scalars.some((scalar) => typeof scalar !== 'number') ? privateDoubles(scalars.length) : undefined;
  for (const [k, scalar] of scalars.entries()) {
    re[k] = typeof scalar === 'number' ? scalar : scalar.re;
    if (im && typeof scalar !== 'number') im[k] = scalar.im;
  }
  return im ? { re, im } : re;
}

export function scalarsOf(vector: Vector, name: string): Scalar[] {
  requireWithinLimit(lengthOf(vector), `the length of ${name}`, MAX_ITEMS);
  return Array.from({ length: lengthOf(vector) }, (_, k) => entryOf(vector, k));
}

function readIndex(value: unknown, name: string, count: number): number {
  if (typeof value !== 'number' || !Number.isInteger(value)) reject(name, 'an integer', value);
  if (value < -count || value >= count) {
    fail('ERR_SHAPE', `${name} must lie between ${-count} and ${count - 1}, but is ${value}`);
  }
  return value < 0 ? value + count : value + 0;
}

/** Reads `entries`, and counts every index from the start. */
export function readEntries<Value>(
  value: unknown,
  count: number,
  readValue: (value: unknown, name: string) => Value,
): Placed<Value>[] {
  if (value === undefined) return [];
  return readList(value, 'entries', (entry, name) => {
    if (!Array.isArray(entry) || entry.length !== 3) reject(name, '[row, column, value]', entry);
    const [row, column] = [readIndex(entry[0], `${name}[0]`, count), readIndex(entry[1], `${name}[1]`, count)];
    return [row, column, readValue(entry[2], `${name}[2]`)];
  });
}

function hasFullLine(entries: readonly Placed<Scalar>[]): boolean {
  if (entries.length <= FULL_LINE) return false;
  const counts = new Map<number, number>();
  for (const [row, column] of entries) {
    for (const line of [row, -1 - column]) counts.set(line, (counts.get(line) ?? 0) + 1);
  }
  return [...counts.values()].some((count) => count > FULL_LINE);
}

export class Band<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #spec: object;
  readonly #data: BandData;
  readonly #description: Description;
  readonly #endsDense: boolean;

  constructor(kind: string, spec: object, data: BandData) {
    const { count, block, lower, upper, stencil, periodic, entries } = data;
    const values = vectorOf(entries.map((entry) => entry[2]));
    super(kind, count * block, count * block, isComplex(stencil) || isComplex(values));
    const [rows, columns] = [0, 1].map((axis) => vectorOf(entries.map((entry) => entry[axis])));
    this.#spec = spec;
    this.#data = data;
    this.#description = ['bandedToeplitz', count, block, lower, upper, stencil, periodic, rows, columns, values];
    this.#endsDense = this.rows <= MAX_DENSE_SIZE && hasFullLine(entries);
  }

  description(): Description {
    return this.#description;
  }

  spec(): object {
    return this.#spec;
  }

  override traits(): Traits {
    return { shiftLike: this.#data.block === 1, blocks: [this.#data.block, this.#data.block] };
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder(request: Request): Steps {
    const { block, lower, upper, stencil, periodic, entries } = this.#data;
    const isZero = (from: number, count: number): boolean => {
      while (count > 0 && isZeroAt(stencil, from + count - 1)) count--;
      return count === 0;
    };
    const plain = block === 1 && !periodic && entries.length === 0;
    const triangular = plain && !isZeroAt(stencil, lower) && (isZero(0, lower) || isZero(lower + 1, upper));
    const shape = { size: this.rows, lower: (lower + 1) * block - 1, upper: (upper + 1) * block - 1, triangular };
    const rungs = bandLadder(shape, request, block);
    return this.#endsDense ? [...rungs, DENSE] : rungs;
  }

  override leastSquaresMethods(): MethodTable {
    return MINIMISERS;
  }

  override leastSquaresLadder(request: Request): Steps {
    return commonLadder(this, request) ?? [step('band-lu'), ...(this.#endsDense ? [DENSE] : [])];
  }
}
