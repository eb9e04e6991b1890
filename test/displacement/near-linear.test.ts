import {
  armaCovariance,
  cauchy,
  cauchyLike,
  chebyshevVandermonde,
  concurrency,
  hankel,
  hankelLike,
  plusLowRank,
  toeplitz,
  toeplitzLike,
  toeplitzPlusHankel,
  vandermonde,
  vandermondeLike,
} from 'structsolve';
import { describe, expect, test } from 'vitest';

import { minus, over, randomColumns } from '../support/displacement.mjs';
import {
  at,
  CompensatedSum,
  createRandom,
  distance,
  expectError,
  mapParts,
  norm,
  relativeError,
  tabulate,
} from '../support/index.mjs';

const parts = (z) => (typeof z === 'number' ? { re: z, im: 0 } : z);
const conjugated = (z) => ({ re: parts(z).re, im: -parts(z).im });
const onCircle = (angles) => ({ re: angles.map(Math.cos), im: angles.map(Math.sin) });

/** Node k of n lies at curve(u), for interlaced u in (0, 1), in a scrambled order. */
const CURVES = {
  line: (u) => u,
  'clustered line': (u) => u.map((value) => 10 ** (-40 * value)),
  'slanted line': (u) => ({ re: u.map((value) => 3 + value), im: u.map((value) => 2 * value) }),
  circle: (u) => onCircle(u.map((value) => 2 * Math.PI * value)),
  'clustered circle': (u) => onCircle(u.map((value) => 2 * Math.PI * value ** 4)),
};

function interlaced(curve, m, n, random) {
  const along = (size, shift) => tabulate(size, (k) => (((k * 7919) % size) + shift + 0.2 * random.uniform()) / size);
  return { t: CURVES[curve](along(m, 0.1)), s: CURVES[curve](along(n, 0.6)) };
}

/** Holds some rows of both products against sums of the entries, relative to the sizes of their terms. */
function expectProducts(A, entry, random, tolerance) {
  const sides = [
    [A, entry],
    [A.adjoint(), (i, j) => conjugated(entry(j, i))],
  ];
  for (const [matrix, entryOf] of sides) {
    const x = random.real(matrix.columns);
    const y = matrix.multiply(x);
    for (const i of [0, matrix.rows - 1, ...tabulate(12, () => random.integer(matrix.rows))]) {
      const [re, im] = [new CompensatedSum(), new CompensatedSum()];
      let size = 0;
      for (const [j, value] of x.entries()) {
        const z = parts(entryOf(i, j));
        re.addProduct(z.re, value);
        im.addProduct(z.im, value);
        size += Math.hypot(z.re, z.im) * Math.abs(value);
      }
      const found = parts(at(y, i));
      expect(Math.hypot(found.re - re.value, found.im - im.value) / size).toBeLessThan(tolerance);
    }
  }
}

describe('fast products', () => {
  test.each([...Object.keys(CURVES), 'area'])('Cauchy-like, nodes: %s', (curve) => {
    const random = createRandom(1);
    const [m, n] = [3001, 2500];
    const { t, s } =
      curve === 'area' ? { t: random.complex(m), s: random.complex(n) } : interlaced(curve, m, n, random);
    const [g, h] = [m, n].map((size) => [0, 1].map(() => tabulate(size, random.uniform)));
    const entry = (i, j) => over(g[0][i] * h[0][j] + g[1][i] * h[1][j], minus(at(t, i), at(s, j)));
    expectProducts(cauchyLike({ t, s, g, h }), entry, random, 2e-15);
  });

  test('Cauchy, with one node many times', () => {
    const random = createRandom(2);
    const [t, s] = [tabulate(3000, (k) => (k < 1000 ? 0.5 : k + 0.5)), tabulate(3000, (k) => k)];
    expectProducts(cauchy({ t, s }), (i, j) => 1 / (t[i] - s[j]), random, 2e-15);
  });

  test('Vandermonde and Chebyshev–Vandermonde agree with their recurrences on a few nodes', () => {
    const random = createRandom(3);
    const n = 5000;
    const line = tabulate(n, (k) => (k < 2 ? 2 * k - 1 : 2 * random.uniform() - 1));
    const circle = onCircle(line.map((value) => Math.PI * value));
    const head = (v) => (v.re ? { re: v.re.subarray(0, 100), im: v.im.subarray(0, 100) } : v.subarray(0, 100));
    for (const [build, nodes] of [
      [vandermonde, line],
      [vandermonde, circle],
      [chebyshevVandermonde, line],
    ]) {
      const [A, few] = [build({ nodes }), build({ nodes: head(nodes), columns: n })];
      const x = random.real(n);
      expect(relativeError(head(A.multiply(x)), few.multiply(x))).toBeLessThan(2e-13);
      const moments = A.adjoint().multiply(x.map((value, k) => (k < 100 ? value : 1e-300)));
      expect(relativeError(moments, few.adjoint().multiply(head(x)))).toBeLessThan(2e-13);
    }
  });
});

