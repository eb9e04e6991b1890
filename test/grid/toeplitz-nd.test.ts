import { concurrency, fromJSON, toeplitz2d, toeplitzNd } from 'structsolve';
import { describe, expect, test } from 'vitest';

import { convolvedAt, denseGrid, placeOf, radialKernel, volumeOf } from '../support/grids.mjs';
import {
  checkVerbs,
  createRandom,
  distance,
  expectError,
  mapParts,
  norm,
  relativeError,
  toComplex,
} from '../support/index.mjs';

const BOUNDARIES = ['zero', 'periodic', 'reflect'];
const TRANSFORMS = { zero: 'sine-transform', periodic: 'fft', reflect: 'cosine-transform' };
const sidesOf = (text) => text.split('×').map(Number);
const flatOf = (place, shape) => place.reduce((flat, p, axis) => flat * shape[axis] + p, 0);
const laplacian = (axes, shift) =>
  radialKernel(Array(axes).fill(3), (d) => (d === 0 ? 2 * axes + shift : d === 1 ? -1 : 0));

function dot(x, y) {
  const [a, b] = [toComplex(x), toComplex(y)];
  const sum = (term) => a.re.reduce((total, _, k) => total + term(k), 0);
  return [sum((k) => a.re[k] * b.re[k] + a.im[k] * b.im[k]), sum((k) => a.re[k] * b.im[k] - a.im[k] * b.re[k])];
}

describe.each([
  ['real', false],
  ['complex', true],
])('%s kernels', (_, complex) => {
  const random = createRandom(complex ? 2 : 1);

  /** Gaussian taps, with `weight` times their norm added at the origin. */
  function kernelOf(shape, { origin = shape.map((side) => side >> 1), weight = 0, mirrored = false } = {}) {
    const drawn = random.vector(volumeOf(shape), complex);
    const folded = (q) =>
      flatOf(
        placeOf(q, shape).map((p, axis) => Math.min(p, shape[axis] - 1 - p)),
        shape,
      );
    const pick = (part) => part.map((tap, q) => (mirrored ? part[folded(q)] : tap));
    const data = complex ? { re: pick(drawn.re), im: pick(drawn.im) } : pick(drawn);
    (data.re ?? data)[flatOf(origin, shape)] += weight * norm(drawn);
    return { shape, data };
  }

  describe.each(BOUNDARIES)('%s', (boundary) => {
    test.each([
      ['1', '3'],
      ['17', '4'],
      ['5', '23', [20]],
      ['6×7', '8×3', [0, 2]],
      ['4×2', '9×9'],
      ['7×1×5', '2×3×4'],
      ['3×4×5', '3×3×2'],
      ['3×4×3', '7×7×5'],
      ['2×3×2×4', '1×3×2×3', [0, 2, 0, 1]],
    ])('every verb on %s under %s', (grid, sides, origin) => {
      const spec = { kernel: kernelOf(sidesOf(sides), { origin, weight: 1 }), shape: sidesOf(grid), origin, boundary };
      return checkVerbs(toeplitzNd(spec), denseGrid(spec));
    });

    test.each(['1×13', '11×4', '2×5×3', '2×2×3×4'])('every verb by transforms on %s', (grid) => {
      const shape = sidesOf(grid);
      const sides = shape.map(() => (boundary === 'zero' ? 3 : 7));
      const spec = { kernel: kernelOf(sides, { mirrored: true }), shape, boundary };
      return checkVerbs(toeplitzNd(spec), denseGrid(spec), { method: TRANSFORMS[boundary] });
    });

    const methods = { zero: ['gmres', 'band-lu', 'levinson'], periodic: ['gmres'], reflect: ['gmres', 'band-lu'] };
    test.each(methods[boundary])('every verb by %s, whichever axis is the longest', async (method) => {
      for (const shape of ['6×2×3', '2×6×3', '3×2×6'].map(sidesOf)) {
        const spec = { kernel: kernelOf([3, 2, 3], { weight: 3 }), shape, boundary };
        await checkVerbs(toeplitzNd(spec), denseGrid(spec), { method });
      }
    });

    test.each([
      ['3000', '301'],
      ['300×70', '3×4'],
      ['300×70', '12×11'],
      ['400×9', '31×6'],
      ['40×33×35', '3×2×3'],
      ['150×9×20', '6×7×5'],
      ['400×3×4', '21×4×3'],
      ['12×13×11', '23×25×21'],
      ['9×8×10×7', '3×2×3×2'],
      ['9×8×10×7', '4×5×3×6'],
    ])('the product and its adjoint on %s under %s', (grid, sides) => {
      const spec = { kernel: kernelOf(sidesOf(sides)), shape: sidesOf(grid), boundary };
      const A = toeplitzNd(spec);
      const [x, z] = [random.vector(A.rows, complex), random.vector(A.rows, complex)];
      const rows = [0, A.rows - 1, ...Array.from({ length: 40 }, () => random.integer(A.rows))];
      const y = toComplex(A.multiply(x));
      const sampled = { re: rows.map((i) => y.re[i]), im: rows.map((i) => y.im[i]) };
      expect(relativeError(sampled, convolvedAt(spec, x, rows))).toBeLessThan(2e-14);
      expect(distance(dot(z, y), dot(A.adjoint().multiply(z), x))).toBeLessThan(1e-14 * norm(z) * norm(y));
    });

    test.each(['1×2003', '3×1024', '97×64', '22×15×17', '5×6×7×11'])(
      'a transform solves %s without refinement',
      (grid) => {
        const shape = sidesOf(grid);
        for (const mirrored of boundary === 'periodic' ? [true, false] : [true]) {
          const kernel = kernelOf(
            shape.map(() => (boundary === 'zero' ? 3 : 5)),
            { mirrored, weight: 30 },
          );
          const A = toeplitzNd({ kernel, shape, boundary });
          const x = random.vector(A.rows, complex);
          const b = A.multiply(x);
          for (const result of [A.solve(b), A.leastSquares(b, { damping: 1e-9 })]) {
            expect(result).toMatchObject({ method: TRANSFORMS[boundary], refinements: 0 });
            expect(relativeError(result.x, x)).toBeLessThan(1e-13);
          }
        }
      },
    );
  });

  test.each(['zero', 'reflect'])('a preconditioner halves the steps on a cube, %s', (boundary) => {
    const kernel = laplacian(3, 0.05);
    kernel.data[12] -= 0.02;
    const data = complex ? { re: kernel.data, im: kernel.data.map((tap) => 0.1 * tap) } : kernel.data;
    const A = toeplitzNd({ kernel: { ...kernel, data }, shape: [20, 18, 22], boundary });
    const x = random.vector(A.rows, complex);
    const b = A.multiply(x);
    const result = A.solve(b);
    expect(result.method).toBe('gmres');
    expect(relativeError(result.x, x)).toBeLessThan(1e-10);
    expect(result.iterations).toBeLessThan(A.solve(b, { method: 'gmres', preconditioner: 'none' }).iterations / 2);
  });

  test.each(BOUNDARIES)('full accuracy with integer data, %s', (boundary) => {
    for (const [shape, sides] of [
      ['9×10×11', '5×6×5'],
      ['3×4', '11×14'],
    ].map((pair) => pair.map(sidesOf))) {
      const whole = (v) => mapParts(v, (value) => Math.round(1000 * value));
      const spec = { kernel: { shape: sides, data: whole(kernelOf(sides, { weight: 1 }).data) }, shape, boundary };
      const x = whole(random.vector(volumeOf(shape), complex));
      const b = convolvedAt(spec, x, [...Array(volumeOf(shape)).keys()]);
      expect(relativeError(toeplitzNd(spec).solve(b, { accuracy: 'full' }).x, toComplex(x))).toBeLessThan(1.2e-16);
    }
  });
});

