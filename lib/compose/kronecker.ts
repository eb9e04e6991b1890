import type { Description } from '../../binding';
import type { Reach } from '../banded/diagonals';
import { registerKind } from '../core/document';
import { fail } from '../errors';
import { readFields, readList, requireWithinLimit } from '../input/scalars';
import { readMatrix, type StructuredMatrix } from '../matrix';
import type { Field } from '../types';
import { expressionOf, Factorable, type FieldOfParts, type Layout, MAX_LEAVES, reachOf } from './composite';

function layoutOf(parts: readonly StructuredMatrix[]): Layout {
  let [rows, columns] = [1, 1];
  let reach: Reach | undefined = [0, 0];
  for (const part of parts.toReversed()) {
    const [lower, upper] = reachOf(part).map((count) => Math.min(count, Math.max(part.rows - 1, 0)) * rows);
    reach = reach && part.rows === part.columns ? [reach[0] + lower, reach[1] + upper] : undefined;
    [rows, columns] = [rows * part.rows, columns * part.columns];
    requireWithinLimit(Math.max(rows, columns), 'the size of the Kronecker product');
  }
  // Rectangular parts can make a vector longer on the way than at either end.
  for (const [from, to] of [
    ['columns', 'rows'],
    ['rows', 'columns'],
  ] as const) {
    let length = { rows, columns }[from];
    for (const part of parts.toReversed()) {
      length = (length / (part[from] || 1)) * part[to];
      requireWithinLimit(length, 'the length of a vector within the Kronecker product');
    }
  }
  return { rows, columns, reach };
}

class Kronecker<F extends Field = Field> extends Factorable<F> {
  constructor(parts: readonly StructuredMatrix[]) {
    super('kronecker', parts, layoutOf(parts));
  }

  description(): Description {
    return ['kronecker', this.nativeParts()];
  }

  spec(): object {
    return { factors: this.parts };
  }

  expression(): string {
    return this.parts.map((part) => `${expressionOf(part, true)}[${part.rows}×${part.columns}]`).join(' ⊗ ');
  }

  override adjoint(): StructuredMatrix<F> {
    return new Kronecker(this.parts.map((part) => part.adjoint()));
  }
}

function kroneckerOf(value: unknown): StructuredMatrix {
  const given = readList(value, 'matrices', (item, name) => readMatrix(item, name), MAX_LEAVES);
  if (given.length === 0) fail('ERR_INVALID_ARGUMENT', 'kronecker needs at least one matrix');
  return given.length === 1
    ? given[0]
    : new Kronecker(given.flatMap((part) => (part instanceof Kronecker ? part.parts : [part])));
}

/**
 * A ⊗ B ⊗ …, in which the last matrix acts along the fastest index of a row-major array. It multiplies, solves and
 * gives its determinant one axis at a time.
 *
 * @example
 * ```js
 * import { kronecker, toeplitz } from 'structsolve';
 *
 * const T = toeplitz({ column: Float64Array.from({ length: 100 }, (_, k) => 0.5 ** k) });
 * const { x } = kronecker(T, T).solve(new Float64Array(100 * 100).fill(1));
 * ```
 */
export function kronecker<Parts extends readonly StructuredMatrix[]>(
  ...matrices: Parts
): StructuredMatrix<FieldOfParts<Parts>>;
export function kronecker(...matrices: unknown[]): StructuredMatrix {
  return kroneckerOf(matrices);
}

registerKind('kronecker', (spec) => kroneckerOf(readFields(spec, 'the document', ['factors']).factors));
