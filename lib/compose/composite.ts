// What matrices that are made of other matrices share.
import type { CompositeParts } from '../../binding';
import type { Reach } from '../banded/diagonals';
import { type MethodTable, planFor, type Request } from '../core/plan';
import { type Step, type Steps, step } from '../core/step';
import { fail, StructSolveError } from '../errors';
import { StructuredMatrix } from '../matrix';
import { KRYLOV_METHODS } from '../toeplitz/ladder';
import type { Field, FieldOf, Join } from '../types';
import { type Direct, elimination, iterativeLadder, lastResort } from './ladder';
import { leafReach } from './leaves';

/** The field of a list of matrices and scalars: complex when any is. */
export type FieldOfParts<Parts extends readonly unknown[]> = Parts extends readonly []
  ? 'real'
  : Parts extends readonly [infer First, ...infer Rest]
    ? Join<First extends StructuredMatrix<infer F> ? F : FieldOf<First>, FieldOfParts<Rest>>
    : FieldOfParts<[Parts[number]]>;

const MAX_DEPTH = 16;
/** @internal A matrix counts each time that it is used, since a product applies it as often. */
export const MAX_LEAVES = 256;
const METHODS: MethodTable = { ...KRYLOV_METHODS, 'band-lu': {}, dense: {} };
const PRECONDITIONERS = ['chan', 'band'];

/** What a part is factored for. */
type Purpose = 'factor' | 'logDet';

interface Extent {
  readonly depth: number;
  readonly leaves: number;
}

function extentOf(matrix: StructuredMatrix): Extent {
  if (matrix instanceof Composite) return matrix.extent;
  const { adjointOf, builtOn } = matrix.traits();
  const inner = adjointOf ?? builtOn;
  if (!inner) return { depth: 0, leaves: 1 };
  const { depth, leaves } = extentOf(inner);
  return { depth: depth + 1, leaves };
}

/** @internal */
const shapeText = ({ rows, columns }: StructuredMatrix): string => `${rows}×${columns}`;

/** @internal How an error names an argument. */
export const partText = (name: string, part: StructuredMatrix): string => `${name} (${part.kind}, ${shapeText(part)})`;

/** @internal Beyond this many diagonals below and above the main one, the matrix is zero. */
export const reachOf = (matrix: StructuredMatrix): Reach =>
  matrix instanceof Composite ? matrix.reach : leafReach(matrix);

/** @internal */
export function expressionOf(matrix: StructuredMatrix, bracketed = false): string {
  const { adjointOf } = matrix.traits();
  if (adjointOf) return `${expressionOf(adjointOf, true)}*`;
  if (!(matrix instanceof Composite)) return matrix.kind;
  return bracketed ? `(${matrix.expression()})` : matrix.expression();
}

/** @internal */
export interface Layout {
  readonly rows: number;
  readonly columns: number;
  readonly reach?: Reach;
  readonly complex?: boolean;
}

/** @internal */
export abstract class Composite<F extends Field = Field> extends StructuredMatrix<F> {
  readonly #parts: readonly StructuredMatrix[];
  readonly #extent: Extent;
  readonly #reach: Reach;

  protected constructor(kind: string, parts: readonly StructuredMatrix[], layout: Layout) {
    const { rows, columns, reach = [rows, columns], complex = false } = layout;
    super(kind, rows, columns, complex || parts.some((part) => part.isComplex));
    const extents = parts.map(extentOf);
    const depth = 1 + Math.max(...extents.map((extent) => extent.depth));
    const leaves = extents.reduce((total, extent) => total + extent.leaves, 0);
    if (depth > MAX_DEPTH || leaves > MAX_LEAVES) {
      const limit = `a composite may be ${MAX_DEPTH} levels deep and hold ${MAX_LEAVES} matrices`;
      fail(
        'ERR_TOO_LARGE',
        `${limit}, but this ${kind} has ${depth} and ${leaves}; replace a part by dense(part.toDense())`,
      );
    }
    this.#parts = parts;
    this.#extent = { depth, leaves };
    this.#reach = [Math.min(reach[0], Math.max(rows - 1, 0)), Math.min(reach[1], Math.max(columns - 1, 0))];
  }

  abstract expression(): string;

  get parts(): readonly StructuredMatrix[] {
    return this.#parts;
  }

  get extent(): Extent {
    return this.#extent;
  }

  get reach(): Reach {
    return this.#reach;
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder(request: Request): Steps {
    return this.iterations(elimination(this, this.#reach, request), request);
  }

  protected iterations(direct: Direct, request: Request): Steps {
    return iterativeLadder(this, PRECONDITIONERS, direct, request);
  }

  protected nativeParts(): CompositeParts {
    return [this.rows, this.columns, ...this.#reach, this.#parts.length, this.#parts.map((part) => part.description())];
  }

  /** The step of a method that works through each part's own ladder. */
  protected throughParts(method: string, ...purposes: Purpose[]): Step {
    const laddersOf = (part: StructuredMatrix): Steps =>
      purposes.map((purpose) => step(purpose, { inner: planFor(part, purpose, 0, {}).steps }));
    return step(method, { inner: this.#parts.map((part) => step('part', { inner: laddersOf(part) })) });
  }

  /** The same when the user names it, for any verb that the parts can serve. */
  protected namedThroughParts(method: string): MethodTable {
    const stepOf = (...purposes: Purpose[]): Steps => [this.throughParts(method, ...purposes)];
    // Planning visits every part, so it waits until the method is chosen.
    const info = {
      get steps(): Steps {
        try {
          return stepOf('factor', 'logDet');
        } catch (error) {
          if (error instanceof StructSolveError && error.code === 'ERR_TOO_LARGE') return stepOf('factor');
          throw error;
        }
      },
    };
    return { [method]: info, ...METHODS };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this.kind} ${shapeText(this)} ${this.field} { ${this.expression()} }`;
  }
}

/** @internal A composite whose inverse is made of the inverses of its parts, when they are all square. */
export abstract class Factorable<F extends Field = Field> extends Composite<F> {
  #hasSquareParts(): boolean {
    return this.parts.every(({ rows, columns }) => rows === columns);
  }

  override methods(): MethodTable {
    return this.#hasSquareParts() ? this.namedThroughParts('by-factors') : super.methods();
  }

  override ladder(request: Request): Steps {
    if (!this.#hasSquareParts()) return super.ladder(request);
    // Under a low-rank term, a determinant takes solves too.
    const forDeterminant: Purpose[] = request.sides > 0 ? ['factor', 'logDet'] : ['logDet'];
    const purposes: Purpose[] = request.purpose === 'logDet' ? forDeterminant : ['factor'];
    const own = this.throughParts('by-factors', ...purposes);
    return [own, ...lastResort(elimination(this, this.reach, request))];
  }
}
