export type { Factor } from './factor';
export * from './factors';
export * from './generalized_schur';
export type { ProbeOptions } from './limits';
export * from './moments';
