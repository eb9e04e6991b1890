// Usage: node examples/cluster/worker.mjs [Redis port] [lock in ms] [patience in ms] [maxMemory in bytes]
// Start as many as you like.
import { startWorker } from './queue.mjs';

const [port = 6379, lockDuration = 5000, patience = 600_000, maxMemory] = process.argv.slice(2).map(Number);
const worker = startWorker(port, { lockDuration, patience, maxMemory });
worker.on('active', (job) => console.log(`started job ${job.id}`));
worker.on('error', (error) => console.error(error.message));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => worker.close());
