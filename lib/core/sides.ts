// The right sides of one call: reads them, lays out their solutions, and reads the certificates back.

import type { Handle, Sides } from '../../binding';
import { fail, reject, StructSolveError } from '../errors';
import { warnOnce } from '../host/node';
import { readList } from '../input/scalars';
import { borrowVector, memoryOf, readOutput, readVector, requireDisjoint, requireFinite } from '../input/vectors';
import type { LeastSquaresSolution, Solution } from '../options';
import type { Vector } from '../types';
import { copyInto, isComplex, mapParts, newVector, partsOf, privateDoubles } from '../vectors';
import type { Operand, SmallToeplitz } from './operand';
import { methodAt, type Plan } from './plan';
import { allowsSmallSolve } from './small';
import { methodsBehind, methodsUpTo, publishSolve, startOfSolve } from './solve_event';

/** The places in the report on one side. */
const [BACKWARD_ERROR, RUNG, REFINEMENTS, ITERATIONS, STATE, RESIDUAL, RCOND, ERROR_BOUND, REPORT_FIELDS] =
  Array(9).keys();
/** Two values of `STATE`, which is 0 for a plain x and −1 for the best x of a failure. */
const [SINGULAR, INACCURATE] = [1, 2];
const ITERATIVE_METHODS = ['pcg', 'gmres', 'lsqr'];
/** A complex side and its solution take up to a kilobyte of V8's heap, which may hold only 2 GB. */
const MAX_SIDES = 2 ** 20;

/** A synchronous call reads its report before any other code can run, so such calls share one. */
const LONE_REPORT = new Float64Array(new ArrayBuffer(8 * REPORT_FIELDS));

interface Shape {
  readonly kind: string;
  readonly rows: number;
  readonly columns: number;
  readonly field: string;
}

/** How a verb takes its right sides. */
export interface CallForm {
  readonly many: boolean;
  readonly async: boolean;
}

export const ONE: CallForm = { many: false, async: false };
export const MANY: CallForm = { many: true, async: false };
export const ONE_ASYNC: CallForm = { many: false, async: true };
export const MANY_ASYNC: CallForm = { many: true, async: true };

const SINGULAR_WARNING =
  'A matrix is singular to working precision, so x is one of many and may have no correct digit. Such results have ' +
  "singular: true. Pass onSingular: 'return' to accept them without this warning, which is given once.";

const UNITS_WARNING =
  'An unknown is in such tiny units that its share of b is lost in rounding, so that entry of x may have no correct ' +
  'digit. Outside a batch such results have inaccurate: true. Damping in leastSquares holds such an unknown near zero. ' +
  'This warning is given once.';

export const warnOfUnits = (): void => warnOnce('STRUCTSOLVE_UNITS', UNITS_WARNING);

export class SideList {
  readonly #shape: Shape;
  readonly #form: CallForm;
  readonly #bs: Vector[];
  readonly #xs: Vector[];
  readonly #outs: Vector[] | undefined;
  readonly #guesses: Vector[] | undefined;
  readonly #report: Float64Array;
  readonly #start = startOfSolve();

