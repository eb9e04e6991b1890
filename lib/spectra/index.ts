export * from './extremes';
export * from './inverse_diagonal';
