// The packed package in a project of its own, under Vite with no configuration.
import { cpSync, rmSync } from 'node:fs';
import { toeplitz } from 'structsolve';
import { build, createServer, preview } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { newProject } from '../../scripts/support/projects.mjs';
import { inRoot } from '../../scripts/support/run.mjs';
import { packWith } from '../../scripts/support/tarball.mjs';
import { launchChromium, openPage } from '../support/chromium.mjs';
import { createRandom, easyFamilies } from '../support/index.mjs';

// Long enough for its base 64 to be written in several pieces.
const stored = JSON.stringify(toeplitz(easyFamilies.dominant(2000, createRandom(1))));
let browser;
let root;

beforeAll(async () => {
  root = newProject(packWith(inRoot('.cache/browser')));
  cpSync('test/browser/app', root, { recursive: true });
  browser = await launchChromium();
});
afterAll(async () => {
  await browser?.close();
  rmSync(root, { recursive: true });
});

const SERVERS = {
  development: async (settings) => (await createServer(settings)).listen(),
  production: (settings) => build(settings).then(() => preview(settings)),
};

test.each(Object.keys(SERVERS))('solves on the main thread and in a Worker, in %s', async (mode) => {
  const server = await SERVERS[mode]({ root, configFile: false, logLevel: 'error' });
  onTestFinished(() => server.close());
  const { page, errors } = await openPage(browser, server.resolvedUrls.local[0]);
  await page.waitForFunction(() => globalThis.inWorker);
  for (const place of ['onMainThread', 'inWorker']) {
    const outcome = await page.evaluate(([name, text]) => globalThis[name](text), [place, stored]);
    expect(outcome).toMatchObject({ host: 'wasm', variance: 1.5, stored, aborted: 'progress came' });
    expect(outcome.error).toBeLessThan(1e-12);
  }
  expect(errors).toEqual([]);
});
