// The `prepare` script, which `npm pack` and an install from git both run: builds the package, and leaves this
// platform's binary alone in prebuilds/.
import { cpSync, rmSync } from 'node:fs';
import { inRoot, isInstalled, run, runNode } from './support/run.mjs';

runNode(['scripts/build.mjs', 'native']);
runNode(['scripts/build.mjs', 'js']);

const { prebuildPath } = await import('../dist/host/binary.js');
const binary = inRoot(prebuildPath());
rmSync(inRoot('prebuilds'), { recursive: true, force: true });
cpSync(inRoot('build/Release/structsolve.node'), binary);
if (process.platform !== 'win32' && isInstalled('strip')) run('strip', ['-Sx', binary]);
