import { expect, onTestFinished, test } from 'vitest';
import { createApp } from '../../examples/server/app.mjs';
import { createRandom, denseToeplitz, expectCertified, hardFamilies } from '../support/index.mjs';

const PATIENCE = { timeout: 60_000, interval: 2 };
const SMALL = { column: [2, 1], b: [3, 3] };

async function serve(limits) {
  const app = createApp(limits);
  const address = await app.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => {
    app.server.closeAllConnections();
    return app.close();
  });
  return {
    status: async () => (await fetch(`${address}/status`)).json(),
    postBytes: (body) =>
      fetch(`${address}/solve`, { method: 'POST', headers: { 'content-type': 'application/octet-stream' }, body }),
    async post(body, signal) {
      const response = await fetch(`${address}/solve`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: typeof body === 'string' ? body : JSON.stringify(body),
        signal,
      });
      return { status: response.status, ...(await response.json()) };
    },
  };
}

test('concurrent requests each get their own certified answer', async () => {
  const { post } = await serve();
  const random = createRandom(1);
  await Promise.all(
    Object.values(hardFamilies).map(async (family) => {
      const { column, row } = family(40, random);
      const dense = denseToeplitz({ column, row });
      const b = dense.multiply(random.real(40));
      expectCertified(await post({ column: [...column], row: [...row], b: [...b] }), dense, b);
    }),
  );
});

test.each([40, 300])('a binary body of size %i gets a binary answer', async (n) => {
  const { postBytes } = await serve();
  const random = createRandom(3);
  const { column, row } = hardFamilies.gaussian(n, random);
  const dense = denseToeplitz({ column, row });
  const b = dense.multiply(random.real(n));
  const response = await postBytes(Float64Array.of(...column, ...row, ...b));
  const [backwardError, method] = [Number(response.headers.get('backward-error')), response.headers.get('method')];
  expectCertified({ x: new Float64Array(await response.arrayBuffer()), backwardError, method }, dense, b);
  for (const wrong of [new Uint8Array(25), new Float64Array(3 * n).fill(Number.NaN)]) {
    expect((await postBytes(wrong)).status).toBe(400);
  }
});

test.each([
  ['broken JSON', '{"column": [', 400, 'FST_ERR_CTP_INVALID_JSON_BODY'],
  ['a missing field', { column: [1] }, 400, 'FST_ERR_VALIDATION'],
  ['a misspelt field', { column: [2, 1], rows: [2, 5], b: [1, 0] }, 400, 'FST_ERR_VALIDATION'],
  ['a claimed length', { column: { length: 2 ** 30 }, b: [1] }, 400, 'FST_ERR_VALIDATION'],
  ['a string for a number', { column: [2, '1'], b: [1, 1] }, 400, 'ERR_INVALID_ARGUMENT'],
  ['a complex matrix', { column: [2, { re: 0, im: 1 }], b: [1, 1] }, 400, 'ERR_INVALID_ARGUMENT'],
  ['a complex right side', { column: [2, 1], b: [1, { re: 0, im: 1 }] }, 400, 'ERR_INVALID_ARGUMENT'],
  ['an infinite entry', '{"column": [2, 1e999], "b": [1, 1]}', 400, 'ERR_NOT_FINITE'],
  ['a short right side', { column: [2, 1], b: [1] }, 400, 'ERR_SHAPE'],
  ['a singular matrix', { column: [1, 1], b: [1, 2] }, 422, 'ERR_SINGULAR'],
  ['a body past the limit', { column: Array(600).fill(1), b: [1] }, 413, 'FST_ERR_CTP_BODY_TOO_LARGE'],
])('%s is refused and the server carries on', async (_, body, status, code) => {
  const { post } = await serve({ bodyLimit: 1000 });
  expect(await post(body)).toMatchObject({ status, code });
  expect((await post(SMALL)).status).toBe(200);
});

test('a solve past the memory limit gets 413', async () => {
  const { post } = await serve({ maxMemory: 1000 });
  const column = Array.from({ length: 2000 }, (_, k) => 1 / (1 + k));
  expect(await post({ column, b: column })).toMatchObject({ status: 413, code: 'ERR_TOO_LARGE' });
});

test('a full queue answers 503, and a disconnect stops the solve and frees its place', async () => {
  const { post, status } = await serve({ maxPending: 1, bodyLimit: 2 ** 23 });
  const random = createRandom(2);
  const digits = () => Array.from({ length: 400_000 }, (_, k) => (k === 0 ? 0 : random.integer(19) - 9));
  const client = new AbortController();
  const slow = post({ column: digits(), row: digits(), b: digits() }, client.signal);
  await expect.poll(status, PATIENCE).toMatchObject({ pending: 1 });
  expect(await post(SMALL)).toMatchObject({ status: 503, code: 'ERR_BUSY' });

  client.abort();
  await expect(slow).rejects.toThrow(/abort/);
  await expect.poll(status, PATIENCE).toMatchObject({ pending: 0, solved: 0, aborted: 1 });
  expect((await post(SMALL)).status).toBe(200);
});
