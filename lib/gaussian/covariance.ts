// Reads a covariance, and describes it to the addon.
import type { NativeCovariance, NativeGrid, NativeStateSpace } from '../../binding';
import { BlockToeplitz } from '../block/block_toeplitz';
import { fail } from '../errors';
import { type Convolution, ToeplitzNd } from '../grid/toeplitz_nd';
import { readMatrix, type StructuredMatrix } from '../matrix';
import { StateSpaceMatrix } from '../quasiseparable/state_space';
import { equalVectors } from '../vectors';

/** A derivative must have the size of K. */
export function readCovariance(value: unknown, name: string, size?: number): StructuredMatrix {
  const matrix = readMatrix(value, name);
  const { rows, columns } = matrix;
  if (rows !== columns || rows !== (size ?? rows)) {
    const wanted = size === undefined ? 'square' : `${size}×${size}, as K is`;
    fail('ERR_SHAPE', `${name} must be ${wanted}, but is ${rows}×${columns}`);
  }
  if (matrix.isComplex) {
    const code = size === undefined ? 'ERR_NOT_POSITIVE_DEFINITE' : 'ERR_INVALID_ARGUMENT';
    fail(code, `${name} must be real and symmetric, but is complex`);
  }
  return matrix;
}

/** @internal `toeplitz2d` overrides `spec` with its own form. */
export const convolutionOf = (K: ToeplitzNd): Convolution => ToeplitzNd.prototype.spec.call(K) as Convolution;

/** The convolution that a stationary covariance on a grid is. */
export function gridOf(K: StructuredMatrix): NativeGrid {
  if (!(K instanceof ToeplitzNd)) return [0];
  const { kernel, shape, origin, boundary } = convolutionOf(K);
  if (boundary === 'reflect') return [0];
  return [shape.length, shape, boundary === 'periodic', kernel.shape, origin, kernel.data];
}

/** Sums and real multiples of models at the same times are models too. */
function modelOf(K: StructuredMatrix): NativeStateSpace | undefined {
  if (K instanceof StateSpaceMatrix) return K.model();
  if (K.kind !== 'sum' && K.kind !== 'product') return undefined;
  const spec = K.spec() as { scalar?: number; factors?: StructuredMatrix[]; terms?: StructuredMatrix[] };
  const { scalar = 1, factors = [], terms: parts = factors } = spec;
  if (factors.length > 1) return undefined;
  const models = parts.map(modelOf).filter((model) => model !== undefined);
  if (models.length < parts.length || !models.every(([times]) => equalVectors(times, models[0][0]))) return undefined;
  const terms = models
    .flatMap(([, , own]) => own)
    .map(([states, part, weight, rate, damping]) => [states, part, scalar * weight, rate, damping] as const);
  return [models[0][0], terms.length, terms];
}

export function nativeCovariance(K: StructuredMatrix): NativeCovariance {
  const model = modelOf(K);
  if (model) return [true, model, 0];
  // A band has blocks too, but may overwrite entries of its diagonal.
  const [height, width] = (K instanceof BlockToeplitz && K.traits().blocks) || [0, 0];
  return [false, K.description(), gridOf(K)[0] > 0 ? 1 : height === width ? width : 0];
}
