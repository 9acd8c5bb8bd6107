"""The refits of a change scan: survivors and one factor for each candidate, all candidates in step."""

from dataclasses import dataclass, replace

import numpy as np

from repro.vpa.newton import LONGEST_STEP, bounds
from repro.vpa.objective import Problem, misfit

INPUTS = ("catch", "natural_mortality", "catchability")
LARGEST_FACTOR = 10.0
DIFFERENCE = 1e-6
TOLERANCE = 1e-4  # of the likelihood ratio that a further step promises
RIDGE = 1e-9  # relative to the steepest curvature; keeps a parameter that moves nothing where it is
MOST_ITERATIONS = 60


@dataclass(frozen=True)
class Candidates:
    """Each candidate's position in INPUTS, and that of its onset among the years.

    A point is [candidate, parameter]: the log survivors, and last the log of the factor.
    """

    problem: Problem
    input: np.ndarray
    onset: np.ndarray

    def residuals(self, which: np.ndarray, points: np.ndarray) -> np.ndarray:
        """[candidate, observation], each times the root of its weight; not finite at an impossible point."""
        problem, years = self.problem, np.arange(len(self.problem.catch))
        found = []
        for chunk in problem.chunks(len(which)):
            onset, point = self.onset[which[chunk]], points[chunk]
            catch, mortality, catchability = (self.input[which[chunk]] == np.arange(3)[:, None]) * point[
                :, -1
            ]
            after = years[:, None, None] >= onset
            changed = replace(
                problem,
                catch=problem.catch[..., None] * np.exp(after * catch),
                natural_mortality=problem.natural_mortality[..., None] * np.exp(after * mortality),
                log_index=problem.log_index[:, None] - (problem.design.year[:, None] >= onset) * catchability,
            )
            with np.errstate(all="ignore"):
                state = misfit(changed, np.full(len(point), years[-1]), point[:, :-1].T)
                found.append((np.sqrt(state.weight) * state.residual).T)
        return np.concatenate(found)

    def jacobian(self, which: np.ndarray, points: np.ndarray, residuals: np.ndarray) -> np.ndarray:
        """The slopes of `residuals`, [candidate, parameter, observation]."""
        count = points.shape[1]
        # Downwards, because a smaller catch or M is always possible.
        nudged = (points[:, None] - DIFFERENCE * np.eye(count)).reshape(-1, count)
        moved = self.residuals(which.repeat(count), nudged).reshape(len(which), count, -1)
        return np.nan_to_num((residuals[:, None] - moved) / DIFFERENCE)

    def refit(self, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each candidate's best point and its residuals, by Gauss-Newton steps from the one point `start`."""
        every = np.arange(len(self.input))
        parts = [self._refit(every[chunk], start) for chunk in self.problem.chunks(len(every), start.size)]
        points, residuals = map(np.concatenate, zip(*parts, strict=True))
        return points, residuals

    def _refit(self, which: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        fewest, most = bounds(self.problem, np.array([len(self.problem.catch) - 1]))
        lower = np.append(fewest, -np.log(LARGEST_FACTOR))
        upper = np.append(np.full(fewest.size, most), np.log(LARGEST_FACTOR))
        points, steps = np.tile(start, (len(which), 1)), np.zeros((len(which), start.size))
        residuals = np.tile(self.residuals(which[:1], points[:1]), (len(which), 1))
        squares, promised = (residuals**2).sum(axis=1), np.zeros(len(which))
        moved = np.arange(len(which))
        for _ in range(MOST_ITERATIONS):
            if moved.size:
                slopes = self.jacobian(which[moved], points[moved], residuals[moved])
                at_bound = 1 * (points[moved] >= upper) - (points[moved] <= lower)
                steps[moved], promised[moved] = _step(slopes, residuals[moved], at_bound)
            pending = np.flatnonzero(promised * residuals.shape[1] > TOLERANCE * squares)
            if not pending.size:
                break
            trials = np.clip(points[pending] + steps[pending], lower, upper)
            tried = self.residuals(which[pending], trials)
            tried_squares = (tried**2).sum(axis=1)
            better = tried_squares < squares[pending]
            moved, refused = pending[better], pending[~better]
            points[moved], residuals[moved], squares[moved] = (
                trials[better],
                tried[better],
                tried_squares[better],
            )
            steps[refused] /= 4
            promised[refused] /= 4
        return points, residuals


def _step(slopes: np.ndarray, residuals: np.ndarray, at_bound: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A step in the parameters that no bound holds, and the fall in the sum of squares that it promises."""
    downhill = -np.einsum("cpo,co->cp", slopes, residuals)
    free = downhill * at_bound <= 0
    curvature = slopes @ slopes.swapaxes(1, 2) * (free[:, :, None] & free[:, None, :])
    ridge = RIDGE * curvature.max(axis=(1, 2), keepdims=True) + np.finfo(float).tiny
    step = np.linalg.solve(curvature + ridge * np.eye(free.shape[1]), (downhill * free)[..., None])[..., 0]
    shrink = np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / LONGEST_STEP)
    return step / shrink, (step * downhill).sum(axis=1)
