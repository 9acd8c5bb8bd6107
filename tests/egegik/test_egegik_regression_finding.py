"""The ordinary regression must beat both fits of Appendix C, and not only the worse one."""

from types import SimpleNamespace

import pytest

from repro.documents.egegik import findings
from repro.documents.egegik.parameters import Parameters
from repro.documents.egegik.sheet import ABSOLUTE_SUM


def sheet(sums):
    return SimpleNamespace(footer={(ABSOLUTE_SUM, f"{name} % error"): each for name, each in sums.items()})


@pytest.mark.parametrize(("rivals", "holds"), [((101, 200), True), ((99, 200), False), ((200, 99), False)])
def test_the_regression_must_beat_both_rivals(monkeypatch, rivals, holds):
    sheets = {number: sheet({"By age": 100}) for number in (11, 12, 13, 14)}
    sheets |= {name: sheet({"λ = 1.0": 200, "λ = 1.5": 200}) for name in ("C1", "C2", "C4")}
    sheets["C3"] = sheet({"λ = 1.0": rivals[0], "λ = 1.5": rivals[1]})
    monkeypatch.setattr(findings, "sheets_of", lambda _: sheets)
    assert findings._regression_wins(Parameters()).holds is holds
