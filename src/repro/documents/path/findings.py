"""The memo's conclusions and ours. Some follow from its print; the rest are tests on the invented panel."""

import math

import numpy as np

from repro.common.errors import InputError
from repro.documents.path import recovery
from repro.documents.path.decision import Outcomes, run_hypotheses
from repro.documents.path.forms import AGREEMENT, departures, misfit, shared_within_regions
from repro.documents.path.parameters import Parameters
from repro.documents.path.repeats import OFFSET, repeat_fits
from repro.documents.path.scores import COUNTABLE, DECISIVE
from repro.documents.path.simulation import simulate_panel
from repro.documents.path.study import fit_models
from repro.exhibits import UNTESTED, Finding, Outcome

_INVENTED = "on a panel that we invented"
_ASSUMED = "on an invented panel unless you give one, with"
_QUICK = {"repeats": 20, "replicates": 50}


def productivity_offset(_: Parameters) -> Outcome:
    memo = recovery.memo_regression()
    errors = (memo.slope - 1) / memo.slope_se, (memo.intercept - recovery.stated_offset()) / memo.intercept_se
    return Outcome(math.exp(memo.offset), max(map(abs, errors)) < 2)


def forms_equivalent(parameters: Parameters) -> Outcome:
    simulation = simulate_panel(parameters.seed, parameters.noise)
    largest = np.abs(misfit(shared_within_regions(simulation), simulation.panel)).max()
    return Outcome(round(largest, 10), largest < AGREEMENT)


def needs_shared_mortality(parameters: Parameters) -> Outcome:
    simulation = simulate_panel(parameters.seed, parameters.noise)
    largest = np.abs(misfit(simulation.truth, simulation.panel)).max()
    return Outcome(largest, largest > AGREEMENT)


def early_years(parameters: Parameters) -> Outcome:
    per_dam, free = departures(simulate_panel(parameters.seed, parameters.noise))
    return Outcome(per_dam, free < AGREEMENT < per_dam)


def sample_size(_: Parameters) -> Outcome:
    misses = recovery.gap_misfit(COUNTABLE)
    return Outcome(misses.idxmin(), (misses <= recovery.GAP_ROUNDING).sum() == 1)


def passage_models_trail(_: Parameters) -> Outcome:
    best = recovery.memo_scores("AIC")["lowest"]
    return Outcome(best["4"] - best["1"], best["4"] - best["1"] > DECISIVE)


def offset_uncertain(parameters: Parameters) -> Outcome:
    ratio = repeat_fits(parameters).regressions[OFFSET].std() / recovery.memo_regression().intercept_se
    return Outcome(ratio, ratio > 5)


def b_overestimated(parameters: Parameters) -> Outcome:
    errors = repeat_fits(parameters).b_errors
    return Outcome(errors.mean(), errors.mean() > 2 * errors.std(ddof=1) / math.sqrt(len(errors)))


def _projected(parameters: Parameters) -> Outcomes | None:
    try:
        return run_hypotheses(fit_models(parameters), parameters)
    except InputError:  # a reader's panel can give a fit too wild to project
        return None


def futures_differ(parameters: Parameters) -> Outcome:
    if not (outcomes := _projected(parameters)):
        return UNTESTED
    medians = outcomes.measures.xs("No change", level="Action").groupby(level="Hypothesis").median()
    gap = (medians.loc["A1"] - medians.loc["A2"]).drop("Harvest").abs().max()
    return Outcome(gap, gap > 0.1)


def decision_depends(parameters: Parameters) -> Outcome:
    if not (outcomes := _projected(parameters)):
        return UNTESTED
    choices = outcomes.choices.nunique().max()
    return Outcome(choices, choices > 1)


