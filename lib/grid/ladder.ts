// Chooses the methods for a convolution on a grid.
import { LEAST_SQUARES_METHODS, LSQR } from '../core/least_squares';
import { CLOSED_FORM, DENSE, type MethodTable, type Request } from '../core/plan';
import { type Steps, step, stepsOf } from '../core/step';
import { fail } from '../errors';

/** What lies outside a grid: zeros, the grid again, or its mirror image with the edge repeated. */
export type Boundary = 'zero' | 'periodic' | 'reflect';

const TRANSFORMS = { zero: 'sine-transform', periodic: 'fft', reflect: 'cosine-transform' };
const PRECONDITIONERS = { zero: ['chan', 'sine', 'none'], periodic: ['none'], reflect: ['cosine', 'chan', 'none'] };

export function gridMethods(boundary: Boundary): MethodTable {
  const iteration = { preconditioner: PRECONDITIONERS[boundary] };
  return {
    [TRANSFORMS[boundary]]: {},
    pcg: iteration,
    gmres: iteration,
    ...(boundary === 'zero' && { levinson: {} }),
    ...(boundary !== 'periodic' && { 'band-lu': {} }),
    dense: {},
  };
}

export function gridLeastSquaresMethods(boundary: Boundary): MethodTable {
  return {
    [TRANSFORMS[boundary]]: {},
    ...LEAST_SQUARES_METHODS,
    lsqr: { preconditioner: PRECONDITIONERS[boundary] },
    ...(boundary === 'zero' && { schur: {} }),
  };
}

export interface GridFacts {
  readonly boundary: Boundary;
  readonly shape: readonly number[];
  /** How far the taps that count extend from the origin, along each axis. */
  readonly reach: readonly number[];
  readonly hermitian: boolean;
  /** The kernel equals its mirror image along every axis. */
  readonly mirrored: boolean;
  readonly triangular: boolean;
}

export const volumeOf = (shape: readonly number[]): number => shape.reduce((volume, side) => volume * side, 1);

function isDiagonalized({ boundary, mirrored, reach }: GridFacts): boolean {
  return boundary === 'periodic' || (mirrored && (boundary === 'reflect' || Math.max(...reach) <= 1));
}

/** With the best axis in front, and the others in cyclic order. */
function leastBandwidth({ shape, reach }: GridFacts): number {
  let least = Infinity;
  for (let first = 0; first < shape.length; first++) {
    let width = 0;
    for (let k = first; k < first + shape.length; k++)
      width = width * shape[k % shape.length] + reach[k % shape.length];
    least = Math.min(least, width);
  }
  return least;
}

// Times, in units of one multiplication of the band elimination. The iteration's is for each unknown and right side.
const DENSE_COST = 0.05;
const LEVINSON_COST = 0.6;
const ITERATION_COST = 2000;
// One step of it, for each unknown.
const STEP_COST = 60;
// Each iteration has this many steps before any has more.
const SHORT_TURN = 300;
// Later solves that the kept factors are assumed to serve.
const KEPT_SIDES = 30;
// About ten seconds. What defeats the iterations on a larger grid is mostly a blur, which elimination would take
// minutes to call singular.
const MAX_FALLBACK_COST = 2e10;
// About ten minutes.
const MAX_DETERMINANT_COST = 1e12;

function refuseDeterminant({ shape }: GridFacts, cost: number, method: string): never {
  fail(
    'ERR_TOO_LARGE',
    `logDet has no fast method for this kernel on a grid of ${volumeOf(shape)} points, and elimination would take ` +
      `${cost.toExponential(0)} multiplications; name method '${method}' to run it, or use boundary 'periodic', or ` +
      "'reflect' with a mirrored kernel",
  );
}

/**
 * Best first; undefined is the boundary's default. Sines take 5 to 20 times fewer steps than the circulant on a plate,
 * and 4 times fewer on a cube under a short covariance. A long one favours the circulant.
 */
function preconditionersFor({ boundary, mirrored, shape, reach }: GridFacts): (string | undefined)[] {
  if (boundary === 'reflect') return [undefined, 'chan'];
  if (!mirrored) return [undefined];
  const solid = shape.filter((side) => side > 1).length > 2;
  const short = reach.every((far, axis) => far <= 2 || (solid && 4 * far <= shape[axis]));
  return short ? ['sine', undefined] : [undefined, 'sine'];
}

export function gridLadder(facts: GridFacts, { purpose, sides }: Request): Steps {
  const { boundary, shape, hermitian, triangular } = facts;
  const transform = transformLadder(facts);
  if (transform) return transform;
  const n = volumeOf(shape);
  const band = n * leastBandwidth(facts) ** 2;
  const dense = DENSE_COST * n ** 3;
  const levinson = boundary === 'zero' ? (LEVINSON_COST * n ** 3) / Math.max(...shape) : Infinity;
  const direct = stepsOf(...(levinson < Math.min(band, dense) ? ['levinson'] : []), dense < band ? 'dense' : 'band-lu');
  const cheapest = Math.min(band, dense, levinson);
  if (purpose === 'logDet') {
    if (triangular) return [CLOSED_FORM, ...direct];
    return cheapest > MAX_DETERMINANT_COST ? refuseDeterminant(facts, cheapest, direct[0].method) : direct;
  }
  if (cheapest < ITERATION_COST * n * (purpose === 'solve' ? sides : KEPT_SIDES)) return direct;

  const preconditioners = preconditionersFor(facts);
  const turn = (budget: number): Steps =>
    (hermitian ? ['pcg', 'gmres'] : ['gmres']).flatMap((method) =>
      preconditioners.map((preconditioner) => step(method, { preconditioner, budget })),
    );
  if (cheapest > MAX_FALLBACK_COST) return turn(SHORT_TURN);
  const directCost = cheapest / (STEP_COST * n * Math.max(sides, 1));
  return [...turn(SHORT_TURN), ...(directCost > 4 * SHORT_TURN ? turn(directCost / 2).slice(0, 1) : []), ...direct];
}

// Up to the first number of unknowns a factor is cheaper than iterating. Past the others, the R factor of an image and
// dense QR would run for minutes.
const FACTORED_UNKNOWNS = 600;
const MAX_FACTORED_UNKNOWNS = 2 ** 15;
const MAX_DENSE_UNKNOWNS = 2 ** 13;

/** Undefined unless a transform serves. */
export function transformLadder(facts: GridFacts): Steps | undefined {
  return isDiagonalized(facts) ? stepsOf(TRANSFORMS[facts.boundary]) : undefined;
}

export function gridLeastSquaresLadder({ boundary, shape }: GridFacts): Steps {
  const n = volumeOf(shape);
  const factors =
    boundary === 'zero' && n <= MAX_FACTORED_UNKNOWNS && n ** 3 / Math.max(...shape) <= MAX_FACTORED_UNKNOWNS ** 2.5;
  return [
    ...(n > FACTORED_UNKNOWNS ? [LSQR] : []),
    ...(factors ? [step('schur')] : []),
    ...(n <= MAX_DENSE_UNKNOWNS ? [DENSE] : []),
  ];
}
