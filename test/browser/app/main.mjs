import { use } from './use.mjs';

globalThis.onMainThread = use;
globalThis.inWorker = (stored) =>
  new Promise((resolve, reject) => {
    const worker = new Worker(new URL('./worker.mjs', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = reject;
    worker.postMessage(stored);
  });
