"""Which of the early broods had jacks, the fish that return after one winter at sea.

A ratio of means is ΣY/ΣX over the broods with jacks. Its values before and after one more known brood are two
equations for the two sums, and the early broods are chosen to add up to that ΣY.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from repro.exhibits.printed import Printed

from ..counts import SIBLING
from ..estimators import AGE_CONFIDENCE, t_value
from .direct import Count, Key

# For each age: the table of its ratio-of-means forecasts, and its first year with a forecast.
FORECASTS = {"4(2)": ("Table 32", 1970), "5(3)": ("Table 34", 1966)}
EARLY_BROODS = {"4(2)": range(1957, 1967), "5(3)": range(1957, 1966)}


@dataclass(frozen=True)
class JackYears:
    """The best set of broods, and how far it and the next best set miss the ΣY that they have to give."""

    years: tuple[int, ...]
    miss: float
    next_miss: float


def jack_years(printed: Printed, counts: dict[Key, Count], age: str) -> JackYears:
    label, first = FORECASTS[age]
    before = printed.number(label, first, "Estimate") / counts[SIBLING[age], first].value
    if age == "4(2)":
        # The next forecast, of 1976, is 0.06% off its own ratio, so the ratio is taken as printed.
        after = printed.number("Table 31", first, "4(2) ratio")
    else:
        after = printed.number(label, first + 1, "Estimate") / counts[SIBLING[age], first + 1].value
    siblings = (counts[age, first].value - after * counts[SIBLING[age], first].value) / (after - before)
    implied = before * siblings
    broods = np.array(EARLY_BROODS[age])
    sets = np.array(list(product([False, True], repeat=len(broods))))
    # The limits in these tables use t on n degrees of freedom, which tells how many broods the sums hold.
    row = printed.numbers(label).loc[str(first)]
    t = (row["Upper"] - row["Estimate"]) / row["SD"]
    n = 1 + np.argmin(np.abs(t_value(np.arange(1, len(broods) + 1), AGE_CONFIDENCE, True) - t))
    sets = sets[sets.sum(axis=1) == n]
    misses = np.abs(sets @ [counts[age, year].value for year in broods.tolist()] - implied)
    best, next_best = np.argsort(misses)[:2]
    return JackYears(tuple(broods[sets[best]].tolist()), misses[best], misses[next_best])
