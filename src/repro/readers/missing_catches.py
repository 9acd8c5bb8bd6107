"""Gaps in a catch-at-age table: filling a few on request, and otherwise the remedy that loses least."""

import numpy as np
import pandas as pd

from repro.common.errors import InputError
from repro.common.options import either, option
from repro.common.phrases import counted
from repro.readers import pooling
from repro.vpa.stock import FEWEST_AGES
from repro.vpa.tables import age_span, span
from repro.vpa.trust import fewest_years

__all__: list[str] = []

MOST_FILLED = 0.1  # as a share of the table
MOST_RECENT_YEARS_CUT = 2
NEARBY_YEARS = 5  # on each side of a gap; selectivity changes over longer spans
SMOOTHING = 1e-3  # so slight that it settles only the effects that no catch does


def described(missing: pd.DataFrame) -> str:
    years, ages = missing.index[missing.any(axis=1)], missing.columns[missing.any()]
    return f"in {span(years)} at {age_span(ages)} ({counted(missing.sum().sum(), 'value')})"


def _why_not_filled(missing: pd.DataFrame) -> str | None:
    if missing.mean(axis=None) > MOST_FILLED:
        return f"they are more than {MOST_FILLED:.0%} of the table"
    if missing.iloc[[0, -1]].all(axis=1).any():
        return "the first or last year has no catch at all"
    near = missing.rolling(2 * NEARBY_YEARS + 1, center=True, min_periods=1).mean()
    if (near == 1).any(axis=None):
        return f"an age has no catch within {NEARBY_YEARS} years"
    return None


def filled(name: str, catch: pd.DataFrame, has_plus_group: bool) -> pd.DataFrame:
    """Each gap from log catch = age effect + year effect + cohort effect, fitted to the years around it."""
    missing, result = catch.isna(), catch.copy()
    if reason := _why_not_filled(missing):
        raise InputError(
            f"{name}: catches are missing {described(missing)}, and cannot be filled in because {reason}. "
            + _best_cut(catch, has_plus_group)
        )
    for year in catch.index[missing.any(axis=1)]:
        nearby = catch.loc[year - NEARBY_YEARS : year + NEARBY_YEARS]
        result.loc[year] = catch.loc[year].fillna(_expected(nearby).loc[year])
    return result


def _expected(catch: pd.DataFrame) -> pd.DataFrame:
    year, age = np.indices(catch.shape).reshape(2, -1)
    factors = [np.eye(int(np.ptp(level)) + 1)[level - level.min()] for level in (age, year, year - age)]
    design, values = np.hstack(factors), catch.to_numpy().ravel()
    # An effect that no catch shows, such as that of a wholly missing year, lies between its neighbours.
    steps = np.diff(np.eye(design.shape[1]), axis=0)
    steps = np.delete(steps, np.cumsum([factor.shape[1] for factor in factors[:-1]]) - 1, axis=0)
    caught, of_age = values > 0, np.arange(len(steps)) < catch.shape[1] - 1
    penalty = SMOOTHING * steps * np.where(of_age, SMOOTHING, 1)[:, None]
    effects = np.linalg.lstsq(
        np.vstack([design[caught], penalty]), np.append(np.log(values[caught]), np.zeros(len(steps)))
    )[0]
    expected = pd.DataFrame(np.exp(design @ effects).reshape(catch.shape), catch.index, catch.columns)
    # An age or a year whose known catches are all zero was not fished.
    for axis in (0, 1):
        is_fished = (catch > 0).any(axis=axis) | catch.isna().all(axis=axis)
        expected = expected.mul(is_fished, axis=1 - axis)
    return expected


def refuse_missing(name: str, catch: pd.DataFrame, has_plus_group: bool) -> None:
    missing = catch.isna()
    if not missing.any(axis=None):
        return
    advice = [f"{name}: catches are missing {described(missing)}, and a VPA needs every catch."]
    advice.append("Enter them if you can, with 0 where nothing was caught.")
    if (youngest := pooling.youngest_plus_group(catch)) is not None:
        advice.append(
            f"If the plus group began at a younger age in those years, give {option('plus_group', youngest)}."
        )
    if not _why_not_filled(missing):
        advice.append(
            f"To keep all the other data, {option('fill_catches', True)} estimates them from the catches "
            "around them."
        )
    raise InputError(" ".join([*advice, _best_cut(catch, has_plus_group)]).strip())


def _best_cut(catch: pd.DataFrame, has_plus_group: bool) -> str:
    """Advice on the complete block of years and ages that keeps the most catches.

    The block ends as late as it can, since an assessment is wanted for the present. Older ages are never cut,
    as SSB would then leave them out.
    """
    needed = min(fewest_years(len(catch.columns)), len(catch.dropna(how="all")))
    youngest = catch.columns[: max(min(len(catch.columns) // 3, len(catch.columns) - FEWEST_AGES), 0) + 1]
    for last in catch.loc[: catch.last_valid_index()].index[::-1][: MOST_RECENT_YEARS_CUT + 1]:
        blocks = [_complete_to_the_end(catch.loc[:last, age:]) for age in youngest]
        if long_enough := [block for block in blocks if len(block) >= needed]:
            return _advice(max(long_enough, key=lambda block: block.size), catch, has_plus_group)
    return (
        "Leaving years out is no remedy here: it would lose the latest years, or keep too few for the VPA to "
        "converge."
    )


def _complete_to_the_end(catch: pd.DataFrame) -> pd.DataFrame:
    return catch[catch.notna().all(axis=1)[::-1].cummin()[::-1]]


def _advice(best: pd.DataFrame, catch: pd.DataFrame, has_plus_group: bool) -> str:
    options, ages = [], best.columns
    if len(best) < len(catch):
        options.append(option("years", (int(best.index[0]), int(best.index[-1]))))
    if len(ages) < len(catch.columns):
        options.append(option("ages", (int(ages[0]), int(ages[-1]))))
        if has_plus_group:
            options.append(option("plus_group", int(ages[-1])))
    return (
        f"Of the ways to leave the gaps out, {either(' ', ', ').join(options)} loses least: it keeps "
        f"{len(best)} of the {len(catch)} years and {len(ages)} of the {len(catch.columns)} ages."
    )
