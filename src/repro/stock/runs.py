"""`repro vpa` on a table of finished runs: Mohn's rho alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from repro.common.errors import held_warnings
from repro.exhibits import Exhibit
from repro.readers import read_runs
from repro.readers.source import Source, source_name
from repro.stock.analysis import Analysis, errors_naming
from repro.vpa import mohns_rho
from repro.vpa.rho import RHO_DEFINITIONS

__all__: list[str] = []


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
        rest = {"peels": self.runs.shape[1] - 1, "rho_by_definition": self.rho}
        return chosen | rest | {"warnings": list(self.warnings)}

    def _findings(self) -> list[str]:
        return [
            "This is a table of finished runs, so no VPA was fitted. Mohn's rho "
            f"({self.rho_definition}) of its {self.runs.shape[1] - 1} peels is "
            f"{self.rho[self.rho_definition]:z.7f}."
        ]

    def _short_table(self) -> str:
        return "\n".join(f"{definition:>13} {value:z11.7f}" for definition, value in self.rho.items())

    def _exhibits(self) -> Iterator[Exhibit]:
        from repro.stock.reports.assessment_tables import exhibits_of_runs

        return exhibits_of_runs(self.runs, self.rho)


def rho_of_runs(source: Source, rho: str) -> RunsAnalysis:
    name = source_name(source)
    with held_warnings(reissue=True) as warned:
        runs = read_runs(source)
        with errors_naming(name):
            rhos = {definition: mohns_rho(runs, definition=definition) for definition in RHO_DEFINITIONS}
    return RunsAnalysis(source=name, warnings=tuple(warned), runs=runs, rho=rhos, rho_definition=rho)
