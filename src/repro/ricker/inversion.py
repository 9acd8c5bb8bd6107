"""Which true alphas could have given the estimates of a real series?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from repro.common.checks import Array, as_floats, check_count, check_range
from repro.common.errors import InputError
from repro.ricker.calibration import calibrate
from repro.ricker.fitting import fit_ricker
from repro.ricker.indices import Method, standard_methods
from repro.ricker.life_history import striped_bass
from repro.ricker.population import RickerModel, Seed, coefficient_of_variation

TRIAL_ALPHAS = (1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0, 10.0, 14.0, 20.0, 30.0)
YEARS_PER_STREAM = 1000  # many short streams cost far less than one long one


def bearable_mortality(alpha: ArrayLike) -> Array:
    """The largest lasting extra mortality before spawning that a Ricker stock survives: 1 - 1 / alpha.

    Examples
    --------
    >>> bearable_mortality([1, 1.25, 4]).round(2)
    array([0.  , 0.2 , 0.75])
    """
    alphas = as_floats("alpha", alpha)
    if np.any(alphas <= 0):
        raise InputError(f"alpha must be positive, not {alphas}.")
    return np.maximum(1 - 1 / alphas, 0)


@dataclass(frozen=True)
class Plausibility:
    """The result of `plausible_alphas`.

    - `alphas`, `codes`: the true alphas tried, in rising order, and the methods.
    - `observed`, `cv`: the real series' estimate by each method, and its coefficient of variation.
    - `estimates`: the simulated estimates, shape (alphas, series, methods).
    - `simulated_cv`: the median CV reached at each alpha. It is above `cv` where the population's own cycles
      are already too wide.
    - `calmer`: at each alpha, the share of simulated series that vary no more than the real one.
    """

    alphas: Array
    codes: tuple[str, ...]
    observed: Array
    cv: float
    estimates: Array
    simulated_cv: Array
    calmer: Array

    @property
    def p_value(self) -> Array:
        """Twice the share of simulated estimates beyond the observed one, shape (alphas, methods).

        It is at most twice `calmer`, so an alpha that cycles far more than the real series is rejected too.
        """
        tail = np.minimum((self.estimates <= self.observed).sum(1), (self.estimates >= self.observed).sum(1))
        share = np.minimum((tail + 1) / (self.estimates.shape[1] + 1), self.calmer[:, None])
        return np.minimum(2 * share, 1)

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """By true alpha and method: the central range of estimates, and whether it holds the real one."""
        check_range("level", level, 0, 1)
        low, median, high = np.nanquantile(self.estimates, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=1)
        columns = {
            "observed": self.observed,
            "low": low,
            "median": median,
            "high": high,
            "p_value": self.p_value,
            "plausible": self.p_value > 1 - level,
            "simulated_cv": self.simulated_cv[:, None],
        }
        index = pd.MultiIndex.from_product([self.alphas, self.codes], names=["true_alpha", "method"])
        return pd.DataFrame(
            {name: np.broadcast_to(v, low.shape).ravel() for name, v in columns.items()}, index
        )

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """By method, the lowest and highest alpha tried and not rejected, and the mortality each bears.

        An end equal to the first or last alpha tried is open. Both are NaN if every alpha is rejected.
        """
        check_range("level", level, 0, 1)
        kept = pd.DataFrame(np.where(self.p_value > 1 - level, self.alphas[:, None], np.nan))
        low, high = kept.min().to_numpy(), kept.max().to_numpy()
        columns = {"estimate": self.observed, "low": low, "high": high}
        columns |= {"mortality_low": bearable_mortality(low), "mortality_high": bearable_mortality(high)}
        return pd.DataFrame(columns, pd.Index(self.codes, name="method"))


def plausible_alphas(
    cpue: ArrayLike,
    methods: Sequence[Method] | None = None,
    *,
    model: RickerModel | None = None,
    alphas: Sequence[float] = TRIAL_ALPHAS,
    vary: str = "survival",
    yearling_ratio: float = 10.0,
    replicates: int = 1200,
    seed: Seed = 0,
) -> Plausibility:
    """Test each true alpha against a real series, by simulating series like it and fitting them alike.

    At each alpha the noise is calibrated to the series' coefficient of variation. The simulated series have
    its length and its gaps. An alpha is rejected for a method when the real estimate (without flow) lies in
    a tail of the simulated ones. Inverting these tests gives a confidence set that allows for the method's
    bias, given the model.

    - `cpue`: one series of consecutive years, NaN where a year is missing.
    - `methods`: `standard_methods()` by default.
    - `model`: the life table, feedback and form of error; its alpha is replaced. By default, striped bass.
    - `vary`, `yearling_ratio`: where the noise is, as in `calibrate`.
    - `replicates`: the least number of series to simulate at each alpha.

    Examples
    --------
    >>> from repro.ricker import simulate
    >>> cpue = simulate(RickerModel(striped_bass(), alpha=5, survival_sd=1), seed=1).cpue[0]
    >>> plausible_alphas(cpue, alphas=[1.25, 20]).p_value.shape
    (2, 12)
    """
    series = as_floats("cpue", cpue)
    if series.ndim != 1:
        raise InputError(f"cpue must be one series, not an array of shape {series.shape}.")
    check_count("replicates", replicates, 40)
    trials = np.unique(as_floats("alphas", alphas))
    if not trials.size:
        raise InputError("Give at least one true alpha to try.")
    methods = standard_methods() if methods is None else methods
    base = RickerModel(striped_bass(), 1.0) if model is None else model
    if base.start == 1:
        base = replace(base, start=0.8)  # so that an unstable population cycles, even with no noise
    models = [replace(base, alpha=float(alpha)) for alpha in trials]
    observed = fit_ricker(series, methods)
    for code, estimate in zip(observed.codes, observed.without_flow.alpha, strict=True):
        if np.isnan(estimate):
            raise InputError(
                f"The stock index of method {code} does not vary, so there is no estimate to test."
            )
    gaps = np.isnan(series)
    cv = float(coefficient_of_variation(series[~gaps]))

    per_stream = max(YEARS_PER_STREAM // series.size, 20)
    streams = range(-(-replicates // per_stream))
    estimates, cvs = [], []
    for trial in models:
        # The alphas share their random numbers, so that the p values change smoothly from one to the next.
        run = calibrate(
            trial,
            cv=cv,
            vary=vary,
            yearling_ratio=yearling_ratio,
            seed=seed,
            years=series.size,
            replicates=per_stream,
            streams=streams,
        )
        simulated = np.where(gaps, np.nan, run.cpue.reshape(-1, series.size))
        estimates.append(fit_ricker(simulated, methods).without_flow.alpha)
        cvs.append(run.cv.ravel())
    return Plausibility(
        alphas=trials,
        codes=tuple(observed.codes),
        observed=observed.without_flow.alpha,
        cv=cv,
        estimates=np.array(estimates),
        simulated_cv=np.median(cvs, axis=1),
        calmer=np.mean(np.array(cvs) <= cv, axis=1),
    )
