import type { Description, KeyedMatrix } from '../binding';
import { conjugatedSpec } from './core/conjugate';
import { buildKind, NOT_CLONEABLE, registerKind, type StoredDocument, toDocument } from './core/document';
import { adjointLadder, LEAST_SQUARES_METHODS, leastSquaresLadder } from './core/least_squares';
import type { SmallToeplitz } from './core/operand';
import { explained, type MethodTable, type Request } from './core/plan';
import { run } from './core/run';
import { EXPLAIN_KEYS, requireMemory } from './core/settings';
import { MANY, MANY_ASYNC, ONE, ONE_ASYNC } from './core/sides';
import type { Steps } from './core/step';
import { summaryOf } from './core/summary';
import { multiply, multiplyWork, planOf, requireSquare, solveOne, solveSides, solveSidesAsync } from './core/verbs';
import { inBackground, now } from './core/work';
import { fail, reject } from './errors';
import { type Factorization, factorWork, logDetWork, rcondWork } from './factorization';
import { readFields, readOptions, requireWithinLimit } from './input/scalars';
import type {
  AsyncOptions,
  FactorOptions,
  LeastSquaresOptions,
  LeastSquaresSolution,
  LogDeterminant,
  PlannedMethod,
  Solution,
  SolveOptions,
} from './options';
import type { DenseMatrix, Field, FieldOf, Join, Untyped, Vector, VectorInput } from './types';
import { conjugated, mapParts, newVector } from './vectors';

/** What a structure can do beyond the verbs. Code asks this, and never tests `kind`. */
export interface Traits {
  /** The matrix of which this is the adjoint, as a view. */
  readonly adjointOf?: StructuredMatrix;
  /** The matrix whose displacement operators suit this one too. */
  readonly builtOn?: StructuredMatrix;
  /** The height and width of the blocks that repeat along its diagonals, when not 1. */
  readonly blocks?: readonly [height: number, width: number];
  /** Its entries repeat along the antidiagonals instead. */
  readonly reversed?: boolean;
  /** It has a displacement of small rank by two shifts of one place. */
  readonly shiftLike?: boolean;
  /** When it is definite, the first column of its inverse determines the rest. */
  readonly invertsByOneSolve?: boolean;
  /** The factors of its damped problem cost no more than its own. */
  readonly dampsCheaply?: boolean;
  /** The native routine for its Cholesky factor, when not the general one. */
  readonly choleskyRoutine?: 'quasiseparableCholesky';
}

/**
 * What every matrix of this package is. Matrices are immutable, hold a copy of their data, and need no disposing.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const T = toeplitz({ column: [4, 1, 0.5], row: [4, 2, 1] });
 * const { x, backwardError, method } = T.solve([1, 2, 3]);
 * console.log(T.multiply(x), T.logDet(), T.adjoint().toDense());
 * ```
 */
