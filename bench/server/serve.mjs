// The example server, with the pure-JavaScript solver on a second route, under the control of bench/suites/server.mjs.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { createApp } from '../../examples/server/app.mjs';
import { bytesOf, readSystem } from '../../examples/server/doubles.mjs';
import { levinson } from '../rivals/levinson.mjs';

const app = createApp({ bodyLimit: 2 ** 24 });
app.post('/javascript', ({ body }) => {
  if (Buffer.isBuffer(body)) {
    const system = readSystem(body);
    return bytesOf(levinson(system, system.b));
  }
  const [column, row, b] = [body.column, body.row, body.b].map((values) => new Float64Array(values));
  return { x: Array.from(levinson({ column, row }, b)) };
});

// Each message is answered with the delay since the one before.
const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
process.on('message', () => {
  process.send({ p99Seconds: delay.percentile(99) / 1e9 });
  delay.reset();
});
process.on('disconnect', () => process.exit());
process.send(await app.listen({ host: '127.0.0.1', port: 0 }));
