import { generalizedSchur, orthogonalRecurrence } from 'structsolve';
import { describe, expect, test } from 'vitest';
import {
  checkFactor,
  denseDiagonal,
  denseInertia,
  denseOuter,
  expectProduct,
  plainProduct,
  SHAPES,
  solveShiftEquation,
} from '../support/factors.mjs';
import { createRandom, Dense, denseSum, expectError, relativeError, tabulate } from '../support/index.mjs';

const random = createRandom(14);
const FIELDS = [false, true];

describe('generalizedSchur', () => {
  function denseOf({ g, signature, shifts, nodes }) {
    const displacement = denseOuter(g, g, signature);
    const n = displacement.rows;
    if (!nodes) {
      let start = 0;
      const sources = (shifts ?? [{ size: n }]).flatMap(({ size, step = 1 }) => {
        start += size;
        return Array.from({ length: size }, (_, i) => (i < step ? -1 : start - size + i - step));
      });
      return solveShiftEquation(displacement, (i) => sources[i]);
    }
    const products = denseOuter([nodes], [nodes]);
    return Dense.fromEntries(n, n, (i, j) => {
      const [re, im, p, q] = [displacement.re, displacement.im, products.re, products.im].map(
        (part) => part[i * n + j],
      );
      const size = (1 - p) ** 2 + q * q;
      return displacement.isComplex
        ? { re: (re * (1 - p) - im * q) / size, im: (im * (1 - p) + re * q) / size }
        : re / (1 - p);
    });
  }

  const n = 14;
  const OPERATORS = {
    shift: () => ({}),
    'sum of shifts': () => ({ shifts: [{ size: 3 }, { size: 0 }, { size: 6, step: 2 }, { size: 5, step: 3 }] }),
    nodes: (complex) => ({
      nodes: complex
        ? { re: tabulate(n, (k) => 0.9 * Math.cos(k)), im: tabulate(n, (k) => 0.9 * Math.sin(k)) }
        : tabulate(n, (k) => Math.tanh(0.6 * (k - 6))),
    }),
  };

  test.each(Object.keys(OPERATORS).flatMap((name) => FIELDS.map((complex) => [name, complex])))(
    '%s, complex %s',
    (name, complex) => {
      const signature = [-1, 1, 1, -1, 1, -1];
      const generator = { g: signature.map(() => random.vector(n, complex)), signature, ...OPERATORS[name](complex) };
      const dense = denseOf(generator);
      for (const steps of [0, 4, n]) {
        const { L, signs, inertia, complement } = generalizedSchur(generator, { steps });
        const l = checkFactor(L, SHAPES.lower);
        const rest = steps < n ? denseOf(complement) : undefined;
        const padded = Dense.fromEntries(n, n, (i, j) =>
          i < steps || j < steps ? 0 : rest.entry(i - steps, j - steps),
        );
        const sum = denseSum(plainProduct(l, denseDiagonal(signs), l.adjoint()), padded);
        expect(relativeError(sum.data, dense.data)).toBeLessThan(1e-11);
        expect(inertia).toEqual(denseInertia(Dense.fromEntries(steps, steps, (i, j) => dense.entry(i, j))));
        expect(generalizedSchur(complement).signs).toEqual(generalizedSchur(generator).signs.slice(steps));
      }
    },
  );

  // Both are from Chandrasekaran and Sayed (1999). Plain rotations call the first indefinite at its eighth step.
  const PICK_MATRICES = [
    {
      g: [
        [
          0.2925616839397, 0.28263551029525, 0.0963362641394, 0.06797943459994, 0.55275012712414, 0.42631253478657,
          0.50468895704517, 0.23936358366577, 0.14608901804405,
        ],
        [
          0, -0.10728616660709, 0.01541380240248, -0.02572176567354, 0.22069874528633, 0.06821000412583,
          0.20125628531328, -0.09527653751206, 0.02337424345679,
        ],
      ],
      nodes: [
        0.4, 0.9778107841163, -0.00000000433051, 0.97646762001746, -0.99577002371173, 0.00000001005313,
        -0.99285659894698, 0.99789820799463, -0.000000011,
      ],
    },
    {
      g: [
        [0.26782811166721, 0.65586390188981, 0.65268528182561, 0.26853783287812],
        [0.26782805810159, -0.6558631148532, 0.65268365011256, -0.2685314953859],
      ],
      nodes: [0.9999999, -0.9999989, 0.9999976, -0.9999765],
    },
  ];

  test('a nearly singular Pick matrix stays definite', () => {
    const generator = { ...PICK_MATRICES[0], signature: [1, -1] };
    const l = new Dense(generalizedSchur(generator, { definite: true }).L.toDense());
    expectProduct([l, l.adjoint()], denseOf(generator), 1e-11);
  });

  test('a generator that grows in every order of its rows fails the probe', () => {
    const generator = { ...PICK_MATRICES[1], signature: [1, -1] };
    expectError(() => generalizedSchur(generator), 'ERR_BREAKDOWN', /probe.*generator/);
    const l = new Dense(generalizedSchur(generator, { definite: true, tolerance: 1e-3 }).L.toDense());
    expectProduct([l, l.adjoint()], denseOf(generator), 1e-3);
  });

  /** A regular Pick matrix whose leading `order`×`order` block is zero but for `offset`. */
  function pickWithZeroCorner(n, order, complex, offset = 0) {
    const vector = (re, im) => (complex ? { re: tabulate(n, re), im: tabulate(n, im) } : tabulate(n, re));
    const nodes = complex
      ? vector(
          (i) => 0.97 * Math.cos(2.4 * i),
          (i) => 0.97 * Math.sin(2.4 * i),
        )
      : vector((i) => Math.tanh(0.6 * (((5 * i) % n) - (n - 1) / 2)));
    const columns = [0, 1, 2, 3].map(() => [random.real(n), random.real(n)]);
    const part = (c, k) => (i) => (c > 1 && i < order ? (1 + offset) * columns[c - 2][k][i] : columns[c][k][i]);
    return { g: columns.map((_, c) => vector(part(c, 0), part(c, 1))), signature: [1, 1, -1, -1], nodes };
  }

  describe.each(FIELDS)('look-ahead on a Pick matrix, complex: %s', (complex) => {
    const n = complex ? 48 : 12;

    test.each([
      [1, 0],
      [1, 1e-12],
      [2, 0],
      [5, 0],
    ])('steps over a corner of order %d and size %d', (order, offset) => {
      const generator = pickWithZeroCorner(n, order, complex, offset);
      const { L, signs, inertia, blockSizes } = generalizedSchur(generator);
      const l = new Dense(L.toDense());
      expectProduct([l, denseDiagonal(signs), l.adjoint()], denseOf(generator), 1e-11);
      expect(inertia).toEqual(denseInertia(denseOf(generator)));
      expect(blockSizes[0]).toBeGreaterThanOrEqual(2 * order);
      expect(blockSizes.reduce((sum, size) => sum + size)).toBe(n);
      const x = complex ? random.complex(n) : random.real(n);
      expect(relativeError(L.multiply(x), l.multiply(x))).toBeLessThan(1e-13);
      expect(relativeError(L.multiplyInverse(L.multiply(x)), x)).toBeLessThan(1e-10);
    });

    test('stops after some steps, but not at a singular minor', () => {
      const generator = pickWithZeroCorner(n, 1, complex);
      const first = generalizedSchur(generator, { steps: 5 });
      const { positive } = generalizedSchur(first.complement).inertia;
      expect(first.inertia.positive + positive).toBe(denseInertia(denseOf(generator)).positive);
      expectError(() => generalizedSchur(generator, { steps: 1 }), 'ERR_BREAKDOWN', /order 1/);
      expectError(
        () => generalizedSchur(generator, { definite: true, tolerance: 1e-300 }),
        'ERR_NOT_POSITIVE_DEFINITE',
      );
    });
  });

  test('a singular Pick matrix gets no signs', () => {
    const nodes = [0, 0.5, -0.3];
    const generator = { g: [[1, 1, 1], nodes], signature: [1, -1], nodes };
    expectError(() => generalizedSchur({ ...generator, g: [nodes, [0, 0.25, 0.09]] }), 'ERR_BREAKDOWN', /singular/);
    expect(generalizedSchur(generator, { steps: 1 }).blockSizes).toEqual([1]);
  });

  test('rows of zeros, as a banded matrix has', () => {
    const generator = {
      g: [
        [2, 1, 0, 0, 0],
        [0, 1, 0, 0, 0],
      ],
      signature: [1, -1],
    };
    const l = new Dense(generalizedSchur(generator).L.toDense());
    expectProduct([l, l.adjoint()], denseOf(generator));
  });

  test('bad input', () => {
    const generator = {
      g: [
        [1, 2],
        [0, 2],
      ],
      signature: [1, -1],
    };
    expectError(() => generalizedSchur(generator, { definite: true }), 'ERR_NOT_POSITIVE_DEFINITE', /order 2/);
    expectError(
      () =>
        generalizedSchur({
          ...generator,
          g: [
            [1, 2],
            [1, 0],
          ],
        }),
      'ERR_BREAKDOWN',
      /order 1/,
    );
    expectError(() => generalizedSchur({ ...generator, nodes: [0, -1] }), 'ERR_INVALID_ARGUMENT', /nodes\[1\]/);
    expectError(() => generalizedSchur({ ...generator, shifts: [{ size: 3 }] }), 'ERR_SHAPE', /add up to 3/);
    expectError(() => generalizedSchur(generator, { steps: 3 }), 'ERR_INVALID_ARGUMENT', /steps/);
    expectError(() => generalizedSchur(generator, { steps: 1 }).L.multiplyInverse([1, 2]), 'ERR_SHAPE', /square/);
  });
});

