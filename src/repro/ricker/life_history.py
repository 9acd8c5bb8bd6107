"""The life table of an age-structured stock."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from repro.common.checks import Array, as_floats
from repro.common.errors import InputError


@dataclass(frozen=True, init=False)
class LifeHistory:
    """The life table of a stock, from age 1 to an oldest age that is a plus group.

    Parameters
    ----------
    fecundity : array_like, shape (ages,)
        Eggs per fish, in any unit. This is the fraction female, times the fraction mature, times the eggs
        of a mature female.
    survival : float or array_like, shape (ages,)
        The fraction that survives *from the previous age*. The value for age 1 is ignored, since the Ricker
        model sets it. The last value also applies within the plus group.
    catch_share : array_like, shape (ages,)
        The share of each age, by number, in the catch from a population at equilibrium.
    weight : float or array_like, shape (ages,), optional
        The weight of a fish, in any unit. Leave it out if the CPUE counts fish.

    Examples
    --------
    >>> life = LifeHistory(fecundity=[0, 1, 2, 0], survival=0.5, catch_share=[0, 1, 1, 0])
    >>> life.generation_time
    2.5
    """

    fecundity: tuple[float, ...]
    survival: tuple[float, ...]
    catch_share: tuple[float, ...]
    weight: tuple[float, ...]

    def __init__(
        self, *, fecundity: ArrayLike, survival: ArrayLike, catch_share: ArrayLike, weight: ArrayLike = 1.0
    ) -> None:
        eggs = as_floats("fecundity", fecundity)
        if eggs.ndim != 1 or eggs.size < 2:
            raise InputError(f"fecundity needs one value for each of 2 or more ages, not shape {eggs.shape}.")
        given = {"fecundity": eggs, "survival": survival, "catch_share": catch_share, "weight": weight}
        for name, values in given.items():
            object.__setattr__(self, name, _by_age(name, values, eggs.size))
        self._check()

    def _check(self) -> None:
        for age, fraction in enumerate(self.survival[1:], start=2):
            if fraction > 1:
                raise InputError(f"survival to age {age} is {fraction:g}; give a fraction from 0 to 1.")
        if self.survival[-1] == 1:
            raise InputError("survival at the oldest age must be below 1, or the plus group never dies.")
        alive = self.survivorship > 0
        if not np.any(alive * self.fecundity):
            raise InputError("No fish lives to spawn: give a positive fecundity at an age that is reached.")
        if not np.any(alive * self.catch_share * self.weight):
            raise InputError(
                "Nothing is caught: give a positive catch_share and weight at an age that is reached."
            )

    @property
    def survivorship(self) -> Array:
        """The fraction of yearlings that reach each age."""
        return np.cumprod(self.survival)

    @property
    def egg_shares(self) -> Array:
        """The share of a yearling's lifetime eggs laid at each age, following the plus group to its end."""
        staying = self.survival[-1]
        eggs = self.survivorship * self.fecundity
        if staying and eggs[-1]:
            later_years = min(int(np.log(1e-12) / np.log(staying)), 2000)
            eggs = np.append(eggs, eggs[-1] * staying ** np.arange(1, later_years + 1))
        return eggs / eggs.sum()

    @property
    def generation_time(self) -> float:
        """The mean age of parents in a steady population, weighted by their eggs."""
        shares = self.egg_shares
        return float(shares @ np.arange(1, shares.size + 1))


def _by_age(name: str, values: ArrayLike, ages: int) -> tuple[float, ...]:
    given = as_floats(name, values)
    if given.shape not in ((), (ages,)):
        raise InputError(f"{name} needs one value for each of the {ages} ages, not shape {given.shape}.")
    by_age = np.broadcast_to(given, ages).copy()
    if name == "survival":
        by_age[0] = 1.0
    for age, value in enumerate(by_age, start=1):
        if not (np.isfinite(value) and value >= 0):
            raise InputError(f"{name} at age {age} is {value:g}; it must be a number of 0 or more.")
    return tuple(by_age.tolist())


# Fraction of females mature, eggs per mature female, share of the catch, pounds; ages 1 to 15.
STRIPED_BASS = (
    (0.00, 0, 0.000, 0.023),
    (0.00, 0, 0.006, 0.211),
    (0.04, 658_000, 0.164, 1.01),
    (0.07, 658_000, 0.128, 2.57),
    (0.19, 578_000, 0.291, 3.85),
    (0.43, 714_000, 0.240, 5.88),
    (0.86, 928_000, 0.087, 8.26),
    (0.89, 1_310_000, 0.022, 12.8),
    (1.00, 1_570_000, 0.004, 14.4),
    (1.00, 1_760_000, 0.023, 16.6),
    (1.00, 1_980_000, 0.023, 17.7),
    (1.00, 2_090_000, 0.005, 20.6),
    (1.00, 2_130_000, 0.006, 22.7),
    (1.00, 2_190_000, 0.000, 21.3),
    (1.00, 2_590_000, 0.000, 21.6),
)


def striped_bass(survival: float = 0.43) -> LifeHistory:
    """Return the life table of the Hudson River striped bass.

    The table covers ages 1 to 15, with weights in pounds. Half of the fish are taken to be female.

    Parameters
    ----------
    survival : float, optional
        The annual survival from age 1 onward.

    Returns
    -------
    LifeHistory
        The life table.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency. Table 8.

    Examples
    --------
    >>> round(striped_bass().generation_time, 1)
    6.0
    """
    mature, eggs, catch_share, weight = np.array(STRIPED_BASS).T
    return LifeHistory(
        fecundity=0.5 * mature * eggs, survival=survival, catch_share=catch_share, weight=weight
    )
