// The verbs that take vectors, for any matrix.
import type { Description } from '../../binding';
import { fail, StructSolveError } from '../errors';
import { solveChannel } from '../host/service';
import { readOptions } from '../input/scalars';
import { borrowVector, memoryOf, readOutput, readVector, requireDisjoint, requireFinite } from '../input/vectors';
import type { Solution } from '../options';
import type { Vector } from '../types';
import { copyInto, isComplex, newVector } from '../vectors';
import { withInverse } from './least_squares';
import type { Operand } from './operand';
import { nativeLadder, type Plan, planFor, type Request } from './plan';
import { preconditionedPlan, readPreconditioner } from './preconditioner';
import { readAsyncOptions, run, runAsync } from './run';
import { LEAST_SQUARES_KEYS, SOLVE_KEYS } from './settings';
import { type CallForm, MANY, ONE, SideList } from './sides';
import { solveSmall, solveSmallAsync } from './small';
import { call, type Work } from './work';

type Verb = 'solve' | 'leastSquares';

const MULTIPLY_KEYS = ['out'];

export function requireSquare<Matrix extends Operand>(matrix: Matrix, verb: string): Matrix {
  if (matrix.rows === matrix.columns) return matrix;
  const wayOut = verb === 'solve' || verb === 'factor' ? '; use leastSquares' : '';
  fail('ERR_SHAPE', `${verb} needs a square matrix, but this one is ${matrix.rows}×${matrix.columns}${wayOut}`);
}

export function multiply(matrix: Operand, given: unknown, options: unknown): Vector {
  const { out } = readOptions(options, MULTIPLY_KEYS);
  const x = borrowVector(given, 'x', matrix.columns);
  const complex = matrix.isComplex || isComplex(x);
  const product = out === undefined ? newVector(matrix.rows, complex) : readOutput(out, 'out', matrix.rows, complex);
  if (out !== undefined) requireDisjoint(memoryOf(given), [product]);
  try {
    run('multiply', matrix.isComplex, x, product, ...matrix.keyed());
  } catch (error) {
    if (error instanceof StructSolveError && error.code === 'ERR_NOT_FINITE') requireFinite(x, 'x');
    throw error;
  }
  return product;
}

/** The product with a private vector. */
export function* product(matrix: Operand, x: Vector): Work<Vector> {
  const result = newVector(matrix.rows, matrix.isComplex || isComplex(x));
  yield* call('multiply', matrix.isComplex, x, result, ...matrix.keyed());
  return result;
}

export function* multiplyWork(matrix: Operand, given: unknown, options: unknown): Work<Vector> {
  const { out } = readOptions(options, MULTIPLY_KEYS);
  const x = readVector(given, 'x', matrix.columns);
  return yield* intoOutput(out, matrix.rows, matrix.isComplex || isComplex(x), [given], product(matrix, x));
}

/** Copies the work's vector to the user's `out`, if there is one, which may have been detached meanwhile. */
export function* intoOutput(
  out: unknown,
  length: number,
  complex: boolean,
  inputs: readonly unknown[],
  work: Work<Vector>,
): Work<Vector> {
  if (out === undefined) return yield* work;
  const target = readOutput(out, 'out', length, complex);
  requireDisjoint(inputs.flatMap(memoryOf), [target]);
  const result = yield* work;
  copyInto(readOutput(target, 'out', length, complex), result);
  return target;
}

export function planOf(matrix: Operand, verb: Verb, sides: number, options: Record<string, unknown>): Plan {
  if (readPreconditioner(options.preconditioner, matrix)) {
    return preconditionedPlan(verb, options, (rest) => planOf(matrix, verb, sides, rest));
  }
  if (verb === 'solve') return planFor(matrix, verb, sides, options);
  const planner = {
    rows: matrix.rows,
    methods: () => matrix.leastSquaresMethods(),
    ladder: matrix.leastSquaresLadder.bind(matrix),
  };
  const { preconditioner = 'auto' } = options;
  const ladder = (request: Request) => withInverse(matrix, request, planner.ladder(request));
  const plan = planFor(preconditioner === 'auto' ? { ...planner, ladder } : planner, verb, sides, options);
  if (!plan.settings.returnSingular || plan.settings.damping > 0) return plan;
  // The least norm comes from damped problems.
  return { ...plan, fallback: planFor(planner, verb, sides, { ...options, damping: 1 }).steps };
}

