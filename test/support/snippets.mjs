// The code in the manual and in JSDoc, as modules that Node can run.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inRoot } from '../../scripts/support/run.mjs';

/** @typedef {{ place: string, code: string }} Snippet */

/** @type {(file: string, pattern: RegExp) => Snippet[]} */
function matchesIn(file, pattern) {
  const text = readFileSync(inRoot(file), 'utf8');
  const lineOf = (offset) => text.slice(0, offset).split('\n').length;
  return [...text.matchAll(pattern)].map((match) => ({ place: `${file}:${lineOf(match.index)}`, code: match[1] }));
}

/**
 * Every block of JavaScript in the README and in docs/*.md.
 * @returns {Snippet[]}
 */
export function manualSnippets() {
  const pages = ['README.md', ...readdirSync(inRoot('docs')).map((file) => `docs/${file}`)];
  return pages
    .filter((file) => file.endsWith('.md'))
    .flatMap((file) => matchesIn(file, /^ *```(?:js|javascript)\n(.*?)^ *```$/gms));
}

/**
 * Every example in the JSDoc of lib/.
 * @returns {Snippet[]}
 */
export function jsdocSnippets() {
  const uncomment = (code) => code.replace(/^ *\* ?/gm, '').replace(/^ *```.*$/gm, '');
  return readdirSync(inRoot('lib'), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => matchesIn(`lib/${file}`, /@example\b(.*?)(?=\n *\* @\w|\*\/)/gs))
    .map(({ place, code }) => ({ place, code: uncomment(code) }));
}

/**
 * Writes snippets to a new folder inside the package, from where its name resolves. The caller removes the folder.
 * @param {Snippet[]} snippets
 * @returns {{ folder: string, modules: { place: string, file: string }[] }}
 */
export function writeSnippets(snippets) {
  mkdirSync(inRoot('.cache'), { recursive: true });
  const folder = mkdtempSync(inRoot('.cache/snippets-'));
  const modules = snippets.map(({ place, code }) => {
    const file = join(folder, `${place.replace(/\W/g, '-')}.mjs`);
    writeFileSync(file, code);
    return { place, file };
  });
  return { folder, modules };
}
