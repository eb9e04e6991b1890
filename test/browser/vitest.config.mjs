import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.mjs';

// These need Chromium and the WebAssembly module, which `npm test` does without.
export default defineConfig({ ...base, test: { ...base.test, include: ['test/browser/*.test.ts'], exclude: [] } });
