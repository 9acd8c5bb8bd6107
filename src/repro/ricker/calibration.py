"""Set the noise of a simulation so that its series vary as much as a real one."""

from collections.abc import Callable, Sequence

import numpy as np

from repro.common.checks import Array, check_range
from repro.common.errors import unknown_name
from repro.ricker.population import (
    Experiment,
    RickerModel,
    Run,
    Seed,
    coefficient_of_variation,
    cut,
    extreme_ratio,
)

NOISE_SOURCES = ("survival", "cpue", "both")
# What counts as on target, relative to it: the testimony's 0.423 +- 0.01 and 10 +- 0.11.
CV_TOLERANCE = 0.01 / 0.423
RATIO_TOLERANCE = 0.11 / 10
SEARCH_TOLERANCE = 1e-3
MOST_NOISE = 3.5
TRIAL_SDS = (1.5, 0.9, 0.6, 0.45, 0.3, 0.2, 0.1)
NUDGE = 0.01
SIDE_BY_SIDE = 16  # this many streams cost little more than one, so a few are tried at several SDs at once


def calibrate(
    model: RickerModel,
    *,
    cv: float,
    vary: str = "survival",
    yearling_ratio: float = 10.0,
    seed: Seed = 0,
    years: int = 26,
    replicates: int = 120,
    spin_up: int = 50,
    streams: Sequence[int] | None = None,
) -> Run:
    """Simulate a population with just enough noise for its CPUE to vary as much as a real series.

    The random numbers of each stream are held fixed while its noise is adjusted. Noise can damp a
    population that cycles by itself, so more than one level may meet the target. The search starts from a
    high level and stops at the first one that does. If none does, the nearest is used.

    Parameters
    ----------
    model : RickerModel
        The population. Any noise that is not being adjusted keeps the value that it has here.
    cv : float
        The target for the median coefficient of variation (CV) of the replicates' CPUE.
    vary : {"survival", "cpue", "both"}, optional
        The noise to adjust: ``survival_sd`` (the default), ``cpue_sd``, or both. With "both",
        ``survival_sd`` is set first, to give `yearling_ratio`, and ``cpue_sd`` is then set to give `cv`.
    yearling_ratio : float, optional
        With ``vary="both"``, the target for the median ratio of the largest year class in a replicate to
        the smallest.
    seed : int or sequence of int, optional
        The seed of the random numbers, as in `simulate`.
    years : int, optional
        The length of each replicate series, in years.
    replicates : int, optional
        The number of consecutive series to cut from the simulation.
    spin_up : int, optional
        The number of years to discard at the start.
    streams : sequence of int, optional
        The numbers of independent random streams, each of which is calibrated by itself.

    Returns
    -------
    Run
        The simulation. Its ``on_target`` is false where the CV is missed by more than 2.4%, or the ratio by
        more than 1.1%. Those are the tolerances of the original study.

    References
    ----------
    Christensen, Goodyear and Kirk (1979). An analysis of the validity of the utilities' stock-recruitment
    curve-fitting exercise. Testimony for the US Environmental Protection Agency.

    Examples
    --------
    >>> from repro.ricker import striped_bass
    >>> run = calibrate(RickerModel(striped_bass(), alpha=5), cv=0.42, seed=1)
    >>> print(np.median(run.cv).round(2), run.on_target)
    0.42 True
    """
    if vary not in NOISE_SOURCES:
        raise unknown_name("source of noise", vary, NOISE_SOURCES)
    check_range("cv", cv, 1e-6)
    check_range("yearling_ratio", yearling_ratio, 1)
    experiment = Experiment(model, seed, years, replicates, spin_up, streams)
    survival_sd, cpue_sd = experiment.each(model.survival_sd), experiment.each(model.cpue_sd)
    every_row = experiment.every_row
    # Undisturbed, a population would rest even on an unstable steady state, and hide its cycles.
    least_sd = NUDGE if model.start == 1 and model.gamma * model.flow_sd == 0 else 0.0
    # Crowding by fish can be chaotic, and side by side a stream's sums are rounded in another order.
    together = model.feedback == "eggs"

    def cv_excess(cpue: Array, sd: Array, rows: Array) -> Array:
        observed = cut(experiment.observe(cpue, sd, rows), spin_up, years)
        return np.median(coefficient_of_variation(observed), axis=-1) / cv - 1

    def ratio_excess(yearlings: Array) -> Array:
        return np.log(np.median(extreme_ratio(cut(yearlings, spin_up, years)), axis=-1) / yearling_ratio)

    with np.errstate(all="ignore"):  # a trial level of noise may ruin the population; the last one is checked
        if vary == "survival":
            survival_sd = _search(
                lambda sd, rows: cv_excess(experiment.grow(sd, rows).cpue, cpue_sd[rows], rows),
                every_row,
                least_sd,
                together,
            )
        elif vary == "both":
            survival_sd = _search(
                lambda sd, rows: ratio_excess(experiment.grow(sd, rows).yearlings),
                every_row,
                least_sd,
                together,
            )
        grown = experiment.grow(survival_sd, every_row)
        grown = grown._replace(cpue=np.ascontiguousarray(grown.cpue))
        if vary != "survival":
            cpue_sd = _search(lambda sd, rows: cv_excess(grown.cpue[rows], sd, rows), every_row)
        on_target = np.abs(cv_excess(grown.cpue, cpue_sd, every_row)) <= CV_TOLERANCE
        if vary == "both":
            on_target &= np.abs(ratio_excess(grown.yearlings)) <= RATIO_TOLERANCE
    return experiment.run(grown, survival_sd, cpue_sd, on_target)


def _search(
    excess: Callable[[Array, Array], Array], rows: Array, least: float = 0.0, together: bool = False
) -> Array:
    """For each row, the SD at which `excess(sd, rows)` falls to zero, or else the nearest trial SD."""
    from scipy.optimize.elementwise import find_root

    low, high = np.zeros(len(rows)), np.full(len(rows), MOST_NOISE)
    least_excess, high_excess = np.full(len(rows), np.inf), np.full(len(rows), np.nan)
    above, trials = rows, np.array([*TRIAL_SDS, least])
    at_once = None
    if together and len(rows) * len(trials) <= SIDE_BY_SIDE:
        at_once = excess(trials.repeat(len(rows)), np.tile(rows, len(trials))).reshape(len(trials), -1)
    for place, trial in enumerate(trials):
        now = excess(np.full(len(above), trial), above) if at_once is None else at_once[place, above]
        nearer = now < least_excess[above]
        low[above[nearer]], least_excess[above[nearer]] = trial, now[nearer]
        above, now = above[~(now < 0)], now[~(now < 0)]
        high[above], high_excess[above] = trial, now
        if not above.size:
            break

    def excess_unless_known(sd: Array, which: Array) -> Array:
        which = which.astype(int)
        found = np.select(
            [sd == low[which], sd == high[which]], [least_excess[which], high_excess[which]], np.nan
        )
        if (unknown := np.isnan(found)).any():
            found[unknown] = excess(sd[unknown], which[unknown])
        return found

    crossing = rows[least_excess < 0]
    if crossing.size:
        found = find_root(
            excess_unless_known,
            (low[crossing], high[crossing]),
            args=(crossing,),
            tolerances={"fatol": SEARCH_TOLERANCE, "xatol": 1e-4},
        )
        low[crossing] = np.where(found.success, found.x, high[crossing])
    return low
