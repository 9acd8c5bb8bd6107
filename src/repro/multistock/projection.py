"""Carry a fitted model forward, with autocorrelated year effects."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from repro.common.errors import DataWarning, InputError, unknown_name
from repro.multistock.fitting import Fit
from repro.multistock.panel import Panel

LARGEST_PROJECTION = 20_000_000
# Keeps the logarithm finite for a stock that has died out.
FEWEST_SPAWNERS = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Projection:
    """The simulated futures of every stock, as `project` returns them.

    Parameters
    ----------
    stocks : list of str
        The names of the stocks.
    years : ndarray of int, shape (years,)
        The years of the projection.
    spawners, harvest : ndarray, shape (replicates, years, stocks)
        The numbers of fish that spawn and that are caught.
    year_effects : DataFrame
        The ``autocorrelation`` and the ``sd`` of each series of year effects that was drawn.
    """

    stocks: list[str]
    years: NDArray[np.int64]
    spawners: NDArray[np.float64]
    harvest: NDArray[np.float64]
    year_effects: pd.DataFrame

    def survival(self, threshold: float | pd.Series, years: int) -> pd.Series:
        """Compute the chance that the spawners exceed a threshold in any given year.

        Parameters
        ----------
        threshold : float or Series
            A number of spawners, either for all stocks or for each by its name.
        years : int
            The number of years to consider, from the start of the projection.

        Returns
        -------
        Series
            For each stock, the share of those years, over all replicates, that are above the threshold.
        """
        above = self._first(self.spawners, years) > self._by_stock(threshold)
        return pd.Series(above.mean(axis=(0, 1)), self.stocks)

    def recovery(self, level: float | pd.Series, years: int, *, window: int = 8) -> pd.Series:
        """Compute the chance that a stock has recovered by a given year.

        Parameters
        ----------
        level : float or Series
            The number of spawners that counts as recovery, either for all stocks or for each by its name.
        years : int
            The number of years allowed, from the start of the projection.
        window : int, optional
            The spawners are averaged over this many years at the end of that time.

        Returns
        -------
        Series
            For each stock, the share of replicates in which the geometric mean is above the level.
        """
        if not 1 <= window <= years:
            raise InputError(f"The window must be from 1 to {years} years, not {window}.")
        typical = np.exp(np.log(self._first(self.spawners, years)[:, -window:]).mean(axis=1))
        return pd.Series((typical > self._by_stock(level)).mean(axis=0), self.stocks)

    def mean_harvest(self, years: int) -> pd.Series:
        """Compute the mean yearly catch.

        Parameters
        ----------
        years : int
            The number of years to average, from the start of the projection.

        Returns
        -------
        Series
            For each stock, the mean number of fish caught in a year.
        """
        return pd.Series(self._first(self.harvest, years).mean(axis=(0, 1)), self.stocks)

    def __repr__(self) -> str:
        span = f"{self.years[0]}-{self.years[-1]}"
        return f"Projection({len(self.spawners)} replicates of {len(self.stocks)} stocks, {span})"

    def _first(self, values: NDArray[np.float64], years: int) -> NDArray[np.float64]:
        if not 1 <= years <= len(self.years):
            raise InputError(f"The projection covers {len(self.years)} years; {years} were asked for.")
        return values[:, :years]

    def _by_stock(self, limit: float | pd.Series) -> NDArray[np.float64]:
        """A limit for each stock. One that a series leaves out is an error, not a stock that always fails."""
        limits = pd.Series(limit, index=self.stocks, dtype=float)
        if limits.isna().any():
            raise InputError(f"No threshold or level was given for {limits.isna().idxmax()}.")
        return limits.to_numpy()


def project(
    fit: Fit,
    *,
    seed: int | np.random.Generator,
    mortality_change: Mapping[str, float] | None = None,
    harvest_rate: float = 0.0,
    age_shares: Mapping[int, float] | None = None,
    base_years: int = 10,
    autocorrelation: float | None = None,
    years: int = 100,
    replicates: int = 500,
) -> Projection:
    """Simulate the future of every stock, with the fitted coefficients held fixed.

    The projection starts after the panel's last brood year, and follows::

        ln R_t = (1 + p) ln S_t + level_i - b_i S_t - change_i + w_t + error
        w_t    = phi w_(t-1) + a normal shock
        S_t    = (1 - h) * the sum over ages x of share_x R_(t-x)

    The level is the recent mean of a and of every mortality, covariate and year effect, so recent
    conditions persist. The series w has the standard deviation and the lag-one correlation of the fitted
    year effects, and starts from the last of them. All stocks share one w if the model has common year
    effects, and each region has an independent one if it has regional effects.

    Parameters
    ----------
    fit : Fit
        The fitted model. Its ``low_spawner_exponent`` applies below a stock's fewest observed spawners.
    seed : int or numpy.random.Generator
        The same seed gives the same shocks, so that two actions can be compared under equal luck.
    mortality_change : mapping of str to float, optional
        What an action adds to the instantaneous mortality M + D of each named stock. A negative value is an
        improvement.
    harvest_rate : float, optional
        The share h of the returning adults that do not spawn.
    age_shares : mapping of int to float, optional
        The share of a brood that returns at each age. The default is half at age 4 and half at age 5.
    base_years : int, optional
        The level is averaged over this many of each stock's latest brood years.
    autocorrelation : float, optional
        A value of phi to use in place of the estimate.
    years : int, optional
        The length of the projection, in years.
    replicates : int, optional
        The number of futures to simulate.

    Returns
    -------
    Projection
        The spawners and the harvest in every replicate.

    Warns
    -----
    DataWarning
        If a stock's b is so small that its recruits would peak beyond ten times its most spawners. That b
        is raised to the limit, since the stock could otherwise grow without bound.

    Examples
    --------
    >>> from repro.multistock import Model, Panel, fit
    >>> panel = Panel(["Elk"] * 4, ["Up"] * 4, range(1980, 1984), [100, 200, 300, 400], [250, 330, 390, 350])
    >>> future = project(fit(Model("Ricker", "One curve"), panel), harvest_rate=0.2, seed=1)
    >>> future.survival(150, years=24).to_dict()
    {'Elk': 1.0}
    """
    panel, stocks = fit.panel, fit.panel.stocks
    shares = dict({4: 0.5, 5: 0.5} if age_shares is None else age_shares)
    _check_settings(shares, harvest_rate, base_years, autocorrelation)
    _check_size(years, replicates, len(stocks))
    rng = np.random.default_rng(seed)
    level = recent_mean(panel, fit.conditions, base_years).to_numpy() - _changes(
        mortality_change or {}, stocks
    )
    effects, processes = _year_effects(fit, base_years, autocorrelation, (years, replicates), rng)
    productivity = level + effects + rng.normal(0, fit.residual_sd, effects.shape)

    power, crowding = 1 + fit.depensation, _bounded_crowding(fit)
    log_fewest = np.log(panel.by_stock(panel.spawners).min().to_numpy())
    oldest = max(shares)
    recruits = np.empty((oldest + years, replicates, len(stocks)))
    recruits[:oldest] = _last_broods(panel, oldest)[:, None, :]
    spawners, harvest = np.empty((2, *effects.shape))
    for year in range(years):
        returns = sum(share * recruits[oldest + year - age] for age, share in shares.items())
        harvest[year] = harvest_rate * returns
        spawners[year] = np.maximum(returns - harvest[year], FEWEST_SPAWNERS)
        logs = np.log(spawners[year])
        penalty = fit.model.low_spawner_exponent * np.minimum(logs - log_fewest, 0)
        recruits[oldest + year] = np.exp(
            power * logs + productivity[year] - crowding * spawners[year] + penalty
        )
    calendar = panel.years[-1] + 1 + np.arange(years)
    return Projection(stocks, calendar, spawners.swapaxes(0, 1), harvest.swapaxes(0, 1), processes)


def recent_mean(panel: Panel, values: NDArray[np.float64], base_years: int) -> pd.Series:
    """By stock, the mean of one value for each row over the stock's last `base_years` rows."""
    table = panel.by_stock(values)
    return pd.Series([row[~np.isnan(row)][-base_years:].mean() for row in table.to_numpy().T], table.columns)


