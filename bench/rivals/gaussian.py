"""Gaussian log-likelihoods and predictions. Each includes building its model from the parameters."""

import numpy as np


def _process(terms):
    import celerite2
    from celerite2.terms import RealTerm, SHOTerm, TermSum

    def convert(term):
        if term["type"] == "exponential":
            return RealTerm(a=term["variance"], c=1 / term["scale"])
        return SHOTerm(sigma=np.sqrt(term["variance"]), w0=term["frequency"], Q=term["quality"])

    return celerite2.GaussianProcess(TermSum(*map(convert, terms)))


def celerite_likelihood(times, terms, y, noise):
    process = _process(terms)

    def call():
        process.compute(times, diag=noise, check_sorted=False)
        return float(process.log_likelihood(y))

    return call


def celerite_variance(times, terms, y, noise):
    process = _process(terms)

    def call():
        process.compute(times, diag=noise, check_sorted=False)
        return process.predict(y, t=times, return_var=True)[1]

    return call


def statsmodels_innovations(y, ar, ma, variance):
    from statsmodels.tsa.innovations.arma_innovations import arma_loglike

    return lambda: float(arma_loglike(y, ar, ma, variance))


def statsmodels_kalman(y, ar, ma, variance):
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    model = SARIMAX(y, order=(len(ar), 0, len(ma)))
    return lambda: float(model.loglike(np.array([*ar, *ma, variance], dtype=float)))


def scipy_cholesky(column, y, noise):
    from scipy.linalg import cholesky, solve_triangular, toeplitz

    def call():
        seen = np.flatnonzero(~np.isnan(y))
        covariance = toeplitz(column)[np.ix_(seen, seen)] + noise * np.eye(len(seen))
        root = cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
        white = solve_triangular(root, y[seen], lower=True, check_finite=False)
        return float(-(len(seen) * np.log(2 * np.pi) + white @ white) / 2 - np.log(np.diag(root)).sum())

    return call
