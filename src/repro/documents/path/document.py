"""The memo as the book and the concordance see it."""

from repro.documents.path import decision, definitions, forms, regression, repeats, scores, study
from repro.documents.path.errata import CHECKS
from repro.documents.path.findings import FINDINGS
from repro.documents.path.hypotheses import table_3
from repro.documents.path.inputs import INPUTS
from repro.documents.path.parameters import Parameters
from repro.documents.path.recovery import COEFFICIENTS, FIT, VARIANCE, memo_regression
from repro.documents.path.simulation import Simulation, simulate_panel
from repro.documents.path.wording import summary
from repro.exhibits import Assumption, Document, Tolerance


def _simulated(chosen: Parameters) -> Simulation:
    return simulate_panel(chosen.seed, chosen.noise)


def _outcomes(chosen: Parameters) -> decision.Outcomes:
    return decision.run_hypotheses(study.fit_models(chosen), chosen)


DOCUMENT = Document(
    name="path",
    citation="Peters and Marmorek (1997)",
    parameters=Parameters,
    exhibits={
        definitions.SIGNS: lambda _: definitions.sign_table(),
        "Text: definitions": lambda _: definitions.appendix_a_claims(),
        "Table 1": lambda _: scores.table_1(),
        "Table 1: differences": lambda _: scores.gap_table(),
        "Text: scores": lambda _: scores.score_claims(),
        "Table 2": lambda _: definitions.table_2(),
        "Table 3": lambda _: table_3(),
        "Text: equivalence": lambda chosen: forms.equivalence_claims(_simulated(chosen)),
        FIT: lambda _: regression.fit_table(memo_regression()),
        VARIANCE: lambda _: regression.variance_table(memo_regression()),
        COEFFICIENTS: lambda _: regression.coefficient_table(memo_regression()),
        "Text: offset": lambda _: regression.offset_claims(memo_regression()),
    },
    tolerance=Tolerance(
        "We allow one unit in the last digit, because the difference of two rounded scores can be out by "
        "one.",
        last_digits=1,
    ),
    own_exhibits={
        "The hidden sample size": lambda _: scores.sample_size_figure(),
        "The memo's scores": lambda _: scores.memo_scores_figure(),
        "One history in two forms": lambda chosen: forms.mapping_figure(_simulated(chosen)),
        "Stocks that differ within a region": lambda chosen: forms.within_region_figure(_simulated(chosen)),
        "The offset of a shorter record": lambda chosen: forms.missing_years_figure(_simulated(chosen)),
        "The adjusted terms": lambda chosen: forms.adjusted_terms_figure(_simulated(chosen)),
        "Recovery of known parameters": lambda chosen: repeats.recovery_table(repeats.repeat_fits(chosen)),
        "Appendix B-I under repeated sampling": lambda chosen: repeats.repeats_figure(
            repeats.repeat_fits(chosen)
        ),
        "The panel": lambda chosen: study.panel_figure(study.fit_models(chosen)),
        "Model comparison": lambda chosen: study.comparison_table(study.fit_models(chosen)),
        "Three rankings": lambda chosen: study.comparison_figure(study.fit_models(chosen)),
        "Projected spawners": lambda chosen: decision.futures_figure(_outcomes(chosen)),
        "Decision table by stock": lambda chosen: decision.stock_table(_outcomes(chosen)),
        "Outcomes by hypothesis and action": lambda chosen: decision.outcomes_figure(_outcomes(chosen)),
        "Decision table: survival": lambda chosen: decision.summary_tables(_outcomes(chosen))[0],
        "Decision table: recovery and harvest": lambda chosen: decision.summary_tables(_outcomes(chosen))[1],
        "Decisions": lambda chosen: decision.choice_table(_outcomes(chosen)),
    },
    checks=CHECKS,
    findings=FINDINGS,
    assumptions=(
        Assumption("seed", "Random seed of the simulated stocks", (*range(1, 9), 1997)),
        Assumption("noise", "SD of log recruits", (0.3, 0.59, 1.0)),
        Assumption("passage_cut", "Share of passage mortality removed", (0.0, 0.5, 1.0)),
        Assumption("harvest_rate", "Harvest rate", (0.0, 0.1, 0.4)),
    ),
    key_figure="Outcomes by hypothesis and action",
    glance="One history in two forms",
    summary=summary,
    inputs=INPUTS,
)
