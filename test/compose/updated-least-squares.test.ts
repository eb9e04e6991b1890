import * as lib from 'structsolve';
import { describe, expect, test } from 'vitest';
import { createRandom, relativeError, tabulate } from '../support/index.mjs';

const random = createRandom(20);
const toeplitzOf = (m, n) => {
  const [column, row] = [random.real(m), random.real(n)];
  row[0] = column[0];
  return lib.toeplitz({ column, row });
};
const nodes = (n, shift) => tabulate(n, (k) => k + shift + 0.2 * random.uniform());
const BLUR = [0, 0.2, 0, 0.2, 0.21, 0.19, 0, 0.2, 0];
const gridOf = (n, boundary) =>
  lib.toeplitzNd({ kernel: { shape: [3, 3], data: BLUR }, shape: [n / 20, 20], boundary });

const BASES = {
  band: (n) => lib.banded({ diagonal: random.real(n), lower: [random.real(n - 1)], upper: [random.real(n - 1)] }),
  'singular band': (n) =>
    lib.bandedToeplitz({
      size: n,
      lower: [-1],
      diagonal: 2,
      upper: [-1],
      entries: [
        [0, 0, 1],
        [-1, -1, 1],
      ],
    }),
  'adjoint of ARMA': (n) => lib.armaCovariance({ size: n, ar: [0.99], ma: [0.9] }).adjoint(),
  circulant: (n) => lib.circulant({ column: random.real(n) }),
  'tall Toeplitz': (n) => toeplitzOf(n + 40, n),
  'wide Toeplitz': (n) => toeplitzOf(n, n + 40),
  'tall Hankel': (n) => lib.hankel({ column: random.real(n + 40).fill(0, -1), lastRow: random.real(n).fill(0, 0, 1) }),
  grid: (n) => gridOf(n, 'periodic'),
  'grid with edges': (n) => gridOf(n, 'zero'),
  Cauchy: (n) => lib.cauchy({ t: nodes(n, 0), s: nodes(n, 0.5) }),
  nudft: (n) => lib.nudft({ angles: nodes(n + 40, 0).map((t) => (2 * Math.PI * t) / (n + 40)), modes: n }),
};

function updated(base, rank, complex) {
  const columns = (size) => Array.from({ length: rank }, () => (complex ? random.complex(size) : random.real(size)));
  return lib.plusLowRank(base, { u: columns(base.rows), v: columns(base.columns) });
}

describe.each([false, true])('least squares of a low-rank update, complex: %s', (complex) => {
  test.each(Object.keys(BASES))('%s, by the Woodbury formula as by dense QR', (name) => {
    const A = updated(BASES[name](160), 3, complex);
    const b = random.real(A.rows);
    for (const damping of [0.3, 1e-4, ...(A.rows === A.columns ? [] : [0])]) {
      const { x, method } = A.leastSquares(b, { damping, method: 'woodbury' });
      expect(method).toBe('woodbury');
      expect(relativeError(x, A.leastSquares(b, { damping, method: 'dense' }).x)).toBeLessThan(1e-7);
    }
  });
});

test.each(['band', 'singular band', 'adjoint of ARMA', 'circulant', 'grid'])('a large update of a %s', (name) => {
  const A = updated(BASES[name](8000), 2, false);
  const [wanted, damping] = [random.real(A.rows), 1e-3];
  // With r = λ²·w and x = A*·w, the gradient A*·r − λ²·x vanishes.
  const x = A.adjoint().multiply(wanted);
  const b = A.multiply(x).map((value, k) => value + damping ** 2 * wanted[k]);
  const solution = A.leastSquares(b, { damping, maxMemory: 2 ** 28 });
  expect(solution.method).toBe('woodbury');
  expect(relativeError(solution.x, x)).toBeLessThan(1e-6);
});

test('a rank-deficient sum is refused, or gives the minimiser of least norm', () => {
  const n = 200;
  const base = lib.toeplitz({ column: new Float64Array(n + 50).fill(1), row: new Float64Array(n).fill(1) });
  expect(() => updated(base, 2, false).leastSquares(random.real(n + 50), { method: 'woodbury' })).toThrow(
    lib.StructSolveError,
  );
  const full = toeplitzOf(n + 50, n);
  const unit = new Float64Array(n).fill(-1, 0, 1);
  const deficient = lib.plusLowRank(full, { u: [full.multiply(unit)], v: [unit.map(Math.abs)] });
  const b = random.real(n + 50);
  const { x } = deficient.leastSquares(b, { onSingular: 'return' });
  expect(Math.abs(x[0])).toBeLessThan(1e-9);
});
