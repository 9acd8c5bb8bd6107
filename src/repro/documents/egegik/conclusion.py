"""Whether the report's recommendation survives its slips, its criterion and its hindsight."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro.exhibits import Figure, Table

from .combined import average_of, estimates_of
from .counts import MAJOR_AGES, Array, observed_runs
from .parameters import Parameters
from .rules import live_record
from .sheet import ABSOLUTE_SUM, SUM, Sheets
from .single import methods_for
from .tables import sheets_of, weights_note

if TYPE_CHECKING:
    import matplotlib.figure

AVERAGES = {
    "Plain": "Plain average",
    "Two linear": "Weighted, two linear estimators",
    "One linear": "Weighted, one linear estimator",
}
SIGNED, ABSOLUTE, RMSE = "Sum of % errors", "Sum of absolute % errors", "RMSE (millions)"


def run_scores(estimates: pd.Series) -> dict[str, float]:
    errors = (estimates - observed_runs()).dropna()
    percent = (100 * errors / observed_runs()).dropna()
    return {
        "Runs": len(errors),
        SIGNED: percent.sum(),
        ABSOLUTE: percent.abs().sum(),
        RMSE: np.sqrt((errors**2).mean()) / 1e6,
    }


def ages_with_smaller_errors(sheets: Sheets, first: int, better: str, worse: str) -> int:
    """In how many of the four tables from `first` both sums of errors are smaller for `better`."""
    return sum(
        all(
            abs(sums[row, f"{better} % error"]) < abs(sums[row, f"{worse} % error"])
            for row in (SUM, ABSOLUTE_SUM)
        )
        for sums in (sheets[first + k].footer for k in range(len(MAJOR_AGES)))
    )


def run_averages(parameters: Parameters) -> pd.DataFrame:
    sheet = sheets_of(parameters)[66]
    runs = pd.DataFrame({label: sheet[name] for name, label in AVERAGES.items()}, parameters.run_years)
    return runs.loc[observed_runs().index[0] :]


def scoreboard(parameters: Parameters) -> Table:
    """The three averages under both sets of conventions, beside two forecasts that use no hindsight."""
    rows: dict[str, dict[str, float]] = {}
    for conventions in ("report", "corrected"):
        averages = run_averages(parameters.but(conventions=conventions))
        rows |= {f"{label} ({conventions})": run_scores(averages[label]) for label in averages}
    live = live_record(parameters, "1982")
    rows["Partners chosen year by year"] = run_scores(live["estimate"])
    rows["Same as last year’s four ages"] = run_scores(live["naive"])
    return Table(
        "Run forecasts compared",
        "Errors of each forecast of the run, with the authors' slips removed. “Report” keeps their "
        "conventions; “corrected” uses the textbook formulas.",
        pd.DataFrame(rows).T.rename_axis("Forecast"),
        digits={"Runs": 0, SIGNED: 0, ABSOLUTE: 0, RMSE: 2},
        notes=weights_note(parameters),
    )


def weights_table(parameters: Parameters) -> Table:
    """What the weights gain, apart from what the choice of members gains."""
    scores = {}
    for name, weights in (("Equal", "equal"), ("By record", "rvf")):
        averages = run_averages(parameters.but(weights=weights))
        scores[name] = [run_scores(averages[AVERAGES[each]])[RMSE] for each in ("Two linear", "One linear")]
    members = pd.Index(["Curve, regression and mean ratio", "Curve and its partner"], name="Members")
    return Table(
        "Equal weights and the record",
        "Root mean square error of the run forecast (millions of fish), for the same members under each kind "
        "of weights.",
        pd.DataFrame(scores, members),
        digits=2,
    )


def error_figure(parameters: Parameters) -> Figure:
    """Each year's percent error of the two weighted averages, and their signed sums without that year."""
    averages = run_averages(parameters).iloc[:, 1:]
    errors = 100 * (averages.div(observed_runs().loc[averages.index], axis=0) - 1)
    recommended = errors.iloc[:, -1]
    worst = recommended.abs().idxmax()

    def draw(sheet: matplotlib.figure.Figure) -> None:
        from repro.plots.style import BLACK, BLUE, ORANGE

        upper, lower = sheet.subplots(2, sharex=True)
        for offset, colour, label in zip((-0.19, 0.19), (ORANGE, BLUE), errors, strict=True):
            upper.bar(errors.index + offset, errors[label], 0.38, color=colour, label=label)
            lower.bar(
                errors.index + offset, errors[label].sum() - errors[label], 0.38, color=colour, label=label
            )
        for ax in (upper, lower):
            ax.axhline(0, color=BLACK, lw=0.8)
        upper.set(ylabel="Error of the year (%)")
        lower.set(ylabel="Signed sum without\nthat year (%)", xlabel="Run year", xticks=errors.index)
        upper.legend()

    return Figure(
        "What the signed sum hides",
        "Above, the yearly errors of the two weighted averages. Below, the report's criterion with each "
        "year left out in turn; the bar nearer zero wins.",
        draw,
        alt=(
            f"Paired bars by run year. The recommended average errs most in {worst}, by "
            f"{recommended[worst]:+.0f}%; its other errors add up to {recommended.drop(worst).sum():+.0f}."
        ),
        size=(7.0, 4.6),
        notes=weights_note(parameters),
    )


def partner_choices(parameters: Parameters) -> pd.DataFrame:
    """The scores of the run forecast for every way of choosing one partner for each age."""
    sheets = sheets_of(parameters)

    def average(k: int, age: str, partner: str) -> Array:
        members = {method: estimates_of(sheets, method, age) for method in ("spawner_recruit", partner)}
        return average_of(sheets, k, members, parameters)

    options = [
        {name: average(k, age, name) for name in methods_for(age)[1:]} for k, age in enumerate(MAJOR_AGES)
    ]
    scores = {
        choice: run_scores(
            pd.Series(sum(options[k][name] for k, name in enumerate(choice)), parameters.run_years)
        )
        for choice in product(*options)
    }
    return pd.DataFrame(scores).T.rename_axis(MAJOR_AGES)


def held_runs(parameters: Parameters) -> pd.Series:
    """Whether each observed run lies inside the interval of Table 67."""
    limits = sheets_of(parameters)[67].to_frame().rename(index=int).loc[observed_runs().index[0] :]
    return observed_runs().loc[limits.index].between(limits["Lower"], limits["Upper"])


def run_figure(parameters: Parameters) -> Figure:
    """Table 67 as a picture."""
    sheets = sheets_of(parameters)
    runs = sheets[67].to_frame().rename(index=int, columns=str.lower).assign(observed=sheets[66]["Observed"])

    def draw(sheet: matplotlib.figure.Figure) -> None:
        from repro.plots.forecast import plot_runs

        plot_runs(sheet.subplots(), runs, parameters.confidence)

    return Figure(
        "Forecasts and runs",
        "The recommended forecast of each Egegik run, its interval, and the run that came.",
        draw,
        alt=(
            f"A forecast, an interval and an observed run for each year from {runs.index[0]} to 1981. "
            f"The interval holds {held_runs(parameters).sum()} of {len(held_runs(parameters))} runs."
        ),
        size=(5.2, 3.2),
    )
