"""The proof of each erratum: an identity that the printed numbers break, or a replay that gives them."""

import functools
from collections.abc import Callable

import numpy as np

from repro.exhibits.digits import as_decimal, last_digit
from repro.printed import Printed

from .combined import work_through
from .counts import BROOD_YEARS, ESCAPEMENT, MAJOR_AGES
from .estimators import AGE_CONFIDENCE, series_lognormal_variance, t_value
from .parameters import Parameters
from .recovery.slips import WORKING, listed_cells, ours
from .sheet import Place, Sheets
from .tables import NUMBERS

Check = Callable[[Printed], bool]
# A replay must come five times nearer the print than the chapter's tolerance asks.
REPLAY_TOLERANCE = 0.001
# An identity worked from rounded cells never gives all seven digits, so it must miss by more than this.
ROUNDED_INPUTS = 0.005
# Copies, percent errors and squares of whole fish: nothing is rounded on the way, so any wrong digit counts.
TO_THE_DIGIT = (
    *("t13-copy", "t14-copy", "t16-copy", "t51-observed", "t64-rounding", "t65-rounding", "t13-error"),
    *("t17-errors", "t18-error", "t24-error", "t25-errors", "t38-error", "t50-error", "t51-error"),
    *("t53-errors", "c2-error"),
)


def _text(printed: Printed, place: Place) -> str:
    return printed.cells(f"Table {place[0]}")[place[1:]]


def _gives(text: str, value: float, relative: float = 0.0) -> bool:
    return bool(abs(float(text) - value) <= last_digit(text) * 0.500001 + relative * abs(value))


@functools.cache
def _from_print() -> Sheets:
    """The tables worked through with every printed number in place of ours."""
    printed = Printed("egegik")
    cells = {
        (number, *place): float(text)
        for number in NUMBERS
        for place, text in printed.cells(f"Table {number}").items()
        # A forecast printed as 0 is no forecast.
        if as_decimal(text) is not None and not (text == "0" and place[1] in ("Estimate", "Mean ratio"))
    }
    return work_through(Parameters(), cells)


def _arithmetic(printed: Printed, place: Place) -> float:
    """What a sum, error, average, limit or copy comes to from the printed cells that it is made of."""
    return _from_print()[place[0]].unslipped[place[1:]]


def contradicted(name: str, implied: Callable[[Printed, Place], float]) -> Check:
    """Other printed cells imply another value for each cell of the erratum: the corrected one, if listed."""

    def check(printed: Printed) -> bool:
        allowed = 0.0 if name in TO_THE_DIGIT else ROUNDED_INPUTS
        values = {place: implied(printed, place) for place in listed_cells()[name]}
        return all(
            np.isfinite(values[place])
            and not _gives(_text(printed, place), values[place], allowed)
            and (not corrected or _gives(corrected, values[place], REPLAY_TOLERANCE))
            for place, corrected in listed_cells()[name].items()
        )

    return check


def replayed(name: str, *also: Place) -> Check:
    """Putting the slip back gives each cell of the erratum and of `also`; leaving it out gives none."""

    def check(printed: Printed) -> bool:
        right, slipped = work_through(Parameters()), work_through(Parameters(), WORKING[name](printed))
        return all(
            _gives(_text(printed, place), slipped[place[0]].cells()[place[1:]], REPLAY_TOLERANCE)
            and not _gives(_text(printed, place), right[place[0]].cells()[place[1:]], REPLAY_TOLERANCE)
            for place in (*listed_cells()[name], *also)
        )

    return check


def contradicted_and_replayed(name: str, *also: Place) -> Check:
    """For a slip whose digits we inferred from its effect: the print must be wrong without that guess."""
    return lambda printed: contradicted(name, _arithmetic)(printed) and replayed(name, *also)(printed)


def _row(printed: Printed, number: int | str, year: int | str) -> dict[str, float]:
    return printed.numbers(f"Table {number}").loc[str(year)].to_dict()


def _geometric_mean(printed: Printed, place: Place) -> float:
    row = _row(printed, *place[:2])
    return (
        row["Estimate"] ** 2 / row["Upper"] if place[2] == "Lower" else np.sqrt(row["Upper"] * row["Lower"])
    )


