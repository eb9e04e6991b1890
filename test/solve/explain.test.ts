import { bandedToeplitz, hankel, plusLowRank, toeplitz } from 'structsolve';
import { expect, test } from 'vitest';
import { createRandom, expectError, hardFamilies, mapParts, relativeError, toComplex } from '../support/index.mjs';
import { build } from '../support/properties/cases.mjs';
import { classes } from '../support/properties/classes.mjs';

const random = createRandom(1);
const decaying = (n) => toeplitz({ column: Float64Array.from({ length: n }, (_, k) => 0.5 ** k + 1 / (1 + k)) });
const methodsOf = (matrix, options) => matrix.explain(options).map(({ method }) => method);

test.each([20, 300, 20_000])('a fair matrix of size %i is solved by the first method of its plan', (n) => {
  for (const matrix of [decaying(n), bandedToeplitz({ size: n, lower: [1], diagonal: 4, upper: [2] })])
    expect(matrix.solve(random.real(n)).method).toBe(methodsOf(matrix)[0]);
});

test('a plan follows the options, and is a copy', () => {
  const matrix = decaying(300);
  expect(matrix.explain({ method: 'gko', pivoting: 'gu' })).toEqual([{ method: 'gko', pivoting: 'gu' }]);
  const before = structuredClone(matrix.explain());
  matrix.explain()[0].method = 'other';
  expect(matrix.explain()).toEqual(before);
  expectError(() => matrix.explain({ method: 'levinsn' }), 'ERR_INVALID_ARGUMENT', /levinson/);
  expectError(() => toeplitz({ column: [1, 2], row: [1] }).explain(), 'ERR_SHAPE');
});

test('the plan of an update shows the methods of its base', () => {
  const matrix = plusLowRank(decaying(900), { u: [random.real(900)], v: [random.real(900)] });
  expect(matrix.explain()[0]).toMatchObject({ method: 'woodbury', inner: [{ method: expect.any(String) }] });
});

test('a failure names every method of the plan', () => {
  const matrix = toeplitz(hardFamilies.gaussian(300, random));
  const options = { tolerance: 1e-19 };
  for (const method of methodsOf(matrix, options))
    expectError(
      () => matrix.solve(random.real(300), options),
      'ERR_NOT_CONVERGED',
      new RegExp(`tried: .*'${method}' \\(`),
    );
});

test.each(Object.keys(classes))('the transpose of %s has its entries mirrored', (kind) => {
  for (const complex of [false, true]) {
    const shape = { n: 9, extraColumns: classes[kind].rectangular ? 3 : 0, adjoint: false, exponent: 0 };
    const { matrix } = build({ kind, complex, seed: 3, ...shape }).reference;
    const { rows, columns, data } = matrix.toDense();
    const { re, im } = toComplex(data);
    const mirrored = (part) => mapParts(part, (_, k) => part[(k % rows) * columns + Math.floor(k / rows)]);
    const transposed = matrix.transpose().toDense();
    expect([transposed.rows, transposed.columns]).toEqual([columns, rows]);
    expect(relativeError(transposed.data, { re: mirrored(re), im: mirrored(im) })).toBeLessThan(1e-13);
  }
});

test('a transpose solves', () => {
  const matrix = hankel({ column: [1, { re: 0, im: 2 }], lastRow: [{ re: 0, im: 2 }, 5] });
  expect(relativeError(matrix.transpose().solve(matrix.multiply([1, 2])).x, [1, 2])).toBeLessThan(1e-15);
});
