// The class behind every band with constant diagonals, of scalars or of blocks.
import type { Description } from '../../binding';
import { commonLadder } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import { DENSE } from '../core/plan';
import { type Steps, step } from '../core/step';
import { fail, reject } from '../errors';
import { MAX_ITEMS, readList, requireWithinLimit, toComplex } from '../input/scalars';
import type { Traits } from '../matrix';
import { StructuredMatrix } from '../matrix';
import type { Field, Scalar, Vector } from '../types';
import {
  copyInto,
  entryOf,
  isComplex,
  isZeroAt,
  lengthOf,
  mapParts,
  newVector,
  partsOf,
  privateDoubles,
} from '../vectors';
import { BAND_MINIMISERS } from './banded';
import {
  addedVectors,
  collected,
  type Diagonals,
  filled,
  lineLength,
  type Reach,
  scaledVector,
  sliceOf,
} from './diagonals';
import { BANDED_METHODS, bandLadder } from './ladder';

/** A row, a column and what to write there. */
export type Placed<Value> = readonly [row: number, column: number, value: Value];

interface BandData {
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

const METHODS: MethodTable = { ...BANDED_METHODS, gmres: {}, dense: {} };
// Elimination borders a row or column with more overwritten entries than this, and is then not sure to be stable.
const FULL_LINE = 32;
const MAX_DENSE_SIZE = 2048;
// Each entry outside the band may widen it by two diagonals, or add a column to a low-rank term. Beyond this many an
// iteration comes first, and beyond this many operations elimination is not worth waiting for.
const FEW_FAR_ENTRIES = 64;
const MAX_ELIMINATION_FLOPS = 1e12;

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

/** The `bandedToeplitz` matrix with this data. */
function scalarBand(data: BandData): Band {
  const { count: size, lower, stencil, periodic, entries } = data;
  const below = mapParts(sliceOf(stencil, 0, lower), (part) => part.toReversed());
  const spec = { size, lower: below, diagonal: entryOf(stencil, lower), upper: sliceOf(stencil, lower + 1) };
  const rest = { periodic: periodic || undefined, entries: entries.length ? entries : undefined };
  return new Band('bandedToeplitz', { ...spec, ...rest }, data);
}

export class Band<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #spec: object;
  readonly #data: BandData;
  readonly #description: Description;
  readonly #endsDense: boolean;
  /** The number of entries outside the band, which may wrap. */
  readonly #far: number;

  constructor(kind: string, spec: object, data: BandData) {
    const { count, block, lower, upper, stencil, periodic, entries } = data;
    const values = vectorOf(entries.map((entry) => entry[2]));
    super(kind, count * block, count * block, isComplex(stencil) || isComplex(values));
    const [rows, columns] = [0, 1].map((axis) => vectorOf(entries.map((entry) => entry[axis])));
    this.#spec = spec;
    this.#data = data;
    this.#description = ['bandedToeplitz', count, block, lower, upper, stencil, periodic, rows, columns, values];
    this.#endsDense = this.rows <= MAX_DENSE_SIZE && hasFullLine(entries);
    const isInBand = (offset: number): boolean => offset >= 1 - (lower + 1) * block && offset < (upper + 1) * block;
    this.#far = entries.filter(([row, column]) => !isInBand(column - row)).length;
  }

  reach(): Reach {
    const { block, lower, upper, periodic } = this.#data;
    return periodic || this.#far > 0 ? [this.rows, this.rows] : [(lower + 1) * block - 1, (upper + 1) * block - 1];
  }

  /** The number of scalar diagonals, or Infinity when an entry lies outside them, even were they to wrap. */
  width(): number {
    const { block, lower, upper, entries } = this.#data;
    const reach = (Math.max(lower, upper) + 1) * block - 1;
    const isNear = ([i, j]: Placed<Scalar>): boolean => Math.min(Math.abs(i - j), this.rows - Math.abs(i - j)) <= reach;
    return this.rows > 0 && entries.every(isNear) ? (lower + upper + 2) * block - 1 : Infinity;
  }