def _updated_share(printed: Printed, place: Place) -> float:
    returns = [printed.number(f"Table {number}", 1975, "Observed") for number in range(11, 15)]
    return (
        18 * printed.number("Table 1", 1974, "5(3)") + np.floor(100 * returns[2] / sum(returns)) / 100
    ) / 19


def _same_as(number: int, column: str, factor: float = 1.0) -> Callable[[Printed, Place], float]:
    return lambda printed, place: factor * printed.number(f"Table {number}", place[1], column)


def _printed_logs(printed: Printed, last_brood: int) -> np.ndarray:
    """Logarithms of the 5(2) returns that Table 24 prints in thousands."""
    return np.log(1000 * printed.numbers("Table 24").loc[: str(last_brood), "Observed"].to_numpy())


def _appendix_b(printed: Printed, place: Place) -> float:
    return float(series_lognormal_variance(_printed_logs(printed, int(place[1]) - 1))) / 1e10


def _narrower_than_the_scatter(printed: Printed, year: int) -> bool:
    """By equation 3 a forecast's log variance is at least s²(1 + 1/n), and Table 6's R² gives s²."""
    logs, row = _printed_logs(printed, year - 1), _row(printed, 8, year)
    n, most_r2 = len(logs), printed.number("Table 6", year - 1, "5(2)") + 0.005
    least = (1 - most_r2) * n * logs.var() / (n - 3) * (1 + 1 / n)
    t = t_value(np.array(n - 2), AGE_CONFIDENCE, True)
    return (np.log(row["Upper"] / row["Estimate"]) / t) ** 2 < least


def _first_sd_from_the_second(printed: Printed, place: Place) -> float:
    """Take the 1965 brood back out of the sum of squares behind the next year's standard deviation."""
    *earlier, siblings, latest = ours().counts["5(3)"][: 1967 - BROOD_YEARS[0]]
    n, before = len(earlier), sum(earlier)
    squares = n * printed.number("Table 35", 1966, "SD") ** 2 / (latest + latest**2 / (before + siblings))
    error = printed.number("Table 35", 1965, "Estimate") - printed.number("Table 14", 1965, "Observed")
    return np.sqrt((squares * (siblings + siblings**2 / before) - error**2) / (n - 1))


def _on_the_line(printed: Printed, place: Place) -> float:
    """Table 25's fitted value from the line through its other years."""
    years = [str(year) for year in range(1966, 1976)]
    siblings = printed.numbers("Table 13").loc[years, "Observed"]
    line = np.polyfit(siblings, printed.numbers("Table 25").loc[years, "One regressor"], 1)
    return float(np.polyval(line, ours().counts["5(3)"][int(place[1]) - BROOD_YEARS[0]]))


def _se_from_sd(printed: Printed, place: Place) -> float:
    """For a mean ratio, SD = X·SE·√(n + 1)."""
    ratios, forecast = _row(printed, 26, 1967), _row(printed, 27, 1970)
    return forecast["SD"] * ratios["4(2) ratio"] / forecast["Estimate"] / np.sqrt(ratios["4(2) n"] + 1)


def _estimate_from_limit(printed: Printed, place: Place) -> float:
    row, n = _row(printed, 28, 1969), printed.number("Table 26", 1969, "5(2) n")
    return float(row["Upper"] - t_value(np.array(n - 1), AGE_CONFIDENCE, True) * row["SD"])


def _ratio_times_jacks(printed: Printed, place: Place) -> float:
    jacks = printed.number("Table 34", 1975, "Estimate") / printed.number("Table 31", 1975, "5(3) ratio")
    return round(jacks) * printed.number("Table 26", 1975, "5(3) ratio")


def _row_belongs_a_year_later(printed: Printed) -> bool:
    """Table 32 forecasts 1970 with the ratio of 1967, and Table 26 reaches n = 4 only in 1971."""
    jacks = printed.number("Table 27", 1970, "Estimate") / printed.number("Table 26", 1967, "4(2) ratio")
    used = printed.number("Table 32", 1970, "Estimate") / jacks
    late = printed.number("Table 31", 1970, "4(2) n") == printed.number("Table 26", 1971, "4(2) n")
    return late and _gives(_text(printed, ("31", "1967", "4(2) ratio")), used)


