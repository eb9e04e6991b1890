"""Rivals on real block Toeplitz matrices and images. Blocks arrive row-major and end to end."""

import numpy as np
from bridge import fortran, library


def slicot_mb02ed(column, size, b):
    """The block Schur algorithm, for positive definite matrices."""
    routine, n = library("slicot").mb02ed_, len(b)
    blocks = np.asfortranarray(column.reshape(n, size))
    work = np.empty(n * size + n + 2 * size + 64 * n)

    def call():
        x = b.copy()
        fortran(routine, "C", size, n // size, 1, blocks.copy(order="F"), n, x, n, work, len(work))
        return x

    return call


def slicot_mb02id(column, row, size, b):
    """Least squares by a fast QR factorization."""
    routine, m, n = library("slicot").mb02id_, len(b), len(row) // size
    first = np.asfortranarray(column.reshape(m, size))
    rest = np.asfortranarray(np.hstack(row.reshape(-1, size, size)[1:]))
    work = np.empty((80 + 8 * size) * (m + n))

    def call():
        x = b.copy()
        shape = size, size, m // size, n // size
        fortran(routine, "O", *shape, 1, 0, first, m, rest, size, x, m, x, 1, work, len(work))
        return x[:n]

    return call


def _circulant(kernel, side, margin):
    """The eigenvalues of the kernel on a grid with this margin, and a function that filters an image by any such."""
    from scipy import fft

    width = round(len(kernel) ** 0.5)
    grid = (fft.next_fast_len(side + margin, real=True),) * 2
    padded = np.zeros(grid)
    padded[:width, :width] = kernel.reshape(width, width)

    def apply(symbol, image):
        spectrum = fft.rfft2(image.reshape(side, side), grid)
        spectrum *= symbol
        return fft.irfft2(spectrum, grid, overwrite_x=True)[:side, :side].ravel()

    return fft.rfft2(np.roll(padded, -(width // 2), (0, 1))), apply


def scipy_product(kernel, side, x):
    """Real transforms, with the kernel's made beforehand."""
    symbol, apply = _circulant(kernel, side, round(len(kernel) ** 0.5) // 2)
    return lambda: apply(symbol, x)


def scipy_deblur(kernel, side, b, damping, tolerance):
    """Conjugate gradients on the normal equations, with the preconditioner that structsolve uses."""
    from scipy.sparse.linalg import LinearOperator, cg

    reach, shape = round(len(kernel) ** 0.5) // 2, (len(b), len(b))

    def call():
        symbol, blur = _circulant(kernel, side, reach)
        adjoint = symbol.conj()
        normal = LinearOperator(shape, lambda x: blur(adjoint, blur(symbol, x)) + damping**2 * x, dtype=float)
        eigenvalues, apply = _circulant(kernel, side, 4 * reach)
        gains = 1 / (np.abs(eigenvalues) ** 2 + damping**2)
        inverse = LinearOperator(shape, lambda x: apply(gains, x), dtype=float)
        return cg(normal, blur(adjoint, b), rtol=tolerance, M=inverse)[0]

    return call
