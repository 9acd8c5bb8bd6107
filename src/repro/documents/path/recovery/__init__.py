"""What the memo's own numbers give away about the data that it does not print."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from repro.exhibits.printed import Printed

FIRST_YEAR, LAST_YEAR = 1952, 1990
YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)
YEARLY_FROM = 1970  # Appendix B-I: the per-dam term alone serves the brood years 1952-1969
STEP_FROM = 1972
GAP_ROUNDING = 0.1 + 1e-9  # a difference of two scores that are each rounded to 0.1
SAMPLE_SIZES = np.arange(10, 5001)

FIT, VARIANCE, COEFFICIENTS = (f"Appendix B-I: {part}" for part in ("fit", "variance", "coefficients"))
REGRESSION_INPUTS = {
    "n": (FIT, "Observations", "Value"),
    "intercept": (COEFFICIENTS, "Intercept", "Estimate"),
    "slope": (COEFFICIENTS, "Slope", "Estimate"),
    "intercept_se": (COEFFICIENTS, "Intercept", "Standard error"),
    "regression_ss": (VARIANCE, "Regression", "Sum of squares"),
    "residual_ss": (VARIANCE, "Residual", "Sum of squares"),
}


@dataclass(frozen=True)
class Regression:
    """Six figures that determine a straight-line regression of A on B, save the sign of the mean of B."""

    n: float
    intercept: float
    slope: float
    intercept_se: float
    regression_ss: float
    residual_ss: float

    @property
    def residual_variance(self) -> float:
        return self.residual_ss / (self.n - 2)

    @property
    def r_squared(self) -> float:
        return self.regression_ss / (self.regression_ss + self.residual_ss)

    @property
    def sd_b(self) -> float:
        return math.sqrt(self.regression_ss / self.slope**2 / (self.n - 1))

    @property
    def slope_se(self) -> float:
        return math.sqrt(self.residual_variance / (self.n - 1)) / self.sd_b

    @property
    def river_mortality(self) -> float:
        """Minus the mean of B = delta - river mortality, since delta sums to zero. We take it as positive."""
        return math.sqrt(self.intercept_se**2 - self.residual_variance / self.n) / self.slope_se

    @property
    def passage_mortality(self) -> float:
        """Minus the mean of A = alpha - M, since alpha sums to zero."""
        return self.slope * self.river_mortality - self.intercept

    @property
    def offset(self) -> float:
        """a - a', the mean of delta m."""
        return self.river_mortality - self.passage_mortality


def memo_regression() -> Regression:
    """The regression of Appendix B-I, from six of its printed figures."""
    printed = Printed("path")
    return Regression(**{name: printed.number(*place) for name, place in REGRESSION_INPUTS.items()})


def stated_offset() -> float:
    """Mean river mortality less mean passage mortality, as Appendix B-I states them beside its regression."""
    river, passage = (
        Printed("path").number("Text: offset", f"Mean {mortality} of the Snake stocks")
        for mortality in ("river mortality", "passage mortality M")
    )
    return river - passage


def memo_scores(score: str) -> pd.DataFrame:
    """The lowest and highest "AIC" or "BIC" in Table 1, by model."""
    ends = Printed("path").numbers("Table 1")[[f"{score} lowest", f"{score} highest"]]
    return ends.set_axis(["lowest", "highest"], axis=1).ffill(axis=1)


def score_gaps() -> pd.DataFrame:
    """BIC - AIC, which is k (ln n - 2) whatever the data were."""
    return memo_scores("BIC") - memo_scores("AIC")


@functools.cache
def panel_size() -> tuple[int, int]:
    """The numbers of stock-years and of stocks, from the gaps of Models 1 and 4 alone."""
    gaps = score_gaps()
    stocks = np.arange(1, 101)[:, None]
    counts = {"4": 2 * stocks + len(YEARS) - 1}
    counts["1"] = counts["4"] + 1 + (LAST_YEAR - YEARLY_FROM + 1)
    allowed = (counts["1"] < SAMPLE_SIZES) & (stocks * len(YEARS) >= SAMPLE_SIZES)
    for model, k in counts.items():
        allowed &= np.abs(k * (np.log(SAMPLE_SIZES) - 2) - gaps.loc[model, "lowest"]) <= GAP_ROUNDING
    ((row, column),) = np.argwhere(allowed)
    return int(SAMPLE_SIZES[column]), int(stocks[row, 0])


def nearest_counts(n: int) -> pd.Series:
    """By model, the whole k that comes nearest to its gap."""
    return (score_gaps().mean(axis=1) / (math.log(n) - 2)).round().astype(int)


def memo_deviances() -> pd.DataFrame:
    """-2 ln L behind Table 1: AIC less twice the nearest whole k."""
    return memo_scores("AIC").sub(2 * nearest_counts(panel_size()[0]), axis=0)


def gap_misfit(models: list[str]) -> pd.Series:
    """By sample size, the most that any gap of these models is missed by, with each k free but whole."""
    n = SAMPLE_SIZES
    gaps = score_gaps().loc[models].to_numpy()[:, :, None]
    per_parameter = np.log(n) - 2
    k = np.minimum(np.round(gaps.mean(axis=1, keepdims=True) / per_parameter), n - 1)
    return pd.Series(np.abs(k * per_parameter - gaps).max(axis=(0, 1)), index=n)


def residual_sd() -> float:
    """Model 1's error SD on n - k degrees of freedom, if its AIC kept the normal likelihood's constants."""
    n, _ = panel_size()
    k = nearest_counts(n)["1"]
    deviance = memo_deviances().loc["1", "lowest"]
    return math.sqrt(math.exp(deviance / n - 1) / (2 * math.pi) * n / (n - k))
