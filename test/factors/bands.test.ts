import fc from 'fast-check';
import { EigenvalueDecomposition } from 'ml-matrix';
import { bandedToeplitz, cauchy, cholesky, circulant, inertia, ldu, qr } from 'structsolve';
import { expect, test } from 'vitest';
import { createRandom, expectError, relativeError } from '../support/index.mjs';

const entriesOf = ({ rows, columns, data }) =>
  Array.from({ length: rows }, (_, i) =>
    Array.from({ length: columns }, (_, j) => [(data.re ?? data)[i * columns + j], data.im?.[i * columns + j] ?? 0]),
  );
const adjoint = (a) => a[0].map((_, j) => a.map((row) => [row[j][0], -row[j][1]]));
const times = (a, b) =>
  a.map((row) =>
    b[0].map((_, j) =>
      row.reduce(
        ([re, im], [x, y], k) => [re + x * b[k][j][0] - y * b[k][j][1], im + x * b[k][j][1] + y * b[k][j][0]],
        [0, 0],
      ),
    ),
  );
const distance = (a, b) => relativeError(Float64Array.from(a.flat(2)), Float64Array.from(b.flat(2)));
const dense = (factor) => entriesOf(factor.toDense());
const isUpper = (a) => a.every((row, i) => row.slice(0, i).every(([re, im]) => re === 0 && im === 0));

/** A Hermitian band with this main diagonal, and perhaps a far pair of entries. */
function hermitianBand({ seed, size, reach, complex, periodic, far }, centre) {
  const random = createRandom(seed);
  const [re, im] = [random.real(reach), random.real(reach)];
  const side = (sign) => Array.from(re, (x, k) => (complex ? { re: x, im: sign * im[k] } : x));
  const entries = far
    ? [
        [1, size - 2, 0.5],
        [size - 2, 1, 0.5],
      ]
    : [];
  return bandedToeplitz({ size, lower: side(1), diagonal: centre, upper: side(-1), periodic, entries });
}

const shapes = fc.record({
  seed: fc.nat(1e6),
  size: fc.integer({ min: 9, max: 40 }),
  reach: fc.integer({ min: 1, max: 4 }),
  complex: fc.boolean(),
  periodic: fc.boolean(),
  far: fc.boolean(),
});
const forShapes = (check, numRuns = 40) => fc.assert(fc.property(shapes, check), { seed: 1, numRuns });

test('cholesky of a band', () =>
  forShapes((shape) => {
    const matrix = hermitianBand(shape, 30);
    const l = dense(cholesky(matrix));
    expect(isUpper(adjoint(l))).toBe(true);
    expect(distance(times(l, adjoint(l)), dense(matrix))).toBeLessThan(1e-14);
  }));

test('ldu and qr of a band that is not Hermitian', () =>
  forShapes(({ seed, size, reach, complex, periodic, far }) => {
    const random = createRandom(seed);
    const side = (count) => Array.from(random.real(count), (re) => (complex ? { re, im: re * re } : re));
    const entries = far ? [[size - 1, 2, 0.7]] : [];
    const band = (centre) =>
      bandedToeplitz({ size, lower: side(reach), diagonal: centre, upper: side(2), periodic, entries });
    const dominant = band(30);
    const { L, D, U } = ldu(dominant);
    expect(isUpper(dense(U)) && isUpper(adjoint(dense(L)))).toBe(true);
    expect(distance(times(times(dense(L), dense(D)), dense(U)), dense(dominant))).toBeLessThan(1e-14);
    const x = random.real(size);
    expect(relativeError(L.multiplyInverse(L.multiply(x)), x)).toBeLessThan(1e-14);
    expect(relativeError(U.multiplyInverse(U.multiply(x)), x)).toBeLessThan(1e-14);

    const hard = band(0.01);
    const { Q, R } = qr(hard);
    const identity = dense(hard).map((row, i) => row.map((_, j) => [Number(i === j), 0]));
    expect(isUpper(dense(R))).toBe(true);
    expect(distance(times(dense(Q), dense(R)), dense(hard))).toBeLessThan(1e-14);
    expect(distance(times(adjoint(dense(Q)), dense(Q)), identity)).toBeLessThan(1e-14);
  }));

