"""One task: a block of repeats of one point, as rows of CSV."""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from repro.common.errors import InputError
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import RunSpec, calibrated_run, fit_run, run_spec
from repro.documents.hudson.summary import CODES, GAMMA_SCALE, Analysis, summarize
from repro.sweep.grid import CHAPTER_SETTINGS, SETTINGS, Task

ESTIMATES = {
    Analysis.PLAIN: "alpha",
    Analysis.PLAIN_POSITIVE: "alpha_positive_beta",
    Analysis.FLOW: "flow_alpha",
    Analysis.FLOW_POSITIVE: "flow_alpha_positive_beta",
    Analysis.GAMMA: "flow_gamma",
}
CALIBRATION = ("survival_sd", "cpue_sd", "on_target")
STATISTICS = ("n", "mean", "bias", "sd", "mse", "minimum", "median", "maximum")
COLUMNS = (*SETTINGS, "repeat", "estimate", "method", "failed", *CALIBRATION, *STATISTICS)
ROWS_PER_REPEAT = len(ESTIMATES) * len(CODES)
DIGITS = "%.8g"


def compute(task: Task) -> str:
    """The task's rows under their header. They depend on nothing but the task."""
    case, alpha, *rest = task.point
    spec = run_spec(case, alpha, Parameters(**dict(zip(CHAPTER_SETTINGS, rest, strict=True))))
    with threadpool_limits(1):
        results = _results(spec, task.repeats)
    rows = pd.MultiIndex.from_product([task.repeats, list(ESTIMATES.values()), CODES])
    lines = [",".join(COLUMNS)]
    # One format for the whole row: writing the text would otherwise take longer than the simulation.
    template = ",".join([*map(str, task.point), "%d,%s,%s", *[DIGITS] * results.shape[-1]])
    lines += [template % (*row, *numbers) for row, numbers in zip(rows, results.tolist(), strict=True)]
    return "\n".join(lines).replace(",nan", ",") + "\n"


def _results(spec: RunSpec, repeats: range) -> np.ndarray:
    """The columns from `failed` on, with a row for each repeat, estimate and method."""
    try:
        run = calibrated_run(spec, repeats)
    except InputError:
        # A population that dies out or explodes must not take the rest of its block with it.
        if len(repeats) > 1:
            return np.vstack([_results(spec, range(repeat, repeat + 1)) for repeat in repeats])
        return np.tile([1.0] + [np.nan] * len(CALIBRATION + STATISTICS), (ROWS_PER_REPEAT, 1))
    statistics = summarize(fit_run(spec, run), spec.model)
    statistics[:, Analysis.GAMMA] /= GAMMA_SCALE ** np.array([0, 1, 1, 1, 2, 1, 1, 1])
    calibration = np.column_stack([np.zeros(len(repeats)), *(getattr(run, name) for name in CALIBRATION)])
    return np.hstack([calibration.repeat(ROWS_PER_REPEAT, axis=0), statistics.reshape(-1, len(STATISTICS))])
