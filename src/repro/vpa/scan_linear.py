"""A change scan linearised about the fit without a change, so that a resample needs no refit.

With r the weighted residuals, and z a candidate's effect on them that the survivors and catchabilities
cannot mimic, scaled to unit length, the candidate lowers the sum of squares by (z . r)^2.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from repro.vpa.scan_fits import DIFFERENCE, Candidates

NO_EFFECT = 1e-4  # a root mean square slope of the residuals below this is the error of differencing
NO_MISFIT = 1e-6  # a root mean square residual below this is round-off


@dataclass(frozen=True)
class Linearised:
    count: int  # of the observations that have weight
    residuals: np.ndarray
    by_year: sparse.csr_array  # [year, observation]: sums over the observations of each year
    effects: np.ndarray  # z, [observation, candidate]
    lengths: np.ndarray  # of z before it was scaled: the change of the residuals for each unit of log factor
    fitted: sparse.csr_array  # [observation, parameter]: orthonormal axes of what the plain fit absorbs

    @classmethod
    def about(cls, candidates: Candidates, point: np.ndarray, count: int) -> Self:
        problem, every = candidates.problem, np.arange(len(candidates.input))
        residuals = candidates.residuals(every[:1], point[None])
        by_survivors = candidates.jacobian(every[:1], point[None], residuals)[0, :-1]
        nudged = np.tile(np.append(point[:-1], -DIFFERENCE), (len(every), 1))
        by_factor = ((residuals - candidates.residuals(every, nudged)) / DIFFERENCE).T

        least = NO_EFFECT * np.sqrt(problem.case_weight.sum())
        axes, sizes, _ = np.linalg.svd(by_survivors.T, full_matrices=False)
        axes = axes[:, sizes > least]
        effects = by_factor - axes @ (axes.T @ by_factor)
        lengths = np.linalg.norm(effects, axis=0)
        lengths[lengths < least] = 0
        # The residuals are already free of the catchabilities, so these axes are square to the others.
        members, weight = problem.design.members, problem.case_weight
        share = _unit(weight, (members @ weight)[problem.design.group])
        fitted = sparse.hstack([sparse.csr_array(axes), (members * np.sqrt(share)).T], format="csr")
        year = problem.design.year
        by_year = sparse.csr_array((np.ones(len(year)), (year, np.arange(len(year)))))
        return cls(count, residuals[0], by_year, _unit(effects, lengths), lengths, fitted)

    @property
    def years(self) -> int:
        return self.by_year.shape[0]

    def ratio(self, squares_without: np.ndarray, squares_with: np.ndarray) -> np.ndarray:
        floor = self.count * NO_MISFIT**2
        return self.count * np.log(np.maximum(squares_without, floor) / np.maximum(squares_with, floor))

    def largest_ratios(self, signs: np.ndarray) -> np.ndarray:
        """The best candidate's likelihood ratio with each year's residuals times `signs` [resample, year]."""
        yearly = self.by_year * self.residuals
        scores, absorbed = (signs @ (yearly @ axes) for axes in (self.effects, self.fitted))
        squares = self.residuals @ self.residuals - (absorbed**2).sum(axis=1)
        return self.ratio(squares, squares - (scores**2).max(axis=1))

    def inflation(self, residuals: np.ndarray) -> float:
        """How many times more the scores vary than with independent errors, given these; at least 1."""
        shared = (((self.by_year * residuals) @ self.effects) ** 2).sum()
        independent = (self.effects**2).sum() * (residuals @ residuals) / self.count
        return float(max(shared / independent, 1)) if independent else 1.0

    def factors_to_reach(self, ratio: float) -> np.ndarray:
        """The factor at which each candidate would be expected to have this likelihood ratio."""
        needed = np.sqrt(self.residuals @ self.residuals * np.expm1(ratio / self.count))
        with np.errstate(over="ignore"):
            return np.exp(
                np.divide(needed, self.lengths, np.full_like(self.lengths, np.inf), where=self.lengths > 0)
            )


def _unit(columns: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    return columns / np.where(lengths > 0, lengths, np.inf)
