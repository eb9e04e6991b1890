import { nudft } from 'structsolve';
import { describe, expect, test } from 'vitest';

import { checkVerbs, createRandom, Dense, expectError, relativeError, tabulate } from '../support/index.mjs';

// An angle of few bits times a mode is exact, so the oracle needs no reduction of its own.
const short = (angle) => Math.round(angle * 2 ** 20) / 2 ** 20;
const jittered = (m, jitter, random) => tabulate(m, (k) => short((2 * Math.PI * (k + jitter * random.uniform())) / m));
const denseNudft = (angles, modes) =>
  Dense.fromEntries(angles.length, modes, (j, k) => ({ re: Math.cos(angles[j] * k), im: Math.sin(angles[j] * k) }));

/** By the normal equations, whose matrix is Toeplitz, or for a wide matrix holds the Dirichlet kernel. */
function minimiser(angles, modes, b, damping) {
  const dense = denseNudft(angles, modes);
  const adjoint = dense.adjoint();
  if (angles.length >= modes) {
    const sums = adjoint.multiply(angles.map(() => 1));
    sums.re[0] += damping ** 2;
    const entry = (j, k) => ({ re: sums.re[Math.abs(j - k)], im: Math.sign(j - k) * sums.im[Math.abs(j - k)] });
    return Dense.fromEntries(modes, modes, entry).solve(adjoint.multiply(b));
  }
  const gram = Dense.fromEntries(angles.length, angles.length, (i, j) => {
    const half = (angles[i] - angles[j]) / 2;
    const size = i === j ? modes + damping ** 2 : Math.sin(modes * half) / Math.sin(half);
    return { re: size * Math.cos((modes - 1) * half), im: size * Math.sin((modes - 1) * half) };
  });
  // Close angles make it ill conditioned, so one step of refinement follows.
  const sum = (u, factor, v) => ({
    re: u.re.map((re, k) => re + factor * v.re[k]),
    im: u.im.map((im, k) => im + factor * v.im[k]),
  });
  const w = gram.solve(b);
  const x = adjoint.multiply(w);
  return sum(x, 1, adjoint.multiply(gram.solve(sum(dense.residual(x, b), -(damping ** 2), w))));
}

describe('nudft', () => {
  test.each([
    [1, 1],
    [2, 2],
    [33, 33],
    [70, 70],
    [200, 41],
    [41, 200],
    [5, 1],
  ])('%i angles and %i modes have every verb', async (m, modes) => {
    const angles = jittered(m, 0.6, createRandom(m)).map((angle) => angle - 40);
    await checkVerbs(nudft({ angles, modes }), denseNudft(angles, modes));
  });

  test('products keep their digits at angles near a million, in any order', () => {
    const random = createRandom(1);
    const angles = tabulate(1500, () => short(2e6 * (random.uniform() - 0.5)));
    const [A, dense] = [nudft({ angles, modes: 151 }), denseNudft(angles, 151)];
    const [x, y] = [random.complex(151), random.complex(1500)];
    expect(relativeError(A.multiply(x), dense.multiply(x))).toBeLessThan(3e-15);
    expect(relativeError(A.adjoint().multiply(y), dense.adjoint().multiply(y))).toBeLessThan(3e-15);
    const transposed = Dense.fromEntries(151, 1500, (k, j) => dense.entry(j, k));
    expect(relativeError(A.transpose().multiply(y), transposed.multiply(y))).toBeLessThan(3e-15);
  });

  test('pcg and hss solve, also with the adjoint', () => {
    const random = createRandom(2);
    const angles = jittered(701, 0.5, random).reverse();
    const [A, dense] = [nudft({ angles, modes: 701 }), denseNudft(angles, 701)];
    const x = random.complex(701);
    for (const [matrix, b] of [
      [A, dense.multiply(x)],
      [A.adjoint(), dense.adjoint().multiply(x)],
    ]) {
      for (const method of ['pcg', 'hss']) {
        const solution = matrix.solve(b, { method });
        expect(solution.method).toBe(method);
        expect(relativeError(solution.x, x)).toBeLessThan(5e-14);
      }
    }
  });

  test.each([400, 401, 402, 403])('hss has the determinant and the solution at %i even angles', (n) => {
    for (const shift of [0, 0.5]) {
      const A = nudft({ angles: tabulate(n, (k) => (2 * Math.PI * (k + shift)) / n), modes: n });
      const [own, dense] = ['hss', 'dense'].map((method) => A.logDet({ method }));
      expect(own.logAbs).toBeCloseTo((n / 2) * Math.log(n), 9);
      expect(Math.hypot(own.sign.re - dense.sign.re, own.sign.im - dense.sign.im)).toBeLessThan(1e-10);
      const x = createRandom(n).complex(n);
      const solution = A.solve(A.multiply(x), { method: 'hss' });
      expect(solution.refinements).toBe(0);
      expect(relativeError(solution.x, x)).toBeLessThan(1e-13);
    }
  });

  test.each([
    ['pcg', 400, 150, 0],
    ['pcg', 400, 150, 3],
    ['hss', 500, 210, 0],
    ['hss', 500, 210, 3],
    ['hss', 210, 500, 0.1],
  ])('%s minimises for %i angles, %i modes and a damping of %d', (method, m, modes, damping) => {
    const random = createRandom(3);
    const angles = jittered(m, 2, random);
    const b = random.complex(m);
    const { x } = nudft({ angles, modes }).leastSquares(b, { method, damping });
    expect(relativeError(x, minimiser(angles, modes, b, damping))).toBeLessThan(2e-13);
  });

  test('a gap of twelve cells passes from the iteration to hss', () => {
    const random = createRandom(4);
    const A = nudft({ angles: jittered(12000, 1, random).subarray(36), modes: 4000 });
    const x = random.complex(4000);
    const fit = A.leastSquares(A.multiply(x));
    expect(fit.method).toBe('hss');
    expect(relativeError(fit.x, x)).toBeLessThan(1e-6);
  });

  test('full accuracy recovers whole numbers', () => {
    const A = nudft({ angles: [0, 1e-3, 2e-3], modes: 3 });
    const { x } = A.solve([5, 5, 5], { accuracy: 'full' });
    expect(relativeError(x, { re: [5, 0, 0], im: [0, 0, 0] })).toBeLessThan(3e-16);
  });

  test.each([10, 600])('too few distinct angles for %i modes are rank-deficient', (modes) => {
    const random = createRandom(5);
    const angles = tabulate(2 * modes, (k) => ((k % (modes - 2)) * 2 * Math.PI) / (modes - 2));
    expectError(() => nudft({ angles, modes }).leastSquares(random.real(2 * modes)), 'ERR_SINGULAR', /rank-deficient/);
    const square = nudft({ angles: angles.subarray(0, modes), modes });
    expectError(() => square.solve(random.real(modes)), 'ERR_SINGULAR');
  });

  test('bad input is named', () => {
    expectError(() => nudft({ angles: [0, 1e16], modes: 2 }), 'ERR_INVALID_ARGUMENT', /angles\[1\]/);
    expectError(() => nudft({ angles: [0, Number.NaN], modes: 2 }), 'ERR_NOT_FINITE', /angles/);
    expectError(() => nudft({ angles: [0, 1], modes: 1.5 }), 'ERR_INVALID_ARGUMENT', /modes/);
    expect(nudft({ angles: [], modes: 2 }).adjoint().multiply([]).re).toEqual(new Float64Array(2));
  });
});
