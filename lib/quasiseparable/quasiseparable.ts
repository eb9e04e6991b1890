import type { Description, NativeRealization, QuasiseparableData } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder } from '../core/least_squares';
import type { MethodTable, Request } from '../core/plan';
import { CLOSED_FORM } from '../core/plan';
import { type Steps, step, stepsOf } from '../core/step';
import { fail } from '../errors';
import { readFields, readInteger, readPositive } from '../input/scalars';
import { readRealVector, readVector } from '../input/vectors';
import type { Traits } from '../matrix';
import { StructuredMatrix } from '../matrix';
import type { Field, FieldOf, Join, Untyped, Vector, VectorInput } from '../types';
import { isComplex, lengthOf, mapParts, newDoubles } from '../vectors';

/**
 * A strictly lower triangle whose entry (i, j) is `output[i] · transition[i-1] ⋯ transition[j+1] · input[j]`.
 * Each vector holds one step, which then serves for all, or a step for each row, laid end to end.
 */
export interface Realization<V extends VectorInput = VectorInput> {
  /** The number of states, from 0 to 1024. */
  order: number;
  /** `order` entries a step. */
  output: V;
  /** A row-major `order`×`order` matrix a step. */
  transition: V;
  /** `order` entries a step. */
  input: V;
}

/** The field of a {@link Realization}. */
export type FieldOfRealization<R extends Realization> = Join<
  FieldOf<R['output']>,
  Join<FieldOf<R['transition']>, FieldOf<R['input']>>
>;

/** The argument of {@link quasiseparable}. */
export interface QuasiseparableSpec<
  D extends VectorInput = VectorInput,
  L extends Realization = Realization<D>,
  U extends Realization = L,
> {
  /** The number of rows; by default the length of `diagonal`. */
  size?: number;
  /** One entry for all rows, or one for each. */
  diagonal: D;
  /** The part below the diagonal. */
  lower: L;
  /** The adjoint of the part above the diagonal; by default `lower`. */
  upper?: U;
}

/** @internal */
export const MAX_ORDER = 1024;

/** @internal Near a unit root, the determinant follows from these and no longer from the entries. */
interface ArmaModel {
  readonly ar: Float64Array;
  readonly ma: Float64Array;
  readonly variance: number;
}

/** The steps of LSQR that cost as much as 'band-lu' on the augmented system. */
const STEPS_PER_BAND_LU = 60;

const METHODS: MethodTable = { cholesky: {}, lu: {}, 'band-lu': {}, dense: {} };

const vectorsOf = ({ output, transition, input }: Realization<Vector>) => [output, transition, input] as const;

/** @internal */
export function realizationOf([order, output, transition, input]: NativeRealization): Realization<Vector> {
  return { order, output, transition, input };
}

/**
 * A matrix whose blocks below and above the diagonal have low rank. Its verbs take time linear in its size.
 *
 * @example
 * ```js
 * import { quasiseparableFromDense } from 'structsolve';
 *
 * const A = quasiseparableFromDense([[2, 1, 0.5], [1, 2, 1], [0.5, 1, 2]]);
 * console.log(A.orders, A.realization().lower.transition);
 * ```
 */
