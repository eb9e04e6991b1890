// A Factorization as the option `preconditioner`.
import type { Handle } from '../../binding';
import { fail, reject } from '../errors';
import { readChoice } from '../input/scalars';
import { NativeObject } from './native_object';
import type { Operand } from './operand';
import type { Plan } from './plan';
import { readSettings } from './settings';
import { step } from './step';

type Verb = 'solve' | 'leastSquares';

const ITERATIONS = { solve: ['pcg', 'gmres'], leastSquares: ['lsqr'] };
/** Factors that need more steps than this are of another matrix, and the matrix's own methods take over. */
const BUDGET = 100;

/** The factors that the option holds, or undefined when it is a name. */
export function readPreconditioner(value: unknown, matrix: Operand): Handle | undefined {
  if (typeof value !== 'object') return undefined;
  if (!(value instanceof NativeObject && 'matrix' in value && 'kind' in value && value.kind === 'factorization')) {
    reject('preconditioner', 'a name, or the result of factor()', value);
  }
  const { rows, isComplex } = value.matrix as Operand;
  const size = Math.min(matrix.rows, matrix.columns);
  if (rows !== size) fail('ERR_SHAPE', `preconditioner must factor a ${size}×${size} matrix, but is ${rows}×${rows}`);
  if (isComplex && !matrix.isComplex) {
    fail('ERR_INVALID_ARGUMENT', 'preconditioner must be real, since the matrix is');
  }
  return value.handle;
}

/** The iterations on given factors. Under `'auto'` the plan that `ownPlan` makes follows them. */
export function preconditionedPlan(
  verb: Verb,
  options: Record<string, unknown>,
  ownPlan: (options: Record<string, unknown>) => Plan,
): Plan {
  const { method = 'auto' } = options;
  const name = readChoice(method, 'method, with a Factorization as the preconditioner,', ['auto', ...ITERATIONS[verb]]);
  const own = ownPlan({ ...options, method: 'auto', preconditioner: undefined });
  if (name === 'auto') {
    const given = ITERATIONS[verb].map((each) => step(each, { preconditioner: 'given', budget: BUDGET }));
    return { ...own, steps: [...given, ...own.steps] };
  }
  return {
    steps: [step(name, { preconditioner: 'given' })],
    fallback: verb === 'solve' ? own.steps : own.fallback,
    settings: readSettings(options),
  };
}
