"""A document's verdicts, summed up for its summary."""

from collections import Counter

from repro.concordance.cell import Count, Verdict
from repro.concordance.ledger import Ledger
from repro.exhibits import Agreement

_LEFT_OUT = (Count.REPEAT, Count.WORDS, Count.INPUT, Count.UNAVAILABLE)


def agreement_of(ledger: Ledger) -> Agreement:
    verdicts = Counter(cell.verdict for cell in ledger.cells if cell.counted_as not in _LEFT_OUT)
    return Agreement(
        compared=verdicts.total(),
        exact=verdicts[Verdict.EXACT],
        close=verdicts[Verdict.CLOSE],
        consistent=verdicts[Verdict.CONSISTENT],
        explained=verdicts[Verdict.ERRATUM],
        unexplained=verdicts[Verdict.UNEXPLAINED],
        errors=len({erratum.id for erratum in ledger.errata if erratum.kind == "slip"}),
    )
