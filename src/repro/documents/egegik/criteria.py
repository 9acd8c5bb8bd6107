"""The rule behind each finding: from the measured numbers to a verdict, and a sentence that reads them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from repro.common.phrases import counted
from repro.exhibits import Outcome

from .counts import LAST_REPORTED_RUN
from .estimators import AGE_CONFIDENCE

# Errors or standard deviations within this factor of each other are too close to matter.
ABOUT_THE_SAME = 1.1
MOST_MISSES = 2 * (1 - AGE_CONFIDENCE)
# With fewer runs than this, an interval that is much too wide or too narrow can easily pass the test.
ENOUGH_RUNS, SIGNIFICANCE = 30, 0.05
LAST_FEW = 3
RIVALS = ("the plain average", "the weighted average of three forecasts")


def _joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def least_signed_sum(plain: float, three_way: float, recommended: float) -> Outcome:
    best, rival = min(zip((plain, three_way), RIVALS, strict=True), key=lambda pair: abs(pair[0]))
    return Outcome(
        abs(recommended / best),
        abs(recommended) < abs(best),
        f"Its percent errors sum to {recommended:+,.0f}%, against {best:+,.0f}% for {rival}.",
    )


def no_lead_in_absolute_errors(three_way: float, recommended: float) -> Outcome:
    return Outcome(
        recommended / three_way,
        recommended >= three_way,
        f"Its absolute percent errors sum to {recommended:,.0f}%, against {three_way:,.0f}% for {RIVALS[1]}.",
    )


def weighting_helps(plain: float, weighted: float) -> Outcome:
    return Outcome(
        weighted / plain,
        weighted < plain,
        f"The root mean square error is {weighted:.2f} million fish for the weighted average and {plain:.2f} "
        "million for the plain one.",
    )


def never_much_worse(sums: Mapping[str, tuple[float, float]]) -> Outcome:
    """`sums` holds, by age, the summed absolute percent errors of the plain and the weighted average."""
    worst = max(sums, key=lambda age: sums[age][1] / sums[age][0])
    plain, weighted = sums[worst]
    return Outcome(
        weighted / plain,
        weighted / plain < ABOUT_THE_SAME,
        f"The weighted average does worst, relative to the plain one, at age {worst}. There its absolute "
        f"percent errors sum to {weighted:,.0f}%, against {plain:,.0f}% for the plain average.",
    )


def equal_weights_do_as_well(equal: float, by_record: float) -> Outcome:
    return Outcome(
        equal / by_record,
        1 / ABOUT_THE_SAME < equal / by_record < ABOUT_THE_SAME,
        f"The root mean square error is {equal:.2f} million fish with equal weights, and {by_record:.2f} "
        "million with weights from past errors.",
    )


def wins_at_every_age(wins: Mapping[str, bool], opening: str) -> Outcome:
    """`wins` has the ages at which a comparison is possible. `opening` is completed by "at ... ages"."""
    if not wins:
        return Outcome(None, None, "There is no age that both methods forecast.")
    won, lost = [age for age in wins if wins[age]], [age for age in wins if not wins[age]]
    if not lost:
        ages = f"all {len(wins)} ages" if len(wins) > 1 else f"age {won[0]}, the only one compared"
    elif not won:
        ages = "none of the ages"
    else:
        ages = f"{len(won)} of the {len(wins)} ages, but not at {_joined(lost)}"
    return Outcome(len(won), not lost, f"{opening} at {ages}.")


def usually_smaller(smaller: Mapping[str, tuple[int, int]]) -> Outcome:
    """`smaller` holds, by age, how many forecasts had the smaller variance and how many were compared."""
    count, total = np.sum(list(smaller.values()), axis=0)
    behind = [age for age, (some, compared) in smaller.items() if compared and some <= compared / 2]
    exception = f" At {_joined(behind)} it is smaller in no more than half." if behind else ""
    return Outcome(
        100 * count / total,
        not behind,
        f"Its variance is smaller in {count} of {total} forecasts.{exception}",
    )


def misses_too_often(missed: int, returns: int) -> Outcome:
    return Outcome(
        100 * missed / returns,
        round(missed / returns, 9) > round(MOST_MISSES, 9),
        f"The 95% intervals miss {missed} of {returns} returns ({missed / returns:.0%}), where 5% is "
        "expected.",
    )


def too_wide_to_use(narrowest: float) -> Outcome:
    return Outcome(
        narrowest,
        narrowest > 1,
        f"For the most precise method and age, the interval is typically {narrowest:.2f} times as wide as "
        "the forecast itself.",
    )


def useful_only_lately(widths: pd.Series) -> Outcome:
    """`widths` are the widths of the intervals as multiples of their forecasts, by run year."""
    useful = widths < 1
    earlier, last = useful.iloc[:-LAST_FEW], useful.iloc[-LAST_FEW:]
    return Outcome(
        useful.sum(),
        last.all() and earlier.mean() < 0.5,
        f"The interval's width is less than the forecast in {last.sum()} of the {len(last)} years from "
        f"{last.index[0]} to {last.index[-1]}, and in {earlier.sum()} of the "
        f"{counted(len(earlier), 'year')} before.",
    )


def covariance_is_negligible(sd_ratio: float, correlations: Mapping[str, float]) -> Outcome:
    """`sd_ratio` is the standard deviation of the run with the covariances, over that without them."""
    if not correlations:
        return Outcome(None, None, "Too few years have both forecasts to measure a correlation.")
    low, high = min(correlations.values()), max(correlations.values())
    return Outcome(
        sd_ratio,
        1 / ABOUT_THE_SAME < sd_ratio < ABOUT_THE_SAME,
        f"The correlation of their errors ranges from {low:+.2f} to {high:+.2f} among the ages. On balance, "
        f"including it {'raises' if sd_ratio >= 1 else 'lowers'} the standard deviation of the run by "
        f"{abs(sd_ratio - 1):.0%}.",
    )


def interval_is_reliable(held: pd.Series, confidence: float) -> Outcome:
    """`held` tells, by run year, whether the interval contained the run."""
    from scipy.special import bdtr

    # The report's years were used to choose the method, so later years are the better test.
    later = held.loc[LAST_REPORTED_RUN + 1 :]
    judged = later if len(later) >= ENOUGH_RUNS else held
    inside, runs = int(judged.sum()), len(judged)
    nearer_tail = min(bdtr(inside, runs, confidence), bdtr(runs - inside, runs, 1 - confidence))
    result = (
        f"The {100 * confidence:g}% interval contains {inside} of the {runs} runs from {judged.index[0]} to "
        f"{judged.index[-1]}"
    )
    if nearer_tail < SIGNIFICANCE / 2:
        side = "fewer" if inside < confidence * runs else "more"
        return Outcome(100 * inside / runs, False, f"{result}, which is {side} than chance can explain.")
    if runs < ENOUGH_RUNS:
        return Outcome(
            100 * inside / runs, None, f"{result}. That is too few runs to tell whether it is reliable."
        )
    return Outcome(100 * inside / runs, True, f"{result}, which is within the range expected by chance.")
