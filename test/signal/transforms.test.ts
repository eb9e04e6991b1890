import { concurrency, toeplitz } from 'structsolve';
import { convolve, correlate, fft, ifft } from 'structsolve/signal';
import { describe, expect, test } from 'vitest';
import {
  createRandom,
  distance,
  expectError,
  lengthOf,
  mapParts,
  norm,
  relativeError,
  toComplex,
} from '../support/index.mjs';

const TOLERANCE = 2e-15;
const random = createRandom(1);
const range = (count) => Array.from({ length: count }, (_, k) => k);

/** Entries of the transform by their definition, with the angles reduced in integers. */
function summedDft(vector, indices) {
  const { re, im } = toComplex(vector);
  const n = re.length;
  const [cos, sin] = [Math.cos, Math.sin].map((f) =>
    Float64Array.from(re, (_, k) => f((2 * Math.PI * (k > n / 2 ? k - n : k)) / n)),
  );
  const sums = { re: new Float64Array(indices.length), im: new Float64Array(indices.length) };
  for (const [slot, k] of indices.entries()) {
    for (let start = 0; start < n; start += 512) {
      let [real, imaginary] = [0, 0];
      for (let j = start; j < Math.min(start + 512, n); j++) {
        const power = (j * k) % n;
        real += re[j] * cos[power] + im[j] * sin[power];
        imaginary += im[j] * cos[power] - re[j] * sin[power];
      }
      sums.re[slot] += real;
      sums.im[slot] += imaginary;
    }
  }
  return sums;
}

function summedConvolution(first, second, indices) {
  const [a, b] = [toComplex(first), toComplex(second)];
  const sums = { re: new Float64Array(indices.length), im: new Float64Array(indices.length) };
  for (const [slot, k] of indices.entries()) {
    for (let j = Math.max(0, k - b.re.length + 1); j <= Math.min(k, a.re.length - 1); j++) {
      sums.re[slot] += a.re[j] * b.re[k - j] - a.im[j] * b.im[k - j];
      sums.im[slot] += a.re[j] * b.im[k - j] + a.im[j] * b.re[k - j];
    }
  }
  return sums;
}

function picked(vector, indices) {
  const { re, im } = toComplex(vector);
  return { re: indices.map((k) => re[k]), im: indices.map((k) => im[k]) };
}

describe.each([false, true])('complex: %s', (complex) => {
  test('fft and ifft at every length to 256', () => {
    for (let n = 0; n <= 256; n++) {
      const x = random.vector(n, complex);
      const expected = summedDft(x, range(n));
      expect(relativeError(fft(x), expected), `fft, n = ${n}`).toBeLessThan(TOLERANCE);
      const mirrored = picked(
        expected,
        range(n).map((k) => (n - k) % n),
      );
      expect(
        relativeError(
          ifft(x),
          mapParts(mirrored, (value) => value / n),
        ),
        `ifft, n = ${n}`,
      ).toBeLessThan(TOLERANCE);
    }
  });

  test('fft at every longer product of 2, 3, 5 and 7 to 6,000', () => {
    const isSmooth = (n) => 210n ** 13n % BigInt(n) === 0n;
    for (const n of range(6001).filter((n) => n > 256 && isSmooth(n))) {
      const x = random.vector(n, complex);
      const spectrum = fft(x);
      const indices = [0, 1, n >> 1, n - 1, ...range(8).map(() => random.integer(n))];
      expect(relativeError(picked(spectrum, indices), summedDft(x, indices)), `n = ${n}`).toBeLessThan(2 * TOLERANCE);
      expect(relativeError(ifft(spectrum), x), `n = ${n}`).toBeLessThan(TOLERANCE);
    }
  });

  // Every radix, a prime, twice a prime, and the neighbours of a power of two.
  test.each([320, 448, 6720, 10007, 20014, 28224, 65535, 65536, 65537, 99225, 147456])(
    'fft and ifft at length %i',
    (n) => {
      const x = random.vector(n, complex);
      const spectrum = fft(x);
      const indices = [0, 1, n >> 1, n - 1, ...range(8).map(() => random.integer(n))];
      expect(relativeError(picked(spectrum, indices), summedDft(x, indices))).toBeLessThan(2 * TOLERANCE);
      expect(relativeError(ifft(spectrum), x)).toBeLessThan(TOLERANCE);
    },
  );

  test('convolve at every length to 256, in every mode', () => {
    for (let m = 1; m <= 256; m++) {
      for (const n of [m, 1 + random.integer(400)]) {
        const [a, b] = [random.vector(m, complex), random.vector(n, complex && m % 2 === 0)];
        const full = summedConvolution(a, b, range(m + n - 1));
        const windows = {
          full: [0, m + n - 1],
          same: [(n - 1) >> 1, m],
          valid: [Math.min(m, n) - 1, Math.abs(m - n) + 1],
        };
        for (const [mode, [first, count]] of Object.entries(windows)) {
          const expected = { re: full.re.subarray(first, first + count), im: full.im.subarray(first, first + count) };
          expect(distance(convolve(a, b, { mode }), expected), `${mode}, ${m} and ${n}`).toBeLessThan(
            2 * TOLERANCE * norm(a) * norm(b),
          );
        }
      }
    }
  });

  test.each([
    [50021, 7],
    [50021, 300],
    [1000, 70001],
    [32769, 32769],
  ])('convolve at lengths %i and %i', (m, n) => {
    const [a, b] = [random.vector(m, complex), random.vector(n, complex)];
    const product = convolve(a, b);
    expect(lengthOf(product)).toBe(m + n - 1);
    const indices = [0, m + n - 2, ...range(60).map(() => random.integer(m + n - 1))];
    expect(distance(picked(product, indices), summedConvolution(a, b, indices))).toBeLessThan(
      TOLERANCE * norm(a) * norm(b),
    );
  });

  test('the number of threads changes no bit', () => {
    const [x, column] = [random.vector(70001, complex), random.real(70001)];
    const results = [1, 3].map((threads) => {
      concurrency(threads);
      return [fft(x), convolve(x, column), toeplitz({ column }).multiply(x)];
    });
    concurrency(0);
    for (const [k, result] of results[0].entries()) expect(distance(result, results[1][k])).toBe(0);
  });
});

