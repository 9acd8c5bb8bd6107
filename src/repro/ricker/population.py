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
    """The population of Christensen, Goodyear and Kirk (1979, Eqs. 2-14), in ratios to its steady state.

        yearlings(t + 1) = alpha eggs(t) exp(r(t) + gamma H(t) - C) exp(-ln(alpha) F(t))
        CPUE(t) = error(t) sum of catch_share(a) weight(a) N(a, t) / N(a, steady), scaled to 1 when steady

    - `life`, `alpha`: the life table, and the slope of the Ricker curve at the origin (1 or more).
    - `feedback`: the crowding F is of `"eggs"`, or of `"fish"` aged 1 and over.
    - `survival_sd`, `survival_mean`: of the normal noise r in log first-year survival.
    - `gamma`, `flow_sd`: the effect of flow, and the SD of its normal deviation H.
    - `correction_factor`: CF in C = CF (survival_sd^2 + (gamma flow_sd)^2). By default it is the value of
      `correction_factor()`, so that alpha = 1 neither grows nor declines.
    - `cpue_sd`, `cpue_error`: with G normal of this SD, the error is `"lognormal"`, exp(G - cpue_sd^2 / 2),
      or `"normal"`, 1 + G given that it is positive.
    - `start`: every age starts at this multiple of its steady state.
    - `truncated_steady_state`: leave fish past the oldest age out of the steady state, as the testimony's
      Eqs. 10-11 do. They still spawn, so the real alpha is slightly above the stated one.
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
    """A simulation, cut after its spin-up into consecutive replicates.

    `cpue`, `yearlings` and `eggs` are ratios to the steady state, and `flow` is the deviation from the mean.
    Each has shape (replicates, years), after a first axis of streams if `streams` was given.

    - `by_year`: the same four uncut, spin-up included; the first year is the starting state.
    - `survival_sd`, `cpue_sd`, `correction`: the noise and the term C that were used, one per stream.
    - `on_target`: whether a calibration met its targets; true for a plain simulation.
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
        return cut(self.by_year.cpue, self.spin_up, self.years)

    @property
    def yearlings(self) -> Array:
        return cut(self.by_year.yearlings, self.spin_up, self.years)

    @property
    def eggs(self) -> Array:
        return cut(self.by_year.eggs, self.spin_up, self.years)

    @property
    def flow(self) -> Array:
        return cut(self.by_year.flow, self.spin_up, self.years)

    @property
    def cv(self) -> Array:
        """The coefficient of variation of each replicate's CPUE."""
        return coefficient_of_variation(self.cpue)

    @property
    def yearling_ratio(self) -> Array:
        """The largest year class of each replicate over its smallest."""
        return extreme_ratio(self.yearlings)

    def to_frame(self) -> pd.DataFrame:
        """One stream by year (from 1), with the replicate of each year (0 during the spin-up)."""
        if self.by_year.cpue.ndim > 1:
            raise InputError("Only a Run of one stream makes a table: simulate it without `streams`.")
        year = np.arange(self.by_year.cpue.size)
        replicate = np.maximum((year - self.spin_up) // self.years + 1, 0)
        return pd.DataFrame(
            {"replicate": replicate, **self.by_year._asdict()}, pd.Index(year + 1, name="year")
        )


def simulate(
    model: RickerModel,
    *,
    seed: Seed = 0,
    years: int = 26,
    replicates: int = 120,
    spin_up: int = 50,
    streams: Sequence[int] | None = None,
) -> Run:
    """Simulate `spin_up` + `replicates` x `years` years of a `RickerModel`.

    - `seed`: a whole number of 0 or more, or several of them, such as (seed, number of the Run).
    - `streams`: numbers of independent random streams to simulate side by side. Each stream depends only on
      the seed and its own number. Without it you get stream 0, with no axis of streams.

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
