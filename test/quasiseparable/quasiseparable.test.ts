import { armaCovariance, cholesky, quasiseparable, quasiseparableFromDense, toeplitz } from 'structsolve';
import { describe, expect, test } from 'vitest';
import {
  checkVerbs,
  createRandom,
  Dense,
  expectCertified,
  expectError,
  mapParts,
  relativeError,
  toComplex,
} from '../support/index.mjs';

function randomRealization(random, order, steps, complex) {
  const scaled = (length, factor) => mapParts(random.vector(length, complex), (value) => value * factor);
  return {
    order,
    output: scaled(steps * order, 1),
    transition: scaled(steps * order ** 2, 0.45 / Math.sqrt(order)),
    input: scaled(steps * order, 1),
  };
}

/** The strictly lower entries from their definition, column by column. */
function triangleOf({ order, output, transition, input }, size) {
  const step = (vector, k, rows, columns) => {
    const start = (k * rows * columns) % toComplex(vector).re.length;
    const { re, im } = toComplex(vector);
    return new Dense({
      rows,
      columns,
      data: { re: re.slice(start, start + rows * columns), im: im.slice(start, start + rows * columns) },
    });
  };
  return Array.from({ length: size }, (_, j) => {
    const column = Array(size).fill({ re: 0, im: 0 });
    if (order === 0) return column;
    let state = step(input, j, order, 1).data;
    for (let i = j + 1; i < size; i++) {
      const { re, im } = step(output, i, 1, order).multiply(state);
      column[i] = { re: re[0], im: im[0] };
      state = step(transition, i, order, order).multiply(state);
    }
    return column;
  });
}

function denseOf({ size, diagonal, lower, upper = lower }, complex) {
  const [below, above, d] = [triangleOf(lower, size), triangleOf(upper, size), toComplex(diagonal)];
  return Dense.fromEntries(size, size, (i, j) => {
    const onDiagonal = { re: d.re[i % d.re.length], im: d.im[i % d.re.length] };
    const entry = i === j ? onDiagonal : i > j ? below[j][i] : { re: above[i][j].re, im: -above[i][j].im };
    return complex ? entry : entry.re;
  });
}

/** From the impulse response, summed until it has died out. */
function autocovariances({ ar = [], ma = [], variance = 1 }, size) {
  const response = [1];
  for (let t = 1; t < 9000; t++)
    response.push(ar.reduce((sum, a, k) => sum + a * (response[t - 1 - k] ?? 0), ma[t - 1] ?? 0));
  return Array.from(
    { length: size },
    (_, lag) => variance * response.reduce((sum, value, t) => sum + value * (response[t + lag] ?? 0), 0),
  );
}

describe.each([false, true])('complex: %s', (complex) => {
  test.each([
    [1, 1, 1, true],
    [2, 2, 2, true],
    [23, 1, 1, true],
    [23, 3, 3, false],
    [30, 4, 2, true],
    [17, 6, 9, true],
    [40, 5, 5, false],
    [9, 2, 0, true],
    [9, 0, 0, true],
  ])('every verb at size %i with orders %i and %i, varying: %s', async (size, below, above, varies) => {
    const random = createRandom(size + below);
    const [lower, upper] = [below, above].map((order) => randomRealization(random, order, varies ? size : 1, complex));
    const spec = { size, diagonal: random.vector(varies ? size : 1, complex), lower, upper };
    for (const method of ['auto', 'lu', 'band-lu'])
      await checkVerbs(quasiseparable(spec), denseOf(spec, complex), { method });
  });

  test.each([1, 2, 3, 7])('Cholesky of order %i', async (order) => {
    const random = createRandom(order);
    for (const steps of [1, 60]) {
      const spec = { size: 60, diagonal: [25 * order], lower: randomRealization(random, order, steps, complex) };
      const [A, dense] = [quasiseparable(spec), denseOf(spec, complex)];
      await checkVerbs(A, dense, { method: 'cholesky' });
      const [L, x] = [cholesky(A), random.vector(60, complex)];
      expect(
        toComplex(L.toDense().data)
          .re.subarray(1, 60)
          .every((entry) => entry === 0),
      ).toBe(true);
      expect(relativeError(L.adjoint().multiplyInverse(L.multiplyInverse(dense.multiply(x))), x)).toBeLessThan(1e-14);
      expect(relativeError(L.multiply(L.adjoint().multiply(x)), dense.multiply(x))).toBeLessThan(1e-14);
    }
  });

  test('a zero diagonal and badly scaled states go to the pivoted method', async () => {
    const random = createRandom(5);
    const lower = randomRealization(random, 2, 40, complex);
    const weights = [1e9, 1e-9];
    lower.input = mapParts(lower.input, (value, k) => value * weights[k % 2]);
    lower.output = mapParts(lower.output, (value, k) => value / weights[k % 2]);
    lower.transition = mapParts(lower.transition, (value, k) => (value * weights[(k >> 1) % 2]) / weights[k % 2]);
    const spec = { size: 40, diagonal: [0], lower };
    await checkVerbs(quasiseparable(spec), denseOf(spec, complex));
    expect(quasiseparable(spec).factor().method).toBe('band-lu');
    expectError(() => quasiseparable(spec).factor({ method: 'lu' }), 'ERR_BREAKDOWN', /order 1/);
    expectError(() => cholesky(quasiseparable(spec)), 'ERR_NOT_POSITIVE_DEFINITE', /order 1/);
  });

  test.each([1, 3, 9])('long constant realizations of order %i agree with the same given step by step', (order) => {
    const [random, size] = [createRandom(order), 4200 + order];
    const [lower, upper] = [order, 2].map((states) => randomRealization(random, states, 1, complex));
    const repeat = (vector) => {
      const tile = (part) => new Float64Array(size * part.length).map((_, k) => part[k % part.length]);
      return complex ? { re: tile(vector.re), im: tile(vector.im) } : tile(vector);
    };
    const stepwise = (l) => ({
      order: l.order,
      output: repeat(l.output),
      transition: repeat(l.transition),
      input: repeat(l.input),
    });
    const constant = quasiseparable({ size, diagonal: [30], lower, upper });
    const varying = quasiseparable({ size, diagonal: [30], lower: stepwise(lower), upper: stepwise(upper) });
    const x = random.vector(size, complex);
    for (const [A, B] of [
      [constant, varying],
      [constant.adjoint(), varying.adjoint()],
    ]) {
      expect(relativeError(A.multiply(x), B.multiply(x))).toBeLessThan(1e-15);
      const solution = A.solve(B.multiply(x));
      expect(solution).toMatchObject({ method: 'lu', refinements: 0 });
      expect(relativeError(solution.x, x)).toBeLessThan(1e-14);
    }
    expect(constant.logDet().logAbs).toBeCloseTo(varying.logDet().logAbs, 9);
  });

  test('a dense matrix gives back its orders', async () => {
    const random = createRandom(6);
    const [lower, upper] = [3, 2].map((order) => randomRealization(random, order, 35, complex));
    const dense = denseOf({ size: 35, diagonal: random.vector(35, complex), lower, upper }, complex);
    const A = quasiseparableFromDense(dense, { tolerance: 2e-14 });
    expect(A.orders).toEqual({ lower: 3, upper: 2 });
    await checkVerbs(A, dense);
    expect(quasiseparable(A.realization()).toDense()).toEqual(A.toDense());
  });
});

