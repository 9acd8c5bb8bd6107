"""The summary tables of the Runs: Tables 2-5 and D-1 to D-141."""

from collections.abc import Iterator

import pandas as pd

from repro.common.progress import progress
from repro.documents.hudson.numbering import TABLE_NUMBERS, table_label
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.recovery import reprinted_cells
from repro.documents.hudson.repeats import repeats_of
from repro.documents.hudson.runs import CASES, RunSpec, run_spec, run_specs, shown_summary
from repro.documents.hudson.summary import STATISTICS, Analysis, summarize, summary_table
from repro.documents.hudson.targets import off_target_cvs
from repro.exhibits import Mark, Table, as_input, name_of, remark, uncounted

ANALYSES = {
    Analysis.PLAIN: "Estimates of α, fitted without flow",
    Analysis.PLAIN_POSITIVE: "Estimates of α, fitted without flow, from the fits whose β is not negative",
    Analysis.FLOW: "Estimates of α, fitted with flow",
    Analysis.FLOW_POSITIVE: "Estimates of α, fitted with flow, from the fits whose β is not negative",
    Analysis.GAMMA: "Estimates of γ × 10⁵",
}
FIXED_COUNT = (Analysis.PLAIN, Analysis.FLOW, Analysis.GAMMA)
DERIVED = ("Bias", "MSE")
WITH_NEGATIVE_BETAS = {Analysis.PLAIN_POSITIVE: Analysis.PLAIN, Analysis.FLOW_POSITIVE: Analysis.FLOW}
NOISE = {"survival": "survival", "cpue": "CPUE", "both": "both"}
BY_CHANCE = "This is outside the 99% range of our repeats, as about 1 value in 100 would be by chance alone."
RUN_38 = (
    "This is outside the 99% range of our repeats. The population's own cycles already give the target CV, "
    "so the CV says little about how much noise the authors added. Their tables suggest more noise than most "
    "of our repeats have."
)


def repeated_cells(spec: RunSpec, analysis: Analysis) -> list[tuple[str, str]]:
    """The cells of a printed table that another table has already given, by method and statistic."""
    if analysis not in WITH_NEGATIVE_BETAS:
        return []
    return reprinted_cells(table_label(spec, analysis), table_label(spec, WITH_NEGATIVE_BETAS[analysis]))


def run_table(spec: RunSpec, analysis: Analysis, repeats: int | None, notes: tuple[str, ...] = ()) -> Table:
    """One analysis of the Run on show, with the envelope of its repeats unless `repeats` is None."""
    marks: list[Mark] = [remark(RUN_38 if spec.number == 38 else BY_CHANCE)] if repeats else []
    marks += [
        uncounted("This follows from the mean and the SD.", columns=DERIVED),
        uncounted("This repeats the table of all the fits.", cells=repeated_cells(spec, analysis)),
    ]
    if analysis in FIXED_COUNT:
        marks.append(as_input("The number of replicates is a setting.", columns=["n"]))
    for cv in off_target_cvs([spec]).values():
        notes += (
            f"These series have a median CV of {cv:.2f}, and so miss the target of {spec.target_cv:g}.",
        )
    envelope = None
    if repeats:
        low, high = (summary_table(end, analysis) for end in repeats_of(spec, repeats).wide)
        envelope = low, high
    return Table(
        table_label(spec, analysis),
        f"{spec.description}. {ANALYSES[analysis]}.",
        summary_table(shown_summary(spec), analysis),
        digits=dict.fromkeys(STATISTICS, 2) | {"n": 0},
        marks=marks,
        envelope=envelope,
        notes=notes,
        made_by=name_of(summarize),
    )


def case_tables(case: int, parameters: Parameters) -> Iterator[Table]:
    """The tables of one Case, in the testimony's order."""
    specs = [spec for spec in run_specs(parameters) if spec.case == case]
    places = [(spec, analysis) for analysis in Analysis for spec in specs]
    if all(spec.number for spec in specs):
        places.sort(key=lambda place: TABLE_NUMBERS[place[0].number or 0, place[1]])
    for spec, analysis in progress(places, f"Hudson, Case {case}"):
        yield run_table(spec, analysis, parameters.repeats)


def case_table(parameters: Parameters) -> pd.DataFrame:
    rows = {}
    for number, case in CASES.items():
        rows[number] = {
            "Survival": run_spec(number, 1, parameters).model.life.survival[-1],
            "Density measured in": case.feedback,
            "Noise in": NOISE[case.vary],
            "CPUE error": "none" if case.vary == "survival" else case.cpue_error,
            "True α": ", ".join(f"{spec.alpha:g}" for spec in run_specs(parameters) if spec.case == number),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Case")


def table_d_1(parameters: Parameters) -> Table:
    values = case_table(parameters)
    if parameters.alphas is None:
        runs = [range(case.first_run, case.first_run + len(case.alphas)) for case in CASES.values()]
        values["Runs"] = [f"{span[0]}-{span[-1]}" for span in runs]
        numbers = [[number for (run, _), number in TABLE_NUMBERS.items() if run in span] for span in runs]
        values["Tables"] = [f"D-{min(span)} to D-{max(span)}" for span in numbers]
    return Table(
        "Table D-1",
        "The seven Cases and their Runs. River flow also affects first-year survival in every Case.",
        values,
        digits={"Survival": 2},
        marks=[as_input("This is the design of the study.")],
    )
