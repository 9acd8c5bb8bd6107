"""How much of Appendix D lies inside the envelopes of our repeats, and whether that check can fail."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from repro.common.errors import InputError
from repro.documents.hudson.conclusions import Study
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.repeats import (
    NARROW_LEVEL,
    VERDICT_LEVEL,
    inside_the_others,
    is_inside,
    repeats_of,
)
from repro.documents.hudson.runs import RunSpec, run_spec, run_specs
from repro.documents.hudson.summary import CODES, STATISTICS, Analysis
from repro.documents.hudson.tables import DERIVED, FIXED_COUNT, repeated_cells
from repro.exhibits import Table
from repro.ricker import Method

NARROW, WIDE = "Inside 95%", "Inside 99%"
SHARES = {NARROW: ".1%", WIDE: ".1%"}
SEVERAL_LEVELS = (
    "If several levels of noise meet a target, we take the highest that we find. With the testimony's "
    "settings this happens in Runs 32 and 38, where the highest level agrees with the original better than "
    "the lowest. With those settings, river flow alone often makes the year classes of Runs 45 and 60 vary "
    "more than their target."
)
POWER_ALPHAS = (1.0, 1.25, 2.5, 5.0, 10.0, 20.0)  # Case 1, less the Run whose noise is ill fixed


def counted_cells(printed: Study, spec: RunSpec) -> np.ndarray:
    """A Run's printed cells, NaN where one is a setting or only repeats others."""
    match = (printed.cases == spec.case) & (printed.alphas == spec.alpha)
    cells = printed.cells[match][0].copy() if match.any() else np.full(printed.cells.shape[1:], np.nan)
    cells[..., list(map(STATISTICS.index, DERIVED))] = np.nan
    for analysis in Analysis:
        for code, statistic in repeated_cells(spec, analysis):
            cells[analysis, CODES.index(code), STATISTICS.index(statistic)] = np.nan
    cells[list(FIXED_COUNT), :, STATISTICS.index("n")] = np.nan
    return cells


def coverage(printed: Study, specs: Sequence[RunSpec], repeats: int) -> dict[str, float]:
    """The number of printed cells in these Runs, and the shares inside each envelope."""
    cells = np.array([counted_cells(printed, spec) for spec in specs])
    count = int(np.isfinite(cells).sum())
    shares: dict[str, float] = {"Cells": count}
    for name, field in ((NARROW, "narrow"), (WIDE, "wide")):
        low, high = np.stack([getattr(repeats_of(spec, repeats), field) for spec in specs], axis=1)
        shares[name] = is_inside(cells, low, high).sum() / count if count else np.nan
    return shares


def scores_of_the_right_model(printed: Study, specs: Sequence[RunSpec], repeats: int) -> np.ndarray:
    """For each repeat, treated as the print, its share inside the 95% envelope of the other repeats."""
    inside, count = np.zeros(()), 0
    for spec in specs:
        cells = repeats_of(spec, repeats).summaries[:, np.isfinite(counted_cells(printed, spec))]
        within = inside_the_others(cells, NARROW_LEVEL)
        inside, count = inside + within.sum(axis=1), count + cells.shape[1]
    return inside / count if count else np.full(1, np.nan)


def _too_few(repeats: int) -> list[str]:
    spanned = (repeats - 1) / (repeats + 1)
    note = f"With only {repeats} repeats, even their whole range covers {spanned:.1%} rather than 99%."
    return [note] if spanned < VERDICT_LEVEL else []


def coverage_table(parameters: Parameters, printed: Study) -> Table:
    specs = run_specs(parameters)
    rows = {}
    for spec in specs:
        repeats = repeats_of(spec, parameters.repeats)
        rows[spec.name] = {
            "Case": spec.case,
            "True α": f"{spec.alpha:g}",
            "σ": repeats.survival_sd.mean(),
            "SD of σ": repeats.survival_sd.std(ddof=1),
            "s": repeats.cpue_sd.mean(),
            "On target": repeats.on_target.mean(),
            **coverage(printed, [spec], parameters.repeats),
        }
    rows["All"] = {**coverage(printed, specs, parameters.repeats)}
    low, high = np.quantile(scores_of_the_right_model(printed, specs, parameters.repeats), [0.025, 0.975])
    notes = [*_too_few(parameters.repeats), SEVERAL_LEVELS]
    if rows["All"]["Cells"]:
        notes.insert(
            0,
            "The values of one Run rise and fall together, so a binomial test would not apply. Instead we "
            f"score each repeat against the others. In 95% of the repeats, {low:.1%} to {high:.1%} of the "
            "values lie inside the 95% range.",
        )
    return Table(
        "The print against our repeats",
        "The last three columns give the number of printed values that we count in each Run, and the shares "
        "of them inside the 95% and 99% ranges of our repeats. The other columns describe our repeats: σ is "
        "the mean standard deviation (SD) of log survival, s is the mean SD of the sampling error, and “On "
        "target” is the share of repeats whose variability met the authors' tolerances.",
        pd.DataFrame.from_dict(rows, orient="index").loc[["All", *list(rows)[:-1]]].rename_axis("Run"),
        digits={"Case": 0, "σ": 2, "SD of σ": 2, "s": 2, "On target": ".0%", "Cells": 0, **SHARES},
        notes=notes,
        title="The printed values against our repeats",
    )


