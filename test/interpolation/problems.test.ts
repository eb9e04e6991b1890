import {
  boundaryInterpolation,
  caratheodoryFejer,
  nehari,
  nevanlinnaPick,
  tangentialInterpolation,
} from 'structsolve/interpolation';
import { describe, expect, test } from 'vitest';
import {
  abs,
  add,
  adjoint,
  conj,
  denseOf,
  div,
  frobenius,
  identity,
  inverse,
  minus,
  mul,
  plus,
  polar,
  rowsOf,
  scaled,
  sub,
  table,
  times,
} from '../support/complex.mjs';
import { at, createRandom, distance, expectError, listOf } from '../support/index.mjs';

const randomRows = (random, rows, columns) =>
  table(rows, columns, () => ({ re: random.normal(), im: random.normal() }));
const valueAt = (F, z) => rowsOf(F.at(z));

/** The norm is that of the power method, which is exact for one row or column. */
function largestOnBoundary(F, count = 1000) {
  const angles = listOf(count, (k) => (2 * Math.PI * (k + 0.3)) / count);
  const { re, im } = F.evaluate(
    angles.map((angle) => (F.domain === 'disk' ? polar(1, angle) : { re: 0, im: 3 * Math.tan(angle / 2) })),
  );
  const value = (k) => table(F.rows, F.columns, (i, j) => at({ re, im }, (k * F.rows + i) * F.columns + j));
  return Math.max(
    ...listOf(count, (k) => (Math.min(F.rows, F.columns) === 1 ? frobenius(value(k)) : denseOf(value(k)).norm2())),
  );
}

function expectStateSpace(F) {
  const [A, B, C, D] = Object.values(F.stateSpace()).map(rowsOf);
  const [z, I] = [{ re: 0.3, im: 0.45 }, identity(F.order)];
  const resolvent = F.domain === 'disk' ? scaled(z, inverse(minus(I, scaled(z, A)))) : inverse(minus(scaled(z, I), A));
  expect(frobenius(minus(plus(D, times(C, resolvent, B)), valueAt(F, z))) / frobenius(valueAt(F, z))).toBeLessThan(
    1e-9,
  );
}

/** The coefficient of (z − centre)^power, by the trapezoidal rule. */
function laurent(F, centre, radius, power, count = 32) {
  const terms = listOf(count, (k) => {
    const angle = (2 * Math.PI * k) / count;
    return scaled(polar(radius ** -power / count, -power * angle), valueAt(F, add(centre, polar(radius, angle))));
  });
  return terms.reduce(plus);
}

describe('tangential interpolation', () => {
  test('a scalar function is the quotient of its factors', () => {
    const W = tangentialInterpolation({ zeros: [1, 2], left: [1, 5], poles: [-1, -3], right: [2, 1] });
    expect(distance(W.evaluate([0, 3]), [2 / 3, 1 / 12])).toBeLessThan(1e-15);
  });

  test.each([
    [2, 1],
    [2, 9],
    [3, 40],
  ])('size %i with %i zeros', (size, n) => {
    const random = createRandom(n);
    const [zeros, poles] = randomRows(random, 2, n);
    const [left, right] = [randomRows(random, n, size), randomRows(random, n, size)];
    const W = tangentialInterpolation({ zeros, left, poles, right });
    for (const [k, zero] of zeros.entries())
      expect(frobenius(times([left[k]], valueAt(W, zero))) / frobenius(valueAt(W, zero))).toBeLessThan(1e-11);
    const C = table(size, n, (i, j) => right[j][i]);
    const R = times(left, C).map((row, i) => row.map((entry, j) => div(entry, sub(poles[j], zeros[i]))));
    const exact = plus(
      identity(size),
      times(
        C.map((row) => row.map((entry, j) => div(entry, sub(0.2, poles[j])))),
        inverse(R),
        left,
      ),
    );
    expect(frobenius(minus(valueAt(W, 0.2), exact)) / frobenius(exact)).toBeLessThan(1e-10);
    expectStateSpace(W);
  });
});

