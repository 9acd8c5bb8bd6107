"""`repro vpa`: a VPA, its retrospective pattern, and the inputs that the pattern hangs on."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from repro.errors import held_warnings, unknown_name, warn
from repro.exhibits import Exhibit
from repro.readers import read_assessment, read_runs
from repro.readers.assessment import Assessment, assessment_name
from repro.readers.source import Source, source_name
from repro.stock.analysis import Analysis, errors_naming, plain_table
from repro.stock.labels import INPUTS, QUANTITIES
from repro.vpa import (
    Influence,
    Model,
    Retrospective,
    local_influence,
    mohns_rho,
    retrospective,
)
from repro.vpa.rho import RHO_DEFINITIONS
from repro.vpa.tables import span

__all__ = ["VpaAnalysis", "vpa"]

YEARS_PRINTED = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VpaAnalysis(Analysis):
    """What `vpa` returns.

    - `retrospective`: the `repro.vpa.Retrospective`. Its `base` is the fit to all years, and its `model`
      holds the F rules that were used.
    - `rho`: Mohn's rho of `abundance`, `fbar` and, with weights and maturity, `ssb`, by `rho_definition`.
    - `influence`: the `repro.vpa.Influence`, or None if a run did not converge inside its bounds.
    """

    retrospective: Retrospective
    rho: dict[str, float]
    rho_definition: str
    influence: Influence | None

    _command = "vpa"
    _title = "VPA, retrospective pattern and local influence"

    def to_dict(self) -> dict[str, Any]:
        retro = self.retrospective
        by_year = retro.base.summary.to_dict()
        return {name: by_year.get(name) for name in ("ssb", "fbar", "recruits", "abundance")} | {
            "rho": {name: self.rho.get(name) for name in QUANTITIES},
            "rho_definition": self.rho_definition,
            "peels": len(retro.fits) - 1,
            "ages": retro.stock.ages,
            "model": asdict(retro.model),
            "trouble": retro.trouble,
            "slope_percent": None if self.influence is None else self.influence.slopes.to_dict(),
        }

    def _findings(self) -> list[str]:
        retro, stock = self.retrospective, self.retrospective.stock
        rhos = ", ".join(f"{label} {self.rho[q]:z.3f}" for q, label in QUANTITIES.items() if q in self.rho)
        findings = [
            f"VPA of {span(stock.years)}, ages {span(stock.ages)}, tuned to {retro.base.observations} survey "
            f"values. Mohn's rho ({self.rho_definition}) of the runs to {span(list(retro.fits)[:-1])}: "
            f"{rhos}.",
            " ".join(str(retro.model).splitlines()),
        ]
        if self.influence is None:
            findings[0] += f" Do not rely on these numbers. {retro.trouble}"
            return findings
        quantity = retro.quantities[-1]
        slopes = self.influence.slopes[quantity].sort_values(ascending=False)
        ranked = ", ".join(f"{INPUTS[scheme]} {slope:.3g}%" for scheme, slope in slopes.items())
        return [
            *findings,
            f"The steepest slope of the rho of {QUANTITIES[quantity]}, in percent of rho, by input: "
            f"{ranked}.",
        ]

    def _short_table(self) -> str:
        return plain_table(self.retrospective.base.summary.tail(YEARS_PRINTED).reset_index())

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.assessment import exhibits

        return exhibits(self.retrospective, self.rho_definition, self.influence)


def vpa(
    source: Assessment,
    *,
    years: tuple[int, int] | None = None,
    ages: tuple[int, int] | None = None,
    natural_mortality: float | None = None,
    model: Model | None = None,
    peels: int = 5,
    rho: str = "ices",
) -> VpaAnalysis:
    """Fit a VPA, peel off its last years, and find the inputs to which Mohn's rho is most sensitive.

    - `source`, `years`, `ages`, `natural_mortality`: as for `repro.readers.read_assessment`.
    - `model`: a `repro.vpa.Model`. The F rules that it leaves open follow from the ages.
    - `peels`: how many last years to take off, one at a time.
    - `rho`: a `definition` of `repro.vpa.mohns_rho`.

    Examples
    --------
    >>> from repro import stock
    >>> result = stock.vpa(stock.EXAMPLES / "lowestoft", ages=(1, 8))
    >>> list(result.retrospective.fits)
    [2019, 2020, 2021, 2022, 2023, 2024]
    """
    if rho not in RHO_DEFINITIONS:
        raise unknown_name("definition of rho", rho, RHO_DEFINITIONS)
    name = assessment_name(source)
    with held_warnings(reissue=True) as warned:
        stock = read_assessment(source, years=years, ages=ages, natural_mortality=natural_mortality)
        with errors_naming(name):
            retro = retrospective(stock, model, peels=peels)
            rhos = {quantity: retro.rho(quantity, definition=rho) for quantity in retro.quantities}
            influence = None if retro.trouble else local_influence(retro, definition=rho)
        if influence is None:
            warn(
                "Influence needs every run to converge inside its bounds, so it was left out. Try other "
                "--estimated-ages, --ages or --years, or fewer --peels."
            )
    return VpaAnalysis(
        source=name,
        warnings=tuple(warned),
        retrospective=retro,
        rho=rhos,
        rho_definition=rho,
        influence=influence,
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RunsAnalysis(Analysis):
    """Mohn's rho of runs that another assessment made."""

    runs: pd.DataFrame
    rho: dict[str, float]
    rho_definition: str

    _command = "vpa"
    _title = "Mohn's rho of a table of runs"

    def to_dict(self) -> dict[str, Any]:
        chosen = {"rho": {"runs": self.rho[self.rho_definition]}, "rho_definition": self.rho_definition}
        return chosen | {"peels": self.runs.shape[1] - 1, "rho_by_definition": self.rho}

    def _findings(self) -> list[str]:
        return [
            "This is a table of finished runs, so no VPA was fitted. Mohn's rho "
            f"({self.rho_definition}) of its {self.runs.shape[1] - 1} peels is "
            f"{self.rho[self.rho_definition]:z.7f}."
        ]

    def _short_table(self) -> str:
        return "\n".join(f"{definition:>13} {value:z11.7f}" for definition, value in self.rho.items())

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.assessment import exhibits_of_runs

        return exhibits_of_runs(self.runs, self.rho)


def rho_of_runs(source: Source, rho: str) -> RunsAnalysis:
    name = source_name(source)
    with held_warnings(reissue=True) as warned:
        runs = read_runs(source)
        with errors_naming(name):
            rhos = {definition: mohns_rho(runs, definition=definition) for definition in RHO_DEFINITIONS}
    return RunsAnalysis(source=name, warnings=tuple(warned), runs=runs, rho=rhos, rho_definition=rho)
