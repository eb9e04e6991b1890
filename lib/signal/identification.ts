// The two unknowns of a convolution: the filter between two signals, and the signal behind a filter.

import { LEAST_SQUARES_KEYS } from '../core/settings';
import { fail } from '../errors';
import { readChoice, readFields, readInteger, readOptions } from '../input/scalars';
import { memoryOf, readVector, requireDisjoint } from '../input/vectors';
import type { AsyncOptions, LeastSquaresOptions, LeastSquaresSolution } from '../options';
import { convolutionMatrix } from '../toeplitz/convolution';
import type { Toeplitz } from '../toeplitz/toeplitz';
import type { FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { lengthOf, mapParts } from '../vectors';
import { nonempty } from './series';

/** The options of {@link identifyFilter}: its own two, and those of `leastSquares`. */
export interface IdentifyFilterOptions<Out = Vector, N extends string = string> extends LeastSquaresOptions<Out, N> {
  /** The number of taps. */
  length: number;
  /** The input before its first sample. With `'unknown'`, the first `length - 1` outputs are left out of the fit. */
  past?: 'zero' | 'unknown';
}

/** The options of {@link deconvolve}: its own, and those of `leastSquares`. */
export interface DeconvolveOptions<Out = Vector, N extends string = string> extends LeastSquaresOptions<Out, N> {
  /** The part of the convolution that `output` is, as in `convolve`. The default is `'full'`. */
  mode?: 'full' | 'same' | 'valid';
}

/** A least-squares problem, with the options that are left for its solve. */
type Problem = [matrix: Toeplitz, b: Vector, options: Record<string, unknown>];

/**
 * The FIR (Wiener) filter that best turns `input` into `output`: the `x` of the result minimises the sum over t of
 * |output[t] − Σ x[k]·input[t − k]|². It is exact least squares, with no window and no estimated correlations.
 *
 * @example
 * ```js
 * import { identifyFilter } from 'structsolve/signal';
 *
 * const { x: taps, residualNorm } = identifyFilter([1, 2, 0, -1], [2, 5, 2, -2], { length: 2 }); // 2, 1
 * ```
 */
export function identifyFilter<
  I extends VectorInput = Untyped,
  O extends VectorInput = Untyped,
  N extends string = string,
>(
  input: I,
  output: O,
  options: IdentifyFilterOptions<Vector<Join<FieldOf<I>, FieldOf<O>>>, N>,
): LeastSquaresSolution<Join<FieldOf<I>, FieldOf<O>>>;
export function identifyFilter(input: unknown, output: unknown, options: unknown): LeastSquaresSolution {
  const [matrix, b, solving] = identification(input, output, options, LEAST_SQUARES_KEYS.sync);
  return matrix.leastSquares(b, solving);
}

/**
 * {@link identifyFilter} off the event loop.
 *
 * @example
 * ```js
 * import { identifyFilterAsync } from 'structsolve/signal';
 *
 * const { x: taps } = await identifyFilterAsync([1, 2, 0, -1], [2, 5, 2, -2], { length: 2 }); // 2, 1
 * ```
 */
export function identifyFilterAsync<
  I extends VectorInput = Untyped,
  O extends VectorInput = Untyped,
  N extends string = string,
>(
  input: I,
  output: O,
  options: IdentifyFilterOptions<Vector<Join<FieldOf<I>, FieldOf<O>>>, N> & AsyncOptions,
): Promise<LeastSquaresSolution<Join<FieldOf<I>, FieldOf<O>>>>;
export async function identifyFilterAsync(
  input: unknown,
  output: unknown,
  options: unknown,
): Promise<LeastSquaresSolution> {
  const [matrix, b, solving] = identification(input, output, options, LEAST_SQUARES_KEYS.async);
  return matrix.leastSquaresAsync(b, solving);
}

function identification(givenInput: unknown, givenOutput: unknown, options: unknown, keys: readonly string[]): Problem {
  const { length, past = 'zero', ...solving } = readFields(options, 'options', ['length', 'past', ...keys]);
  const input = nonempty(readVector(givenInput, 'input'), 'input');
  const samples = lengthOf(input);
  const output = readVector(givenOutput, 'output', samples);
  const taps = readInteger(length, 'length', 1, samples);
  const first = readChoice(past, 'past', ['zero', 'unknown']) === 'zero' ? 0 : taps - 1;
  const fitted = mapParts(output, (part) => part.subarray(first));
  requireDisjoint([givenInput, givenOutput].flatMap(memoryOf), memoryOf(solving.out));
  return [convolutionMatrix(input, first, samples - first, taps), fitted, solving];
}

/**
 * Undoes `convolve(x, kernel, { mode })`: the `x` of the result minimises ‖convolve(x, kernel) − output‖² +
 * damping²‖x‖². With noise in the output, set `damping` to its standard deviation over that of x.
 *
 * @example
 * ```js
 * import { deconvolve } from 'structsolve/signal';
 *
 * const { x } = deconvolve([1, 3, 5, 3], [1, 1]); // 1, 2, 3
 * const smooth = deconvolve([4, 6, 4, 1], [0.25, 0.5, 0.25], { mode: 'same', damping: 0.01 });
 * ```
 */
export function deconvolve<O extends VectorInput = Untyped, K extends VectorInput = Untyped, N extends string = string>(
  output: O,
  kernel: K,
  options?: DeconvolveOptions<Vector<Join<FieldOf<O>, FieldOf<K>>>, N>,
): LeastSquaresSolution<Join<FieldOf<O>, FieldOf<K>>>;
export function deconvolve(output: unknown, kernel: unknown, options?: unknown): LeastSquaresSolution {
  const [matrix, b, solving] = deconvolution(output, kernel, options, LEAST_SQUARES_KEYS.sync);
  return matrix.leastSquares(b, solving);
}

/**
 * {@link deconvolve} off the event loop.
 *
 * @example
 * ```js
 * import { deconvolveAsync } from 'structsolve/signal';
 *
 * const { x } = await deconvolveAsync([1, 3, 5, 3], [1, 1]); // 1, 2, 3
 * ```
 */
export function deconvolveAsync<
  O extends VectorInput = Untyped,
  K extends VectorInput = Untyped,
  N extends string = string,
>(
  output: O,
  kernel: K,
  options?: DeconvolveOptions<Vector<Join<FieldOf<O>, FieldOf<K>>>, N> & AsyncOptions,
): Promise<LeastSquaresSolution<Join<FieldOf<O>, FieldOf<K>>>>;
export async function deconvolveAsync(
  output: unknown,
  kernel: unknown,
  options?: unknown,
): Promise<LeastSquaresSolution> {
  const [matrix, b, solving] = deconvolution(output, kernel, options, LEAST_SQUARES_KEYS.async);
  return matrix.leastSquaresAsync(b, solving);
}

function deconvolution(givenOutput: unknown, givenKernel: unknown, options: unknown, keys: readonly string[]): Problem {
  const { mode = 'full', ...solving } = readOptions(options, ['mode', ...keys]);
  const output = nonempty(readVector(givenOutput, 'output'), 'output');
  const kernel = nonempty(readVector(givenKernel, 'kernel'), 'kernel');
  const [rows, reach] = [lengthOf(output), lengthOf(kernel) - 1];
  const windows = { full: [0, rows - reach], same: [reach >> 1, rows], valid: [reach, rows + reach] };
  const [first, columns] = windows[readChoice(mode, 'mode', ['full', 'same', 'valid'])];
  if (columns < 1) {
    fail('ERR_SHAPE', `in mode 'full', output must be as long as kernel, ${reach + 1} entries, but has ${rows}`);
  }
  requireDisjoint([givenOutput, givenKernel].flatMap(memoryOf), memoryOf(solving.out));
  return [convolutionMatrix(kernel, first, rows, columns), output, solving];
}
