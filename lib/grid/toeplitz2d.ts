import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import type { Steps } from '../core/step';
import { fail, reject } from '../errors';
import { readDense } from '../input/dense';
import { readFields, readInteger } from '../input/scalars';
import type { Traits } from '../matrix';
import { StructuredMatrix } from '../matrix';
import type { DenseInput, DenseMatrix, Field, FieldOfDense } from '../types';
import { conjugated, isComplex, mapParts, partsOf } from '../vectors';
import {
  IMAGE_LEAST_SQUARES_METHODS,
  IMAGE_METHODS,
  type ImageShape,
  imageLadder,
  imageLeastSquaresLadder,
} from './ladder';

/** The argument of {@link toeplitz2d}. */
export interface Toeplitz2dSpec<K extends DenseInput = DenseInput> {
  /** The response to a single pixel, centred on it. Both its sides are odd. */
  kernel: K;
  /** The image's height and width. */
  shape: readonly number[];
}

const KEYS = ['kernel', 'shape'];

function shapeOf({ rows, columns, data }: DenseMatrix, height: number, width: number): ImageShape {
  const [mostDown, mostAcross] = [Math.min(rows >> 1, height - 1), Math.min(columns >> 1, width - 1)];
  const centre = (rows * columns) >> 1;
  let [down, across, hermitian, mirrored] = [0, 0, true, true];
  for (const [k, part] of partsOf(data).entries()) {
    const at = (i: number, j: number): number => part[centre + i * columns + j];
    for (let i = -mostDown; i <= mostDown; i++) {
      for (let j = -mostAcross; j <= mostAcross; j++) {
        const tap = at(i, j);
        if (tap === 0) continue;
        down = Math.max(down, Math.abs(i));
        across = Math.max(across, Math.abs(j));
        hermitian &&= at(-i, -j) === (k === 0 ? tap : -tap);
        mirrored &&= at(-i, j) === tap && at(i, -j) === tap;
      }
    }
  }
  return { height, width, reach: [down, across], hermitian, mirrored };
}

/** @internal */
export class Toeplitz2d<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #kernel: DenseMatrix;
  readonly #height: number;
  readonly #width: number;

  constructor(kernel: DenseMatrix, height: number, width: number) {
    super('toeplitz2d', height * width, height * width, isComplex(kernel.data));
    this.#kernel = kernel;
    this.#height = height;
    this.#width = width;
  }

  description(): Description {
    const { rows, columns, data } = this.#kernel;
    return ['toeplitz2d', this.#height, this.#width, rows, columns, data];
  }

  spec(): Toeplitz2dSpec<DenseMatrix> {
    return { kernel: this.#kernel, shape: [this.#height, this.#width] };
  }

  override traits(): Traits {
    return { blocks: [this.#width, this.#width] };
  }

  methods(): MethodTable {
    return IMAGE_METHODS;
  }

  ladder(request: Request): Steps {
    return imageLadder(shapeOf(this.#kernel, this.#height, this.#width), request);
  }

  override leastSquaresMethods(): MethodTable {
    return IMAGE_LEAST_SQUARES_METHODS;
  }

  override leastSquaresLadder(request: Request): Steps {
    return commonLadder(this, request) ?? imageLeastSquaresLadder(shapeOf(this.#kernel, this.#height, this.#width));
  }

  override adjoint(): StructuredMatrix<F> {
    const data = conjugated(mapParts(this.#kernel.data, (part) => part.slice().reverse()));
    return new Toeplitz2d({ ...this.#kernel, data }, this.#height, this.#width);
  }
}

/**
 * The convolution of a row-major image with a centred kernel, with zeros outside the image.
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
export function toeplitz2d<K extends DenseInput>(spec: Toeplitz2dSpec<K>): StructuredMatrix<FieldOfDense<K>> {
  const { kernel: given, shape } = readFields(spec, 'the argument of toeplitz2d', KEYS);
  if (!Array.isArray(shape) || shape.length !== 2) reject('shape', '[height, width]', shape);
  const [height, width] = [readInteger(shape[0], 'shape[0]', 1), readInteger(shape[1], 'shape[1]', 1)];
  const kernel = readDense(given, 'kernel');
  if (kernel.rows % 2 === 0 || kernel.columns % 2 === 0) {
    const size = `${kernel.rows}×${kernel.columns}`;
    fail('ERR_SHAPE', `kernel must have odd sides, so that it has a centre, but is ${size}; pad it with zeros`);
  }
  return new Toeplitz2d(kernel, height, width);
}

registerKind('toeplitz2d', toeplitz2d);
