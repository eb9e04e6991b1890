import type { Handle } from '../../binding';
import { NativeObject } from '../core/native_object';
import { ASYNC_KEYS, readAsyncOptions, run, runAsync } from '../core/run';
import { requireMemory } from '../core/settings';
import { readOptions } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { DenseMatrix, Field, FieldOf, Join, Vector, VectorInput } from '../types';
import { isComplex, newVector, partsOf } from '../vectors';

/**
 * One factor of a matrix: a triangle, a block diagonal, a matrix with orthonormal columns, or a butterfly.
 * It is immutable. `multiplyInverse` is a plain substitution, with no refinement and no certificate.
 *
 * @example
 * ```js
 * import { cholesky, toeplitz } from 'structsolve';
 *
 * const L = cholesky(toeplitz({ column: [4, 2, 1] }));
 * const white = L.multiplyInverse([1, 2, 3]);
 * console.log(L.multiply(white), L.adjoint().toDense());
 * ```
 */
export class Factor<F extends Field = Field> extends NativeObject {
  readonly #rows: number;
  readonly #columns: number;
  readonly #complex: boolean;

  /** @internal */
  constructor(handle: Handle, rows: number, columns: number, complex: boolean) {
    super(handle);
    this.#rows = rows;
    this.#columns = columns;
    this.#complex = complex;
  }

  /** The number of rows. */
  get rows(): number {
    return this.#rows;
  }

  /** The number of columns. */
  get columns(): number {
    return this.#columns;
  }

  /** `'complex'` when the matrix was. */
  get field(): F {
    return (this.#complex ? 'complex' : 'real') as F;
  }

  /** The product with x. */
  multiply<X extends VectorInput>(x: X): Vector<Join<F, FieldOf<X>>>;
  multiply(x: unknown): Vector {
    return this.#apply(false, x);
  }

  /** The x whose product is b. For the Q of `qr` it is Q*·b, which minimises the residual. */
  multiplyInverse<B extends VectorInput>(b: B): Vector<Join<F, FieldOf<B>>>;
  multiplyInverse(b: unknown): Vector {
    return this.#apply(true, b);
  }

  /** `multiply` off the event loop. */
  multiplyAsync<X extends VectorInput>(x: X, options?: AsyncOptions): Promise<Vector<Join<F, FieldOf<X>>>>;
  multiplyAsync(x: unknown, options?: unknown): Promise<Vector> {
    return this.#applyAsync(false, x, options);
  }

  /** `multiplyInverse` off the event loop. */
  multiplyInverseAsync<B extends VectorInput>(b: B, options?: AsyncOptions): Promise<Vector<Join<F, FieldOf<B>>>>;
  multiplyInverseAsync(b: unknown, options?: unknown): Promise<Vector> {
    return this.#applyAsync(true, b, options);
  }

  /** The conjugate transpose. It shares the entries, which live until both are disposed. */
  adjoint(): Factor<F> {
    return new Factor(run('adjointFactor', this.#complex, this.handle)[0], this.#columns, this.#rows, this.#complex);
  }

  /** Every entry, in row-major order. */
  toDense(): DenseMatrix<F> {
    const { rows, columns } = this;
    requireMemory(`forming the dense ${rows}×${columns} factor`, 3 * rows * columns, this.#complex);
    const data = newVector(rows * columns, this.#complex);
    run('factorToDense', this.#complex, this.handle, data);
    return { rows, columns, data: data as Vector<F> };
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `factor ${this.#rows}×${this.#columns} ${this.field}`;
  }

  /** A real factor takes the two parts of a complex vector in turn. */
  #prepare(inverse: boolean, given: unknown): { result: Vector; calls: [Vector, Vector][] } {
    const x = readVector(given, inverse ? 'b' : 'x', inverse ? this.#rows : this.#columns);
    const result = newVector(inverse ? this.#columns : this.#rows, this.#complex || isComplex(x));
    return { result, calls: this.#complex ? [[x, result]] : partsOf(x).map((part, k) => [part, partsOf(result)[k]]) };
  }

  #apply(inverse: boolean, given: unknown): Vector {
    const { result, calls } = this.#prepare(inverse, given);
    for (const call of calls) run('applyFactor', this.#complex, this.handle, inverse, ...call);
    return result;
  }

  async #applyAsync(inverse: boolean, given: unknown, options: unknown): Promise<Vector> {
    const control = readAsyncOptions(readOptions(options, ASYNC_KEYS));
    const { result, calls } = this.#prepare(inverse, given);
    // The parts start together, so that a dispose() in between cannot lose the second; the last reports the progress.
    const jobs = calls.map((call, k) =>
      runAsync(
        k === calls.length - 1 ? control : { ...control, onProgress: undefined },
        'applyFactor',
        this.#complex,
        this.handle,
        inverse,
        ...call,
      ),
    );
    for (const outcome of await Promise.allSettled(jobs)) if (outcome.status === 'rejected') throw outcome.reason;
    return result;
  }
}
