import { concurrency, solveToeplitzBatch, solveToeplitzBatchAsync, toeplitz } from 'structsolve';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  createRandom,
  denseToeplitz,
  easyFamilies,
  expectCertified,
  expectError,
  hardFamilies,
  mapParts,
  relativeError,
  toComplex,
} from '../support/index.mjs';

function joined(vectors) {
  const join = (parts) => Float64Array.from(parts.flatMap((part) => [...part]));
  return vectors[0].re ? { re: join(vectors.map((v) => v.re)), im: join(vectors.map((v) => v.im)) } : join(vectors);
}

function member(vector, size, index) {
  const cut = (part) => part.slice(index * size, (index + 1) * size);
  return vector.re ? { re: cut(vector.re), im: cut(vector.im) } : cut(vector);
}

const batchOf = (size, specs, sides) => ({
  size,
  firstColumns: joined(specs.map(({ column }) => column)),
  firstRows: joined(specs.map(({ row }) => row)),
  rhs: joined(sides),
});

function randomBatch(size, count, random) {
  const [firstColumns, firstRows, rhs] = [0, 1, 2].map(() => random.real(size * count));
  for (let k = 0; k < rhs.length; k += size) firstRows[k] = firstColumns[k];
  return { size, firstColumns, firstRows, rhs };
}

describe.each([
  ['real', false],
  ['complex', true],
])('%s', (_, complex) => {
  test.each([3, 8, 13, 32, 50, complex ? 130 : 226])(
    'certifies easy and hard members of size %d side by side',
    (size) => {
      const random = createRandom(size);
      const specs = Object.values({ ...easyFamilies, ...hardFamilies }).map((family) => family(size, random, complex));
      const denses = specs.map(denseToeplitz);
      const sides = denses.map((dense) => dense.multiply(random.vector(size, complex)));
      const { x, backwardError, failures } = solveToeplitzBatch(batchOf(size, specs, sides));
      expect(failures).toEqual([]);
      for (const [k, dense] of denses.entries()) {
        expectCertified({ x: member(x, size, k), backwardError: backwardError[k] }, dense, sides[k]);
      }
    },
  );

  test('solves in lanes at every size and count', () => {
    const random = createRandom(1);
    for (let size = 1; size <= 18; size++) {
      const specs = Array.from({ length: size }, () => easyFamilies.dominant(size, random, complex));
      const truth = specs.map(() => random.vector(size, complex));
      const sides = specs.map((spec, k) => denseToeplitz(spec).multiply(truth[k]));
      // With no memory for the ladder, a member that left its lane would fail.
      const { x, failures } = solveToeplitzBatch(batchOf(size, specs, sides), { maxMemory: 0 });
      expect(failures).toEqual([]);
      expect(relativeError(x, joined(truth))).toBeLessThan(1e-14);
    }
  });

  test.each(['symmetric', 'hermitian', 'skew-symmetric', 'skew-hermitian'])('makes the rows of %s', (symmetry) => {
    const random = createRandom(2);
    const columns = Array.from({ length: 5 }, () => random.vector(6, complex));
    for (const { re, im } of columns.map(toComplex)) {
      if (symmetry.startsWith('skew')) re[0] = 0;
      if (symmetry === 'hermitian' || symmetry === 'skew-symmetric') im[0] = 0;
    }
    const rhs = random.vector(30, complex);
    const expected = columns.map((column, k) => toeplitz({ column, symmetry }).solve(member(rhs, 6, k)).x);
    const { x } = solveToeplitzBatch({ size: 6, firstColumns: joined(columns), symmetry, rhs });
    expect(relativeError(x, joined(expected))).toBeLessThan(1e-11);
  });
});

