export { type CirculantSpec, circulant } from './circulant';
export { type SpectralBounds, type SymbolSpec, type ToeplitzWithBounds, toeplitzFromSymbol } from './from_symbol';
export { type HankelSpec, hankel } from './hankel';
export type { Symmetry } from './symmetry';
export { type ToeplitzSpec, toeplitz } from './toeplitz';
