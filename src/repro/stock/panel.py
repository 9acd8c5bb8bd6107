"""`repro multistock`: the models of the PATH memo that a panel's columns allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from repro.common.errors import held_warnings
from repro.common.phrases import counted
from repro.exhibits import Exhibit
from repro.multistock import Comparison, Panel, compare
from repro.multistock.curves import best_ricker, stock_curves
from repro.readers import read_panel
from repro.readers.source import Source, source_name
from repro.stock.analysis import Analysis, errors_naming, recorded

__all__ = ["MultistockAnalysis", "multistock"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MultistockAnalysis(Analysis):
    """The ranked multi-stock models, as `multistock` returns them.

    Parameters
    ----------
    source : str
        The path that was read, or a phrase that stands for a DataFrame.
    warnings : tuple of str
        The text of every `~repro.DataWarning`: what was left out, what was assumed and what looks wrong.
    panel : repro.multistock.Panel
        The data that were read.
    comparison : repro.multistock.Comparison
        Each fit, and the reason for each model that was skipped.
    yearly_from, step_from : int
        The first brood years that were assumed for the yearly and the constant extra mortality.
    """

    panel: Panel
    comparison: Comparison
    yearly_from: int
    step_from: int

    _command = "multistock"
    _title = "Ricker models of many stocks"

    @property
    def curves(self) -> pd.DataFrame:
        """The coefficients a and b of each stock in the best model, with their 95% intervals.

        The columns ``ricker_a`` and ``ricker_b`` come from the best of the models that have no exponent p.
        """
        plain = stock_curves(best_ricker(self.comparison))[["a", "b"]].add_prefix("ricker_")
        return stock_curves(self.comparison.best).join(plain)

    def _power(self) -> dict[str, float] | None:
        """The best model's p with its 95% interval, if it has one."""
        rows = self.comparison.best.interval().query("term == 'p'")
        return (
            {end: float(rows[end].iloc[0]) for end in ("estimate", "lower", "upper")} if len(rows) else None
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "models": self.comparison.to_frame().to_dict("records"),
            "best": self.comparison.best.model.name,
            "skipped": self.comparison.skipped,
            "impacted_region": self.comparison.impacted_region,
            "yearly_from": self.yearly_from,
            "step_from": self.step_from,
            "stocks": self.curves.reset_index().to_dict("records"),
            "ricker_model": best_ricker(self.comparison).model.name,
            "p": self._power(),
            "cautions": self._cautions(),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> pd.DataFrame:
        """Return the scores of the models as a table.

        Returns
        -------
        DataFrame
            The table of `repro.multistock.Comparison.to_frame`.
        """
        return self.comparison.to_frame()

    def interval(self, confidence: float = 0.95) -> pd.DataFrame:
        """Compute a confidence interval for every coefficient of the best model.

        Parameters
        ----------
        confidence : float, optional
            The confidence level, between 0 and 1.

        Returns
        -------
        DataFrame
            The table of `repro.multistock.Fit.interval`, with the ends ``lower`` and ``upper``.
        """
        return self.comparison.best.interval(confidence)

    def _findings(self) -> list[str]:
        panel, comparison, best = self.panel, self.comparison, self.comparison.best.model
        choice = (
            f"Of {len(comparison.fits)} models fitted, Model {best.name} has the lowest AICc"
            if len(comparison.fits) > 1
            else f"Only Model {best.name} could be fitted"
        )
        answer = (
            f"The data cover {counted(len(panel.stocks), 'stock')} in "
            f"{counted(len(panel.regions), 'region')}, for the brood years "
            f"{panel.years[0]}-{panel.years[-1]}. {choice}: {best.title}."
        )
        findings = [" ".join([answer, *self._cautions()]), *self._reading_of_curves()]
        symbols = {symbol for fit in comparison.fits.values() for symbol in fit.model.symbols}
        forms = {
            "mu": f"year by year from brood year {self.yearly_from}",
            "d": f"as one step from brood year {self.step_from}",
        }
        if used := [form for symbol, form in forms.items() if symbol in symbols]:
            findings.append(
                f"Extra mortality is assumed to fall on the region {comparison.impacted_region!r}, "
                f"{' or '.join(used)}."
            )
        models_by_reason: dict[str, list[str]] = {}
        for name, reason in comparison.skipped.items():
            models_by_reason.setdefault(reason, []).append(name)
        return findings + [
            f"Skipped Model {', '.join(names)}. {why}" for why, names in models_by_reason.items()
        ]

    def _cautions(self) -> list[str]:
        best, cautions = self.comparison.best, []
        if negative := int((best.estimates("b") < 0).sum()):
            cautions.append(
                f"Do not trust Model {best.model.name}'s curves for the {counted(negative, 'stock')} with a "
                "negative b."
            )
        if len(self.panel.stocks) == 1:
            cautions.append("This is one stock. For its curve and reference points, run `repro recruits`.")
        return cautions

    def _reading_of_curves(self) -> list[str]:
        ricker = best_ricker(self.comparison)
        mortality = {"M", "X", "q", "mu", "d", "delta_m"} & set(ricker.model.symbols)
        meaning = (
            f"In Model {ricker.model.name}, a is ln(recruits per spawner) at low density"
            f"{', before passage and extra mortality' if mortality else ''}, with no correction for bias. "
            "The density dependence b is the fall in that logarithm for each added spawner."
        )
        if (p := self._power()) is None:
            return [meaning]
        if p["lower"] <= 0 <= p["upper"]:
            reading = "The data do not settle its sign."
        elif p["estimate"] > 0:
            reading = "That is depensation: recruits per spawner fall when spawners are few."
        else:
            reading = (
                "That is stronger compensation than Ricker's curve has: recruits per spawner rise more "
                "steeply when spawners are few. Error in the counts of spawners can do that too."
            )
        return [
            f"Model {self.comparison.best.model.name} raises spawners to the power 1 + p, with p = "
            f"{p['estimate']:.2f} (95% interval {p['lower']:.2f} to {p['upper']:.2f}). {reading}",
            f"With p, a and b lose their usual meaning, so those of the best model without it are given too. "
            f"{meaning}",
        ]

    def _short_table(self) -> str:
        table = self.comparison.to_frame()[["model", "title", "n", "k", "aic", "aicc", "bic"]]
        fits = dict.fromkeys([self.comparison.best, best_ricker(self.comparison)])
        columns = {
            f"{term}, Model {fit.model.name}": fit.estimates(term).map(f"{{:{digits}}}".format)
            for fit in fits
            for term, digits in (("a", "z.2f"), ("b", ".2e"))
        }
        # Names come last, so that long ones push no number out of line.
        lines = pd.DataFrame(columns).to_string(index=False).splitlines()
        named = (f"{line}  {name}" for line, name in zip(lines, ["stock", *self.panel.stocks], strict=True))
        return table.to_string(index=False, float_format="{:.1f}".format) + "\n\n" + "\n".join(named)

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.panel import exhibits

        return exhibits(self.panel, self.comparison)


@recorded
def multistock(
    source: Source,
    *,
    covariates: Sequence[str] = (),
    impacted_region: str | None = None,
    yearly_from: int = 1970,
    step_from: int = 1972,
) -> MultistockAnalysis:
    """Fit and rank the multi-stock Ricker models that the columns of a table allow.

    Parameters
    ----------
    source : str, path-like, TableFile or DataFrame
        The spawners and recruits, as `repro.readers.read_panel` reads them.
    covariates : sequence of str, optional
        The headings of columns to use as covariates.
    impacted_region : str, optional
        The region whose stocks bear the extra mortality. The default is the region with the worst passage.
    yearly_from : int, optional
        The first brood year of the extra mortality that differs from year to year. The default is that of
        the Snake River.
    step_from : int, optional
        The first brood year of the constant extra mortality. The default is that of the Snake River.

    Returns
    -------
    MultistockAnalysis
        The fits, each stock's curve and any warnings.

    References
    ----------
    Peters and Marmorek (1997). A generalized prospective modelling framework. PATH memo of 1 August.

    Examples
    --------
    >>> from repro import stock
    >>> result = stock.multistock(stock.EXAMPLES / "panel.csv", yearly_from=2000, step_from=2000)
    >>> len(result.comparison.fits)
    10
    """
    name = source_name(source)
    with held_warnings(reissue=True) as warned:
        panel = read_panel(source, covariates=covariates)
        with errors_naming(name):
            comparison = compare(
                panel, impacted_region=impacted_region, yearly_from=yearly_from, step_from=step_from
            )
    return MultistockAnalysis(
        source=name,
        warnings=tuple(warned),
        panel=panel,
        comparison=comparison,
        yearly_from=yearly_from,
        step_from=step_from,
    )
