"""The totals of the scoreboard, on a ledger small enough to count by eye."""

from dataclasses import replace

import matplotlib.figure
import pytest

from repro.concordance import Cell, Ledger, Verdict
from repro.concordance.agreement import agreement_of
from repro.concordance.cell import Count
from repro.concordance.errata import Erratum
from repro.concordance.wording import tally_sentence
from repro.presentation import errata, scoreboard


def cells(count, verdict, counted_as=None, exhibit="Table 1", origins=()):
    cell = Cell(exhibit, "a", "x", "1", 1.0, None, None, Verdict(verdict), "", origins=origins)
    return [replace(cell, counted_as=Count(counted_as or verdict))] * count


def erratum(name, kind="slip"):
    return Erratum(name, "Table 1", "a", "x", "", "Wrong.", True, kind)


LEDGER = Ledger(
    "herring",
    ("Table 1",),
    (
        *cells(6, "exact", "equal"),
        *cells(4, "close", "equal"),
        *cells(3, "consistent"),
        *cells(2, "erratum", "slip", origins=("sum",)),
        *cells(2, "erratum", "inherited", "Table 2", ("sum",)),
        *cells(2, "erratum", "scan, rounding or notation", origins=("digit",)),
        *cells(1, "unexplained"),
        *cells(7, "exact", "repeated or trivial"),
        *cells(1, "erratum", "repeated or trivial", origins=("sum",)),
        *cells(5, "exact", "words"),
        *cells(9, "input"),
    ),
    (erratum("sum"), erratum("sum"), erratum("digit", "scan")),
)


def test_exact_and_approximate_agreement_are_apart_and_an_error_counts_once():
    assert agreement_of(LEDGER) == (20, 6, 4, 3, 6, 1, 1)
    assert scoreboard.scoreboard_counts([LEDGER]).values["Herring"].tolist() == [6, 4, 3, 4, 2, 1, 20, 1]


def test_every_printed_value_is_either_counted_or_left_out():
    left_out = scoreboard.left_out([LEDGER]).values["Herring"]
    assert left_out.tolist() == [8, 5, 9, 0]
    assert scoreboard.verdict_counts([LEDGER]).values["Herring"].sum() == left_out.sum() + 20


def test_the_chart_stacks_the_same_counts():
    sheet = matplotlib.figure.Figure()
    scoreboard.scoreboard([LEDGER]).draw(sheet)
    (axes,) = sheet.axes
    assert [20 * bar.get_width() for bar in axes.patches] == pytest.approx([6, 4, 3, 4, 2, 1])
    assert [20 * bar.get_x() for bar in axes.patches] == pytest.approx([0, 6, 10, 13, 17, 19])
    assert axes.texts[-1].get_text().endswith("20 values, 1 error in the original")


def test_an_error_leads_the_errata_only_if_it_reaches_the_final_tables(monkeypatch):
    monkeypatch.setattr(errata, "consequential", lambda _: ["other", "sum"])
    assert errata.reaching(LEDGER, ["Table 2"]) == ["sum"]
    assert errata.reaching(LEDGER, ["Table 3"]) == []


@pytest.mark.parametrize(
    ("judged", "sentence"),
    [
        ([], ""),
        (cells(1, "close", "equal"), "The printed value agrees approximately (≈)."),
        (cells(3, "input"), "All 3 printed values are inputs or derived values rather than checks."),
        (
            cells(1, "unexplained") + cells(2, "exact", "equal"),
            "Of the 3 printed values, 2 agree exactly with ours and 1 differs without explanation.",
        ),
    ],
)
def test_the_tally_is_a_sentence(judged, sentence):
    assert tally_sentence(judged, {Verdict.CLOSE: "≈"}) == sentence
