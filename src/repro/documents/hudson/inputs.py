"""The testimony's data: the Hudson series, and the life tables of Tables 1 and 8."""

from functools import lru_cache

import numpy as np
import pandas as pd

from repro.common.paths import DATA
from repro.documents.hudson.cpue_file import CpueFile, exported, read_cpue_file, table_6_values
from repro.documents.hudson.parameters import Parameters
from repro.exhibits import Inputs, Table, as_input
from repro.ricker import LifeHistory, Method, matrix_methods, standard_methods, striped_bass
from repro.ricker.indices import STRIPED_BASS_FERTILITY
from repro.ricker.life_history import STRIPED_BASS

CATCH_AGE, OLDEST_IN_MATRIX = 5, 10
LIFE_TABLE_COLUMNS = ["Females mature", "Eggs per mature female", "Survival to age", "Catch share", "Pounds"]


@lru_cache(maxsize=16)  # parameters are equal only if their files have the same content
def _source(parameters: Parameters | None) -> CpueFile:
    if parameters and parameters.cpue_file:
        return read_cpue_file(parameters.cpue_file)
    return CpueFile(table_6_values().dropna(), [])


def hudson_series(parameters: Parameters | None = None) -> pd.DataFrame:
    """CPUE and river flow by year: those of `parameters.cpue_file`, or else the testimony's for 1950-75."""
    return _source(parameters).series.copy()


def file_warnings(parameters: Parameters) -> list[str]:
    """What was left out or assumed in reading `parameters.cpue_file`, as plain text."""
    return list(_source(parameters).warnings)


def flow_sd(parameters: Parameters | None = None) -> float:
    """The SD of river flow to the nearest cubic foot per second. Eq. 7 calls it the variance."""
    return float(round(_source(parameters).series["flow"].std()))


def in_hudson_thousands(relative_cpue: np.ndarray, parameters: Parameters) -> np.ndarray:
    """Eq. 5's scaling, which gives a steady population the Hudson's mean CPUE; in thousands."""
    return relative_cpue * hudson_series(parameters)["cpue"].mean() / 1000


def _input_values(parameters: Parameters) -> dict[str, float]:
    series = hudson_series(parameters)
    return {
        f"{name} in {year}": float(value)
        for column, name in (("cpue", "CPUE"), ("flow", "Flow"))
        for year, value in series[column].items()
    }


INPUTS = Inputs(
    "cpue_file",
    exported,
    _input_values,
    note="All the values are printed in the testimony's Table 6, and we recovered none. You may correct them "
    "and add years. The simulations then follow the file's length, its variability and its effect of flow.",
)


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
        "The life table of the hypothetical fish. Ages 6, 7 and 8 each lay a third of the eggs, and age 5 is "
        "the commonest in the catch.",
        values,
        digits=".10g",
        marks=[as_input("The life table is an input to the model.")],
    )


def table_6(parameters: Parameters | None = None) -> Table:
    """The real series. The testimony also prints a flow for 1976, which no fit uses."""
    series = hudson_series(parameters)
    values = series.combine_first(table_6_values())[["cpue", "flow"]]
    return Table(
        "Table 6",
        "The catch per unit effort (CPUE) of striped bass in commercial gill nets, as a scaled index of "
        "pounds caught, and the mean river flow from February to August at Green Island, in cubic feet per "
        "second.",
        values.set_axis(["CPUE", "Flow"], axis=1).rename_axis("Year"),
        marks=[as_input("These are the input data.")],
        notes=[] if len(values) == len(series) else ["The testimony's flow for 1976 is not used in any fit."],
    )


def table_8() -> Table:
    values = pd.DataFrame(STRIPED_BASS, pd.RangeIndex(1, len(STRIPED_BASS) + 1, name="Age"))
    values.insert(2, "survival", [None, *striped_bass().survival[1:]])
    return Table(
        "Table 8",
        "The testimony's life table for striped bass. Half of the fish are female. The shares of the catch "
        "are by number, for a population at equilibrium. In Case 2 the authors raise survival to 0.60.",
        values.set_axis(LIFE_TABLE_COLUMNS, axis=1),
        digits=".10g",
        marks=[as_input("The life table is an input to the model.")],
    )
