"""`repro recruits`: one stock's Ricker curve and reference points, and how far to trust them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from repro.common.checks import check_count, check_range
from repro.common.errors import InputError, held_warnings, warn
from repro.exhibits import Exhibit
from repro.forecast import Interval, RecruitmentFit, fit_recruitment
from repro.forecast.prediction import check_confidence
from repro.forecast.refits import carried_correlation, refit_bias
from repro.readers.recruits import read_recruits
from repro.readers.salmon_ages import OLDEST_AGE
from repro.readers.source import Source, source_name
from repro.readers.table import checked_span
from repro.stock import recruitment_words as words
from repro.stock.analysis import Analysis, errors_naming, recorded
from repro.stock.salmon_words import rounded, titled

__all__ = ["RecruitsAnalysis", "recruits"]

ASSUMED_AGE = 4
MOST_SPAWNER_CV = 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RecruitsAnalysis(Analysis):
    """The Ricker curve and reference points of your own stock. ``recruits`` returns it.

    Parameters
    ----------
    source : str
        The path that was read, or a phrase that stands for a DataFrame.
    warnings : tuple of str
        The text of every warning: what was left out, what was assumed and what looks wrong.
    bias : pandas.DataFrame or None
        For each estimate, its ``true`` value in the simulated stocks; the ``median``, ``lower`` and ``upper``
        of their refits; the ``bias``, which is the median less the truth; and ``held``, the share of
        intervals that held the truth. It is None if the fit gives no stock that could be simulated.
    confidence : float
        The level of the limits in ``estimates`` and in the report.
    stock : str, optional
        The name of the stock, if the file or the caller gave one.
    """

    bias: pd.DataFrame | None
    confidence: float = 0.95
    stock: str = ""
    _curve: RecruitmentFit
    _simulated: str
    _doubts_of_file: tuple[str, ...] = ()

    _command = "recruits"

    @property
    def fit(self) -> RecruitmentFit:
        """The `repro.forecast.RecruitmentFit`, which also gives the curve and the yield profile."""
        return self._curve

    @property
    def estimates(self) -> pd.DataFrame:
        """The ``estimate``, ``lower`` and ``upper`` of each parameter and reference point."""
        return self._curve.to_frame(self.confidence)

    @property
    def broods(self) -> pd.DataFrame:
        """The ``spawners``, ``recruits`` and ``residual`` of each brood that was fitted, by brood year."""
        return self._curve.broods.copy()

    def interval(self, quantity: str, confidence: float = 0.95) -> Interval:
        """Give the confidence limits of one quantity at any level.

        Parameters
        ----------
        quantity : str
            A row of ``estimates``, such as ``"smsy"``.
        confidence : float, default 0.95
            The level of the limits, between 0 and 1.

        Returns
        -------
        repro.forecast.Interval
            The ``lower`` and ``upper`` limits.
        """
        return self._curve.interval(quantity, confidence)

    def to_frame(self) -> pd.DataFrame:
        """Give the estimates as a table.

        Returns
        -------
        pandas.DataFrame
            The same table as ``estimates``.
        """
        return self.estimates

    def to_dict(self) -> dict[str, Any]:
        """Return the results as ``repro recruits --json`` prints them.

        Returns
        -------
        dict
            The results, with NaN where the JSON has null.
        """
        curve, estimates = self._curve, words.with_alpha(self.estimates)
        profile = (
            curve.yield_profile(confidence=self.confidence) if words.has_reference_points(curve) else None
        )
        return {
            "stock": self.stock or None,
            **estimates["estimate"].to_dict(),
            "intervals": {name: [row["lower"], row["upper"]] for name, row in estimates.iterrows()},
            "confidence": self.confidence,
            "errors": curve.errors,
            "bias_corrected": curve.bias_correct,
            "n": len(curve.broods),
            "trend": curve.trend._asdict(),
            "autocorrelation": curve.autocorrelation._asdict(),
            "bias": None if self.bias is None else self.bias.to_dict("index"),
            "yield_profile": None if profile is None else profile.reset_index().to_dict("records"),
            "broods": self.broods.reset_index().to_dict("records"),
            "warnings": list(self.warnings),
        }

    def _heading(self) -> str:
        return titled("spawner-recruit curve and reference points", self.stock, self.source)

    def _cautions(self) -> list[str]:
        return [*self._doubts_of_file, *words.doubts(self._curve, self.confidence)]

    def _findings(self) -> list[str]:
        return words.findings(self._curve, self.confidence, self.bias, self._simulated, self.stock)

    def _short_table(self) -> str:
        table = words.with_alpha(self.estimates).reindex(list(words.MEANINGS)).dropna(how="all")
        table = table.map(rounded).rename(words.MEANINGS).rename(columns=str.title)
        return table.to_string()

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.recruitment import exhibits

        return exhibits(self._curve, self.confidence, self.bias, self._simulated)


@recorded
def recruits(
    source: Source,
    *,
    stock: str | None = None,
    years: tuple[int, int] | None = None,
    bias_correct: bool = False,
    confidence: float = 0.95,
    age: int | None = None,
    spawner_cv: float = 0.0,
    age_notation: str | None = None,
    seed: int = 0,
    errors: str = "independent",
    name: str | None = None,
) -> RecruitsAnalysis:
    """Fit a Ricker curve to one stock, estimate its reference points, and test the fit on simulated stocks.

    Parameters
    ----------
    source : str, path-like, TableFile or DataFrame
        A table of ``spawners`` and ``recruits`` by brood year, or a brood table with escapement.
    stock : str, optional
        The stock to read, if the table holds several.
    years : tuple of int, optional
        The first and last brood year to fit. By default all are fitted.
    bias_correct : bool, default False
        Whether to add half the residual variance to ln α, which gives the mean curve instead of the median.
    confidence : float, default 0.95
        The level of the limits, between 0 and 1.
    age : int, optional
        The age at which the recruits return in the simulated stocks. The default is a brood table's own ages,
        or else 4. If the table holds each year's run instead of each brood's recruits, the runs are assigned
        to broods by this age.
    spawner_cv : float, default 0
        The coefficient of variation with which spawners are counted in the simulated stocks.
    age_notation : {"european", "gilbert-rich"}, optional
        How to read ages written like 2_2, 32 or 4.2. By default this is judged from the ages that the table
        has.
    seed : int, default 0
        The seed of the simulation and of the draws behind the limits. The estimates do not depend on it.
    errors : {"independent", "ar1"}, default "independent"
        The model of the errors. Use ``"ar1"`` when good and bad years come in runs; see
        `repro.forecast.fit_recruitment`.
    name : str, optional
        What the report calls the stock. The default is its name in the file.

    Returns
    -------
    RecruitsAnalysis
        The fit, which prints as the command does and can write the same report.

    Examples
    --------
    >>> from repro import stock
    >>> result = stock.recruits(stock.EXAMPLES / "brood-table.csv")
    >>> result.estimates.index.tolist()[:6]
    ['log_alpha', 'beta', 'sigma', 'smsy', 'umsy', 'sgen']
    >>> len(result.broods)
    34
    """
    check_range("The spawners' CV", spawner_cv, 0, MOST_SPAWNER_CV)
    check_count("The seed", seed, 0)
    check_confidence(confidence)
    if age is not None:
        check_count("The age at return", age, 1)
        check_range("The age at return", age, 1, OLDEST_AGE)
    file, rng = source_name(source), np.random.default_rng(seed)
    with held_warnings(reissue=True) as warned:
        reading = read_recruits(source, stock=stock, age_notation=age_notation, age=age)
        pairs = reading.pairs
        if years is not None:
            first, last = checked_span(file, "brood year", years, pairs.index[0], pairs.index[-1])
            pairs = pairs.loc[first:last]
        with errors_naming(file):
            curve = fit_recruitment(
                pairs["spawners"],
                pairs["recruits"],
                years=pairs.index,
                errors=errors,
                bias_correct=bias_correct,
                seed=rng,
            )
        for doubt in words.doubts(curve, confidence):
            warn(f"{file}: {doubt}")
        shares = reading.shares if age is None and reading.shares else {age or ASSUMED_AGE: 1.0}
        bias = _bias(curve, shares, spawner_cv, confidence, rng)
    return RecruitsAnalysis(
        source=file,
        warnings=tuple(warned),
        bias=bias,
        confidence=confidence,
        stock=name or reading.stock,
        _curve=curve,
        _simulated=_simulation_in_words(curve, age, bool(reading.shares), spawner_cv),
        _doubts_of_file=reading.doubts,
    )


def _simulation_in_words(curve: RecruitmentFit, age: int | None, has_ages: bool, spawner_cv: float) -> str:
    if age is None:
        ages = "the same ages as in the table" if has_ages else f"age {ASSUMED_AGE} (an assumption)"
    else:
        ages = f"age {age}"
    counts = f"with a coefficient of variation of {spawner_cv:g}" if spawner_cv else "without error"
    return (
        "The simulated stocks were harvested at the same rates as the real one, and their fish returned at "
        f"{ages}. Their errors had a correlation of {carried_correlation(curve):z.2f} from one brood to the "
        f"next, and their spawners were counted {counts}."
    )


def _bias(
    curve: RecruitmentFit,
    shares: dict[int, float],
    spawner_cv: float,
    confidence: float,
    rng: np.random.Generator,
) -> pd.DataFrame | None:
    if not words.has_reference_points(curve):
        return None
    try:
        with np.errstate(all="ignore"):
            return refit_bias(curve, shares, spawner_cv, confidence, rng)
    except (InputError, np.linalg.LinAlgError):  # a curve so steep that its stocks overflow or die out
        return None
