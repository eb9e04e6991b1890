// Solves the system that a visitor pasted.
import { toeplitz } from 'structsolve';
import { parseVector } from './parse.mjs';

/** @type {(x: import('structsolve').Vector) => string[]} */
const linesOf = (x) =>
  x.re ? Array.from(x.re, (re, k) => `${re}${x.im[k] < 0 ? '' : '+'}${x.im[k]}j`) : Array.from(x, String);

/**
 * @param {{ column: string, row: string, b: string }} texts
 * @returns {Omit<import('structsolve').Solution, 'x'> & { lines: string[], notes: string[] }}
 */
export function solveOwn(texts) {
  const column = parseVector('The first column', texts.column);
  const row = texts.row.trim() ? parseVector('The first row', texts.row) : { ...column, notes: [] };
  const b = parseVector('The right side', texts.b);
  for (const [name, { length }] of Object.entries({ 'first row': row, 'right side': b })) {
    if (length === column.length) continue;
    throw new Error(
      `The first column has ${column.length} entries, but the ${name} has ${length}. They must be equal.`,
    );
  }
  const matrix = toeplitz({ column: column.vector, row: row.vector });
  const { x, ...certificate } = matrix.solve(b.vector, { condition: true });
  return { ...certificate, lines: linesOf(x), notes: [column, row, b].flatMap(({ notes }) => notes) };
}
