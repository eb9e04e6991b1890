import { fork } from 'node:child_process';
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import autocannon from 'autocannon';
import { toeplitz } from 'structsolve';
import { BINARY, bytesOf } from '../../examples/server/doubles.mjs';
import { createRandom, easyFamilies, formatBytes, formatTime, table, twoDigits } from '../harness/index.mjs';

const LOAD = { connections: 4, duration: 2, maxOverallRequests: 100_000 };
const WARM_UP = { duration: 1 };
const [SMALL_SIZE, LARGE_SIZE, MIXED_SECONDS] = [256, 131_072, 4];
const random = createRandom(1);

/** @type {(n: number, form: 'JSON' | 'binary') => { method: string, headers: object, body: string | Buffer }} */
function requestOf(n, form) {
  const { column, row } = easyFamilies.parter(n, random);
  const b = random.real(n);
  const [type, body] =
    form === 'JSON'
      ? ['application/json', JSON.stringify({ column: [...column], row: [...row], b: [...b] })]
      : [BINARY, Buffer.concat([column, row, b].map(bytesOf))];
  return { method: 'POST', headers: { 'content-type': type }, body };
}

/** @type {(options: import('autocannon').Options) => Promise<import('autocannon').Result>} */
async function load(options) {
  const result = await autocannon(options);
  if (result.non2xx + result.errors > 0) throw new Error(`${options.url} failed under load`);
  return result;
}

/** @type {(address: string, delaySinceLast: () => Promise<number>) => Promise<void>} */
async function compareRates(address, delaySinceLast) {
  const row = table({ 'over HTTP': 17, solver: 19, 'solves/s': -8, ratio: -6, 'p99 event-loop delay': -20 });
  for (const form of ['binary', 'JSON']) {
    for (const n of [64, 1024, 4096]) {
      const request = { ...requestOf(n, form), ...LOAD };
      const measure = async (route) => {
        await delaySinceLast();
        const result = await load({ ...request, url: address + route });
        return { rate: result['2xx'] / result.duration, delay: formatTime(await delaySinceLast()) };
      };
      // Both come first, or the second would find the code that they share compiled further.
      for (const route of ['/solve', '/javascript']) await load({ ...request, url: address + route, ...WARM_UP });
      const [ours, rival] = [await measure('/solve'), await measure('/javascript')];
      row(`n = ${n}, ${form}`, 'structsolve', twoDigits(ours.rate), '', ours.delay);
      row('', 'JavaScript Levinson', twoDigits(rival.rate), `${twoDigits(ours.rate / rival.rate)}×`, rival.delay);
    }
  }
}

/**
 * The seconds of each request of one client. Autocannon would decode each answer as text, and a megabyte of doubles
 * would hold up this process, and so every client, for tens of milliseconds.
 * @type {(url: string, request: ReturnType<typeof requestOf>, end: number) => Promise<number[]>}
 */
async function requestUntil(url, { body, ...options }, end) {
  const times = [];
  while (performance.now() < end) {
    const start = performance.now();
    const [response] = await once(httpRequest(url, options).end(body), 'response');
    await once(response.resume(), 'end');
    if (response.statusCode !== 200) throw new Error(`${url} failed under load`);
    times.push((performance.now() - start) / 1000);
  }
  return times;
}

/** The small requests are large enough to go to the pool, where they meet the others. @param {string} address */
async function timeSmallAmongLarge(address) {
  const [small, large] = [requestOf(SMALL_SIZE, 'binary'), requestOf(LARGE_SIZE, 'binary')];
  const url = `${address}/solve`;
  const row = table({
    [`clients with n = ${LARGE_SIZE}`]: -23,
    [`median at n = ${SMALL_SIZE}`]: -17,
    p99: -8,
    'large solves/s': -14,
  });
  for (const connections of [0, 2, 16]) {
    const start = performance.now();
    const clients = [small, ...Array(connections).fill(large)];
    const [times, ...others] = await Promise.all(
      clients.map((each) => requestUntil(url, each, start + 1000 * MIXED_SECONDS)),
    );
    const rate = (1000 * others.flat().length) / (performance.now() - start);
    times.sort((a, b) => a - b);
    const [median, p99] = [0.5, 0.99].map((share) => formatTime(times[Math.floor(share * times.length)]));
    row(String(connections), median, p99, connections > 0 ? twoDigits(rate) : '');
  }
}

async function loadServer() {
  const server = fork(new URL('../server/serve.mjs', import.meta.url));
  const [address] = await once(server, 'message');
  await compareRates(address, async () => {
    server.send('delay');
    return (await once(server, 'message'))[0].p99Seconds;
  });
  await timeSmallAmongLarge(address);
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
