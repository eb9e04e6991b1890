// Chooses the least-squares methods of Toeplitz, Hankel and circulant matrices.
import { commonLadder, LEAST_SQUARES_METHODS, LSQR } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import { type Steps, stepsOf } from '../core/step';
import { StructuredMatrix } from '../matrix';
import type { Field } from '../types';

const METHODS: MethodTable = {
  ...LEAST_SQUARES_METHODS,
  schur: {},
  'extended-schur': {},
  interpolation: {},
  lsqr: { preconditioner: ['chan', 'none'] },
  gko: {},
  hss: {},
};

// Measured on real data: a step of LSQR takes 7 ns for each row and column, and hss 47 µs; the R factor takes 2 ns for
// each of n² entries, and 20 ns in 32 digits. The first two crossovers are values of n²/(rows + columns).
/** Where the R factor costs as much as the usual hundred steps of LSQR. */
const SCHUR_CROSSOVER = 350;
/** Where the R factor in 32 digits costs as much as hss. */
const EXTENDED_CROSSOVER = 2300;
/** Above this the R factor takes over a gigabyte, and comes only after hss. */
const MAX_SCHUR_COLUMNS = 16384;
/** Above this it would take minutes. */
const MAX_EXTENDED_COLUMNS = 65536;
/** The order of the augmented system at which hss overtakes gko. */
const HSS_CROSSOVER = 3500;

/** @internal A matrix that is Toeplitz but for the order of its columns. */
export abstract class ToeplitzFamily<F extends Field> extends StructuredMatrix<F> {
  override leastSquaresMethods(): MethodTable {
    return METHODS;
  }

  override leastSquaresLadder(request: Request): Steps {
    const common = commonLadder(this, request);
    if (common) return common;
    const n = Math.min(this.rows, this.columns);
    const order = this.rows + this.columns;
    const modest = n <= MAX_SCHUR_COLUMNS;
    const iterate = !modest || n * n > SCHUR_CROSSOVER * order * Math.min(request.sides, 4);
    const fast = [...(iterate ? [LSQR] : []), ...(modest ? stepsOf('schur') : [])];
    if (order <= HSS_CROSSOVER) return [...fast, ...stepsOf('extended-schur', 'gko', 'dense')];
    if (modest && n * n <= EXTENDED_CROSSOVER * order) return [...fast, ...stepsOf('extended-schur', 'hss')];
    return [...fast, ...stepsOf('hss', ...(n <= MAX_EXTENDED_COLUMNS ? ['extended-schur'] : []))];
  }
}
