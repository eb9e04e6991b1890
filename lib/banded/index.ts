export { type BandedSpec, type BandSpec, banded, diagonal } from './banded';
export { type BandedToeplitzSpec, bandedToeplitz } from './banded_toeplitz';
export { type BlockTridiagonalSpec, blockTridiagonal } from './block_tridiagonal';
export {
  bandedCuplToeplitz,
  type CuplToeplitzSpec,
  cuplToeplitz,
  type QuasiPentadiagonalSpec,
  type QueueMatrixSpec,
  quasiPentadiagonal,
  queueMatrix,
} from './shapes';
export { type TridiagonalConditioning, tridiagonalConditioning, tridiagonalEigenvalues } from './tridiagonal';
