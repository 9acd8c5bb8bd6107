"""`repro ricker`: the twelve fits of a CPUE series, and the true alphas that could have given them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from repro.common.errors import InputError, held_warnings, unknown_name, warn
from repro.common.options import option
from repro.common.phrases import counted, listed
from repro.exhibits import Exhibit
from repro.readers import read_cpue, read_life_table
from repro.readers.recruits import pointer_to_recruits
from repro.readers.source import Source, source_name
from repro.ricker import (
    LifeHistory,
    Method,
    Plausibility,
    RickerModel,
    bearable_mortality,
    fit_ricker,
    plausible_alphas,
    standard_methods,
    striped_bass,
)
from repro.ricker.indices import LAG_METHODS
from repro.stock.analysis import Analysis, errors_naming, plain_table, recorded

__all__ = ["RickerAnalysis", "ricker"]

LEVEL = 0.95
FEWEST_PAIRS = 3
CV_MISS = 1.25  # a simulated CV that is off by this factor has missed its calibration
FIXED_LAGS = (4, 9)
WILDEST_ALPHA = 1e30
NOISE = {"survival": "first-year survival", "cpue": "the measurement of CPUE"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RickerAnalysis(Analysis):
    """The Ricker fits to a CPUE series and their tests, as `ricker` returns them.

    Parameters
    ----------
    source : str
        The path that was read, or a phrase that stands for a DataFrame.
    warnings : tuple of str
        The text of every `~repro.DataWarning`: what was left out, what was assumed and what looks wrong.
    series : DataFrame
        The CPUE, and any flow, by year.
    methods : tuple of repro.ricker.Method
        The methods for which the series was long enough.
    fits : DataFrame
        A row for each method, with the columns of `repro.ricker.RickerFits.to_frame`. In addition,
        ``plausible_low`` and ``plausible_high`` are the lowest and highest true alpha that are not rejected
        at the 5% level, and ``suits_life`` is false for a method that uses a lag at which your fish do not
        spawn.
    plausibility : repro.ricker.Plausibility
        The simulations behind the plausible values of alpha.
    life_table_assumed : bool
        Whether the life table of the Hudson River striped bass was used for want of another.
    noise : {"survival", "cpue"}
        Where the simulated stocks have their noise.
    """

    series: pd.DataFrame
    methods: tuple[Method, ...]
    fits: pd.DataFrame
    plausibility: Plausibility
    life_table_assumed: bool
    noise: str

    _command = "ricker"
    _title = "Ricker fits to a CPUE series"

    def to_dict(self) -> dict[str, Any]:
        return {
            "years": self.series.index[[0, -1]].tolist(),
            "cv": self.plausibility.cv,
            "life_table_assumed": self.life_table_assumed,
            "noise": self.noise,
            "alphas_tried": self.plausibility.alphas.tolist(),
            "fits": self.fits.reset_index().to_dict("records"),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pd.DataFrame:
        """Return the fits as a table.

        Returns
        -------
        DataFrame
            A copy of ``fits``.
        """
        return self.fits.copy()

    def interval(self, confidence: float = LEVEL) -> pd.DataFrame:
        """Find the lowest and highest true alpha that each method does not reject.

        Parameters
        ----------
        confidence : float, optional
            The confidence level, between 0 and 1.

        Returns
        -------
        DataFrame
            The table of `repro.ricker.Plausibility.interval`, with the ends ``lower`` and ``upper``.
        """
        return self.plausibility.interval(confidence=confidence)

    def _findings(self) -> list[str]:
        years, alpha, tried = self.series.index, self._suitable["alpha"], self.plausibility.alphas
        life = (
            "the Hudson striped bass life table (assumed)" if self.life_table_assumed else "your life table"
        )
        estimates = " to ".join(dict.fromkeys(f"{end:.3g}" for end in (alpha.min(), alpha.max())))
        return [
            f"From the CPUE of {years[0]}-{years[-1]}, Ricker's alpha (recruits per parent when parents are "
            f"few) is estimated at {estimates} by {counted(len(alpha), 'method')}. "
            f"{self._verdict()}{self._set_aside()}",
            f"The test simulates stocks with a true alpha of {tried[0]:g} to {tried[-1]:g}, {life} and "
            f"enough noise in {NOISE[self.noise]} to match this series' CV of {self.plausibility.cv:.2f}. A "
            f"true alpha is plausible when your estimate lies in the central {LEVEL:.0%} of "
            f"theirs.{self._caveat()}",
        ]

    @property
    def _suitable(self) -> pd.DataFrame:
        return self.fits[self.fits["suits_life"]] if "suits_life" in self.fits else self.fits

    def _set_aside(self) -> str:
        if (others := self.fits.index.difference(self._suitable.index)).empty:
            return ""
        return f" Method {listed(others, 12)} is left out: your fish do not spawn at one of its lags."

    def _verdict(self) -> str:
        tried = self.plausibility.alphas
        accepting = self.plausibility.p_value[:, self.fits.index.isin(self._suitable.index)] > 1 - LEVEL
        kept = tried[accepting.mean(axis=1) > 0.5]
        if not kept.size:
            return "No true alpha is plausible to most methods: the series does not behave like this model."
        ends = np.unique(kept[[0, -1]])
        alphas = " to ".join(f"{alpha:g}" for alpha in ends) + (" or more" if kept[-1] == tried[-1] else "")
        mortalities = " to ".join(f"{share:.0%}" for share in bearable_mortality(ends))
        return (
            f"Most methods cannot reject a true alpha of {alphas}, at which the stock could bear an extra "
            f"mortality of {mortalities}."
        )

    def _caveat(self) -> str:
        test = self.plausibility
        faults = {
            "cycles more than this series varies even with no noise, which can reject it too": (
                test.simulated_cv > test.cv * CV_MISS
            ),
            "could not be made to vary as much as this series, so the test is not reliable there": (
                test.simulated_cv < test.cv / CV_MISS
            ),
        }
        return "".join(
            f" At alpha {listed((f'{alpha:g}' for alpha in test.alphas[where]), 13)} the simulated stock "
            f"{fault}."
            for fault, where in faults.items()
            if where.any()
        )

    def _short_table(self) -> str:
        fits, highest = self._suitable.reset_index(), self.plausibility.alphas[-1]
        columns = [
            "method",
            "name",
            "n",
            "alpha",
            "beta",
            "r2",
            *(["flow_alpha"] if "flow_alpha" in fits else []),
        ]
        ranges = [
            "none" if np.isnan(low) else f"{low:g} to {high:g}{'+' if high == highest else ''}"
            for low, high in zip(fits["plausible_low"], fits["plausible_high"], strict=True)
        ]
        return plain_table(fits[columns].assign(plausible=ranges))

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.cpue import exhibits

        return exhibits(self.series, self.methods, self.fits, self.plausibility, LEVEL)


@recorded
def ricker(
    source: Source,
    *,
    life_table: Source | None = None,
    years: tuple[int, int] | None = None,
    noise: str = "survival",
    seed: int = 0,
) -> RickerAnalysis:
    """Fit a Ricker curve to a CPUE series in twelve ways, and find the true alphas that remain plausible.

    Parameters
    ----------
    source : str, path-like, TableFile or DataFrame
        The series, as `repro.readers.read_cpue` reads it.
    life_table : str, path-like, TableFile or DataFrame, optional
        The life table, as `repro.readers.read_life_table` reads it. It sets the three matrix methods and
        the simulated stocks. Without one, the Hudson River striped bass is assumed, with a warning.
    years : tuple of int, optional
        The first and the last year to use.
    noise : {"survival", "cpue"}, optional
        Whether the simulated series vary because of first-year survival, or because of error in the CPUE.
    seed : int, optional
        The seed of the simulation. The fits themselves do not depend on it.

    Returns
    -------
    RickerAnalysis
        The fits, their tests and any warnings.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency.

    Examples
    --------
    >>> from repro import stock
    >>> result = stock.ricker(stock.EXAMPLES / "cpue.csv", life_table=stock.EXAMPLES / "life-table.csv")
    >>> "".join(result.fits.index)
    'ABCDEFNPQXYZ'
    """
    if noise not in NOISE:
        raise unknown_name("source of noise", noise, NOISE)
    name = source_name(source)
    with held_warnings(reissue=True) as warned:
        try:
            series = read_cpue(source, years=years)
        except InputError as error:
            raise InputError(f"{error}{pointer_to_recruits(source)}") from None
        life = None if life_table is None else read_life_table(life_table)
        if life is None:
            warn(
                "No life table was given, so that of the Hudson River's striped bass is assumed for methods "
                "X, Y and Z and for the plausible alphas. Give yours with " + option("life_table") + "."
            )
        elif not FIXED_LAGS[0] <= life.generation_time <= FIXED_LAGS[1]:
            warn(
                f"The generation time is {life.generation_time:.1f} years, but methods A to Q have fixed "
                f"lags of {FIXED_LAGS[0]} to {FIXED_LAGS[1]}. Only X, Y and Z follow your life table."
            )
        with errors_naming(name):
            methods = _stable(_possible(standard_methods(life), series["cpue"]), series["cpue"])
            fits = _fits(series, methods).assign(suits_life=[_suits(method, life) for method in methods])
            if not fits["suits_life"].any():
                raise InputError(
                    "The series is too short for any method that suits the life table. Give more years."
                )
            model = RickerModel(life or striped_bass(), 1.0)
            plausibility = plausible_alphas(series["cpue"], methods, model=model, vary=noise, seed=seed)
        interval = plausibility.interval(LEVEL)
        for parameter, odd, meaning in (
            ("beta is negative", fits["beta"] < 0, "survival would rise as the stock grows"),
            ("alpha is below 1", fits["alpha"] < 1, "a sparse stock could not replace itself"),
        ):
            if odd.any():
                warn(f"{name}: {parameter} by method {listed(fits.index[odd], 12)}, so {meaning}.")
    return RickerAnalysis(
        source=name,
        warnings=tuple(warned),
        series=series,
        methods=methods,
        fits=fits.assign(plausible_low=interval["lower"], plausible_high=interval["upper"]),
        plausibility=plausibility,
        life_table_assumed=life is None,
        noise=noise,
    )


def _suits(method: Method, life: LifeHistory | None) -> bool:
    """Whether parents can be as old as the method's lags. The matrix methods follow the life table."""
    if life is None or method not in LAG_METHODS:
        return True
    lags = [lag for lag, _ in method.recruits]
    spawning_ages = np.flatnonzero(life.egg_shares) + 1
    return bool(np.isin(lags if len(method.parents) == 1 else lags[:1], spawning_ages).all())


