"""A stock and a model as plain arrays, and the sum of squares that is minimised over them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from repro.vpa.cohort import Cohorts, back_calculate
from repro.vpa.design import Available, Design, as_design, available_to_surveys, partials_of, times
from repro.vpa.equations import COMPLEX_STEP
from repro.vpa.model import Model, untuned_age
from repro.vpa.reverse import Sensitivity, sweep_in_reverse
from repro.vpa.rules import Rules, as_rules
from repro.vpa.stock import Stock

LARGEST_ARRAY = 250_000  # elements; runs are taken in chunks that keep each array below this
# A survey's variance is estimated as if it had two more values with this SD. Otherwise a short survey could
# be fitted exactly, and take all the weight.
PRIOR_VALUES, PRIOR_SD = 2, 0.5


@dataclass(frozen=True)
class Problem:
    """The first three may have a further axis, which gives each run its own data."""

    catch: np.ndarray
    natural_mortality: np.ndarray
    log_index: np.ndarray
    case_weight: np.ndarray
    rules: Rules
    design: Design
    weighs_by_variance: bool = False

    def of_runs(self, runs: Any) -> "Problem":
        shared = {"catch": 2, "natural_mortality": 2, "log_index": 1}
        own = {name: data[..., runs] for name, n in shared.items() if (data := getattr(self, name)).ndim > n}
        return replace(self, **own) if own else self

    def for_search(self) -> "Problem":
        """The same sum of squares, without the work of a plus group that no survey sees."""
        design, rules = self.design, self.rules
        if rules.plus_group not in ("xsa", "forward") or design.aggregated.size:
            return self
        is_seen = self.case_weight[design.age > rules.oldest].any()
        return self if is_seen else replace(self, rules=replace(rules, plus_group=None))

    def chunks(self, count: int, copies: int = 1) -> Iterator[slice]:
        """Slices of `count` runs, each few enough to be worked on at once in so many `copies`."""
        per_run = max(self.design.on_numbers.shape) * copies
        size = max(1, LARGEST_ARRAY // per_run)
        return (slice(start, start + size) for start in range(0, count, size))


class Misfit(NamedTuple):
    """Runs set against the surveys. Arrays are [observation, run]; a run gives later years no weight."""

    cohorts: Cohorts
    available: Available
    weight: np.ndarray
    log_catchability: np.ndarray  # [group, run]
    residual: np.ndarray
    deviance: np.ndarray | None = None  # [run], if the surveys' variances are estimated

    @property
    def objective(self) -> np.ndarray:
        """What the search minimises. Its gradient is that of the sum of squares at fixed weights."""
        return self.sum_of_squares if self.deviance is None else self.deviance

    @property
    def sum_of_squares(self) -> np.ndarray:
        return (self.weight.real * self.residual.real**2).sum(axis=0)


def as_problem(stock: Stock, model: Model, last_years: list[int] | None = None) -> Problem:
    """The arrays of `stock` under a completed `model`, for runs that end in each of `last_years`."""
    indices = np.concatenate([survey.index.to_numpy().ravel() for survey in stock.surveys])
    weights = np.concatenate([survey.case_weights.to_numpy().ravel() for survey in stock.surveys])
    seen, design = ~np.isnan(indices), as_design(stock)
    weights = weights[seen]
    if (age := untuned_age(model, stock)) is not None:
        untuned = design.age == age - stock.ages[0]
        untuned[design.aggregated] = False
        weights[untuned] = 0
    rules = as_rules(stock, model, last_years or stock.years[-1:])
    catch, mortality = stock.catch.to_numpy(), stock.natural_mortality.to_numpy()
    return Problem(
        catch, mortality, np.log(indices[seen]), weights, rules, design, model.weighting == "variance"
    )


def cohorts_of(problem: Problem, last: np.ndarray, log_survivors: np.ndarray) -> Cohorts:
    return back_calculate(problem.catch, problem.natural_mortality, problem.rules, last, log_survivors)


def misfit(problem: Problem, last: np.ndarray, log_survivors: np.ndarray) -> Misfit:
    """Residuals of the runs that end at `last`, each catchability at its best: a weighted mean."""
    design = problem.design
    cohorts = cohorts_of(problem, last, log_survivors)
    available = available_to_surveys(design, last, cohorts.numbers, cohorts.survivors, cohorts.mortality)
    weight = problem.case_weight[:, None] * (design.known[:, None] <= last)
    log_ratio = problem.log_index.reshape(len(weight), -1) - available.log
    total_weight = design.members @ weight
    log_catchability = times(design.members, weight * log_ratio) / np.where(total_weight > 0, total_weight, 1)
    log_ratio -= log_catchability[design.group]
    if not problem.weighs_by_variance:
        return Misfit(cohorts, available, weight, log_catchability, log_ratio)
    spare = design.by_survey @ (1.0 * (weight > 0)) - design.groups_by_survey @ (1.0 * (total_weight > 0))
    squares = times(design.by_survey, weight * log_ratio**2)
    prior = PRIOR_VALUES * PRIOR_SD**2
    precision = (spare + PRIOR_VALUES) / (squares + prior)
    deviance = ((spare + PRIOR_VALUES) * np.log1p(squares.real / prior)).sum(axis=0)
    return Misfit(
        cohorts, available, weight * precision[design.survey], log_catchability, log_ratio, deviance
    )


def misfit_sensitivity(problem: Problem, state: Misfit) -> Sensitivity:
    """Derivatives of the sum of squares. Each q is at a minimum, so its change adds nothing."""
    cohorts, by_available = state.cohorts, -2 * state.weight * state.residual
    partials = partials_of(problem.design, cohorts.last, cohorts.survivors, state.available, by_available)
    return sweep_in_reverse(cohorts, problem.rules, partials)


def stepped_along_each_parameter(
    problem: Problem, last: np.ndarray, log_survivors: np.ndarray
) -> Iterator[tuple[Problem, Misfit]]:
    """Each run once for every parameter, with a complex step in that parameter, a chunk at a time."""
    count = len(log_survivors)
    stepped = (log_survivors[:, :, None] + 1j * COMPLEX_STEP * np.eye(count)[:, None, :]).reshape(count, -1)
    runs = np.repeat(np.arange(len(last)), count)
    for chunk in problem.chunks(len(runs)):
        part = problem.of_runs(runs[chunk])
        yield part, misfit(part, last[runs[chunk]], stepped[:, chunk])


def value_gradient_hessian(
    problem: Problem, last: np.ndarray, log_survivors: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sum of squares [run], and its exact gradient [run, parameter] and Hessian."""
    count, rules = len(log_survivors), problem.rules
    values, gradients = [], []
    for part, state in stepped_along_each_parameter(problem, last, log_survivors):
        values.append(state.objective)
        gradients.append(misfit_sensitivity(part, state).parameters.T)
    gradient = np.concatenate(gradients).reshape(len(last), count, count)
    # A parameter that gives way to an assumed number moves nothing: any curvature keeps it where it is.
    idle = ~np.isnan(rules.assumed[last][:, rules.estimated])
    hessian = gradient.imag / COMPLEX_STEP + idle[:, None] * np.eye(count)
    return np.concatenate(values)[::count], gradient[:, 0].real, hessian
