// The steps of a plan, as immutable values. Equal steps are one object, and the addon knows a list of them by a number.
import type { Value } from '../../binding';
import { run } from './run';

/** How a method departs from its plain form. */
export type Mode = 'definite' | 'perturbed' | 'coarse' | 'real' | 'bounded';

export interface Step {
  readonly method: string;
  readonly preconditioner?: string;
  readonly pivoting?: string;
  readonly mode?: Mode;
  /** The iterations that the next step costs. An iteration that would need more yields to it. */
  readonly budget?: number;
  /** These Toeplitz factors solve slowly, so before they are reused they are traded for the inversion formula. */
  readonly compact?: boolean;
  /** The steps that this one is built on. */
  readonly inner?: readonly Step[];
}

export type Steps = readonly Step[];

function valuesOf(steps: Steps): Value[] {
  const each = steps.map(
    ({ method, preconditioner = '', pivoting = '', mode = '', budget = 0, compact = false, inner = [] }) => [
      ...[method, preconditioner, pivoting, mode, budget, compact],
      ...valuesOf(inner),
    ],
  );
  return [steps.length, ...each.flat()];
}

const known = new Map<string, Step>();

/** Every step comes from here. A budget is cut to its four leading bits, so that there are few different steps. */
export function step(method: string, details: Omit<Step, 'method'> = {}): Step {
  const unit = 2 ** Math.max(0, Math.floor(Math.log2(details.budget || 1)) - 3);
  const made = {
    ...details,
    method,
    budget: details.budget && Math.min(Math.round(details.budget / unit) * unit, 2 ** 20),
  };
  const key = valuesOf([made]).join();
  if (!known.has(key)) known.set(key, made);
  return known.get(key) as Step;
}

/** The plain steps of these methods. */
export const stepsOf = (...methods: string[]): Steps => methods.map((method) => step(method));

/** `'square'` and `'adjoint'` only adapt the step inside them to least squares. */
const adapts = ({ method }: Step): boolean => method === 'square' || method === 'adjoint';

/** The method's name as the user knows it. */
export const methodOf = (of: Step): string => (adapts(of) && of.inner ? methodOf(of.inner[0]) : of.method);

/** The step with other details for the method that the user knows it by. */
export function withDetails(of: Step, details: Omit<Step, 'method'>): Step {
  return step(
    of.method,
    adapts(of) ? { inner: of.inner?.map((inner) => withDetails(inner, details)) } : { ...of, ...details },
  );
}

/** The name under which a document stores it, such as "woodbury:hss:coarse". */
export function storedNameOf({ method, preconditioner, pivoting, mode, inner }: Step): string {
  const variant = inner?.length ? storedNameOf(inner[0]) : (preconditioner ?? pivoting ?? mode);
  return variant ? `${method}:${variant}` : method;
}

interface Node {
  number?: number;
  readonly next: Map<Step, Node>;
}

const plans: Node = { number: 0, next: new Map() };

/** The number by which the addon knows these steps. */
export function numberOf(steps: Steps): number {
  let node = plans;
  for (const each of steps) {
    let next = node.next.get(each);
    if (!next) {
      next = { next: new Map() };
      node.next.set(each, next);
    }
    node = next;
  }
  node.number ??= run('internPlan', valuesOf(steps))[0];
  return node.number;
}
