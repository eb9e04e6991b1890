// Markov chains, the ARMA likelihood and interpolation.
import { armaCovariance, blockHessenberg } from 'structsolve';
import { dividedDifferences, nehari, nevanlinnaPick, pade } from 'structsolve/interpolation';
import { batchQueue, solveMg1, solveQbd, steadyState } from 'structsolve/markov';
import {
  createRandom,
  formatBytes,
  formatTime,
  listOf,
  measure,
  peakMemory,
  races,
  table,
  tabulate,
  twoDigits,
} from '../harness/index.mjs';

const random = createRandom(1);
const LOAD = 0.97;

/**
 * A chain whose every row has the same load.
 * @param {number} phases
 * @param {number} reach The number of blocks up; block k weighs 1/k³.
 */
function randomChain(phases, reach) {
  const block = (weight) => {
    const data = new Float64Array(phases ** 2).map(random.uniform);
    for (let start = 0; start < data.length; start += phases) {
      const row = data.subarray(start, start + phases);
      const sum = row.reduce((total, value) => total + value);
      row.set(row.map((value) => (value * weight) / sum));
    }
    return { rows: phases, columns: phases, data };
  };
  const powerSum = (power) => Array.from({ length: reach }, (_, k) => (k + 1) ** -power).reduce((a, b) => a + b);
  const down = 0.7 / (1 + (LOAD * powerSum(3)) / powerSum(2));
  const up = Array.from({ length: reach }, (_, k) => block((LOAD * down) / powerSum(2) / (k + 1) ** 3));
  return { down: block(down), local: block(0.3), up };
}

function raceChains() {
  const compare = races('residual');
  for (const [phases, reach] of [
    [16, 1],
    [64, 1],
    [200, 1],
    [16, 264],
  ]) {
    const [chain, solver] = [randomChain(phases, reach), reach === 1 ? solveQbd : solveMg1];
    compare({
      problem: `G, ${phases} phases, ${reach} up, load ${LOAD}`,
      ours: () => solver(chain),
      rivals: { 'native fixed-point iteration': () => solver(chain, { method: 'fixed-point' }) },
      error: ({ residual }) => residual,
    });
  }
  const finite = { ...randomChain(8, 64), count: 4096 };
  compare({
    problem: '4,096 levels, 8 phases, 64 up',
    ours: () => steadyState(finite, { method: 'cyclic-reduction' }),
    rivals: { 'native elimination': () => steadyState(finite, { method: 'elimination' }) },
    error: ({ residual }) => residual,
  });
}

function raceHessenberg() {
  const { down, local, up } = randomChain(8, 64);
  const spec = { count: 1024, lower: down, diagonal: local, upper: up };
  for (let k = 0; k < 8; k++) local.data[9 * k] -= 1;
  const b = random.real(8 * spec.count);
  const solveBy = (method) => () => blockHessenberg(spec).solve(b, { method }).backwardError;
  races()({
    problem: 'block Hessenberg, 1,024 blocks of 8',
    ours: solveBy('auto'),
    rivals: { 'native band LU': solveBy('band-lu') },
    error: (backwardError) => backwardError,
  });
}

/** @type {(library: { armaCovariance: typeof armaCovariance }, input: { size: number, model: object }) => () => number} */
const likelihood = (library, { size, model }) => {
  const y = new Float64Array(size).map((_, t) => Math.sin(t * t));
  return () => {
    const factors = library.armaCovariance({ size, ...model }).factor();
    const { x } = factors.solve(y);
    let sum = factors.logDet().logAbs;
    for (let t = 0; t < size; t++) sum += x[t] * y[t];
    return -sum / 2;
  };
};

function reportLikelihood() {
  const row = table({
    'exact likelihood': 28,
    n: -9,
    time: -9,
    'ns a term': -9,
    'peak memory': -11,
    'bytes a term': -12,
  });
  const models = {
    'ARMA(2, 1)': { ar: [0.6, 0.3], ma: [0.4] },
    'ARMA(1, 1), unit root in ma': { ar: [0.5], ma: [-1] },
  };
  for (const [name, model] of Object.entries(models)) {
    for (const size of [100_000, 300_000, 1_000_000]) {
      const { seconds } = measure(likelihood({ armaCovariance }, { size, model }));
      const bytes = peakMemory(likelihood, { size, model });
      row(
        name,
        size.toLocaleString('en-US'),
        formatTime(seconds),
        twoDigits((1e9 * seconds) / size),
        formatBytes(bytes),
        Math.round(bytes / size),
      );
    }
  }
}

function reportGrowth() {
  const problems = {
    'Padé [n/n] of a random series': (n) => {
      const series = random.real(2 * n + 1);
      return () => pade(series, { degrees: [n, n] });
    },
    'divided differences': (n) => {
      const nodes = tabulate(n, (k) => Math.cos((Math.PI * k) / n));
      return () => dividedDifferences({ nodes, values: nodes.map(Math.exp) });
    },
    'Nevanlinna–Pick': (n) => {
      const problem = {
        nodes: listOf(n, (k) => ({ re: 0.1, im: k })),
        values: listOf(n, () => 0.3 * random.uniform()),
      };
      return () => nevanlinnaPick({ ...problem, domain: 'half-plane' });
    },
    Nehari: (n) => {
      const problem = { poles: listOf(n, (k) => ({ re: -1, im: k })), left: random.real(n), right: random.real(n) };
      return () => nehari(problem, { bound: 100 });
    },
    'queue of 64n, any batch size': (n) => {
      const arrivalRates = tabulate(64 * n, (k) => (k + 1) ** -3);
      return () => batchQueue({ arrivalRates, serviceRate: 1.7, capacity: 64 * n });
    },
  };
  const sizes = [128, 512, 2048];
  const row = table({ problem: 32, ...Object.fromEntries(sizes.map((n) => [`n = ${n}`, -9])) });
  for (const [name, prepare] of Object.entries(problems))
    row(name, ...sizes.map((n) => formatTime(measure(prepare(n)).seconds)));
}

raceChains();
raceHessenberg();
reportLikelihood();
reportGrowth();
