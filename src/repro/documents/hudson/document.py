"""Every exhibit of the testimony in its order, and those that we add."""

from functools import partial

from repro.documents.hudson import (
    beyond,
    conclusions,
    correction,
    coverage,
    diagnostics,
    inputs,
    overview,
    proxy,
    real_series,
    replicates,
    spectral,
    tables,
)
from repro.documents.hudson.errata import CHECKS, CONSEQUENCES
from repro.documents.hudson.findings import ASSUMPTIONS, FINDINGS
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.recovery import PRINTED, printed_study
from repro.documents.hudson.runs import CASES
from repro.documents.hudson.verdict import summary
from repro.exhibits import Document, Maker, Tolerance

EXHIBITS: dict[str, Maker] = {
    "Text: model": diagnostics.model_claims,
    "Table 1": lambda _: inputs.table_1(),
    "Table 2": proxy.table_2,
    "Table 3": proxy.table_3,
    "Table 4": proxy.table_4,
    "Table 5": proxy.table_5,
    "Text: proxy cycle": proxy.cycle_claims,
    "Text: proxy noise": proxy.noise_claims,
    **{f"Figure {number}": partial(proxy.proxy_figure, number) for number in range(1, 7)},
    "Table 6": inputs.table_6,
    "Table 7": real_series.table_7,
    "Table 8": lambda _: inputs.table_8(),
    "Figure 7": real_series.figure_7,
    "Figure 8": real_series.figure_8,
    "Text: series": real_series.series_claims,
    "Text: conclusions": conclusions.conclusion_claims,
    "Text: diagnostics": diagnostics.diagnostic_claims,
    "Table A-1": correction.table_a_1,
    "Text: correction": correction.correction_claims,
    "Table B-1": spectral.table_b_1,
    "Text: spectra": spectral.spectral_claims,
    **{f"Figure B-{number}": partial(spectral.spectral_figure, number) for number in spectral.FIGURES},
    "Figures C-1 to C-6": partial(replicates.replicate_figures, alpha=1.25),
    "Figures C-7 to C-12": partial(replicates.replicate_figures, alpha=20),
    "Table D-1": tables.table_d_1,
    **{f"Tables of Case {case}": partial(tables.case_tables, case) for case in CASES},
    "Text: tally": conclusions.tally_claims,
}

OWN_EXHIBITS: dict[str, Maker] = {
    "The twelve methods": real_series.method_key,
    "The real series and its curve": real_series.series_figure,
    "The stopped clock": overview.stopped_clock,
    "What the 5-year lag estimates": overview.estimates_figure,
    "Mean estimates in Case 1": overview.mean_estimates,
    "Which true alphas could give the real estimate": beyond.plausibility_figure,
    "Plausible alphas by Case": beyond.plausible_by_case,
    "Plausible alphas by method": beyond.plausible_by_method,
    "Shuffled years": beyond.shuffled_table,
    "The correction factor three ways": partial(correction.correction_figure, printed=PRINTED),
    "What the correction does": correction.equilibrium_reductions,
    "The two stocks compared": replicates.two_stocks_table,
    "Appendix D in one figure": lambda parameters: overview.whole_study_figure(parameters, printed_study()),
    "The print against our repeats": lambda parameters: coverage.coverage_table(parameters, printed_study()),
    "Wrong models against the print": lambda parameters: coverage.power_table(parameters, printed_study()),
    "Run 38 at other levels of noise": lambda parameters: coverage.run_38_table(parameters, printed_study()),
    "How firm the conclusions are": lambda parameters: conclusions.conclusion_measures(
        parameters, printed_study()
    ),
}

DOCUMENT = Document(
    name="hudson",
    citation="Christensen, Goodyear and Kirk (1979)",
    parameters=Parameters,
    exhibits=EXHIBITS,
    tolerance=Tolerance(
        "We allow one unit in the last printed digit, because the authors worked from rounded values and do "
        "not say where their simulation without noise (Run 931) started.",
        last_digits=1,
    ),
    own_exhibits=OWN_EXHIBITS,
    checks=CHECKS,
    consequences=CONSEQUENCES,
    findings=FINDINGS,
    assumptions=ASSUMPTIONS,
    key_figure="The stopped clock",
    glance="The stopped clock",
    summary=summary,
    inputs=inputs.INPUTS,
)
