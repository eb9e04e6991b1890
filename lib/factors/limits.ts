import type { Limits } from '../../binding';
import { readMaxMemory, readTolerance } from '../core/settings';

const PROBE_TOLERANCE = 1e-11;

/** The options of every function that returns factors. */
export interface ProbeOptions {
  /** The relative error that the factors may show when a random vector is multiplied back. The default is 1e-11. */
  tolerance?: number;
  /** The most bytes that the factors may take. The default is half of the machine's memory. */
  maxMemory?: number;
}

/** @internal */
export const PROBE_KEYS = ['tolerance', 'maxMemory'];

/** @internal */
export function readLimits(complex: boolean, { tolerance, maxMemory }: Record<string, unknown>): Limits {
  return [complex, tolerance === undefined ? PROBE_TOLERANCE : readTolerance(tolerance), readMaxMemory(maxMemory)];
}
