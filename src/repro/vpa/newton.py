"""Newton's method within bounds, for all the runs of a retrospective in step.

SciPy's optimisers take one problem at a time; here one pass over the years serves every peel.
"""

from typing import NamedTuple

import numpy as np

from repro.vpa.cohort import by_run
from repro.vpa.defaults import ROUGH_F
from repro.vpa.objective import Problem, misfit, misfit_sensitivity, value_gradient_hessian

HIGHEST_F = 6.0
MOST_SURVIVORS_PER_CATCH = 1e5  # against the largest catch of any age and year
FEWEST_SURVIVORS_PER_CATCH = 1e-12
LONGEST_STEP = 1.5
STEP_TOLERANCE = 1e-8
FLATTEST_CURVATURE = 1e-10  # relative to the steepest
MOST_ITERATIONS = 100
NEARBY_TOLERANCE = 5e-3  # of the last step, which is still taken
MOST_NEARBY_ITERATIONS = 40


class Solution(NamedTuple):
    last: np.ndarray
    log_survivors: np.ndarray  # [parameter, run]
    hessian: np.ndarray  # [run, parameter, parameter]
    settled: np.ndarray  # the steps have shrunk to nothing
    determined: np.ndarray  # the sum of squares curves upwards in every free direction
    bound: np.ndarray  # [run, parameter]: -1 at the lower bound, 1 at the upper, else 0
    iterations: np.ndarray

    @property
    def sound(self) -> np.ndarray:
        return self.settled & self.determined & ~self.bound.any(axis=1)


def _removed(problem: Problem) -> np.ndarray:
    """[year, parameter, run]"""
    removed = by_run(problem.catch) * np.exp(-by_run(problem.natural_mortality) / 2)
    return removed[:, problem.rules.estimated]


def _in_last_year(table: np.ndarray, last: np.ndarray) -> np.ndarray:
    return table[last, :, np.arange(len(last)) % table.shape[2]]


def bounds(problem: Problem, last: np.ndarray) -> tuple[np.ndarray, float]:
    """The least log survivors [run, parameter], and the most."""
    scale, fewest = problem.catch.max(), _in_last_year(_removed(problem), last) / np.expm1(HIGHEST_F)
    return np.log(np.maximum(fewest, scale * FEWEST_SURVIVORS_PER_CATCH)), np.log(
        scale * MOST_SURVIVORS_PER_CATCH
    )


def minimise(problem: Problem, last: np.ndarray, start: np.ndarray | None = None) -> Solution:
    """Minimise the sum of squares of each run; `start` is [parameter, run]."""
    problem, (lower, upper) = problem.for_search(), bounds(problem, last)
    if start is None:
        removed = _removed(problem)
        usual = np.where(removed.any(axis=0), removed.mean(axis=0), problem.catch.mean())
        start = np.log((_in_last_year(removed, last) + usual.T) / 2 / np.expm1(ROUGH_F)).T
    point = np.clip(start.T, lower, upper)
    runs, count = point.shape
    value, hessian = np.full(runs, np.inf), np.zeros((runs, count, count))
    step, bound = np.zeros_like(point), np.zeros(point.shape, int)
    settled, determined, iterations = np.zeros(runs, bool), np.zeros(runs, bool), np.zeros(runs, int)
    for _ in range(MOST_ITERATIONS):
        pending = np.flatnonzero(~settled)
        if not pending.size:
            break
        trial = np.clip(point[pending] + step[pending], lower[pending], upper)
        with np.errstate(all="ignore"):  # a wild trial is refused just below
            tried, gradient, curvature = value_gradient_hessian(
                problem.of_runs(pending), last[pending], trial.T
            )
        better = (tried <= value[pending] * (1 + 1e-12) + 1e-20) & np.isfinite(curvature).all(axis=(1, 2))
        iterations[pending] += 1
        step[pending[~better]] /= 4
        moved, trial, gradient = pending[better], trial[better], gradient[better]
        point[moved], value[moved], hessian[moved] = trial, tried[better], curvature[better]
        bound[moved] = 1 * ((trial >= upper) & (gradient < 0)) - ((trial <= lower[moved]) & (gradient > 0))
        step[moved], determined[moved] = _newton_step(gradient, hessian[moved], bound[moved] == 0)
        settled[moved] = np.abs(step[moved]).max(axis=1) < STEP_TOLERANCE
    point[settled] += step[settled]
    return Solution(last, point.T, hessian, settled, determined, bound, iterations)


