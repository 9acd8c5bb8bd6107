"""`repro multistock`: the models of the PATH memo that a panel's columns allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from repro.errors import held_warnings
from repro.exhibits import Exhibit
from repro.multistock import Comparison, Panel, compare
from repro.phrases import counted
from repro.readers import read_panel
from repro.readers.source import Source, source_name
from repro.stock.analysis import Analysis, errors_naming

__all__ = ["MultistockAnalysis", "multistock"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MultistockAnalysis(Analysis):
    """What `multistock` returns.

    - `panel`: the `repro.multistock.Panel` that was read.
    - `comparison`: the `repro.multistock.Comparison`, with each fit and the reason for each model skipped.
    - `yearly_from`, `step_from`: the first brood years of extra mortality that were assumed.
    """

    panel: Panel
    comparison: Comparison
    yearly_from: int
    step_from: int

    _command = "multistock"
    _title = "Ricker models of many stocks"

    def to_dict(self) -> dict[str, Any]:
        return {
            "models": self.comparison.table().to_dict("records"),
            "best": self.comparison.best.model.name,
            "skipped": self.comparison.skipped,
            "impacted_region": self.comparison.impacted_region,
            "yearly_from": self.yearly_from,
            "step_from": self.step_from,
        }

    def _findings(self) -> list[str]:
        panel, comparison, best = self.panel, self.comparison, self.comparison.best.model
        choice = (
            f"Of {len(comparison.fits)} models fitted, Model {best.name} has the lowest AICc"
            if len(comparison.fits) > 1
            else f"Only Model {best.name} could be fitted"
        )
        findings = [
            f"{counted(len(panel.stocks), 'stock')} in {counted(len(panel.regions), 'region')}, brood years "
            f"{panel.years[0]}-{panel.years[-1]}. {choice}: {best.title}."
        ]
        symbols = {symbol for fit in comparison.fits.values() for symbol in fit.model.symbols}
        forms = {
            "mu": f"year by year from brood year {self.yearly_from}",
            "d": f"as one step from brood year {self.step_from}",
        }
        if used := [form for symbol, form in forms.items() if symbol in symbols]:
            findings.append(
                f"Extra mortality is charged to the region {comparison.impacted_region!r}, "
                f"{' or '.join(used)}."
            )
        models_by_reason: dict[str, list[str]] = {}
        for name, reason in comparison.skipped.items():
            models_by_reason.setdefault(reason, []).append(name)
        return findings + [
            f"Skipped Model {', '.join(names)}. {why}" for why, names in models_by_reason.items()
        ]

    def _short_table(self) -> str:
        table = self.comparison.table()[["model", "title", "n", "k", "aic", "aicc", "bic"]]
        return table.to_string(index=False, float_format="{:.1f}".format)

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.panel import exhibits

        return exhibits(self.panel, self.comparison)


def multistock(
    source: Source,
    *,
    covariates: Sequence[str] = (),
    impacted_region: str | None = None,
    yearly_from: int = 1970,
    step_from: int = 1972,
) -> MultistockAnalysis:
    """Fit and rank the multi-stock Ricker models that a panel's columns allow.

    - `source`, `covariates`: as for `repro.readers.read_panel`.
    - `impacted_region`, `yearly_from`, `step_from`: whose stocks bear extra mortality, and from which brood
      years, as for `repro.multistock.compare`. The default years are those of the Snake River.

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
