// The routines of Gaussian models.

import type { NativeStateSpace, Part } from './structures';
import type { Handle, Ladder, NativeVector, Value, Written } from './values';

/** `period` is that of the diagonal, or 0 when it is not known. */
export type NativeCovariance = readonly [isModel: boolean, matrix: NativeStateSpace | Part, period: number];

/** A stationary covariance as a convolution, or none. */
export type NativeGrid =
  | readonly [axes: 0]
  | readonly [axes: number, shape: Value, periodic: boolean, kernelShape: Value, origin: Value, kernel: NativeVector];

/** The cheap routes, the methods of the verbs on K + noise, or any route. */
export type Attempt = readonly [0 | 2] | readonly [1, factor: Ladder, logDet: Ladder, covariance: Part];

export interface GaussianRoutines {
  /** It lists nothing when the verbs should be tried. */
  gaussianLikelihood(
    K: NativeCovariance,
    count: number,
    derivatives: readonly NativeCovariance[],
    information: boolean,
    y: Float64Array,
    noise: Float64Array,
    maxMemory: number,
    attempt: Attempt,
  ): [value: number, gradient: Float64Array, information: Float64Array, theirError: number] | undefined;
  gaussianPrediction(
    K: NativeCovariance,
    mean: Written<Float64Array>,
    variance: Written<Float64Array>,
    y: Float64Array,
    noise: Float64Array,
    maxMemory: number,
    attempt: Attempt,
  ): [served: number];
  embedCovariance(
    K: NativeCovariance,
    maxMemory: number,
    grid: NativeGrid,
  ): [normals: number, torus: Handle] | undefined;
  drawOnTorus(torus: Handle, normals: Float64Array, field: Written<Float64Array>): undefined;
  /** With `cheap` it declines a large dense factor. */
  drawByCholesky(
    K: NativeCovariance,
    maxMemory: number,
    cheap: boolean,
    normals: Float64Array,
    field: Written<Float64Array>,
  ): [drawn: number];
}
