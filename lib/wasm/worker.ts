// What a Worker runs: one call at a time, in an engine of its own.
import type { NativeVector } from '../../binding';
import { type Argument, type Call, Engine } from './engine';
import type { Outcome, Resource } from './instance';

export type Request =
  | { readonly module: WebAssembly.Module }
  | { readonly forget: string }
  | { readonly call: Call; readonly plans: readonly (readonly Argument[])[] };

export type Reply =
  | { readonly fraction: number }
  | { readonly crash: unknown }
  /** `vectors` has the new entries of each that was written. */
  | { readonly outcome: Outcome<Resource>; readonly vectors: readonly NativeVector[] };

interface Port {
  onmessage: (event: { data: Request }) => void;
  postMessage(reply: Reply): void;
}

const PROGRESS_INTERVAL_MS = 5;

export function serve(port: Port): void {
  let engine: Engine;
  let toldAt = 0;
  const tell = (fraction: number): void => {
    if (performance.now() - toldAt < PROGRESS_INTERVAL_MS) return;
    toldAt = performance.now();
    port.postMessage({ fraction });
  };
  port.onmessage = ({ data }) => {
    try {
      if ('module' in data) {
        engine = new Engine(data.module, tell);
      } else if ('forget' in data) {
        engine.forget(data.forget);
      } else {
        for (const values of data.plans) engine.run({ id: 0, routine: 'internPlan', values });
        const outcome = engine.run(data.call, true);
        port.postMessage({ outcome, vectors: outcome.written.map((k) => data.call.values[k] as NativeVector) });
      }
    } catch (crash) {
      port.postMessage({ crash });
    }
  };
}
