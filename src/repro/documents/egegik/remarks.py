"""What is known of each printed value that differs from ours without an error in the original."""

from collections.abc import Iterator

from repro.exhibits import Mark, as_input, remark

FOLLOWS = (
    "We computed this value, and did not copy it. The report's value follows correctly from other printed "
    "values, so it is neither an error nor a separate check. It differs from ours only because small "
    "differences in those values add up or are magnified."
)
_ERROR = "% error"
# By table and column, the rows to which that applies. A test redoes the arithmetic of each from the print.
FOLLOWING: dict[str, dict[str, tuple[object, ...]]] = {
    "11": {f"By age {_ERROR}": (1968,)},
    "13": {f"By age {_ERROR}": (1967,)},
    "14": {f"Apportioned {_ERROR}": (1965, 1967, 1975), f"By age {_ERROR}": (1965,)},
    "42": {"Lower": (1972,)},
    "48": {"RTD ratio of means": (1969,)},
    "53": {f"Weighted {_ERROR}": (1965,), f"Plain {_ERROR}": (1973, 1975, "Sum")},
    "59": {_ERROR: (1976, "Sum")},
    "60": {_ERROR: (1967, 1976)},
    "61": {"Variance": (1966, 1970)},
    "67": {"Lower": (1972,)},
    "C1": {f"λ = 1.0 {_ERROR}": (1972,)},
    "C2": {f"λ = 1.5 {_ERROR}": (1975,)},
    "C3": {f"λ = 1.5 {_ERROR}": (1975,)},
    "C4": {f"λ = 1.0 {_ERROR}": (1967, 1975), f"λ = 1.5 {_ERROR}": (1974,)},
}
_FIRST_VARIANCE = (
    "Appendix B gives 0.77 from the returns of Table 24, and it agrees in every later year. Neither another "
    "sample size nor the mean and variance of the regression gives 0.82."
)
_CURVE_OF_1973 = (
    "For the broods up to 1973, our estimate of a is just above 1.265 and rounds to 1.27. The printed "
    "value needs 1.26, which lowers the four forecasts from that curve by 0.5% to 0.8%."
)
_REMARKS = {
    "8": "The forecast agrees, but its printed limits are wider. We tried other values of t, the other "
    "sign of the covariance and other sets of terms, and none gives them.",
    "9": "The forecast for this year is within 0.2% of ours, but its printed limits are wider. We found no "
    "cause.",
    "15": _FIRST_VARIANCE,
    "26": "If we repeat the error in Table 28, our value is within 0.001 of rounding to the printed one.",
    "40": "Our value is within 0.001 of rounding to the printed one.",
    "44": "The printed 0.67 and 0.76 match the last regressions in Tables 18 and 19, which leave out the "
    "last brood. But leaving it out gives 0.64 for the printed 0.65, and 0.54 for the printed 0.85. We "
    "found no one set of broods that gives all four.",
    "63": f"This repeats Table 15. {_FIRST_VARIANCE}",
}


def remarks_on(number: str) -> Iterator[Mark]:
    for column, rows in FOLLOWING.get(number, {}).items():
        yield as_input(FOLLOWS, rows=rows, columns=column)
    if number in _REMARKS:
        yield remark(_REMARKS[number])
    if number.startswith("C"):
        yield remark(_CURVE_OF_1973, columns="λ = 1.5")
