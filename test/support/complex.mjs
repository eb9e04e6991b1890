// Arithmetic on { re, im } scalars, and on small matrices of them held as arrays of rows.
import { Dense } from './dense.mjs';
import { at } from './vectors.mjs';

const complex = (z) => (typeof z === 'number' ? { re: z, im: 0 } : z);
export const polar = (radius, angle) => ({ re: radius * Math.cos(angle), im: radius * Math.sin(angle) });
const binary = (operation) => (a, b) => operation(complex(a), complex(b));
export const add = binary((a, b) => ({ re: a.re + b.re, im: a.im + b.im }));
export const sub = binary((a, b) => ({ re: a.re - b.re, im: a.im - b.im }));
export const mul = binary((a, b) => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re }));
export const conj = (z) => ({ re: complex(z).re, im: -complex(z).im });
export const abs = (z) => Math.hypot(complex(z).re, complex(z).im);
export const div = (a, b) => mul(mul(a, conj(b)), 1 / abs(b) ** 2);

export const table = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
export const rowsOf = ({ rows, columns, data }) => table(rows, columns, (i, j) => at(data, i * columns + j));
export const denseOf = (a) => Dense.fromEntries(a.length, a[0].length, (i, j) => complex(a[i][j]));
export const identity = (size) => table(size, size, (i, j) => Number(i === j));
export const adjoint = (a) => table(a[0].length, a.length, (i, j) => conj(a[j][i]));
export const inverse = (a) => rowsOf(denseOf(a).inverse());
export const scaled = (factor, a) => a.map((row) => row.map((entry) => mul(factor, entry)));
export const plus = (a, b) => a.map((row, i) => row.map((entry, j) => add(entry, b[i][j])));
export const minus = (a, b) => plus(a, scaled(-1, b));
export const frobenius = (a) => Math.hypot(...a.flat().map(abs));
export const times = (...factors) =>
  factors.reduce((a, b) =>
    table(a.length, b[0].length, (i, j) => a[i].reduce((sum, entry, k) => add(sum, mul(entry, b[k][j])), 0)),
  );
