// The routines of batches, series and transforms.
import type { Ladder, NativeVector, Written } from './values';

/** `highestRung` is the last that gave a member an x, or −1. */
export type BatchOutcome = [failures: number, inLanes: number, highestRung: number, anyInaccurate: number];

type Models = [
  complex: boolean,
  order: number,
  variance: Written<Float64Array>,
  coefficients: Written,
  reflection: Written,
];

type SeriesFit = [
  complex: boolean,
  coefficients: Written,
  reflection: Written,
  series: NativeVector,
  removeMean: boolean,
];

type LagTensor = [order: number, side: number, entries: Written<Float64Array>];

/** What every batch of systems reads before its matrices. */
type BatchStart = [
  ...Ladder,
  inLanes: boolean,
  size: number,
  backwardError: Written<Float64Array>,
  forwardErrorBound: Written<Float64Array>,
  x: Written,
  rhs: NativeVector,
];

export interface SignalRoutines {
  // Batches and linear prediction
  /** A failed member leaves -1 - the index of its code in `backwardError`. Without rows, the signs make them. */
  solveToeplitzBatch(
    complex: boolean,
    ...rest: [
      ...BatchStart,
      firstColumns: NativeVector,
      firstRows: NativeVector | undefined,
      reSign: number,
      imSign: number,
    ]
  ): BatchOutcome;
  solveTridiagonalBatch(
    complex: boolean,
    ...rest: [...BatchStart, lower: NativeVector, diagonal: NativeVector, upper: NativeVector]
  ): BatchOutcome;
  /** A failed member leaves its code in `variance`, in the same way. */
  levinsonBatch(...values: [...Models, size: number, autocovariances: NativeVector]): [failures: number];
  lpcBatch(
    ...values: [...Models, signal: NativeVector, frameLength: number, hop: number, window: Float64Array | undefined]
  ): [failures: number];
  levinson(
    complex: boolean,
    coefficients: Written,
    reflection: Written,
    autocovariance: NativeVector,
  ): [variance: number];
  yuleWalker(...values: SeriesFit): [variance: number];
  burg(...values: SeriesFit): [variance: number];
  cumulants(...values: [...LagTensor, series: Float64Array]): undefined;
  armaCumulants(...values: [...LagTensor, ar: Float64Array, ma: Float64Array, cumulant: number]): undefined;
  correlate(complex: boolean, a: NativeVector, b: NativeVector, direct: boolean, result: Written): undefined;
  autocovariance(complex: boolean, series: NativeVector, removeMean: boolean, lags: Written): undefined;

  // Transforms and symbols
  transform(complex: boolean, inverse: boolean, x: NativeVector, result: Written): undefined;
  convolve(
    complex: boolean,
    a: NativeVector,
    b: NativeVector,
    first: number,
    direct: boolean,
    result: Written,
  ): undefined;
  addSymbolNode(node: number, weight: number, values: NativeVector, column: Written, row: Written): undefined;
}
