// The named shapes and block tridiagonal matrices, on the examples that were published with their algorithms.
import {
  bandedCuplToeplitz,
  bandedToeplitz,
  blockTridiagonal,
  cuplToeplitz,
  quasiPentadiagonal,
  queueMatrix,
} from 'structsolve';
import { describe, expect, it } from 'vitest';

import { referenceBand, referenceBlocks } from '../support/banded.mjs';
import { at, checkVerbs, createRandom, Dense, expectError, relativeError } from '../support/index.mjs';

const random = createRandom(1);
const ones = (size) => new Float64Array(size).fill(1);
const uniform = (size) => new Float64Array(size).map(random.uniform);

/** Holds both the residual and the forward error against a matrix built from its definition. */
function expectRecovers(matrix, reference, x, { method, error }) {
  const b = reference.multiply(x);
  const result = matrix.solve(b, { method });
  expect(relativeError(reference.multiply(result.x), b), 'residual').toBeLessThan(1e-11);
  expect(relativeError(result.x, x), 'forward error').toBeLessThan(error);
}

function expectStencilRecovers(stencil, x, settings) {
  const below = stencil.length >> 1;
  const [lower, upper] = [stencil.slice(0, below).reverse(), stencil.slice(below + 1)];
  const spec = { size: x.length, lower, diagonal: stencil[below], upper };
  expectRecovers(bandedToeplitz(spec), referenceBand(spec), x, settings);
}

describe('convection and diffusion (Liu, Li, Yin and Zhang 2020)', () => {
  it.each([
    ...[12.5, 2.5, 0.1, 0.9].map((c) => [-1 - c, 2, -1 + c]),
    ...[-6.5, -9.5, -0.1, 0.5, 9].map((c) => [-1 - c, 2 + c, -1]),
    ...[5.5, 7.5].map((c) => [-1, 2 - c, -1 + c]),
  ])('(%f, %f, %f)', (...stencil) => {
    for (const method of ['shifted', 'auto'])
      expectStencilRecovers(stencil, uniform(2 ** 13), { method, error: 1e-10 });
  });
});

describe('pentadiagonal matrices (Hasanbeigi 2024)', () => {
  it('solves the well-conditioned example', () => {
    for (const size of [128, 256, 512]) expectStencilRecovers([28, 19, 17, 21, 25], uniform(size), { error: 1e-7 });
  });

  it.each([
    [5, 2, 4, 1, 3],
    [1, 0.2, 0.1, 0.2, 0.5],
  ])('reports that (%f, %f, %f, %f, %f) leaves no digit at n = 512', (...stencil) => {
    const matrix = bandedToeplitz({
      size: 512,
      lower: [stencil[1], stencil[0]],
      diagonal: stencil[2],
      upper: stencil.slice(3),
    });
    expectError(() => matrix.solve(uniform(512)), 'ERR_SINGULAR', /exponentially/);
  });
});

describe('quasi-pentadiagonal matrices (Belhaj, Hcini, Moakher and Zhang 2021)', () => {
  const mirrored = (first, second) => [first, second, second.toReversed(), first.toReversed()];
  it.each([
    [66, 26, 1, ...mirrored([54, 60, 6], [101 / 4, 135 / 2, 105 / 4, 1])],
    [66, 26, 1, ...mirrored([121, -2, 1], [28, 65, 26, 1])],
    [-62, -10, -19, [-2.3, 4, 3.5], [10, 2, -4, 3], [-1, -1.7, 4.2, -5], [10, -2, -3.5]],
    [66, 10, 15, [8, 2, -1.5], [-0.7, -1, -2.3, 7], [2.5, 1.6, -4, 1], [4, 1, -3.2]],
    [2.5, -0.8, 0.8, [1.3, 0.4, -0.2], [3, 1, -4, -3], [2, -1.2, 1, 1], [1.3, 2.2, -1]],
    [246, 30, -56, [0.5, -2, 2.4], [2.6, -7.2, 2, 1], [-1, 2.6, 5, 1.6], [1, -2, 1]],
    [-5, 0, 2, [1, 2, 1], [-5, 5, -26, -2], [0.6, -25, -6.5, 2.4], [2, 1, 0.6]],
    [6.5, 0, 1.3, [1.5, -3.2, -1.3], [-3.2, 5, -19, -7], [-1, -2, -1.5, 4.5], [1, 1, 0.7]],
  ])('(%f, %f, %f)', (diagonal, near, far, ...rows) => {
    const stencil = { size: 10_000, lower: [near, far], diagonal, upper: [near, far] };
    const entries = rows.flatMap((row, k) =>
      row.map((value, j) => (k < 2 ? [k, j, value] : [k - 4, j - row.length, value])),
    );
    const matrix = quasiPentadiagonal({ ...stencil, topRows: rows.slice(0, 2), bottomRows: rows.slice(2) });
    expectRecovers(matrix, referenceBand({ ...stencil, entries }), ones(10_000), { method: 'factored', error: 1e-13 });
  });

  it('replaces whole rows, and refuses rows that do not fit', () => {
    const stencil = { size: 4, lower: [2, 1], diagonal: 5, upper: [3, 4] };
    const { data } = quasiPentadiagonal({ ...stencil, topRows: [[7]], bottomRows: [[8, 9]] }).toDense();
    expect([...data]).toEqual([7, 0, 0, 0, 2, 5, 3, 4, 1, 2, 5, 3, 0, 0, 8, 9]);
    expectError(() => quasiPentadiagonal({ ...stencil, topRows: [[1, 2, 3, 4, 5]] }), 'ERR_SHAPE', /topRows\[0\]/);
    expectError(() => quasiPentadiagonal({ ...stencil, lower: [1] }), 'ERR_SHAPE', /lower/);
    const rows = [[1], [1], [1]];
    expectError(() => quasiPentadiagonal({ ...stencil, topRows: rows, bottomRows: rows }), 'ERR_SHAPE', /rows/);
  });
});

