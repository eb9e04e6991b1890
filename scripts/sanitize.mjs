// Usage: npm run test:sanitize [soak | wasm | address | thread], on Linux with g++.
import { buildVariant } from './support/native.mjs';
import { inRoot, run, runNode, runTests } from './support/run.mjs';
import { runTasks } from './support/tasks.mjs';

const SOAK = ['--expose-gc', 'test/standalone/soak.mjs'];
const SHORT_SOAK = [...SOAK, '24', '--no-memory-check'];

/**
 * Node is not instrumented, so the sanitizer's runtime must be loaded before it, with the C++ library that it wraps.
 * @param {string} name
 * @param {string} sanitizers
 * @param {string} runtime
 * @returns {NodeJS.ProcessEnv}
 */
function sanitized(name, sanitizers, runtime) {
  const locate = (library) => run('g++', [`-print-file-name=${library}`], { stdio: 'pipe' }).trim();
  return {
    ...buildVariant(name, { CXX: 'g++', STRUCTSOLVE_SANITIZE: sanitizers }),
    LD_PRELOAD: [runtime, 'libstdc++.so'].map(locate).join(' '),
  };
}

await runTasks({
  soak: () => runNode(SOAK),
  wasm() {
    runNode(['scripts/build.mjs', 'wasm']);
    // Each Worker that ends leaves freed memory in one of glibc's arenas, which would pass for a leak.
    runNode(SOAK, { env: { STRUCTSOLVE_SIMD: 'wasm', MALLOC_ARENA_MAX: '1' } });
  },
  address() {
    const env = { ...sanitized('address', 'address,undefined', 'libasan.so'), UBSAN_OPTIONS: 'print_stacktrace=1' };
    // The test runner's own leaks would drown ours, so leaks are sought in the soak.
    runTests({ ...env, ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1' });
    runNode(SHORT_SOAK, { env: { ...env, LSAN_OPTIONS: `suppressions=${inRoot('scripts/support/leaks.supp')}` } });
  },
  thread() {
    const env = sanitized('thread', 'thread', 'libtsan.so');
    runNode(SHORT_SOAK, { env: { ...env, TSAN_OPTIONS: 'halt_on_error=1:ignore_noninstrumented_modules=1' } });
  },
});
