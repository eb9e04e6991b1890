// What subscribers of the diagnostics channel hear of each solve.
import { StructSolveError } from '../errors';
import { solveChannel } from '../host/service';
import { methodAt, type Plan } from './plan';

/**
 * The message on the diagnostics channel `structsolve:solve`, sent when a solve, a least-squares fit or a batch
 * of solves ends.
 *
 * @example
 * ```js
 * import { subscribe } from 'node:diagnostics_channel';
 * import { toeplitz } from 'structsolve';
 *
 * subscribe('structsolve:solve', ({ kind, rows, methods, duration }) => console.log(kind, rows, methods, duration));
 * toeplitz({ column: [2, 1] }).solve([3, 3]);
 * ```
 */
export interface SolveEvent {
  /** The matrix's `kind`, or `'toeplitzBatch'` or `'tridiagonalBatch'`. */
  kind: string;
  /** The number of rows. */
  rows: number;
  /** The number of columns. */
  columns: number;
  /** The number of right sides, or of a batch's members. */
  sides: number;
  /** The methods that were tried, in order. Empty when the call ended before one could answer or fail, as by an abort. */
  methods: string[];
  /** In milliseconds, with the wait for a thread. */
  duration: number;
  /** Of a batch that returns: how many of its members failed. */
  failures?: number;
  /** What the call throws, if anything. */
  error?: unknown;
}

/** @internal */
type Subject = Pick<SolveEvent, 'kind' | 'rows' | 'columns'>;

/** @internal The time, when somebody listens. */
export const startOfSolve = (): number | undefined => (solveChannel.hasSubscribers ? performance.now() : undefined);

/** @internal The methods of a plan, as far as the step that answered. */
export const methodsUpTo = (plan: Plan, rung: number): string[] => [
  ...new Set(Array.from({ length: rung + 1 }, (_, k) => methodAt(plan, k))),
];

/** @internal Only its message tells how far a ladder that failed was climbed. */
export function methodsBehind(error: unknown, plan: Plan): string[] {
  if (!(error instanceof StructSolveError)) return [];
  if (plan.settings.named) return methodsUpTo(plan, 0);
  const tried = error.message.split('Methods tried: ')[1] ?? '';
  return [...new Set(Array.from(tried.matchAll(/(?:^|\), )'([\w-]+)' \(/g), ([, name]) => name))];
}

/** @internal */
export function publishSolve(
  start: number,
  { kind, rows, columns }: Subject,
  outcome: Pick<SolveEvent, 'sides' | 'methods' | 'failures' | 'error'>,
): void {
  solveChannel.publish({ kind, rows, columns, ...outcome, duration: performance.now() - start } satisfies SolveEvent);
}
