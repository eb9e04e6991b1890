import { Matrix } from 'ml-matrix';
import { blockHessenberg } from 'structsolve';
import { solveMg1, solveQbd, steadyState } from 'structsolve/markov';
import { describe, expect, test } from 'vitest';
import { stationaryOf, sum } from '../support/chains.mjs';
import { checkVerbs, createRandom, Dense, expectError, mapParts, relativeError } from '../support/index.mjs';

const CONTINUOUS = { time: 'continuous' };
const matrixOf = ({ rows, columns, data }) => Matrix.from1DArray(rows, columns, data);

/** Every row has the given load, so the chain has too. */
function randomChain(random, phases, reach, load) {
  const block = (weight) => {
    const entries = Matrix.rand(phases, phases, { random: () => random.uniform() ** 4 });
    return entries.divColumnVector(entries.sum('row')).mul(weight);
  };
  const weights = Array.from({ length: reach }, (_, k) => 1 / (k + 1) ** 3);
  const rise = sum(weights.map((weight, k) => weight * (k + 1)));
  const down = 0.7 / (1 + (load * sum(weights)) / rise);
  return { down: block(down), local: block(0.3), up: weights.map((weight) => block((weight * load * down) / rise)) };
}

/** The rates between the states of `count` levels. The diagonal means nothing. */
function truncation({ down, local, up, boundary }, count) {
  const m = down.rows;
  const rates = Array.from({ length: count * m }, () => new Float64Array(count * m));
  for (let level = 0; level < count; level++) {
    const blocks =
      level === 0 && boundary ? [Matrix.zeros(m, m), boundary.local, ...boundary.up] : [down, local, ...up];
    for (const [k, block] of blocks.entries()) {
      const target = Math.min(Math.max(level - 1 + k, 0), count - 1);
      for (let i = 0; i < m * m; i++)
        rates[level * m + Math.floor(i / m)][target * m + (i % m)] += block.get(Math.floor(i / m), i % m);
    }
  }
  return rates;
}

function residualOfG({ down, local, up }, G) {
  const value = [down, local, ...up].reduceRight(
    (inner, block) => inner.mmul(G).add(block),
    Matrix.zeros(G.rows, G.rows),
  );
  return value.sub(G).abs().max();
}

describe('first passage', () => {
  test.each([0.2, 0.97, 0.999, 1, 1.001, 3])('one phase at a load of %f', (load) => {
    const [down, up] = [0.5 / (1 + load), (0.5 * load) / (1 + load)];
    const result = solveQbd({ down: [[down]], local: [[0.5]], up: [[up]] });
    expect(result.G.data[0]).toBeCloseTo(Math.min(1, 1 / load), 14);
    expect(result.R.data[0]).toBeCloseTo(Math.min(1, load), 14);
    expect(result.drift).toBeCloseTo(up - down, 15);
    expect(result.load).toBeCloseTo(load, 14);
  });

  describe.each([
    [2, 1],
    [19, 1],
    [1, 5],
    [3, 4],
    [4, 150],
  ])('%i phases and %i blocks up', (phases, reach) => {
    test.each([0.5, 0.999, 1, 1.001, 1.5])('at a load of %f', (load) => {
      const chain = randomChain(createRandom(phases), phases, reach, load);
      const result = solveMg1(chain);
      const G = matrixOf(result.G);
      expect(residualOfG(chain, G)).toBeLessThan(1e-14);
      expect(G.min()).toBeGreaterThanOrEqual(0);
      expect(result.iterations).toBeLessThan(12);
      for (const total of G.sum('row')) {
        if (load <= 1) expect(total).toBeCloseTo(1, 14);
        else expect(total).toBeLessThan(1 - 1e-5);
      }
      if (Math.abs(load - 1) < 0.1) return;
      expect(relativeError(solveMg1(chain, { method: 'fixed-point' }).G.data, result.G.data)).toBeLessThan(1e-11);
    });
  });

  test('R solves its equation, and the same chain in continuous time has the same G and R', () => {
    const {
      down,
      local,
      up: [up],
    } = randomChain(createRandom(3), 7, 1, 0.99);
    const discrete = solveQbd({ down, local, up });
    const R = matrixOf(discrete.R);
    expect(R.mmul(R.mmul(down).add(local)).add(up).sub(R).abs().max()).toBeLessThan(1e-15);
    const [slow, stay, fast] = [down, Matrix.sub(local, Matrix.eye(7)), up].map((block) => Matrix.mul(block, 1e200));
    const continuous = solveQbd({ down: slow, local: stay, up: fast }, CONTINUOUS);
    expect(relativeError(continuous.G.data, discrete.G.data)).toBeLessThan(1e-14);
    expect(relativeError(continuous.R.data, discrete.R.data)).toBeLessThan(1e-14);
  });

  test('phases that never meet, one rising and one falling', () => {
    const { G, R, load } = solveQbd({
      down: [
        [0.6, 0],
        [0, 0.2],
      ],
      local: [
        [0.1, 0],
        [0, 0],
      ],
      up: [
        [0.3, 0],
        [0, 0.8],
      ],
    });
    expect(relativeError(G.data, [1, 0, 0, 0.25])).toBeLessThan(1e-15);
    expect(relativeError(R.data, [0.5, 0, 0, 1])).toBeLessThan(1e-15);
    expect(load).toBeCloseTo(4, 14);
  });

  test('phases that switch rarely between overload and underload', () => {
    const chain = {
      down: [
        [3, 0],
        [0, 1],
      ],
      local: [
        [-4 - 1e-7, 1e-7],
        [1e-7, -3 - 1e-7],
      ],
      up: [
        [1, 0],
        [0, 2],
      ],
    };
    const { G, load } = solveQbd(chain, CONTINUOUS);
    expect(load).toBeCloseTo(0.75, 14);
    expect(G.data[2] + G.data[3]).toBeCloseTo(1, 13);
    expect(G.data[3]).toBeCloseTo(0.5, 5);
  });
});

