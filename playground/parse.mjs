// Reads a vector as a spreadsheet copies it, as NumPy or Python prints it, or as a person types it.

const REAL = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const ENTRY = new RegExp(`^(?:([+-]?${REAL})(?:([+-](?:${REAL})?)[ij])?|([+-]?${REAL})[ij])$`, 'i');
const NOT_FINITE = /^[+-]?(nan|na|none|null|inf|infinity|∞)$/i;
/** What may stand around an array without changing it, as in `c = np.array(…, dtype=float32)`. */
const BEFORE_ARRAY = /^(\w+\s*=\s*)?((np\.|numpy\.)?(as)?array\(\s*)?$/;
const AFTER_ARRAY = /^(,\s*(dtype|shape)=.*|\s*)\)?[,;]?$/s;
const HEADING = /^\p{L}[\p{L}\d _()]*$/u;
const GROUPED_BY_COMMAS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const GROUPED_BY_POINTS = /^[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+$/;
const DECIMAL_COMMA = /^[+-]?\d+,\d+(e[+-]?\d+)?$/i;

/** @type {(cell: string) => string} */
const quoted = (cell) => `“${cell.length > 30 ? `${cell.slice(0, 30)}…` : cell}”`;

/** @type {(text: string) => string[]} */
function cellsOfArray(text) {
  const [opening, closing] = [text.indexOf('['), text.lastIndexOf(']')];
  if (closing < opening) throw new Error('opens a bracket and does not close it');
  const [before, inside, after] = [text.slice(0, opening), text.slice(opening + 1, closing), text.slice(closing + 1)];
  const stray = (BEFORE_ARRAY.test(before) ? '' : before) || (AFTER_ARRAY.test(after) ? '' : after);
  if (stray) throw new Error(`has ${quoted(stray.trim())} outside its brackets; paste the numbers alone`);
  const rows = inside.split(/\][\s,]*\[|;/).map((row) =>
    row
      .replace(/\b(?:np|numpy)\.\w+\(|[()[\]]/g, ' ')
      .replace(/\s+/g, ' ')
      // NumPy pads a complex number before the sign of its second part.
      .replace(/([\d.]) ([+-]) ?(?=[\d.]+(?:e[+-]?\d+)? ?[ij])(?![\d.]+(?:e[+-]?\d+)? ?[+-])/gi, '$1$2')
      .replace(/([\d.]) j/g, '$1j')
      .split(/[ ,]+/)
      .filter(Boolean),
  );
  return flattened(rows);
}

/** @type {(rows: string[][]) => string[]} */
function flattened(rows) {
  const wide = rows.find((row) => row.length > 1);
  if (rows.length > 1 && wide) {
    throw new Error(`is a table of ${rows.length} rows and ${wide.length} columns; paste one row or one column`);
  }
  return rows.flat();
}

/** @type {(cell: string) => boolean} */
const isOneNumber = (cell) => [DECIMAL_COMMA, GROUPED_BY_COMMAS, GROUPED_BY_POINTS].some((form) => form.test(cell));

/**
 * A comma parts cells only where nothing else does: elsewhere it is inside a number.
 * @type {(text: string) => string[]}
 */
function cellsOfSheet(text) {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim().replace(/\s?[,;]$/, ''));
  const split = (line) => {
    if (/[\t;]/.test(line)) return line.split(/[\t;]/);
    if (line.startsWith('"')) return line.split(/(?<=")\s*,\s*(?=")/);
    if (lines.length > 1 && (isOneNumber(line) || HEADING.test(line))) return [line];
    const words = line.split(/ +/);
    const commasAreInside = words.length > 1 && words.every((word) => !word.includes(',') || isOneNumber(word));
    return commasAreInside ? words : line.split(/ *, *| +/);
  };
  return flattened(lines.map(split)).map((cell) => cell.trim().replace(/^["(](.*)[")]$/, '$1'));
}

/** @type {(cells: string[], notes: string[]) => string[]} */
function withDecimalPoints(cells, notes) {
  const withComma = cells.filter((cell) => cell.includes(','));
  if (withComma.length === 0) return cells;
  const mayBeGrouped = withComma.every((cell) => GROUPED_BY_COMMAS.test(cell));
  const isDecimal = (cell) => DECIMAL_COMMA.test(cell) || GROUPED_BY_POINTS.test(cell);
  const mayBeDecimal = withComma.every(isDecimal) && cells.every((cell) => !cell.includes('.') || isDecimal(cell));
  if (mayBeGrouped === mayBeDecimal) {
    throw new Error(
      `has ${quoted(withComma[0])}, whose comma may mark decimals or thousands; write it without a comma`,
    );
  }
  notes.push(mayBeDecimal ? 'commas read as decimal points' : 'commas read as marks of thousands');
  return cells.map((cell) => (mayBeDecimal ? cell.replaceAll('.', '').replace(',', '.') : cell.replaceAll(',', '')));
}

/** @type {(cell: string, k: number) => [re: number, im: number]} */
function readEntry(cell, k) {
  if (cell === '') throw new Error(`has an empty cell as entry ${k + 1}`);
  const [match, re = 0, im = 0, alone] = ENTRY.exec(cell) ?? [];
  const parts = [Number(re), Number(alone ?? (im === '+' || im === '-' ? `${im}1` : im))];
  if (match && parts.every(Number.isFinite)) return parts;
  const fault = match || NOT_FINITE.test(cell) ? 'not finite' : 'not a number';
  throw new Error(`has ${quoted(cell)} as entry ${k + 1}, which is ${fault}`);
}

/** @type {(given: string, notes: string[]) => Float64Array | { re: Float64Array, im: Float64Array }} */
function readVector(given, notes) {
  const text = given
    .replace(/[−–]/g, '-')
    .replace(/[\u00a0\u2009\u202f](?=\d{3}\b)|\u200b/g, '')
    .replace(/\u00a0/g, ' ')
    .trim();
  if (text === '') throw new Error('is empty');
  if (/\.\.\.|…/.test(text)) throw new Error('was shortened with “...”; in NumPy, print its .tolist() instead');
  const isArray = text.includes('[');
  const cells = isArray ? cellsOfArray(text) : cellsOfSheet(text);
  if (!isArray && cells.length > 1 && HEADING.test(cells[0]) && !NOT_FINITE.test(cells[0])) {
    notes.push(`heading ${quoted(cells.shift())} skipped`);
  }
  if (cells.length === 0) throw new Error('has no entries');
  const entries = withDecimalPoints(cells, notes).map(readEntry);
  const [re, im] = [0, 1].map((part) => Float64Array.from(entries, (entry) => entry[part]));
  return im.some(Boolean) ? { re, im } : re;
}

/**
 * Throws an Error that names the field and the cause.
 * @param {string} name The field's, to begin a sentence.
 * @param {string} text
 * @returns {{ vector: Float64Array | { re: Float64Array, im: Float64Array }, length: number, notes: string[] }}
 * `notes` tells of each guess.
 */
export function parseVector(name, text) {
  const notes = [];
  try {
    const vector = readVector(text, notes);
    return { vector, length: (vector.re ?? vector).length, notes: notes.map((note) => `${name}: ${note}`) };
  } catch (error) {
    throw new Error(`${name} ${error.message}.`);
  }
}