test.each([0, 1e-9, 0.7])('the inertia of a band with %s on its diagonal counts its eigenvalues', (centre) =>
  forShapes((shape) => {
    const matrix = hermitianBand(shape, centre);
    const a = dense(matrix);
    // [re, −im; im, re] has each eigenvalue twice.
    const real = [
      ...a.map((row) => [...row.map(([re]) => re), ...row.map(([, im]) => -im)]),
      ...a.map((row) => [...row.map(([, im]) => im), ...row.map(([re]) => re)]),
    ];
    const values = new EigenvalueDecomposition(real, { assumeSymmetric: true }).realEigenvalues;
    fc.pre(values.every((value) => Math.abs(value) < 1e-14 || Math.abs(value) > 1e-10));
    const count = (sign) => values.filter((value) => sign * value > 1e-12).length / 2;
    expect(inertia(matrix)).toEqual({
      positive: count(1),
      negative: count(-1),
      zero: shape.size - count(1) - count(-1),
    });
  }),
);

test('a long band takes linear memory', () => {
  const [size, maxMemory] = [100_000, 4e7];
  const ring = (centre) => bandedToeplitz({ size, lower: [-1], diagonal: centre, upper: [-1], periodic: true });
  const x = createRandom(2).real(size);
  const b = ring(3).multiply(x);
  const L = cholesky(ring(3), { maxMemory });
  expect(relativeError(L.adjoint().multiplyInverse(L.multiplyInverse(b)), x)).toBeLessThan(1e-14);
  const { Q, R } = qr(ring(3), { maxMemory });
  expect(relativeError(R.multiplyInverse(Q.adjoint().multiply(b)), x)).toBeLessThan(1e-14);
  // The eigenvalues are centre − 2 cos(2πk/n).
  expect(inertia(ring(0))).toEqual({ positive: size / 2 - 1, negative: size / 2 - 1, zero: 2 });
  expect(inertia(ring(2))).toEqual({ positive: size - 1, negative: 0, zero: 1 });
  expectError(() => ldu(ring(3), { maxMemory: 1e6 }), 'ERR_TOO_LARGE');
});

test('a circulant has the factors of its Toeplitz form', () => {
  const matrix = circulant({ column: [5e3, 1e3, 2e3, 2e3, 1e3] });
  const l = dense(cholesky(matrix));
  expect(distance(times(l, adjoint(l)), dense(matrix))).toBeLessThan(1e-14);
  const { L, D, U } = ldu(matrix);
  expect(distance(times(times(dense(L), dense(D)), dense(U)), dense(matrix))).toBeLessThan(1e-14);
  const { Q, R } = qr(matrix);
  expect(distance(times(dense(Q), dense(R)), dense(matrix))).toBeLessThan(1e-14);
  expect(inertia(circulant({ column: [0, 1, 0, 1] }))).toEqual({ positive: 1, negative: 1, zero: 2 });
});

test('a refusal says what is wrong, or what would be accepted', () => {
  const band = ([diagonal, ...lower], [, ...upper]) => bandedToeplitz({ size: 9, lower, diagonal, upper });
  expectError(() => cholesky(band([1, 1], [1, 1])), 'ERR_NOT_POSITIVE_DEFINITE', /order 2/);
  expectError(() => cholesky(band([4, 1], [4, 2])), 'ERR_INVALID_ARGUMENT', /Hermitian/);
  expectError(() => inertia(band([4, 1], [4, 2])), 'ERR_INVALID_ARGUMENT', /Hermitian/);
  const penalised = bandedToeplitz({ size: 9, lower: [1], diagonal: 4, upper: [2], entries: [[0, 0, 1e20]] });
  for (const routine of [cholesky, inertia]) expectError(() => routine(penalised), 'ERR_INVALID_ARGUMENT', /Hermitian/);
  expectError(() => ldu(band([0, 1], [0, 1])), 'ERR_BREAKDOWN');
  expectError(() => qr(band([0, 1], [0])), 'ERR_SINGULAR');
  expectError(() => qr(cauchy({ t: [1, 2], s: [3, 4] })), 'ERR_INVALID_ARGUMENT', /Toeplitz.*circulant.*band/);
});
