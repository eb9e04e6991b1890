// The least-squares methods that every matrix has.
import type { Operand } from './operand';
import { DENSE, type MethodTable, type Request } from './plan';
import { type Step, type Steps, step } from './step';

export const LEAST_SQUARES_METHODS: MethodTable = { lsqr: {}, dense: {} };
export const LSQR = step('lsqr');

/** Below this many operations, about 50 µs, dense QR is as fast as anything. */
const CHEAP_QR = 1e5;
/**
 * From this size the inverse of a square matrix, and the steps that it leaves, cost less than damped factors. On random
 * Toeplitz matrices they take 0.6 of the time at 750 rows, and 0.4 at 2,000.
 */
const MIN_INVERTED_SIZE = 700;
/** Damped factors that cost fewer plain steps than this, as those on nodes do, cost little more than the inverse. */
const MIN_STEPS_SAVED = 400;

/** The steps for a small problem, or a square one without damping, which need no method of the structure's own. */
export function commonLadder(matrix: Operand, request: Request): Steps | undefined {
  const { rows, columns } = matrix;
  if (rows * columns * Math.min(rows, columns) <= CHEAP_QR) return [DENSE];
  if (rows !== columns || request.damping > 0) return undefined;
  return matrix.ladder({ ...request, purpose: 'factor' }).map((inner) => step('square', { inner: [inner] }));
}

/** With damping, the factors of a square matrix serve its adjoint; undefined for any other problem. */
export function adjointLadder(of: Operand, request: Request): Steps | undefined {
  if (of.rows !== of.columns || request.damping === 0) return undefined;
  return of
    .leastSquaresLadder(request)
    .map((inner) =>
      Object.hasOwn(LEAST_SQUARES_METHODS, inner.method) ? step(inner.method) : step('adjoint', { inner: [inner] }),
    );
}

export function leastSquaresLadder(matrix: Operand, request: Request): Steps {
  const { rows, columns } = matrix;
  const denseBytes = (matrix.isComplex ? 16 : 8) * (rows + columns) * Math.min(rows, columns);
  // LSQR persists only as the last rung.
  return commonLadder(matrix, request) ?? (denseBytes > request.maxMemory ? [LSQR] : [LSQR, DENSE]);
}

/** A solve by these takes O(n²) time or, for the full form of 'hss', about as long as a damped one. */
const isSlow = ({ method, mode, compact }: Step): boolean =>
  compact || (['dense', 'gko', 'bjorck-pereyra', 'schur', 'hss'].includes(method) && mode !== 'coarse');

const restsOn = ({ method, inner = [] }: Step, methods: readonly string[]): boolean =>
  methods.includes(method) || inner.some((each) => restsOn(each, methods));

/** For a damped square matrix, puts LSQR preconditioned by the inverse between the iterations and the direct methods. */
export function withInverse(matrix: Operand, request: Request, steps: Steps): Steps {
  if (matrix.rows !== matrix.columns || request.damping === 0 || matrix.rows < MIN_INVERTED_SIZE) return steps;
  const direct = steps.filter((each) => !restsOn(each, ['lsqr', 'pcg']));
  const place = direct.length > 0 ? steps.indexOf(direct[0]) : steps.length;
  const { budget = MIN_STEPS_SAVED } = steps[0];
  if (place === 0 || budget < MIN_STEPS_SAVED || matrix.traits().dampsCheaply) return steps;
  if (direct.some((each) => restsOn(each, ['band-lu']))) return steps;
  const inner = matrix
    .ladder({ ...request, purpose: 'factor', sides: 0, damping: 0 })
    .filter((each) => !restsOn(each, ['pcg', 'gmres']) && !isSlow(each))
    .slice(0, 2);
  if (inner.length === 0) return steps;
  // LSQR persists only as the last rung.
  return [...steps.slice(0, place), step('lsqr', { inner }), ...steps.slice(Math.min(place, steps.length - 1))];
}
