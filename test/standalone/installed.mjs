// Uses an installed or bundled package: a subpath, both kinds of call, and a stored document.
// It is copied out of the checkout, so it imports nothing else. It prints the host that ran.
import { fromJSON, simd, toeplitz } from 'structsolve';
import { levinson } from 'structsolve/signal';

async function check() {
  const truth = Float64Array.from({ length: 300 }, (_, k) => Math.cos(k));
  const T = toeplitz({
    column: truth.map((_, k) => (k === 0 ? 0 : 1 / k)),
    row: truth.map((_, k) => (k === 0 ? 0 : -2 / k)),
  });
  const b = T.multiply(truth);
  const factors = await T.factorAsync();
  const answers = [T.solve(b), await T.solveAsync(b), factors.solve(b), fromJSON(JSON.stringify(T)).solve(b)];
  for (const { x } of answers) {
    if (!x.every((value, k) => Math.abs(value - truth[k]) < 1e-9)) throw new Error('x is wrong');
  }
  if (Math.abs(levinson([2, 1]).variance - 1.5) > 1e-15) throw new Error('the variance is wrong');
  return simd();
}

check().then((host) => console.log(host));
