import { concurrency, toeplitz2d } from 'structsolve';
import { describe, expect, test } from 'vitest';

import { denseToeplitz2d, gaussianKernel, randomEntry, tabulateBlock } from '../support/blocks.mjs';
import { checkVerbs, createRandom, distance, expectError, relativeError, toComplex } from '../support/index.mjs';

const LAPLACIAN = [
  [0, -1, 0],
  [-1, 4, -1],
  [0, -1, 0],
];
const verbsOf = (spec, options) => checkVerbs(toeplitz2d(spec), denseToeplitz2d(spec), options);

/** The definition, for images that are too large for a dense matrix. */
function convolved({ kernel, shape: [height, width] }, image) {
  const x = toComplex(image);
  const y = { re: new Float64Array(height * width), im: new Float64Array(height * width) };
  for (const [a, taps] of kernel.entries()) {
    for (const [b, tap] of taps.entries()) {
      const [down, across, re, im] = [a - (kernel.length >> 1), b - (taps.length >> 1), tap.re ?? tap, tap.im ?? 0];
      for (let i = Math.max(down, 0); i < Math.min(height, height + down); i++) {
        for (let j = Math.max(across, 0); j < Math.min(width, width + across); j++) {
          const from = (i - down) * width + j - across;
          y.re[i * width + j] += re * x.re[from] - im * x.im[from];
          y.im[i * width + j] += re * x.im[from] + im * x.re[from];
        }
      }
    }
  }
  return y;
}

const shifted = (kernel, shift) =>
  tabulateBlock(kernel.length, kernel[0].length, (i, j) => {
    const tap = kernel[i][j];
    if (2 * i + 1 !== kernel.length || 2 * j + 1 !== kernel[0].length) return tap;
    return typeof tap === 'number' ? tap + shift : { re: tap.re + shift, im: tap.im };
  });

describe.each([
  ['real', false],
  ['complex', true],
])('%s kernels', (_, complex) => {
  const random = createRandom(complex ? 2 : 1);
  const kernelOf = (rows, columns) => tabulateBlock(rows, columns, () => randomEntry(random, complex));

  test.each([
    [
      [1, 1],
      [1, 1],
    ],
    [
      [3, 3],
      [1, 9],
    ],
    [
      [3, 5],
      [9, 1],
    ],
    [
      [3, 5],
      [6, 7],
    ],
    [
      [13, 15],
      [6, 7],
    ],
    [
      [21, 3],
      [3, 8],
    ],
  ])('every verb, kernel %j, image %j', (size, shape) => verbsOf({ kernel: kernelOf(...size), shape }));

  test.each(['band-lu', 'levinson', 'gmres', 'dense'])('every verb by %s', async (method) => {
    for (const shape of [
      [4, 9],
      [9, 4],
    ])
      await verbsOf({ kernel: shifted(kernelOf(3, 5), 9), shape }, { method });
  });

  test.each([[[5, 8]], [[1, 6]], [[7, 1]]])('every verb by sine transforms, image %j', (shape) => {
    const quarter = kernelOf(2, 2);
    const kernel = tabulateBlock(3, 3, (i, j) => quarter[Math.abs(i - 1)][Math.abs(j - 1)]);
    return verbsOf({ kernel, shape }, { method: 'sine-transform' });
  });

  test('products at many sizes', () => {
    const cases = [
      [
        [3, 3],
        [130, 141],
      ],
      [
        [5, 7],
        [9, 300],
      ],
      [
        [11, 11],
        [150, 123],
      ],
      [
        [11, 11],
        [150, 124],
      ],
      [
        [1, 101],
        [3, 200],
      ],
      [
        [101, 1],
        [200, 3],
      ],
      [
        [41, 9],
        [300, 20],
      ],
      ...Array.from({ length: 36 }, (_, k) => [
        [2 * Math.min(k, 3) + 1, 83],
        [k + 1, 66],
      ]),
    ];
    for (const [size, shape] of cases) {
      const spec = { kernel: kernelOf(...size), shape };
      const x = random.vector(shape[0] * shape[1], complex);
      expect(relativeError(toComplex(toeplitz2d(spec).multiply(x)), convolved(spec, x)), `${shape}`).toBeLessThan(
        1e-14,
      );
    }
  });

  test('a large image is solved by a few preconditioned steps', () => {
    const T = toeplitz2d({ kernel: shifted(kernelOf(11, 9), complex ? 45 : 32), shape: [90, 110] });
    const x = random.vector(9900, complex);
    const b = T.multiply(x);
    const result = T.solve(b);
    expect(result.method).toBe('gmres');
    expect(relativeError(result.x, x)).toBeLessThan(1e-11);
    expect(result.iterations).toBeLessThan(T.solve(b, { preconditioner: 'none' }).iterations / 2);
  });
});

