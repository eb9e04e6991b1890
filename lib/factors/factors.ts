// The factorizations that return their factors.
import type { Limits, ThreeFactors } from '../../binding';
import { call, inBackground, now, type Work } from '../core/work';
import { readBoolean, readNonnegative, readOptions, readPositive } from '../input/scalars';
import { readMatrix, type StructuredMatrix } from '../matrix';
import type { AsyncOptions } from '../options';
import type { Field } from '../types';
import { Factor } from './factor';
import { PROBE_KEYS, type ProbeOptions, readLimits } from './limits';

const DEFAULT_ORTHOGONALITY = 1e-8;
/** Times the size and ‖A‖, a bound on what rounding leaves of a zero eigenvalue. */
const NEGLIGIBLE_PER_ROW = 4 * Number.EPSILON;

/** The options of {@link cholesky}. */
export interface CholeskyOptions extends ProbeOptions {
  /** With `false` the factor takes O(n) memory, and each product or solve forms its columns again. */
  store?: boolean;
}

/** The options of {@link qr}. */
export interface QrOptions extends ProbeOptions {
  /** The largest `orthogonalityError` to accept. The default is 1e-8. */
  orthogonality?: number;
}

/** The options of {@link inertia}. */
export interface InertiaOptions extends ProbeOptions {
  /** Eigenvalues of at most this times ‖A‖₂ count as zero. The default is 4nε. */
  negligible?: number;
}

/** A unit lower triangle, a diagonal or block diagonal, and a unit upper triangle. */
export interface TriangularFactors<F extends Field = Field> {
  /** Unit lower triangular. */
  L: Factor<F>;
  /** Diagonal, or block diagonal. */
  D: Factor<F>;
  /** Unit upper triangular. */
  U: Factor<F>;
}

/** The result of {@link blockLdu}. */
export interface BlockFactors<F extends Field = Field> extends TriangularFactors<F> {
  /** The orders of the blocks of D. */
  blockSizes: number[];
}

/** The result of {@link qr}. */
export interface QrFactors<F extends Field = Field> {
  /** Of the shape of the matrix, with orthonormal columns. */
  Q: Factor<F>;
  /** Square and upper triangular. */
  R: Factor<F>;
  /** ‖Q*Qx − x‖/‖x‖ for a random x. */
  orthogonalityError: number;
}

/** Z has the shape of an hourglass, X of a cross and W of a bow tie. Z and W have unit diagonals. */
export interface ButterflyFactors<F extends Field = Field> {
  /** The hourglass. */
  Z: Factor<F>;
  /** The cross: a diagonal and an antidiagonal. */
  X: Factor<F>;
  /** The bow tie. */
  W: Factor<F>;
}

/** The numbers of positive, negative and zero eigenvalues. */
export interface Inertia {
  /** How many eigenvalues are positive. */
  positive: number;
  /** How many are negative. */
  negative: number;
  /** How many are zero, or negligible. */
  zero: number;
}

function readCall(matrix: unknown, options: unknown, ...keys: string[]): [Limits, Record<string, unknown>] {
  const { isComplex } = readMatrix(matrix, 'the matrix');
  const fields = readOptions(options, [...PROBE_KEYS, ...keys]);
  return [readLimits(isComplex, fields), fields];
}

function squareFactors<F extends Field>(A: StructuredMatrix<F>, handles: ThreeFactors): Factor<F>[] {
  return handles.map((handle) => new Factor(handle, A.rows, A.rows, A.isComplex));
}

/**
 * The lower triangular L with A = L·L*, in O(n²), for a positive definite Toeplitz, Hankel, Toeplitz-like,
 * Hankel-like or block Toeplitz matrix, and in O(n) for a band or a quasiseparable one. A complex Hankel-like one
 * takes O(n³) time and O(n²) memory.
 * `L.multiplyInverse` whitens a series with covariance A, and `L.multiply` simulates one from white noise.
 *
 * @example
 * ```js
 * import { cholesky, toeplitz } from 'structsolve';
 *
 * const covariance = toeplitz({ column: [1, 0.5, 0.25, 0.125] });
 * const innovations = cholesky(covariance, { store: false }).multiplyInverse([0.3, 0.1, -0.4, 0.2]);
 * ```
 */
