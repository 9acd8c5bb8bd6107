"""The assessment as the paper sets it up: its catches, its five surveys and its cohort model."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from repro import vpa
from repro.common.paths import DATA

LAST_YEAR = 2005
NATURAL_MORTALITY = 0.2
FBAR_AGES = (3, 4, 5, 6)
LAST_YEAR_FROM = (4, 5, 6)
OLDEST_AGE_FROM = (7, 8, 9)
FIXED_RECRUITS = 2000.0
STEPS = {"catch": -5.4, "natural_mortality": -12.7, "catchability": -7.6, "case_weight": -13.3}
STARTING_NUMBERS = (5000.0, 5000.0, 5000.0, 3000.0, 2000.0)
RELATIVE_TOLERANCE, LAST_DIGITS = 0.002, 1
Q_LIMIT_IN_ERRORS = 2  # the limits of q are two standard errors wide, those of the survivors 1.96


class SurveyDesign(NamedTuple):
    name: str
    timing: float  # not printed: found from the residual tables
    breaks: tuple[int, ...] = ()


SURVEYS = {
    "canadian-larval": SurveyDesign("Canadian larval", 0.83),
    "us-larval": SurveyDesign("US larval", 0.83, (1989,)),
    "us-fall": SurveyDesign("US fall", 0.83, (1985,)),
    "us-spring": SurveyDesign("US spring", 0.25, (1985,)),
    "us-winter": SurveyDesign("US winter", 0.0),
}
NAMES = tuple(survey.name for survey in SURVEYS.values())
LARVAL, TRAWL = NAMES[:2], NAMES[2:]


MODEL = vpa.Model(
    estimated_ages=range(2, 7),
    fixed_numbers={1: FIXED_RECRUITS},
    last_year_from=LAST_YEAR_FROM,
    oldest_age_from=OLDEST_AGE_FROM,
    fbar_ages=FBAR_AGES,
    abundance_ages=range(2, 11),
)


@functools.cache
def _read(name: str, dtype: type = float) -> pd.DataFrame:
    table = pd.read_csv(DATA / "herring" / f"{name}.csv", index_col=0, dtype=dtype)
    return table.rename(index=int, columns=int)


def catch() -> pd.DataFrame:
    """Millions of fish by year and age."""
    return _read("catch")


def catch_text() -> pd.DataFrame:
    return _read("catch", str)


def printed_index(key: str) -> pd.DataFrame:
    """A survey as it is printed: a 0.00 is a small positive value lost to rounding."""
    return _read(f"index-{key}")


def printed_index_text(key: str) -> pd.DataFrame:
    return _read(f"index-{key}", str)


def survey(
    key: str, index: pd.DataFrame, breaks: Sequence[int] | None = None, timing: float | None = None
) -> vpa.Survey:
    """One of `SURVEYS` with these values, and with the paper's breaks and timing unless others are given."""
    usual = SURVEYS[key]
    return vpa.Survey(
        usual.name,
        index,
        timing=usual.timing if timing is None else timing,
        breaks=usual.breaks if breaks is None else breaks,
    )


def period_labels(survey: vpa.Survey) -> pd.Series:
    """By year, the survey's name with the span of that year's catchability period."""
    years = survey.index.index.to_series()
    periods = years.groupby(years.map(lambda year: sum(year >= start for start in survey.breaks)))
    return (
        f"{survey.name} " + periods.transform("min").astype(str) + "-" + periods.transform("max").astype(str)
    )
