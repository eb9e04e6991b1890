/**
 * Padé approximants and rational interpolation.
 *
 * @module structsolve/interpolation
 */

export { dividedDifferences, dividedDifferencesAsync, type NewtonInterpolant, type NewtonProblem } from './newton';
export { type PadeApproximant, type PadeOptions, pade, padeAsync } from './pade';
export {
  type BoundOptions,
  caratheodoryFejer,
  caratheodoryFejerAsync,
  nevanlinnaPick,
  nevanlinnaPickAsync,
  type PickProblem,
} from './pick';
export {
  type BoundaryProblem,
  boundaryInterpolation,
  boundaryInterpolationAsync,
  type NehariOptions,
  type NehariProblem,
  nehari,
  nehariAsync,
  type TangentialProblem,
  tangentialInterpolation,
  tangentialInterpolationAsync,
} from './problems';
export type { Domain, InterpolationOptions, RationalFunction, StateSpace } from './rational_function';
export type { FieldOfRows, RowsInput } from './rows';
