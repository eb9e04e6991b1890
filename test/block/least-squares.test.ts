import { blockToeplitz, toeplitz2d } from 'structsolve';
import { describe, expect, test } from 'vitest';

import {
  denseBlockToeplitz,
  denseToeplitz2d,
  gaussianKernel,
  randomBlocks,
  randomEntry,
  tabulateBlock,
} from '../support/blocks.mjs';
import { createRandom, distance, expectError, leastSquaresError, norm, relativeError } from '../support/index.mjs';

// The certificate is an estimate of the measure that the oracle computes.
const MOST_ERROR = 5e-14;

function expectMinimises(matrix, dense, random, options) {
  const b = random.vector(dense.rows, dense.isComplex);
  const { x, method } = matrix.leastSquares(b, options);
  expect(method).toBe(options.method ?? method);
  expect(leastSquaresError(dense, x, b, options.damping), JSON.stringify(options)).toBeLessThan(MOST_ERROR);
  return { x, b };
}

describe.each([
  ['real', false],
  ['complex', true],
])('%s least squares', (_, complex) => {
  const random = createRandom(complex ? 2 : 1);

  test.each(['schur', 'lsqr', 'gko', 'hss'])('blocks by %s', (method) => {
    for (const [size, count] of [
      [
        [3, 2],
        [14, 9],
      ],
      [
        [1, 4],
        [40, 5],
      ],
      [
        [2, 3],
        [6, 15],
      ],
      [
        [4, 1],
        [3, 30],
      ],
      [
        [2, 2],
        [9, 1],
      ],
    ]) {
      const spec = randomBlocks(random, { size, count, complex });
      const [T, dense] = [blockToeplitz(spec), denseBlockToeplitz(spec)];
      for (const damping of [0, 0.7]) {
        const { x, b } = expectMinimises(T, dense, random, { method, damping });
        expect(relativeError(x, T.leastSquares(b, { method: 'dense', damping }).x)).toBeLessThan(1e-11);
      }
    }
  });

  test('the block preconditioner makes the steps fewer', () => {
    const weight = (offset) => 0.9 ** Math.abs(offset);
    const T = blockToeplitz(randomBlocks(random, { size: 2, count: [600, 500], complex, weight }));
    const b = random.vector(T.rows, complex);
    const [fast, plain] = ['chan', 'none'].map((preconditioner) =>
      T.leastSquares(b, { method: 'lsqr', preconditioner, damping: 0.3 }),
    );
    expect(relativeError(fast.x, plain.x)).toBeLessThan(1e-9);
    expect(fast.iterations).toBeLessThan(plain.iterations / 3);
  });

  test.each(['schur', 'lsqr'])('images by %s', (method) => {
    for (const shape of [
      [5, 9],
      [9, 5],
    ]) {
      const spec = { kernel: tabulateBlock(3, 5, () => randomEntry(random, complex)), shape };
      expectMinimises(toeplitz2d(spec), denseToeplitz2d(spec), random, { method, damping: 0.2 });
    }
  });
});

describe('hard least squares', () => {
  const random = createRandom(3);
  const blocks = (count, block) =>
    Array.from({ length: count }, (_, k) => tabulateBlock(2, 2, (i, j) => block(k, i, j)));

  test.each(['auto', 'gko'])('%s keeps its digits at condition 1e9', (method) => {
    const block = (k, i, j) => (i === j ? 1 : 0.2) * 0.9 ** (k * k);
    const T = blockToeplitz({ column: blocks(150, block), row: blocks(100, block) });
    const x = random.real(200);
    expect(relativeError(T.leastSquares(T.multiply(x), { method }).x, x)).toBeLessThan(1e-4);
  });

  test('rank deficiency points to damping, which gives the least norm', () => {
    const block = (k, i) => Math.sin(k * k + i + 1);
    const T = blockToeplitz({ column: blocks(60, block), row: blocks(40, block) });
    const b = random.real(120);
    expectError(() => T.leastSquares(b), 'ERR_SINGULAR', /damping/);
    const { x } = T.leastSquares(b, { damping: 0.01 });
    // The two columns of every block are equal.
    expect(
      distance(
        x,
        x.map((_, k) => x[k ^ 1]),
      ),
    ).toBeLessThan(1e-7 * norm(x));
    expectError(() => T.leastSquares(b, { method: 'schur' }), 'ERR_BREAKDOWN', /damping/);
  });

  test.each([
    ['a Gaussian blur', gaussianKernel(6, 2), 'chan', 3],
    ['a small mirrored blur', gaussianKernel(1, 1), 'sine', 50],
  ])('%s is undone in few steps', (_, kernel, chosen, gain) => {
    const blur = toeplitz2d({ kernel, shape: [70, 90] });
    const b = blur.multiply(random.real(6300));
    const [fast, plain] = [chosen, 'none'].map((preconditioner) =>
      blur.leastSquares(b, { method: 'lsqr', damping: 0.03, preconditioner }),
    );
    const gradient = blur.adjoint().multiply(blur.multiply(fast.x).map((value, k) => b[k] - value));
    expect(
      relativeError(
        fast.x.map((value) => 0.03 ** 2 * value),
        gradient,
      ),
    ).toBeLessThan(1e-10);
    expect(fast.iterations).toBeLessThan(plain.iterations / gain);
  });
});
