"""The paper as the concordance sees it."""

from functools import partial

from repro.documents.herring import (
    design,
    known_faults,
    oldest_age,
    output,
    recovery_tables,
    scan,
    steps,
    text,
)
from repro.documents.herring.errata import CHECKS, wording_claims
from repro.documents.herring.figures import FIGURES, figure
from repro.documents.herring.findings import ASSUMPTIONS, FINDINGS
from repro.documents.herring.influence_figures import repaired_stocks, spawner_fan
from repro.documents.herring.inputs import INPUTS
from repro.documents.herring.parameters import GROUPS, Parameters
from repro.documents.herring.summary import summary
from repro.exhibits import Document, Maker, Tolerance

EXHIBITS: dict[str, Maker] = {
    "Text: fit": text.fit_claims,
    "Text: retrospective": text.retrospective_claims,
    "Text: slopes": text.slope_claims,
    "Text: directions": text.direction_claims,
    "Text: steps": text.step_claims,
    "Text: wording": wording_claims,
    **{f"Figure {number}": partial(figure, number) for number in FIGURES},
    "Appendix 2: Start": output.start_table,
    "Appendix 2: Fit": output.fit_table,
    "Appendix 2: Survivors": output.survivors_table,
    "Appendix 2: Catchability": output.catchability_table,
    "Appendix 2: Mean squared residuals": output.mean_square_table,
    **output.POPULATION_TABLES,
    **{
        f"Appendix 2: {survey.name} {kind}": partial(output.survey_table, key, kind)
        for key, survey in design.SURVEYS.items()
        for kind in output.SURVEY_TABLES
    },
}

OWN_EXHIBITS: dict[str, Maker] = {
    "The pattern at a glance": spawner_fan,
    "The four steps": steps.step_table,
    "A control": known_faults.control_table,
    "Directions under known faults": known_faults.control_figure,
    "Faults seen by perfect surveys": known_faults.perfect_table,
    "The change scan": scan.scan_figure,
    "The best change in each input": scan.best_changes_table,
    "Later assessments": scan.hindsight_table,
    "What hangs on the floor": steps.floor_table,
    "The stock after each repair": steps.repair_table,
    "Four repairs": repaired_stocks,
    "The two denominators": steps.definition_table,
    "What each denominator repairs": steps.typical_miss_table,
    "Errors at one age": oldest_age.response_table,
    "The smallest perturbations": steps.smallest_table,
    "Straight and smallest": steps.smallest_figure,
    "What the largest slope blames": known_faults.diagnosis_table,
    "Dating the fault": known_faults.onset_figure,
    "The date follows the peels": known_faults.peel_table,
    "Ruling inputs out": known_faults.ruling_out_table,
    "Recovered maturity and weight": lambda parameters: recovery_tables.biology_table(),
    "What the recovery changes": recovery_tables.recovery_table,
    "Agreement without a fit": lambda parameters: recovery_tables.unfitted_table(),
}

DOCUMENT = Document(
    name="herring",
    citation="Cadigan (2006)",
    parameters=Parameters,
    exhibits=EXHIBITS,
    tolerance=Tolerance(
        f"We allow {design.RELATIVE_TOLERANCE:.1%} or one unit in the last digit, because we recovered the "
        "survey indices and weights from rounded tables. Varying them within that rounding moves the "
        "survivors and slopes by one or two parts in a thousand.",
        relative=design.RELATIVE_TOLERANCE,
        last_digits=design.LAST_DIGITS,
    ),
    own_exhibits=OWN_EXHIBITS,
    checks=CHECKS,
    findings=FINDINGS,
    assumptions=ASSUMPTIONS,
    key_figure="Four repairs",
    glance="The pattern at a glance",
    summary=summary,
    groups=GROUPS,
    inputs=INPUTS,
)
