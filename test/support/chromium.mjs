import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Starts the browser that CHROMIUM names, or the one on the path. */
export function launchChromium() {
  const onPath = NAMES.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('Missing: chromium. To install: sudo apt install chromium; or set CHROMIUM.');
  return chromium.launch({ executablePath, args: ['--disable-quic', '--disable-gpu'] });
}

/**
 * @param {import('playwright-core').Browser} browser
 * @param {string} url
 * @param {import('playwright-core').BrowserContextOptions} [options]
 * @returns {Promise<{ page: import('playwright-core').Page, errors: string[] }>} `errors` grows as the page has any.
 */
export async function openPage(browser, url, options) {
  const page = await browser.newPage(options);
  const errors = [];
  page.setDefaultTimeout(120_000);
  page.on('pageerror', ({ message }) => errors.push(message));
  page.on('console', (entry) => ['error', 'warning'].includes(entry.type()) && errors.push(entry.text()));
  await page.goto(url);
  return { page, errors };
}
