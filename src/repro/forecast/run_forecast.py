"""The forecast of a run, as a result to be questioned."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import stdtr

from repro.common.checks import check_range

from .prediction import Interval, Prediction, t_quantile
from .totals import FROM_ERRORS


@dataclass(frozen=True, eq=False)
class RunForecast:
    """The forecast of a run, and how the same forecast would have done in earlier years.

    ``forecast_run`` returns it. Numbers of fish are in the units of the brood table.

    Parameters
    ----------
    year : int
        The year of the run.
    total : float
        The forecast of the run, or of the chosen ages. It is a median; ``mean`` gives the mean.
    lower, upper : float
        The prediction limits of the run, at the level ``confidence``.
    confidence : float
        The level of those limits, between 0 and 1.
    interval_basis : str
        Where the limits come from: ``"hindcast errors"``, or ``"summed variances"`` if there were fewer than
        five hindcasts.
    share_of_run : float
        The part of past runs that the chosen ages made up, from 0 to 1.
    ages : pandas.DataFrame
        A row for each age, with the columns ``age``, ``brood_year``, ``estimate``, ``lower``, ``upper``,
        ``weights`` (a dict from method to weight) and ``note``.
    hindcasts : pandas.DataFrame
        Every method's forecast of every year up to ``year``, laid out as by ``hindcast``. There are further
        rows for the method ``combined`` and for the age ``total``.
    ranking : pandas.DataFrame
        What ``rank_methods`` gives for the years before ``year``. It is empty if there were no hindcasts.
    rule : str
        The rule that was used, ``"drift"`` or ``"1982"``.
    warnings : tuple of str
        A sentence for each count behind this forecast that lies outside the range of the earlier ones.
    cycle : int
        The length in years of the cycle that the earlier runs follow, or 1 if they show none.
    """

    year: int
    total: float
    lower: float
    upper: float
    confidence: float
    interval_basis: str
    share_of_run: float
    ages: pd.DataFrame = field(repr=False)
    hindcasts: pd.DataFrame = field(repr=False)
    ranking: pd.DataFrame = field(repr=False)
    rule: str = "1982"
    warnings: tuple[str, ...] = ()
    cycle: int = 1

    @property
    def record(self) -> pd.DataFrame:
        """The ``estimate``, ``lower`` and ``upper`` limits and ``observed`` size of each run, by run year."""
        return self._totals[["estimate", "lower", "upper", "observed"]]

    @property
    def mean(self) -> float:
        """The expected run, total · exp(s²/2), where s² is the mean squared log error behind the limits.

        It is NaN if there were too few hindcasts to estimate s².
        """
        if self.interval_basis != FROM_ERRORS:
            return np.nan
        with np.errstate(over="ignore"):
            return float(self.total * np.exp(self._prediction.log_variance / 2))

    @property
    def _totals(self) -> pd.DataFrame:
        rows = self.hindcasts
        return rows[(rows["age"] == "total") & (rows["method"] == "combined")].set_index("run_year")

    @cached_property
    def _prediction(self) -> Prediction:
        """The t distribution behind the limits."""
        degrees = self._totals["degrees_of_freedom"].iloc[-1]
        t = t_quantile(degrees, self.confidence)
        if self.interval_basis == FROM_ERRORS:
            return Prediction(self.total, np.nan, degrees, (np.log(self.upper / self.total) / t) ** 2)
        return Prediction(self.total, ((self.upper - self.total) / t) ** 2, degrees)

    def interval(self, confidence: float = 0.95) -> Interval:
        """Give the prediction limits of the run at any level.

        Parameters
        ----------
        confidence : float, default 0.95
            The chance that the run falls between the limits.

        Returns
        -------
        Interval
            The ``lower`` and ``upper`` limits, in fish.
        """
        return Interval(*map(float, self._prediction.interval(confidence)))

    def chance_of_at_least(self, fish: float) -> float:
        """Give the probability that the run reaches a given size.

        It comes from the t distribution behind the limits, so it assumes that future errors will be like past
        ones.

        Parameters
        ----------
        fish : float
            The size of run, such as an escapement goal.

        Returns
        -------
        float
            The probability, from 0 to 1.
        """
        check_range("The number of fish", fish, low=0)
        if fish == 0 or self.upper == self.total:
            return float(self.total >= fish)
        run = self._prediction
        if run.log_variance is None:
            distance = (self.total - fish) / run.standard_deviation
        else:
            distance = np.log(self.total / fish) / np.sqrt(run.log_variance)
        return float(stdtr(run.degrees_of_freedom, distance))

    def to_frame(self) -> pd.DataFrame:
        """Give the forecast of each age and of the total as a table.

        Returns
        -------
        pandas.DataFrame
            The ``brood_year``, ``estimate``, ``lower`` and ``upper`` of each age, and a last row ``total``.
        """
        frame = self.ages.set_index("age")[["brood_year", "estimate", "lower", "upper"]].astype(float)
        frame.loc["total"] = [np.nan, self.total, self.lower, self.upper]
        return frame.astype({"brood_year": "Int64"})

    def __repr__(self) -> str:
        return (
            f"RunForecast(year={self.year}, total={self.total:.6g}, lower={self.lower:.6g}, "
            f"upper={self.upper:.6g}, confidence={self.confidence:g}, rule={self.rule!r})"
        )