export function cholesky<F extends Field>(A: StructuredMatrix<F>, options?: CholeskyOptions): Factor<F> {
  return now(choleskyWork(A, options));
}

/**
 * {@link cholesky} off the event loop.
 *
 * @example
 * ```js
 * import { choleskyAsync, toeplitz } from 'structsolve';
 *
 * const covariance = toeplitz({ column: [1, 0.5, 0.25, 0.125] });
 * const L = await choleskyAsync(covariance, { signal: AbortSignal.timeout(5000) });
 * ```
 */
export function choleskyAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: CholeskyOptions & AsyncOptions,
): Promise<Factor<F>> {
  return inBackground(options, (own) => choleskyWork(A, own));
}

function* choleskyWork<F extends Field>(A: StructuredMatrix<F>, options?: CholeskyOptions): Work<Factor<F>> {
  const [limits, { store }] = readCall(A, options, 'store');
  const stores = readBoolean(store, 'store', true);
  const [handle] = yield* call(A.traits().choleskyRoutine ?? 'cholesky', ...limits, stores, ...A.keyed());
  return new Factor(handle, A.rows, A.rows, A.isComplex);
}

/**
 * A = L·D·U without pivoting, in O(n²), for a Toeplitz, Hankel, Toeplitz-like, block Toeplitz, quasi-Toeplitz or
 * quasi-Hankel matrix, or a sum of the last two, and in O(n) for a band. A leading minor that is singular, or nearly
 * so, is `ERR_BREAKDOWN`.
 *
 * @example
 * ```js
 * import { ldu, toeplitz } from 'structsolve';
 *
 * const { L, D, U } = ldu(toeplitz({ column: [4, 1, 0.5], row: [4, 2, 1] }));
 * const x = U.multiplyInverse(D.multiplyInverse(L.multiplyInverse([1, 2, 3])));
 * ```
 */
export function ldu<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): TriangularFactors<F> {
  return now(lduWork(A, options));
}

/**
 * {@link ldu} off the event loop.
 *
 * @example
 * ```js
 * import { lduAsync, toeplitz } from 'structsolve';
 *
 * const { L, D, U } = await lduAsync(toeplitz({ column: [4, 1, 0.5], row: [4, 2, 1] }));
 * const x = U.multiplyInverse(D.multiplyInverse(L.multiplyInverse([1, 2, 3])));
 * ```
 */
export function lduAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: ProbeOptions & AsyncOptions,
): Promise<TriangularFactors<F>> {
  return inBackground(options, (own) => lduWork(A, own));
}

function* lduWork<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): Work<TriangularFactors<F>> {
  const [L, D, U] = squareFactors(A, yield* call('ldu', ...readCall(A, options)[0], ...A.keyed()));
  return { L, D, U };
}

/**
 * A = L·D·U by look-ahead: D takes a block wherever a leading minor is singular or small. U = L* for a Hermitian A.
 *
 * @example
 * ```js
 * import { blockLdu, toeplitz } from 'structsolve';
 *
 * const { L, D, U, blockSizes } = blockLdu(toeplitz({ column: [0, 1, 0.5] })); // blockSizes is [2, 1]
 * ```
 */
export function blockLdu<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): BlockFactors<F> {
  return now(blockLduWork(A, options));
}

/**
 * {@link blockLdu} off the event loop.
 *
 * @example
 * ```js
 * import { blockLduAsync, toeplitz } from 'structsolve';
 *
 * const { L, D, U, blockSizes } = await blockLduAsync(toeplitz({ column: [0, 1, 0.5] })); // blockSizes is [2, 1]
 * ```
 */
export function blockLduAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: ProbeOptions & AsyncOptions,
): Promise<BlockFactors<F>> {
  return inBackground(options, (own) => blockLduWork(A, own));
}

