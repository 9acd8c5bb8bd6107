"""The counts that the report prints, or that follow from printed cells by one division or one line."""

from dataclasses import dataclass

import numpy as np

from repro.exhibits.digits import last_digit
from repro.exhibits.printed import Printed
from repro.forecast import fit_sibling_regression

from ..counts import MAJOR_AGES, SIBLING

Key = tuple[str, int]
PRINTED, QUOTIENT, ABSENT, FITTED = "printed", "quotient", "absent", "inverse fit"


@dataclass(frozen=True)
class Count:
    """A number of fish with its standard deviation, the step that gave it, and the cells behind it."""

    value: float
    sd: float
    method: str
    source: str


def printed_counts(printed: Printed) -> dict[Key, Count]:
    return {
        (age, int(year)): Count(value, 0.0, PRINTED, f"Table {number}")
        for number, age in enumerate(MAJOR_AGES, start=11)
        for year, value in printed.numbers(f"Table {number}")["Observed"].dropna().items()
    }


def quotient_counts(printed: Printed) -> dict[Key, Count]:
    """A ratio forecast is ratio times sibling count, so dividing gives the count back."""
    counts = {}
    for age, years in (
        ("4(2)", range(1967, 1978)),
        ("5(2)", [1966]),
        ("5(3)", range(1966, 1977)),
        ("6(3)", [1965]),
    ):
        for year in years:
            # Table 29 is faulty for 1975 and rounded for 1976; the ratio of means serves there.
            first, ratios = (32, "Table 31") if age == "5(3)" and year >= 1975 else (27, "Table 26")
            label = f"Table {first + MAJOR_AGES.index(age)}"
            estimate = float(printed.cells(label).get((str(year), "Estimate"), 0))
            if estimate == 0:
                counts[SIBLING[age], year] = Count(0.0, 0.0, ABSENT, f"No forecast in {label}")
                continue
            # A ratio is printed once, in the first year to which it applies.
            ratio = (
                printed.text(ratios)[f"{age} ratio"].loc[: str(year)].loc[lambda cell: cell != ""].iloc[-1]
            )
            count = estimate / float(ratio)
            sd = 0.0 if ratios == "Table 26" else count * last_digit(ratio) / float(ratio) / np.sqrt(12)
            counts[SIBLING[age], year] = Count(round(count), sd, QUOTIENT, f"{label} ÷ {ratios}")
    return counts


def early_counts(printed: Printed, known: dict[Key, Count]) -> dict[Key, Count]:
    """First values for the early broods, from the two tables that cover 1957-1975 in thousands.

    They print 5(2) and 6(3). Their fitted columns are straight lines in 4(2) and 5(3): the years whose
    sibling count is known fix the line, which is then read backwards.
    """
    counts = {}
    for label, age in (("Table 24", "5(2)"), ("Table 25", "6(3)")):
        table = 1000 * printed.numbers(label).dropna(subset="Observed").rename(index=int)
        fitted = table["One regressor"].copy()
        if age == "6(3)":
            # Two entries lost their last digit: 1960 is put mid-way in its ten, and 1965 is not needed.
            fitted[1960], fitted[1965] = 10 * fitted[1960] + 4500, np.nan
        siblings = [
            known[SIBLING[age], year].value if (SIBLING[age], year) in known else np.nan
            for year in table.index
        ]
        intercept, slope = fit_sibling_regression(siblings, fitted).coefficients
        rounding = 1000 / np.sqrt(12)
        for year in table.index:
            counts[age, year] = Count(table.loc[year, "Observed"], rounding, FITTED, label)
            sd = (10 if (age, year) == ("6(3)", 1960) else 1.2) * rounding / slope
            counts[SIBLING[age], year] = Count(
                (fitted[year] - intercept) / slope, sd, FITTED, f"Line of {label}"
            )
    return {key: count for key, count in counts.items() if key not in known}
