export type { BatchFailure } from './members';
export type { BatchOptions, BatchSolution } from './results';
export { solveToeplitzBatch, solveToeplitzBatchAsync, type ToeplitzBatch } from './toeplitz';
export { solveTridiagonalBatch, solveTridiagonalBatchAsync, type TridiagonalBatch } from './tridiagonal';