describe('CUPL matrices (Hcini and Zhang)', () => {
  const add = (a, b) => (a.re === undefined ? a + b : { re: a.re + b.re, im: a.im + b.im });
  const denseCupl = (column, row, size) =>
    Dense.fromEntries(size, size, (i, j) => {
      if (j > i) return at(row, j - i);
      return j === 0 ? at(column, i) : add(at(column, i - j), at(column, i - j + 1));
    });

  it.each([
    [7, -1, 5, 2, -1.5],
    [0.8, 0.7, 0.65, -0.4, -0.2],
    [5.5, 2.7, 2.6, 2.25, -5.25],
    [10, -2, 1, 0.54, 1],
    [6, -1, -1.5, 1, -2],
    [9, -1, 2, 1, 1],
  ])('(%f, %f, %f, %f, %f)', (a, b, c, d, e) => {
    for (const size of [100, 10_000]) {
      const entries = [a, d, e].map((value, i) => [i, 0, value]);
      const reference = referenceBand({ size, lower: [d + e, e], diagonal: a + d, upper: [b, c], entries });
      const matrix = bandedCuplToeplitz({ size, lower: [d, e], diagonal: a, upper: [b, c] });
      expectRecovers(matrix, reference, ones(size), { method: 'factored', error: 1e-13 });
    }
  });

  it.each([1, 2, 3, 8])('keeps the definition when the band is cut at n = %i', (size) => {
    const padded = (values) => [...values, ...new Array(size).fill(0)];
    const { data } = bandedCuplToeplitz({ size, lower: [2, 3, 4], diagonal: 9, upper: [1] }).toDense();
    expect(relativeError(data, denseCupl(padded([9, 2, 3, 4]), padded([9, 1]), size).data)).toBe(0);
  });

  it.each([false, true])('may be full (complex: %s)', async (complex) => {
    const [column, row] = [random.vector(30, complex), random.vector(30, complex)];
    for (const vector of [column, row]) {
      (vector.re ?? vector)[0] = 12;
      if (complex) vector.im[0] = 1;
    }
    await checkVerbs(cuplToeplitz({ column, row }), denseCupl(column, row, 30));
  });
});

describe('queue matrices (Qu, Wei, Zheng and Jiang 2025)', () => {
  const [a, c, d, u] = [0.09, 0.03, 0.01, 0.4];
  const rates = { serviceRate: a, arrivalRates: [c, d], admission: u };
  const definition = (size, b, corner) =>
    referenceBand({
      size,
      lower: [a],
      diagonal: -(a + b),
      upper: [c, d],
      entries: [
        [0, 0, -b],
        [-2, -2, -(a + c + u * d)],
        [-2, -1, c + u * d],
        [-1, -1, -a],
        ...(corner ? [[0, -1, -a]] : []),
      ],
    });

  it.each([64, 2 ** 14])('solve with and without losses at n = %i', (size) => {
    const lossy = { size, ...rates, lossRate: 0.02 };
    const settings = { method: 'factored', error: 1e-13 };
    expectRecovers(queueMatrix(lossy), definition(size, c + d + 0.02, false), ones(size), settings);
    expectRecovers(
      queueMatrix({ ...lossy, regular: true }),
      definition(size, c + d + 0.02, true),
      ones(size),
      settings,
    );
    const real = queueMatrix({ size, ...rates, regular: true });
    expectRecovers(real, definition(size, c + d, true), uniform(size), { method: 'auto', error: 1e-10 });
  });

  it.each([64, 2 ** 14])('give a singular generator for a real queue at n = %i', (size) => {
    const generator = queueMatrix({ size, ...rates });
    expect(Math.max(...generator.multiply(ones(size)).map(Math.abs))).toBeLessThan(1e-16);
    expectError(() => generator.solve(uniform(size)), 'ERR_SINGULAR');
  });

  it('refuses a negative rate', () => {
    expectError(() => queueMatrix({ size: 9, ...rates, serviceRate: -1 }), 'ERR_INVALID_ARGUMENT', /serviceRate/);
  });
});