def _check_settings(
    shares: dict[int, float], harvest_rate: float, base_years: int, autocorrelation: float | None
) -> None:
    ages_valid = all(isinstance(age, int | np.integer) and 1 <= age <= 50 for age in shares)
    if not (ages_valid and math.isclose(sum(shares.values()), 1, abs_tol=1e-6) and min(shares.values()) >= 0):
        raise InputError(
            f"age_shares needs whole ages from 1 to 50 and shares that sum to one, not {shares}."
        )
    if not 0 <= harvest_rate < 1:
        raise InputError(f"harvest_rate must be at least 0 and below 1, not {harvest_rate}.")
    if base_years < 1:
        raise InputError(f"base_years must be at least 1, not {base_years}.")
    if autocorrelation is not None and not -1 < autocorrelation < 1:
        raise InputError(f"autocorrelation must lie between -1 and 1, not {autocorrelation}.")


def _check_size(years: int, replicates: int, stocks: int) -> None:
    if min(years, replicates) < 1 or years * replicates * stocks > LARGEST_PROJECTION:
        raise InputError(
            f"years and replicates must be at least 1, and their product with the {stocks} stocks at most "
            f"{LARGEST_PROJECTION:,}; they are {years} and {replicates}."
        )


def _changes(mortality_change: Mapping[str, float], stocks: list[str]) -> NDArray[np.float64]:
    for stock, change in mortality_change.items():
        if stock not in stocks:
            raise unknown_name("stock", stock, stocks)
        if not abs(change) <= 50:
            raise InputError(f"The change in mortality of {stock} must lie between -50 and 50, not {change}.")
    return np.array([mortality_change.get(stock, 0.0) for stock in stocks])


