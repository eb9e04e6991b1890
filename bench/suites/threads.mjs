// What a second thread gives, beside what it gives a loop that shares nothing.
import { bandedToeplitz, concurrency, simd, solveToeplitzBatch, toeplitz, toeplitz2d } from 'structsolve';
import {
  createRandom,
  diskKernel,
  dominantBatch,
  easyFamilies,
  formatTime,
  hardFamilies,
  table,
  timeInTurns,
  twoDigits,
} from '../harness/index.mjs';
import { measureLimits } from '../limits/machine.mjs';

const random = createRandom(1);

/** @type {(family: Function, n: number, method?: string) => () => unknown} */
function solve(family, n, method = 'auto') {
  const [spec, b] = [family(n, random), random.real(n)];
  return () => toeplitz(spec).solve(b, { method });
}

/** @type {(matrix: import('structsolve').StructuredMatrix) => () => unknown} */
function product(matrix) {
  const [x, out] = [random.real(matrix.columns), new Float64Array(matrix.rows)];
  return () => matrix.multiply(x, { out });
}

/** @type {(size: number, count: number) => () => unknown} */
function batch(size, count) {
  const [members, out] = [dominantBatch(size, count, random), new Float64Array(size * count)];
  return () => solveToeplitzBatch(members, { out });
}

/** @type {(n: number, count: number, intoOut: boolean) => () => unknown} */
function manySides(n, count, intoOut) {
  const [spec, sides] = [hardFamilies.gaussian(n, random), Array.from({ length: count }, () => random.real(n))];
  const options = intoOut ? { out: sides.map(() => new Float64Array(n)) } : {};
  return () => toeplitz(spec).solveMany(sides, options);
}

/** @type {(side: number, radius: number) => import('structsolve').StructuredMatrix} */
const blur = (side, radius) => toeplitz2d({ kernel: diskKernel(radius), shape: [side, side] });

/** @type {Record<string, () => () => unknown>} */
const WORK = {
  'batch of 10,000, n = 32': () => batch(32, 10_000),
  '256 right sides, n = 2,048': () => manySides(2048, 256, false),
  'the same, into `out`': () => manySides(2048, 256, true),
  '64 right sides, n = 16,384, into `out`': () => manySides(16384, 64, true),
  'hss, n = 32,768': () => solve(hardFamilies.gaussian, 32768, 'hss'),
  '2-D product, 512×512, radius 3': () => product(blur(512, 3)),
  '2-D product, 1,024×1,024, radius 6': () => product(blur(1024, 6)),
  'deblur, 512×512': () => {
    const b = blur(512, 6).multiply(random.real(512 ** 2));
    return () => blur(512, 6).leastSquares(b, { damping: 0.02 });
  },
  'product, n = 262,144': () => product(toeplitz(hardFamilies.gaussian(2 ** 18, random))),
  'doubling, n = 262,144': () => solve(easyFamilies.parter, 2 ** 18, 'doubling'),
  'gko, n = 8,192': () => solve(hardFamilies.gaussian, 8192, 'gko'),
  'tridiagonal, n = 2²²': () => {
    const spec = { size: 2 ** 22, lower: [-1], diagonal: 4, upper: [-1] };
    const [b, out] = [random.real(spec.size), new Float64Array(spec.size)];
    return () => bandedToeplitz(spec).solve(b, { out });
  },
  'small: solve, n = 32': () => solve(easyFamilies.parter, 32),
  'small: solve, n = 1,024': () => solve(hardFamilies.gaussian, 1024),
  'small: product, n = 4,096': () => product(toeplitz(hardFamilies.gaussian(4096, random))),
  'small: batch of 16, n = 32': () => batch(32, 16),
};

const row = table({ work: 38, 'one thread': -13, 'two threads': -13, 'speed-up': -8 });
const limits = measureLimits(simd());
for (const [name, [one, two], unit] of [
  ['multiply-adds alone', limits.flops, 'Gflop/s'],
  ['copy alone', limits.bytes, 'GB/s'],
]) {
  row(name, `${twoDigits(one / 1e9)} ${unit}`, `${twoDigits(two / 1e9)} ${unit}`, `${(two / one).toFixed(2)}×`);
}
for (const [name, prepare] of Object.entries(WORK)) {
  const call = prepare();
  const [one, two] = timeInTurns([call, call], { turnSeconds: 0.08, beforeTurn: (k) => concurrency(k + 1) });
  row(name, formatTime(one), formatTime(two), `${(one / two).toFixed(2)}×`);
}
