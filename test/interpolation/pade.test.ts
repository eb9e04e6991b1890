// The scalar functions of structsolve/interpolation.
import { dividedDifferences, pade } from 'structsolve/interpolation';
import { describe, expect, test } from 'vitest';
import { abs, add, div, mul, polar, sub } from '../support/complex.mjs';
import { at, createRandom, distance, expectError, lengthOf, listOf, relativeError } from '../support/index.mjs';

const factorial = (k) => (k === 0 ? 1 : k * factorial(k - 1));
const horner = (coefficients, z) =>
  listOf(lengthOf(coefficients), (k) => at(coefficients, k)).reduceRight((sum, c) => add(mul(sum, z), c), 0);

function seriesOf(numerator, denominator, length) {
  const c = [];
  for (let k = 0; k < length; k++)
    c.push(denominator.reduce((sum, q, j) => (j > 0 && j <= k ? sum - q * c[k - j] : sum), numerator[k] ?? 0));
  return c;
}

describe('pade', () => {
  test.each([
    [0, 0],
    [4, 0],
    [0, 5],
    [1, 1],
    [3, 4],
    [6, 6],
    [8, 8],
  ])('exp at [%i/%i] has its closed form', (m, n) => {
    const side = (degree, sign) =>
      listOf(
        degree + 1,
        (k) =>
          (sign ** k * factorial(m + n - k) * factorial(degree)) /
          (factorial(m + n) * factorial(k) * factorial(degree - k)),
      );
    const { numerator, denominator } = pade(
      listOf(30, (k) => 1 / factorial(k)),
      { degrees: [m, n] },
    );
    expect(denominator[0]).toBe(1);
    expect(relativeError(numerator, side(m, 1))).toBeLessThan(1e-8);
    expect(relativeError(denominator, side(n, -1))).toBeLessThan(1e-8);
  });

  test.each([1, 1e-3, 37])('a rational function of z/%f is recovered from anywhere in its block', (radius) => {
    const [p, q] = [
      [2, -1, 0.5],
      [1, 0.4, -0.3, 0.6],
    ];
    const tilt = (coefficients, power) => Array.from(coefficients, (c, k) => c * radius ** (power * k));
    for (const degrees of [
      [2, 3],
      [3, 4],
      [2, 9],
      [9, 3],
      [12, 7],
      [20, 20],
      [5, 70],
      [70, 5],
    ]) {
      const { numerator, denominator } = pade(tilt(seriesOf(p, q, degrees[0] + degrees[1] + 1), -1), { degrees });
      expect(relativeError(tilt(numerator, 1), p), `${degrees}`).toBeLessThan(1e-11);
      expect(relativeError(tilt(denominator, 1), q), `${degrees}`).toBeLessThan(1e-11);
    }
  });

  test.each([
    [[1, 0, 1], [1, 1], [1], [1]],
    [
      [1, 0, -1 / 2, 0, 1 / 24, 0, -1 / 720],
      [3, 3],
      [1, 0, -5 / 12],
      [1, 0, 1 / 12],
    ],
    [
      [0, 1, 0, -1 / 6, 0],
      [2, 2],
      [0, 1],
      [1, 0, 1 / 6],
    ],
    [[0, 0, 1], [1, 1], [0], [1]],
    [[0, 0, 0], [1, 1], [0], [1]],
    [[1, 2, 1e-17, -1e-17, 1e-17], [2, 2], [1, 2], [1]],
    [[1e300, 1e300, 1e300], [1, 1], [1e300], [1, -1]],
  ])('the degenerate table of %j at %j', (series, degrees, p, q) => {
    const { numerator, denominator } = pade(series, { degrees });
    expect(relativeError(numerator, p)).toBeLessThan(1e-14);
    expect(relativeError(denominator, q)).toBeLessThan(1e-14);
  });

  test('a tiny radius of convergence hides no term', () => {
    expect([...pade([1, 1e8, 1e16], { degrees: [0, 2] }).denominator]).toEqual([1, expect.closeTo(-1e8, 6)]);
    expect([...pade([1, 1e20, 1e40], { degrees: [1, 1], radius: 1e-20 }).denominator]).toEqual([
      1,
      expect.closeTo(-1e20, -6),
    ]);
  });

  test('noise below the tolerance makes no poles', () => {
    const random = createRandom(1);
    const { numerator, denominator } = pade(
      listOf(41, () => 1 + 1e-8 * random.normal()),
      { degrees: [20, 20], tolerance: 1e-6 },
    );
    expect(distance(numerator, [1]) + distance(denominator, [1, -1])).toBeLessThan(1e-6);
  });

  test.each([
    [20, 20],
    [50, 50],
    [0, 100],
    [100, 2],
  ])('degrees [%i, %i] beyond the precision stay accurate', (m, n) => {
    const { numerator, denominator } = pade(
      listOf(m + n + 1, (k) => 1 / factorial(k)),
      { degrees: [m, n] },
    );
    for (const z of [-1, 0.1, 2])
      expect(div(horner(numerator, z), horner(denominator, z)).re / Math.exp(z)).toBeCloseTo(1, 12);
  });

  test.each([
    [5, 6],
    [150, 130],
  ])('a complex series is matched at [%i/%i]', (m, n) => {
    const random = createRandom(m);
    const c = listOf(m + n + 1, () => ({ re: random.normal(), im: random.normal() }));
    const { numerator, denominator } = pade(c, { degrees: [m, n] });
    expect([lengthOf(numerator), lengthOf(denominator)]).toEqual([m + 1, n + 1]);
    const product = c.map((_, k) => listOf(Math.min(k, n) + 1, (j) => mul(at(denominator, j), c[k - j])).reduce(add));
    expect(Math.max(...product.map((value, k) => abs(sub(value, k > m ? 0 : at(numerator, k)))))).toBeLessThan(1e-10);
  });
});