describe('kernels from practice', () => {
  const random = createRandom(3);
  const biharmonic = [
    [0, 0, 1, 0, 0],
    [0, 2, -8, 2, 0],
    [1, -8, 20, -8, 1],
    [0, 2, -8, 2, 0],
    [0, 0, 1, 0, 0],
  ];

  test.each([
    ['Poisson', LAPLACIAN, {}, 'sine-transform'],
    ['Helmholtz', shifted(LAPLACIAN, -1.1), {}, 'sine-transform'],
    ['Poisson, iterated', LAPLACIAN, { method: 'pcg' }, 'pcg'],
    ['a plate', biharmonic, { method: 'pcg', preconditioner: 'sine' }, 'pcg'],
    ['a covariance with noise', shifted(gaussianKernel(9, 2), 0.01), {}, 'pcg'],
    [
      'convection',
      [
        [0, -1.5, 0],
        [-1.9, 4, -0.1],
        [0, -0.5, 0],
      ],
      {},
      undefined,
    ],
  ])('%s', (_, kernel, options, method) => {
    const spec = { kernel, shape: [61, 70] };
    const x = random.real(61 * 70);
    const result = toeplitz2d(spec).solve(convolved(spec, x).re, options);
    expect(relativeError(result.x, x)).toBeLessThan(1e-7);
    if (method) expect(result.method).toBe(method);
  });

  test('a singular kernel points to damping', () => {
    const b = random.real(25);
    for (const kernel of [
      [
        [1, 1, 1],
        [1, 1, 1],
        [1, 1, 1],
      ],
      [[0, 0, 1]],
    ]) {
      const T = toeplitz2d({ kernel, shape: [5, 5] });
      expectError(() => T.solve(b), 'ERR_SINGULAR', /damping/);
      expect(T.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
    }
  });

  test.each([2, 7])('a product of reach %i has the same bits on any number of threads', (reach) => {
    const x = random.real(200 * 210);
    const [one, several] = [1, 3].map((threads) => {
      concurrency(threads);
      return toeplitz2d({ kernel: gaussianKernel(reach, 2), shape: [200, 210] }).multiply(x);
    });
    concurrency(0);
    expect(distance(one, several)).toBe(0);
  });
});

test('bad input is named', () => {
  const build = (kernel, shape) => () => toeplitz2d({ kernel, shape });
  expectError(build([[1, 2]], [3, 3]), 'ERR_SHAPE', /kernel must have odd sides.*1×2/);
  expectError(build([], [3, 3]), 'ERR_SHAPE', /kernel must have odd sides/);
  expectError(build([[1, 2, 3], [1], [1, 2, 3]], [3, 3]), 'ERR_SHAPE', /kernel\[1\]/);
  expectError(build([[Infinity]], [3, 3]), 'ERR_NOT_FINITE', /kernel\[0\]\[0\]/);
  expectError(build([[1]], 9), 'ERR_INVALID_ARGUMENT', /shape must be \[height, width\]/);
  expectError(build([[1]], [3, 0]), 'ERR_INVALID_ARGUMENT', /shape\[1\]/);
  expectError(build([[1]], [2 ** 20, 2 ** 20]), 'ERR_TOO_LARGE');
  const solve = (kernel, options) => () => toeplitz2d({ kernel, shape: [1, 3] }).solve([1, 2, 3], options);
  expectError(solve([[1, 4, 2]], { method: 'sine-transform' }), 'ERR_INVALID_ARGUMENT', /mirror/);
  expectError(solve([[1, 1, 4, 1, 1]], { method: 'sine-transform' }), 'ERR_INVALID_ARGUMENT', /3×3/);
  expectError(solve([[1, 4, 2]], { method: 'pcg' }), 'ERR_NOT_POSITIVE_DEFINITE', /Hermitian/);
});