const plusHankel = (m, n, random, complex, weight = (_) => 1) => {
  const edge = (size, from = 0) =>
    mapParts(random.vector(size, complex), (value, k) => (k ? value * weight(k - from) : 4 * Number(!from)));
  const T = toeplitz({ column: edge(m), row: edge(n) });
  const [column, lastRow] = [edge(m, m - 1), edge(n)];
  for (const part of complex ? ['re', 'im'] : ['']) (lastRow[part] ?? lastRow)[0] = (column[part] ?? column)[m - 1];
  return toeplitzPlusHankel(T, hankel({ column, lastRow }));
};

const nearChebyshev = (m, random) => tabulate(m, (k) => Math.cos((Math.PI * (k + 0.3 + 0.4 * random.uniform())) / m));
const nearRoots = (m, random) => onCircle(tabulate(m, (k) => (2 * Math.PI * (k + 0.4 * random.uniform())) / m));

const CLASSES = {
  ...Object.fromEntries(
    Object.keys(CURVES).map((curve) => [
      `Cauchy on a ${curve}`,
      (m, n, random) => cauchy(interlaced(curve, m, n, random)),
    ]),
  ),
  'complex Cauchy-like': (m, n, random) =>
    cauchyLike({
      ...interlaced('line', m, n, random),
      g: [random.complex(m), random.complex(m)],
      h: [random.complex(n), random.complex(n)],
    }),
  Vandermonde: (m, n, random) => vandermonde({ nodes: nearRoots(m, random), columns: n }),
  'Chebyshev–Vandermonde': (m, n, random) => chebyshevVandermonde({ nodes: nearChebyshev(m, random), columns: n }),
  'Vandermonde-like': (m, n, random) =>
    vandermondeLike({ nodes: nearRoots(m, random), g: [random.real(m)], h: [random.real(n)] }),
  'Toeplitz plus Hankel': (m, n, random) => plusHankel(m, n, random, false),
};

