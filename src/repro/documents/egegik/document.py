"""The report as the concordance sees it."""

from functools import partial

from repro.exhibits import Assumption, Document, Maker, Tolerance

from . import conclusion, figures, provenance, rules, run_figures, tables, text
from .coverage import coverage_table
from .errata import CHECKS
from .findings import FINDINGS
from .inputs import INPUTS
from .later_runs import later_runs_table
from .monte_carlo import model_comparison
from .parameters import Parameters
from .recovery.consequences import CONSEQUENCES
from .recovery.slips import replays
from .recovery.variance_ratio import variance_ratio_table
from .summary import summary

EXHIBITS: dict[str, Maker] = {
    **{f"Table {number}": partial(tables.table, number) for number in tables.NUMBERS},
    **{f"Figure {number}": partial(figures.figure, number) for number in figures.NUMBERS},
    **{f"Text: {part}": partial(text.text_claims, part) for part in text.PARTS},
}
OWN_EXHIBITS: dict[str, Maker] = {
    "Brood table": provenance.table_in_use,
    "Origin of each count": lambda _: provenance.provenance_table(),
    "Forecasts and runs": run_figures.run_figure,
    "Run forecasts compared": conclusion.scoreboard,
    "Equal weights and the record": conclusion.weights_table,
    "What the signed sum hides": run_figures.error_figure,
    "Forecasts by period": conclusion.periods_table,
    "Forty years later": lambda _: later_runs_table(),
    "The variance ratio of Appendix C": lambda _: variance_ratio_table(),
    "Coverage of the intervals": coverage_table,
    "Models I, II and III": model_comparison,
    "The two rules compared": rules.rules_table,
    "The two rules, year by year": rules.rules_figure,
}

DOCUMENT = Document(
    name="egegik",
    citation="Brannian, Mathisen and McCaughran (1982)",
    parameters=Parameters,
    exhibits=EXHIBITS,
    tolerance=Tolerance(
        "A value agrees if it is within 0.5% of ours, because we recovered the brood table from rounded "
        "results and the authors rounded as they worked.",
        relative=0.005,
    ),
    checks=CHECKS,
    replays=replays,
    consequences=CONSEQUENCES,
    own_exhibits=OWN_EXHIBITS,
    findings=FINDINGS,
    assumptions=(
        Assumption("first_brood_year", "First brood year fitted", (1957, 1958, 1959, 1960, 1961)),
        Assumption("shortest_span", "Broods before the first hindcast", (6, 7, 8, 10, 12)),
        Assumption("conventions", "Formulas", ("report", "corrected")),
    ),
    key_figure="Forecasts and runs",
    glance="Forecasts and runs",
    summary=summary,
    inputs=INPUTS,
)
