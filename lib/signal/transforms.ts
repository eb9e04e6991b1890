// Discrete Fourier transforms, convolution and correlation.

import { run } from '../core/run';
import { requireMemory } from '../core/settings';
import { StructSolveError } from '../errors';
import { readChoice, readInteger, readOptions } from '../input/scalars';
import { borrowVector, memoryOf, readOutput, requireDisjoint, requireFinite } from '../input/vectors';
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

function resultFor(out: unknown, length: number, complex: boolean, inputs: readonly unknown[]): Vector {
  if (out === undefined) return newVector(length, complex);
  const result = readOutput(out, 'out', length, complex);
  requireDisjoint(inputs.flatMap(memoryOf), [result]);
  return result;
}

/** The addon finds that a borrowed entry is not finite; only then is it worth finding which. */
function namingBadEntries(inputs: Record<string, Vector>, call: () => void): void {
  try {
    call();
  } catch (error) {
    if (error instanceof StructSolveError && error.code === 'ERR_NOT_FINITE') {
      for (const [name, vector] of Object.entries(inputs)) requireFinite(vector, name);
    }
    throw error;
  }
}

function transform(given: unknown, options: unknown, inverse: boolean): ComplexVector {
  const { out } = readOptions(options, ['out']);
  const x = borrowVector(given, 'x');
  const result = resultFor(out, lengthOf(x), true, [given]);
  namingBadEntries({ x }, () => run('transform', isComplex(x), inverse, x, result));
  return result as ComplexVector;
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
  return transform(x, options, false);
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
  return transform(x, options, true);
}

/** So many take under a millisecond, and are exact on small integers. */
const MAX_DIRECT_PRODUCTS = 5e6;

/** Wherever SciPy's `convolve` would, so that code ported from it keeps its small entries. */
function sumsDirectly(count: number, a: number, b: number): boolean {
  return Math.min(count, Math.max(a, b)) * Math.min(a, b) <= MAX_DIRECT_PRODUCTS + 35 * (a + b) * Math.log(a + b + 1);
}

function windowOf(mode: string, m: number, n: number): [first: number, count: number] {
  const shorter = Math.min(m, n);
  if (mode === 'same') return [Math.max(n - 1, 0) >> 1, m];
  if (shorter === 0) return [0, 0];
  return mode === 'full' ? [0, m + n - 1] : [shorter - 1, Math.abs(m - n) + 1];
}

/**
 * The convolution c[k] = Σ a[j]·b[k − j], summed directly or by FFT, whichever is faster. The error of an entry is a
 * few roundings of ‖a‖·‖b‖, however small that entry is.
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
export function convolve(givenA: unknown, givenB: unknown, options?: unknown): Vector {
  const { mode = 'full', method = 'auto', out } = readOptions(options, ['mode', 'method', 'out']);
  const [a, b] = [borrowVector(givenA, 'a'), borrowVector(givenB, 'b')];
  const [first, count] = windowOf(readChoice(mode, 'mode', ['full', 'same', 'valid']), lengthOf(a), lengthOf(b));
  const complex = isComplex(a) || isComplex(b);
  const result = resultFor(out, count, complex, [givenA, givenB]);
  const chosen = readChoice(method, 'method', ['auto', 'direct', 'fft']);
  const direct = chosen === 'auto' ? sumsDirectly(count, lengthOf(a), lengthOf(b)) : chosen === 'direct';
  namingBadEntries({ a, b }, () => run('convolve', complex, a, b, first, direct, result));
  return result;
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
export function correlate(givenA: unknown, givenB: unknown, options?: unknown): Vector {
  const fields = readOptions(options, ['maxLag']);
  const [a, b] = [borrowVector(givenA, 'a'), borrowVector(givenB, 'b')];
  const { maxLag = Math.max(lengthOf(a), lengthOf(b), 1) - 1 } = fields;
  const [count, complex] = [2 * readInteger(maxLag, 'maxLag') + 1, isComplex(a) || isComplex(b)];
  requireMemory('the lags up to maxLag', count, complex);
  const result = newVector(count, complex);
  const direct = count * Math.min(lengthOf(a), lengthOf(b)) <= MAX_DIRECT_PRODUCTS;
  namingBadEntries({ a, b }, () => run('correlate', complex, a, b, direct, result));
  return result;
}