describe('Nevanlinna–Pick', () => {
  describe.each(['disk', 'half-plane'])('on the %s', (domain) => {
    const toDisk = (z) => (domain === 'disk' ? z : div(sub(z, 1), add(z, 1)));
    const fromDisk = (w) => (domain === 'disk' ? w : div(add(1, w), sub(1, w)));

    test.each([
      [1, 1, 1],
      [1, 1, 8],
      [1, 1, 150],
      [2, 3, 12],
      [3, 1, 60],
    ])('a %i×%i function at %i nodes', (p, q, n) => {
      const random = createRandom(n);
      const terms = listOf(6, () => randomRows(random, p, q));
      const bound = terms.reduce((sum, term) => sum + frobenius(term), 0);
      const f = (z) => terms.reduce((sum, term) => plus(scaled(toDisk(z), sum), term));
      const nodes = listOf(n, () => fromDisk(polar(0.97 * Math.sqrt(random.uniform()), 7 * random.uniform())));
      const directions = randomRows(random, n, p);
      const values = nodes.map((z, k) => times([directions[k]], f(z))[0]);
      const F = nevanlinnaPick({ nodes, directions, values, domain }, { bound });
      for (const [k, z] of nodes.entries())
        expect(frobenius(minus(times([directions[k]], valueAt(F, z)), [values[k]]))).toBeLessThan(1e-11 * bound);
      expect(largestOnBoundary(F)).toBeLessThanOrEqual(bound);
      if (n < 100) expectStateSpace(F);
    });

    test('a singular Pick matrix gives the one solution, a Blaschke product', () => {
      const f = (z) => mul(toDisk(z), div(sub(toDisk(z), 0.5), sub(1, mul(0.5, toDisk(z)))));
      const nodes = listOf(7, (k) => fromDisk(polar(0.6, k)));
      const F = nevanlinnaPick({ nodes, values: nodes.map(f), domain });
      expect(F.order).toBe(2);
      expect(abs(sub(valueAt(F, 0.9)[0][0], f(0.9)))).toBeLessThan(1e-12);
      expectError(
        () => nevanlinnaPick({ nodes, values: nodes.map(f), domain }, { bound: 0.99 }),
        'ERR_NOT_POSITIVE_DEFINITE',
        /2 positive, 5 negative/,
      );
    });

    test('derivatives at several nodes', () => {
      const F = nevanlinnaPick({
        nodes: [0.5, 0.1],
        multiplicities: [3, 2],
        values: [0.2, 0.1, -0.05, 0.15, 0.16],
        domain,
      });
      const coefficients = [
        [0.5, 0],
        [0.5, 1],
        [0.5, 2],
        [0.1, 0],
        [0.1, 1],
      ].map(([z, k]) => laurent(F, z, 0.03, k)[0][0].re);
      expect(distance(coefficients, [0.2, 0.1, -0.05, 0.15, 0.16])).toBeLessThan(1e-11);
      expect(largestOnBoundary(F)).toBeLessThanOrEqual(1);
    });
  });

  test('crowded samples of a function that nearly reaches the bound are feasible', () => {
    const random = createRandom(2);
    for (let trial = 0; trial < 100; trial++) {
      const gain = 1 - 10 ** (-8 * random.uniform());
      const nodes = listOf(60, () => 2 * random.uniform() - 1);
      const values = nodes.map((x) => gain * (trial % 2 ? Math.exp(x - 1) : (x * x * (x - 0.3)) / (1 - 0.3 * x)));
      expect(distance(nevanlinnaPick({ nodes, values }).evaluate(nodes), values)).toBeLessThan(1e-9);
    }
  });

  test('Carathéodory–Fejér is solvable down to the norm of its Toeplitz matrix', () => {
    const golden = (1 + Math.sqrt(5)) / 2;
    for (const bound of [2, golden + 1e-5, golden]) {
      const F = caratheodoryFejer([1, 1], { bound });
      expect(
        distance(
          [0, 1].map((k) => laurent(F, 0, 0.3, k)[0][0].re),
          [1, 1],
        ),
      ).toBeLessThan(1e-10);
      expect(largestOnBoundary(F)).toBeLessThanOrEqual(bound * (1 + 1e-10));
    }
    expectError(
      () => caratheodoryFejer([1, 1], { bound: golden - 1e-5 }),
      'ERR_NOT_POSITIVE_DEFINITE',
      /1 positive, 1 negative/,
    );
    expectError(() => caratheodoryFejer([1, 0.5]), 'ERR_NOT_POSITIVE_DEFINITE', /1 positive, 1 negative/);
    expect(distance(caratheodoryFejer([0.5]).evaluate([-1, 0.3, 1]), [0.5, 0.5, 0.5])).toBeLessThan(1e-15);
  });

  test('a long series is the impulse response of its state-space form', () => {
    const random = createRandom(4);
    const series = listOf(60, (k) => random.normal() / (4 + k) ** 1.5);
    const [A, B, C, D] = Object.values(caratheodoryFejer(series).stateSpace()).map(rowsOf);
    const response = [D[0][0]];
    for (let state = B; response.length < 60; state = times(A, state)) response.push(times(C, state)[0][0].re);
    expect(distance(response, series)).toBeLessThan(1e-13);
  });
});

