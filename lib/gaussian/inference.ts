// The likelihood and the prediction. The addon chooses among the routes that it knows; a large matrix of another
// structure goes through the methods of its own verbs.
import type { Attempt } from '../../binding';
import { nativeLadder, planFor } from '../core/plan';
import { readMaxMemory } from '../core/settings';
import { call, inBackground, limitedTo, now, type Work } from '../core/work';
import { fail, StructSolveError } from '../errors';
import { warnOnce } from '../host/node';
import { isObject, readBoolean, readList, readNonnegative, readOptions } from '../input/scalars';
import { borrowVector, readRealVector } from '../input/vectors';
import type { StructuredMatrix } from '../matrix';
import type { AsyncOptions } from '../options';
import type { DenseMatrix, RealInput } from '../types';
import { isComplex, newDoubles } from '../vectors';
import { nativeCovariance, readCovariance } from './covariance';
import { withNoise } from './noise';

/** The options of {@link predict}. */
export interface ObservationOptions {
  /** The variance of the independent error in y: one for all entries, or one for each. The default is 0. */
  noise?: number | RealInput;
  /** The most bytes that the work may take. The default is half of the machine's memory. */
  maxMemory?: number;
}

/** The options of {@link logLikelihood}. */
export interface LikelihoodOptions extends ObservationOptions {
  /** The symmetric matrices ∂C/∂θ of C = K + noise, one for each parameter θ. */
  derivatives?: readonly StructuredMatrix[];
  /** Whether to find Fisher's information too. It needs `derivatives`. */
  information?: boolean;
}

/** The result of {@link logLikelihood}. */
export interface Likelihood {
  /** The logarithm of the density of the observed entries. */
  value: number;
  /** With `derivatives`: the derivative of the value by each parameter. */
  gradient?: Float64Array;
  /** With `information`: ½·tr(C⁻¹·∂C·C⁻¹·∂C′). At a maximum, its inverse estimates the parameters' covariance. */
  information?: DenseMatrix<'real'>;
}

/** The result of {@link predict}. */
export interface Prediction {
  /** Of f at every index, given the observed y. */
  mean: Float64Array;
  /** The same. Add the noise for that of a new observation. */
  variance: Float64Array;
}

const OBSERVATION_KEYS = ['noise', 'maxMemory'];
const LIKELIHOOD_KEYS = [...OBSERVATION_KEYS, 'derivatives', 'information'];
const MAX_DERIVATIVES = 1024;
/** Of a gradient, by the addon's estimate. */
const MAX_SILENT_ERROR = 1e-6;
/** The addon's own routes while they are cheap, the matrix's verbs, and its own routes at any affordable cost. */
const [CHEAP, VERBS, ANY] = [0, 1, 2] as const;
/** Up to this size dense Cholesky is faster than a solve for every column. */
const MAX_DENSE_INVERSE = 6000;

interface Observations {
  readonly K: StructuredMatrix;
  readonly y: Float64Array;
  readonly noise: Float64Array;
  readonly maxMemory: number;
}

function readNoise(value: unknown, size: number): Float64Array {
  if (!isObject(value)) return Float64Array.of(value === undefined ? 0 : readNonnegative(value, 'noise'));
  const noise = readRealVector(value, 'noise', size);
  for (let k = 0; k < size; k++) if (noise[k] < 0) readNonnegative(noise[k], `the variance noise[${k}]`);
  return noise;
}

function readObservations(
  matrix: unknown,
  values: unknown,
  fields: Record<string, unknown>,
  lend: boolean,
): Observations {
  const K = readCovariance(matrix, 'K');
  const y = lend ? borrowVector(values, 'y', K.rows, false) : readRealVector(values, 'y', K.rows, false);
  if (isComplex(y)) fail('ERR_INVALID_ARGUMENT', 'y must be real, but is complex');
  return { K, y, noise: readNoise(fields.noise, K.rows), maxMemory: readMaxMemory(fields.maxMemory) };
}

