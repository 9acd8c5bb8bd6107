"""The three summaries whose retrospective pattern is measured, and their partial derivatives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from repro.vpa.cohort import Cohorts
from repro.vpa.model import Model
from repro.vpa.objective import Problem, cohorts_of
from repro.vpa.stock import Stock, amount_per_fish


class Quantity(NamedTuple):
    """The sum over ages of `per_fish` N exp(-f F - m M) + `per_f` F. Arrays broadcast to [year, age, run]."""

    per_fish: np.ndarray | float = 0.0
    per_f: np.ndarray | float = 0.0
    f: np.ndarray | float = 0.0
    m: np.ndarray | float = 0.0

    def _counted(self, cohorts: Cohorts, fishing: np.ndarray) -> np.ndarray:
        per_fish = self.per_fish * np.exp(-self.m * cohorts.mortality)
        return cohorts.numbers * (per_fish * np.exp(-self.f * fishing) if np.any(self.f) else per_fish)

    def value(self, cohorts: Cohorts, fishing: np.ndarray | None = None) -> np.ndarray:
        """[year, run]"""
        fishing = cohorts.fishing if fishing is None else fishing
        return (self._counted(cohorts, fishing) + self.per_f * fishing).sum(axis=1)

    def partials(self, cohorts: Cohorts, fishing: np.ndarray) -> np.ndarray:
        """By log N, by log S and by M, stacked, with F read as log N - log S - M."""
        counted = self._counted(cohorts, fishing)
        by_f = self.per_f - self.f * counted
        return np.stack([counted + by_f, -by_f, -by_f - self.m * counted])


def quantities_of(stock: Stock, model: Model) -> dict[str, Quantity]:
    """Abundance, Fbar and, if the stock has weights and maturity, SSB."""
    counted = np.isin(stock.ages, np.array(model.abundance_ages))[:, None]
    averaged = np.isin(stock.ages, np.array(model.fbar_ages))[:, None]
    found = {"abundance": Quantity(per_fish=1.0 * counted), "fbar": Quantity(per_f=averaged / averaged.sum())}
    if (mature_weight := amount_per_fish(stock, "ssb")) is not None:
        found["ssb"] = Quantity(
            per_fish=mature_weight[:, :, None],
            f=stock.fishing_before_spawning.to_numpy()[:, :, None],
            m=stock.mortality_before_spawning.to_numpy()[:, :, None],
        )
    return found


def recruits_of(stock: Stock) -> dict[str, Quantity]:
    """The numbers at the youngest age. They have a rho and an interval, but no local influence."""
    return {"recruits": Quantity(per_fish=np.eye(len(stock.ages), 1))}


def values_by_run(
    problem: Problem, last: np.ndarray, log_survivors: np.ndarray, quantities: Sequence[Quantity]
) -> np.ndarray:
    """[quantity, year, run]"""
    parts = []
    for chunk in problem.chunks(len(last)):
        cohorts = cohorts_of(problem, last[chunk], log_survivors[:, chunk])
        fishing = cohorts.fishing
        parts.append([quantity.value(cohorts, fishing) for quantity in quantities])
    return np.concatenate(parts, axis=-1)