describe("'hss' on nodes", () => {
  test.each(Object.entries(CLASSES))('%s agrees with dense LU', (name, build) => {
    const random = createRandom(4);
    const n = name.startsWith('Toeplitz') ? 1501 : 803;
    const A = build(n, n, random);
    const b = A.multiply(random.real(n));
    const [own, dense] = ['hss', 'dense'].map((method) => A.factor({ method }));
    const solution = own.solve(b);
    // Over many decades it steps until the small entries of x settle.
    const steps = name.includes('clustered line') ? 4 : 1;
    expect(solution.refinements).toBeLessThanOrEqual(steps);
    expect(relativeError(solution.x, dense.solve(b).x)).toBeLessThan(1e-8);
    expect(A.adjoint().solve(b, { method: 'hss' }).refinements).toBeLessThanOrEqual(steps);
    expect(own.logDet().logAbs).toBeCloseTo(dense.logDet().logAbs, 6);
    expect(parts(over(own.logDet().sign, dense.logDet().sign)).re).toBeCloseTo(1, 8);
  });

  test.each(Object.entries(CLASSES).filter(([name]) => !name.includes('clustered')))(
    '%s agrees with dense QR',
    (_, build) => {
      const random = createRandom(5);
      for (const [m, n, damping] of [
        [907, 400, 0],
        [400, 907, 0],
        [601, 500, 0.5],
        [500, 601, 0.5],
      ]) {
        const [A, b] = [build(m, n, random), random.real(m)];
        const [own, dense] = ['hss', 'dense'].map((method) => A.leastSquares(b, { method, damping }));
        expect(relativeError(own.x, dense.x)).toBeLessThan(1e-8);
      }
    },
  );

  test.each([
    'Cauchy on a line',
    'Cauchy on a clustered line',
    'Cauchy on a circle',
    'Chebyshev–Vandermonde',
    'Toeplitz plus Hankel',
  ])("'auto' takes it for a large %s", (name) => {
    const random = createRandom(6);
    const A = CLASSES[name](10007, 10007, random);
    const x = random.real(10007);
    const solution = A.solve(A.multiply(x));
    expect(solution.method).toBe('hss');
    if (!name.includes('clustered')) expect(relativeError(solution.x, x)).toBeLessThan(1e-8);
  });

  test('the bits do not depend on the threads', () => {
    const before = concurrency();
    const results = [1, 3].map((threads) => {
      concurrency(threads);
      const random = createRandom(7);
      return cauchy(interlaced('line', 6000, 6000, random)).solve(random.real(6000)).x;
    });
    concurrency(before);
    expect(distance(results[0], results[1])).toBe(0);
  });

  test('nodes that fill an area pass to the quadratic methods', () => {
    const random = createRandom(8);
    const n = 70 * 70;
    const grid = (shift) => ({ re: tabulate(n, (k) => (k % 70) + shift), im: tabulate(n, (k) => Math.floor(k / 70)) });
    const A = cauchyLike({ t: grid(0), s: grid(0.01), g: [tabulate(n, () => 1)], h: [tabulate(n, () => 1)] });
    const x = random.real(n);
    expect(relativeError(A.solve(A.multiply(x)).x, x)).toBeLessThan(1e-12);
  });

  test('a singular matrix is said to be so', () => {
    const random = createRandom(9);
    const ones = tabulate(6007, () => 1);
    const A = cauchyLike({ t: ones.map((_, k) => k + 1), s: ones.map((_, k) => -k), g: [ones], h: [ones] });
    expectError(() => A.solve(random.real(6007)), 'ERR_SINGULAR');
  });
});

describe('iterations', () => {
  const decay = (k) => (1 + Math.abs(k)) ** -2;
  const decaying = (n, random, complex) =>
    mapParts(random.vector(n, complex), (value, k) => (k ? value * decay(k) : 2));
  const unit = (n) => tabulate(n, (k) => Number(k === 0));
  const builders = {
    'Toeplitz plus Hankel': (n, random, complex) => plusHankel(n, n, random, complex, decay),
    'Toeplitz-like': (n, random, complex) => {
      const [g, h, k] = [0, 1, 2].map(() => decaying(n, random, complex));
      return toeplitzLike({ g: [g, unit(n)], h: [h, k] });
    },
  };

  test.each(
    Object.keys(builders).flatMap((name) => [
      [name, false],
      [name, true],
    ]),
  )('%s, complex: %s', (name, complex) => {
    const random = createRandom(10);
    const A = builders[name](3001, random, complex);
    const x = random.vector(3001, complex);
    for (const matrix of [A, A.adjoint()]) {
      const solution = matrix.solve(matrix.multiply(x));
      expect(solution.method).toBe('gmres');
      expect(solution.refinements).toBeLessThan(14);
      expect(relativeError(solution.x, x)).toBeLessThan(1e-12);
    }
  });
});

describe('damped least squares', () => {
  const n = 2500;
  const ridges = {
    ARMA: ['band-lu', () => armaCovariance({ size: n, ar: [0.6, 0.3], ma: [0.4] })],
    'Hankel-like': ['hss', (random) => hankelLike(randomColumns(n, 2, random))],
    'a low-rank update': [
      'woodbury',
      (random) => {
        const column = random.real(n);
        return plusLowRank(toeplitz({ column }), { u: [random.real(n)], v: [random.real(n)] });
      },
    ],
  };

  test.each(Object.entries(ridges))('%s has a direct rung below dense', (_, [method, build]) => {
    const random = createRandom(11);
    const [A, b] = [build(random), random.real(n)];
    const { x, method: taken } = A.leastSquares(b, { damping: 1e-3, maxIterations: 1 });
    expect(taken).toBe(method);
    const gradient = A.adjoint().multiply(A.multiply(x).map((value, k) => b[k] - value));
    expect(
      distance(
        gradient,
        x.map((value) => 1e-6 * value),
      ) / norm(A.adjoint().multiply(b)),
    ).toBeLessThan(1e-9);
  });
});
