import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const dist = fileURLToPath(new URL('dist', import.meta.url)).replaceAll('\\', '/');

// Sanitizers and emulators slow everything severalfold; the limit is there only to end a hang.
const TIMEOUT_MS = 180_000;

export default defineConfig({
  resolve: { alias: [{ find: /^structsolve(\/\w+)?$/, replacement: `${dist}$1/index.mjs` }] },
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/browser/**'],
    // Node itself loads the built package, as it does for a user, and the oracle, whose loops Vite would slow.
    server: { deps: { external: [/node_modules/, /\/dist\//, /\/test\/support\/(?!verbs|index)/, /\.node$/] } },
    maxWorkers: '100%',
    testTimeout: TIMEOUT_MS,
    hookTimeout: TIMEOUT_MS,
  },
});
