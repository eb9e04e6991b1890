import { bandedToeplitz, circulant, cuplToeplitz, hankel, toeplitz, toeplitzLike } from 'structsolve';
import { describe, expect, test } from 'vitest';
import {
  createRandom,
  Dense,
  denseToeplitz,
  distance,
  expectError,
  leastSquaresError,
  mapParts,
  norm,
  relativeError,
  toComplex,
} from '../support/index.mjs';

const METHODS = ['auto', 'schur', 'extended-schur', 'lsqr', 'interpolation', 'gko', 'hss', 'dense'];
const table = (length, entry) => new Float64Array(length).map((_, k) => entry(k));

function randomSpec(rows, columns, random, complex) {
  const [column, row] = [random.vector(rows, complex), random.vector(columns, complex)];
  toComplex(row).re[0] = toComplex(column).re[0];
  toComplex(row).im[0] = toComplex(column).im[0];
  return { column, row };
}

function answers(call) {
  try {
    return Boolean(call());
  } catch {
    return false;
  }
}

function expectMinimiser(matrix, b, options = {}) {
  const dense = new Dense(matrix.toDense());
  const result = matrix.leastSquares(b, options);
  expect(result.backwardError).toBeLessThanOrEqual(1e-14);
  expect(leastSquaresError(dense, result.x, b, options.damping)).toBeLessThanOrEqual(2 * result.backwardError + 2e-15);
  expect(Math.abs(result.residualNorm - norm(dense.residual(result.x, b)))).toBeLessThanOrEqual(
    1e-14 * (dense.norm2() * norm(result.x) + norm(b)),
  );
  if (options.method && options.method !== 'auto') expect(result.method).toBe(options.method);
  return result;
}

describe.each(METHODS)('method %s', (method) => {
  test.each([
    [1, 1],
    [5, 1],
    [1, 6],
    [23, 9],
    [17, 17],
    [12, 41],
  ])('minimises at %i×%i', (rows, columns) => {
    const random = createRandom(rows + columns);
    for (const complex of [false, true]) {
      const matrix = toeplitz(randomSpec(rows, columns, random, complex));
      for (const damping of [0, 1e-9, 0.3, 1e3]) {
        const b = random.vector(rows, complex);
        const { x } = expectMinimiser(matrix, b, { method, damping });
        // The backward error does not see a null vector in x; the dense method's x has none.
        expect(relativeError(x, matrix.leastSquares(b, { method: 'dense', damping }).x)).toBeLessThan(1e-10);
      }
    }
  });

  test('serves Hankel matrices and circulants', () => {
    const random = createRandom(2);
    const h = random.real(44);
    for (const rows of [30, 14]) {
      const matrix = hankel({ column: h.subarray(0, rows), lastRow: h.subarray(rows - 1) });
      for (const damping of [0, 0.2]) expectMinimiser(matrix, random.real(rows), { method, damping });
    }
    expectMinimiser(circulant({ column: h, wrap: -2 }), random.complex(44), { method, damping: 0.5 });
  });

  test.each([
    [40, 20],
    [20, 40],
    [100, 100],
    [400, 900],
  ])('refuses a rank-deficient %i×%i matrix, with ways out that give the least norm', (rows, columns) => {
    const wave = (k) => Math.cos(0.3 * k);
    const matrix = toeplitz({ column: table(rows, wave), row: table(columns, wave) });
    const inRange = table(columns, (k) => Math.sin(0.3 * k + 1));
    const random = createRandom(1);
    for (const noise of [0, 1e-9]) {
      const b = mapParts(matrix.multiply(inRange), (value) => value + noise * random.normal());
      for (const preconditioner of method === 'lsqr' ? ['auto', 'none'] : [undefined]) {
        const solve = (options) => matrix.leastSquares(b, { method, preconditioner, ...options });
        // An iteration from zero stays in the range, and may finish before it meets the null space.
        if (method === 'lsqr' && answers(solve)) expect(relativeError(solve().x, inRange)).toBeLessThan(1e-8);
        else expect(solve).toThrow(/damping/);
        if (method === 'auto') expectError(solve, 'ERR_SINGULAR');
      }
      if (method !== 'auto') continue;
      expect(relativeError(matrix.leastSquares(b, { onSingular: 'return' }).x, inRange)).toBeLessThan(1e-8);
      expect(relativeError(matrix.leastSquares(b, { damping: 1e-4 }).x, inRange)).toBeLessThan(1e-8);
    }
  });
});

