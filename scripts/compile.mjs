// Usage: node node_modules/structsolve/scripts/compile.mjs. Builds the native binary of an installed package.
// The build's own packages go to a temporary folder, so no project has to depend on them or to allow a script.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { requireToolchain } from './support/native.mjs';
import { inRoot, run } from './support/run.mjs';

const BINARY = 'build/Release/structsolve.node';

requireToolchain();
const cwd = mkdtempSync(join(tmpdir(), 'structsolve-compile-'));
process.on('exit', () => rmSync(cwd, { recursive: true, force: true }));
for (const part of ['native', 'scripts', 'CMakeLists.txt']) cpSync(inRoot(part), join(cwd, part), { recursive: true });

const { binary, devDependencies } = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'));
const dependencies = Object.fromEntries(['cmake-js', 'node-addon-api'].map((name) => [name, devDependencies[name]]));
writeFileSync(join(cwd, 'package.json'), JSON.stringify({ private: true, binary, dependencies }));
run('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd });

const { buildNative } = await import(pathToFileURL(join(cwd, 'scripts/support/native.mjs')));
buildNative({ STRUCTSOLVE_BUILD_DIR: 'build' });
cpSync(join(cwd, BINARY), inRoot(BINARY));
console.log(`Built ${inRoot(BINARY)}`);
