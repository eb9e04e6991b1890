// Calls of every kind whose length a factor sets, and a count of what lies between their checkpoints.
import * as markov from 'structsolve/markov';
import * as signal from 'structsolve/signal';
import { createRandom } from './index.mjs';

/**
 * Runs a synchronous call with each of its routines under `countWork`, which throws at checkpoint `stopAt`.
 * @type {(addon: import('../../binding').Addon, call: () => unknown, stopAt?: number) => { checkpoints: number, mostWork: number, longestPause: number }}
 */
export function countingWork(addon, call, stopAt = Infinity) {
  const { run } = addon;
  const total = { checkpoints: 0, mostWork: 0, longestPause: 0 };
  addon.run = (routine, ...values) => {
    if (['newKey', 'internPlan', 'bytes'].includes(routine)) return run(routine, ...values);
    const results = run('countWork', stopAt, routine, values);
    const [checkpoints, mostWork, longestPause] = results.splice(-3);
    total.checkpoints += checkpoints;
    total.mostWork = Math.max(total.mostWork, mostWork);
    total.longestPause = Math.max(total.longestPause, longestPause);
    return results.length > 0 ? results : undefined;
  };
  try {
    call();
  } finally {
    addon.run = run;
  }
  return total;
}

/** @type {(length: number) => Float64Array} */
const noise = (length) => createRandom(length).real(length);
/** @type {(length: number) => Float64Array} */
const decaying = (length) => new Float64Array(length).map((_, k) => (k === 0 ? 2 : 1 / (1 + k)));
/** @type {(size: number, shift: number) => import('structsolve').DenseMatrix<'real'>} */
const block = (size, shift) => ({
  rows: size,
  columns: size,
  data: noise(size * size).map((value, k) => value + (k % (size + 1) === 0 ? shift : 0)),
});
/** @type {(matrix: import('structsolve').StructuredMatrix, options?: object, verb?: string) => () => unknown} */
const solving = (matrix, options, verb = 'solve') => {
  const b = noise(matrix.rows);
  return () => matrix[verb](b, options);
};
/** @type {(base: number, factor: number, power: number) => number} */
const grown = (base, factor, power) => Math.round(base * factor ** (1 / power));
const stencil = { lower: [-4, 1], diagonal: 7, upper: [-4, 1] };

/**
 * Each takes some ten milliseconds times the factor.
 * @type {Record<string, (lib: typeof import('structsolve'), factor: number) => () => unknown>}
 */
export const longCalls = {
  ...Object.fromEntries(
    ['levinson', 'schur', 'gko'].map((method) => [
      `Toeplitz by ${method}`,
      (lib, f) => solving(lib.toeplitz({ column: decaying(grown(2000, f, 2)) }), { method }),
    ]),
  ),
  'Toeplitz by dense': (lib, f) => solving(lib.toeplitz({ column: noise(grown(600, f, 3)) }), { method: 'dense' }),
  'Toeplitz by hss': (lib, f) => solving(lib.toeplitz({ column: noise(2048 * f) }), { method: 'hss' }),
  'a definite Toeplitz matrix': (lib, f) => solving(lib.toeplitz({ column: decaying(20_000 * f) })),
  'a general Toeplitz matrix': (lib, f) => solving(lib.toeplitz({ column: noise(8000 * f) })),
  'full accuracy': (lib, f) => solving(lib.toeplitz({ column: decaying(10_000 * f) }), { accuracy: 'full' }),
  'least squares': (lib, f) => {
    const column = noise(8000 * f);
    return solving(lib.toeplitz({ column, row: column.subarray(0, 2000 * f) }), {}, 'leastSquares');
  },
  'a circulant': (lib, f) => solving(lib.circulant({ column: noise(2 ** 17 * f) })),
  'a circulant of odd order': (lib, f) => solving(lib.circulant({ column: noise(80_000 * f + 1) })),
  'a band': (lib, f) => solving(lib.bandedToeplitz({ size: 1e6 * f, ...stencil })),
  'a band with pivoting': (lib, f) =>
    solving(lib.bandedToeplitz({ size: 2e5 * f, lower: [1, 2], diagonal: 0.3, upper: [-1, 2] })),
  'a periodic band': (lib, f) => solving(lib.bandedToeplitz({ size: 5e5 * f, ...stencil, periodic: true })),
  'a bordered band': (lib, f) =>
    solving(
      lib.bandedToeplitz({
        size: 5e5 * f,
        ...stencil,
        entries: [
          [0, -1, 1],
          [-1, 0, 2],
        ],
      }),
    ),
  'the condition of a band': (lib, f) =>
    solving(lib.bandedToeplitz({ size: 2e5 * f, ...stencil }), { condition: true }),
  'large blocks': (lib, f) => {
    const m = grown(120, f, 3);
    return solving(
      lib.blockTridiagonal({ count: 30, lower: block(m, 0), diagonal: block(m, 4 * m), upper: block(m, 0) }),
    );
  },
  'a block Toeplitz matrix': (lib, f) => {
    const column = Array.from({ length: 300 * f }, (_, k) => ({ ...block(4, 0), data: noise(16 + k).subarray(0, 16) }));
    return solving(lib.blockToeplitz({ column, row: column }));
  },
  'an image': (lib, f) =>
    solving(
      lib.toeplitz2d({
        kernel: [
          [0, 1, 1],
          [1, 9, 2],
          [1, 1, 0],
        ],
        shape: [grown(200, f, 2), grown(200, f, 2)],
      }),
    ),
  'the determinant of an image': (lib, f) => {
    const matrix = lib.toeplitz2d({
      kernel: [
        [0, 1, 1],
        [1, 9, 2],
        [1, 1, 0],
      ],
      shape: [grown(60, f, 4), grown(60, f, 4)],
    });
    return () => matrix.logDet();
  },
  'a quasiseparable matrix': (lib, f) => solving(lib.armaCovariance({ size: 2e5 * f, ar: [0.5, -0.2], ma: [0.3] })),
  'a low-rank update': (lib, f) => {
    const u = [noise(3e5 * f)];
    return solving(lib.plusLowRank(lib.bandedToeplitz({ size: 3e5 * f, ...stencil }), { u, v: u }));
  },
  'a Cauchy matrix': (lib, f) => {
    const t = new Float64Array(grown(1500, f, 2)).map((_, k) => k);
    return solving(lib.cauchy({ t, s: t.map((node) => node + 0.5) }));
  },
  'a Cholesky factor': (lib, f) => () => lib.cholesky(lib.toeplitz({ column: decaying(grown(1500, f, 2)) })),
  'a transform': (_, f) => {
    const x = noise(200_003 * f);
    return () => signal.fft(x);
  },
  'a queue': (_, f) => () =>
    markov.batchQueue({ arrivalRates: noise(50).map(Math.abs), serviceRate: 900, capacity: 2e5 * f }),
};
