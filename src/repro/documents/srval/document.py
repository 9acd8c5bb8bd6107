"""The guide as the book and the concordance see it."""

from repro.documents.srval import report
from repro.documents.srval.errata import CHECKS, CONSEQUENCES
from repro.documents.srval.findings import FINDINGS
from repro.documents.srval.inputs import INPUTS
from repro.documents.srval.layout_tables import table_2_1, table_2_2, table_4_1
from repro.documents.srval.parameters import Parameters, chosen_run
from repro.documents.srval.recovery import table_7_trials
from repro.documents.srval.runs import real_series_table, without_crowding_table
from repro.documents.srval.structure import figure_3_1, subroutine_table
from repro.documents.srval.text import deck_claims, output_claims
from repro.documents.srval.wording import summary
from repro.exhibits import Assumption, Document, Tolerance

DOCUMENT = Document(
    name="srval",
    citation="Christensen, Kirk and Goodyear (1982)",
    parameters=Parameters,
    exhibits={
        "Table 2-1": lambda _: table_2_1(),
        "Table 2-2": lambda _: table_2_2(),
        "Text: deck": lambda _: deck_claims(),
        "Figure 3-1": lambda _: figure_3_1(),
        "Table 4-1": lambda _: table_4_1(),
        "Text: output": lambda chosen: output_claims(chosen_run(chosen)[0]),
    },
    tolerance=Tolerance("We allow no tolerance, because the guide prints only counts, positions and inputs."),
    own_exhibits={
        "Methods": lambda chosen: report.methods_table(chosen_run(chosen)[0]),
        "The Run": lambda chosen: report.settings_table(chosen_run(chosen)[0]),
        "Estimates of alpha": lambda chosen: report.estimates_figure(chosen_run(chosen)[0]),
        "Alpha by method": lambda chosen: report.summary_table(chosen_run(chosen)[0]),
        "Without crowding": without_crowding_table,
        "The real series": real_series_table,
        "Which deck gives Table 7": lambda _: table_7_trials(),
        "The subroutines": lambda _: subroutine_table(),
    },
    checks=CHECKS,
    consequences=CONSEQUENCES,
    findings=FINDINGS,
    assumptions=(
        Assumption("alpha", "True α (none means 1.25)", (None, 2.0, 3.0, 5.0, 10.0)),
        Assumption("survival_noise", "Multiple of the survival noise", (0.0, 1.0, 2.0)),
        Assumption("cpue_noise", "Multiple of the CPUE error", (0.0, 1.0, 2.0)),
    ),
    key_figure="Estimates of alpha",
    glance="Estimates of alpha",
    summary=summary,
    inputs=INPUTS,
)
