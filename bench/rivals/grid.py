"""Rivals on real square and cubic grids. Kernels and grids arrive row-major, with `axes` equal sides."""

import numpy as np
from scipy import fft


def _cube(values, axes):
    return values.reshape((round(len(values) ** (1 / axes)),) * axes)


def _wrapped(kernel, grid):
    padded = np.zeros(grid)
    padded[tuple(slice(side) for side in kernel.shape)] = kernel
    return np.roll(padded, -(len(kernel) // 2), range(kernel.ndim))


def scipy_product(kernel, axes, x):
    """Real transforms of the padded grid, with the kernel's made beforehand."""
    kernel, x = _cube(kernel, axes), _cube(x, axes)
    grid = (fft.next_fast_len(len(x) + len(kernel) // 2, real=True),) * axes
    symbol, corner = fft.rfftn(_wrapped(kernel, grid)), (slice(len(x)),) * axes
    return lambda: fft.irfftn(symbol * fft.rfftn(x, grid), grid)[corner].ravel()


def scipy_periodic(kernel, axes, b):
    """Division by the kernel's transform."""
    kernel, b = _cube(kernel, axes), _cube(b, axes)
    return lambda: fft.irfftn(fft.rfftn(b) / fft.rfftn(_wrapped(kernel, b.shape)), b.shape).ravel()


def scipy_reflect(kernel, axes, b):
    """Cosine transforms, with the eigenvalues from a product with a table of cosines along each axis."""
    kernel, b = _cube(kernel, axes), _cube(b, axes)

    def call():
        cosines = np.cos(np.pi / len(b) * np.outer(np.arange(len(kernel)) - len(kernel) // 2, np.arange(len(b))))
        eigenvalues = kernel
        for _ in range(axes):
            eigenvalues = np.tensordot(eigenvalues, cosines, (0, 0))
        return fft.idctn(fft.dctn(b) / eigenvalues).ravel()

    return call
