"""Our captions for the report's tables, and the conventions that each one depends on."""

from collections.abc import Iterator

from .counts import MAJOR_AGES, SIBLING

_LIMITS = "with 95% limits (fish)"
_ERRORS = "against the observed return (fish)"
# Tables come in fours, one for each major age, keyed here by the first number.
_FOURS = {
    2: f"Age {{age}} as a share of the brood's forecast total, {_LIMITS}.",
    7: f"Age {{age}} from its own spawner-recruit curve, {_LIMITS}.",
    11: f"Age {{age}}: the two uses of the spawner-recruit curve {_ERRORS}.",
    16: (
        "Age {age} regressed on {sibling}: fit, forecast error (fish), and whether slope and intercept "
        "differ from zero at 5% (S) or not (NS)."
    ),
    20: f"Age {{age}} from its regression on {{sibling}}, {_LIMITS}.",
    27: f"Age {{age}} from its mean ratio to {{sibling}}, {_LIMITS}.",
    32: f"Age {{age}} from its ratio of means to {{sibling}}, {_LIMITS}.",
    36: f"Age {{age}}: the two ratios to {{sibling}} {_ERRORS}.",
    45: "Age {age}: each estimator's residual variance of forecast so far ({unit} fish²).",
    50: f"Age {{age}}: the plain and the weighted average of the customary estimators {_ERRORS}.",
    54: "Age {age}: correlations among the observed returns and the customary forecasts.",
    58: (
        "Age {age}: the recommended average of the curve and one partner (fish), with its variance "
        "({unit} fish²)."
    ),
    62: "Age {age}: every forecast (fish) with its variance ({variance_unit} fish²).",
}
_UNITS = ("10⁹", "10¹⁰", "10¹¹", "10¹¹")
_VARIANCE_UNITS = ("10⁹", "10¹⁰", "10¹²", "10¹¹")
CAPTIONS = {
    **{
        str(first + k): text.format(
            age=age, sibling=SIBLING[age], unit=_UNITS[k], variance_unit=_VARIANCE_UNITS[k]
        )
        for first, text in _FOURS.items()
        for k, age in enumerate(MAJOR_AGES)
    },
    **{
        f"C{k + 1}": f"Age {age} from a two-parameter curve with error in the counts, {_ERRORS}."
        for k, age in enumerate(MAJOR_AGES)
    },
    "1": (
        "The curve for total return as broods are added: R², residual SD of the log, and each age's mean "
        "share."
    ),
    "6": "R² of the spawner-recruit curve, fitted to the total return and to each age.",
    "15": "Variance given to each age's spawner-recruit forecast (fish², in the units shown).",
    "24": "Age 5(2) fitted on 4(2) over all complete broods (thousands).",
    "25": "Age 6(3) fitted on 5(3) over all complete broods (thousands).",
    "26": "Mean ratio of each age to its sibling in earlier broods, with its standard error.",
    "31": "Ratio of means of each age to its sibling in earlier broods, with its standard error.",
    "40": "The two ratios of age 6(3) to the return to date in earlier broods, with standard errors.",
    "41": f"Age 6(3) from its mean ratio to the return to date, {_LIMITS}.",
    "42": f"Age 6(3) from its ratio of means to the return to date, {_LIMITS}.",
    "43": f"Age 6(3): the two ratios to the return to date {_ERRORS}.",
    "44": "Correlation of each age with its sibling.",
    "49": (
        "The winner for each age by four criteria: spawner-recruit (S-R), regression (Regr), mean ratio "
        "(MR, or M-RTD on the return to date) and ratio of means (ROM, RTD-ROM)."
    ),
    "66": "Three averages of the estimators, added over ages, against the observed run (fish).",
    "67": "The recommended forecast of the run, with its limits and standard deviation (fish).",
}


def _numbers(*firsts: int) -> set[str]:
    return {str(first + k) for first in firsts for k in range(len(MAJOR_AGES))}


_APPENDIX_C = {f"C{k + 1}" for k in range(len(MAJOR_AGES))}
_CONVENTIONS = (
    ({"1", *_numbers(2)}, "shares are of the four major ages, cut down to a whole percent before averaging"),
    ({"7", "9", *_numbers(2)}, "t has n − 3 degrees of freedom, where the text says n − 2"),
    (
        {"8"},
        "the regression is stepwise: where the partial F of E is under 0.01, E is left out and the curve is "
        "ln R = a + b ln E",
    ),
    ({"15"}, "the variance is that of the past returns themselves, and the fitted curve plays no part in it"),
    (
        {"16", "18", "20", "22"},
        "broods with no jacks are left out of the fit, and are forecast by its intercept",
    ),
    (
        {"18", "22", "26", "29", "31"},
        "the few 4(3) fish of 1962 enter only the ratio of means, and no printed n",
    ),
    ({"28", "29", "30"}, "the ratio and its standard deviation are rounded before they are multiplied out"),
    ({"32", "33", "34"}, "t has n degrees of freedom, where the text says n − 1"),
    ({"24", "25"}, "errors are taken from whole thousands"),
    ({"44"}, "broods with no jacks are left out"),
    (_numbers(45), "the divisor is 1 in the first year, and years with no forecast are skipped"),
    ({"49"}, "the ratios, which forecast 4(2) in only three years, do not compete for it"),
    (
        {"24", "25", "43", "66", *_numbers(11, 16, 36, 50, 58), *_APPENDIX_C},
        "the sums add the rounded errors",
    ),
    (
        {"53"},
        "a fourth term, from the return to date, is averaged in: as RTD/P − RTD in the plain average, and as "
        "Table 41 from the second year in the weighted one",
    ),
    (_numbers(54), "the curve is the apportioned one, and a missing forecast counts as zero"),
    (_numbers(58), "the variance is worked from variances and RVFs rounded to two decimals"),
    ({"67"}, "t has one degree of freedom fewer than there are complete broods"),
    (
        _APPENDIX_C,
        "the variance ratio used is λ − 1, so that λ = 1.0 is ordinary least squares; the curve is "
        "R = E exp(a(1 − E/K)), with a and K (millions) rounded to two decimals; shares are those of Table 1",
    ),
)


def conventions_of(number: str) -> Iterator[str]:
    if used := [text for numbers, text in _CONVENTIONS if number in numbers]:
        yield f"Found by comparing with print: {'; '.join(used)}."