describe('symmetric tridiagonal matrices (Vidal and Alonso 2012)', () => {
  it.each([
    [3, 1e-15],
    [2, 1e-8],
    [1.5, 1e-9],
    [1, 1e-10],
    [0, 1e-12],
  ])('(1, %f, 1)', (diagonal, error) => {
    const x = new Float64Array(30_000).fill(1, 0, 1);
    for (const method of ['auto', 'factored', 'sine-transform']) {
      expectStencilRecovers([1, diagonal, 1], x, { method, error });
    }
  });
});

describe('block tridiagonal matrices (Belhaj, Hcini and Zhang 2020)', () => {
  const rowsOf = (m, ...values) => Array.from({ length: m }, (_, i) => values.slice(i * m, (i + 1) * m));
  const mapped = (block, change) => block.map((row, i) => row.map((value, j) => change(value, i, j)));
  const transposed = (block) => mapped(block, (_, i, j) => block[j][i]);
  const I = rowsOf(3, 1, 0, 0, 0, 1, 0, 0, 0, 1);
  const E = rowsOf(3, 1.2, -0.3, 0.1, -0.3, 2.1, 0.2, 0.1, 0.2, 0.65);
  const F = rowsOf(3, 0.37, 0.13, 0.12, -0.3, 0.34, 0.12, 0.11, -0.17, 0.29);
  const H = rowsOf(3, 0.2, 0.2, 0.1, 0.2, 0.15, 0.15, 0.1, 0.15, 0.25);
  const [L, M] = [rowsOf(2, 2, 1, 3, 4), rowsOf(2, 6, 5, 5, 8.6)];
  const negated = mapped(F, (value) => -value);
  const raised = (block) => mapped(block, (value) => value + 0.004);

  // Symmetric, with rows that sum to 0.1.
  const K = mapped(I, (_, i, j) => 2 * (i + 1) + j + 1);
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  for (let i = 0; i < 3; i++) {
    const factor = (0.1 - sum(K[i].slice(0, i))) / sum(K[i].slice(i));
    for (let j = i; j < 3; j++) K[j][i] = K[i][j] *= factor;
  }

  const specOf = (count, diagonal, upper, first, last) => ({
    count,
    lower: transposed(upper),
    diagonal,
    upper,
    entries: [
      [0, 1, first],
      [-1, -2, last],
    ],
  });

  it.each([
    [1, E, F, transposed(F), F],
    [2, E, negated, raised(I), raised(negated)],
    [3, H, K, transposed(K), H],
    [4, I, F, F, rowsOf(3, 20, -8, 1, 1, 20, -8, -8, 1, 20)],
    [5, M, L, transposed(L), L],
  ])('example %i', (number, ...blocks) => {
    for (const count of [2 ** 8, 2 ** 12]) {
      const spec = specOf(count, ...blocks);
      const x = ones(count * spec.diagonal.length);
      for (const method of [number === 3 ? 'auto' : 'factored', 'band-lu']) {
        expectRecovers(blockTridiagonal(spec), referenceBlocks(spec), x, { method, error: 1e-11 });
      }
    }
  });

  it('solves by elimination where no constant factors exist', () => {
    const spec = specOf(1000, rowsOf(2, 6, 5, 5, 6.8), L, transposed(L), L);
    expectRecovers(blockTridiagonal(spec), referenceBlocks(spec), uniform(2000), { error: 1e-9 });
  });

  it.each([1, 2, 5])('has every verb with blocks of %i', async (m) => {
    for (const [count, complex, periodic] of [
      [1, false, false],
      [2, true, true],
      [13, true, false],
      [30, false, true],
    ]) {
      const entry = (shift) =>
        complex ? { re: random.normal() + shift, im: random.normal() } : random.normal() + shift;
      const block = (shift) => mapped(rowsOf(m, ...ones(m * m)), (_, i, j) => entry(i === j ? shift : 0));
      const spec = { count, lower: block(0), diagonal: block(6 + m), upper: block(0), periodic };
      spec.entries = [[-1, 0, block(3)]];
      for (const method of ['auto', 'factored']) {
        await checkVerbs(blockTridiagonal(spec), referenceBlocks(spec).toDense(), { method });
      }
    }
  });

  it('refuses blocks of different sizes', () => {
    const spec = { count: 4, lower: F, diagonal: E, upper: F };
    expectError(() => blockTridiagonal({ ...spec, upper: L }), 'ERR_SHAPE', /upper/);
    expectError(() => blockTridiagonal({ ...spec, diagonal: E.slice(1) }), 'ERR_SHAPE', /diagonal/);
    expectError(() => blockTridiagonal({ ...spec, entries: [[0, 0, L]] }), 'ERR_SHAPE', /entries\[0\]/);
    expectError(() => blockTridiagonal({ ...spec, entries: [[4, 0, E]] }), 'ERR_SHAPE', /entries\[0\]/);
  });
});
