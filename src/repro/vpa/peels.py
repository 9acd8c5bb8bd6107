"""The retrospective analysis: the same VPA with its last years peeled off one by one."""

import warnings
from functools import cached_property

import numpy as np
import pandas as pd

from repro.common.errors import DataWarning, InputError, unknown_name
from repro.vpa.cohort import Cohorts
from repro.vpa.estimates import Fit
from repro.vpa.model import Model, completed
from repro.vpa.newton import Solution, minimise
from repro.vpa.objective import Problem, as_problem, cohorts_of
from repro.vpa.quantities import quantities_of
from repro.vpa.rho import mohns_rho
from repro.vpa.stock import FEWEST_YEARS, Stock
from repro.vpa.tables import span


class Retrospective:
    """A VPA fitted to all the years, and again with each of the last few years removed.

    This is what ``retrospective`` returns, and is not built directly. A run that lacks some years is a peel.

    Parameters
    ----------
    stock : Stock
        The data.
    model : Model
        The assumptions that all the runs share, with every default filled in.
    problem, solution : object
        The same data as arrays, and the result of the search, for internal use.

    Attributes
    ----------
    fits : dict
        The ``Fit`` of each run, under its last year, from the shortest run to the longest.
    base : Fit
        The run that uses all the years.
    quantities : tuple of str
        ``"abundance"``, ``"fbar"`` and, if the stock has weights and maturity, ``"ssb"``.
    trouble : str or None
        What went wrong, unless every run converged inside its bounds.
    """

    def __init__(self, stock: Stock, model: Model, problem: Problem, solution: Solution) -> None:
        self.stock, self.model, self._problem, self._solution = stock, model, problem, solution
        fits = [Fit(stock, model, problem, solution, run) for run in range(len(solution.last))]
        self.fits, self.base = {fit.last_year: fit for fit in fits}, fits[-1]
        self.trouble = _trouble_among(fits)
        self._quantities = quantities_of(stock, model)
        self.quantities = tuple(self._quantities)

    @cached_property
    def _cohorts(self) -> Cohorts:
        return cohorts_of(self._problem, self._solution.last, self._solution.log_survivors)

    def runs(self, quantity: str | int) -> pd.DataFrame:
        """Give every run's estimates of one quantity.

        Parameters
        ----------
        quantity : str or int
            One of the ``quantities``, ``"recruits"``, or an age, which stands for the numbers at that age.

        Returns
        -------
        pandas.DataFrame
            Years down and a column for each run, which is NaN after the run's last year.
        """
        if quantity in self.quantities:
            values = self._quantities[str(quantity)].value(self._cohorts)
        elif quantity == "recruits":
            values = self._cohorts.numbers[:, 0]
        elif quantity in self.stock.ages:
            values = self._cohorts.numbers[:, int(quantity) - self.stock.ages[0]]
        else:
            raise unknown_name(
                "quantity or age", str(quantity), [*self.quantities, "recruits", *map(str, self.stock.ages)]
            )
        values = np.where(np.arange(len(values))[:, None] <= self._solution.last, values, np.nan)
        return pd.DataFrame(values, self.stock.catch.index, pd.Index(list(self.fits), name="last year"))

    def rho(self, quantity: str | int, *, definition: str = "ices") -> float:
        """Calculate Mohn's rho of one quantity.

        Parameters
        ----------
        quantity : str or int
            One of the ``quantities``, ``"recruits"``, or an age, which stands for the numbers at that age.
        definition : str, default "ices"
            One of the definitions of ``mohns_rho``.

        Returns
        -------
        float
            Rho, which is positive if the peels give higher estimates than the base run.
        """
        return mohns_rho(self.runs(quantity), definition=definition)

    def to_frame(self) -> pd.DataFrame:
        """Give the history of the stock in every run as one table.

        Returns
        -------
        pandas.DataFrame
            The columns of ``Fit.summary``, with a row for each run's last year and each year of that run.
        """
        return pd.concat({last: fit.summary for last, fit in self.fits.items()}, names=["last year"])

    def __repr__(self) -> str:
        return (
            f"Retrospective(runs to {span(self.fits)}. {self.trouble or 'All converged inside the bounds.'})"
        )


def _trouble_among(fits: list[Fit]) -> str | None:
    """The two longest runs in trouble in full, and the rest by year."""
    troubled = [fit for fit in reversed(fits) if fit.trouble]
    sentences = [str(fit.trouble) for fit in troubled[:2]]
    if rest := [fit.last_year for fit in troubled[2:]]:
        sentences.append(f"There is also trouble in {span(rest)}.")
    return " ".join(sentences) or None


def retrospective(stock: Stock, model: Model | None = None, *, peels: int = 5) -> Retrospective:
    """Fit a VPA to all the data, and again with the last years removed one at a time.

    Each run applies the last year's rules to its own last year and estimates every catchability afresh. Each
    survey keeps its ``lag``.

    Parameters
    ----------
    stock : Stock
        The catches, biology and surveys.
    model : Model, optional
        The F rules and the weighting of the surveys. Whatever it leaves open follows from the stock.
    peels : int, default 5
        The number of years to remove. At least three years must remain.

    Returns
    -------
    Retrospective
        All the runs. It comes with a warning if any of them did not converge inside its bounds.

    References
    ----------
    Mohn, R. (1999). The retrospective problem in sequential population analysis: an investigation using cod
    fishery and simulated data. ICES Journal of Marine Science 56, 473-488.

    Examples
    --------
    A survey that becomes twice as efficient in 2009 makes each new assessment too hopeful.

    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> index = numbers / 100
    >>> index.loc[2009:] *= 2
    >>> stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", index)], natural_mortality=0)
    >>> vpa.retrospective(stock, peels=3).rho("abundance") > 0.2
    True
    """
    count = len(stock.years)
    if not isinstance(peels, int | np.integer) or not 1 <= peels <= count - FEWEST_YEARS:
        raise InputError(
            f"Cannot take {peels} peels from {count} years: "
            f"peels must be 1 or more, and leave {FEWEST_YEARS} years."
        )
    last_years = stock.years[-peels - 1 :]
    model = completed(model, stock, last_years)
    problem = as_problem(stock, model, last_years)
    result = Retrospective(stock, model, problem, minimise(problem, np.arange(count - peels - 1, count)))
    if result.trouble:
        warnings.warn(result.trouble, DataWarning, stacklevel=2)
    return result
