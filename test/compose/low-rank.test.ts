import { bandedToeplitz, circulant, hankel, kronecker, plusLowRank, product, toeplitz } from 'structsolve';
import { describe, expect, it } from 'vitest';

import {
  at,
  checkVerbs,
  createRandom,
  Dense,
  expectCertified,
  expectError,
  isComplex,
  mapParts,
  relativeError,
  tabulate,
  toComplex,
} from '../support/index.mjs';

const random = createRandom(1);
const harmonic = (size) => toeplitz({ column: tabulate(size, (k) => 1 / (1 + k)) });
const ring = (size) => bandedToeplitz({ size, lower: [-1], diagonal: 2, upper: [-1], periodic: true });

function randomTerm({ rows, columns }, rank, complex = false) {
  const draw = (size) =>
    Array.from({ length: rank }, () => mapParts(random.vector(size, complex), (z) => z / size ** 0.5));
  return { u: draw(rows), v: draw(columns) };
}

function denseSum(matrix, { u, v }) {
  const base = new Dense(matrix.toDense());
  const complex = base.isComplex || [...u, ...v].some(isComplex);
  const [left, right] = [u.map(toComplex), v.map(toComplex)];
  return Dense.fromEntries(matrix.rows, matrix.columns, (i, j) => {
    const entry = base.entry(i, j);
    let [re, im] = [entry.re ?? entry, entry.im ?? 0];
    for (let k = 0; k < u.length; k++) {
      const [p, q] = [at(left[k], i), at(right[k], j)];
      re += p.re * q.re + p.im * q.im;
      im += p.im * q.re - p.re * q.im;
    }
    return complex ? { re, im } : re;
  });
}

/** For real data too large for the dense oracle. */
function expectRecovers(matrix, term, error, options) {
  const x = random.real(matrix.rows);
  const b = matrix.multiply(x);
  for (const [k, column] of term.u.entries()) {
    const share = term.v[k].reduce((sum, value, j) => sum + value * x[j], 0);
    for (let i = 0; i < b.length; i++) b[i] += share * column[i];
  }
  const result = plusLowRank(matrix, term).solve(b, options);
  expect(result.method).toBe('woodbury');
  expect(relativeError(result.x, x)).toBeLessThan(error);
}

/** Every rung reports 'woodbury', so this leaves the matrix its first alone, which must be the one named. */
function onFirstRung(sum, rung) {
  const [first] = sum.ladder({ purpose: 'solve', sides: 1, tolerance: 1e-14, maxMemory: Infinity, damping: 0 });
  expect(first).toMatchObject(rung);
  const ladder = sum.ladder.bind(sum);
  return Object.assign(sum, { ladder: (request) => ladder(request).slice(0, 1) });
}