export class Quasiseparable<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #diagonal: Vector;
  readonly #lower: Realization<Vector>;
  readonly #upper: Realization<Vector> | undefined;
  readonly #model: ArmaModel | undefined;

  /** @internal */
  constructor(
    size: number,
    diagonal: Vector,
    lower: Realization<Vector>,
    upper?: Realization<Vector>,
    model?: ArmaModel,
    kind = 'quasiseparable',
  ) {
    const complex = [diagonal, ...vectorsOf(lower), ...vectorsOf(upper ?? lower)].some(isComplex);
    super(kind, size, size, complex);
    this.#diagonal = diagonal;
    this.#lower = lower;
    this.#upper = upper;
    this.#model = model;
  }

  /** The number of states below and above the diagonal. */
  get orders(): { lower: number; upper: number } {
    return { lower: this.#lower.order, upper: (this.#upper ?? this.#lower).order };
  }

  /** A copy of the data, from which {@link quasiseparable} builds this matrix again. */
  realization(): QuasiseparableSpec<Vector<F>> {
    const copy = (vector: Vector): Vector<F> => {
      const own = mapParts(vector, (part) => part.slice());
      return (this.isComplex && !isComplex(own) ? { re: own, im: newDoubles(own.length) } : own) as Vector<F>;
    };
    const copyAll = ({ order, output, transition, input }: Realization<Vector>): Realization<Vector<F>> => ({
      order,
      output: copy(output),
      transition: copy(transition),
      input: copy(input),
    });
    const spec = { size: this.rows, diagonal: copy(this.#diagonal), lower: copyAll(this.#lower) };
    return this.#upper ? { ...spec, upper: copyAll(this.#upper) } : spec;
  }

  /** @internal */
  description(): Description {
    const listed = ({ order, output, transition, input }: Realization<Vector>): NativeRealization => [
      order,
      output,
      transition,
      input,
    ];
    const data: QuasiseparableData = [
      this.rows,
      this.#diagonal,
      listed(this.#lower),
      !this.#upper,
      this.#upper ? listed(this.#upper) : [],
    ];
    const model = this.#model;
    return model ? ['arma', ...data, model.ar, model.ma, model.variance] : ['quasiseparable', ...data];
  }

  /** @internal */
  spec(): object {
    return { size: this.rows, diagonal: this.#diagonal, lower: this.#lower, upper: this.#upper, model: this.#model };
  }

  /** @internal */
  override traits(): Traits {
    return { choleskyRoutine: 'quasiseparableCholesky' };
  }

  /** @internal */
  override leastSquaresMethods(): MethodTable {
    return { ...super.leastSquaresMethods(), 'band-lu': {} };
  }

  /** @internal */
  override leastSquaresLadder(request: Request): Steps {
    return commonLadder(this, request) ?? [step('lsqr', { budget: STEPS_PER_BAND_LU }), step('band-lu')];
  }

  /** @internal */
  methods(): MethodTable {
    return METHODS;
  }

  /** @internal */
  ladder({ purpose }: Request): Steps {
    const steps = stepsOf(...(this.#upper ? [] : ['cholesky']), 'lu', 'band-lu');
    return this.#model && purpose === 'logDet' ? [CLOSED_FORM, ...steps] : steps;
  }
}

/** @internal */
export function readModel({ ar = [], ma = [], variance = 1 }: Record<string, unknown>): ArmaModel {
  return { ar: readRealVector(ar, 'ar'), ma: readRealVector(ma, 'ma'), variance: readPositive(variance, 'variance') };
}

function requireSteps(vector: Vector, name: string, width: number, size: number): Vector {
  const length = lengthOf(vector);
  if (length !== width && length !== width * size) {
    fail('ERR_SHAPE', `${name} must have ${width} entries, or ${width * size} to vary by row, but has ${length}`);
  }
  return vector;
}

function readRealization(value: unknown, name: string, size: number): Realization<Vector> {
  const fields = readFields(value, name, ['order', 'output', 'transition', 'input']);
  const order = readInteger(fields.order, `${name}.order`, 0, MAX_ORDER);
  const read = (key: string, width: number): Vector =>
    requireSteps(readVector(fields[key], `${name}.${key}`), `${name}.${key}`, width, size);
  return {
    order,
    output: read('output', order),
    transition: read('transition', order ** 2),
    input: read('input', order),
  };
}

/**
 * The square matrix with this diagonal whose two triangles are given by state-space realizations.
 *
 * @example
 * ```js
 * import { quasiseparable } from 'structsolve';
 *
 * // Entry (i, j) is 0.9 ** |i - j|.
 * const lower = { order: 1, output: [1], transition: [0.9], input: [0.9] };
 * const A = quasiseparable({ size: 100_000, diagonal: [1], lower });
 * console.log(A.logDet(), A.solve(new Float64Array(100_000).fill(1)).method);
 * ```
 */
export function quasiseparable<
  D extends VectorInput = Untyped,
  L extends Realization = Untyped,
  U extends Realization = L,
>(
  spec: QuasiseparableSpec<D, L, U>,
): Quasiseparable<Join<FieldOf<D>, Join<FieldOfRealization<L>, FieldOfRealization<U>>>> {
  const fields = readFields(spec, 'the argument of quasiseparable', ['size', 'diagonal', 'lower', 'upper']);
  const diagonal = readVector(fields.diagonal, 'diagonal');
  const size = fields.size === undefined ? lengthOf(diagonal) : readInteger(fields.size, 'size');
  return new Quasiseparable(
    size,
    requireSteps(diagonal, 'diagonal', 1, size),
    readRealization(fields.lower, 'lower', size),
    fields.upper === undefined ? undefined : readRealization(fields.upper, 'upper', size),
  );
}

registerKind('quasiseparable', (stored) => {
  const { model, ...spec } = readFields(stored, 'the document', ['size', 'diagonal', 'lower', 'upper', 'model']);
  const matrix = quasiseparable(spec as unknown as QuasiseparableSpec);
  if (model === undefined) return matrix;
  const { diagonal, lower } = matrix.realization();
  return new Quasiseparable(
    matrix.rows,
    diagonal,
    lower as Realization<Vector>,
    undefined,
    readModel(readFields(model, 'model', ['ar', 'ma', 'variance'])),
  );
});
