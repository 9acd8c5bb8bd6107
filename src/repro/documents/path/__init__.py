"""Peters and Marmorek (1997): one Ricker framework for the competing models of Snake River chinook."""

from repro.documents.path.decision import (
    choice_table,
    futures_figure,
    outcomes_figure,
    run_hypotheses,
    stock_table,
    summary_tables,
)
from repro.documents.path.definitions import sign_table, table_2
from repro.documents.path.document import DOCUMENT as DOCUMENT
from repro.documents.path.forms import (
    adjusted_terms_figure,
    equivalence_claims,
    mapping_figure,
    missing_years_figure,
    within_region_figure,
)
from repro.documents.path.hypotheses import HYPOTHESES, Action, table_3
from repro.documents.path.parameters import Parameters
from repro.documents.path.recovery import (
    memo_deviances,
    memo_regression,
    memo_scores,
    panel_size,
    residual_sd,
)
from repro.documents.path.regression import offset_claims, regression_tables
from repro.documents.path.repeats import recovery_table, repeat_fits, repeats_figure
from repro.documents.path.scores import (
    gap_table,
    memo_scores_figure,
    sample_size_figure,
    score_claims,
    table_1,
)
from repro.documents.path.simulation import simulate_panel
from repro.documents.path.study import comparison_figure, comparison_table, fit_models, panel_figure

__all__ = [
    "HYPOTHESES",
    "Action",
    "Parameters",
    "adjusted_terms_figure",
    "choice_table",
    "comparison_figure",
    "comparison_table",
    "equivalence_claims",
    "fit_models",
    "futures_figure",
    "gap_table",
    "mapping_figure",
    "memo_deviances",
    "memo_regression",
    "memo_scores",
    "memo_scores_figure",
    "missing_years_figure",
    "offset_claims",
    "outcomes_figure",
    "panel_figure",
    "panel_size",
    "recovery_table",
    "regression_tables",
    "repeat_fits",
    "repeats_figure",
    "residual_sd",
    "run_hypotheses",
    "sample_size_figure",
    "score_claims",
    "sign_table",
    "simulate_panel",
    "stock_table",
    "summary_tables",
    "table_1",
    "table_2",
    "table_3",
    "within_region_figure",
]