  constructor(shape: Shape, form: CallForm, given: unknown, { out, initialGuess }: Record<string, unknown>) {
    this.#shape = shape;
    this.#form = form;
    const read = form.async ? readVector : borrowVector;
    this.#bs = form.many
      ? readList(given, 'bs', (b, name) => read(b, name, shape.rows), MAX_SIDES)
      : [read(given, 'b', shape.rows)];
    if (initialGuess !== undefined) this.#guesses = this.#readGuesses(initialGuess);
    if (out !== undefined) {
      this.#outs = this.#readOutputs(out);
      requireDisjoint((form.many ? (given as unknown[]) : [given]).flatMap(memoryOf), this.#outs);
    }
    this.#xs = (!form.async && this.#outs) || this.#bs.map((b) => newVector(shape.columns, this.#givesComplex(b)));
    this.#report = form === ONE ? LONE_REPORT : privateDoubles(REPORT_FIELDS * this.#bs.length);
  }

  get count(): number {
    return this.#bs.length;
  }

  /** The arguments of `solveSmall`, if it can serve. */
  asSmall(matrix: Operand, plan: Plan): [SmallToeplitz, b: Float64Array, x: Float64Array] | undefined {
    const small = this.count === 1 && matrix.asSmall();
    const [b, x] = [this.#bs[0], this.#xs[0]];
    return small && !isComplex(b) && !isComplex(x) && allowsSmallSolve(plan) ? [small, b, x] : undefined;
  }

  /** The solutions, when `solveSmall` found this one. */
  adopt({ backwardError, method, refinements }: Solution, plan: Plan): Solution[] {
    this.#report.fill(0);
    this.#report[BACKWARD_ERROR] = backwardError;
    this.#report[RUNG] = plan.steps.findIndex((each) => each.method === method);
    this.#report[REFINEMENTS] = refinements;
    return this.solutions(plan);
  }

  /** Always four values, so that a caller need not spread them. */
  native(preconditioner?: Handle): Sides {
    if (this.count === 1 && !this.#guesses && !preconditioner) return [1, this.#report, this.#bs[0], this.#xs[0]];
    const aids = [this.#guesses ? ['guesses', this.#guesses] : [], preconditioner ?? []];
    return [this.count, this.#report, this.#bs.flatMap((b, k) => [b, this.#xs[k]]), aids];
  }

  /** Throws the error of a call, made precise, and leaves nothing in `out` that could pass for x. */
  abandon(error: unknown, plan: Plan): never {
    if (error instanceof StructSolveError && error.code === 'ERR_NOT_CONVERGED') {
      const k = this.#xs.findIndex((_, k) => this.#report[REPORT_FIELDS * k + STATE] < 0);
      const [backwardError, rung] = this.#report.subarray(REPORT_FIELDS * k);
      if (k >= 0) {
        const best = { x: mapParts(this.#xs[k], (part) => part.slice()), backwardError, method: methodAt(plan, rung) };
        Object.assign(error, { best });
      }
    }
    if (!this.#form.async) for (const part of this.#outs?.flatMap(partsOf) ?? []) part.fill(Number.NaN);
    if (error instanceof StructSolveError && error.code === 'ERR_NOT_FINITE') {
      for (const [k, b] of this.#bs.entries()) requireFinite(b, this.#form.many ? `bs[${k}]` : 'b');
    }
    if (this.#start !== undefined) {
      publishSolve(this.#start, this.#shape, { sides: this.count, methods: methodsBehind(error, plan), error });
    }
    throw error;
  }

  solutions(plan: Plan, withResidual = false): Solution[] {
    const { returnSingular, condition, full } = plan.settings;
    const outs = this.#form.async
      ? this.#outs && this.#readOutputs(this.#form.many ? this.#outs : this.#outs[0])
      : undefined;
    const report = this.#report;
    const solutions = this.#xs.map((x, k) => {
      if (outs) copyInto(outs[k], x);
      const at = REPORT_FIELDS * k;
      const solution: Solution = {
        x: (outs?.[k] ?? x) as Solution['x'],
        backwardError: report[at + BACKWARD_ERROR],
        method: methodAt(plan, report[at + RUNG]),
        refinements: report[at + REFINEMENTS],
      };
      // A good guess takes no step.
      if (report[at + ITERATIONS] > 0 || (this.#guesses && ITERATIVE_METHODS.includes(solution.method))) {
        solution.iterations = report[at + ITERATIONS];
      }
      if (report[at + STATE] === SINGULAR) {
        solution.singular = true;
        if (!returnSingular) warnOnce('STRUCTSOLVE_SINGULAR', SINGULAR_WARNING);
      } else if (report[at + STATE] === INACCURATE) {
        solution.inaccurate = true;
        if (!returnSingular) warnOfUnits();
      }
      if (withResidual) (solution as LeastSquaresSolution).residualNorm = report[at + RESIDUAL];
      if (condition) solution.rcond = report[at + RCOND];
      if (condition || full) solution.forwardErrorBound = report[at + ERROR_BOUND];
      return solution;
    });
    // Last, since a subscriber may solve too, and so overwrite the shared report.
    if (this.#start !== undefined) {
      const rung = this.#xs.reduce((last, _, k) => Math.max(last, report[REPORT_FIELDS * k + RUNG]), -1);
      publishSolve(this.#start, this.#shape, { sides: this.count, methods: methodsUpTo(plan, rung) });
    }
    return solutions;
  }

  #givesComplex(b: Vector): boolean {
    return this.#shape.field === 'complex' || isComplex(b);
  }

  /** Copies, so that a guess may be `out` itself. */
  #readGuesses(given: unknown): Vector[] {
    const { many } = this.#form;
    if (many && (!Array.isArray(given) || given.length !== this.count)) {
      reject('initialGuess', `an array of ${this.count} vectors`, given);
    }
    return this.#bs.map((b, k) => {
      const name = many ? `initialGuess[${k}]` : 'initialGuess';
      const guess = readVector(many ? (given as unknown[])[k] : given, name, this.#shape.columns);
      if (this.#givesComplex(b)) return isComplex(guess) ? guess : { re: guess, im: privateDoubles(guess.length) };
      return isComplex(guess) ? fail('ERR_INVALID_ARGUMENT', `${name} must be real, since the system is`) : guess;
    });
  }

  #readOutputs(out: unknown): Vector[] {
    const { columns } = this.#shape;
    if (!this.#form.many) return [readOutput(out, 'out', columns, this.#givesComplex(this.#bs[0]))];
    if (!Array.isArray(out) || out.length !== this.count) reject('out', `an array of ${this.count} vectors`, out);
    return this.#bs.map((b, k) => readOutput(out[k], `out[${k}]`, columns, this.#givesComplex(b)));
  }
}
