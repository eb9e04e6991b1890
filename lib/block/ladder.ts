// Chooses the methods for a block Toeplitz matrix.
import { LEAST_SQUARES_METHODS } from '../core/least_squares';
import { DENSE, type MethodTable, type Request } from '../core/plan';
import { type Steps, step, stepsOf } from '../core/step';

const PRECONDITIONERS = ['chan', 'none'];

export const BLOCK_METHODS: MethodTable = {
  levinson: {},
  schur: {},
  doubling: {},
  triangular: {},
  pcg: { preconditioner: PRECONDITIONERS },
  gmres: { preconditioner: PRECONDITIONERS },
  gko: { pivoting: ['partial', 'sweet-brent', 'gu', 'complete'] },
  hss: {},
  'inversion-formula': { steps: [step('inversion-formula', { inner: stepsOf('gko') })] },
  'look-ahead': {},
  embedding: {},
  dense: {},
};

export const BLOCK_LEAST_SQUARES_METHODS: MethodTable = {
  ...LEAST_SQUARES_METHODS,
  schur: {},
  lsqr: { preconditioner: PRECONDITIONERS },
  gko: {},
  hss: {},
};

/** A grid of `blockRows` × `blockColumns` blocks of `height` × `width`. */
export interface BlockShape {
  readonly height: number;
  readonly width: number;
  readonly blockRows: number;
  readonly blockColumns: number;
  readonly hermitian: boolean;
  readonly triangular: boolean;
  /** Without decay a circulant is no use to GMRES. */
  readonly decays?: boolean;
}

// Where the time of one method crosses that of the next, for blocks of 2×2 to 32×32. See `npm run bench crossovers`.
const DENSE_ORDER = 48;
const DENSE_BLOCKS = 8;
const PIVOTED_BLOCKS = 100;
const ITERATED_BLOCKS = 64;
const ITERATED_ORDER = 512;
const DOUBLED_BLOCKS = 350;
const DOUBLED_ORDER = 1600;
const SCHUR_BLOCKS = 4;
const SCHUR_ORDER = 40;
const MAX_SCHUR_FIRST = 200;
/** Where the blocks decay, iteration pays from this share of its usual sizes. */
const DECAYING_SHARE = 0.5;
const NEAR_LINEAR_BLOCKS = 4000;
const MAX_LEVINSON_BLOCKS = 20000;

const [LEVINSON, DOUBLING, SCHUR, TRIANGULAR, GKO, HSS] = stepsOf(
  'levinson',
  'doubling',
  'schur',
  'triangular',
  'gko',
  'hss',
);

function stableRungs(blocks: number): Steps {
  if (blocks < PIVOTED_BLOCKS) return [DENSE, GKO];
  return blocks < NEAR_LINEAR_BLOCKS ? [GKO] : [HSS, GKO];
}

/** What the cheaper of the two recursions costs, in iterations. */
function recursionCost({ height, width, blockRows, hermitian }: BlockShape): number {
  const cheaper = Math.min((height * blockRows) / 32, 10 * width + 2 * Math.log2(blockRows));
  return Math.max(cheaper, 15) * (hermitian ? 1 : 2);
}

export function blockLadder(shape: BlockShape, { purpose, sides }: Request): Steps {
  const { height, width, blockRows, hermitian, triangular, decays } = shape;
  const order = height * blockRows;
  const blocks = (2 * order) / (height + width);
  if (triangular && blocks > 1) return [TRIANGULAR, ...stableRungs(blocks)];
  if (order <= DENSE_ORDER || blocks <= DENSE_BLOCKS) {
    const halves = hermitian && purpose === 'solve' && blocks >= SCHUR_BLOCKS && order > SCHUR_ORDER;
    return halves ? [SCHUR, DENSE] : [DENSE];
  }
  if (height !== width) return stableRungs(blocks);

  const doubles = blocks >= DOUBLED_BLOCKS && order >= DOUBLED_ORDER;
  const rungs = [doubles ? DOUBLING : LEVINSON];
  if (hermitian) rungs.splice(purpose === 'solve' && order < MAX_SCHUR_FIRST ? 0 : 1, 0, SCHUR);
  const share = decays && sides === 1 ? DECAYING_SHARE : 1;
  const iterates =
    purpose === 'solve' &&
    blocks >= share * ITERATED_BLOCKS &&
    order >= share * ITERATED_ORDER * sides &&
    sides <= width;
  if (iterates && (hermitian || decays))
    rungs.unshift(step(hermitian ? 'pcg' : 'gmres', { budget: recursionCost(shape) }));
  // Levinson loses fewer digits than doubling, and up to here costs much less than pivoting.
  if (doubles && blocks < MAX_LEVINSON_BLOCKS) rungs.push(LEVINSON);
  const stable = stableRungs(blocks);
  // The formula costs eight stable solves for each column of a block.
  if (stable[0] !== DENSE && sides > 8 * width) rungs.push(step('inversion-formula', { inner: [stable[0]] }));
  return [...rungs, ...stable];
}

/** The R factor costs as much as the usual steps of LSQR when its order squared is this many times rows + columns. */
const ITERATED_AREA = 250;

export function blockLeastSquaresLadder(shape: BlockShape, { sides }: Request): Steps {
  const { height, width, blockRows, blockColumns } = shape;
  const [rows, columns] = [height * blockRows, width * blockColumns];
  const [n, blocks] = rows < columns ? [rows, blockRows] : [columns, blockColumns];
  if (blocks <= 2) return [DENSE];
  const iterates = blocks >= ITERATED_BLOCKS && n * n > ITERATED_AREA * (rows + columns) * Math.min(sides, 4);
  // The augmented system has blocks of height + width.
  const augmented = (rows + columns) / (height + width);
  const stable = n * n < PIVOTED_BLOCKS * (rows + columns) * (height + width) ? ['dense'] : [];
  stable.push(augmented < NEAR_LINEAR_BLOCKS ? 'gko' : 'hss');
  return stepsOf(...(iterates ? ['lsqr'] : []), 'schur', ...stable);
}
