"""What `repro forecast` says of a forecast: the answer, the reasons for caution, and its past accuracy."""

import math

import pandas as pd

from repro.common.options import option
from repro.common.phrases import counted
from repro.forecast import BroodTable, RunForecast
from repro.forecast.baselines import MEAN_OF
from repro.forecast.totals import FROM_ERRORS
from repro.stock.analysis import amount
from repro.stock.salmon_words import CREDIBLE_PRODUCTIVITY, chance_in_words, rounded

__all__: list[str] = []

NEGLIGIBLE_SHARE = 0.01
OTHER_AGES = "Other ages"
LIMITS = {"estimate": "Forecast", "lower": "Lower", "upper": "Upper"}
# Judged on the 80% limits: the upper over the lower, and the upper over the largest run.
WIDEST_LIMITS, MOST_RECORD_RUNS = 100, 10


def negligible_ages(run: RunForecast) -> list[str]:
    """The ages that are each under 1% of the forecast, if there are several to fold together."""
    small = run.ages.loc[run.ages["estimate"] < NEGLIGIBLE_SHARE * run.total, "age"].tolist()
    return small if len(small) > 1 else []


def by_age(run: RunForecast) -> pd.DataFrame:
    """The forecast as a reader sees it, with the negligible ages in one row."""
    frame, small = run.to_frame().astype(float), negligible_ages(run)
    shown = frame.drop([*small, "total"])
    if small:
        shown.loc[OTHER_AGES, "estimate"] = frame.loc[small, "estimate"].sum()
    shown.loc["Total"] = frame.loc["total"]
    shown["Share of run"] = shown["estimate"] / (run.total or math.nan)
    return shown.rename(columns={"brood_year": "Brood year", **LIMITS}).rename_axis("Age")


def surplus(run: RunForecast, goal: float) -> dict[str, float]:
    """The fish beyond the goal, if the run is as forecast or at either limit."""
    runs = {"estimate": run.total, "lower": run.lower, "upper": run.upper}
    return {name: max(fish - goal, 0.0) for name, fish in runs.items()}


def previous_run(table: BroodTable, run: RunForecast) -> str:
    """The guess that the forecast is compared with."""
    years = max(run.cycle, table._cycle(run.year))
    return "the previous year's run" if years == 1 else f"the run of {years} years before"


def doubts(table: BroodTable, run: RunForecast) -> list[str]:
    """Reasons not to take the forecast at its word."""
    found = _doubts_of_size(table, run)
    if run.cycle > table._cycle(run.year) and run.rule == "1982":
        found.append(
            f"The runs follow a {run.cycle}-year cycle, which the 1982 rule does not allow for. The default "
            f"rule does ({option('rule', 'drift')})."
        )
    if run.warnings:
        found.append(
            "This forecast rests on counts outside the range of the earlier ones. It has been kept within "
            f"bounds, but it may miss by more than its limits suggest. {' '.join(run.warnings)}"
        )
    if run.year >= table.next_run_year + table._cycle(run.year):
        found.append(
            f"The last run counted is that of {table.next_run_year - 1}. The limits are those of a forecast "
            "one run ahead, so they are too narrow for this one."
        )
    if run.interval_basis != FROM_ERRORS:
        found.append(
            "Too few earlier runs could be forecast to learn how large the errors are. The limits come from "
            "the regressions alone, and are likely to be too narrow."
        )
    return found


