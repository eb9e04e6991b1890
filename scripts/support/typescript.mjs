import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { WASM_FILE, wasmIsCurrent, writeEmbedded } from './embed.mjs';
import { fail, inRoot, root } from './run.mjs';

const STAMP = inRoot('dist/.sources');

/**
 * The package's entry points.
 * @returns {{ specifier: string, source: string, output: string }[]} `output` has no extension.
 */
export function entryPoints() {
  const { name, exports } = JSON.parse(readFileSync(inRoot('package.json'), 'utf8'));
  return Object.entries(exports)
    .filter(([, target]) => target.require)
    .map(([subpath]) => ({
      specifier: name + subpath.slice(1),
      source: inRoot('lib', subpath, 'index.ts'),
      output: inRoot('dist', subpath, 'index'),
    }));
}

/**
 * @param {string} folder
 * @returns {string[]}
 */
function filesUnder(folder) {
  return existsSync(inRoot(folder)) ? readdirSync(inRoot(folder), { recursive: true }) : [];
}

/** @returns {string} A text that changes whenever an input of the compiler does. */
function fingerprint() {
  const inputs = [
    'package.json',
    'tsconfig.json',
    ...['binding', 'lib'].flatMap((folder) => filesUnder(folder).map((file) => `${folder}/${file}`)),
  ];
  const times = inputs.map((file) => `${file} ${statSync(inRoot(file), { throwIfNoEntry: false })?.mtimeMs}`);
  return [...times, wasmIsCurrent() && statSync(WASM_FILE).mtimeMs].join('\n');
}

function removeOrphans() {
  for (const file of filesUnder('dist')) {
    const stem = /^(.*?)\.(m?js|d\.m?ts)$/.exec(file)?.[1];
    if (stem && !existsSync(inRoot('lib', `${stem}.ts`))) rmSync(inRoot('dist', file));
  }
}

/**
 * The ES module re-exports the CommonJS one, so that `import` and `require` share one copy of every class.
 * @param {import('typescript').Program} program
 */
function writeModuleWrappers(program) {
  const checker = program.getTypeChecker();
  for (const { source, output } of entryPoints()) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(source));
    const names = checker.getPropertiesOfType(checker.getTypeOfSymbol(module)).map(({ name }) => `  ${name},\n`);
    writeFileSync(
      `${output}.mjs`,
      `import all from './index.js';\n\nexport const {\n${names.sort().join('')}} = all;\n`,
    );
    writeFileSync(`${output}.d.mts`, "export * from './index.js';\n");
  }
}

/** Brings dist/ up to date with lib/. */
export function buildTypeScript() {
  const sources = fingerprint();
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === sources) return;
  rmSync(STAMP, { force: true });

  const ts = createRequire(import.meta.url)('typescript');
  const { config } = ts.readConfigFile(inRoot('tsconfig.json'), ts.sys.readFile);
  const { options, fileNames, errors } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const builder = ts.createIncrementalProgram({ rootNames: fileNames, options });
  const diagnostics = [
    ...errors,
    ...builder.getOptionsDiagnostics(),
    ...builder.getSyntacticDiagnostics(),
    ...builder.getSemanticDiagnostics(),
    ...builder.emit().diagnostics,
  ];
  removeOrphans();
  writeModuleWrappers(builder.getProgram());
  if (diagnostics.length > 0) fail(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  writeEmbedded();
  writeFileSync(STAMP, sources);
}
