// Usage: npm run test:install [check…]. Installs the package outside the checkout and uses it as a newcomer would.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { prebuildPath } from '../dist/host/binary.js';
import { manualSnippets } from '../test/support/snippets.mjs';
import { newFolder, newProject } from './support/projects.mjs';
import { inRoot, root, run, runNode } from './support/run.mjs';
import { packWith } from './support/tarball.mjs';
import { runTasks } from './support/tasks.mjs';

const TYPED_USE = `
  import { toeplitz } from 'structsolve';
  import { levinson } from 'structsolve/signal';
  export const x: Float64Array = toeplitz({ column: [2, 1] }).solve([3, 3]).x;
  export const variance: number = levinson([2, 1]).variance;
  // @ts-expect-error
  toeplitz({ column: 2 });`;

const WEBPACK_EXTERNALS = String.raw`module.exports = { externalsType: 'commonjs', externals: [/^structsolve(\/|$)/] };`;

/** For each bundler: the command, what it writes, and what keeps the package out of the bundle. */
const BUNDLES = [
  ['esbuild use.mjs --bundle --platform=node --outfile=out/use.cjs', 'use.cjs', '--external:structsolve'],
  ['esbuild use.mjs --bundle --platform=node --format=esm --outfile=out/use.mjs', 'use.mjs', '--external:structsolve'],
  ['webpack ./use.mjs --mode=production --target=node -o out', 'main.js', '--config externals.cjs'],
  ['ncc build use.mjs -o out', 'index.mjs', '-e structsolve -e structsolve/signal'],
];

let packed;

/** With this platform's binary and WebAssembly. */
function tarball() {
  packed ??= packWith(newFolder(), {
    [prebuildPath().replace('prebuilds/', '')]: inRoot('build/Release/structsolve.node'),
  });
  return packed;
}

/**
 * Runs the short check, and makes sure of its host.
 * @param {string} cwd
 * @param {RegExp} [fallback] The reason that it must give, once, for running on WebAssembly.
 * @param {{ file?: string, runtime?: string }} [options]
 */
function expectToSolve(cwd, fallback, { file = 'use.mjs', runtime = process.execPath } = {}) {
  if (file === 'use.mjs') cpSync(inRoot('test/standalone/installed.mjs'), join(cwd, file));
  const { status, stdout, stderr } = spawnSync(runtime, [file], { cwd, encoding: 'utf8' });
  assert.equal(status, 0, stderr);
  assert.match(stdout, fallback ? /^wasm\n$/ : /^(baseline|avx2|avx512)\n$/);
  assert.equal(stderr.match(/No native binary/g)?.length, fallback && 1, stderr);
  if (fallback) assert.match(stderr, fallback);
  console.log(`${file} solves on ${stdout.trim()}`);
}

/** @type {(cwd: string) => string} */
const installedIn = (cwd) => realpathSync(join(cwd, 'node_modules/structsolve'));

/** @type {(cwd: string, runtime?: string) => void} */
function useWithAndWithoutBinary(cwd, runtime) {
  expectToSolve(cwd, undefined, { runtime });
  rmSync(join(installedIn(cwd), 'prebuilds'), { recursive: true });
  expectToSolve(cwd, /does not exist.*compile\.mjs/, { runtime });
}

/** @type {(cwd: string) => void} */
function useAsDocumented(cwd) {
  runNode(['--input-type=module', '--eval', manualSnippets()[0].code], { cwd });
  runNode(['--print', "require('structsolve').toeplitz({ column: [2, 1] }).solve([3, 3])"], { cwd });
  for (const file of ['import.mts', 'require.cts', 'old.ts']) writeFileSync(join(cwd, file), TYPED_USE);
  const tsc = [inRoot('node_modules/typescript/bin/tsc'), '--noEmit', '--strict'];
  runNode([...tsc, '--module', 'node16', 'import.mts', 'require.cts'], { cwd });
  runNode([...tsc, '--target', 'es2022', '--module', 'commonjs', '--moduleResolution', 'node10', 'old.ts'], { cwd });
  expectToSolve(cwd);
}

await runTasks({
  npm() {
    run('npm', ['exec', '--', 'publint', 'run', '--strict', tarball()]);
    const cwd = newProject(tarball());
    useAsDocumented(cwd);
    useWithAndWithoutBinary(cwd);
  },
  pnpm() {
    const cwd = newProject();
    run(join(newProject('pnpm@10'), 'node_modules/.bin/pnpm'), ['add', '--ignore-scripts', tarball()], { cwd });
    useWithAndWithoutBinary(cwd);
  },
  bun() {
    const tools = newProject();
    // Its install script only moves the program into place.
    run('npm', ['install', '--no-audit', '--no-fund', '--ignore-scripts', 'bun@1'], { cwd: tools });
    runNode(['install.js'], { cwd: join(tools, 'node_modules/bun') });
    const [bun, cwd] = [join(tools, 'node_modules/.bin/bun'), newProject()];
    run(bun, ['add', '--ignore-scripts', tarball()], { cwd });
    useWithAndWithoutBinary(cwd, bun);
  },
  bundlers() {
    const cwd = newProject(tarball(), 'esbuild@0', 'webpack@5', 'webpack-cli@6', '@vercel/ncc@0');
    cpSync(inRoot('test/standalone/installed.mjs'), join(cwd, 'use.mjs'));
    writeFileSync(join(cwd, 'externals.cjs'), WEBPACK_EXTERNALS);
    const bundle = (command) => {
      console.log(command);
      rmSync(join(cwd, 'out'), { recursive: true, force: true });
      const [program, ...args] = command.split(' ');
      run(join(cwd, 'node_modules/.bin', program), args, { cwd, stdio: 'pipe' });
    };
    for (const [command, file, external] of BUNDLES) {
      bundle(command);
      const elsewhere = newFolder();
      cpSync(join(cwd, 'out'), join(elsewhere, 'out'), { recursive: true });
      expectToSolve(elsewhere, /inside a bundle.*external/, { file: `out/${file}` });
      bundle(`${command} ${external}`);
      expectToSolve(cwd, undefined, { file: `out/${file}` });
    }
  },
  // What the warning advises. It compiles everything again.
  compile() {
    const cwd = newProject(packWith(newFolder()));
    runNode([join(installedIn(cwd), 'scripts/compile.mjs')], { cwd });
    expectToSolve(cwd);
  },
  // Plain `npm pack`, which needs no Emscripten.
  pack() {
    const folder = newFolder();
    const name = run('npm', ['pack', '--silent', '--pack-destination', folder], { stdio: 'pipe' }).trim();
    expectToSolve(newProject(join(folder, name)));
  },
  // Installs the last commit, not the working tree.
  git() {
    const [cwd, commit] = [newProject(), run('git', ['rev-parse', 'HEAD'], { stdio: 'pipe' }).trim()];
    run('npm', ['install', '--no-audit', '--no-fund', `git+${pathToFileURL(root)}#${commit}`], { cwd });
    useAsDocumented(cwd);
  },
});
