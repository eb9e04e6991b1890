// Convolutions on grids of any number of axes, under each boundary.
import * as structsolve from 'structsolve';

import { randomEntry } from '../blocks.mjs';
import { plus } from '../displacement.mjs';
import { columnsOfTaps, placeOf, volumeOf } from '../grids.mjs';
import { at, listOf } from '../vectors.mjs';
import { pick, stencilFamilies, tiny, vectorOf } from './sequences.mjs';
import { scaledBy } from './specimens.mjs';

/** @type {(order: import('./specimens.mjs').Order) => import('./specimens.mjs').Specimen} */
export function toeplitzNd({ n, random, complex, scale, choose }) {
  const axes = 1 + random.integer(4);
  const shape = [];
  for (let left = axes; left > 0; left--) {
    const share = left === 1 ? 1 : (0.6 + 0.8 * random.uniform()) / left;
    shape.push(Math.max(1, Math.round((n / volumeOf(shape)) ** share)));
  }
  const boundary = choose({ zero: 'zero', periodic: 'periodic', reflect: 'reflect' });
  const mirrored = choose({ mirrored: true, lopsided: false });
  const origin = shape.map(() => random.integer(axes > 2 ? 2 : 4));
  const sides = origin.map((reach) => 2 * reach + 1 - (!mirrored && reach > 0 ? random.integer(2) : 0));
  const stencils = origin.map((reach) => choose(stencilFamilies)(random, reach, reach));
  const noise = pick(random, [0, 0, tiny(random), 1]);
  // The sum of a stencil along each axis.
  const drawn = listOf(volumeOf(sides), (q) => {
    const place = placeOf(q, sides);
    const onAxis = (axis) => place.every((p, other) => other === axis || p === origin[other]);
    const start = randomEntry(random, complex, noise);
    return stencils.reduce((tap, stencil, axis) => (onAxis(axis) ? plus(tap, stencil[place[axis]]) : tap), start);
  });
  const folded = (q) =>
    placeOf(q, sides).reduce((flat, p, axis) => flat * sides[axis] + Math.min(p, sides[axis] - 1 - p), 0);
  const data = vectorOf(drawn.map((tap, q) => (mirrored ? drawn[folded(q)] : tap)));
  const spec = { kernel: { shape: sides, data }, shape, origin, boundary };
  const rows = listOf(volumeOf(shape), (i) => {
    const row = new Map();
    for (const [q, j] of columnsOfTaps(spec, i).entries()) row.set(j, plus(row.get(j) ?? 0, at(data, q)));
    return row;
  });
  return {
    matrix: structsolve.toeplitzNd({ ...spec, kernel: { shape: sides, data: scaledBy(scale)(data) } }),
    entry: (i, j) => rows[i].get(j) ?? 0,
    rounded: boundary !== 'zero',
  };
}
