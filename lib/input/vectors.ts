// Reads a vector in any accepted form.
import { fail, reject } from '../errors';
import type { ComplexVector, Vector } from '../types';
import { isComplex, isDoubles, lengthOf, privateDoubles } from '../vectors';
import { isObject, readNumber, readScalar, requireWithinLimit, toComplex } from './scalars';

const FORMS = 'a vector: an array, a typed array or { re, im }';
/** A copy of a longer list is worth a look before it is allocated. */
const LONG_LIST = 2 ** 16;

type List = ArrayLike<unknown> & { get?: (index: number) => unknown };

interface Strided {
  readonly shape: readonly number[];
  get(...indices: number[]): unknown;
}

function isDetached(view: ArrayBufferView): boolean {
  try {
    new Uint8Array(view.buffer, 0, 0);
    return false;
  } catch {
    return true;
  }
}

/** A sparse array, or an object that only claims a length, nearly always shows at an end or in the middle. */
function requireFilled(list: List, name: string, length: number): void {
  if (typeof list.get === 'function') return;
  for (const k of [0, length >>> 1, length - 1]) if (list[k] === undefined) readNumber(list[k], `${name}[${k}]`);
}

/** Checks the length before anything is allocated for it. */
function lengthOfList(value: unknown, name: string, expected: number | undefined): number {
  const length = isObject(value) ? value.length : undefined;
  if (typeof length !== 'number' || !Number.isInteger(length) || length < 0) reject(name, FORMS, value);
  if (length === 0 && ArrayBuffer.isView(value) && isDetached(value)) {
    fail('ERR_INVALID_ARGUMENT', `${name} lies in a detached buffer`);
  }
  if (length !== expected) requireWithinLimit(length, `the length of ${name}`);
  if (expected !== undefined && length !== expected) {
    fail('ERR_SHAPE', `${name} must have ${expected} entries, but has ${length}`);
  }
  if (length > LONG_LIST) requireFilled(value as List, name, length);
  return length;
}

/** From this length on, `set` repays its call. */
const BULK_COPY = 128;

// Apart from the general loop, so that V8 keeps this one for a single type.
function copyDoubles(source: Float64Array, name: string, length: number, finite: boolean): Float64Array {
  const copy = privateDoubles(length);
  let poison = 0;
  let k = 0;
  if (length >= BULK_COPY) {
    copy.set(source);
    // A sum that overflows only costs a second look.
    for (; k + 4 <= length; k += 4) poison += 0 * (copy[k] + copy[k + 1] + (copy[k + 2] + copy[k + 3]));
  }
  for (; k < length; k++) {
    const value = source[k];
    poison += value - value;
    copy[k] = value;
  }
  if (poison !== 0 && finite) requireFinite(copy, name);
  return copy;
}

/** Undefined when an entry is an object, and so perhaps complex. */
function copyNumbers(list: List, name: string, length: number, finite: boolean): Float64Array | undefined {
  if (isDoubles(list)) return copyDoubles(list, name, length, finite);
  if (length > 0 && isObject(list[0])) return undefined;
  if (length > 0 && typeof list[0] !== 'number') readNumber(list[0], `${name}[0]`);
  const copy = privateDoubles(length);
  for (let k = 0; k < length; k++) {
    const value = list[k];
    if (typeof value === 'number' && (value - value === 0 || !finite)) copy[k] = value;
    else if (isObject(value)) return undefined;
    else readNumber(value, `${name}[${k}]`);
  }
  return copy;
}

function copyScalars(entry: (index: number) => unknown, name: string, length: number, finite: boolean): ComplexVector {
  if (length > 0) readScalar(entry(0), `${name}[0]`, finite);
  const copy = { re: privateDoubles(length), im: privateDoubles(length) };
  for (let k = 0; k < length; k++) {
    const { re, im } = toComplex(readScalar(entry(k), `${name}[${k}]`, finite));
    copy.re[k] = re;
    copy.im[k] = im;
  }
  return copy;
}

/** A vector of scijs's ndarray has a shape in place of a length. */
function asList(value: unknown): List {
  if (!isObject(value) || value.length !== undefined || !isStrided(value, 1)) return value as List;
  return { length: value.shape[0], get: (k) => value.get(k) };
}

/** An array of scijs's ndarray, or of its like, with this many dimensions. */
export function isStrided(value: object, dimensions: number): value is Strided {
  const { shape, get } = value as Partial<Strided>;
  return typeof get === 'function' && Array.isArray(shape) && shape.length === dimensions;
}

/** Apache Arrow's columns and stdlib's complex arrays have no indices. The copy is real when every entry is a number. */
function copyBehindGet(list: List, name: string, length: number, finite: boolean): Vector {
  const entry = (k: number): unknown => list.get?.(k);
  // Nothing else tells the field of an empty array of stdlib's.
  if (length === 0 && 'BYTES_PER_ELEMENT' in list) return copyScalars(entry, name, 0, finite);
  if (length > 0) readScalar(entry(0), `${name}[0]`, finite);
  const copy = privateDoubles(length);
  for (let k = 0; k < length; k++) {
    const value = entry(k);
    if (typeof value === 'number' && (value - value === 0 || !finite)) copy[k] = value;
    else if (isObject(value)) return copyScalars(entry, name, length, finite);
    else readNumber(value, `${name}[${k}]`);
  }
  return copy;
}

const isBehindGet = (list: List): boolean => typeof list.get === 'function' && !(0 in list);

