// The matrices that a visitor can race on.
import { definiteFamilies, easyFamilies, hardFamilies } from '../test/support/families.mjs';

/** @type {Record<string, { title: string, about: string, make: import('../test/support/families.mjs').Family }>} */
export const FAMILIES = {
  random: {
    title: 'Random',
    about: 'Normal random entries. Levinson loses digits wherever a leading block happens to be nearly singular.',
    make: hardFamilies.gaussian,
  },
  longMemory: {
    title: 'Covariance with long memory',
    about: 'Fractional Gaussian noise: positive definite and well conditioned, so Levinson is at its best.',
    make: definiteFamilies.longMemory,
  },
  parter: {
    title: "Parter's matrix",
    about: 'Entries 1 / (i − j + ½): not symmetric, and well conditioned.',
    make: easyFamilies.parter,
  },
  tinyDiagonal: {
    title: 'Tiny diagonal (breaks Levinson)',
    about: 'Random, with 1e-13 on the diagonal. Levinson divides by it, and returns a wrong x without a word.',
    make: hardFamilies.tinyDiagonal,
  },
  zeroDiagonal: {
    title: 'Zero diagonal (breaks Levinson)',
    about: 'Random, with a zero diagonal. The matrix is invertible, but Levinson divides by zero.',
    make: hardFamilies.zeroDiagonal,
  },
};
