// What the machine has to give.
import { builtin, nodeProcess } from './node';

const { navigator } = globalThis as { navigator?: { hardwareConcurrency?: number; deviceMemory?: number } };

export function processorCount(): number {
  return builtin('os')?.availableParallelism() ?? navigator?.hardwareConcurrency ?? 1;
}

/** In bytes: the machine's or the container's. Few browsers tell. */
export function totalMemory(): number {
  const machine = builtin('os')?.totalmem() ?? (navigator?.deviceMemory ?? Infinity) * 2 ** 30;
  return Math.min(machine, nodeProcess?.constrainedMemory?.() || Infinity);
}
