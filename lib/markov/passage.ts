import { readTolerance } from '../core/settings';
import { call, inBackground, now, type Work } from '../core/work';
import { fail } from '../errors';
import { readChoice, readFields, readInteger, readOptions } from '../input/scalars';
import type { AsyncOptions } from '../options';
import type { DenseInput, DenseMatrix, RealInput } from '../types';
import { CHAIN_TOLERANCE, type Chain, type ChainOptions, readChain } from './blocks';

/** The options of {@link solveQbd} and {@link solveMg1}. */
export interface PassageOptions extends ChainOptions {
  /** `'cyclic-reduction'` by default. The plain `'fixed-point'` iteration slows as the load nears 1. */
  method?: 'cyclic-reduction' | 'fixed-point';
  /** The limit of the fixed-point iteration: 100,000 by default. */
  maxIterations?: number;
}

/** The result of {@link solveMg1}. */
export interface Mg1Solution {
  /** Entry (i, j) is the probability that the chain, from phase i, first reaches the level below in phase j. */
  G: DenseMatrix<'real'>;
  /** The mean change of level in a unit of time. There is a steady state only when it is negative. */
  drift: number;
  /** The mean rate of rising over that of falling. */
  load: number;
  /** The ∞-norm of the residual of G's equation, with each row divided by the rate of leaving its phase. */
  residual: number;
  /** The steps that the method took. */
  iterations: number;
  /** The method that ran. */
  method: string;
}

/** The result of {@link solveQbd}. */
export interface QbdSolution extends Mg1Solution {
  /** The rate matrix: in the steady state each level's probabilities are those of the level below times R. */
  R: DenseMatrix<'real'>;
}

function* firstPassage(
  name: string,
  chain: unknown,
  options: unknown,
  wantsR: boolean,
): Work<[Mg1Solution, Float64Array]> {
  const {
    time,
    tolerance = CHAIN_TOLERANCE,
    method: asked = 'cyclic-reduction',
    maxIterations = 100_000,
  } = readOptions(options, ['time', 'tolerance', 'method', 'maxIterations']);
  const method = readChoice(asked, 'method', ['cyclic-reduction', 'fixed-point']);
  const limits = [readTolerance(tolerance), readInteger(maxIterations, 'maxIterations', 1, 2 ** 30)] as const;
  const native = readChain(readFields(chain, `the argument of ${name}`, ['down', 'local', 'up']), time);
  const [phases, , blocks] = native;
  if (wantsR && blocks.length !== 3 * phases ** 2) fail('ERR_SHAPE', 'up must be one block; for a list use solveMg1');
  const [data, residual, iterations, drift, load, R] = yield* call('firstPassage', native, method, ...limits, wantsR);
  return [{ G: { rows: phases, columns: phases, data }, drift, load, residual, iterations, method }, R];
}

/**
 * The matrices G and R of a quasi-birth-and-death chain: the minimal nonnegative solutions of
 * `G = down + local·G + up·G²` and `R = up + R·local + R²·down`, or in continuous time of the same with 0 on the left.
 *
 * @example
 * ```js
 * import { solveQbd } from 'structsolve/markov';
 *
 * const { G, R, drift } = solveQbd({ down: [[0.5]], local: [[0.2]], up: [[0.3]] }); // G is 1 and R is 0.6
 * ```
 */
export function solveQbd(chain: Chain & { up: DenseInput<RealInput> }, options?: PassageOptions): QbdSolution {
  return now(solveQbdWork(chain, options));
}

/**
 * {@link solveQbd} off the event loop.
 *
 * @example
 * ```js
 * import { solveQbdAsync } from 'structsolve/markov';
 *
 * const { G, R, drift } = await solveQbdAsync({ down: [[0.5]], local: [[0.2]], up: [[0.3]] }); // G is 1 and R is 0.6
 * ```
 */
export function solveQbdAsync(
  chain: Chain & { up: DenseInput<RealInput> },
  options?: PassageOptions & AsyncOptions,
): Promise<QbdSolution> {
  return inBackground(options, (own) => solveQbdWork(chain, own));
}

function* solveQbdWork(chain: Chain & { up: DenseInput<RealInput> }, options?: PassageOptions): Work<QbdSolution> {
  const [solution, data] = yield* firstPassage('solveQbd', chain, options, true);
  return { ...solution, R: { ...solution.G, data } };
}

/**
 * The matrix G of a chain of M/G/1 type: the minimal nonnegative solution of
 * `G = down + local·G + up[0]·G² + up[1]·G³ + …`, or in continuous time of the same with 0 on the left.
 *
 * @example
 * ```js
 * import { solveMg1 } from 'structsolve/markov';
 *
 * const { G, load } = solveMg1({ down: [[0.4]], local: [[0.1]], up: [[[0.3]], [[0.2]]] }); // G < 1: it drifts up
 * ```
 */
export function solveMg1(chain: Chain, options?: PassageOptions): Mg1Solution {
  return now(solveMg1Work(chain, options));
}

/**
 * {@link solveMg1} off the event loop.
 *
 * @example
 * ```js
 * import { solveMg1Async } from 'structsolve/markov';
 *
 * const { G, load } = await solveMg1Async({ down: [[0.4]], local: [[0.1]], up: [[[0.3]], [[0.2]]] }); // G < 1: it drifts up
 * ```
 */
export function solveMg1Async(chain: Chain, options?: PassageOptions & AsyncOptions): Promise<Mg1Solution> {
  return inBackground(options, (own) => solveMg1Work(chain, own));
}

function* solveMg1Work(chain: Chain, options?: PassageOptions): Work<Mg1Solution> {
  return (yield* firstPassage('solveMg1', chain, options, false))[0];
}
