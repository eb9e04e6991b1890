import * as signal from 'structsolve/signal';
import { describe, expect, test } from 'vitest';
import { add, conj, mul, sub } from '../support/complex.mjs';
import { at, createRandom, expectError, lengthOf, listOf, relativeError, toComplex } from '../support/index.mjs';

const { armaCumulants, burg, correlate, cumulants, lpcBatch, yuleWalker } = signal;
const vectorOf = (items) => ({ re: items.map((z) => z.re), im: items.map((z) => z.im) });
const total = (items) => items.reduce(add, { re: 0, im: 0 });
const eachPart = (v, change) => (v.re ? { re: change(v.re), im: change(v.im) } : change(v));

describe.each([false, true])('complex %s', (complex) => {
  test.each([
    [5, 3, 7],
    [3, 9, 2],
    [1, 1, 0],
    [6000, 5000, 600],
  ])('correlate of %i and %i entries up to lag %i', (m, n, maxLag) => {
    const random = createRandom(m);
    const [a, b] = [random.vector(m, complex), random.vector(n, complex)];
    const actual = toComplex(correlate(a, b, { maxLag }));
    expect(lengthOf(actual)).toBe(2 * maxLag + 1);
    for (let k = -maxLag; k <= maxLag; k += 1 + (maxLag >> 3)) {
      const expected = total(listOf(n, (t) => (t + k < 0 || t + k >= m ? 0 : mul(at(a, t + k), conj(at(b, t))))));
      expect(Math.hypot(...Object.values(sub(at(actual, k + maxLag), expected)))).toBeLessThan(1e-11);
    }
  });

  test.each([7, 2500])('burg follows its definition on %i values', (n) => {
    const series = createRandom(n).vector(n, complex);
    let [forward, backward, coefficients] = [listOf(n, (t) => at(series, t)), listOf(n, (t) => at(series, t)), []];
    const energy = (errors) => total(errors.map((z) => mul(z, conj(z)))).re;
    let variance = energy(forward) / n;
    for (let m = 0; m < 6; m++) {
      const [f, b] = [forward.slice(1), backward.slice(0, -1)];
      const k = mul(total(f.map((z, t) => mul(z, conj(b[t])))), 2 / (energy(f) + energy(b)));
      [forward, backward] = [f.map((z, t) => sub(z, mul(k, b[t]))), b.map((z, t) => sub(z, mul(conj(k), f[t])))];
      coefficients = [...coefficients.map((z, j) => sub(z, mul(k, conj(coefficients.at(-1 - j))))), k];
      variance *= 1 - energy([k]);
    }
    const model = burg(series, { order: 6, removeMean: false });
    expect(relativeError(toComplex(model.coefficients), vectorOf(coefficients))).toBeLessThan(1e-12);
    expect(model.variance / variance).toBeCloseTo(1, 11);
  });

  test.each([
    [160, 80, 10, 1],
    [300, 333, 80, 1],
    [50, 7, 4, 1e-140],
    [50, 7, 4, 1e140],
  ])(
    'lpcBatch equals yuleWalker on frames of %i, %i apart, at order %i and scale %d',
    (frameLength, hop, order, scale) => {
      const samples = eachPart(createRandom(hop).vector(1000, complex), (part) => part.map((value) => value * scale));
      const window = listOf(frameLength, (k) => Math.sin((Math.PI * (k + 0.5)) / frameLength));
      const { coefficients, variance, failures } = lpcBatch(samples, { frameLength, hop, order, window });
      expect([variance.length, failures]).toEqual([Math.floor((1000 - frameLength) / hop) + 1, []]);
      for (const [k, value] of variance.entries()) {
        const frame = eachPart(samples, (part) => window.map((weight, t) => weight * part[k * hop + t]));
        const expected = yuleWalker(frame, { order, removeMean: false });
        const own = eachPart(coefficients, (part) => part.subarray(k * order, (k + 1) * order));
        expect(relativeError(own, expected.coefficients)).toBeLessThan(1e-11);
        expect(value / expected.variance).toBeCloseTo(1, 11);
      }
    },
  );
});

test('lpcBatch fails only the frames that are at fault', () => {
  const samples = createRandom(1).real(50).fill(0, 10, 20).fill(Number.NaN, 25, 26);
  for (let t = 30; t < 40; t++) samples[t] *= 1e200;
  const { failures, variance, coefficients } = lpcBatch(samples, { frameLength: 10, hop: 10, order: 1 });
  expect(failures.map(({ code }) => code)).toEqual(['ERR_NOT_POSITIVE_DEFINITE', 'ERR_NOT_FINITE', 'ERR_OVERFLOW']);
  for (const part of [variance, coefficients])
    expect([...part].map(Number.isNaN)).toEqual([false, true, true, true, false]);
  expect(lpcBatch([1, 2], { frameLength: 3, hop: 1, order: 1 }).variance).toHaveLength(0);
});

