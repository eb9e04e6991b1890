// The options and results of the verbs.
import type { MethodName, Named, PivotingName, PreconditionerName } from './names';
import type { Field, Scalar, Vector, VectorInput } from './types';

declare global {
  /** Filled in by the types of Node or of the DOM, so that a project with neither still compiles. */
  interface AbortSignal {}
}

/**
 * What every asynchronous call takes.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const T = toeplitz({ column: [4, 1, 0.5] });
 * await T.solveAsync([1, 2, 3], { signal: AbortSignal.timeout(60_000), onProgress: console.log });
 * ```
 */
export interface AsyncOptions {
  /** Stops the work. The call then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called on the event loop with a rising fraction, and with 1 on success. */
  onProgress?: (fraction: number) => void;
}

/**
 * The limits that a method works under.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * toeplitz({ column: [4, 1, 0.5] }).solve([1, 2, 3], { tolerance: 1e-10, maxMemory: 2 ** 26 });
 * ```
 */
export interface LimitOptions {
  /** The largest backward error to return. The default is 1e-14. */
  tolerance?: number;
  /** The bytes that a method may use. The default is half of the machine's or the container's memory. */
  maxMemory?: number;
}

/**
 * How to factor.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const factors = toeplitz({ column: [0, 1, 2] }).factor({ method: 'gko', pivoting: 'gu' });
 * ```
 */
export interface FactorOptions<N extends string = string, Factors = never> extends LimitOptions {
  /** `'auto'`, the default, tries methods from the cheapest to the safest. A named method runs alone. */
  method?: Named<N, MethodName>;
  /**
   * The name of one for `pcg`, `gmres` and `lsqr`. A solve also takes the `Factorization` of a matrix near this one; for
   * least squares that is damped or not square, of one near A*A + λ²I, or AA* + λ²I for a wide A.
   */
  preconditioner?: Named<N, PreconditionerName> | Factors;
  /** For pivoted elimination. */
  pivoting?: Named<N, PivotingName>;
  /** The most steps of an iterative method. */
  maxIterations?: number;
}

/**
 * How to solve with factors that exist. `Out` is a vector, or an array of them for several right sides.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const out = new Float64Array(3);
 * toeplitz({ column: [4, 1, 0.5] }).factor().solve([1, 2, 3], { out });
 * ```
 */
export interface FactoredSolveOptions<Out = Vector> extends LimitOptions {
  /** Where to write x. After a failure its entries are not a solution. */
  out?: Out;
  /**
   * Where an iteration starts, such as the x of the last time step. It may be `out` itself. A guess whose residual is
   * larger than b is ignored, and so is any by a direct solve and by least squares that must find the least norm.
   */
  initialGuess?: Out extends readonly unknown[] ? readonly VectorInput[] : VectorInput;
  /**
   * With `'return'`, a numerically singular system gives its x with `singular: true`, and neither throws nor warns.
   * `leastSquares` then gives the minimiser of least norm.
   */
  onSingular?: 'throw' | 'return';
  /** Adds `rcond` and `forwardErrorBound` to the result, at the cost of about ten more solves. */
  condition?: boolean;
  /**
   * With `'full'`, x is right to the last digit of its largest entry, up to a condition number of 1e12, and the result
   * has `forwardErrorBound`. The default, `'backward'`, asks only for a small backward error.
   */
  accuracy?: 'backward' | 'full';
}

/**
 * How to solve.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const T = toeplitz({ column: [4, 1, 0.5] });
 * const { rcond, forwardErrorBound } = T.solve([1, 2, 3], { method: 'levinson', condition: true });
 * ```
 */
export interface SolveOptions<Out = Vector, N extends string = string, Factors = never>
  extends FactorOptions<N, Factors>,
    FactoredSolveOptions<Out> {}

/**
 * How to solve a least-squares problem.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const { x } = toeplitz({ column: [1, 1] }).leastSquares([1, 0], { damping: 0.1 });
 * ```
 */
export interface LeastSquaresOptions<Out = Vector, N extends string = string, Factors = never>
  extends Omit<SolveOptions<Out, N, Factors>, 'accuracy'> {
  /** The λ in ‖Ax − b‖² + λ²‖x‖². The default is 0. */
  damping?: number;
}

/**
 * A solution and its certificate.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const { x, backwardError, method, refinements } = toeplitz({ column: [4, 1, 0.5] }).solve([1, 2, 3]);
 * ```
 */
export interface Solution<F extends Field = Field> {
  /** The solution: `out` itself, when that was given. */
  x: Vector<F>;
  /** ‖b − Ax‖ / (‖A‖‖x‖ + ‖b‖) for this x, or the same in balanced units if larger. It is at most `tolerance`. */
  backwardError: number;
  /** The method that gave x. */
  method: string;
  /** The steps of refinement after the first solve. */
  refinements: number;
  /** The steps of an iterative method. */
  iterations?: number;
  /** Present when x may have no correct digit, because the matrix is singular to working precision. */
  singular?: true;
  /** Present when the matrix is regular, but an unknown in tiny units is so lost in b's rounding that it spoils x. */
  inaccurate?: true;
  /** With `condition`: an estimate of the reciprocal condition number in the 2-norm. */
  rcond?: number;
  /** With `condition` or `accuracy: 'full'`: a bound on the relative error of x, or Infinity when no digit is sure. */
  forwardErrorBound?: number;
}

/**
 * One method that `solve` would try. The plan is for reading: its steps and their details may change in any release.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const [{ method, pivoting }] = toeplitz({ column: [0, 1, 2] }).explain({ method: 'gko', pivoting: 'gu' });
 * ```
 */
export interface PlannedMethod {
  /** The name that the result would have as its `method`. */
  method: string;
  /** The preconditioner of an iteration, unless the method chooses it. */
  preconditioner?: string;
  /** The pivoting of an elimination, unless it is the default. */
  pivoting?: string;
  /** How the method departs from its plain form, such as `'coarse'` or `'definite'`. */
  mode?: string;
  /** The iterations that the next method costs. An iteration that would need more yields to it. */
  budget?: number;
  /** The methods that this one is built on. */
  inner?: PlannedMethod[];
}

/**
 * A least-squares solution. Its `backwardError` estimates Karlson and Waldén's measure, relative to ‖A‖.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const { x, residualNorm } = toeplitz({ column: [1, 1, 1], row: [1] }).leastSquares([1, 2, 3]); // 2 and √2
 * ```
 */
export interface LeastSquaresSolution<F extends Field = Field> extends Solution<F> {
  /** ‖b − Ax‖, without the damping term. */
  residualNorm: number;
}

/**
 * The determinant as `sign · exp(logAbs)`. A singular matrix gives 0 and -Infinity.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const { sign, logAbs } = toeplitz({ column: [1, 2] }).logDet(); // −1 and log 3
 * ```
 */
export interface LogDeterminant<F extends Field = Field> {
  /** Of modulus 1, or 0. */
  sign: Scalar<F>;
  /** The natural logarithm of the modulus. */
  logAbs: number;
}