  /** Every entry spelt out. */
  diagonals(): Diagonals {
    const { block, lower, upper, stencil, periodic, entries } = this.#data;
    const size = this.rows;
    const list: [number, Vector][] = [];
    for (let offset = 1 - (lower + 1) * block; offset < (upper + 1) * block; offset++) {
      const byRow = newVector(size, this.isComplex);
      for (const [p, values] of partsOf(stencil).entries()) {
        const part = partsOf(byRow)[p];
        for (let a = 0; a < block; a++) {
          const k = Math.floor((a + offset) / block);
          const value = values[((lower + k) * block + a) * block + a + offset - k * block] ?? 0;
          for (let i = a; i < size; i += block) part[i] = value;
        }
      }
      const turned = ((offset % size) + size) % size;
      for (const at of periodic ? [turned, turned - size] : [offset]) {
        list.push([at, sliceOf(byRow, Math.max(-at, 0), size - Math.max(at, 0))]);
      }
    }
    const lines = new Map(collected(this, list).lines);
    for (const [row, column, value] of entries) {
      const line = lines.get(column - row) ?? newVector(lineLength(this, column - row), this.isComplex);
      lines.set(column - row, line);
      copyInto(line, filled(1, this.isComplex ? toComplex(value) : value), Math.min(row, column));
    }
    return { rows: size, columns: size, lines };
  }

  get stencil(): Vector {
    return this.#data.stencil;
  }

  /** A multiple that is still a stencil. */
  scaled(factor: Scalar): Band | undefined {
    const { block, stencil, entries } = this.#data;
    if (block > 1) return undefined;
    const values = scaledVector(vectorOf(entries.map((entry) => entry[2])), factor);
    const placed = entries.map(([row, column], k): Placed<Scalar> => [row, column, entryOf(values, k)]);
    return scalarBand({ ...this.#data, stencil: scaledVector(stencil, factor), entries: placed });
  }

  /** A sum that is still a stencil. */
  plus(other: Band): Band | undefined {
    const both = [this.#data, other.#data];
    const isPlain = ({ block, entries }: BandData): boolean => block === 1 && entries.length === 0;
    if (!both.every(isPlain) || both[0].periodic !== both[1].periodic) return undefined;
    const [lower, upper] = [Math.max(both[0].lower, both[1].lower), Math.max(both[0].upper, both[1].upper)];
    const padded = both.map((data) => {
      const stencil = newVector(lower + upper + 1, isComplex(data.stencil));
      copyInto(stencil, data.stencil, lower - data.lower);
      return stencil;
    });
    return scalarBand({ ...this.#data, lower, upper, stencil: addedVectors(padded[0], padded[1]) });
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
    const direct = this.#endsDense ? [...rungs, DENSE] : rungs;
    if (this.#far <= FEW_FAR_ENTRIES || this.rows <= MAX_DENSE_SIZE || request.purpose === 'logDet') return direct;
    if (hasFullLine(entries)) return direct;
    const width = Math.min(this.rows, (this.#far * (shape.lower + shape.upper)) / 2);
    const flops = this.rows * width ** 2;
    const fits = flops <= MAX_ELIMINATION_FLOPS && (this.isComplex ? 48 : 24) * this.rows * width <= request.maxMemory;
    // Entries that lie in line, such as a second stencil's, may still fold into a narrow band.
    return [step('gmres', { budget: fits ? Math.max(50, width ** 2 / 100) : 0 }), step('band-lu')];
  }

  override leastSquaresMethods(): MethodTable {
    return BAND_MINIMISERS;
  }

  override leastSquaresLadder(request: Request): Steps {
    return commonLadder(this, request) ?? [step('band-lu'), ...(this.#endsDense ? [DENSE] : [])];
  }
}
