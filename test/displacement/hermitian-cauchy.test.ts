import { hermitianCauchyLike } from 'structsolve';
import { describe, expect, test } from 'vitest';
import { createRandom, relativeError, tabulate } from '../support/index.mjs';

const random = createRandom(17);

/** Shuffled nodes, and rows (w, w·exp(iφ)) of G with w = weight(row). */
function problemOf(n, kind, weight = () => 1) {
  const nodes = tabulate(n, (k) => (2 * Math.PI * (((k * 7919) % n) + 0.5 * random.uniform())) / n);
  const [w, phases] = [tabulate(n, weight), random.real(n).map((value) => 3 * value)];
  const turned = { re: phases.map((p, k) => w[k] * Math.cos(p)), im: phases.map((p, k) => w[k] * Math.sin(p)) };
  const diagonal = random.real(n).map((value, k) => n * value * w[k] ** 2);
  const entry = (i, j) => {
    if (i === j) return [diagonal[i], 0];
    const [p, gap] = [phases[i] - phases[j], nodes[i] - nodes[j]];
    const [a, b] = [2 * Math.sin(p / 2) ** 2, -Math.sin(p)].map((part) => part * w[i] * w[j]);
    const [c, d] = kind === 'angles' ? [0.5, 0.5 / Math.tan(gap / 2)] : [0, -1 / gap];
    return [a * c - b * d, a * d + b * c];
  };
  return { A: hermitianCauchyLike({ [kind]: nodes, g: [w, turned], signature: [1, -1], diagonal }), entry, w };
}

describe.each(['angles', 'frequencies'])('a large Hermitian Cauchy-like matrix on %s', (kind) => {
  test('has the product of its entries', () => {
    const n = 3001;
    const { A, entry } = problemOf(n, kind);
    const x = random.real(n);
    const y = A.multiply(x);
    for (const i of [0, 1, 777, 1500, n - 1]) {
      const row = Array.from(x, (value, j) => entry(i, j).map((part) => part * value));
      const [re, im] = [0, 1].map((part) => row.reduce((sum, terms) => sum + terms[part], 0));
      expect(Math.hypot(y.re[i] - re, y.im[i] - im) / n).toBeLessThan(1e-11);
    }
  });

  test.each([1, 2, 90, 1300])('hss agrees with symmetric pivoting at size %d', (n) => {
    const { A } = problemOf(n, kind);
    const x = random.complex(n);
    const b = A.multiply(x);
    expect(relativeError(A.solve(b, { method: 'hss' }).x, x)).toBeLessThan(1e-9);
    const [fast, pivoted] = ['hss', 'bunch-kaufman'].map((method) => A.logDet({ method }));
    expect(fast.logAbs).toBeCloseTo(pivoted.logAbs, 7);
    expect(fast.sign.re).toBeCloseTo(pivoted.sign.re, 7);
    if (n > 100) return;
    const [damped, dense] = ['hss', 'dense'].map((method) => A.leastSquares(b, { damping: 0.1 * n, method }).x);
    expect(relativeError(damped, dense)).toBeLessThan(1e-11);
  });

  test('solves in near-linear memory, with rows in any units', () => {
    const n = 6000;
    const { A, w } = problemOf(n, kind, (k) => 10 ** (k % 9));
    const x = random.real(n);
    const solution = A.solve(A.multiply(x.map((value, k) => value / w[k])), { maxMemory: 2 ** 27 });
    expect(solution.method).toBe('hss');
    expect(
      relativeError(
        solution.x.re.map((value, k) => value * w[k]),
        x,
      ),
    ).toBeLessThan(1e-8);
  });
});

/** G·J·G* is 2 where i + j is odd, and 0 elsewhere. */
const checkered = (n) => ({ g: [tabulate(n, () => 1), tabulate(n, (k) => (-1) ** k)], signature: [1, -1] });

test.each([2, 1100])('%i angles that lie a few roundings apart keep their entries', (n) => {
  const angles = tabulate(n, (k) => 1.9 + 3 * k * 2 ** -52);
  const A = hermitianCauchyLike({ angles, ...checkered(n), diagonal: tabulate(n, () => 0) });
  const column = tabulate(n, (k) => (k % 2 === 0 ? 0 : 1 / Math.tan((angles[k] - angles[0]) / 2)));
  expect(relativeError(A.multiply(tabulate(n, (k) => Number(k === 0))).im, column)).toBeLessThan(1e-14);
});

test('an angle may have any size', () => {
  const entries = (angle) => hermitianCauchyLike({ angles: [0, angle], ...checkered(2), diagonal: [0, 0] }).toDense();
  const reduced = Math.atan2(Math.sin(1e16), Math.cos(1e16));
  expect(relativeError(entries(1e16).data, entries(reduced).data)).toBeLessThan(1e-14);
});

test.each([2 ** -600, 2 ** 600])('frequencies may come in units of %d', (unit) => {
  const n = 1100;
  const inUnits = (size) =>
    hermitianCauchyLike({
      frequencies: tabulate(n, (k) => k * size),
      ...checkered(n),
      diagonal: tabulate(n, () => 9 / size),
    });
  const x = random.real(n);
  const b = inUnits(1).multiply(x);
  const large = x.map((value) => value * unit);
  expect(relativeError(inUnits(unit).multiply(large), b)).toBeLessThan(1e-15);
  expect(
    relativeError(
      inUnits(unit)
        .solve(b, { method: 'hss' })
        .x.re.map((value) => value / unit),
      x,
    ),
  ).toBeLessThan(1e-13);
});
