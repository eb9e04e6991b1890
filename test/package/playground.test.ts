import { expect, test } from 'vitest';
import { solveOwn } from '../../playground/own.mjs';
import { parseVector } from '../../playground/parse.mjs';

const read = (text) => parseVector('It', text);

test.each([
  '4 -1.5 2000',
  '4, -1.5, 2e3',
  '4,-1.5,2000,',
  '\ufeff4\r\n-1.5\r\n2000\r\n\r\n',
  '4\t−1.5\t2.00E+03\n',
  '4\n-1,5\n2000',
  '4;-1,5;2.000,0',
  '4 -1,5 2000',
  '4\n-1,5\n2\u202f000',
  '4\n-1.5\n2,000',
  '"4","-1.5","2,000.00"',
  'first column\n4\n-1.5\n2000',
  '[ 4.0e+00 -1.5e+00\n  2.0e+03]',
  'array([   4. ,   -1.5, 2000. ], dtype=float32)',
  'c = np.array([4, -1.5, 2000])',
  '[np.float64(4.0), np.float64(-1.5), np.float64(2000.0)]',
  'c = [4; -1.5; 2000];',
  '[[   4. ]\n [  -1.5]\n [2000. ]]',
])('reads %j', (text) => expect([...read(text).vector]).toEqual([4, -1.5, 2000]));

test.each(['[ 1. +2.j  -3.5-0.5j  0. +1.j ]', '[(1+2j), (-3.5-0.5j), 1j]', '1+2i\n-3.5-0.5i\n0+i'])(
  'reads %j',
  (text) => expect(read(text).vector).toEqual({ re: Float64Array.of(1, -3.5, 0), im: Float64Array.of(2, -0.5, 1) }),
);

test('tells of its guesses', () => {
  expect(read('b\n1,5\n2,5').notes).toEqual(['It: heading “b” skipped', 'It: commas read as decimal points']);
});

test.each([
  [' \n', /is empty/],
  ['[]', /no entries/],
  ['[1 2', /does not close/],
  ['[1. 2. ... 9.]', /tolist/],
  ['1\n\n3', /empty cell as entry 2/],
  ['1 2x 3', /“2x” as entry 2, which is not a number/],
  ['nan 1', /entry 1, which is not finite/],
  ['1 1e999', /entry 2, which is not finite/],
  ['1,234\n5,678', /decimals or thousands/],
  ['1\t2\n3\t4', /table of 2 rows and 2 columns/],
  ['[[1 2]\n [3 4]]', /table of 2 rows and 2 columns/],
  ['[1 2; 3 4]', /table of 2 rows and 2 columns/],
  ['-np.array([1, 2])', /“-np.array\(” outside its brackets/],
  ['[1] 4 1 0.5', /“4 1 0.5” outside its brackets/],
  ['[True, 1, 2]', /“True” as entry 1/],
  ['NA\n1\n2', /entry 1, which is not finite/],
])('refuses %j', (text, cause) => expect(() => read(text)).toThrow(cause));

test('solves what was pasted', () => {
  expect(solveOwn({ column: '0\n1', row: '', b: '[3. 5.]' }).lines).toEqual(['5', '3']);
  expect(() => solveOwn({ column: '2 1', row: '', b: '1 2 3' })).toThrow(/2 entries, but the right side has 3/);
});
