// Projects outside the checkout that install the package, as a user's would.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from './run.mjs';

const folders = [];
process.on('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** @returns {string} An empty folder that lasts as long as the process. */
export function newFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'structsolve-')));
  return folders.at(-1);
}

/**
 * @param {...string} packages npm installs them, with scripts blocked.
 * @returns {string} The project's folder.
 */
export function newProject(...packages) {
  const cwd = newFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  if (packages.length > 0) run('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund', ...packages], { cwd });
  return cwd;
}
