// Node's own modules, where there are any. Nothing in lib/ imports one by name: a browser's bundler would refuse it,
// and so would an ES module that esbuild makes for Node.

/** @internal */
interface Builtins {
  async_hooks: typeof import('node:async_hooks');
  buffer: typeof import('node:buffer');
  crypto: typeof import('node:crypto');
  diagnostics_channel: typeof import('node:diagnostics_channel');
  events: typeof import('node:events');
  fs: typeof import('node:fs');
  module: typeof import('node:module');
  os: typeof import('node:os');
  path: typeof import('node:path');
  worker_threads: typeof import('node:worker_threads');
}

/** @internal Undefined in a browser, even where a bundler has put an imitation. Bun and Deno count as Node. */
export const nodeProcess: NodeJS.Process | undefined = globalThis.process?.versions?.node
  ? globalThis.process
  : undefined;

/** @internal */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  if (!nodeProcess) return undefined;
  if (nodeProcess.getBuiltinModule) return nodeProcess.getBuiltinModule(name) as Builtins[Name];
  // Before Node 20.16. A bundler would follow `module.require`.
  return Reflect.get(module, 'require')?.call(module, `node:${name}`);
}

const warned = new Set<string>();

export function warnOnce(code: string, message: string): void {
  if (warned.has(code)) return;
  warned.add(code);
  if (nodeProcess) nodeProcess.emitWarning(message, { code });
  else console.warn(`[${code}] ${message}`);
}
