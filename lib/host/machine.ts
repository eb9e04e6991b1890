// What the machine has to give.
import { builtin, nodeProcess } from './node';
import { processorQuota } from './quota';

const { navigator } = globalThis as { navigator?: { hardwareConcurrency?: number; deviceMemory?: number } };

function textOf(path: string): string | undefined {
  try {
    return builtin('fs')?.readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

/** Node 20's `availableParallelism` ignores a container's quota. */
export function processorCount(): number {
  const machine = builtin('os')?.availableParallelism() ?? navigator?.hardwareConcurrency ?? 1;
  return nodeProcess?.platform === 'linux' ? Math.min(machine, processorQuota(textOf)) : machine;
}

/** In bytes: the machine's or the container's. Few browsers tell. */
export function totalMemory(): number {
  const machine = builtin('os')?.totalmem() ?? (navigator?.deviceMemory ?? Infinity) * 2 ** 30;
  return Math.min(machine, nodeProcess?.constrainedMemory?.() || Infinity);
}
