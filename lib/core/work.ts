// A function that has a synchronous and an asynchronous form is written once, as a generator of its native calls.
import type { Routines } from '../../binding';
import { isObject } from '../input/scalars';
import { ASYNC_KEYS, readAsyncOptions, run, runAsync } from './run';

type Name = keyof Routines;
/** Of any routine: `call` has checked the types. */
type NativeCall = [routine: Name, values: never];

/** It must copy its inputs before its first call, and pass only private vectors. */
export type Work<Result> = Generator<NativeCall, Result, unknown>;

/** `yield* call(…)` stands for `run(…)`. */
export function* call<N extends Name>(routine: N, ...values: Parameters<Routines[N]>): Work<ReturnType<Routines[N]>> {
  return (yield [routine, values as never]) as ReturnType<Routines[N]>;
}

export function now<Result>(work: Work<Result>): Result {
  let step = work.next();
  while (!step.done) {
    let results: unknown;
    try {
      results = run(step.value[0], ...(step.value[1] as []));
    } catch (error) {
      step = work.throw(error);
      continue;
    }
    step = work.next(results);
  }
  return step.value;
}

/** Takes `signal` and `onProgress` out of the options, and does on the pool what `start` makes of the rest. */
export async function inBackground<Options, Result>(
  options: Options,
  start: (own: Options) => Work<Result>,
): Promise<Result> {
  const isPlain = isObject(options) && !Array.isArray(options) && !ArrayBuffer.isView(options);
  const fields: Record<string, unknown> = isPlain ? options : {};
  const { signal, onProgress } = readAsyncOptions(fields);
  const own: Record<string, unknown> = {};
  for (const key in fields) if (!ASYNC_KEYS.includes(key)) own[key] = fields[key];
  signal?.throwIfAborted();
  let reported = 0;
  // Whether another call follows is not known, so 1 waits for the end.
  const report = (fraction: number): void => {
    if (fraction <= reported || fraction >= 1) return;
    reported = fraction;
    onProgress?.(fraction);
  };
  const work = start(isPlain ? (own as Options) : options);
  let step = work.next();
  while (!step.done) {
    step = await runAsync({ signal, onProgress: onProgress && report }, step.value[0], ...(step.value[1] as [])).then(
      (results) => work.next(results),
      (error) => work.throw(error),
    );
  }
  onProgress?.(1);
  return step.value;
}
