import { armaCovariance, bandedToeplitz, dense, diagonal, quasiseparable, toeplitz } from 'structsolve';
import { logLikelihood, predict, sample, stateSpaceCovariance } from 'structsolve/gaussian';
import { describe, expect, test, vi } from 'vitest';
import { denseModel, entriesOf, withGaps } from '../support/gaussian.mjs';
import { createRandom, expectError, tabulate } from '../support/index.mjs';
import { preciseModel } from '../support/precise-gaussian.mjs';
import { expectModel, expectNear, GAPS, longMemory, smooth, stationary, TERMS, unevenTimes, white } from './shared';

describe('a smooth kernel under little noise', () => {
  // It comes first, since a process is warned once.
  test('a gradient of few digits comes with a warning', () => {
    const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const times = [...unevenTimes(createRandom(1), 60)];
    const K = dense(times.map((s) => times.map((t) => smooth(3)(s - t))));
    const counts = [1e-5, 1e-10, 1e-10].map((noise) => {
      logLikelihood(K, new Float64Array(60), { noise, derivatives: [K] });
      return emitWarning.mock.calls.filter(([, { code }]) => code === 'STRUCTSOLVE_GRADIENT').length;
    });
    emitWarning.mockRestore();
    expect(counts).toEqual([0, 1, 1]);
  });

  test.each([
    [24, 1e-10, 'none'],
    [70, 1e-7, 'none'],
    [70, 1e-10, 'none'],
    [70, 1e-10, 'at both ends'],
  ])('keeps its digits at size %i, noise %d, gaps: %s', (n, noise, gaps) => {
    const [random, column] = [createRandom(n), tabulate(n, smooth(9))];
    const K = toeplitz({ column });
    const f = sample(K, { normal: () => random.normal() });
    const y = f.map((value, k) => (GAPS[gaps](k, n) ? Number.NaN : value + Math.sqrt(noise) * random.normal()));
    const slopes = [column.map((value, k) => value * k * k), column, tabulate(n, white)];
    const derivatives = slopes.map((lags) => toeplitz({ column: lags }));
    const exact = preciseModel(column, y, noise, slopes);
    const found = { ...logLikelihood(K, y, { noise, derivatives, information: true }), ...predict(K, y, { noise }) };
    expect(Math.abs(found.value - exact.value)).toBeLessThan(1e-8);
    for (const [k, slope] of exact.gradient.entries()) expectNear([found.gradient[k]], [slope], 1e-8, 'the gradient');
    for (const [k, entry] of exact.information.entries()) expectNear([found.information.data[k]], [entry], 1e-10);
    expectNear(found.mean, exact.mean, 1e-9, 'the mean');
    for (const [k, variance] of exact.variance.entries()) {
      expectNear([found.variance[k]], [variance], 1e-7, `variance ${k}`);
    }
  });

  test.each([1e-6, 1e-10])('the trace of C⁻¹·C is n at a jitter of %d', (jitter) => {
    const n = 20_000;
    const K = stationary(n, (k) => smooth(100)(k) + jitter * white(k));
    const { gradient, information } = logLikelihood(K, new Float64Array(n), { derivatives: [K], information: true });
    expectNear([gradient[0], information.data[0]], [-n / 2, n / 2], 1e-12);
  });

  test('the filter refuses a gradient that has cancelled away', () => {
    const [n, rho] = [2000, 1 - 1e-6];
    const K = armaCovariance({ size: n, ar: [2 * rho, -rho * rho] });
    const y = new Float64Array(n);
    expectError(() => logLikelihood(K, y, { derivatives: [K] }), 'ERR_NOT_CONVERGED', /at least 1e-10/);
    const noise = 1e-10 * K.multiply(tabulate(n, white))[0];
    const { gradient } = logLikelihood(K, y, { noise, derivatives: [K, diagonal(tabulate(n, () => noise))] });
    expectNear([gradient[0] + gradient[1]], [-n / 2], 1e-3);
  });

  test('a gradient without a digit is refused, and more noise mends it', () => {
    const times = [...unevenTimes(createRandom(1), 60)];
    const K = dense(times.map((s) => times.map((t) => smooth(3)(s - t))));
    const withNoise = (noise) => logLikelihood(K, new Float64Array(60), { noise, derivatives: [K] });
    expectError(() => withNoise(1e-14), 'ERR_NOT_CONVERGED', /add noise/);
    expect(withNoise(1e-8).gradient[0]).toBeLessThan(0);
  });
});

