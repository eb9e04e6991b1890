// The limit that Linux control groups put on the processor time of this process.

const ROOT = '/sys/fs/cgroup';

/** `/a/b` gives `/a/b`, `/a` and the empty path. A container may see its own group under any of them. */
function withAncestors(path: string): string[] {
  const names = path.split('/').filter(Boolean);
  return Array.from({ length: names.length + 1 }, (_, depth) => ['', ...names.slice(0, depth)].join('/'));
}

/** In whole processors, rounded up; Infinity without a quota. `textOf` gives undefined for a file that is not there. */
export function processorQuota(textOf: (path: string) => string | undefined): number {
  let least = Infinity;
  for (const [, controllers, path] of (textOf('/proc/self/cgroup') ?? '').matchAll(/^\d+:(.*?):(.*)$/gm)) {
    if (controllers !== '' && !controllers.split(',').includes('cpu')) continue;
    for (const group of withAncestors(path)) {
      // Version 2 names no controllers. No quota is "max" there, and −1 in version 1.
      const [quota, period] =
        controllers === ''
          ? (textOf(`${ROOT}${group}/cpu.max`) ?? '').split(' ')
          : ['quota', 'period'].map((name) => textOf(`${ROOT}/cpu${group}/cpu.cfs_${name}_us`));
      const processors = Number(quota) / Number(period);
      if (processors > 0) least = Math.min(least, Math.ceil(processors));
    }
  }
  return least;
}
