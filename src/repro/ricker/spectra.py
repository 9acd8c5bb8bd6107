"""Look for cycles in a short series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import smirnovi

from repro.common.checks import Array, as_floats, check_count, check_range
from repro.common.errors import InputError


@dataclass(frozen=True)
class Spectra:
    """A series with its linear trend, from which its spectra are computed.

    `spectra` returns this object. Every spectrum is that of the residuals x(t) from the trend, for t = 0 to
    n - 1. Frequencies are in cycles per year.

    Parameters
    ----------
    series : ndarray, shape (..., years)
        The yearly values.
    trend : ndarray, shape (..., years)
        The straight line fitted to them by least squares.
    """

    series: Array
    trend: Array

    @property
    def residuals(self) -> Array:
        """The series less its trend."""
        return self.series - self.trend

    def periodogram(self) -> tuple[Array, Array]:
        """Compute the periodogram, ``(2 / n) |sum of x(t) exp(-2 pi i f t)|**2``.

        Returns
        -------
        frequency : ndarray, shape (frequencies,)
            The Fourier frequencies ``f = k / n``, up to 0.5.
        power : ndarray, shape (..., frequencies)
            The periodogram at each frequency.
        """
        years = self.series.shape[-1]
        return np.fft.rfftfreq(years)[1:], 2 / years * np.abs(np.fft.rfft(self.residuals)[..., 1:]) ** 2

    def cumulative_periodogram(self) -> tuple[Array, Array]:
        """Compute the share of the periodogram that lies at or below each frequency.

        Returns
        -------
        frequency : ndarray, shape (frequencies,)
            The frequencies of the `periodogram`.
        share : ndarray, shape (..., frequencies)
            The cumulative share, which rises to 1.
        """
        frequency, power = self.periodogram()
        return frequency, power.cumsum(axis=-1) / power.sum(axis=-1, keepdims=True)

    def departure(self) -> Array:
        """Measure how far the series departs from white noise.

        Returns
        -------
        ndarray
            For each series, the largest gap between its cumulative periodogram and the straight line that
            white noise would follow.
        """
        frequency, cumulative = self.cumulative_periodogram()
        return np.abs(cumulative - frequency / frequency[-1]).max(axis=-1)

    def limit(self, significance: float = 0.05) -> float:
        """Compute the Kolmogorov-Smirnov critical value for `departure`.

        On a short series the test is conservative: it rejects white noise less often than its nominal level.

        Parameters
        ----------
        significance : float, optional
            The level of the test, between 0 and 1.

        Returns
        -------
        float
            The departure beyond which white noise is rejected.
        """
        check_range("significance", significance, 0, 1)
        return float(smirnovi(self.series.shape[-1] // 2 - 1, significance / 2))

    def fourier_amplitude(self, points: int = 500) -> tuple[Array, Array]:
        """Compute the amplitude ``(2 / n) |sum of x(t) exp(-2 pi i f t)|`` on a fine grid of frequencies.

        Parameters
        ----------
        points : int, optional
            The number of evenly spaced frequencies, up to 0.5.

        Returns
        -------
        frequency : ndarray, shape (points,)
            The frequencies.
        amplitude : ndarray, shape (..., points)
            The amplitude at each frequency, in the units of the series.
        """
        frequency = _frequencies(points)
        years = self.series.shape[-1]
        waves = np.exp(-2j * np.pi * np.outer(np.arange(years), frequency))
        return frequency, 2 / years * np.abs(self.residuals @ waves)

    def dominant_period(self, points: int = 2000) -> Array:
        """Find the period of the tallest peak in the Fourier amplitude.

        Parameters
        ----------
        points : int, optional
            The number of frequencies to search.

        Returns
        -------
        ndarray
            The period of each series, in years.
        """
        frequency, amplitude = self.fourier_amplitude(points)
        return 1 / frequency[amplitude.argmax(axis=-1)]

    def maximum_entropy(self, order: int, points: int = 500) -> tuple[Array, Array]:
        """Compute the maximum entropy spectrum of one series.

        This is the spectral density of an autoregression fitted by Burg's method, ``2 v / |1 - sum of a(k)
        exp(-2 pi i f k)|**2``, with coefficients a and innovation variance v.

        Parameters
        ----------
        order : int
            The order of the autoregression, from 1 to n - 2.
        points : int, optional
            The number of evenly spaced frequencies, up to 0.5.

        Returns
        -------
        frequency : ndarray, shape (points,)
            The frequencies.
        density : ndarray, shape (points,)
            The spectral density at each frequency.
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

    def __repr__(self) -> str:
        years = self.series.shape[-1]
        return f"Spectra({self.series.size // years:,} series of {years} years)"


def _frequencies(points: int) -> Array:
    check_count("points", points, 1)
    return np.arange(1, points + 1) / (2 * points)


def spectra(series: ArrayLike) -> Spectra:
    """Remove the linear trend from a yearly series, in order to look for cycles in it.

    Parameters
    ----------
    series : array_like, shape (..., years)
        At least 6 consecutive years, with no gap. Any leading axes hold separate series.

    Returns
    -------
    Spectra
        An object whose methods give the spectra and the test for white noise.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency. Appendix B.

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