def _se_of_first_ratio(printed: Printed, place: Place) -> float:
    """For a ratio of means, SD² = SE²(XΣX + X²)."""
    *earlier, siblings = ours().counts["5(3)"][: 1966 - BROOD_YEARS[0]]
    return printed.number("Table 35", 1965, "SD") / np.sqrt(siblings * (sum(earlier) + siblings))


def _return_to_date(printed: Printed, year: int | str) -> float:
    """From the printed major ages, which are over 99% of it."""
    return sum(printed.number(f"Table {number}", year, "Observed") for number in (11, 12, 13))


def _ratio_behind_forecast(printed: Printed, place: Place) -> float:
    return printed.number("Table 42", place[1], "Estimate") / _return_to_date(printed, place[1])


def _sds_outgrow_the_data(printed: Printed) -> bool:
    """A brood adds at most (Y − RX)²/X to the sum of squares, and Table 42's SDs from 1973 need far more."""
    last_sound, siblings = _row(printed, 42, 1972), _return_to_date(printed, 1972)
    ratio = last_sound["Estimate"] / siblings
    most = (printed.number("Table 40", 1972, "Ratio of means n") - 1) * last_sound["SD"] ** 2 / siblings
    for year in (1973, 1974, 1975):
        siblings, latest = _return_to_date(printed, year - 1), _return_to_date(printed, year)
        most += (printed.number("Table 14", year - 1, "Observed") - ratio * siblings) ** 2 / siblings
        # Each earlier brood's return to date is at least its 5(3) count.
        earlier = ours().counts["5(3)"][: year - BROOD_YEARS[0]].sum()
        degrees = printed.number("Table 40", year, "Ratio of means n") - 1
        if degrees * printed.number("Table 42", year, "SD") ** 2 / (latest + latest**2 / earlier) <= most:
            return False
    return True


def _last_brood_missing(printed: Printed) -> bool:
    """Two correlations are the roots of R² in the last hindcasts, which stop a brood short of the data."""
    places = ((("44", "5(3)", "4(3)"), 18, 1976), (("44", "6(3)", "5(3)"), 19, 1975))
    whole = np.sqrt(printed.number("Table 25", "R²", "One regressor"))
    return not _gives(_text(printed, places[1][0]), whole) and all(
        _gives(_text(printed, place), np.sqrt(printed.number(f"Table {number}", year, "R²")))
        for place, number, year in places
    )


def _second_sd(printed: Printed, place: Place) -> float:
    r2, n = _row(printed, 24, "R²"), 19
    unexplained = (1 - r2["Two regressors"]) / (1 - r2["One regressor"])
    return printed.number("Table 24", "SD", "One regressor") * np.sqrt(unexplained * (n - 2) / (n - 3))


def _shares_are_means(printed: Printed) -> bool:
    """A sum of shares would grow with every brood; the printed ones do not, and stay below 1 together."""
    shares = printed.numbers("Table 1")[list(MAJOR_AGES[:3])]
    return bool((shares.sum(axis=1) < 1).all() and (shares.diff() < 0).any(axis=None))


def _covariance_is_added(printed: Printed) -> bool:
    estimators, year = ours(), 1975
    fit = estimators.curve(estimators.counts["5(3)"], np.array([year - 1]))
    *past, spawners = estimators.counts[ESCAPEMENT][: year + 1 - BROOD_YEARS[0]]
    term = 2 * (np.log(spawners) - np.log(past).mean()) * (spawners - np.mean(past)) * fit.covariance[0, 1, 2]
    prediction, t = fit.predict(spawners), t_value(fit.degrees_of_freedom[0], AGE_CONFIDENCE, True)
    plus, minus = (
        prediction.estimate[0] * np.exp(t * np.sqrt(prediction.log_variance[0] - k * term)) for k in (0, 2)
    )
    upper = _text(printed, ("9", str(year), "Upper"))
    return _gives(upper, plus, REPLAY_TOLERANCE) and not _gives(upper, minus, 0.1)


def _error_term_is_linear(printed: Printed) -> bool:
    """With X²s² as its last term, the SD would be at least X·SE·√ΣX; it is printed far smaller."""
    *earlier, siblings = printed.numbers("Table 11")["Observed"].loc[:"1976"]
    least = siblings * printed.number("Table 31", 1976, "5(2) SE") * np.sqrt(sum(earlier))
    return printed.number("Table 33", 1976, "SD") < least / 100


