"""The findings and the key figure at every setting of every assumption."""

import shlex
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from repro.common.errors import InputError
from repro.concordance.findings import outcomes
from repro.exhibits import UNTESTED, Assumption, Document, Figure, Outcome, Parameters
from repro.exhibits.parameters import as_typed


def shortest(setting: object) -> str:
    """A setting as `repro run -p` reads it, with a whole number's ".0" left off."""
    return as_typed(setting).removesuffix(".0" if isinstance(setting, float) else "")


@dataclass(frozen=True, eq=False)
class Position:
    """What one set of parameters gives. `change` is NAME=VALUE, and empty at the defaults."""

    change: str
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    figures: tuple[Figure, ...] = ()
    refusal: str = ""

    def outcome(self, finding: str) -> Outcome:
        return self.outcomes.get(finding, UNTESTED)

    def command(self, document: str) -> str:
        change = ["-p", self.change] if self.change else []
        return shlex.join(["repro", "run", document, *change, "--out", "rerun"])


def _computed(document: Document, parameters: Parameters, change: str = "") -> Position:
    exhibits = document.fetch(document.key_figure, parameters)
    figures = tuple(exhibit for exhibit in exhibits if isinstance(exhibit, Figure))
    if not figures:
        raise ValueError(f"{document.name}: the key figure, {document.key_figure}, is not a figure")
    return Position(change, outcomes(document, parameters), figures)


def _moved(document: Document, parameter: str, setting: object, default: Position) -> Position:
    change = f"{parameter}={shortest(setting)}"
    try:
        parameters = document.parameters.checked({parameter: setting})
        return default if parameters == document.parameters() else _computed(document, parameters, change)
    except InputError as error:
        return Position(change, refusal=str(error))


@dataclass(frozen=True)
class Survey:
    """`positions` follow each assumption's `values`. They all share the one `default`."""

    document: Document
    default: Position
    positions: dict[Assumption, list[Position]]

    @classmethod
    def of(cls, document: Document) -> Self:
        if not (document.findings and document.assumptions and document.key_figure):
            raise ValueError(f"{document.name} needs findings, assumptions and a key figure")
        default = _computed(document, document.parameters())
        positions = {}
        for assumption in document.assumptions:
            row = [_moved(document, assumption.parameter, value, default) for value in assumption.values]
            if default not in row:
                raise ValueError(f"{document.name}: the values of {assumption.parameter} lack its default")
            positions[assumption] = row
        return cls(document, default, positions)

    def is_overturned(self, position: Position, finding: str) -> bool:
        """Whether a finding that is supported at the defaults is not supported here, or the reverse."""
        return {position.outcome(finding).holds, self.default.outcome(finding).holds} == {True, False}

    def is_unaffected(self, assumption: Assumption, finding: str) -> bool:
        """Whether every value of this assumption that can test the finding gives the default result."""
        default = self.default.outcome(finding)
        results = (each.outcome(finding) for each in self.positions[assumption])
        return all(not each.differs_from(default) or each.holds is None for each in results)

    def grid(self) -> pd.DataFrame:
        rows = [
            (assumption.parameter, setting, finding.id, *position.outcome(finding.id))
            for assumption, row in self.positions.items()
            for setting, position in zip(assumption.values, row, strict=True)
            for finding in self.document.findings
        ]
        frame = pd.DataFrame(
            rows, columns=["parameter", "setting", "finding", "value", "holds"], dtype=object
        )
        return frame.astype({"parameter": str, "finding": str, "value": float, "holds": "boolean"})
