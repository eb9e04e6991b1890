import { vectorAutoregression } from 'structsolve/signal';
import { expect, test } from 'vitest';

import { randomEntry, tabulateBlock } from '../support/blocks.mjs';
import { createRandom, Dense, expectError, relativeError, toComplex } from '../support/index.mjs';

/** The Yule–Walker fit is ordinary regression on the centred series with zeros before and after it. */
function fitByRegression(series, order) {
  const [length, size] = [series.length, series[0].length];
  const partOf = (entry, part) => (typeof entry === 'number' ? (part === 're' ? entry : 0) : entry[part]);
  const meanOf = (part) =>
    Float64Array.from(series[0], (_, j) => series.reduce((sum, row) => sum + partOf(row[j], part), 0) / length);
  const mean = { re: meanOf('re'), im: meanOf('im') };
  const centred = (t, j) => ({
    re: series[t] ? partOf(series[t][j], 're') - mean.re[j] : 0,
    im: series[t] ? partOf(series[t][j], 'im') - mean.im[j] : 0,
  });
  const past = Dense.fromEntries(length + order, order * size, (t, k) =>
    centred(t - 1 - Math.floor(k / size), k % size),
  );
  const present = Dense.fromEntries(length + order, size, centred);
  const columnOf = (matrix, j) => matrix.multiply(new Float64Array(matrix.columns).map((_, k) => Number(k === j)));
  const entryOf = ({ re, im }, k, scale = 1) => ({ re: scale * re[k], im: scale * im[k] });
  const adjoint = past.adjoint();
  const grams = Array.from({ length: order * size }, (_, k) => adjoint.multiply(columnOf(past, k)));
  const gram = Dense.fromEntries(order * size, order * size, (i, k) => entryOf(grams[k], i));
  const weights = series[0].map((_, i) => gram.solve(adjoint.multiply(columnOf(present, i))));
  const errors = weights.map((weight, i) => past.residual(weight, columnOf(present, i)));
  const noise = Dense.fromEntries(length + order, size, (t, i) => entryOf(errors[i], t)).adjoint();
  return {
    mean,
    coefficient: (lag) => Dense.fromEntries(size, size, (i, j) => entryOf(weights[i], lag * size + j)).data,
    covariance: Dense.fromEntries(size, size, (i, j) => entryOf(noise.multiply(errors[i]), j, 1 / length)).data,
  };
}

test.each([
  [1, 3, false],
  [3, 1, false],
  [3, 4, true],
  [2, 30, false],
  [2, 26, true],
])('%i channels at order %i match a regression (complex: %s)', (size, order, complex) => {
  const random = createRandom(size + order);
  const series = tabulateBlock(150, size, () => randomEntry(random, complex));
  const [fit, expected] = [vectorAutoregression(series, { order }), fitByRegression(series, order)];
  expect(fit.coefficients).toHaveLength(order);
  expect(relativeError(toComplex(fit.mean), expected.mean)).toBeLessThan(1e-12);
  expect(relativeError(toComplex(fit.covariance.data), expected.covariance)).toBeLessThan(1e-12);
  for (const [lag, { data }] of fit.coefficients.entries()) {
    expect(relativeError(toComplex(data), expected.coefficient(lag))).toBeLessThan(1e-11);
  }
});

test('recovers a simulated process whatever the units of its channels', () => {
  const random = createRandom(1);
  let [a, b] = [0, 0];
  const series = Array.from({ length: 20000 }, () => {
    [a, b] = [0.5 * a + 0.3 * b + random.normal(), -0.4 * a + 0.7 * b + 2 * random.normal()];
    return [1e-80 * a, 1e80 * (b + 50)];
  });
  const { coefficients, covariance, mean } = vectorAutoregression(series, { order: 1 });
  const unscaled = ({ data }, units) => data.map((value, k) => value / units[k]);
  expect(relativeError(unscaled(coefficients[0], [1, 1e-160, 1e160, 1]), [0.5, 0.3, -0.4, 0.7])).toBeLessThan(0.03);
  expect(relativeError(unscaled(covariance, [1e-160, 1, 1, 1e160]), [1, 0, 0, 4])).toBeLessThan(0.03);
  expect(mean[1] / 1e80).toBeCloseTo(50, 0);
});

test('order 0 gives the sample covariance', () => {
  const { coefficients, covariance } = vectorAutoregression(
    [
      [1, 0],
      [3, 0],
      [1, 4],
      [3, 4],
    ],
    { order: 0 },
  );
  expect(coefficients).toEqual([]);
  expect([...covariance.data]).toEqual([1, 0, 0, 4]);
});

test('bad input is named', () => {
  const fitting =
    (entry, order = 2) =>
    () =>
      vectorAutoregression(tabulateBlock(40, 3, entry), { order });
  const noise = (t, j) => Math.sin(t * t * (j + 1));
  expectError(
    fitting((t, j) => (j === 1 ? 0.1 : noise(t, j))),
    'ERR_SINGULAR',
    /column 1 of series is constant/,
  );
  expectError(
    fitting((t, j) => (j === 2 ? noise(t, 0) - 3 * noise(t, 1) : noise(t, j))),
    'ERR_SINGULAR',
    /column 2/,
  );
  expectError(
    fitting((t, j) => (t === 7 ? Number.NaN : noise(t, j))),
    'ERR_NOT_FINITE',
    /series\[7\]\[0\]/,
  );
  expectError(
    fitting((t, j) => 1e200 * noise(t, j)),
    'ERR_OVERFLOW',
    /scale/,
  );
  expectError(fitting(noise, 19), 'ERR_SHAPE', /at least 42 rows/);
  expectError(fitting(noise, 1.5), 'ERR_INVALID_ARGUMENT', /order/);
  expectError(() => vectorAutoregression([], { order: 1 }), 'ERR_SHAPE', /series/);
  expectError(() => vectorAutoregression([[1], [2]]), 'ERR_INVALID_ARGUMENT', /order/);
});
