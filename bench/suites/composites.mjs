import { diagonal, kronecker, product, submatrix, sum, toeplitz } from 'structsolve';
import { createRandom, formatTime, measure, races, table, tabulate } from '../harness/index.mjs';
import { bandBatchRace, varyingBandRace } from '../races/banded.mjs';

const random = createRandom(1);

function raceBands() {
  const compare = races('gap to JavaScript');
  compare(varyingBandRace('in use'));
  compare(varyingBandRace('for one solve'));
  compare(varyingBandRace("by 'band-lu'", { method: 'band-lu' }));
  compare(bandBatchRace());
}

function timeComposites() {
  const n = 2 ** 16;
  const weights = [1];
  for (let k = 1; k <= n; k++) weights.push(weights[k - 1] * (1 - 2.8 / k));
  const G = toeplitz({
    column: tabulate(n, (k) => -weights[k + 1]),
    row: tabulate(n, (k) => (k < 2 ? -weights[1 - k] : 0)),
  });
  const [left, right] = [(t) => 1 + t, (t) => 2 - t].map((f) => diagonal(tabulate(n, (k) => 1e3 * f(k / n) ** 1.8)));
  const covariance = toeplitz({ column: tabulate(n, (k) => Math.exp(-k / 50) + (k ? 0 : 0.05)) });
  const without = (share) => {
    const kept = tabulate(n, (k) => k).filter(() => random.uniform() > share);
    return () => submatrix(covariance, { rows: kept, columns: kept });
  };
  const axis = toeplitz({ column: tabulate(100, (k) => 0.5 ** k) });
  const cases = {
    'two-sided fractional diffusion': () =>
      sum(diagonal(tabulate(n, () => 1)), product(left, G), product(right, G.transpose())),
    'covariance, 0.1% missing': without(0.001),
    'covariance, a third missing': without(1 / 3),
    'Kronecker product, 100³': () => kronecker(axis, axis, axis),
  };
  const row = table({ composite: 32, n: -8, method: -11, iterations: -10, time: -9 });
  for (const [name, build] of Object.entries(cases)) {
    const b = random.real(build().rows);
    const { seconds, result } = measure(() => build().solve(b));
    row(name, String(b.length), result.method, String(result.iterations ?? 0), formatTime(seconds));
  }
}

raceBands();
timeComposites();
