// Specimens of the classes that nodes, generators or recurrences define.
import * as structsolve from 'structsolve';

import { CompensatedSum, Dense, denseProduct } from '../dense.mjs';
import { denseDisplacement, minus, over, plus, times } from '../displacement.mjs';
import { at, conjugate, conjugated, listOf, mapParts, toComplex } from '../vectors.mjs';
import { coarse, nodeFamilies, nodePair, pick, tiny, vectorOf } from './sequences.mjs';
import { denseOf, generatorOf, hankel, outer, scaledBy, toeplitz } from './specimens.mjs';

export function cauchy({ n, columns, random, complex, scale, choose }) {
  const { t, s } = nodePair(choose(nodeFamilies), n, columns, random, complex);
  const matrix = structsolve.cauchy({ t: scaledBy(1 / scale)(t), s: scaledBy(1 / scale)(s) });
  return { matrix, entry: (i, j) => over(1, minus(at(t, i), at(s, j))), rounded: true };
}

export function cauchyLike(order) {
  const { t, s } = nodePair(order.choose(nodeFamilies), order.n, order.columns, order.random, order.complex);
  const [g, h] = generatorOf(order);
  const top = outer(g, h);
  const matrix = structsolve.cauchyLike({ t, s, g: g.map(scaledBy(order.scale)), h });
  return { matrix, entry: (i, j) => over(top(i, j), minus(at(t, i), at(s, j))), rounded: true };
}

export function hermitianCauchyLike({ n, random, choose, scale }) {
  const frequencies = choose(nodeFamilies)(n, random, false);
  const a = coarse(random.complex(n));
  const g = [a, conjugate(a)];
  const diagonal = scaledBy(pick(random, [0, 1, n * n]))(random.real(n));
  const top = outer(g, [a, scaledBy(-1)(g[1])]);
  const spec = { frequencies: scaledBy(1 / scale)(frequencies), diagonal: scaledBy(scale)(diagonal) };
  return {
    matrix: structsolve.hermitianCauchyLike({ ...spec, g, signature: [1, -1] }),
    entry: (i, j) => (i === j ? diagonal[i] : over(top(i, j), { re: 0, im: frequencies[i] - frequencies[j] })),
    rounded: true,
  };
}

/** Σ factor·value in twice the precision. A value is `{ high, low }`, and so is the result. */
function wideSum(terms) {
  const [re, im] = [new CompensatedSum(), new CompensatedSum()];
  for (const [factor, { high, low = 0 }] of terms) {
    for (const z of [high, low]) {
      re.addProduct(factor.re ?? factor, z.re ?? z);
      re.addProduct(-(factor.im ?? 0), z.im ?? 0);
      im.addProduct(factor.re ?? factor, z.im ?? 0);
      im.addProduct(factor.im ?? 0, z.re ?? z);
    }
  }
  const low = (sum) => sum.sum - sum.value + sum.error;
  return { high: { re: re.value, im: im.value }, low: { re: low(re), im: low(im) } };
}

/** The values of a recurrence, from the first: `terms(j, last, before)` lists the products that make the next. */
function recurrence(length, first, terms) {
  const values = [first];
  for (let j = 0; j + 1 < length; j++) values.push(wideSum(terms(j, values[j], values[j - 1])));
  return values;
}

function byRows(matrix, rowAt) {
  const rows = listOf(matrix.rows, (i) =>
    vectorOf(rowAt(i).map(({ high }) => (matrix.field === 'real' ? (high.re ?? high) : high))),
  );
  return { matrix, entry: (i, j) => at(rows[i], j), rounded: true };
}

function polynomials(build, terms) {
  return ({ n, columns, random, complex, choose }) => {
    const nodes = scaledBy(pick(random, [1, 1, 0.5, 1 + 8 / n]))(choose(nodeFamilies)(n, random, complex));
    const onInterval = complex && build !== structsolve.vandermonde;
    const used = onInterval ? { re: nodes.re, im: scaledBy(1 / n)(nodes.im) } : nodes;
    return {
      ...byRows(build({ nodes: used, columns }), (i) => recurrence(columns, { high: 1 }, terms(at(used, i)))),
      unscaled: true,
    };
  };
}

