"""One VPA: the stock that given survivors imply, and the survivors that fit the surveys best."""

import warnings
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from repro.common.errors import DataWarning, InputError
from repro.vpa.equations import COMPLEX_STEP, EQUATIONS
from repro.vpa.model import Model, completed
from repro.vpa.newton import HIGHEST_F, Solution, minimise
from repro.vpa.objective import Misfit, Problem, as_problem, misfit, stepped_along_each_parameter
from repro.vpa.perturbation import survey_table
from repro.vpa.quantities import quantities_of
from repro.vpa.stock import Stock
from repro.vpa.tables import span


class Reconstruction:
    """The history of a stock, up to `last_year`, that follows from its numbers in that year.

    It keeps its `stock` and its completed `model`. Survey tables have a column for each survey and age, so
    that `residuals["Spring"]` is one survey's years by ages.
    """

    def __init__(
        self, stock: Stock, model: Model, problem: Problem, last: int, log_survivors: np.ndarray
    ) -> None:
        self.stock, self.model, self.last_year = stock, model, stock.years[last]
        self._problem, self._last, self._log_survivors = problem, np.array([last]), log_survivors[:, None]
        self._years = stock.catch.index[: last + 1]

    @cached_property
    def _state(self) -> Misfit:
        return misfit(self._problem, self._last, self._log_survivors)

    @property
    def _at_fitted_weights(self) -> Problem:
        """The problem with the surveys' weights held, so that other fits can be compared with this one."""
        return replace(self._problem, case_weight=self._state.weight[:, 0], weighs_by_variance=False)

    def _by_age(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values[: len(self._years), :, 0], self._years, self.stock.catch.columns)

    def _by_survey(self, values: np.ndarray) -> pd.DataFrame:
        design = self._problem.design
        has_catchability = (design.members @ self._state.weight[:, 0])[design.group] > 0
        used = has_catchability & (design.known <= self._last[0])
        table = survey_table(self.stock, np.where(used, values, np.nan))
        return table.loc[: self.last_year + design.ahead]

    @property
    def numbers(self) -> pd.DataFrame:
        """N on 1 January."""
        return self._by_age(self._state.cohorts.numbers)

    @property
    def survivors(self) -> pd.DataFrame:
        """Those of N that are alive at the end of the year."""
        return self._by_age(self._state.cohorts.survivors)

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """F per year."""
        return self._by_age(self._state.cohorts.fishing)

    @property
    def summary(self) -> pd.DataFrame:
        """By year: `recruits`, `abundance`, `fbar` and, where the stock allows, `ssb` and `biomass`."""
        cohorts = self._state.cohorts
        columns = {"recruits": cohorts.numbers[:, 0, 0]}
        columns |= {name: q.value(cohorts)[:, 0] for name, q in quantities_of(self.stock, self.model).items()}
        if self.stock.weight is not None:
            columns["biomass"] = (cohorts.numbers[:, :, 0] * self.stock.weight.to_numpy()).sum(axis=1)
        return pd.DataFrame(columns, self.stock.catch.index).loc[: self.last_year]

    @property
    def residuals(self) -> pd.DataFrame:
        """log(observed / predicted) of each index."""
        return self._by_survey(self._state.residual[:, 0])

    @property
    def predicted(self) -> pd.DataFrame:
        """The predicted value of each observed index."""
        return self._by_survey(np.exp(self._problem.log_index - self._state.residual[:, 0]))

    @property
    def sum_of_squares(self) -> float:
        """The weighted sum of squared residuals."""
        return float(self._state.sum_of_squares[0])

    @property
    def observations(self) -> int:
        """How many indices have a positive weight."""
        return int(np.count_nonzero(self._state.weight))


