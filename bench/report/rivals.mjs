import { easyFamilies, hardFamilies, races, table, twoDigits } from '../harness/index.mjs';
import { bandRace } from '../races/banded.mjs';
import { blockRace, deblurRace, leastSquaresRace } from '../races/block.mjs';
import { batchRace, manySidesRace, productRace, solveRace, transformRace } from '../races/toeplitz.mjs';

/** @type {[problem: string, rival: string, ratio: number][]} */
const headlines = [];

export function raceRivals() {
  /** Starts a table, whose races may name the rivals that belong among the headlines. */
  const start = (errorHeading) => {
    const compare = races(errorHeading);
    return (race, ...featured) => {
      const ratios = Object.entries(compare(race)).filter(([rival]) => featured.some((name) => rival.includes(name)));
      headlines.push(...ratios.map(([rival, ratio]) => [race.problem, rival, ratio]));
    };
  };
  const solve = start();
  solve(solveRace('definite', easyFamilies.longMemory, 32, ['levinson', 'scipy']));
  solve(solveRace('random', hardFamilies.gaussian, 256, ['levinson', 'lu', 'scipy', 'lapack']));
  solve(solveRace('random', hardFamilies.gaussian, 4096, ['levinson', 'scipy', 'lapack']), 'JavaScript', 'SciPy');
  solve(solveRace('random', hardFamilies.gaussian, 65536, ['scipy']), 'SciPy');
  solve(solveRace('definite', easyFamilies.longMemory, 4096, ['scipy', 'slicot']), 'SLICOT');
  solve(solveRace('diagonal of 1e-13', hardFamilies.tinyDiagonal, 4096, ['scipy']));
  solve(solveRace('random, pivoted', hardFamilies.gaussian, 4096, ['lapack'], { method: 'gko' }));
  solve(manySidesRace(2048, 256));
  solve(batchRace(32, 10_000), 'SciPy');
  solve(bandRace('tridiagonal'), 'LAPACK');
  solve(bandRace('pentadiagonal'));
  solve(blockRace('narrow band', 4));
  start('error in x')(leastSquaresRace(2));
  start('relative gradient')(deblurRace());
  const multiply = start('gap to JavaScript');
  multiply(productRace(4096));
  multiply(productRace(65536), 'FFTW');
}

/** A few of the ratios that `raceRivals` found. */
export function printHeadlines() {
  const row = table({ problem: 30, rival: 20, 'times faster': -12 });
  for (const [problem, rival, ratio] of headlines) row(problem, rival, twoDigits(ratio));
}

export function raceLosses() {
  const compare = races();
  compare(solveRace('definite', easyFamilies.longMemory, 8, ['levinson']));
  compare(solveRace('definite', easyFamilies.longMemory, 16, ['levinson']));
  compare(solveRace('diagonal of 1e-13', hardFamilies.tinyDiagonal, 32, ['levinson', 'lapack']));
  compare(solveRace('diagonal of 1e-13', hardFamilies.tinyDiagonal, 64, ['levinson', 'scipy', 'lapack']));
  const transform = races('gap to structsolve');
  for (const n of [1000, 4096]) transform(transformRace(n));
}
