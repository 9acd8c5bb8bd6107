"""What other printed cells say that a cell should be, and the slips that would give what it is."""

import functools
from collections.abc import Callable

import numpy as np

from repro.exhibits.digits import as_decimal, last_digit
from repro.exhibits.printed import Printed

from ..combined import RVF_UNIT
from ..counts import BROOD_YEARS, ESCAPEMENT, return_to_date
from ..estimators import AGE_CONFIDENCE, t_value
from ..sheet import NUMBERS, Place, Sheets
from .slips import ours, replay

Implied = Callable[[Printed, Place], float]


def gives(text: str, value: float, relative: float = 0.0) -> bool:
    return bool(abs(float(text) - value) <= last_digit(text) * 0.500001 + relative * abs(value))


def text_at(printed: Printed, place: Place) -> str:
    return printed.cells(f"Table {place[0]}")[place[1:]]


def row_of(printed: Printed, number: int | str, year: int | str) -> dict[str, float]:
    cells = printed.cells(f"Table {number}").items()
    return {column: float(text) for (row, column), text in cells if row == str(year) and as_decimal(text)}


def t_95(degrees: float) -> float:
    return float(t_value(np.array(degrees), AGE_CONFIDENCE, True))


@functools.lru_cache(maxsize=2)
def _from_print(printed: Printed) -> Sheets:
    """The tables worked through with every printed number in place of ours."""
    cells = {
        (number, *place): float(text)
        for number in NUMBERS
        for place, text in printed.cells(f"Table {number}").items()
        # A forecast printed as 0 is no forecast.
        if as_decimal(text) is not None and not (text == "0" and place[1] in ("Estimate", "Mean ratio"))
    }
    return replay(cells)


def arithmetic(printed: Printed, place: Place) -> float:
    """What a sum, error, average, limit or copy comes to from the printed cells that it is made of."""
    return _from_print(printed)[place[0]].unslipped[place[1:]]


def geometric_mean(printed: Printed, place: Place) -> float:
    row = row_of(printed, *place[:2])
    return (
        row["Estimate"] ** 2 / row["Upper"] if place[2] == "Lower" else np.sqrt(row["Upper"] * row["Lower"])
    )


def updated_share(printed: Printed, place: Place) -> float:
    returns = [printed.number(f"Table {number}", 1975, "Observed") for number in range(11, 15)]
    return (
        18 * printed.number("Table 1", 1974, "5(3)") + np.floor(100 * returns[2] / sum(returns)) / 100
    ) / 19


def same_as(number: int, column: str, factor: float = 1.0) -> Implied:
    return lambda printed, place: factor * printed.number(f"Table {number}", place[1], column)


def mean_square_behind_limits(printed: Printed, place: Place) -> float:
    """The s² of a fit for 6(3), from the next year's limits. Their other factor needs only escapements."""
    last, estimators = int(place[1]), ours()
    fit = estimators.curve(estimators.counts["6(3)"], np.array([last]))
    spawners = estimators.counts[ESCAPEMENT][last + 1 - BROOD_YEARS[0]]
    factor = fit.predict(spawners).log_variance[0] / fit.residual_variance[0]
    row = row_of(printed, 10, last + 1)
    return (np.log(row["Upper"] / row["Estimate"]) / t_95(fit.n[0] - 2)) ** 2 / factor


def r2_behind_limits(printed: Printed, place: Place) -> float:
    logs = np.log(printed.numbers("Table 25").loc[: place[1], "Observed"].to_numpy())
    return 1 - mean_square_behind_limits(printed, place) * (len(logs) - 3) / (len(logs) * logs.var())


def first_sd_from_the_second(printed: Printed, place: Place) -> float:
    """Take the 1965 brood back out of the sum of squares behind the next year's standard deviation."""
    *earlier, siblings, latest = ours().counts["5(3)"][: 1967 - BROOD_YEARS[0]]
    n, before = len(earlier), sum(earlier)
    squares = n * printed.number("Table 35", 1966, "SD") ** 2 / (latest + latest**2 / (before + siblings))
    error = printed.number("Table 35", 1965, "Estimate") - printed.number("Table 14", 1965, "Observed")
    return np.sqrt((squares * (siblings + siblings**2 / before) - error**2) / (n - 1))


def first_sd_without_last_term(printed: Printed, place: Place) -> float:
    """With the 1964 brood missing from ΣY²/X."""
    *earlier, siblings = ours().counts["5(3)"][: 1966 - BROOD_YEARS[0]]
    term = ours().counts["6(3)"][len(earlier) - 1] ** 2 / earlier[-1]
    lost = term / (len(earlier) - 1) * (siblings + siblings**2 / sum(earlier))
    return np.sqrt(first_sd_from_the_second(printed, place) ** 2 - lost)


def on_the_line(printed: Printed, place: Place) -> float:
    """Table 25's fitted value from the line through its other years."""
    years = [str(year) for year in range(1966, 1976)]
    siblings = printed.numbers("Table 13").loc[years, "Observed"]
    line = np.polyfit(siblings, printed.numbers("Table 25").loc[years, "One regressor"], 1)
    return float(np.polyval(line, ours().counts["5(3)"][int(place[1]) - BROOD_YEARS[0]]))


def se_from_sd(printed: Printed, place: Place) -> float:
    """For a mean ratio, SD = X·SE·√(n + 1)."""
    ratios, forecast = row_of(printed, 26, 1967), row_of(printed, 27, 1970)
    return forecast["SD"] * ratios["4(2) ratio"] / forecast["Estimate"] / np.sqrt(ratios["4(2) n"] + 1)


