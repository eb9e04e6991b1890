export { type Toeplitz2dSpec, toeplitz2d } from './toeplitz2d';
