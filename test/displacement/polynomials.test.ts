import { chebyshevVandermonde, vandermonde } from 'structsolve';
import { dividedDifferences } from 'structsolve/interpolation';
import { describe, expect, test } from 'vitest';

import { minus, onCircle, plus, times } from '../support/displacement.mjs';
import {
  at,
  checkVerbs,
  createRandom,
  Dense,
  expectError,
  lengthOf,
  relativeError,
  tabulate,
} from '../support/index.mjs';

const power = (z, k) => (k === 0 ? 1 : times(z, power(z, k - 1)));
const binomial = (k, d) => (d === 0 ? 1 : (binomial(k, d - 1) * (k - d + 1)) / d);
const chebyshev = (z, k, before = z, now = 1) =>
  k === 0 ? now : chebyshev(z, k - 1, now, minus(times(plus(z, z), now), before));
const inField = (nodes, value) => (nodes.re ? times({ re: 1, im: 0 }, value) : value);

function denseConfluent(nodes, multiplicities, columns) {
  const rows = multiplicities.flatMap((count, node) =>
    Array.from({ length: count }, (_, order) => [at(nodes, node), order]),
  );
  return Dense.fromEntries(rows.length, columns, (i, k) => {
    const [z, d] = rows[i];
    return inField(nodes, d > k ? 0 : times(binomial(k, d), power(z, k - d)));
  });
}

describe('rectangular Vandermonde matrices', () => {
  const real = (m) => tabulate(m, (k) => Math.cos((Math.PI * (k + 0.4)) / m));
  test.each([
    [real(40), 6],
    [real(5), 9],
    [real(3), 1],
    [onCircle(7, (k) => (k + 0.1) / 7), 4],
  ])('case %# has every verb', async (nodes, columns) => {
    const ones = Array(lengthOf(nodes)).fill(1);
    await checkVerbs(vandermonde({ nodes, columns }), denseConfluent(nodes, ones, columns));
    const dense = Dense.fromEntries(ones.length, columns, (i, k) => inField(nodes, chebyshev(at(nodes, i), k)));
    await checkVerbs(chebyshevVandermonde({ nodes, columns }), dense);
  });

  test.each([
    ['seconds over a year', 1.7e9, 86400, 4],
    ['milliseconds over a week', 1.7e12, 1.6e6, 3],
    ['years', 1900, 0.3, 6],
  ])('a fit works on %s', (_, start, step, columns) => {
    const nodes = tabulate(365, (k) => start + step * k);
    const values = tabulate(365, (k) => (k / 365 - 0.3) ** (columns - 1) + k / 365);
    const A = vandermonde({ nodes, columns });
    expect(relativeError(A.multiply(A.leastSquares(values).x), values)).toBeLessThan(1e-7);
  });

  test.each([5, 100, 700])('more than %i columns on as many distinct nodes are rank-deficient', (distinct) => {
    const nodes = tabulate(3 * distinct, (k) => Math.cos((Math.PI * (k % distinct)) / distinct));
    const A = chebyshevVandermonde({ nodes, columns: distinct + 1 });
    expectError(() => A.leastSquares(nodes), 'ERR_SINGULAR', /rank-deficient/);
    expect(relativeError(A.multiply(A.leastSquares(nodes, { onSingular: 'return' }).x), nodes)).toBeLessThan(1e-10);
  });
});

describe('nodes with multiplicities', () => {
  const problems = [
    { nodes: [0.5], multiplicities: [4] },
    { nodes: [0, 1, -0.5], multiplicities: [2, 1, 3] },
    { nodes: onCircle(5, (k) => (k + 0.1) / 5), multiplicities: [3, 1, 2, 2, 1] },
  ];

  test.each(problems)('case %# has every verb', async ({ nodes, multiplicities }) => {
    const rows = multiplicities.reduce((sum, count) => sum + count);
    const A = vandermonde({ nodes, multiplicities });
    await checkVerbs(A, denseConfluent(nodes, multiplicities, rows), { method: 'bjorck-pereyra' });
    expect(A.adjoint().solve(createRandom(1).real(rows)).method).toBe('bjorck-pereyra');
    await checkVerbs(vandermonde({ nodes, multiplicities, columns: 3 }), denseConfluent(nodes, multiplicities, 3));
  });

  test.each(problems)('case %# of Hermite interpolation finds a polynomial again', ({ nodes, multiplicities }) => {
    const rows = multiplicities.reduce((sum, count) => sum + count);
    const coefficients = createRandom(2).real(rows);
    const values = denseConfluent(nodes, multiplicities, rows).multiply(coefficients);
    const expected = denseConfluent([0.3, -1], [1, 1], rows).multiply(coefficients);
    const found = dividedDifferences({ nodes, multiplicities, values }).evaluate([0.3, -1]);
    expect(relativeError(found, expected)).toBeLessThan(1e-12);
    const { x } = vandermonde({ nodes, multiplicities }).solve(values, { accuracy: 'full' });
    expect(relativeError(x, coefficients)).toBeLessThan(1e-12);
  });

  test('Hermite interpolation takes poles, and many nodes', () => {
    // 1/((z − 2)·(z − 3)), with its slope at 0.
    const rational = dividedDifferences({
      nodes: [0, 1],
      multiplicities: [2, 1],
      values: [1 / 6, 5 / 36, 0.5],
      poles: [2, 3],
    });
    expect(rational.evaluate([-1])[0]).toBeCloseTo(1 / 12, 14);
    const nodes = Array.from({ length: 60 }, (_, k) => Math.cos((Math.PI * (k + 0.5)) / 60));
    const values = nodes.flatMap((z) => [Math.sin(9 * z), 9 * Math.cos(9 * z)]);
    const sine = dividedDifferences({ nodes, multiplicities: nodes.map(() => 2), values });
    expect(sine.evaluate([0.123])[0]).toBeCloseTo(Math.sin(9 * 0.123), 12);
  });

  test('bad input is named', () => {
    expectError(
      () => vandermonde({ nodes: [0, 1], multiplicities: [1, 0] }),
      'ERR_INVALID_ARGUMENT',
      /multiplicities\[1\]/,
    );
    expectError(() => vandermonde({ nodes: [0, 1], multiplicities: [2] }), 'ERR_SHAPE', /multiplicities/);
    expectError(() => vandermonde({ nodes: [0], multiplicities: [2 ** 40] }), 'ERR_TOO_LARGE', /multiplicities/);
    expectError(() => vandermonde({ nodes: [1e9], multiplicities: [2], columns: 50 }), 'ERR_OVERFLOW');
    const twice = { nodes: [1, 1], multiplicities: [2, 1] };
    expectError(() => vandermonde(twice).solve([1, 2, 3]), 'ERR_SINGULAR');
    expectError(() => dividedDifferences({ ...twice, values: [1, 2, 3] }), 'ERR_INVALID_ARGUMENT', /equal/);
  });
});
