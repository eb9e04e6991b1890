import type { Description } from '../../binding';
import { conjugatedSpec } from '../core/conjugate';
import { registerKind } from '../core/document';
import type { MethodTable, Request } from '../core/plan';
import { run } from '../core/run';
import { type Steps, stepsOf } from '../core/step';
import { fail } from '../errors';
import { readSignedColumns, type SignedColumns } from '../factors/signed_columns';
import { readFields, toComplex } from '../input/scalars';
import { readRealVector } from '../input/vectors';
import { StructuredMatrix } from '../matrix';
import type { RealInput, VectorInput } from '../types';
import { concatenated, entryOf } from '../vectors';
import { GENERATOR_MINIMISERS, generatorMinimisers, hssOnNodes, MAX_DENSE_SIZE } from './ladder';

/** How far from zero rounding may leave g·J·g*, relative to g·g*. */
const MAX_DEFECT = 1e-13;

/** The argument of {@link hermitianCauchyLike}. It has `angles` or `frequencies`, and no two of them are equal. */
export interface HermitianCauchySpec {
  /** Entry (i, j) is (G·J·G*)[i][j]/(1 − exp(i·(angles[i] − angles[j]))). */
  angles?: RealInput;
  /** Entry (i, j) is (G·J·G*)[i][j]/(i·(frequencies[i] − frequencies[j])). */
  frequencies?: RealInput;
  /** The columns of G. G·J·G* must have a zero diagonal. */
  g: readonly VectorInput[];
  /** The diagonal of J: 1 or −1 for each column. */
  signature: RealInput;
  /** The diagonal of the matrix, which the formula leaves open. */
  diagonal: RealInput;
}

function requireNeutralRows({ g, signature, size }: SignedColumns): void {
  for (let i = 0; i < size; i++) {
    const lengths = [0, 0];
    for (const [c, column] of g.entries()) {
      const { re, im } = toComplex(entryOf(column, i));
      const side = signature[c] > 0 ? 0 : 1;
      lengths[side] = Math.hypot(lengths[side], re, im);
    }
    if (Math.abs(lengths[0] - lengths[1]) <= MAX_DEFECT * Math.max(...lengths)) continue;
    const found = `its positive part has length ${lengths[0]} and its negative part ${lengths[1]}`;
    fail('ERR_INVALID_ARGUMENT', `row ${i} of g must have g·J·g* = 0, but ${found}`);
  }
}

class HermitianCauchyLike extends StructuredMatrix<'complex'> {
  readonly #spec: object;
  readonly #rank: number;
  readonly #description: Description;

  constructor(spec: unknown) {
    const keys = ['angles', 'frequencies', 'g', 'signature', 'diagonal'];
    const fields = readFields(spec, 'the argument of hermitianCauchyLike', keys);
    if ((fields.angles === undefined) === (fields.frequencies === undefined)) {
      fail('ERR_INVALID_ARGUMENT', 'hermitianCauchyLike needs either angles or frequencies');
    }
    const name = fields.angles === undefined ? 'frequencies' : 'angles';
    const columns = readSignedColumns(fields);
    const { g, signature, size } = columns;
    const nodes = readRealVector(fields[name], name, size);
    const diagonal = readRealVector(fields.diagonal, 'diagonal', size);
    requireNeutralRows(columns);
    super('hermitianCauchyLike', size, size, true);
    this.#rank = g.length;
    this.#spec = { [name]: nodes, g, signature, diagonal };
    this.#description = ['hermitian-cauchy-like', name === 'angles', nodes, diagonal, signature, concatenated(g)];
    run('checkDescription', true, this.#description);
  }

  description(): Description {
    return this.#description;
  }

  spec(): object {
    return this.#spec;
  }

  methods(): MethodTable {
    return { 'bunch-kaufman': {}, hss: {}, dense: {} };
  }

  ladder(request: Request): Steps {
    const quadratic = stepsOf('bunch-kaufman', ...(this.rows <= MAX_DENSE_SIZE ? ['dense'] : []));
    // Symmetric pivoting stores its triangle, and is overtaken at half the size at which 'gko' is.
    return [...hssOnNodes(2 * this.rows, this.#rank, request), ...quadratic];
  }

  override leastSquaresMethods(): MethodTable {
    return GENERATOR_MINIMISERS;
  }

  override leastSquaresLadder(request: Request): Steps {
    return generatorMinimisers(this, this.#rank, 'multipoles', request);
  }

  override conjugate(): StructuredMatrix<'complex'> {
    const { angles, frequencies, ...rest } = conjugatedSpec(this.#spec) as Record<string, Float64Array | undefined>;
    return new HermitianCauchyLike({
      ...rest,
      angles: angles?.map((angle) => -angle),
      frequencies: frequencies?.map((frequency) => -frequency),
    });
  }

  override adjoint(): StructuredMatrix<'complex'> {
    return this;
  }
}

/**
 * A Hermitian Cauchy-like matrix with its nodes on the unit circle or the imaginary axis, such as the Pick matrix of a
 * boundary interpolation problem.
 *
 * @example
 * ```js
 * import { hermitianCauchyLike, inertia } from 'structsolve';
 *
 * const g = [[1, 1, 1], [1, -1, 1]];
 * const R = hermitianCauchyLike({ angles: [0, 1, 2], g, signature: [1, -1], diagonal: [3, 0, 2] });
 * console.log(R.solve([1, 2, 3]).x, inertia(R));
 * ```
 */
export function hermitianCauchyLike(spec: HermitianCauchySpec): StructuredMatrix<'complex'> {
  return new HermitianCauchyLike(spec);
}

registerKind('hermitianCauchyLike', hermitianCauchyLike);
