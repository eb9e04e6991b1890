// Chooses the methods for a two-dimensional convolution.
import { LEAST_SQUARES_METHODS, LSQR } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import { DENSE } from '../core/plan';
import { type Steps, step, stepsOf } from '../core/step';

const PRECONDITIONERS = ['chan', 'sine', 'none'];

export const IMAGE_METHODS: MethodTable = {
  'sine-transform': {},
  pcg: { preconditioner: PRECONDITIONERS },
  gmres: { preconditioner: PRECONDITIONERS },
  levinson: {},
  'band-lu': {},
  dense: {},
};

export const IMAGE_LEAST_SQUARES_METHODS: MethodTable = {
  ...LEAST_SQUARES_METHODS,
  lsqr: { preconditioner: PRECONDITIONERS },
  schur: {},
};

export interface ImageShape {
  readonly height: number;
  readonly width: number;
  /** How far the taps that touch a pixel extend from the centre, up and down and to each side. */
  readonly reach: readonly [number, number];
  readonly hermitian: boolean;
  /** The kernel equals its mirror images, left to right and top to bottom. */
  readonly mirrored: boolean;
}

// Times, in units of one multiplication of the band elimination. The iteration's is for each pixel and right side.
const DENSE_COST = 0.05;
const LEVINSON_COST = 0.6;
const ITERATION_COST = 2000;
// One step of it, for each pixel.
const STEP_COST = 60;
// Each iteration has this many steps before any has more.
const SHORT_TURN = 300;
// Later solves that the kept factors are assumed to serve.
const KEPT_SIDES = 30;
// About ten seconds. What defeats the iterations on a larger image is mostly a blur, which elimination would take
// minutes to call singular.
const MAX_FALLBACK_COST = 2e10;

export function imageLadder(shape: ImageShape, { purpose, sides }: Request): Steps {
  const { height, width, reach, hermitian, mirrored } = shape;
  const [down, across] = reach;
  if (mirrored && down <= 1 && across <= 1) return stepsOf('sine-transform');
  const n = height * width;
  const band = n * Math.min(down * width + across, across * height + down) ** 2;
  const dense = DENSE_COST * n ** 3;
  const levinson = LEVINSON_COST * n * n * Math.min(height, width);
  const direct = stepsOf(...(levinson < Math.min(band, dense) ? ['levinson'] : []), dense < band ? 'dense' : 'band-lu');

  const iterated = ITERATION_COST * n * (purpose === 'solve' ? sides : KEPT_SIDES);
  const cheapest = Math.min(band, dense, levinson);
  if (purpose === 'logDet' || cheapest < iterated) return direct;
  const turn = (budget: number): Steps =>
    (hermitian ? ['pcg', 'gmres'] : ['gmres']).flatMap((method) =>
      (mirrored ? [undefined, 'sine'] : [undefined]).map((preconditioner) => step(method, { preconditioner, budget })),
    );
  if (cheapest > MAX_FALLBACK_COST) return turn(SHORT_TURN);
  const directCost = cheapest / (STEP_COST * n * Math.max(sides, 1));
  return [...turn(SHORT_TURN), ...(directCost > 4 * SHORT_TURN ? turn(directCost / 2).slice(0, 1) : []), ...direct];
}

// Up to the first number of pixels the R factor is cheaper than iterating. Past the others, that factor and dense QR
// would run for minutes.
const FACTORED_PIXELS = 600;
const MAX_FACTORED_PIXELS = 2 ** 15;
const MAX_DENSE_PIXELS = 2 ** 13;

export function imageLeastSquaresLadder({ height, width, reach, mirrored }: ImageShape): Steps {
  const n = height * width;
  const iteration = mirrored && Math.max(...reach) <= 1 ? step('lsqr', { preconditioner: 'sine' }) : LSQR;
  return [
    ...(n > FACTORED_PIXELS ? [iteration] : []),
    ...(n <= MAX_FACTORED_PIXELS ? [step('schur')] : []),
    ...(n <= MAX_DENSE_PIXELS ? [DENSE] : []),
  ];
}
