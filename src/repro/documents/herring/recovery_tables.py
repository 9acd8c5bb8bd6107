"""How much the results owe to the recovery of unprinted inputs."""

import numpy as np
import pandas as pd

from repro.documents.herring import design, output, recovery
from repro.documents.herring.assessment import QUANTITY_NAMES, SCHEME_NAMES, Assessment, assess
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.recovery import unfitted
from repro.documents.herring.runs import Setting, herring_stock
from repro.exhibits import Table, name_of

MIDDLE_OF_A_ZERO = 0.0025
REDRAWS = 20


def _results(assessment: Assessment) -> dict[str, float]:
    fit = assessment.fit
    found = {"Objective": output.objective(fit)}
    found |= {f"log N, age {age}": np.log(number) for age, number in fit.estimates["numbers"].items()}
    found |= {f"ρ, {name}": assessment.rho(quantity) for quantity, name in QUANTITY_NAMES.items()}
    if assessment.retro.trouble:
        return found
    return found | {
        f"Slope %, {name}": assessment.influence[s, "ssb"].slope_percent for s, name in SCHEME_NAMES.items()
    }


def redrawn_results(parameters: Parameters) -> pd.DataFrame:
    """The results with every index and weight drawn anew, evenly within what the print allows."""
    rng = np.random.default_rng(parameters.seed)
    intervals = {key: recovery.log_index_interval(key) for key in design.SURVEYS}
    weights, _ = recovery.biology_intervals()
    # A biomass printed as 0 leaves its weight all but unbounded.
    weights = weights[0], np.minimum(weights[1], weights[0].max().max())

    def within(low: pd.DataFrame, high: pd.DataFrame) -> pd.DataFrame:
        return low + (high - low) * rng.random(low.shape)

    rows = []
    for _ in range(REDRAWS):
        indices = {key: np.exp(within(*interval)) for key, interval in intervals.items()}
        rows.append(
            _results(Assessment(parameters, herring_stock(Setting.of(parameters), indices, within(*weights))))
        )
    return pd.DataFrame(rows)


def recovery_table(parameters: Parameters) -> Table:
    """The main results from the recovered indices, and from the printed ones alone."""
    if parameters.stock_folder:
        parameters = Parameters.model_construct(**vars(parameters) | {"stock_folder": None})
    printed, recovered = (
        {key: design.printed_index(key) for key in design.SURVEYS},
        recovery.recovered().indices,
    )
    zeros = {
        "Printed, zeros recovered": recovered,
        f"Printed, zeros as {MIDDLE_OF_A_ZERO}": dict.fromkeys(printed, MIDDLE_OF_A_ZERO),
        "Printed, zeros dropped": dict.fromkeys(printed, np.nan),
    }
    columns = {"Recovered": _results(assess(parameters)), "SD of redraws": redrawn_results(parameters).std()}
    for name, stand_in in zeros.items():
        indices = {key: index.mask(index == 0, stand_in[key]) for key, index in printed.items()}
        columns[name] = _results(Assessment(parameters, herring_stock(Setting.of(parameters), indices)))
    return Table(
        "What the recovery changes",
        "The main results for the book's own data, with the model settings of this page. The first column "
        f"uses the recovered indices, and the second is the standard deviation over {REDRAWS} random redraws "
        "of the indices and weights within their intervals. The other columns use the printed indices, with "
        "three treatments of those printed as 0.00.",
        pd.DataFrame(columns).rename_axis("Result"),
        digits=dict.fromkeys(columns, 3) | {"SD of redraws": 4},
        notes=[
            "The last two columns take nothing from the paper's residual tables except the survey timings. "
            "The slopes are those for spawning biomass."
        ],
    )


def biology_table() -> Table:
    """The recovered maturity ogive and weights."""
    recovered, (_, (least, most)) = recovery.recovered(), recovery.biology_intervals()
    values = {
        "Proportion mature": recovered.maturity,
        "Least possible": least,
        "Most possible": most,
        "Median weight (kg)": recovered.weight.median(),
    }
    return Table(
        "Recovered maturity and weight",
        "The proportion mature at each age, with the range that the paper's two biomass tables allow in odd "
        "years, and the median of the recovered weights.",
        pd.DataFrame(values).rename_axis("Age"),
        digits=3,
        notes=["We take age 1 as immature. An age at which the two tables never differ is fully mature."],
    )


def unfitted_table() -> Table:
    """Which of the printed tables test the fit, and which only the cohort equation."""
    return Table(
        "Agreement without a fit",
        "The number of printed values that agree with the book's own fit, and the number that still agree "
        "if the survivors are left at the starting values of the paper's search. A rerun does not change "
        "this table.",
        unfitted.agreement(assess(Parameters.checked({})).fit),
        digits=0,
        made_by=name_of(unfitted.agreement),
    )
