/**
 * Transforms, convolution, linear prediction and cumulants.
 *
 * @module structsolve/signal
 */

export * from './cumulants';
export * from './identification';
export * from './prediction';
export * from './transforms';
export * from './vector_autoregression';