def _possible(methods: tuple[Method, ...], cpue: pd.Series) -> tuple[Method, ...]:
    gaps = np.flatnonzero(cpue.isna())
    short = [method for method in methods if method.spawning_years(len(cpue), gaps).size < FEWEST_PAIRS]
    if len(short) == len(methods):
        raise InputError(
            f"{cpue.count()} years of CPUE give no method {FEWEST_PAIRS} pairs of stock and recruits. "
            "Give a longer series, with fewer gaps."
        )
    if short:
        warn(
            f"Left out method {listed((m.code for m in short), 12)}: the series gives under {FEWEST_PAIRS} "
            "pairs."
        )
    return tuple(method for method in methods if method not in short)


def _stable(methods: tuple[Method, ...], cpue: pd.Series) -> tuple[Method, ...]:
    """Where the stock index barely varies, the line meets the axis so far off that alpha overflows."""
    alpha = fit_ricker(cpue, methods).to_frame()["alpha"]
    wild = alpha.index[(alpha > WILDEST_ALPHA) | (alpha < 1 / WILDEST_ALPHA)]
    reason = f"alpha is not between {1 / WILDEST_ALPHA:g} and {WILDEST_ALPHA:g}"
    if len(wild) == len(methods):
        raise InputError(f"By every method, {reason}. Look for a change of units or a mistyped CPUE.")
    if len(wild):
        warn(f"Left out method {listed(wild, 12)}: {reason}. Look for a change of units or a mistyped CPUE.")
    return tuple(method for method in methods if method.code not in wild)


def _fits(series: pd.DataFrame, methods: tuple[Method, ...]) -> pd.DataFrame:
    """The fit with flow is made only for the methods whose every pair has a flow, so that n serves both."""
    cpue = series["cpue"]
    fits = fit_ricker(cpue, methods).to_frame()
    if "flow" not in series:
        return fits
    rows, unfitted = [], []
    for method in (method for method in methods if method.takes_flow):
        try:
            rows.append(fit_ricker(cpue, [method], flow=series["flow"]).to_frame().filter(like="flow_"))
        except InputError:
            unfitted.append(method.code)
    if unfitted:
        lacking = series.index[series["flow"].isna() & cpue.notna()]
        reason = f"flow is missing in {listed(lacking)}" if lacking.size else "there are too few pairs"
        warn(f"Method {listed(unfitted, 12)} could be fitted only without flow: {reason}.")
    return fits.join(pd.concat(rows)) if rows else fits
