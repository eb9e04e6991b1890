// A short run of the properties; `npm run test:long` makes the long one.
import fc from 'fast-check';
import { solveToeplitzBatch } from 'structsolve';
import { expect, test } from 'vitest';

import { createRandom, denseToeplitz } from '../support/index.mjs';
import { breachesOf, casesOf, crossoversOf } from '../support/properties/cases.mjs';
import { classes } from '../support/properties/classes.mjs';
import { Tally } from '../support/properties/promises.mjs';
import { pick, toeplitzFamilies } from '../support/properties/sequences.mjs';

const LARGEST = 1500;
const RUNS = 6;
const RUNS_PER_CROSSOVER = 2;

test.each(Object.keys(classes))('%s keeps every promise', (kind) => {
  const tally = new Tally();
  const property = fc.property(casesOf(kind, LARGEST), (drawn) => {
    expect(breachesOf(drawn, tally)).toEqual([]);
  });
  const numRuns = RUNS + RUNS_PER_CROSSOVER * crossoversOf(kind, LARGEST).length;
  fc.assert(property, { seed: Object.keys(classes).indexOf(kind), numRuns, unbiased: true });
  expect(tally.rows.get("solve, 'auto'").answered).toBeGreaterThan(0);
});

test('each member of a batch is certified, or listed as failed and ill conditioned', () => {
  const property = fc.property(fc.integer({ min: 1, max: 40 }), fc.noShrink(fc.nat()), (size, seed) => {
    const random = createRandom(seed);
    const specs = Array.from({ length: 11 }, () => pick(random, Object.values(toeplitzFamilies))(size, random, false));
    const matrices = specs.map(denseToeplitz);
    const sides = matrices.map((dense) => dense.multiply(random.real(size)));
    const scales = specs.map(() => 2 ** pick(random, [0, 0, 700, -700]));
    const joined = (vectors) => vectors.flatMap((v, k) => Array.from(v, (value) => value * scales[k]));
    const { x, failures } = solveToeplitzBatch({
      size,
      firstColumns: joined(specs.map(({ column }) => column)),
      firstRows: joined(specs.map(({ row }) => row)),
      rhs: joined(sides),
    });
    for (const [k, dense] of matrices.entries()) {
      if (failures.some(({ index }) => index === k)) expect(dense.rcond()).toBeLessThan(1e-11);
      else expect(dense.backwardError(x.subarray(k * size, (k + 1) * size), sides[k])).toBeLessThan(2.2e-14);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test('large pivots do not hide a singular matrix', () => {
  const drawn = { kind: 'vandermonde', n: 256, extraColumns: 0, complex: true, exponent: 0, seed: 540616936 };
  expect(breachesOf({ ...drawn, adjoint: false }, new Tally())).toEqual([]);
});

test.each([
  [
    'an x that b no longer holds is flagged',
    { kind: 'vandermonde', n: 256, complex: true, exponent: -300, seed: 446296281 },
  ],
  ['far units in a Kronecker factor cost nothing', { kind: 'composite', n: 144, complex: true, seed: 3141 }],
  [
    'a wide nudft offers no method that it cannot run',
    { kind: 'nudft', n: 7, extraColumns: 9, exponent: -300, seed: 260560516 },
  ],
  ['nor does a tall update', { kind: 'plusLowRank', n: 20, extraColumns: -20, seed: 683256612 }],
  [
    "a square fit is refined in the user's units",
    { kind: 'bandedToeplitz', n: 32, adjoint: true, exponent: 40, seed: 447490485 },
  ],
  ['so is one on equispaced nodes', { kind: 'vandermonde', n: 26, seed: 1624857061 }],
  ['stray roots of a wide stencil do not hide a singular matrix', { kind: 'toeplitz', n: 60, seed: 1249703462 }],
])('%s', (_, drawn) => {
  const plain = { extraColumns: 0, complex: false, adjoint: false, exponent: 0 };
  expect(breachesOf({ ...plain, ...drawn }, new Tally())).toEqual([]);
});
