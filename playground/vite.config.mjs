import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

// A project that installs the package needs none of this. Here it is the checkout's own dist/.
export default defineConfig({
  base: './',
  resolve: { alias: { structsolve: fileURLToPath(new URL('../dist/index.mjs', import.meta.url)) } },
  build: { outDir: '../.cache/playground', emptyOutDir: true, chunkSizeWarningLimit: 12_000 },
});