describe('hard models', () => {
  const random = createRandom(7);

  test('a singular K is interpolated through a few exact values', () => {
    expectModel(
      stationary(300, smooth(20)),
      withGaps(random.real(300), (k) => k % 30 !== 4),
      0,
      [],
      1e-8,
    );
  });

  test.each([1e3, 1e12])('noise %d times K leaves the variance its digits', (noise) => {
    expectModel(
      stationary(140, longMemory),
      withGaps(random.real(140), (k) => k === 9),
      noise,
    );
  });

  test.each([1e-120, 1e-200, 0])('a K of %d times the noise leaves the information its digits', (size) => {
    const K = stationary(64, (k) => size * 0.5 ** k);
    const [y, derivatives] = [random.real(64), [stationary(64, (k) => 0.9 ** k)]];
    const exact = denseModel(entriesOf(K), y, 1, derivatives.map(entriesOf));
    const { value, gradient, information } = logLikelihood(K, y, { noise: 1, derivatives, information: true });
    expectNear(
      [value, ...gradient, ...information.data],
      [exact.value, ...exact.gradient, ...exact.information],
      1e-12,
    );
  });

  test('noise on some entries that hides the small eigenvalues of K leaves the information its digits', () => {
    const K = bandedToeplitz({ size: 150, lower: [-4, 1], diagonal: 6, upper: [-4, 1] });
    expectModel(
      K,
      random.real(150),
      tabulate(150, (k) => (k % 3 ? 0.5 : 0)),
      [stationary(150, (k) => 0.9 ** k)],
      1e-8,
    );
  });

  test('a derivative that touches only a gap has no slope', () => {
    const y = withGaps(random.real(100), (k) => k === 9);
    const K = stationary(100, longMemory);
    const derivatives = [diagonal(tabulate(100, (k) => Number(k === 9)))];
    // This limit leaves only the correction for gaps.
    const { gradient, information } = logLikelihood(K, y, { derivatives, information: true, maxMemory: 1.5e5 });
    expect(Math.hypot(gradient[0], information.data[0])).toBeLessThan(1e-12);
  });

  test.each([1e-200, 1e200])('units of %d change nothing', (unit) => {
    const y = withGaps(random.real(300), (k) => k === 9);
    const builders = [
      (c) => stationary(300, (k) => c * longMemory(k)),
      (c) => armaCovariance({ size: 300, ar: [0.7], variance: c }),
      (c) => stateSpaceCovariance({ times: tabulate(300, Math.sqrt), terms: [{ ...TERMS[2], variance: c }] }),
    ];
    for (const build of builders) {
      const [plain, scaled] = [1, unit].map((c) => {
        const [K, data, noise] = [build(c), y.map((value) => value * Math.sqrt(c)), 0.1 * c];
        const { value, gradient, information } = logLikelihood(K, data, { noise, derivatives: [K], information: true });
        const { mean, variance } = predict(K, data, { noise });
        return [
          value + (299 * Math.log(c)) / 2,
          gradient[0],
          information.data[0],
          mean[9] / Math.sqrt(c),
          variance[9] / c,
        ];
      });
      expectNear(scaled, plain, 1e-11);
    }
  });

  test('nothing observed gives the prior', () => {
    const y = new Float64Array(5).fill(Number.NaN);
    const lower = { order: 1, output: [1], transition: [0.5], input: [0.5] };
    for (const K of [stationary(5, (k) => 3 * longMemory(k)), quasiseparable({ diagonal: [1, 2, 3, 4, 5], lower })]) {
      expect(logLikelihood(K, y, { derivatives: [K] })).toEqual({ value: 0, gradient: new Float64Array(1) });
      const diagonal = tabulate(5, (k) => entriesOf(K)(k, k));
      expect(predict(K, y, { noise: 1 })).toEqual({ mean: new Float64Array(5), variance: diagonal });
    }
    expect(logLikelihood(toeplitz({ column: [] }), []).value).toBe(0);
    expect(predict(stateSpaceCovariance({ times: [], terms: TERMS }), []).mean).toHaveLength(0);
  });
});

test.each([1e-150, 1e-300])('a zero K takes its units from a noise of %d', (noise) => {
  const n = 300;
  const unit = createRandom(21).real(n);
  const y = unit.map((value) => value * Math.sqrt(noise));
  const squares = unit.reduce((sum, value) => sum + value * value, 0);
  const [K, D] = [0, noise].map((variance) => stationary(n, (k) => (k === 0 ? variance : 0)));
  const { value, gradient, information } = logLikelihood(K, y, { noise, derivatives: [D], information: true });
  expect(value).toBeCloseTo(-(n * Math.log(2 * Math.PI * noise) + squares) / 2, 8);
  expect(gradient[0]).toBeCloseTo((squares - n) / 2, 10);
  expect(information.data[0]).toBeCloseTo(n / 2, 10);
});
