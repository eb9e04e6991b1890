import * as lib from 'structsolve';
import { describe, expect, test } from 'vitest';
import {
  createRandom,
  Dense,
  expectError,
  mapParts,
  norm,
  relativeError,
  tabulate,
  toComplex,
} from '../support/index.mjs';

const { bandedToeplitz, inverse, inverseDiagonal, quasiseparable, toeplitz } = lib;

function withCorner(vector, value) {
  for (const part of vector.re ? [vector.re, vector.im] : [vector]) part[0] = value;
  return vector;
}

function realization(draw, n, order) {
  const transition = mapParts(draw(n * order * order), (value) => value / (2 * Math.sqrt(order)));
  return { order, output: draw(n * order), transition, input: draw(n * order) };
}

/** Each takes a source of vectors and a size that 3 divides. */
const STRUCTURES = {
  Toeplitz: (draw, n) => toeplitz({ column: withCorner(draw(n), 0), row: withCorner(draw(n), 0) }),
  Hankel: (draw, n) =>
    lib.hankel({ column: mapParts(draw(n), (v, k) => (k === n - 1 ? 1 : v)), lastRow: withCorner(draw(n), 1) }),
  circulant: (draw, n) => lib.circulant({ column: draw(n) }),
  'Toeplitz-like': (draw, n) => lib.toeplitzLike({ g: [draw(n), draw(n), draw(n)], h: [draw(n), draw(n), draw(n)] }),
  'block Toeplitz': (draw, n) => {
    const [column, row] = [0, 1].map(() =>
      Array.from({ length: n / 3 }, () => ({ rows: 3, columns: 3, data: draw(9) })),
    );
    return lib.blockToeplitz({ column, row: [column[0], ...row.slice(1)] });
  },
  band: (draw, size) => bandedToeplitz({ size, lower: draw(3), diagonal: 12, upper: draw(1), entries: [[4, 5, 30]] }),
  ring: (draw, size) => bandedToeplitz({ size, lower: draw(1), diagonal: 0, upper: draw(2), periodic: true }),
  'varying band': (draw, n) =>
    lib.banded({ diagonal: draw(n), lower: [draw(n - 1), draw(n - 2)], upper: [draw(n - 1), draw(n - 2)] }),
  triangle: (draw, size) => bandedToeplitz({ size, lower: draw(2), diagonal: 8, upper: [] }),
  quasiseparable: (draw, n) =>
    quasiseparable({ diagonal: draw(n), lower: realization(draw, n, 2), upper: realization(draw, n, 3) }),
  'definite quasiseparable': (draw, size) =>
    quasiseparable({ size, diagonal: [200], lower: realization(draw, size, 2) }),
  'indefinite quasiseparable': (draw, size) =>
    quasiseparable({ size, diagonal: [0], lower: realization(draw, size, 2) }),
};

const diagonalOf = ({ rows, data }) => {
  const { re, im } = toComplex(data);
  return { re: tabulate(rows, (i) => re[i * (rows + 1)]), im: tabulate(rows, (i) => im[i * (rows + 1)]) };
};

describe.each([false, true])('complex %s', (complex) => {
  const build = (make, n) => {
    const random = createRandom(n);
    return make((length) => random.vector(length, complex), n);
  };

  test.each(Object.entries(STRUCTURES))('inverseDiagonal of a %s matrix agrees with the dense inverse', (_, make) => {
    for (const n of [6, 75]) {
      const A = build(make, n);
      const expected = diagonalOf(new Dense(A.toDense()).inverse());
      expect(relativeError(toComplex(inverseDiagonal(A)), expected)).toBeLessThan(1e-10);
      expected.im = expected.im.map((value) => -value);
      expect(relativeError(toComplex(inverseDiagonal(A.adjoint())), expected)).toBeLessThan(1e-10);
    }
  });

  // Past 20,000 rows no solve for each row stands behind a formula.
  const large = Object.entries(STRUCTURES).filter(([name]) => !/block|like/.test(name));
  test.each(large)('inverseDiagonal of a large %s matrix agrees with a solve', (_, make) => {
    const [n, k] = [20_001, 12_345];
    const A = build(make, n);
    const { x } = A.solve(tabulate(n, (i) => +(i === k)));
    const [actual, expected] = [toComplex(inverseDiagonal(A)), toComplex(x)];
    const error = Math.hypot(actual.re[k] - expected.re[k], actual.im[k] - expected.im[k]);
    expect(error).toBeLessThan(1e-10 * norm(x));
  });

  test.each(Object.keys(STRUCTURES).filter((name) => name.includes('quasi')))(
    'the inverse of a %s matrix is one',
    async (name) => {
      const A = build(STRUCTURES[name], 60);
      const X = inverse(A);
      expect([X.kind, X.orders]).toEqual(['quasiseparable', A.orders]);
      expect(relativeError(X.toDense().data, new Dense(A.toDense()).inverse().data)).toBeLessThan(1e-11);
      expect((await lib.inverseAsync(A)).toDense()).toEqual(X.toDense());
    },
  );
});

