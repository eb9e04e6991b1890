// What the shared code asks of a matrix. `StructuredMatrix` documents each member.
import type { KeyedMatrix } from '../../binding';
import type { MethodTable, Planner, Request } from './plan';
import type { Steps } from './step';

/** Without a row the matrix is symmetric. */
export interface SmallToeplitz {
  readonly column: Float64Array;
  readonly row: Float64Array | undefined;
}

export interface Operand extends Planner {
  readonly kind: string;
  readonly columns: number;
  readonly field: string;
  readonly isComplex: boolean;
  keyed(): KeyedMatrix;
  spec(): object;
  traits(): { readonly dampsCheaply?: boolean };
  asSmall(): SmallToeplitz | undefined;
  leastSquaresMethods(): MethodTable;
  leastSquaresLadder(request: Request): Steps;
}
