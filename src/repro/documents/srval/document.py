"""The guide as the concordance sees it."""

from collections.abc import Iterator

from repro.documents.srval.errata import CHECKS
from repro.documents.srval.layout_tables import table_2_1, table_2_2, table_4_1
from repro.documents.srval.parameters import Parameters
from repro.documents.srval.structure import figure_3_1
from repro.documents.srval.text import deck_claims, output_claims
from repro.exhibits import Document, Exhibit, Tolerance


def exhibits(parameters: Parameters) -> Iterator[Exhibit]:
    yield from (table_2_1(), table_2_2(), deck_claims(), figure_3_1(), table_4_1())
    yield output_claims()


DOCUMENT = Document(
    name="srval",
    citation="Christensen, Kirk and Goodyear (1982)",
    parameters=Parameters,
    exhibits=exhibits,
    tolerance=Tolerance("None: the guide prints counts, positions and inputs, which must match exactly."),
    checks=CHECKS,
)
