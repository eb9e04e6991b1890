"""LAPACK on real band matrices. Filling the band is not timed."""

import numpy as np
from scipy.linalg import lapack


def lapack_dgtsv(lower, diagonal, upper, b):
    bands = np.empty((4, len(b)))

    def reset():
        bands[0], bands[1], bands[2], bands[3] = lower, diagonal, upper, b

    return lambda: lapack.dgtsv(bands[0, 1:], bands[1], bands[2, 1:], bands[3], 1, 1, 1, 1)[3], reset


def lapack_dptsv(lower, diagonal, b):
    bands = np.empty((3, len(b)))

    def reset():
        bands[0], bands[1], bands[2] = diagonal, lower, b

    return lambda: lapack.dptsv(bands[0], bands[1, 1:], bands[2], 1, 1, 1)[2], reset


def lapack_dpbsv(lower, diagonal, b):
    filled = np.asfortranarray(np.outer([diagonal, *lower], np.ones(len(b))))
    band, x = filled.copy(order="F"), b.copy()

    def reset():
        band[:], x[:] = filled, b

    return lambda: lapack.dpbsv(band, x, lower=1, overwrite_ab=1, overwrite_b=1)[1], reset


def lapack_dgbsv(blocks, b):
    """`blocks` are the square blocks of one block row, with the diagonal one in the middle."""
    blocks = np.array(blocks, dtype=float)
    m, side = blocks.shape[1], len(blocks) // 2
    width = (side + 1) * m - 1
    filled = np.zeros((3 * width + 1, len(b)), order="F")
    for (k, row, column), value in np.ndenumerate(blocks):
        filled[2 * width + row - column - (k - side) * m, column::m] = value
    band, x = filled.copy(order="F"), b.copy()

    def reset():
        band[:], x[:] = filled, b

    return lambda: lapack.dgbsv(width, width, band, x, 1, 1)[2], reset


def lapack_dgtsv_varying(lower, diagonal, upper, b):
    given = [np.asarray(vector) for vector in (lower, diagonal, upper, b)]
    work = [vector.copy() for vector in given]

    def reset():
        for target, source in zip(work, given):
            target[:] = source

    return lambda: lapack.dgtsv(*work, 1, 1, 1, 1)[3], reset


def lapack_dgttrs(lower, diagonal, upper, b):
    """Factoring is not timed."""
    factors, x = lapack.dgttrf(lower, diagonal, upper)[:5], b.copy()
    return lambda: lapack.dgttrs(*factors, x, overwrite_b=1)[0], lambda: np.copyto(x, b)
