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
from repro.stock.brood_words import (
    LIMITS,
    NEGLIGIBLE_SHARE,
    OTHER_AGES,
    by_age,
    negligible_ages,
    previous_run,
)
from repro.stock.salmon_words import METHOD_NAMES

__all__: list[str] = []

_SCORES = {
    "rank": "Rank",
    "years": "Years",
    "rvf": "RVF",
    "mape": "MAPE (%)",
    "rmse": "RMSE",
    "coverage": "Coverage",
    "rmse_to_naive": "RMSE / naive",
}
_ROUNDED = "3s"
_DIGITS: dict[str, int | str] = {
    **dict.fromkeys([*LIMITS.values(), "Observed", "RMSE", "Mean absolute error"], _ROUNDED),
    **{"Run needed": _ROUNDED, "Chance": ".0%", "Share of run": ".0%", "Coverage": ".0%"},
    **{"RVF": ".2e", "MAPE (%)": 0, "RMSE / naive": 2, "MASE": 2, "Bias of the sum (%)": 0},
}
_RECENT = {
    "mean_absolute_error": "Mean absolute error",
    "mase": "MASE",
    "bias_percent": "Bias of the sum (%)",
}
_HARVEST_PERCENTS = range(0, 90, 10)
_PANELS_ACROSS = 3
_SCORES_NOTE = (
    "MAPE is the mean absolute percent error, and RMSE the root mean squared error. RVF, the residual "
    "variance of forecast, is the sum of the squared errors divided by one less than the number of years. "
    "Coverage is the share of the runs that fell within the limits. The methods are ranked by their RMSE "
    "relative to that of the naive forecast, which repeats the previous run."
)


def exhibits(table: BroodTable, run: RunForecast, goal: float | None) -> Iterator[Exhibit]:
    limits = f"{100 * run.confidence:g}% prediction limits"
    yield _by_age(run, limits)
    if goal is not None:
        yield _goal(run, goal)
    yield Figure(
        "Past and next runs",
        f"The forecast for {run.year}, after the earlier runs. Each earlier run is shown with its hindcast: "
        f"the forecast and {limits} that this method would have given the year before.",
        lambda sheet: plot_run_forecast(sheet.subplots(), run),
        alt="Observed runs and their forecasts with limits, against run year.",
        size=(7, 3.4),
        made_by=name_of(forecast_run),
    )
    yield from _predictors(table, run, limits)
    yield from _recent(table, run)
    yield _weights(run)
    yield _methods(run)
    yield from _rankings(run)
    yield Table(
        "Hindcasts",
        f"The forecast of each year's run from what was known before it, with {limits}, beside the run that "
        "came.",
        run.record.rename(columns={**LIMITS, "observed": "Observed"}).rename_axis("Run year"),
        digits=_DIGITS,
        made_by=name_of(forecast_run),
    )


def _by_age(run: RunForecast, limits: str) -> Table:
    small = negligible_ages(run)
    notes = [
        f"Age {row.age}: {row.note}" for row in run.ages.itertuples() if row.note and row.age not in small
    ]
    if small:
        notes.append(
            f"{OTHER_AGES} are {', '.join(small)}. Each is under {NEGLIGIBLE_SHARE:.0%} of the forecast."
        )
    if len(run.ages) > 1:
        notes.append(
            "The limits of the total are estimated separately, so they are not the sums of those above."
        )
    return Table(
        "Forecast by age",
        f"The median forecast of the {run.year} run, with {limits}, rounded to three significant digits.",
        by_age(run),
        digits=_DIGITS,
        notes=notes,
        made_by=name_of(forecast_run),
    )


def _goal(run: RunForecast, goal: float) -> Table:
    needed = pd.Series({percent: goal / (1 - percent / 100) for percent in _HARVEST_PERCENTS})
    return Table(
        "Escapement goal",
        f"The run that is needed to leave {goal:,.10g} spawners at each harvest rate, and the chance that "
        "the run will be at least that large.",
        pd.DataFrame({"Run needed": needed, "Chance": needed.map(run.chance_of_at_least)}).rename_axis(
            "Harvest (% of the run)"
        ),
        digits=_DIGITS,
        notes=[
            "The chances assume that future errors will be like past ones, and that every uncaught fish "
            "spawns.",
            "A few decades of forecasts say little about rare errors, so 100% and 0% do not mean certainty.",
        ],
    )


