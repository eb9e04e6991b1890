// Hard data for structured matrices: the diagonals of Toeplitz matrices, stencils, nodes and generators.
import { onCircle } from '../displacement.mjs';
import { easyFamilies, hardFamilies } from '../families.mjs';
import { at, conjugate, listOf, mapParts, modulo, tabulate } from '../vectors.mjs';

/**
 * @typedef {import('../vectors.mjs').Random} Random
 * @typedef {import('../vectors.mjs').Vector} Vector
 */

/** @type {<T>(random: Random, list: T[]) => T} */
export const pick = (random, list) => list[random.integer(list.length)];

/** Log-uniform between 10^-most and 1. */
export const tiny = (random, most = 16) => 10 ** (-most * random.uniform());

/** Rounds to 8 bits after the point, so that sums of products are exact. */
export const coarse = (v) => mapParts(v, (value) => Math.round(256 * value) / 256);

export function vectorOf(scalars) {
  const re = Float64Array.from(scalars, (z) => z.re ?? z);
  return scalars.some((z) => typeof z === 'object') ? { re, im: Float64Array.from(scalars, (z) => z.im ?? 0) } : re;
}

const QUARTER_TURNS = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

/**
 * `make` gives the entry at lag i − j, and perhaps the determinant. The complex version is D·T·D* with D = diag(iᵏ),
 * which is exact and keeps every minor.
 */
const fromLags = (make) => (n, random, complex) => {
  const { entry, determinant, accurate } = make(n, random);
  const column = tabulate(n, entry);
  const row = tabulate(n, (k) => (k === 0 ? column[0] : entry(-k)));
  const turn = (v) => ({
    re: mapParts(v, (value, k) => value * QUARTER_TURNS[k % 4][0] + 0),
    im: mapParts(v, (value, k) => value * QUARTER_TURNS[k % 4][1] + 0),
  });
  return {
    ...(complex ? { column: turn(column), row: conjugate(turn(row)) } : { column, row }),
    determinant,
    accurate,
  };
};

const SINGULAR = { sign: 0, logAbs: -Infinity };
const power = (base, count) => ({ sign: Math.sign(base) ** count, logAbs: count * Math.log(Math.abs(base)) });
const signed = (random, size) => pick(random, [size, -size]);
const plain = (make) => fromLags((n, random) => ({ entry: make(n, random) }));
const shifted = (make) =>
  plain((n, random) => {
    const [entry, shift] = [make(n, random), tiny(random, 14)];
    return (lag) => entry(lag) + (lag === 0 ? shift : 0);
  });

/** Each maps (n, random, complex) to `{ column, row, determinant?, accurate? }`. */
export const toeplitzFamilies = {
  ...easyFamilies,
  ...hardFamilies,
  signs: plain((_, random) => () => random.integer(3) - 1),
  sparse: plain((n, random) => () => (random.uniform() < 3 / n ? random.integer(5) - 2 : 0)),
  positive: plain((_, random) => () => 1 + random.uniform()),
  graded: plain((_, random) => () => random.normal() * tiny(random)),
  rising: plain((n, random) => {
    const rate = tiny(random, 12) ** (1 / n);
    return (lag) => random.normal() * rate ** (n - Math.abs(lag));
  }),
  lopsided: plain((n, random) => {
    const rate = tiny(random, 8) ** (1 / n);
    return (lag) => random.normal() * rate ** lag;
  }),
  skew: plain((n, random) => {
    const values = random.real(n);
    return (lag) => Math.sign(lag) * values[Math.abs(lag)];
  }),
  tinyMinors: plain((n, random) => {
    const [order, size] = [1 + random.integer(Math.min(n, 12)), tiny(random)];
    return (lag) => (Math.abs(lag) < order ? 1 + size * random.normal() : random.normal());
  }),
  hollow: plain((n, random) => {
    const [order, size] = [random.integer(n >> 1), tiny(random, 24)];
    return (lag) => random.normal() * (Math.abs(lag) <= order ? size : 1);
  }),
  narrow: plain((_, random) => {
    const [lower, upper] = [random.integer(9), random.integer(9)];
    return (lag) => (lag <= lower && -lag <= upper ? random.normal() : 0);
  }),
  sinusoids: shifted((_, random) => {
    const [waves, phase] = [random.real(1 + random.integer(4)), pick(random, [0, 1])];
    return (lag) => waves.reduce((sum, frequency) => sum + Math.cos(frequency * lag + phase), 0);
  }),
  lowPass: shifted((_, random) => {
    const width = 3 * random.uniform();
    return (lag) => (lag === 0 ? width : Math.sin(width * lag) / lag);
  }),
  bell: shifted((n, random) => {
    const width = n ** random.uniform();
    return (lag) => Math.exp(-((lag / width) ** 2));
  }),
  constant: fromLags((n, random) => {
    const shift = 2 ** -random.integer(40);
    const logAbs = (n - 1) * Math.log(shift) + Math.log(n + shift);
    return { entry: (lag) => (lag === 0 ? 1 + shift : 1), determinant: { sign: 1, logAbs } };
  }),
  periodic: fromLags((n, random) => {
    const values = coarse(random.real(1 + random.integer(n - 1)));
    const period = values.length;
    return { entry: (lag) => values[modulo(lag, period)], determinant: n > 1 ? SINGULAR : undefined };
  }),
  shift: fromLags((n, random) => {
    const distance = signed(random, 1 + random.integer(n));
    return { entry: (lag) => Number(lag === distance), determinant: SINGULAR };
  }),
  triangular: fromLags((n, random) => {
    const [side, diagonal, decay] = [signed(random, 1), signed(random, 2 * tiny(random, 3)), 3 * random.uniform()];
    const entry = (lag) => (lag === 0 ? diagonal : side * lag > 0 ? random.normal() / Math.abs(lag) ** decay : 0);
    return { entry, determinant: power(diagonal, n), accurate: true };
  }),
  // Kac, Murdock and Szegő's matrix under a diagonal similarity: far from normal, with the same determinant.
  similar: fromLags((n, random) => {
    const [rate, skew] = [0.1 + 0.8 * random.uniform(), tiny(random, 60) ** signed(random, 1 / Math.max(n, 20))];
    const entry = (lag) => (rate * skew ** Math.sign(lag)) ** Math.abs(lag);
    return { entry, determinant: power(1 - rate * rate, n - 1), accurate: true };
  }),
};

