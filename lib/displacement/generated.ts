import type { MethodTable } from '../core/plan';
import { run } from '../core/run';
import { StructuredMatrix } from '../matrix';
import type { Field } from '../types';
import { type Columns, columnsFrom } from './columns';
import { GENERATOR_MINIMISERS } from './ladder';
import type { Sides } from './operators';

/** left·A − A·right = G·H* */
export interface Equation extends Sides, Columns {}

/** A matrix that knows a generator of its own. */
export abstract class Generated<F extends Field> extends StructuredMatrix<F> {
  abstract equation(): Equation;

  override leastSquaresMethods(): MethodTable {
    return GENERATOR_MINIMISERS;
  }

  /** Throws now what the native constructor would throw at the first verb. */
  protected check(): void {
    run('checkDescription', this.isComplex, this.description());
  }

  /** The generator that the native structure has, whose right side has this wrap. */
  protected nativeGenerator(): Columns & { wrap: number } {
    const listed = run('ownGenerator', this.isComplex, this.description());
    return { ...columnsFrom(listed, this.rows, this.columns), wrap: listed[3] };
  }
}
