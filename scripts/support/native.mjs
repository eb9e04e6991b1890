import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { fail, isInstalled, root, run, runNode } from './run.mjs';

/** CMake cache entries that an environment variable of the same name sets. */
const CACHE_OPTIONS = [
  'STRUCTSOLVE_LEVELS',
  'STRUCTSOLVE_BASELINE_LANES',
  'STRUCTSOLVE_SANITIZE',
  'STRUCTSOLVE_UNITY',
  'STRUCTSOLVE_WERROR',
  'CMAKE_CXX_COMPILER_LAUNCHER',
  'CMAKE_TOOLCHAIN_FILE',
  'CMAKE_OSX_ARCHITECTURES',
];

const INSTALL_HINTS = {
  linux: 'sudo apt install g++ cmake ninja-build',
  darwin: 'xcode-select --install && brew install cmake ninja',
  win32: 'winget install Kitware.CMake, and add "C++ Clang tools" to the Visual Studio Build Tools',
};

/** @type {(missing: string[]) => void} */
function refuseWithout(missing) {
  if (missing.length === 0) return;
  fail(
    `Building structsolve from source needs ${missing.join(' and ')} or later.\n` +
      `To install: ${INSTALL_HINTS[process.platform] ?? INSTALL_HINTS.linux}`,
  );
}

const missingCMake = () => (isInstalled('cmake') ? [] : ['CMake 3.18']);

export const requireCMake = () => refuseWithout(missingCMake());

export function requireToolchain() {
  const compilers = process.env.CXX ? [process.env.CXX.split(' ')[0]] : ['c++', 'g++', 'clang++'];
  const hasCompiler = process.platform === 'win32' || compilers.some(isInstalled);
  refuseWithout([...(hasCompiler ? [] : ['a C++20 compiler (g++ 12, clang 14)']), ...missingCMake()]);
}

/**
 * Configures a build folder through cmake-js, unless it is configured with these settings already.
 * @param {string} folder
 * @param {NodeJS.ProcessEnv} env
 */
function configure(folder, env) {
  const defines = CACHE_OPTIONS.filter((name) => env[name] !== undefined).map((name) => `--CD${name}=${env[name]}`);
  const settings = JSON.stringify([root, env.CXX, defines]);
  const stamp = join(folder, 'settings.json');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === settings) return;

  requireToolchain();
  rmSync(join(folder, 'CMakeCache.txt'), { force: true });
  const cmakeJs = createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js');
  const generator = process.platform === 'win32' ? ['--toolset=ClangCL'] : [];
  if (process.platform !== 'win32' && isInstalled('ninja')) generator.push('--generator=Ninja');
  runNode([cmakeJs, 'configure', '--out', folder, ...generator, ...defines], { env, stdio: 'pipe' });
  writeFileSync(stamp, settings);
}

/**
 * Builds a configured folder.
 * @param {string} folder
 * @param {NodeJS.ProcessEnv} env
 */
export function compile(folder, env) {
  const jobs = process.env.CMAKE_BUILD_PARALLEL_LEVEL ?? String(availableParallelism());
  // Standard output belongs to the command that the build precedes, such as `npm pack --json`.
  const stdio = ['ignore', process.stderr, process.stderr];
  run('cmake', ['--build', folder, '--config', 'Release', '--parallel', jobs], { env, stdio });
}

/**
 * Brings `Release/structsolve.node` in the build folder up to date.
 * @param {NodeJS.ProcessEnv} [overrides] Settings that take the place of the environment's.
 */
export function buildNative(overrides = {}) {
  const env = { ...process.env, ...overrides };
  const folder = resolve(root, env.STRUCTSOLVE_BUILD_DIR ?? 'build');
  configure(folder, env);
  compile(folder, env);
}

/**
 * Builds the addon with other settings, in a folder of its own.
 * @param {string} name
 * @param {NodeJS.ProcessEnv} settings
 * @returns {NodeJS.ProcessEnv} The environment in which the package loads that build.
 */
export function buildVariant(name, settings) {
  const folder = join(root, `build-${name}`);
  buildNative({ ...settings, STRUCTSOLVE_BUILD_DIR: join(folder, 'build') });
  return { STRUCTSOLVE_PREBUILD: folder };
}
