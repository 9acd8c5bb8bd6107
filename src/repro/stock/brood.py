"""`repro forecast`: next year's run from a brood table, and the record of the methods behind it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from repro.common.checks import check_range
from repro.common.errors import InputError, held_warnings, warn
from repro.common.options import option
from repro.exhibits import Exhibit
from repro.forecast import BroodTable, Interval, RunForecast, forecast_run
from repro.forecast.baselines import recent_record, recent_scores
from repro.forecast.runs import default_year
from repro.readers.brood import NoAgesError, read_broods
from repro.readers.recruits import pointer_to_recruits
from repro.readers.source import Source, source_name
from repro.stock import brood_words
from repro.stock.analysis import Analysis, errors_naming, recorded
from repro.stock.salmon_words import rounded, titled

__all__ = ["ForecastAnalysis", "forecast"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ForecastAnalysis(Analysis):
    """The forecast of a salmon run from your own brood table. ``forecast`` returns it.

    Parameters
    ----------
    source : str
        The path that was read, or a phrase that stands for a DataFrame.
    warnings : tuple of str
        The text of every warning: what was left out, what was assumed and what looks wrong.
    table : repro.forecast.BroodTable
        The brood table that was read.
    run : repro.forecast.RunForecast
        The forecast of the run and of each age, with the hindcasts and the ranking of the methods.
    goal : float, optional
        The escapement goal, if one was given.
    stock : str, optional
        The name of the stock, if the file or the caller gave one.
    """

    table: BroodTable
    run: RunForecast
    goal: float | None = None
    stock: str = ""
    _doubts_of_file: tuple[str, ...] = ()

    _command = "forecast"

    def interval(self, confidence: float = 0.95) -> Interval:
        """Give the prediction limits of the run at any level.

        Parameters
        ----------
        confidence : float, default 0.95
            The chance that the run falls between the limits.

        Returns
        -------
        repro.forecast.Interval
            The ``lower`` and ``upper`` limits, in the units of the file.
        """
        return self.run.interval(confidence)

    def to_frame(self) -> pd.DataFrame:
        """Give the forecast of each age and of the total as a table.

        Returns
        -------
        pandas.DataFrame
            The ``brood_year``, ``estimate``, ``lower`` and ``upper`` of each age, and a last row ``total``.
        """
        return self.run.to_frame()

    def to_dict(self) -> dict[str, Any]:
        """Return the results as ``repro forecast --json`` prints them.

        Returns
        -------
        dict
            The results, with NaN where the JSON has null.
        """
        run, goal = self.run, self.goal
        fields = ("year", "total", "mean", "lower", "upper", "confidence", "interval_basis", "share_of_run")
        return {
            "stock": self.stock or None,
            **{name: getattr(run, name) for name in (*fields, "rule", "cycle")},
            "ages": run.ages.to_dict("records"),
            "ranking": run.ranking.to_dict("records"),
            "recent": self._recent().reset_index().to_dict("records"),
            "goal": goal,
            "chance_of_goal": None if goal is None else run.chance_of_at_least(goal),
            "surplus": None if goal is None else brood_words.surplus(run, goal),
            "warnings": list(self.warnings),
        }

    def _heading(self) -> str:
        return titled(f"forecast of the {self.run.year} run", self.stock, self.source)

    def _cautions(self) -> list[str]:
        return [*self._doubts_of_file, *brood_words.doubts(self.table, self.run)]

    def _findings(self) -> list[str]:
        return brood_words.findings(self.table, self.run, self._recent(), self.goal, self.stock)

    def _recent(self) -> pd.DataFrame:
        record = recent_record(self.table, self.run)
        return recent_scores(record).iloc[: 0 if record.empty else None]

    def _short_table(self) -> str:
        formats = {"Brood year": "{:.0f}".format, "Share of run": "{:.0%}".format}
        ages = brood_words.by_age(self.run).reset_index()
        return ages.to_string(index=False, formatters=formats, float_format=rounded, na_rep="")

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.brood import exhibits

        return exhibits(self.table, self.run, self.goal)


def _year_to_forecast(name: str, table: BroodTable, stated: int | None) -> int:
    first, last = table.next_run_year, table.runs.index[-1]
    if stated is not None:
        if stated != first:
            warn(
                f"{name}: took the run of {stated} from Forecasting_Year, although the last run counted is "
                f"{first - 1}. For another, give {option('year')}."
            )
        return stated
    if last >= first:
        zeros = f"{name}: every return from {first} to {last} is zero"
        spawned = table.escapement is not None and table.escapement.get(first, 0) > 0
        youngest = min(age.total for age in table.ages.values())
        left_blank = table.returns.loc[first - youngest : last - youngest].isna().all(axis=1).any()
        if not (spawned or left_blank):
            raise InputError(
                f"{zeros}. If those runs are still to come, give {option('year', first)}; if no fish came "
                f"back, give {option('year', int(last) + 1)}."
            )
        warn(f"{zeros}. Took those runs as not yet counted; otherwise give {option('year', int(last) + 1)}.")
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
    name: str | None = None,
) -> ForecastAnalysis:
    """Forecast a salmon run from a brood table, and show how the same forecast did in earlier years.

    Parameters
    ----------
    source : str, path-like, TableFile or DataFrame
        A brood table in any layout that `repro.readers.read_brood_table` reads.
    year : int, optional
        The run to forecast, from the fish counted before it. The default is the ``Forecasting_Year`` of a
        ForecastR file, or else the next run that can be forecast.
    ages : sequence of str, optional
        The only ages to forecast. By default the whole run is forecast.
    confidence : float, default 0.8
        The level of the prediction limits, between 0 and 1.
    min_years : int, default 8
        The fewest broods that a method may be fitted to.
    rule : {"drift", "1982"}, default "drift"
        How the methods are chosen and averaged; see `repro.forecast.forecast_run`.
    goal : float, optional
        An escapement goal in the units of the returns, for the surplus over it and the chance of meeting it.
    stock : str, optional
        The stock to read, if the table holds several.
    age_notation : {"european", "gilbert-rich"}, optional
        How to read ages written like 2_2, 32 or 4.2. By default this is judged from the ages that the table
        has.
    name : str, optional
        What the report calls the stock. The default is its name in the file.

    Returns
    -------
    ForecastAnalysis
        The forecast, which prints as the command does and can write the same report.

    Examples
    --------
    >>> from repro import stock
    >>> stock.forecast(stock.EXAMPLES / "brood-table.csv").run.year
    2025
    """
    file = source_name(source)
    if goal is not None:
        check_range("The escapement goal", goal, low=0)
    named = [ages] if isinstance(ages, str) else list(ages or ())
    with held_warnings(reissue=True) as warned:
        try:
            reading = read_broods(source, stock, age_notation, str(named[0]) if len(named) == 1 else None)
        except NoAgesError as error:
            raise InputError(f"{error}{pointer_to_recruits(source)}") from None
        table = reading.table
        if year is None:
            year = _year_to_forecast(file, table, reading.stated_year)
        with errors_naming(file):
            run = forecast_run(table, year, ages=ages, confidence=confidence, min_years=min_years, rule=rule)
        for doubt in brood_words.doubts(table, run):
            warn(f"{file}: {doubt}")
    return ForecastAnalysis(
        source=file,
        warnings=tuple(warned),
        table=table,
        run=run,
        goal=goal,
        stock=name or reading.stock,
        _doubts_of_file=reading.doubts,
    )
