/// <reference lib="esnext.disposable" preserve="true" />
import type { Handle } from '../../binding';
import { fail } from '../errors';
import { addon } from './addon';
import { NOT_CLONEABLE } from './document';
import { run } from './run';

/**
 * Something that holds native memory. The garbage collector frees it in time, and `dispose()` frees it at once.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 *
 * const factors = toeplitz({ column: [4, 1] }).factor();
 * factors.solve([1, 2]);
 * factors.dispose();
 * ```
 */
export abstract class NativeObject {
  /** @internal */
  readonly cloning = NOT_CLONEABLE;
  #handle: Handle | undefined;

  /** @internal */
  protected constructor(handle: Handle) {
    this.#handle = handle;
  }

  /** @internal */
  get handle(): Handle {
    return this.#handle ?? fail('ERR_INVALID_ARGUMENT', 'these factors were disposed; factor the matrix again');
  }

  /** The bytes of native memory that this holds: 0 once it is disposed. */
  get bytes(): number {
    return this.#handle ? run('bytes', this.#handle)[0] : 0;
  }

  /** Frees the native memory. Calls in flight finish first; later ones throw `ERR_INVALID_ARGUMENT`. */
  dispose(): void {
    if (this.#handle) addon().dispose(this.#handle);
    this.#handle = undefined;
  }

  /** The same as `dispose()`, for `using` declarations. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}
