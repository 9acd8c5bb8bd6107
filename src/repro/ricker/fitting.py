"""Least-squares fits of the linearised Ricker curve, for many series at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtr, stdtrit

from repro.common.checks import Array, as_floats, check_count, check_range
from repro.common.errors import InputError
from repro.common.intervals import Interval
from repro.ricker.indices import Method, standard_methods, weight_matrix

VALUES_PER_BLOCK = 16_000  # keeps a block's working arrays in the processor's cache
ROUND_OFF = 1e-24  # a sum of squares this small, relative to its terms, means no variation


@dataclass(frozen=True)
class Estimates:
    """The estimates from one regression for each series and method.

    The last axis of every array is the method. All values are NaN where the stock index does not vary, and
    in the fit with flow of a method that takes no flow.

    Parameters
    ----------
    alpha : ndarray
        Recruits per parent when parents are few.
    beta : ndarray
        The strength of density dependence, per unit of the stock index.
    gamma : ndarray
        The effect of one unit of flow on log survival. It is NaN in a fit without flow.
    r2 : ndarray
        The coefficient of determination of the regression, on the log scale.
    log_alpha_se, beta_se, gamma_se : ndarray
        The usual standard errors of ln(alpha), beta and gamma.
    dof : ndarray of int, shape (methods,)
        The residual degrees of freedom.
    """

    alpha: Array
    beta: Array
    gamma: Array
    r2: Array
    log_alpha_se: Array
    beta_se: Array
    gamma_se: Array
    dof: NDArray[np.intp]

    @property
    def beta_p(self) -> Array:
        """The two-sided p value of the t test that beta is zero."""
        return self._p_value(self.beta, self.beta_se)

    @property
    def gamma_p(self) -> Array:
        """The two-sided p value of the t test that gamma is zero."""
        return self._p_value(self.gamma, self.gamma_se)

    def interval(self, confidence: float = 0.95) -> Interval:
        """Compute the regression's own confidence interval for alpha.

        This interval ignores the bias of the method, which can be large. `plausible_alphas` allows for it.

        Parameters
        ----------
        confidence : float, optional
            The confidence level, between 0 and 1.

        Returns
        -------
        repro.forecast.Interval
            The ``lower`` and ``upper`` ends, each in the shape of ``alpha``.
        """
        check_range("confidence", confidence, 0, 1)
        factor = np.exp(stdtrit(self.dof, (1 + confidence) / 2) * self.log_alpha_se)
        return Interval(self.alpha / factor, self.alpha * factor)

    def alpha_interval(self, level: float = 0.95) -> tuple[Array, Array]:
        """The earlier name of `interval`.

        :meta private:
        """
        return self.interval(level)

    def __repr__(self) -> str:
        return f"Estimates(alpha={np.array2string(self.alpha, precision=2, threshold=12, edgeitems=2)})"

    def _p_value(self, estimate: Array, error: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return 2 * stdtr(self.dof, -np.abs(estimate / error))


@dataclass(frozen=True)
class RickerFits:
    """The Ricker fits that `fit_ricker` returns.

    Parameters
    ----------
    methods : tuple of Method
        The methods that made the indices of stock and recruits.
    pairs : ndarray of int, shape (methods,)
        The number of stock-recruit pairs that each method fitted.
    without_flow : Estimates
        The fits of the plain Ricker curve.
    with_flow : Estimates or None
        The fits with a term for flow, or None if no flow was given.
    """

    methods: tuple[Method, ...]
    pairs: NDArray[np.intp]
    without_flow: Estimates
    with_flow: Estimates | None

    @property
    def codes(self) -> list[str]:
        """The methods' codes, in the order of the last axis."""
        return [method.code for method in self.methods]

    def to_frame(self) -> pd.DataFrame:
        """Return the estimates as a table.

        Returns
        -------
        DataFrame
            A row for each method, or for each series (numbered from 1) and method. The columns that start
            with ``flow_`` belong to the fit with flow.
        """
        plain, shape = self.without_flow, self.without_flow.alpha.shape
        columns: dict[str, ArrayLike] = {"name": [method.name for method in self.methods], "n": self.pairs}
        columns |= {name: getattr(plain, name) for name in ("alpha", "beta", "r2", "beta_p")}
        if self.with_flow is not None:
            names = ("alpha", "beta", "gamma", "r2", "beta_p", "gamma_p")
            columns |= {f"flow_{name}": getattr(self.with_flow, name) for name in names}
        index = pd.Index(self.codes, name="method")
        if len(shape) > 1:
            series = range(1, plain.alpha.size // len(index) + 1)
            index = pd.MultiIndex.from_product([series, index], names=["series", "method"])
        return pd.DataFrame({name: np.broadcast_to(v, shape).ravel() for name, v in columns.items()}, index)

    def __repr__(self) -> str:
        series = self.without_flow.alpha.size // len(self.methods)
        flow = "without flow" if self.with_flow is None else "with and without flow"
        return f"RickerFits({series:,} series by methods {', '.join(self.codes)}, {flow})"


def fit_ricker(
    cpue: ArrayLike,
    methods: Sequence[Method] | None = None,
    *,
    flow: ArrayLike | None = None,
    flow_lag: int = 0,
) -> RickerFits:
    """Fit the Ricker curve to indices of stock and recruits that are made from a CPUE series.

    The curve ``R = alpha P exp(-beta P)`` is fitted by ordinary least squares on the log scale::

        ln(R / P) = ln(alpha) - beta P                 without flow
        ln(R / P) = ln(alpha) - beta P + gamma H       with flow

    R is the index of recruits and P the index of parents. H is the flow in the spawning year, less its mean
    over the years in that fit.

    Parameters
    ----------
    cpue : array_like, shape (..., years)
        Positive catch rates for consecutive years, in any unit. Any leading axes hold separate series. NaN
        marks a missing year, and the pairs that need that year are left out of every series.
    methods : sequence of Method, optional
        The ways in which R and P are made from the series. The default is `standard_methods`.
    flow : array_like, optional
        River flow, or any other covariate, in the shape of `cpue`.
    flow_lag : int, optional
        The spawning year t is paired with the flow of year ``t + flow_lag``.

    Returns
    -------
    RickerFits
        The estimates for every series and method.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency.

    Examples
    --------
    >>> cpue = [0.5]
    >>> for year in range(9):
    ...     cpue.append(9 * cpue[-1] * np.exp(-cpue[-1]))
    >>> fits = fit_ricker(cpue, [Method("1", "1-year lag", recruits={1: 1})])
    >>> fits.without_flow.alpha.round(6), fits.without_flow.beta.round(6)
    (array([9.]), array([1.]))
    """
    methods = standard_methods() if methods is None else tuple(methods)
    series, flows, missing = _checked_series(cpue, flow)
    check_count("flow_lag", flow_lag, 0)
    if not methods:
        raise InputError("Give at least one method to fit.")
    years = series.shape[-1]
    designs = [_design(method, years, missing) for method in methods]
    pairs = np.array([spawning.size for spawning, _ in designs])
    for method, (spawning, _) in zip(methods, designs, strict=True):
        _check_pairs(method, spawning, flows if method.takes_flow else None, flow_lag)

    by_year = np.nan_to_num(series) if missing else series
    by_year = by_year.reshape(-1, years).T
    sums = np.full((8, len(methods), by_year.shape[1]), np.nan)
    width = max(VALUES_PER_BLOCK // years, 1)
    for start in range(0, by_year.shape[1], width):
        block = slice(start, start + width)
        block_cpue = np.ascontiguousarray(by_year[:, block])
        block_flow = None if flows is None else np.ascontiguousarray(flows.reshape(-1, years)[block].T)
        for row, (method, (spawning, weights)) in enumerate(zip(methods, designs, strict=True)):
            covariate = (
                block_flow[spawning + flow_lag] if block_flow is not None and method.takes_flow else None
            )
            _accumulate(weights @ block_cpue, covariate, sums[:, row, block])

    sums = sums.transpose(0, 2, 1).reshape(8, *series.shape[:-1], len(methods))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return RickerFits(methods, pairs, *_solve(sums, pairs, with_flow=flows is not None))


@lru_cache(maxsize=256)
def _design(method: Method, years: int, missing: tuple[int, ...]) -> tuple[NDArray[np.intp], Array]:
    spawning = method.spawning_years(years, missing)
    sums = [method.recruits, method.parents] + [method.density] * (method.density != method.parents)
    return spawning, np.stack([weight_matrix(weights, spawning, years) for weights in sums])


def _accumulate(indices: Array, flow: Array | None, out: Array) -> None:
    """Means, then centred sums of products, of density x, log ratio y and flow h, for each series."""
    y, x = np.log(indices[0] / indices[1]), indices[-1]
    mean = np.full(len(y), 1 / len(y))
    out[0], out[1] = mean @ x, mean @ y
    x -= out[0]
    y -= out[1]
    products = [(x, x), (x, y), (y, y)]
    if flow is not None:
        h = flow - flow[0]  # exactly zero if the flow is constant
        h -= mean @ h
        products += [(h, h), (h, x), (h, y)]
    for row, (first, second) in enumerate(products, start=2):
        np.einsum("ts,ts->s", first, second, out=out[row])


def _solve(sums: Array, n: NDArray[np.intp], *, with_flow: bool) -> tuple[Estimates, Estimates | None]:
    x_mean, y_mean, xx, xy, yy, hh, hx, hy = sums
    xx = np.where(xx > ROUND_OFF * n * x_mean**2, xx, np.nan)

    def estimates(
        slope: Array, gamma: Array, explained: Array, x_own: Array, h_own: Array, k: int
    ) -> Estimates:
        """`x_own` and `h_own` are each regressor's sum of squares that the other does not account for."""
        variance = np.maximum(yy - explained, 0) / (n - k)
        return Estimates(
            alpha=np.exp(y_mean - slope * x_mean),
            beta=-slope,
            gamma=gamma,
            r2=explained / yy,
            log_alpha_se=np.sqrt(variance * (1 / n + x_mean**2 / x_own)),
            beta_se=np.sqrt(variance / x_own),
            gamma_se=np.sqrt(variance / h_own),
            dof=n - k,
        )

    absent = np.full(xx.shape, np.nan)
    slope = xy / xx
    plain = estimates(slope, absent, slope * xy, xx, absent, 2)
    if not with_flow:
        return plain, None
    h_own = hh - hx**2 / xx
    h_own = np.where(h_own > 1e-12 * hh, h_own, np.nan)
    gamma = (hy - hx * slope) / h_own
    slope = slope - gamma * hx / xx
    return plain, estimates(slope, gamma, slope * xy + gamma * hy, xx * h_own / hh, h_own, 3)


def _checked_series(cpue: ArrayLike, flow: ArrayLike | None) -> tuple[Array, Array | None, tuple[int, ...]]:
    series = as_floats("cpue", cpue)
    if series.ndim == 0 or series.size == 0:
        raise InputError(f"cpue must hold a series of years, not an array of shape {series.shape}.")
    missing: tuple[int, ...] = ()
    if not (series.min() > 0 and series.max() < np.inf):
        unusable = np.argwhere((series <= 0) | np.isinf(series))
        if unusable.size:
            raise InputError(
                f"cpue is {series[tuple(unusable[0])]:g} in year {unusable[0, -1] + 1} of the series; the "
                "fit takes logarithms. Give a positive value, or NaN for a missing year."
            )
        missing = tuple(np.flatnonzero(np.isnan(series).reshape(-1, series.shape[-1]).any(axis=0)).tolist())
    flows = None if flow is None else as_floats("flow", flow)
    if flows is not None and flows.shape != series.shape:
        raise InputError(f"flow has shape {flows.shape}, but needs that of cpue, {series.shape}.")
    return series, flows, missing


def _check_pairs(method: Method, spawning: NDArray[np.intp], flows: Array | None, flow_lag: int) -> None:
    needed = 3 if flows is None else 4
    if spawning.size < needed:
        raise InputError(
            f"Method {method.code} ({method.name}) gets {spawning.size} stock-recruit pairs from this series "
            f"and needs {needed}. Give a longer series, or leave the method out."
        )
    if flows is None:
        return
    if spawning[-1] + flow_lag >= flows.shape[-1]:
        raise InputError(f"A flow_lag of {flow_lag} takes method {method.code} past the end of the series.")
    if not np.isfinite(flows.sum()):
        known = np.isfinite(flows.reshape(-1, flows.shape[-1]).sum(axis=0))
        for year in spawning + flow_lag:
            if not known[year]:
                raise InputError(
                    f"flow is missing in year {year + 1} of the series, which method {method.code} needs. "
                    "Fill it in, or fit without flow."
                )
