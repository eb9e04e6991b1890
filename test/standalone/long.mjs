// The long run of the properties: node test/standalone/long.mjs [--rounds 25] [--seed 1] [--largest n] [class …]
import { parseArgs } from 'node:util';

import fc from 'fast-check';

import { breachesOf, casesOf, crossoversOf } from '../support/properties/cases.mjs';
import { classes } from '../support/properties/classes.mjs';
import { Tally } from '../support/properties/promises.mjs';

const number = (value) => ({ type: 'string', default: String(value) });
const { values, positionals } = parseArgs({
  options: { rounds: number(25), seed: number(1), largest: number(Infinity) },
  allowPositionals: true,
});

const tally = new Tally();
let failures = 0;
for (const [index, kind] of Object.keys(classes).entries()) {
  if (positionals.length > 0 && !positionals.includes(kind)) continue;
  // A class with more crossovers has more to go wrong.
  const numRuns = Number(values.rounds) * (2 + crossoversOf(kind, Number(values.largest)).length);
  const seed = 100 * Number(values.seed) + index;
  for (const drawn of fc.sample(casesOf(kind, Number(values.largest)), { seed, numRuns, unbiased: true })) {
    let breaches;
    try {
      breaches = breachesOf(drawn, tally);
    } catch (error) {
      breaches = [error.stack];
    }
    failures += breaches.length;
    if (breaches.length > 0) console.log([JSON.stringify(drawn), ...breaches].join('\n  '));
  }
}
console.log(`${tally.matrices} matrices; ${tally.served.size} pairs of class and method gave answers`);
console.table(Object.fromEntries([...tally.rows].sort()));
process.exitCode = failures > 0 ? 1 : 0;
