import { autocovariance, levinson, levinsonBatch, yuleWalker } from 'structsolve/signal';
import { describe, expect, test } from 'vitest';
import {
  conjugate,
  createRandom,
  denseToeplitz,
  expectError,
  mapParts,
  relativeError,
  sliceOf,
  toComplex,
} from '../support/index.mjs';

function plainAutocovariance(series, maxLag, removeMean = true) {
  const centred = (part) => {
    const mean = removeMean ? part.reduce((sum, value) => sum + value, 0) / part.length : 0;
    return part.map((value) => value - mean);
  };
  const [re, im] = Object.values(toComplex(series)).map(centred);
  const lags = toComplex(new Float64Array(maxLag + 1));
  for (let k = 0; k <= maxLag; k++) {
    for (let t = 0; t + k < re.length; t++) {
      lags.re[k] += (re[t + k] * re[t] + im[t + k] * im[t]) / re.length;
      lags.im[k] += (im[t + k] * re[t] - re[t + k] * im[t]) / re.length;
    }
  }
  return series.re ? lags : lags.re;
}

function denseCoefficients(lags, order) {
  const column = sliceOf(lags, 0, order);
  return denseToeplitz({ column, row: conjugate(column) }).solve(sliceOf(lags, 1, order + 1));
}

describe.each([
  ['real', false],
  ['complex', true],
])('%s', (_, complex) => {
  test.each([
    [1, 0],
    [9, 8],
    [2100, 63],
    [2100, 64],
    [300, 299],
  ])('autocovariance of %d values to lag %d', (n, maxLag) => {
    const series = mapParts(createRandom(n).vector(n, complex), (value) => value + 3);
    for (const removeMean of [true, false]) {
      const expected = plainAutocovariance(series, maxLag, removeMean);
      expect(relativeError(autocovariance(series, { maxLag, removeMean }), expected)).toBeLessThan(1e-13);
    }
  });

  test('levinson and yuleWalker solve the normal equations of every order', () => {
    const series = createRandom(1).vector(60, complex);
    const lags = plainAutocovariance(series, 35);
    const { reflection } = levinson(lags);
    let variance = toComplex(lags).re[0];
    for (let order = 1; order <= 35; order++) {
      const expected = denseCoefficients(lags, order);
      const last = toComplex(sliceOf(expected, order - 1));
      variance *= 1 - last.re[0] ** 2 - last.im[0] ** 2;
      expect(relativeError(sliceOf(reflection, order - 1, order), last)).toBeLessThan(1e-11);
      for (const model of [levinson(lags, { order }), yuleWalker(series, { order })]) {
        expect(relativeError(model.coefficients, expected)).toBeLessThan(1e-13);
        expect(model.variance / variance).toBeCloseTo(1, 13);
      }
    }
  });

  test.each([400, 3001])('levinson has the closed form of fractional noise at order %d', (order) => {
    // Hosking (1981): the partial autocorrelations are d/(k − d). Modulation turns lag k by k radians.
    const d = 0.3;
    const turned = (values, first) =>
      complex
        ? { re: values.map((v, k) => v * Math.cos(k + first)), im: values.map((v, k) => v * Math.sin(k + first)) }
        : values;
    const lags = new Float64Array(order + 1).fill(1);
    for (let k = 1; k <= order; k++) lags[k] = (lags[k - 1] * (k - 1 + d)) / (k - d);
    const expected = lags.slice(1).map((_, k) => d / (k + 1 - d));
    const model = levinson(turned(lags, 0));
    expect(relativeError(model.reflection, turned(expected, 1))).toBeLessThan(1e-12);
    expect(relativeError(sliceOf(model.coefficients, 0, 1), turned([(d * order) / (order - d)], 1))).toBeLessThan(
      1e-12,
    );
    expect(model.variance).toBeCloseTo(
      expected.reduce((product, value) => product * (1 - value ** 2), 1),
      12,
    );
    lags[order - 5] = 7;
    expectError(() => levinson(turned(lags, 0)), 'ERR_NOT_POSITIVE_DEFINITE', new RegExp(`order ${order - 4} `));
  });

  test.each([
    [1, 0],
    [2, 1],
    [9, 8],
    [20, 13],
    [330, 329],
  ])('levinsonBatch of size %d and order %d agrees with levinson', (size, order) => {
    const random = createRandom(size);
    const members = Array.from({ length: 11 }, () => autocovariance(random.vector(400, complex), { maxLag: size - 1 }));
    members[2] = mapParts(members[2], () => 0);
    members[5] = mapParts(members[5], (value) => value * 1e-300);
    members[9] = mapParts(members[9], (value, k) => (k === order ? Number.NaN : value));
    const join = (pick) => members.flatMap((lags) => [...pick(lags)]);
    const autocovariances = complex ? { re: join((v) => v.re), im: join((v) => v.im) } : join((v) => v);
    const batch = levinsonBatch({ size, autocovariances }, { order });
    expect(batch.failures).toEqual([
      { index: 2, code: 'ERR_NOT_POSITIVE_DEFINITE' },
      { index: 9, code: 'ERR_NOT_FINITE' },
    ]);
    for (const [k, lags] of members.entries()) {
      const alone = k === 2 || k === 9 ? undefined : levinson(lags, { order });
      for (const key of ['coefficients', 'reflection']) {
        const values = sliceOf(batch[key], k * order, (k + 1) * order);
        if (alone) expect(relativeError(values, alone[key])).toBeLessThan(1e-12);
        else expect(values).toEqual(mapParts(values, () => Number.NaN));
      }
      if (alone) expect(batch.variance[k] / alone.variance).toBeCloseTo(1, 12);
      else expect(batch.variance[k]).toBeNaN();
    }
  });
});