/** A row obeys a[j + 1] = node·a[j] − d[j] with a[n] = 2·a[0]; from 0 it ends at (2 − nodeⁿ)·a[0]. */
export function vandermondeLike(order) {
  const { n, columns, random, complex, scale, choose } = order;
  const nodes = choose(nodeFamilies)(n, random, complex);
  const [g, h] = generatorOf(order);
  const top = outer(g, h);
  return byRows(structsolve.vandermondeLike({ nodes, g: g.map(scaledBy(scale)), h }), (i) => {
    const step = (j, last) => [
      [at(nodes, i), last],
      [-1, { high: top(i, j) }],
    ];
    const power = recurrence(columns + 1, { high: 1 }, (_, last) => [[at(nodes, i), last]]).at(-1).high;
    const first = over(recurrence(columns + 1, { high: 0 }, step).at(-1).high, minus(2, power));
    return recurrence(columns, { high: first }, step);
  });
}

/** The real and imaginary parts of G·H*, row-major. They are exact. */
function displacementOf(g, h, n) {
  const [re, im] = [new Float64Array(n * n), new Float64Array(n * n)];
  for (const [c, u] of g.map(toComplex).entries()) {
    const v = toComplex(h[c]);
    for (let k = 0, i = 0; i < n; i++) {
      for (let j = 0; j < n; j++, k++) {
        re[k] += u.re[i] * v.re[j] + u.im[i] * v.im[j];
        im[k] += u.im[i] * v.re[j] - u.re[i] * v.im[j];
      }
    }
  }
  return { re, im };
}

/** `undo(part, n)` turns one part of the displacement into that of the matrix. */
const generated = (build, undo) => (order) => {
  const { n, complex, scale } = order;
  const [g, h] = generatorOf(order);
  const form = () => {
    const { re, im } = displacementOf(g, h, n);
    return complex ? { re: undo(re, n), im: undo(im, n) } : undo(re, n);
  };
  // The search for crossovers makes many specimens, and reads no entry.
  let data;
  const entry = (i, j) => {
    data ??= form();
    return at(data, i * n + j);
  };
  return { matrix: build({ g: g.map(scaledBy(scale)), h }), entry };
};

function sumDiagonals(part, n) {
  for (let k = n; k < n * n; k++) if (k % n > 0) part[k] += part[k - n - 1];
  return part;
}

/** Along a wrapped antidiagonal each entry is the last less the displacement, and the n-th step negates the first. */
function sumAntidiagonals(part, n) {
  const entries = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    const steps = listOf(n, (k) => part[((i + k + 1) % n) * n + n - 1 - k]);
    let value = steps.reduce((sum, step) => sum + step) / 2;
    for (let k = 0; k < n; value -= steps[k++]) entries[((i + k) % n) * n + n - 1 - k] = value;
  }
  return entries;
}

function sumOf(build, first, second) {
  const entry = (i, j) => plus(first.entry(i, j), second.entry(i, j));
  return { matrix: build(first.matrix, second.matrix), entry, rounded: true };
}

export const toeplitzPlusHankel = (order, round) =>
  sumOf(structsolve.toeplitzPlusHankel, toeplitz(order, round), hankel(order, round));

/** The generator of a matrix whose displacement is zero but for its first and last rows and columns. */
function fromBorder(build, source, operators, scale) {
  const n = source.matrix.rows;
  const d = denseDisplacement(denseOf(source), operators);
  const ends = [...new Set([0, n - 1])];
  const line = (item) => vectorOf(listOf(n, item));
  const units = ends.map((end) => line((k) => Number(k === end)));
  const g = [...units, ...ends.map((j) => line((i) => (ends.includes(i) ? 0 : d.entry(i, j))))];
  const h = [...ends.map((i) => line((j) => conjugated(d.entry(i, j)))), ...units];
  return { matrix: build({ g: g.map(scaledBy(scale)), h }), entry: source.entry };
}

export function toeplitzPlusHankelLike(order) {
  const [left, right] = [1, -1].map((last) => ({ type: 'tridiagonal', first: 1, last }));
  const specimen = fromBorder(
    structsolve.toeplitzPlusHankelLike,
    toeplitzPlusHankel(order, coarse),
    { left, right },
    order.scale,
  );
  return { ...specimen, productError: 8 * order.n * Number.EPSILON };
}

