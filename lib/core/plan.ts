// Turns a matrix and a call's options into the list of methods that C++ walks.
import type { Ladder, Settings } from '../../binding';
import { fail } from '../errors';
import { readChoice } from '../input/scalars';
import { readSettings } from './settings';

/** What the ladder is for. */
export interface Request {
  readonly purpose: 'solve' | 'factor' | 'logDet' | 'leastSquares';
  /** The number of right sides; 0 for `factor` and `logDet`. */
  readonly sides: number;
  readonly tolerance: number;
  readonly maxMemory: number;
  readonly damping: number;
}

/** The values that a method takes for the options that choose its variant. */
export interface MethodInfo {
  readonly preconditioner?: readonly string[];
  readonly pivoting?: readonly string[];
  /** The rungs that the name stands for, when not just itself: variants of the one algorithm. */
  readonly rungs?: readonly string[];
}

export type MethodTable = Readonly<Record<string, MethodInfo>>;

export interface Planner {
  methods(): MethodTable;
  /** The rungs of `'auto'`, as "name" or "name:variant", cheapest first. The last is stable for the structure. */
  ladder(request: Request): readonly string[];
}

export interface Plan {
  readonly rungs: readonly string[];
  readonly settings: Settings;
  /** For the least norm, should the matrix prove rank-deficient. */
  readonly dampedRungs?: readonly string[];
}

/** The method's name as the user knows it: "ls/lsmr:circulant" is "lsmr". */
export function methodOf(rung: string): string {
  const colon = rung.indexOf(':');
  return rung.slice(rung.lastIndexOf('/') + 1, colon < 0 ? rung.length : colon);
}

function withVariant(
  rungs: readonly string[],
  methods: MethodTable,
  names: readonly string[],
  option: 'preconditioner' | 'pivoting',
  value: unknown,
): readonly string[] {
  const choices = [...new Set(names.flatMap((name) => methods[name][option] ?? []))];
  if (value === 'auto') return rungs;
  if (choices.length === 0) {
    const subject = names.length === 1 ? `method '${names[0]}' does not take` : 'no method of this matrix takes';
    fail('ERR_INVALID_ARGUMENT', `${subject} the option ${option}`);
  }
  const variant = readChoice(value, option, ['auto', ...choices]);
  const takesIt = (rung: string): boolean => methods[methodOf(rung)]?.[option]?.includes(variant) ?? false;
  return [...new Set(rungs.map((rung) => (takesIt(rung) ? `${rung.split(':')[0]}:${variant}` : rung)))];
}

export function planFor(
  planner: Planner,
  purpose: Request['purpose'],
  sides: number,
  options: Record<string, unknown>,
): Plan {
  const settings = readSettings(options);
  const request = { purpose, sides, tolerance: settings[0], maxMemory: settings[1], damping: settings[3] };
  const { method = 'auto', preconditioner, pivoting } = options;
  if (method === 'auto' && preconditioner === undefined && pivoting === undefined) {
    return { rungs: planner.ladder(request), settings };
  }
  const methods = planner.methods();
  const name = readChoice(method, 'method', ['auto', ...Object.keys(methods)]);
  const names = name === 'auto' ? Object.keys(methods) : [name];
  let rungs = name === 'auto' ? planner.ladder(request) : (methods[name].rungs ?? [name]);
  if (preconditioner !== undefined) rungs = withVariant(rungs, methods, names, 'preconditioner', preconditioner);
  if (pivoting !== undefined) rungs = withVariant(rungs, methods, names, 'pivoting', pivoting);
  return { rungs, settings };
}

let lastRungs: readonly string[] = [];
let lastNames = '';

/** The rungs as the addon reads them. A small solve would notice joining the same ones again. */
export function namesOf(rungs: readonly string[]): string {
  let same = rungs.length === lastRungs.length;
  for (let k = 0; same && k < rungs.length; k++) same = rungs[k] === lastRungs[k];
  if (!same) [lastRungs, lastNames] = [[...rungs], rungs.join(' ')];
  return lastNames;
}

export function nativeLadder({ rungs, settings }: Plan): Ladder {
  return [namesOf(rungs), ...settings];
}
