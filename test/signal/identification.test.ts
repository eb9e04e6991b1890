import { deconvolve, identifyFilter } from 'structsolve/signal';
import { describe, expect, test } from 'vitest';
import { createRandom, Dense, expectError, leastSquaresError, relativeError, toComplex } from '../support/index.mjs';

/** Entry (i, j) is taps[first + i - j]. */
function convolutionMatrix(taps, first, rows, columns) {
  const fill = (part) =>
    new Float64Array(rows * columns).map((_, k) => part[first + Math.floor(k / columns) - (k % columns)] ?? 0);
  return new Dense({ rows, columns, data: taps.re ? { re: fill(taps.re), im: fill(taps.im) } : fill(taps) });
}

const from = (v, start) => (v.re ? { re: v.re.slice(start), im: v.im.slice(start) } : v.slice(start));

describe.each([false, true])('complex: %s', (complex) => {
  test.each([
    [1, 1],
    [40, 1],
    [40, 12],
    [200, 30],
  ])('identifyFilter minimises over %i samples and %i taps', (samples, length) => {
    const random = createRandom(samples + length);
    const [input, output] = [random.vector(samples, complex), random.vector(samples, complex)];
    for (const [past, first] of [
      ['zero', 0],
      ['unknown', length - 1],
    ]) {
      const dense = convolutionMatrix(input, first, samples - first, length);
      for (const damping of [0, 0.5]) {
        const { x } = identifyFilter(input, output, { length, past, damping });
        expect(leastSquaresError(dense, x, from(output, first), damping)).toBeLessThan(2e-14);
      }
    }
  });

  test.each([1, 2, 5, 8])('deconvolve undoes each mode of a kernel of %i taps', (taps) => {
    const random = createRandom(taps);
    const kernel = random.vector(taps, complex);
    for (const [mode, first, rows] of [
      ['full', 0, 29 + taps],
      ['same', (taps - 1) >> 1, 30],
      ['valid', taps - 1, 31 - taps],
    ]) {
      const dense = convolutionMatrix(kernel, first, rows, 30);
      const output = random.vector(rows, complex);
      const { x } = deconvolve(output, kernel, { mode, damping: 0.1 });
      expect(toComplex(x).re).toHaveLength(30);
      expect(leastSquaresError(dense, x, output, 0.1)).toBeLessThan(2e-14);
    }
    const signal = random.vector(30, complex);
    const full = convolutionMatrix(kernel, 0, 29 + taps, 30).multiply(signal);
    expect(relativeError(deconvolve(full, kernel).x, signal)).toBeLessThan(1e-12);
  });
});

test('a long signal is recovered from a moving sum, whose spectrum has zeros', () => {
  const [size, width] = [70000, 48];
  const signal = createRandom(1).real(size);
  const output = new Float64Array(size + width - 1);
  for (let k = 0; k < width; k++) {
    for (let t = 0; t < size; t++) output[t + k] += signal[t];
  }
  const { x, method } = deconvolve(output, new Float64Array(width).fill(1));
  expect(method).toBe('lsqr');
  expect(relativeError(x, signal)).toBeLessThan(1e-8);
});

test('bad input is named', () => {
  expectError(() => identifyFilter([1, 2], [1], { length: 1 }), 'ERR_SHAPE', /output/);
  expectError(() => identifyFilter([], [], { length: 1 }), 'ERR_SHAPE', /input/);
  expectError(() => identifyFilter([1, 2], [1, 2], { length: 3 }), 'ERR_INVALID_ARGUMENT', /length/);
  expectError(() => identifyFilter([1, 2], [1, 2]), 'ERR_INVALID_ARGUMENT', /length/);
  expectError(() => identifyFilter([1, 2], [1, 2], { length: 1, past: 'x' }), 'ERR_INVALID_ARGUMENT', /past/);
  expectError(() => identifyFilter([1, Number.NaN], [1, 2], { length: 1 }), 'ERR_NOT_FINITE', /input\[1\]/);
  const tone = new Float64Array(300).map((_, t) => Math.cos(0.25 * t));
  expectError(() => identifyFilter(tone, tone, { length: 8, past: 'unknown' }), 'ERR_SINGULAR', /damping/);
  expectError(() => deconvolve([1], [1, 1]), 'ERR_SHAPE', /kernel/);
  expectError(() => deconvolve([1], []), 'ERR_SHAPE', /kernel/);
  expectError(() => deconvolve([1], [1], { mode: 'circular' }), 'ERR_INVALID_ARGUMENT', /valid/);
  expectError(() => deconvolve([1], [1], { noise: 1 }), 'ERR_INVALID_ARGUMENT', /damping/);
});
