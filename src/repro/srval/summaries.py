"""The tables of a Run that Section 4 describes, and its yearly series in the deck's units."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from repro.srval.program import DeckRun
from repro.srval.records import BETA_LEVEL, GAMMA_LEVEL, series_records


class Quantity(NamedTuple):
    """One of the tables of estimates. `item` is its number in Section 4, and `p` the test that it flags."""

    item: int
    label: str
    words: str
    digits: str
    p: str | None = None
    level: float = BETA_LEVEL


QUANTITIES = {
    "alpha": Quantity(5, "Alpha", "α, fitted without flow", ".2f", "beta_p"),
    "r2": Quantity(6, "R-squared", "r² of the fits without flow", ".2f"),
    "beta": Quantity(8, "Beta", "β, fitted without flow", ".2e", "beta_p"),
    "flow_alpha": Quantity(10, "Alpha with flow", "α, fitted with flow", ".2f", "flow_beta_p"),
    "flow_gamma": Quantity(11, "Gamma", "γ, the fitted effect of flow", ".2e", "flow_gamma_p", GAMMA_LEVEL),
    "flow_r2": Quantity(12, "R-squared with flow", "r² of the fits with flow", ".2f"),
    "flow_beta": Quantity(13, "Beta with flow", "β, fitted with flow", ".2e", "flow_beta_p"),
}
STATISTICS = {
    "count": "n",
    "mean": "mean",
    "std": "sd",
    "min": "minimum",
    "median": "median",
    "max": "maximum",
}


def quantities(run: DeckRun) -> list[str]:
    return [name for name in QUANTITIES if run.fits.with_flow or not name.startswith("flow_")]


def by_replicate(run: DeckRun, column: str) -> pd.DataFrame:
    return run.to_frame()[column].unstack()[run.fits.codes]


def simulated(run: DeckRun, column: str) -> pd.DataFrame:
    """`by_replicate` without the real series, whose true alpha is not known."""
    return by_replicate(run, column).iloc[int(run.has_real_data) :]


def negative_beta(run: DeckRun, name: str) -> pd.DataFrame:
    return by_replicate(run, "flow_beta" if name.startswith("flow_") else "beta") < 0


def summary(run: DeckRun, name: str) -> pd.DataFrame:
    """One of QUANTITIES over the simulated replicates, by method."""
    quantity, values = QUANTITIES[name], simulated(run, name)
    with np.errstate(all="ignore"):
        table = pd.DataFrame({label: getattr(values, how)() for how, label in STATISTICS.items()})
    if quantity.p:
        table["significant"] = (simulated(run, quantity.p) < quantity.level).sum()
    if name.endswith("alpha"):
        table["negative_beta"] = negative_beta(run, name).loc[values.index].sum()
    return table


def _scales(run: DeckRun) -> dict[str, float]:
    """The steady state in the deck's units, which `repro.ricker` counts as 1."""
    life = run.simulation.model.life
    yearlings = run.deck["R1E"]
    return {
        "cpue": run.deck["EQFY"],
        "yearlings": yearlings,
        "eggs": yearlings * float(life.survivorship @ life.fecundity),
    }


def by_year(run: DeckRun) -> pd.DataFrame:
    """Every year, spin-up included. In a real replicate only CPUE and flow are real."""
    frame = run.simulation.to_frame()
    for name, scale in _scales(run).items():
        frame[name] *= scale
    frame["flow"] += run.deck["FMEAN"]
    fitted = frame["replicate"] > 0
    frame.loc[fitted, "cpue"], frame.loc[fitted, "flow"] = run.cpue.ravel(), run.flow.ravel()
    return frame


def true_beta(run: DeckRun) -> float:
    """Eq. 12 of the testimony: per egg or per fish, according to the feedback."""
    model = run.simulation.model
    fish = run.deck["R1E"] * model.life.survivorship.sum()
    return float(np.log(model.alpha) / (_scales(run)["eggs"] if model.feedback == "eggs" else fish))


def indices(run: DeckRun, replicates: int = 2) -> pd.DataFrame:
    """The stock-recruit pairs of the first replicates, which the original printed for two."""
    blocks = []
    for number, cpue in enumerate(run.cpue[:replicates], start=1):
        for method in run.fits.methods:
            columns = dict(zip(("recruits", "parents", "density"), method.indices(cpue), strict=True))
            years = method.spawning_years(cpue.size) + 1
            blocks.append(
                pd.DataFrame({"replicate": number, "method": method.code, "year": years, **columns})
            )
    return pd.concat(blocks).set_index("replicate")


def yearly_records(run: DeckRun) -> list[str]:
    scales = _scales(run)
    population = run.simulation
    series = {
        "W": run.cpue,
        "V": population.yearlings * scales["yearlings"],
        "U": population.eggs * scales["eggs"],
    }
    return list(series_records(run.deck, series))
