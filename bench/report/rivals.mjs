import { easyFamilies, hardFamilies, races, table, twoDigits } from '../harness/index.mjs';
import { bandBatchRace, bandRace, varyingBandRace } from '../races/banded.mjs';
import { blockRace, deblurRace, leastSquaresRace } from '../races/block.mjs';
import {
  ARMA,
  armaRace,
  FOUR_STATES,
  gridProductRace,
  leastEigenvaluesRace,
  nudftRace,
  stateSpaceRace,
  tripletsRace,
} from '../races/models.mjs';
import { batchRace, manySidesRace, productRace, solveRace, transformRace } from '../races/toeplitz.mjs';

/** @type {[problem: string, rival: string, ratio: number][]} */
const headlines = [];
const HEADLINE = true;

/**
 * Starts a table. A headline is the ratio to the fastest rival of its race.
 * @param {string} [errorHeading]
 * @returns {(race: import('../harness/compare.mjs').Race, headline?: boolean) => void}
 */
function start(errorHeading) {
  const compare = races(errorHeading);
  return (race, headline) => {
    const [fastest] = Object.entries(compare(race)).sort(([, a], [, b]) => a - b);
    if (headline && fastest) headlines.push([race.problem, ...fastest]);
  };
}

export function raceRivals() {
  const solve = start();
  solve(solveRace('definite', easyFamilies.longMemory, 32, ['levinson', 'scipy', 'cholesky']), HEADLINE);
  solve(solveRace('definite', easyFamilies.longMemory, 64, ['levinson', 'scipy']));
  solve(solveRace('random', hardFamilies.gaussian, 256, ['levinson', 'lu', 'scipy', 'lapack']), HEADLINE);
  solve(solveRace('random', hardFamilies.gaussian, 4096, ['levinson', 'scipy', 'lapack']), HEADLINE);
  solve(solveRace('random', hardFamilies.gaussian, 65536, ['scipy']), HEADLINE);
  solve(solveRace('definite', easyFamilies.longMemory, 4096, ['scipy', 'slicot']), HEADLINE);
  solve(solveRace('diagonal of 1e-13', hardFamilies.tinyDiagonal, 4096, ['scipy']));
  solve(solveRace('random, pivoted', hardFamilies.gaussian, 4096, ['lapack'], { method: 'gko' }));
  solve(manySidesRace(2048, 256));
  solve(batchRace(32, 10_000), HEADLINE);
  solve(bandRace('tridiagonal'), HEADLINE);
  solve(bandRace('pentadiagonal'));
  solve(blockRace('narrow band', 4));
  start('error in x')(leastSquaresRace(2));
  start('relative gradient')(deblurRace());
  const multiply = start('gap to JavaScript');
  multiply(varyingBandRace('in use'));
  multiply(bandBatchRace());
  multiply(productRace(4096));
  multiply(productRace(65536), HEADLINE);
  const model = start('gap to structsolve');
  model(gridProductRace(64, 3));
  model(nudftRace(), HEADLINE);
  model(stateSpaceRace(FOUR_STATES), HEADLINE);
  model(armaRace('ARMA(2, 1)', ARMA));
  model(tripletsRace());
}

/** A few of the ratios that `raceRivals` found. */
export function printHeadlines() {
  const row = table({ problem: 36, 'fastest rival': 20, 'times faster': -12 });
  for (const [problem, rival, ratio] of headlines) row(problem, rival, twoDigits(ratio));
}

export function raceLosses() {
  const compare = races();
  compare(solveRace('definite', easyFamilies.longMemory, 8, ['levinson']));
  compare(solveRace('definite', easyFamilies.longMemory, 16, ['levinson']));
  for (const n of [16, 32, 64]) {
    compare(solveRace('diagonal of 1e-13', hardFamilies.tinyDiagonal, n, ['levinson', 'lapack']));
  }
  const other = races('gap');
  for (const n of [1000, 4096]) other(transformRace(n));
  other(varyingBandRace('for one solve'));
  other(leastEigenvaluesRace());
}
