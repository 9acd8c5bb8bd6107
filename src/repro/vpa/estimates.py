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
    """The history of a stock that follows from its catches and its numbers in the last year.

    This is what ``reconstruct`` returns, and is not built directly. It keeps its ``stock``, its completed
    ``model`` and its ``last_year``. Tables of survey values have a column for each survey and age, so
    ``residuals["Spring"]`` is one survey's table of years by ages.

    Parameters
    ----------
    stock : Stock
        The data.
    model : Model
        The assumptions, with every default filled in.
    problem, last, log_survivors : object
        The same data as arrays, and the survivors of the last year, for internal use.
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
        """The numbers at age on 1 January, with years down and ages across."""
        return self._by_age(self._state.cohorts.numbers)

    @property
    def survivors(self) -> pd.DataFrame:
        """The numbers of each age that are still alive at the end of the year."""
        return self._by_age(self._state.cohorts.survivors)

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        """The fishing mortality F, per year, with years down and ages across."""
        return self._by_age(self._state.cohorts.fishing)

    @property
    def summary(self) -> pd.DataFrame:
        """By year, ``recruits``, ``abundance``, ``fbar`` and, if the data allow, ``ssb`` and ``biomass``."""
        cohorts = self._state.cohorts
        columns = {"recruits": cohorts.numbers[:, 0, 0]}
        columns |= {name: q.value(cohorts)[:, 0] for name, q in quantities_of(self.stock, self.model).items()}
        if self.stock.weight is not None:
            columns["biomass"] = (cohorts.numbers[:, :, 0] * self.stock.weight.to_numpy()).sum(axis=1)
        return pd.DataFrame(columns, self.stock.catch.index).loc[: self.last_year]

    def to_frame(self) -> pd.DataFrame:
        """Give the history of the stock as a table.

        Returns
        -------
        pandas.DataFrame
            The ``summary``, with a row for each year.
        """
        return self.summary

    @property
    def residuals(self) -> pd.DataFrame:
        """The natural logarithm of each observed index divided by its prediction."""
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
        """The number of survey values that have a positive weight."""
        return int(np.count_nonzero(self._state.weight))

    def __repr__(self) -> str:
        return f"Reconstruction({span(self._years)}: sum of squares {self.sum_of_squares:.2f})"


class Fit(Reconstruction):
    """A VPA tuned to its surveys, with standard errors and a report of the search.

    This is what ``fit`` returns, and is not built directly. It has all the tables of a ``Reconstruction``.

    Parameters
    ----------
    stock : Stock
        The data.
    model : Model
        The assumptions, with every default filled in.
    problem, solution, run : object
        The same data as arrays, and the result of the search, for internal use.

    Attributes
    ----------
    converged : bool
        Whether the search ended at a point that the surveys determine.
    active_bounds : dict
        ``"lower"`` or ``"upper"`` for each age whose survivors ran to a bound. The lower bound is an F of 6,
        and the upper one is 100,000 times the largest catch.
    iterations : int
        How many times the sum of squares was evaluated.
    trouble : str or None
        What went wrong, unless the fit converged inside its bounds. Standard errors are then NaN.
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
        """The number of observations, less one for each catchability and each estimated age."""
        groups = int(np.count_nonzero(self._problem.design.members @ self._state.weight))
        return self.observations - groups - len(self._ages)

    @property
    def variance(self) -> float:
        """The sum of squares per degree of freedom."""
        return self.sum_of_squares / self.degrees_of_freedom if self.degrees_of_freedom > 0 else np.nan

    @property
    def residual_summary(self) -> pd.DataFrame:
        """A row for each survey, describing its log residuals.

        The columns are the number of ``observations``, the degrees of freedom ``df`` left by its
        catchabilities, the residual ``sd``, the lag-1 ``autocorrelation`` of its yearly mean residual, and
        its mean ``weight`` in the fit. Residuals understate the autocorrelation of the errors.
        """
        design, weight, residual = self._problem.design, self._state.weight[:, 0], self._state.residual[:, 0]
        count = design.by_survey @ (1.0 * (weight > 0))
        spare = count - design.groups_by_survey @ (1.0 * (design.members @ weight > 0))
        # The estimated ages cost each survey its share of the degrees of freedom.
        share = max(self.degrees_of_freedom, 0) / max(spare.sum(), 1)
        names = pd.Index([survey.name for survey in self.stock.surveys], name="survey")
        table = pd.DataFrame({"observations": count, "df": spare}, names).astype(int)
        mean_weight = pd.Series(design.by_survey @ weight, names) / count
        squares = design.by_survey @ (weight * residual**2) / mean_weight
        yearly = self.residuals.T.groupby("survey").mean().T
        following = yearly.shift(-1)
        pairs = (yearly**2 + following**2).sum(min_count=2)
        return table.assign(
            sd=(squares / (spare * share)).where(spare * share > 0) ** 0.5,
            autocorrelation=2 * (yearly * following).sum() / pairs,
            weight=mean_weight,
        )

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
        """The ``numbers`` at each estimated age on 1 January of the last year, with their ``log_se``.

        The standard errors are those of the logarithms. They come from the exact Hessian of the sum of
        squares, and assume that the survey errors are independent.
        """
        stepped = self._stepped[0]
        log_se = np.sqrt(self._variance_from_survivors(stepped.imag / COMPLEX_STEP / stepped.real))
        return pd.DataFrame(
            {"numbers": stepped[:, 0].real, "log_se": log_se}, pd.Index(self._ages, name="age")
        )

    @property
    def catchability(self) -> pd.DataFrame:
        """A row for each catchability, with its ``survey``, ``period``, ``age`` and ``observations``.

        The estimate is ``q``. The standard error of its logarithm, ``log_se``, includes the uncertainty of
        the survivors. Periods are counted from 1.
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
    """Tune a VPA to its surveys by least squares on the log scale.

    Each cohort is calculated backwards from its catches C, and the fit minimises a sum of squares ::

        N(a, y) = (N(a + 1, y + 1) exp(M / 2) + C(a, y)) exp(M / 2)
        sum of w (log index - log q - log N + t (F + M))^2

    The parameters are the last year's numbers at the model's estimated ages, and one catchability q for each
    survey, age and period. Here w is a case weight and t is the survey's timing. The first line is Pope's
    approximation, and the model can ask for Baranov's equation instead.

    Parameters
    ----------
    stock : Stock
        The catches, biology and surveys.
    model : Model, optional
        The F rules and the weighting of the surveys. Whatever it leaves open follows from the stock.

    Returns
    -------
    Fit
        The estimates. A fit that did not converge inside its bounds is returned with a warning, and says why
        in ``trouble``.

    References
    ----------
    Pope, J. G. (1972). An investigation of the accuracy of virtual population analysis using cohort analysis.
    ICNAF Research Bulletin 9, 65-74.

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
    """Calculate a stock's history from given numbers in its last year, without tuning them to the surveys.

    Parameters
    ----------
    stock : Stock
        The catches, biology and surveys.
    numbers : array_like, shape (estimated ages,)
        The numbers on 1 January of the last year at each of the model's estimated ages, youngest first.
    model : Model, optional
        The F rules and the weighting of the surveys. Whatever it leaves open follows from the stock.

    Returns
    -------
    Reconstruction
        The numbers, fishing mortalities and survey residuals that follow.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", numbers / 100)], natural_mortality=0)
    >>> history = vpa.reconstruct(stock, [1000, 500], vpa.Model(estimated_ages=[1, 2]))
    >>> history.numbers.loc[2001].round().tolist()
    [1000.0, 500.0, 250.0, 125.0]
    """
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