/** Each maps (random, lower, upper) to the diagonals of a band, from the lowest. */
export const stencilFamilies = {
  gaussian: (random, lower, upper) => [...random.real(lower + upper + 1)],
  integers: (random, lower, upper) => listOf(lower + upper + 1, () => random.integer(5) - 2),
  graded: (random, lower, upper) => listOf(lower + upper + 1, () => random.normal() * tiny(random, 12)),
  dominant: (random, lower, upper) =>
    listOf(lower + upper + 1, (k) => (k === lower ? 4 + lower + upper : random.normal())),
  zeroSum(random, lower, upper) {
    const rates = listOf(lower + upper + 1, (k) => (k === lower ? 0 : -1 - random.integer(3)));
    return rates.with(lower, pick(random, [0, tiny(random)]) - rates.reduce((sum, rate) => sum + rate));
  },
  // The roots of the symbol lie on or beside the unit circle, often together.
  nearCircle(random, lower, upper) {
    const gap = pick(random, [0, tiny(random, 8), tiny(random, 2)]);
    let stencil = [1];
    for (let k = 0; k < lower + upper; k++) {
      const root = signed(random, k < lower ? 1 - gap : 1 + gap);
      stencil = [...stencil, 0].map((value, j) => (stencil[j - 1] ?? 0) - root * value);
    }
    return stencil;
  },
  symmetric(random, lower, upper) {
    const values = random.real(lower + upper + 1);
    return listOf(lower + upper + 1, (k) =>
      Math.abs(k - lower) > Math.min(lower, upper) ? 0 : values[Math.abs(k - lower)],
    );
  },
};

const onLine = (place) => (n, random, complex) => {
  const re = tabulate(n, place(n, random));
  return complex ? { re, im: mapParts(re, (value) => (value * value - 1) / (4 * n)) } : re;
};
const around = (place) => (n, random, complex) => {
  const turns = tabulate(n, place(n, random));
  return complex ? onCircle(n, (k) => turns[k]) : mapParts(turns, (turn) => Math.cos(Math.PI * turn));
};

/** Each maps (n, random, complex) to n nodes in or near the unit disc. */
export const nodeFamilies = {
  even: around((n) => (k) => (k + 0.5) / n),
  jittered: around((n, random) => (k) => (k + random.uniform()) / n),
  scattered: around((_, random) => () => random.uniform()),
  closePair: around((n, random) => {
    const [place, gap] = [random.integer(n), tiny(random, 10)];
    return (k) => (k + (k === place ? 1.5 - gap : 0.5)) / n;
  }),
  pairs: around((n, random) => {
    const gap = tiny(random, 10);
    return (k) => (k - (k % 2) * (1 - gap) + 0.5) / n;
  }),
  clusters: around((_, random) => {
    const width = tiny(random, 6) / 4;
    return (k) => 0.2 + 0.25 * (k % 3) + width * random.uniform();
  }),
  equispaced: onLine((n) => (k) => (2 * k - n) / n),
  graded: onLine((n, random) => {
    const rate = (tiny(random, 12) / 2) ** (1 / n);
    return (k) => rate ** k;
  }),
};

/** Two lists of nodes that alternate, or that lie apart, in their own order or shuffled. */
export function nodePair(family, rows, columns, random, complex) {
  const nodes = family(rows + columns, random, complex);
  const order = listOf(rows + columns, (k) => k);
  const keys = pick(random, [(k) => k % 2, (k) => k % 2, (k) => (k % 2) + random.uniform(), (k) => k, random.uniform]);
  const key = order.map(keys);
  order.sort((a, b) => key[a] - key[b]);
  const take = (from, to) => vectorOf(order.slice(from, to).map((k) => at(nodes, k)));
  return { t: take(0, rows), s: take(rows) };
}

/** Each maps (n, rank, random, complex) to the columns of one half of a generator, with few bits in each entry. */
export const columnFamilies = {
  gaussian: (n, rank, random, complex) => listOf(rank, () => coarse(random.vector(n, complex))),
  signs: (n, rank, random, complex) => listOf(rank, () => mapParts(random.vector(n, complex), Math.round)),
  graded: (n, rank, random, complex) =>
    listOf(rank, (c) => mapParts(coarse(random.vector(n, complex)), (value) => value * 2 ** (-4 * c))),
  decaying: (n, rank, random, complex) =>
    listOf(rank, () => coarse(mapParts(random.vector(n, complex), (value, k) => (4 * value) / (1 + k)))),
  zeroHead: (n, rank, random, complex) =>
    listOf(rank, (c) => mapParts(coarse(random.vector(n, complex)), (value, k) => (k < c ? 0 : value))),
  nearlyParallel(n, rank, random, complex) {
    const [common, gap] = [coarse(random.real(n)), 2 ** -random.integer(10)];
    return listOf(rank, () => mapParts(coarse(random.vector(n, complex)), (value, k) => common[k] + gap * value));
  },
};
