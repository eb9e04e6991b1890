// Samples a symbol at the nodes of a Gauss rule on equal panels of [−π, π]. Where a polynomial does not describe it,
// the panel is halved until one does, and the fine samples are projected back onto the panel's own nodes. So jumps and
// singularities cost a few hundred samples each, and the Fourier transforms still see a regular grid.
import { fail } from '../errors';
import { readScalar, toComplex } from '../input/scalars';
import type { ComplexVector } from '../types';
import { newDoubles } from '../vectors';
import { gaussRule, NODES } from './gauss_rule';

/** About a second's work; a symbol that needs more is noise or is not integrable. */
const MAX_HALVINGS = 100_000;
/** A panel's ends are probed this far inside, as a fraction of its width, since a symbol may jump or diverge there. */
const INSET = 2 ** -44;

function weighted(weights: Float64Array, values: Float64Array): number {
  let sum = 0;
  for (let q = 0; q < NODES; q++) sum += weights[q] * values[q];
  return sum;
}

const newPanel = (): ComplexVector => ({ re: new Float64Array(NODES), im: new Float64Array(NODES) });

/** @internal */
export class Sampler {
  readonly rule = gaussRule();
  /** The range of the real parts, the largest modulus, and whether any value was not real. */
  least = Infinity;
  greatest = -Infinity;
  modulus = 0;
  complex = false;
  /** The mean of |f|. */
  mass = 0;

  readonly #symbol: (angle: number) => unknown;
  #re = 0;
  #im = 0;
  #halvings = 0;

  constructor(symbol: (angle: number) => unknown) {
    this.#symbol = symbol;
  }

  /** For each node of the rule, the values on every panel. A panel's error is under `tolerance` times the mass. */
  sample(panels: number, tolerance: number): ComplexVector[] {
    const values = Array.from(this.rule.nodes, () => ({ re: newDoubles(panels), im: newDoubles(panels) }));
    const edge = (p: number): number => Math.PI * ((2 * p - panels) / panels);
    const keep = (p: number, { re, im }: ComplexVector): void => {
      for (let q = 0; q < NODES; q++) {
        values[q].re[p] = re[q];
        if (this.complex) values[q].im[p] = im[q];
      }
    };
    const errors = newDoubles(panels);
    const panel = newPanel();
    for (let p = 0; p < panels; p++) {
      errors[p] = this.#samplePanel(edge(p), edge(p + 1), panel);
      for (let q = 0; q < NODES; q++) {
        this.mass += (this.rule.weights[q] / panels) * (Math.abs(panel.re[q]) + Math.abs(panel.im[q]));
      }
      keep(p, panel);
    }
    const allowed = tolerance * this.mass;
    for (let p = 0; p < panels; p++) if (errors[p] > allowed) keep(p, this.#resolve(edge(p), edge(p + 1), allowed));
    return values;
  }

  #evaluate(angle: number): void {
    const value = this.#symbol.call(undefined, angle);
    if (typeof value === 'number' && Number.isFinite(value)) {
      this.#re = value;
      this.#im = 0;
    } else {
      ({ re: this.#re, im: this.#im } = toComplex(readScalar(value, `symbol(${angle})`)));
      this.complex ||= this.#im !== 0;
    }
    this.least = Math.min(this.least, this.#re);
    this.greatest = Math.max(this.greatest, this.#re);
    this.modulus = Math.max(this.modulus, this.#im === 0 ? Math.abs(this.#re) : Math.hypot(this.#re, this.#im));
  }

  /** Fills `panel`, and estimates its error by how far its polynomial misses the symbol at the two ends. */
  #samplePanel(start: number, end: number, panel: ComplexVector): number {
    const width = end - start;
    for (let q = 0; q < NODES; q++) {
      this.#evaluate(start + width * this.rule.nodes[q]);
      panel.re[q] = this.#re;
      panel.im[q] = this.#im;
    }
    const inset = Math.max(width * INSET, Number.EPSILON * Math.max(Math.abs(start), Math.abs(end)));
    let miss = 0;
    for (let side = 0; side < 2; side++) {
      const weights = this.rule.ends[side];
      this.#evaluate(side === 0 ? start + inset : end - inset);
      miss += Math.abs(this.#re - weighted(weights, panel.re)) + Math.abs(this.#im - weighted(weights, panel.im));
    }
    return (miss * width) / (2 * Math.PI);
  }

  #resolve(start: number, end: number, allowed: number): ComplexVector {
    const panel = newPanel();
    if (this.#samplePanel(start, end, panel) <= allowed) return panel;
    const middle = (start + end) / 2;
    if (++this.#halvings > MAX_HALVINGS || end - start < 4 * Number.EPSILON * Math.abs(middle) + 1e-290) {
      const advice = 'it is noisy or too singular there; mend it or pass a larger tolerance';
      fail('ERR_NOT_CONVERGED', `the symbol could not be integrated near θ = ${middle}: ${advice}`);
    }
    const [left, right] = [this.#resolve(start, middle, allowed), this.#resolve(middle, end, allowed)];
    const [fromLeft, fromRight] = this.rule.halves;
    for (let q = 0; q < NODES; q++) {
      panel.re[q] = weighted(fromLeft[q], left.re) + weighted(fromRight[q], right.re);
      panel.im[q] = weighted(fromLeft[q], left.im) + weighted(fromRight[q], right.im);
    }
    return panel;
  }
}
