// Calls a native routine, on this thread or on the pool.
import type { Routines, Value } from '../../binding';
import { ERROR_CODES, type ErrorCode, reject, StructSolveError } from '../errors';
import { inPresentContext, listenForAbort } from '../host/service';
import { isObject } from '../input/scalars';
import type { AsyncOptions } from '../options';
import { addon } from './addon';

export const ASYNC_KEYS = ['signal', 'onProgress'];

const PROGRESS_INTERVAL_MS = 10;

type Name = keyof Routines;

function translated(error: unknown): unknown {
  if (!isObject(error) || !ERROR_CODES.includes(error.code as string)) return error;
  return new StructSolveError(error.code as ErrorCode, String(error.message));
}

/** These allocate nothing, and the WebAssembly host knows them by name. */
const BOOKKEEPING: readonly Name[] = ['newKey', 'internPlan', 'bytes', 'poolStatus'];

let ceiling: number | undefined;

/** Holds each native call that `action` makes to `maxMemory`, also those that have no such option. */
export function withinMemory<Result>(maxMemory: number, action: () => Result): Result {
  const outer = ceiling;
  ceiling = Math.min(maxMemory, outer ?? Infinity);
  try {
    return action();
  } finally {
    ceiling = outer;
  }
}

/** Takes at most 31 values; put a longer list in an array. */
export function run<N extends Name>(routine: N, ...values: Parameters<Routines[N]>): ReturnType<Routines[N]> {
  const native = addon();
  try {
    if (ceiling !== undefined && !BOOKKEEPING.includes(routine)) {
      return native.run('withinMemory', ceiling, routine, values as Value[]) as ReturnType<Routines[N]>;
    }
    return native.run(routine, ...(values as Value[])) as ReturnType<Routines[N]>;
  } catch (error) {
    throw translated(error);
  }
}

export function readAsyncOptions({ signal, onProgress }: Record<string, unknown>): AsyncOptions {
  if (signal !== undefined && !(signal instanceof AbortSignal)) reject('signal', 'an AbortSignal', signal);
  if (onProgress !== undefined && typeof onProgress !== 'function') reject('onProgress', 'a function', onProgress);
  return { signal, onProgress } as AsyncOptions;
}

// One listener for each signal, since Node warns of a leak when many calls share one.
const watchers = new WeakMap<AbortSignal, { stops: Set<() => void>; stopListening: () => void }>();

/** Gives the function that ends the watch. The last to end takes the listener off, so the signal can be collected. */
function watch(signal: AbortSignal, stop: () => void): () => void {
  let watcher = watchers.get(signal);
  if (!watcher) {
    const stops = new Set<() => void>();
    const stopListening = listenForAbort(signal, () => {
      for (const each of stops) each();
    });
    watcher = { stops, stopListening };
    watchers.set(signal, watcher);
  }
  const { stops, stopListening } = watcher;
  stops.add(stop);
  return () => {
    stops.delete(stop);
    if (stops.size > 0) return;
    watchers.delete(signal);
    stopListening();
  };
}

/**
 * Every vector among the values must be private: the pool uses it until the promise settles.
 * An abort, or an exception from `onProgress`, stops the work and then rejects.
 */
export function runAsync<N extends Name>(
  { signal, onProgress }: AsyncOptions,
  routine: N,
  ...values: Parameters<Routines[N]>
): Promise<ReturnType<Routines[N]>> {
  return new Promise((resolve, rejectWith) => {
    signal?.throwIfAborted();
    const native = addon();
    let stopped: { reason: unknown } | undefined;
    let reported = 0;
    let job = 0;
    const stop = (reason: unknown): void => {
      stopped ??= { reason };
      native.cancel(job);
    };
    const abort = (): void => stop(signal?.reason);
    // The addon calls back in the context of the first call that it ever ran.
    const tell = onProgress && inPresentContext(onProgress);
    const report = (fraction: number): void => {
      if (stopped || fraction <= reported) return;
      reported = fraction;
      try {
        tell?.(fraction);
      } catch (error) {
        stop(error);
      }
    };
    try {
      job = native.start(routine, values as Value[], (error, results) => {
        clearInterval(timer);
        unwatch?.();
        if (signal?.aborted) abort();
        if (!error) report(1);
        if (stopped) rejectWith(stopped.reason);
        else if (error) rejectWith(translated(error));
        else resolve(results as ReturnType<Routines[N]>);
      });
    } catch (error) {
      throw translated(error);
    }
    const timer = onProgress && setInterval(() => report(native.progress(job)), PROGRESS_INTERVAL_MS);
    const unwatch = signal && watch(signal, abort);
  });
}