def _weights(run: RunForecast) -> Table:
    weights = pd.DataFrame(run.ages["weights"].tolist(), run.ages["age"]).drop(negligible_ages(run))
    weights = weights.dropna(axis=1, how="all").rename(columns=METHOD_NAMES).rename("Age {}".format)
    return Table(
        "Weights",
        "The weight of each method in the forecast of each age. Methods that have been more accurate weigh "
        "more.",
        weights.T.rename_axis(index="Method", columns=None),
        digits=".0%",
        title="Weights of the methods",
        made_by=name_of(forecast_run),
    )


def _methods(run: RunForecast) -> Table:
    methods = DRIFT_METHODS if run.rule == "drift" else METHODS
    meanings = {name: text for name, text in methods.items() if (run.hindcasts["method"] == name).any()}
    if any(MINOR_METHOD in weights for weights in run.ages["weights"]):
        meanings[MINOR_METHOD] = f"For a rare age, the median of its last {MINOR_YEARS} returns"
    meanings["combined"] = RULES[run.rule]
    cyclic = f"In this {run.cycle}-year cycle, levels, medians and previous runs are those of the same line."
    return Table(
        "Methods",
        "How each method forecasts an age.",
        pd.Series(meanings).rename(METHOD_NAMES).rename_axis("Method").to_frame("Meaning"),
        notes=[cyclic] if run.cycle > 1 and run.rule == "drift" else [],
    )


def _rankings(run: RunForecast) -> Iterator[Exhibit]:
    ranking = run.ranking.assign(method=run.ranking["method"].map(METHOD_NAMES))
    is_total = ranking["age"] == "total"
    if is_total.any():
        yield Table(
            "Ranking",
            "How well each method would have forecast the earlier runs. Only methods that can forecast every "
            "major age are listed.",
            _scores(ranking[is_total].set_index("method")).rename_axis("Method"),
            digits=_DIGITS,
            notes=[_SCORES_NOTE],
            title="Ranking of the methods",
            made_by=name_of(rank_methods),
        )
        yield Figure(
            "Skill",
            "Each method's error in forecasting the earlier runs, relative to that of repeating the previous "
            "run. A bar that ends left of the dotted line does better than that.",
            lambda sheet: plot_ranking(sheet.subplots(), ranking, age="total"),
            alt="The methods, ranked by their RMSE relative to that of the naive forecast.",
            size=(7, 2.6),
            title="Skill of the methods",
            made_by=name_of(rank_methods),
        )
    if not is_total.all():
        of_ages = ranking[~is_total]
        yield Table(
            "Ranking by age",
            "How well each method would have forecast the earlier returns of each major age.",
            _scores(of_ages.set_axis(of_ages["age"] + ": " + of_ages["method"])).rename_axis("Age: method"),
            digits=_DIGITS,
            made_by=name_of(rank_methods),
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
        ("Siblings", "the fish of its brood that came back a year earlier", siblings),
        ("Spawners", "its parents' escapement", spawners),
    ):
        if panels:
            against = "its parents' run" if label == "Siblings" and table._is_pink else against
            yield Figure(
                label,
                f"The return of each major age against {against}. The forecast for {run.year}, with "
                f"{limits}, is drawn at the count that it was made from. It averages several methods, so it "
                "need not lie in line with these points.",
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
    record, previous = recent_record(table, run), previous_run(table, run)
    guesses = {
        "forecast": "This forecast",
        "previous_run": previous.capitalize(),
        "recent_mean": f"The mean of the last {MEAN_OF} runs{' of the line' if run.cycle > 1 else ''}",
    }
    if len(record):
        yield Table(
            "Recent record",
            f"The errors of this forecast over {len(record)} runs from {record.index[0]} to "
            f"{record.index[-1]}, beside those of two simple forecasts that need no model.",
            recent_scores(record)[list(_RECENT)]
            .rename(guesses)
            .rename(columns=_RECENT)
            .rename_axis("Forecast"),
            digits=_DIGITS,
            notes=[
                f"MASE is the mean absolute error divided by that of repeating {previous}, so a value below "
                "1 is an improvement. The bias compares the sum of the forecasts with the sum of the runs."
            ],
            title="Recent accuracy",
            made_by=name_of(recent_record),
        )


def _scores(ranking: pd.DataFrame) -> pd.DataFrame:
    return ranking[list(_SCORES)].rename(columns=_SCORES)
