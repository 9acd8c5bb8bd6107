"""The default rule: regressions on logarithms, weighted and given limits by their recent errors."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .ages import Age
from .bounds import CAPPED, MOST_RECORD_RUNS, escapements_to_try, outside_range
from .cycles import Regime
from .drift import VARIANCE_RATIOS, fit_drifting
from .hindcasts import FEWEST_ERRORS, Row
from .methods import NEVER_RETURNED
from .prediction import Array, t_quantile
from .table import BroodTable
from .weighting import rvf_weights

DRIFT_METHODS = {
    "level": "A mean of this age's past returns, which may drift over time",
    "siblings": "Regression on the sibling age that returned a year earlier, with a drifting intercept",
    "spawners": "Regression on the parents' escapement, with a drifting intercept",
    "siblings_and_spawners": "Regression on both the siblings and the escapement, with a drifting intercept",
    "siblings_fixed": "Regression on the sibling age, with a fixed intercept",
    "naive": "The same age's return in the previous run",
}
REGRESSIONS = {
    "level": ((), VARIANCE_RATIOS),
    "siblings": (("sibling count",), VARIANCE_RATIOS),
    "spawners": (("escapement",), VARIANCE_RATIOS),
    "siblings_and_spawners": (("sibling count", "escapement"), VARIANCE_RATIOS),
    "siblings_fixed": (("sibling count",), (0.0,)),
}
WEIGHT_YEARS, FEWEST_FOR_WEIGHT, LIMIT_YEARS = 10, 3, 20
STALE_AFTER = 5
OFFSET_OF_AGE, OFFSET_OF_RUN = 0.05, 1e-4


class _Member(NamedTuple):
    """One estimator in every year, on the scale ln(count + offset). The mean is NaN where it has none."""

    mean: Array
    variance: Array
    degrees: Array
    n: Array
    flags: dict[int, list[str]]


def drift_rows(
    table: BroodTable,
    wanted: Mapping[str, Sequence[int]],
    regimes: Mapping[int, Regime],
    min_years: int,
    confidence: float,
) -> list[Row]:
    """Every member's forecast of each age in its `wanted` years, and their average as `combined`."""
    runs = table.runs
    runs = runs.reindex(range(runs.index[0], max(regimes) + 1))
    rows: list[Row] = []
    for label, of_age in wanted.items():
        series = _series_of(table, runs, label)
        for regime in dict.fromkeys(regimes[year] for year in of_age):
            years = [year for year in of_age if regimes[year] == regime]
            rows += _AgeRecord(series, regime, min_years, years[-1]).rows(years, confidence)
    return rows


class _Series(NamedTuple):
    """One age's returns by run year, with the whole run, the run before, and the age's predictors."""

    label: str
    age: Age
    years: Array
    counts: Array
    whole: Array
    previous: Array
    predictors: dict[str, Array]


def _series_of(table: BroodTable, runs: pd.DataFrame, label: str) -> _Series:
    age, years = table.ages[label], runs.index.to_numpy()
    predictors = {
        name: values.reindex(years - age.total).to_numpy()
        for name, values in (("sibling count", table._siblings(label)), ("escapement", table.escapement))
        if values is not None
    }
    of_ages, counts = runs.to_numpy(), runs[label]
    whole = np.where(np.isnan(of_ages).all(axis=1), np.nan, np.nansum(of_ages, axis=1))
    return _Series(
        label, age, years, counts.to_numpy(), whole, table._previous(counts).to_numpy(), predictors
    )


