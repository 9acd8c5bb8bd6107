"""An age-structured population under Ricker regulation, and the CPUE that a fishery takes from it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from repro.common.checks import Array, check_count, check_range
from repro.common.errors import InputError, unknown_name
from repro.ricker.correction import correction_factor
from repro.ricker.life_history import LifeHistory
from repro.ricker.projection import Grown, project, stride_of

Seed = int | Sequence[int]


@dataclass(frozen=True)
class RickerModel:
    """An age-structured population whose first-year survival follows a Ricker curve.

    All quantities are ratios to their values at equilibrium::

        yearlings(t + 1) = alpha eggs(t) exp(r(t) + gamma H(t) - C) exp(-ln(alpha) F(t))
        CPUE(t) = error(t) sum of catch_share(a) weight(a) N(a, t) / N(a, equilibrium)

    The CPUE is scaled so that it is 1 at equilibrium.

    Parameters
    ----------
    life : LifeHistory
        The life table.
    alpha : float
        The slope of the Ricker curve at the origin, which must be 1 or more.
    feedback : {"eggs", "fish"}, optional
        Whether the density F is that of the eggs, or of all fish aged 1 and over.
    survival_sd, survival_mean : float, optional
        The standard deviation and the mean of the normal noise r in log first-year survival.
    gamma : float, optional
        The effect of one unit of flow on log survival.
    flow_sd : float, optional
        The standard deviation of the flow H, which is normal with a mean of zero.
    correction_factor : float, optional
        The factor CF in ``C = CF * (survival_sd**2 + (gamma * flow_sd)**2)``. By default it is computed by
        `repro.ricker.correction_factor`, so that a stock with an alpha of 1 neither grows nor declines.
    cpue_sd : float, optional
        The standard deviation of the normal variable G behind the error in the CPUE.
    cpue_error : {"lognormal", "normal"}, optional
        The error is either ``exp(G - cpue_sd**2 / 2)``, or ``1 + G`` given that this is positive.
    start : float, optional
        Every age starts at this multiple of its equilibrium abundance.
    truncated_steady_state : bool, optional
        If true, fish beyond the oldest age are left out of the equilibrium, as in Equations 10 and 11 of
        the original study. They still spawn, so the real alpha is then slightly above the stated one.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency. Equations 2 to 14.
    """

    life: LifeHistory
    alpha: float
    _: KW_ONLY
    feedback: str = "eggs"
    survival_sd: float = 0.0
    survival_mean: float = 0.0
    gamma: float = 0.0
    flow_sd: float = 0.0
    correction_factor: float | None = None
    cpue_sd: float = 0.0
    cpue_error: str = "lognormal"
    start: float = 1.0
    truncated_steady_state: bool = False

    def __post_init__(self) -> None:
        check_range("alpha", self.alpha, 1)
        for name in ("survival_sd", "flow_sd", "cpue_sd"):
            check_range(name, getattr(self, name), 0)
        for name in ("survival_mean", "gamma", "correction_factor"):
            check_range(name, getattr(self, name) or 0.0)
        if not 0 < self.start < np.inf:
            raise InputError(f"start must be a positive multiple of the steady state, not {self.start}.")
        if self.feedback not in ("eggs", "fish"):
            raise unknown_name("feedback", self.feedback, ["eggs", "fish"])
        if self.cpue_error not in ("lognormal", "normal"):
            raise unknown_name("cpue_error", self.cpue_error, ["lognormal", "normal"])


class Trajectory(NamedTuple):
    """Arrays with years on the last axis."""

    cpue: Array
    yearlings: Array
    eggs: Array
    flow: Array


@dataclass(frozen=True)
class Run:
    """A simulation, cut after its spin-up into consecutive replicate series.

    If the simulation was given ``streams``, every array has a first axis of streams as well.

    Parameters
    ----------
    model : RickerModel
        The population that was simulated.
    years : int
        The length of each replicate, in years.
    spin_up : int
        The number of years that were discarded at the start.
    by_year : tuple of ndarray
        The uncut ``cpue``, ``yearlings``, ``eggs`` and ``flow``, by name. They include the spin-up, and
        their first year is the starting state.
    survival_sd, cpue_sd : ndarray
        The levels of noise that were used in each stream.
    correction : ndarray
        The term C that was subtracted from log survival in each stream.
    on_target : ndarray of bool
        Whether the calibration of each stream met its targets. It is true for a plain simulation.
    """

    model: RickerModel
    years: int
    spin_up: int
    by_year: Trajectory
    survival_sd: Array
    cpue_sd: Array
    correction: Array
    on_target: Array

    @property
    def cpue(self) -> Array:
        """The CPUE as a ratio to its equilibrium, with shape (replicates, years)."""
        return cut(self.by_year.cpue, self.spin_up, self.years)

    @property
    def yearlings(self) -> Array:
        """The number of yearlings as a ratio to its equilibrium, with shape (replicates, years)."""
        return cut(self.by_year.yearlings, self.spin_up, self.years)

    @property
    def eggs(self) -> Array:
        """Egg production as a ratio to its equilibrium, with shape (replicates, years)."""
        return cut(self.by_year.eggs, self.spin_up, self.years)

    @property
    def flow(self) -> Array:
        """The deviation of the flow from its mean, with shape (replicates, years)."""
        return cut(self.by_year.flow, self.spin_up, self.years)

    @property
    def cv(self) -> Array:
        """The coefficient of variation of each replicate's CPUE."""
        return coefficient_of_variation(self.cpue)

    @property
    def yearling_ratio(self) -> Array:
        """The ratio of the largest year class in each replicate to the smallest."""
        return extreme_ratio(self.yearlings)

    def to_frame(self) -> pd.DataFrame:
        """Return a simulation of one stream as a table.

        Returns
        -------
        DataFrame
            A row for each year, numbered from 1. The column ``replicate`` is 0 during the spin-up.
        """
        if self.by_year.cpue.ndim > 1:
            raise InputError("Only a simulation of one stream can be made into a table. Leave out `streams`.")
        year = np.arange(self.by_year.cpue.size)
        replicate = np.maximum((year - self.spin_up) // self.years + 1, 0)
        return pd.DataFrame(
            {"replicate": replicate, **self.by_year._asdict()}, pd.Index(year + 1, name="year")
        )

    def __repr__(self) -> str:
        *streams, replicates, years = self.cpue.shape
        each = f"{streams[0]} streams of " if streams else ""
        return f"Run(alpha={self.model.alpha:g}, {each}{replicates} replicates of {years} years)"


def simulate(
    model: RickerModel,
    *,
    seed: Seed = 0,
    years: int = 26,
    replicates: int = 120,
    spin_up: int = 50,
    streams: Sequence[int] | None = None,
) -> Run:
    """Simulate a population, and cut its history into replicate series.

    One long history of ``spin_up + replicates * years`` years is simulated, so each replicate starts where
    the one before it ended.

    Parameters
    ----------
    model : RickerModel
        The population and its noise.
    seed : int or sequence of int, optional
        A whole number of 0 or more, or several of them, such as a seed and the number of an experiment.
    years : int, optional
        The length of each replicate series, in years.
    replicates : int, optional
        The number of consecutive series.
    spin_up : int, optional
        The number of years to discard at the start.
    streams : sequence of int, optional
        The numbers of independent random streams to simulate side by side. Each stream depends only on the
        seed and its own number. The default is stream 0 alone, and the results then have no axis of
        streams.

    Returns
    -------
    Run
        The simulated series.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency.

    Examples
    --------
    >>> from repro.ricker import striped_bass
    >>> run = simulate(RickerModel(striped_bass(), alpha=5, survival_sd=0.5), seed=1)
    >>> run.cpue.shape
    (120, 26)
    """
    experiment = Experiment(model, seed, years, replicates, spin_up, streams)
    grown = experiment.grow(experiment.each(model.survival_sd), experiment.every_row)
    return experiment.run(grown, model.survival_sd, model.cpue_sd)


def cut(by_year: Array, spin_up: int, years: int) -> Array:
    return by_year[..., spin_up:].reshape(*by_year.shape[:-1], -1, years)


def extreme_ratio(series: Array) -> Array:
    return series.max(axis=-1) / series.min(axis=-1)


class Experiment:
    """A model with its random numbers drawn, so that it can be replayed at any level of noise."""

    def __init__(
        self,
        model: RickerModel,
        seed: Seed,
        years: int,
        replicates: int,
        spin_up: int,
        streams: Sequence[int] | None,
    ) -> None:
        check_count("years", years, 2)
        check_count("replicates", replicates, 1)
        check_count("spin_up", spin_up, 0)
        numbers = [0] if streams is None else list(streams)
        if not numbers:
            raise InputError("streams needs at least one number.")
        entropy = list(seed) if isinstance(seed, Sequence) else [seed]
        for number in entropy + numbers:
            check_count("Each seed and stream", number, 0)
        self.model, self.years, self.spin_up, self.single = model, years, spin_up, streams is None
        self.every_row = np.arange(len(numbers))
        draws = np.empty((len(numbers), spin_up + replicates * years, 3))
        for row, number in zip(draws, numbers, strict=True):
            np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(number,))).standard_normal(
                out=row
            )
        self.flow, self._cpue_draws = draws[..., 1] * model.flow_sd, draws[..., 2]
        # Years down and streams across, as the projection takes them.
        self._survival_noise = np.ascontiguousarray(draws[..., 0].T)
        self._flow_effect = np.multiply(model.gamma, self.flow.T, order="C")
        self._stride = stride_of(model.life, model.feedback, model.truncated_steady_state)

    @cached_property
    def _cpue_noise(self) -> Array:
        """The normal draws, or for normal error the chance of a higher one."""
        is_lognormal = self.model.cpue_error == "lognormal"
        return np.ascontiguousarray(self._cpue_draws) if is_lognormal else ndtr(-self._cpue_draws)

    def each(self, value: float | Array) -> Array:
        return np.broadcast_to(value, len(self.flow))

    def correction(self, survival_sd: Array) -> Array:
        model = self.model
        variance = survival_sd**2 + (model.gamma * model.flow_sd) ** 2
        if model.correction_factor is None:
            return correction_factor(model.life, np.sqrt(variance)) * variance
        return model.correction_factor * variance

    def grow(self, survival_sd: Array, rows: Array) -> Grown:
        """The streams in `rows`, each with its own level of noise."""
        model = self.model
        noise, flow_effect = self._survival_noise, self._flow_effect
        if not np.array_equal(rows, self.every_row):
            noise, flow_effect = noise.take(rows, axis=1), flow_effect.take(rows, axis=1)
        log_survival = survival_sd * noise
        log_survival += flow_effect
        log_survival += np.log(model.alpha) + model.survival_mean - self.correction(survival_sd)
        with np.errstate(over="ignore", invalid="ignore"):
            return project(self._stride, model.alpha, model.start, log_survival)

    def observe(self, cpue: Array, cpue_sd: Array, rows: slice | Array = np.s_[:]) -> Array:
        if not cpue_sd.any():
            return cpue
        sd, noise = cpue_sd[:, None], self._cpue_noise[rows]
        if self.model.cpue_error == "lognormal":
            return cpue * np.exp(sd * noise - sd**2 / 2)
        # Same distribution as redrawing when 1 + G < 0, but smooth in the SD, which calibration needs.
        with np.errstate(divide="ignore"):
            return cpue * (1 - sd * ndtri(noise * ndtr(1 / sd)))

    def run(
        self, grown: Grown, survival_sd: float | Array, cpue_sd: float | Array, on_target: bool | Array = True
    ) -> Run:
        survival_sd, cpue_sd = self.each(survival_sd), self.each(cpue_sd)
        cpue, yearlings, eggs = grown
        if not (cpue.min() > 1e-150 and cpue.max() < 1e150):
            raise InputError(
                f"At alpha = {self.model.alpha:g} the simulated population dies out or explodes. "
                "Use a lower alpha, less noise, fewer years, or the default correction factor."
            )
        pick = 0 if self.single else np.s_[:]
        by_year = Trajectory(*(a[pick] for a in (self.observe(cpue, cpue_sd), yearlings, eggs, self.flow)))
        settings = (survival_sd, cpue_sd, self.correction(survival_sd), self.each(on_target))
        return Run(self.model, self.years, self.spin_up, by_year, *(a[pick] for a in settings))


def coefficient_of_variation(series: Array) -> Array:
    """Along the last axis, with the divisor n - 1."""
    mean = series.mean(axis=-1)
    deviation = series - mean[..., None]
    return np.sqrt(np.einsum("...t,...t->...", deviation, deviation) / (series.shape[-1] - 1)) / mean
