"""Every exhibit of the testimony, in its order."""

from collections.abc import Iterator

from repro.documents.hudson import (
    conclusions,
    correction,
    diagnostics,
    inputs,
    proxy,
    real_series,
    spectral,
    tables,
)
from repro.documents.hudson.errata import CHECKS
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import CASES
from repro.exhibits import Document, Exhibit, Tolerance


def exhibits(parameters: Parameters) -> Iterator[Exhibit]:
    yield diagnostics.model_claims(parameters)
    yield inputs.table_1()
    for make in (
        proxy.table_2,
        proxy.table_3,
        proxy.table_4,
        proxy.table_5,
        proxy.cycle_claims,
        proxy.noise_claims,
    ):
        yield make(parameters)
    yield from (proxy.proxy_figure(number, parameters) for number in range(1, 7))

    yield from (inputs.table_6(), real_series.table_7(), inputs.table_8())
    yield from (real_series.figure_7(), real_series.figure_8(), real_series.series_claims())
    yield conclusions.conclusion_claims(parameters)
    yield diagnostics.diagnostic_claims(parameters)

    yield from (correction.table_a_1(parameters), correction.correction_claims(parameters))
    yield from (spectral.table_b_1(parameters), spectral.spectral_claims(parameters))
    yield from spectral.spectral_figures(parameters)
    for alpha in (1.25, 20):
        yield from spectral.replicate_figures(parameters, alpha)

    yield tables.table_d_1(parameters)
    for case in CASES:
        yield from tables.case_tables(case, parameters)
    yield conclusions.tally_claims(parameters)


DOCUMENT = Document(
    name="hudson",
    citation="Christensen, Goodyear and Kirk (1979)",
    parameters=Parameters,
    exhibits=exhibits,
    tolerance=Tolerance(
        "Within one unit of the last digit: the authors worked from rounded values, and do not print where "
        "Run 931 started.",
        last_digits=1,
    ),
    checks=CHECKS,
)