class Fit(Reconstruction):
    """A `Reconstruction` at the least sum of squares, with standard errors and a report of the search.

    - `converged`: the search ended at a point that the surveys determine.
    - `active_bounds`: `{age: "lower" or "upper"}` for survivors that ran to a bound. The lower is an F of 6;
      the upper is 100,000 times the largest catch.
    - `iterations`: evaluations of the sum of squares.
    - `trouble`: None if the fit converged inside the bounds, or else a sentence on what went wrong. Standard
      errors are then NaN.
    """

    def __init__(self, stock: Stock, model: Model, problem: Problem, solution: Solution, run: int) -> None:
        super().__init__(stock, model, problem, int(solution.last[run]), solution.log_survivors[:, run])
        self._hessian, self._ages = solution.hessian[run], list(model.estimated_ages or ())
        self.converged = bool(solution.settled[run] and solution.determined[run])
        self.iterations = int(solution.iterations[run])
        sides = zip(self._ages, solution.bound[run], strict=True)
        self.active_bounds = {age: "lower" if side < 0 else "upper" for age, side in sides if side}
        self.trouble = self._trouble(bool(solution.determined[run]))

    def _trouble(self, determined: bool) -> str | None:
        opening = f"The fit to {self.last_year}"
        if self.active_bounds:
            meanings = {
                "lower": f"almost no fish survive (F of {HIGHEST_F:g})",
                "upper": "the stock grows without limit",
            }
            ages = {side: [age for age, at in self.active_bounds.items() if at == side] for side in meanings}
            found = [f"{meanings[side]} at age {span(ages[side])}" for side in meanings if ages[side]]
            return f"{opening} sits on a bound: {' and '.join(found)}."
        if not determined:
            return f"{opening} did not converge: the surveys do not determine every estimated age."
        return None if self.converged else f"{opening} did not converge in {self.iterations} iterations."

    @property
    def degrees_of_freedom(self) -> int:
        """Observations, less the catchabilities and the estimated ages."""
        groups = int(np.count_nonzero(self._problem.design.members @ self._state.weight))
        return self.observations - groups - len(self._ages)

    @property
    def variance(self) -> float:
        """The sum of squares per degree of freedom."""
        return self.sum_of_squares / self.degrees_of_freedom if self.degrees_of_freedom > 0 else np.nan

    @cached_property
    def _stepped(self) -> tuple[np.ndarray, np.ndarray]:
        """The estimated numbers and each log q, with a complex step in one parameter after another."""
        at = (self._last[0], self._problem.rules.estimated)
        states = stepped_along_each_parameter(self._problem, self._last, self._log_survivors)
        numbers, log_q = zip(*((s.cohorts.numbers[at], s.log_catchability) for _, s in states), strict=True)
        return np.hstack(numbers), np.hstack(log_q)

    def _variance_from_survivors(self, jacobian: np.ndarray) -> np.ndarray:
        if self.trouble:
            return np.full(len(jacobian), np.nan)
        return 2 * self.variance * (jacobian * np.linalg.solve(self._hessian, jacobian.T).T).sum(axis=1)

    @property
    def estimates(self) -> pd.DataFrame:
        """By estimated age: `numbers` on 1 January of the last year, and `log_se`, the error of their log.

        The covariance is 2 `variance` times the inverse of the exact Hessian of the sum of squares.
        """
        stepped = self._stepped[0]
        log_se = np.sqrt(self._variance_from_survivors(stepped.imag / COMPLEX_STEP / stepped.real))
        return pd.DataFrame(
            {"numbers": stepped[:, 0].real, "log_se": log_se}, pd.Index(self._ages, name="age")
        )

    @property
    def catchability(self) -> pd.DataFrame:
        """One row per q: `survey`, `period` (from 1), `age`, `observations`, `q` and `log_se`.

        `log_se` includes the uncertainty of the survivors.
        """
        design, weight = self._problem.design, self._state.weight[:, 0]
        total_weight = design.members @ weight
        used = total_weight > 0
        example = np.unique(design.group, return_index=True)[1][used]
        surveys = [self.stock.surveys[number] for number in design.survey[example]]
        years = design.year[example] + self.stock.years[0]
        log_q = self._stepped[1][used]
        variance = self.variance / total_weight[used] + self._variance_from_survivors(
            log_q.imag / COMPLEX_STEP
        )
        return pd.DataFrame(
            {
                "survey": [survey.name for survey in surveys],
                "period": [
                    1 + sum(b <= year for b in s.breaks) for s, year in zip(surveys, years, strict=True)
                ],
                "age": design.age[example] + self.stock.ages[0],
                "observations": (design.members @ (1.0 * (weight > 0)))[used].astype(int),
                "q": np.exp(log_q[:, 0].real),
                "log_se": np.sqrt(variance),
            }
        )

    def __repr__(self) -> str:
        state = self.trouble or "Converged, with no bound active."
        return f"Fit({span(self._years)}: sum of squares {self.sum_of_squares:.2f}. {state})"


def fit(stock: Stock, model: Model | None = None) -> Fit:
    """Tune a VPA to the surveys by least squares on the log scale.

        N(a, y) = (N(a + 1, y + 1) exp(M / 2) + C(a, y)) exp(M / 2)
        minimise  sum of w (log index - log q - log N + t (F + M))^2

    over the last year's numbers at the model's estimated ages, and one q for each survey, age and period.
    `w` is the case weight and `t` the survey's timing. The first line is Pope's; the model may ask for
    Baranov's instead. A fit in `trouble` is returned with a warning.

    Examples
    --------
    Every cohort starts at 1000 fish and loses half of them each year to the fishery alone.

    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000, 500, 250, 125]] * 8, range(2001, 2009), [1, 2, 3, 4])
    >>> stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", numbers / 100)], natural_mortality=0)
    >>> vpa.fit(stock).numbers.loc[2008].round().tolist()
    [1000.0, 500.0, 250.0, 125.0]
    """
    model = completed(model, stock, stock.years[-1:])
    problem = as_problem(stock, model)
    result = Fit(stock, model, problem, minimise(problem, np.array([len(stock.years) - 1])), 0)
    if result.trouble:
        warnings.warn(result.trouble, DataWarning, stacklevel=2)
    return result


def reconstruct(stock: Stock, numbers: ArrayLike, model: Model | None = None) -> Reconstruction:
    """The VPA without the search: `numbers` are those that begin the last year, at the estimated ages."""
    model = completed(model, stock, stock.years[-1:])
    problem = as_problem(stock, model)
    estimated = problem.rules.estimated
    if np.shape(numbers) != estimated.shape:
        raise InputError(
            f"Give one number for each of ages {span(model.estimated_ages or ())}, not {np.size(numbers)}."
        )
    equation = EQUATIONS[model.catch_equation](problem.catch, problem.natural_mortality)
    given = np.asarray(numbers, dtype=float)
    with np.errstate(all="ignore"):
        survivors = equation.survivors_of((-1, estimated), given)
    if (short := ~(np.isfinite(survivors) & (survivors > 0) & (given > problem.catch[-1, estimated]))).any():
        ages = span(estimated[short] + stock.ages[0])
        raise InputError(
            f"The numbers at age {ages} cannot supply the catch of {stock.years[-1]}. Raise them."
        )
    return Reconstruction(stock, model, problem, len(stock.years) - 1, np.log(survivors))
