"""The library's two rules on the Egegik brood table, each choosing its estimators without hindsight."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repro import forecast
from repro.common.cache import cached
from repro.exhibits import Figure, Table, name_of

from .counts import FIRST_REPORTED_RUN, LAST_REPORTED_RUN, MAJOR_AGES
from .history import brood_table
from .parameters import Parameters

if TYPE_CHECKING:
    import matplotlib.figure

RULES = {"1982": "The 1982 rule", "drift": "The drift rule"}
FEWEST_BROODS = 6


@cached
def _record(parameters: Parameters, rule: str) -> pd.DataFrame:
    table = brood_table(parameters.first_brood_year, brood_file=parameters.brood_file)
    run = forecast.forecast_run(
        table,
        parameters.run_years[-1],
        ages=MAJOR_AGES,
        min_years=FEWEST_BROODS,
        confidence=parameters.confidence,
        rule=rule,
    )
    return run.record.assign(naive=table.runs[list(MAJOR_AGES)].sum(axis=1, skipna=False).shift())


def live_record(parameters: Parameters, rule: str) -> pd.DataFrame:
    """Each year's forecast of the four major ages, their return, and their return of the year before."""
    # Only these three act on the rules, so pages that differ in the others share one result.
    acting = Parameters().but(
        **parameters.model_dump(include={"first_brood_year", "confidence", "brood_file"})
    )
    return _record(acting, rule).loc[max(parameters.first_run_year, FIRST_REPORTED_RUN) :]


def rules_table(parameters: Parameters) -> Table:
    """The errors and the intervals of both rules."""

    def errors(estimates: pd.Series, observed: pd.Series) -> dict[str, float]:
        return {
            "Runs": estimates.count(),
            "RMSE (millions)": np.sqrt(((estimates - observed) ** 2).mean()) / 1e6,
            "Mean absolute % error": 100 * (estimates / observed - 1).abs().mean(),
        }

    def scores(first: int) -> dict[str, dict[str, float]]:
        rows = {}
        for rule, name in RULES.items():
            record = live_record(parameters, rule).loc[first:]
            rows[name] = errors(record["estimate"], record["observed"]) | {
                "Held by the interval": record["observed"].between(record["lower"], record["upper"]).sum(),
                "Median width ÷ forecast": (
                    (record["upper"] - record["lower"]) / record["estimate"]
                ).median(),
            }
        return rows | {"Same as last year": errors(record["naive"], record["observed"])}

    rows = scores(FIRST_REPORTED_RUN)
    if parameters.run_years[-1] > LAST_REPORTED_RUN:
        rows |= {f"{name}, after 1981": row for name, row in scores(LAST_REPORTED_RUN + 1).items()}
    values = pd.DataFrame(rows).T.rename_axis("Forecast")
    return Table(
        "The two rules compared",
        "Errors in forecasts of the sum of the four major ages, and how many of the returns fell inside the "
        f"{100 * parameters.confidence:g}% prediction interval. Each forecast uses only earlier returns.",
        values,
        digits=dict(zip(values, (0, 2, 0, 0, 2), strict=True)),
        made_by=name_of(forecast.forecast_run),
    )


def rules_figure(parameters: Parameters) -> Figure:
    """The forecasts of both rules, on the same axes."""

    def draw(sheet: matplotlib.figure.Figure) -> None:
        from repro.plots.forecast import plot_runs

        panels = sheet.subplots(1, 2)
        for ax, (rule, name) in zip(panels, RULES.items(), strict=True):
            plot_runs(ax, live_record(parameters, rule), parameters.confidence)
            ax.get_legend().remove()
            ax.set_title(name, loc="left")
        top = max(ax.get_ylim()[1] for ax in panels)
        for ax in panels:
            ax.set_ylim(0, top)
        sheet.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)

    return Figure(
        "The two rules, year by year",
        "Each rule's forecast of the sum of the four major ages, with its prediction interval and the "
        "observed return.",
        draw,
        alt="Two panels with the same axes. Each has a forecast, an interval and a return for each run year.",
        size=(7.0, 3.4),
        made_by=name_of(forecast.forecast_run),
    )
