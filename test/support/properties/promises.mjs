// The promises of the package, each checked on one matrix. A broken one goes into the tally.
import { inverse, StructSolveError } from 'structsolve';

import { abs, sub } from '../complex.mjs';
import { leastSquaresError } from '../least-squares.mjs';
import { difference, isComplex, mapParts, norm, relativeError } from '../vectors.mjs';
import { timesScalar } from './reference.mjs';
import { pick } from './sequences.mjs';

const DEFAULT_TOLERANCE = 1e-14;
// The certificate may take ‖A‖₂ at up to twice its value, and computes its residual in working precision.
const NORM_SLACK = 2;
const RESIDUAL_ROUNDING = 2e-15;
// Karlson and Waldén's measure is estimated, not computed.
const LEAST_SQUARES_SLACK = 4;
const MOST_LEAST_SQUARES_ORDER = 70;
/** 'auto' must solve every system whose condition number is below this. */
const SAFE_CONDITION = 1e11;
// Beyond this the oracle's elimination has too few correct digits to judge by.
const MOST_JUDGED_CONDITION = 1e13;
// An x without the flag has at least this accuracy.
const MOST_UNFLAGGED_ERROR = 1e-2;
// What `accuracy: 'full'` and `rcond` promise, with room for the oracle's own estimate of the condition number.
const FULL_CONDITION = 5e11;
const RCOND_FACTOR = 4.5;
// Named methods may take O(n³).
const MOST_NAMED_ORDER = 800;
const ENTRYWISE = ['bjorck-pereyra', 'substitution'];
const REFUSALS = ['ERR_SINGULAR', 'ERR_NOT_CONVERGED', 'ERR_OVERFLOW'];
const METHOD_REFUSALS = [
  ...REFUSALS,
  'ERR_BREAKDOWN',
  'ERR_NOT_POSITIVE_DEFINITE',
  'ERR_INVALID_ARGUMENT',
  'ERR_TOO_LARGE',
];

/** Counts, for each promise, the answers checked, the refusals and the breaches. */
export class Tally {
  /** @type {Map<string, Record<string, number>>} */
  rows = new Map();
  matrices = 0;
  /** The pairs of class and method that gave an answer. */
  served = new Set();

  count(promise, outcome) {
    const row = this.rows.get(promise) ?? { answered: 0, wrong: 0, refused: 0, wronglyRefused: 0 };
    row[outcome]++;
    this.rows.set(promise, row);
  }
}

export class Trial {
  /** @type {string[]} */
  breaches = [];

  /**
   * @param {import('./reference.mjs').Reference} reference
   * @param {import('../vectors.mjs').Random} random
   * @param {Tally} tally
   * @param {string} kind
   */
  constructor(reference, random, tally, kind) {
    Object.assign(this, { reference, random, tally, kind, matrix: reference.matrix });
    this.tolerance = DEFAULT_TOLERANCE + reference.productError;
  }

