import { solveTridiagonalBatch, solveTridiagonalBatchAsync } from 'structsolve';
import { describe, expect, test } from 'vitest';
import { bandTimes, randomBand } from '../support/composites.mjs';
import { createRandom, expectError, listOf, mapParts, relativeError } from '../support/index.mjs';

const random = createRandom(1);

function joined(vectors) {
  const join = (parts) => {
    const whole = new Float64Array(parts.length * parts[0].length);
    for (const [k, part] of parts.entries()) whole.set(part, k * part.length);
    return whole;
  };
  return vectors[0].re
    ? { re: join(vectors.map(({ re }) => re)), im: join(vectors.map(({ im }) => im)) }
    : join(vectors);
}

const batchOf = (size, members, sides) => ({
  size,
  lower: joined(members.map(({ lower }) => lower[0] ?? [])),
  diagonal: joined(members.map(({ diagonal }) => diagonal)),
  upper: joined(members.map(({ upper }) => upper[0] ?? [])),
  rhs: joined(sides),
});

const memberOf = (x, size, k) =>
  x.re ? { re: memberOf(x.re, size, k), im: memberOf(x.im, size, k) } : x.subarray(k * size, (k + 1) * size);

describe.each([false, true])('complex: %s', (complex) => {
  test.each([
    [1, 9],
    [2, 1],
    [7, 16],
    [8, 17],
    [9, 8],
    [16, 3],
    [17, 19],
    [256, 300],
    [17_000, 2],
  ])('size %i, %i members', async (size, count) => {
    const members = listOf(count, () => randomBand(random, { n: size, shift: 9, complex }));
    const xs = listOf(count, () => random.vector(size, complex));
    const batch = batchOf(
      size,
      members,
      members.map((member, k) => bandTimes(member, xs[k])),
    );
    const result = solveTridiagonalBatch(batch);
    expect(result.failures).toEqual([]);
    expect(Math.max(...result.backwardError)).toBeLessThanOrEqual(1e-14);
    for (const [k, x] of xs.entries()) expect(relativeError(memberOf(result.x, size, k), x)).toBeLessThan(2e-15);
    expect(await solveTridiagonalBatchAsync(batch)).toEqual(result);
  });
});

test('members that need pivots or scaling are solved, and only those without an answer fail', () => {
  const size = 20;
  const members = listOf(11, () => randomBand(random, { n: size, shift: 9 }));
  const xs = listOf(11, () => random.real(size));
  const scale = (k, factor) => {
    const scaled = (line) => mapParts(line, (value) => value * factor);
    members[k] = {
      diagonal: scaled(members[k].diagonal),
      lower: members[k].lower.map(scaled),
      upper: members[k].upper.map(scaled),
    };
  };
  Object.assign(members[0].diagonal, { 0: 0 });
  Object.assign(members[1].diagonal, { 0: 1e-17 });
  for (const k of [0, 1]) members[k].lower[0][0] = members[k].upper[0][0] = 5;
  scale(2, 1e-200);
  scale(3, 1e200);
  members[4].diagonal[7] = 1e30;
  xs[5].fill(0);
  // Singular but for rounding, with a right side in its range.
  const links = mapParts(random.real(size - 1), (value) => -1 - Math.abs(value));
  members[6] = {
    diagonal: xs[6].map((_, k) => -(links[k] ?? 0) - (links[k - 1] ?? 0)),
    lower: [links],
    upper: [links],
  };
  const sides = members.map((member, k) => bandTimes(member, xs[k]));
  sides[8][3] = Number.NaN;
  members[9].upper[0][18] = Infinity;
  const out = new Float64Array(11 * size);
  const { x, failures } = solveTridiagonalBatch(batchOf(size, members, sides), { out });
  expect(x).toBe(out);
  expect(failures).toEqual([
    { index: 6, code: 'ERR_SINGULAR' },
    { index: 8, code: 'ERR_NOT_FINITE' },
    { index: 9, code: 'ERR_NOT_FINITE' },
  ]);
  for (const k of [0, 1, 2, 3, 4, 7, 10]) expect(relativeError(memberOf(x, size, k), xs[k])).toBeLessThan(1e-14);
  expect(memberOf(x, size, 5).every((value) => value === 0)).toBe(true);
  expect(memberOf(x, size, 6).every(Number.isNaN)).toBe(true);
});

test('bad input is named', () => {
  const batch = { size: 2, lower: [1, 1], diagonal: [2, 2, 2, 2], upper: [1, 1], rhs: [1, 1, 1, 1] };
  expectError(() => solveTridiagonalBatch({ ...batch, lower: [0, 1, 0, 1] }), 'ERR_SHAPE', /lower must have 2/);
  expectError(() => solveTridiagonalBatch({ ...batch, size: 3 }), 'ERR_SHAPE', /diagonal must have a multiple/);
  expect(solveTridiagonalBatch({ size: 3, lower: [], diagonal: [], upper: [], rhs: [] }).x).toHaveLength(0);
});