export function displacementMatrix(order) {
  const [left, right] = [
    [1, 2, 0.25],
    [-1, -8, 0.5],
  ].map((wraps) => ({ type: 'shift', wrap: pick(order.random, wraps) }));
  const build = (generator) => structsolve.displacementMatrix({ left, right, ...generator });
  return fromBorder(build, toeplitz(order, coarse), { left, right }, order.scale);
}

const quasi = (build, coreOf) => (order) => {
  const { n, random, complex } = order;
  const core = coreOf(order);
  const filter = () => mapParts(random.vector(n, complex), (value, k) => (k === 0 ? 1 : (value * 0.5 ** k) / 2));
  const [left, right] = [filter(), filter()];
  const triangle = (v) => Dense.fromEntries(n, n, (i, j) => (i >= j ? at(v, i - j) : 0));
  const dense = denseProduct(denseProduct(triangle(left), denseOf(core)), triangle(right).adjoint());
  return { matrix: build({ left, core: core.matrix, right }), entry: (i, j) => dense.entry(i, j), rounded: true };
};
export const quasiToeplitz = quasi(structsolve.quasiToeplitz, toeplitz);
export const quasiHankel = quasi(structsolve.quasiHankel, hankel);

/** Steps that differ from row to row or are all the same, with transitions that decay, keep their size or vanish. */
export function quasiseparable({ n, random, complex, scale }) {
  const realization = () => {
    const [order, steps, decay] = [random.integer(4), pick(random, [1, n]), pick(random, [0, 0.3, 0.6, 0.9])];
    const [output, input] = [0, 1].map(() => random.vector(steps * order, complex));
    const transition = scaledBy(decay / Math.sqrt(2 * order))(random.vector(steps * order ** 2, complex));
    const step = (v, k, length) => listOf(length, (a) => at(v, (k % steps) * length + a));
    const columns = listOf(n, (j) => {
      let state = step(input, j, order).map((high) => ({ high }));
      const product = (row) => wideSum(row.map((factor, a) => [factor, state[a]]));
      return listOf(n - 1 - j, (k) => {
        const [value, next] = [product(step(output, j + 1 + k, order)).high, step(transition, j + 1 + k, order ** 2)];
        state = listOf(order, (a) => product(next.slice(a * order, (a + 1) * order)));
        return complex ? value : value.re;
      });
    });
    return {
      given: { order, output: scaledBy(scale)(output), transition, input },
      entry: (i, j) => columns[j][i - j - 1],
    };
  };
  const [lower, upper] = [realization(), pick(random, [realization, () => undefined])()];
  const [shift, size] = [pick(random, [0, 0, 3, 20]), pick(random, [1, 0, tiny(random)])];
  const diagonal = mapParts(random.real(n), (value) => shift + size * value);
  return {
    matrix: structsolve.quasiseparable({
      diagonal: scaledBy(scale)(diagonal),
      lower: lower.given,
      upper: upper?.given,
    }),
    entry: (i, j) => (i === j ? diagonal[i] : i > j ? lower.entry(i, j) : conjugated((upper ?? lower).entry(j, i))),
    rounded: true,
  };
}

export const quasiToeplitzPlusHankel = (order) =>
  sumOf(structsolve.quasiToeplitzPlusHankel, quasiToeplitz(order), quasiHankel(order));
export const toeplitzLike = generated(structsolve.toeplitzLike, sumDiagonals);
export const hankelLike = generated(structsolve.hankelLike, sumAntidiagonals);
export const vandermonde = polynomials(structsolve.vandermonde, (node) => (_, last) => [[node, last]]);
export const chebyshevVandermonde = polynomials(structsolve.chebyshevVandermonde, (node) => (j, last, before) => [
  [times(j === 0 ? 1 : 2, node), last],
  [-1, before ?? { high: 0 }],
]);

/** Angles of few bits, whose multiples are exact. */
export function nudft({ n, columns, random }) {
  const jitter = pick(random, [0, 0.5, 2]);
  const angles = listOf(n, (k) => Math.round((2 ** 21 * Math.PI * (k + jitter * random.uniform())) / n) / 2 ** 20);
  const entry = (j, k) => ({ re: Math.cos(angles[j] * k), im: Math.sin(angles[j] * k) });
  return { matrix: structsolve.nudft({ angles, modes: columns }), entry, rounded: true, unscaled: true };
}