describe('steady state', () => {
  test.each([0.1, 0.9, 0.999])('M/M/1 at a load of %f', (load) => {
    const {
      levelProbabilities: levels,
      mean,
      variance,
      tail,
    } = steadyState({ down: [[1]], local: [[-1 - load]], up: [[load]] }, CONTINUOUS);
    expect(Math.max(...levels.map((value, k) => Math.abs(value / ((1 - load) * load ** k) - 1)))).toBeLessThan(1e-10);
    expect(mean * (1 - load)).toBeCloseTo(load, 11);
    expect(variance * (1 - load) ** 2).toBeCloseTo(load, 11);
    expect(tail).toBeLessThan(1e-12);
  });

  test('Erlang service at a load of 0.999 has the mean of Pollaczek and Khinchine', () => {
    const load = 0.999;
    const [down, up] = [
      [
        [0, 0],
        [2, 0],
      ],
      [
        [load, 0],
        [0, load],
      ],
    ];
    const boundary = {
      local: [
        [-load, 0],
        [0, -load],
      ],
      up: [
        [load, 0],
        [load, 0],
      ],
    };
    const {
      mean,
      levelProbabilities: levels,
      tail,
    } = steadyState(
      {
        down,
        local: [
          [-2 - load, 2],
          [0, -2 - load],
        ],
        up,
        boundary,
      },
      { ...CONTINUOUS, levels: 3 },
    );
    expect(mean / (load + (0.75 * load ** 2) / (1 - load))).toBeCloseTo(1, 11);
    expect(levels).toHaveLength(3);
    expect(levels[0]).toBeCloseTo(1 - load, 14);
    expect(sum(levels) + tail).toBeCloseTo(1, 14);
  });

  test.each([
    [3, 1, 0.8],
    [2, 6, 0.7],
  ])('%i phases and %i blocks up against a truncation', (phases, reach, load) => {
    const random = createRandom(reach);
    const other = randomChain(random, phases, 9, 2);
    const chain = {
      ...randomChain(random, phases, reach, load),
      boundary: { local: other.local.add(other.down), up: other.up },
    };
    const exact = stationaryOf(truncation(chain, 200));
    const { probabilities, mean, variance } = steadyState(chain, { levels: 200 });
    expect(relativeError(probabilities.data, exact)).toBeLessThan(1e-13);
    const level = (state) => Math.floor(state / phases);
    expect(mean).toBeCloseTo(sum(exact.map((value, state) => value * level(state))), 11);
    expect(variance).toBeCloseTo(sum(exact.map((value, state) => value * (level(state) - mean) ** 2)), 9);
  });

  test('at a load of 0.999 the infinite chain is the limit of finite ones', () => {
    const chain = randomChain(createRandom(8), 3, 3, 0.999);
    const [infinite, finite] = [steadyState(chain, { levels: 50 }), steadyState({ ...chain, count: 60_000 })];
    expect(relativeError(finite.probabilities.data.subarray(0, 150), infinite.probabilities.data)).toBeLessThan(1e-9);
  });

  describe.each(['elimination', 'cyclic-reduction'])('finite chains by %s', (method) => {
    test.each([
      [1, 1],
      [3, 2],
      [2, 70],
    ])('%i phases and %i blocks up', (phases, reach) => {
      const random = createRandom(reach);
      const other = randomChain(random, phases, 5, 2);
      for (const load of [0.4, 0.999, 2]) {
        const chain = {
          ...randomChain(random, phases, reach, load),
          boundary: { local: Matrix.add(other.local, other.down), up: other.up },
        };
        for (const count of [2, 3, 4, 5, 6, 7, 8, 33, 100]) {
          const result = steadyState({ ...chain, count }, { method });
          expect(result.method).toBe(method);
          expect(relativeError(result.probabilities.data, stationaryOf(truncation(chain, count)))).toBeLessThan(1e-11);
        }
      }
    });

    test('a long chain without drift is uniform', () => {
      const { levelProbabilities: levels } = steadyState(
        { down: [[0.3]], local: [[0.4]], up: [[0.3]], count: 100_000 },
        { method },
      );
      expect(
        relativeError(
          levels,
          levels.map(() => 1e-5),
        ),
      ).toBeLessThan(1e-10);
    });

    test('an overloaded birth and death chain does not overflow', () => {
      const { levelProbabilities: levels } = steadyState(
        { down: [[0.1]], local: [[0]], up: [[0.9]], count: 5000 },
        { method },
      );
      expect(
        relativeError(
          levels,
          levels.map((_, k) => (8 / 9) * 9 ** (k - 4999)),
        ),
      ).toBeLessThan(1e-14);
    });
  });
});

