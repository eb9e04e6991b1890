// Bands whose entries vary, and random expressions over the other classes, beside their entries from the definition.
import * as structsolve from 'structsolve';

import { bandEntry, randomBand } from '../composites.mjs';
import { plus, times } from '../displacement.mjs';
import { listOf, mapParts } from '../vectors.mjs';
import { pick, tiny } from './sequences.mjs';
import { bandedToeplitz, circulant, hankel, scaledBy, toeplitz } from './specimens.mjs';

export function banded({ n, random, complex, scale }) {
  const [below, above] = [0, 1].map(() => pick(random, [0, 1, 1, 2, 4, 6]));
  const shift = pick(random, [0, tiny(random), 3, 20, 20]);
  const spec = randomBand(random, { n, below, above, shift, complex, periodic: random.uniform() < 0.3 });
  const scaled = scaledBy(scale);
  const given = {
    ...spec,
    diagonal: scaled(spec.diagonal),
    lower: spec.lower.map(scaled),
    upper: spec.upper.map(scaled),
  };
  const reach = Math.max(below, above);
  const support = (line) => [...new Set(listOf(2 * reach + 1, (k) => (line + k - reach + reach * n) % n))];
  return {
    matrix: structsolve.banded(given),
    entry: bandEntry(spec),
    support,
    rounded: spec.periodic && n <= below + above,
  };
}

function diagonal({ n, random, complex }) {
  const values = mapParts(random.vector(n, complex), (value) => value + Math.sign(value));
  return { matrix: structsolve.diagonal(values), entry: bandEntry({ diagonal: values }) };
}

/** Each takes a function that draws a square part of a given size. */
const OPERATIONS = {
  sum(order, draw) {
    const [a, b] = [draw(order.n), draw(order.n)];
    return { matrix: structsolve.sum(a.matrix, b.matrix), entry: (i, j) => plus(a.entry(i, j), b.entry(i, j)) };
  },
  weighted(order, draw) {
    const [left, a, right] = [diagonal(order), draw(order.n), diagonal(order)];
    const entry = (i, j) => times(times(left.entry(i, i), a.entry(i, j)), right.entry(j, j));
    return { matrix: structsolve.product(left.matrix, a.matrix, right.matrix), entry };
  },
  filtered(order, draw) {
    const spec = randomBand(order.random, { ...order, shift: 8 });
    const [band, a] = [bandEntry(spec), draw(order.n)];
    const entry = (i, j) =>
      [i - 1, i, i + 1].reduce(
        (sum, k) => (k >= 0 && k < order.n ? plus(sum, times(band(i, k), a.entry(k, j))) : sum),
        0,
      );
    return { matrix: structsolve.product(structsolve.banded(spec), a.matrix), entry };
  },
  kronecker({ n, random }, draw) {
    const size = pick(random, [1, ...listOf(n, (k) => k + 1).filter((k) => n % k === 0)]);
    const [a, b] = [draw(n / size), draw(size)];
    const entry = (i, j) => times(a.entry(Math.floor(i / size), Math.floor(j / size)), b.entry(i % size, j % size));
    return { matrix: structsolve.kronecker(a.matrix, b.matrix), entry };
  },
  submatrix({ n, random }, draw) {
    const dropped = pick(random, [1, 3, n >> 1]);
    const [a, kept] = [draw(n + dropped), listOf(n + dropped, (k) => k)];
    while (kept.length > n) kept.splice(random.integer(kept.length), 1);
    const matrix = structsolve.submatrix(a.matrix, { rows: kept, columns: kept });
    return { matrix, entry: (i, j) => a.entry(kept[i], kept[j]) };
  },
};

const LEAVES = [toeplitz, toeplitz, hankel, circulant, bandedToeplitz, banded, diagonal];

export function composite(order) {
  const drawn = (depth) => (n) => {
    const own = { ...order, n, columns: n, scale: 1 };
    if (depth === 0 || (depth === 1 && order.random.uniform() < 0.6)) return pick(order.random, LEAVES)(own);
    return order.choose(OPERATIONS)(own, drawn(depth - 1));
  };
  const { matrix, entry } = drawn(2)(order.n);
  return { matrix: structsolve.product(order.scale, matrix), entry, rounded: true };
}
