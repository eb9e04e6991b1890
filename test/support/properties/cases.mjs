// Draws a case with fast-check, builds its matrix and tries every promise on it.
import fc from 'fast-check';

import { createRandom } from '../vectors.mjs';
import { classes } from './classes.mjs';
import { Trial } from './promises.mjs';
import { Reference } from './reference.mjs';
import { pick } from './sequences.mjs';

/**
 * @typedef {{ kind: string, n: number, extraColumns: number, complex: boolean, adjoint: boolean, exponent: number,
 *   seed: number }} Case
 */

const NAMED_METHODS = 4;
const MOST_RECTANGULAR = 600;

/** The plans of one real and one complex matrix of this size. */
function plansAt(kind, n) {
  return [false, true]
    .map((complex) => {
      const choose = (table) => Object.values(table)[0];
      const { matrix } = classes[kind].make({ n, columns: n, random: createRandom(0), complex, scale: 1, choose });
      return matrix.rows === matrix.columns ? matrix.explain().map(({ method }) => method) : [];
    })
    .join(';');
}

/** The sizes at which the plan of a solve changes. */
function changesOfPlan(kind, low, high, [below, above] = [plansAt(kind, low), plansAt(kind, high)]) {
  if (below === above) return [];
  if (high === low + 1) return [high];
  const middle = Math.round(Math.sqrt(low * high));
  const between = plansAt(kind, middle);
  return [
    ...changesOfPlan(kind, low, middle, [below, between]),
    ...changesOfPlan(kind, middle, high, [between, above]),
  ];
}

/** @type {(kind: string, largest: number) => number[]} */
export function crossoversOf(kind, largest) {
  const listed = classes[kind].crossovers;
  const found = changesOfPlan(kind, 66, Math.min(largest, Math.max(67, ...listed)));
  return [...new Set([...found, ...listed.filter((size) => size <= largest)])];
}

/**
 * @param {string} kind A key of `classes`.
 * @param {number} largest The largest crossover to visit.
 * @returns {import('fast-check').Arbitrary<Case>}
 */
export function casesOf(kind, largest) {
  const crossovers = crossoversOf(kind, largest);
  const near = (size) => ({ arbitrary: fc.integer({ min: size - 1, max: size + 1 }), weight: size > 2000 ? 1 : 2 });
  const share = 1 + crossovers.length;
  return fc.record({
    kind: fc.constant(kind),
    n: fc.oneof(
      { arbitrary: fc.integer({ min: 1, max: 24 }), weight: 4 * share },
      { arbitrary: fc.integer({ min: 25, max: 66 }), weight: 3 * share },
      ...crossovers.map(near),
    ),
    extraColumns: fc.constantFrom(0, ...(classes[kind].rectangular ? [0, 0, 0, 0, 0, 0, -1, 9, -20] : [])),
    complex: fc.boolean(),
    adjoint: fc.boolean(),
    exponent: fc.constantFrom(0, 0, 0, 40, -300, 800, -800),
    seed: fc.noShrink(fc.noBias(fc.nat())),
  });
}

/** @type {(drawn: Case) => { reference: Reference, random: import('../vectors.mjs').Random, families: string[] }} */
export function build({ kind, n, extraColumns, complex, adjoint, exponent, seed }) {
  const random = createRandom(seed);
  const families = [];
  const choose = (table) => {
    families.push(pick(random, Object.keys(table)));
    return table[families.at(-1)];
  };
  const columns = n <= MOST_RECTANGULAR ? Math.max(1, n + extraColumns) : n;
  const scale = 2 ** exponent;
  const specimen = classes[kind].make({ n, columns, random, complex, scale, choose });
  return { reference: new Reference(specimen, { scale, adjoint }), random, families };
}

/**
 * @param {Case} drawn
 * @param {import('./promises.mjs').Tally} tally
 * @returns {string[]} The promises that were broken.
 */
export function breachesOf(drawn, tally) {
  const { reference, random, families } = build(drawn);
  const trial = new Trial(reference, random, tally, drawn.kind);
  tally.matrices++;
  trial.run(NAMED_METHODS);
  return trial.breaches.map((breach) => `${families.join(', ')}: ${breach}`);
}
