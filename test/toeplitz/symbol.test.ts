import { toeplitzFromSymbol } from 'structsolve';
import { expect, test } from 'vitest';
import { createRandom, Dense, denseToeplitz, distance, expectError, relativeError } from '../support/index.mjs';

const table = (length, entry) => new Float64Array(length).map((_, k) => entry(k));

function fractionalDifference(order, n) {
  // Γ(1 − 2d)/Γ(1 − d)² at d = 1/4.
  const column = new Float64Array(n).fill(Math.sqrt(Math.PI) / 1.2254167024651776 ** 2);
  for (let k = 1; k < n; k++) column[k] = (column[k - 1] * (k - 1 + order)) / (k - order);
  return column;
}

const EVEN = {
  polynomial: [(angle) => 2 - 2 * Math.cos(angle), (n) => table(n, (k) => [2, -1][k] ?? 0)],
  'a sharp peak': [(angle) => 0.001999 / (1e-6 + 3.996 * Math.sin(angle / 2) ** 2), (n) => table(n, (k) => 0.999 ** k)],
  'a kink at π': [(angle) => angle ** 2, (n) => table(n, (k) => (k ? (2 * (-1) ** k) / k ** 2 : Math.PI ** 2 / 3))],
  'a jump': [(angle) => (Math.abs(angle) < 1 ? 1 : 0), (n) => table(n, (k) => (k ? Math.sin(k) / k : 1) / Math.PI)],
  'a pole at 0': [(angle) => Math.abs(2 * Math.sin(angle / 2)) ** -0.5, (n) => fractionalDifference(0.25, n)],
};

test.each(Object.entries(EVEN))('the entries of a symbol with %s', (_, [symbol, columnOf]) => {
  for (const size of [0, 1, 2, 7, 256, 257, 3000]) {
    const { matrix } = toeplitzFromSymbol({ symbol, size });
    const unit = table(size, (k) => Number(k === 0));
    expect(matrix.field).toBe('real');
    expect(relativeError(matrix.multiply(unit), columnOf(size)), `n = ${size}`).toBeLessThan(1e-11);
  }
});

test('a jump is found wherever it lies in a panel', () => {
  const random = createRandom(1);
  for (let trial = 0; trial < 100; trial++) {
    const edge = 1 + 2 * random.uniform();
    const { matrix } = toeplitzFromSymbol({ symbol: (angle) => Number(Math.abs(angle) < edge), size: 1 });
    expect(Math.abs(matrix.toDense().data[0] - edge / Math.PI)).toBeLessThan(1e-12);
  }
});

test('exp(iθ) is the down-shift, which is singular although its symbol has no zero', () => {
  const { matrix, bounds } = toeplitzFromSymbol({
    symbol: (angle) => ({ re: Math.cos(angle), im: Math.sin(angle) }),
    size: 3,
  });
  expect(distance(matrix.toDense().data, [0, 0, 0, 1, 0, 0, 0, 1, 0])).toBeLessThan(1e-14);
  expect(bounds.norm).toBeCloseTo(1, 14);
});

test('a real symbol that is not even gives a complex Hermitian matrix', () => {
  const symbol = (angle) => 4 + angle;
  const { matrix } = toeplitzFromSymbol({ symbol, size: 20, complex: true });
  const expected = Dense.fromEntries(20, 20, (i, j) =>
    i === j ? { re: 4, im: 0 } : { re: 0, im: (-1) ** (i - j) / (i - j) },
  );
  expect(relativeError(matrix.toDense().data, expected.data)).toBeLessThan(1e-14);
  expect(distance(matrix.toDense().data, matrix.adjoint().toDense().data)).toBe(0);
  expectError(() => toeplitzFromSymbol({ symbol, size: 20 }), 'ERR_INVALID_ARGUMENT', /complex: true/);
});

test('the bounds hold the spectrum, and close in on it', () => {
  const size = 120;
  const { bounds } = toeplitzFromSymbol({ symbol: (angle) => 3 - 2 * Math.cos(angle), size });
  const [least, greatest] = [1, size].map((j) => 3 - 2 * Math.cos((j * Math.PI) / (size + 1)));
  for (const gap of [least - bounds.lower, bounds.upper - greatest, bounds.norm - greatest]) {
    expect(gap).toBeGreaterThan(0);
    expect(gap).toBeLessThan(10 / size ** 2);
  }
  const general = toeplitzFromSymbol({ symbol: (angle) => ({ re: 1, im: angle }), size });
  const entry = (k) => (k === 0 ? 1 : -((-1) ** k) / k);
  const dense = denseToeplitz({ column: table(size, entry), row: table(size, (k) => entry(-k)) });
  expect(relativeError(general.matrix.toDense().data, dense.data)).toBeLessThan(1e-14);
  expect(dense.norm2()).toBeLessThan(general.bounds.norm);
  expect(dense.norm2()).toBeGreaterThan(0.9 * general.bounds.norm);
});

// log det = n·c₀ + Σ k·cₖ² + o(1), where cₖ are the Fourier coefficients of log f.
test.each([100, 3000, 50_000])("logDet meets Szegő's strong limit at n = %i", (size) => {
  const symbol = (angle) => Math.exp(0.3 + 2 * 0.8 * Math.cos(angle) - 2 * 0.5 * Math.cos(3 * angle));
  const { sign, logAbs } = toeplitzFromSymbol({ symbol, size }).matrix.logDet();
  expect(sign).toBe(1);
  expect(Math.abs(logAbs - (0.3 * size + 0.8 ** 2 + 3 * 0.5 ** 2))).toBeLessThan(1e-13 * size);
});

test('bad input is named', () => {
  const build = (symbol, rest) => () => toeplitzFromSymbol({ symbol, size: 4, ...rest });
  const random = createRandom(1);
  expectError(build([1, 2]), 'ERR_INVALID_ARGUMENT', /^symbol must/);
  expectError(
    build(() => '1'),
    'ERR_INVALID_ARGUMENT',
    /^symbol\(-3\.14/,
  );
  expectError(build(Math.log), 'ERR_NOT_FINITE', /^symbol\(/);
  expectError(build(Math.cos, { size: 1.5 }), 'ERR_INVALID_ARGUMENT', /^size/);
  expectError(build(Math.cos, { size: 2 ** 29 }), 'ERR_TOO_LARGE');
  expectError(
    build(() => 1e308),
    'ERR_OVERFLOW',
  );
  expectError(
    build((angle) => 1 / Math.abs(angle)),
    'ERR_NOT_CONVERGED',
    /near θ/,
  );
  expectError(
    build(() => random.uniform()),
    'ERR_NOT_CONVERGED',
    /tolerance/,
  );
});