describe('Nehari', () => {
  test('one pole is solvable down to its Hankel singular value', () => {
    const problem = { poles: [-2], left: [3], right: [1] };
    expect(largestOnBoundary(nehari(problem, { bound: 0.7501 }))).toBeLessThan(0.7501);
    expectError(
      () => nehari(problem, { bound: 0.7499 }),
      'ERR_NOT_POSITIVE_DEFINITE',
      /2 positive and 0 negative.*extraPoles to 1/,
    );
  });

  test.each([
    [1, 1, 5],
    [2, 3, 12],
    [2, 2, 60],
  ])('a %i×%i function with %i poles', (p, q, n) => {
    const random = createRandom(n);
    const poles = listOf(n, (k) => ({ re: -0.2 - random.uniform(), im: (k - n / 2) / 4 }));
    const [left, right] = [randomRows(random, n, p), randomRows(random, n, q)];
    const gramian = (rows) =>
      times(rows, adjoint(rows)).map((row, i) =>
        row.map((entry, j) => div(entry, mul(-1, add(poles[i], conj(poles[j]))))),
      );
    // The squares of the Hankel singular values are the eigenvalues of P·Q, so their sum is its trace.
    const [P, Q] = [gramian(right), gramian(left)];
    const total = Math.sqrt(
      P.flatMap((row, i) => row.map((entry, j) => mul(entry, Q[i][j]).re)).reduce((a, b) => a + b),
    );
    const extras = [1.01, 0.1].map((share) => {
      const F = nehari({ poles, left, right }, { bound: share * total, extraPoles: n });
      expect(largestOnBoundary(F)).toBeLessThanOrEqual(share * total);
      for (const k of [0, n - 1]) {
        const residue = table(p, q, (i, j) => mul(left[k][i], right[k][j]));
        expect(frobenius(minus(laurent(F, poles[k], 1e-4, -1), residue))).toBeLessThan(1e-9);
      }
      if (n < 20) expectStateSpace(F);
      return F.extraPoles;
    });
    expect(extras[0]).toBe(0);
    expect(extras[1]).toBeGreaterThan(0);
  });

  test('the poles in the left half-plane are the given and the extra ones', () => {
    for (const [bound, extraPoles] of [
      [2, 0],
      [0.3, 1],
      [1e-3, 2],
    ]) {
      const F = nehari({ poles: [-1, -4], left: [1, 2], right: [1, 1] }, { bound, extraPoles });
      // The argument principle, on the characteristic polynomial of A.
      const A = rowsOf(F.stateSpace().A);
      const phases = listOf(
        401,
        (k) =>
          denseOf(minus(scaled({ re: 0, im: 2 * Math.tan((Math.PI * (k - 200)) / 400.1) }, identity(4)), A)).logDet()
            .sign,
      );
      const turned = phases.slice(1).reduce((sum, sign, k) => sum + Math.asin(div(sign, phases[k]).im), 0);
      expect(F.extraPoles).toBe(extraPoles);
      expect((4 + turned / Math.PI) / 2).toBeCloseTo(2 + extraPoles, 1);
    }
  });
});

describe.each(['disk', 'half-plane'])('boundary interpolation on the %s', (domain) => {
  test.each([
    [1, 1],
    [6, 0],
    [25, 1],
  ])('%i nodes with couplings of size %f', (n, size) => {
    const random = createRandom(n);
    const onBoundary = (t) => (domain === 'disk' ? polar(1, (2 * Math.PI * t) / n) : { re: 0, im: t - n / 2 });
    const nodes = listOf(n, (k) => onBoundary(k + random.uniform() / 2));
    const G = randomRows(random, n, 2).map((row) => [...row, polar(frobenius([row]), 7 * random.uniform())]);
    const couplings = listOf(n, () => size * random.normal());
    const theta = boundaryInterpolation({ nodes, directions: G, couplings, positive: 2, domain });
    const J = table(3, 3, (i, j) => (i === j ? [1, 1, -1][i] : 0));
    for (const t of [0.7, n - 0.2]) {
      const value = valueAt(theta, onBoundary(t));
      expect(frobenius(minus(times(value, J, adjoint(value)), J)) / frobenius(value) ** 2).toBeLessThan(1e-12);
    }
    // Θ(z)·J·Θ(w)* does not depend on the constant J-unitary factor that normalises Θ.
    const kernel = (z, w) => (domain === 'disk' ? sub(1, mul(z, conj(w))) : add(z, conj(w)));
    const R = times(G, J, adjoint(G)).map((row, i) =>
      row.map((entry, j) => (i === j ? -couplings[i] : div(entry, kernel(nodes[i], nodes[j])))),
    );
    const state = (z) => times(J, adjoint(G)).map((row) => row.map((entry, j) => div(entry, kernel(z, nodes[j]))));
    const [z, w] = [{ re: 0.3, im: 0.2 }, 0.6];
    const exact = minus(J, scaled(kernel(z, w), times(state(z), inverse(R), adjoint(state(w)))));
    expect(
      frobenius(minus(times(valueAt(theta, z), J, adjoint(valueAt(theta, w))), exact)) / frobenius(exact),
    ).toBeLessThan(1e-10);
    expectStateSpace(theta);
  });
});

