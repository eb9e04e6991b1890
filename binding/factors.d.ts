// The routines of factors, generators, inverses and spectra.

import type { Description, KeyedMatrix, NativeRealization, NativeStateSpace } from './structures';
import type { Handle, Ladder, Limits, NativeComplexVector, NativeVector, Value, Written } from './values';

/** G and H with their columns end to end. */
export type ListedColumns = [rank: number, g: NativeVector, h: NativeVector];

export type ThreeFactors = [left: Handle, middle: Handle, right: Handle];

export interface FactorRoutines {
  // Spectra
  /** The first `locked` of `right` are read too. `shifted` is A − σ·I, or A*·A − σ·I for singular values. */
  extremeValues(
    complex: boolean,
    search: [
      smallest: boolean,
      count: number,
      block: number,
      tolerance: number,
      maxProducts: number,
      locked: number,
      seed: number,
      maxMemory: number,
    ],
    values: Written<Float64Array>,
    residuals: Written<Float64Array>,
    right: readonly Written[],
    singular: boolean,
    left: readonly Written[],
    shifted: readonly [Ladder, Description] | undefined,
    ...matrix: KeyedMatrix
  ): [converged: number, shiftIsInside: number, dense: number, norm: number];

  inverseDiagonal(complex: boolean, ladder: Ladder, diagonal: Written, ...matrix: KeyedMatrix): undefined;

  // Block matrices
  /** The series is row-major, with a row for each time. The matrices come back row-major and end to end. */
  vectorAutoregression(
    complex: boolean,
    length: number,
    channels: number,
    series: NativeVector,
    order: number,
    ...ladder: Ladder
  ): [mean: NativeVector, covariance: NativeVector, coefficients: NativeVector];

  // Bands
  tridiagonalEigenvalues(complex: boolean, matrix: Description, first: number, values: Written): undefined;
  /** The condition number is NaN where it has no closed form. */
  tridiagonalConditioning(complex: boolean, matrix: Description): [singular: number, condition: number];

  // Generators
  checkDescription(complex: boolean, matrix: Description): undefined;
  ownGenerator(complex: boolean, matrix: Description): [...ListedColumns, rightWrap: number, rightLast: 1 | -1];
  findGenerator(
    complex: boolean,
    matrix: Description,
    left: Value,
    right: Value,
    mostRank: number,
  ): ListedColumns | undefined;
  compressGenerator(complex: boolean, columns: Value, cut: number, mostRank: number): ListedColumns;
  sideEigenvalues(complex: boolean, size: number, side: Value): [NativeComplexVector];
  changeBasis(
    complex: boolean,
    size: number,
    side: Value,
    dual: boolean,
    adjoint: boolean,
    x: NativeVector,
  ): [NativeVector];

  // Explicit factors
  applyFactor(complex: boolean, factor: Handle, inverse: boolean, x: NativeVector, result: Written): undefined;
  factorToDense(complex: boolean, factor: Handle, rowMajor: Written): undefined;
  adjointFactor(complex: boolean, factor: Handle): [adjoint: Handle];
  cholesky(...values: [...Limits, store: boolean, ...KeyedMatrix]): [factor: Handle];
  ldu(...values: [...Limits, ...KeyedMatrix]): ThreeFactors;
  blockLdu(...values: [...Limits, ...KeyedMatrix]): [...ThreeFactors, blockSizes: Float64Array];
  inverseUdl(...values: [...Limits, ...KeyedMatrix]): ThreeFactors;
  butterfly(...values: [...Limits, inverse: boolean, ...KeyedMatrix]): ThreeFactors;
  qr(...values: [...Limits, orthogonality: number, ...KeyedMatrix]): [q: Handle, r: Handle, loss: number];
  inertia(
    ...values: [...Limits, negligible: number, ...KeyedMatrix]
  ): [positive: number, negative: number, zero: number];
  orthogonalRecurrence(
    complex: boolean,
    tolerance: number,
    moments: NativeVector,
  ): [alpha: NativeVector, beta: NativeVector, error: number];
  generalizedSchur(
    ...values: [
      ...Limits,
      definite: boolean,
      size: number,
      steps: number,
      rank: number,
      positive: number,
      g: NativeVector,
      operator: Value,
    ]
  ): [factor: Handle, signs: Float64Array, blockSizes: Float64Array, complement: NativeVector];

  // Quasiseparable matrices
  quasiseparableCholesky(...values: [...Limits, store: boolean, ...KeyedMatrix]): [factor: Handle];
  /** The upper realization follows unless the matrix is Hermitian. */
  realizeDense(
    complex: boolean,
    matrix: [rows: number, columns: number, data: NativeVector],
    tolerance: number,
    maxOrder: number,
  ): [diagonal: NativeVector, ...NativeRealization, ...(NativeRealization | [])];
  /** So it does here. `error` is that of a product with the inverse. */
  quasiseparableInverse(
    complex: boolean,
    ladder: Ladder,
    matrix: Description,
  ): [error: number, diagonal: NativeVector, ...NativeRealization, ...(NativeRealization | [])];
  realizeArma(ar: Float64Array, ma: Float64Array, variance: number): [diagonal: number, ...NativeRealization];
  realizeStateSpace(...model: NativeStateSpace): [diagonal: number, ...NativeRealization];
}
