// K + noise as a matrix that keeps the fast methods of K.
import { diagonal } from '../banded/banded';
import { BlockToeplitz, blockToeplitz } from '../block/block_toeplitz';
import { sum } from '../compose/sum';
import { type Convolution, ToeplitzNd } from '../grid/toeplitz_nd';
import type { StructuredMatrix } from '../matrix';
import type { DenseMatrix } from '../types';
import { newDoubles } from '../vectors';
import { convolutionOf } from './covariance';

function raisedKernel(convolution: Convolution, variance: number): StructuredMatrix {
  const { kernel, origin } = convolution;
  const data = (kernel.data as Float64Array).slice();
  data[origin.reduce((place, index, axis) => place * kernel.shape[axis] + index, 0)] += variance;
  return new ToeplitzNd({ ...convolution, kernel: { shape: kernel.shape, data } });
}

/** K is real and symmetric, and its blocks are square. */
function raisedBlocks(K: BlockToeplitz, variance: number): StructuredMatrix {
  const { column, row } = K.spec();
  const { rows, data } = column[0] as DenseMatrix<'real'>;
  const first = {
    rows,
    columns: rows,
    data: data.map((entry, k) => (k % (rows + 1) === 0 ? entry + variance : entry)),
  };
  const raised = (blocks: DenseMatrix[]): DenseMatrix[] => [first, ...blocks.slice(1)];
  return blockToeplitz({ column: raised(column), row: row && raised(row) });
}

/** `noise` has one entry, or one for each row. */
export function withNoise(K: StructuredMatrix, noise: Float64Array): StructuredMatrix {
  const [variance] = noise;
  if (noise.every((each) => each === variance)) {
    if (variance === 0) return K;
    if (K instanceof ToeplitzNd) return raisedKernel(convolutionOf(K), variance);
    const [height, width] = K.traits().blocks ?? [1, 1];
    if (K instanceof BlockToeplitz && height === width) return raisedBlocks(K, variance);
  }
  return sum(K, diagonal(noise.length === K.rows ? noise : newDoubles(K.rows).fill(variance)));
}
