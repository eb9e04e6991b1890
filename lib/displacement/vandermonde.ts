import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { DENSE, type MethodTable, type Request } from '../core/plan';
import type { Steps } from '../core/step';
import { readFields, readInteger } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { StructuredMatrix } from '../matrix';
import type { Field, FieldOf, RealInput, Untyped, Vector, VectorInput } from '../types';
import { isComplex, lengthOf } from '../vectors';
import { scaled } from './columns';
import { ConfluentVandermonde, readMultiplicities } from './confluent';
import { type Equation, Generated } from './generated';
import {
  GENERATOR_METHODS,
  generatorMinimisers,
  HSS,
  hasTooFewNodes,
  nodeLadder,
  RANK_ONE_METHODS,
  rankOneLadder,
} from './ladder';
import { diagonal, shift } from './operators';

/** The argument of {@link chebyshevVandermonde}, and of {@link vandermonde} without derivatives. */
export interface VandermondeSpec<N extends VectorInput = VectorInput> {
  /** One node for each row. */
  nodes: N;
  /** The number of coefficients, which is one more than the degree. By default the matrix is square. */
  columns?: number;
}

/** The argument of {@link vandermonde}. */
export interface ConfluentVandermondeSpec<N extends VectorInput = VectorInput> extends VandermondeSpec<N> {
  /** The rows of each node: its derivatives of orders 0, 1, … over their factorials. The default is one for all. */
  multiplicities?: RealInput;
}

const readColumnCount = (value: unknown, rows: number): number =>
  value === undefined ? rows : readInteger(value, 'columns');

/** Up to this many columns dense QR is the fastest fit, and powers are too ill conditioned for LSQR. */
const MAX_DENSE_COLUMNS = 64;

class Vandermonde<F extends Field> extends Generated<F> {
  readonly #nodes: Vector;
  readonly #powers: boolean;

  constructor(kind: 'vandermonde' | 'chebyshevVandermonde', nodes: Vector, columns: unknown) {
    super(kind, lengthOf(nodes), readColumnCount(columns, lengthOf(nodes)), isComplex(nodes));
    this.#nodes = nodes;
    this.#powers = kind === 'vandermonde';
    this.check();
  }

  equation(): Equation {
    const { g, h, wrap } = this.nativeGenerator();
    if (this.#powers) return { left: diagonal(this.#nodes), right: shift(wrap), g, h };
    return { left: diagonal(scaled([this.#nodes], 2)[0]), right: { ...shift(wrap), type: 'periodic' }, g, h };
  }

  description(): Description {
    return [this.#powers ? 'vandermonde' : 'chebyshev-vandermonde', this.#nodes, this.columns];
  }

  spec(): object {
    return this.rows === this.columns ? { nodes: this.#nodes } : { nodes: this.#nodes, columns: this.columns };
  }

  methods(): MethodTable {
    return this.#powers ? RANK_ONE_METHODS : GENERATOR_METHODS;
  }

  ladder(request: Request): Steps {
    return this.#powers ? rankOneLadder(this.rows, request) : nodeLadder(this.rows, 2, request);
  }

  override leastSquaresLadder(request: Request): Steps {
    const size = Math.min(this.rows, this.columns);
    if (this.rows !== this.columns && size <= MAX_DENSE_COLUMNS) return [DENSE];
    const steps = generatorMinimisers(this, this.#powers ? 1 : 2, 'multipoles', request);
    const direct = steps.filter(({ method }) => method !== 'lsqr');
    if (request.damping > 0 || direct.length === steps.length || !hasTooFewNodes(this.#nodes, size)) return steps;
    return direct.length > 0 ? direct : [HSS];
  }
}

/**
 * The matrix whose entry (i, j) is `nodes[i] ** j`. A solve interpolates a polynomial, `leastSquares` fits one, and a
 * solve with `adjoint()` matches moments.
 *
 * @example
 * ```js
 * import { vandermonde } from 'structsolve';
 *
 * const { x } = vandermonde({ nodes: [0, 1, 2] }).solve([1, 6, 17]); // 1 + 2t + 3t²
 * const line = vandermonde({ nodes: [0, 1, 2, 3], columns: 2 }).leastSquares([1, 3, 5, 7]).x; // 1 + 2t
 * ```
 */
export function vandermonde<N extends VectorInput = Untyped>(
  spec: ConfluentVandermondeSpec<N>,
): StructuredMatrix<FieldOf<N>> {
  const fields = readFields(spec, 'the argument of vandermonde', ['nodes', 'columns', 'multiplicities']);
  const nodes = readVector(fields.nodes, 'nodes');
  const repeated = readMultiplicities(fields.multiplicities, nodes);
  if (!repeated) return new Vandermonde('vandermonde', nodes, fields.columns);
  return new ConfluentVandermonde(nodes, repeated, readColumnCount(fields.columns, repeated.orders.length));
}

/**
 * The matrix whose entry (i, j) is the Chebyshev polynomial Tⱼ at `nodes[i]`.
 *
 * @example
 * ```js
 * import { chebyshevVandermonde } from 'structsolve';
 *
 * const { x } = chebyshevVandermonde({ nodes: [-1, 0, 1] }).solve([1, 0, 1]); // t² = T₀/2 + T₂/2
 * ```
 */
export function chebyshevVandermonde<N extends VectorInput = Untyped>(
  spec: VandermondeSpec<N>,
): StructuredMatrix<FieldOf<N>> {
  const { nodes, columns } = readFields(spec, 'the argument of chebyshevVandermonde', ['nodes', 'columns']);
  return new Vandermonde('chebyshevVandermonde', readVector(nodes, 'nodes'), columns);
}

registerKind('vandermonde', vandermonde);
registerKind('chebyshevVandermonde', chebyshevVandermonde);
