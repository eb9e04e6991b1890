// The Gauss–Legendre rule on [0, 1], with what adaptive integration needs of the polynomial through its nodes.

/** With at most one turn of exp(ikθ) on a panel, this many nodes interpolate it to rounding. */
export const NODES = 20;

/** @internal */
interface GaussRule {
  readonly nodes: Float64Array;
  /** They sum to 1. */
  readonly weights: Float64Array;
  /** The polynomial's values at 0 and at 1, as weights on its values at the nodes. */
  readonly ends: readonly [Float64Array, Float64Array];
  /** For each half of the interval, the rows that project values at that half's nodes onto the whole's polynomials. */
  readonly halves: readonly [Float64Array[], Float64Array[]];
}

/** Legendre's polynomial of degree NODES and its derivative. */
function legendre(x: number): [value: number, slope: number] {
  let [before, value] = [1, x];
  for (let k = 2; k <= NODES; k++) [before, value] = [value, ((2 * k - 1) * x * value - (k - 1) * before) / k];
  return [value, (NODES * (before - x * value)) / ((1 - x) * (1 + x))];
}

function legendreRoot(index: number): number {
  let x = -Math.cos((Math.PI * (index + 0.75)) / (NODES + 0.5));
  for (let step = 0; step < 5; step++) {
    const [value, slope] = legendre(x);
    x -= value / slope;
  }
  return x;
}

/** @internal */
export function gaussRule(): GaussRule {
  const roots = new Float64Array(NODES).map((_, index) => legendreRoot(index));
  const nodes = roots.map((x) => (1 + x) / 2);
  const weights = roots.map((x) => 1 / ((1 - x) * (1 + x) * legendre(x)[1] ** 2));
  const lagrange = (q: number, x: number) =>
    nodes.reduce((product, node, j) => (j === q ? product : (product * (x - node)) / (nodes[q] - node)), 1);
  const end = (x: number) => nodes.map((_, q) => lagrange(q, x));
  const half = (start: number) =>
    Array.from(weights, (weight, q) => nodes.map((x, j) => (weights[j] * lagrange(q, start + x / 2)) / (2 * weight)));
  return { nodes, weights, ends: [end(0), end(1)], halves: [half(0), half(0.5)] };
}