test('compression meets each tolerance, and keeps symmetry', () => {
  const dense = Dense.fromEntries(120, 120, (i, j) => 1e250 / (1 + Math.abs(i - j)));
  const orders = [1e-3, 1e-7, 1e-12].map((tolerance) => {
    const A = quasiseparableFromDense(dense, { tolerance });
    expect(relativeError(A.toDense().data, dense.data)).toBeLessThan(tolerance);
    expect(A.factor().method).toBe('cholesky');
    return A.orders.lower;
  });
  expect(orders[0]).toBeLessThan(orders[1]);
  expect(orders[2]).toBeLessThan(20);
  expectError(() => quasiseparableFromDense(dense, { maxOrder: 3 }), 'ERR_TOO_LARGE', /maxOrder = 3/);
});

test.each([
  {},
  { ar: [0.9] },
  { ma: [0.5, -0.3], variance: 3 },
  { ma: [-1] },
  { ar: [1.98, -0.9801] },
  { ar: [0.5, -0.3, 0.2], ma: [2.5] },
  { ar: [0.3], ma: [0.1, 0, 0, 0, 0, 0.8], variance: 1e-200 },
])('the covariance of the ARMA model %j', (model) => {
  const column = autocovariances(model, 70);
  const [A, dense] = [
    armaCovariance({ size: 70, ...model }),
    Dense.fromEntries(70, 70, (i, j) => column[Math.abs(i - j)]),
  ];
  expect(relativeError(A.toDense().data, dense.data)).toBeLessThan(1e-11);
  expect(A.logDet().logAbs).toBeCloseTo(dense.logDet().logAbs, 5);
  const b = A.multiply(createRandom(1).real(70));
  expectCertified(A.solve(b), new Dense(A.toDense()), b, { method: 'cholesky' });
});

test('a long series agrees with closed forms and with the Toeplitz solver', () => {
  const size = 300_000;
  const factors = armaCovariance({ size, ar: [0.8], variance: 2 }).factor();
  expect(factors.logDet().logAbs).toBeCloseTo(size * Math.log(2) - Math.log(1 - 0.64), 7);
  expect(factors.bytes).toBeLessThan(1e5);
  // A unit root of the moving average keeps the recursion from settling. The determinant is n + 1.
  expect(armaCovariance({ size: 5000, ma: [-1] }).logDet().logAbs).toBeCloseTo(Math.log(5001), 7);
  const [model, b] = [{ ar: [0.6, 0.2], ma: [0.7] }, createRandom(2).real(600)];
  const { x } = armaCovariance({ size: 600, ...model }).solve(b);
  expect(relativeError(x, toeplitz({ column: autocovariances(model, 600) }).solve(b).x)).toBeLessThan(1e-11);
});

test('bad input is named', () => {
  const lower = { order: 1, output: [1], transition: [2], input: [1] };
  expectError(() => quasiseparable({ size: 3, diagonal: [1, 2], lower }), 'ERR_SHAPE', /diagonal/);
  expectError(
    () => quasiseparable({ size: 3, diagonal: [1], lower: { ...lower, order: 2 } }),
    'ERR_SHAPE',
    /lower.output/,
  );
  const growing = quasiseparable({ size: 2000, diagonal: [1], lower });
  expectError(() => growing.multiply(new Float64Array(2000).fill(1)), 'ERR_OVERFLOW', /transitions/);
  const ones = quasiseparable({ size: 4, diagonal: [1], lower: { ...lower, transition: [1] } });
  expectError(() => ones.solve([1, 2, 3, 4]), 'ERR_SINGULAR');
  expect(ones.logDet()).toEqual({ sign: 0, logAbs: -Infinity });
  expectError(() => armaCovariance({ size: 5, ar: [0.5, 0.5] }), 'ERR_NOT_POSITIVE_DEFINITE', /not stationary/);
  expectError(() => quasiseparableFromDense([[1, 2]]), 'ERR_SHAPE', /square/);
  expect(armaCovariance({ size: 0, ar: [0.5] }).solve([]).x).toHaveLength(0);
  expect(quasiseparableFromDense([]).rows).toBe(0);
});
