"""Look for cycles in a short series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import smirnovi

from repro.common.checks import Array, as_floats, check_count, check_range
from repro.common.errors import InputError


@dataclass(frozen=True)
class Spectra:
    """The result of `spectra`: `series` and its straight-line `trend`, with years on the last axis.

    Every spectrum is of the residuals x(t), t = 0 .. n - 1. Frequencies are in cycles a year.
    """

    series: Array
    trend: Array

    @property
    def residuals(self) -> Array:
        return self.series - self.trend

    def periodogram(self) -> tuple[Array, Array]:
        """The frequencies f = k / n up to 0.5, and (2 / n) |sum of x(t) exp(-2 pi i f t)|^2 at each."""
        years = self.series.shape[-1]
        return np.fft.rfftfreq(years)[1:], 2 / years * np.abs(np.fft.rfft(self.residuals)[..., 1:]) ** 2

    def cumulative_periodogram(self) -> tuple[Array, Array]:
        """The same frequencies, and the share of the periodogram up to each."""
        frequency, power = self.periodogram()
        return frequency, power.cumsum(axis=-1) / power.sum(axis=-1, keepdims=True)

    def departure(self) -> Array:
        """The largest gap between the cumulative periodogram and the straight line of white noise."""
        frequency, cumulative = self.cumulative_periodogram()
        return np.abs(cumulative - frequency / frequency[-1]).max(axis=-1)

    def limit(self, significance: float = 0.05) -> float:
        """The Kolmogorov-Smirnov limit for `departure`. Beyond it the series is not white noise.

        On a short series the test is cautious: it rejects white noise less often than `significance`.
        """
        check_range("significance", significance, 0, 1)
        return float(smirnovi(self.series.shape[-1] // 2 - 1, significance / 2))

    def fourier_amplitude(self, points: int = 500) -> tuple[Array, Array]:
        """`points` frequencies up to 0.5, and (2 / n) |sum of x(t) exp(-2 pi i f t)| at each."""
        frequency = _frequencies(points)
        years = self.series.shape[-1]
        waves = np.exp(-2j * np.pi * np.outer(np.arange(years), frequency))
        return frequency, 2 / years * np.abs(self.residuals @ waves)

    def dominant_period(self, points: int = 2000) -> Array:
        """The period in years of the tallest peak of the Fourier amplitude."""
        frequency, amplitude = self.fourier_amplitude(points)
        return 1 / frequency[amplitude.argmax(axis=-1)]

    def maximum_entropy(self, order: int, points: int = 500) -> tuple[Array, Array]:
        """For one series, the spectral density of the autoregression of this order, fitted by Burg's method.

        It is 2 v / |1 - sum of a(k) exp(-2 pi i f k)|^2, with coefficients a and innovation variance v.
        """
        from statsmodels.regression.linear_model import burg

        if self.series.ndim != 1:
            raise InputError(f"The maximum entropy spectrum takes one series, not shape {self.series.shape}.")
        check_count("order", order, 1)
        check_range("order", order, 1, self.series.size - 2)
        coefficients, variance = burg(self.residuals, order)
        frequency = _frequencies(points)
        response = 1 - coefficients @ np.exp(-2j * np.pi * np.outer(np.arange(1, order + 1), frequency))
        return frequency, 2 * variance / np.abs(response) ** 2


def _frequencies(points: int) -> Array:
    check_count("points", points, 1)
    return np.arange(1, points + 1) / (2 * points)


def spectra(series: ArrayLike) -> Spectra:
    """Remove the linear trend from a yearly series, ready for its spectra and the test for white noise.

    `series` has at least 6 years, with no gap, along its last axis; axes before it hold separate series.

    Examples
    --------
    >>> cycle = spectra(np.sin(2 * np.pi * np.arange(80) / 8))
    >>> print(cycle.dominant_period().round(1), cycle.departure() > cycle.limit())
    8.0 True
    """
    values = as_floats("series", series)
    if values.ndim == 0 or values.shape[-1] < 6 or not np.isfinite(values).all():
        raise InputError("A spectrum needs a series of at least 6 years with no missing value.")
    time = np.arange(values.shape[-1]) - (values.shape[-1] - 1) / 2
    trend = values.mean(axis=-1, keepdims=True) + (values @ time / (time @ time))[..., None] * time
    return Spectra(values, trend)