def _year_effects(
    fit: Fit, base_years: int, autocorrelation: float | None, shape: tuple[int, int], rng: np.random.Generator
) -> tuple[NDArray[np.float64], pd.DataFrame]:
    """The draws of w, as years by replicates by stocks, and the process behind each series."""
    panel = fit.panel
    histories = []
    if "delta" in fit.model.symbols:
        histories.append(("All stocks", fit.estimates("delta"), np.ones(len(panel.stocks))))
    if "alpha" in fit.model.symbols:
        regions = np.array(list(panel.region_of.values()))
        alpha = panel.by_region(fit.contributions["alpha"])
        histories += [(region, alpha[region].dropna(), regions == region) for region in panel.regions]
    effects, processes = np.zeros((*shape, len(panel.stocks))), []
    for _, history, members in histories:
        phi = _lag_one_correlation(history) if autocorrelation is None else autocorrelation
        spread = float(history.std(ddof=0))
        series = rng.normal(0, spread * math.sqrt(1 - phi**2), shape)
        series[0] += phi * (history.iloc[-1] - history.iloc[-base_years:].mean())
        for year in range(1, len(series)):
            series[year] += phi * series[year - 1]
        effects += series[:, :, None] * members
        processes.append((phi, spread))
    return effects, pd.DataFrame(processes, [name for name, _, _ in histories], ["autocorrelation", "sd"])


def _lag_one_correlation(history: pd.Series) -> float:
    """The Yule-Walker estimate, which is always stationary. Years either side of a gap are not neighbours."""
    deviations = history - history.mean()
    total = float((deviations**2).sum())
    return float((deviations * deviations.set_axis(deviations.index + 1)).sum()) / total if total else 0.0


def _bounded_crowding(fit: Fit) -> NDArray[np.float64]:
    least = 0.1 / fit.panel.by_stock(fit.panel.spawners).max()
    crowding = fit.estimates("b")
    if weak := crowding.index[crowding.to_numpy() < least.to_numpy()].tolist():
        message = f"Model {fit.model.name} finds almost no density dependence in {', '.join(weak)}; "
        warnings.warn(message + "the projection assumes some, to bound growth.", DataWarning, stacklevel=3)
    return np.maximum(crowding.to_numpy(), least.to_numpy())


def _last_broods(panel: Panel, count: int) -> NDArray[np.float64]:
    """Recruits of the broods still to return. A brood with no row gets the stock's recent geometric mean."""
    years = range(panel.years[-1] - count + 1, panel.years[-1] + 1)
    typical = np.exp(recent_mean(panel, np.log(panel.recruits), count))
    return panel.by_stock(panel.recruits).reindex(years).fillna(typical).to_numpy()
