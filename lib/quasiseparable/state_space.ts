// Covariances at uneven times, as sums of processes with a small state.
import type { Description, NativeStateSpace } from '../../binding';
import { registerKind } from '../core/document';
import { run } from '../core/run';
import { requireMemory } from '../core/settings';
import { fail } from '../errors';
import { readChoice, readFields, readInteger, readList, readNonnegative, readPositive } from '../input/scalars';
import { readRealVector } from '../input/vectors';
import type { StructuredMatrix } from '../matrix';
import type { RealInput } from '../types';
import { MAX_ORDER, Quasiseparable, type QuasiseparableSpec, realizationOf } from './quasiseparable';

/** A Matérn process. At lag τ its covariance is `variance` times a function of u. */
export interface MaternTerm {
  /**
   * `'exponential'` is e⁻ᵘ with u = τ/scale, `'matern32'` is (1 + u)·e⁻ᵘ with u = √3·τ/scale, and `'matern52'` is
   * (1 + u + u²/3)·e⁻ᵘ with u = √5·τ/scale.
   */
  type: 'exponential' | 'matern32' | 'matern52';
  /** The covariance at lag 0. */
  variance: number;
  /** The length scale, in the units of the times. */
  scale: number;
}

/** A damped oscillator driven by white noise. */
export interface OscillatorTerm {
  /** At lag τ it is variance·e^(−aτ)·(cos wτ + a/w·sin wτ), with a = frequency/(2·quality) and w² = frequency² − a². */
  type: 'oscillator';
  /** The covariance at lag 0. */
  variance: number;
  /** In radians for each unit of time, without damping. */
  frequency: number;
  /** Any number above 0. It oscillates above ½. */
  quality: number;
}

/** One of the processes that a {@link stateSpaceCovariance} sums. */
export type StateSpaceTerm = MaternTerm | OscillatorTerm;

/** The argument of {@link stateSpaceCovariance}. */
export interface StateSpaceSpec {
  /** They never fall, and may repeat. */
  times: RealInput;
  /** The independent processes. */
  terms: readonly StateSpaceTerm[];
}

/** A number of a {@link StateSpaceTerm}. */
export type TermParameter = 'variance' | 'scale' | 'frequency' | 'quality';

const STATES = { exponential: 1, matern32: 2, matern52: 3, oscillator: 2 };
const TYPES = Object.keys(STATES) as (keyof typeof STATES)[];
/** The parts of a term that the addon knows. */
const [VALUE, BY_RATE, BY_DAMPING] = [0, 1, 2];
const NOTHING = new Float64Array(0);

const parametersOf = (type: StateSpaceTerm['type']): TermParameter[] =>
  type === 'oscillator' ? ['variance', 'frequency', 'quality'] : ['variance', 'scale'];

function readTerm(value: unknown, name: string): StateSpaceTerm {
  const given = readFields(value, name, ['type', 'variance', 'scale', 'frequency', 'quality']).type;
  const type = readChoice(given, `${name}.type`, TYPES);
  const fields = readFields(value, name, ['type', ...parametersOf(type)]);
  const variance = readNonnegative(fields.variance, `${name}.variance`);
  // The addon squares these and their reciprocals.
  const read = (key: string): number => {
    const number = readPositive(fields[key], `${name}.${key}`);
    if (number >= 1e-100 && number <= 1e100) return number;
    fail('ERR_INVALID_ARGUMENT', `${name}.${key} must lie between 1e-100 and 1e100, but is ${number}`);
  };
  if (type !== 'oscillator') return { type, variance, scale: read('scale') };
  return { type, variance, frequency: read('frequency'), quality: read('quality') };
}

function nativeTerm(term: StateSpaceTerm, parameter?: TermParameter): NativeStateSpace[2][number] {
  const [states, { variance }] = [STATES[term.type], term];
  const [rate, damping] =
    term.type === 'oscillator' ? [term.frequency, 0.5 / term.quality] : [Math.sqrt(2 * states - 1) / term.scale, 1];
  if (parameter === undefined || parameter === 'variance') {
    return [states, VALUE, parameter ? 1 : variance, rate, damping];
  }
  if (term.type !== 'oscillator') return [states, BY_RATE, -variance / term.scale, rate, damping];
  if (parameter === 'frequency') return [states, BY_RATE, variance / rate, rate, damping];
  return [states, BY_DAMPING, (-variance * damping) / term.quality, rate, damping];
}

/** @internal A covariance, or with `parameter` its derivative. It holds the terms, and the addon makes the steps. */
export class StateSpaceMatrix extends Quasiseparable<'real'> {
  readonly #times: Float64Array;
  readonly #terms: readonly StateSpaceTerm[];
  readonly #parameter: TermParameter | undefined;

