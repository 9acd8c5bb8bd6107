"""How much each of the gravest errata changes a result, found by putting it back alone."""

from collections.abc import Callable

import numpy as np

from repro.exhibits.printed import Printed

from ..sheet import SUM
from .identities import ratio_sd, upper_limits_by_sign
from .slips import replay, slips_of

Consequence = Callable[[Printed], str]


def _largest_change(name: str, number: int, column: str, what: str) -> Consequence:
    def sentence(printed: Printed) -> str:
        right, wrong = replay({})[number], replay(slips_of(name, printed))[number]
        worst = int(np.nanargmax(np.abs(np.log(wrong[column] / right[column]))))
        was, is_ = wrong[column][worst], right[column][worst]
        return (
            f"It makes {what.format(right.rows[worst])} {abs(was / is_ - 1):.0%} too "
            f"{'high' if was > is_ else 'low'}: {was / 1e6:.2f} million fish in place of {is_ / 1e6:.2f}."
        )

    return sentence


def _against_a_rival(name: str, column: str, rival: str) -> Consequence:
    def sentence(printed: Printed) -> str:
        right, wrong = (
            replay(slips)[66].footer[SUM, f"{column} % error"] for slips in ({}, slips_of(name, printed))
        )
        change = _largest_change(name, 66, column, f"the forecast of the {{}} run by {rival}")(printed)
        return (
            f"{change} That average's percent errors, by which the report ranks the methods, then sum to "
            f"{wrong:.0f}% in place of {right:.0f}%."
        )

    return sentence


def _ratio_variance(printed: Printed) -> str:
    return (
        "The tables are not affected. A reader who used the formula as it stands in our copy would get a "
        f"standard deviation {ratio_sd(printed, 2) / ratio_sd(printed, 1):,.0f} times too large for age 5(2) "
        "of the 1976 brood."
    )


def _covariance_sign(printed: Printed) -> str:
    plus, minus = upper_limits_by_sign(1975)
    return (
        "The tables are not affected. A reader who followed the appendix would put the upper limit for age "
        f"5(3) of the 1975 brood at {minus / 1e6:.1f} million fish in place of {plus / 1e6:.1f}."
    )


def _wrong_age(printed: Printed) -> str:
    change = _largest_change("t34-wrong-age", 34, "Estimate", "the forecast of age 5(3) from the {} brood")
    return f"{change(printed)} None of the three averages uses that forecast, so no run is affected."


_THREE_WAY = "the weighted average of three forecasts"
_SD = "the standard deviation of the recommended forecast for {}"
CONSEQUENCES: dict[str, Consequence] = {
    "t52-divisor": _against_a_rival("t52-divisor", "Plain", "the plain average"),
    "t66-total": _against_a_rival("t66-total", "Two linear", _THREE_WAY),
    "t42-sd": _largest_change("t42-sd", 67, "SD", _SD),
    "t52-weights": _against_a_rival("t52-weights", "Two linear", _THREE_WAY),
    "t59-copied": _largest_change("t59-copied", 67, "Estimate", "the recommended forecast of the {} run"),
    "t47-misread": _largest_change("t47-misread", 67, "SD", _SD),
    "t34-wrong-age": _wrong_age,
    "appendix-a-sign": _covariance_sign,
    "ratio-variance": _ratio_variance,
}
