import type { Description } from '../../binding';
import { registerKind } from '../core/document';
import { commonLadder, LEAST_SQUARES_METHODS } from '../core/least_squares';
import { DENSE, type MethodTable, type Request } from '../core/plan';
import { run } from '../core/run';
import { type Steps, step } from '../core/step';
import { readFields, readInteger } from '../input/scalars';
import { readRealVector } from '../input/vectors';
import { StructuredMatrix } from '../matrix';
import type { RealInput } from '../types';
import { GENERATOR_MINIMISERS, HSS, hasTooFewNodes } from './ladder';

/** The argument of {@link nudft}. */
export interface NudftSpec {
  /** One for each row, in radians and in any order. They count modulo 2π, and may be up to 1e15 in size. */
  angles: RealInput;
  /** The number of columns. */
  modes: number;
}

const METHODS: MethodTable = { pcg: { preconditioner: ['chan', 'none'] }, hss: {}, dense: {} };
const MINIMISERS: MethodTable = { ...LEAST_SQUARES_METHODS, ...METHODS };

/** Up to this many modes dense factors are the fastest. */
const MAX_SMALL_SIZE = 64;
/** The steps of one iteration that cost as much as 'hss' does for each unit of angles/modes. A solve takes three. */
const STEPS_PER_HSS = 40;

class Nudft extends StructuredMatrix<'complex'> {
  readonly #angles: Float64Array;

  constructor(angles: Float64Array, modes: number) {
    super('nudft', angles.length, modes, true);
    this.#angles = angles;
    run('checkDescription', true, this.description());
  }

  description(): Description {
    return ['nudft', this.#angles, this.columns];
  }

  spec(): object {
    return { angles: this.#angles, modes: this.columns };
  }

  methods(): MethodTable {
    return METHODS;
  }

  ladder({ purpose, sides }: Request): Steps {
    if (this.columns <= MAX_SMALL_SIZE) return [DENSE];
    return purpose === 'solve' && sides <= 2 ? [this.#iteration(), HSS] : [HSS];
  }

  override leastSquaresMethods(): MethodTable {
    return this.rows >= this.columns ? MINIMISERS : GENERATOR_MINIMISERS;
  }

  override leastSquaresLadder(request: Request): Steps {
    const common = commonLadder(this, request);
    if (common) return common;
    if (this.rows >= this.columns) return request.sides <= 4 ? [this.#iteration(), HSS] : [HSS];
    const repeats = request.damping === 0 && hasTooFewNodes(this.#angles, this.rows);
    return repeats ? [HSS] : [step('lsqr', { budget: 2 * STEPS_PER_HSS }), HSS];
  }

  override conjugate(): StructuredMatrix<'complex'> {
    return new Nudft(
      this.#angles.map((angle) => -angle),
      this.columns,
    );
  }

  #iteration() {
    return step('pcg', { budget: Math.min(STEPS_PER_HSS * (1 + this.rows / this.columns), 2000) });
  }
}

/**
 * The nonuniform discrete Fourier transform, whose entry (j, k) is `exp(i · angles[j] · k)` for k from 0 to
 * `modes - 1`. `multiply` samples a Fourier series, and `leastSquares` recovers one from its samples.
 *
 * @example
 * ```js
 * import { nudft } from 'structsolve';
 *
 * const A = nudft({ angles: [0, 0.9, 2.5, 3.1, 5], modes: 3 });
 * const { x } = A.leastSquares(A.multiply([1, 2, 3])); // 1, 2, 3
 * ```
 */
export function nudft(spec: NudftSpec): StructuredMatrix<'complex'> {
  const { angles, modes } = readFields(spec, 'the argument of nudft', ['angles', 'modes']);
  return new Nudft(readRealVector(angles, 'angles'), readInteger(modes, 'modes'));
}

registerKind('nudft', nudft);
