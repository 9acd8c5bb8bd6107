"""The report's hindcasts of each age: `repro.forecast` under the authors' conventions, or without them.

Every hindcast year is one row of a batch whose later broods are blanked, so no fit sees its own future.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from repro import forecast
from repro.forecast import Fit, Prediction
from repro.forecast.prediction import t_quantile

from .counts import (
    ESCAPEMENT,
    FIRST_BROOD_YEAR,
    MAJOR_AGES,
    OLDEST_AGE,
    SIBLING,
    TOTAL_AGE,
    Array,
    Counts,
    above_zero,
    brood_years,
    last_run_year,
    return_to_date,
    total_return,
)
from .parameters import Parameters

Columns = dict[str, Array]
AGE_CONFIDENCE = 0.95
# The 4(3) count of this brood enters the authors' ratio of means, but not their other fits or any printed n.
UNCOUNTED_BROOD = 1962
# A stepwise regression admits a term only if its partial F reaches this.
F_TO_ENTER = 0.01
# Decimals kept of the mean ratio and of its standard deviation before they were multiplied out.
RATIO_DECIMALS = {"5(2)": (3, 3), "5(3)": (1, 0), "6(3)": (2, 2)}


def t_value(degrees: Array, confidence: float, as_tabled: bool) -> Array:
    t = t_quantile(degrees, confidence)
    return np.asarray(np.round(t, 3) if as_tabled else t)


def series_lognormal_variance(logs: Array) -> Array:
    """Appendix B: Finney's estimator from a sample of logarithms, by the first terms of its series."""
    n = np.isfinite(logs).sum(axis=-1)
    mean, variance = np.nanmean(logs, axis=-1), np.nanvar(logs, axis=-1, ddof=1)

    def series(t: Array) -> Array:
        return np.exp(t) * (1 - t * (t + 1) / n + t**2 * (3 * t**2 + 22 * t + 21) / (6 * n**2))

    return np.exp(2 * mean) * (series(2 * variance) - series(variance * (n - 2) / (n - 1)))


def partial_f(curve: Fit) -> Array:
    """Of the term in E, once ln E is in the regression."""
    return (curve.coefficients[..., 2] / curve.standard_errors[..., 2]) ** 2


def ricker_form(fit: Fit) -> tuple[Array, Array]:
    """a and K of R = E·exp(a(1 − E/K)), with K, the stock that just replaces itself, in millions."""
    a, b = np.moveaxis(fit.coefficients, -1, 0)
    return a, -a / b / 1e6


def whole_percent(shares: Array) -> Array:
    return np.floor(100 * shares) / 100


_FIRST_OF_FOUR = {
    "apportioned": 2,
    "spawner_recruit": 7,
    "regression": 20,
    "mean_ratio": 27,
    "ratio_of_means": 32,
}
# The table that gives each method's forecasts of each age, with their limits.
FORECAST_TABLE = {
    **{
        (method, age): first + k
        for method, first in _FIRST_OF_FOUR.items()
        for k, age in enumerate(MAJOR_AGES)
    },
    ("to_date_mean_ratio", "6(3)"): 41,
    ("to_date_ratio_of_means", "6(3)"): 42,
}


