// The stored form of matrices and factors: JSON that keeps every bit, with a version and a checksum.
import { describe, fail } from '../errors';
import { createSha256, littleEndian, toBase64, writeBase64 } from '../host/bytes';
import { isObject } from '../input/scalars';
import { isDoubles, privateDoubles } from '../vectors';

const FORMAT = 'structsolve';
const VERSION = 1;
const MAX_DEPTH = 200;
const GATHERED_CHARACTERS = 4096;
/** In base 64 this is just under V8's longest string. */
const MAX_STORED_ENTRIES = 50_000_000;

/** What `toJSON()` gives and `fromJSON()` takes. Only `format`, `version` and `kind` are meant to be read. */
export interface StoredDocument {
  /** Marks the document as one of this package. */
  format: 'structsolve';
  /** The version of the format. */
  version: number;
  /** The structure or object that was stored. */
  kind: string;
  /** Its data, in a form that only `fromJSON` should read. */
  content: unknown;
  /** Shows whether the document has changed since it was written. */
  checksum: string;
}

/** @internal Something that a public function builds from one argument. */
interface Storable {
  readonly kind: string;
  /** That argument: numbers, strings, booleans, Float64Arrays, other storables, and arrays and objects of these. */
  spec(): object;
}

/**
 * @internal As an own property it makes `structuredClone` and `postMessage` throw a `DataCloneError` that quotes it.
 * They would otherwise drop the private fields and give `{}`.
 */
export const NOT_CLONEABLE = Symbol('an object of structsolve; send its toJSON() and read that with fromJSON');

const builders = new Map<string, (spec: never) => unknown>();

/** @internal Makes a kind known to `fromJSON`. `build` must check its argument as a public function does. */
export function registerKind(kind: string, build: (spec: never) => unknown): void {
  builders.set(kind, build);
}

/** @internal The function that was registered for a kind, on this argument. */
export function buildKind(kind: string, spec: unknown): unknown {
  const builder = builders.get(kind) ?? damaged(`its kind is ${describe(kind)}, which is not known`);
  return builder(spec as never);
}

function damaged(why: string): never {
  fail('ERR_INVALID_ARGUMENT', `the document is damaged: ${why}`);
}

function mapValues(object: Record<string, unknown>, map: (value: unknown) => unknown): Record<string, unknown> {
  // A copy has even `__proto__` as a plain key.
  const result = { ...object };
  for (const key of Object.keys(result)) {
    if (result[key] === undefined) delete result[key];
    else result[key] = map(result[key]);
  }
  return result;
}

function encodeDoubles(vector: Float64Array): string {
  if (vector.length > MAX_STORED_ENTRIES) {
    fail('ERR_TOO_LARGE', `JSON holds vectors of at most ${MAX_STORED_ENTRIES} entries, but one has ${vector.length}`);
  }
  return toBase64(littleEndian(new Uint8Array(vector.buffer, vector.byteOffset, vector.byteLength)));
}

function decodeDoubles(text: unknown): Float64Array {
  if (typeof text !== 'string') damaged('a vector is not a string');
  const room = privateDoubles(Math.ceil((3 * text.length) / 32));
  const bytes = new Uint8Array(room.buffer, room.byteOffset, room.byteLength);
  const count = writeBase64(text, bytes);
  if (count % 8 !== 0) damaged('a vector is cut short');
  const ordered = littleEndian(bytes);
  if (ordered !== bytes) bytes.set(ordered);
  return room.subarray(0, count / 8);
}

function encode(value: unknown): unknown {
  if (typeof value === 'number' && (Object.is(value, -0) || !Number.isFinite(value))) {
    return { $number: Object.is(value, -0) ? '-0' : String(value) };
  }
  if (!isObject(value)) return value;
  if (isDoubles(value)) return { $doubles: encodeDoubles(value) };
  if (Array.isArray(value)) return value.map(encode);
  if (typeof value.spec === 'function') return { $kind: value.kind, spec: encode(value.spec()) };
  return mapValues(value, encode);
}

function decode(value: unknown): unknown {
  if (!isObject(value)) return value;
  if (Array.isArray(value)) return value.map(decode);
  if ('$doubles' in value) return decodeDoubles(value.$doubles);
  if ('$number' in value)
    return typeof value.$number === 'string' ? Number(value.$number) : damaged('a number is lost');
  return '$kind' in value ? buildKind(value.$kind as string, decode(value.spec)) : mapValues(value, decode);
}

/** Keys are taken in sorted order, since some databases reorder them. */
function checksumOf(kind: unknown, content: unknown): string {
  const hash = createSha256();
  const seen = new Set<unknown>();
  // A call of the hash costs as much as some hundred characters, so short texts are gathered.
  let gathered = '';
  const write = (text: string): void => {
    if (gathered.length + text.length < GATHERED_CHARACTERS) {
      gathered += text;
      return;
    }
    hash.update(gathered);
    hash.update(text);
    gathered = '';
  };
  const add = (value: unknown, depth: number): void => {
    if (!isObject(value)) {
      if (value !== null && !['number', 'string', 'boolean'].includes(typeof value))
        damaged(`it holds ${describe(value)}`);
      write(`${JSON.stringify(value)},`);
      return;
    }
    // JSON is a tree. A few objects that share their children would take for ever to walk.
    if (seen.has(value) || depth > MAX_DEPTH) damaged('it is nested too deeply, or holds one object twice');
    if (ArrayBuffer.isView(value)) damaged(`it holds ${describe(value)}`);
    seen.add(value);
    // The same text as below. Base 64 needs no escapes, and looking for them would take most of the time.
    if (typeof value.$doubles === 'string' && Object.keys(value).length === 1) {
      for (const part of ['{"$doubles","', value.$doubles, '",]']) write(part);
      return;
    }
    write(Array.isArray(value) ? '[' : '{');
    if (Array.isArray(value)) {
      for (const item of value) add(item, depth + 1);
    } else {
      for (const key of Object.keys(value).sort()) {
        add(key, depth + 1);
        add(value[key], depth + 1);
      }
    }
    write(']');
  };
  add([kind, content], 0);
  hash.update(gathered);
  return hash.digest('hex').slice(0, 32);
}

/** @internal */
export function toDocument(storable: Storable): StoredDocument {
  const [kind, content] = [storable.kind, encode(storable.spec())];
  return { format: FORMAT, version: VERSION, kind, content, checksum: checksumOf(kind, content) };
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    damaged((error as Error).message);
  }
}

/** @internal The kind of a document that is whole, and the argument that builds it. */
export function openDocument(value: unknown): [kind: string, spec: unknown] {
  const document = typeof value === 'string' ? parse(value) : value;
  if (!isObject(document) || document.format !== FORMAT) {
    fail(
      'ERR_INVALID_ARGUMENT',
      `the document must come from toJSON(), but is ${describe(document)} of another format`,
    );
  }
  const { version, kind, content, checksum } = document;
  if (typeof version === 'number' && version > VERSION) {
    const advice = `this release reads up to version ${VERSION}; upgrade structsolve`;
    fail('ERR_INVALID_ARGUMENT', `the document has format version ${version}, and ${advice}`);
  }
  if (version !== VERSION) damaged(`its version is ${describe(version)}`);
  if (checksum !== checksumOf(kind, content)) damaged('its checksum does not match');
  return [kind as string, decode(content)];
}