test('large block and Toeplitz-like matrices take their formulas', () => {
  const [n, k] = [20_004, 777];
  const decaying = (rate) => tabulate(n, (i) => rate ** i);
  const blocks = (sign) =>
    Array.from({ length: n / 2 }, (_, i) =>
      i
        ? [
            [0.5 ** i, sign * 0.2 ** i],
            [0, 0.4 ** i],
          ]
        : [
            [2, 1],
            [0, 2],
          ],
    );
  for (const A of [
    lib.blockToeplitz({ column: blocks(1), row: blocks(-1) }),
    lib.toeplitzLike({ g: [decaying(0.5), decaying(0.1)], h: [decaying(0.2), decaying(-0.3)] }),
  ]) {
    expect(inverseDiagonal(A)[k]).toBeCloseTo(A.solve(tabulate(n, (i) => +(i === k))).x[k], 11);
  }
});

test('units do not matter', () => {
  const n = 90;
  const units = tabulate(n, (k) => 10 ** ((k * 7) % 25));
  const lower = { order: 1, output: units, transition: [0.5], input: units.map((unit) => unit / 2) };
  const expected = tabulate(n, (k) => (k % (n - 1) ? 5 / 3 : 4 / 3));
  const spec = { diagonal: units.map((unit) => unit * unit), lower };
  for (const A of [quasiseparable(spec), quasiseparable({ ...spec, upper: lower })]) {
    for (const diagonal of [inverseDiagonal(A), inverse(A).realization().diagonal]) {
      expect(
        relativeError(
          diagonal.map((value, k) => value * units[k] ** 2),
          expected,
        ),
      ).toBeLessThan(1e-13);
    }
  }
  for (const scale of [1e-290, 1e290]) {
    const diagonal = inverseDiagonal(toeplitz({ column: tabulate(n, (k) => scale * 0.5 ** k) }));
    expect(
      relativeError(
        diagonal.map((value) => value * scale),
        expected,
      ),
    ).toBeLessThan(1e-13);
  }
});

test('a second difference has its parabola', async () => {
  const n = 30_000;
  const diagonal = await lib.inverseDiagonalAsync(bandedToeplitz({ size: n, lower: [-1], diagonal: 2, upper: [-1] }));
  expect(
    relativeError(
      diagonal,
      tabulate(n, (k) => ((k + 1) * (n - k)) / (n + 1)),
    ),
  ).toBeLessThan(1e-7);
});

test('a matrix without a form takes a solve for each row', () => {
  const A = lib.cauchy({ t: tabulate(70, (k) => k), s: tabulate(70, (k) => k + 0.4) });
  expect(relativeError(inverseDiagonal(A), diagonalOf(new Dense(A.toDense()).inverse()).re)).toBeLessThan(1e-11);
});

test('bad input names its cause', () => {
  const ones = { order: 1, output: [1], transition: [1], input: [1] };
  expectError(() => inverseDiagonal(toeplitz({ column: new Float64Array(50).fill(1) })), 'ERR_SINGULAR');
  expectError(() => inverseDiagonal(lib.nudft({ angles: tabulate(97, (k) => k % 3), modes: 97 })), 'ERR_SINGULAR');
  expectError(() => inverse(quasiseparable({ size: 50, diagonal: [1], lower: ones })), 'ERR_SINGULAR');
  expectError(() => inverseDiagonal(toeplitz({ column: [1, 2], row: [1] })), 'ERR_SHAPE', /square/);
  expect(inverseDiagonal(toeplitz({ column: [] }))).toHaveLength(0);
});
