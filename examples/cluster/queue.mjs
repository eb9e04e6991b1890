// A queue of solves on BullMQ. A job is { matrix, b }, with any real matrix in the form that toJSON() gives.
import { hostname } from 'node:os';
import { DelayedError, Queue, QueueEvents, UnrecoverableError, Worker } from 'bullmq';
import { fromJSONAsync, StructSolveError } from 'structsolve';

const QUEUE = 'solves';
const KEEP_RESULTS = { age: 3600 };
/** These may lie in the worker. Any other code lies in the input, and every worker would give it. */
const WORKER_FAULTS = ['ERR_NO_BINARY', 'ERR_TOO_LARGE'];
const OFFER_INTERVAL_MS = 250;
const SELF = `${hostname()}:${process.pid}`;

/** @type {(port: number) => import('bullmq').ConnectionOptions} */
const localRedis = (port) => ({ host: '127.0.0.1', port });

/**
 * @param {number} port Of Redis.
 * @returns {Promise<{ solve: (matrix: object, b: ArrayLike<number>) => Promise<object>, close: () => Promise<unknown> }>}
 */
export async function connectProducer(port) {
  const connection = localRedis(port);
  const defaultJobOptions = { removeOnComplete: KEEP_RESULTS, removeOnFail: KEEP_RESULTS };
  const queue = new Queue(QUEUE, { connection, defaultJobOptions });
  const events = new QueueEvents(QUEUE, { connection });
  await events.waitUntilReady();
  // Each waiting job listens to the queue.
  queue.setMaxListeners(0);
  return {
    async solve(matrix, b) {
      const job = await queue.add('solve', { matrix, b: Array.from(b) });
      return job.waitUntilFinished(events);
    },
    close: () => Promise.all([queue.close(), events.close()]),
  };
}

/** @type {(data: { matrix: object, b: number[] }, maxMemory?: number) => Promise<object>} */
async function solve(data, maxMemory) {
  // The async forms leave the event loop free to renew the job's lock, however long they take.
  const matrix = await fromJSONAsync(data.matrix, { maxMemory });
  const { x, backwardError, method } = await matrix.solveAsync(data.b, { maxMemory });
  if ('re' in x) throw new StructSolveError('ERR_INVALID_ARGUMENT', 'this queue solves real systems');
  return { x: Array.from(x), backwardError, method, worker: process.pid };
}

/**
 * @param {number} port Of Redis.
 * @param {object} settings
 * @param {number} settings.lockDuration Milliseconds of silence after which a worker's job goes to another.
 * @param {number} settings.patience Milliseconds for which a job that this worker cannot do is offered to the others.
 * @param {number} [settings.maxMemory] In bytes, for each solve.
 * @returns {Worker}
 */
export function startWorker(port, { lockDuration, patience, maxMemory }) {
  /** @type {import('bullmq').Processor} */
  async function take(job, token) {
    let refusal = job.data.refusals?.[SELF];
    try {
      if (!refusal) return await solve(job.data, maxMemory);
    } catch (error) {
      if (!(error instanceof StructSolveError)) throw error;
      refusal = { reason: `${error.code}: ${error.message}`, time: Date.now() };
      if (!WORKER_FAULTS.includes(error.code)) throw new UnrecoverableError(refusal.reason);
      await job.updateData({ ...job.data, refusals: { ...job.data.refusals, [SELF]: refusal } });
    }
    // BullMQ's own retries would not do: the worker that fails is the one that is free, and would use them all up.
    if (Date.now() - refusal.time > patience) throw new UnrecoverableError(refusal.reason);
    await job.moveToDelayed(Date.now() + OFFER_INTERVAL_MS, token);
    throw new DelayedError();
  }

  const options = { connection: localRedis(port), lockDuration, stalledInterval: lockDuration, maxStalledCount: 3 };
  return new Worker(QUEUE, take, options);
}
