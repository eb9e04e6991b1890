/**
 * Structured Markov chains and queues.
 *
 * @module structsolve/markov
 */

export type { Chain, ChainOptions } from './blocks';
export {
  type Mg1Solution,
  type PassageOptions,
  type QbdSolution,
  solveMg1,
  solveMg1Async,
  solveQbd,
  solveQbdAsync,
} from './passage';
export {
  batchQueue,
  batchQueueAsync,
  type QueueSpec,
  type QueueState,
  queueTraffic,
  queueTrafficAsync,
  type TrafficMoments,
} from './queue';
export {
  type BoundedChain,
  type SteadyState,
  type SteadyStateOptions,
  steadyState,
  steadyStateAsync,
} from './steady_state';