const lagSum = (x, lags) => x.reduce((sum, value, t) => sum + lags.reduce((p, lag) => p * (x[t + lag] ?? 0), value), 0);
const tensor = (order, side, entry) =>
  listOf(side ** (order - 1), (place) => entry(listOf(order - 1, (axis) => Math.floor(place / side ** axis) % side)));

describe.each([3, 4])('order %i', (order) => {
  test.each([4, 1500])('the cumulants of %i values', (n) => {
    const series = createRandom(n)
      .real(n)
      .map((value) => value * value);
    const mean = series.reduce((sum, value) => sum + value) / n;
    const x = series.map((value) => value - mean);
    const r = (lag) => lagSum(x, [Math.abs(lag)]) / n;
    const gaussian = ([i, j, k]) => (order === 3 ? 0 : r(i) * r(j - k) + r(j) * r(i - k) + r(k) * r(i - j));
    const expected = tensor(order, 4, (lags) => lagSum(x, lags) / n - gaussian(lags));
    expect(relativeError(cumulants(series, { order, maxLag: 3 }), expected)).toBeLessThan(1e-12);
  });

  test.each([
    ['white noise', [], []],
    ['a resonance', [1.6, -0.9], [0.4, -2, 1]],
    ['a slow double root', [2 * (1 - 2 ** -9), -((1 - 2 ** -9) ** 2)], []],
    ['a high order', [0.9], listOf(120, (k) => Math.sin(k * k))],
  ])('the cumulants of %s are sums over its response', (_, ar, ma) => {
    const h = new Float64Array(15_000);
    for (let t = 0; t < h.length; t++)
      h[t] = ar.reduce((sum, a, k) => sum + a * (h[t - 1 - k] ?? 0), t ? (ma[t - 1] ?? 0) : 1);
    const expected = tensor(order, 3, (lags) => -1.5 * lagSum(h, lags));
    expect(relativeError(armaCumulants({ ar, ma, cumulant: -1.5 }, { order, maxLag: 2 }), expected)).toBeLessThan(
      1e-10,
    );
  });

  test('a root near the circle needs no long response', () => {
    const rho = 1 - 2 ** -24;
    const [value] = armaCumulants({ ar: [rho], cumulant: 1 }, { order, maxLag: 0 });
    expect(value * -Math.expm1(order * Math.log1p(rho - 1))).toBeCloseTo(1, 7);
  });
});

test('the asynchronous forms give the same bits', async () => {
  const series = createRandom(2).real(500);
  for (const [direct, deferred, ...values] of [
    [burg, signal.burgAsync, series, { order: 3 }],
    [lpcBatch, signal.lpcBatchAsync, series, { frameLength: 50, hop: 20, order: 3 }],
    [cumulants, signal.cumulantsAsync, series, { order: 4, maxLag: 3 }],
    [armaCumulants, signal.armaCumulantsAsync, { ar: [0.5], cumulant: 1 }, { order: 3, maxLag: 3 }],
  ]) {
    expect(await deferred(...values)).toEqual(direct(...values));
  }
});

test('sums that would take minutes are refused', () => {
  const series = new Float64Array(2 ** 20).fill(1, 0, 5);
  expectError(() => burg(series, { order: 2 ** 19 }), 'ERR_TOO_LARGE', /yuleWalker/);
  expectError(() => cumulants(series, { order: 3, maxLag: 1000 }), 'ERR_TOO_LARGE', /lower maxLag/);
  expectError(() => lpcBatch(series, { frameLength: 2 ** 19, hop: 1, order: 1 }), 'ERR_TOO_LARGE', /longer hop/);
});

test('bad input names its cause', () => {
  expectError(() => burg([2, 2, 2], { order: 1 }), 'ERR_NOT_POSITIVE_DEFINITE', /constant/);
  expectError(() => burg([1, -1, 1, -1], { order: 2 }), 'ERR_NOT_POSITIVE_DEFINITE', /order 1 predicts/);
  expectError(() => lpcBatch([1, 2, 3], { frameLength: 2, hop: 1, order: 1, window: [1] }), 'ERR_SHAPE', /window/);
  expectError(() => cumulants([1, 2], { order: 3, maxLag: 2 }), 'ERR_INVALID_ARGUMENT', /maxLag/);
  expectError(() => cumulants([1e200, 0, 0], { order: 3, maxLag: 0 }), 'ERR_OVERFLOW');
  expectError(
    () => armaCumulants({ ar: [1], cumulant: 1 }, { order: 3, maxLag: 1 }),
    'ERR_NOT_POSITIVE_DEFINITE',
    /stationary/,
  );
  expectError(() => armaCumulants({ cumulant: 1 }, { order: 4, maxLag: 1e6 }), 'ERR_TOO_LARGE', /maxLag/);
  expectError(() => correlate(Float64Array.of(1, Number.NaN), [1]), 'ERR_NOT_FINITE', /a\[1\]/);
});
