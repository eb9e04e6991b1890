// Base 64 and SHA-256, with the same results on Node and in a browser.
import { builtin } from './node';

/** `String.fromCharCode` takes its bytes on the stack. */
const CHUNK_BYTES = 3 * 2 ** 12;

const IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** Turns the bytes of doubles between this machine's order and the stored one. */
export const littleEndian = (bytes: Uint8Array): Uint8Array =>
  IS_LITTLE_ENDIAN ? bytes : bytes.map((_, k) => bytes[k ^ 7]);

export function toBase64(bytes: Uint8Array): string {
  const buffer = builtin('buffer')?.Buffer;
  if (buffer) return buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('base64');
  let text = '';
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    text += btoa(String.fromCharCode(...bytes.subarray(start, start + CHUNK_BYTES)));
  }
  return text;
}

/** Like Node, it passes over what is not base 64. */
function fromBase64(text: string): Uint8Array {
  const digits = text.replace(/[^A-Za-z0-9+/]/g, '');
  const characters = atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits);
  const bytes = new Uint8Array(characters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = characters.charCodeAt(k);
  return bytes;
}

/** `fromBase64` into memory that has room for it. Gives the number of bytes. */
export function writeBase64(text: string, target: Uint8Array): number {
  const buffer = builtin('buffer')?.Buffer;
  if (buffer) return buffer.from(target.buffer, target.byteOffset, target.byteLength).write(text, 'base64');
  const bytes = fromBase64(text);
  target.set(bytes);
  return bytes.length;
}

interface Hash {
  update(text: string): unknown;
  digest(encoding: 'hex'): string;
}

/** The browser's own is asynchronous, and `toJSON` cannot wait. */
export function createSha256(): Hash {
  const crypto = builtin('crypto');
  if (crypto) return crypto.createHash('sha256');
  const hash = (require('@noble/hashes/sha2') as typeof import('@noble/hashes/sha2')).sha256.create();
  return {
    update: (text) => hash.update(new TextEncoder().encode(text)),
    digest: () => Array.from(hash.digest(), (byte) => byte.toString(16).padStart(2, '0')).join(''),
  };
}
