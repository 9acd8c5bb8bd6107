"""Stocks like the herring in which one input is known to be wrong, and what the diagnostics make of them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.cache import cached
from repro.common.errors import InputError
from repro.common.progress import progress
from repro.documents.herring.assessment import Assessment, assess, turning_year
from repro.documents.herring.parameters import Parameters, narrowed

FAULTS = {
    "none": "No fault",
    "catch": "Unreported catch",
    "natural_mortality": "Rise in M",
    "catchability": "Rise in catchability",
}
SUSPECTS = vpa.SCHEMES[:3]
FIRST_ONSET, LAST_ONSET = 1990, 2000
ONSETS = (FIRST_ONSET, 1995, LAST_ONSET)


def simulated_stock(
    parameters: Parameters,
    fault: str,
    onset: int,
    noise: float = 0.0,
    seed: np.random.Generator | None = None,
) -> vpa.Stock:
    """A stock like the fitted one, in which one input goes wrong from the year `onset`."""
    fit = assess(parameters).fit
    # Both F rules are made true in every year, so that the planted fault is the only one.
    rates, ages = fit.fishing_mortality.to_numpy(copy=True), fit.stock.catch.columns

    def mean_over(chosen: Iterable[int]) -> np.ndarray:
        return rates[:, ages.isin(chosen)].mean(axis=1, keepdims=True)

    rates[:, ages > max(fit.model.estimated_ages or ())] = parameters.last_year_ratio * mean_over(
        parameters.last_year_from
    )
    rates[:, -1:] = parameters.oldest_age_ratio * mean_over(parameters.oldest_age_from)
    fishing = pd.DataFrame(rates, fit.stock.catch.index, ages)
    factor = pd.Series(np.where(fishing.index >= onset, parameters.fault_size, 1.0), fishing.index)
    true_mortality = fit.stock.natural_mortality.mul(factor, axis=0) if fault == "natural_mortality" else None
    stock = vpa.simulate(
        fit, fishing_mortality=fishing, natural_mortality=true_mortality, noise=noise, seed=seed
    )
    if fault in ("catch", "catchability"):
        # Dividing the assumed value by the factor leaves the true one that much above it.
        columns = fishing.columns if fault == "catch" else fit.residuals.columns
        stock = vpa.perturb(stock, fault, pd.DataFrame(1.0, fishing.index, columns).div(factor, axis=0))
    return stock


def simulated_herring(
    parameters: Parameters,
    fault: str,
    onset: int,
    noise: float = 0.0,
    seed: np.random.Generator | None = None,
) -> Assessment | None:
    """The assessment of a `simulated_stock`; None if it cannot be fitted."""
    try:
        case = Assessment(parameters, simulated_stock(parameters, fault, onset, noise, seed))
    except InputError:  # the F rules can ask for more fishing than a stock bears
        return None
    return None if case.retro.trouble else case


def _diagnosis(
    parameters: Parameters,
    fault: str,
    onset: int,
    noise: float = 0.0,
    seed: np.random.Generator | None = None,
) -> dict[str, object]:
    row: dict[str, object] = {"fault": fault, "onset": onset}
    if not (case := simulated_herring(parameters, fault, onset, noise, seed)):
        return row
    directions = {scheme: case.influence[scheme, "ssb"] for scheme in vpa.SCHEMES}
    guilty = directions.get(fault, directions["catch"])
    unit, years = guilty.unit, case.stock.catch.index
    touched = {
        "catch": case.stock.catch.to_numpy()[years >= onset].size,
        "catchability": int(directions["catchability"].unit.loc[onset:].notna().to_numpy().sum()),
    }
    return (
        row
        | {scheme: direction.slope for scheme, direction in directions.items()}
        | {"rho": guilty.rho, "turn": turning_year(unit)}
        | {"peak": 1 + np.nanmax(guilty.step_to_zero * unit.to_numpy())}
        | {
            f"{scheme}_length": (parameters.fault_size - 1) * np.sqrt(touched.get(scheme, touched["catch"]))
            for scheme in SUSPECTS
        }
    )


def _diagnoses(rows: Iterable[dict[str, object]]) -> pd.DataFrame:
    lengths = [f"{scheme}_length" for scheme in SUSPECTS]
    return pd.DataFrame(rows, columns=["fault", "onset", *vpa.SCHEMES, "rho", "turn", "peak", *lengths])


def survey_noise(parameters: Parameters) -> float:
    return parameters.simulated_noise or float(np.sqrt(assess(parameters).fit.variance))


def trials(parameters: Parameters) -> pd.DataFrame:
    """A row for each simulated stock: its `fault` and `onset` and, if its runs converged, the diagnosis.

    That is the slope under each scheme and `rho`, of SSB; the year in which the faulty input's direction
    turns, `turn`, and its largest multiplier at h_max, `peak`; and as `catch_length` and so on, the
    Euclidean length that a fault of this size and onset has in each input.
    """
    return _trials(narrowed(parameters, "fault_size", "simulated_stocks", "simulated_noise", "seed"))


@cached
def _trials(parameters: Parameters) -> pd.DataFrame:
    noise, plan = survey_noise(parameters), [*FAULTS] * parameters.simulated_stocks
    streams = np.random.default_rng(parameters.seed).spawn(len(plan))
    return _diagnoses(
        _diagnosis(parameters, fault, int(rng.integers(FIRST_ONSET, LAST_ONSET + 1)), noise, rng)
        for fault, rng in progress(list(zip(plan, streams, strict=True)), "Simulated stocks")
    )


def perfect_trials(parameters: Parameters) -> pd.DataFrame:
    """As `trials`, for each fault from each of `ONSETS`, with surveys that have no error."""
    return _perfect_trials(narrowed(parameters, "fault_size"))


@cached
def _perfect_trials(parameters: Parameters) -> pd.DataFrame:
    return _diagnoses(_diagnosis(parameters, fault, onset) for fault in SUSPECTS for onset in ONSETS)


class Diagnosis(NamedTuple):
    """Which of `SUSPECTS` has the largest slope for SSB, and the year after which its direction turns."""

    suspect: str
    year: int


def diagnosis_of(case: Assessment) -> Diagnosis:
    suspect = max(SUSPECTS, key=lambda scheme: case.influence[scheme, "ssb"].slope)
    return Diagnosis(suspect, turning_year(case.influence[suspect, "ssb"].unit))


def faultless_diagnosis(parameters: Parameters) -> Diagnosis | None:
    """The diagnosis of a stock with nothing wrong and perfect surveys; None if it cannot be fitted."""
    case = simulated_herring(narrowed(parameters), "none", LAST_ONSET)
    return diagnosis_of(case) if case else None


def blamed(stocks: pd.DataFrame) -> pd.Series:
    """The scheme with the largest slope in each stock."""
    return stocks[list(vpa.SCHEMES)].astype(float).idxmax(axis=1)


def demands(stocks: pd.DataFrame) -> pd.DataFrame:
    """For each suspect, |h_max| over the length of a fault in it. Above 1, it is ruled out."""
    return pd.DataFrame(
        {scheme: stocks["rho"].abs() / stocks[scheme] / stocks[f"{scheme}_length"] for scheme in SUSPECTS}
    )


def guilty_demands(stocks: pd.DataFrame) -> pd.Series:
    """`demands` of the input that is really at fault."""
    is_guilty = stocks["fault"].to_numpy()[:, None] == np.array(SUSPECTS)
    return pd.Series(demands(stocks).to_numpy()[is_guilty], stocks.index)
