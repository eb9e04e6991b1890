// The stages of a search for extreme values. Plain Lanczos comes first. Where the values crowd, each later stage inverts
// the matrix at a shift just outside them, which the stage before has placed more exactly.

import { nativeLadder, planFor } from '../core/plan';
import { requireMemory } from '../core/settings';
import { call, type Work } from '../core/work';
import { fail, StructSolveError } from '../errors';
import type { StructuredMatrix } from '../matrix';
import type { Vector } from '../types';
import { newDoubles, newVector } from '../vectors';
import { type Shifts, shiftsOf } from './shifts';

export interface Question {
  readonly matrix: StructuredMatrix;
  readonly singular: boolean;
  readonly smallest: boolean;
  readonly count: number;
  readonly tolerance: number;
  readonly maxIterations: number;
  readonly maxMemory: number;
}

interface Answer {
  readonly values: Float64Array;
  readonly residuals: Float64Array;
  readonly right: Vector[];
  readonly left: Vector[];
  method: 'lanczos' | 'shift-invert' | 'dense';
}

interface Outcome {
  /** How many leading values have converged, by the estimates of Lanczos. */
  readonly converged: number;
  /** The shift fell inside the spectrum. */
  readonly inside: boolean;
  readonly norm: number;
}

/** Plain Lanczos gets about the products that the shifted stages would cost, for each vector of a block. */
const PRODUCTS_BEFORE_SHIFTS = 100;
const PRODUCTS_BEFORE_SLOW_SHIFTS = 1500;
/** The solves of a shifted stage, for each vector of a block. A closer shift gains more than further solves do. */
const SOLVES_PER_SHIFT = 20;
const MAX_SHIFTS = 24;
/** Any closer, relative to the norm, and the shifted matrix is singular to working precision. */
const LEAST_MARGIN = 1e-12;
/** A dense decomposition takes some seconds at this size. */
const MAX_DENSE = 1500;
/** Lanczos may take values for one when they are within this many residuals of each other. */
const INDISTINCT = 1000;

class Search {
  readonly answer: Answer;
  readonly #question: Question;
  #stages = 0;

  constructor(question: Question) {
    const { matrix, singular, count, maxMemory } = question;
    const entries = count * (matrix.columns + (singular ? matrix.rows : 0));
    requireMemory('the vectors', entries, matrix.isComplex, maxMemory);
    const vectors = (length: number) => Array.from({ length: count }, () => newVector(length, matrix.isComplex));
    const [values, residuals] = [newDoubles(count), newDoubles(count)];
    const [right, left] = [vectors(matrix.columns), singular ? vectors(matrix.rows) : []];
    this.answer = { values, residuals, right, left, method: 'lanczos' };
    this.#question = question;
  }