export abstract class StructuredMatrix<F extends Field = Field> {
  /** @internal */
  declare readonly cloning: typeof NOT_CLONEABLE;
  // One field, since V8 is slow to add each to objects of many classes, and a small solve would notice.
  readonly #own: {
    readonly kind: string;
    readonly rows: number;
    readonly columns: number;
    readonly complex: boolean;
    key: number;
  };

  /** @internal `kind` is the name of the public function that builds the matrix. */
  protected constructor(kind: string, rows: number, columns: number, complex: boolean) {
    requireWithinLimit(Math.max(rows, columns), 'the size of the matrix');
    this.cloning = NOT_CLONEABLE;
    this.#own = { kind, rows, columns, complex, key: -1 };
  }

  /** @internal The structure's native name, then what its constructor reads. The vectors are private and never change. */
  abstract description(): Description;
  /** @internal The argument from which the function registered under `kind` builds this matrix again. */
  abstract spec(): object;
  /** @internal The methods of `solve` that may be named. */
  abstract methods(): MethodTable;
  /** @internal The steps of `'auto'`. */
  abstract ladder(request: Request): Steps;

  /** @internal The methods of `leastSquares` that may be named. */
  leastSquaresMethods(): MethodTable {
    return LEAST_SQUARES_METHODS;
  }

  /** @internal */
  leastSquaresLadder(request: Request): Steps {
    return leastSquaresLadder(this, request);
  }

  /** @internal */
  traits(): Traits {
    return {};
  }

  /** @internal The matrix as `core/small.ts` takes it, if it is real and small and its ladder starts with Levinson. */
  asSmall(): SmallToeplitz | undefined {
    return undefined;
  }

  /** @internal Override it where real data, such as angles, stands for complex entries. */
  conjugate(): StructuredMatrix<F> {
    return this.#own.complex ? (buildKind(this.#own.kind, conjugatedSpec(this.spec())) as StructuredMatrix<F>) : this;
  }

  /** @internal */
  get isComplex(): boolean {
    return this.#own.complex;
  }

  /** @internal The last values of a native call. From its second use on, the addon may keep the matrix. */
  keyed(): KeyedMatrix {
    if (this.#own.key <= 0) this.#own.key = this.#own.key < 0 ? 0 : run('newKey')[0];
    const description = this.description();
    return description.length > 12 ? [this.#own.key, description] : [this.#own.key, ...description];
  }

  /** The structure, by the name of its constructor, such as `'toeplitz'`; or `'adjoint'`. */
  get kind(): string {
    return this.#own.kind;
  }

  /** The number of rows. */
  get rows(): number {
    return this.#own.rows;
  }

  /** The number of columns. */
  get columns(): number {
    return this.#own.columns;
  }

  /** `'complex'` when any of its data was. */
  get field(): F {
    return (this.#own.complex ? 'complex' : 'real') as F;
  }

  /**
   * A·x, in the structure's own complexity.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * toeplitz({ column: [2, 1] }).multiply([1, 1]); // 3, 3
   * ```
   */
  multiply<X extends VectorInput>(x: X, options?: { out?: Vector<Join<F, FieldOf<X>>> }): Vector<Join<F, FieldOf<X>>>;
  multiply(x: unknown, options?: unknown): Vector {
    return multiply(this, x, options);
  }

  /**
   * `multiply` off the event loop.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * await toeplitz({ column: [2, 1] }).multiplyAsync([1, 1]); // 3, 3
   * ```
   */
  multiplyAsync<X extends VectorInput>(
    x: X,
    options?: { out?: Vector<Join<F, FieldOf<X>>> } & AsyncOptions,
  ): Promise<Vector<Join<F, FieldOf<X>>>>;
  multiplyAsync(x: unknown, options?: unknown): Promise<Vector> {
    return inBackground(options, (own) => multiplyWork(this, x, own));
  }

  /**
   * Solves A·x = b. It returns only when the measured backward error meets the tolerance, and otherwise throws.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * const { x, backwardError } = toeplitz({ column: [2, 1] }).solve([3, 3]); // x is 1, 1
   * ```
   */
  solve<B extends VectorInput = Untyped, N extends string = string>(
    b: B,
    options?: SolveOptions<Vector<Join<F, FieldOf<B>>>, N, Factorization>,
  ): Solution<Join<F, FieldOf<B>>>;
  solve(b: unknown, options?: unknown): Solution {
    return solveOne(this, b, options);
  }

  /**
   * Solves for each right side, with one factorization.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * const [first, second] = toeplitz({ column: [2, 1] }).solveMany([[3, 3], [1, -1]]);
   * ```
   */
  solveMany<B extends VectorInput = Untyped, N extends string = string>(
    bs: readonly B[],
    options?: SolveOptions<readonly Vector<Join<F, FieldOf<B>>>[], N, Factorization>,
  ): Solution<Join<F, FieldOf<B>>>[];
  solveMany(bs: unknown, options?: unknown): Solution[] {
    return solveSides(this, 'solve', MANY, bs, options);
  }

  /**
   * `solve` off the event loop. It copies b before it returns.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * const { x } = await toeplitz({ column: [2, 1] }).solveAsync([3, 3]);
   * ```
   */
  solveAsync<B extends VectorInput = Untyped, N extends string = string>(
    b: B,
    options?: SolveOptions<Vector<Join<F, FieldOf<B>>>, N, Factorization> & AsyncOptions,
  ): Promise<Solution<Join<F, FieldOf<B>>>>;
  async solveAsync(b: unknown, options?: unknown): Promise<Solution> {
    return (await solveSidesAsync(this, 'solve', ONE_ASYNC, b, options))[0];
  }

  /** `solveMany` off the event loop. */
  solveManyAsync<B extends VectorInput = Untyped, N extends string = string>(
    bs: readonly B[],
    options?: SolveOptions<readonly Vector<Join<F, FieldOf<B>>>[], N, Factorization> & AsyncOptions,
  ): Promise<Solution<Join<F, FieldOf<B>>>[]>;
  solveManyAsync(bs: unknown, options?: unknown): Promise<Solution[]> {
    return solveSidesAsync(this, 'solve', MANY_ASYNC, bs, options);
  }

  /**
   * Minimises ‖A·x − b‖² + damping²‖x‖². For a wide matrix it gives the x of least norm.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * const { x, residualNorm } = toeplitz({ column: [4, 1, 0.5], row: [4, 2] }).leastSquares([1, 2, 3]);
   * ```
   */
  leastSquares<B extends VectorInput = Untyped, N extends string = string>(
    b: B,
    options?: LeastSquaresOptions<Vector<Join<F, FieldOf<B>>>, N, Factorization>,
  ): LeastSquaresSolution<Join<F, FieldOf<B>>>;
  leastSquares(b: unknown, options?: unknown): Solution {
    return solveSides(this, 'leastSquares', ONE, b, options)[0];
  }

  /** `leastSquares` for each right side, with one factorization. */
  leastSquaresMany<B extends VectorInput = Untyped, N extends string = string>(
    bs: readonly B[],
    options?: LeastSquaresOptions<readonly Vector<Join<F, FieldOf<B>>>[], N, Factorization>,
  ): LeastSquaresSolution<Join<F, FieldOf<B>>>[];
  leastSquaresMany(bs: unknown, options?: unknown): Solution[] {
    return solveSides(this, 'leastSquares', MANY, bs, options);
  }

  /** `leastSquares` off the event loop. */
  leastSquaresAsync<B extends VectorInput = Untyped, N extends string = string>(
    b: B,
    options?: LeastSquaresOptions<Vector<Join<F, FieldOf<B>>>, N, Factorization> & AsyncOptions,
  ): Promise<LeastSquaresSolution<Join<F, FieldOf<B>>>>;
  async leastSquaresAsync(b: unknown, options?: unknown): Promise<Solution> {
    return (await solveSidesAsync(this, 'leastSquares', ONE_ASYNC, b, options))[0];
  }

  /** `leastSquaresMany` off the event loop. */
  leastSquaresManyAsync<B extends VectorInput = Untyped, N extends string = string>(
    bs: readonly B[],
    options?: LeastSquaresOptions<readonly Vector<Join<F, FieldOf<B>>>[], N, Factorization> & AsyncOptions,
  ): Promise<LeastSquaresSolution<Join<F, FieldOf<B>>>[]>;
  leastSquaresManyAsync(bs: unknown, options?: unknown): Promise<Solution[]> {
    return solveSidesAsync(this, 'leastSquares', MANY_ASYNC, bs, options);
  }

  /** Factors once, for right sides that come later. */
  factor<N extends string = string>(options?: FactorOptions<N>): Factorization<F> {
    return now(factorWork(this, options));
  }

  /** `factor` off the event loop. */
  factorAsync<N extends string = string>(options?: FactorOptions<N> & AsyncOptions): Promise<Factorization<F>> {
    return inBackground(options, (own) => factorWork(this, own));
  }

  /**
   * The determinant, from factors that are stable for this matrix or have passed a probe.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * const { sign, logAbs } = toeplitz({ column: [2, 1] }).logDet(); // 1 and log 3
   * ```
   */
  logDet<N extends string = string>(options?: FactorOptions<N>): LogDeterminant<F> {
    return now(logDetWork(this, options));
  }

  /** `logDet` off the event loop. */
  logDetAsync<N extends string = string>(options?: FactorOptions<N> & AsyncOptions): Promise<LogDeterminant<F>> {
    return inBackground(options, (own) => logDetWork(this, own));
  }

  /** An estimate of the reciprocal condition number in the 2-norm: near 1e-16, or 0, for a singular matrix. */
  rcond<N extends string = string>(options?: FactorOptions<N>): number {
    return now(rcondWork(this, options));
  }

  /** `rcond` off the event loop. */
  rcondAsync<N extends string = string>(options?: FactorOptions<N> & AsyncOptions): Promise<number> {
    return inBackground(options, (own) => rcondWork(this, own));
  }

  /** The conjugate transpose. */
  adjoint(): StructuredMatrix<F> {
    return new Adjoint(this);
  }

  /**
   * The transpose, without conjugation.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * toeplitz({ column: [1, 2], row: [1, 3] }).transpose().multiply([1, 0]); // 1, 3
   * ```
   */
  transpose(): StructuredMatrix<F> {
    return this.conjugate().adjoint();
  }

  /**
   * The methods that `solve` would try with these options, in order. It solves nothing.
   *
   * @example
   * ```js
   * import { toeplitz } from 'structsolve';
   *
   * toeplitz({ column: [5, 4, 3, 2, 1] }).explain(); // [{ method: 'levinson' }, { method: 'dense' }]
   * ```
   */
  explain<N extends string = string>(
    options?: Omit<SolveOptions<Vector, N, Factorization>, 'out' | 'initialGuess'>,
  ): PlannedMethod[];
  explain(options?: unknown): PlannedMethod[] {
    return explained(planOf(requireSquare(this, 'solve'), 'solve', 1, readOptions(options, EXPLAIN_KEYS)).steps);
  }

  /** Every entry, in row-major order. */
  toDense(): DenseMatrix<F> {
    const { rows, columns } = this;
    requireMemory(`the dense ${rows}×${columns} matrix`, rows * columns, this.#own.complex);
    const data = newVector(rows * columns, this.#own.complex);
    run('toDense', this.#own.complex, data, ...this.keyed());
    return { rows, columns, data: data as Vector<F> };
  }

  /** The stored form, which `fromJSON` reads back exactly. */
  toJSON(): StoredDocument {
    return toDocument(this);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return summaryOf(this);
  }
}

/** The adjoint of a matrix whose class does not hold its own. It solves with that matrix's factors. */
class Adjoint<F extends Field> extends StructuredMatrix<F> {
  readonly #of: StructuredMatrix<F>;

  constructor(of: StructuredMatrix<F>) {
    super('adjoint', of.columns, of.rows, of.isComplex);
    this.#of = of;
  }

  description(): Description {
    return ['adjoint', this.#of.description()];
  }

  spec(): object {
    return { of: this.#of };
  }

  methods(): MethodTable {
    return this.#of.methods();
  }

  ladder(request: Request): Steps {
    return this.#of.ladder(request);
  }

  override traits(): Traits {
    return { adjointOf: this.#of, shiftLike: this.#of.traits().shiftLike };
  }

  override leastSquaresLadder(request: Request): Steps {
    return adjointLadder(this.#of, request) ?? leastSquaresLadder(this, request);
  }

  // The other matrix copies its entries exactly, where a product would round them.
  override toDense(): DenseMatrix<F> {
    const { rows, columns } = this;
    const turned = mapParts(this.#of.toDense().data, (part) =>
      part.map((_, k) => part[(k % columns) * rows + Math.floor(k / columns)]),
    );
    return { rows, columns, data: conjugated(turned) as Vector<F> };
  }

  override adjoint(): StructuredMatrix<F> {
    return this.#of;
  }
}

/** @internal */
export function readMatrix(value: unknown, name: string, kind?: string): StructuredMatrix {
  if (!(value instanceof StructuredMatrix)) reject(name, 'a matrix built by structsolve', value);
  if (kind === undefined || value.kind === kind) return value;
  fail('ERR_INVALID_ARGUMENT', `${name} must be built by ${kind}, but was built by ${value.kind}`);
}

registerKind('adjoint', (spec) => readMatrix(readFields(spec, 'the document', ['of']).of, 'of').adjoint());
