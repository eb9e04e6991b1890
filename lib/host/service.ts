// Node's conventions for a library inside a service. In a browser each falls back to the plain form, or to nothing.
import { builtin } from './node';

/** Whether somebody may terminate this thread in the middle of a call. */
export const isInWorker = (): boolean => builtin('worker_threads')?.isMainThread === false;

export const solveChannel: { readonly hasSubscribers: boolean; publish(event: unknown): void } = builtin(
  'diagnostics_channel',
)?.channel('structsolve:solve') ?? { hasSubscribers: false, publish() {} };

/** Gives the function that stops listening. Since Node 20.5 no other listener can hide the abort from this one. */
export function listenForAbort(signal: AbortSignal, listener: () => void): () => void {
  const addAbortListener = builtin('events')?.addAbortListener;
  if (addAbortListener) addAbortListener(signal, listener);
  else signal.addEventListener('abort', listener, { once: true });
  return () => signal.removeEventListener('abort', listener);
}

/** The same function, which runs in the present `AsyncLocalStorage` context whoever calls it. */
export function inPresentContext<Argument>(callback: (argument: Argument) => void): (argument: Argument) => void {
  return builtin('async_hooks')?.AsyncResource.bind(callback, 'structsolve') ?? callback;
}
