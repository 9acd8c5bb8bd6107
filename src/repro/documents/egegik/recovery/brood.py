"""The recovery of the brood table, step by step. `python -m` on this module rewrites the committed table."""

from dataclasses import replace

import pandas as pd

from repro.exhibits.printed import Printed

from ..counts import FOLDER, NAMED_AGES, OTHER, SIBLING, YOUNG
from .direct import ABSENT, FITTED, Count, Key, early_counts, printed_counts, quotient_counts
from .inverse import age_of, solve
from .jacks import EARLY_BROODS, jack_years
from .spent import AGE_TARGETS, CURVE_TARGETS, TOTAL_TARGETS, YOUNG_TARGETS

# First guesses, with the standard deviations of their logarithms: they start the search and hold in place
# whatever the print does not determine.
JACK_GUESSES = {
    ("3(2)", 1961): 400,
    ("3(2)", 1964): 500,
    ("3(2)", 1965): 50,
    ("4(3)", 1960): 21000,
    ("4(3)", 1962): 300,
    ("4(3)", 1965): 35000,
}
USUAL_JACKS, JACK_LOG_SD = 2500, {"3(2)": 1.0, "4(3)": 0.6}
OTHER_SHARE, OTHER_LOG_SD = 0.04, 0.8
YOUNG_GUESS, YOUNG_LOG_SD = 500, 1.5
COMPLETE_BROODS = range(1957, 1976)


def _guess(count: float, log_sd: float, source: str) -> Count:
    return Count(count, log_sd * count, FITTED, source)


def starting_counts(printed: Printed) -> tuple[dict[Key, Count], dict[Key, Count]]:
    """The counts that are settled, and first values for those that the fit of the ages must find."""
    fixed = printed_counts(printed) | quotient_counts(printed)
    start = early_counts(printed, fixed)
    start["4(3)", 1976] = replace(fixed.pop(("4(3)", 1976)), method=FITTED)
    for age, broods in EARLY_BROODS.items():
        jack, years = SIBLING[age], jack_years(printed, fixed | start, age).years
        for year in broods:
            if year in years:
                first = JACK_GUESSES.get((jack, year), USUAL_JACKS)
                start[jack, year] = _guess(first, JACK_LOG_SD[jack], "Regressions and ratios on jacks")
            else:
                fixed[jack, year] = Count(0.0, 0.0, ABSENT, "Not in the sum behind the ratio of means")
    return fixed, start


def recover(printed: Printed) -> pd.DataFrame:
    """The rows of brood-table.csv, from printed cells and the escapement counts."""
    fixed, start = starting_counts(printed)
    ages: dict[Key, Count] = {}
    # No target joins the fish of two freshwater ages, and two small fits are far quicker than one large.
    for freshwater in ("(2)", "(3)"):
        unknown = {key: count for key, count in start.items() if key[0].endswith(freshwater)}
        targets = [target for target in AGE_TARGETS if age_of(target).endswith(freshwater)]
        ages |= solve(printed, fixed, unknown, targets)
    named = fixed | {key: replace(count, value=round(count.value)) for key, count in ages.items()}
    sums = {year: sum(named[age, year].value for age in NAMED_AGES) for year in COMPLETE_BROODS}
    others = {
        (OTHER, year): _guess(OTHER_SHARE * sums[year], OTHER_LOG_SD, "Tables 1, 3, C1 and C2")
        for year in sums
    }
    totals = solve(printed, named, others, (*TOTAL_TARGETS, CURVE_TARGETS))
    first = {(YOUNG, year): _guess(YOUNG_GUESS, YOUNG_LOG_SD, "Tables 41 and 42") for year in sums}
    young = solve(printed, named, first, YOUNG_TARGETS)
    rows = [
        (year, age, round(count.value), round(float(f"{count.sd:.2g}")), count.method, count.source)
        for (age, year), count in (named | totals | young).items()
    ]
    cells = pd.DataFrame(rows, columns=["brood_year", "age", "count", "sd", "method", "source"])
    return cells.sort_values(["brood_year", "age"], ignore_index=True)


if __name__ == "__main__":
    recover(Printed("egegik")).to_csv(FOLDER / "brood-table.csv", index=False)
