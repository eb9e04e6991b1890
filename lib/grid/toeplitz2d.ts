import { registerKind } from '../core/document';
import { fail, reject } from '../errors';
import { readDense } from '../input/dense';
import { readFields, readInteger } from '../input/scalars';
import type { StructuredMatrix } from '../matrix';
import type { DenseInput, DenseMatrix, Field, FieldOfDense, Untyped } from '../types';
import { type Convolution, ToeplitzNd } from './toeplitz_nd';

/** The argument of {@link toeplitz2d}. */
export interface Toeplitz2dSpec<K extends DenseInput = DenseInput> {
  /** The response to a single pixel, centred on it. Both its sides are odd. */
  kernel: K;
  /** The image's height and width. */
  shape: readonly number[];
}

const KEYS = ['kernel', 'shape'];

/** It differs only in its name and its stored form. */
class Toeplitz2d<F extends Field> extends ToeplitzNd<F> {
  constructor(convolution: Convolution) {
    super(convolution, 'toeplitz2d');
  }

  override spec(): Toeplitz2dSpec<DenseMatrix> {
    const { kernel, shape } = super.spec() as Convolution;
    return { kernel: { rows: kernel.shape[0], columns: kernel.shape[1], data: kernel.data }, shape };
  }

  protected override alike(convolution: Convolution): StructuredMatrix<F> {
    return new Toeplitz2d(convolution);
  }
}

/**
 * The convolution of a row-major image with a centred kernel, with zeros outside the image: {@link toeplitzNd} on
 * two axes, with the kernel as a dense matrix.
 *
 * @example
 * ```js
 * import { toeplitz2d } from 'structsolve';
 *
 * const blur = toeplitz2d({ kernel: [[0, 0.1, 0], [0.1, 0.6, 0.1], [0, 0.1, 0]], shape: [2, 3] });
 * const blurred = blur.multiply([1, 2, 3, 4, 5, 6]);
 * const { x } = blur.leastSquares(blurred, { damping: 0.01 });
 * ```
 */
export function toeplitz2d<K extends DenseInput = Untyped>(spec: Toeplitz2dSpec<K>): StructuredMatrix<FieldOfDense<K>> {
  const { kernel: given, shape } = readFields(spec, 'the argument of toeplitz2d', KEYS);
  if (!Array.isArray(shape) || shape.length !== 2) reject('shape', '[height, width]', shape);
  const [height, width] = [readInteger(shape[0], 'shape[0]', 1), readInteger(shape[1], 'shape[1]', 1)];
  const kernel = readDense(given, 'kernel');
  if (kernel.rows % 2 === 0 || kernel.columns % 2 === 0) {
    const size = `${kernel.rows}×${kernel.columns}`;
    fail(
      'ERR_SHAPE',
      `kernel must have odd sides, so that it has a centre, but is ${size}; pad it with zeros, or use toeplitzNd`,
    );
  }
  const sides = [kernel.rows, kernel.columns];
  return new Toeplitz2d({
    kernel: { shape: sides, data: kernel.data },
    shape: [height, width],
    origin: sides.map((side) => side >> 1),
    boundary: 'zero',
  });
}

registerKind('toeplitz2d', toeplitz2d);
