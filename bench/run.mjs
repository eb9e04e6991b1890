// Usage: npm run bench [suite…], or npm run bench report [part…]. A suite is a script in bench/suites; each runs in a
// process of its own.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename } from 'node:path';
import { concurrency, simd } from 'structsolve';
import { inRoot, runNode } from '../scripts/support/run.mjs';
import { runTasks } from '../scripts/support/tasks.mjs';
import { describePython } from './harness/python.mjs';

const suites = readdirSync(inRoot('bench/suites'))
  .filter((file) => file.endsWith('.mjs'))
  .map((file) => [basename(file, '.mjs'), () => runNode(['--expose-gc', inRoot('bench/suites', file)])]);

console.log(`${cpus()[0]?.model}, ${simd()}, ${concurrency()} threads, Node ${process.version}, ${describePython()}`);
console.log(
  "Each time is the best of several runs. A ratio is the rival's time over structsolve's, on one thread each.",
);
if (process.argv[2] === 'report') runNode(['--expose-gc', inRoot('bench/report/write.mjs'), ...process.argv.slice(3)]);
else await runTasks(Object.fromEntries(suites));