describe.each([false, true])('block Hessenberg systems, complex: %s', (complex) => {
  function system(size, count, reach, shift) {
    const random = createRandom(size + count);
    const blocks = Array.from({ length: reach + 2 }, (_, k) => {
      const data = mapParts(
        random.vector(size * size, complex),
        (value, i) => value / Math.max(k - 1, 1) ** 2 + (k === 1 && i % (size + 1) === 0 ? shift : 0),
      );
      return new Dense({ rows: size, columns: size, data });
    });
    const [down, local, ...up] = blocks;
    const entry = (i, j) => blocks[Math.floor(j / size) - Math.floor(i / size) + 1]?.entry(i % size, j % size) ?? 0;
    return [
      blockHessenberg({ count, lower: down, diagonal: local, upper: up }),
      Dense.fromEntries(size * count, size * count, entry),
    ];
  }

  test.each([
    [2, 1, 1],
    [3, 2, 0],
    [1, 3, 4],
    [2, 4, 2],
    [3, 7, 1],
    [3, 12, 12],
    [1, 65, 64],
    [2, 62, 50],
  ])('every verb for blocks of %i, %i rows of them and %i above', async (size, count, reach) => {
    for (const method of ['cyclic-reduction', 'band-lu'])
      await checkVerbs(...system(size, count, reach, -9), { method });
  });

  test('without dominance', () => checkVerbs(...system(3, 9, 4, 0)));
});

test('a singular diagonal block goes to the pivoted method', () => {
  const A = blockHessenberg({ count: 6, lower: [[1]], diagonal: [[0]], upper: [[1]] });
  expect(A.solve([2, 4, 6, 8, 10, 5])).toMatchObject({ x: Float64Array.of(1, 2, 3, 4, 5, 6), method: 'band-lu' });
  expectError(() => A.factor({ method: 'cyclic-reduction' }), 'ERR_BREAKDOWN');
});

test('bad input is named', () => {
  const [down, local, up] = [
    [
      [0.5, 0],
      [0, 0.5],
    ],
    [
      [0, 0.2],
      [0.2, 0],
    ],
    [
      [0.3, 0],
      [0, 0.3],
    ],
  ];
  expectError(
    () =>
      solveQbd({
        down,
        local,
        up: [
          [0.3, 0],
          [0, 0.4],
        ],
      }),
    'ERR_INVALID_ARGUMENT',
    /row 1 .* sum to 1/,
  );
  expectError(
    () =>
      solveMg1({
        down,
        local,
        up: [
          up,
          [
            [0, 0],
            [0.1, -0.1],
          ],
        ],
      }),
    'ERR_INVALID_ARGUMENT',
    /row 1 of up\[1\]/,
  );
  expectError(() => solveQbd({ down, local, up }, CONTINUOUS), 'ERR_INVALID_ARGUMENT', /row 0 .* sum to 0/);
  expectError(() => solveQbd({ down, local: [[0.2]], up }), 'ERR_SHAPE', /local/);
  expectError(() => solveQbd({ down, local, up: [up, up] }), 'ERR_SHAPE', /solveMg1/);
  expectError(
    () => solveQbd({ down, local, up }, { method: 'fixed-point', maxIterations: 3 }),
    'ERR_NOT_CONVERGED',
    /3 steps/,
  );
  expectError(() => solveQbd({ down: [[0]], local: [[1]], up: [[0]] }), 'ERR_SINGULAR', /phase 0/);
  expectError(
    () =>
      solveQbd({
        down: [
          [0, 0],
          [1, 0],
        ],
        local: [
          [0, 0],
          [0, 0],
        ],
        up: [
          [0, 1],
          [0, 0],
        ],
      }),
    'ERR_SINGULAR',
  );
  expectError(() => steadyState({ down: up, local, up: down }), 'ERR_SINGULAR', /drift is 0.2/);
  expectError(
    () =>
      steadyState({
        down,
        local: [
          [0.2, 0],
          [0, 0.2],
        ],
        up,
      }),
    'ERR_SINGULAR',
    /2 closed classes/,
  );
  expectError(
    () => steadyState({ down, local, up, boundary: { local, up } }),
    'ERR_INVALID_ARGUMENT',
    /row 0 of boundary/,
  );
  expectError(() => steadyState({ down, local, up, count: 2 ** 29 }), 'ERR_TOO_LARGE');
});
