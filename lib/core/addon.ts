// Chooses the host of the routines, on first use: the native binary, or else WebAssembly.
import type { Addon } from '../../binding';
import { fail, StructSolveError } from '../errors';
import { loadBinary, packageFolder } from '../host/binary';
import { processorCount, totalMemory } from '../host/machine';
import { nodeProcess, warnOnce } from '../host/node';
import { isInWorker } from '../host/service';

export const MAX_THREADS = 1024;

const SIMD_LEVELS = ['baseline', 'avx2', 'avx512', 'wasm'];

let loaded: Addon | undefined;

export function defaultConcurrency(): number {
  const setting = nodeProcess?.env.STRUCTSOLVE_THREADS;
  const threads = setting ? Number(setting) : 0;
  if (!Number.isInteger(threads) || threads < 0 || threads > MAX_THREADS) {
    fail(
      'ERR_INVALID_ARGUMENT',
      `STRUCTSOLVE_THREADS must be an integer from 0 to ${MAX_THREADS}, but is '${setting}'`,
    );
  }
  return threads || Math.min(processorCount(), MAX_THREADS);
}

const firstLine = (error: unknown): string => String((error as Error)?.message ?? error).split('\n')[0];

function howToGetBinary(): string {
  const folder = packageFolder();
  return folder
    ? `To build one, install CMake and a C++20 compiler, and run: node "${folder}/scripts/compile.mjs"`
    : 'To keep the native binary, mark structsolve as external in the bundler.';
}

/** `before` and `after` are the lines of the error around its own reason. */
function wasm(before: string[] = [], after: string[] = []): Addon {
  try {
    // Megabytes of text, which a process with a native binary never reads.
    return (require('../wasm') as typeof import('../wasm')).loadWasm();
  } catch (cause) {
    const lines = [...before, `The WebAssembly module of structsolve does not load: ${firstLine(cause)}.`, ...after];
    throw new StructSolveError('ERR_NO_BINARY', lines.join('\n'), { cause });
  }
}

function nativeOrWasm({ platform, arch }: NodeJS.Process): Addon {
  try {
    return loadBinary();
  } catch (error) {
    const why = `No native binary of structsolve loads on ${platform}-${arch}: ${firstLine(error)}.`;
    const fallback = wasm([why], [howToGetBinary()]);
    const cost = 'It runs on WebAssembly instead, a few times slower; STRUCTSOLVE_SIMD=wasm accepts that in silence.';
    warnOnce('STRUCTSOLVE_WASM', `${why} ${cost} ${howToGetBinary()}`);
    return fallback;
  }
}

function load(): Addon {
  const cap = nodeProcess?.env.STRUCTSOLVE_SIMD;
  if (cap && !SIMD_LEVELS.includes(cap)) {
    fail('ERR_INVALID_ARGUMENT', `STRUCTSOLVE_SIMD must be one of ${SIMD_LEVELS.join(', ')}, but is '${cap}'`);
  }
  const threads = defaultConcurrency();
  const found = nodeProcess && cap !== 'wasm' ? nativeOrWasm(nodeProcess) : wasm();
  found.threads(threads, true);
  if (isInWorker()) found.heedTermination?.();
  return found;
}

export function addon(): Addon {
  loaded ??= load();
  return loaded;
}

/** In bytes: what the machine has, or what WebAssembly can address if that is less. */
export const usableMemory = (): number => Math.min(totalMemory(), addon().simd() === 'wasm' ? 2 ** 32 : Infinity);
