export { type BlockToeplitzSpec, blockToeplitz } from './block_toeplitz';
