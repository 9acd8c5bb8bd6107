"""A simulated panel with the shape and the moments that the memo's numbers imply. Model 1 is its truth."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from repro.common.errors import InputError
from repro.common.paths import DATA
from repro.documents.path.recovery import YEARLY_FROM, YEARS, memo_regression
from repro.multistock import DeltaForm, Panel

UPRIVER = "Upriver"
NOISE = 0.59  # recovery.residual_sd(), to two digits

# Assumptions of ours. The level of mu and the spread of delta follow from them and from Appendix B-I.
PER_DAM = 0.2
MU_SD = 0.4
OCEAN_AUTOCORRELATION = 0.5
FLOW_EFFECT = 0.25  # the fall in ln M for one standard deviation more flow
MOST_SPAWNERS = 2.0  # in units of 1 / b: the fishery takes a share that rises with the run
AGES = (4, 5)


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated `panel`, the `truth` that generated it, and the standard deviation of its errors."""

    panel: Panel
    truth: DeltaForm
    noise: float
    mu: pd.Series
    _conditions: NDArray[np.float64]  # a - M - D as years by stocks, the years before a stock's data included

    def redrawn(self, rng: np.random.Generator, *, feedback: bool = True) -> Panel:
        """The same history with new errors. Without `feedback` the spawners stay as they were."""
        return replace(self.panel, **self.redrawn_counts(rng, feedback=feedback))

    def redrawn_counts(self, rng: np.random.Generator, *, feedback: bool = True) -> dict[str, Any]:
        """The spawners and recruits of `redrawn`, without the cost of checking a panel."""
        if feedback:
            return _generations(self._conditions, self.noise, rng)
        errors = rng.normal(0, self.noise, len(self.panel))
        return {"spawners": self.panel.spawners, "recruits": np.exp(self._expected + errors)}

    @functools.cached_property
    def _expected(self) -> NDArray[np.float64]:
        return self.truth.log_recruits(self.panel)


@functools.cache
def _stocks() -> pd.DataFrame:
    return pd.read_csv(DATA / "path" / "simulated-stocks.csv", index_col="stock", dtype={"dams_from": str})


def _rows(grid: NDArray[np.generic]) -> NDArray:
    """From years by stocks to the rows of the panel."""
    observed = YEARS[:, None] >= _stocks()["first_year"].to_numpy()
    return np.broadcast_to(grid, observed.shape).T[observed.T]


def _standardised(series: NDArray[np.float64]) -> NDArray[np.float64]:
    return (series - series.mean()) / series.std(ddof=1)


def _ocean(rng: np.random.Generator) -> NDArray[np.float64]:
    series = rng.normal(size=len(YEARS))
    for year in range(1, len(series)):
        series[year] += OCEAN_AUTOCORRELATION * series[year - 1]
    return _standardised(series)


def _year_effect(shape: NDArray[np.float64], river: NDArray[np.float64], sd_b: float) -> NDArray[np.float64]:
    """delta, uncorrelated with river mortality, and so large that their difference has the SD `sd_b`."""
    unrelated = shape - np.polyval(np.polyfit(river, shape, 1), river)
    return _standardised(unrelated) * np.sqrt(sd_b**2 - river.var(ddof=1))


def _generations(conditions: NDArray[np.float64], noise: float, rng: np.random.Generator) -> dict[str, Any]:
    """Spawners and recruits, where each brood's survivors of the fishery are later spawners."""
    density_dependence, oldest = _stocks()["b"].to_numpy(), max(AGES)
    spawners = np.empty_like(conditions)
    recruits = np.exp(rng.normal(0, noise, (oldest + len(YEARS), len(density_dependence))))
    recruits[:oldest] *= 2.5 / density_dependence
    for year in range(len(YEARS)):
        run = sum(recruits[oldest + year - age] for age in AGES) / len(AGES)
        spawners[year] = run / (1 + density_dependence * run / MOST_SPAWNERS)
        recruits[oldest + year] *= spawners[year] * np.exp(
            conditions[year] - density_dependence * spawners[year]
        )
    return {"spawners": _rows(spawners), "recruits": _rows(recruits[oldest:])}


@functools.lru_cache(maxsize=4)
def simulate_panel(seed: int, noise: float = NOISE) -> Simulation:
    """Simulate 13 stocks in two regions, 406 stock-years in all, over the brood years 1952-1990.

    The upriver stocks have, exactly, the mean passage mortality, the mean river mortality and the standard
    deviation of delta less river mortality that Appendix B-I implies for the Snake River. All else is
    invented. The covariates are a regional `flow`, which drives M and part of mu, and a basin-wide `ocean`
    index, which drives part of delta. `noise` is the standard deviation of the error in ln R.
    """
    if not 0 <= noise <= 1.5:
        raise InputError(f"noise must lie between 0 and 1.5, not {noise}.")
    rng, stocks, memo = np.random.default_rng(seed), _stocks(), memo_regression()
    upriver = (stocks["region"] == UPRIVER).to_numpy()
    example = upriver.argmax()
    dams = np.column_stack(
        [(YEARS[:, None] >= np.array(row.split(), int)).sum(axis=1) for row in stocks["dams_from"]]
    )
    upper_flow, side_streams = rng.normal(size=(2, len(YEARS), 1))
    flow = np.where(upriver, upper_flow, 0.8 * upper_flow + 0.6 * side_streams)
    passage = dams * np.exp(-FLOW_EFFECT * flow)
    passage *= memo.passage_mortality / passage[:, example].mean()

    late = YEARS >= YEARLY_FROM
    mu = np.zeros(len(YEARS))
    mu[late] = MU_SD * _standardised(rng.normal(size=late.sum()) - upper_flow[late, 0])
    mu[late] += (memo.river_mortality - PER_DAM * dams[:, example].mean()) / late.mean()
    river = PER_DAM * dams + mu[:, None] * upriver
    ocean = _ocean(rng)
    delta = _year_effect(ocean + _ocean(rng), river[:, example], memo.sd_b)

    conditions = stocks["a"].to_numpy() - river + delta[:, None]
    panel = Panel(
        stock=_rows(stocks.index.to_numpy()),
        region=_rows(stocks["region"].to_numpy()),
        brood_year=_rows(YEARS[:, None]),
        passage_mortality=_rows(passage),
        dams=_rows(dams),
        covariates={"flow": _rows(flow), "ocean": _rows(ocean[:, None])},
        **_generations(conditions, noise, rng),
    )
    extra = pd.DataFrame(river - passage, YEARS, stocks.index)
    truth = DeltaForm(stocks["a"].copy(), stocks["b"].copy(), extra, pd.Series(delta, YEARS))
    return Simulation(panel, truth, noise, pd.Series(mu, YEARS)[late], conditions)
