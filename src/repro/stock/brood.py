"""`repro forecast`: next year's run from a brood table, and the record of the methods behind it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from repro.common.checks import check_range
from repro.common.errors import InputError, held_warnings, warn
from repro.common.phrases import counted
from repro.exhibits import Exhibit
from repro.forecast import BroodTable, RunForecast, forecast_run
from repro.forecast.baselines import MEAN_OF, recent_record, recent_scores
from repro.forecast.runs import default_year
from repro.forecast.totals import FROM_ERRORS
from repro.readers.brood import read_broods_and_year
from repro.readers.recruits import pointer_to_recruits
from repro.readers.source import Source, source_name
from repro.stock.analysis import Analysis, amount, errors_naming, plain_table, recorded
from repro.stock.labels import blend

__all__ = ["ForecastAnalysis", "forecast"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ForecastAnalysis(Analysis):
    """What `forecast` returns.

    - `table`: the `repro.forecast.BroodTable` that was read.
    - `run`: the `repro.forecast.RunForecast`, with the total, the ages, the hindcasts and their ranking.
    - `goal`: the escapement goal, if one was given.
    """

    table: BroodTable
    run: RunForecast
    goal: float | None = None

    _command = "forecast"
    _title = "Run forecast from a brood table"

    def to_dict(self) -> dict[str, Any]:
        fields = ("year", "total", "lower", "upper", "confidence", "interval_basis", "share_of_run", "rule")
        return {name: getattr(self.run, name) for name in fields} | {
            "ages": self.run.ages.to_dict("records"),
            "ranking": self.run.ranking.to_dict("records"),
            "recent": self._recent().reset_index().to_dict("records"),
            "goal": self.goal,
            "chance_of_goal": None if self.goal is None else self.run.chance_of_at_least(self.goal),
            "warnings": list(self.warnings),
        }

    def _findings(self) -> list[str]:
        run = self.run
        answer = (
            f"The run of {run.year} is forecast at {amount(run.total)}, with {100 * run.confidence:g}% "
            f"limits of {amount(run.lower)} to {amount(run.upper)} (from {run.interval_basis})."
        )
        if run.share_of_run < 1:
            answer += f" The ages forecast made up {run.share_of_run:.1%} of past runs."
        if self.goal is not None:
            chance = run.chance_of_at_least(self.goal)
            answer += (
                f" With no fishing, the chance that it meets the goal of {amount(self.goal)} is "
                f"{'over 99%' if chance > 0.99 else 'under 1%' if chance < 0.01 else f'{chance:.0%}'}."
            )
        findings = [" ".join([*_doubts(self.table, run), answer])]
        record = self._ranking().query("method == 'combined'").dropna(subset="mape")
        for _, row in record.iterrows():
            against_naive = (
                ""
                if pd.isna(row.rmse_to_naive)
                else f" Its RMSE was {row.rmse_to_naive:.2f} times the naive forecast's (the run before)."
            )
            findings.append(
                f"Made in the same way for {counted(int(row.years), 'earlier year')}, the forecast missed by "
                f"{row.mape:.0f}% on average, and its limits held {row.coverage:.0%} of the "
                f"runs.{against_naive}"
            )
        if record.empty:
            findings.append(
                "No earlier run could be hindcast and scored, so the forecast has no record to be judged by."
            )
        if len(recent := self._recent().dropna()):
            mase, bias = recent["mase"], recent["bias_percent"]["forecast"]
            findings.append(
                f"In the last {recent['years'].iloc[0]} of them its mean absolute error was "
                f"{mase['forecast']:.2f} times that of the run before, where the mean of the last {MEAN_OF} "
                f"runs scored {mase['recent_mean']:.2f}. In sum it ran {abs(bias):.0f}% "
                f"{'high' if bias > 0 else 'low'}."
            )
        if self.table.escapement is None:
            findings.append("The table has no escapement, so the spawner-recruit methods were not used.")
        return findings

    def _recent(self) -> pd.DataFrame:
        record = recent_record(self.table, self.run)
        return recent_scores(record).iloc[: 0 if record.empty else None]

    def _ranking(self) -> pd.DataFrame:
        ranking = self.run.ranking
        return ranking[ranking["age"] == "total"]

    def _short_table(self) -> str:
        ages = self.run.ages[["age", "brood_year", "estimate", "lower", "upper"]]
        tables = [ages.assign(methods=self.run.ages["weights"].map(_heaviest))]
        if len(ranking := self._ranking()):
            scores = ranking[["rank", "method", "years", "rvf", "mape", "rmse", "coverage", "rmse_to_naive"]]
            tables.append(scores.assign(rvf=scores["rvf"].map("{:.3g}".format)))
        return "\n\nHindcasts of the total:\n".join(map(plain_table, tables))

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.brood import exhibits

        return exhibits(self.table, self.run, self.goal)


def _heaviest(weights: dict[str, float]) -> str:
    """The two methods with most weight, which is all that fits on a line."""
    names = sorted(weights, key=weights.__getitem__, reverse=True)
    return blend({name: weights[name] for name in names[:2]}) + (", ..." if names[2:] else "")


def _doubts(table: BroodTable, run: RunForecast) -> list[str]:
    """Reasons not to take the forecast at its word."""
    doubts = []
    if run.warnings:
        doubts += [
            "This forecast goes beyond the record. It is kept within bounds, but may miss by more than its "
            "limits say.",
            *run.warnings,
        ]
    if run.year >= table.next_run_year + table._cycle(run.year):
        doubts.append(
            f"The last run counted is {table.next_run_year - 1}, but the limits are those of a forecast one "
            "run ahead, so they are too narrow."
        )
    if run.interval_basis != FROM_ERRORS:
        doubts.append(
            "There are too few hindcasts to set the limits by, so they are likely to be too narrow."
        )
    return doubts


def _year_to_forecast(name: str, table: BroodTable, stated: int | None) -> int:
    first, last = table.next_run_year, table.runs.index[-1]
    if stated is not None:
        if stated != first:
            warn(
                f"{name}: took the run of {stated} from Forecasting_Year, although the last run counted is "
                f"{first - 1}. For another, give --year."
            )
        return stated
    if last >= first:
        zeros = f"{name}: every return from {first} to {last} is zero"
        spawned = table.escapement is not None and table.escapement.get(first, 0) > 0
        youngest = min(age.total for age in table.ages.values())
        left_blank = table.returns.loc[first - youngest : last - youngest].isna().all(axis=1).any()
        if not (spawned or left_blank):
            raise InputError(
                f"{zeros}. If those runs are still to come, give --year {first}; if no fish came back, give "
                f"--year {last + 1}."
            )
        warn(f"{zeros}. Took those runs as not yet counted; otherwise give --year {last + 1}.")
    if (year := default_year(table)) < first:
        warn(
            f"{name}: the last run with all its major ages is {year - 1}, so the run of {year} is forecast, "
            f"without the fish already counted in it. To forecast {first}, add the later broods."
        )
    return year


@recorded
def forecast(
    source: Source,
    *,
    year: int | None = None,
    ages: Sequence[str] | None = None,
    confidence: float = 0.8,
    min_years: int = 8,
    rule: str = "drift",
    goal: float | None = None,
    stock: str | None = None,
    age_notation: str | None = None,
) -> ForecastAnalysis:
    """Forecast a salmon run by age, and rank the methods by hindcasts against a naive forecast.

    - `source`, `stock`, `age_notation`: as for `repro.readers.read_brood_table`.
    - `year`: the run to forecast, from the fish counted before it. By default the `Forecasting_Year` of a
      ForecastR file, or else the next that can be forecast.
    - `ages`: to forecast only these. By default the total is the whole run.
    - `confidence`: of the limits.
    - `min_years`: the fewest broods that a method may be fitted to.
    - `rule`: `"drift"` or `"1982"`; see `repro.forecast.forecast_run`.
    - `goal`: an escapement goal, for the chance that the run meets it.

    Examples
    --------
    >>> from repro import stock
    >>> stock.forecast(stock.EXAMPLES / "brood-table.csv").run.year
    2025
    """
    name = source_name(source)
    if goal is not None:
        check_range("The escapement goal", goal, low=0)
    named = [ages] if isinstance(ages, str) else list(ages or ())
    with held_warnings(reissue=True) as warned:
        try:
            only_age = str(named[0]) if len(named) == 1 else None
            table, stated = read_broods_and_year(source, stock, age_notation, only_age)
        except InputError as error:
            raise InputError(
                f"{error}{pointer_to_recruits(source) if 'no ages' in str(error) else ''}"
            ) from None
        if year is None:
            year = _year_to_forecast(name, table, stated)
        with errors_naming(name):
            run = forecast_run(table, year, ages=ages, confidence=confidence, min_years=min_years, rule=rule)
        for doubt in _doubts(table, run):
            warn(f"{name}: {doubt}")
    return ForecastAnalysis(source=name, warnings=tuple(warned), table=table, run=run, goal=goal)
