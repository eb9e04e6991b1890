// A Worker from a script's text, on Node or in a browser.
import { StructSolveError } from '../errors';
import { builtin } from './node';

export interface Thread<Request> {
  send(request: Request): void;
  /** Whether Node's process waits for it. */
  keepAlive(wanted: boolean): void;
  stop(): void;
}

interface WebWorker {
  onmessage: (event: { data: never }) => void;
  onerror: (event: { message?: string }) => void;
  postMessage(request: unknown): void;
  terminate(): void;
}

function noWorker(why: string): Error {
  const message = `an asynchronous call on WebAssembly needs a Worker, but ${why}; use the synchronous call`;
  return new StructSolveError('ERR_NO_BINARY', message);
}

/** The script talks through a constant named `port`. */
export function startThread<Request, Reply>(
  script: string,
  receive: (reply: Reply) => void,
  crash: (error: unknown) => void,
): Thread<Request> {
  const threads = builtin('worker_threads');
  if (threads) {
    const text = `const port = require('node:worker_threads').parentPort;\n${script}`;
    // The process's flags could preload its code, or make the text an ES module.
    const worker = new threads.Worker(text, { eval: true, execArgv: [], env: {} });
    worker.on('message', receive).on('error', crash);
    return {
      send: (request) => worker.postMessage(request),
      keepAlive: (wanted) => (wanted ? worker.ref() : worker.unref()),
      stop: () => void worker.terminate(),
    };
  }
  const { Worker } = globalThis as { Worker?: new (url: string) => WebWorker };
  if (!Worker) throw noWorker('this host has none');
  const url = URL.createObjectURL(new Blob([`const port = self;\n${script}`], { type: 'text/javascript' }));
  const worker = new Worker(url);
  worker.onmessage = ({ data }) => receive(data);
  worker.onerror = ({ message = 'it did not start (a Content-Security-Policy must allow `worker-src blob:`)' }) => {
    crash(noWorker(message));
  };
  return {
    send: (request) => worker.postMessage(request),
    keepAlive: () => {},
    stop() {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}
