// Nodes that count several times, for derivatives.
import type { Description } from '../../binding';
import { DENSE, type MethodTable, type Request } from '../core/plan';
import { run } from '../core/run';
import { requireMemory } from '../core/settings';
import { type Steps, stepsOf } from '../core/step';
import { readInteger, requireWithinLimit } from '../input/scalars';
import { readRealVector } from '../input/vectors';
import { StructuredMatrix } from '../matrix';
import type { Field, Vector } from '../types';
import { isComplex, lengthOf, mapParts, newDoubles } from '../vectors';

/** Nodes with a row for each of their derivatives. */
interface RepeatedNodes {
  readonly multiplicities: Float64Array;
  /** The node of each row, and the order of its derivative. */
  readonly points: Vector;
  readonly orders: Float64Array;
}

/** Undefined when no node counts more than once. */
export function readMultiplicities(value: unknown, nodes: Vector): RepeatedNodes | undefined {
  if (value === undefined) return undefined;
  const multiplicities = readRealVector(value, 'multiplicities', lengthOf(nodes));
  const rows = multiplicities.reduce((sum, count, k) => sum + readInteger(count, `multiplicities[${k}]`, 1), 0);
  requireWithinLimit(rows, 'the sum of multiplicities');
  if (rows === multiplicities.length) return undefined;
  requireMemory('the rows of these multiplicities', 3 * rows, isComplex(nodes));
  const byRow = (entry: (node: number, order: number) => number): Float64Array => {
    const result = newDoubles(rows);
    let row = 0;
    for (const [node, count] of multiplicities.entries()) {
      for (let order = 0; order < count; order++) result[row++] = entry(node, order);
    }
    return result;
  };
  return {
    multiplicities,
    points: mapParts(nodes, (part) => byRow((node) => part[node])),
    orders: byRow((_, order) => order),
  };
}

export class ConfluentVandermonde<F extends Field> extends StructuredMatrix<F> {
  readonly #nodes: Vector;
  readonly #repeated: RepeatedNodes;

  constructor(nodes: Vector, repeated: RepeatedNodes, columns: number) {
    super('vandermonde', repeated.orders.length, columns, isComplex(nodes));
    this.#nodes = nodes;
    this.#repeated = repeated;
    run('checkDescription', this.isComplex, this.description());
  }

  description(): Description {
    return ['confluent-vandermonde', this.#repeated.points, this.#repeated.orders, this.columns];
  }

  spec(): object {
    return { nodes: this.#nodes, columns: this.columns, multiplicities: this.#repeated.multiplicities };
  }

  methods(): MethodTable {
    return { 'bjorck-pereyra': {}, dense: {} };
  }

  ladder(): Steps {
    return stepsOf('bjorck-pereyra', 'dense');
  }

  override leastSquaresLadder(request: Request): Steps {
    return request.damping > 0 ? super.leastSquaresLadder(request) : [DENSE];
  }
}
