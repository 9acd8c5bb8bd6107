"""Which table holds which Run and analysis."""

from repro.documents.hudson.runs import CASES, RunSpec
from repro.documents.hudson.summary import Analysis

CASE_2_GAMMA_ORDER = (36, 37, 38, 35, 34, 33)  # Tables D-61 to D-66 are printed out of order
PROXY_TABLES = {
    (931, Analysis.PLAIN): 2,
    (932, Analysis.PLAIN): 3,
    (933, Analysis.PLAIN): 4,
    (933, Analysis.PLAIN_POSITIVE): 5,
}


def _numbered_tables() -> dict[tuple[int, Analysis], int]:
    places = []
    for case in CASES.values():
        runs = range(case.first_run, case.first_run + len(case.alphas))
        for analysis in Analysis:
            order = CASE_2_GAMMA_ORDER if (case.number, analysis) == (2, Analysis.GAMMA) else runs
            places += [(run, analysis) for run in order]
    return {place: number for number, place in enumerate(places, start=2)}


TABLE_NUMBERS = _numbered_tables()


def table_label(spec: RunSpec, analysis: Analysis) -> str:
    if (spec.number, analysis) in PROXY_TABLES:
        return f"Table {PROXY_TABLES[spec.number or 0, analysis]}"
    if (spec.number, analysis) in TABLE_NUMBERS:
        return f"Table D-{TABLE_NUMBERS[spec.number or 0, analysis]}"
    return f"Case {spec.case}, alpha {spec.alpha!r}, analysis {analysis + 1}"
