"""SciPy's ways to least squares with a tall real Toeplitz matrix."""

import numpy as np


def _products(column, row):
    """T·x and Tᵀ·y by overlap-save, with the transforms of the matrix made once."""
    from scipy import fft

    m, n = len(column), len(row)
    length = fft.next_fast_len(min(8 * n, m + n), real=True)
    step = length - n + 1
    count = -(-m // step)
    diagonals = np.concatenate([row[:0:-1], column, np.zeros(count * step - m)])
    spectra = fft.rfft(np.lib.stride_tricks.sliding_window_view(diagonals, length)[::step])

    def forward(x):
        return fft.irfft(spectra * fft.rfft(x, length), length)[:, n - 1 :].ravel()[:m]

    def adjoint(y):
        pieces = fft.rfft(np.pad(y, (0, count * step - m)).reshape(count, step), length)
        return fft.irfft(np.einsum("ij,ij->j", spectra, pieces.conj()), length)[n - 1 :: -1]

    return forward, adjoint


def scipy_lsqr(column, row, b, limit):
    from scipy.sparse.linalg import LinearOperator, lsqr

    def call():
        matrix = LinearOperator((len(column), len(row)), *_products(column, row), dtype=float)
        return lsqr(matrix, b, atol=1e-15, btol=1e-15, conlim=0, iter_lim=limit)[0]

    return call


def scipy_normal(column, row, b, refinements):
    """Cholesky factors of the normal matrix, built from its displacement in O(n²), and refinement."""
    from scipy.linalg import cho_factor, cho_solve

    def call():
        forward, adjoint = _products(column, row)
        n = len(row)
        last = column[:-n:-1]
        normal = np.zeros((n, n))
        normal[0] = adjoint(column)
        for i in range(1, n):
            normal[i, i:] = normal[i - 1, i - 1 : -1] + row[i] * row[i:] - last[i - 1] * last[i - 1 :]
        factors = cho_factor(normal.T, lower=True, overwrite_a=True, check_finite=False)
        x = cho_solve(factors, adjoint(b), check_finite=False)
        for _ in range(refinements):
            x += cho_solve(factors, adjoint(b - forward(x)), check_finite=False)
        return x

    return call
