import * as lib from 'structsolve';
import { describe, expect, test } from 'vitest';
import { createRandom, expectError, norm, tabulate, toComplex } from '../support/index.mjs';

const { bandedToeplitz, circulant, eigen, eigenAsync, hankel, svd, svdAsync, toeplitz } = lib;
const hankelOf = (h, rows) => hankel({ column: h.subarray(0, rows), lastRow: h.subarray(rows - 1) });
const secondDifference = (size) => bandedToeplitz({ size, lower: [-1], diagonal: 2, upper: [-1] });
const modeOf = (k, size) => 4 * Math.sin((k * Math.PI) / (2 * size + 2)) ** 2;

function expectOrthonormal(vectors) {
  const all = vectors.map(toComplex);
  for (const [j, a] of all.entries()) {
    for (const [k, b] of all.slice(0, j + 1).entries()) {
      let [re, im] = [j === k ? -1 : 0, 0];
      for (let i = 0; i < a.re.length; i++) {
        re += a.re[i] * b.re[i] + a.im[i] * b.im[i];
        im += a.re[i] * b.im[i] - a.im[i] * b.re[i];
      }
      expect(Math.hypot(re, im)).toBeLessThan(1e-12);
    }
  }
}

function misfit(A, x, value, y) {
  const [image, { re, im }] = [toComplex(A.multiply(x)), toComplex(y)];
  return norm({ re: image.re.map((v, i) => v - value * re[i]), im: image.im.map((v, i) => v - value * im[i]) });
}

function checkEigen(A, options, scale) {
  const result = eigen(A, options);
  expectOrthonormal(result.vectors);
  for (const [k, v] of result.vectors.entries()) expect(misfit(A, v, result.values[k], v) / scale).toBeLessThan(1e-10);
  expect(Math.max(...result.residuals)).toBeLessThanOrEqual(1e-10);
  return result;
}

function checkSvd(A, count) {
  const result = svd(A, { count });
  const { values, left, right } = result;
  for (const vectors of [left, right]) expectOrthonormal(vectors);
  for (const [k, value] of values.entries()) {
    expect(misfit(A, right[k], value, left[k]) / values[0]).toBeLessThan(1e-12);
    expect(misfit(A.adjoint(), left[k], value, right[k]) / values[0]).toBeLessThan(1e-10);
  }
  return result;
}

function expectValues(actual, expected, tolerance) {
  expect(actual).toHaveLength(expected.length);
  for (const [k, value] of expected.entries())
    expect(Math.abs(actual[k] - value), `value ${k}`).toBeLessThan(tolerance);
}

/** The circulant with these eigenvalues, which is real when they are mirrored. */
function ringWith(values, complex) {
  const n = values.length;
  const part = (wave) =>
    tabulate(n, (j) => values.reduce((sum, value, k) => sum + value * wave((2 * Math.PI * ((j * k) % n)) / n), 0) / n);
  return circulant({ column: complex ? { re: part(Math.cos), im: part(Math.sin) } : part(Math.cos) });
}

describe('eigen', () => {
  test.each([1, 2, 7, 96, 97, 400])('finds both ends of a complex matrix of size %i', (n) => {
    const all = createRandom(n).real(n);
    const [A, count] = [ringWith(all, true), Math.min(n, 6)];
    const sorted = all.toSorted();
    expectValues(checkEigen(A, { count, which: 'smallest' }, 4).values, sorted.slice(0, count), 1e-12);
    expectValues(checkEigen(A, { count }, 4).values, sorted.reverse().slice(0, count), 1e-12);
  });

  test.each([2, 3, 5, 9])('finds all %i copies of a value', (copies) => {
    const all = tabulate(500, (k) => (k < copies ? 3 : k < copies + 3 ? 2.5 - k / 100 : Math.sin(k)));
    const { values, method } = checkEigen(ringWith(all, true), { count: copies + 2 }, 3);
    expectValues(values, all.slice(0, copies + 2), 1e-12);
    expect(method).not.toBe('dense');
  });

  test('gives a whole spectrum', () => {
    const { values, method } = checkEigen(secondDifference(130), { count: 130, which: 'smallest' }, 4);
    expectValues(
      values,
      tabulate(130, (k) => modeOf(k + 1, 130)),
      1e-13,
    );
    expect(method).toBe('dense');
  });

  test.each(['smallest', 'largest'])('inverts where the %s values crowd', (which) => {
    const n = 20_000;
    const { values, method } = checkEigen(secondDifference(n), { count: 4, which }, 4);
    expectValues(
      values,
      tabulate(4, (k) => modeOf(which === 'smallest' ? k + 1 : n - k, n)),
      1e-14,
    );
    expect(method).toBe('shift-invert');
  });

  test('finds an outlier and the crowd behind it', () => {
    const n = 5000;
    const A = bandedToeplitz({
      size: n,
      lower: [-1],
      diagonal: 2,
      upper: [-1],
      entries: [
        [0, 0, 9],
        [0, 1, 0],
        [1, 0, 0],
      ],
    });
    expectValues(checkEigen(A, { count: 3 }, 9).values, [9, modeOf(n - 1, n - 1), modeOf(n - 2, n - 1)], 1e-13);
  });

  test('finds the double values that crowd on a ring', () => {
    const n = 6000;
    const A = bandedToeplitz({ size: n, lower: [-1], diagonal: 2, upper: [-1], periodic: true });
    const expected = [0, 1, 1, 2, 2].map((k) => 4 * Math.sin((k * Math.PI) / n) ** 2);
    expectValues(checkEigen(A, { count: 5, which: 'smallest' }, 4).values, expected, 1e-14);
  });

  test('agrees on a covariance in two structures', () => {
    const n = 4000;
    const T = toeplitz({ column: tabulate(n, (k) => 0.5 ** k) });
    const K = lib.armaCovariance({ size: n, ar: [0.5], variance: 0.75 });
    const [first, second] = [T, K].map((A) => checkEigen(A, { count: 3 }, 3));
    expectValues(first.values, second.values, 1e-13);
    expect(3 - first.values[0]).toBeLessThan(1e-5);
    expect([first.method, second.method]).toEqual(['shift-invert', 'shift-invert']);
  });

  test('ends on values that rounding cannot part', () => {
    const A = toeplitz({ column: tabulate(2000, (k) => Math.exp(-((k / 10) ** 2)) + (k ? 0 : 1e-3)) });
    expectValues(checkEigen(A, { count: 3, which: 'smallest' }, 18).values, [1e-3, 1e-3, 1e-3], 1e-9);
  });

  test.each([0, 1, 1e-280, 1e280])('takes %d times the identity', (scale) => {
    const { values, vectors } = eigen(toeplitz({ column: tabulate(300, (k) => (k ? 0 : scale)) }), { count: 3 });
    expectValues(values, [scale, scale, scale], 1e-14 * scale + Number.MIN_VALUE);
    expectOrthonormal(vectors);
  });
});

