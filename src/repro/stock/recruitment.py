"""`repro recruits`: one stock's Ricker curve and reference points, and how far to trust them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from repro.common.checks import check_count, check_range
from repro.common.errors import InputError, held_warnings, warn
from repro.exhibits import Exhibit
from repro.forecast.recruitment import Recruitment, fit_recruitment
from repro.forecast.refits import REPLICATES, carried_correlation, refit_bias
from repro.readers.recruits import read_recruits
from repro.readers.salmon_ages import OLDEST_AGE
from repro.readers.source import Source, source_name
from repro.readers.table import checked_span
from repro.stock.analysis import Analysis, amount, errors_naming, plain_table, recorded

__all__ = ["RecruitsAnalysis", "recruits"]

ASSUMED_AGE = 4
SIGNIFICANT = 0.05
FEW_BROODS, LEAST_CONTRAST = 15, 4
MOST_SPAWNER_CV = 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RecruitsAnalysis(Analysis):
    """What `recruits` returns.

    - `estimates`: `estimate`, `lower` and `upper` of `log_alpha`, `beta`, `sigma`, `smsy`, `umsy` and `sgen`.
    - `broods`: `spawners`, `recruits` and `residual` by brood year.
    - `bias`: for the same quantities, the `true` value of the simulated stocks, the `median`, `lower` and
      `upper` of their refits, `bias` (median less truth) and `held` (the share of intervals that held the
      truth). None if the fit gives no stock to simulate.
    """

    bias: pd.DataFrame | None
    _curve: Recruitment
    _simulated: str

    _command = "recruits"
    _title = "Spawner-recruit curve of one stock"

    @property
    def estimates(self) -> pd.DataFrame:
        return self._curve.estimates.copy()

    @property
    def broods(self) -> pd.DataFrame:
        return self._curve.pairs.assign(residual=self._curve.residuals).dropna()

    def to_dict(self) -> dict[str, Any]:
        curve, estimates = self._curve, self.estimates
        estimates.loc["alpha"] = _exp(estimates.loc["log_alpha"])
        return estimates["estimate"].to_dict() | {
            "intervals": {name: [row["lower"], row["upper"]] for name, row in estimates.iterrows()},
            "confidence": curve.confidence,
            "bias_corrected": curve.bias_correct,
            "n": int(curve.fit.n),
            "trend": {"per_year": curve.trend.value, "p": curve.trend.p},
            "autocorrelation": {"lag_1": curve.autocorrelation.value, "p": curve.autocorrelation.p},
            "bias": None if self.bias is None else self.bias.to_dict("index"),
            "broods": self.broods.reset_index().to_dict("records"),
            "warnings": list(self.warnings),
        }

    def _findings(self) -> list[str]:
        curve, years = self._curve, self.broods.index
        answer = (
            f"From {len(years)} broods of {years[0]}-{years[-1]}, alpha is {self._stated('log_alpha', True)} "
            "recruits per spawner in a sparse stock."
        )
        if _has_reference_points(curve):
            answer += " Smsy is {}, Umsy {} and Sgen {}.".format(*map(self._stated, ("smsy", "umsy", "sgen")))
        answer += f" The limits are {100 * curve.confidence:g}%."
        meaning = (
            "of the mean curve: ln alpha is bias-corrected, by adding sigma^2/2"
            if curve.bias_correct
            else "of the median curve, and is not bias-corrected (--bias-correct adds sigma^2/2 to ln alpha)"
        )
        return [
            " ".join([*_doubts(curve), answer]),
            f"The curve is R = alpha S exp(-beta S), fitted to ln(R/S). Alpha is that {meaning}. The "
            "reference points use that alpha, and hold only if recruits are counted before fishing and in "
            "the units of the spawners.",
            f"The residuals' trend is {_tested(*curve.trend, '.3f')} a year in ln(R/S), and their "
            f"correlation from one year to the next is {_tested(*curve.autocorrelation, '.2f')}.",
            self._bias_finding(),
        ]

    def _stated(self, name: str, is_log: bool = False) -> str:
        row = self.estimates.loc[name]
        value, lower, upper = map(_shown, _exp(row) if is_log else row)
        return f"{value} ({lower} to {upper})"

    def _bias_finding(self) -> str:
        if self.bias is None:
            return "The fit gives no stock that could be simulated, so its bias was not tested."
        true, median, held = (self.bias[column] for column in ("true", "median", "held"))
        shift = median / true - 1
        return (
            f"If this curve were the truth, would the fit find it? In {REPLICATES:,} simulated stocks with "
            f"{self._simulated}, the median refit is off by {np.expm1(self.bias['bias']['log_alpha']):+z.0%} "
            f"in alpha, {shift['beta']:+z.0%} in beta, {shift['smsy']:+z.0%} in Smsy and "
            f"{shift['umsy']:+z.0%} in Umsy. The limits of beta held the truth in {held['beta']:.0%} of "
            "them. The estimates above are not adjusted for this."
        )

    def _short_table(self) -> str:
        table = self.estimates
        if self.bias is not None:
            table["median_refit"] = self.bias["median"]
        return plain_table(table.map(_shown).rename_axis("quantity").reset_index())

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.recruitment import exhibits

        return exhibits(self._curve, self.bias, self._simulated)


def _exp(logs: Any) -> Any:
    with np.errstate(over="ignore"):
        return np.exp(logs)


def _shown(value: float) -> str:
    return amount(value) if np.isfinite(value) else "unbounded"


def _tested(value: float, p: float, form: str) -> str:
    if np.isnan(value):
        return "unknown"
    return f"{value:z{form}} ({'p < 0.001' if p < 0.001 else f'p = {p:.2g}'})"


def _has_reference_points(curve: Recruitment) -> bool:
    return bool(0 < curve.estimates["estimate"]["smsy"] < np.inf)


def _doubts(curve: Recruitment) -> list[str]:
    """Reasons not to take the estimates at their word, gravest first."""
    estimate, spawners = curve.estimates["estimate"], curve.pairs.dropna()["spawners"]
    change = _exp(curve.trend.value * (len(curve.pairs) - 1)) - 1
    doubts = {
        "Beta is not above zero: these broods show no crowding, so there are no reference points.": (
            estimate["beta"] <= 0
        ),
        "Alpha is not above 1: the stock does not replace itself, so it has no sustainable yield.": (
            estimate["log_alpha"] <= 0
        ),
        "Beta cannot be told from zero, so the data set no upper limit on Smsy.": (
            curve.estimates["lower"]["beta"] <= 0 < estimate["beta"]
        ),
        f"The residuals have a trend: along it, productivity {'rose' if change > 0 else 'fell'} by about "
        f"{abs(change):.0%} over these broods, so one curve may not describe the stock today (--years fits a "
        "part).": (curve.trend.p < SIGNIFICANT),
        "The residuals are autocorrelated: good and bad years come in runs, so the limits are too narrow.": (
            curve.autocorrelation.p < SIGNIFICANT
        ),
        f"Only {len(spawners)} broods are fitted.": len(spawners) < FEW_BROODS,
        f"The largest escapement is only {spawners.max() / spawners.min():.1f} times the smallest, which "
        "says "
        "little about the curve's shape.": spawners.max() < LEAST_CONTRAST * spawners.min(),
        "Smsy lies above every escapement observed.": spawners.max() < estimate["smsy"] < np.inf,
    }
    return [doubt for doubt, applies in doubts.items() if applies]


@recorded
def recruits(
    source: Source,
    *,
    stock: str | None = None,
    years: tuple[int, int] | None = None,
    bias_correct: bool = False,
    confidence: float = 0.95,
    age: int | None = None,
    spawner_cv: float = 0.0,
    age_notation: str | None = None,
    seed: int = 0,
) -> RecruitsAnalysis:
    """Fit R = αS·exp(−βS) to one stock, with Smsy, Umsy and Sgen, and test the fit on simulated stocks.

    - `source`: a path, `TableFile` or DataFrame of `spawners` and `recruits` by brood year, or a brood table.
    - `stock`, `age_notation`: as for `repro.readers.read_brood_table`.
    - `years`: the first and last brood year to fit.
    - `bias_correct`: whether to add σ²/2 to ln α, for the mean curve instead of the median one.
    - `confidence`: of the limits.
    - `age`: at which simulated recruits return. By default a brood table's own ages, or else 4.
    - `spawner_cv`: of the error with which simulated spawners are counted.
    - `seed`: of the simulation and of the reference points' limits. The estimates do not depend on it.

    Examples
    --------
    >>> from repro import stock
    >>> stock.recruits(stock.EXAMPLES / "brood-table.csv").estimates.index.tolist()
    ['log_alpha', 'beta', 'sigma', 'smsy', 'umsy', 'sgen']
    """
    check_range("The spawners' CV", spawner_cv, 0, MOST_SPAWNER_CV)
    check_count("The seed", seed, 0)
    if age is not None:
        check_count("The age at return", age, 1)
        check_range("The age at return", age, 1, OLDEST_AGE)
    name, rng = source_name(source), np.random.default_rng(seed)
    with held_warnings(reissue=True) as warned:
        pairs, shares = read_recruits(source, stock=stock, age_notation=age_notation)
        if years is not None:
            first, last = checked_span(name, "brood year", years, pairs.index[0], pairs.index[-1])
            pairs = pairs.loc[first:last]
        if age is None and shares:
            returning = "the table's ages at return"
        else:
            shares = {age or ASSUMED_AGE: 1.0}
            returning = f"return at age {age}" if age else f"return at age {ASSUMED_AGE} (assumed; see --age)"
        with errors_naming(name):
            curve = fit_recruitment(pairs, bias_correct=bias_correct, confidence=confidence, rng=rng)
        for doubt in _doubts(curve):
            warn(f"{name}: {doubt}")
        bias = _bias(curve, shares, spawner_cv, rng)
    counts = (
        f"spawners counted with a CV of {spawner_cv:g}" if spawner_cv else "exact counts (see --spawner-cv)"
    )
    simulated = (
        f"this stock's history of harvest, {returning}, errors with a correlation of "
        f"{carried_correlation(curve):.2f} between years, and {counts}"
    )
    return RecruitsAnalysis(
        source=name, warnings=tuple(warned), bias=bias, _curve=curve, _simulated=simulated
    )


def _bias(
    curve: Recruitment, shares: dict[int, float], spawner_cv: float, rng: np.random.Generator
) -> pd.DataFrame | None:
    if not _has_reference_points(curve):
        return None
    try:
        with np.errstate(all="ignore"):
            return refit_bias(curve, shares, spawner_cv, rng)
    except InputError:  # a curve so steep that its stocks overflow or die out
        return None
