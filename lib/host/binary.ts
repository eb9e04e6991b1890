// Finds and loads the native binary: a local build, or else the one in prebuilds/ for this platform.
import type { Addon } from '../../binding';
import { builtin, nodeProcess } from './node';

function libc(): 'glibc' | 'musl' {
  try {
    return builtin('fs')?.readFileSync('/proc/self/maps', 'latin1').includes('/ld-musl-') ? 'musl' : 'glibc';
  } catch {
    return builtin('fs')?.existsSync('/etc/alpine-release') ? 'musl' : 'glibc';
  }
}

/** Where a binary for this platform lies in the package. */
export function prebuildPath(): string {
  const { platform, arch } = nodeProcess as NodeJS.Process;
  return `prebuilds/${platform}-${arch}/structsolve${platform === 'linux' ? `.${libc()}` : ''}.node`;
}

/** The package's folder. A bundle has none: there, this file's name and place are the bundle's. */
export function packageFolder(): string | undefined {
  const file: unknown = Reflect.get(module, 'filename');
  return typeof file === 'string' ? /^(.*)[\\/]dist[\\/]host[\\/]binary\.js$/.exec(file)?.[1] : undefined;
}

/** Throws an Error whose message says why not. */
export function loadBinary(): Addon {
  const [fs, path, modules] = [builtin('fs'), builtin('path'), builtin('module')];
  const folder = nodeProcess?.env.STRUCTSOLVE_PREBUILD ?? packageFolder();
  if (!fs || !path || !modules || !folder) throw new Error('the package is inside a bundle');
  const candidates = ['build/Release/structsolve.node', prebuildPath()].map((file) => path.resolve(folder, file));
  const file = candidates.find((candidate) => fs.existsSync(candidate));
  if (!file) throw new Error(`${candidates[1]} does not exist`);
  return modules.createRequire(file)(file);
}