describe('divided differences', () => {
  test('are those of the reordered nodes', () => {
    const cube = dividedDifferences({ nodes: [0, 1, 3, 2], values: [0, 1, 27, 8] });
    expect([...cube.nodes()]).toEqual([0, 3, 1, 2]);
    expect(distance(cube.coefficients(), [0, 9, 4, 1])).toBeLessThan(1e-14);
    expect(distance(cube.evaluate([{ re: 0, im: 1 }]), { re: [0], im: [-1] })).toBeLessThan(1e-14);
  });

  test('have their limit far away', () => {
    // 2 + 3i + (3 + 9i)/(z − 3)
    const r = dividedDifferences({ nodes: [0, { re: 0, im: 1 }], values: [1, 2], poles: [3] });
    expect(distance(r.evaluate([1e200]), { re: [2], im: [3] })).toBeLessThan(1e-14);
  });

  test.each([200, 1500])('stay accurate on %i Chebyshev points', (n) => {
    const runge = (x) => 1 / (1 + 25 * x * x);
    const [nodes, grid] = [listOf(n, (k) => Math.cos((Math.PI * k) / (n - 1))), listOf(1001, (k) => k / 500 - 1)];
    expect(
      relativeError(dividedDifferences({ nodes, values: nodes.map(runge) }).evaluate(grid), grid.map(runge)),
    ).toBeLessThan(1e-13);
  });

  test.each(listOf(10, (k) => k + 1))('recover a rational function from %i complex nodes', (n) => {
    const [poles, nodes] = [
      listOf(Math.ceil(n / 2), (k) => polar(2, k)),
      listOf(n, (k) => polar(1, (2 * Math.PI * k) / n)),
    ];
    const f = (z) => poles.map((pole, k) => div(k + 1, sub(z, pole))).reduce(add);
    const r = dividedDifferences({ nodes, values: nodes.map(f), poles });
    expect(abs(sub(at(r.evaluate([0.3]), 0), f(0.3)))).toBeLessThan(1e-13);
    expect(abs(sub(at(r.coefficients(), 0), mul(f(at(r.nodes(), 0)), sub(at(r.nodes(), 0), poles[0]))))).toBeLessThan(
      1e-13,
    );
  });
});

test('bad input is named', () => {
  expectError(() => pade([1, 2], { degrees: [1, 1] }), 'ERR_SHAPE', /3 entries/);
  expectError(() => pade([1, Number.NaN, 1], { degrees: [1, 1] }), 'ERR_NOT_FINITE', /coefficients\[1\]/);
  expectError(() => pade([1, 2], { degrees: [-1, 1] }), 'ERR_INVALID_ARGUMENT', /degrees\[0\]/);
  expectError(
    () => dividedDifferences({ nodes: [1, 2, 1], values: [1, 2, 3] }),
    'ERR_INVALID_ARGUMENT',
    /nodes\[0\] equals nodes\[2\]/,
  );
  expectError(
    () => dividedDifferences({ nodes: [1, 2], values: [1, 2], poles: [2] }),
    'ERR_INVALID_ARGUMENT',
    /poles\[0\] equals nodes\[1\]/,
  );
  expectError(
    () => dividedDifferences({ nodes: [1], values: [1], poles: [2] }).evaluate([2]),
    'ERR_OVERFLOW',
    /points\[0\]/,
  );
});
