"""The proof of each erratum: an identity that the printed numbers break, or a replay that gives them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from repro.exhibits.printed import Printed

from .counts import BROOD_YEARS, MAJOR_AGES
from .equations import COVARIANCE_SIGN, DIVIDES_BY_N, FORMS, POWER, RATIO_FROM_P, SHARE_POWER
from .recovery import identities
from .recovery.identities import Implied, arithmetic, geometric_mean, gives, row_of, text_at
from .recovery.slips import WORKING, listed_cells, ours, replay, unslipped_cells
from .sheet import Place
from .text import FLAGS, LAST_HINDCAST, WIDEST

Check = Callable[[Printed], bool]
# A replay must come five times nearer the print than the chapter's tolerance asks.
REPLAY_TOLERANCE = 0.001
# An identity worked from rounded cells never gives all seven digits, so it must miss by more than this.
ROUNDED_INPUTS = 0.005
# Copies, percent errors and squares of whole fish: nothing is rounded on the way, so any wrong digit counts.
TO_THE_DIGIT = (
    *("t13-copy", "t14-copy", "t16-copy", "t51-observed", "t64-rounding", "t65-rounding", "t13-error"),
    *("t17-errors", "t18-error", "t24-error", "t25-error", "t25-rounding", "t38-error", "t50-error"),
    *("t50-rounding", "t51-error", "t53-errors", "c2-error"),
)


def contradicted(name: str, implied: Implied) -> Check:
    """Other printed cells imply another value for each cell of the erratum: the corrected one, if listed.

    A print that equals our own value is right, whatever the cells beside it imply.
    """

    def check(printed: Printed) -> bool:
        allowed = 0.0 if name in TO_THE_DIGIT else ROUNDED_INPUTS
        values = {place: implied(printed, place) for place in listed_cells()[name]}
        return all(
            np.isfinite(values[place])
            and not gives(text_at(printed, place), values[place], allowed)
            and not gives(text_at(printed, place), unslipped_cells().get(place, np.nan))
            and (not corrected or gives(corrected, values[place], REPLAY_TOLERANCE))
            for place, corrected in listed_cells()[name].items()
        )

    return check


def caused(name: str, cause: Implied) -> Check:
    """The slip that the erratum names gives each of its printed cells."""
    return lambda printed: all(
        gives(text_at(printed, place), cause(printed, place), REPLAY_TOLERANCE)
        for place in listed_cells()[name]
    )


def replayed(name: str, *also: Place) -> Check:
    """Putting the slip back gives each cell of the erratum and of `also`; leaving it out gives none."""

    def check(printed: Printed) -> bool:
        slipped = replay(WORKING[name](printed))
        return all(
            gives(text_at(printed, place), slipped[place[0]].cells()[place[1:]], REPLAY_TOLERANCE)
            and not gives(text_at(printed, place), unslipped_cells()[place], REPLAY_TOLERANCE)
            for place in (*listed_cells()[name], *also)
        )

    return check


def both(first: Check, second: Check) -> Check:
    """For a slip that we inferred from its effect: the print must be wrong without that guess."""
    return lambda printed: first(printed) and second(printed)


def _row_belongs_a_year_later(printed: Printed) -> bool:
    """Table 32 forecasts 1970 with the ratio of 1967, and Table 26 reaches n = 4 only in 1971."""
    jacks = printed.number("Table 27", 1970, "Estimate") / printed.number("Table 26", 1967, "4(2) ratio")
    used = printed.number("Table 32", 1970, "Estimate") / jacks
    late = printed.number("Table 31", 1970, "4(2) n") == printed.number("Table 26", 1971, "4(2) n")
    return late and gives(text_at(printed, ("31", "1967", "4(2) ratio")), used)


def _sds_outgrow_the_data(printed: Printed) -> bool:
    """A brood adds at most (Y − RX)²/X to the sum of squares, and Table 42's SDs from 1973 need far more."""
    to_date = partial(identities.printed_return_to_date, printed)
    last_sound = row_of(printed, 42, 1972)
    ratio = last_sound["Estimate"] / to_date(1972)
    most = (printed.number("Table 40", 1972, "Ratio of means n") - 1) * last_sound["SD"] ** 2 / to_date(1972)
    for year in (1973, 1974, 1975):
        siblings, latest = to_date(year - 1), to_date(year)
        most += (printed.number("Table 14", year - 1, "Observed") - ratio * siblings) ** 2 / siblings
        # Each earlier brood's return to date is at least its 5(3) count.
        earlier = ours().counts["5(3)"][: year - BROOD_YEARS[0]].sum()
        degrees = printed.number("Table 40", year, "Ratio of means n") - 1
        if degrees * printed.number("Table 42", year, "SD") ** 2 / (latest + latest**2 / earlier) <= most:
            return False
    return True


