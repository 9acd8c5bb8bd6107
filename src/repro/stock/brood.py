"""`repro forecast`: next year's run from a brood table, and the record of the methods behind it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from repro.errors import InputError, held_warnings, warn
from repro.exhibits import Exhibit
from repro.forecast import BroodTable, RunForecast, forecast_run
from repro.readers.brood import read_broods_and_year
from repro.readers.source import Source, source_name
from repro.stock.analysis import Analysis, amount, errors_naming, plain_table
from repro.stock.labels import blend

__all__ = ["ForecastAnalysis", "forecast"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ForecastAnalysis(Analysis):
    """What `forecast` returns.

    - `table`: the `repro.forecast.BroodTable` that was read.
    - `run`: the `repro.forecast.RunForecast`, with the total, the ages, the hindcasts and their ranking.
    """

    table: BroodTable
    run: RunForecast

    _command = "forecast"
    _title = "Run forecast from a brood table"

    def to_dict(self) -> dict[str, Any]:
        fields = ("year", "total", "lower", "upper", "confidence", "interval_basis", "share_of_run")
        return {name: getattr(self.run, name) for name in fields} | {
            "ages": self.run.ages.to_dict("records"),
            "ranking": self.run.ranking.to_dict("records"),
        }

    def _findings(self) -> list[str]:
        run = self.run
        findings = [
            f"The run of {run.year} is forecast at {amount(run.total)}, with {100 * run.confidence:g}% "
            f"limits of {amount(run.lower)} to {amount(run.upper)} (from {run.interval_basis}). The ages "
            f"forecast made up {run.share_of_run:.1%} of past runs."
        ]
        record = self._ranking().query("method == 'combined'")
        for row in record.itertuples():
            against_naive = (
                ""
                if pd.isna(row.rmse_to_naive)
                else f" Its RMSE was {row.rmse_to_naive:.2f} times the naive forecast's (last year's run)."
            )
            findings.append(
                f"Made in the same way for {row.years} earlier years, the forecast missed by "
                f"{row.mape:.0f}% on average, and its limits held {row.coverage:.0%} of the "
                f"runs.{against_naive}"
            )
        if record.empty:
            findings.append(
                "The table is too short for hindcasts, so the forecast has no record to be judged by."
            )
        if self.table.escapement is None:
            findings.append("The table has no escapement, so the spawner-recruit methods were not used.")
        return findings

    def _ranking(self) -> pd.DataFrame:
        ranking = self.run.ranking
        return ranking[ranking["age"] == "total"]

    def _short_table(self) -> str:
        ages = self.run.ages[["age", "brood_year", "estimate", "lower", "upper"]]
        tables = [ages.assign(methods=self.run.ages["weights"].map(blend))]
        if len(ranking := self._ranking()):
            scores = ranking[["rank", "method", "years", "rvf", "mape", "rmse", "coverage", "rmse_to_naive"]]
            tables.append(scores.assign(rvf=scores["rvf"].map("{:.3g}".format)))
        return "\n\nHindcasts of the total:\n".join(map(plain_table, tables))

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.brood import exhibits

        return exhibits(self.run)


def _earlier_year(table: BroodTable) -> str:
    """A table of complete broods ends in runs whose younger ages it lacks."""
    whole = table.runs[table.major_ages()].dropna().index
    if whole.empty or whole[-1] + 1 >= table.next_run_year:
        return ""
    last = whole[-1]
    return f" The last run with all its ages is {last}: add the later broods, or give --year {last + 1}."


def forecast(
    source: Source,
    *,
    year: int | None = None,
    ages: Sequence[str] | None = None,
    confidence: float = 0.8,
    min_years: int = 8,
) -> ForecastAnalysis:
    """Forecast a salmon run by age, and rank the methods by hindcasts against a naive forecast.

    - `source`: as for `repro.readers.read_brood_table`.
    - `year`: the run to forecast, from the fish counted before it. By default the `Forecasting_Year` of a
      ForecastR file, or else the next.
    - `ages`: by default, those that made up at least 1% of earlier runs.
    - `confidence`: of the limits.
    - `min_years`: the fewest broods that a method may be fitted to.

    Examples
    --------
    >>> from repro import stock
    >>> stock.forecast(stock.EXAMPLES / "brood-table.csv").run.year
    2025
    """
    name = source_name(source)
    with held_warnings(reissue=True) as warned:
        table, stated = read_broods_and_year(source)
        if year is None and stated is not None:
            year = stated
            if stated != table.next_run_year:
                warn(
                    f"{name}: took the run of {stated} from Forecasting_Year, although the last run counted "
                    f"is {table.next_run_year - 1}. For another, give --year."
                )
        if year is None and (last := table.runs.index[-1]) >= (first := table.next_run_year):
            raise InputError(
                f"{name}: every return from {first} to {last} is zero. If those runs are still to come, "
                f"give --year {first}; if no fish came back, give --year {last + 1}."
            )
        with errors_naming(name, "" if year else _earlier_year(table)):
            run = forecast_run(table, year, ages=ages, confidence=confidence, min_years=min_years)
    return ForecastAnalysis(source=name, warnings=tuple(warned), table=table, run=run)
