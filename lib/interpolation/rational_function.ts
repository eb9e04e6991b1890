import type { NativeFunction, Value } from '../../binding';
import { run } from '../core/run';
import { readMaxMemory, requireMemory } from '../core/settings';
import { call, inBackground, limitedTo, now, type Work } from '../core/work';
import { readOptions, readScalar } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { AsyncOptions } from '../options';
import type { ComplexVector, DenseMatrix, Field, FieldOf, Join, ScalarInput, Vector, VectorInput } from '../types';
import { isComplex, lengthOf, newVector } from '../vectors';

/** Options of every interpolation. */
export interface InterpolationOptions {
  /** The largest residual to accept: 1e-10 by default. */
  tolerance?: number;
}

/** @internal */
export const INTERPOLATION_TOLERANCE = 1e-10;

/**
 * Holds the work to the default of `maxMemory`. A value of the cascade takes the square of the length of a row.
 * @internal
 */
export const withinMemoryLimit = <Result>(work: Work<Result>): Work<Result> =>
  limitedTo(readMaxMemory(undefined), work);

/** The unit disk, or the right half-plane. */
export type Domain = 'disk' | 'half-plane';

/** `D + C·(zI - A)⁻¹·B`; for a function on the disk, `D + z·C·(I - zA)⁻¹·B`. */
export interface StateSpace<F extends Field = Field> {
  /** From the state to the state. */
  A: DenseMatrix<F>;
  /** From the input to the state. */
  B: DenseMatrix<F>;
  /** From the state to the output. */
  C: DenseMatrix<F>;
  /** From the input to the output. */
  D: DenseMatrix<F>;
}

/**
 * A rational matrix function, held as a cascade of sections of degree one or two.
 *
 * @example
 * ```js
 * import { nevanlinnaPick } from 'structsolve/interpolation';
 *
 * const F = nevanlinnaPick({ nodes: [0, 0.5], values: [0.2, 0.4] });
 * console.log(F.at({ re: 0, im: 1 }), F.evaluate([0, 0.25, 0.5]), F.stateSpace());
 * ```
 */
export class RationalFunction<F extends Field = Field> {
  /** The number of rows of a value. */
  readonly rows: number;
  /** The number of columns of a value. */
  readonly columns: number;
  /** The number of states, which bounds the degree. */
  readonly order: number;
  /** The largest relative error that was measured in the conditions and in any bound on the norm. */
  readonly residual: number;
  /** It decides which form `stateSpace` has. */
  readonly domain: Domain;
  readonly #sections: readonly Value[];
  readonly #complex: boolean;

  /** @internal */
  constructor([residual, rows, columns, order, ...sections]: NativeFunction, domain: Domain, complex: boolean) {
    this.rows = rows;
    this.columns = columns;
    this.order = order;
    this.residual = residual;
    this.domain = domain;
    this.#sections = sections;
    this.#complex = complex;
  }

  /** The values at many points, each row-major and laid end to end. O(order) a point. */
  evaluate<Z extends VectorInput>(points: Z): Vector<Join<F, FieldOf<Z>>>;
  evaluate(points: unknown): Vector {
    return now(this.#evaluation(points, undefined));
  }

  /** `evaluate` off the event loop. */
  evaluateAsync<Z extends VectorInput>(points: Z, options?: AsyncOptions): Promise<Vector<Join<F, FieldOf<Z>>>>;
  evaluateAsync(points: unknown, options?: unknown): Promise<Vector> {
    return inBackground(options, (own) => this.#evaluation(points, own));
  }

  *#evaluation(points: unknown, options: unknown): Work<Vector> {
    readOptions(options, []);
    const z = readVector(points, 'points');
    const values = newVector(lengthOf(z) * this.rows * this.columns, true) as ComplexVector;
    yield* call('evaluateRational', z, values, this.#sections);
    return this.#complex || isComplex(z) ? values : values.re;
  }

  /** The value at one point. */
  at<Z extends ScalarInput>(z: Z): DenseMatrix<Join<F, FieldOf<Z>>>;
  at(z: unknown): DenseMatrix {
    return { rows: this.rows, columns: this.columns, data: this.evaluate([readScalar(z, 'z')]) };
  }

  /** Dense matrices with `order` states, which need not be minimal. */
  stateSpace(): StateSpace<F> {
    // The addon's matrix, and the copies that it lists.
    requireMemory(`the state-space form of order ${this.order}`, 3 * this.order ** 2, true);
    const [a, b, c, d] = run('rationalStateSpace', this.#sections);
    const dense = (rows: number, columns: number, data: ComplexVector): DenseMatrix<F> => ({
      rows,
      columns,
      data: (this.#complex ? data : data.re) as Vector<F>,
    });
    const { rows, columns, order } = this;
    return {
      A: dense(order, order, a),
      B: dense(order, columns, b),
      C: dense(rows, order, c),
      D: dense(rows, columns, d),
    };
  }
}