test('real input gives a real convolution, and an empty vector an empty one', () => {
  expect(convolve([1, 2, 3], [1, 1])).toEqual(Float64Array.of(1, 3, 5, 3));
  expect(convolve([], [1, 2])).toHaveLength(0);
  expect(convolve([1, 2], [], { mode: 'same' })).toEqual(new Float64Array(2));
});

test('extreme magnitudes are scaled, and a result that overflows is refused', () => {
  const x = random.real(301);
  const times = (vector, factor) => mapParts(vector, (value) => value * factor);
  expect(relativeError(ifft(times(x, 2 ** 1021)), times(ifft(x), 2 ** 1021))).toBe(0);
  expect(relativeError(convolve(times(x, 2 ** 1020), times(x, 2 ** -1000)), times(convolve(x, x), 2 ** 20))).toBe(0);
  expectError(() => fft([1.7e308, 1.7e308]), 'ERR_OVERFLOW');
  expectError(() => convolve([1e200], [1e200]), 'ERR_OVERFLOW');
});

test('a direct sum keeps a tiny entry beside a huge one', () => {
  expect(convolve([1e200, 1e-200], [2], { method: 'direct' })).toEqual(Float64Array.of(2e200, 2e-200));
  expect(correlate([1], [1e200, 1e-200])).toEqual(Float64Array.of(1e-200, 1e200, 0));
  // Only the partial sums overflow.
  const huge = [1, 1, 1, 1, -1, -1, -1].map((sign) => sign * 2 ** 1023);
  expect(convolve(huge, new Array(7).fill(1), { mode: 'valid' })).toEqual(Float64Array.of(2 ** 1023));
});

test('a direct sum of many taps is exact on integers, and one that would take minutes is refused', () => {
  const ones = new Float64Array(2 ** 20).fill(1);
  const sums = convolve(ones.subarray(0, 6000), ones.subarray(0, 5000), { method: 'direct' });
  expect(sums.every((sum, k) => sum === Math.min(k + 1, 5000, 10_999 - k))).toBe(true);
  expectError(() => convolve(ones, ones, { method: 'direct' }), 'ERR_TOO_LARGE', /method 'fft'/);
});

test('out receives the result, and must not overlap an input', () => {
  const [x, out] = [random.complex(9), random.complex(9)];
  expect(fft(x, { out }).re).toBe(out.re);
  expect(out).toEqual(fft(x));
  expectError(() => fft(x, { out: x }), 'ERR_INVALID_ARGUMENT', /overlaps/);
  expectError(() => convolve([1, 2], [3], { out: new Float64Array(3) }), 'ERR_SHAPE', /out/);
});

test('bad input is named', () => {
  expectError(() => fft(Float64Array.of(1, Number.NaN)), 'ERR_NOT_FINITE', /x\[1\]/);
  expectError(
    () => convolve([1], { re: Float64Array.of(1), im: Float64Array.of(Infinity) }),
    'ERR_NOT_FINITE',
    /b\.im\[0\]/,
  );
  expectError(() => ifft('abc'), 'ERR_INVALID_ARGUMENT', /x must be a vector/);
  expectError(() => convolve([1], [1], { mode: 'wide' }), 'ERR_INVALID_ARGUMENT', /'full', 'same', 'valid'/);
});