class _AgeRecord:
    """The estimators of one age under one regime. Whatever is computed for a year uses earlier rows alone."""

    def __init__(self, series: _Series, regime: Regime, min_years: int, last_year: int) -> None:
        self.label, self.age, self.regime, self.min_years = series.label, series.age, regime, min_years
        needed = series.years <= last_year
        self.years, self.counts, whole = series.years[needed], series.counts[needed], series.whole[needed]
        self.predictors = {name: values[needed] for name, values in series.predictors.items()}
        self.run_offset = OFFSET_OF_RUN * whole[~np.isnan(whole)][:min_years].mean() or 1.0
        self.offset = self._offset(self.counts)
        self.logs = np.log(self.counts + self.offset)
        self.ceiling = np.log(MOST_RECORD_RUNS * _before(whole, np.fmax) + self.offset)
        self.previous = series.previous[needed]
        if regime.period > 1:
            self.previous = np.append(np.full(regime.period, np.nan), self.counts)[: len(self.counts)]

    def _offset(self, counts: Array) -> float:
        """Lets a zero have a logarithm. It scales with the counts, so that their unit does not matter."""
        first = counts[~np.isnan(counts)][: self.min_years]
        of_series = OFFSET_OF_AGE * first.mean() if first.size else 0.0
        return self.regime.offset_scale * (self.run_offset + of_series)

    def _regression(self, names: tuple[str, ...], ratios: Sequence[float]) -> _Member:
        raw = np.reshape([self.predictors[name] for name in names], (len(names), len(self.years))).T
        offsets = np.array([self._offset(column) for column in raw.T])
        # With nothing else to tell the lines of a cycle apart, each has its own mean.
        lines = np.arange(1, 1 if names else self.regime.period) == self.years[:, None] % self.regime.period
        fits = fit_drifting(self.logs, np.c_[np.log(raw + offsets), lines], ratios)
        fitted = np.where(np.isnan(self.counts + raw.sum(axis=1))[:, None], np.nan, raw)
        lowest, highest = _before(fitted, np.fmin), _before(fitted, np.fmax)
        is_escapement = np.array([name == "escapement" for name in names], dtype=bool)
        (mean, variance), (at_edge, _) = (
            fits.predict(np.c_[np.log(np.where(is_escapement, tried, raw) + offsets), lines])
            for tried in escapements_to_try(raw, lowest, highest)
        )
        flags: dict[int, list[str]] = {}
        for t, column in np.argwhere((raw < lowest) | (raw > highest)).tolist():
            counts = raw[t, column], lowest[t, column], highest[t, column]
            flags.setdefault(t, []).append(
                outside_range(names[column], self.years[t] - self.age.total, *counts)
            )
        mean = np.minimum(mean, at_edge)
        if not names:
            last_counted = _before(np.where(np.isnan(self.counts), np.nan, self.years), np.fmax)
            mean[self.years - last_counted > STALE_AFTER] = np.nan
        return _Member(mean, variance, fits.degrees_of_freedom, fits.n, flags)

    def _naive(self) -> _Member:
        mean = np.log(self.previous + self.offset)
        variance, changes = _recent_mean((mean - self.logs) ** 2, len(mean))
        return _Member(np.where(changes > 0, mean, np.nan), variance, changes, changes + 1, {})

    def _members(self) -> dict[str, _Member]:
        members = {
            method: self._regression(names, ratios)
            for method, (names, ratios) in REGRESSIONS.items()
            if set(names) <= set(self.predictors)
        } | {"naive": self._naive()}
        for member in members.values():
            member.mean[member.n < self.min_years] = np.nan
            for t in np.flatnonzero(member.mean > self.ceiling).tolist():
                member.flags.setdefault(t, []).append(CAPPED)
            np.clip(member.mean, np.log(self.offset), self.ceiling, out=member.mean)
        return members

    def _average(self, members: Sequence[_Member]) -> tuple[_Member, Array]:
        """The average of the members, and their weights: 1 / the recent mean squared error of the log."""
        means, variances, degrees, n = (np.array([member[part] for member in members]) for part in range(4))
        records = np.array([_recent_mean((mean - self.logs) ** 2, WEIGHT_YEARS) for mean in means])
        scores = np.where(records[:, 1] >= FEWEST_FOR_WEIGHT, records[:, 0], np.nan)
        offered = ~np.isnan(means)
        weights = rvf_weights(np.where(offered, scores, np.nan)) * offered
        weights /= np.where(offered.any(axis=0), weights.sum(axis=0), np.nan)
        used = weights > 0
        if not self.regime.is_wide:
            mean = np.log((weights * np.where(used, np.exp(means), 0.0)).sum(axis=0))
        else:  # averaged in fish, one estimate a hundred times too high would swamp the rest
            mean = (weights * np.where(used, means, 0.0)).sum(axis=0)
        of_models = (weights * np.where(used, variances, 0.0)).sum(axis=0)
        fewest_degrees, fewest = (np.where(used, each, len(mean)).min(axis=0) for each in (degrees, n))
        of_errors, errors = _recent_mean((mean - self.logs) ** 2, LIMIT_YEARS)
        tested = errors >= FEWEST_ERRORS
        flags = {
            t: [flag for k in np.flatnonzero(used[:, t]).tolist() for flag in members[k].flags.get(t, ())]
            for t in {t for member in members for t in member.flags}
        }
        variance, degrees = np.where(tested, of_errors, of_models), np.where(tested, errors, fewest_degrees)
        return _Member(mean, variance, degrees, fewest, flags), weights

    def rows(self, years: Sequence[int], confidence: float) -> Iterator[Row]:
        members = self._members()
        average, weights = self._average(list(members.values()))
        wanted = np.isin(self.years, years)
        first_return = np.append(self.counts > 0, True).argmax()
        for method, member in (members | {"combined": average}).items():
            at = np.flatnonzero(wanted & ~np.isnan(member.mean))
            mean, variance = member.mean[at], member.variance[at]
            margin = t_quantile(member.degrees[at], confidence) * np.sqrt(variance)
            with np.errstate(over="ignore"):
                fish = np.exp([mean, mean - margin, mean + margin]) - self.offset
            # To first order: the lognormal's own variance is all tail when a few zeros widen the log scale.
            spreads = np.exp(2 * mean) * variance
            fish[fish < 1e-9 * self.offset] = 0.0
            for t, estimate, lower, upper, spread in zip(at, *fish, spreads, strict=True):
                flags = list(dict.fromkeys(member.flags.get(t, ())))
                row = {"run_year": int(self.years[t]), "age": self.label, "method": method}
                row |= {"estimate": estimate, "variance": spread, "lower": lower, "upper": upper}
                row |= {"degrees_of_freedom": float(member.degrees[t]), "n": member.n[t]}
                note = NEVER_RETURNED if t <= first_return else " ".join(flags)
                row |= {"observed": self.counts[t], "note": note, "flags": flags}
                if method == "combined":
                    row["weights"] = {
                        name: float(w) for name, w in zip(members, weights[:, t], strict=True) if w
                    }
                yield row


def _before(values: Array, extreme: np.ufunc) -> Array:
    """The largest (`np.fmax`) or smallest value before each row."""
    return np.concatenate([np.full_like(values[:1], np.nan), extreme.accumulate(values[:-1], axis=0)])


def _recent_mean(values: Array, most: int) -> tuple[Array, Array]:
    """Before each row, the mean of the last `most` values that are not NaN, and how many those are."""
    known = ~np.isnan(values)
    sums, end = np.append(0.0, values[known].cumsum()), known.cumsum() - known
    count = np.minimum(end, most)
    return (sums[end] - sums[end - count]) / np.where(count > 0, count, np.nan), count
