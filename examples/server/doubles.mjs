// Binary bodies: little-endian doubles, end to end.
import { endianness } from 'node:os';

export const BINARY = 'application/octet-stream';

const IS_LITTLE_ENDIAN = endianness() === 'LE';

/**
 * The vectors of a body that holds `column`, `row` and `b`, or undefined if its length rules that out.
 * @type {(body: Buffer) => { column: Float64Array, row: Float64Array, b: Float64Array } | undefined}
 */
export function readSystem(body) {
  const n = body.length / 24;
  if (!Number.isInteger(n)) return undefined;
  const ordered = IS_LITTLE_ENDIAN ? body : body.swap64();
  // A Float64Array must start at a multiple of 8.
  const { buffer, byteOffset } = ordered.byteOffset % 8 === 0 ? ordered : new Uint8Array(ordered);
  const [column, row, b] = [0, 1, 2].map((k) => new Float64Array(buffer, byteOffset + 8 * n * k, n));
  return { column, row, b };
}

/** @type {(vector: Float64Array) => Buffer} */
export function bytesOf({ buffer, byteOffset, byteLength }) {
  const bytes = Buffer.from(buffer, byteOffset, byteLength);
  return IS_LITTLE_ENDIAN ? bytes : Buffer.from(bytes).swap64();
}
