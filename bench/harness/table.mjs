/** @type {string[] | undefined} */
let transcript;

/** @type {(line?: string) => void} */
export function print(line = '') {
  console.log(line);
  transcript?.push(line);
}

/**
 * What some work prints through `print` and `table`.
 * @param {() => unknown} work
 * @returns {string}
 */
export function recorded(work) {
  transcript = [];
  work();
  const text = transcript.join('\n');
  transcript = undefined;
  return text;
}

/**
 * Prints the head of a Markdown table whose rows follow as they are measured.
 * @param {Record<string, number>} widths By heading; a negative width aligns the column to the right.
 * @returns {(...cells: (string | number)[]) => void} Prints a row.
 */
export function table(widths) {
  const sizes = Object.values(widths);
  const pad = (cell, size) => (size < 0 ? cell.padStart(-size) : cell.padEnd(size));
  const row = (...cells) => print(`| ${sizes.map((size, k) => pad(`${cells[k] ?? ''}`, size)).join(' | ')} |`);
  print();
  row(...Object.keys(widths));
  row(...sizes.map((size) => (size < 0 ? ':'.padStart(-size, '-') : '-'.repeat(size))));
  return row;
}

/** @type {(value: number) => string} */
export const twoDigits = (value) => Number(value.toPrecision(2)).toLocaleString('en-US', { maximumFractionDigits: 4 });

/** @type {(seconds: number) => string} */
export function formatTime(seconds) {
  if (seconds < 1e-3) return `${twoDigits(seconds * 1e6)} µs`;
  return seconds < 1 ? `${twoDigits(seconds * 1e3)} ms` : `${twoDigits(seconds)} s`;
}

/** @type {(bytes: number) => string} */
export const formatBytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
