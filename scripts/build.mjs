// Usage: node scripts/build.mjs [native | wasm | js]. Builds only what has changed: by default the addon and dist/, and
// under STRUCTSOLVE_SIMD=wasm the WebAssembly module in the addon's place.
import { lstatSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildWasm } from './support/cross.mjs';
import { buildNative } from './support/native.mjs';
import { fail, inRoot, run } from './support/run.mjs';
import { buildTypeScript } from './support/typescript.mjs';

function installMissingDependencies() {
  // A linked node_modules belongs to someone else, and `npm ci` would empty it.
  if (lstatSync(inRoot('node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) return;
  const { dependencies, devDependencies } = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'));
  const folders = createRequire(import.meta.url).resolve.paths('typescript');
  const isPresent = (name) => folders.some((folder) => lstatSync(`${folder}/${name}`, { throwIfNoEntry: false }));
  if (Object.keys({ ...dependencies, ...devDependencies }).every(isPresent)) return;
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}

const part = process.argv[2];
if (![undefined, 'native', 'wasm', 'js'].includes(part)) {
  fail(`Expected "native", "wasm", "js" or no argument, got "${part}".`);
}
installMissingDependencies();
const host = part ?? (process.env.STRUCTSOLVE_SIMD === 'wasm' ? 'wasm' : 'native');
if (host === 'native') buildNative();
if (host === 'wasm') buildWasm();
if (part !== 'native') buildTypeScript();
