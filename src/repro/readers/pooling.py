"""Plus groups in a user's tables: the signs of one, and the collapse of the older ages into one."""

from numbers import Integral

import numpy as np
import pandas as pd

from repro.common.errors import InputError
from repro.common.phrases import quoted
from repro.readers.matrices import Parts
from repro.vpa.stock import FEWEST_AGES
from repro.vpa.tables import span

__all__: list[str] = []

# A plus group inflates the oldest catch by 1 / (1 - survival): by this much even at a total mortality of 1.8.
PLUS_GROUP_EXCESS = 1.2


def sign_of_plus_group(catch: pd.DataFrame, given: pd.DataFrame) -> str | None:
    """Along a cohort, the catch should fall into the oldest age about as it fell into the age before."""
    if catch.columns[-1] != given.columns.max():
        return None
    if given.attrs.get("plus_group"):
        return "is marked as a plus group"
    if min(catch.shape) < 4:
        return None
    values = np.log(catch.where(catch > 0).iloc[:, -3:])
    falls = (values - values.shift(1).shift(1, axis=1)).iloc[:, 1:].mean()
    excess = float(np.exp(falls.iloc[1] - falls.iloc[0]))
    if excess > PLUS_GROUP_EXCESS:
        return f"looks like a plus group (its catches are {excess:.1f} times what the ages before it suggest)"
    return None


def checked_age(name: str, age: object, catch: pd.DataFrame) -> int:
    allowed = catch.columns[FEWEST_AGES - 1 :]
    if not isinstance(age, Integral) or age not in allowed:
        choices = f"one of ages {span(allowed)}, or none" if len(allowed) else "none"
        raise InputError(f"{name}: the plus group must be {choices}, not {quoted(age)}.")
    return int(age)


def _past_the_last_value(catch: pd.DataFrame) -> pd.DataFrame:
    """The blanks that end a row, as they do in a year whose plus group was younger."""
    return catch.bfill(axis=1).isna()


def youngest_plus_group(catch: pd.DataFrame) -> int | None:
    """The plus group that would take in every missing catch, if they all end their rows."""
    if not catch.isna().equals(_past_the_last_value(catch)):
        return None
    complete = catch.columns[catch.notna().all()]
    return int(complete[-1]) if len(complete) >= FEWEST_AGES else None


def pooled_catch(catch: pd.DataFrame, age: int) -> pd.DataFrame:
    older = catch.loc[:, age:]
    total = older.mask(_past_the_last_value(older), 0.0).sum(axis=1, skipna=False)
    pooled = catch.loc[:, :age].copy()
    pooled[age] = total.where(older.notna().any(axis=1))
    return pooled


def pooled_biology(name: str, parts: Parts, catch: pd.DataFrame, age: int) -> Parts:
    """Means over the ages of the plus group, by numbers caught; for maturity, by weight caught."""
    if age == catch.columns[-1]:
        return parts
    numbers = catch.loc[:, age:].fillna(0)

    def as_table(values: pd.DataFrame | pd.Series) -> pd.DataFrame:
        if isinstance(values, pd.Series):
            values = pd.DataFrame([values] * len(catch), catch.index)
        return values.reindex(index=catch.index, columns=catch.columns)

    tables = {part: as_table(values) for part, values in parts.items()}
    pooled = {}
    for part, table in tables.items():
        older = table.loc[:, age:]
        if older.iloc[:, 1:].isna().all(axis=None):  # already given for the plus group
            pooled[part] = table
            continue
        if (lacking := older.isna() & (numbers > 0)).any(axis=None):
            raise InputError(
                f"{name}: the {part.replace('_', ' ')} has no value in "
                f"{span(catch.index[lacking.any(axis=1)])} at age {span(older.columns[lacking.any()])}, "
                "which the plus group takes in. Fill them in."
            )
        shares = numbers
        if part == "maturity" and "weight" in tables:
            shares = numbers * tables["weight"].loc[:, age:].fillna(1)
        mean = ((older * shares).sum(axis=1) / shares.sum(axis=1)).clip(older.min(axis=1), older.max(axis=1))
        pooled[part] = table.copy()
        pooled[part][age] = mean.fillna(table[age])
    return pooled
