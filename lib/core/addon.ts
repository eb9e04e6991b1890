// Finds and loads the native addon, on first use.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Addon } from '../../binding';
import { fail, StructSolveError } from '../errors';

export const MAX_THREADS = 1024;

const SIMD_LEVELS = ['baseline', 'avx2', 'avx512'];

let loaded: Addon | undefined;

export function defaultConcurrency(): number {
  const setting = process.env.STRUCTSOLVE_THREADS;
  const threads = setting ? Number(setting) : 0;
  if (!Number.isInteger(threads) || threads < 0 || threads > MAX_THREADS) {
    fail(
      'ERR_INVALID_ARGUMENT',
      `STRUCTSOLVE_THREADS must be an integer from 0 to ${MAX_THREADS}, but is '${setting}'`,
    );
  }
  return threads || Math.min(availableParallelism(), MAX_THREADS);
}

function find(): Addon {
  const root = join(__dirname, '..', '..');
  try {
    return require('node-gyp-build')(root);
  } catch (cause) {
    const folder = process.env.STRUCTSOLVE_PREBUILD ?? root;
    const message = [
      `No native binary of structsolve loads on ${process.platform}-${process.arch} with Node ${process.version}.`,
      `Tried build/Release and prebuilds/${process.platform}-${process.arch} in ${folder}:`,
      `  ${String(cause instanceof Error ? cause.message : cause).split('\n')[0]}`,
      'To build one, install a C++20 compiler and CMake, and run `npm rebuild structsolve --build-from-source`',
      '(in a clone of the repository, `npm run build`).',
    ];
    throw new StructSolveError('ERR_NO_BINARY', message.join('\n'), { cause });
  }
}

function load(): Addon {
  const cap = process.env.STRUCTSOLVE_SIMD;
  if (cap && !SIMD_LEVELS.includes(cap)) {
    fail('ERR_INVALID_ARGUMENT', `STRUCTSOLVE_SIMD must be one of ${SIMD_LEVELS.join(', ')}, but is '${cap}'`);
  }
  const found = find();
  found.threads(defaultConcurrency(), true);
  return found;
}

export function addon(): Addon {
  loaded ??= load();
  return loaded;
}
