// Leaves screenshots in .cache/screenshots.
import { build, preview } from 'vite';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { launchChromium, openPage } from '../support/chromium.mjs';

const PHONE = { width: 360, height: 740 };
const DESKTOP = { width: 1100, height: 800 };
let browser;
let server;
let page;
let errors;

beforeAll(async () => {
  const settings = { root: 'playground', logLevel: 'error' };
  await build(settings);
  [server, browser] = await Promise.all([preview(settings), launchChromium()]);
  ({ page, errors } = await openPage(browser, server.resolvedUrls.local[0], { viewport: DESKTOP }));
});
afterEach(() => expect(errors).toEqual([]));
afterAll(() => Promise.all([browser?.close(), server?.close()]));

const textOf = (selector) => page.locator(selector).textContent();
const finished = (section) => page.waitForSelector(`#${section} [type=submit]:enabled`);

async function startRace(family, size) {
  await page.selectOption('[name=family]', family);
  await page.selectOption('[name=size]', String(size));
  await page.click('#race [type=submit]');
}

async function solve(texts) {
  for (const [name, text] of Object.entries(texts)) await page.fill(`[name=${name}]`, text);
  await page.click('#own [type=submit]');
  await finished('own');
}

test('solves a pasted system', async () => {
  await solve({ column: '4\r\n1\r\n0,5\r\n', row: 'array([4., 2., 1.])', b: '11\t15\t14.5' });
  const x = (await page.inputValue('#x')).split('\n').map(Number);
  expect(x).toEqual([1, 2, 3].map((value) => expect.closeTo(value, 13)));
  expect(await textOf('#own dl')).toMatch(/Method\w+Backward error(0|\de-1\d).*at most about \de-1\d/);
});

test('a long race can be stopped while the page answers', async () => {
  await startRace('random', 65536);
  await page.waitForSelector('#race tbody tr');
  await page.click('#race [name=stop]');
  const rows = await page.locator('#race tbody tr').count();
  await page.waitForTimeout(700);
  expect([await textOf('#race [role=status]'), await page.locator('#race tbody tr').count()]).toEqual([
    'Stopped.',
    rows,
  ]);
  expect(rows).toBeLessThan(12);
});

test.each([
  ['longMemory', DESKTOP, false],
  ['tinyDiagonal', DESKTOP, true],
  ['zeroDiagonal', PHONE, true],
])('races on %s', async (family, viewport, breaksLevinson) => {
  await page.setViewportSize(viewport);
  await startRace(family, 1024);
  await finished('race');
  const [n, , , ours, , theirs] = await page.locator('#race tbody tr:last-child td').allTextContents();
  expect([n, Number(ours) < 1e-9, Number(theirs) < 1e-6]).toEqual(['1,024', true, !breaksLevinson]);
  expect(await page.locator('#times circle').count()).toBe(6);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(viewport.width);
  await page.screenshot({ path: `.cache/screenshots/${family}.png`, fullPage: true });
});

test.each([
  [{ column: '1 <b>2</b>', row: '', b: '1 2' }, /first column has “<b>2<\/b>” as entry 2, which is not a number/],
  [{ column: '1 1', row: '', b: '1 0' }, /singular.*ERR_SINGULAR/],
  [{ column: '2 1', row: '3 1', b: '1 0' }, /row\[0\]/],
])('names the cause for %j', async (texts, cause) => {
  await solve(texts);
  expect(await textOf('#own [role=alert]')).toMatch(cause);
  expect(await page.isVisible('#x')).toBe(false);
});