def _with_model(spec: RunSpec, **changes: object) -> RunSpec:
    return replace(spec, model=replace(spec.model, **changes))  # type: ignore[arg-type]


def _lag_later(spec: RunSpec) -> RunSpec:
    def shifted(method: Method) -> Method:
        return Method(
            method.code,
            method.name,
            recruits={lag + 1: weight for lag, weight in method.recruits},
            parents=dict(method.parents),
            density=dict(method.density),
            takes_flow=method.takes_flow,
        )

    return replace(spec, methods=tuple(map(shifted, spec.methods)))


WRONG_MODELS: dict[str, Callable[[RunSpec], RunSpec]] = {
    "Every lag a year too long": _lag_later,
    "Density measured in fish, not eggs": lambda spec: _with_model(spec, feedback="fish"),
    "No correction factor": lambda spec: _with_model(spec, correction_factor=0.0),
}


def power_table(parameters: Parameters, printed: Study) -> Table:
    specs = [run_spec(1, alpha, parameters) for alpha in POWER_ALPHAS]
    threshold = scores_of_the_right_model(printed, specs, parameters.repeats).min()
    variants = {"Our model": specs} | {name: list(map(spoil, specs)) for name, spoil in WRONG_MODELS.items()}
    rows, notes = {}, []
    for name, variant in variants.items():
        try:
            rows[name] = coverage(printed, variant, parameters.repeats)
        except InputError:
            # Without its correction, a long Run at alpha = 1 grows beyond any number.
            notes.append(f"“{name}” is left out, because its population dies out or explodes.")
    values = pd.DataFrame.from_dict(rows, orient="index")
    return Table(
        "Wrong models against the print",
        "The share of the printed values of Runs 26-31 that lie inside the ranges of our repeats, after we "
        "make one deliberate mistake in the model. We reject a model if its 95% range holds less than "
        f"{threshold:.1%} of them, which is the lowest score of any of our repeats against the others.",
        values.assign(Rejected=values[NARROW] < threshold).drop(columns="Cells").rename_axis("Model"),
        digits=SHARES,
        title="Three deliberately wrong models",
        notes=notes,
    )


def run_38_table(parameters: Parameters, printed: Study) -> Table:
    spec = run_spec(2, 20, parameters)
    variants = {
        "Set by the authors' rule": spec,
        "The same, with the oldest fish in the equilibrium": _with_model(spec, truncated_steady_state=False),
        **{
            f"σ fixed at {sd}": replace(_with_model(spec, survival_sd=sd), vary=None)
            for sd in (0.2, 0.4, 0.5, 0.6, 0.8)
        },
    }
    rows = {}
    for name, variant in variants.items():
        repeats = repeats_of(variant, parameters.repeats)
        rows[name] = {
            "σ": repeats.survival_sd.mean(),
            "Median CV": np.median(repeats.cv),
            "CV within 0.01": np.mean(np.abs(repeats.cv - parameters.target_cv) <= 0.01),
            **coverage(printed, [variant], parameters.repeats),
        }
    return Table(
        "Run 38 at other levels of noise",
        "For each way of setting the noise σ, the table gives the share of our repeats whose coefficient of "
        "variation (CV) is within 0.01 of the target, and the shares of the printed values inside the ranges "
        "of all the repeats. The book's verdicts use the first row.",
        pd.DataFrame.from_dict(rows, orient="index").drop(columns="Cells").rename_axis("Noise"),
        digits={"σ": 2, "Median CV": 3, "CV within 0.01": ".0%", **SHARES},
    )
