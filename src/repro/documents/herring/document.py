"""The paper as the concordance sees it."""

from collections.abc import Iterator

from repro.documents.herring.errata import CHECKS
from repro.documents.herring.figures import MAKERS, figure
from repro.documents.herring.output import (
    catchability_table,
    fit_table,
    mean_square_table,
    population_tables,
    start_table,
    survey_tables,
    survivors_table,
)
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.text import (
    direction_claims,
    fit_claims,
    retrospective_claims,
    slope_claims,
    step_claims,
)
from repro.exhibits import Document, Exhibit, Tolerance


def exhibits(parameters: Parameters) -> Iterator[Exhibit]:
    for make in (fit_claims, retrospective_claims, slope_claims, direction_claims, step_claims):
        yield make(parameters)
    yield from (figure(number, parameters) for number in MAKERS)
    for make in (start_table, fit_table, survivors_table, catchability_table, mean_square_table):
        yield make(parameters)
    yield from population_tables(parameters)
    yield from survey_tables(parameters)


DOCUMENT = Document(
    name="herring",
    citation="Cadigan (2006)",
    parameters=Parameters,
    exhibits=exhibits,
    tolerance=Tolerance(
        "The survey indices and weights are known only to the rounding of the tables that they are "
        "recovered from. Redrawn within it, the survivors and slopes move by one or two parts in a "
        "thousand.",
        relative=0.002,
        last_digits=1,
    ),
    checks=CHECKS,
)
