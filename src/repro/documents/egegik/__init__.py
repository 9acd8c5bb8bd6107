"""Brannian, Mathisen and McCaughran (1982): variances for forecasts of the Egegik sockeye run."""

from .conclusion import partner_choices, scoreboard
from .coverage import coverage_table
from .document import DOCUMENT as DOCUMENT
from .figures import figure
from .history import brood_table
from .monte_carlo import model_comparison
from .parameters import Parameters
from .provenance import provenance_table, recovered_table
from .run_figures import error_figure, run_figure
from .tables import table
from .text import text_claims

__all__ = [
    "Parameters",
    "brood_table",
    "coverage_table",
    "error_figure",
    "figure",
    "model_comparison",
    "partner_choices",
    "provenance_table",
    "recovered_table",
    "run_figure",
    "scoreboard",
    "table",
    "text_claims",
]
