"""Whether the simulated series vary as much as they were meant to."""

from collections.abc import Iterable, Sequence

import numpy as np

from repro.common.phrases import listed
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import RunSpec, numbered_spec, run_specs, shown_run

CV_TOLERANCE = 0.01  # the authors' own


def off_target_cvs(specs: Iterable[RunSpec]) -> dict[str, float]:
    """The median CV of each calibrated Run that misses its target, by the Run's name."""
    reached = {spec: float(np.median(shown_run(spec)[0].cv)) for spec in specs if spec.vary}
    return {spec.name: cv for spec, cv in reached.items() if abs(cv - spec.target_cv) > CV_TOLERANCE}


def missed_cv_warning(parameters: Parameters, runs: Sequence[int] | None = None) -> str:
    """Markdown that names the Runs whose series miss `target_cv`, or "" if none does.

    Parameters
    ----------
    parameters : Parameters
        The chapter's parameters.
    runs : sequence of int, optional
        The testimony's numbers for the Runs to check. By default, all the Runs of Cases 1 to 7 are checked.
    """
    specs = run_specs(parameters) if runs is None else [numbered_spec(run, parameters) for run in runs]
    if not (missed := off_target_cvs(specs)):
        return ""
    furthest = sorted(missed, key=lambda name: -abs(missed[name] - parameters.target_cv))
    text = (
        f"**The simulated catch rates miss their target in {len(missed)} of the {len(specs)} Runs.** They "
        f"should have a median coefficient of variation of {parameters.target_cv:g}, but it is "
        f"{listed(f'{missed[name]:.2f} in {name}' for name in furthest)}."
    )
    if min(missed.values()) > parameters.target_cv:
        text += (
            " Such a population varies too much already, through its own cycles, river flow or the spread of "
            "its year classes."
        )
    return f"{text} The results below are for the variability that was reached."
