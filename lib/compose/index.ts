export { type BandSpec, toeplitzPlusBand } from './plus_band';
export { type LowRankTerm, plusLowRank } from './plus_low_rank';
