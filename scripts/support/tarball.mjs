import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inRoot, run } from './run.mjs';

const readManifest = () => JSON.parse(readFileSync(inRoot('package.json'), 'utf8'));

/**
 * Packs what is built, with these binaries. It packs a copy without scripts, since `prepare` would replace them.
 * @param {string} destination A folder.
 * @param {Record<string, string>} [binaries] The file for each path in prebuilds/.
 * @returns {string} The tarball.
 */
export function packWith(destination, binaries = {}) {
  const { scripts: _, ...manifest } = readManifest();
  const cwd = mkdtempSync(join(tmpdir(), 'structsolve-pack-'));
  const parts = new Set(['README.md', 'LICENSE', ...manifest.files.map((pattern) => pattern.split('/')[0])]);
  parts.delete('prebuilds');
  for (const part of parts) cpSync(inRoot(part), join(cwd, part), { recursive: true });
  for (const [path, file] of Object.entries(binaries)) cpSync(file, join(cwd, 'prebuilds', path));
  writeFileSync(join(cwd, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  mkdirSync(destination, { recursive: true });
  const name = run('npm', ['pack', '--silent', '--pack-destination', destination], { cwd, stdio: 'pipe' }).trim();
  rmSync(cwd, { recursive: true });
  return join(destination, name);
}