function* blockLduWork<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): Work<BlockFactors<F>> {
  const [left, middle, right, sizes] = yield* call('blockLdu', ...readCall(A, options)[0], ...A.keyed());
  const [L, D, U] = squareFactors(A, [left, middle, right]);
  return { L, D, U, blockSizes: Array.from(sizes) };
}

/**
 * A⁻¹ = U·D·L, whose factors are the inverses of those of {@link ldu}, with their entries formed in O(n²).
 * The columns of U are the predictors of a Toeplitz matrix, and the orthogonal polynomials of a Hankel matrix.
 *
 * @example
 * ```js
 * import { inverseUdl, toeplitz } from 'structsolve';
 *
 * const { U, D, L } = inverseUdl(toeplitz({ column: [2, -1, 0] }));
 * const x = U.multiply(D.multiply(L.multiply([1, 2, 3])));
 * ```
 */
export function inverseUdl<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): TriangularFactors<F> {
  return now(inverseUdlWork(A, options));
}

/**
 * {@link inverseUdl} off the event loop.
 *
 * @example
 * ```js
 * import { inverseUdlAsync, toeplitz } from 'structsolve';
 *
 * const { U, D, L } = await inverseUdlAsync(toeplitz({ column: [2, -1, 0] }));
 * const x = U.multiply(D.multiply(L.multiply([1, 2, 3])));
 * ```
 */
export function inverseUdlAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: ProbeOptions & AsyncOptions,
): Promise<TriangularFactors<F>> {
  return inBackground(options, (own) => inverseUdlWork(A, own));
}

function* inverseUdlWork<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): Work<TriangularFactors<F>> {
  const [U, D, L] = squareFactors(A, yield* call('inverseUdl', ...readCall(A, options)[0], ...A.keyed()));
  return { U, D, L };
}

/**
 * A = Q·R in O(mn), for an m×n Toeplitz, Hankel, Toeplitz-like or block Toeplitz matrix with m ≥ n. Q is m×n, and R
 * is upper triangular with a positive diagonal. Q loses orthogonality as the square of the condition number.
 * A band takes O(n), and its Q stays orthonormal.
 *
 * @example
 * ```js
 * import { qr, toeplitz } from 'structsolve';
 *
 * const { Q, R } = qr(toeplitz({ column: [4, 1, 0.5, 2], row: [4, 2] }));
 * const fit = R.multiplyInverse(Q.multiplyInverse([1, 2, 3, 4]));
 * ```
 */
export function qr<F extends Field>(A: StructuredMatrix<F>, options?: QrOptions): QrFactors<F> {
  return now(qrWork(A, options));
}

/**
 * {@link qr} off the event loop.
 *
 * @example
 * ```js
 * import { qrAsync, toeplitz } from 'structsolve';
 *
 * const { Q, R } = await qrAsync(toeplitz({ column: [4, 1, 0.5, 2], row: [4, 2] }));
 * const fit = R.multiplyInverse(Q.multiplyInverse([1, 2, 3, 4]));
 * ```
 */
export function qrAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: QrOptions & AsyncOptions,
): Promise<QrFactors<F>> {
  return inBackground(options, (own) => qrWork(A, own));
}

function* qrWork<F extends Field>(A: StructuredMatrix<F>, options?: QrOptions): Work<QrFactors<F>> {
  const [limits, { orthogonality = DEFAULT_ORTHOGONALITY }] = readCall(A, options, 'orthogonality');
  const [q, r, orthogonalityError] = yield* call(
    'qr',
    ...limits,
    readPositive(orthogonality, 'orthogonality'),
    ...A.keyed(),
  );
  const { rows, columns, isComplex } = A;
  return {
    Q: new Factor(q, rows, columns, isComplex),
    R: new Factor(r, columns, columns, isComplex),
    orthogonalityError,
  };
}

/**
 * A = Z·X·W by the split Schur algorithm, for a symmetric, skew or Hermitian Toeplitz matrix or a centrosymmetric
 * Toeplitz-plus-Hankel one. The factors keep the symmetry about the centre, and only the central sections must be
 * nonsingular.
 *
 * @example
 * ```js
 * import { toeplitz, zw } from 'structsolve';
 *
 * const { Z, X, W } = zw(toeplitz({ column: [0, 1, 2, 4], symmetry: 'skew-symmetric' }));
 * ```
 */
