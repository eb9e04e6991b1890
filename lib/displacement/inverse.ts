// Inverses as structured matrices. If L·A − A·R = G·H*, then R·A⁻¹ − A⁻¹·L = −(A⁻¹·G)·(A⁻*·H)*.
import { ASYNC_KEYS, readAsyncOptions, withinMemory } from '../core/run';
import { readMaxMemory, readTolerance, requireMemory } from '../core/settings';
import { requireSquare } from '../core/verbs';
import { inBackground, now, type Work } from '../core/work';
import { fail, StructSolveError } from '../errors';
import { readInteger, readOptions } from '../input/scalars';
import { readMatrix, type StructuredMatrix } from '../matrix';
import type { AsyncOptions, Solution, SolveOptions } from '../options';
import { realizeInverse } from '../quasiseparable/inverse';
import { Quasiseparable } from '../quasiseparable/quasiseparable';
import type { Field, Join, Vector } from '../types';
import { isComplex, largestPart, newDoubles, partsOf } from '../vectors';
import { compressed, scaled } from './columns';
import { Displaced } from './displaced';
import { equationOf } from './equations';
import type { Equation } from './generated';

/** The options of {@link inverse}. */
export interface InverseOptions {
  /** The largest estimate of ‖X − A⁻¹‖/‖A⁻¹‖ to accept in the inverse X. The default is 1e-3. */
  tolerance?: number;
  /** The most bytes to use. Each solve gets half of what the generators leave, and an error names that share. */
  maxMemory?: number;
}

/** The options of {@link refineInverse}. */
export interface RefineInverseOptions {
  /** The estimate of ‖I − X·A‖₂ to reach. The default is 1e-10. */
  tolerance?: number;
  /** The most steps to take. The default is 30. */
  maxIterations?: number;
}

/** An inverse from Newton's iteration. */
export interface RefinedInverse<F extends Field = Field> {
  /** X, with the displacement rank of A. */
  inverse: StructuredMatrix<F>;
  /** An estimate of ‖I − X·A‖₂, from below. It is at most `tolerance`. */
  residual: number;
  /** The steps taken. */
  iterations: number;
}

const INVERSE_KEYS = ['tolerance', 'maxMemory'];
const INVERSE_TOLERANCE = 1e-3;
const NEWTON_TOLERANCE = 1e-10;
const NEWTON_STEPS = 30;
/** Truncation can raise the residual for a step or two before it falls. */
const MAX_STEPS_WITHOUT_GAIN = 3;

/** Subtracts x from `image` in place, and returns the ratio of their norms. */
function relativeDeviation(image: Vector, x: Vector): number {
  const originals = partsOf(x);
  // The entries of an inverse may be too large or too small to square.
  const unit = largestPart(x) || 1;
  let [deviation, size] = [0, 0];
  for (const [k, part] of partsOf(image).entries()) {
    for (let i = 0; i < part.length; i++) {
      const original = originals[k]?.[i] ?? 0;
      part[i] -= original;
      deviation += (part[i] / unit) ** 2;
      size += (original / unit) ** 2;
    }
  }
  return size === 0 ? 0 : Math.sqrt(deviation / size);
}

/** It has every frequency. */
const chirp = (size: number): Float64Array => newDoubles(size).map((_, i) => Math.cos(Math.SQRT2 * i * i + 1));

/** ‖I − X·A‖₂ by one round of the power method. */
function residualOf(A: StructuredMatrix, X: StructuredMatrix): number {
  const start = chirp(A.rows);
  const error = X.multiply(A.multiply(start));
  const first = relativeDeviation(error, start);
  if (!(first > 0 && first < Infinity)) return first;
  const [unit] = scaled([error], 1 / first);
  return Math.max(first, relativeDeviation(A.adjoint().multiply(X.adjoint().multiply(unit)), unit));
}

/** A system to solve, for each of some right sides. */
type Request = readonly [matrix: StructuredMatrix, sides: readonly Vector[], options: SolveOptions<never>];

/** The solves' errors reach the inverse times the condition number, so they get all the digits there are. */
function* solveWell(
  matrix: StructuredMatrix,
  sides: readonly Vector[],
  maxMemory: number,
): Generator<Request, Solution[], Solution[]> {
  for (const options of [{ accuracy: 'full' }, { onSingular: 'return' }] as const) {
    try {
      return yield [matrix, sides, { maxMemory, ...options }];
    } catch (error) {
      if (!(error instanceof StructSolveError && ['ERR_NOT_CONVERGED', 'ERR_TOO_LARGE'].includes(error.code)))
        throw error;
    }
  }
  // Where a generator's terms cancel, products are too coarse for the default. The inverse is still judged by its error.
  return yield [matrix, sides, { maxMemory, onSingular: 'return', tolerance: 1e-12 }];
}

