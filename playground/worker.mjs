// All the computing happens here, so that the page stays responsive and Stop can end it.
import { solveOwn } from './own.mjs';
import { race } from './race.mjs';

const JOBS = { race, own: (texts) => [solveOwn(texts)] };

self.onmessage = ({ data: { job, input } }) => {
  try {
    for (const result of JOBS[job](input)) self.postMessage({ result });
    self.postMessage({ done: true });
  } catch (error) {
    self.postMessage({ done: true, failure: error.code ? `${error.message} (${error.code})` : error.message });
  }
};