describe('failures', () => {
  const MEMBERS = [
    [
      [2, 1],
      [2, 1],
      [3, 3],
      [1, 1],
    ],
    [[1, 1], [1, 1], [1, 0], 'ERR_SINGULAR'],
    [
      [1e-20, 1],
      [1e-20, 1],
      [1, 2],
      [2, 1],
    ],
    [[2, Number.NaN], [2, 1], [3, 3], 'ERR_NOT_FINITE'],
    [[2, 1], [2, -Infinity], [3, 3], 'ERR_NOT_FINITE'],
    [[2, 1], [2, 1], [Number.NaN, 3], 'ERR_NOT_FINITE'],
    [[2, 1], [3, 1], [3, 3], 'ERR_INVALID_ARGUMENT'],
    [
      [2e300, 1e300],
      [2e300, 1e300],
      [3, 3],
      [1e-300, 1e-300],
    ],
    [
      [2e-310, 1e-310],
      [2e-310, 1e-310],
      [3e-310, 3e-310],
      [1, 1],
    ],
    [[2e-300, 1e-300], [2e-300, 1e-300], [3e300, 3e300], 'ERR_OVERFLOW'],
    [
      [2, 1],
      [2, 1],
      [0, 0],
      [0, 0],
    ],
    [[0, 0], [0, 0], [1, 0], 'ERR_SINGULAR'],
  ];
  const FORMS = {
    arrays: (values) => values,
    'typed arrays': (values) => Float64Array.from(values),
    parts: (values) => ({ re: values, im: values.map(() => 0) }),
    'complex scalars': (values) => values.map((re) => ({ re, im: 0 })),
  };

  test.each(Object.entries(FORMS))('are listed while the rest is solved, from %s', async (_, form) => {
    const [firstColumns, firstRows, rhs] = [0, 1, 2].map((k) => form(MEMBERS.flatMap((row) => row[k])));
    const batch = { size: 2, firstColumns, firstRows, rhs };
    const result = solveToeplitzBatch(batch);
    const codes = MEMBERS.flatMap(([, , , code], index) => (typeof code === 'string' ? [{ index, code }] : []));
    expect(result.failures).toEqual(codes);
    for (const [k, [, , , expected]] of MEMBERS.entries()) {
      const x = member(result.x, 2, k);
      if (typeof expected === 'string') {
        expect(x).toEqual(mapParts(x, () => Number.NaN));
        expect(result.backwardError[k]).toBe(Infinity);
      } else {
        expect(relativeError(x, expected)).toBeLessThan(1e-12);
        expect(result.backwardError[k]).toBeLessThanOrEqual(1e-14);
      }
    }
    expect(await solveToeplitzBatchAsync(batch)).toEqual(result);
  });

  test('follow a named method', () => {
    const batch = { size: 2, firstColumns: [2, 1, 0, 1], rhs: [3, 3, 1, 2] };
    expect(solveToeplitzBatch(batch, { method: 'levinson' }).failures).toEqual([{ index: 1, code: 'ERR_BREAKDOWN' }]);
    expect(relativeError(solveToeplitzBatch(batch, { method: 'gko' }).x, [1, 1, 2, 1])).toBeLessThan(1e-14);
  });
});

test("a member's bits depend on neither its neighbours nor the threads", () => {
  onTestFinished(() => concurrency(0));
  const batch = randomBatch(24, 1001, createRandom(3));
  concurrency(1);
  const serial = solveToeplitzBatch(batch);
  concurrency(3);
  expect(solveToeplitzBatch(batch)).toEqual(serial);
  const [firstColumns, firstRows, rhs] = [batch.firstColumns, batch.firstRows, batch.rhs].map((v) => v.subarray(72));
  expect(solveToeplitzBatch({ size: 24, firstColumns, firstRows, rhs }).x).toEqual(serial.x.subarray(72));
});

test('writes into out, and the async form copies its input', async () => {
  const batch = randomBatch(9, 20, createRandom(4));
  const [out, later] = [new Float64Array(180), new Float64Array(180)];
  expect(solveToeplitzBatch(batch, { out }).x).toBe(out);
  const pending = solveToeplitzBatchAsync(batch, { out: later });
  batch.rhs.fill(0);
  expect((await pending).x).toBe(later);
  expect(later).toEqual(out);
});

test('an abort rejects with its reason', async () => {
  const controller = new AbortController();
  const pending = solveToeplitzBatchAsync(randomBatch(64, 2000, createRandom(5)), { signal: controller.signal });
  controller.abort('enough');
  await expect(pending).rejects.toBe('enough');
});

test('an empty batch', () => {
  const none = new Float64Array(0);
  expect(solveToeplitzBatch({ size: 4, firstColumns: [], rhs: [] })).toEqual({
    x: none,
    backwardError: none,
    failures: [],
  });
  expect(solveToeplitzBatch({ size: 2 ** 30, firstColumns: [], rhs: [] }).failures).toEqual([]);
});

const GOOD = { size: 2, firstColumns: [2, 1], rhs: Float64Array.of(3, 3) };

test.each([
  [{ size: 0 }, undefined, 'ERR_INVALID_ARGUMENT', /size/],
  [{ firstColumns: [2, 1, 0] }, undefined, 'ERR_SHAPE', /firstColumns must have a multiple/],
  [{ firstRows: [2] }, undefined, 'ERR_SHAPE', /firstRows/],
  [{ rhs: [1, 2, 3, 4] }, undefined, 'ERR_SHAPE', /rhs/],
  [{ rhs: [Number.NaN, '3'] }, undefined, 'ERR_INVALID_ARGUMENT', /rhs\[1\]/],
  [{ firstRows: [2, 1], symmetry: 'symmetric' }, undefined, 'ERR_INVALID_ARGUMENT', /both/],
  [{ firstColumns: { re: [2, 1], im: [0, 1] } }, undefined, 'ERR_INVALID_ARGUMENT', /symmetry/],
  [{}, { out: GOOD.rhs }, 'ERR_INVALID_ARGUMENT', /overlaps/],
  [{}, { method: 'fastest' }, 'ERR_INVALID_ARGUMENT', /levinson/],
])('refuses %o %o', async (change, options, code, message) => {
  expectError(() => solveToeplitzBatch({ ...GOOD, ...change }, options), code, message);
  await expect(solveToeplitzBatchAsync({ ...GOOD, ...change }, options)).rejects.toMatchObject({ code });
});
