/**
 * @typedef {{ re: number, im: number }} Complex
 * @typedef {{ re: ArrayLike<number>, im: ArrayLike<number> }} ComplexVector
 * @typedef {ArrayLike<number> | ComplexVector} Vector
 * @typedef {ReturnType<typeof createRandom>} Random
 */

/**
 * A reproducible source of random numbers: a Weyl sequence through the finaliser of MurmurHash3.
 * @param {number} seed An integer.
 */
export function createRandom(seed) {
  let state = Math.imul(seed, 0x2545f491);
  const word = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  };
  const uniform = () => (word() * 2 ** 20 + (word() >>> 12) + 0.5) / 2 ** 52;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const real = (length) => new Float64Array(length).map(normal);
  const complex = (length) => ({ re: real(length), im: real(length) });
  return {
    /** In (0, 1). */
    uniform,
    normal,
    /** From 0 to `bound - 1`. */
    integer: (bound) => Math.floor(uniform() * bound),
    real,
    complex,
    vector: (length, isComplex = false) => (isComplex ? complex(length) : real(length)),
  };
}

/** @type {<T>(length: number, item: (index: number) => T) => T[]} */
export const listOf = (length, item) => Array.from({ length }, (_, k) => item(k));

/** @type {(length: number, entry: (index: number) => number) => Float64Array} */
export const tabulate = (length, entry) => new Float64Array(length).map((_, k) => entry(k));

/** @type {(index: number, size: number) => number} Never negative. */
export const modulo = (index, size) => ((index % size) + size) % size;

/** @type {(v: Vector) => boolean} */
export const isComplex = (v) => v.re !== undefined;

/** @type {(v: Vector) => number} */
export const lengthOf = (v) => (v.re ?? v).length;

/** @type {(v: Vector) => ComplexVector} */
export const toComplex = (v) => (isComplex(v) ? v : { re: v, im: new Float64Array(v.length) });

/** @type {(v: Vector, i: number) => number | Complex} */
export const at = (v, i) => (isComplex(v) ? { re: v.re[i], im: v.im[i] } : v[i]);

/** @type {(v: Vector) => (number | Complex)[]} */
export const scalarsOf = (v) => listOf(lengthOf(v), (k) => at(v, k));

/** @type {(v: Vector, start: number, end?: number) => Vector} */
export const sliceOf = (v, start, end) =>
  isComplex(v) ? { re: v.re.slice(start, end), im: v.im.slice(start, end) } : v.slice(start, end);

/**
 * A copy of `v` with `change` applied to its real and imaginary parts alike.
 * @param {Vector} v
 * @param {(value: number, index: number) => number} change
 * @returns {Vector}
 */
export function mapParts(v, change) {
  const map = (part) => Float64Array.from(part).map(change);
  return isComplex(v) ? { re: map(v.re), im: map(v.im) } : map(v);
}

/** @type {(z: number | Complex) => number | Complex} */
export const conjugated = (z) => (typeof z === 'number' ? z : { re: z.re, im: -z.im });

/** @type {(v: Vector) => Vector} */
export const conjugate = (v) => (isComplex(v) ? { re: v.re, im: mapParts(v.im, (value) => 0 - value) } : v);

/**
 * The 2-norm, safe from overflow; NaN if any entry is.
 * @param {Vector} v
 * @returns {number}
 */
export function norm(v) {
  if (isComplex(v)) return norm([norm(v.re), norm(v.im)]);
  let largest = 0;
  for (let i = 0; i < v.length; i++) largest = Math.max(largest, Math.abs(v[i]));
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  let sum = 0;
  for (let i = 0; i < v.length; i++) sum += (v[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

/** @type {(a: Vector, b: Vector) => ComplexVector} */
export function difference(a, b) {
  if (lengthOf(a) !== lengthOf(b)) throw new Error(`lengths differ: ${lengthOf(a)} and ${lengthOf(b)}`);
  const [u, v] = [toComplex(a), toComplex(b)];
  return { re: mapParts(u.re, (value, i) => value - v.re[i]), im: mapParts(u.im, (value, i) => value - v.im[i]) };
}

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => norm(difference(a, b));

/**
 * ‖actual − expected‖₂ / ‖expected‖₂, and 0 where both are zero.
 * @param {Vector} actual
 * @param {Vector} expected
 * @returns {number}
 */
export function relativeError(actual, expected) {
  const error = distance(actual, expected);
  return error === 0 ? 0 : error / norm(expected);
}
