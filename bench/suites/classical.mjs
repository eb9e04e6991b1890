import { blockLdu, cholesky, hankel, inertia, inverseUdl, ldu, qr, toeplitz, zw } from 'structsolve';
import {
  backwardErrorOf,
  createRandom,
  easyFamilies,
  formatBytes,
  formatTime,
  hardFamilies,
  measure,
  peakMemory,
  python,
  races,
  relativeError,
  table,
  timeInTurns,
  toeplitzSystem,
} from '../harness/index.mjs';

const random = createRandom(1);
const SIZE = 1000;
const REPEATS = 5;

const METHODS = [
  'auto',
  'levinson',
  'schur',
  'split-levinson',
  'split',
  'look-ahead',
  'embedding',
  'bunch-kaufman',
  'gko',
  'doubling',
  'hss',
  'dense',
];
const HANKEL_METHODS = ['auto', 'hankel-levinson', 'hankel-schur', 'look-ahead', 'embedding', 'gko'];

const symmetric = (entry) => (n) => {
  const column = new Float64Array(n).map((_, k) => entry(k));
  return { column, row: column };
};

const FAMILIES = {
  'long memory': easyFamilies.longMemory,
  'prolate, condition 1e9': hardFamilies.prolate,
  'symmetric indefinite': hardFamilies.indefinite,
  'every third minor singular': (n) => symmetric((k) => (k === 0 ? 0 : 2 ** (1 - k)))(n % 3 === 1 ? n + 1 : n),
  random: hardFamilies.gaussian,
  'diagonal of 1e-13': hardFamilies.tinyDiagonal,
};

/** The best of a few runs: there are too many cells to give each the harness's budget. */
const bestOf = (call) => timeInTurns([call], { turnSeconds: 0.005 })[0];

/** A tolerance of 0.5 lets the first solve pass unrefined, which shows the method's own error. */
function compareMethods(name, methods, build, b, error) {
  const row = table({ [name]: 38, time: -9, 'unrefined error': -15, refinements: -11, 'backward error': -19 });
  for (const method of methods) {
    const attempt = (options) => {
      try {
        return build().solve(b, { method, ...options });
      } catch (failure) {
        return { code: failure.code };
      }
    };
    const [refined, raw] = [attempt(), attempt({ tolerance: 0.5 })];
    if (refined.code === 'ERR_INVALID_ARGUMENT') continue;
    const label = method === 'auto' ? `auto (${refined.method})` : method;
    const unrefined = raw.x && raw.refinements === 0 && method !== 'auto' ? error(raw.x).toExponential(1) : '';
    if (refined.code) row(label, '', unrefined, '', refined.code);
    else row(label, formatTime(bestOf(attempt)), unrefined, refined.refinements, error(refined.x).toExponential(1));
  }
}

function compareOnFamilies() {
  for (const [name, family] of Object.entries(FAMILIES)) {
    const spec = family(SIZE, random);
    const { b, error } = toeplitzSystem(spec, random);
    compareMethods(`${name}, n = ${b.length}`, METHODS, () => toeplitz(spec), b, error);
  }
  const entries = random.real(2 * SIZE - 1);
  const multiply = (x) => x.map((_, i) => x.reduce((sum, value, j) => sum + entries[i + j] * value, 0));
  const b = multiply(random.real(SIZE));
  const build = () => hankel({ column: entries.subarray(0, SIZE), lastRow: entries.subarray(SIZE - 1) });
  compareMethods(
    `random Hankel, n = ${SIZE}`,
    HANKEL_METHODS,
    build,
    b,
    backwardErrorOf({ multiply, columns: SIZE }, b),
  );
}

function raceCholesky() {
  const compare = races('gap in the last row');
  for (const n of [1024, 4096]) {
    const { column } = easyFamilies.longMemory(n, random);
    const last = new Float64Array(n).fill(1, n - 1);
    const lastRow = cholesky(toeplitz({ column })).adjoint().multiply(last);
    compare({
      problem: `Cholesky factor, n = ${n}`,
      ours: () => cholesky(toeplitz({ column })).dispose(),
      rivals: { 'LAPACK dpotrf': python('classical.lapack_dpotrf', { column }) },
      error: (row = lastRow) => relativeError(row, lastRow),
    });
  }
}

function timeFactors() {
  const n = 4096;
  const { column } = easyFamilies.longMemory(n, random);
  const general = easyFamilies.dominant(n, random);
  const row = table({ [`factors, n = ${n}`]: 38, time: -9 });
  const calls = {
    'cholesky, store: false': () => [cholesky(toeplitz({ column }), { store: false })],
    zw: () => zw(toeplitz({ column })),
    inertia: () => inertia(toeplitz({ column })),
    'ldu, nonsymmetric': () => ldu(toeplitz(general)),
    'blockLdu, nonsymmetric': () => blockLdu(toeplitz(general)),
    'inverseUdl, nonsymmetric': () => inverseUdl(toeplitz(general)),
    'qr, nonsymmetric': () => qr(toeplitz(general)),
  };
  // A disposed factor's memory is used again, which spares the page faults that this first row pays.
  const kept = [];
  const keep = () => kept.push(cholesky(toeplitz({ column })));
  for (let run = 0; run < REPEATS; run++) keep();
  row('cholesky, into fresh memory', formatTime(bestOf(keep)));
  for (const factor of kept) factor.dispose();
  for (const [name, call] of Object.entries(calls)) {
    const { seconds } = measure(() => {
      for (const factor of Object.values(call())) factor.dispose?.();
    });
    row(name, formatTime(seconds));
  }
}

function reportMemory() {
  const row = table({ 'whitening with store: false': 38, 'peak memory': -11, 'stored factor': -13 });
  const n = 32768;
  const bytes = peakMemory(({ cholesky, toeplitz }, size) => {
    const column = new Float64Array(size).map((_, k) => 1 / (1 + k));
    cholesky(toeplitz({ column: column.subarray(0, 256) }));
    return () => cholesky(toeplitz({ column }), { store: false }).multiplyInverse(column);
  }, n);
  row(`n = ${n}`, formatBytes(bytes), formatBytes(4 * n * n));
}

compareOnFamilies();
raceCholesky();
timeFactors();
reportMemory();
