import { addon, defaultConcurrency, MAX_THREADS } from './core/addon';
import { run } from './core/run';
import { readInteger } from './input/scalars';

/**
 * Gives the number of threads in the process-wide pool, after setting it when `threads` is given. 0 restores the
 * default: `STRUCTSOLVE_THREADS`, or else the processors that the machine and the container allow. No result depends on it.
 *
 * @example
 * ```js
 * import { concurrency } from 'structsolve';
 *
 * concurrency(1); // one thread for each process of a cluster
 * ```
 */
export function concurrency(threads?: number): number {
  if (threads === undefined) return addon().threads();
  return addon().threads(readInteger(threads, 'threads', 0, MAX_THREADS) || defaultConcurrency());
}

/** The result of {@link poolStatus}. */
export interface PoolStatus {
  /** The asynchronous calls that have a thread. */
  running: number;
  /** Those that wait for one. */
  waiting: number;
}

/**
 * The load on the pool, from every thread of the process.
 *
 * @example
 * ```js
 * import { poolStatus } from 'structsolve';
 *
 * if (poolStatus().waiting > 100) console.log('busy: answer 503');
 * ```
 */
export function poolStatus(): PoolStatus {
  const [running, waiting] = run('poolStatus');
  return { running, waiting };
}

/**
 * The vector instructions in use: the best that the processor has, capped by `STRUCTSOLVE_SIMD`.
 * `'baseline'` is SSE2 or NEON, and `'wasm'` is WebAssembly's, where no native binary runs.
 *
 * @example
 * ```js
 * import { simd } from 'structsolve';
 *
 * console.log(simd()); // avx2
 * ```
 */
export function simd(): 'baseline' | 'avx2' | 'avx512' | 'wasm' {
  return addon().simd();
}