def estimate_from_limit(printed: Printed, place: Place) -> float:
    row = row_of(printed, 28, 1969)
    return row["Upper"] - t_95(printed.number("Table 26", 1969, "5(2) n") - 1) * row["SD"]


def ratio_times_jacks(printed: Printed, place: Place, misread_by: float = 0.0) -> float:
    jacks = printed.number("Table 34", 1975, "Estimate") / printed.number("Table 31", 1975, "5(3) ratio")
    return round(jacks) * (printed.number("Table 26", 1975, "5(3) ratio") + misread_by)


def se_of_first_ratio(printed: Printed, place: Place) -> float:
    """For a ratio of means, SD² = SE²(XΣX + X²)."""
    *earlier, siblings = ours().counts["5(3)"][: 1966 - BROOD_YEARS[0]]
    return printed.number("Table 35", 1965, "SD") / np.sqrt(siblings * (sum(earlier) + siblings))


def printed_return_to_date(printed: Printed, year: int | str) -> float:
    """From the printed major ages, which are over 99% of it."""
    return sum(printed.number(f"Table {number}", year, "Observed") for number in (11, 12, 13))


def ratio_behind_forecast(printed: Printed, place: Place) -> float:
    return printed.number("Table 42", place[1], "Estimate") / printed_return_to_date(printed, place[1])


def ratio_behind_sd(printed: Printed, place: Place) -> float:
    """The R for which (n − 1)s² = ΣY²/X − R²ΣX gives Table 42's standard deviation."""
    n = int(place[1]) - BROOD_YEARS[0]
    *earlier, siblings = return_to_date(ours().counts)[: n + 1]
    before, squares = sum(earlier), (ours().counts["6(3)"][:n] ** 2 / earlier).sum()
    residual = (n - 1) * printed.number("Table 42", place[1], "SD") ** 2 / (siblings + siblings**2 / before)
    return np.sqrt((squares - residual) / before)


def with_next_share(printed: Printed, place: Place) -> float:
    """Table 4's forecast, with the share of the row after the right one in Table 1."""
    right, used = (printed.number("Table 1", int(place[1]) - back, "5(3)") for back in (2, 1))
    return geometric_mean(printed, place) * used / right


def with_share_misread(printed: Printed, place: Place) -> float:
    """Table 5's forecast, with a share 0.03 too small: one wrong digit."""
    last, estimators = np.array([int(place[1]) - 1]), ours()
    return geometric_mean(printed, place) * (1 - 0.03 / estimators.mean_share("6(3)", last)[0])


def last_error_alone(printed: Printed, place: Place) -> float:
    error = printed.number("Table 8", place[1], "Estimate") - printed.number("Table 12", place[1], "Observed")
    return error**2 / (int(place[1]) - 1966) / RVF_UNIT["5(2)"]


def with_one_rvf_tenfold(printed: Printed, place: Place) -> float:
    """Table 53's weighted average, with the decimal point of one RVF moved: the nearest of the eight ways."""
    rvf = row_of(printed, 48, int(place[1]) - 1)
    members = {"Spawner-recruit": 10, "Regression": 23, "Mean ratio": 30, "RTD mean ratio": 41}
    estimates = [printed.number(f"Table {number}", place[1], "Estimate") for number in members.values()]
    averages = (
        np.average(estimates, weights=[(factor if name == moved else 1) / rvf[name] for name in members])
        for moved in members
        for factor in (0.1, 10)
    )
    return min(averages, key=lambda average: abs(average - float(text_at(printed, place))))


def with_regression_misread(printed: Printed, place: Place) -> float:
    """Table 50's plain average, with a regression forecast 40,000 too small: one wrong digit."""
    return (
        sum(printed.number(f"Table {number}", place[1], "Estimate") for number in (2, 20, 27)) - 40_000
    ) / 3


def with_next_broods_forecast(printed: Printed, place: Place) -> float:
    """Table 66's run, with the 5(2) forecast taken from the row below the right one in Table 51."""
    years_back = {50: 4, 51: 5 - 1, 52: 5, 53: 6}
    return sum(
        printed.number(f"Table {number}", int(place[1]) - back, "Weighted")
        for number, back in years_back.items()
    )


def with_last_years_variance(printed: Printed, place: Place) -> float:
    names, year = ("Spawner-recruit", "Regression"), int(place[1])
    weights = np.array([1 / printed.number("Table 45", year - 1, name) for name in names])
    variances = [printed.number("Table 62", year - 1, f"{name} variance") for name in names]
    return (weights / weights.sum()) ** 2 @ variances


def upper_limits_by_sign(year: int) -> tuple[float, float]:
    """Table 9's upper limit with the covariance term added, and with it subtracted."""
    estimators = ours()
    fit = estimators.curve(estimators.counts["5(3)"], np.array([year - 1]))
    *past, spawners = estimators.counts[ESCAPEMENT][: year + 1 - BROOD_YEARS[0]]
    term = 2 * (np.log(spawners) - np.log(past).mean()) * (spawners - np.mean(past)) * fit.covariance[0, 1, 2]
    prediction, t = fit.predict(spawners), t_95(fit.degrees_of_freedom[0])
    plus, minus = (
        prediction.estimate[0] * np.exp(t * np.sqrt(prediction.log_variance[0] - k * term)) for k in (0, 2)
    )
    return plus, minus


def ratio_sd(printed: Printed, power: float) -> float:
    """Table 33's last SD, from Table 31's standard error, with X to this power in the error term."""
    *earlier, siblings = ours().counts["4(2)"][: 1977 - BROOD_YEARS[0]]
    return printed.number("Table 31", 1976, "5(2) SE") * np.sqrt(siblings**2 + siblings**power * sum(earlier))
