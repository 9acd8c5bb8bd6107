"""Ways to turn one CPUE series into indices of stock and recruits."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from repro.common.checks import Array, as_floats, check_count
from repro.common.errors import InputError
from repro.ricker.life_history import LifeHistory

Weights = tuple[tuple[int, float], ...]

# Eggs per female of ages 3 to 10 in units of 100,000, rounded as in Christensen, Kirk and Goodyear (1982).
STRIPED_BASS_FERTILITY = {3: 0.2632, 4: 0.460, 5: 1.10, 6: 3.07, 7: 7.98, 8: 11.66, 9: 15.7, 10: 17.6}
EGG_SHARE_IN_MATRIX = 0.9


@dataclass(frozen=True, init=False)
class Method:
    """One way to make indices of stock and recruits from a CPUE series.

    For each spawning year t, a method forms three weighted sums of the series c::

        R(t) = sum of recruits[k] c(t + k)
        P(t) = sum of parents[k] c(t + k)
        D(t) = sum of density[k] c(t + k)

    The Ricker fit is then the regression of ln(R / P) on D.

    Parameters
    ----------
    code : str
        A short label, such as "B".
    name : str
        A description in a few words.
    recruits : mapping of int to float
        The weight of each lag k, in years, in the index of recruits. A lag may be negative.
    parents : mapping of int to float, optional
        The same for the index of parents. The default is the CPUE of year t itself.
    density : mapping of int to float, optional
        The same for the index that drives density dependence. The default is `parents`.
    takes_flow : bool, optional
        False if a pair belongs to no single spawning year, so that no year's flow goes with it.

    Examples
    --------
    >>> five_years = Method("B", "5-year lag", recruits={5: 1})
    >>> five_years.spawning_years(26).size
    21
    """

    code: str
    name: str
    recruits: Weights
    parents: Weights
    density: Weights
    takes_flow: bool

    def __init__(
        self,
        code: str,
        name: str,
        *,
        recruits: Mapping[int, float],
        parents: Mapping[int, float] | None = None,
        density: Mapping[int, float] | None = None,
        takes_flow: bool = True,
    ) -> None:
        parents = {0: 1.0} if parents is None else parents
        sums = {"recruits": recruits, "parents": parents, "density": parents if density is None else density}
        for field, value in {"code": code, "name": name, "takes_flow": takes_flow}.items():
            object.__setattr__(self, field, value)
        for field, weights in sums.items():
            object.__setattr__(self, field, _checked(f"The {field} of method {code}", weights))

    def spawning_years(self, years: int, missing: ArrayLike = ()) -> NDArray[np.intp]:
        """Find the years of a series that give a stock-recruit pair.

        Parameters
        ----------
        years : int
            The length of the series.
        missing : array_like of int, optional
            The positions of any gaps, counted from 0.

        Returns
        -------
        ndarray of int
            The position of each spawning year, counted from 0.
        """
        lags = [lag for lag, _ in self.recruits + self.parents + self.density]
        spawning = np.arange(-min(0, *lags), years - max(0, *lags))
        if np.size(missing):
            spawning = spawning[~np.isin(np.add.outer(spawning, lags), missing).any(axis=1)]
        return spawning

    def indices(self, cpue: ArrayLike) -> tuple[Array, Array, Array]:
        """Compute the indices for each spawning year of one series.

        Parameters
        ----------
        cpue : array_like, shape (years,)
            Catch rates for consecutive years, with NaN for a missing year.

        Returns
        -------
        tuple of ndarray
            The recruits R, the parents P and the density D, for each of the `spawning_years`.
        """
        series = as_floats("cpue", cpue)
        if series.ndim != 1:
            raise InputError(f"cpue must be one series, not an array of shape {series.shape}.")
        spawning = self.spawning_years(series.size, np.flatnonzero(np.isnan(series)))
        recruits, parents, density = (
            weight_matrix(weights, spawning, series.size) @ np.nan_to_num(series)
            for weights in (self.recruits, self.parents, self.density)
        )
        return recruits, parents, density


def weight_matrix(weights: Weights, spawning: NDArray[np.intp], years: int) -> Array:
    """The matrix that takes a series to its weighted sum in each spawning year."""
    matrix = np.zeros((spawning.size, years))
    for lag, weight in weights:
        matrix[np.arange(spawning.size), spawning + lag] = weight
    return matrix


def _checked(what: str, weights: Mapping[int, float]) -> Weights:
    for lag, weight in weights.items():
        if not isinstance(lag, Integral) or not (np.isfinite(weight) and weight >= 0):
            raise InputError(f"{what} need whole lags with weights of 0 or more, not {lag!r}: {weight!r}.")
    if not any(weights.values()):
        raise InputError(f"{what} need at least one lag with a positive weight.")
    return tuple(sorted((int(lag), float(weight)) for lag, weight in weights.items()))


def matrix_methods(
    fertility: Mapping[int, float], survival: float | Mapping[int, float], *, catch_age: int
) -> tuple[Method, Method, Method]:
    """Make the three matrix methods X, Y and Z, which assume that the CPUE counts fish of one age.

    Each year's catch is carried to the other ages by the survivorship l(a), with ``l(catch_age) = 1``::

        P(t)   = sum of l(a) c(t + catch_age - a)
        R(t)   = c(t + catch_age) sum of l(a)
        PEP(t) = sum of f(a) l(a) c(t + catch_age - a)
        REP(t) = c(t + catch_age) sum of f(a) l(a)

    PEP and REP are the egg production of the parents and of the recruits. Method X regresses ln(REP / PEP)
    on P, method Y regresses it on PEP, and method Z regresses ln(R / P) on P.

    Parameters
    ----------
    fertility : mapping of int to float
        The eggs per fish f(a) for each age a in the matrix, in any unit.
    survival : float or mapping of int to float
        Annual survival, as one fraction for all ages, or as the fraction that survives *to* each age.
    catch_age : int
        The age of the fish that the CPUE is taken to count.

    Returns
    -------
    tuple of Method
        The methods X, Y and Z.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency.

    Examples
    --------
    >>> x, y, z = matrix_methods({3: 1.0, 4: 2.0}, survival=0.5, catch_age=3)
    >>> z.parents
    ((-1, 0.5), (0, 1.0))
    """
    check_count("catch_age", catch_age, 1)
    if not fertility:
        raise InputError("fertility needs at least one age.")
    youngest, oldest = min(catch_age, *fertility), max(catch_age, *fertility)
    reaching = {youngest: 1.0}
    for age in range(youngest + 1, oldest + 1):
        fraction = survival.get(age) if isinstance(survival, Mapping) else survival
        if fraction is None or not 0 < fraction <= 1:
            raise InputError(
                f"The matrix needs survival to age {age}, above 0 and at most 1, not {fraction}."
            )
        reaching[age] = reaching[age - 1] * fraction
    fish = {catch_age - age: reaching[age] / reaching[catch_age] for age in fertility}
    eggs = {catch_age - age: fertility[age] * fish[catch_age - age] for age in fertility}
    recruit_fish, recruit_eggs = {catch_age: sum(fish.values())}, {catch_age: sum(eggs.values())}
    return (
        Method("X", "Matrix: eggs, fish as density", recruits=recruit_eggs, parents=eggs, density=fish),
        Method("Y", "Matrix: eggs, eggs as density", recruits=recruit_eggs, parents=eggs),
        Method("Z", "Matrix: fish, fish as density", recruits=recruit_fish, parents=fish),
    )


LAG_METHODS = (
    Method("A", "4-year lag", recruits={4: 1}),
    Method("B", "5-year lag", recruits={5: 1}),
    Method("C", "Mean of lags 5 and 6", recruits={5: 0.5, 6: 0.5}),
    Method("D", "6-year lag", recruits={6: 1}),
    Method("E", "Mean of lags 5 to 7", recruits={5: 0.3334, 6: 0.3333, 7: 0.3333}),
    Method("F", "7-year lag", recruits={7: 1}),
    Method(
        "N",
        "7-year sums, 4 years apart",
        recruits=dict.fromkeys(range(4, 11), 1),
        parents=dict.fromkeys(range(7), 1),
        takes_flow=False,
    ),
    Method("P", "Multiple age", recruits={5: 0.50, 6: 0.32, 7: 0.10, 8: 0.04, 9: 0.03}),
    Method("Q", "Eggs on eggs", recruits={5: 0.169, 6: 0.300, 7: 0.245, 8: 0.142, 9: 0.144}),
)


def standard_methods(life: LifeHistory | None = None) -> tuple[Method, ...]:
    """Make the twelve methods that the Hudson River study compared.

    The first nine (A to F, N, P and Q) have fixed lags, which were chosen for striped bass. The matrix
    methods X, Y and Z depend on the life table.

    Parameters
    ----------
    life : LifeHistory, optional
        With a life table, the matrix spans the ages from first spawning to 90% of lifetime egg production,
        and the commonest age in the catch is taken as the age caught. Without one, the matrix is that of
        the original study: ages 3 to 10, a survival of 0.43, and a catch of age 5.

    Returns
    -------
    tuple of Method
        The twelve methods, in the order of their codes.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency.

    Examples
    --------
    >>> "".join(method.code for method in standard_methods())
    'ABCDEFNPQXYZ'
    """
    if life is None:
        return LAG_METHODS + matrix_methods(STRIPED_BASS_FERTILITY, 0.43, catch_age=5)
    shares = life.egg_shares
    first = int(np.flatnonzero(shares)[0]) + 1
    last = min(int(np.searchsorted(shares.cumsum(), EGG_SHARE_IN_MATRIX)) + 1, len(life.fecundity))
    return LAG_METHODS + matrix_methods(
        {age: life.fecundity[age - 1] for age in range(first, last + 1)},
        dict(enumerate(life.survival, start=1)),
        catch_age=int(np.argmax(life.catch_share)) + 1,
    )
