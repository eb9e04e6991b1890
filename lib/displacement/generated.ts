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

  /** The generator that the native structure has, with the wrap or the last entry that it chose for its right side. */
  protected nativeGenerator(): Columns & { wrap: number; last: 1 | -1 } {
    const listed = run('ownGenerator', this.isComplex, this.description());
    return { ...columnsFrom(listed, this.rows, this.columns), wrap: listed[3], last: listed[4] };
  }

  /** The equation of the native generator, for a structure that always has these sides. */
  protected equationWith(sides: Sides): Equation {
    const { g, h } = this.nativeGenerator();
    return { ...sides, g, h };
  }
}
