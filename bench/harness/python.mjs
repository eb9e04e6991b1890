import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BUDGET_SECONDS } from './compare.mjs';

const BRIDGE = fileURLToPath(new URL('bridge.py', import.meta.url));

/** Other `OPENBLAS_*` variables could hold the rivals to the kernels of an older processor. */
const RIVAL_ENVIRONMENT = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OPENBLAS_'))),
  OPENBLAS_NUM_THREADS: '1',
};

/** @returns {string} SciPy's version, and the kernel that its OpenBLAS chooses. */
export function describePython() {
  const script = 'import scipy.linalg; print(scipy.__version__)';
  const env = { ...RIVAL_ENVIRONMENT, OPENBLAS_VERBOSE: '2' };
  const { stdout, stderr } = spawnSync(process.env.PYTHON ?? 'python3', ['-c', script], { encoding: 'utf8', env });
  const kernel = /Core: (\w+)/.exec(stderr ?? '')?.[1] ?? 'unknown';
  return stdout?.trim() ? `SciPy ${stdout.trim()} on OpenBLAS's ${kernel} kernel` : 'no SciPy';
}

/**
 * Runs one request through bridge.py. Arrays travel as files of raw doubles, so that both sides see the same bits.
 * @param {{ rival: string, inputs: object, budget: number }} request
 * @param {string} folder
 * @returns {import('./compare.mjs').Outcome}
 */
function exchange(request, folder) {
  let count = 0;
  const input = JSON.stringify({ ...request, folder }, (_, value) => {
    if (!(value instanceof Float64Array)) return value;
    const file = join(folder, `input${count++}`);
    writeFileSync(file, value);
    return { file };
  });
  const child = spawnSync(process.env.PYTHON ?? 'python3', ['-B', BRIDGE], {
    input,
    encoding: 'utf8',
    env: RIVAL_ENVIRONMENT,
  });
  if (child.error?.code === 'ENOENT') return { skipped: 'no Python' };
  if (child.status !== 0) throw new Error(`${request.rival}: ${child.stderr}`);
  return JSON.parse(readFileSync(join(folder, 'outcome.json'), 'utf8'), (_, value) =>
    value?.file ? new Float64Array(new Uint8Array(readFileSync(value.file)).buffer) : value,
  );
}

/**
 * A rival in bench/rivals/*.py, timed inside Python. It is skipped where a module or library that it needs is absent.
 * @param {string} rival `'file.function'`. bridge.py describes what the function returns.
 * @param {object} inputs Its keyword arguments. A Float64Array, or `{ re, im }` of two, arrives as a NumPy vector.
 * @returns {import('./compare.mjs').Contender}
 */
export function python(rival, inputs) {
  return {
    measure() {
      const folder = mkdtempSync(join(tmpdir(), 'structsolve-bench-'));
      try {
        return exchange({ rival, inputs, budget: BUDGET_SECONDS }, folder);
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  };
}
