"""The paper's analysis under one setting: the fit, its peels, their influence and the perturbed reruns."""

import functools
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.cache import cached
from repro.common.errors import DataWarning
from repro.documents.herring.parameters import Parameters, narrowed
from repro.documents.herring.runs import Setting, peeled, peeled_herring

SCHEME_NAMES = dict(
    zip(vpa.SCHEMES, ("Catch", "Natural mortality", "Catchability", "Case weight"), strict=True)
)
QUANTITY_NAMES = {"abundance": "Abundance", "fbar": "Mean F", "ssb": "SSB"}
NEAR_ZERO = 0.05  # the share of rho that a step may leave and still be said to remove it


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
        setting = Setting.of(parameters)
        self.retro = peeled(setting, stock) if stock else peeled_herring(setting)
        self.stock, self.fit = self.retro.stock, self.retro.base
        self._roots: dict[tuple[str, float], vpa.Remedy] = {}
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
        if (scheme, floor) not in self._roots:
            self._roots[scheme, floor] = vpa.straight_remedy(
                self.retro, scheme, "ssb", definition=self.parameters.rho_definition, floor=floor
            )
        return self._roots[scheme, floor]

    def perturbed(self, scheme: str) -> Perturbed:
        """After the step that the parameters give."""
        if scheme not in self._perturbed:
            step = getattr(self.parameters, f"{scheme}_step")
            if step is None:
                step = self.step_to_zero(scheme).step or 0.0
            self._perturbed[scheme] = self.stepped(scheme, step, self.parameters.multiplier_floor)
        return self._perturbed[scheme]

    def search_failed(self, scheme: str) -> bool:
        """Whether the step was to be found, and none removes rho."""
        return getattr(self.parameters, f"{scheme}_step") is None and not self.step_to_zero(scheme).converged

    def stepped(self, scheme: str, step: float, floor: float) -> Perturbed:
        multipliers = self.influence[scheme, "ssb"].multipliers(step, floor=floor)
        rerun = Assessment(self.parameters, vpa.perturb(self.stock, scheme, multipliers))
        return Perturbed(step, multipliers, int((multipliers == floor).sum().sum()), rerun.retro)


@functools.lru_cache(maxsize=8)
def assess(parameters: Parameters) -> Assessment:
    """The analysis of the herring under these parameters."""
    return Assessment(parameters)


class Repair(NamedTuple):
    """The straight step that brings SSB's rho to zero and the SSB after it, where one was found."""

    remedy: vpa.Remedy
    step: float = np.nan
    history: pd.Series | None = None

    @property
    def ssb(self) -> float:
        """In the last year."""
        return np.nan if self.history is None else float(self.history.iloc[-1])


def repair(parameters: Parameters, scheme: str, floor: float | None = None) -> Repair:
    return _repair(narrowed(parameters), scheme, floor or parameters.multiplier_floor)


@cached
def _repair(parameters: Parameters, scheme: str, floor: float) -> Repair:
    assessment = assess(parameters)
    remedy = assessment.step_to_zero(scheme, floor)
    if not remedy.converged:
        return Repair(remedy)
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        fit = vpa.fit(vpa.perturb(assessment.stock, scheme, remedy.multipliers), assessment.fit.model)
    return Repair(remedy, remedy.step or 0.0, None if fit.trouble else fit.summary["ssb"])


def chance_test(parameters: Parameters) -> pd.Series:
    """SSB's `rho`, its 95% limits `lower` and `upper` under survey noise alone, and a two-sided `p`."""
    return _chance_test(narrowed(parameters, "seed"))


@cached
def _chance_test(parameters: Parameters) -> pd.Series:
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # a few replicates may fail
        replicates = vpa.bootstrap(assess(parameters).retro, seed=parameters.seed)
    return replicates.rho_test("ssb", definition=parameters.rho_definition)


def last_ssb(fit: vpa.Fit) -> float:
    return float(fit.summary["ssb"].iloc[-1])


def peel_errors(retro: vpa.Retrospective, definition: str) -> pd.Series:
    """By peel, the terms that SSB's rho adds up."""
    runs = retro.runs("ssb")
    peel, base = runs.ffill().iloc[-1, :-1], runs.iloc[:, -1].loc[runs.columns[:-1]]
    terms = (peel - base) / (peel if definition == "sum_over_peel" else base)
    return terms / len(terms) if definition == "ices" else terms


def rho_a_year_earlier(assessment: Assessment, quantity: str) -> float:
    """Rho with each run read one year before its end, which gives the paper's value for mean F."""
    runs = assessment.retro.runs(quantity)
    is_before_the_end = runs.index.to_numpy()[:, None] < runs.columns.to_numpy()
    return vpa.mohns_rho(runs.where(is_before_the_end), definition=assessment.parameters.rho_definition)


def rho_by_age(assessment: Assessment, scheme: str | None = None) -> pd.Series:
    """The size of rho at each age, as it stands or after a scheme's step."""
    return pd.Series({age: abs(assessment.rho(age, scheme)) for age in assessment.stock.ages})


def turning_year(direction: pd.DataFrame) -> int:
    """The last year before a direction, summed over ages, turns from positive to negative."""
    return int(direction.sum(axis=1).cumsum().idxmax())


def cosine(first: vpa.Direction, second: vpa.Direction) -> float:
    """1 for two directions that agree, -1 for opposite ones."""
    return float(np.nansum(first.unit.to_numpy() * second.unit.to_numpy()))
