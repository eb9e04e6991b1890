// What the shared code asks of a matrix. `StructuredMatrix` documents each member.
import type { KeyedMatrix } from '../../binding';
import type { MethodTable, Planner, Request } from './plan';
import type { Steps } from './step';

export interface Operand extends Planner {
  readonly kind: string;
  readonly columns: number;
  readonly field: string;
  readonly isComplex: boolean;
  keyed(): KeyedMatrix;
  spec(): object;
  leastSquaresMethods(): MethodTable;
  leastSquaresLadder(request: Request): Steps;
}
