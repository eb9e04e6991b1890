"""Rivals on real Toeplitz matrices. Forming a dense matrix and planning a transform are not timed."""

import numpy as np
from bridge import library

from .fourier import aligned, fftw_plan


def scipy_levinson(column, row, b):
    from scipy.linalg import solve_toeplitz

    return lambda: solve_toeplitz((column, row), b, check_finite=False)


def scipy_batch(size, columns, rows, rhs):
    members = zip(*(array.reshape(-1, size) for array in (columns, rows, rhs)))
    calls = [scipy_levinson(*member) for member in members]
    return lambda: np.concatenate([call() for call in calls])


def lapack_dgesv(column, row, b):
    """`b` is a vector or a list of them."""
    from scipy.linalg import lapack, toeplitz

    dense, sides = np.asfortranarray(toeplitz(column, row)), np.transpose(b)
    factors = dense.copy(order="F")
    return lambda: lapack.dgesv(factors, sides, overwrite_a=True)[2].T, lambda: np.copyto(factors, dense)


def lapack_dposv(column, b):
    from scipy.linalg import lapack, toeplitz

    dense = np.asfortranarray(toeplitz(column))
    factor = dense.copy(order="F")
    return lambda: lapack.dposv(factor, b, lower=1, overwrite_a=True)[1], lambda: np.copyto(factor, dense)


def fftw_product(column, row, x):
    """A real transform of twice the length, a product of spectra, and the transform back."""
    fftw, n = library("fftw3"), len(x)
    padded, spectrum, product = aligned(2 * n, float), aligned(n + 1, complex), aligned(2 * n, float)
    forward = fftw_plan(fftw.fftw_plan_dft_r2c_1d, 2 * n, padded, spectrum)
    backward = fftw_plan(fftw.fftw_plan_dft_c2r_1d, 2 * n, spectrum, product)
    padded[:] = np.concatenate([x, np.zeros(n)])
    symbol = np.fft.rfft(np.concatenate([column, [0], row[:0:-1]])) / (2 * n)

    # The plan holds only the address of its input, so the call must keep that alive.
    def call(_input=padded):
        fftw.fftw_execute(forward)
        np.multiply(spectrum, symbol, out=spectrum)
        fftw.fftw_execute(backward)
        return product[:n]

    return call
