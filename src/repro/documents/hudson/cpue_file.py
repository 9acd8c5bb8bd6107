"""The real series as a file that a reader can edit, and the settings that the authors took from it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from repro.common.errors import InputError, held_warnings
from repro.common.paths import DATA
from repro.common.phrases import listed
from repro.documents.hudson.summary import GAMMA_DIGITS, to_significant
from repro.ricker import fit_ricker

WITH_FLOW_IN_UT_58 = ["B", "P", "Q"]  # the methods that the utilities fitted with flow
MOST_YEARS, LEAST_CV, MOST_CV, MOST_GAMMA = 100, 0.1, 0.8, 0.0002
FLOW_FACTOR = 3  # a median flow further than this from the Hudson's is in other units, or of another river
_NOTES = (
    "# Hudson River striped bass from Table 6 of Christensen et al. (1979). We recovered none of the values.",
    "# cpue is a scaled index of pounds per unit of gill-net effort.",
    "# flow is the mean for February to August at Green Island in cubic feet per second.",
    "# You may correct values and add years. Every year needs both a cpue and a flow.",
)


class CpueFile(NamedTuple):
    series: pd.DataFrame
    warnings: list[str]


def table_6_values() -> pd.DataFrame:
    """CPUE for 1950-75 and river flow for 1950-76, as the testimony prints them."""
    return pd.read_csv(DATA / "hudson/cpue-and-flow.csv", index_col="year")


def exported() -> dict[str, str]:
    rows = table_6_values().dropna().to_csv(float_format="%.10g", lineterminator="\n")
    return {"cpue.csv": "\n".join([*_NOTES, rows])}


def _misfit(series: pd.DataFrame) -> str:
    """Why a series cannot stand in for the testimony's; empty if it can."""
    original = table_6_values().dropna()
    first, last = original.index[[0, -1]]
    if series.index[0] > first or series.index[-1] < last:
        return f"its CPUE covers {series.index[0]}-{series.index[-1]}, and must include {first}-{last}"
    if len(series) > MOST_YEARS:
        return f"it covers {len(series)} years, and the chapter can simulate at most {MOST_YEARS}"
    if "flow" not in series:
        return "it has no column of river flow"
    for column, name in (("cpue", "CPUE"), ("flow", "flow")):
        if gaps := list(series.index[series[column].isna()]):
            return f"it has no {name} for {listed(gaps)}, and the chapter needs one for every year"
    flow, usual = series["flow"].median(), original["flow"].median()
    if not usual / FLOW_FACTOR < flow < usual * FLOW_FACTOR:
        return f"its median flow is {flow:,.6g}, where the Hudson's is {usual:,.0f} cubic feet per second"
    if not LEAST_CV <= (cv := series["cpue"].std() / series["cpue"].mean()) <= MOST_CV:
        return (
            f"its CPUE has a coefficient of variation of {cv:.2f}, and the chapter can simulate only "
            f"{LEAST_CV} to {MOST_CV}"
        )
    if fit_ricker(series["cpue"], flow=series["flow"]).to_frame()["flow_gamma"].drop("N").isna().any():
        return "its CPUE or its flow stays constant for too many years to fit the curves"
    return ""


def read_cpue_file(path: str) -> CpueFile:
    """A corrected or longer Hudson series, with the reader's warnings about the file."""
    from repro.readers import read_cpue  # the readers are slow to import

    with held_warnings() as warnings:
        series = read_cpue(path)
    if reason := _misfit(series):
        raise InputError(
            f"{path} cannot replace the Hudson series, because {reason}. To get a file that you can "
            "edit, run "
            "`repro inputs hudson --out DIR`. To analyse another stock, or a series with gaps, use "
            "`repro ricker`."
        )
    return CpueFile(series, warnings)


def matched_settings(series: pd.DataFrame) -> dict[str, float]:
    """The parameters that the authors took from the series, rounded as they rounded them."""
    fits = fit_ricker(series["cpue"], flow=series["flow"]).to_frame()
    gammas = to_significant(fits.loc[WITH_FLOW_IN_UT_58, "flow_gamma"].to_numpy(), GAMMA_DIGITS)
    return {
        "years": len(series),
        "target_cv": round(float(series["cpue"].std() / series["cpue"].mean()), 3),
        "gamma": round(float(np.clip(gammas.mean(), 0, MOST_GAMMA)), 6),
    }
