"""The exhibits of `repro forecast`."""

from collections.abc import Iterator

import pandas as pd

from repro.exhibits import Exhibit, Figure, Table
from repro.forecast import METHODS, RunForecast
from repro.plots.forecast import plot_ranking, plot_run_forecast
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
_SCORES_NOTE = (
    "RVF is the sum of squared errors over one less than the years; MAPE is the mean absolute percent error; "
    "coverage is the share of limits that held the return. Methods are ranked on their RMSE over that of the "
    "naive forecast in the same years."
)


def exhibits(run: RunForecast) -> Iterator[Exhibit]:
    limits = f"{100 * run.confidence:g}% limits"
    ages = run.ages.set_index("age").rename_axis("Age")
    by_age = ages[["brood_year", *_LIMITS]].assign(Methods=ages["weights"].map(blend))
    by_age.loc["Total"] = [None, run.total, run.lower, run.upper, ""]
    yield Table(
        "Forecast by age",
        f"The run of {run.year}, with {limits}, in the units of the file.",
        by_age.rename(columns={"brood_year": "Brood year", **_LIMITS}),
        notes=[f"Age {age}: {note}" for age, note in ages["note"].items() if note],
    )
    yield Figure(
        "Past and next runs",
        f"The observed runs of the ages forecast, each with the forecast and {limits} that could have been "
        f"made the year before, and the forecast for {run.year}.",
        lambda sheet: plot_run_forecast(sheet.subplots(), run),
        alt="Observed runs and their forecasts with limits, against run year.",
        size=(7, 3.4),
    )
    is_total = run.ranking["age"] == "total"
    if is_total.any():
        totals = run.ranking[is_total].set_index("method")
        yield Table(
            "Ranking",
            "Hindcasts of the total run by each method that can forecast every age.",
            _scores(totals).rename_axis("Method"),
            digits=_DIGITS,
            notes=[_SCORES_NOTE],
        )
        yield Figure(
            "Skill",
            "Each method's error in hindcasts of the total run, relative to the naive forecast.",
            lambda sheet: plot_ranking(sheet.subplots(), run.ranking, age="total"),
            alt="The methods, ranked by their RMSE over that of the naive forecast.",
            size=(7, 3),
        )
    if not is_total.all():
        of_ages = run.ranking[~is_total]
        yield Table(
            "Ranking by age",
            "Hindcasts of each age.",
            _scores(of_ages.set_axis(of_ages["age"] + ": " + of_ages["method"])).rename_axis("Age: method"),
            digits=_DIGITS,
        )
    combined = run.hindcasts.query("age == 'total' and method == 'combined'").set_index("run_year")
    yield Table(
        "Hindcasts",
        f"The combined forecast of each year's total, with {limits}, from what was known before it.",
        combined[[*_LIMITS, "observed"]]
        .rename(columns={**_LIMITS, "observed": "Observed"})
        .rename_axis("Run year"),
    )
    meanings = {name: text for name, text in METHODS.items() if (run.hindcasts["method"] == name).any()}
    meanings["combined"] = "The best spawner method and the best sibling method so far, weighted by 1/RVF"
    yield Table(
        "Methods", "What each name stands for.", pd.Series(meanings).rename_axis("Method").to_frame("Meaning")
    )


def _scores(ranking: pd.DataFrame) -> pd.DataFrame:
    return ranking[list(_SCORES)].rename(columns=_SCORES)