def _doubts_of_size(table: BroodTable, run: RunForecast) -> list[str]:
    found = []
    if table.escapement is not None:
        ratios = table.returns.sum(axis=1) / table.escapement
        typical, (least, most) = (
            ratios[ratios.between(0, math.inf, "neither")].median(),
            CREDIBLE_PRODUCTIVITY,
        )
        if typical < least or typical > most:
            found.append(
                f"A typical brood in this table returned {rounded(typical)} fish per spawner, so the returns "
                "and the escapement are probably in different units. The forecast is in the units of the "
                "returns, and a goal must be too."
            )
    runs = table.runs.loc[: run.year - 1, run.ages["age"]]
    runs = runs.dropna(subset=[age for age in table.major_ages(before=run.year) if age in runs]).sum(axis=1)
    (lower, upper), seen = run.interval(0.8), f"{rounded(runs.min())} to {rounded(runs.max())}"
    if 0 < WIDEST_LIMITS * lower < upper or upper > MOST_RECORD_RUNS * runs.max():
        found.append(
            "The limits are too wide to be of use, because some earlier forecasts missed by a very large "
            f"factor. The runs so far have ranged from {seen}."
        )
    if run.total < runs.min() / 2:
        found.append(
            f"The forecast is less than half of the smallest run so far. The runs have ranged from {seen}."
        )
    return found


def findings(
    table: BroodTable, run: RunForecast, recent: pd.DataFrame, goal: float | None, stock: str
) -> list[str]:
    """The answer, and then a paragraph on each thing that a reader should know of it."""
    paragraphs = [_answer(run, goal, stock), _median(run)]
    if run.cycle > 1 and run.rule == "drift":
        paragraphs.append(
            f"The runs follow a {run.cycle}-year cycle, so the forecast allows for the usual size of this "
            f"line of the cycle, whose last run was in {run.year - run.cycle}."
        )
    paragraphs.append(_accuracy(table, run, recent.dropna()))
    if table.escapement is None:
        paragraphs.append(
            "The table has no escapement, so the methods that forecast from spawners were not used."
        )
    return paragraphs


def _answer(run: RunForecast, goal: float | None, stock: str) -> str:
    subject = f"The {run.year} run of {stock}" if stock else f"The {run.year} run"
    answer = (
        f"{subject} is forecast at {rounded(run.total)}, with {100 * run.confidence:g}% prediction limits of "
        f"{rounded(run.lower)} to {rounded(run.upper)}."
    )
    if run.share_of_run < 1:
        answer += f" This covers only the chosen ages, which made up {run.share_of_run:.1%} of past runs."
    if goal is None:
        return answer
    if run.total >= goal:
        answer += f" A run of that size would leave a surplus of {rounded(run.total - goal)} over"
    else:
        answer += (
            f" A run of that size would leave no surplus, since it is {rounded(goal - run.total)} short of"
        )
    return (
        f"{answer} the escapement goal of {amount(goal)}. With no fishing, the chance of meeting the goal is "
        f"{chance_in_words(run.chance_of_at_least(goal))}."
    )


def _median(run: RunForecast) -> str:
    median = "The forecast is a median, so the run is about as likely to fall above it as below it."
    if not math.isfinite(run.mean):
        return f"{median} There are too few earlier forecasts to estimate the mean, which would be higher."
    return (
        f"{median} The mean, or expected run, is {rounded(run.mean)}. It is higher because a run can exceed "
        "its forecast by more than it can fall short."
    )


def _accuracy(table: BroodTable, run: RunForecast, recent: pd.DataFrame) -> str:
    record = run.ranking.query("age == 'total' and method == 'combined'").dropna(subset="mape")
    if record.empty:
        return (
            "No earlier run could be forecast in the same way, so the accuracy of this forecast is unknown."
        )
    scores = record.iloc[0]
    text = (
        f"The same method was applied to {counted(int(scores['years']), 'earlier run')}, each time with only "
        f"the data then in hand. It missed by {scores['mape']:.0f}% on average, and {scores['coverage']:.0%} "
        "of the runs fell within its limits."
    )
    if recent.empty:
        return text
    mase, bias = recent["mase"], recent["bias_percent"]["forecast"]
    line = " of the same line" if run.cycle > 1 else ""
    return (
        f"{text} Its last {counted(recent['years'].iloc[0], 'forecast')} added up to {abs(bias):.0f}% "
        f"{'more' if bias > 0 else 'less'} than the runs that came. Their mean absolute error was "
        f"{mase['forecast']:.2f} times that of simply repeating {previous_run(table, run)}. For comparison, "
        f"the mean of the last {MEAN_OF} runs{line} scored {mase['recent_mean']:.2f}."
    )
