// Usage: npm run lint [check…]
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { findImportCycles, findLayerViolations } from './support/layers.mjs';
import { fail, inRoot, isInstalled, root, run, runNode } from './support/run.mjs';
import { packWith } from './support/tarball.mjs';
import { runTasks } from './support/tasks.mjs';

const require = createRequire(import.meta.url);

/** @type {(folder: string, pattern: RegExp) => string[]} */
const filesIn = (folder, pattern) =>
  readdirSync(inRoot(folder), { recursive: true })
    .filter((file) => pattern.test(file))
    .map((file) => `${folder}/${file.replaceAll('\\', '/')}`);

const nativeFiles = filesIn('native', /\.(h|cpp)$/);

const BENCH_SOURCES = ['bench/limits/limits.cpp'];

/**
 * Versions of LLVM disagree on layout and checks, so the one that CI uses comes first.
 * @param {string} tool
 * @returns {string}
 */
function llvm(tool) {
  return [`${tool}-19`, tool].find(isInstalled) ?? fail(`${tool} is missing. To install: sudo apt install ${tool}-19`);
}

/**
 * Each kernel, and each folder's other sources as one file, as in the build.
 * @returns {string[]}
 */
function translationUnits() {
  const sources = nativeFiles.filter((file) => file.endsWith('.cpp')).sort();
  const kernels = sources.filter((file) => file.endsWith('.simd.cpp'));
  const folders = new Set(sources.map((file) => dirname(file)));
  mkdirSync(inRoot('.cache/tidy'), { recursive: true });
  const joined = [...folders].map((folder) => {
    const members = sources.filter((file) => dirname(file) === folder && !kernels.includes(file));
    const unit = `.cache/tidy/${folder.replaceAll('/', '-')}.cpp`;
    writeFileSync(inRoot(unit), members.map((file) => `#include "../../${file}"\n`).join(''));
    return unit;
  });
  return [...BENCH_SOURCES, ...kernels, ...joined];
}

/** Compiles each source once, kernels at eight lanes, which also shows clang's warnings. */
async function tidy() {
  const program = llvm('clang-tidy');
  const flags = [
    ...['-std=c++20', '-Inative', '-Wall', '-Wextra', '-Wno-missing-field-initializers', '-Wno-psabi'],
    ...['-DSTRUCTSOLVE_LEVEL=kBaseline', '-DSTRUCTSOLVE_LANES=8', '-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS'],
    // clang 19 warns of the insides of libstdc++ 12.
    '-Wno-deprecated-declarations',
    ...['-isystem', require('node-api-headers').include_dir, '-isystem', require('node-addon-api').include_dir],
  ];
  const waiting = translationUnits();
  const findings = new Set();
  const work = async () => {
    while (waiting.length > 0) {
      await promisify(execFile)(program, ['--quiet', waiting.pop(), '--', ...flags], { cwd: root }).catch((error) => {
        for (const line of error.stdout?.match(/^.*error: .*$/gm) ?? [error.message]) findings.add(line);
      });
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  if (findings.size > 0) fail([...findings].sort().join('\n'));
}

function layers() {
  const texts = (files) => Object.fromEntries(files.map((file) => [file, readFileSync(inRoot(file), 'utf8')]));
  const violations = [...findLayerViolations(texts(nativeFiles)), ...findImportCycles(texts(filesIn('lib', /\.ts$/)))];
  if (violations.length > 0) fail(violations.join('\n'));
}

await runTasks({
  biome: () => run('npm', ['exec', '--', 'biome', 'ci', '--error-on-warnings']),
  types: () => run('npm', ['exec', '--', 'tsc', '--noEmit', '--incremental', 'false', '--tsBuildInfoFile', 'null']),
  api: () => runNode(['scripts/api-report.mjs', '--check']),
  package() {
    run('npm', ['exec', '--', 'publint', '--strict', '--pack', 'false']);
    run('npm', ['exec', '--', 'attw', packWith(inRoot('.cache/lint'))]);
  },
  layers,
  format: () => run(llvm('clang-format'), ['--dry-run', '--Werror', ...nativeFiles, ...BENCH_SOURCES]),
  tidy,
});
