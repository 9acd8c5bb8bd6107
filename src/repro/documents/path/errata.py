"""A check for each fault in our copy of the memo. None of them changes a result."""

import numpy as np

from repro.documents.path import definitions
from repro.documents.path.recovery import COEFFICIENTS, memo_regression
from repro.exhibits.digits import last_digit
from repro.exhibits.printed import Printed


def _passage_sign(printed: Printed) -> bool:
    # The log of a survival is never positive, and Appendix B-I's mean M is.
    mean = printed.number("Text: offset", "Mean passage mortality M of the Snake stocks")
    return {"added", "subtracted"} <= set(printed.text(definitions.SIGNS)["ln survival"]) and mean > 0


def _differ(printed: Printed, one: str, other: str) -> bool:
    text = printed.text("Text: definitions")["value"]
    return bool(text[one] != text[other])


def _t_quantile(printed: Printed) -> bool:
    """The two limits imply one t, to within rounding, and it is not the quantile."""
    from scipy.special import stdtrit

    table = printed.numbers(COEFFICIENTS)
    implied = (table["Estimate"] - table["Lower 95%"]) / table["Standard error"]
    unit = last_digit(printed.cells(COEFFICIENTS)["Slope", "Lower 95%"])
    rounding = unit * (1 + implied / 2) / table["Standard error"]
    exact = stdtrit(memo_regression().n - 2, 0.975)
    return bool(np.ptp(implied) <= rounding.sum() and ((implied - exact).abs() > rounding).all())


CHECKS = {
    "passage-sign": _passage_sign,
    # At S = Smin the factor is 1, so the two sides must be the same quantity.
    "model-6-depensation": lambda printed: _differ(
        printed, definitions.MODEL_6_LEFT, definitions.MODEL_6_RIGHT
    ),
    "model-7-symbol": lambda printed: _differ(printed, definitions.MODEL_7_USES, definitions.MODEL_7_DEFINES),
    "t-quantile": _t_quantile,
}
