import type { Handle, LogDeterminant as NativeLogDeterminant, Value } from '../binding';
import { type StoredDocument, toDocument } from './core/document';
import { NativeObject } from './core/native_object';
import { methodAt, nativeLadder, type Plan, planFor } from './core/plan';
import { readAsyncOptions, run, runAsync } from './core/run';
import { FACTOR_KEYS, FACTORED_SOLVE_KEYS, readMaxMemory, readSettings, requireMemory } from './core/settings';
import { type CallForm, MANY, MANY_ASYNC, ONE, ONE_ASYNC, SideList } from './core/sides';
import { storedNameOf } from './core/step';
import { requireSquare } from './core/verbs';
import { call, inBackground, now, type Work } from './core/work';
import { reject, StructSolveError } from './errors';
import { isObject, readFields, readOptions } from './input/scalars';
import type { StructuredMatrix } from './matrix';
import type { AsyncOptions, FactoredSolveOptions, LogDeterminant, Solution } from './options';
import type { Field, FieldOf, Join, Untyped, Vector, VectorInput } from './types';

/** The power method keeps a vector and its image. */
const RCOND_VECTORS = 2;

function logDeterminantFrom<F extends Field>([re, im, logAbs]: NativeLogDeterminant, field: F): LogDeterminant<F> {
  return { sign: field === 'complex' ? { re, im } : re, logAbs } as LogDeterminant<F>;
}

/**
 * The factors of a square matrix, for any number of right sides. Immutable, so concurrent calls may share it.
 * Every solve is certified; under `'auto'`, one that these factors fail moves on to safer methods by itself.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const factors = toeplitz({ column: [4, 1, 0.5] }).factor();
 * console.log(factors.solve([1, 2, 3]).x, factors.logDet(), factors.rcond());
 * ```
 */
export class Factorization<F extends Field = Field> extends NativeObject {
  readonly #matrix: StructuredMatrix<F>;
  readonly #plan: Plan;
  readonly #rung: number;
  readonly #options: Record<string, unknown>;

  /** @internal */
  constructor(matrix: StructuredMatrix<F>, options: Record<string, unknown>, plan: Plan, handle: Handle, rung: number) {
    super(handle);
    this.#matrix = matrix;
    this.#plan = plan;
    this.#rung = rung;
    this.#options = Object.fromEntries(FACTOR_KEYS.sync.map((key) => [key, options[key]]));
  }

  /** Tells a factorization from a matrix after `fromJSON`. */
  get kind(): 'factorization' {
    return 'factorization';
  }

  /** The matrix that was factored. */
  get matrix(): StructuredMatrix<F> {
    return this.#matrix;
  }