export function zw<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): ButterflyFactors<F> {
  return now(zwWork(A, options));
}

/**
 * {@link zw} off the event loop.
 *
 * @example
 * ```js
 * import { toeplitz, zwAsync } from 'structsolve';
 *
 * const { Z, X, W } = await zwAsync(toeplitz({ column: [0, 1, 2, 4], symmetry: 'skew-symmetric' }));
 * ```
 */
export function zwAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: ProbeOptions & AsyncOptions,
): Promise<ButterflyFactors<F>> {
  return inBackground(options, (own) => zwWork(A, own));
}

function* zwWork<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): Work<ButterflyFactors<F>> {
  const [Z, X, W] = squareFactors(A, yield* call('butterfly', ...readCall(A, options)[0], false, ...A.keyed()));
  return { Z, X, W };
}

/**
 * A⁻¹ = W·X·Z by the split Levinson algorithm, for the matrices of {@link zw}.
 *
 * @example
 * ```js
 * import { inverseWz, toeplitz } from 'structsolve';
 *
 * const { W, X, Z } = inverseWz(toeplitz({ column: [4, 2, 1] }));
 * const x = W.multiply(X.multiply(Z.multiply([1, 2, 3])));
 * ```
 */
export function inverseWz<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): ButterflyFactors<F> {
  return now(inverseWzWork(A, options));
}

/**
 * {@link inverseWz} off the event loop.
 *
 * @example
 * ```js
 * import { inverseWzAsync, toeplitz } from 'structsolve';
 *
 * const { W, X, Z } = await inverseWzAsync(toeplitz({ column: [4, 2, 1] }));
 * const x = W.multiply(X.multiply(Z.multiply([1, 2, 3])));
 * ```
 */
export function inverseWzAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: ProbeOptions & AsyncOptions,
): Promise<ButterflyFactors<F>> {
  return inBackground(options, (own) => inverseWzWork(A, own));
}

function* inverseWzWork<F extends Field>(A: StructuredMatrix<F>, options?: ProbeOptions): Work<ButterflyFactors<F>> {
  const [W, X, Z] = squareFactors(A, yield* call('butterfly', ...readCall(A, options)[0], true, ...A.keyed()));
  return { W, X, Z };
}

/**
 * Counts the positive, negative and zero eigenvalues in O(n²), for a Hermitian Toeplitz, Hankel, Toeplitz-like, block
 * Toeplitz or Cauchy-like matrix, and in O(n) for a Hermitian band. Singular leading minors do not matter.
 *
 * @example
 * ```js
 * import { inertia, toeplitz } from 'structsolve';
 *
 * console.log(inertia(toeplitz({ column: [0, 1, 2] }))); // { positive: 1, negative: 2, zero: 0 }
 * ```
 */
export function inertia(A: StructuredMatrix, options?: InertiaOptions): Inertia {
  return now(inertiaWork(A, options));
}

/**
 * {@link inertia} off the event loop.
 *
 * @example
 * ```js
 * import { inertiaAsync, toeplitz } from 'structsolve';
 *
 * console.log(await inertiaAsync(toeplitz({ column: [0, 1, 2] }))); // { positive: 1, negative: 2, zero: 0 }
 * ```
 */
export function inertiaAsync(A: StructuredMatrix, options?: InertiaOptions & AsyncOptions): Promise<Inertia> {
  return inBackground(options, (own) => inertiaWork(A, own));
}

function* inertiaWork(A: StructuredMatrix, options?: InertiaOptions): Work<Inertia> {
  const [limits, { negligible = NEGLIGIBLE_PER_ROW * A.rows }] = readCall(A, options, 'negligible');
  const [positive, negative, zero] = yield* call(
    'inertia',
    ...limits,
    readNonnegative(negligible, 'negligible'),
    ...A.keyed(),
  );
  return { positive, negative, zero };
}