const toleranceOf = ({ tolerance = INVERSE_TOLERANCE }: Record<string, unknown>): number => readTolerance(tolerance);

function vouchedFor(result: StructuredMatrix, error: number, tolerance: number): StructuredMatrix {
  if (error <= tolerance) return result;
  fail(
    'ERR_NOT_CONVERGED',
    `the inverse has a relative error of about ${error.toPrecision(2)}, above the tolerance of ${tolerance}, since the ` +
      'matrix is ill conditioned; use factor() to solve with it, or a larger tolerance',
  );
}

function* invertRealization(A: Quasiseparable, fields: Record<string, unknown>): Work<StructuredMatrix> {
  const [tolerance, maxMemory] = [toleranceOf(fields), readMaxMemory(fields.maxMemory)];
  return A.rows === 0 ? A : vouchedFor(...(yield* realizeInverse(A, maxMemory)), tolerance);
}

/** The steps of `inverse`, which yields its solves to a caller that runs them now or off the event loop. */
function* invert(value: unknown, fields: Record<string, unknown>): Generator<Request, StructuredMatrix, Solution[]> {
  const matrix = requireSquare(readMatrix(value, 'the matrix'), 'inverse');
  const tolerance = toleranceOf(fields);
  const limit = readMaxMemory(fields.maxMemory);
  const { left, right, g, h } = withinMemory(limit, () => equationOf(matrix));
  // Both generators, a negated copy of one half, and the probe with its two images.
  const entries = (5 * g.length + 3) * matrix.rows;
  const complex = matrix.isComplex || g.some(isComplex);
  requireMemory('the generators of the inverse', entries, complex, limit);
  // The other half is for what one step leaves to the next: FFT plans, and the matrices that the addon keeps.
  const maxMemory = Math.floor((limit - entries * (complex ? 16 : 8)) / 2);
  const probe = chirp(matrix.rows);
  const [expected, ...solved] = yield* solveWell(matrix, [probe, ...g], maxMemory);
  if (expected.singular) fail('ERR_SINGULAR', 'the matrix is singular to working precision, so it has no inverse');
  const adjointSolved = yield* solveWell(matrix.adjoint(), h, maxMemory);
  const result = new Displaced({
    left: right,
    right: left,
    g: scaled(
      solved.map(({ x }) => x),
      -1,
    ),
    h: adjointSolved.map(({ x }) => x),
  });
  const error = relativeDeviation(
    withinMemory(maxMemory, () => result.multiply(probe)),
    expected.x,
  );
  return vouchedFor(result, error, tolerance);
}

/**
 * A⁻¹ as a matrix of the same displacement rank, from twice that many solves; or for a quasiseparable matrix, as one of
 * the same orders. Products with it carry no certificate: to solve systems, use `factor()`.
 *
 * @example
 * ```js
 * import { inverse, toeplitz } from 'structsolve';
 *
 * const X = inverse(toeplitz({ column: [4, 1, 0.5], row: [4, 2, 1] }));
 * console.log(X.toDense(), X.multiply([1, 2, 3]));
 * ```
 */
export function inverse<F extends Field>(A: Quasiseparable<F>, options?: InverseOptions): Quasiseparable<F>;
export function inverse<F extends Field>(A: StructuredMatrix<F>, options?: InverseOptions): StructuredMatrix<F>;
export function inverse<F extends Field>(A: StructuredMatrix<F>, options?: InverseOptions): StructuredMatrix<F> {
  const fields = readOptions(options, INVERSE_KEYS);
  if (A instanceof Quasiseparable) return now(invertRealization(A, fields)) as StructuredMatrix<F>;
  const steps = invert(A, fields);
  for (let step = steps.next(); ; ) {
    if (step.done) return step.value as StructuredMatrix<F>;
    const [matrix, sides, solveOptions] = step.value;
    let solutions: Solution[];
    try {
      solutions = matrix.solveMany(sides, solveOptions);
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(solutions);
  }
}

/**
 * {@link inverse} with its solves off the event loop. Finding the generator and checking the result stay on it.
 *
 * @example
 * ```js
 * import { inverseAsync, toeplitz } from 'structsolve';
 *
 * const X = await inverseAsync(toeplitz({ column: [4, 1, 0.5] }), { signal: AbortSignal.timeout(5000) });
 * ```
 */
export function inverseAsync<F extends Field>(
  A: Quasiseparable<F>,
  options?: InverseOptions & AsyncOptions,
): Promise<Quasiseparable<F>>;
export function inverseAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: InverseOptions & AsyncOptions,
): Promise<StructuredMatrix<F>>;
export async function inverseAsync<F extends Field>(
  A: StructuredMatrix<F>,
  options?: InverseOptions & AsyncOptions,
): Promise<StructuredMatrix<F>> {
  const fields = readOptions(options, [...INVERSE_KEYS, ...ASYNC_KEYS]);
  if (A instanceof Quasiseparable)
    return (await inBackground(fields, (own) => invertRealization(A, own))) as StructuredMatrix<F>;
  const { signal, onProgress } = readAsyncOptions(fields);
  const steps = invert(A, fields);
  let [reported, done] = [0, 0];
  const report = (fraction: number): void => {
    if (done + fraction / 2 <= reported) return;
    reported = done + fraction / 2;
    onProgress?.(reported);
  };
  for (let step = steps.next(); ; ) {
    if (step.done) return step.value as StructuredMatrix<F>;
    const [matrix, sides, solveOptions] = step.value;
    step = await matrix.solveManyAsync(sides, { ...solveOptions, signal, onProgress: onProgress && report }).then(
      (solutions) => {
        done += 0.5;
        return steps.next(solutions);
      },
      (error) => steps.throw(error),
    );
  }
}