  /** The method that made the factors. */
  get method(): string {
    return methodAt(this.#plan, this.#rung);
  }

  // The type parameters match a matrix's, so that what fromJSON returns can solve whichever it is.

  /** Solves A·x = b. `tolerance` and `maxMemory` default to those given to `factor`. */
  solve<B extends VectorInput = Untyped, _N extends string = string>(
    b: B,
    options?: FactoredSolveOptions<Vector<Join<F, FieldOf<B>>>>,
  ): Solution<Join<F, FieldOf<B>>>;
  solve(b: unknown, options?: unknown): Solution {
    return this.#solve(ONE, b, options)[0];
  }

  /** Solves for each right side, across threads. */
  solveMany<B extends VectorInput = Untyped, _N extends string = string>(
    bs: readonly B[],
    options?: FactoredSolveOptions<readonly Vector<Join<F, FieldOf<B>>>[]>,
  ): Solution<Join<F, FieldOf<B>>>[];
  solveMany(bs: unknown, options?: unknown): Solution[] {
    return this.#solve(MANY, bs, options);
  }

  /** `solve` off the event loop. */
  solveAsync<B extends VectorInput = Untyped, _N extends string = string>(
    b: B,
    options?: FactoredSolveOptions<Vector<Join<F, FieldOf<B>>>> & AsyncOptions,
  ): Promise<Solution<Join<F, FieldOf<B>>>>;
  async solveAsync(b: unknown, options?: unknown): Promise<Solution> {
    return (await this.#solveAsync(ONE_ASYNC, b, options))[0];
  }

  /** `solveMany` off the event loop. */
  solveManyAsync<B extends VectorInput = Untyped, _N extends string = string>(
    bs: readonly B[],
    options?: FactoredSolveOptions<readonly Vector<Join<F, FieldOf<B>>>[]> & AsyncOptions,
  ): Promise<Solution<Join<F, FieldOf<B>>>[]>;
  solveManyAsync(bs: unknown, options?: unknown): Promise<Solution[]> {
    return this.#solveAsync(MANY_ASYNC, bs, options);
  }

  /** The determinant: from these factors when they are accurate enough, and otherwise as the matrix's `logDet()`. */
  logDet(): LogDeterminant<F> {
    return now(this.#logDetWork(undefined));
  }

  /** `logDet` off the event loop. */
  logDetAsync(options?: AsyncOptions): Promise<LogDeterminant<F>> {
    return inBackground(options, (own) => this.#logDetWork(own));
  }

  /** An estimate of the reciprocal condition number in the 2-norm. */
  rcond(): number {
    return now(this.rcondWork(undefined));
  }

  /** `rcond` off the event loop. */
  rcondAsync(options?: AsyncOptions): Promise<number> {
    return inBackground(options, (own) => this.rcondWork(own));
  }

  /** @internal */
  *rcondWork(options: unknown): Work<number> {
    readOptions(options, []);
    const { rows, isComplex } = this.#matrix;
    requireMemory('the estimate of rcond', RCOND_VECTORS * rows, isComplex, this.#plan.settings.maxMemory);
    return (yield* call('rcondFactored', isComplex, this.handle))[0];
  }

  /** The stored form, of O(n) size. It holds the factors where they are that small; else `fromJSON` factors again. */
  toJSON(): StoredDocument {
    return toDocument(this);
  }

  /** @internal */
  spec(): object {
    const state = run('storeFactored', this.#matrix.isComplex, this.handle);
    return { matrix: this.#matrix, options: this.#options, rung: storedNameOf(this.#plan.steps[this.#rung]), state };
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const { kind, rows, columns, field } = this.#matrix;
    return `Factorization of ${kind} ${rows}×${columns} ${field} by '${this.method}'`;
  }

  *#logDetWork(options: unknown): Work<LogDeterminant<F>> {
    readOptions(options, []);
    const fallback = planFor(this.#matrix, 'logDet', 0, { maxMemory: this.#plan.settings.maxMemory });
    const determinant = yield* call('logDetFactored', this.#matrix.isComplex, this.handle, ...nativeLadder(fallback));
    return logDeterminantFrom(determinant, this.#matrix.field);
  }

  #solve(form: CallForm, given: unknown, options: unknown): Solution[] {
    const fields = readOptions(options, FACTORED_SOLVE_KEYS.sync);
    const plan = { ...this.#plan, settings: readSettings(fields, this.#plan.settings) };
    const sides = new SideList(this.#matrix, form, given, fields);
    try {
      run('solveFactored', this.#matrix.isComplex, this.handle, ...nativeLadder(plan), ...sides.native());
    } catch (error) {
      sides.abandon(error, plan);
    }
    return sides.solutions(plan);
  }

  async #solveAsync(form: CallForm, given: unknown, options: unknown): Promise<Solution[]> {
    const fields = readOptions(options, FACTORED_SOLVE_KEYS.async);
    const plan = { ...this.#plan, settings: readSettings(fields, this.#plan.settings) };
    const sides = new SideList(this.#matrix, form, given, fields);
    const control = readAsyncOptions(fields);
    await runAsync(
      control,
      'solveFactored',
      this.#matrix.isComplex,
      this.handle,
      ...nativeLadder(plan),
      ...sides.native(),
    ).catch((error) => sides.abandon(error, plan));
    return sides.solutions(plan);
  }
}

function* factorBy<F extends Field>(
  matrix: StructuredMatrix<F>,
  fields: Record<string, unknown>,
  plan: Plan,
): Work<Factorization<F>> {
  const factors = yield* call('factor', matrix.isComplex, ...nativeLadder(plan), ...matrix.keyed());
  return new Factorization(matrix, fields, plan, ...factors);
}

/** @internal */
export function factorWork<F extends Field>(matrix: StructuredMatrix<F>, options: unknown): Work<Factorization<F>> {
  const fields = readOptions(options, FACTOR_KEYS.sync);
  return factorBy(matrix, fields, planFor(requireSquare(matrix, 'factor'), 'factor', 0, fields));
}

/** @internal */
export function* logDetWork<F extends Field>(matrix: StructuredMatrix<F>, options: unknown): Work<LogDeterminant<F>> {
  const plan = planFor(requireSquare(matrix, 'logDet'), 'logDet', 0, readOptions(options, FACTOR_KEYS.sync));
  const determinant = yield* call('logDet', matrix.isComplex, ...nativeLadder(plan), ...matrix.keyed());
  return logDeterminantFrom(determinant, matrix.field);
}

/** @internal */
export function* rcondWork(matrix: StructuredMatrix, options: unknown): Work<number> {
  let factors: Factorization | undefined;
  try {
    factors = yield* factorWork(requireSquare(matrix, 'rcond'), options);
    return yield* factors.rcondWork(undefined);
  } catch (error) {
    if (error instanceof StructSolveError && error.code === 'ERR_SINGULAR') return 0;
    throw error;
  } finally {
    factors?.dispose();
  }
}

/**
 * @internal Stored factors are only a head start: when they do not fit this release it factors again, as the
 * addon does when they fail their probe at the first use. The document may lower the reader's limit on memory, but not raise it.
 */
export function* restoreWork(spec: unknown, maxMemory: number): Work<Factorization> {
  const {
    matrix: stored,
    options,
    rung,
    state,
  } = readFields(spec, 'the document', ['matrix', 'options', 'rung', 'state']);
  if (!isObject(stored) || typeof stored.factor !== 'function') reject('the stored matrix', 'a matrix', stored);
  const matrix = requireSquare(stored as unknown as StructuredMatrix, 'factor');
  const fields = readOptions(options, FACTOR_KEYS.sync);
  const asked = fields.maxMemory === undefined ? Infinity : readMaxMemory(fields.maxMemory);
  const plan = planFor(matrix, 'factor', 0, { ...fields, maxMemory: Math.min(asked, maxMemory) });
  const index = plan.steps.map(storedNameOf).indexOf(rung as string);
  if (index >= 0) {
    try {
      const listed = Array.isArray(state) ? (state as Value[]) : undefined;
      const values = [...nativeLadder(plan), index, matrix.description(), listed] as const;
      const factors = yield* call('restoreFactored', matrix.isComplex, ...values);
      return new Factorization(matrix, fields, plan, ...factors);
    } catch (error) {
      if (!(error instanceof StructSolveError)) throw error;
    }
  }
  return yield* factorBy(matrix, fields, plan);
}
