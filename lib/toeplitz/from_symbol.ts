import { run } from '../core/run';
import { fail, reject } from '../errors';
import { readBoolean, readFields, readInteger, readPositive } from '../input/scalars';
import type { StructuredMatrix } from '../matrix';
import type { ComplexVector, ScalarInput } from '../types';
import { conjugated, newDoubles, partsOf } from '../vectors';
import { Sampler } from './sampling';
import { Toeplitz } from './toeplitz';

/** The argument of {@link toeplitzFromSymbol}. */
export interface SymbolSpec<IsComplex extends boolean = boolean> {
  /** The generating function f, called with angles between −π and π, but never with those two or with 0. */
  symbol: (angle: number) => ScalarInput;
  /** The number of rows and of columns. */
  size: number;
  /** Asks for a complex matrix. A real one needs f(−θ) to be the conjugate of f(θ). */
  complex?: IsComplex;
  /** The error allowed at each jump, kink or singularity, relative to the mean of |f|. The default is 1e-13. */
  tolerance?: number;
}

/** What the values of a symbol say about its matrix, up to rounding. */
export interface SpectralBounds {
  /** The least real part of f. No eigenvalue has a smaller one, so above 0 a Hermitian matrix is definite. */
  lower: number;
  /** The greatest real part of f. No eigenvalue has a larger one. */
  upper: number;
  /** The greatest |f|. No singular value is larger. */
  norm: number;
}

/** The result of {@link toeplitzFromSymbol}. */
export interface ToeplitzWithBounds<IsComplex extends boolean = boolean> {
  /** The Toeplitz matrix of the symbol. */
  matrix: StructuredMatrix<IsComplex extends true ? 'complex' : 'real'>;
  /** What the symbol tells of its spectrum. */
  bounds: SpectralBounds;
}

const KEYS = ['symbol', 'size', 'complex', 'tolerance'];
const DEFAULT_TOLERANCE = 1e-13;
/** The samples take up to 320 bytes a row. */
const MAX_ROWS = 2 ** 22;
/** Enough to see a narrow peak of the symbol even when the matrix is small. */
const MIN_PANELS = 256;
/** An imaginary part below this many tolerances is the error of integration. */
const IMAGINARY_SLACK = 100;

function requireReal(edges: readonly ComplexVector[], allowed: number): void {
  if (edges.every(({ im }) => im.every((value) => Math.abs(value) <= allowed))) return;
  fail(
    'ERR_INVALID_ARGUMENT',
    'symbol(−θ) is not the conjugate of symbol(θ), so the matrix is not real; pass complex: true',
  );
}

/**
 * The Toeplitz matrix of a generating function: entry (i, j) is (1/2π)∫ f(θ)·exp(−i(i − j)θ) dθ over [−π, π].
 * A real f gives a Hermitian matrix. It may have jumps and kinks anywhere, and an integrable singularity at 0.
 *
 * @example
 * ```js
 * import { toeplitzFromSymbol } from 'structsolve';
 *
 * const { matrix, bounds } = toeplitzFromSymbol({ symbol: (angle) => 1 + angle ** 4, size: 1000 });
 * console.log(matrix.logDet(), 'condition number at most', bounds.upper / bounds.lower);
 * ```
 */
export function toeplitzFromSymbol<IsComplex extends boolean = false>(
  spec: SymbolSpec<IsComplex>,
): ToeplitzWithBounds<IsComplex>;
export function toeplitzFromSymbol(spec: unknown): ToeplitzWithBounds {
  const fields = readFields(spec, 'the argument of toeplitzFromSymbol', KEYS);
  const { symbol, tolerance: givenTolerance = DEFAULT_TOLERANCE } = fields;
  if (typeof symbol !== 'function') reject('symbol', 'a function of the angle', symbol);
  const size = readInteger(fields.size, 'size');
  if (size > MAX_ROWS) fail('ERR_TOO_LARGE', `size must be at most ${MAX_ROWS}, but is ${size}`);
  const complex = readBoolean(fields.complex, 'complex');
  const tolerance = readPositive(givenTolerance, 'tolerance');

  const sampler = new Sampler(symbol as SymbolSpec['symbol']);
  const values = sampler.sample(2 ** Math.ceil(Math.log2(Math.max(size, MIN_PANELS))), tolerance);
  const [column, row] = [0, 1].map(() => ({ re: newDoubles(size), im: newDoubles(size) }));
  const { nodes, weights } = sampler.rule;
  for (const [q, node] of nodes.entries()) run('addSymbolNode', node, weights[q], values[q], column, row);
  if (![column, row].flatMap(partsOf).every((part) => part.every(Number.isFinite))) {
    fail('ERR_OVERFLOW', 'the sums of the symbol do not fit in a double; scale it down');
  }

  const bounds = { lower: sampler.least, upper: sampler.greatest, norm: sampler.modulus };
  if (complex) {
    if (!sampler.complex) column.im.fill(0, 0, 1);
    return { matrix: new Toeplitz(column, sampler.complex ? row : conjugated(column)), bounds };
  }
  requireReal([column, row], IMAGINARY_SLACK * Math.max(tolerance, DEFAULT_TOLERANCE) * sampler.mass);
  return { matrix: new Toeplitz(column.re, sampler.complex ? row.re : column.re), bounds };
}
