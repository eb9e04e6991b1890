import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { toeplitz } from 'structsolve';
import { createRandom, easyFamilies, formatBytes, formatTime, table, twoDigits } from '../harness/index.mjs';

const LOAD = { connections: 4, duration: 2, maxOverallRequests: 100_000 };
const WARM_UP = { duration: 1 };
const random = createRandom(1);

async function loadServer() {
  const server = fork(new URL('../server/serve.mjs', import.meta.url));
  const [address] = await once(server, 'message');
  const delaySinceLast = async () => {
    server.send('delay');
    return (await once(server, 'message'))[0].p99Seconds;
  };
  const row = table({ 'over HTTP': 9, solver: 19, 'solves/s': -8, ratio: -6, 'p99 event-loop delay': -20 });

  for (const n of [64, 1024, 4096]) {
    const { column, row: firstRow } = easyFamilies.parter(n, random);
    const body = JSON.stringify({ column: [...column], row: [...firstRow], b: [...random.real(n)] });
    const load = async (route) => {
      const request = { url: address + route, method: 'POST', headers: { 'content-type': 'application/json' }, body };
      await autocannon({ ...request, ...LOAD, ...WARM_UP });
      await delaySinceLast();
      const result = await autocannon({ ...request, ...LOAD });
      if (result.non2xx + result.errors > 0) throw new Error(`${route} failed under load`);
      return { rate: result['2xx'] / result.duration, delay: formatTime(await delaySinceLast()) };
    };
    const [ours, rival] = [await load('/solve'), await load('/javascript')];
    row(`n = ${n}`, 'structsolve', twoDigits(ours.rate), '', ours.delay);
    row('', 'JavaScript Levinson', twoDigits(rival.rate), `${twoDigits(ours.rate / rival.rate)}×`, rival.delay);
  }
  server.disconnect();
}

/** Solves as the server does, a full queue at a time. */
async function watchMemory() {
  const [inFlight, stages, perStage] = [64, 5, 200_000];
  const [spec, b] = [easyFamilies.dominant(16, random), random.real(16)];
  const solve = () => toeplitz(spec).solveAsync(b);
  const row = table({ 'async solves, n = 16': -20, 'resident memory': -15 });
  for (let stage = 1; stage <= stages; stage++) {
    for (let done = 0; done < perStage; done += inFlight) await Promise.all(Array.from({ length: inFlight }, solve));
    row(twoDigits(stage * perStage), formatBytes(process.memoryUsage.rss()));
  }
}

await loadServer();
await watchMemory();
