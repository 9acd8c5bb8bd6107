"""How many of each document's printed values agree with ours, as a chart and as tables."""

from collections import Counter
from collections.abc import Mapping, Sequence

import matplotlib.figure
import pandas as pd

from repro import documents
from repro.common.phrases import counted
from repro.concordance import Ledger
from repro.concordance.agreement import agreement_of
from repro.concordance.cell import Count, tally
from repro.concordance.wording import NAMES
from repro.exhibits import Figure, Table
from repro.plots.style import BLACK, BLUE, ORANGE, SKY

_WHOLE = ",.0f"
# The outcomes in the order of a bar, each with its colour and that of the count written on it.
_OUTCOMES = {
    "Agrees exactly": (BLUE, "white"),
    "Agrees approximately": (SKY, BLACK),
    "Agrees within Monte Carlo error": ("#CFE8F6", BLACK),
    "Affected by an error in the original": (ORANGE, BLACK),
    "Scanning, rounding or notation": ("#F6E2B3", BLACK),
    "Unexplained difference": (BLACK, "white"),
}
_LEFT_OUT = {
    Count.REPEAT: "Repeats or follows from other values",
    Count.WORDS: "Words and symbols that agree",
    Count.INPUT: "Inputs",
    Count.UNAVAILABLE: "Cannot be checked",
}
_SHORT_TITLES = {"srval": "SRVAL", "path": "PATH"}
_SHARE_PER_CHARACTER = 0.021  # of a bar's length, to tell whether a count fits inside its segment


def _outcomes(ledger: Ledger) -> dict[str, int]:
    agreement = agreement_of(ledger)
    blemishes = sum(cell.counted_as is Count.BLEMISH for cell in ledger.cells)
    agreeing = (agreement.exact, agreement.close, agreement.consistent)
    counts = (*agreeing, agreement.explained - blemishes, blemishes, agreement.unexplained)
    return dict(zip(_OUTCOMES, counts, strict=True))


def _by_document(columns: Mapping[str, Mapping[str, int]], heading: str) -> pd.DataFrame:
    counts = pd.DataFrame(columns).rename(columns=lambda name: _SHORT_TITLES.get(name, name.capitalize()))
    return counts.rename_axis(heading)


def _heading(ledger: Ledger) -> str:
    agreement = agreement_of(ledger)
    errors = counted(agreement.errors, "error") if agreement.errors else "no errors"
    values = counted(agreement.compared, "value")
    return f"{documents.TITLES[ledger.document]}: {values}, {errors} in the original"


def _description(ledger: Ledger) -> str:
    counts = (f"{outcome.lower()}, {count:,}" for outcome, count in _outcomes(ledger).items() if count)
    return f"{_heading(ledger)} ({'; '.join(counts)})."


def scoreboard(ledgers: Sequence[Ledger]) -> Figure:
    """One bar for each document. It is narrow, with its labels above the bars, to be read on a phone."""

    def draw(sheet: matplotlib.figure.Figure) -> None:
        axes = sheet.subplots()
        counts = pd.DataFrame(map(_outcomes, ledgers))
        shares = counts.div(counts.sum(axis=1), axis=0)
        starts = shares.cumsum(axis=1) - shares
        for outcome, (colour, ink) in _OUTCOMES.items():
            bars = axes.barh(
                counts.index, shares[outcome], 0.45, starts[outcome], color=colour, label=outcome
            )
            texts = [f"{count:,}" for count in counts[outcome]]
            fitting = [
                text if share > _SHARE_PER_CHARACTER * (len(text) + 0.3) else ""
                for text, share in zip(texts, shares[outcome], strict=True)
            ]
            axes.bar_label(bars, fitting, label_type="center", color=ink, fontsize=9.5)
        for row, ledger in enumerate(ledgers):
            axes.text(0, row - 0.28, _heading(ledger), va="bottom", fontsize=10)
        axes.set(xlim=(0, 1), ylim=(len(ledgers) - 0.6, -0.7), yticks=[])
        axes.set_xlabel("Share of the printed values that we compared")
        axes.xaxis.set_major_formatter("{x:.0%}")
        axes.spines["left"].set_visible(False)
        sheet.legend(loc="outside lower center", ncols=2, fontsize=9, handlelength=1, columnspacing=1)

    return Figure(
        "Scoreboard",
        "Each bar stands for the values that one document prints. Above the bar, each "
        "error in the original is counted once, however many values it affects.",
        draw,
        alt=" ".join(["A stacked bar for each document.", *map(_description, ledgers)]),
        size=(5.0, 4.8),
        title="How the printed values compare with ours",
    )


def scoreboard_counts(ledgers: Sequence[Ledger]) -> Table:
    columns = {
        ledger.document: {
            **_outcomes(ledger),
            "Values compared": agreement_of(ledger).compared,
            "Distinct errors in the original": agreement_of(ledger).errors,
        }
        for ledger in ledgers
    }
    caption = "Each printed result counts once. The last row counts errors, and the others count values."
    values = _by_document(columns, "Outcome")
    return Table("Scoreboard counts", caption, values, digits=_WHOLE, title="The values that we count")


def left_out(ledgers: Sequence[Ledger]) -> Table:
    counts = {ledger.document: Counter(cell.counted_as for cell in ledger.cells) for ledger in ledgers}
    columns = {name: {words: n[each] for each, words in _LEFT_OUT.items()} for name, n in counts.items()}
    caption = "These printed values are not in the table above."
    values = _by_document(columns, "Reason")
    return Table("Left out", caption, values, digits=_WHOLE, title="The values that we leave out")


def verdict_counts(ledgers: Sequence[Ledger]) -> Table:
    columns = {each.document: {NAMES[key]: n for key, n in tally(each.cells).items()} for each in ledgers}
    caption = (
        "These are the totals of the comparisons under the book's tables, with repeated values included."
    )
    values = _by_document(columns, "Outcome")
    return Table("Verdicts", caption, values, digits=_WHOLE, title="All the printed values")
