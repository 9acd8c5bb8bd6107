"""A change scan linearised about the fit without a change, so that a resample needs no refit.

With r the weighted residuals, and z a candidate's effect on them that the survivors and catchabilities
cannot mimic, scaled to unit length, the candidate lowers the sum of squares by the square of its score z . r.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from repro.vpa.scan_fits import DIFFERENCE, Candidates
from repro.vpa.survey_errors import Draws, SurveyErrors

LEVEL = 0.05
PILOT_DRAWS = 99
YEARS_EACH_SIDE = 3  # surveyed years before a change, and from then on
NO_MISFIT = 1e-6  # residuals below this are round-off


class Evidence(NamedTuple):
    p: float
    persistence: float  # of the year effects
    inflation: float  # how many times more the scores vary than with independent errors; at least 1
    detectable: np.ndarray  # [candidate]: the factor that would be expected just to reach LEVEL


@dataclass(frozen=True)
class Linearised:
    errors: SurveyErrors
    residuals: np.ndarray  # of the fit without a change
    effects: np.ndarray  # z, [observation, candidate]
    lengths: np.ndarray  # of z before it was scaled: the change of the residuals for each unit of log factor

    @classmethod
    def about(cls, candidates: Candidates, point: np.ndarray, errors: SurveyErrors) -> Self:
        every = np.arange(len(candidates.input))
        residuals = candidates.residuals(every[:1], point[None])
        nudged = np.tile(np.append(point[:-1], -DIFFERENCE), (len(every), 1))
        by_factor = ((residuals - candidates.residuals(every, nudged)) / DIFFERENCE).T
        return cls(errors, residuals[0], *errors.unit_effects(by_factor))

    def test(
        self, left: np.ndarray, replicates: int, rng: np.random.Generator, limits: tuple[float, float]
    ) -> Evidence:
        """Compare the strongest evidence for a change with what noise alone gives.

        The noise is judged from `left`, the residuals with the best change fitted. Otherwise a real change
        would pass for persistent noise, and hide itself.
        """

        def draws(count: int) -> Iterator[Draws]:
            return self.errors.draws(left, count, rng, limits, self.effects)

        pilot, correlations = map(np.hstack, zip(*draws(PILOT_DRAWS), strict=True))
        typical = np.median(correlations, axis=1)
        tests = self.errors.best_tests(self.effects, left, typical)
        by_chance = np.concatenate([np.abs(tests.T @ each.errors).max(axis=0) for each in draws(replicates)])
        observed = np.abs(tests.T @ self.residuals).max()
        if np.abs(self.residuals).max() < NO_MISFIT:
            observed = 0
        if_independent = (self.effects**2).sum() * np.mean(left[left != 0] ** 2) if left.any() else 0
        found = ((self.effects.T @ pilot) ** 2).sum() / PILOT_DRAWS
        with np.errstate(all="ignore"):
            per_log_factor = self.lengths * np.abs((tests * self.effects).sum(axis=0))
            needed = np.where(per_log_factor > 0, np.quantile(by_chance, 1 - LEVEL) / per_log_factor, np.inf)
            return Evidence(
                p=float((1 + np.sum(by_chance >= observed)) / (1 + replicates)),
                persistence=float(typical[0]),
                inflation=float(max(found / if_independent, 1)) if if_independent else 1.0,
                detectable=np.exp(needed),
            )
