"""The testimony's data: the Hudson series, and the life tables of Tables 1 and 8."""

import numpy as np
import pandas as pd

from repro.common.paths import DATA
from repro.exhibits import Table, as_input
from repro.ricker import LifeHistory, Method, matrix_methods, standard_methods, striped_bass
from repro.ricker.indices import STRIPED_BASS_FERTILITY
from repro.ricker.life_history import STRIPED_BASS

FLOW_SD = 3471.0  # cubic feet a second; Eq. 7 calls it the variance
CATCH_AGE, OLDEST_IN_MATRIX = 5, 10
LIFE_TABLE_COLUMNS = ["Females mature", "Eggs per mature female", "Survival to age", "Catch share", "Pounds"]


def _series() -> pd.DataFrame:
    return pd.read_csv(DATA / "hudson/cpue-and-flow.csv", index_col="year")


def hudson_series() -> pd.DataFrame:
    """CPUE and river flow by year, 1950-75."""
    return _series().dropna()


def in_hudson_thousands(relative_cpue: np.ndarray) -> np.ndarray:
    """Eq. 5's scaling, which gives a steady population the Hudson's mean CPUE; in thousands."""
    return relative_cpue * hudson_series()["cpue"].mean() / 1000


def hudson_methods(survival: float = 0.43, oldest: int = OLDEST_IN_MATRIX) -> tuple[Method, ...]:
    """The twelve methods, with the matrix set to this survival and to ages 3 to `oldest`."""
    fertility = dict(STRIPED_BASS_FERTILITY)
    for age, (mature, eggs, _, _) in enumerate(STRIPED_BASS[:oldest], start=1):
        if mature:
            fertility.setdefault(age, mature * eggs / 100_000)
    return standard_methods()[:9] + matrix_methods(fertility, survival, catch_age=CATCH_AGE)


def _proxy_table() -> pd.DataFrame:
    return pd.read_csv(DATA / "hudson/proxy-life-history.csv", index_col="age")


def proxy_life() -> LifeHistory:
    """The hypothetical fish of Table 1."""
    table = _proxy_table()
    return LifeHistory(
        fecundity=table["female"] * table["mature"] * table["eggs"],
        survival=table["survival"],
        catch_share=table["catch_share"],
        weight=table["pounds"],
    )


def proxy_methods() -> tuple[Method, ...]:
    """The twelve methods, with N, P, Q and the matrix tuned to the fish of Table 1."""
    life = proxy_life()
    fertility = {age: eggs for age, eggs in enumerate(life.fecundity, start=1) if eggs}
    spawners = {age: life.survivorship[age - 1] for age in fertility}
    return (
        *standard_methods()[:6],
        Method(
            "N",
            "3-year sums, 6 years apart",
            recruits=dict.fromkeys(fertility, 1),
            parents=dict.fromkeys(range(len(fertility)), 1),
            takes_flow=False,
        ),
        Method(
            "P", "Multiple age", recruits={age: n / sum(spawners.values()) for age, n in spawners.items()}
        ),
        Method("Q", "Eggs on eggs", recruits={age: life.egg_shares[age - 1] for age in fertility}),
        *matrix_methods(fertility, dict(enumerate(life.survival, start=1)), catch_age=CATCH_AGE),
    )


def table_1() -> Table:
    values = _proxy_table().set_axis(["Female", *LIFE_TABLE_COLUMNS], axis=1).rename_axis("Age")
    return Table(
        "Table 1",
        "The hypothetical fish: ages 6, 7 and 8 each lay a third of the eggs, and age 5 leads the catch.",
        values,
        digits=".10g",
        marks=[as_input("The model's life table.")],
    )


def table_6() -> Table:
    return Table(
        "Table 6",
        "Striped bass CPUE in the commercial gill nets (a scaled index of pounds per unit of effort), "
        "and mean February-August flow at Green Island (cubic feet a second).",
        _series().set_axis(["CPUE", "Flow"], axis=1).rename_axis("Year"),
        marks=[as_input("The data that the utilities fitted.")],
    )


def table_8() -> Table:
    values = pd.DataFrame(STRIPED_BASS, pd.RangeIndex(1, len(STRIPED_BASS) + 1, name="Age"))
    values.insert(2, "survival", [None, *striped_bass().survival[1:]])
    return Table(
        "Table 8",
        "The testimony's life table for striped bass. Half are female. Catch shares are by number, in a "
        "steady population. Case 2 raises survival to 0.60.",
        values.set_axis(LIFE_TABLE_COLUMNS, axis=1),
        digits=".10g",
        marks=[as_input("The model's life table.")],
    )