test('a wide system gives the solution of least norm', () => {
  const spec = randomSpec(60, 150, createRandom(3), true);
  const dense = denseToeplitz(spec);
  const x = dense.adjoint().multiply(createRandom(4).complex(60));
  for (const method of METHODS) {
    expect(relativeError(toeplitz(spec).leastSquares(dense.multiply(x), { method }).x, x)).toBeLessThan(1e-12);
  }
});

test.each([0.6, 0.85, 0.9, 0.915])('a Gaussian blur of base %f is certified at every size of residual', (base) => {
  const kernel = (k) => base ** (k * k);
  const random = createRandom(5);
  for (const [rows, columns] of [
    [110, 70],
    [70, 110],
  ]) {
    const matrix = toeplitz({ column: table(rows, kernel), row: table(columns, kernel) });
    const clean = matrix.multiply(random.real(columns));
    for (const noise of [0, 1e-13, 1e-9, 1e-4, 1]) {
      const b = mapParts(clean, (value) => value + noise * random.normal());
      for (const method of ['auto', 'extended-schur', 'gko']) expectMinimiser(matrix, b, { method });
    }
  }
});

test('the normal equations are not trusted at condition 1e9', () => {
  const kernel = (k) => 0.9 ** (k * k);
  const matrix = toeplitz({ column: table(450, kernel), row: table(300, kernel) });
  const x = createRandom(6).real(300);
  const result = matrix.leastSquares(matrix.multiply(x), { condition: true });
  expect(result.method).toBe('extended-schur');
  expect(relativeError(result.x, x)).toBeLessThan(Math.min(1e-5, result.forwardErrorBound));
  expect(Math.log10(result.rcond)).toBeCloseTo(-9.8, 0);
});

test('large problems take the structured methods', async () => {
  const random = createRandom(7);
  for (const [rows, columns, method] of [
    [30000, 100, 'schur'],
    [6000, 3000, 'lsqr'],
    [3000, 6000, 'lsqr'],
  ]) {
    const matrix = toeplitz(randomSpec(rows, columns, random, false));
    const x = matrix.adjoint().multiply(random.real(rows));
    const result = await matrix.leastSquaresAsync(matrix.multiply(x));
    expect(result.method).toBe(method);
    expect(relativeError(result.x, x)).toBeLessThan(1e-12);
  }
});

test.each([false, true])('a square random matrix under little damping is iterated (complex: %s)', (complex) => {
  const random = createRandom(18);
  const matrix = toeplitz(randomSpec(1000, 1000, random, complex));
  const damping = 0.01;
  // The minimiser is A*·y when b = A·A*·y + damping²·y.
  const y = random.real(1000);
  const x = matrix.adjoint().multiply(y);
  const b = matrix.multiply(x);
  for (const [k, value] of y.entries()) (b.re ?? b)[k] += damping ** 2 * value;
  const result = matrix.leastSquares(b, { damping });
  expect(result.method).toBe('lsqr');
  expect(result.iterations).toBeLessThan(50);
  expect(relativeError(result.x, x)).toBeLessThan(1e-10);
});

