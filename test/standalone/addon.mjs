// Calls the addon directly: records the native calls behind every public function, and repeats each with one value
// made wrong. It prints the routines that it reached. A crash ends the process, so each routine is named first.
import assert from 'node:assert/strict';
import { addon } from '../../dist/core/addon.js';
import { ERROR_CODES } from '../../dist/errors.js';
import { nested } from '../support/wrong.mjs';

const native = addon();
const { run } = native;

/** @type {Map<string, [string, ...unknown[]]>} One call for each routine and pattern of types. */
const recorded = new Map();

/** @type {(values: [string, ...unknown[]]) => void} */
function record(values) {
  recorded.set(values.map((value) => (typeof value === 'string' ? value : typeof value)).join(), values);
  if (values[0] === 'withinMemory') record(values.slice(2));
}

native.run = (...given) => {
  record(given.flat(Infinity));
  // Under a key the addon would use the matrix that it kept, and not read the wrong one.
  return given[0] === 'newKey' ? [0] : run(...given);
};
const { calls, constructions, library } = await import('../support/calls.mjs');
for (const call of calls.filter(({ name }) => !name.endsWith('Async'))) call.run(...call.values);
for (const call of constructions) {
  const matrix = call.run(...call.values);
  matrix.solve(new Float64Array(matrix.rows).fill(1));
  call.run(...call.values).toDense();
}
const T = library.toeplitz({ column: [4, 1, 0.5] });
const [factors, L] = [library.fromJSON(T.factor({ method: 'levinson' }).toJSON()), library.cholesky(T)];
assert(factors.bytes > 0 && factors.rcond() > 0 && factors.logDet().sign === 1 && L.adjoint().toDense().rows === 3);
library.cholesky(library.armaCovariance({ size: 3, ar: [0.5] }));
library.generatorOf(library.vandermonde({ nodes: [0, 1, 2] }));
library.caratheodoryFejer([0.5, 0.3]).stateSpace();
library.inverse(library.armaCovariance({ size: 3, ar: [0.5] }));
library.sample(library.diagonal([1, 2, 3]));
for (const call of calls) if (call.name === 'stateSpaceCovariance') call.run(...call.values).realization();
for (const routine of ['solveSmall', 'eliminateSmall']) {
  native.run(routine, Float64Array.of(4, 1, 0.5), new Float64Array(3).fill(1), new Float64Array(3));
}
native.run('countWork', Infinity, 'bytes', factors.handle);
native.run = run;

const disposed = T.factor();
const deadHandle = disposed.handle;
disposed.dispose();

/** Every routine must refuse these, wherever they stand. */
const FOREIGN = [null, 1n, Symbol('1'), () => 1, {}, new Float32Array(3), { re: new Float64Array(1), im: [1] }];

/** @type {(value: unknown) => unknown[]} */
function wrongFor(value) {
  const resized = (part, change) => new Float64Array(Math.max(part.length + change, 0)).fill(1);
  if (typeof value === 'number') return ['1', 0, -1, value - 1, value + 1, 2 * value + 5, 0.5, Number.NaN, 2 ** 40];
  if (typeof value === 'boolean') return ['1', !value];
  if (typeof value === 'string') return [1, '', 'unknown', 'dense'];
  const changes = [-1, 1, -Infinity];
  if (value instanceof Float64Array) {
    return [
      1,
      undefined,
      { re: value, im: value.slice() },
      ...changes.map((change) => resized(value, change)),
      value.map(() => Number.NaN),
      value.map(() => 1e9),
    ];
  }
  if (value?.re)
    return [
      1,
      value.re,
      ...changes.map((change) => ({ re: resized(value.re, change), im: resized(value.im, change) })),
    ];
  return [1, new Float64Array(1), factors.handle, L.handle, deadHandle];
}

/** @type {(action: () => unknown) => boolean} */
function refuses(action) {
  try {
    action();
    return false;
  } catch (error) {
    assert(ERROR_CODES.includes(error.code), error);
    return true;
  }
}

for (const [routine, ...values] of recorded.values()) {
  console.log(routine);
  const refusesAt = (k, wrong) => refuses(() => run(routine, values.with(k, wrong)));
  for (const [k, value] of values.entries()) {
    assert(refusesAt(k, FOREIGN[k % FOREIGN.length]), `value ${k} of ${routine} may be of any type`);
    for (const wrong of wrongFor(value)) refusesAt(k, wrong);
    refuses(() => run(routine, values.slice(0, k)));
  }
  assert(values.length === 0 || refuses(() => run(routine)), `${routine} needs no values`);
}

for (const wrong of [...FOREIGN, undefined, 'unknown', nested(1e5), new Array(2 ** 32 - 1)]) {
  assert(refuses(() => run(wrong)) && refuses(() => run('bytes', wrong)) && refuses(() => native.threads(wrong)));
  assert(refuses(() => native.start('bytes', [wrong], 'no callback')));
  // On WebAssembly it is the Worker that looks a name up, and the callback that hears of it.
  if (wrong !== 'unknown' || native.simd() !== 'wasm') assert(refuses(() => native.start(wrong, [], () => {})));
  for (const name of ['cancel', 'progress', 'dispose']) refuses(() => native[name](wrong));
}
assert(refuses(() => run('newKey', ...new Array(40).fill(1))));
