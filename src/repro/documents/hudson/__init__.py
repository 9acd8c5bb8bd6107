"""Christensen, Goodyear and Kirk (1979): can a Ricker curve be fitted to Hudson River catch rates?"""

from repro.documents.hudson.beyond import (
    plausibility,
    plausibility_figure,
    plausible_by_case,
    plausible_by_method,
)
from repro.documents.hudson.conclusions import conclusion_claims, conclusion_measures, tally_claims
from repro.documents.hudson.correction import (
    correction_claims,
    correction_figure,
    equilibrium_reductions,
    table_a_1,
)
from repro.documents.hudson.coverage import coverage_table, power_table, run_38_table
from repro.documents.hudson.diagnostics import diagnostic_claims, model_claims
from repro.documents.hudson.document import DOCUMENT as DOCUMENT
from repro.documents.hudson.inputs import file_warnings, hudson_series, table_1, table_6, table_8
from repro.documents.hudson.overview import estimates_figure, mean_estimates, whole_study_figure
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.proxy import (
    cycle_claims,
    noise_claims,
    proxy_figure,
    table_2,
    table_3,
    table_4,
    table_5,
)
from repro.documents.hudson.real_series import figure_7, figure_8, method_key, series_claims, table_7
from repro.documents.hudson.recovery import printed_study
from repro.documents.hudson.replicates import replicate_figures
from repro.documents.hudson.spectral import spectral_claims, spectral_figures, table_b_1
from repro.documents.hudson.tables import case_tables, table_d_1
from repro.documents.hudson.targets import missed_cv_warning

__all__ = [
    "Parameters",
    "case_tables",
    "conclusion_claims",
    "conclusion_measures",
    "correction_claims",
    "correction_figure",
    "coverage_table",
    "cycle_claims",
    "diagnostic_claims",
    "equilibrium_reductions",
    "estimates_figure",
    "figure_7",
    "figure_8",
    "file_warnings",
    "hudson_series",
    "mean_estimates",
    "method_key",
    "missed_cv_warning",
    "model_claims",
    "noise_claims",
    "plausibility",
    "plausibility_figure",
    "plausible_by_case",
    "plausible_by_method",
    "power_table",
    "printed_study",
    "proxy_figure",
    "replicate_figures",
    "run_38_table",
    "series_claims",
    "spectral_claims",
    "spectral_figures",
    "table_1",
    "table_2",
    "table_3",
    "table_4",
    "table_5",
    "table_6",
    "table_7",
    "table_8",
    "table_a_1",
    "table_b_1",
    "table_d_1",
    "tally_claims",
    "whole_study_figure",
]
