// A − σ·I, and A*·A − σ·I for singular values, as matrices that solve as fast as their structure allows.
import { bandedToeplitz } from '../banded';
import { BlockToeplitz, blockToeplitz } from '../block/block_toeplitz';
import { product, sum } from '../compose';
import { narrowWidth } from '../compose/leaves';
import { toeplitzLike } from '../displacement/toeplitz_like';
import type { StructuredMatrix } from '../matrix';
import { Quasiseparable } from '../quasiseparable/quasiseparable';
import { Circulant } from '../toeplitz/circulant';
import { Hankel } from '../toeplitz/hankel';
import { Toeplitz } from '../toeplitz/toeplitz';
import type { Vector } from '../types';
import { mapParts, newDoubles, partsOf } from '../vectors';

export interface Shifts {
  /** Factoring costs no more than some dozens of products. */
  readonly direct: boolean;
  at(shift: number): StructuredMatrix;
}

function unitVector(length: number, index: number): Float64Array {
  const unit = newDoubles(length);
  unit[index] = 1;
  return unit;
}

/** Along a diagonal of A*·A, each step takes in one end row of a Toeplitz or Hankel A and lets go of the other. */
function gramShifts(A: StructuredMatrix, reversed: boolean): Shifts {
  const at = (shift: number): StructuredMatrix => {
    const [adjoint, first] = [A.adjoint(), unitVector(A.columns, 0)];
    const ends = reversed ? [A.rows - 1, 0] : [0, A.rows - 1];
    const [entering, leaving] = ends.map((row) => adjoint.multiply(unitVector(A.rows, row)));
    const gained = mapParts(entering, (part) => part.fill(0, 0, 1));
    const lost = mapParts(leaving, (part) => part.copyWithin(1, 0).fill(0, 0, 1));
    const column = adjoint.multiply(A.multiply(first));
    const corner = (partsOf(column)[0][0] - shift) / 2;
    const edge = mapParts(column, (part) => part.fill(0, 0, 1));
    partsOf(edge)[0][0] = corner;
    const negated = mapParts(lost, (part) => part.map((value) => -value));
    return toeplitzLike({ g: [edge, first, gained, negated], h: [first, edge, gained, lost] });
  };
  return { direct: false, at };
}

/** A copy with the shift taken from every `stride`-th entry; by default from the first alone. */
function less(vector: Vector, shift: number, stride = Infinity): Vector {
  const copy = mapParts(vector, (part) => part.slice());
  const [re] = partsOf(copy);
  for (let k = 0; k < re.length; k += stride) re[k] -= shift;
  return copy;
}

/** For a Hermitian matrix whose class holds its shifts, which `sum` would leave to an iteration. */
function ownShifts(A: StructuredMatrix): Shifts['at'] | undefined {
  if (A instanceof Toeplitz) return (shift) => new Toeplitz(less(A.spec().column, shift), less(A.spec().row, shift));
  if (A instanceof Circulant) return (shift) => new Circulant(less(A.spec().column, shift), A.spec().wrap);
  if (A instanceof Quasiseparable) {
    return (shift) => {
      const { diagonal, lower, upper } = A.realization();
      return new Quasiseparable(A.rows, less(diagonal, shift, 1), lower, upper);
    };
  }
  if (!(A instanceof BlockToeplitz && A.shape().hermitian)) return undefined;
  return (shift) => {
    const [corner, ...others] = A.spec().column;
    return blockToeplitz({ column: [{ ...corner, data: less(corner.data, shift, corner.rows + 1) }, ...others] });
  };
}

function bandShifts(build: () => StructuredMatrix): Shifts {
  const at = (shift: number): StructuredMatrix => {
    const band = build();
    return sum(band, bandedToeplitz({ size: band.rows, lower: [], diagonal: -shift, upper: [] }));
  };
  return { direct: true, at };
}

/** Nothing where a shifted solve would be an iteration itself, and so no faster than Lanczos. */
export function shiftsOf(A: StructuredMatrix, singular: boolean): Shifts | undefined {
  const isBand = narrowWidth(A) !== undefined;
  if (singular) {
    if (isBand) return bandShifts(() => product(A.adjoint(), A));
    const repeats = A instanceof Toeplitz || A instanceof Circulant || A instanceof Hankel;
    return repeats ? gramShifts(A, A instanceof Hankel) : undefined;
  }
  const own = ownShifts(A.traits().adjointOf ?? A);
  if (own) return { direct: true, at: own };
  return isBand ? bandShifts(() => A) : undefined;
}