def _equation(printed: Printed, claim: str) -> str:
    return printed.cells("Text: equations")[claim, "value"]


def _shares_are_means(printed: Printed) -> bool:
    """A sum of shares would grow with every brood; the printed ones do not, and stay below 1 together."""
    shares = printed.numbers("Table 1")[list(MAJOR_AGES[:3])]
    are_means = (shares.sum(axis=1) < 1).all() and (shares.diff() < 0).any(axis=None)
    return bool(are_means) and _equation(printed, DIVIDES_BY_N) == "no"


def _covariance_sign_is_not_the_one_used(printed: Printed) -> bool:
    limits = dict(zip(("plus", "minus"), identities.upper_limits_by_sign(1975), strict=True))
    upper = text_at(printed, ("9", "1975", "Upper"))
    used, stated = (
        limits[_equation(printed, COVARIANCE_SIGN.format(at))] for at in ("equation 3", "Appendix A")
    )
    return gives(upper, used, REPLAY_TOLERANCE) and not gives(upper, stated, 0.1)


def _power_is_not_the_one_used(printed: Printed) -> bool:
    stated = identities.ratio_sd(printed, float(_equation(printed, POWER)))
    return not 0.5 < stated / printed.number("Table 33", 1976, "SD") < 2


def _share_is_not_applied_as_stated(printed: Printed) -> bool:
    """The worked example takes the return of one age from the total and that age's share."""
    total, share = (
        printed.number("Text: curves", f"Example: {name}")
        for name in ("total return forecast", "mean share of 5(3)")
    )
    return not gives(
        text_at(printed, ("4", "1970", "Estimate")), total * share ** float(_equation(printed, SHARE_POWER))
    )


def _ratio_is_not_the_stated_function(printed: Printed) -> bool:
    """With P as the appendix defines it, for one brood of Tables 11-14."""
    to_date, oldest = (
        identities.printed_return_to_date(printed, 1970),
        printed.number("Table 14", 1970, "Observed"),
    )
    return not np.isclose(
        FORMS[_equation(printed, RATIO_FROM_P)](to_date / (to_date + oldest)), oldest / to_date
    )


def _example_uses_another_span(printed: Printed) -> bool:
    share = printed.number("Text: curves", "Example: mean share of 5(3)")
    stated = printed.cells("Text: curves")["Example: last brood fitted", "value"]
    return [gives(text_at(printed, ("1", year, "5(3)")), share) for year in ("1968", stated)] == [True, False]


def _example_product(printed: Printed) -> bool:
    total, share, product = (
        printed.number("Text: curves", f"Example: {name}")
        for name in ("total return forecast", "mean share of 5(3)", "forecast of 5(3)")
    )
    return round(total * share) == printed.number("Table 4", 1970, "Estimate") != product


def _flag_missing(printed: Printed) -> bool:
    limits, returns = printed.numbers("Table 4"), printed.numbers("Table 13")["Observed"].dropna()
    return printed.number("Text: curves", FLAGS) < (~returns.between(limits["Lower"], limits["Upper"])).sum()


def _tables_run_further(printed: Printed) -> bool:
    return printed.number("Text: curves", LAST_HINDCAST) < int(printed.numbers("Table 7").index[-1])


def _limits_are_wider(printed: Printed) -> bool:
    """Measured from the estimate to one limit only, and by more than a round figure hides."""
    tables = (printed.numbers(f"Table {number}") for number in range(20, 24))
    widest = max((100 * (table["Upper"] / table["Estimate"] - 1)).max() for table in tables)
    return widest > printed.number("Text: siblings", WIDEST) + 50


