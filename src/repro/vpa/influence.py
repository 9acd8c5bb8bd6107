"""Local influence: the gradient of Mohn's rho in every input, through the refit of every peel."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, reduce

import numpy as np
import pandas as pd

from repro.common.errors import InputError, unknown_name
from repro.vpa.cohort import Cohorts
from repro.vpa.equations import COMPLEX_STEP
from repro.vpa.newton import Solution
from repro.vpa.objective import Problem, cohorts_of, misfit, misfit_sensitivity
from repro.vpa.peels import Retrospective
from repro.vpa.perturbation import SCHEMES, check_scheme, scheme_table
from repro.vpa.quantities import Quantity
from repro.vpa.reverse import Partials, sweep_in_reverse
from repro.vpa.rho import rho_and_partials
from repro.vpa.stock import Stock


@dataclass(frozen=True, eq=False)
class Direction:
    """The sensitivity of one quantity's rho to every value of one kind of input.

    Each value has its own multiplier, which is 1 in the data as they are. Tables of multipliers have years
    down. Across, they have ages for catch and M, and (survey, age) pairs for catchability and case weights.

    Parameters
    ----------
    scheme : str
        The kind of input, one of ``SCHEMES``.
    quantity : str
        The quantity whose rho is measured.
    rho : float
        Mohn's rho of the data as they are.
    _stock, _gradient : object
        For internal use.
    """

    scheme: str
    quantity: str
    rho: float
    _stock: Stock = field(repr=False)
    _gradient: np.ndarray = field(repr=False)

    @cached_property
    def gradient(self) -> pd.DataFrame:
        """The derivative of rho with respect to each multiplier."""
        return scheme_table(self._stock, self.scheme, self._gradient)

    @property
    def slope(self) -> float:
        """The length of the gradient, which is the steepest rise of rho for a perturbation of length 1."""
        return float(np.linalg.norm(self._gradient))

    @property
    def slope_percent(self) -> float:
        """The slope as a percentage of the absolute value of rho."""
        return 100 * self.slope / abs(self.rho) if self.rho else np.inf

    @property
    def unit(self) -> pd.DataFrame:
        """The gradient scaled to length 1, which is Cadigan's direction of maximum slope, d_max."""
        return self.gradient / (self.slope or 1.0)

    @property
    def step_to_zero(self) -> float:
        """The step along ``unit`` that would remove rho if rho were linear, h_max = -rho / slope."""
        return -self.rho / self.slope if self.slope else np.nan

    def multipliers(self, step: float, *, floor: float = 0.01) -> pd.DataFrame:
        """Give the multipliers that lie a given step along the direction of maximum slope.

        Parameters
        ----------
        step : float
            The signed length of the step. A positive step raises rho.
        floor : float, default 0.01
            The smallest multiplier allowed, since a long step would make some negative.

        Returns
        -------
        pandas.DataFrame
            ``1 + step * unit``, ready for ``perturb``.
        """
        return (1 + step * self.unit).clip(lower=floor)


@dataclass(frozen=True, eq=False)
class Influence:
    """The local influence of each kind of input on each quantity's rho.

    This is what ``local_influence`` returns. Index it with a scheme and a quantity, as in
    ``influence["catch", "ssb"]``, to get a ``Direction``.

    Parameters
    ----------
    definition : str
        The definition of rho, as in ``mohns_rho``.
    quantities : tuple of str
        The quantities of the retrospective analysis.
    _directions : dict
        For internal use.
    """

    definition: str
    quantities: tuple[str, ...]
    _directions: dict[tuple[str, str], Direction] = field(repr=False)

    def __getitem__(self, key: tuple[str, str]) -> Direction:
        scheme, quantity = key
        check_scheme(scheme)
        if quantity not in self.quantities:
            raise unknown_name("quantity", quantity, self.quantities)
        return self._directions[key]

    @property
    def slopes(self) -> pd.DataFrame:
        """The ``slope_percent`` of every direction, with schemes down and quantities across."""
        rows = [[self[scheme, quantity].slope_percent for quantity in self.quantities] for scheme in SCHEMES]
        return pd.DataFrame(rows, pd.Index(SCHEMES, name="scheme"), list(self.quantities))

    def to_frame(self) -> pd.DataFrame:
        """Give the slopes as a table.

        Returns
        -------
        pandas.DataFrame
            The same table as ``slopes``.
        """
        return self.slopes


