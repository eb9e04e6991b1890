// Races on likelihoods, spectra, grids and uneven samples, for the suites and the report. The error of each is the gap
// to structsolve's result, unless the truth is known.
import { armaCovariance, bandedToeplitz, eigen, hankel, nudft, svd, toeplitzNd } from 'structsolve';
import { logLikelihood, stateSpaceCovariance } from 'structsolve/gaussian';
import { createRandom, python, relativeError, tabulate } from '../harness/index.mjs';

/** @typedef {import('../harness/compare.mjs').Race} Race */

export const LENGTH = 100_000;
const random = createRandom(1);

/** @type {(n: number) => Float64Array} */
export const unevenTimes = (n) => tabulate(n, () => (random.uniform() * n) / 10).sort();
/** @type {(frequency: number) => object} */
export const oscillator = (frequency) => ({ type: 'oscillator', variance: 1, frequency, quality: 5 });
/** @type {(scale: number) => object} */
export const exponential = (scale) => ({ type: 'exponential', variance: 1, scale });
export const FOUR_STATES = [oscillator(2), exponential(3), exponential(30)];
export const ARMA = { ar: [0.6, 0.3], ma: [0.4], variance: 2 };

/** @type {(problem: string, ours: Race['ours'], rivals: Race['rivals']) => Race} */
export function raceToOurs(problem, ours, rivals) {
  const flat = (result) => (typeof result === 'number' ? [result] : result);
  const own = structuredClone(flat(ours()));
  return { problem, ours, rivals, error: (result) => relativeError(flat(result), own) };
}

/** @type {(terms: object[]) => Race} */
export function stateSpaceRace(terms) {
  const [times, y, noise] = [unevenTimes(LENGTH), random.real(LENGTH), 0.1];
  return raceToOurs(
    `likelihood, ${stateSpaceCovariance({ times, terms }).orders.lower} states, 100,000 times`,
    () => logLikelihood(stateSpaceCovariance({ times, terms }), y, { noise }).value,
    { celerite2: python('gaussian.celerite_likelihood', { times, terms, y, noise }) },
  );
}

/** @type {(name: string, model: object, y?: Float64Array, rival?: 'innovations' | 'kalman') => Race} */
export const armaRace = (name, model, y = random.real(LENGTH), rival = 'innovations') =>
  raceToOurs(`likelihood, ${name}, 100,000`, () => logLikelihood(armaCovariance({ size: LENGTH, ...model }), y).value, {
    [`statsmodels (${rival})`]: python(`gaussian.statsmodels_${rival}`, { y, ...model }),
  });

/** @type {() => Race} */
export function tripletsRace() {
  const series = tabulate(2 * LENGTH - 1, (t) =>
    [1, 2, 3, 4, 5].reduce((sum, k) => sum + Math.sin(0.1 * k * t) / k, random.normal()),
  );
  const spec = { column: series.subarray(0, LENGTH), lastRow: series.subarray(LENGTH - 1) };
  return raceToOurs('10 singular values, Hankel, 100,000', () => svd(hankel(spec), { count: 10 }).values, {
    'SciPy svds': python('spectra.scipy_svds', { series, count: 10 }),
  });
}

/** @type {() => Race} */
export function leastEigenvaluesRace() {
  const [size, count] = [50_000, 4];
  const truth = tabulate(count, (k) => 4 * Math.sin(((k + 1) * Math.PI) / (2 * size + 2)) ** 2);
  return {
    problem: '4 least eigenvalues, band, 50,000',
    ours: () =>
      eigen(bandedToeplitz({ size, lower: [-1], diagonal: 2, upper: [-1] }), { count, which: 'smallest' }).values,
    rivals: { 'SciPy eigsh, given the shift': python('spectra.scipy_eigsh', { size, count }) },
    error: (values) => relativeError(values, truth),
  };
}

/** @type {(side: number, axes: number) => Race} */
export function gridProductRace(side, axes) {
  const kernel = { shape: Array(axes).fill(2 * side - 1), data: random.real((2 * side - 1) ** axes) };
  const shape = Array(axes).fill(side);
  const A = toeplitzNd({ kernel, shape });
  const [x, out] = [random.real(A.rows), new Float64Array(A.rows)];
  return raceToOurs(`repeated product, ${shape.join('×')}`, () => A.multiply(x, { out }), {
    'SciPy rfftn': python('grid.scipy_product', { kernel: kernel.data, axes, x }),
  });
}

/**
 * FINUFFT's modes are centred, which turns each entry of the product. So the error compares their moduli.
 * @type {() => Race}
 */
export function nudftRace() {
  const angles = tabulate(LENGTH, (k) => (2 * Math.PI * (k + 0.45 * random.uniform())) / LENGTH);
  const [A, x, out] = [nudft({ angles, modes: LENGTH }), random.complex(LENGTH), random.complex(LENGTH)];
  const moduli = ({ re, im }) => re.map((value, k) => Math.hypot(value, im[k]));
  const own = moduli(A.multiply(x));
  return {
    problem: 'repeated nudft product, 100,000',
    ours: () => A.multiply(x, { out }),
    rivals: { FINUFFT: python('fourier.finufft_product', { angles, x }) },
    error: (product) => relativeError(moduli(product), own),
  };
}