/** Undefined when the verbs would end on dense elimination, which the addon's own route does in half the time. */
function byVerbs({ K, noise, maxMemory }: Observations, needsDeterminant: boolean): Attempt | undefined {
  const C = withNoise(K, noise);
  const plans = (['factor', needsDeterminant ? 'logDet' : 'factor'] as const).map((purpose) => {
    const plan = planFor(C, purpose, 0, { maxMemory });
    return { ...plan, steps: plan.steps.filter(({ method }) => method !== 'dense') };
  });
  if (plans.some(({ steps }) => steps.length === 0)) return undefined;
  return [VERBS, nativeLadder(plans[0]), nativeLadder(plans[1]), C.description()];
}

/** `attempt` gives undefined when it has left the problem to the verbs. */
function* firstThatServes<Result>(
  observations: Observations,
  needs: { determinant: boolean; columns: boolean },
  attempt: (how: Attempt) => Work<Result | undefined>,
): Work<Result> {
  const denseFirst = needs.columns && observations.K.rows <= MAX_DENSE_INVERSE;
  let result = denseFirst ? undefined : yield* attempt([CHEAP]);
  try {
    const verbs = result === undefined && !denseFirst ? byVerbs(observations, needs.determinant) : undefined;
    if (verbs) result = yield* attempt(verbs);
  } catch (error) {
    const passes = ['ERR_TOO_LARGE', 'ERR_NOT_CONVERGED', 'ERR_BREAKDOWN', 'ERR_SINGULAR'];
    if (!(error instanceof StructSolveError && passes.includes(error.code))) throw error;
  }
  return result ?? ((yield* attempt([ANY])) as Result);
}

function* likelihoodWork(matrix: unknown, values: unknown, options: unknown, lend: boolean): Work<Likelihood> {
  const fields = readOptions(options, LIKELIHOOD_KEYS);
  const observations = readObservations(matrix, values, fields, lend);
  const { K, y, noise, maxMemory } = observations;
  const { derivatives: given } = fields;
  const read = (item: unknown, name: string) => nativeCovariance(readCovariance(item, name, K.rows));
  const derivatives = given === undefined ? [] : readList(given, 'derivatives', read, MAX_DERIVATIVES);
  const informs = readBoolean(fields.information, 'information');
  if (informs && given === undefined) fail('ERR_INVALID_ARGUMENT', 'information needs the option derivatives');
  const count = derivatives.length;
  const model = [nativeCovariance(K), count, derivatives, informs] as const;
  const [value, gradient, data, error] = yield* firstThatServes(
    observations,
    { determinant: true, columns: count > 0 },
    (how) => limitedTo(maxMemory, call('gaussianLikelihood', ...model, y, noise, maxMemory, how)),
  );
  if (given === undefined) return { value };
  if (error > MAX_SILENT_ERROR) {
    warnOnce(
      'STRUCTSOLVE_GRADIENT',
      `K + noise is ill conditioned, so the gradient of logLikelihood may have a relative error of ${error.toExponential(0)}. ` +
        'The error falls in proportion as noise is added. This warning is given once.',
    );
  }
  return informs ? { value, gradient, information: { rows: count, columns: count, data } } : { value, gradient };
}

function* predictionWork(matrix: unknown, values: unknown, options: unknown, lend: boolean): Work<Prediction> {
  const observations = readObservations(matrix, values, readOptions(options, OBSERVATION_KEYS), lend);
  const { K, y, noise, maxMemory } = observations;
  const [mean, variance] = [newDoubles(K.rows), newDoubles(K.rows)];
  const columns = noise.some((each) => each > 0);
  return yield* firstThatServes(observations, { determinant: false, columns }, function* (how) {
    const work = call('gaussianPrediction', nativeCovariance(K), mean, variance, y, noise, maxMemory, how);
    const [served] = yield* limitedTo(maxMemory, work);
    return served ? { mean, variance } : undefined;
  });
}

