"""Regression whose errors are autocorrelated.

    y(t) = x(t)′b + e(t),    e(t) = ρ·e(t − 1) + w(t),    Var(w) = σ²

For a given ρ this is least squares on the innovations w (Prais and Winsten's transformation), which also
bridges missing years. A few decades say little about ρ, and its estimate runs low, so limits that take it as
known are too narrow. Those here average over every ρ, weighted by its restricted likelihood. That is the
posterior under flat priors on b, ln σ and ρ.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import softmax, stdtr

from .fit import inverse_cross_product
from .prediction import Array, Number

GRID_STEP = 0.02
CORRELATIONS = np.linspace(-0.98, 0.98, 99)
LARGEST_CORRELATION = 0.999


class Conditional(NamedTuple):
    """The fit at one ρ. Leading axes hold independent series."""

    coefficients: Array
    unscaled: Array  # their covariance, over σ²
    squares: Number
    log_likelihood: Number
    log_restricted: Number


@dataclass(frozen=True)
class Series:
    """A `response` (..., n) and its `design` (..., n, columns), observed at the whole `times` (n)."""

    response: Array
    design: Array
    times: Array

    @property
    def degrees_of_freedom(self) -> int:
        return self.design.shape[-2] - self.design.shape[-1]

    def given(self, correlation: float) -> Conditional:
        carried = np.append(0.0, correlation ** np.diff(self.times))[:, None]
        spread = np.sqrt((1 - carried**2) / (1 - correlation**2))
        data = np.concatenate([self.response[..., None], self.design], axis=-1)
        innovations = (data - carried * np.roll(data, 1, axis=-2)) / spread
        target, design = innovations[..., :1], innovations[..., 1:]
        # Columns of like size, since an intercept and a count of fish can differ by 10⁷.
        scale = np.abs(self.design).max(axis=-2, keepdims=True)
        scaled = (design / scale).swapaxes(-1, -2)
        cross = scaled @ scaled.swapaxes(-1, -2)
        inverse = np.linalg.inv(cross)
        coefficients = inverse @ (scaled @ target) / scale.swapaxes(-1, -2)
        squares = np.maximum(((target - design @ coefficients) ** 2).sum(axis=(-1, -2)), 1e-300)
        jacobian = np.log(spread).sum()
        return Conditional(
            coefficients[..., 0],
            inverse / scale / scale.swapaxes(-1, -2),
            squares,
            -len(self.times) / 2 * np.log(squares) - jacobian,
            -self.degrees_of_freedom / 2 * np.log(squares) - jacobian - np.linalg.slogdet(cross)[1] / 2,
        )


class Mixture:
    """The fits at each of `CORRELATIONS`, along the first axis, with their `weights`."""

    def __init__(self, series: Series) -> None:
        inverse_cross_product(series.design)  # refuses predictors that do not vary
        self.series = series
        self.fits = Conditional(*map(np.array, zip(*map(series.given, CORRELATIONS), strict=True)))
        self.weights = softmax(self.fits.log_restricted, axis=0)

    def most_likely_correlation(self) -> float:
        """The maximum-likelihood ρ of a single series."""
        from scipy.optimize import minimize_scalar  # slow to import, and every command loads this module

        near = CORRELATIONS[self.fits.log_likelihood.argmax()]
        bounds = np.clip([near - GRID_STEP, near + GRID_STEP], -LARGEST_CORRELATION, LARGEST_CORRELATION)
        found = minimize_scalar(
            lambda rho: -self.series.given(rho).log_likelihood, bounds=bounds, options={"xatol": 1e-9}
        )
        return float(found.x)

    def chance_below(self, values: Number) -> Array:
        """The probability that each coefficient is below its entry in `values`."""
        degrees = self.series.degrees_of_freedom
        variances = (
            np.diagonal(self.fits.unscaled, axis1=-2, axis2=-1) * self.fits.squares[..., None] / degrees
        )
        chances = stdtr(degrees, (values - self.fits.coefficients) / np.sqrt(variances))
        return (self.weights[..., None] * chances).sum(axis=0)

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """Coefficients, σ² and ρ of a single series, drawn together."""
        at = rng.choice(len(CORRELATIONS), size, p=self.weights)
        variance = self.fits.squares[at] / rng.chisquare(self.series.degrees_of_freedom, size)
        noise = rng.standard_normal((size, self.series.design.shape[-1], 1))
        errors = (np.linalg.cholesky(self.fits.unscaled)[at] @ noise)[..., 0] * np.sqrt(variance)[:, None]
        within_step = rng.uniform(-GRID_STEP / 2, GRID_STEP / 2, size)
        return self.fits.coefficients[at] + errors, variance, CORRELATIONS[at] + within_step
