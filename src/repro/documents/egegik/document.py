"""The report as the concordance sees it."""

from collections.abc import Iterator

from repro.exhibits import Document, Exhibit, Tolerance

from . import figures, tables, text
from .errata import CHECKS
from .parameters import Parameters
from .recovery.slips import replays


def exhibits(parameters: Parameters) -> Iterator[Exhibit]:
    yield from (tables.table(number, parameters) for number in tables.NUMBERS)
    yield from map(figures.figure, figures.NUMBERS)
    yield from (text.text_claims(part, parameters) for part in text.PARTS)


DOCUMENT = Document(
    name="egegik",
    citation="Brannian, Mathisen and McCaughran (1982)",
    parameters=Parameters,
    exhibits=exhibits,
    tolerance=Tolerance(
        "Within 0.5%: the brood table is recovered from rounded print, and the authors rounded as they "
        "worked.",
        relative=0.005,
    ),
    checks=CHECKS,
    replays=replays,
)
