import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import { run } from '../core/run';
import { requireMemory } from '../core/settings';
import type { Steps } from '../core/step';
import { fail, reject } from '../errors';
import { readChoice, readFields, readInteger, readList, requireWithinLimit } from '../input/scalars';
import { readVector } from '../input/vectors';
import { StructuredMatrix, type Traits } from '../matrix';
import { convolutionMatrix } from '../toeplitz/convolution';
import type { Field, FieldOf, Untyped, Vector, VectorInput } from '../types';
import { conjugated, isComplex, mapParts } from '../vectors';
import {
  type GridFacts,
  gridLadder,
  gridLeastSquaresLadder,
  gridLeastSquaresMethods,
  gridMethods,
  transformLadder,
  volumeOf,
} from './ladder';

/** The argument of {@link toeplitzNd}. */
export interface ToeplitzNdSpec<V extends VectorInput = VectorInput> {
  /** The response to a single point: its sides, even or odd, and its taps in row-major order. */
  kernel: { readonly shape: readonly number[]; readonly data: V };
  /** The sides of the grid, from the slowest axis to the fastest. There are 1 to 4, as many as the kernel has. */
  shape: readonly number[];
  /** The place in the kernel of the tap on the diagonal. The default is ⌊side/2⌋ along each axis. */
  origin?: readonly number[];
  /** What x is outside the grid. The default is `'zero'`. */
  boundary?: 'zero' | 'periodic' | 'reflect';
}

/** @internal */
export type Convolution = Required<ToeplitzNdSpec<Vector>>;

const KEYS = ['kernel', 'shape', 'origin', 'boundary'];
const MAX_AXES = 4;

/** @internal */
export class ToeplitzNd<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #convolution: Convolution;
  readonly #description: Description;
  #facts: GridFacts | undefined;

  constructor(convolution: Convolution, kind = 'toeplitzNd') {
    const size = volumeOf(convolution.shape);
    super(kind, size, size, isComplex(convolution.kernel.data));
    this.#convolution = convolution;
    const { kernel, shape, origin, boundary } = convolution;
    const axes: number[] = [];
    for (const [axis, side] of shape.entries()) axes.push(side, kernel.shape[axis], origin[axis]);
    this.#description = ['toeplitzNd', shape.length, ...axes, boundary, kernel.data];
  }

  description(): Description {
    return this.#description;
  }

  spec(): object {
    return this.#convolution;
  }

  override traits(): Traits {
    const { shape, boundary } = this.#convolution;
    const plane = volumeOf(shape.slice(1));
    return boundary === 'reflect' ? {} : { blocks: [plane, plane] };
  }

  methods(): MethodTable {
    return gridMethods(this.#convolution.boundary);
  }

  ladder(request: Request): Steps {
    return gridLadder(this.#knownFacts(), request);
  }

  override leastSquaresMethods(): MethodTable {
    return gridLeastSquaresMethods(this.#convolution.boundary);
  }

  override leastSquaresLadder(request: Request): Steps {
    const facts = this.#knownFacts();
    return transformLadder(facts) ?? commonLadder(this, request) ?? gridLeastSquaresLadder(facts);
  }

  override adjoint(): StructuredMatrix<F> {
    const { kernel, origin, boundary } = this.#convolution;
    if (boundary === 'reflect' && !this.#knownFacts().mirrored) return super.adjoint();
    return this.alike({
      ...this.#convolution,
      kernel: { shape: kernel.shape, data: conjugated(mapParts(kernel.data, (part) => part.slice().reverse())) },
      origin: origin.map((place, axis) => kernel.shape[axis] - 1 - place),
    });
  }

  /** Another convolution of this kind. */
  protected alike(convolution: Convolution): StructuredMatrix<F> {
    return new ToeplitzNd(convolution);
  }

  #knownFacts(): GridFacts {
    if (this.#facts) return this.#facts;
    const [hermitian, mirrored, triangular, ...axes] = run('gridFacts', this.isComplex, this.description());
    this.#facts = {
      boundary: this.#convolution.boundary,
      shape: axes.slice(0, MAX_AXES),
      reach: axes.slice(MAX_AXES),
      hermitian: hermitian === 1,
      mirrored: mirrored === 1,
      triangular: triangular === 1,
    };
    return this.#facts;
  }
}

function readSides(value: unknown, name: string): number[] {
  if (!Array.isArray(value)) reject(name, 'an array of sides', value);
  if (value.length < 1 || value.length > MAX_AXES) {
    fail('ERR_SHAPE', `${name} must have 1 to ${MAX_AXES} axes, but has ${value.length}`);
  }
  const sides = readList(value, name, (side, place) => readInteger(side, place, 1));
  requireWithinLimit(volumeOf(sides), `the product of ${name}`);
  return sides;
}

function requireAxes(name: string, { length }: readonly unknown[], axes: number): void {
  if (length !== axes)
    fail('ERR_SHAPE', `${name} must have as many axes as shape, which is ${axes}, but has ${length}`);
}

function readOrigin(value: unknown, sides: readonly number[]): number[] {
  if (value === undefined) return sides.map((side) => side >> 1);
  if (!Array.isArray(value)) reject('origin', 'an array with an index for each axis', value);
  requireAxes('origin', value, sides.length);
  return sides.map((side, axis) => readInteger(value[axis], `origin[${axis}]`, 0, side - 1));
}

/** A line with zeros outside it is a Toeplitz matrix, which has direct methods at any size. */
function asToeplitz({ kernel: { data }, shape: [size], origin: [origin] }: Convolution): StructuredMatrix {
  requireMemory('the first column and row', 2 * size, isComplex(data));
  return convolutionMatrix(data, origin, size, size);
}

/**
 * The convolution of a row-major grid of 1 to 4 axes with a kernel: `y[p] = Σ kernel[q]·x[p − q + origin]`.
 * A periodic grid, and a mirrored kernel with a reflecting edge, are solved directly in O(n log n). With one axis and
 * a zero boundary the result is a `toeplitz` matrix.
 *
 * @example
 * ```js
 * import { toeplitzNd } from 'structsolve';
 *
 * const kernel = { shape: [3, 3], data: [0, 0.1, 0, 0.1, 0.6, 0.1, 0, 0.1, 0] };
 * const blur = toeplitzNd({ kernel, shape: [2, 3], boundary: 'reflect' });
 * const { x, method } = blur.solve(blur.multiply([1, 2, 3, 4, 5, 6])); // by 'cosine-transform'
 * ```
 */
export function toeplitzNd<V extends VectorInput = Untyped>(spec: ToeplitzNdSpec<V>): StructuredMatrix<FieldOf<V>>;
export function toeplitzNd(spec: unknown): StructuredMatrix {
  const fields = readFields(spec, 'the argument of toeplitzNd', KEYS);
  const shape = readSides(fields.shape, 'shape');
  const kernel = readFields(fields.kernel, 'kernel', ['shape', 'data']);
  const sides = readSides(kernel.shape, 'kernel.shape');
  requireAxes('kernel.shape', sides, shape.length);
  const origin = readOrigin(fields.origin, sides);
  const boundary =
    fields.boundary === undefined ? 'zero' : readChoice(fields.boundary, 'boundary', ['zero', 'periodic', 'reflect']);
  const data = readVector(kernel.data, 'kernel.data', volumeOf(sides));
  const convolution = { kernel: { shape: sides, data }, shape, origin, boundary };
  return shape.length === 1 && boundary === 'zero' ? asToeplitz(convolution) : new ToeplitzNd(convolution);
}

registerKind('toeplitzNd', toeplitzNd);
