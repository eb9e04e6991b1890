// A chain that falls by up to d levels at once falls by at most one group of d levels (Bini and Meini 1999).
import { requireMemory } from '../core/settings';
import type { DenseMatrix } from '../types';
import { newDoubles } from '../vectors';

/**
 * The blocks of the moves from one group of levels to the groups `lowest`, `lowest + 1`, … above it. `movesOf(level)`
 * lists the blocks of a level in the group, each with the level that it leads to.
 */
function grouped(
  height: number,
  phases: number,
  lowest: number,
  movesOf: (level: number) => (readonly [to: number, block: DenseMatrix])[],
): Float64Array {
  const moves = Array.from({ length: height }, (_, level) => movesOf(level));
  const groupOf = (to: number): number => Math.floor(to / height);
  const highest = moves.flat().reduce((most, [to]) => Math.max(most, groupOf(to)), 1);
  const size = height * phases;
  const entries = (highest - lowest + 1) * size * size;
  requireMemory('the chain of grouped levels', entries, false);
  const result = newDoubles(entries);
  for (const [level, list] of moves.entries()) {
    for (const [to, { data }] of list) {
      const corner = ((groupOf(to) - lowest) * size + level * phases) * size + (to - groupOf(to) * height) * phases;
      for (const [k, value] of (data as Float64Array).entries()) {
        result[corner + Math.floor(k / phases) * size + (k % phases)] += value;
      }
    }
  }
  return result;
}

/**
 * The blocks and the boundary of the grouped chain, each end to end. `blocks` starts with the move `height` levels
 * down, and `boundary` with the move within level 0. A move below level 0 stops there.
 */
export function reblock(
  blocks: readonly DenseMatrix[],
  height: number,
  boundary: readonly DenseMatrix[] | undefined,
): [blocks: Float64Array, boundary: Float64Array] {
  const phases = blocks[0].rows;
  const inside = (level: number) => blocks.map((block, k) => [level + k - height, block] as const);
  const atFloor = (level: number) =>
    level === 0 && boundary
      ? boundary.map((block, k) => [k, block] as const)
      : inside(level).map(([to, block]) => [Math.max(to, 0), block] as const);
  return [grouped(height, phases, -1, inside), grouped(height, phases, 0, atFloor)];
}