def refit_nearby(
    problem: Problem, data: np.ndarray, last: np.ndarray, start: np.ndarray, hessian: np.ndarray
) -> np.ndarray:
    """`minimise` to three digits at a tenth of the cost, for data much like those that gave `hessian`.

    Each run takes the column `data` of the problem's indices. Its Hessian [run, parameter, parameter] is not
    computed again, but corrected by each step (BFGS).
    """
    problem, (lower, upper) = problem.for_search(), bounds(problem, last)
    point, inverse = np.clip(start.T, lower, upper), np.linalg.inv(hessian)
    value, gradient, step = np.full(len(last), np.inf), np.zeros_like(point), np.zeros_like(point)
    pending = np.arange(len(last))
    for _ in range(MOST_NEARBY_ITERATIONS):
        trial = point[pending] + step[pending]
        tried, slope = np.empty(len(trial)), np.empty_like(trial)
        for chunk in problem.chunks(len(pending)):
            part = problem.of_runs(data[pending[chunk]])
            with np.errstate(all="ignore"):  # a wild trial is refused just below
                state = misfit(part, last[pending[chunk]], trial[chunk].T)
                tried[chunk], slope[chunk] = (
                    state.objective,
                    misfit_sensitivity(part, state).parameters.T,
                )
        better = (tried <= value[pending]) & np.isfinite(slope).all(axis=1)
        step[pending[~better]] /= 4
        moved, trial, slope = pending[better], trial[better], slope[better]
        inverse[moved] = _corrected(inverse[moved], step[moved], slope - gradient[moved])
        point[moved], value[moved], gradient[moved] = trial, tried[better], slope
        stride = -np.einsum("rpk,rk->rp", inverse[moved], slope)
        stride /= np.maximum(1, np.abs(stride).max(axis=1, keepdims=True) / LONGEST_STEP)
        step[moved] = np.clip(trial + stride, lower[moved], upper) - trial
        pending = pending[np.abs(step[pending]).max(axis=1) > NEARBY_TOLERANCE]
        if not pending.size:
            break
    return (point + step).T


def _corrected(inverse: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The BFGS update of inverse Hessians, in the runs whose last step met an upward curve."""
    curve = (step * change).sum(axis=1)[:, None, None]
    scaled = step[:, :, None] * (curve > 0) / np.where(curve > 0, curve, 1)
    keep = np.eye(step.shape[1]) - scaled * change[:, None]
    return keep @ inverse @ keep.transpose(0, 2, 1) + scaled * step[:, None]


def _newton_step(
    gradient: np.ndarray, hessian: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A step downhill in the free parameters, and whether the surface is a bowl in them."""
    among_free = np.where(free[:, :, None] & free[:, None, :], hessian, np.eye(free.shape[1]))
    curvatures, axes = np.linalg.eigh(among_free)
    flattest = FLATTEST_CURVATURE * np.maximum(np.abs(curvatures).max(axis=1, keepdims=True), 1e-6)
    along_axes = np.einsum("rpk,rp->rk", axes, gradient * free) / np.maximum(np.abs(curvatures), flattest)
    step = -np.einsum("rpk,rk->rp", axes, along_axes)
    shrink = np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / LONGEST_STEP)
    return step / shrink, (curvatures > flattest).all(axis=1)