def local_influence(retro: Retrospective, *, definition: str = "ices") -> Influence:
    """Find the direction in which each kind of input moves Mohn's rho fastest.

    Each input value is given its own multiplier w, which all the peels share. A run's survivors x minimise a
    sum of squares l, so they move with w. For any result S of that run ::

        dS/dw = S_w - v' l_xw,    where  l_xx v = S_x

    and the subscripts are partial derivatives. All of them are exact, and together they cost less than one
    refit. A steep slope shows where rho is sensitive, and not which input is wrong.

    Parameters
    ----------
    retro : Retrospective
        The runs. Every one must have converged inside its bounds, or the formula does not hold.
    definition : str, default "ices"
        One of the definitions of ``mohns_rho``.

    Returns
    -------
    Influence
        A ``Direction`` for each of the ``SCHEMES`` and each quantity.

    References
    ----------
    Cadigan, N. G. and Farrell, P. J. (2005). Local influence diagnostics for the retrospective problem in
    sequential population analysis. ICES Journal of Marine Science 62, 256-265.

    Examples
    --------
    After a survey doubles its efficiency in 2009, raising its recent catchabilities would lower rho.

    >>> import pandas as pd
    >>> from repro import vpa
    >>> numbers = pd.DataFrame([[1000.0, 500, 250, 125]] * 12, range(2001, 2013), [1, 2, 3, 4])
    >>> index = numbers / 100
    >>> index.loc[2009:] *= 2
    >>> stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", index)], natural_mortality=0)
    >>> influence = vpa.local_influence(vpa.retrospective(stock, peels=3))
    >>> int(influence["catchability", "abundance"].unit.sum(axis=1).idxmin())
    2009
    """
    refuse_trouble(retro)
    rhos, gradients = rho_gradients(
        retro._problem, retro._solution, list(retro._quantities.values()), definition
    )
    directions = {
        (scheme, quantity): Direction(
            scheme, quantity, rhos[number], retro.stock, gradients[scheme][:, number]
        )
        for scheme in SCHEMES
        for number, quantity in enumerate(retro.quantities)
    }
    return Influence(definition, retro.quantities, directions)


def refuse_trouble(retro: Retrospective) -> None:
    if retro.trouble:
        raise InputError(
            f"{retro.trouble} Influence is defined only where every run has converged inside its bounds: "
            "estimate fewer ages, or take fewer peels."
        )


def rho_gradients(
    problem: Problem, solution: Solution, quantities: Sequence[Quantity], definition: str
) -> tuple[list[float], dict[str, np.ndarray]]:
    """Each quantity's rho, and by scheme its gradient [input, quantity] in the logarithms of the inputs."""
    last = solution.last
    ends, peels = last[:-1], np.arange(len(last) - 1)
    chunks = list(problem.chunks(len(last), len(quantities)))

    @lru_cache(1)  # most problems are one chunk, which is then worked out once
    def runs_in(chunk: int) -> tuple[Cohorts, np.ndarray]:
        cohorts = cohorts_of(problem, last[chunks[chunk]], solution.log_survivors[:, chunks[chunk]])
        return cohorts, cohorts.fishing

    numbered = range(len(chunks))
    values = np.concatenate([[each.value(*runs_in(n)) for each in quantities] for n in numbered], axis=-1)
    rhos, by_values = [], np.zeros_like(values)
    for runs, by_runs in zip(values, by_values, strict=True):
        rho, by_runs[ends, peels], by_runs[ends, -1] = rho_and_partials(
            runs[ends, peels], runs[ends, -1], definition
        )
        rhos.append(rho)
    parts = (
        _gradients_through(problem, solution, chunks[n], *runs_in(n), quantities, by_values[..., chunks[n]])
        for n in numbered
    )
    return rhos, reduce(lambda total, part: {key: total[key] + part[key] for key in total}, parts)


def _gradients_through(
    problem: Problem,
    solution: Solution,
    runs: slice,
    cohorts: Cohorts,
    fishing: np.ndarray,
    quantities: Sequence[Quantity],
    by_values: np.ndarray,
) -> dict[str, np.ndarray]:
    """The part of each gradient that comes through some of the runs."""
    last, found, count = solution.last[runs], solution.log_survivors[:, runs], len(quantities)
    partials = [
        each.partials(cohorts, fishing) * by[:, None] for each, by in zip(quantities, by_values, strict=True)
    ]

    # From here on every run appears once for each quantity.
    repeated = cohorts._replace(
        last=np.tile(last, count),
        numbers=np.tile(cohorts.numbers, count),
        survivors=np.tile(cohorts.survivors, count),
    )
    direct = sweep_in_reverse(repeated, problem.rules, Partials(*np.concatenate(partials, axis=-1)))
    hessian = np.tile(solution.hessian[runs], (count, 1, 1))
    v = np.linalg.solve(hessian, direct.parameters.T[:, :, None])[:, :, 0].T

    # A complex step along v turns each l_w into v' l_xw.
    state = misfit(problem, repeated.last, np.tile(found, count) + 1j * COMPLEX_STEP * v)
    refit = misfit_sensitivity(problem, state)
    # The weights move with the step too, if they are estimated.
    by_index = 2 * (state.weight * state.residual).imag / COMPLEX_STEP
    by_run = {
        "catch": direct.catch - refit.catch.imag / COMPLEX_STEP,
        "natural_mortality": direct.natural_mortality - refit.natural_mortality.imag / COMPLEX_STEP,
        "catchability": by_index,
        "case_weight": -(state.weight * state.residual**2).imag / COMPLEX_STEP,
    }
    over_runs = np.ones(len(last))
    return {
        scheme: (values.reshape(-1, len(last)) @ over_runs).reshape(-1, count)
        for scheme, values in by_run.items()
    }
