"""The memo as the concordance sees it."""

from collections.abc import Iterator

from repro.documents.path.definitions import sign_table, table_2
from repro.documents.path.errata import CHECKS
from repro.documents.path.forms import (
    equivalence_claims,
)
from repro.documents.path.hypotheses import table_3
from repro.documents.path.parameters import Parameters
from repro.documents.path.recovery import (
    memo_regression,
)
from repro.documents.path.regression import offset_claims, regression_tables
from repro.documents.path.scores import (
    gap_table,
    score_claims,
    table_1,
)
from repro.documents.path.simulation import simulate_panel
from repro.exhibits import Document, Exhibit, Tolerance


def exhibits(parameters: Parameters) -> Iterator[Exhibit]:
    regression = memo_regression()
    yield from (sign_table(), table_1(), gap_table(), score_claims(), table_2(), table_3())
    yield equivalence_claims(simulate_panel(parameters.seed, parameters.noise))
    yield from (*regression_tables(regression), offset_claims(regression))


DOCUMENT = Document(
    name="path",
    citation="Peters and Marmorek (1997)",
    parameters=Parameters,
    exhibits=exhibits,
    tolerance=Tolerance(
        "Within one unit of the last digit, because the prose cuts digits off and a difference of "
        "two rounded scores can be out by one; or within 2.2e-8, the rounding of the "
        "least precise figure that we start from.",
        relative=2.2e-8,
        last_digits=1,
    ),
    checks=CHECKS,
)
