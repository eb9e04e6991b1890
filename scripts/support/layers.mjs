import { posix } from 'node:path';

/** The folders of native/ from the bottom up. A folder that is not named holds a structure. */
const LAYERS = [
  ['runtime'],
  ['fft', 'dense'],
  ['solve'],
  ['gko', 'hss', 'generators'],
  [],
  ['compose'],
  ['factors'],
  ['signal', 'gaussian', 'markov', 'interpolation', 'spectra'],
  ['addon', 'wasm'],
];
const STRUCTURES = LAYERS.findIndex((folders) => folders.length === 0);

/** Headers that only one folder may include. */
const CONFINED = [
  [/^(napi|node_api|js_native_api|uv)\.h$/, 'addon'],
  [/^(windows\.h|unistd\.h|dlfcn\.h|pthread\.h|sched\.h|sys\/.*)$/, 'runtime'],
];

/** @type {(folder: string) => number} */
function layerOf(folder) {
  const layer = LAYERS.findIndex((folders) => folders.includes(folder));
  return layer < 0 ? STRUCTURES : layer;
}

/**
 * Finds includes that point up a layer, or around a circle of folders within one.
 * @param {Record<string, string>} sources Texts by path, as `native/fft/dft.h`.
 * @returns {string[]}
 */
export function findLayerViolations(sources) {
  const violations = [];
  const sideways = [];
  for (const [file, text] of Object.entries(sources)) {
    const from = file.split('/')[1];
    for (const [, opening, header] of text.matchAll(/^\s*#\s*include\s*(["<])(.*?)[">]/gm)) {
      const owner = CONFINED.find(([pattern]) => pattern.test(header))?.[1] ?? from;
      if (owner !== from) violations.push(`${file} includes ${header}, which belongs in native/${owner}`);
      const to = header.split('/')[0];
      if (opening === '<' || to === from) continue;
      if (!(`native/${header}` in sources)) violations.push(`${file} includes ${header}, not by its path in native/`);
      else if (layerOf(to) > layerOf(from)) violations.push(`${file} includes ${header} from a higher layer`);
      else if (layerOf(to) === layerOf(from)) sideways.push({ file, header, from, to });
    }
  }
  for (const { file, header, from, to } of sideways) {
    const reached = new Set([to]);
    for (const folder of reached) for (const edge of sideways) if (edge.from === folder) reached.add(edge.to);
    if (reached.has(from)) violations.push(`${file} includes ${header}, but ${to} depends on ${from}`);
  }
  return violations;
}

/** A factorization names its matrix's type, and the matrix builds it. No code runs along this edge. */
const TYPE_EDGE = ['lib/factorization.ts', 'lib/matrix.ts'];

/**
 * Finds imports that lead back to the file that makes them.
 * @param {Record<string, string>} sources Texts by path, as `lib/core/plan.ts`.
 * @returns {string[]}
 */
export function findImportCycles(sources) {
  const importsOf = (file) =>
    [...sources[file].matchAll(/^(?:import|export)( type)?\s(?:[^;']*?from )?'(\..*?)'/gm)].flatMap(
      ([, type, path]) => {
        const base = posix.join(posix.dirname(file), path);
        const target = [`${base}.ts`, `${base}/index.ts`].find((candidate) => candidate in sources);
        return !target || (type && file === TYPE_EDGE[0] && target === TYPE_EDGE[1]) ? [] : [target];
      },
    );
  const cycles = [];
  const done = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push(`import cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' → ')}`);
    else if (!done.has(file)) {
      for (const target of new Set(importsOf(file))) visit(target, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of Object.keys(sources)) visit(file, []);
  return cycles;
}
