import { bandedToeplitz, blockTridiagonal } from 'structsolve';
import { referenceBlocks } from '../../test/support/banded.mjs';
import {
  backwardErrorOf,
  createRandom,
  formatBytes,
  formatTime,
  measure,
  peakMemory,
  python,
  races,
  table,
  twoDigits,
} from '../harness/index.mjs';
import { bandRace, SIZE, STENCILS } from '../races/banded.mjs';

const random = createRandom(1);

function raceSolves() {
  const compare = races();
  for (const name of Object.keys(STENCILS)) compare(bandRace(name));

  const upper = [
    [0.37, 0.13, 0.12],
    [-0.3, 0.34, 0.12],
    [0.11, -0.17, 0.29],
  ];
  const diagonal = [
    [1.2, -0.3, 0.1],
    [-0.3, 2.1, 0.2],
    [0.1, 0.2, 0.65],
  ];
  const spec = { count: 2 ** 15, lower: upper.map((_, i) => upper.map((row) => row[i])), diagonal, upper };
  const [side, x] = [random.real(3 * spec.count), new Float64Array(3 * spec.count)];
  compare({
    problem: 'block tridiagonal, 2¹⁵ blocks of 3',
    ours: () => blockTridiagonal(spec).solve(side, { out: x }),
    rivals: { 'LAPACK dgbsv': python('banded.lapack_dgbsv', { blocks: [spec.lower, diagonal, upper], b: side }) },
    error: backwardErrorOf(referenceBlocks(spec), side),
  });
}

function compareWithCopying() {
  const row = table({ 'n = 2²²': 20, solve: -9, memcpy: -9, 'solve / memcpy': -14 });
  const [b, out] = [random.real(SIZE), new Float64Array(SIZE)];
  const copying = measure(() => out.set(b)).seconds;
  const periodic = { ...STENCILS.tridiagonal, periodic: true };
  for (const [name, stencil] of Object.entries({ ...STENCILS, periodic })) {
    const { seconds } = measure(() => bandedToeplitz({ size: SIZE, ...stencil }).solve(b, { out }));
    row(name, formatTime(seconds), formatTime(copying), twoDigits(seconds / copying));
  }
}

function reportMemory() {
  const row = table({
    'factor(), five bands': 20,
    "'factored' holds": -16,
    'at its peak': -11,
    "'band-lu' holds": -15,
  });
  for (const size of [2 ** 14, 2 ** 18, 2 ** 22]) {
    const spec = { size, ...STENCILS.pentadiagonal };
    const [constant, pivoted] = ['factored', 'band-lu'].map((method) => bandedToeplitz(spec).factor({ method }).bytes);
    const peak = peakMemory(({ bandedToeplitz }, long) => {
      bandedToeplitz({ ...long, size: 4096 }).factor();
      return () => bandedToeplitz(long).factor();
    }, spec);
    row(`n = ${size}`, `${constant} B`, formatBytes(peak), formatBytes(pivoted));
  }
}

raceSolves();
compareWithCopying();
reportMemory();
