import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder } from '../core/least_squares';
import { CLOSED_FORM, DENSE, type MethodTable, planFor, type Request } from '../core/plan';
import { readSettings } from '../core/settings';
import { methodOf, type Step, type Steps, step } from '../core/step';
import { GENERATOR_MINIMISERS, generatorMinimisers } from '../displacement/ladder';
import { fail } from '../errors';
import { Factorization } from '../factorization';
import { readVectors } from '../input/dense';
import { readFields } from '../input/scalars';
import type { Traits } from '../matrix';
import { readMatrix, StructuredMatrix } from '../matrix';
import type { Field, FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { concatenated, isComplex, mapParts } from '../vectors';

/** The term U·V* of {@link plusLowRank}. */
export interface LowRankTerm<U extends VectorInput = VectorInput, V extends VectorInput = VectorInput> {
  /** The r columns of U, each as long as a column of the matrix. */
  u: readonly U[];
  /** The r columns of V, each as long as a row of the matrix. */
  v: readonly V[];
}

// The formula is not sure to be stable, so up to this size dense elimination stands behind it.
const MAX_DENSE_SIZE = 4096;
// Beyond it 'hss' does, for a sum that is Toeplitz-like or Hankel-like and has a generator of at most so many entries.
const MAX_HSS_GENERATOR = 2 ** 20;
const MAX_HSS_RANK = 20;
// Up to this size, or this rank for each row, dense elimination is also the quicker.
const ALWAYS_DENSE_SIZE = 16;
const DENSE_RANK_SHARE = 0.25;
// Each level of nesting doubles the work of planning, so only factors that are given earn one, and only so many.
const MAX_DEPTH = 3;

const onBase = (inner: Step): Step => step('woodbury', { inner: [inner] });

/** @internal */
export class PlusLowRank<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #base: StructuredMatrix;
  readonly #factors: Factorization | undefined;
  readonly #rank: number;
  readonly #u: Vector;
  readonly #v: Vector;

  /** `u` and `v` hold their columns end to end. */
  constructor(base: StructuredMatrix, rank: number, u: Vector, v: Vector, factors?: Factorization) {
    super('plusLowRank', base.rows, base.columns, base.isComplex || isComplex(u) || isComplex(v));
    this.#base = base;
    this.#factors = factors;
    this.#rank = rank;
    this.#u = u;
    this.#v = v;
  }

  /** How many updates lie inside each other here. */
  get depth(): number {
    return 1 + (updateIn(this.#base)?.depth ?? 0);
  }

  /** This matrix, or its adjoint, plus a further term, as one update of the same base. */
  joined(adjoint: boolean, rank: number, u: Vector, v: Vector): StructuredMatrix {
    const [base, left, right] = adjoint ? [this.#base.adjoint(), this.#v, this.#u] : [this.#base, this.#u, this.#v];
    const factors = adjoint ? undefined : this.#factors;
    return new PlusLowRank(base, this.#rank + rank, concatenated([left, u]), concatenated([right, v]), factors);
  }

  description(): Description {
    const handle = this.#factors?.bytes ? this.#factors.handle : undefined;
    return ['plusLowRank', this.#base.description(), this.#rank, this.#u, this.#v, handle];
  }

  spec(): { matrix: StructuredMatrix; u: Vector[]; v: Vector[] } {
    const split = (joined: Vector, length: number): Vector[] =>
      Array.from({ length: this.#rank }, (_, k) =>
        mapParts(joined, (part) => part.subarray(k * length, (k + 1) * length)),
      );
    return { matrix: this.#base, u: split(this.#u, this.rows), v: split(this.#v, this.columns) };
  }

  override traits(): Traits {
    return { builtOn: this.#base };
  }

  methods(): MethodTable {
    const solving = { rows: this.rows, ladder: (request: Request) => this.#woodbury(request), methods: () => ({}) };
    return { woodbury: { steps: planFor(solving, 'factor', 0, {}).steps }, hss: {}, dense: {} };
  }

  ladder(request: Request): Steps {
    if (this.rows > MAX_DENSE_SIZE) return [...this.#woodbury(request), ...(this.#isShiftLike() ? [step('hss')] : [])];
    const isSmall = this.rows <= ALWAYS_DENSE_SIZE || this.#rank > DENSE_RANK_SHARE * this.rows;
    return isSmall ? [DENSE] : [...this.#woodbury(request).filter(({ inner }) => inner?.[0].method !== 'dense'), DENSE];
  }

  override leastSquaresMethods(): MethodTable {
    const damped = { ...readSettings({}), purpose: 'leastSquares', sides: 1, damping: 1 } as const;
    const general = this.rows === this.columns ? GENERATOR_MINIMISERS : super.leastSquaresMethods();
    return { ...general, woodbury: { steps: this.#baseMinimisers(damped).map(onBase) } };
  }

  override leastSquaresLadder(request: Request): Steps {
    const isSampled = this.rows === this.columns && this.#isShiftLike();
    const own = isSampled
      ? generatorMinimisers(this, 2 * this.#rank + 2, 'transforms', request)
      : super.leastSquaresLadder(request);
    if (commonLadder(this, request) || this.#rank > DENSE_RANK_SHARE * Math.min(this.rows, this.columns)) return own;
    // Without a preconditioner, the base's iteration does as well on the sum itself.
    const preconditions = this.#base.leastSquaresMethods().lsqr?.preconditioner !== undefined;
    const updated = this.#baseMinimisers(request)
      .filter((inner) => methodOf(inner) !== 'dense')
      .map((inner) => (inner.method === 'lsqr' && !preconditions ? inner : onBase(inner)));
    const iterated = updated.some(({ method }) => method === 'lsqr');
    return [...updated, ...own.filter(({ method }) => method !== 'lsqr' || !iterated)];
  }

  #baseMinimisers(request: Request): Steps {
    return this.#base.leastSquaresLadder({ ...request, sides: request.sides + 2 * this.#rank });
  }

  #isShiftLike(): boolean {
    const fits = this.#rank <= MAX_HSS_RANK && this.rows * (2 * this.#rank + 2) <= MAX_HSS_GENERATOR;
    return fits && this.#base.traits().shiftLike === true;
  }

  #woodbury(request: Request): Steps {
    const iteratesOnce = ({ method }: Step): boolean =>
      this.#base.traits().invertsByOneSolve === true && method === 'pcg';
    // After its one solve, an iteration's cost no longer depends on the number of right sides.
    const single = this.#base.ladder({ ...request, sides: 1 }).filter(iteratesOnce);
    const others = this.#base.ladder({ ...request, sides: request.sides + Math.max(this.#rank, 1) });
    const steps = [
      ...single.map((inner) => step('one-solve', { inner: [inner] })),
      ...others.filter((inner) => !iteratesOnce(inner) && inner !== CLOSED_FORM),
    ];
    return [...(this.#factors ? [step('woodbury')] : []), ...steps.map(onBase)];
  }
}

/** The update that a matrix is, or is the adjoint of. */
function updateIn(matrix: StructuredMatrix): PlusLowRank<Field> | undefined {
  const original = matrix.traits().adjointOf ?? matrix;
  return original instanceof PlusLowRank ? original : undefined;
}

/**
 * A + U·V*, for any matrix A of this package. It solves by A's own methods and the Woodbury formula, also when A is
 * singular and the sum is not. Given A's factorization in place of A, it uses those factors rather than new ones.
 * Updates of updates are joined into one, so a chain of them may be of any length.
 *
 * @example
 * ```js
 * import { plusLowRank, toeplitz } from 'structsolve';
 *
 * const T = toeplitz({ column: [4, 1, 0.5] });
 * const { x } = plusLowRank(T, { u: [[1, 0, 0]], v: [[0, 0, 2]] }).solve([1, 2, 3]);
 * ```
 */
export function plusLowRank<F extends Field, U extends VectorInput = Untyped, V extends VectorInput = Untyped>(
  matrix: StructuredMatrix<F> | Factorization<F>,
  term: LowRankTerm<U, V>,
): StructuredMatrix<Join<F, Join<FieldOf<U>, FieldOf<V>>>>;
export function plusLowRank(matrix: unknown, term: unknown): StructuredMatrix {
  const factors = matrix instanceof Factorization ? matrix : undefined;
  const base = readMatrix(factors?.matrix ?? matrix, 'the first argument of plusLowRank');
  const fields = readFields(term, 'the second argument of plusLowRank', ['u', 'v']);
  const [u, v] = [readVectors(fields.u, 'u', base.rows), readVectors(fields.v, 'v', base.columns)];
  if (u.length !== v.length) {
    fail('ERR_SHAPE', `u and v must have the same number of columns, but have ${u.length} and ${v.length}`);
  }
  const columns = [u.length, concatenated(u), concatenated(v)] as const;
  const inner = updateIn(base);
  if (inner && (!factors || inner.depth >= MAX_DEPTH)) return inner.joined(inner !== base, ...columns);
  return new PlusLowRank(base, ...columns, factors);
}

registerKind('plusLowRank', (spec) => {
  const { matrix, ...term } = readFields(spec, 'the document', ['matrix', 'u', 'v']);
  return plusLowRank(matrix as StructuredMatrix, term as unknown as LowRankTerm);
});
