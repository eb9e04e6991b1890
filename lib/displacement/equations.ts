// Finds the displacement equation of any matrix, and those of sums, products and adjoints.

import { requireMemory } from '../core/settings';
import { call, now, type Work } from '../core/work';
import { fail } from '../errors';
import type { StructuredMatrix } from '../matrix';
import { type Columns, columnsFrom, scaled } from './columns';
import { type Equation, Generated } from './generated';
import {
  adjointOperator,
  apartFrom,
  describeOperator,
  equalOperators,
  isComplexOperator,
  isShift,
  type Operator,
  type Sides,
  shift,
} from './operators';

/** Sampling stops here by default, since a matrix without the structure would take O(n²) memory and O(n³) time. */
const MAX_SAMPLED_RANK = 128;
/** It keeps about this many columns and as many rows at the least, with those of the generator. */
const MIN_SAMPLES = 4;

export function adjointEquation({ left, right, g, h }: Equation): Equation {
  return { left: adjointOperator(right), right: adjointOperator(left), g: scaled(h, -1), h: g };
}

/** The operators under which a matrix has low displacement rank. */
function sidesOf(matrix: StructuredMatrix): Sides {
  if (matrix instanceof Generated) return matrix.equation();
  const { adjointOf, builtOn, blocks, reversed } = matrix.traits();
  if (adjointOf) {
    const { left, right } = sidesOf(adjointOf);
    return { left: adjointOperator(right), right: adjointOperator(left) };
  }
  if (builtOn) return sidesOf(builtOn);
  const [down, across] = blocks && matrix.rows > 0 && matrix.columns > 0 ? blocks : [1, 1];
  // Roots of 1 and of −1 may coincide unless they are of the same order.
  const wrap = matrix.rows / down === matrix.columns / across ? -1 : -2;
  return { left: shift(1, down), right: shift(wrap, across, reversed) };
}

const stepOf = (side: Operator): number => ('step' in side ? side.step : 0);

function* found(matrix: StructuredMatrix, { left, right }: Sides, mostRank: number): Work<Columns> {
  const complex = matrix.isComplex || isComplexOperator(left) || isComplexOperator(right);
  const sampled = MIN_SAMPLES * (matrix.rows + matrix.columns);
  requireMemory(`the search for the generator of this ${matrix.kind} matrix`, sampled, complex);
  const listed = yield* call(
    'findGenerator',
    complex,
    matrix.description(),
    describeOperator(left),
    describeOperator(right),
    mostRank,
  );
  if (listed) return columnsFrom(listed, matrix.rows, matrix.columns);
  const advice = 'solve with it by factor(), or give generatorOf other operators or a larger maxRank';
  fail('ERR_TOO_LARGE', `the displacement rank of this ${matrix.kind} matrix is above ${mostRank}; ${advice}`);
}

/** An operator that is left out is the structure's own. */
export function* equationWork(
  matrix: StructuredMatrix,
  wanted: Partial<Sides> = {},
  mostRank?: number,
): Work<Equation> {
  let own = matrix instanceof Generated ? matrix.equation() : undefined;
  const original = matrix.traits().adjointOf;
  if (original instanceof Generated) own = adjointEquation(original.equation());
  const usual = own ?? sidesOf(matrix);
  const { left = usual.left, right = usual.right } = wanted;
  if (own && equalOperators(left, own.left) && equalOperators(right, own.right)) return own;
  const limit = mostRank ?? MAX_SAMPLED_RANK + (own?.g.length ?? 0) + stepOf(left) + stepOf(right);
  return { left, right, ...(yield* found(matrix, { left, right }, limit)) };
}

export const equationOf = (matrix: StructuredMatrix, wanted?: Partial<Sides>): Equation =>
  now(equationWork(matrix, wanted));

export function sumEquation(a: Equation, matrix: StructuredMatrix): Equation {
  const b = equationOf(matrix, a);
  return { left: a.left, right: a.right, g: [...a.g, ...b.g], h: [...a.h, ...b.h] };
}

const flipped = (side: Operator): Operator => (isShift(side) ? adjointOperator(side) : side);

/** L·AB − AB·R = (L·A − A·M)·B + A·(M·B − B·R). The rank stays low when both shifts of one matrix turn around. */
export function productEquation(first: StructuredMatrix, second: StructuredMatrix): Equation {
  let a = equationOf(first);
  let { left: middle, right } = sidesOf(second);
  if (isShift(a.right) && isShift(middle) && a.right.transposed !== middle.transposed) {
    if (isShift(right)) right = flipped(right);
    else a = equationOf(first, { left: flipped(a.left), right: flipped(a.right) });
  }
  const b = equationOf(second, { left: a.right, right: apartFrom(a.left, right) });
  const adjoint = second.adjoint();
  return {
    left: a.left,
    right: b.right,
    g: [...a.g, ...b.g.map((column) => first.multiply(column))],
    h: [...a.h.map((column) => adjoint.multiply(column)), ...b.h],
  };
}
