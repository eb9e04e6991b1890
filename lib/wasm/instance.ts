// One instance of the module: copies a routine's values into its heap, and the outcome back.
// native/wasm/exports.cpp is the other side. A Worker runs this file too, so it imports only types.
import type { NativeVector } from '../../binding';

/** Native state in this instance's heap. */
export interface Resource {
  readonly address: number;
  readonly bytes: number;
}

export type Plain = number | string | undefined | NativeVector;

export interface Outcome<R> {
  readonly results: (Plain | R)[];
  readonly error?: { readonly code: string; readonly message: string };
  /** The places of the vectors that the routine changed. It may have done so before it failed. */
  readonly written: readonly number[];
}

interface Exports {
  readonly memory: WebAssembly.Memory;
  _initialize(): void;
  allocate(bytes: number): number;
  deallocate(address: number): void;
  call(slots: number, count: number, watched: number): number;
  results(): number;
  finish(): void;
  release(address: number): void;
}

// As Value::Type and Slot.
const [ABSENT, NUMBER, TEXT, REAL, COMPLEX, RESOURCE] = [0, 1, 2, 3, 4, 5];
const [TYPE, SIZE, ADDRESS, IMAG_ADDRESS, WRITTEN, SLOT] = [0, 1, 2, 3, 4, 5];

/** A call that fits in this many doubles allocates nothing for its values. */
const SCRATCH_DOUBLES = 2 ** 15;

const HEAP_IS_FULL: Outcome<never> = {
  results: [],
  written: [],
  error: { code: 'ERR_TOO_LARGE', message: 'the data does not fit in the 4 GB that WebAssembly can address' },
};

/** Keeps every vector on a boundary of 16 bytes. */
const even = (count: number): number => count + (count & 1);

function doublesFor(value: Plain | Resource): number {
  if (typeof value === 'string') return even((value.length + 7) >>> 3);
  if (typeof value !== 'object' || 'address' in value) return 0;
  return 're' in value ? 2 * even(value.re.length) : even(value.length);
}

export class Instance {
  readonly #exports: Exports;
  readonly #scratch: number;
  readonly #decoder = new TextDecoder();
  #doubles = new Float64Array(0);
  #bytes = new Uint8Array(0);

