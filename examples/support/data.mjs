import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';

export const WEEKS_PER_YEAR = 365.25 / 7;

/** @type {(week: number) => number} The date of a row of co2.csv, which starts on 29 March 1958. */
export const yearOfWeek = (week) => 1958 + 87 / 365 + week / WEEKS_PER_YEAR;

/**
 * The bytes of a file in examples/data.
 * @param {string} name
 * @returns {Buffer}
 */
export function readData(name) {
  return readFileSync(new URL(`../data/${name}`, import.meta.url));
}

/**
 * The columns of a CSV file in examples/data, by their headings. A blank becomes NaN.
 * @param {string} name
 * @returns {Record<string, Float64Array>}
 */
export function readColumns(name) {
  const [headings, ...rows] = parse(readData(name));
  const column = (index) => Float64Array.from(rows, (row) => Number.parseFloat(row[index]));
  return Object.fromEntries(headings.map((heading, index) => [heading, column(index)]));
}

/**
 * Writes a file into examples/output.
 * @param {string} name
 * @param {string | Uint8Array} contents
 * @returns {string} Its path from the working directory.
 */
export function writeOutput(name, contents) {
  const folder = new URL('../output/', import.meta.url);
  mkdirSync(folder, { recursive: true });
  const path = fileURLToPath(new URL(name, folder));
  writeFileSync(path, contents);
  return relative(process.cwd(), path);
}
