import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import type { MethodTable } from '../core/plan';
import type { Steps } from '../core/step';
import { readFields } from '../input/scalars';
import { readVector } from '../input/vectors';
import type { StructuredMatrix } from '../matrix';
import type { Field, FieldOf, Vector, VectorInput } from '../types';
import { isComplex, lengthOf } from '../vectors';
import { scaled } from './columns';
import { type Equation, Generated } from './generated';
import { PIVOTED_METHODS, pivotedLadder, RANK_ONE_METHODS, rankOneLadder } from './ladder';
import { diagonal, shift } from './operators';

/** The argument of {@link vandermonde} and {@link chebyshevVandermonde}. */
export interface VandermondeSpec<N extends VectorInput = VectorInput> {
  /** One node for each row. */
  nodes: N;
}

class Vandermonde<F extends Field> extends Generated<F> {
  readonly #nodes: Vector;
  readonly #powers: boolean;

  constructor(kind: 'vandermonde' | 'chebyshevVandermonde', spec: unknown) {
    const nodes = readVector(readFields(spec, `the argument of ${kind}`, ['nodes']).nodes, 'nodes');
    super(kind, lengthOf(nodes), lengthOf(nodes), isComplex(nodes));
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
    return [this.#powers ? 'vandermonde' : 'chebyshev-vandermonde', this.#nodes];
  }

  spec(): object {
    return { nodes: this.#nodes };
  }

  methods(): MethodTable {
    return this.#powers ? RANK_ONE_METHODS : PIVOTED_METHODS;
  }

  ladder(): Steps {
    return this.#powers ? rankOneLadder(this.rows) : pivotedLadder(this.rows, 2);
  }
}

/**
 * The n×n matrix whose entry (i, j) is `nodes[i] ** j`. A solve interpolates a polynomial, and a solve with `adjoint()`
 * matches moments.
 *
 * @example
 * ```js
 * import { vandermonde } from 'structsolve';
 *
 * const { x } = vandermonde({ nodes: [0, 1, 2] }).solve([1, 6, 17]); // 1 + 2t + 3t²
 * ```
 */
export function vandermonde<N extends VectorInput>(spec: VandermondeSpec<N>): StructuredMatrix<FieldOf<N>> {
  return new Vandermonde('vandermonde', spec);
}

/**
 * The n×n matrix whose entry (i, j) is the Chebyshev polynomial Tⱼ at `nodes[i]`.
 *
 * @example
 * ```js
 * import { chebyshevVandermonde } from 'structsolve';
 *
 * const { x } = chebyshevVandermonde({ nodes: [-1, 0, 1] }).solve([1, 0, 1]); // t² = T₀/2 + T₂/2
 * ```
 */
export function chebyshevVandermonde<N extends VectorInput>(spec: VandermondeSpec<N>): StructuredMatrix<FieldOf<N>> {
  return new Vandermonde('chebyshevVandermonde', spec);
}

registerKind('vandermonde', vandermonde);
registerKind('chebyshevVandermonde', chebyshevVandermonde);