describe('orthogonalRecurrence', () => {
  const legendre = (n) => tabulate(2 * n, (k) => (k % 2 === 0 ? 2 / (k + 1) : 0));

  test('Legendre and Laguerre polynomials', () => {
    const { alpha, beta, error } = orthogonalRecurrence(legendre(10));
    expect(alpha).toEqual(new Float64Array(10));
    expect(
      relativeError(
        beta,
        tabulate(10, (k) => (k === 0 ? 2 : 1 / (4 - k ** -2))),
      ),
    ).toBeLessThan(error);
    const factorial = (k) => (k === 0 ? 1 : k * factorial(k - 1));
    const laguerre = orthogonalRecurrence(tabulate(12, factorial));
    expect(relativeError(laguerre.alpha, [1, 3, 5, 7, 9, 11])).toBeLessThan(1e-12);
    expect(relativeError(laguerre.beta, [1, 1, 4, 9, 16, 25])).toBeLessThan(1e-12);
  });

  test('complex moments', () => {
    const { alpha, beta } = orthogonalRecurrence({ re: [2, 1, 0, 1], im: [0, 1, 0, -1] });
    expect(relativeError(alpha, { re: [0.5, 0.5], im: [0.5, 0.5] })).toBeLessThan(1e-15);
    expect(relativeError(beta, { re: [2, 0], im: [0, -0.5] })).toBeLessThan(1e-15);
  });

  test('refuses what the moments do not determine', () => {
    expectError(() => orthogonalRecurrence(legendre(30)), 'ERR_NOT_CONVERGED', /give the first \d+ moments/);
    expectError(() => orthogonalRecurrence([1, 1, 1, 1]), 'ERR_BREAKDOWN', /order 2/);
    expectError(() => orthogonalRecurrence([1, 0, 1]), 'ERR_SHAPE', /two entries/);
  });
});
