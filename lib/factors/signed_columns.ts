// The generator G and the signature J of a Hermitian displacement G·J·G*.
import { fail, reject } from '../errors';
import { readVectors } from '../input/dense';
import { readRealVector } from '../input/vectors';
import type { Vector } from '../types';
import { lengthOf } from '../vectors';

export interface SignedColumns {
  readonly g: readonly Vector[];
  readonly signature: Float64Array;
  readonly size: number;
}

export function readSignedColumns(fields: Record<string, unknown>): SignedColumns {
  const g = readVectors(fields.g, 'g');
  if (g.length === 0) fail('ERR_SHAPE', 'g must have at least one column');
  const signature = readRealVector(fields.signature, 'signature', g.length);
  const index = signature.findIndex((sign) => Math.abs(sign) !== 1);
  if (index >= 0) reject(`signature[${index}]`, '1 or -1', signature[index]);
  return { g, signature, size: lengthOf(g[0]) };
}
