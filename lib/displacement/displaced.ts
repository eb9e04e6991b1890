// The matrices that are given by a displacement equation.

import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable, Request } from '../core/plan';
import type { Steps } from '../core/step';
import { readFields } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { StructuredMatrix, Traits } from '../matrix';
import type { Field, FieldOf, Join, Untyped, VectorInput } from '../types';
import { lengthOf } from '../vectors';
import { columnsOf, describeColumns, hasComplex, readColumns, readSquareColumns, rowsOf } from './columns';
import { type Equation, Generated } from './generated';
import { GENERATOR_METHODS, generatorMinimisers, nodeLadder, shiftLadder } from './ladder';
import {
  type DisplacementOperator,
  describeOperator,
  diagonal,
  HANKEL_SIDES,
  isComplexOperator,
  isShift,
  readOperator,
  readWrap,
  shift,
  TOEPLITZ_PLUS_HANKEL_SIDES,
} from './operators';

/** G and H, each as an array of its columns. Their number is the displacement rank. */
export interface GeneratorSpec<G extends VectorInput = VectorInput, H extends VectorInput = VectorInput> {
  /** Columns with an entry for each row of the matrix. */
  g: readonly G[];
  /** Columns with an entry for each column of the matrix. */
  h: readonly H[];
}

/** The argument of {@link displacementMatrix}. */
export interface DisplacementSpec<
  G extends VectorInput = VectorInput,
  H extends VectorInput = VectorInput,
  L extends VectorInput = VectorInput,
  R extends VectorInput = VectorInput,
> extends GeneratorSpec<G, H> {
  /** The operator that multiplies the matrix from the left. */
  left: DisplacementOperator<L>;
  /** The one on the right, which shares no eigenvalue with it. */
  right: DisplacementOperator<R>;
}

/** The argument of {@link cauchyLike}. */
export interface CauchyLikeSpec<
  G extends VectorInput = VectorInput,
  H extends VectorInput = VectorInput,
  T extends VectorInput = VectorInput,
  S extends VectorInput = VectorInput,
> extends GeneratorSpec<G, H> {
  /** The nodes of the rows. */
  t: T;
  /** The nodes of the columns. None may equal one of `t`. */
  s: S;
}

/** The argument of {@link vandermondeLike}. */
export interface VandermondeLikeSpec<
  G extends VectorInput = VectorInput,
  H extends VectorInput = VectorInput,
  N extends VectorInput = VectorInput,
> extends GeneratorSpec<G, H> {
  /** The nodes of the rows. */
  nodes: N;
  /** The corner of the shift, which no node's n-th power may equal. The default, 2, suits the whole unit disk. */
  wrap?: number;
}

export class Displaced<F extends Field = Field> extends Generated<F> {
  readonly #equation: Equation;
  readonly #description: Description;
  readonly #spec: object;

  constructor(equation: Equation, kind = 'displacementMatrix', spec: object = equation) {
    const { left, right } = equation;
    super(kind, rowsOf(equation), columnsOf(equation), hasComplex(equation) || [left, right].some(isComplexOperator));
    this.#equation = equation;
    this.#description = ['displacement', describeColumns(equation), describeOperator(left), describeOperator(right)];
    this.#spec = spec;
    this.check();
  }

  equation(): Equation {
    return this.#equation;
  }

  description(): Description {
    return this.#description;
  }

  spec(): object {
    return this.#spec;
  }