def _example_uses_1968(printed: Printed) -> bool:
    share = printed.number("Text: curves", "Example: mean share of 5(3)")
    return [_gives(_text(printed, ("1", year, "5(3)")), share) for year in ("1968", "1969")] == [True, False]


def _example_product(printed: Printed) -> bool:
    total, share, product = (
        printed.number("Text: curves", f"Example: {name}")
        for name in ("total return forecast", "mean share of 5(3)", "forecast of 5(3)")
    )
    return round(total * share) == printed.number("Table 4", 1970, "Estimate") != product


def _flag_missing(printed: Printed, number: int, year: int, returns: int) -> bool:
    outside = printed.number(f"Table {returns}", year, "Observed") > _row(printed, number, year)["Upper"]
    return outside and (str(year), "Outside") not in printed.cells(f"Table {number}")


def _variance_not_always_smaller(printed: Printed) -> bool:
    return printed.number("Table 34", 1966, "SD") > printed.number("Table 29", 1966, "SD")


def _rows(number: int, column: str, first: int, last: int) -> list[Place]:
    return [(str(number), str(year), column) for year in range(first, last + 1)]


_ARITHMETIC = (
    *("t13-error", "t13-copy", "t14-copy", "t16-stale", "t16-copy", "t16-sums", "t17-errors", "t17-sum"),
    *("t18-error", "t24-error", "t25-errors", "t33-upper", "t35-upper", "t38-error", "t41-lower", "t43-sum"),
    *("rvf-tenfold", "t46-values", "t50-average", "t50-error", "t51-error", "t52-divisor", "t52-weights"),
    *("t53-weights", "t53-errors", "t58-estimate", "t58-variances", "t59-copied", "variances-tenfold"),
    *("t64-copy", "t64-rounding", "t65-rounding", "t66-total", "t66-sums", "c2-error"),
)
_IMPLIED: dict[str, Callable[[Printed, Place], float]] = {
    **dict.fromkeys(_ARITHMETIC, _arithmetic),
    **dict.fromkeys(("t2-estimates", "t4-estimate", "t5-estimate", "t5-lower"), _geometric_mean),
    "t1-share": _updated_share,
    "t6-total": _same_as(1, "R²"),
    "t15-variance": _same_as(62, "Spawner-recruit variance", 0.1),
    "t15-first": _appendix_b,
    "t35-first": _first_sd_from_the_second,
    "t24-sd": _second_sd,
    "t25-digits": _on_the_line,
    "t26-se": _se_from_sd,
    "t28-estimate": _estimate_from_limit,
    "t29-estimate": _ratio_times_jacks,
    "t31-se": _se_of_first_ratio,
    "t40-ratios": _ratio_behind_forecast,
    "t51-observed": _same_as(12, "Observed"),
}
_ALSO_REPLAYED = {
    "t34-wrong-age": _rows(34, "SD", 1971, 1976),
    "t35-squares": _rows(35, "SD", 1969, 1975),
    "t42-brood": _rows(42, "Estimate", 1974, 1975),
    "t48-error": _rows(48, "Spawner-recruit", 1974, 1975),
    **dict.fromkeys(("first-fit-s", "t2-share", "t10-root", "c4-escapement"), ()),
}
CHECKS: dict[str, Check] = {
    **{name: contradicted(name, implied) for name, implied in _IMPLIED.items()},
    **{name: replayed(name, *also) for name, also in _ALSO_REPLAYED.items()},
    "t47-misread": contradicted_and_replayed("t47-misread", *_rows(47, "Spawner-recruit", 1970, 1976)),
    "t57-wrong-age": contradicted_and_replayed("t57-wrong-age"),
    "t4-flag": lambda printed: _flag_missing(printed, 4, 1976, returns=13),
    "t41-flag": lambda printed: _flag_missing(printed, 41, 1968, returns=14),
    "t8-narrow": lambda printed: all(
        _narrower_than_the_scatter(printed, year) for year in (1967, 1975, 1976)
    ),
    "t31-row": _row_belongs_a_year_later,
    "t42-sd": _sds_outgrow_the_data,
    "t44-span": _last_brood_missing,
    "equation-4": _shares_are_means,
    "appendix-a-sign": _covariance_is_added,
    "ratio-variance": _error_term_is_linear,
    "example-span": _example_uses_1968,
    "example-product": _example_product,
    "variance-claim": _variance_not_always_smaller,
}
