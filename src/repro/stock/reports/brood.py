"""The exhibits of `repro forecast`."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure as Sheet

from repro.exhibits import Exhibit, Figure, Table, name_of
from repro.forecast import METHODS, RULES, BroodTable, RunForecast, forecast_run, rank_methods
from repro.forecast.baselines import MEAN_OF, recent_record, recent_scores
from repro.forecast.rule_drift import DRIFT_METHODS
from repro.forecast.totals import MINOR_METHOD, MINOR_YEARS
from repro.plots.forecast import plot_predictor, plot_ranking, plot_run_forecast
from repro.stock.labels import blend

__all__: list[str] = []

_LIMITS = {"estimate": "Forecast", "lower": "Lower", "upper": "Upper"}
_SCORES = {
    "rank": "Rank",
    "years": "Years",
    "rvf": "RVF",
    "mape": "MAPE (%)",
    "rmse": "RMSE",
    "coverage": "Coverage",
    "rmse_to_naive": "RMSE / naive",
}
_DIGITS: dict[str, int | str] = {"RVF": ".2e", "MAPE (%)": 0, "Coverage": ".0%", "RMSE / naive": 2}
_GUESSES = {
    "forecast": "This forecast",
    "previous_run": "The run before",
    "recent_mean": f"Mean of {MEAN_OF} runs",
}
_RECENT = {
    "mean_absolute_error": "Mean absolute error",
    "mase": "MASE",
    "bias_percent": "Bias of the sum (%)",
}
_HARVEST_PERCENTS = range(0, 90, 10)
_PANELS_ACROSS = 3
_SCORES_NOTE = (
    "RVF is the sum of squared errors over one less than the years; MAPE is the mean absolute percent error; "
    "coverage is the share of limits that held the return. Methods are ranked on their RMSE over that of the "
    "naive forecast in the same years."
)


def exhibits(table: BroodTable, run: RunForecast, goal: float | None) -> Iterator[Exhibit]:
    limits = f"{100 * run.confidence:g}% limits"
    ages = run.ages.set_index("age").rename_axis("Age")
    by_age = ages[["brood_year", *_LIMITS]].assign(Methods=ages["weights"].map(blend))
    by_age.loc["Total"] = [None, run.total, run.lower, run.upper, ""]
    yield Table(
        "Forecast by age",
        f"The run of {run.year}, with {limits}, in the units of the file.",
        by_age.rename(columns={"brood_year": "Brood year", **_LIMITS}),
        notes=[f"Age {age}: {note}" for age, note in ages["note"].items() if note],
        made_by=name_of(forecast_run),
    )
    if goal is not None:
        yield _goal(run, goal)
    yield Figure(
        "Past and next runs",
        f"The observed runs of the ages forecast, each with the forecast and {limits} that could have been "
        f"made the year before, and the forecast for {run.year}.",
        lambda sheet: plot_run_forecast(sheet.subplots(), run),
        alt="Observed runs and their forecasts with limits, against run year.",
        size=(7, 3.4),
        made_by=name_of(forecast_run),
    )
    yield from _predictors(table, run, limits)
    yield from _recent(table, run)
    is_total = run.ranking["age"] == "total"
    if is_total.any():
        totals = run.ranking[is_total].set_index("method")
        yield Table(
            "Ranking",
            "Hindcasts of the total run by each method that can forecast every major age.",
            _scores(totals).rename_axis("Method"),
            digits=_DIGITS,
            notes=[_SCORES_NOTE],
            made_by=name_of(rank_methods),
        )
        yield Figure(
            "Skill",
            "Each method's error in hindcasts of the total run, relative to the naive forecast.",
            lambda sheet: plot_ranking(sheet.subplots(), run.ranking, age="total"),
            alt="The methods, ranked by their RMSE over that of the naive forecast.",
            size=(7, 3),
            made_by=name_of(rank_methods),
        )
    if not is_total.all():
        of_ages = run.ranking[~is_total]
        yield Table(
            "Ranking by age",
            "Hindcasts of each age.",
            _scores(of_ages.set_axis(of_ages["age"] + ": " + of_ages["method"])).rename_axis("Age: method"),
            digits=_DIGITS,
            made_by=name_of(rank_methods),
        )
    yield Table(
        "Hindcasts",
        f"The combined forecast of each year's total, with {limits}, from what was known before it.",
        run.record.rename(columns={**_LIMITS, "observed": "Observed"}).rename_axis("Run year"),
        made_by=name_of(forecast_run),
    )
    methods = DRIFT_METHODS if run.rule == "drift" else METHODS
    meanings = {name: text for name, text in methods.items() if (run.hindcasts["method"] == name).any()}
    if any(MINOR_METHOD in weights for weights in ages["weights"]):
        meanings[MINOR_METHOD] = (
            f"For an age under 1% of past runs, the median of its last {MINOR_YEARS} returns"
        )
    meanings["combined"] = RULES[run.rule]
    yield Table(
        "Methods", "What each name stands for.", pd.Series(meanings).rename_axis("Method").to_frame("Meaning")
    )


def _goal(run: RunForecast, goal: float) -> Table:
    needed = pd.Series({percent: goal / (1 - percent / 100) for percent in _HARVEST_PERCENTS})
    return Table(
        "Escapement goal",
        f"The run that would leave {goal:,.10g} spawners at each harvest rate, and the chance of one so "
        "large.",
        pd.DataFrame({"Run needed": needed, "Chance": needed.map(run.chance_of_at_least)}).rename_axis(
            "Harvest (% of the run)"
        ),
        digits={"Chance": ".1%"},
        notes=[
            "The chances take future errors to be like past ones, and every uncaught fish to spawn.",
            "A few hindcasts cannot fix the tails: read a chance over 99% or under 1% as no more than that.",
        ],
    )


def _predictors(table: BroodTable, run: RunForecast, limits: str) -> Iterator[Figure]:
    major = [row for _, row in run.ages.iterrows() if MINOR_METHOD not in row["weights"]]
    siblings = [
        (row, counts, "Parents' run" if table._is_pink else f"Age {counts.name}")
        for row in major
        if (counts := table._siblings(row["age"])) is not None
    ]
    spawners = [(row, table.escapement, "Escapement") for row in major if table.escapement is not None]
    for label, against, panels in (
        ("Siblings", "the fish of its brood that came back a year younger", siblings),
        ("Spawners", "its parents' escapement", spawners),
    ):
        if panels:
            against = "its parents' run" if label == "Siblings" and table._is_pink else against
            yield Figure(
                label,
                f"Each major age against {against}. The forecast for {run.year}, with {limits}, stands at "
                "this year's count; it blends all the methods, so it need not follow these points.",
                partial(_draw_predictors, table.returns, panels),
                alt=f"A panel for each age: past returns against {against}, with the forecast marked.",
                size=(7, 0.5 + 2.2 * math.ceil(len(panels) / _across(len(panels)))),
                made_by=name_of(forecast_run),
            )


def _across(panels: int) -> int:
    return 2 if panels == 4 else min(panels, _PANELS_ACROSS)


def _draw_predictors(
    returns: pd.DataFrame, panels: list[tuple[pd.Series, pd.Series, str]], sheet: Sheet
) -> None:
    across = _across(len(panels))
    entries: dict[str, Artist] = {}
    for place, (row, predictor, what) in enumerate(panels, 1):
        axes = sheet.add_subplot(math.ceil(len(panels) / across), across, place)
        plot_predictor(axes, predictor, returns[row["age"]], row, what)
        entries |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    sheet.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=3)


def _recent(table: BroodTable, run: RunForecast) -> Iterator[Table]:
    record = recent_record(table, run)
    if len(record):
        yield Table(
            "Recent record",
            f"The forecasts of {len(record)} runs in {record.index[0]}-{record.index[-1]}, beside two "
            "guesses that need no model.",
            recent_scores(record)[list(_RECENT)]
            .rename(_GUESSES)
            .rename(columns=_RECENT)
            .rename_axis("Guess"),
            digits={"MASE": 2, "Bias of the sum (%)": 0},
            notes=["MASE is the mean absolute error over that of the run before. Below 1 beats it."],
            made_by=name_of(recent_record),
        )


def _scores(ranking: pd.DataFrame) -> pd.DataFrame:
    return ranking[list(_SCORES)].rename(columns=_SCORES)