test('so is any square matrix whose inverse is fast', () => {
  const random = createRandom(19);
  const [n, damping] = [3600, 1e-3];
  const [column, row, y] = [0, 1, 2].map(() => random.real(n));
  const matrices = [
    toeplitzLike({ g: [column, random.real(n)], h: [row, random.real(n)] }),
    hankel({ column, lastRow: row.slice().fill(column[n - 1], 0, 1) }),
    cuplToeplitz({ column, row: row.slice().fill(column[0], 0, 1) }),
    circulant({ column, wrap: 3 }).adjoint(),
  ];
  for (const matrix of matrices) {
    const x = matrix.adjoint().multiply(y);
    const b = matrix.multiply(x).map((value, k) => value + damping ** 2 * y[k]);
    const result = matrix.leastSquares(b, { damping });
    expect(result.method, matrix.kind).toBe('lsqr');
    expect(relativeError(result.x, x)).toBeLessThan(1e-7);
  }
});

test.each([false, true])('very tall and very wide products agree with the dense ones (complex: %s)', (complex) => {
  const random = createRandom(11);
  for (const [rows, columns] of [
    [4096, 70],
    [70, 5937],
    [3, 70001],
    [70001, 1],
  ]) {
    const spec = randomSpec(rows, columns, random, complex);
    const [matrix, dense] = [toeplitz(spec), denseToeplitz(spec)];
    const x = dense.adjoint().multiply(random.vector(rows, complex));
    expect(relativeError(matrix.multiply(x), dense.multiply(x))).toBeLessThan(1e-13);
    expect(relativeError(matrix.leastSquares(dense.multiply(x)).x, x)).toBeLessThan(1e-11);
  }
});

test.each([false, true])('a tall fit to a tone keeps its digits at condition 1e10 (complex: %s)', (complex) => {
  const [rows, columns] = [20000, 100];
  const random = createRandom(12);
  const tone = (phase) => table(rows + columns - 1, (k) => Math.cos(0.3 * k + phase) + 1e-9 * random.normal());
  const signal = complex ? { re: tone(0), im: tone(1) } : tone(0);
  const part = (cut) => (complex ? { re: cut(signal.re), im: cut(signal.im) } : cut(signal));
  const matrix = toeplitz({
    column: part((values) => values.subarray(columns - 1)),
    row: part((values) => values.slice(0, columns).reverse()),
  });
  const x = random.vector(columns, complex);
  const result = matrix.leastSquares(matrix.multiply(x));
  expect(result.method).toBe('extended-schur');
  expect(relativeError(result.x, x)).toBeLessThan(1e-5);
  const b = random.vector(rows, complex);
  expect(relativeError(matrix.leastSquares(b).x, matrix.leastSquares(b, { method: 'dense' }).x)).toBeLessThan(1e-3);
});

test('interpolation divides and conquers, and throws where it fails', () => {
  const random = createRandom(13);
  for (const complex of [false, true]) {
    const matrix = toeplitz(randomSpec(700, 300, random, complex));
    const b = random.vector(700, complex);
    const { x } = matrix.leastSquares(b, { method: 'interpolation' });
    expect(relativeError(x, matrix.leastSquares(b, { method: 'dense' }).x)).toBeLessThan(1e-12);
  }
  const kernel = (k) => 0.9 ** (k * k);
  const blur = toeplitz({ column: table(700, kernel), row: table(300, kernel) });
  expect(() => blur.leastSquares(random.real(700), { method: 'interpolation' })).toThrow(/interpolation.*'auto'/);
});

test('the circulant preconditioner takes a blur in few steps', () => {
  const kernel = (k) => 0.7 ** ((k - 12) ** 2);
  const matrix = toeplitz({ column: table(3024, kernel), row: table(3000, (k) => kernel(-k)) });
  const b = createRandom(14).real(3024);
  const steps = (options) => matrix.leastSquares(b, { method: 'lsqr', damping: 0.02, ...options }).iterations;
  const plain = steps({ preconditioner: 'none' });
  for (const preconditioner of ['auto', 'chan']) expect(steps({ preconditioner })).toBeLessThan(plain / 10);
});