  get #worst(): number {
    return this.answer.residuals.reduce((most, residual) => Math.max(most, residual), 0);
  }

  *#stage(block: number, products: number, locked = 0, shifted?: StructuredMatrix): Work<Outcome> {
    const { matrix, singular, smallest, count, tolerance, maxMemory } = this.#question;
    const { values, residuals, right, left } = this.answer;
    // The last rotation of eigenvectors may gather the residuals of equal values in one.
    const aim = tolerance / (singular ? 2 : 3 + Math.sqrt(count));
    const plan = shifted && planFor(shifted, 'factor', 0, { maxMemory, onSingular: 'return' });
    const [converged, inside, dense, norm] = yield* call(
      'extremeValues',
      matrix.isComplex,
      [smallest, count, block, aim, products, locked, this.#stages++, maxMemory],
      values,
      residuals,
      right,
      singular,
      left,
      plan && [nativeLadder(plan), shifted.description()],
      ...matrix.keyed(),
    );
    this.answer.method = dense ? 'dense' : shifted ? 'shift-invert' : 'lanczos';
    return { converged, inside: inside > 0, norm };
  }

  /** Tells whether the values have converged. */
  *#closeIn(block: number, shifts: Shifts, start: Outcome): Work<boolean> {
    const { singular, smallest, count, tolerance } = this.#question;
    const { values, residuals } = this.answer;
    let [{ converged, inside, norm }, locked, edge, margin] = [start, 0, 0, 0];
    for (let round = 0; round < MAX_SHIFTS; round++) {
      if (inside) {
        margin *= 8;
      } else {
        locked = 0;
        while (locked < Math.min(converged, count - 1) && residuals[locked] <= tolerance / 2) locked++;
        edge = values[locked];
        const spread = Math.abs(edge - values[Math.min(locked + 1, count - 1)]);
        margin = Math.max(residuals[locked] * norm, spread / 100, LEAST_MARGIN * norm);
      }
      const shift = smallest ? edge - margin : edge + margin;
      const solves = (SOLVES_PER_SHIFT + 3 * round) * block + 3 * (count - locked);
      const wasLast = margin <= 64 * LEAST_MARGIN * norm;
      ({ converged, inside } = yield* this.#stage(block, solves, locked, shifts.at(singular ? shift ** 2 : shift)));
      // Values that crowd within rounding of each other never part, and need not.
      if (!inside && this.#worst <= tolerance && (converged === count || wasLast || round === MAX_SHIFTS - 1)) {
        return true;
      }
    }
    return false;
  }

  /** Gives the norm. */
  *#converge(block: number): Work<number> {
    const { matrix, singular, count, tolerance, maxIterations } = this.#question;
    const shifts = shiftsOf(matrix, singular);
    const fitsDense = Math.min(matrix.rows, matrix.columns) <= MAX_DENSE;
    const patience = (shifts?.direct ? PRODUCTS_BEFORE_SHIFTS : PRODUCTS_BEFORE_SLOW_SHIFTS) * block + 6 * count;
    const first = shifts || fitsDense ? Math.min(patience, maxIterations) : maxIterations;
    let outcome = yield* this.#stage(block, first);
    const isOpen = (): boolean => outcome.converged < count && first < maxIterations;
    if (isOpen() && shifts && (shifts.direct || !fitsDense)) {
      try {
        if (yield* this.#closeIn(block, shifts, outcome)) return outcome.norm;
      } catch (error) {
        // The shifted matrix was only a way to go faster.
        if (!(error instanceof StructSolveError) || !SOLVER_FAILURES.includes(error.code)) throw error;
      }
    }
    if (isOpen()) outcome = yield* this.#stage(fitsDense ? MAX_DENSE : block, maxIterations);
    if (this.#worst <= tolerance) return outcome.norm;
    const wayOut = outcome.converged < count ? 'raise maxIterations or tolerance' : 'rounding allows no less';
    fail(
      'ERR_NOT_CONVERGED',
      `${singular ? 'svd' : 'eigen'} reached a residual of ${this.#worst.toPrecision(2)}, above the tolerance of ` +
        `${tolerance}; ${wayOut}`,
    );
  }

  /** The most copies of one value, other than the last. */
  #mostCopies(norm: number): number {
    const { values, residuals } = this.answer;
    let [most, copies] = [0, 1];
    for (let k = 1; k < values.length; k++) {
      const blur = INDISTINCT * Math.max(residuals[k - 1], residuals[k], 4 * Number.EPSILON) * norm;
      const gap = Math.abs(values[k] - values[k - 1]);
      if (gap > Math.min(blur, this.#question.tolerance * norm)) most = Math.max(most, copies);
      copies = gap <= blur ? copies + 1 : 1;
    }
    return most;
  }

  /** A block sees no more copies of a value than it has vectors, so it grows until it has one to spare. */
  *run(): Work<Answer> {
    const { count } = this.#question;
    for (let block = Math.min(count, 2); count > 0; ) {
      const copies = this.#mostCopies(yield* this.#converge(block));
      if (copies < block || this.answer.method === 'dense') break;
      block = Math.min(count, 2 * copies);
    }
    return this.answer;
  }
}

const SOLVER_FAILURES = ['ERR_NOT_CONVERGED', 'ERR_SINGULAR', 'ERR_TOO_LARGE', 'ERR_OVERFLOW', 'ERR_NOT_FINITE'];

export const search = (question: Question): Work<Answer> => new Search(question).run();