describe('kernels from practice', () => {
  const random = createRandom(3);

  test('a covariance on a cube is solved by conjugate gradients', () => {
    const kernel = radialKernel([27, 27, 27], (d) => Math.exp(-d / 4) + (d ? 0 : 0.05));
    const A = toeplitzNd({ kernel, shape: [14, 14, 14] });
    const x = random.real(A.rows);
    const result = A.solve(A.multiply(x));
    expect(result.method).toBe('pcg');
    expect(relativeError(result.x, x)).toBeLessThan(1e-9);
  });

  test('the biharmonic operator on a cube takes few steps', () => {
    const kernel = radialKernel([5, 5, 5], (d) => [42, -12, 2, 0, 1][Math.round(d * d)] ?? 0);
    const A = toeplitzNd({ kernel, shape: [20, 21, 22] });
    const x = random.real(A.rows);
    const result = A.solve(A.multiply(x));
    expect(result.iterations).toBeLessThan(30);
    expect(relativeError(result.x, x)).toBeLessThan(1e-9);
  });

  test.each(BOUNDARIES)('the determinant of screened Poisson, %s', (boundary) => {
    const shape = [20, 31, 24];
    const angle = { zero: (k, n) => (k + 1) / (n + 1), periodic: (k, n) => (2 * k) / n, reflect: (k, n) => k / n }[
      boundary
    ];
    let exact = 0;
    for (let k = 0; k < volumeOf(shape); k++) {
      exact += Math.log(
        placeOf(k, shape).reduce((sum, p, axis) => sum - 2 * Math.cos(Math.PI * angle(p, shape[axis])), 6.25),
      );
    }
    const { sign, logAbs } = toeplitzNd({ kernel: laplacian(3, 0.25), shape, boundary }).logDet();
    expect(sign).toBe(1);
    expect(Math.abs(logAbs / exact - 1)).toBeLessThan(1e-13);
  });

  test.each(['periodic', 'reflect'])(
    'Poisson with a %s boundary is singular, and has an x of least norm',
    (boundary) => {
      const A = toeplitzNd({ kernel: laplacian(2, 0), shape: [30, 37], boundary });
      const drawn = random.real(A.rows);
      const mean = drawn.reduce((sum, value) => sum + value) / A.rows;
      const x = drawn.map((value) => value - mean);
      const b = A.multiply(x);
      const inconsistent = b.map((value) => value + 1);
      expectError(() => A.solve(inconsistent), 'ERR_SINGULAR');
      expectError(() => A.leastSquares(b), 'ERR_SINGULAR');
      expect(A.solve(b, { onSingular: 'return' }).singular).toBe(true);
      expect(A.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
      expect(relativeError(A.leastSquares(inconsistent, { onSingular: 'return' }).x, x)).toBeLessThan(1e-9);
    },
  );

  test('a motion blur with a reflecting edge iterates, and agrees with dense QR', () => {
    const data = new Float64Array(25).map((_, q) => (q % 6 === 0 ? 0.2 : 0));
    const A = toeplitzNd({ kernel: { shape: [5, 5], data }, shape: [26, 27], boundary: 'reflect' });
    const b = random.real(A.rows);
    const result = A.leastSquares(b, { damping: 0.05 });
    expect(result.method).toBe('lsqr');
    expect(relativeError(result.x, A.leastSquares(b, { damping: 0.05, method: 'dense' }).x)).toBeLessThan(1e-10);
  });

  test.each(BOUNDARIES)('the same bits on any number of threads, %s', (boundary) => {
    const b = random.real(40 * 41 * 42);
    const [one, several] = [1, 3].map((threads) => {
      concurrency(threads);
      const [stencil, blur] = [laplacian(3, 1), radialKernel([7, 7, 7], (d) => Math.exp(-d))].map((kernel) =>
        toeplitzNd({ kernel, shape: [40, 41, 42], boundary }),
      );
      return blur.multiply(stencil.solve(b).x);
    });
    concurrency(0);
    expect(distance(one, several)).toBe(0);
  });

  test('toeplitz2d is the case of two axes, and each keeps its kind', () => {
    const data = random.real(15);
    const image = toeplitz2d({ kernel: { rows: 3, columns: 5, data }, shape: [4, 6] });
    const grid = toeplitzNd({ kernel: { shape: [3, 5], data }, shape: [4, 6] });
    expect(image.toDense()).toEqual(grid.toDense());
    expect([image, grid].map((A) => fromJSON(JSON.stringify(A.adjoint())).kind)).toEqual(['toeplitz2d', 'toeplitzNd']);
  });
});

test('a determinant without a fast method is refused at once', () => {
  const shape = [100, 100, 100];
  const A = toeplitzNd({ kernel: radialKernel([5, 5, 5], (d) => Math.exp(-d)), shape });
  expectError(() => A.logDet(), 'ERR_TOO_LARGE', /no fast method.*'periodic'/);
  const causal = toeplitzNd({ kernel: { shape: [2, 2, 2], data: [2, 1, 1, 1, 1, 1, 1, 1] }, shape, origin: [0, 0, 0] });
  expect(causal.logDet().logAbs).toBeCloseTo(1e6 * Math.LN2, 6);
});

test('bad input is named', () => {
  const good = { kernel: { shape: [1, 3], data: [1, 4, 2] }, shape: [2, 3] };
  const build = (changes) => () => toeplitzNd({ ...good, ...changes });
  expectError(
    build({ shape: [2, 3, 4] }),
    'ERR_SHAPE',
    /kernel\.shape must have as many axes as shape, which is 3, but has 2/,
  );
  expectError(build({ shape: [] }), 'ERR_SHAPE', /shape must have 1 to 4 axes/);
  expectError(build({ shape: [1, 1, 1, 1, 1] }), 'ERR_SHAPE', /shape must have 1 to 4 axes/);
  expectError(build({ shape: [2, 0] }), 'ERR_INVALID_ARGUMENT', /shape\[1\]/);
  expectError(build({ shape: [2 ** 20, 2 ** 20] }), 'ERR_TOO_LARGE', /product of shape/);
  expectError(build({ kernel: [[1, 4, 2]] }), 'ERR_INVALID_ARGUMENT', /kernel must be an object with 'shape', 'data'/);
  expectError(build({ kernel: { shape: [2, 3], data: [1, 4, 2] } }), 'ERR_SHAPE', /kernel\.data must have 6 entries/);
  expectError(build({ kernel: { shape: [1, 2], data: [1, Infinity] } }), 'ERR_NOT_FINITE', /kernel\.data\[1\]/);
  expectError(build({ origin: [0, 3] }), 'ERR_INVALID_ARGUMENT', /origin\[1\] must be an integer from 0 to 2/);
  expectError(build({ origin: [0] }), 'ERR_SHAPE', /origin must have as many axes/);
  expectError(build({ boundary: 'wrap' }), 'ERR_INVALID_ARGUMENT', /boundary must be one of/);
  const solve = (options) => () => build({ boundary: 'reflect' })().solve([1, 2, 3, 4, 5, 6], options);
  expectError(solve({ method: 'cosine-transform' }), 'ERR_INVALID_ARGUMENT', /mirror/);
  expectError(solve({ method: 'fft' }), 'ERR_INVALID_ARGUMENT', /method must be one of/);
  expectError(solve({ method: 'pcg' }), 'ERR_NOT_POSITIVE_DEFINITE', /Hermitian/);
});
