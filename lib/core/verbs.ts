// The verbs that take vectors, for any matrix.
import { fail, StructSolveError } from '../errors';
import { readOptions } from '../input/scalars';
import { borrowVector, memoryOf, readOutput, requireDisjoint, requireFinite } from '../input/vectors';
import type { StructuredMatrix } from '../matrix';
import type { Solution } from '../options';
import type { Vector } from '../types';
import { isComplex, newVector } from '../vectors';
import { namesOf, nativeLadder, type Plan, planFor } from './plan';
import { readAsyncOptions, run, runAsync } from './run';
import { LEAST_SQUARES_KEYS, SOLVE_KEYS } from './settings';
import { type Manner, SideList } from './sides';

type Verb = 'solve' | 'leastSquares';

const MULTIPLY_KEYS = ['out'];

export function requireSquare<Matrix extends StructuredMatrix>(matrix: Matrix, verb: string): Matrix {
  if (matrix.rows === matrix.columns) return matrix;
  const wayOut = verb === 'solve' || verb === 'factor' ? '; use leastSquares' : '';
  fail('ERR_SHAPE', `${verb} needs a square matrix, but this one is ${matrix.rows}×${matrix.columns}${wayOut}`);
}

export function multiply(matrix: StructuredMatrix, given: unknown, options: unknown): Vector {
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

function planOf(matrix: StructuredMatrix, verb: Verb, sides: number, options: Record<string, unknown>): Plan {
  if (verb === 'solve') return planFor(matrix, verb, sides, options);
  const planner = { methods: () => matrix.leastSquaresMethods(), ladder: matrix.leastSquaresLadder.bind(matrix) };
  const plan = planFor(planner, verb, sides, options);
  if (!plan.settings[4] || plan.settings[3] > 0) return plan;
  return { ...plan, dampedRungs: planFor(planner, verb, sides, { ...options, damping: 1 }).rungs };
}

/** The same plan as the reports number its rungs. */
const withAllRungs = (plan: Plan): Plan =>
  plan.dampedRungs ? { ...plan, rungs: [...plan.rungs, ...plan.dampedRungs] } : plan;

const dampedNames = (plan: Plan, verb: Verb): string[] => (verb === 'solve' ? [] : [plan.dampedRungs?.join(' ') ?? '']);

export function solveSides(
  matrix: StructuredMatrix,
  verb: Verb,
  manner: Manner,
  given: unknown,
  options: unknown,
): Solution[] {
  const fields = readOptions(options, (verb === 'solve' ? SOLVE_KEYS : LEAST_SQUARES_KEYS).sync);
  const sides = new SideList(verb === 'solve' ? requireSquare(matrix, verb) : matrix, manner, given, fields.out);
  const plan = planOf(matrix, verb, sides.count, fields);
  try {
    // V8 passes only a last spread without building an array, which a small solve would notice.
    const [s, v] = [plan.settings, sides.native()];
    if (verb === 'leastSquares')
      run(verb, matrix.isComplex, ...nativeLadder(plan), dampedNames(plan, verb)[0], ...v, ...matrix.keyed());
    else
      run(
        verb,
        matrix.isComplex,
        namesOf(plan.rungs),
        s[0],
        s[1],
        s[2],
        s[3],
        s[4],
        s[5],
        s[6],
        s[7],
        v[0],
        v[1],
        v[2],
        v[3],
        ...matrix.keyed(),
      );
  } catch (error) {
    sides.abandon(error, withAllRungs(plan));
  }
  return sides.solutions(withAllRungs(plan), verb === 'leastSquares');
}

export async function solveSidesAsync(
  matrix: StructuredMatrix,
  verb: Verb,
  manner: Manner,
  given: unknown,
  options: unknown,
): Promise<Solution[]> {
  const fields = readOptions(options, (verb === 'solve' ? SOLVE_KEYS : LEAST_SQUARES_KEYS).async);
  const sides = new SideList(verb === 'solve' ? requireSquare(matrix, verb) : matrix, manner, given, fields.out);
  const plan = planOf(matrix, verb, sides.count, fields);
  const control = readAsyncOptions(fields);
  const values = [...dampedNames(plan, verb), ...sides.native(), ...matrix.keyed()];
  await runAsync(control, verb as 'solve', matrix.isComplex, ...nativeLadder(plan), ...values).catch((error) =>
    sides.abandon(error, withAllRungs(plan)),
  );
  return sides.solutions(withAllRungs(plan), verb === 'leastSquares');
}