test('a function on the disk has its limit far away', () => {
  const F = nevanlinnaPick({ nodes: [0.1, 0.5], values: [0.2, 0.4] });
  const [A, B, C, D] = Object.values(F.stateSpace()).map(rowsOf);
  const theta = boundaryInterpolation({
    nodes: [1, -1],
    directions: [
      [1, 1],
      [1, -1],
    ],
    couplings: [-2, -3],
  });
  expect(distance(theta.evaluate([1e200]), theta.evaluate([1e20]))).toBeLessThan(1e-14);
  expect(F.evaluate([1e200])[0]).toBeCloseTo(minus(D, times(C, inverse(A), B))[0][0].re, 11);
});

test.each([2 ** -700, 2 ** 30, 2 ** 700])('the half-plane may have the unit %d', (unit) => {
  const problems = [
    (c) => tangentialInterpolation({ zeros: [c, 2 * c], left: [1, 5], poles: [-c, -3 * c], right: [2, 1] }),
    (c) => nevanlinnaPick({ nodes: [c, 2 * c], values: [0.1, 0.3], domain: 'half-plane' }),
    (c) => nehari({ poles: [-c], left: [1.8 * c], right: [1] }),
    (c) => nehari({ poles: [-c, -4 * c], left: [c, 2 * c], right: [1, 1] }, { bound: 2 }),
    (c) =>
      boundaryInterpolation({
        nodes: [{ re: 0, im: c }],
        directions: [[1, 1]],
        couplings: [2 / c],
        domain: 'half-plane',
      }),
  ];
  for (const solve of problems) {
    expect(distance(solve(unit).evaluate([3 * unit]), solve(1).evaluate([3]))).toBeLessThan(1e-13);
  }
});

test('bad input is named', () => {
  expectError(
    () => tangentialInterpolation({ zeros: [1], left: [[1, 0]], poles: [2], right: [[0, 1]] }),
    'ERR_SINGULAR',
    /coupling/,
  );
  expectError(
    () => tangentialInterpolation({ zeros: [1], left: [1], poles: [2], right: [1] }).at(2),
    'ERR_SINGULAR',
    /pole/,
  );
  expectError(() => nevanlinnaPick({ nodes: [0, 1], values: [0, 0] }), 'ERR_INVALID_ARGUMENT', /nodes\[1\]/);
  expectError(
    () => nevanlinnaPick({ nodes: [0, 0.5], values: [0, 0.6] }),
    'ERR_NOT_POSITIVE_DEFINITE',
    /1 positive, 1 negative/,
  );
  expectError(() => nevanlinnaPick({ nodes: [0], values: [0], multiplicities: [2] }), 'ERR_SHAPE', /values/);
  const wide = [new Float64Array(3e5).fill(1)];
  expectError(() => tangentialInterpolation({ zeros: [1], left: wide, poles: [2], right: wide }), 'ERR_TOO_LARGE');
  expectError(() => nehari({ poles: [1], left: [1], right: [1] }), 'ERR_INVALID_ARGUMENT', /poles\[0\]/);
  expectError(
    () => boundaryInterpolation({ nodes: [1], directions: [[1, 2]], couplings: [1] }),
    'ERR_INVALID_ARGUMENT',
    /neutral/,
  );
  expectError(
    () => boundaryInterpolation({ nodes: [0.5], directions: [[1, 1]], couplings: [1] }),
    'ERR_INVALID_ARGUMENT',
    /circle/,
  );
  expectError(
    () => boundaryInterpolation({ nodes: [1], directions: [[1, 1]], couplings: [0] }),
    'ERR_SINGULAR',
    /coupling/,
  );
});

test.each(['disk', 'half-plane'])('boundary interpolation at 400 nodes of the %s', (domain) => {
  const random = createRandom(1);
  const onBoundary = (t) => (domain === 'disk' ? polar(1, (2 * Math.PI * t) / 400) : { re: 0, im: t - 200 });
  const nodes = listOf(400, (k) => onBoundary(k + random.uniform() / 2));
  const directions = listOf(400, () => [1, polar(1, 7 * random.uniform())]);
  const theta = boundaryInterpolation({ nodes, directions, couplings: listOf(400, () => 0), domain });
  expect(theta.residual).toBeLessThan(1e-10);
  const J = table(2, 2, (i, j) => (i === j ? 1 - 2 * i : 0));
  const value = valueAt(theta, onBoundary(123.7));
  expect(frobenius(minus(times(value, J, adjoint(value)), J)) / frobenius(value) ** 2).toBeLessThan(1e-10);
});
