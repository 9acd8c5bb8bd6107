"""Appendix A: the authors' programs SIMCOR and CORCAL, and their checks of the correction factor."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from repro.common.cache import cached
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.repeats import claim_envelopes, rank_envelope, repeated_runs, untestable
from repro.documents.hudson.runs import run_spec, shown_run
from repro.exhibits import Figure, Table, claims, name_of
from repro.plots.style import BLACK, OURS, PRINT
from repro.ricker import LifeHistory, RickerModel, Run, correction_factor, simulate, striped_bass

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Sheet

    from repro.exhibits.printed import Printed

LEVELS = 0.05 * np.sqrt(2) ** np.arange(11)  # SDs, although Table A-1 heads them as variances
KIND_OF_LEVELS = "What the column headings of Table A-1 measure"
SETS, YEARS = 10, 500
TEST_ALPHA, TEST_MORTALITY, TEST_SD = 3.0, 0.3, 1.0  # the authors do not give theirs


def simcor(life: LifeHistory, sds: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """One set's correction factor at each SD: the mean log of eggs out over eggs in, per unit of variance.

    The correction scales every year class alike, so the authors' iteration ends at its first step.
    """
    shares = life.egg_shares
    noise = generator.standard_normal(shares.size + YEARS)
    noise -= noise[-YEARS:].mean()
    year_classes = np.exp(np.outer(sds, noise[:-1]))
    eggs = sliding_window_view(year_classes, shares.size, axis=1) @ shares[::-1]
    return np.log(eggs).mean(axis=1) / sds**2


def corcal(factors: np.ndarray, sd: float) -> float:
    """The mean over SIMCOR's sets of the parabola through the three levels nearest to `sd`."""
    nearest = np.argsort(np.abs(LEVELS - sd))[:3]
    return float(np.polyval(np.polyfit(LEVELS[nearest], factors[:, nearest].T, 2), sd).mean())


def kind_of_levels(factors: np.ndarray) -> str | None:
    """Whether a table like A-1, whose levels rise by √2, is by SD or by variance.

    At low noise a set's factor is a + b / SD, so its steps shrink by the ratio of one SD to the next.
    """
    steps = np.diff(factors[:, :4], axis=1)
    shrinkage = np.median(steps[:, :-1] / steps[:, 1:])
    kinds = {"standard deviations": 2**0.5, "variances": 2**0.25}
    return next((kind for kind, ratio in kinds.items() if abs(shrinkage - ratio) < 0.05), None)


@cached
def simcor_sets(survival: float, seed: int, repeats: int) -> tuple[np.ndarray, np.ndarray]:
    """The ten sets on show, and further ones to judge the print by."""
    life = striped_bass(survival)
    sets = np.array(
        [simcor(life, LEVELS, np.random.default_rng([seed, 0, n])) for n in range(SETS + repeats)]
    )
    return sets[:SETS], sets[SETS:]


def table_a_1(parameters: Parameters) -> Table:
    shown, repeated = simcor_sets(parameters.survival, parameters.seed, parameters.repeats)

    def frame(values: np.ndarray) -> pd.DataFrame:
        sets = pd.RangeIndex(1, SETS + 1, name="Set")
        return pd.DataFrame(np.broadcast_to(values, shown.shape), sets, [f"{sd:.4f}" for sd in LEVELS])

    low, high = rank_envelope(repeated)
    return Table(
        "Table A-1",
        "The correction factor as SIMCOR estimates it. Each row is one set of random numbers, and each "
        "column is one standard deviation of log survival.",
        frame(shown),
        envelope=(frame(low), frame(high)),
        notes=[
            "The original heads the columns as variances, but its values show that they are standard "
            "deviations. The authors shift each set of random numbers to a mean of zero without saying over "
            "which years, and we use the 500 years that enter the estimate."
        ],
        made_by=name_of(simcor),
    )


def correction_figure(parameters: Parameters, printed: Printed) -> Figure:
    def draw(sheet: Sheet) -> None:
        axes = sheet.subplots()
        shown, repeated = simcor_sets(parameters.survival, parameters.seed, parameters.repeats)
        sds = np.geomspace(LEVELS[0], LEVELS[-1], 60)
        axes.fill_between(
            LEVELS, *rank_envelope(repeated), color=OURS, alpha=0.15, lw=0, label="99% of our sets"
        )
        axes.plot(LEVELS, printed.numbers("Table A-1").to_numpy().T, color=PRINT, linewidth=0.7)[0].set_label(
            "Printed sets"
        )
        axes.plot(sds, [corcal(shown, sd) for sd in sds], "--", color=OURS, label="CORCAL on our ten sets")
        axes.plot(
            sds, correction_factor(striped_bass(parameters.survival), sds), color=BLACK, label="Integral"
        )
        axes.set(xscale="log", xlabel="SD of log first-year survival", ylabel="Correction factor")
        axes.set_xticks(LEVELS[::2], [f"{sd:.2g}" for sd in LEVELS[::2]])
        axes.minorticks_off()
        axes.legend()

    return Figure(
        "The correction factor three ways",
        "The correction factor from SIMCOR, from CORCAL and from our integral. SIMCOR's estimates scatter "
        "most when there is little noise, which is when the correction matters least. The printed sets are "
        "for an adult survival of 0.43.",
        draw,
        alt="Ten printed curves fan out at low noise and converge at high noise, beside the smooth, gently "
        "falling line of the integral.",
    )


