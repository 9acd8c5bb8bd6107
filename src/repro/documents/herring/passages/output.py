"""The computed paragraphs of the appendix on the program's output."""

import numpy as np
import pandas as pd

from repro.documents.herring.assessment import assess
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.recovery.unfitted import UNFITTED
from repro.documents.herring.words import number, paragraph


def recovery(table: pd.DataFrame) -> str:
    """From the values of `recovery_table`."""
    table = table.drop(columns="SD of redraws")
    rho, slopes = table.loc["ρ, SSB"], table.filter(like="Slope", axis=0)
    leaders = set() if slopes.isna().any(axis=None) else set(slopes.idxmax().str.removeprefix("Slope %, "))
    return paragraph(
        f"For the book's own data and this page's settings, the ρ of SSB is {number(rho['Recovered'])} with "
        f"the recovered indices, and between {number(rho.iloc[1:].min())} and {number(rho.iloc[1:].max())} "
        "with the printed ones.",
        f"In every case {leaders.pop().lower()} has the largest slope, so that result does not depend on "
        "the recovery."
        if len(leaders) == 1
        else "",
    )


def real_tests(table: pd.DataFrame) -> str:
    """From the values of `unfitted_table`."""
    numbers, _, residuals = (f"{row[UNFITTED]} of the {row['Printed values']}" for _, row in table.iterrows())
    return (
        f"When we skip the fit of the paper's own assessment, {numbers} numbers at age still agree with the "
        f"paper, but only {residuals} residuals do. The numbers at age therefore test mainly the cohort "
        "equation and the rules for F."
    )


def highest_f(parameters: Parameters) -> str:
    fit = assess(parameters).fit
    year, age = fit.fishing_mortality.stack().idxmax()
    rate, following = (
        fit.fishing_mortality.loc[year, age],
        fit.stock.catch.get(age + 1, {}).get(year + 1, np.inf),
    )
    if rate < 3 or following > 1:
        return ""
    return (
        f"The extreme F of {rate:.1f} at age {age} in {year} follows from the catch of the same year class "
        f"a year later, which was only {following:g} million fish."
    )