test.each([1, -1, { re: 0.6, im: 0.8 }])('a damped circulant of wrap %o is solved by transforms', (wrap) => {
  const random = createRandom(15);
  const kernel = table(53, (k) => 0.9 ** ((k - 20) ** 2));
  for (const matrix of [circulant({ column: kernel, wrap }), circulant({ column: kernel, wrap }).adjoint()]) {
    for (const damping of [1e-10, 0.1]) {
      expect(expectMinimiser(matrix, random.complex(53), { damping }).method).toBe('fft');
    }
  }
  expectError(
    () => circulant({ column: kernel, wrap: 2 }).leastSquares(kernel, { method: 'fft' }),
    'ERR_INVALID_ARGUMENT',
    /wrap/,
  );
});

test('the adjoint of a band takes the factors of the band', () => {
  const random = createRandom(16);
  const matrix = bandedToeplitz({ size: 60, lower: [{ re: 3, im: 1 }, 0.5], diagonal: 1, upper: [-0.2] }).adjoint();
  for (const damping of [1e-9, 1e-3, 10]) {
    expect(expectMinimiser(matrix, random.complex(60), { damping }).method).toBe('band-lu');
  }
});

test.each(['auto', 'gko', 'hss'])('a Toeplitz-like matrix is damped by %s', (method) => {
  const random = createRandom(17);
  for (const complex of [false, true]) {
    const [g, h] = [0, 1].map(() => [0, 1, 2].map(() => random.vector(50, complex)));
    for (const damping of [0, 1e-7, 0.5]) {
      expectMinimiser(toeplitzLike({ g, h }), random.vector(50, complex), { method, damping });
    }
  }
});

test('a square system takes the methods of solve, and refuses a singular matrix', () => {
  const matrix = toeplitz(randomSpec(200, 200, createRandom(8), false));
  const b = createRandom(9).real(200);
  expect(relativeError(matrix.leastSquares(b).x, matrix.solve(b).x)).toBeLessThan(1e-10);
  const laplacian = circulant({ column: table(200, (k) => (k === 0 ? 2 : k === 1 || k === 199 ? -1 : 0)) });
  expectError(() => laplacian.leastSquares(laplacian.multiply(b)), 'ERR_SINGULAR', /damping/);
});

test('many sides, async calls and extreme scales agree with the plain call', async () => {
  const random = createRandom(10);
  const spec = randomSpec(90, 50, random, false);
  const bs = [random.real(90), random.complex(90), new Float64Array(90)];
  const plain = bs.map((b) => toeplitz(spec).leastSquares(b, { damping: 0.1 }));
  expect(await toeplitz(spec).leastSquaresManyAsync(bs, { damping: 0.1 })).toEqual(plain);
  for (const scale of [2 ** -900, 2 ** 900]) {
    const scaled = (v) => mapParts(v, (value) => value * scale);
    const matrix = toeplitz({ column: scaled(spec.column), row: scaled(spec.row) });
    const { x, residualNorm } = matrix.leastSquares(scaled(bs[0]), { damping: 0.1 * scale });
    expect(distance(x, plain[0].x)).toBeLessThan(1e-13);
    expect(residualNorm / scale).toBeCloseTo(plain[0].residualNorm, 10);
  }
});

test('degenerate problems and bad input', () => {
  expect(toeplitz({ column: [0, 0], row: [0] }).leastSquares([3, 4])).toMatchObject({
    x: Float64Array.of(0),
    residualNorm: 5,
  });
  expect(toeplitz({ column: [1, 0], row: [1] }).leastSquares([0, 2]).x).toEqual(Float64Array.of(0));
  const tall = toeplitz({ column: [1, 2, 3], row: [1, 0] });
  expectError(() => tall.solve([1, 2, 3]), 'ERR_SHAPE', /leastSquares/);
  expectError(() => tall.leastSquares([1, 2, 3], { damping: -1 }), 'ERR_INVALID_ARGUMENT', /damping/);
  expectError(() => tall.leastSquares([1, 2, 3], { method: 'levinson' }), 'ERR_INVALID_ARGUMENT', /lsqr/);
  expectError(() => tall.leastSquares(Float64Array.of(1, Number.NaN, 3)), 'ERR_NOT_FINITE', /b\[1\]/);
});