function hasParts(value: unknown): value is { re: unknown; im: unknown } {
  return isObject(value) && value.length === undefined && ('re' in value || 'im' in value);
}

/** A private copy of a real vector with finite entries. Never hand it to a user: it may share its buffer. */
export function readRealVector(value: unknown, name: string, length?: number, finite = true): Float64Array {
  if (hasParts(value)) fail('ERR_INVALID_ARGUMENT', `${name} must be real, but is complex`);
  const list = asList(value);
  const count = lengthOfList(list, name, length);
  const copy = (isBehindGet(list) ? copyBehindGet : copyNumbers)(list, name, count, finite);
  return copy && !isComplex(copy)
    ? copy
    : fail('ERR_INVALID_ARGUMENT', `${name} must hold real numbers, but holds an object`);
}

/** The same for a real or complex vector. Without `finite`, NaN and Infinity are copied too. */
export function readVector(value: unknown, name: string, length?: number, finite = true): Vector {
  if (hasParts(value)) {
    const re = readRealVector(value.re, `${name}.re`, length, finite);
    return { re, im: readRealVector(value.im, `${name}.im`, re.length, finite) };
  }
  const list = asList(value);
  const count = lengthOfList(list, name, length);
  if (isBehindGet(list)) return copyBehindGet(list, name, count, finite);
  return copyNumbers(list, name, count, finite) ?? copyScalars((k) => list[k], name, count, finite);
}

function canLend(value: unknown, length: number | undefined): value is Float64Array {
  // Another thread could change shared memory between the solve and its measurement.
  return (
    isDoubles(value) &&
    value.length === (length ?? value.length) &&
    value.length > 0 &&
    value.buffer instanceof ArrayBuffer
  );
}

/**
 * For a synchronous call: the user's own memory where the addon can read it. The entries are then unchecked, so the
 * routine must check them, and `requireFinite` can name the index afterwards.
 */
export function borrowVector(value: unknown, name: string, length?: number, finite = true): Vector {
  if (canLend(value, length)) return value;
  if (hasParts(value)) {
    const { re, im } = value;
    if (canLend(re, length) && canLend(im, re.length)) return { re, im };
  }
  return readVector(value, name, length, finite);
}

export function requireFinite(vector: Vector, name: string): void {
  if (isComplex(vector)) {
    requireFinite(vector.re, `${name}.re`);
    requireFinite(vector.im, `${name}.im`);
    return;
  }
  const index = vector.findIndex((value) => !Number.isFinite(value));
  if (index >= 0) readNumber(vector[index], `${name}[${index}]`);
}

/** A vector of the user's to write a result into. */
export function readOutput(value: unknown, name: string, length: number, complex: boolean): Vector {
  if (complex) {
    if (!hasParts(value)) reject(name, '{ re, im } of two Float64Arrays, since the result is complex', value);
    const [re, im] = [
      readOutput(value.re, `${name}.re`, length, false),
      readOutput(value.im, `${name}.im`, length, false),
    ];
    return { re, im } as ComplexVector;
  }
  if (!isDoubles(value)) reject(name, 'a Float64Array', value);
  lengthOfList(value, name, length);
  return value;
}

/** Up to this many vectors, comparing every pair is faster than sorting. */
const FEW_VECTORS = 8;

function haveOwnBuffers(inputs: readonly Vector[], outputs: readonly Vector[]): boolean {
  const buffers: ArrayBufferLike[] = [];
  const add = (vector: Vector): number =>
    isComplex(vector) ? buffers.push(vector.re.buffer, vector.im.buffer) : buffers.push(vector.buffer);
  for (const vector of inputs) add(vector);
  const firstOutput = buffers.length;
  for (const vector of outputs) add(vector);
  for (let k = firstOutput; k < buffers.length; k++) {
    for (let j = 0; j < k; j++) if (buffers[j] === buffers[k]) return false;
  }
  return true;
}

/** Throws when an output shares memory with an input or another output. */
export function requireDisjoint(inputs: readonly Vector[], outputs: readonly Vector[]): void {
  if (inputs.length + outputs.length <= FEW_VECTORS && haveOwnBuffers(inputs, outputs)) return;
  const ranges = new Map<ArrayBufferLike, { start: number; end: number; written: boolean }[]>();
  for (const [k, vector] of [...inputs, ...outputs].entries()) {
    if (lengthOf(vector) === 0) continue;
    for (const { buffer, byteOffset, byteLength } of isComplex(vector) ? [vector.re, vector.im] : [vector]) {
      if (!ranges.has(buffer)) ranges.set(buffer, []);
      ranges.get(buffer)?.push({ start: byteOffset, end: byteOffset + byteLength, written: k >= inputs.length });
    }
  }
  for (const inBuffer of ranges.values()) {
    let [usedTo, writtenTo] = [0, 0];
    for (const { start, end, written } of inBuffer.sort((a, b) => a.start - b.start)) {
      if (start < (written ? usedTo : writtenTo)) {
        fail('ERR_INVALID_ARGUMENT', 'out overlaps an input or itself; give it memory of its own');
      }
      usedTo = Math.max(usedTo, end);
      if (written) writtenTo = Math.max(writtenTo, end);
    }
  }
}

/** The typed arrays inside a user's vector, whatever its form: the memory that `out` must keep clear of. */
export function memoryOf(value: unknown): Float64Array[] {
  const parts = hasParts(value) ? [value.re, value.im] : [value];
  return (parts.every(ArrayBuffer.isView) ? parts : parts.filter(ArrayBuffer.isView)) as Float64Array[];
}
