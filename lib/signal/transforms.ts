// Discrete Fourier transforms, convolution and correlation.

import { run } from '../core/run';
import { requireMemory } from '../core/settings';
import { intoOutput } from '../core/verbs';
import { call, inBackground, now, type Work } from '../core/work';
import { StructSolveError } from '../errors';
import { readChoice, readInteger, readOptions } from '../input/scalars';
import { borrowVector, memoryOf, readOutput, readVector, requireDisjoint, requireFinite } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { ComplexVector, FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { isComplex, lengthOf, newVector } from '../vectors';

/** The options of {@link fft} and {@link ifft}. */
export interface TransformOptions {
  /** Where to write the result. */
  out?: ComplexVector;
}

/** The options of {@link convolve}. */
export interface ConvolveOptions<Out = Vector> {
  /**
   * `'full'`, the default, gives every entry. `'same'` gives the central ones, as many as `a` has. `'valid'` gives
   * those to which every entry of the shorter vector contributes.
   */
  mode?: 'full' | 'same' | 'valid';
  /**
   * `'direct'` gives each entry an error that is small beside its own terms, and is exact on small integers. `'fft'`
   * has errors that are small beside the largest entry. `'auto'`, the default, is direct up to some million products.
   */
  method?: 'auto' | 'direct' | 'fft';
  /** Where to write the result. */
  out?: Out;
}

/** A synchronous call lends the user's memory to the addon, and an asynchronous one works on copies. */
type Access = 'lend' | 'copy';

const read = (access: Access, value: unknown, name: string): Vector =>
  (access === 'lend' ? borrowVector : readVector)(value, name);

/** A vector to compute, from inputs that have been read. */
interface Computation {
  readonly given: readonly unknown[];
  readonly inputs: Record<string, Vector>;
  readonly length: number;
  readonly complex: boolean;
  readonly out?: unknown;
  write(result: Vector): Work<unknown>;
}

/** The addon finds that a borrowed entry is not finite; only then is it worth finding which. */
function rethrow(error: unknown, inputs: Record<string, Vector>): never {
  if (error instanceof StructSolveError && error.code === 'ERR_NOT_FINITE') {
    for (const [name, vector] of Object.entries(inputs)) requireFinite(vector, name);
  }
  throw error;
}

function* written({ inputs, write }: Computation, result: Vector): Work<Vector> {
  try {
    yield* write(result);
    return result;
  } catch (error) {
    rethrow(error, inputs);
  }
}

function resultFor(out: unknown, length: number, complex: boolean, given: readonly unknown[]): Vector {
  if (out === undefined) return newVector(length, complex);
  const result = readOutput(out, 'out', length, complex);
  for (const input of given) requireDisjoint(memoryOf(input), [result]);
  return result;
}

function computed(access: Access, computation: Computation): Work<Vector> {
  const { given, length, complex, out } = computation;
  if (access === 'lend' || out === undefined) return written(computation, resultFor(out, length, complex, given));
  return intoOutput(out, length, complex, given, written(computation, newVector(length, complex)));
}

/** Without generators, whose cost shows beside a transform of a microsecond. */
function transformNow(given: unknown, options: unknown, inverse: boolean): ComplexVector {
  const { out } = readOptions(options, ['out']);
  const x = borrowVector(given, 'x');
  const result = resultFor(out, lengthOf(x), true, [given]);
  try {
    run('transform', isComplex(x), inverse, x, result);
  } catch (error) {
    rethrow(error, { x });
  }
  return result as ComplexVector;
}

function transform(given: unknown, options: unknown, inverse: boolean): Work<ComplexVector> {
  const { out } = readOptions(options, ['out']);
  const x = readVector(given, 'x');
  const write = (result: Vector) => call('transform', isComplex(x), inverse, x, result);
  const computation = { given: [given], inputs: { x }, length: lengthOf(x), complex: true, out, write };
  return computed('copy', computation) as Work<ComplexVector>;
}

/**
 * The discrete Fourier transform X[k] = Σ x[j]·exp(−2πi·jk/n), in O(n log n) at any length.
 *
 * @example
 * ```js
 * import { fft } from 'structsolve/signal';
 *
 * const { re, im } = fft([1, 2, 3, 4]); // 10, -2+2i, -2, -2-2i
 * ```
 */
export function fft(x: VectorInput, options?: TransformOptions): ComplexVector {
  return transformNow(x, options, false);
}

/**
 * {@link fft} off the event loop.
 *
 * @example
 * ```js
 * import { fftAsync } from 'structsolve/signal';
 *
 * const { re, im } = await fftAsync([1, 2, 3, 4]);
 * ```
 */
export function fftAsync(x: VectorInput, options?: TransformOptions & AsyncOptions): Promise<ComplexVector> {
  return inBackground(options, (own) => transform(x, own, false));
}

/**
 * The inverse of {@link fft}, which includes the division by n.
 *
 * @example
 * ```js
 * import { fft, ifft } from 'structsolve/signal';
 *
 * const { re } = ifft(fft([1, 2, 3])); // 1, 2, 3
 * ```
 */
export function ifft(x: VectorInput, options?: TransformOptions): ComplexVector {
  return transformNow(x, options, true);
}

/**
 * {@link ifft} off the event loop.
 *
 * @example
 * ```js
 * import { ifftAsync } from 'structsolve/signal';
 *
 * const { re, im } = await ifftAsync([1, 2, 3, 4]);
 * ```
 */
export function ifftAsync(x: VectorInput, options?: TransformOptions & AsyncOptions): Promise<ComplexVector> {
  return inBackground(options, (own) => transform(x, own, true));
}

/** So many take under a millisecond, and are exact on small integers. */
const MAX_DIRECT_PRODUCTS = 5e6;
/** So many take seconds. */
const MAX_PORTED_PRODUCTS = 1e11;

/** Wherever SciPy's `convolve` would, so that code ported from it keeps its small entries. */
function sumsDirectly(count: number, a: number, b: number): boolean {
  const most = Math.min(MAX_DIRECT_PRODUCTS + 35 * (a + b) * Math.log(a + b + 1), MAX_PORTED_PRODUCTS);
  return Math.min(count, Math.max(a, b)) * Math.min(a, b) <= most;
}

function windowOf(mode: string, m: number, n: number): [first: number, count: number] {
  const shorter = Math.min(m, n);
  if (mode === 'same') return [Math.max(n - 1, 0) >> 1, m];
  if (shorter === 0) return [0, 0];
  return mode === 'full' ? [0, m + n - 1] : [shorter - 1, Math.abs(m - n) + 1];
}

/**
 * The convolution c[k] = Σ a[j]·b[k − j], summed directly when it is short and else by FFT. The error of an entry is
 * a few roundings of ‖a‖·‖b‖, however small that entry is.
 *
 * @example
 * ```js
 * import { convolve } from 'structsolve/signal';
 *
 * const product = convolve([1, 2, 3], [1, 1]); // 1, 3, 5, 3
 * const smoothed = convolve([4, 8, 4, 0], [0.25, 0.5, 0.25], { mode: 'same' }); // 4, 6, 4, 1
 * ```
 */
export function convolve<A extends VectorInput = Untyped, B extends VectorInput = Untyped>(
  a: A,
  b: B,
  options?: ConvolveOptions<Vector<Join<FieldOf<A>, FieldOf<B>>>>,
): Vector<Join<FieldOf<A>, FieldOf<B>>>;
export function convolve(a: unknown, b: unknown, options?: unknown): Vector {
  return now(convolution('lend', a, b, options));
}

/**
 * {@link convolve} off the event loop.
 *
 * @example
 * ```js
 * import { convolveAsync } from 'structsolve/signal';
 *
 * await convolveAsync([1, 2, 3], [1, 1]); // 1, 3, 5, 3
 * ```
 */
export function convolveAsync<A extends VectorInput = Untyped, B extends VectorInput = Untyped>(
  a: A,
  b: B,
  options?: ConvolveOptions<Vector<Join<FieldOf<A>, FieldOf<B>>>> & AsyncOptions,
): Promise<Vector<Join<FieldOf<A>, FieldOf<B>>>>;
export function convolveAsync(a: unknown, b: unknown, options?: unknown): Promise<Vector> {
  return inBackground(options, (own) => convolution('copy', a, b, own));
}

function convolution(access: Access, givenA: unknown, givenB: unknown, options: unknown): Work<Vector> {
  const { mode = 'full', method = 'auto', out } = readOptions(options, ['mode', 'method', 'out']);
  const [a, b] = [read(access, givenA, 'a'), read(access, givenB, 'b')];
  const [first, count] = windowOf(readChoice(mode, 'mode', ['full', 'same', 'valid']), lengthOf(a), lengthOf(b));
  const complex = isComplex(a) || isComplex(b);
  const chosen = readChoice(method, 'method', ['auto', 'direct', 'fft']);
  const direct = chosen === 'auto' ? sumsDirectly(count, lengthOf(a), lengthOf(b)) : chosen === 'direct';
  const write = (result: Vector) => call('convolve', complex, a, b, first, direct, result);
  return computed(access, { given: [givenA, givenB], inputs: { a, b }, length: count, complex, out, write });
}

/**
 * The cross-correlation `Σ a[t+k]·conj(b[t])` for k from −`maxLag` to `maxLag`, so lag 0 is in the middle. By default
 * `maxLag` is the last lag of the longer vector. Nothing is removed or divided out.
 *
 * @example
 * ```js
 * import { correlate } from 'structsolve/signal';
 *
 * correlate([0, 1, 2], [1, 2, 0], { maxLag: 1 }); // 0, 2, 5: a is b delayed by 1
 * ```
 */
export function correlate<A extends VectorInput = Untyped, B extends VectorInput = Untyped>(
  a: A,
  b: B,
  options?: { maxLag?: number },
): Vector<Join<FieldOf<A>, FieldOf<B>>>;
export function correlate(a: unknown, b: unknown, options?: unknown): Vector {
  return now(correlation('lend', a, b, options));
}

/**
 * {@link correlate} off the event loop.
 *
 * @example
 * ```js
 * import { correlateAsync } from 'structsolve/signal';
 *
 * await correlateAsync([0, 1, 2], [1, 2, 0], { maxLag: 1 }); // 0, 2, 5
 * ```
 */
export function correlateAsync<A extends VectorInput = Untyped, B extends VectorInput = Untyped>(
  a: A,
  b: B,
  options?: { maxLag?: number } & AsyncOptions,
): Promise<Vector<Join<FieldOf<A>, FieldOf<B>>>>;
export function correlateAsync(a: unknown, b: unknown, options?: unknown): Promise<Vector> {
  return inBackground(options, (own) => correlation('copy', a, b, own));
}

function correlation(access: Access, givenA: unknown, givenB: unknown, options: unknown): Work<Vector> {
  const fields = readOptions(options, ['maxLag']);
  const [a, b] = [read(access, givenA, 'a'), read(access, givenB, 'b')];
  const { maxLag = Math.max(lengthOf(a), lengthOf(b), 1) - 1 } = fields;
  const [count, complex] = [2 * readInteger(maxLag, 'maxLag') + 1, isComplex(a) || isComplex(b)];
  requireMemory('the lags up to maxLag', count, complex);
  const direct = count * Math.min(lengthOf(a), lengthOf(b)) <= MAX_DIRECT_PRODUCTS;
  const write = (result: Vector) => call('correlate', complex, a, b, direct, result);
  return computed(access, { given: [givenA, givenB], inputs: { a, b }, length: count, complex, write });
}
