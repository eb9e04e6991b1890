import { fromJSON, simd, toeplitz } from 'structsolve';
import { levinson } from 'structsolve/signal';

/** @param {string} stored A document that Node wrote. */
export async function use(stored) {
  const T = fromJSON(stored);
  const ones = new Float64Array(T.rows).fill(1);
  const b = T.multiply(ones);
  const solutions = [T.solve(b), await T.solveAsync(b), await (await T.factorAsync()).solveAsync(b)];

  const column = Float64Array.from({ length: 30_000 }, (_, k) => Math.sin(k * k));
  const controller = new AbortController();
  const options = { method: 'gko', signal: controller.signal, onProgress: () => controller.abort('progress came') };
  return {
    host: simd(),
    error: Math.max(...solutions.flatMap(({ x }) => [...x].map((value) => Math.abs(value - 1)))),
    variance: levinson([2, 1]).variance,
    stored: JSON.stringify(T),
    aborted: await toeplitz({ column }).solveAsync(column, options).catch(String),
  };
}
