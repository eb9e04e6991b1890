import { cholesky, displacementMatrix, hankel, hankelLike, quasiHankel } from 'structsolve';
import { describe, expect, test } from 'vitest';
import { expectProduct } from '../support/factors.mjs';
import { createRandom, Dense, expectError, relativeError, tabulate } from '../support/index.mjs';

const random = createRandom(18);

/**
 * Σ v·v* over vectors with v[i + 1] = x·v[i] + (a mix of `inputs` fixed sequences). With no inputs it is a Hankel matrix
 * of moments, and each input adds 2 to the displacement rank. Entries are [re, im].
 */
function gram(n, inputs, complex) {
  const draw = () => [2 * random.uniform() - 1, complex ? 2 * random.uniform() - 1 : 0];
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const plus = ([a, b], [c, d]) => [a + c, b + d];
  const sequences = Array.from({ length: inputs }, () => Array.from({ length: n }, draw));
  const vectors = Array.from({ length: 6 * n }, (_, k) => {
    const [x, mix, v] = [Math.cos((Math.PI * (k + 0.5)) / (6 * n)), sequences.map(draw), [draw()]];
    for (let i = 0; i < n - 1; i++) {
      v.push(sequences.reduce((sum, sequence, c) => plus(sum, times(mix[c], sequence[i])), times([x, 0], v[i])));
    }
    return v;
  });
  return (i, j) => {
    let [re, im] = [0, 0];
    for (const v of vectors) {
      re += v[i][0] * v[j][0] + v[i][1] * v[j][1];
      im += v[i][1] * v[j][0] - v[i][0] * v[j][1];
    }
    return [re, im];
  };
}

/** The generator of left·A − A·right by elimination with complete pivoting, given the entries of that difference. */
function generatorFrom(n, entry, complex) {
  const rest = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
  const vector = (entries) => {
    const [re, im] = [0, 1].map((part) => entries.map((value) => value[part]));
    return complex ? { re, im } : re;
  };
  const [g, h] = [[], []];
  for (let first = 0; ; ) {
    const sizes = rest.flat().map((value) => Math.hypot(...value));
    const size = Math.max(...sizes);
    first ||= size;
    if (size <= 1e-14 * first) return { g, h };
    const [p, q] = [Math.floor(sizes.indexOf(size) / n), sizes.indexOf(size) % n];
    const [a, b] = rest[p][q].map((part) => part / size ** 2);
    const [column, row] = [rest.map((entries) => entries[q]), rest[p].map(([c, d]) => [c * a + d * b, d * a - c * b])];
    g.push(vector(column));
    h.push(vector(row.map(([re, im]) => [re, -im])));
    for (const [i, [c, d]] of column.entries()) {
      rest[i] = rest[i].map(([re, im], j) => [re - c * row[j][0] + d * row[j][1], im - c * row[j][1] - d * row[j][0]]);
    }
  }
}

const denseFrom = (n, at, complex) => {
  const [re, im] = [0, 1].map((part) => tabulate(n * n, (k) => at(Math.floor(k / n), k % n)[part]));
  return new Dense({ rows: n, columns: n, data: complex ? { re, im } : re });
};

/** Z₁·A − A·Z₋₁ᵀ */
const displacementOf = (n, at) => (i, j) =>
  at((i + n - 1) % n, j).map((value, part) => value - (j > 0 ? 1 : -1) * at(i, (j + n - 1) % n)[part]);

describe.each([false, true])('cholesky of a Hankel-like matrix, complex: %s', (complex) => {
  test.each([
    [1, 0],
    [2, 1],
    [7, 0],
    [16, 0],
    [12, 1],
    [24, 1],
    [36, 2],
    [48, 3],
  ])('of size %d with %d inputs', (n, inputs) => {
    const at = gram(n, inputs, complex);
    const generator = generatorFrom(n, displacementOf(n, at), complex);
    expect(generator.g.length).toBeLessThanOrEqual(2 * inputs + 2);
    for (const store of [true, false]) {
      const L = cholesky(hankelLike(generator), { store });
      const l = new Dense(L.toDense());
      expectProduct([l, l.adjoint()], denseFrom(n, at, complex), 1e-13);
      const x = random.real(n);
      expect(relativeError(L.adjoint().multiply(x), l.adjoint().multiply(x))).toBeLessThan(1e-14);
    }
  });

  test('with the shifts the other way round', () => {
    const [n, entries] = [14, gram(14, 1, complex)];
    const flip = (at) => (i, j) => at(n - 1 - i, n - 1 - j);
    const A = displacementMatrix({
      left: { type: 'shift', wrap: 1, transposed: true },
      right: { type: 'shift', wrap: -1 },
      ...generatorFrom(n, flip(displacementOf(n, entries)), complex),
    });
    const l = new Dense(cholesky(A).toDense());
    expectProduct([l, l.adjoint()], denseFrom(n, flip(entries), complex), 1e-13);
  });

  test('refuses a matrix that is indefinite or not Hermitian', () => {
    const at = gram(6, 1, complex);
    const changed = (place) => (i, j) => (`${[i, j]}` === place ? [-1, 0] : at(i, j));
    const factor = (place) => () => cholesky(hankelLike(generatorFrom(6, displacementOf(6, changed(place)), complex)));
    expectError(factor('3,3'), 'ERR_NOT_POSITIVE_DEFINITE', /order 4/);
    expectError(factor('3,2'), 'ERR_INVALID_ARGUMENT', /Hermitian/);
  });
});

test('cholesky of a quasi-Hankel matrix', () => {
  const moments = tabulate(15, (k) => 1 / (k + 1));
  const core = hankel({ column: moments.subarray(0, 8), lastRow: moments.subarray(7) });
  const A = quasiHankel({ left: tabulate(8, (k) => 0.5 ** k), core });
  const l = new Dense(cholesky(A).toDense());
  expectProduct([l, l.adjoint()], new Dense(A.toDense()), 1e-13);
});
