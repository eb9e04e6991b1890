import { armaCovariance, diagonal, quasiseparable, sum, toeplitz, toeplitzNd } from 'structsolve';
import { logLikelihood, predict, sample, stateSpaceCovariance } from 'structsolve/gaussian';
import { describe, expect, test } from 'vitest';
import { withGaps } from '../support/gaussian.mjs';
import { createRandom, expectError, tabulate } from '../support/index.mjs';
import { longMemory, stationary, TERMS, white } from './shared';

describe('bad input names its cause', () => {
  const K = stationary(4, longMemory);
  const y = [1, 2, 3, 4];
  const model = (times, term = TERMS[0]) => stateSpaceCovariance({ times, terms: [term] });

  test.each([
    ['ERR_SHAPE', /y must have 4 entries, but has 3/, () => predict(K, [1, 2, 3])],
    ['ERR_NOT_FINITE', /y\[1\]/, () => logLikelihood(K, Float64Array.of(1, Infinity, 3, 4))],
    ['ERR_INVALID_ARGUMENT', /noise\[2\].*-1/, () => predict(K, y, { noise: [0, 0, -1, 0] })],
    ['ERR_INVALID_ARGUMENT', /times\[2\] is 1, after 2; sort/, () => model([0, 2, 1])],
    ['ERR_INVALID_ARGUMENT', /terms\[0\].variance/, () => model([0], { ...TERMS[0], variance: -1 })],
    ['ERR_INVALID_ARGUMENT', /'variance', 'scale'/, () => model([0]).derivative(0, 'quality')],
    ['ERR_NOT_POSITIVE_DEFINITE', /entry 2 .* repeated times.* add noise/, () => logLikelihood(model([0, 1, 1, 2]), y)],
    ['ERR_NOT_POSITIVE_DEFINITE', /not symmetric/, () => predict(toeplitz({ column: y, row: [1, 0, 0, 0] }), y)],
    ['ERR_SHAPE', /derivatives\[0\] must be 4×4/, () => logLikelihood(K, y, { derivatives: [stationary(3, white)] })],
    ['ERR_INVALID_ARGUMENT', /needs the option derivatives/, () => logLikelihood(K, y, { information: true })],
  ])('%s %s', (code, message, action) => expectError(action, code, message));

  test.each([20, 3000])('an indefinite K of size %i, though noise or gaps would hide it', (n) => {
    const data = createRandom(8).real(n);
    const lower = { order: 1, output: [1], transition: [0], input: [0.6] };
    const matrices = [
      stationary(n, (k) => [1, 0.6][k] ?? 0),
      stationary(n, (k) => longMemory(k) - 0.5 * white(k)),
      quasiseparable({ size: n, diagonal: [1], lower }),
    ];
    for (const indefinite of matrices) {
      expectError(() => logLikelihood(indefinite, data), 'ERR_NOT_POSITIVE_DEFINITE');
      expectError(() => logLikelihood(indefinite, data, { noise: 5 }), 'ERR_NOT_POSITIVE_DEFINITE');
      expectError(
        () =>
          predict(
            indefinite,
            withGaps(data, (k) => k % 10 > 0),
          ),
        'ERR_NOT_POSITIVE_DEFINITE',
      );
    }
  });
});

describe('maxMemory', () => {
  test.each([
    ['a Toeplitz likelihood', 100_000, (n) => stationary(n, longMemory), logLikelihood],
    ['a Toeplitz prediction', 100_000, (n) => stationary(n, longMemory), predict],
    ['a smoother', 500_000, (n) => armaCovariance({ size: n, ar: [0.5, 0.2] }), predict],
  ])('%s that lacks memory says how much would do', (_name, n, build, verb) => {
    const [K, y] = [build(n), createRandom(9).real(n)];
    let maxMemory = 8e6;
    try {
      verb(K, y, { maxMemory });
    } catch ({ message }) {
      maxMemory = Number(/would take (\d+) bytes/.exec(message)[1]);
    }
    expect(maxMemory).toBeGreaterThan(8e6);
    expect(() => verb(K, y, { maxMemory })).not.toThrow();
  });

  test('counts the derivatives, of which there may be 1,024', () => {
    const [K, y] = [stationary(2000, longMemory), createRandom(9).real(2000)];
    const evaluate = (count, maxMemory) => logLikelihood(K, y, { derivatives: Array(count).fill(K), maxMemory });
    expect(evaluate(8, 8e6).gradient).toHaveLength(8);
    expectError(() => evaluate(1024, 8e6), 'ERR_TOO_LARGE', /maxMemory is 8000000/);
    expectError(() => evaluate(1025), 'ERR_TOO_LARGE', /at most 1024/);
  });
});

describe('work that would take too long', () => {
  const random = createRandom(10);

  test('a state-space model with many states', () => {
    const n = 1e6;
    const K = stateSpaceCovariance({ times: tabulate(n, Math.sqrt), terms: Array(340).fill(TERMS[2]) });
    expectError(() => logLikelihood(K, new Float64Array(n)), 'ERR_TOO_LARGE', /1020 states; use fewer terms/);
  });

  test('a derivative that does not suit the filter', () => {
    const n = 50_000;
    const K = stateSpaceCovariance({ times: tabulate(n, Math.sqrt), terms: [TERMS[0]] });
    const action = () => logLikelihood(K, random.real(n), { derivatives: [stationary(n, longMemory)] });
    expectError(action, 'ERR_TOO_LARGE', /give derivatives that are state-space models or bands/);
  });

  test('a solve for each row of a large field', () => {
    const data = [0, -1, 0, -1, 5, -1, 0, -1, 0];
    const K = toeplitzNd({ kernel: { shape: [3, 3], data }, shape: [256, 260], boundary: 'periodic' });
    expectError(() => predict(K, random.real(K.rows), { noise: 1 }), 'ERR_TOO_LARGE', /use fewer/);
    expectError(() => sample(sum(K, diagonal(tabulate(K.rows, Math.sqrt)))), 'ERR_TOO_LARGE', /no Cholesky factor/);
  });

  test("a draw by Schur's algorithm", () => {
    const K = stationary(750_000, longMemory);
    expectError(() => sample(K, { normal: () => 1, maxMemory: 6e7 }), 'ERR_TOO_LARGE', /Schur's algorithm/);
  });

  test('a long Toeplitz K under uneven noise is refused, not estimated', () => {
    const [n, random] = [100_000, createRandom(9)];
    const noise = tabulate(n, random.uniform);
    const action = () => logLikelihood(stationary(n, longMemory), random.real(n), { noise });
    expectError(action, 'ERR_TOO_LARGE', /uneven noise.*stateSpaceCovariance/);
  });
});

test('a draw that overflows is refused', () => {
  for (const K of [stationary(3, (k) => 4 * longMemory(k)), armaCovariance({ size: 3, ar: [0.5], variance: 4 })]) {
    expectError(() => sample(K, { normal: () => 1e308 }), 'ERR_OVERFLOW');
  }
});
