import { readFileSync } from 'node:fs';
import { cholesky, fromJSON, plusLowRank, StructSolveError, toeplitz } from 'structsolve';
import { describe, expect, test } from 'vitest';
import { toDocument } from '../../dist/core/document.js';
import { calls, constructions, library } from '../support/calls.mjs';
import { distance, expectError } from '../support/index.mjs';
import {
  holdsNaN,
  isPlain,
  misshapen,
  NEVER_VALID,
  nested,
  placesIn,
  replaced,
  SOMETIMES_VALID,
} from '../support/wrong.mjs';

const MOST_USED_SIZE = 64;

const T = toeplitz({ column: [4, 1, 0.5] });
const disposed = T.factor();
disposed.dispose();

const matrices = constructions.map(({ run, values }) => run(...values));
const OTHER_OBJECTS = [
  ...matrices.map((matrix) => [matrix.kind, matrix]),
  ['an adjoint', matrices.at(-1).adjoint()],
  ['an empty matrix', toeplitz({ column: [] })],
  ['a zero matrix', toeplitz({ column: [0, 0, 0] })],
  ['a wide matrix', toeplitz({ column: [1, 2], row: [1, 2, 3] })],
  ['a matrix without columns', toeplitz({ column: [1, 2, 3], row: [] })],
  ['disposed factors', disposed],
  ['a triangle', cholesky(T)],
];

/** What a call returned must work too: a matrix that was wrongly accepted shows only when it is used. */
function use(result) {
  if (result?.kind === 'factorization') return result.matrix.rows > MOST_USED_SIZE ? 0 : use(result.matrix);
  if (typeof result?.leastSquares !== 'function' || result.rows > MOST_USED_SIZE) return result;
  return [result.toDense(), result.solve(new Float64Array(result.rows).fill(1))];
}

async function faultOf(run, values, mayReturn) {
  try {
    const result = await run(...values);
    if (!mayReturn) return 'was accepted';
    return holdsNaN(result?.failures?.length > 0 ? result.failures : use(result)) ? 'gave NaN' : undefined;
  } catch (error) {
    if (!(error instanceof StructSolveError)) return `threw ${error}`;
    return /native call|the addon/.test(error.message) ? `was left to the addon: ${error.message}` : undefined;
  }
}

/** `isFree` tells the places where any value is valid. */
async function faultsOf({ run, values }, isFree = () => false) {
  const faults = [];
  for (const [path, original] of placesIn(values)) {
    const others = [...SOMETIMES_VALID, ...misshapen(original), ...(original?.adjoint ? OTHER_OBJECTS : [])];
    for (const [k, [label, value]] of [...NEVER_VALID, ...others].entries()) {
      const mayReturn = k >= NEVER_VALID.length || isFree(path, value, original);
      const fault = await faultOf(run, replaced(values, path, value), mayReturn);
      if (fault) faults.push(`${path.join('.')} as ${label} ${fault}`);
    }
  }
  return faults;
}

/** A callback may be any function, what `out` holds does not matter, and NaN fails one member of a batch, or is a gap. */
const isFreeIn = (name) => (path, value, original) =>
  (path.at(-1) === 'onProgress' && typeof value === 'function') ||
  (Number.isNaN(value) &&
    typeof original === 'number' &&
    typeof path.at(-1) === 'number' &&
    (path.includes('out') || name.includes('Batch') || (/^(predict|logLikelihood)/.test(name) && path[0] === 1)));