FINDINGS = (
    Finding(
        "productivity-offset",
        "Fitted to the same Snake River chinook, the model that blames the dams and the one that blames the "
        "ocean differ by little but a constant, moved from mortality into productivity.",
        "document",
        productivity_offset,
        reading="The constant is a factor of {:.2f} in recruits per spawner",
        rule="a slope of 1 and the stated offset as intercept, within two standard errors",
        caveat="by the memo's own regression; it prints no data",
        evidence="Text: offset",
        overturned_by=None,
        headline=True,
    ),
    Finding(
        "forms-equivalent",
        "The delta and alpha forms of extra mortality give the same recruits.",
        "document",
        forms_equivalent,
        reading="To ten decimals, their largest difference in ln R is {:g}",
        rule="no more than round-off",
        caveat=f"where the stocks of a region share their extra mortality, checked {_INVENTED}",
        evidence="Text: equivalence",
        overturned_by=None,
    ),
    Finding(
        "early-years",
        "The two fits part only because Model 1 has just a toll per dam in the early years.",
        "document",
        early_years,
        reading="They part by up to {:.2f} in ln R",
        rule="a gap under Model 1, and none when extra mortality is free in every year",
        caveat=_INVENTED,
        evidence="The adjusted terms",
        overturned_by=None,
    ),
    Finding(
        "needs-shared-mortality",
        "The equivalence is not exact where extra mortality moves differently among a region's stocks.",
        "ours",
        needs_shared_mortality,
        reading="The nearest alpha form misses ln R by up to {:.2f}",
        rule="more than round-off",
        caveat=_INVENTED,
        evidence="Stocks that differ within a region",
        overturned_by=None,
    ),
    Finding(
        "sample-size",
        "The memo's scores for Models 1 to 4 give away the size of the data set that it does not print.",
        "ours",
        sample_size,
        reading="It had {:.0f} stock-years",
        rule="only one size from 10 to 5,000 that fits",
        caveat="if its AIC and BIC have their usual definitions",
        evidence="The hidden sample size",
        overturned_by=None,
    ),
    Finding(
        "passage-models-trail",
        "By the memo's AIC, passage mortality taken as it stands (Model 4) fits clearly worse than Model 1.",
        "ours",
        passage_models_trail,
        reading="Its best version trails by {:.0f} points",
        rule=f"above {DECISIVE}",
        caveat="by our rule of thumb; the memo calls the gap slight, and BIC finds the two alike",
        evidence="The memo's scores",
        overturned_by=None,
    ),
    Finding(
        "offset-uncertain",
        "Mean extra mortality is far less certain than the standard error of the memo's intercept.",
        "ours",
        offset_uncertain,
        reading="Its estimates have an SD of {:.0f} times that error",
        rule="above 5",
        caveat=f"{_INVENTED}, with our own dates for the dams",
        evidence="Appendix B-I under repeated sampling",
        overturned_by={"noise": 0.05, "seed": 4} | _QUICK,
    ),
    Finding(
        "b-overestimated",
        "Fitting many stocks at once still overestimates density dependence.",
        "ours",
        b_overestimated,
        reading="The mean error of b is {:+.1%}",
        rule="above zero by two standard errors of the repeats",
        caveat=_INVENTED,
        evidence="Recovery of known parameters",
        overturned_by={"noise": 0.05} | _QUICK,
    ),
    Finding(
        "futures-differ",
        "The delta and alpha forms project different futures even if nothing is done to the river.",
        "ours",
        futures_differ,
        reading="The median stock's chances under A1 and A2 differ by up to {:.2f}",
        rule="above 0.1 in S24, S100, R24 or R48",
        caveat=f"{_ASSUMED} measures that we defined",
        evidence="Outcomes by hypothesis and action",
        overturned_by={"survival_threshold": 1e6, "recovery_share": 5} | _QUICK,
    ),
    Finding(
        "decision-depends",
        "The preferred action depends on which account of extra mortality is true.",
        "ours",
        decision_depends,
        reading="Different decisions among the three hypotheses: {:.0f}",
        rule="more than one, under either criterion",
        caveat=f"{_ASSUMED} actions and responses that we assumed",
        evidence="Decisions",
        overturned_by={"passage_cut": 0, "timing_share": 0} | _QUICK,
    ),
)