  constructor(times: Float64Array, terms: readonly StateSpaceTerm[], parameter?: TermParameter) {
    const none = { order: 0, output: NOTHING, transition: NOTHING, input: NOTHING };
    super(times.length, NOTHING, none, undefined, undefined, 'stateSpaceCovariance');
    this.#times = times;
    this.#terms = terms;
    this.#parameter = parameter;
    const order = this.orders.lower;
    if (order > MAX_ORDER) fail('ERR_TOO_LARGE', `terms may have at most ${MAX_ORDER} states, but have ${order}`);
  }

  override get orders(): { lower: number; upper: number } {
    const order = this.model()[2].reduce((sum, [states, part]) => sum + states * (part === VALUE ? 1 : 2), 0);
    return { lower: order, upper: order };
  }

  override realization(): QuasiseparableSpec<Float64Array> {
    const [diagonal, ...lower] = run('realizeStateSpace', ...this.#modelToWriteOut());
    const spec = { size: this.rows, diagonal: Float64Array.of(diagonal), lower: realizationOf(lower) };
    return spec as QuasiseparableSpec<Float64Array>;
  }

  derivative(term: number, parameter: TermParameter): Quasiseparable<'real'> {
    if (this.#parameter) fail('ERR_INVALID_ARGUMENT', 'this matrix is a derivative already');
    const chosen = this.#terms[readInteger(term, 'term', 0, this.#terms.length - 1)];
    return new StateSpaceMatrix(this.#times, [chosen], readChoice(parameter, 'parameter', parametersOf(chosen.type)));
  }

  model(): NativeStateSpace {
    return [this.#times, this.#terms.length, this.#terms.map((term) => nativeTerm(term, this.#parameter))];
  }

  override description(): Description {
    return ['state-space', ...this.#modelToWriteOut()];
  }

  override spec(): object {
    return { times: this.#times, terms: this.#terms, parameter: this.#parameter };
  }

  override adjoint(): StructuredMatrix<'real'> {
    return this;
  }

  #modelToWriteOut(): NativeStateSpace {
    const order = this.orders.lower;
    requireMemory(`the transitions of ${order} states`, this.rows * order * (order + 1), false);
    return this.model();
  }
}

/** What {@link stateSpaceCovariance} gives: a quasiseparable matrix that knows its derivatives. */
export interface StateSpaceCovariance extends Quasiseparable<'real'> {
  /**
   * The derivative of this matrix by a parameter of `terms[term]`, for the option `derivatives` of `logLikelihood`.
   *
   * @example
   * ```js
   * import { logLikelihood, stateSpaceCovariance } from 'structsolve/gaussian';
   *
   * const K = stateSpaceCovariance({ times: [0, 0.4, 2], terms: [{ type: 'matern32', variance: 1, scale: 3 }] });
   * const derivatives = [K.derivative(0, 'variance'), K.derivative(0, 'scale')];
   * const { gradient } = logLikelihood(K, [0.3, 0.5, -1], { noise: 0.1, derivatives });
   * ```
   */
  derivative(term: number, parameter: TermParameter): Quasiseparable<'real'>;
}

/**
 * The covariance of a sum of stationary processes at uneven times. Its verbs take time linear in their number.
 *
 * @example
 * ```js
 * import { predict, stateSpaceCovariance } from 'structsolve/gaussian';
 *
 * const terms = [{ type: 'oscillator', variance: 1, frequency: 2, quality: 5 }];
 * const K = stateSpaceCovariance({ times: [0, 0.3, 0.35, 1.2, 2], terms });
 * const { mean, variance } = predict(K, [1, 0.8, 0.7, -0.6, NaN], { noise: 0.01 });
 * ```
 */
export function stateSpaceCovariance(spec: StateSpaceSpec): StateSpaceCovariance {
  const fields = readFields(spec, 'the argument of stateSpaceCovariance', ['times', 'terms']);
  const times = readRealVector(fields.times, 'times');
  const k = firstFall(times);
  if (k > 0) {
    const found = `times[${k}] is ${times[k]}, after ${times[k - 1]}`;
    fail('ERR_INVALID_ARGUMENT', `times must not fall, but ${found}; sort them, and y with them`);
  }
  const terms = readList(fields.terms, 'terms', readTerm, MAX_ORDER);
  if (terms.length === 0) fail('ERR_INVALID_ARGUMENT', 'terms must hold at least one term');
  return new StateSpaceMatrix(times, terms);
}

function firstFall(times: Float64Array): number {
  for (let k = 1; k < times.length; k++) if (times[k] < times[k - 1]) return k;
  return 0;
}

registerKind('stateSpaceCovariance', (stored) => {
  const { parameter, ...spec } = readFields(stored, 'the document', ['times', 'terms', 'parameter']);
  const matrix = stateSpaceCovariance(spec as unknown as StateSpaceSpec);
  return parameter === undefined ? matrix : matrix.derivative(0, parameter as TermParameter);
});
