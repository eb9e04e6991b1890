// The least-squares methods that every matrix has.
import type { Operand } from './operand';
import { DENSE, type MethodTable, type Request } from './plan';
import { type Steps, step } from './step';

export const LEAST_SQUARES_METHODS: MethodTable = { lsqr: {}, dense: {} };
export const LSQR = step('lsqr');

/** Below this many operations, about 50 µs, dense QR is as fast as anything. */
const CHEAP_QR = 1e5;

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