@cached
def _reductions(survival: float, seed: int) -> pd.Series:
    """The fall in mean egg production under an extra mortality, by formula and by simulation."""
    model = RickerModel(striped_bass(survival), TEST_ALPHA, survival_sd=TEST_SD)

    def simulated(base: RickerModel) -> float:
        stressed = replace(base, survival_mean=np.log(1 - TEST_MORTALITY))
        before, after = (simulate(m, seed=(seed, 1), streams=range(20)).eggs for m in (base, stressed))
        return float(1 - after.mean() / before.mean())

    return pd.Series(
        {
            "formula": -np.log(1 - TEST_MORTALITY) / np.log(TEST_ALPHA),
            "corrected": simulated(model),
            "uncorrected": simulated(replace(model, correction_factor=0.0)),
        }
    )


def equilibrium_reductions(parameters: Parameters) -> Table:
    labels = ["The formula", "Simulated, with the correction", "Simulated, without it"]
    return Table(
        "What the correction does",
        f"The lasting fall in mean egg production when {TEST_MORTALITY:.0%} more of the young die, at α = "
        f"{TEST_ALPHA:g} and an SD of log survival of {TEST_SD:g}. The authors do not give their "
        "settings, so we "
        "chose these.",
        _reductions(parameters.survival, parameters.seed).set_axis(labels).to_frame("Reduction"),
        digits=".1%",
    )


def _declines(run: Run) -> np.ndarray:
    cpue = run.by_year.cpue
    return (cpue.mean(axis=-1) < cpue[..., 0]) & (cpue[..., -1] < cpue[..., 0])


@cached
def _declining_repeats(parameters: Parameters) -> np.ndarray:
    """For each repeat of Run 33, whether its mean and its last CPUE are both below its first."""
    return np.concatenate(
        [_declines(run) for run in repeated_runs(run_spec(2, 1, parameters), parameters.repeats)]
    )


def correction_claims(parameters: Parameters) -> Table:
    shown, _ = simcor_sets(parameters.survival, parameters.seed, parameters.repeats)
    spawns_once = LifeHistory(fecundity=[1, 0], survival=0, catch_share=[1, 0])
    drift = correction_factor(striped_bass(parameters.survival), LEVELS) * LEVELS**2
    reduction = _reductions(parameters.survival, parameters.seed)
    run, fits = shown_run(run_spec(2, 1, parameters))
    plain = fits.without_flow
    declines = "Run 33: the mean and the last CPUE are below the first (1 = yes, 0 = no)"
    values = {
        "A fish that spawns once needs no correction": bool(abs(correction_factor(spawns_once, 1.0)) < 1e-6),
        "Without the correction, more noise makes the stock grow faster": bool(
            np.all(np.diff(drift, prepend=0) > 0)
        ),
        "Most of the correction factors lie between 0.35 and 0.45": bool(
            np.mean((shown > 0.35) & (shown < 0.45)) > 0.5
        ),
        "With the correction, the simulated reduction is within a tenth of the formula's": bool(
            abs(reduction["corrected"] / reduction["formula"] - 1) < 0.1
        ),
        "Without the correction, the simulated reduction is smaller than the formula's": bool(
            reduction["uncorrected"] < reduction["formula"]
        ),
        declines: int(_declines(run)),
        "Run 33: most fits find a significantly positive β, although the true β is 0": bool(
            np.mean((plain.beta > 0) & (plain.beta_p < 0.05)) > 0.5
        ),
        KIND_OF_LEVELS: kind_of_levels(shown),
    }
    repeated = _declining_repeats(parameters)
    note = (
        "Run 33 has no density dependence, so its abundance drifts at random. It declines as the authors "
        f"describe in {np.mean(repeated):.0%} of our repeats."
    )
    return claims(
        "correction",
        "What the testimony says about the correction and about a stock without density dependence, as we "
        "compute it.",
        values,
        envelope=claim_envelopes({declines: repeated}),
        marks=[untestable({declines: repeated}, {declines: (0, 1)})],
        notes=[note],
        title="Statements about the correction",
    )