describe('plusLowRank', () => {
  const size = 40;
  const sequence = random.real(2 * size - 1);
  const bases = {
    toeplitz: harmonic(size),
    hankel: hankel({ column: sequence.subarray(0, size), lastRow: sequence.subarray(size - 1) }),
    'complex circulant': circulant({ column: random.complex(size) }),
    banded: bandedToeplitz({ size, lower: [2], diagonal: 4, upper: [1, -1] }),
    adjoint: circulant({ column: random.real(size), wrap: -1 }).adjoint(),
    nested: plusLowRank(harmonic(size), randomTerm(harmonic(size), 1)),
  };

  it.each(Object.entries(bases))('has every verb over a %s matrix', async (_, base) => {
    for (const complex of [false, true]) {
      const term = randomTerm(base, 3, complex);
      await checkVerbs(plusLowRank(base, term), denseSum(base, term), { method: 'woodbury' });
    }
  });

  it.each([0, 2])('has a determinant at rank %i over matrices that solve by their factors', (rank) => {
    for (const base of [product(harmonic(36), harmonic(36)), kronecker(harmonic(6), harmonic(6))]) {
      const term = randomTerm(base, rank);
      expect(plusLowRank(base, term).logDet().logAbs).toBeCloseTo(denseSum(base, term).logDet().logAbs, 9);
    }
  });

  it('may be rectangular, or of rank 0 or of full rank', async () => {
    const wide = toeplitz({ column: [1, 2, 3], row: [1, 4, 5, 6, 7] });
    for (const [base, rank] of [
      [wide, 2],
      [harmonic(20), 0],
      [harmonic(20), 25],
    ]) {
      const term = randomTerm(base, rank);
      await checkVerbs(plusLowRank(base, term), denseSum(base, term));
    }
  });

  it.each([
    ['a singular Toeplitz matrix', toeplitz({ column: tabulate(100, (k) => (k ? 2 ** (1 - k) : 0)) }), 2],
    ['a singular tridiagonal matrix', bandedToeplitz({ size: 101, lower: [1], diagonal: 0, upper: [1] }), 1],
    ['a ring', ring(64), 1],
    ['a circulant with two zero eigenvalues', circulant({ column: tabulate(64, (k) => +(k === 0) - +(k === 2)) }), 3],
  ])('solves by the formula over %s', (_, base, rank) => {
    const term = randomTerm(base, rank);
    const dense = denseSum(base, term);
    const b = dense.multiply(random.real(base.rows));
    expectCertified(plusLowRank(base, term).solve(b, { method: 'woodbury' }), dense, b);
    expect(plusLowRank(base, term).logDet().logAbs).toBeCloseTo(dense.logDet().logAbs, 7);
  });

  it('solves over a singular matrix too large for dense elimination', () => {
    const mean = new Float64Array(20_000).fill(20_000 ** -0.5);
    expectRecovers(ring(20_000), { u: [mean], v: [mean] }, 1e-7);
    // The product of the ring's other eigenvalues is n².
    expect(
      plusLowRank(ring(5000), { u: [mean.subarray(15_000)], v: [mean.subarray(15_000)] }).logDet().logAbs,
    ).toBeCloseTo(Math.log(5000 ** 2 / 4), 6);
  });

  it('loses no digits in a long sum of like terms', () => {
    const size = 300_000;
    const [column, x] = [0.1, 0.7].map((value) => new Float64Array(size).fill(value));
    const sum = plusLowRank(ring(size), { u: [column], v: [column] });
    expect(Math.abs(sum.multiply(x)[9] / (0.1 * 0.1 * 0.7 * size) - 1)).toBeLessThan(2e-15);
  });

  it('reports a singular sum', () => {
    for (const size of [50, 5000]) {
      const wave = tabulate(size, (k) => (-1) ** k / size);
      const sum = plusLowRank(ring(size), { u: [wave], v: [wave] });
      expectError(() => sum.solve(new Float64Array(size).fill(1)), 'ERR_SINGULAR');
    }
  });

  it.each([2 ** 8, 2 ** 14])('solves the examples of Zhang, Zheng, Jiang and Byun at n = %i', (size) => {
    const unit = (index, value) => tabulate(size, (k) => (k === index ? value : 0));
    const term = {
      u: [unit(0, random.uniform()), unit(size - 1, random.uniform())],
      v: [unit(1, 1), unit(size - 2, 1)],
    };
    const column = tabulate(size, random.uniform);
    column[0] = column.reduce((sum, value) => sum + value);
    for (const matrix of [toeplitz({ column }), harmonic(size)]) expectRecovers(matrix, term, 1e-12);
  });

  it.each([false, true])('needs one iterative solve with a Hermitian Toeplitz matrix (complex: %s)', (complex) => {
    const column = mapParts(random.vector(4096, complex), (value, k) => (k ? value / (1 + k) ** 2 : 0));
    (column.re ?? column)[0] = 3;
    const base = toeplitz({ column, symmetry: 'hermitian' });
    const sum = onFirstRung(plusLowRank(base, randomTerm(base, 2)), {
      inner: [{ method: 'one-solve', inner: [{ method: 'pcg' }] }],
    });
    const x = random.vector(4096, complex);
    const result = sum.solve(sum.multiply(x));
    expect(result.refinements).toBeLessThanOrEqual(1);
    expect(relativeError(result.x, x)).toBeLessThan(1e-13);
  });

  it('takes the factors of the matrix, and outlives them', () => {
    const base = harmonic(60);
    const factors = base.factor();
    const terms = [randomTerm(base, 2), randomTerm(base, 1, true)];
    const sums = terms.map((term) => plusLowRank(factors, term));
    const b = random.real(60);
    expectCertified(
      onFirstRung(plusLowRank(factors, terms[0]), { method: 'woodbury' }).solve(b),
      denseSum(base, terms[0]),
      b,
    );
    for (const disposed of [false, true]) {
      if (disposed) factors.dispose();
      for (const [k, sum] of sums.entries()) expectCertified(sum.solve(b), denseSum(base, terms[k]), b);
    }
  });

  it('takes data near the ends of the range of doubles', () => {
    const column = tabulate(30, (k) => 1 / (1 + k));
    const term = randomTerm(harmonic(30), 2);
    const b = random.real(30);
    const x = denseSum(harmonic(30), term).solve(b);
    const times = (vector, factor) => mapParts(vector, (value) => value * factor);
    for (const [ofU, ofV] of [
      [1e150, 1e150],
      [1e-300, 1],
      [1e300, 1e-300],
    ]) {
      const scaled = { u: term.u.map((u) => times(u, ofU)), v: term.v.map((v) => times(v, ofV)) };
      const sum = plusLowRank(toeplitz({ column: times(column, ofU * ofV) }), scaled);
      expect(relativeError(sum.solve(times(b, ofU * ofV)).x, x)).toBeLessThan(1e-11);
    }
    const alone = plusLowRank(toeplitz({ column: [0] }), { u: [[1e-150]], v: [[1e-150]] });
    expect(alone.solve([1e-300]).x[0]).toBeCloseTo(1, 14);
  });

  it('refuses a term that does not fit', () => {
    const [base, column] = [harmonic(3), [1, 2, 3]];
    expectError(() => plusLowRank(base, { u: [[1, 2]], v: [column] }), 'ERR_SHAPE', /u\[0\]/);
    expectError(() => plusLowRank(base, { u: [column, column], v: [column] }), 'ERR_SHAPE', /u and v/);
    expectError(() => plusLowRank(base, { u: [column], v: [[1, Number.NaN, 3]] }), 'ERR_NOT_FINITE', /v\[0\]\[1\]/);
    expectError(() => plusLowRank([[1]], { u: [], v: [] }), 'ERR_INVALID_ARGUMENT', /first argument/);
  });
});
