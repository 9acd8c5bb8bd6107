"""The testimony's Cases and Runs, each as a recipe for `repro.ricker`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from repro.common.cache import cached
from repro.common.errors import InputError
from repro.documents.hudson.inputs import flow_sd, hudson_methods, proxy_life, proxy_methods
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.summary import summarize
from repro.ricker import Method, RickerFits, RickerModel, Run, calibrate, fit_ricker, simulate, striped_bass

PROXY_START = 0.8  # "below equilibrium" is all that is printed; picked by comparing with Table 2
# The Case, the true alpha and the source of noise of each Run in Chapter 4.
PROXY_RUNS = {931: (101, 10.0, None), 932: (102, 10.0, "survival"), 933: (102, 1.25, "survival")}


@dataclass(frozen=True)
class Case:
    """A row of Table D-1. `vary` is where the calibrated noise is; Runs are numbered from `first_run`."""

    number: int
    feedback: str
    vary: str
    cpue_error: str
    first_run: int
    alphas: tuple[float, ...] = (1.25, 5.0, 20.0)


CASES = {
    case.number: case
    for case in (
        Case(1, "eggs", "survival", "lognormal", 26, (1.0, 1.25, 2.5, 5.0, 10.0, 20.0, 30.0)),
        Case(2, "eggs", "survival", "lognormal", 33, (1.0, 1.25, 2.5, 5.0, 10.0, 20.0)),
        Case(3, "eggs", "cpue", "lognormal", 39),
        Case(4, "fish", "both", "lognormal", 43),
        Case(5, "eggs", "both", "lognormal", 46),
        Case(6, "eggs", "both", "normal", 55),
        Case(7, "fish", "both", "normal", 58),
    )
}


@dataclass(frozen=True)
class RunSpec:
    """All that a Run depends on.

    `number` is None for an alpha that the testimony did not run, and `vary` is None if the model's own
    noise is used with no calibration.
    """

    case: int
    number: int | None
    model: RickerModel
    methods: tuple[Method, ...]
    vary: str | None
    seed: int
    years: int
    replicates: int
    target_cv: float
    yearling_ratio: float

    @property
    def alpha(self) -> float:
        return self.model.alpha

    @property
    def name(self) -> str:
        return f"Run {self.number}" if self.number else f"Case {self.case} at α = {self.alpha:.10g}"

    @property
    def description(self) -> str:
        return f"{self.name} (Case {self.case}, true α = {self.alpha:g})" if self.number else self.name


def _spec(
    case: int,
    number: int | None,
    model: RickerModel,
    methods: tuple[Method, ...],
    vary: str | None,
    parameters: Parameters,
) -> RunSpec:
    shared = parameters.model_dump(include={"seed", "years", "replicates", "target_cv", "yearling_ratio"})
    if vary != "both":  # the ratio does nothing, so Runs that differ only in it can share their results
        shared["yearling_ratio"] = Parameters.model_fields["yearling_ratio"].default
    return RunSpec(case, number, model, methods, vary, **shared)


def run_spec(case: int, alpha: float, parameters: Parameters) -> RunSpec:
    """The Run of one of Cases 1-7 at any true alpha."""
    row = CASES[case]
    survival, oldest = (parameters.high_survival, 11) if case == 2 else (parameters.survival, 10)
    model = RickerModel(
        striped_bass(survival),
        float(alpha),
        feedback=row.feedback,
        gamma=parameters.gamma,
        flow_sd=flow_sd(parameters),
        cpue_error=row.cpue_error,
        truncated_steady_state=True,
    )
    number = row.first_run + row.alphas.index(alpha) if alpha in row.alphas else None
    return _spec(case, number, model, hudson_methods(survival, oldest), row.vary, parameters)


def run_specs(parameters: Parameters) -> list[RunSpec]:
    """The Runs of Appendix D, by Case and rising alpha."""
    return [
        run_spec(case.number, alpha, parameters)
        for case in CASES.values()
        for alpha in sorted(set(parameters.alphas or case.alphas))
    ]


def proxy_spec(number: int, parameters: Parameters) -> RunSpec:
    """Run 931, 932 or 933 of Chapter 4."""
    case, alpha, vary = PROXY_RUNS[number]
    model = RickerModel(proxy_life(), alpha, start=PROXY_START, truncated_steady_state=True)
    return _spec(case, number, model, proxy_methods(), vary, parameters)


def numbered_spec(number: int, parameters: Parameters) -> RunSpec:
    """The Run that has this number in the testimony."""
    for case in CASES.values():
        if 0 <= (place := number - case.first_run) < len(case.alphas):
            return run_spec(case.number, case.alphas[place], parameters)
    if number not in PROXY_RUNS:
        raise InputError(f"The testimony has no Run {number}.")
    return proxy_spec(number, parameters)


def calibrated_run(spec: RunSpec, streams: Sequence[int] | None = None) -> Run:
    """Simulate a Run. Its random numbers depend only on the seed, the Case, alpha and the stream."""
    options: dict[str, Any] = {
        "seed": (spec.seed, spec.case, round(spec.alpha * 1e6)),
        "years": spec.years,
        "replicates": spec.replicates,
        "streams": streams,
    }
    if spec.vary is None:
        return simulate(spec.model, **options)
    return calibrate(
        spec.model, cv=spec.target_cv, vary=spec.vary, yearling_ratio=spec.yearling_ratio, **options
    )


def fit_run(spec: RunSpec, run: Run) -> RickerFits:
    """Every method on every replicate, with flow too if the model has any."""
    return fit_ricker(run.cpue, spec.methods, flow=run.flow if spec.model.flow_sd else None)


@cached
def shown_run(spec: RunSpec) -> tuple[Run, RickerFits]:
    """Stream 0 of a Run and its fits: the one that tables and figures show."""
    run = calibrated_run(spec)
    return run, fit_run(spec, run)


@cached
def shown_summary(spec: RunSpec) -> np.ndarray:
    """The tables of the Run on show, as `summarize` gives them."""
    return summarize(shown_run(spec)[1], spec.model)