/** X ← 2X − X·A·X on generators, truncated to the rank of A's (Pan, Branham, Rosholt and Zheng 1999). */
function newtonStep(A: StructuredMatrix, a: Equation, X: Displaced): Displaced {
  const x = X.equation();
  const [adjointOfA, adjointOfX] = [A.adjoint(), X.adjoint()];
  const g = [...x.g, ...x.g, ...[...a.g, ...x.g.map((v) => A.multiply(v))].map((v) => X.multiply(v))];
  const subtracted = [...x.h.map((v) => adjointOfA.multiply(v)), ...a.h].map((v) => adjointOfX.multiply(v));
  const h = [...scaled(x.h, 2), ...scaled([...subtracted, ...x.h], -1)];
  return new Displaced({ left: x.left, right: x.right, ...compressed({ g, h }, 0, a.g.length) });
}

/**
 * Improves an approximate inverse of A by Newton's iteration on generators, which squares ‖I − X·A‖ in each step and
 * needs only products. The start must be close, such as the inverse of a matrix near A. Otherwise it throws
 * `ERR_NOT_CONVERGED`.
 *
 * @example
 * ```js
 * import { inverse, refineInverse, toeplitz } from 'structsolve';
 *
 * const before = inverse(toeplitz({ column: [4, 1, 0.5] }));
 * const { inverse: after, iterations } = refineInverse(toeplitz({ column: [4.1, 1, 0.5] }), before);
 * ```
 */
export function refineInverse<F extends Field, G extends Field>(
  A: StructuredMatrix<F>,
  start: StructuredMatrix<G>,
  options?: RefineInverseOptions,
): RefinedInverse<Join<F, G>> {
  const matrix = requireSquare(readMatrix(A, 'the matrix'), 'refineInverse');
  const { rows, columns } = readMatrix(start, 'start');
  if (rows !== matrix.rows || columns !== rows) {
    fail('ERR_SHAPE', `start must be ${matrix.rows}×${matrix.rows}, as the matrix is, but is ${rows}×${columns}`);
  }
  const fields = readOptions(options, ['tolerance', 'maxIterations']);
  const { tolerance: wanted = NEWTON_TOLERANCE, maxIterations = NEWTON_STEPS } = fields;
  const [tolerance, mostSteps] = [readTolerance(wanted), readInteger(maxIterations, 'maxIterations', 1)];
  const a = equationOf(matrix);
  let X = new Displaced(equationOf(start, { left: a.right, right: a.left }));
  let best = { residual: Infinity, iterations: 0 };
  for (let iterations = 0; ; iterations++) {
    const residual = residualOf(matrix, X);
    if (residual <= tolerance) return { inverse: X as Displaced<Join<F, G>>, residual, iterations };
    if (residual < best.residual) best = { residual, iterations };
    const diverges = !(residual < 1 / Number.EPSILON) || iterations - best.iterations === MAX_STEPS_WITHOUT_GAIN;
    if (diverges || iterations === mostSteps) break;
    X = newtonStep(matrix, a, X);
  }
  fail(
    'ERR_NOT_CONVERGED',
    `Newton's iteration reached ‖I − X·A‖ of about ${best.residual.toPrecision(2)}, above the tolerance of ` +
      `${tolerance}; give a closer start or a larger tolerance, or use inverse()`,
  );
}