@dataclass(frozen=True, eq=False)
class Estimators:
    """Each method returns columns with one entry for each run year.

    `rounded=False` keeps the conventions but not the authors' rounding of ratios, for a smooth inverse fit.
    """

    counts: Counts
    parameters: Parameters
    rounded: bool = True

    @property
    def as_reported(self) -> bool:
        return self.parameters.conventions == "report"

    @property
    def brood_years(self) -> Array:
        return brood_years(self.counts)

    @property
    def run_years(self) -> Array:
        return np.arange(self.parameters.first_run_year, last_run_year(self.counts) + 1)

    def broods(self, age: str) -> Array:
        return self.run_years - TOTAL_AGE[age]

    def of_broods(self, values: Array, age: str) -> Array:
        return values[..., self.broods(age) - FIRST_BROOD_YEAR]

    def up_to(self, values: Array, last_broods: Array) -> Array:
        """A copy of `values` for each last brood, blank outside the fitting span."""
        years = self.brood_years
        inside = (self.parameters.first_brood_year <= years) & (last_broods[:, None] >= years)
        return np.where(inside, values[..., None, :], np.nan)

    @property
    def last_complete(self) -> Array:
        return self.run_years - OLDEST_AGE - 1

    def curve(self, recruits: Array, last_broods: Array) -> Fit:
        return forecast.fit_spawner_recruit(
            self.counts[ESCAPEMENT], self.up_to(above_zero(recruits), last_broods)
        )

    def shares(self, age: str, last_broods: Array) -> Array:
        if not self.as_reported:
            return self.up_to(self.counts[age] / total_return(self.counts), last_broods)
        major = sum(self.counts[each] for each in MAJOR_AGES)
        return self.up_to(whole_percent(self.counts[age] / major), last_broods)

    def mean_share(self, age: str, last_broods: Array) -> Array:
        mean = np.nanmean(self.shares(age, last_broods), axis=-1)
        # Means of whole percents fall on rounding ties, which must go up on every processor.
        return np.round(mean + 1e-12, 4) if self.as_reported else mean

    @cached_property
    def _total_curve(self) -> Fit:
        return self.curve(total_return(self.counts), self.last_complete)

    def apportioned(self, age: str) -> Columns:
        total = self._total_curve.predict(self.of_broods(self.counts[ESCAPEMENT], age))
        if not self.as_reported:
            return self._limits(forecast.apportion(total, self.shares(age, self.last_complete)))
        return self._limits(
            replace(total, estimate=total.estimate * self.mean_share(age, self.last_complete))
        )

    def spawner_recruit(self, age: str) -> Columns:
        earlier = self.broods(age) - 1
        fit = self.curve(self.counts[age], earlier)
        prediction = fit.predict(self.of_broods(self.counts[ESCAPEMENT], age))
        if self.as_reported:
            logs = np.log(self.up_to(above_zero(self.counts[age]), earlier))
            prediction = replace(
                self._stepwise(age, fit, logs, prediction),
                variance=series_lognormal_variance(logs),
                degrees_of_freedom=prediction.degrees_of_freedom + (age in ("5(2)", "6(3)")),
            )
        return self._limits(prediction) | {"Variance": prediction.variance}

    def _stepwise(self, age: str, fit: Fit, logs: Array, full: Prediction) -> Prediction:
        """Where E adds next to nothing to ln E, the authors' regression leaves it out: ln R = a + b ln E."""
        left_out = partial_f(fit) < F_TO_ENTER
        if not left_out.any():
            return full
        log_spawners = np.log(self.counts[ESCAPEMENT])
        latest = np.broadcast_to(self.of_broods(log_spawners, age), left_out.shape)[left_out]
        line = forecast.fit_sibling_regression(log_spawners, logs[left_out]).predict(latest)
        estimate, log_variance = full.estimate.copy(), full.log_variance.copy()
        estimate[left_out], log_variance[left_out] = np.exp(line.estimate), line.variance
        return replace(full, estimate=estimate, log_variance=log_variance)

    def regression(self, age: str) -> Columns:
        siblings = self.counts[SIBLING[age]]
        fitted = self._counted(age, siblings) if self.as_reported else siblings

        def describe(fit: Fit, latest: Array) -> Columns:
            return self._limits(fit.predict(latest)) | {
                "R²": fit.r2,
                "Residual variance": fit.residual_variance,
                "Intercept p": fit.p_values[..., 0],
                "Slope p": fit.p_values[..., 1],
            }

        return self._linear(forecast.fit_sibling_regression, 3, age, fitted, siblings, describe)

    def mean_ratio(self, age: str) -> Columns:
        siblings = self.counts[SIBLING[age]]
        fitted = self._counted(age, siblings) if self.as_reported else siblings
        decimals = RATIO_DECIMALS.get(age) if self.as_reported and self.rounded else None

        def rounded(fit: Fit) -> Fit:
            if decimals is None:
                return fit
            variance = np.round(np.sqrt(fit.residual_variance), decimals[1]) ** 2
            ratio, covariance = np.round(fit.coefficients, decimals[0]), (variance / fit.n)[..., None, None]
            return replace(fit, coefficients=ratio, covariance=covariance, residual_variance=variance)

        return self._ratio(forecast.fit_mean_ratio, age, fitted, siblings, rounded)

    def ratio_of_means(self, age: str) -> Columns:
        siblings = self.counts[SIBLING[age]]
        extra_degree = self.as_reported and age != "6(3)"
        columns = self._ratio(
            forecast.fit_ratio_of_means, age, siblings, siblings, extra_degrees=extra_degree
        )
        if self.as_reported and age == "5(3)":
            uncounted = (self.parameters.first_brood_year <= UNCOUNTED_BROOD) & (
                self.broods(age) > UNCOUNTED_BROOD
            )
            columns["n"] = columns["n"] - (
                uncounted & (siblings[..., [UNCOUNTED_BROOD - FIRST_BROOD_YEAR]] > 0)
            )
        return columns

    def counting_error_curve(self, printed_ratio: float, last_broods: Array) -> Fit:
        """Appendix C's curve for the whole brood. The λ that heads a column is 1 more than the ratio used."""
        spawners, recruits = self.counts[ESCAPEMENT], self.up_to(total_return(self.counts), last_broods)
        ratio = printed_ratio - 1 if self.as_reported else printed_ratio
        if ratio == 0:
            return forecast.fit_ricker(spawners, recruits)
        return forecast.fit_ludwig_walters(spawners, recruits, variance_ratio=ratio)

    def ludwig_walters(self, printed_ratio: float) -> Columns:
        """Appendix C's estimates of each age: the curve's total, times the age's mean share."""
        a, replacement = ricker_form(self.counting_error_curve(printed_ratio, self.last_complete))
        if self.as_reported:
            usable = np.round(replacement, 2) != 0  # K is a divisor
            a, replacement = (np.where(usable, np.round(each, 2), each) for each in (a, replacement))
        estimates = {}
        for age in MAJOR_AGES:
            spawners = self.of_broods(self.counts[ESCAPEMENT], age)
            total = spawners * np.exp(a * (1 - spawners / 1e6 / replacement))
            estimates[age] = total * self.mean_share(age, self.last_complete)
        return estimates

    def to_date_by_share(self) -> Array:
        """6(3) as RTD/P − RTD, the form in use before the report recast it as a ratio."""
        to_date = return_to_date(self.counts)
        shares = to_date / (total_return(self.counts) if self.as_reported else to_date + self.counts["6(3)"])
        mean = np.nanmean(
            self.up_to(whole_percent(shares) if self.as_reported else shares, self.last_complete), -1
        )
        return self.of_broods(to_date, "6(3)") * (1 / mean - 1)

    def to_date_mean_ratio(self, age: str) -> Columns:
        to_date = return_to_date(self.counts)
        return self._ratio(forecast.fit_mean_ratio, age, to_date, to_date)

    def to_date_ratio_of_means(self, age: str) -> Columns:
        to_date = return_to_date(self.counts)
        return self._ratio(forecast.fit_ratio_of_means, age, to_date, to_date)

    def _counted(self, age: str, siblings: Array) -> Array:
        left_out = (siblings == 0) | ((age == "5(3)") & (self.brood_years == UNCOUNTED_BROOD))
        return np.where(left_out, np.nan, siblings)

    def _ratio(
        self,
        fitter: Callable[[Array, Array], Fit],
        age: str,
        fitted: Array,
        siblings: Array,
        adjust: Callable[[Fit], Fit] = lambda fit: fit,
        extra_degrees: int = 0,
    ) -> Columns:
        def describe(fit: Fit, latest: Array) -> Columns:
            prediction = adjust(fit).predict(np.where(latest > 0, latest, 1.0))
            prediction = replace(prediction, degrees_of_freedom=prediction.degrees_of_freedom + extra_degrees)
            columns = {
                name: np.where(latest > 0, value, np.nan) for name, value in self._limits(prediction).items()
            }
            return columns | {"Ratio": fit.coefficients[..., 0], "SE": fit.standard_errors[..., 0]}

        return self._linear(fitter, 2, age, np.where(fitted > 0, fitted, np.nan), siblings, describe)

    def _linear(
        self,
        fitter: Callable[[Array, Array], Fit],
        fewest: int,
        age: str,
        fitted: Array,
        siblings: Array,
        describe: Callable[[Fit, Array], Columns],
    ) -> Columns:
        """Fit the years that have `fewest` broods, one of them with siblings; the others have no forecast."""
        past = self.up_to(fitted, self.broods(age) - 1)
        enough = (np.isfinite(past).sum(axis=-1) >= fewest) & (past > 0).any(axis=-1)
        enough = enough.reshape(-1, past.shape[-2]).all(axis=0)
        fit = fitter(past[..., enough, :], self.counts[age][..., None, :])
        columns = describe(fit, self.of_broods(siblings, age)[..., enough]) | {"n": fit.n}
        full = {name: np.full((*value.shape[:-1], len(enough)), np.nan) for name, value in columns.items()}
        for name, value in columns.items():
            full[name][..., enough] = value
        return full

    def _limits(self, prediction: Prediction) -> Columns:
        estimate = prediction.estimate
        t = t_value(prediction.degrees_of_freedom, AGE_CONFIDENCE, self.as_reported)
        if prediction.log_variance is not None:
            spread = np.exp(t * np.sqrt(prediction.log_variance))
            return {"Estimate": estimate, "Upper": estimate * spread, "Lower": estimate / spread}
        sd = prediction.standard_deviation
        lower = np.maximum(estimate - t * sd, 0.0)
        return {
            "Estimate": np.maximum(estimate, 0.0),
            "Upper": estimate + t * sd,
            "Lower": lower,
            "SD": sd,
            "t": t,
        }
