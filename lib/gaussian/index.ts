/**
 * Gaussian models with a structured covariance: likelihoods and their gradients, predictions and draws.
 *
 * @module structsolve/gaussian
 */

export {
  type MaternTerm,
  type OscillatorTerm,
  type StateSpaceCovariance,
  type StateSpaceSpec,
  type StateSpaceTerm,
  stateSpaceCovariance,
  type TermParameter,
} from '../quasiseparable/state_space';
export {
  type Likelihood,
  type LikelihoodOptions,
  logLikelihood,
  logLikelihoodAsync,
  type ObservationOptions,
  type Prediction,
  predict,
  predictAsync,
} from './inference';
export { type SampleOptions, sample, sampleAsync } from './sample';
