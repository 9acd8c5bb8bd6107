"""A check for each erratum. Most need nothing but the testimony's own numbers."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from repro.common.phrases import listed
from repro.documents.hudson.conclusions import least_mse_tally
from repro.documents.hudson.correction import KIND_OF_LEVELS, kind_of_levels
from repro.documents.hudson.inputs import hudson_methods, hudson_series
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.proxy import MSE_FACTOR
from repro.documents.hudson.real_series import FIGURE_7_AGE, FLOW_MEASURE, flow_measure
from repro.documents.hudson.recovery.study import printed_study
from repro.documents.hudson.summary import Analysis
from repro.exhibits.printed import Printed
from repro.ricker import fit_ricker

ROUNDING = 0.005 + 1e-9
STATED_FLOW = "SD of flow (the text calls it the variance)"


def _said(printed: Printed, part: str, claim: str) -> str:
    return printed.cells(f"Text: {part}")[claim, "value"]


def mse_fits(mse: np.ndarray, sd: np.ndarray, bias: np.ndarray, inflation: np.ndarray | float) -> np.ndarray:
    """Whether MSE = SD^2 + inflation x bias^2, to the rounding of all three."""
    slack = ROUNDING * (1 + 2 * sd + 2 * inflation * np.abs(bias)) + 3 * ROUNDING**2
    return np.abs(mse - sd**2 - inflation * bias**2) <= slack


def _row_mse_fits(row: pd.Series, **corrected: float) -> bool:
    cells = {**row, **corrected}
    return bool(mse_fits(cells["MSE"], cells["SD"], cells["Bias"], cells["n"] / (cells["n"] - 1)))


def flow_variance(printed: Printed) -> bool:
    measure = flow_measure(printed.number("Text: series", STATED_FLOW))
    return measure not in (None, _said(printed, "series", FLOW_MEASURE))


def levels_are_sds(printed: Printed) -> bool:
    kind = kind_of_levels(printed.numbers("Table A-1").to_numpy())
    return kind not in (None, _said(printed, "correction", KIND_OF_LEVELS))


def mse_divisor(printed: Printed) -> bool:
    study = printed_study(printed)
    n, mse, sd, bias = (
        np.array([study.column(name, analysis) for analysis in Analysis])
        for name in ("n", "MSE", "SD", "Bias")
    )
    factors: dict[str, np.ndarray | float] = {"one": 1, "n / (n - 1)": n / (n - 1)}
    fitting = {name: mse_fits(mse, sd, bias, each)[np.isfinite(n)].mean() for name, each in factors.items()}
    return bool(fitting[_said(printed, "proxy cycle", MSE_FACTOR)] < 0.5 and max(fitting.values()) > 0.99)


def table_7_mark(printed: Printed) -> bool:
    least_r2 = printed.number("Table 7", "Z (0.43)", "r²") - ROUNDING
    dof = hudson_methods()[-1].spawning_years(len(hudson_series())).size - 2
    is_significant = 2 * stdtr(dof, -np.sqrt(dof * least_r2 / (1 - least_r2))) < 0.05
    return bool(is_significant and printed.text("Table 7").loc["Z (0.43)", "β significant"] == "no")


def figure_7_ages(printed: Printed) -> bool:
    in_table = printed.numbers("Table 7").loc[["X (0.43)", "Y (0.43)", "Z (0.43)"], "α"].to_numpy()

    def matches(oldest: int) -> np.ndarray:
        alpha = fit_ricker(hudson_series()["cpue"], hudson_methods(0.43, oldest)[9:]).without_flow.alpha
        return np.abs(alpha - in_table) <= ROUNDING

    return bool(matches(10).all() and not matches(int(printed.number("Text: series", FIGURE_7_AGE))).any())


def table_2_mse(printed: Printed) -> bool:
    row = printed.numbers("Table 2").loc["A"]
    return not _row_mse_fits(row) and _row_mse_fits(row, MSE=row["MSE"] - 1)


def _twin_differences(printed: Printed, label: str, twin: str, code: str) -> list[str]:
    """Where two rows differ, although with nothing left out they summarise the same estimates."""
    first, second = (printed.text(each).loc[code] for each in (label, twin))
    return list(first.index[first != second]) if first["n"] == second["n"] else []


def _bias_identity_picks(printed: Printed, label: str, twin: str, code: str, column: str) -> bool:
    """One cell differs from its twin, and only the twin has mean - bias = the true alpha, which is 20."""
    first, second = (printed.numbers(each).loc[code] for each in (label, twin))
    misprint, right = (abs(row["Mean"] - row["Bias"] - 20) for row in (first, second))
    return _twin_differences(printed, label, twin, code) == [column] and right < ROUNDING < misprint / 3


def d_54_bias(printed: Printed) -> bool:
    return _bias_identity_picks(printed, "Table D-54", "Table D-60", "F", "Bias")


def d_105_mean(printed: Printed) -> bool:
    return _bias_identity_picks(printed, "Table D-105", "Table D-108", "Y", "Mean")


def d_98_maximum(printed: Printed) -> bool:
    """The estimates left out add up to too little to have included the largest, yet the maxima differ."""
    every, kept = (printed.numbers(label).loc["Y"] for label in ("Table D-98", "Table D-101"))
    most_left_out = every["n"] * (every["Mean"] + ROUNDING) - kept["n"] * (kept["Mean"] - ROUNDING)
    return bool(most_left_out < every["Maximum"] != kept["Maximum"])


def tally(printed: Printed) -> bool:
    study = printed_study(printed)
    stated = printed.numbers("Text: tally")["value"]
    differing = stated.index[stated != pd.Series(least_mse_tally(study))]
    return bool(stated.sum() == len(study.cases) - 1) and [claim[-1] for claim in differing] == [
        "B",
        "X",
        "Y",
    ]


CHECKS = {
    check.__name__.replace("_", "-"): check
    for check in (
        flow_variance,
        levels_are_sds,
        mse_divisor,
        table_7_mark,
        figure_7_ages,
        table_2_mse,
        d_54_bias,
        d_105_mean,
        d_98_maximum,
        tally,
    )
}


def _flow_taken_as_written(printed: Printed) -> str:
    stated, gamma = printed.number("Text: series", STATED_FLOW), Parameters().gamma
    return (
        "Anyone who rebuilt the model from Eq. 7 as written would get almost no effect of river flow. Flow "
        f"would give log survival a standard deviation of {gamma * stated**0.5:.3f}, where the real river's "
        f"flows give {gamma * stated:.3f}."
    )


def _tally_as_the_tables_have_it(printed: Printed) -> str:
    def leaders(wins: pd.Series) -> str:
        *others, last = [claim[-1] for claim in wins.index[wins == wins.max()]]
        who = f"methods {listed(others)} and {last} each win" if others else f"method {last} wins"
        return f"{who} {wins.max():.0f} Runs"

    stated, counted = printed.numbers("Text: tally")["value"], least_mse_tally(printed_study(printed))
    return (
        f"The text says that {leaders(stated)}, more than any other, but in the tables "
        f"{leaders(pd.Series(counted))}. Either way no method stands out, which was the conclusion."
    )


CONSEQUENCES = {"flow-variance": _flow_taken_as_written, "tally": _tally_as_the_tables_have_it}
