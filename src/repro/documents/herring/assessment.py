"""The paper's analysis under one setting: the fit, its peels, their influence and the perturbed reruns."""

import functools
from typing import NamedTuple

import numpy as np
import pandas as pd

from repro import vpa
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.runs import herring_stock, peeled

SCHEME_NAMES = dict(
    zip(vpa.SCHEMES, ("Catch", "Natural mortality", "Catchability", "Case weight"), strict=True)
)
QUANTITY_NAMES = {"abundance": "Abundance", "fbar": "Mean F", "ssb": "SSB"}


class Perturbed(NamedTuple):
    """The assessment after a step along the direction of maximum slope of SSB's rho."""

    step: float
    multipliers: pd.DataFrame
    floored: int
    retro: vpa.Retrospective


class Assessment:
    """`retro` holds every run, `fit` the one to 2005, and `influence` the twelve directions."""

    def __init__(self, parameters: Parameters, stock: vpa.Stock | None = None) -> None:
        self.parameters = parameters
        self.stock = stock or herring_stock(parameters)
        self.retro = peeled(parameters, self.stock)
        self.fit = self.retro.base
        self._perturbed: dict[str, Perturbed] = {}

    @functools.cached_property
    def influence(self) -> vpa.Influence:
        return vpa.local_influence(self.retro, definition=self.parameters.rho_definition)

    def rho(self, quantity: str | int, scheme: str | None = None) -> float:
        """Rho of a quantity or an age, as it stands or after a scheme's step."""
        retro = self.perturbed(scheme).retro if scheme else self.retro
        return retro.rho(quantity, definition=self.parameters.rho_definition)

    def step_to_zero(self, scheme: str, floor: float | None = None) -> vpa.Remedy:
        """The step that really removes SSB's rho."""
        floor = floor or self.parameters.multiplier_floor
        return vpa.straight_remedy(
            self.retro, scheme, "ssb", definition=self.parameters.rho_definition, floor=floor
        )

    def perturbed(self, scheme: str) -> Perturbed:
        """After the step that the parameters give."""
        if scheme not in self._perturbed:
            step = getattr(self.parameters, f"{scheme}_step")
            step = (self.step_to_zero(scheme).step or 0.0) if step is None else step
            self._perturbed[scheme] = self.stepped(scheme, step, self.parameters.multiplier_floor)
        return self._perturbed[scheme]

    def stepped(self, scheme: str, step: float, floor: float) -> Perturbed:
        multipliers = self.influence[scheme, "ssb"].multipliers(step, floor=floor)
        rerun = Assessment(self.parameters, vpa.perturb(self.stock, scheme, multipliers))
        return Perturbed(step, multipliers, int((multipliers == floor).sum().sum()), rerun.retro)


@functools.lru_cache(maxsize=8)
def assess(parameters: Parameters) -> Assessment:
    """The analysis of the herring under these parameters."""
    return Assessment(parameters)


def turning_year(direction: pd.DataFrame) -> int:
    """The last year before a direction, summed over ages, turns from positive to negative."""
    return int(direction.sum(axis=1).cumsum().idxmax())


def cosine(first: vpa.Direction, second: vpa.Direction) -> float:
    """1 for two directions that agree, -1 for opposite ones."""
    return float(np.nansum(first.unit.to_numpy() * second.unit.to_numpy()))
