"""What is known of each printed cell that stays unexplained."""

from collections.abc import Iterator

from repro.exhibits import Mark, remark

from .sheet import Sheet

FOLLOWS = (
    "Follows from the printed cells that it is made of. Their small differences from ours add up or grow."
)
_BOUNDARY = "Ours lies within 0.001 of the boundary and rounds the other way."
_FIRST_VARIANCE = (
    "Appendix B gives 0.77 from the returns of Table 24, and agrees in every later year. Other sample sizes, "
    "and the mean and variance of the regression, do not give 0.82."
)
_REMARKS = {
    "8": "The estimate agrees but its limits are wider. No other t, sign of the covariance or set of terms "
    "gives them.",
    "9": "The estimate of this year is within 0.2% of ours, but its limits are wider; no cause was found.",
    "15": _FIRST_VARIANCE,
    "26": "With the slip of Table 28 put back, ours lies within 0.001 of the boundary.",
    "40": _BOUNDARY,
    "44": "Neither all the broods nor all but the last give this value.",
    "63": f"Carried from Table 15. {_FIRST_VARIANCE}",
}
_CURVE_OF_1973 = (
    "For the broods up to 1973 our a is just above 1.265 and rounds to 1.27. The print needs 1.26, which "
    "makes the four forecasts of that curve 0.5% to 0.8% lower."
)


def remarks_on(number: str, sheet: Sheet) -> Iterator[Mark]:
    if number in _REMARKS:
        yield remark(_REMARKS[number])
        return
    arithmetic = {"42": ["Lower"], "48": sheet.columns, "61": ["Variance"], "67": ["Lower"]}
    errors = [column for column in sheet.columns if column.endswith("% error")]
    yield remark(FOLLOWS, columns=arithmetic.get(number, errors))
    if number.startswith("C"):
        yield remark(_CURVE_OF_1973, columns="λ = 1.5")