describe('the table of calls', () => {
  const names = new Set(calls.map(({ name }) => name));

  test('has a row for every export', () => {
    expect(Object.keys(library).filter((name) => !names.has(name))).toEqual(['StructSolveError']);
  });

  test('has a row for every method that takes an argument', () => {
    const report = readFileSync(new URL('../../docs/api-report.md', import.meta.url), 'utf8');
    const methods = [...report.matchAll(/^(?:abstract class|class|interface) (\w+).*\{\n((?: .*\n)*)/gm)].flatMap(
      ([, owner, body]) => Array.from(body.matchAll(/^ {4}(\w+)(?:<.*?>)?\(\w/gm), ([, name]) => `${owner}.${name}`),
    );
    expect(methods).toContain('Factorization.solveManyAsync');
    expect(methods.filter((name) => !names.has(name))).toEqual(['StructSolveError.constructor']);
  });

  test('uses every key that a call knows', async () => {
    const [known, used] = [new Set(), new Set()];
    for (const { name, run, values } of calls.filter(({ name }) => !name.startsWith('fromJSON'))) {
      for (const [path, object] of [...placesIn(values)].filter(([, value]) => isPlain(value))) {
        for (const key of Object.keys(object)) used.add(`${name} ${key}`);
        const attempt = async () => run(...replaced(values, path, { ...object, unknown: 1 }));
        const listed = await attempt().then(
          () => '',
          (error) => error.message.split('the known are')[1] ?? '',
        );
        for (const [, key] of listed.matchAll(/'(\w+)'/g)) known.add(`${name} ${key}`);
      }
    }
    expect(known).toContain('StructuredMatrix.solveAsync signal');
    expect([...known].filter((key) => !used.has(key))).toEqual([]);
  });
});

test.each(calls.map((call) => [call.name, call]))('%s refuses wrong values', async (name, call) => {
  expect(holdsNaN(use(await call.run(...call.values)))).toBe(false);
  expect(await faultsOf(call, isFreeIn(name))).toEqual([]);
});

test.each(calls.filter(({ values }) => values.at(-1)?.out).map((call) => [call.name, call]))(
  '%s refuses an out that overlaps its input',
  async (_, { run, values }) => {
    const [outPath, out] = [...placesIn(values)].find(
      ([path, part]) => path.includes('out') && part instanceof Float64Array,
    );
    const [inPath, input] = [...placesIn(values)].find(([, part]) => typeof part?.[0] === 'number');
    const memory = Float64Array.from([...input, ...out]);
    const shared = replaced(values, inPath, memory.subarray(0, input.length));
    const attempt = async (start) => run(...replaced(shared, outPath, memory.subarray(start, start + out.length)));
    await attempt(input.length);
    await expect(attempt(input.length - 1)).rejects.toThrow(/overlaps/);
  },
);

describe('a document with a valid checksum', () => {
  const storables = [
    ...new Map(matrices.map((matrix) => [matrix.kind, matrix])).values(),
    matrices.at(-1).adjoint(),
    ...['levinson', 'dense'].map((method) => T.factor({ method })),
  ];
  const STORABLE = [null, '1', Number.NaN, { unknown: 1 }, { length: 2 ** 40 }, { $doubles: 'AA' }, { $kind: 'x' }];

  // The fields of a matrix go through its constructor, which is tried above at every depth.
  test.each(storables.map((storable) => [storable.kind, storable]))(
    'of %s is checked like an argument',
    async (kind, storable) => {
      const [spec, faults] = [storable.spec(), []];
      const open = (changed) => fromJSON(toDocument({ kind, spec: () => changed }));
      const places = [...placesIn([spec])].filter(([path]) => kind === 'factorization' || path.length <= 2);
      for (const [path, original] of places) {
        const others = [
          ...SOMETIMES_VALID,
          ...misshapen(original).slice(0, 2),
          ...(original?.adjoint ? OTHER_OBJECTS.slice(-7, -2) : []),
        ];
        for (const value of [...STORABLE, ...others.map(([, value]) => value)]) {
          if (value === undefined && typeof path.at(-1) === 'number') continue;
          const fault = await faultOf(open, replaced([spec], path, value), true);
          if (fault) faults.push(`${path.join('.')} as ${JSON.stringify(value)} ${fault}`);
        }
      }
      expect(faults).toEqual([]);
    },
  );

  test('gives the right x whatever its stored factors hold', () => {
    const spec = T.factor({ method: 'levinson' }).spec();
    const state = spec.state.map((value) => (value instanceof Float64Array ? value.map((entry) => 1 - entry) : value));
    const restored = fromJSON(toDocument({ kind: 'factorization', spec: () => ({ ...spec, state }) }));
    expect(distance(restored.solve([1, 2, 3]).x, T.solve([1, 2, 3]).x)).toBeLessThan(1e-14);
  });
});

test('a document that is very deep, or shares its parts, is refused', () => {
  const text = JSON.stringify({ ...T.toJSON(), content: 'deep' }).replace('"deep"', '['.repeat(1e5) + ']'.repeat(1e5));
  const shared = Array.from({ length: 100 }).reduce((inner) => [inner, inner], []);
  for (const document of [text, ...[nested(1e5), shared].map((content) => ({ ...T.toJSON(), content }))]) {
    expectError(() => fromJSON(document), 'ERR_INVALID_ARGUMENT', /nested too deeply/);
  }
});

test.each([
  ['matrices', (A) => A, 1000],
  ['adjoints', (A) => A.adjoint(), 300],
  ['factors', (A) => A.factor(), 100],
])('plusLowRank takes a long chain of %s', (_, pass, length) => {
  const size = 24;
  const column = Array.from({ length: size }, (_, k) => 0.5 ** k);
  const ones = column.map(() => 1);
  const base = toeplitz({ column });
  let A = base;
  for (let k = 0; k < length; k++) A = plusLowRank(pass(A), { u: [ones], v: [ones.map(() => 1 / length)] });
  const expected = plusLowRank(base, { u: [ones], v: [ones] }).solve(ones).x;
  for (const matrix of [A, fromJSON(JSON.stringify(A))]) {
    expect(distance(matrix.solve(ones, { method: 'woodbury' }).x, expected)).toBeLessThan(1e-11);
  }
});

test.each(matrices.map((matrix) => [matrix.kind, matrix]))('every method that %s lists exists', (_, original) => {
  const b = new Float64Array(original.rows).fill(1);
  const listed = (action) => {
    try {
      action();
    } catch (error) {
      return Array.from(error.message.split(', but')[0].matchAll(/'([\w-]+)'/g), ([, name]) => name);
    }
  };
  for (const matrix of [original, original.adjoint()]) {
    for (const verb of ['solve', 'leastSquares']) {
      const methods = listed(() => matrix[verb](b, { method: '?' }));
      expect(methods).toContain('dense');
      for (const method of methods) {
        const variants = ['preconditioner', 'pivoting'].flatMap((key) =>
          listed(() => matrix[verb](b, { method, [key]: '?' }))
            .filter((name) => name !== method)
            .map((name) => ({ [key]: name })),
        );
        for (const options of [{}, ...variants]) {
          let outcome;
          try {
            outcome = matrix[verb](b, { method, ...options }).method;
          } catch (error) {
            // A method may refuse a matrix that lacks its symmetry or its minors.
            if (!/has no (method|preconditioner|pivoting)|native call/.test(error.message)) continue;
            outcome = error.message;
          }
          if (method !== 'auto') expect(outcome, `${verb} with ${JSON.stringify(options)}`).toBe(method);
        }
      }
    }
  }
});
