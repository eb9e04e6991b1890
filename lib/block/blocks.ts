// Lists of dense blocks of one shape, held row-major and end to end.
import { fail, reject } from '../errors';
import { readDense } from '../input/dense';
import { MAX_ITEMS, requireWithinLimit } from '../input/scalars';
import type { DenseMatrix, Vector } from '../types';
import { conjugated, copyInto, isComplex, mapParts, newDoubles, partsOf, ROUNDING } from '../vectors';

export interface Blocks {
  readonly count: number;
  readonly height: number;
  readonly width: number;
  readonly data: Vector;
}

/** The usual form, an array of arrays of finite numbers, without a copy for each row. False for anything else. */
function copyPlainBlock(block: unknown, height: number, width: number, target: Float64Array, offset: number): boolean {
  if (!Array.isArray(block) || block.length !== height) return false;
  let next = offset;
  for (let i = 0; i < height; i++) {
    const row: unknown = block[i];
    if (!Array.isArray(row) || row.length !== width) return false;
    for (let j = 0; j < width; j++) {
      const value: unknown = row[j];
      if (typeof value !== 'number' || value - value !== 0) return false;
      target[next++] = value;
    }
  }
  return true;
}

/** A private copy. Every block has the shape of `like`, or else of the first. */
export function readBlocks(value: unknown, name: string, like?: Blocks): Blocks {
  if (!Array.isArray(value)) reject(name, 'an array of dense blocks', value);
  const count = value.length;
  if (count === 0) fail('ERR_SHAPE', `${name} must hold at least one block, but is empty`);
  requireWithinLimit(count, `the length of ${name}`, MAX_ITEMS);
  const first = readDense(value[0], `${name}[0]`, like && { rows: like.height, columns: like.width });
  const { rows: height, columns: width } = first;
  const area = height * width;
  if (area === 0) fail('ERR_SHAPE', `${name}[0] must have a row and a column, but is ${height}×${width}`);
  requireWithinLimit(count * area, `the number of entries in ${name}`);
  const re = newDoubles(count * area);
  let data: Vector = re;
  for (let k = 0; k < count; k++) {
    if (k > 0 && copyPlainBlock(value[k], height, width, re, k * area)) continue;
    const block = k === 0 ? first : readDense(value[k], `${name}[${k}]`, first);
    if (isComplex(block.data) && !isComplex(data)) data = { re, im: newDoubles(re.length) };
    copyInto(data, block.data, k * area);
  }
  return { count, height, width, data };
}

/** Each block in a buffer of its own. */
export function listOfBlocks({ count, height, width, data }: Blocks): DenseMatrix[] {
  const area = height * width;
  const block = (k: number): Vector => mapParts(data, (part) => part.slice(k * area, (k + 1) * area));
  return Array.from({ length: count }, (_, k) => ({ rows: height, columns: width, data: block(k) }));
}

/** The adjoint of every block. */
export function adjointBlocks({ count, height, width, data }: Blocks): Blocks {
  const transposed = mapParts(data, (part) => {
    const result = newDoubles(part.length);
    for (let start = 0; start < part.length; start += height * width) {
      for (let i = 0; i < height; i++) {
        for (let j = 0; j < width; j++) result[start + j * height + i] = part[start + i * width + j];
      }
    }
    return result;
  });
  return { count, height: width, width: height, data: conjugated(transposed) };
}

/**
 * The first place among `count` blocks where those of `b` differ from those of `a`, or from their adjoints; or -1.
 * A place counts entries in row-major order.
 */
export function firstDifference(a: Blocks, b: Blocks, count: number, adjoint: boolean): number {
  const { height, width } = b;
  const [aRe, aIm] = partsOf(a.data) as [Float64Array, Float64Array?];
  const [bRe, bIm] = partsOf(b.data) as [Float64Array, Float64Array?];
  const sign = adjoint ? -1 : 1;
  for (let start = 0; start < count * height * width; start += height * width) {
    for (let i = 0; i < height; i++) {
      for (let j = 0; j < width; j++) {
        const place = start + i * width + j;
        const from = adjoint ? start + j * height + i : place;
        const gap = Math.abs(bRe[place] - aRe[from]) + Math.abs((bIm?.[place] ?? 0) - sign * (aIm?.[from] ?? 0));
        if (gap === 0) continue;
        // The diagonal of the first block tells the units of the two channels.
        const units =
          height === width ? Math.sqrt(Math.abs(aRe[i * width + i])) * Math.sqrt(Math.abs(aRe[j * width + j])) : 0;
        if (gap > ROUNDING * (units + Math.abs(bRe[place]) + Math.abs(bIm?.[place] ?? 0))) return place;
      }
    }
  }
  return -1;
}

export function isZeroAfterFirst({ height, width, data }: Blocks): boolean {
  return partsOf(data).every((part) => part.subarray(height * width).every((value) => value === 0));
}

/** Whether the block halfway out is clearly smaller than the larger of the first two. */
export function decays({ count, height, width, data }: Blocks): boolean {
  const area = height * width;
  const sizeOf = (k: number): number => {
    let sum = 0;
    for (const part of partsOf(data)) for (let i = k * area; i < (k + 1) * area; i++) sum += Math.abs(part[i]);
    return sum;
  };
  return count < 2 || 3 * sizeOf(count >> 1) <= Math.max(sizeOf(0), sizeOf(1));
}