/**
 * The exact log-likelihood of y = f + e, where f has mean 0 and covariance K, and e has the variances `noise`.
 * NaN in y marks a value that was not observed.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 * import { logLikelihood } from 'structsolve/gaussian';
 *
 * const [lags, scale] = [[0, 1, 2, 3], 2];
 * const K = toeplitz({ column: lags.map((lag) => Math.exp(-lag / scale)) });
 * const byScale = toeplitz({ column: lags.map((lag) => (lag / scale ** 2) * Math.exp(-lag / scale)) });
 * const { value, gradient } = logLikelihood(K, [0.3, 0.9, NaN, -0.4], { noise: 0.1, derivatives: [byScale] });
 * ```
 */
export function logLikelihood(
  K: StructuredMatrix,
  y: RealInput,
  options: LikelihoodOptions & { derivatives: readonly StructuredMatrix[]; information: true },
): Required<Likelihood>;
/** With derivatives it has a gradient. */
export function logLikelihood(
  K: StructuredMatrix,
  y: RealInput,
  options: LikelihoodOptions & { derivatives: readonly StructuredMatrix[] },
): Likelihood & { gradient: Float64Array };
/** Without them it has the value alone. */
export function logLikelihood(K: StructuredMatrix, y: RealInput, options?: LikelihoodOptions): Likelihood;
export function logLikelihood(K: unknown, y: unknown, options?: unknown): Likelihood {
  return now(likelihoodWork(K, y, options, true));
}

/**
 * {@link logLikelihood} off the event loop. It copies y before it returns.
 *
 * @example
 * ```js
 * import { armaCovariance } from 'structsolve';
 * import { logLikelihoodAsync } from 'structsolve/gaussian';
 *
 * const { value } = await logLikelihoodAsync(armaCovariance({ size: 3, ar: [0.8] }), [0.3, NaN, 1.1]);
 * ```
 */
export function logLikelihoodAsync(
  K: StructuredMatrix,
  y: RealInput,
  options: LikelihoodOptions & AsyncOptions & { derivatives: readonly StructuredMatrix[]; information: true },
): Promise<Required<Likelihood>>;
/** With derivatives it has a gradient. */
export function logLikelihoodAsync(
  K: StructuredMatrix,
  y: RealInput,
  options: LikelihoodOptions & AsyncOptions & { derivatives: readonly StructuredMatrix[] },
): Promise<Likelihood & { gradient: Float64Array }>;
/** Without them it has the value alone. */
export function logLikelihoodAsync(
  K: StructuredMatrix,
  y: RealInput,
  options?: LikelihoodOptions & AsyncOptions,
): Promise<Likelihood>;
export function logLikelihoodAsync(K: unknown, y: unknown, options?: unknown): Promise<Likelihood> {
  return inBackground(options, (own) => likelihoodWork(K, y, own, false));
}

/**
 * The mean and the variance of f at every index, given y = f + e. NaN in y marks a value that was not observed, so one
 * call smooths, fills gaps and forecasts.
 *
 * @example
 * ```js
 * import { armaCovariance } from 'structsolve';
 * import { predict } from 'structsolve/gaussian';
 *
 * const { mean, variance } = predict(armaCovariance({ size: 4, ar: [0.5] }), [2, 1, NaN, NaN]);
 * console.log(mean[3], variance[3]); // 0.25 and 1.25
 * ```
 */
export function predict(K: StructuredMatrix, y: RealInput, options?: ObservationOptions): Prediction {
  return now(predictionWork(K, y, options, true));
}

/**
 * {@link predict} off the event loop. It copies y before it returns.
 *
 * @example
 * ```js
 * import { toeplitz } from 'structsolve';
 * import { predictAsync } from 'structsolve/gaussian';
 *
 * const { mean } = await predictAsync(toeplitz({ column: [1, 0.5, 0.25] }), [1, NaN, 1], { noise: 0.1 });
 * ```
 */
export function predictAsync(
  K: StructuredMatrix,
  y: RealInput,
  options?: ObservationOptions & AsyncOptions,
): Promise<Prediction> {
  return inBackground(options, (own) => predictionWork(K, y, own, false));
}
