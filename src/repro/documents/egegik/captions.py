"""Our captions for the report's tables, and the conventions that each one depends on."""

from collections.abc import Iterator

from .counts import MAJOR_AGES, SIBLING

_LIMITS = "with 95% prediction limits (fish)"
_ERRORS = "compared with the observed return (fish)"
# Tables come in fours, one for each major age, keyed here by the first number.
_FOURS = {
    2: f"Forecasts of age {{age}} as a share of the forecast for the whole brood, {_LIMITS}.",
    7: f"Forecasts of age {{age}} from its own spawner-recruit curve, {_LIMITS}.",
    11: f"The two spawner-recruit forecasts of age {{age}}, {_ERRORS}.",
    16: (
        "The regression of age {age} on age {sibling} and its forecasts (fish). The last columns say "
        "whether the slope and intercept are significant at the 5% level (S) or not (NS)."
    ),
    20: f"Forecasts of age {{age}} from its regression on age {{sibling}}, {_LIMITS}.",
    27: f"Forecasts of age {{age}} from its mean ratio to age {{sibling}}, {_LIMITS}.",
    32: f"Forecasts of age {{age}} from its ratio of means to age {{sibling}}, {_LIMITS}.",
    36: f"The two ratio forecasts of age {{age}}, {_ERRORS}.",
    45: "Each method's residual variance of forecast (RVF) for age {age}, up to each brood ({unit} fish²).",
    50: f"The plain and the weighted average of the customary forecasts of age {{age}}, {_ERRORS}.",
    54: "Correlations among the observed returns of age {age} and the customary forecasts of them.",
    58: "The recommended forecast of age {age} (fish), with its variance ({unit} fish²).",
    62: "Every method's forecast of age {age} (fish), with its variance ({variance_unit} fish²).",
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
        f"C{k + 1}": f"Forecasts of age {age} from the two-parameter curves of Appendix C, {_ERRORS}."
        for k, age in enumerate(MAJOR_AGES)
    },
    "1": (
        "The fit of the spawner-recruit curve for the whole brood, as more broods are added. S is the "
        "residual standard deviation on the log scale, and the last four columns are each age's mean share "
        "of the brood."
    ),
    "6": "R² of the spawner-recruit curve when it is fitted to the whole brood and to each age.",
    "15": "The variance of each age's spawner-recruit forecast (fish², in the units shown).",
    "24": "The regression of age 5(2) on age 4(2), fitted to all complete broods (thousands of fish).",
    "25": "The regression of age 6(3) on age 5(3), fitted to all complete broods (thousands of fish).",
    "26": "The mean ratio of each age to its siblings in the n earlier broods, with its standard error (SE).",
    "31": "The ratio of means of each age to its siblings in the n earlier broods, with its standard error "
    "(SE).",
    "40": "The two ratios of age 6(3) to the return to date in the n earlier broods, with standard errors "
    "(SE).",
    "41": f"Forecasts of age 6(3) from its mean ratio to the return to date, {_LIMITS}.",
    "42": f"Forecasts of age 6(3) from its ratio of means to the return to date, {_LIMITS}.",
    "43": f"The two forecasts of age 6(3) from the return to date, {_ERRORS}.",
    "44": "The correlation of each age with its siblings.",
    "49": (
        "The best method for each age by four criteria. S-R is the spawner-recruit curve, Regr the "
        "regression, MR the mean ratio and ROM the ratio of means. M-RTD and RTD-ROM are the two ratios to "
        "the return to date."
    ),
    "66": "The three forecasts of the whole run, compared with the observed run (fish).",
    "67": "The recommended forecast of the run, with its prediction limits and standard deviation (fish).",
}


def _numbers(*firsts: int) -> set[str]:
    return {str(first + k) for first in firsts for k in range(len(MAJOR_AGES))}


_APPENDIX_C = {f"C{k + 1}" for k in range(len(MAJOR_AGES))}
_CONVENTIONS = (
    (
        {"1", *_numbers(2)},
        "Shares are of the four major ages, and are rounded down to a whole percent before averaging.",
    ),
    ({"7", "9", *_numbers(2)}, "The value of t has n − 3 degrees of freedom, although the text says n − 2."),
    ({"8"}, "The regression is stepwise, so the term in E is left out when its partial F is below 0.01."),
    (
        {"15"},
        "The variance is that of the past returns themselves, and the fitted curve plays no part in it.",
    ),
    (
        {"16", "18", "20", "22"},
        "A brood with no jacks is left out of the fit, and its forecast is the intercept.",
    ),
    (
        {"18", "22", "26", "29", "31"},
        "The 4(3) fish of the 1962 brood are used only in the ratio of means, and are not counted in n.",
    ),
    ({"28", "29", "30"}, "The ratio and its standard deviation are rounded before they are used."),
    ({"32", "33", "34"}, "The value of t has n degrees of freedom, although the text says n − 1."),
    ({"24", "25"}, "The errors are calculated from whole thousands."),
    ({"44"}, "Broods with no jacks are left out."),
    (_numbers(45), "The divisor is 1 in the first year, and years with no forecast are skipped."),
    (
        {"49"},
        "The ratios are not considered for age 4(2), which they forecast in only three of the report's "
        "years.",
    ),
    (
        {"24", "25", "43", "66", *_numbers(11, 16, 36, 50, 58), *_APPENDIX_C},
        "Each percent error is rounded before the errors are summed.",
    ),
    (
        {"53"},
        "Both averages include a fourth forecast, from the return to date (RTD). The plain average uses "
        "RTD/P − RTD, where P is the mean share that has returned before age 6. The weighted average uses "
        "Table 41, from its second year on.",
    ),
    (
        _numbers(54),
        "The spawner-recruit forecast is the apportioned one, and a missing forecast counts as zero.",
    ),
    (_numbers(58), "The variance is calculated from variances and RVFs that are rounded to two decimals."),
    ({"67"}, "The degrees of freedom of t are one fewer than the number of broods that had fully returned."),
    (
        _APPENDIX_C,
        "The variance ratio actually used is λ − 1, so λ = 1.0 is ordinary least squares. The curve is "
        "written as R = E exp(a(1 − E/K)), with a and K (in millions) rounded to two decimals. The shares "
        "are those of Table 1.",
    ),
)


def conventions_of(number: str) -> Iterator[str]:
    if used := [text for numbers, text in _CONVENTIONS if number in numbers]:
        yield " ".join([*used, "We inferred this way of calculating from the printed values."])