test('the model of order 0 is the variance', () => {
  expect(yuleWalker([1, 3], { order: 0 })).toEqual(levinson([1]));
  expect(levinson([1]).variance).toBe(1);
});

test('coefficients do not depend on the scale or the offset of a series', () => {
  const series = createRandom(2)
    .real(50)
    .map((value) => Math.round(100 * value));
  const { coefficients } = yuleWalker(series, { order: 3 });
  for (const change of [(v) => v * 2 ** -1060, (v) => v * 2 ** 500, (v) => v + 2 ** 50]) {
    expect(yuleWalker(series.map(change), { order: 3 }).coefficients).toEqual(coefficients);
  }
});

test.each([
  [() => yuleWalker(new Array(37).fill(0.1), { order: 2 }), 'ERR_NOT_POSITIVE_DEFINITE', /constant.*order 1/],
  [() => levinson([1, 0.9, 0]), 'ERR_NOT_POSITIVE_DEFINITE', /order 3 /],
  [() => levinson([49, 49]), 'ERR_NOT_POSITIVE_DEFINITE', /order 2 /],
  [() => levinson([-1, 0]), 'ERR_NOT_POSITIVE_DEFINITE', /order 1 /],
  [() => levinson({ re: [1, 0], im: [1, 0] }), 'ERR_INVALID_ARGUMENT', /must be real/],
  [() => levinson([]), 'ERR_SHAPE', /autocovariance/],
  [() => levinson([1, 0], { order: 2 }), 'ERR_INVALID_ARGUMENT', /order/],
  [() => yuleWalker([1, 2, 3]), 'ERR_INVALID_ARGUMENT', /order/],
  [() => yuleWalker([1, 2, 3], { order: 3 }), 'ERR_INVALID_ARGUMENT', /order/],
  [() => yuleWalker([1, Number.NaN], { order: 1 }), 'ERR_NOT_FINITE', /series\[1\]/],
  [() => yuleWalker([1e200, -1e200, 0], { order: 1 }), 'ERR_OVERFLOW', /variance/],
  [() => autocovariance([1e200, -1e200]), 'ERR_OVERFLOW', /variance/],
  [() => autocovariance([1, 2], { maxLag: 2 }), 'ERR_INVALID_ARGUMENT', /maxLag/],
  [() => levinsonBatch({ size: 2, autocovariances: [1, 0, 1] }), 'ERR_SHAPE', /multiple/],
])('refuses bad input %#', expectError);