  #judge(promise, holds, complaint) {
    this.tally.count(promise, 'answered');
    if (holds) return;
    this.tally.count(promise, 'wrong');
    this.breaches.push(`${promise}: ${complaint}`);
  }

  /** The result of `action`, or undefined after a refusal, which `isFair` judges. */
  #attempt(promise, action, isFair, label) {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof StructSolveError)) throw error;
      this.tally.count(promise, 'refused');
      if (isFair(error)) return undefined;
      this.tally.count(promise, 'wronglyRefused');
      this.breaches.push(
        `${promise}: ${label} refused at condition ${this.reference.condition?.toExponential(1)}: ${error.code} ${error.message}`,
      );
      return undefined;
    }
  }

  #illConditioned;

  /** A large matrix needs a witness: the package proposes a vector that it nearly annihilates, the oracle checks it. */
  #isIllConditioned() {
    const { reference, matrix } = this;
    if (reference.dense) return reference.condition >= SAFE_CONDITION;
    if (reference.norm === 0 || reference.exactDeterminant()?.sign === 0) return true;
    const solved = (a, b, options) =>
      a.solve(timesScalar(b, reference.scale / norm(b)), { onSingular: 'return', tolerance: 1e-12, ...options }).x;
    // What a slightly damped solve fails to recover of a vector lies along the least singular vectors.
    const lost = (v) => {
      const damping = 4e-12 * reference.norm * reference.scale;
      const { x } = matrix.leastSquares(matrix.multiply(v), { damping, tolerance: 1e-13 });
      return difference(v, x);
    };
    const start = this.random.real(matrix.rows);
    const proposals = [
      () => solved(matrix, start),
      () => solved(matrix, solved(matrix.adjoint(), start)),
      () => lost(lost(lost(start))),
    ];
    this.#illConditioned ??= proposals.some((propose) => {
      try {
        return reference.conditionShownBy(propose()) >= SAFE_CONDITION;
      } catch (error) {
        if (!(error instanceof StructSolveError)) throw error;
        return false;
      }
    });
    return this.#illConditioned;
  }

  #isFairRefusal(method) {
    if (method !== 'auto') return (error) => METHOD_REFUSALS.includes(error.code);
    return (error) => REFUSALS.includes(error.code) && this.#isIllConditioned();
  }

  /** A right side in the oracle's units, with the power of two by which the package gets it larger. */
  #side() {
    const { random, matrix, reference } = this;
    const complex = random.uniform() < 0.25 !== (matrix.field === 'complex');
    const drawn = (length) => random.vector(length, complex);
    const place = pick(random, [0, matrix.rows - 1, random.integer(matrix.rows)]);
    const fromSolution = (x) => ({ b: reference.multiply(x), x });
    const side = pick(random, [
      () => fromSolution(drawn(matrix.columns)),
      () => fromSolution(drawn(matrix.columns)),
      () => fromSolution(mapParts(drawn(matrix.columns), () => 0.1)),
      () => ({ b: drawn(matrix.rows) }),
      () => ({ b: mapParts(drawn(matrix.rows), (_, k) => Number(k === place)) }),
      () => ({ b: mapParts(drawn(matrix.rows), () => 1) }),
    ])();
    const exponent = Math.log2(reference.scale) + pick(random, [0, 0, 0, -600, 600]);
    const scale = 2 ** Math.max(-850, Math.min(850, exponent - Math.round(Math.log2(norm(side.b) || 1))));
    return { ...side, scale, given: timesScalar(side.b, scale) };
  }

  #checkSolution(promise, result, side, { tolerance, method }, label) {
    const { reference, matrix } = this;
    const x = timesScalar(result.x, reference.scale / side.scale);
    const error = reference.backwardError(x, side.b);
    const honest =
      result.backwardError <= tolerance &&
      error <= NORM_SLACK * result.backwardError + RESIDUAL_ROUNDING + reference.productError;
    const shaped = isComplex(x) === (matrix.field === 'complex' || isComplex(side.b));
    const named = method === 'auto' || result.method === method;
    this.tally.served.add(`${this.kind} ${result.method}`);
    const by = `${label} by ${result.method}`;
    this.#judge(promise, honest && shaped && named, `${by} reports ${result.backwardError}, but has ${error}`);

    const bound = result.forwardErrorBound;
    const forward = this.#forwardError(x, side);
    if (forward !== undefined && bound !== undefined)
      this.#judge('forwardErrorBound', forward <= bound, `${by} gives ${bound} for ${forward}`);
    if (result.singular || result.inaccurate) this.#judge('singular', this.#isIllConditioned(), `${by} is flagged`);
    // These may solve the rounded b accurately at any condition number, so the x that made b is no oracle for them.
    else if (
      forward !== undefined &&
      tolerance <= this.tolerance &&
      (reference.dense || !ENTRYWISE.includes(result.method))
    )
      this.#judge('singular', forward <= MOST_UNFLAGGED_ERROR, `${by} is off by ${forward} and not flagged`);
  }

  #forwardError(x, { b, x: wanted }) {
    const { dense, condition } = this.reference;
    if (!dense) return wanted && relativeError(x, wanted);
    if (condition < MOST_JUDGED_CONDITION)
      return norm(b) === 0 ? norm(x) : norm(dense.solve(dense.residual(x, b))) / norm(dense.solve(b));
    return this.reference.exactDeterminant()?.sign === 0 && norm(b) > 0 ? Infinity : undefined;
  }

  /** Solves by one of the four ways. */
  solve(method) {
    const { random, matrix } = this;
    const promise = method === 'auto' ? "solve, 'auto'" : 'solve, named method';
    const tolerance = pick(random, [this.tolerance, this.tolerance, this.tolerance, 1e-10, 1e-6]);
    const condition = random.uniform() < 0.5;
    const sides = Array.from({ length: pick(random, [1, 1, 1, 2, 7]) }, () => this.#side());
    const kept = random.uniform() < 0.3;
    const onSingular = pick(random, ['throw', 'throw', 'throw', 'return']);
    const { pivoting = ['auto'], preconditioner = ['auto'] } = matrix.methods()[method] ?? {};
    const variant = { pivoting: pick(random, pivoting), preconditioner: pick(random, preconditioner) };
    const label = JSON.stringify({ method, kept, sides: sides.length, tolerance, onSingular, ...variant });
    const action = () => {
      const solver = kept ? matrix.factor({ method, tolerance, ...variant }) : matrix;
      const options = { tolerance, condition, onSingular, ...(kept ? {} : { method, ...variant }) };
      const given = sides.map((side) => side.given);
      return given.length === 1 ? [solver.solve(given[0], options)] : solver.solveMany(given, options);
    };
    const results = this.#attempt(promise, action, this.#isFairRefusal(method), label) ?? [];
    const checked = this.reference.dense ? results : results.slice(0, 2);
    for (const [k, result] of checked.entries())
      this.#checkSolution(promise, result, sides[k], { tolerance, method }, label);
  }

  /** Only where the oracle holds the very entries, so that its residual in twice the precision tells the last digit. */
  fullAccuracy() {
    const { matrix, reference } = this;
    if (!reference.dense || !reference.hasExactEntries || reference.norm === 0) return;
    const side = this.#side();
    const isFair = (error) => REFUSALS.includes(error.code) && reference.condition > FULL_CONDITION;
    const result = this.#attempt(
      "accuracy: 'full'",
      () => matrix.solve(side.given, { accuracy: 'full' }),
      isFair,
      'auto',
    );
    const error = result && this.#forwardError(timesScalar(result.x, reference.scale / side.scale), side);
    if (error === undefined) return;
    const holds = error <= 1.05 * result.forwardErrorBound && result.forwardErrorBound < 1e-15;
    this.#judge("accuracy: 'full'", holds, `${result.method} is off by ${error}, and says ${result.forwardErrorBound}`);
  }

  rcond() {
    const { matrix, random, reference } = this;
    if (!reference.dense) return;
    const kept = random.uniform() < 0.3;
    const action = () =>
      (kept ? matrix.factor({ tolerance: this.tolerance }) : matrix).rcond(
        kept ? undefined : { tolerance: this.tolerance },
      );
    const rcond = this.#attempt('rcond', action, this.#isFairRefusal('auto'), 'auto');
    if (rcond === undefined) return;
    const { condition } = reference;
    const ratio = rcond * condition;
    const holds = condition < MOST_JUDGED_CONDITION ? ratio < RCOND_FACTOR && ratio > 1 / RCOND_FACTOR : rcond < 1e-12;
    this.#judge('rcond', holds, `${rcond} at condition ${condition}`);
  }

  inverse() {
    const { matrix, reference } = this;
    if (!reference.dense || matrix.rows > MOST_LEAST_SQUARES_ORDER || !(reference.condition < MOST_JUDGED_CONDITION))
      return;
    // It needs a displacement equation that determines the matrix, and its generator loses the condition number.
    const isFair = ({ code }) => ['ERR_INVALID_ARGUMENT', 'ERR_TOO_LARGE'].includes(code) || reference.condition > 1e6;
    const result = this.#attempt('inverse', () => inverse(matrix).toDense(), isFair, 'auto');
    if (!result) return;
    const error = relativeError(timesScalar(result.data, reference.scale), reference.dense.inverse().data);
    this.#judge('inverse', error < 1e-2, `off by ${error} at condition ${reference.condition}`);
  }

  /** The determinant to expect, and the condition number that limits its accuracy. */
  #expectedDeterminant() {
    const { reference, matrix } = this;
    const exact = reference.exactDeterminant();
    if (exact) return { ...exact, condition: reference.condition };
    if (reference.dense)
      return reference.condition < MOST_JUDGED_CONDITION
        ? { ...reference.dense.logDet(), condition: reference.condition }
        : undefined;
    // Dense elimination, which the small matrices vouch for, judges the other methods on the larger ones.
    if (matrix.rows > MOST_NAMED_ORDER || !matrix.methods().dense) return undefined;
    const condition = 1 / matrix.rcond({ method: 'dense' });
    if (!(condition < MOST_JUDGED_CONDITION)) return undefined;
    const { sign, logAbs } = matrix.logDet({ method: 'dense' });
    return { sign, logAbs: logAbs - matrix.rows * Math.log(reference.scale), condition };
  }

  logDet(methods) {
    const { random, matrix, reference } = this;
    const expected = this.#expectedDeterminant();
    if (!expected) return;
    const offset = matrix.rows * Math.log(reference.scale);
    for (const method of methods) {
      const kept = random.uniform() < 0.3;
      const label = `${method}${kept ? ' factor' : ''}`;
      const action = () =>
        kept ? matrix.factor({ method, tolerance: this.tolerance }).logDet() : matrix.logDet({ method });
      const actual = this.#attempt('logDet', action, this.#isFairRefusal(method), label);
      if (!actual) continue;
      const complaint = `${label} gives ${JSON.stringify(actual.sign)}, ${actual.logAbs - offset} for ${JSON.stringify(expected.sign)}, ${expected.logAbs} at condition ${expected.condition?.toExponential(1)}`;
      if (actual.logAbs === -Infinity || expected.sign === 0) {
        const owed = expected.accurate && method === 'auto';
        const right = actual.logAbs === -Infinity && (expected.sign === 0 || (!owed && this.#isIllConditioned()));
        this.#judge('logDet', right && abs(actual.sign) === 0, complaint);
        continue;
      }
      const error = Math.max(Math.abs(actual.logAbs - offset - expected.logAbs), abs(sub(actual.sign, expected.sign)));
      const condition = expected.condition ?? 1 / matrix.rcond();
      const allowed = Math.min(0.5, 1e-3 + 1e-14 * matrix.rows * condition, 1e-11 * matrix.rows * condition);
      this.#judge('logDet', error <= allowed + 1e-14 * (Math.abs(offset) + Math.abs(expected.logAbs)), complaint);
    }
  }

  leastSquares(method) {
    const { random, matrix, reference } = this;
    const { dense, scale } = reference;
    const order = Math.max(matrix.rows, matrix.columns);
    if (order > MOST_NAMED_ORDER || reference.norm === 0) return;
    const isSmall = dense && order <= MOST_LEAST_SQUARES_ORDER;
    const damping = reference.norm * pick(random, [...(isSmall ? [0, 0] : []), 1e-10, 1e-6, 1e-2, 1]);
    const side = this.#side();
    const label = `${method} damping ${damping / reference.norm}`;
    const isFair = (error) =>
      method !== 'auto'
        ? METHOD_REFUSALS.includes(error.code)
        : damping === 0 && REFUSALS.includes(error.code) && this.#isRankDeficient();
    const result = this.#attempt(
      'leastSquares',
      () => matrix.leastSquares(side.given, { method, damping: damping * scale, tolerance: this.tolerance }),
      isFair,
      label,
    );
    if (!result) return;
    const x = timesScalar(result.x, scale / side.scale);
    const error =
      isSmall && norm(x) > 0 ? leastSquaresError(dense, x, side.b, damping) : this.#gradientOf(x, side.b, damping);
    const holds = result.backwardError <= this.tolerance && error <= LEAST_SQUARES_SLACK * this.tolerance;
    this.#judge(
      'leastSquares',
      holds,
      `${label} by ${result.method} reports ${result.backwardError}, but has ${error}`,
    );
  }

  /** A lower bound on Karlson and Waldén's measure, from the package's own products. */
  #gradientOf(x, b, damping) {
    const { matrix, reference } = this;
    const residual = difference(b, reference.multiply(x));
    const pull = timesScalar(matrix.adjoint().multiply(residual), 1 / reference.scale);
    const gradient = norm(difference(pull, timesScalar(x, damping ** 2)));
    return gradient && gradient / (reference.norm * (2 * reference.norm * norm(x) + norm(residual)));
  }

  #isRankDeficient() {
    return this.reference.rectangularCondition() >= SAFE_CONDITION;
  }

  /** Every promise under 'auto', and under each of up to `count` named methods. */
  run(count) {
    const { random, matrix } = this;
    const some = (table) => {
      const names = matrix.rows > MOST_NAMED_ORDER ? [] : Object.keys(table);
      const first = random.integer(names.length);
      return ['auto', ...names.slice(0, count).map((_, k) => names[(first + k) % names.length])];
    };
    for (const method of some(matrix.leastSquaresMethods()).slice(0, 2)) this.leastSquares(method);
    if (matrix.rows !== matrix.columns) return;
    for (const method of ['auto', ...some(matrix.methods())]) this.solve(method);
    this.logDet(some(matrix.methods()));
    this.fullAccuracy();
    this.rcond();
    this.inverse();
  }
}