  override traits(): Traits {
    return { shiftLike: this.#hasShifts() };
  }

  methods(): MethodTable {
    return GENERATOR_METHODS;
  }

  ladder(request: Request): Steps {
    const rank = this.#equation.g.length;
    return this.#hasShifts() ? shiftLadder(this.rows, rank, request) : nodeLadder(this.rows, rank, request);
  }

  override leastSquaresLadder(request: Request): Steps {
    return generatorMinimisers(
      this,
      this.#equation.g.length,
      this.#equation.left.type === 'diagonal' || this.#equation.right.type === 'diagonal' ? 'multipoles' : 'transforms',
      request,
    );
  }

  #hasShifts(): boolean {
    return [this.#equation.left, this.#equation.right].every((side) => isShift(side) && side.step === 1);
  }
}

/**
 * The matrix A with `left·A − A·right = G·H*`, for any two operators that share no eigenvalue.
 *
 * @example
 * ```js
 * import { displacementMatrix } from 'structsolve';
 *
 * const A = displacementMatrix({
 *   left: { type: 'diagonal', nodes: [3, 4, 5] },
 *   right: { type: 'tridiagonal', first: 1, last: 1 },
 *   g: [[1, 2, 1]],
 *   h: [[1, 0, 0]],
 * });
 * const { x } = A.solve([1, 2, 3]);
 * ```
 */
export function displacementMatrix<
  G extends VectorInput = Untyped,
  H extends VectorInput = Untyped,
  L extends VectorInput = never,
  R extends VectorInput = never,
>(
  spec: DisplacementSpec<G, H, L, R>,
): StructuredMatrix<Join<Join<FieldOf<G>, FieldOf<H>>, Join<FieldOf<L>, FieldOf<R>>>> {
  const fields = readFields(spec, 'the argument of displacementMatrix', ['left', 'right', 'g', 'h']);
  const columns = readColumns(fields);
  const left = readOperator(fields.left, 'left', rowsOf(columns));
  return new Displaced({ left, right: readOperator(fields.right, 'right', columnsOf(columns)), ...columns });
}

/**
 * The matrix whose entry (i, j) is `(G·H*)[i][j] / (t[i] - s[j])`. A node may repeat as often as the rank.
 *
 * @example
 * ```js
 * import { cauchyLike } from 'structsolve';
 *
 * const C = cauchyLike({ t: [1, 2, 3], s: [0.5, 1.5, 2.5], g: [[1, 1, 1], [1, 2, 4]], h: [[2, 1, 0], [1, 1, 1]] });
 * const { x } = C.solve([1, 2, 3], { method: 'gko', pivoting: 'gu' });
 * ```
 */
export function cauchyLike<
  G extends VectorInput = Untyped,
  H extends VectorInput = Untyped,
  T extends VectorInput = Untyped,
  S extends VectorInput = Untyped,
>(
  spec: CauchyLikeSpec<G, H, T, S>,
): StructuredMatrix<Join<Join<FieldOf<G>, FieldOf<H>>, Join<FieldOf<T>, FieldOf<S>>>> {
  const fields = readFields(spec, 'the argument of cauchyLike', ['t', 's', 'g', 'h']);
  const [t, s] = [readVector(fields.t, 't'), readVector(fields.s, 's')];
  const columns = readColumns(fields, lengthOf(t), lengthOf(s));
  return new Displaced({ left: diagonal(t), right: diagonal(s), ...columns }, 'cauchyLike', { t, s, ...columns });
}

/**
 * The matrix A with `diag(nodes)·A − A·Z = G·H*`, where Z is the down-shift with `wrap` in its corner.
 *
 * @example
 * ```js
 * import { vandermondeLike } from 'structsolve';
 *
 * // The Vandermonde matrix of 0, 1 and −1: g is nodes³ − wrap.
 * const V = vandermondeLike({ nodes: [0, 1, -1], g: [[-2, -1, -3]], h: [[0, 0, 1]] });
 * const { x } = V.solve([1, 6, 2]); // 1, 2, 3
 * ```
 */
export function vandermondeLike<
  G extends VectorInput = Untyped,
  H extends VectorInput = Untyped,
  N extends VectorInput = Untyped,
>(spec: VandermondeLikeSpec<G, H, N>): StructuredMatrix<Join<Join<FieldOf<G>, FieldOf<H>>, FieldOf<N>>> {
  const fields = readFields(spec, 'the argument of vandermondeLike', ['nodes', 'wrap', 'g', 'h']);
  const nodes = readVector(fields.nodes, 'nodes');
  const wrap = fields.wrap === undefined ? 2 : readWrap(fields.wrap, 'wrap');
  const columns = readColumns(fields, lengthOf(nodes));
  const equation = { left: diagonal(nodes), right: shift(wrap), ...columns };
  return new Displaced(equation, 'vandermondeLike', { nodes, wrap, ...columns });
}

/**
 * The n×n matrix A with `Z₁·A − A·Z₋₁ᵀ = G·H*`, where Z₁ and Z₋₁ are the down-shifts with those corners.
 * A Hankel matrix has rank 2.
 *
 * @example
 * ```js
 * import { hankelLike } from 'structsolve';
 *
 * const { x } = hankelLike({ g: [[1, 0, 0], [2, 1, 3]], h: [[1, 4, 2], [1, 0, 0]] }).solve([1, 2, 3]);
 * ```
 */
export function hankelLike<G extends VectorInput = Untyped, H extends VectorInput = Untyped>(
  spec: GeneratorSpec<G, H>,
): StructuredMatrix<Join<FieldOf<G>, FieldOf<H>>> {
  const columns = readSquareColumns(spec, 'hankelLike');
  return new Displaced({ ...HANKEL_SIDES, ...columns }, 'hankelLike', columns);
}

/**
 * The n×n matrix A with `Y·A − A·Y' = G·H*`. Both have ones beside the diagonal; the diagonal of Y is 1, 0, …, 0, 1 and
 * that of Y' is 1, 0, …, 0, −1. A sum of a Toeplitz and a Hankel matrix has rank 4.
 *
 * @example
 * ```js
 * import { toeplitzPlusHankelLike } from 'structsolve';
 *
 * const A = toeplitzPlusHankelLike({ g: [[0, 0, 2], [1, 0, 0]], h: [[0, 0, 1], [1, 2, 0]] });
 * const { x } = A.solve([1, 2, 3]);
 * ```
 */
export function toeplitzPlusHankelLike<G extends VectorInput = Untyped, H extends VectorInput = Untyped>(
  spec: GeneratorSpec<G, H>,
): StructuredMatrix<Join<FieldOf<G>, FieldOf<H>>> {
  const columns = readSquareColumns(spec, 'toeplitzPlusHankelLike');
  return new Displaced({ ...TOEPLITZ_PLUS_HANKEL_SIDES, ...columns }, 'toeplitzPlusHankelLike', columns);
}

registerKind('displacementMatrix', displacementMatrix);
registerKind('cauchyLike', cauchyLike);
registerKind('vandermondeLike', vandermondeLike);
registerKind('hankelLike', hankelLike);
registerKind('toeplitzPlusHankelLike', toeplitzPlusHankelLike);
