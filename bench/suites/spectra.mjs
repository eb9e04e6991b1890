// Extreme eigenvalues and singular values, the inverse's diagonal, definite determinants and models of a series.
import { armaCovariance, bandedToeplitz, inverseDiagonal, toeplitz } from 'structsolve';
import { autocovariance, burg, levinsonBatch, lpcBatch } from 'structsolve/signal';
import { createRandom, python, races, tabulate } from '../harness/index.mjs';
import { leastEigenvaluesRace, tripletsRace } from '../races/models.mjs';

const random = createRandom(1);
const secondDifference = (size) => bandedToeplitz({ size, lower: [-1], diagonal: 2, upper: [-1] });
const deviationFrom = (expected) => (values) =>
  Math.max(...expected.map((value, k) => Math.abs(values[k] / value - 1)));
const compare = races('deviation');

function raceDiagonals() {
  const size = 300_000;
  const column = tabulate(size, (k) => 0.5 ** k);
  const matrices = {
    Toeplitz: () => toeplitz({ column }),
    ARMA: () => armaCovariance({ size, ar: [0.5], variance: 0.75 }),
  };
  for (const [name, build] of Object.entries(matrices)) {
    compare({
      problem: `inverseDiagonal, ${name}, 300,000`,
      ours: () => inverseDiagonal(build()),
      error: deviationFrom([4 / 3, 5 / 3]),
    });
  }
  compare({
    problem: 'inverseDiagonal, band, 300,000',
    ours: () => inverseDiagonal(secondDifference(size)),
    error: deviationFrom([size / (size + 1)]),
  });
}

function raceDeterminants() {
  for (const jitter of [1e-4, 1e-6, 1e-8]) {
    const column = tabulate(30_000, (k) => Math.exp(-0.5 * (k / 100) ** 2) + (k ? 0 : jitter));
    const by = (method) => () => [toeplitz({ column }).logDet({ method }).logAbs];
    compare({
      problem: `logDet, 30,000, jitter ${jitter.toExponential()}`,
      ours: by('auto'),
      rivals: { 'native Schur': by('schur') },
      error: deviationFrom(by('auto')()),
    });
  }
}

function raceModels() {
  const series = random.real(960_000);
  const ourBurg = () => burg(series, { order: 16 }).coefficients;
  compare({
    problem: 'burg, 960,000 values, order 16',
    ours: ourBurg,
    rivals: { statsmodels: python('spectra.statsmodels_burg', { series, order: 16 }) },
    error: deviationFrom(ourBurg()),
  });
  const [frameLength, hop, order] = [400, 160, 16];
  const window = tabulate(frameLength, (k) => Math.sin((Math.PI * (k + 0.5)) / frameLength) ** 2);
  const ours = () => lpcBatch(series, { frameLength, hop, order, window }).variance;
  const frames = ours().length;
  const frameByFrame = () => {
    const [frame, autocovariances] = [new Float64Array(frameLength), new Float64Array(frames * (order + 1))];
    for (let k = 0; k < frames; k++) {
      for (let t = 0; t < frameLength; t++) frame[t] = window[t] * series[k * hop + t];
      autocovariances.set(autocovariance(frame, { maxLag: order, removeMean: false }), k * (order + 1));
    }
    return levinsonBatch({ size: order + 1, autocovariances }).variance;
  };
  compare({
    problem: 'lpcBatch, a minute at 16 kHz',
    ours,
    rivals: { 'framing in JavaScript': frameByFrame },
    error: deviationFrom(ours()),
  });
}

compare(tripletsRace());
compare(leastEigenvaluesRace());
raceDiagonals();
raceDeterminants();
raceModels();
