import type { NativeQueue } from '../../binding';
import { call, inBackground, now, type Work } from '../core/work';
import { reject } from '../errors';
import { readFields, readInteger, readNonnegative, readOptions, readPositive } from '../input/scalars';
import { readRealVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { RealInput } from '../types';

/** A queue with Poisson arrivals of batches and exponential service. */
export interface QueueSpec {
  /** Entry k is the rate at which batches of k + 1 customers arrive. */
  arrivalRates: RealInput;
  /** The rate at which one busy server completes services. */
  serviceRate: number;
  /** 1 by default. */
  servers?: number;
  /** The most customers, waiting or in service; unlimited by default. The part of a batch that does not fit is lost. */
  capacity?: number;
  /** The probability that a customer rejoins the queue after service: 0 by default. */
  feedback?: number;
  /** The probability that a batch that does not fit takes the free places, rather than turn away whole: 1 by default. */
  admission?: number;
}

/** The result of {@link batchQueue}. */
export interface QueueState {
  /** Entry j is the probability of j customers. Without a capacity it ends where the rest is negligible. */
  probabilities: Float64Array;
  /** The mean number of customers. */
  mean: number;
  /** The variance of that number. */
  variance: number;
  /** The mean number that are waiting rather than in service. */
  meanWaiting: number;
  /** The mean time from a customer's admission to its departure. */
  meanSojourn: number;
  /** The rate at which customers leave after service. */
  throughput: number;
  /** The fraction of the arriving customers that are lost. */
  lossProbability: number;
  /** The work that arrives, over what the servers can do. */
  load: number;
  /** The 1-norm of the residual of the balance equations, over the largest rate. */
  residual: number;
}

/** The number of customers that a stream carries in a long time t has mean `rate·t` and variance `varianceRate·t`. */
export interface TrafficMoments {
  /** The mean number of customers in a unit of time. */
  rate: number;
  /** How fast the variance of their number grows. */
  varianceRate: number;
}

function readQueue(value: unknown, name: string): NativeQueue {
  const known = ['arrivalRates', 'serviceRate', 'servers', 'capacity', 'feedback', 'admission'];
  const {
    arrivalRates,
    serviceRate,
    servers = 1,
    capacity = Infinity,
    feedback = 0,
    admission = 1,
  } = readFields(value, `the argument of ${name}`, known);
  const rates = readRealVector(arrivalRates, 'arrivalRates');
  const negative = rates.findIndex((rate) => rate < 0);
  if (negative >= 0) readNonnegative(rates[negative], `arrivalRates[${negative}]`);
  if (typeof feedback !== 'number' || !(feedback >= 0 && feedback < 1))
    reject('feedback', 'at least 0 and below 1', feedback);
  if (typeof admission !== 'number' || !(admission >= 0 && admission <= 1))
    reject('admission', 'from 0 to 1', admission);
  const room = capacity === Infinity ? undefined : readInteger(capacity, 'capacity', 1);
  if (admission === 0 && room !== undefined && rates.findIndex((rate) => rate > 0) >= room) {
    reject('admission', 'above 0 when no batch fits the capacity', admission);
  }
  return [
    rates,
    readPositive(serviceRate, 'serviceRate') * (1 - feedback),
    readInteger(servers, 'servers', 1),
    room,
    admission,
  ];
}

/**
 * The steady state of a batch-arrival queue. Without a capacity, a load of 1 or more throws `ERR_SINGULAR`.
 *
 * @example
 * ```js
 * import { batchQueue } from 'structsolve/markov';
 *
 * const { mean, lossProbability } = batchQueue({ arrivalRates: [1, 0.5], serviceRate: 1.2, servers: 2, capacity: 30 });
 * ```
 */
export function batchQueue(queue: QueueSpec): QueueState {
  return now(batchQueueWork(queue));
}

/**
 * {@link batchQueue} off the event loop.
 *
 * @example
 * ```js
 * import { batchQueueAsync } from 'structsolve/markov';
 *
 * const { mean } = await batchQueueAsync({ arrivalRates: [1, 0.5], serviceRate: 1.2, servers: 2, capacity: 30 });
 * ```
 */
export function batchQueueAsync(queue: QueueSpec, options?: AsyncOptions): Promise<QueueState> {
  return inBackground(options, (own) => batchQueueWork(queue, own));
}

function* batchQueueWork(queue: QueueSpec, options?: unknown): Work<QueueState> {
  readOptions(options, []);
  const [probabilities, mean, variance, meanWaiting, throughput, lossProbability, load, residual] = yield* call(
    'batchQueue',
    readQueue(queue, 'batchQueue'),
  );
  const meanSojourn = mean / throughput;
  return { probabilities, mean, variance, meanWaiting, meanSojourn, throughput, lossProbability, load, residual };
}

/**
 * The first two moments of the traffic that a batch-arrival queue passes on: served customers, and lost ones.
 *
 * @example
 * ```js
 * import { queueTraffic } from 'structsolve/markov';
 *
 * const { overflow } = queueTraffic({ arrivalRates: [8], serviceRate: 1, servers: 10, capacity: 10 });
 * console.log(overflow.varianceRate / overflow.rate); // burstier than a Poisson stream's 1
 * ```
 */
export function queueTraffic(queue: QueueSpec): { departures: TrafficMoments; overflow: TrafficMoments } {
  return now(queueTrafficWork(queue));
}

/**
 * {@link queueTraffic} off the event loop.
 *
 * @example
 * ```js
 * import { queueTrafficAsync } from 'structsolve/markov';
 *
 * const { overflow } = await queueTrafficAsync({ arrivalRates: [8], serviceRate: 1, servers: 10, capacity: 10 });
 * console.log(overflow.varianceRate / overflow.rate); // burstier than a Poisson stream's 1
 * ```
 */
export function queueTrafficAsync(
  queue: QueueSpec,
  options?: AsyncOptions,
): Promise<{ departures: TrafficMoments; overflow: TrafficMoments }> {
  return inBackground(options, (own) => queueTrafficWork(queue, own));
}

function* queueTrafficWork(
  queue: QueueSpec,
  options?: unknown,
): Work<{ departures: TrafficMoments; overflow: TrafficMoments }> {
  readOptions(options, []);
  const [served, servedVariance, lost, lostVariance] = yield* call('queueTraffic', readQueue(queue, 'queueTraffic'));
  return {
    departures: { rate: served, varianceRate: servedVariance },
    overflow: { rate: lost, varianceRate: lostVariance },
  };
}