  constructor(module: WebAssembly.Module, progress: (fraction: number) => void) {
    const { exports } = new WebAssembly.Instance(module, this.#imports(module, progress));
    // Node 20 crashes when V8 inlines a call of an export into a hot loop, and it cannot see through a proxy.
    const opaque = Object.entries(exports).map(([name, f]) => [name, typeof f === 'function' ? new Proxy(f, {}) : f]);
    this.#exports = Object.fromEntries(opaque);
    this.#exports._initialize();
    this.#scratch = this.#exports.allocate(8 * (SCRATCH_DOUBLES + 1)) >>> 0;
  }

  call(routine: string, values: readonly (Plain | Resource)[], watched: boolean): Outcome<Resource> {
    const native = this.#exports;
    const slotDoubles = even(SLOT * (values.length + 1));
    let doubles = slotDoubles + doublesFor(routine);
    for (const value of values) doubles += doublesFor(value);
    const block = doubles <= SCRATCH_DOUBLES ? this.#scratch : native.allocate(8 * (doubles + 1)) >>> 0;
    if (block === 0) return HEAP_IS_FULL;

    const slots = even(block / 8);
    this.#followGrowth();
    let free = this.#write(routine, slots, slots + slotDoubles);
    for (let k = 0; k < values.length; k++) free = this.#write(values[k], slots + SLOT * (k + 1), free);
    const count = native.call(8 * slots, values.length + 1, Number(watched));

    this.#followGrowth();
    try {
      const written = this.#copyBack(values, slots + SLOT);
      const results: (Plain | Resource)[] = [];
      const first = count === 0 ? 0 : (native.results() >>> 0) / 8;
      for (let k = 0; k < Math.abs(count); k++) results.push(this.#read(first + SLOT * k));
      if (count >= 0) return { results, written };
      return { results: [], written, error: { code: String(results[0]), message: String(results[1]) } };
    } finally {
      if (count !== 0) native.finish();
      if (block !== this.#scratch) native.deallocate(block);
    }
  }

  release({ address }: Resource): void {
    this.#exports.release(address);
  }

  /** The C library asks for an empty environment and a clock. It needs the rest only on its way to an abort. */
  #imports(module: WebAssembly.Module, progress: (fraction: number) => void): WebAssembly.Imports {
    const view = (): DataView => new DataView(this.#exports.memory.buffer);
    const known: Record<string, (...values: number[]) => unknown> = {
      progress,
      emscripten_notify_memory_growth: () => {},
      environ_get: () => 0,
      environ_sizes_get(count, bytes) {
        for (const address of [count, bytes]) view().setUint32(address >>> 0, 0);
        return 0;
      },
      clock_time_get(_clock, _precision, time) {
        view().setBigUint64(time >>> 0, BigInt(Math.round(performance.now() * 1e6)), true);
        return 0;
      },
    };
    const imports: WebAssembly.Imports = {};
    for (const { module: group, name } of WebAssembly.Module.imports(module)) {
      const trap = (): never => {
        throw new WebAssembly.RuntimeError(`structsolve called ${name}, which its host lacks`);
      };
      imports[group] = { ...imports[group], [name]: known[name] ?? trap };
    }
    return imports;
  }

  /** A heap that grows leaves its old views empty. */
  #followGrowth(): void {
    if (this.#doubles.length > 0) return;
    this.#doubles = new Float64Array(this.#exports.memory.buffer);
    this.#bytes = new Uint8Array(this.#exports.memory.buffer);
  }

  /** Fills the slot, puts any data at `free`, and gives the next free place. */
  #write(value: Plain | Resource, slot: number, free: number): number {
    const heap = this.#doubles;
    heap[slot + WRITTEN] = 0;
    if (typeof value === 'number' || value === undefined) {
      heap[slot + TYPE] = value === undefined ? ABSENT : NUMBER;
      heap[slot + SIZE] = value ?? 0;
      return free;
    }
    heap[slot + ADDRESS] = 8 * free;
    heap[slot + IMAG_ADDRESS] = 0;
    if (typeof value === 'string') {
      heap[slot + TYPE] = TEXT;
      heap[slot + SIZE] = value.length;
      for (let k = 0; k < value.length; k++) this.#bytes[8 * free + k] = value.charCodeAt(k);
    } else if ('address' in value) {
      heap[slot + TYPE] = RESOURCE;
      heap[slot + ADDRESS] = value.address;
    } else if ('re' in value) {
      const imag = free + even(value.re.length);
      heap[slot + TYPE] = COMPLEX;
      heap[slot + SIZE] = value.re.length;
      heap[slot + IMAG_ADDRESS] = 8 * imag;
      this.#put(value.re, free);
      this.#put(value.im, imag);
    } else {
      heap[slot + TYPE] = REAL;
      heap[slot + SIZE] = value.length;
      this.#put(value, free);
    }
    return free + doublesFor(value);
  }

  /** A detached vector is empty, and `set` would throw. */
  #put(vector: Float64Array, place: number): void {
    if (vector.length > 0) this.#doubles.set(vector, place);
  }

  #vectorAt(slot: number, field: number): Float64Array {
    const start = this.#doubles[slot + field] / 8;
    return this.#doubles.subarray(start, start + this.#doubles[slot + SIZE]);
  }

  #copyBack(values: readonly (Plain | Resource)[], slots: number): number[] {
    const written = [];
    for (let k = 0, slot = slots; k < values.length; k++, slot += SLOT) {
      if (this.#doubles[slot + WRITTEN] === 0 || this.#doubles[slot + SIZE] === 0) continue;
      const vector = values[k] as NativeVector;
      ('re' in vector ? vector.re : vector).set(this.#vectorAt(slot, ADDRESS));
      if ('re' in vector) vector.im.set(this.#vectorAt(slot, IMAG_ADDRESS));
      written.push(k);
    }
    return written;
  }

  #read(slot: number): Plain | Resource {
    const size = this.#doubles[slot + SIZE];
    const address = this.#doubles[slot + ADDRESS];
    switch (this.#doubles[slot + TYPE]) {
      case NUMBER:
        return size;
      case TEXT:
        return this.#decoder.decode(this.#bytes.subarray(address, address + size));
      case REAL:
        return this.#vectorAt(slot, ADDRESS).slice();
      case COMPLEX:
        return { re: this.#vectorAt(slot, ADDRESS).slice(), im: this.#vectorAt(slot, IMAG_ADDRESS).slice() };
      case RESOURCE:
        return { address, bytes: size };
      default:
        return undefined;
    }
  }
}