/** The common call has no options, and a small system then needs no plan. */
export function solveOne(matrix: Operand, given: unknown, options: unknown): Solution {
  const small = options === undefined && !solveChannel.hasSubscribers && matrix.asSmall();
  if (!small) return solveSides(matrix, 'solve', ONE, given, options)[0];
  const b = borrowVector(given, 'b', small.column.length);
  const solution = !isComplex(b) && solveSmall(small, b, new Float64Array(b.length));
  return solution || solveSides(matrix, 'solve', ONE, b, options, false)[0];
}

export function solveSides(
  matrix: Operand,
  verb: Verb,
  form: CallForm,
  given: unknown,
  options: unknown,
  maySolveSmall = verb === 'solve',
): Solution[] {
  const fields = readOptions(options, (verb === 'solve' ? SOLVE_KEYS : LEAST_SQUARES_KEYS).sync);
  const sides = new SideList(verb === 'solve' ? requireSquare(matrix, verb) : matrix, form, given, fields);
  const preconditioner = readPreconditioner(fields.preconditioner, matrix);
  const plan = planOf(matrix, verb, sides.count, fields);
  const small = maySolveSmall && sides.asSmall(matrix, plan);
  const solution = small && solveSmall(...small);
  if (solution) return sides.adopt(solution, plan);
  try {
    // V8 passes only a last spread without building an array, which a small solve would notice.
    const [steps, fallback, tolerance, maxMemory, maxIterations, damping, flags] = nativeLadder(plan);
    const [count, report, b, x] = sides.native(preconditioner);
    run(
      verb,
      matrix.isComplex,
      steps,
      fallback,
      tolerance,
      maxMemory,
      maxIterations,
      damping,
      flags,
      count,
      report,
      b,
      x,
      ...matrix.keyed(),
    );
  } catch (error) {
    sides.abandon(error, plan);
  }
  return sides.solutions(plan, verb === 'leastSquares');
}

export async function solveSidesAsync(
  matrix: Operand,
  verb: Verb,
  form: CallForm,
  given: unknown,
  options: unknown,
): Promise<Solution[]> {
  const fields = readOptions(options, (verb === 'solve' ? SOLVE_KEYS : LEAST_SQUARES_KEYS).async);
  const sides = new SideList(verb === 'solve' ? requireSquare(matrix, verb) : matrix, form, given, fields);
  const preconditioner = readPreconditioner(fields.preconditioner, matrix);
  const plan = planOf(matrix, verb, sides.count, fields);
  const control = readAsyncOptions(fields);
  const small = verb === 'solve' && sides.asSmall(matrix, plan);
  const solution = small && (await solveSmallAsync(control, ...small).catch((error) => sides.abandon(error, plan)));
  if (solution) return sides.adopt(solution, plan);
  await runAsync(
    control,
    verb,
    matrix.isComplex,
    ...nativeLadder(plan),
    ...sides.native(preconditioner),
    ...matrix.keyed(),
  ).catch((error) => sides.abandon(error, plan));
  return sides.solutions(plan, verb === 'leastSquares');
}

/** `solveMany` for private sides and checked options. The addon does not keep the matrix afterwards. */
export function* solutions(
  matrix: Operand & { description(): Description },
  bs: readonly Vector[],
  options: Record<string, unknown>,
): Work<Solution[]> {
  const sides = new SideList(matrix, MANY, bs, options);
  const plan = planOf(matrix, 'solve', sides.count, options);
  try {
    yield* call('solve', matrix.isComplex, ...nativeLadder(plan), ...sides.native(), 0, matrix.description());
  } catch (error) {
    sides.abandon(error, plan);
  }
  return sides.solutions(plan);
}
