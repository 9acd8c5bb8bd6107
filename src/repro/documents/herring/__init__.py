"""Cadigan (2006): a herring VPA, its retrospective pattern, and local influence diagnostics for its cause."""

from repro.documents.herring.assessment import assess
from repro.documents.herring.document import DOCUMENT as DOCUMENT
from repro.documents.herring.figures import figure
from repro.documents.herring.known_faults import (
    control_figure,
    control_table,
    diagnosis_table,
    onset_figure,
    peel_table,
)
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
from repro.documents.herring.recovery_tables import biology_table, recovery_table
from repro.documents.herring.simulated import trials
from repro.documents.herring.steps import (
    definition_table,
    floor_table,
    smallest_figure,
    smallest_table,
    step_table,
)
from repro.documents.herring.text import (
    direction_claims,
    fit_claims,
    retrospective_claims,
    slope_claims,
    step_claims,
)

__all__ = [
    "Parameters",
    "assess",
    "biology_table",
    "catchability_table",
    "control_figure",
    "control_table",
    "definition_table",
    "diagnosis_table",
    "direction_claims",
    "figure",
    "fit_claims",
    "fit_table",
    "floor_table",
    "mean_square_table",
    "onset_figure",
    "peel_table",
    "population_tables",
    "recovery_table",
    "retrospective_claims",
    "slope_claims",
    "smallest_figure",
    "smallest_table",
    "start_table",
    "step_claims",
    "step_table",
    "survey_tables",
    "survivors_table",
    "trials",
]
