import { batchQueue, queueTraffic } from 'structsolve/markov';
import { describe, expect, test } from 'vitest';
import { stationaryOf, sum } from '../support/chains.mjs';
import { Dense, expectError, relativeError } from '../support/index.mjs';

describe('batch queues', () => {
  /** Each move as [from, to, rate, served, lost]. */
  function movesOf({ arrivalRates, serviceRate, servers, capacity, feedback }) {
    return Array.from({ length: capacity + 1 }, (_, j) => [
      [j, Math.max(j - 1, 0), Math.min(j, servers) * serviceRate * (1 - feedback), 1, 0],
      ...arrivalRates.map((rate, k) => [j, Math.min(j + k + 1, capacity), rate, 0, Math.max(j + k + 1 - capacity, 0)]),
    ]).flat();
  }

  test.each([0.3, 0.999, 4])('a finite queue at a load of %f against its dense generator', (load) => {
    const queue = {
      arrivalRates: [1, 0, 0.5, 0.25],
      serviceRate: 3.5 / (3 * 0.8 * load),
      servers: 3,
      capacity: 25,
      feedback: 0.2,
    };
    const moves = movesOf(queue);
    const rates = Array.from({ length: 26 }, () => new Float64Array(26));
    for (const [from, to, rate] of moves) {
      rates[from][to] += rate;
      rates[from][from] -= rate;
    }
    const pi = stationaryOf(rates);
    const [state, traffic] = [batchQueue(queue), queueTraffic(queue)];
    expect(Math.max(...pi.map((value, j) => Math.abs(state.probabilities[j] / value - 1)))).toBeLessThan(1e-13);
    expect(state.load).toBeCloseTo(load, 14);
    expect(state.throughput / (1 - state.lossProbability)).toBeCloseTo(3.5, 12);
    expect(state.meanWaiting).toBeCloseTo(sum(pi.map((value, j) => value * Math.max(j - 3, 0))), 12);

    // The variance rate is π·D₂·1 − 2·rate² + 2·π·D₁·(1·π − Q)⁻¹·D₁·1, where Dₖ weighs each move by its count to the k.
    const fundamental = Dense.fromEntries(26, 26, (i, j) => pi[j] - rates[i][j]);
    for (const [stream, index] of [
      ['departures', 3],
      ['overflow', 4],
    ]) {
      const mean = (weight) => sum(moves.map((move) => pi[move[0]] * move[2] * move[index] * weight(move)));
      const ahead = fundamental.solve(
        pi.map((_, j) => sum(moves.map((move) => (move[0] === j ? move[2] * move[index] : 0)))),
      );
      const rate = mean(() => 1);
      expect(traffic[stream].rate / rate).toBeCloseTo(1, 12);
      expect(
        traffic[stream].varianceRate / (mean((move) => move[index] + 2 * ahead[move[1]]) - 2 * rate ** 2),
      ).toBeCloseTo(1, 9);
    }
  });

  test.each([0.01, 0.5, 0.999])('an unlimited queue at a load of %f has its closed forms', (load) => {
    const queue = { arrivalRates: [1, 1], serviceRate: 3 / load };
    const { probabilities, mean, lossProbability } = batchQueue(queue);
    expect(probabilities[0] / (1 - load)).toBeCloseTo(1, 11);
    expect(mean / (((4 / 3) * load) / (1 - load))).toBeCloseTo(1, 11);
    expect(lossProbability).toBe(0);
    // Whatever comes in goes out, with the variance of a compound Poisson stream.
    expect(queueTraffic(queue).departures.varianceRate).toBeCloseTo(5, 7);
  });

  test('many servers give a Poisson law', () => {
    const { mean, variance } = batchQueue({ arrivalRates: [2000], serviceRate: 1, servers: 5000 });
    expect(mean).toBeCloseTo(2000, 8);
    expect(variance).toBeCloseTo(2000, 8);
  });

  test.each([0.9, 3])('long batches at a load of %f go by transforms', (load) => {
    // With geometric batches the probabilities above 0 are geometric too.
    const arrivalRates = Array.from({ length: 6000 }, (_, k) => 0.5 ** (k + 1));
    const { probabilities } = batchQueue({ arrivalRates, serviceRate: 2 / load, capacity: 9000 });
    const ratio = (1 + load) / 2;
    const shape = probabilities.map(
      (_, j) => (j === 0 ? (2 * ratio) / load : 1) * ratio ** (j - (load > 1 ? 9000 : 0)),
    );
    const total = sum(shape);
    expect(
      relativeError(
        probabilities,
        shape.map((value) => value / total),
      ),
    ).toBeLessThan(1e-12);
  });
});

test('bad input is named', () => {
  expectError(() => batchQueue({ arrivalRates: [1, 1], serviceRate: 2 }), 'ERR_SINGULAR', /drift is 1 /);
  expectError(() => batchQueue({ arrivalRates: [1, -1], serviceRate: 2 }), 'ERR_INVALID_ARGUMENT', /arrivalRates\[1\]/);
  expectError(() => batchQueue({ arrivalRates: [1 - 1e-10], serviceRate: 1 }), 'ERR_TOO_LARGE', /capacity/);
});
