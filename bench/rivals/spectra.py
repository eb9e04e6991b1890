"""Rivals for extreme values and linear prediction."""

import numpy as np


def scipy_svds(series, count):
    """ARPACK on the square Hankel matrix, with products by FFT. It squares the tolerance."""
    from scipy import fft
    from scipy.sparse.linalg import LinearOperator, svds

    n = (len(series) + 1) // 2
    size = fft.next_fast_len(len(series), True)

    def call():
        symbol = fft.rfft(series, size)

        def product(x):
            return fft.irfft(symbol * fft.rfft(x.ravel()[::-1], size), size)[n - 1 : 2 * n - 1]

        return np.sort(svds(LinearOperator((n, n), product, product, dtype=float), count, tol=1e-5)[1])[::-1].copy()

    return call


def scipy_eigsh(size, count):
    """ARPACK on a second difference, given the shift that structsolve has to find."""
    from scipy.sparse import diags
    from scipy.sparse.linalg import eigsh

    matrix = diags([-1.0, 2.0, -1.0], [-1, 0, 1], (size, size), format="csc")
    return lambda: np.sort(eigsh(matrix, count, sigma=0, tol=1e-10)[0])


def statsmodels_burg(series, order):
    from statsmodels.regression.linear_model import burg

    return lambda: burg(series, order)[0]