def _rows(number: int, column: str, first: int, last: int) -> list[Place]:
    return [(str(number), str(year), column) for year in range(first, last + 1)]


_ARITHMETIC = (
    *(name for name in TO_THE_DIGIT if name != "t51-observed"),
    *("t16-stale", "t16-sums", "t17-sum", "t33-upper", "t35-upper", "t41-lower", "t41-nine", "t43-sum"),
    *("rvf-tenfold", "t46-rounding", "t46-repeat", "t46-last-error", "t47-misread", "t50-average"),
    *("t52-divisor", "t52-weights", "t53-weights", "t57-wrong-age", "t58-estimate", "t58-variances"),
    *("t59-copied", "variances-tenfold", "t64-copy", "t66-total", "t66-sums"),
)
IMPLIED: dict[str, Implied] = {
    **dict.fromkeys(_ARITHMETIC, arithmetic),
    **dict.fromkeys(("t2-estimates", "t4-estimate", "t5-estimate", "t5-lower"), geometric_mean),
    "t1-share": identities.updated_share,
    "t6-total": identities.same_as(1, "R²"),
    "t6-mean-square": identities.r2_behind_limits,
    "t15-variance": identities.same_as(62, "Spawner-recruit variance", 0.1),
    "t35-first": identities.first_sd_from_the_second,
    "t25-digits": identities.on_the_line,
    "t26-se": identities.se_from_sd,
    "t28-estimate": identities.estimate_from_limit,
    "t29-estimate": identities.ratio_times_jacks,
    "t31-se": identities.se_of_first_ratio,
    "t40-ratios": identities.ratio_behind_forecast,
    "t51-observed": identities.same_as(12, "Observed"),
}
_CAUSES: dict[str, Implied] = {
    "t4-estimate": identities.with_next_share,
    "t5-estimate": identities.with_share_misread,
    "t6-mean-square": identities.mean_square_behind_limits,
    "t29-estimate": partial(identities.ratio_times_jacks, misread_by=-30),
    "t35-first": identities.first_sd_without_last_term,
    "t40-ratios": identities.ratio_behind_sd,
    "t46-last-error": identities.last_error_alone,
    "t50-average": identities.with_regression_misread,
    "t66-total": identities.with_next_broods_forecast,
    "t53-weights": identities.with_one_rvf_tenfold,
    "t58-variances": identities.with_last_years_variance,
}
_CONTRADICTED = {name: contradicted(name, implied) for name, implied in IMPLIED.items()}
_ALSO_REPLAYED = {
    "t28-ratio": _rows(28, "SD", 1968, 1976),
    "t34-wrong-age": _rows(34, "SD", 1971, 1976),
    "t35-squares": _rows(35, "SD", 1969, 1975),
    "t42-brood": _rows(42, "Estimate", 1974, 1975),
    "t48-error": _rows(48, "Spawner-recruit", 1974, 1975),
    **dict.fromkeys(("first-fit-s", "t2-share", "t10-root", "c4-escapement"), ()),
}
CHECKS: dict[str, Check] = {
    **_CONTRADICTED,
    **{name: both(_CONTRADICTED[name], caused(name, cause)) for name, cause in _CAUSES.items()},
    **{name: replayed(name, *also) for name, also in _ALSO_REPLAYED.items()},
    "t47-misread": both(
        _CONTRADICTED["t47-misread"], replayed("t47-misread", *_rows(47, "Spawner-recruit", 1970, 1976))
    ),
    "t57-wrong-age": both(_CONTRADICTED["t57-wrong-age"], replayed("t57-wrong-age")),
    "t4-flag": _flag_missing,
    "t31-row": _row_belongs_a_year_later,
    "t42-sd": _sds_outgrow_the_data,
    "equation-4": _shares_are_means,
    "appendix-a-sign": _covariance_sign_is_not_the_one_used,
    "ratio-variance": _power_is_not_the_one_used,
    "share-divides": _share_is_not_applied_as_stated,
    "appendix-e-symbol": _ratio_is_not_the_stated_function,
    "example-span": _example_uses_another_span,
    "example-product": _example_product,
    "hindcast-span": _tables_run_further,
    "widest-limit": _limits_are_wider,
}
