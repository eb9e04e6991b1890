export type { FieldOfParts } from './composite';
export { dense } from './dense';
export { kronecker } from './kronecker';
export { toeplitzPlusBand } from './plus_band';
export { type LowRankTerm, plusLowRank } from './plus_low_rank';
export { product } from './product';
export { type SubmatrixSpec, submatrix } from './submatrix';
export { sum } from './sum';
