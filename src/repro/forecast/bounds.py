"""What every estimator does when it is asked about counts that the record has never seen.

A curve says nothing beyond the broods it was fitted to. An escapement above them is taken as the largest, and
one below them may not give more fish than the smallest does. A sibling count is followed beyond its range,
since it counts the same brood at sea, but no estimate may exceed twice the largest run.
"""

import numpy as np

from .prediction import Number

MOST_RECORD_RUNS = 2
CAPPED = "An estimate was cut to twice the largest run on record."


def escapements_to_try(escapement: Number, lowest: Number, highest: Number) -> tuple[Number, Number]:
    """Forecast from both, and keep the smaller forecast. Within the range they are the same."""
    return np.minimum(escapement, highest), np.clip(escapement, lowest, highest)


def outside_range(what: str, brood_year: int, count: float, lowest: float, highest: float) -> str:
    """The flag on a count beyond those of the fitted broods, or nothing."""
    if not (count < lowest or count > highest):
        return ""
    shown = [f"{each:,.0f}" if each >= 999.5 else f"{each:.3g}" for each in (count, lowest, highest)]
    return (
        f"The {what} of brood year {brood_year}, {shown[0]}, is outside the range of the earlier broods "
        f"({shown[1]} to {shown[2]})."
    )