describe('svd', () => {
  test.each([
    [300, 200],
    [200, 300],
    [2000, 20],
    [20, 2000],
    [1, 1],
  ])('agrees with the Gram matrix at %i×%i', (m, n) => {
    for (const complex of [false, true]) {
      const random = createRandom(m);
      const [column, row] = [random.vector(m, complex), random.vector(n, complex)];
      for (const edge of [column, row]) for (const part of complex ? [edge.re, edge.im] : [edge]) part[0] = 1;
      const A = toeplitz({ column, row });
      const count = Math.min(m, 5);
      const { values } = checkSvd(A, count);
      expect(values).toEqual(values.toSorted().reverse());
      // Asking for all takes the dense decomposition.
      if (!complex) expectValues(values, svd(A, { count: Math.min(m, n) }).values.slice(0, count), 1e-10);
    }
  });

  test('keeps small values, and equal ones', () => {
    const n = 3000;
    const tone = (k, cycles) => Math.cos((2 * Math.PI * ((cycles * k) % n)) / n);
    const A = hankelOf(
      tabulate(2 * n - 1, (k) => 2 * (tone(k, 70) + tone(k, 9)) + 2e-8 * tone(k, 31)),
      n,
    );
    expectValues(checkSvd(A, 7).values, [n, n, n, n, 1e-8 * n, 1e-8 * n, 0], 1e-13 * n);
  });

  test('inverts where the values crowd', () => {
    const n = 3000;
    const column = tabulate(n + 1, (k) => [1, -1][k] ?? 0);
    const expected = tabulate(3, (k) => Math.sqrt(modeOf(n - k, n)));
    const T = toeplitz({ column, row: tabulate(n, (k) => +!k) });
    const H = hankel({ column: column.toReversed(), lastRow: tabulate(n, (k) => +!k) });
    for (const A of [T, H]) {
      const { values, method } = checkSvd(A, 3);
      expectValues(values, expected, 1e-13);
      expect(method).toBe('shift-invert');
    }
  });

  test('takes a zero matrix', () => {
    const { values, left } = svd(toeplitz({ column: new Float64Array(200) }), { count: 2 });
    expect([...values]).toEqual([0, 0]);
    expectOrthonormal(left);
  });
});

test('the asynchronous forms give the same bits, report progress and stop', async () => {
  const A = secondDifference(3000);
  const fractions = [];
  expect(await eigenAsync(A, { count: 2, onProgress: (part) => fractions.push(part) })).toEqual(eigen(A, { count: 2 }));
  expect(fractions.at(-1)).toBe(1);
  const H = hankelOf(createRandom(1).real(999), 400);
  expect(await svdAsync(H, { count: 2 })).toEqual(svd(H, { count: 2 }));
  const stopped = eigenAsync(secondDifference(300_000), { count: 9, signal: AbortSignal.timeout(5) });
  await expect(stopped).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('bad input names its cause', () => {
  const A = secondDifference(5000);
  const skewed = toeplitz({ column: createRandom(1).complex(200), symmetry: 'symmetric' });
  expectError(() => eigen(skewed, { count: 1 }), 'ERR_INVALID_ARGUMENT', /Hermitian.*svd/);
  expectError(() => eigen(toeplitz({ column: [1, 2], row: [1] }), { count: 1 }), 'ERR_SHAPE', /square/);
  expectError(() => svd(A, { count: 5001 }), 'ERR_INVALID_ARGUMENT', /count.*5000/);
  expectError(() => eigen(A, { count: 2, maxIterations: 30 }), 'ERR_NOT_CONVERGED', /maxIterations/);
  expectError(() => eigen(A, { count: 2, maxMemory: 2e5 }), 'ERR_TOO_LARGE', /maxMemory/);
  expectError(() => eigen(secondDifference(20), { count: 2, tolerance: 1e-30 }), 'ERR_NOT_CONVERGED', /tolerance/);
  expect(eigen(A, { count: 0 }).vectors).toEqual([]);
});
