// Bands whose entries vary.

import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder, LEAST_SQUARES_METHODS } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import { type Steps, step } from '../core/step';
import { fail } from '../errors';
import { readBoolean, readFields, readInteger, readList, requireWithinLimit } from '../input/scalars';
import { readVector } from '../input/vectors';
import { StructuredMatrix } from '../matrix';
import type { Field, FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { concatenated, lengthOf, newDoubles } from '../vectors';
import {
  adjointDiagonals,
  bandAround,
  collected,
  type Diagonals,
  hasComplexLine,
  lineLength,
  type Reach,
  sliceOf,
} from './diagonals';
import { VARYING_METHODS, varyingBandLadder } from './ladder';

/** A band matrix by its diagonals, each read from its top left end. */
export interface BandSpec<
  D extends VectorInput = VectorInput,
  L extends VectorInput = VectorInput,
  U extends VectorInput = VectorInput,
> {
  /** The n entries (i, i). */
  diagonal: D;
  /** `lower[k][j]` is entry (j + k + 1, j), so `lower[k]` has n − k − 1 entries. The default is none. */
  lower?: readonly L[];
  /** `upper[k][i]` is entry (i, i + k + 1). The default is none. */
  upper?: readonly U[];
}

/** The argument of {@link banded}. */
export interface BandedSpec<
  D extends VectorInput = VectorInput,
  L extends VectorInput = VectorInput,
  U extends VectorInput = VectorInput,
> extends BandSpec<D, L, U> {
  /** Wraps the diagonals around: each then has n entries, and indices count modulo n. Those that meet add up. */
  periodic?: boolean;
}

/** @internal */
export interface WholeDiagonals {
  readonly diagonal: Vector;
  readonly lower: readonly Vector[];
  readonly upper: readonly Vector[];
}

/** @internal */
export const BAND_MINIMISERS: MethodTable = { 'band-lu': {}, ...LEAST_SQUARES_METHODS };

/** @internal The diagonals of a square band up to that reach, with zeros for any that are missing. */
export function wholeDiagonals(band: Diagonals, [lower, upper]: Reach, periodic = false): WholeDiagonals {
  let zeros: Float64Array | undefined;
  const lineAt = (offset: number): Vector => {
    const line = band.lines.get(offset);
    if (line) return line;
    zeros ??= newDoubles(band.rows);
    return zeros.subarray(Math.abs(offset));
  };
  const side = (count: number, sign: number): Vector[] =>
    Array.from({ length: count }, (_, k) =>
      periodic ? concatenated([lineAt(sign * (k + 1)), lineAt(sign * (k + 1 - band.rows))]) : lineAt(sign * (k + 1)),
    );
  return { diagonal: lineAt(0), lower: side(lower, -1), upper: side(upper, 1) };
}

/** @internal A rectangular one comes only from a sum or a product. */
export class Banded<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #diagonals: Diagonals;
  readonly #reach: Reach;
  readonly #periodic: boolean;

  constructor(diagonals: Diagonals) {
    const { rows, columns } = diagonals;
    const { reach, periodic } = bandAround(diagonals);
    const width = reach[0] + reach[1] + 1;
    super(width === 1 && rows === columns ? 'diagonal' : 'banded', rows, columns, hasComplexLine(diagonals));
    requireWithinLimit(width * Math.max(rows, columns), 'the number of entries in the band');
    this.#diagonals = diagonals;
    this.#reach = reach;
    this.#periodic = periodic;
  }

  diagonals(): Diagonals {
    return this.#diagonals;
  }

  description(): Description {
    const { rows, columns, lines } = this.#diagonals;
    return ['band', rows, columns, ...this.#reach, this.#periodic, lines.size, [...lines].flat()];
  }

  spec(): object {
    const { rows, columns, lines } = this.#diagonals;
    if (rows !== columns) return { rows, columns, offsets: [...lines.keys()], diagonals: [...lines.values()] };
    const whole = wholeDiagonals(this.#diagonals, this.#reach, this.#periodic);
    return this.kind === 'diagonal' ? { values: whole.diagonal } : { ...whole, periodic: this.#periodic || undefined };
  }

  methods(): MethodTable {
    return VARYING_METHODS;
  }

  ladder(request: Request): Steps {
    return varyingBandLadder(this.rows, this.#reach, request);
  }

  override leastSquaresMethods(): MethodTable {
    return BAND_MINIMISERS;
  }

  override leastSquaresLadder(request: Request): Steps {
    return commonLadder(this, request) ?? [step('band-lu')];
  }

  override adjoint(): StructuredMatrix<F> {
    return new Banded(adjointDiagonals(this.#diagonals));
  }
}

/** @internal Reads `diagonal`, `lower` and `upper`. */
export function readBand(fields: Record<string, unknown>, periodic: boolean, size?: number): Diagonals {
  const main = readVector(fields.diagonal, 'diagonal', size);
  const n = lengthOf(main);
  const list: [number, Vector][] = [[0, main]];
  for (const [name, sign] of [
    ['lower', -1],
    ['upper', 1],
  ] as const) {
    const given = fields[name] === undefined ? [] : fields[name];
    if (Array.isArray(given)) requireWithinLimit(given.length * n, `the number of entries in ${name}`);
    let distance = 0;
    readList(given, name, (item, itemName) => {
      distance++;
      if (!periodic && distance >= Math.max(n, 2)) fail('ERR_SHAPE', `${itemName} lies outside a ${n}×${n} matrix`);
      if (typeof item === 'number') {
        fail('ERR_INVALID_ARGUMENT', `${itemName} must be a whole diagonal, but is a number; write ${name}: [vector]`);
      }
      const line = readVector(item, itemName, periodic ? n : Math.max(n - distance, 0));
      const turn = periodic ? distance % (n || 1) : distance;
      list.push([sign * turn, sliceOf(line, 0, n - turn)]);
      if (periodic && n > 0) list.push([sign * (turn - n), sliceOf(line, n - turn)]);
    });
  }
  return collected({ rows: n, columns: n }, list);
}

/**
 * A square band matrix with any entries. It solves, and gives its determinant and least squares, in O(n).
 *
 * @example
 * ```js
 * import { banded } from 'structsolve';
 *
 * const A = banded({ diagonal: [4, 5, 6], lower: [[1, 2]], upper: [[3, 1]] });
 * const { x } = A.solve([7, 7, 8]); // 1, 1, 1
 * ```
 */
export function banded<D extends VectorInput = Untyped, L extends VectorInput = never, U extends VectorInput = never>(
  spec: BandedSpec<D, L, U>,
): StructuredMatrix<Join<FieldOf<D>, Join<FieldOf<L>, FieldOf<U>>>> {
  const fields = readFields(spec, 'the argument of banded', ['diagonal', 'lower', 'upper', 'periodic']);
  return new Banded(readBand(fields, readBoolean(fields.periodic, 'periodic')));
}

/**
 * The diagonal matrix with these entries: weights, noise or a change of units, for {@link sum} and {@link product}.
 *
 * @example
 * ```js
 * import { diagonal } from 'structsolve';
 *
 * diagonal([2, 4]).solve([1, 1]).x; // 0.5, 0.25
 * ```
 */
export function diagonal<V extends VectorInput = Untyped>(values: V): StructuredMatrix<FieldOf<V>> {
  const line = readVector(values, 'values');
  return new Banded({ rows: lengthOf(line), columns: lengthOf(line), lines: new Map([[0, line]]) });
}

function rectangularBand(spec: unknown): StructuredMatrix {
  const fields = readFields(spec, 'the document', ['rows', 'columns', 'offsets', 'diagonals']);
  const shape = { rows: readInteger(fields.rows, 'rows'), columns: readInteger(fields.columns, 'columns') };
  const offsets = readList(fields.offsets, 'offsets', (item, name) =>
    readInteger(item, name, -shape.rows, shape.columns),
  );
  const lines = readList(fields.diagonals, 'diagonals', (item) => item);
  const read = (offset: number, k: number) => readVector(lines[k], `diagonals[${k}]`, lineLength(shape, offset));
  return new Banded(
    collected(
      shape,
      offsets.map((offset, k) => [offset, read(offset, k)]),
    ),
  );
}

registerKind('diagonal', (spec) => diagonal(readFields(spec, 'the document', ['values']).values as VectorInput));
registerKind('banded', (spec: BandedSpec) =>
  spec && Object.hasOwn(spec, 'offsets') ? rectangularBand(spec) : banded(spec),
);
