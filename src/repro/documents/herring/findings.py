"""The paper's conclusions and ours, each as a test."""

import numpy as np
import pandas as pd

from repro import vpa
from repro.common.errors import InputError
from repro.documents.herring import oldest_age, simulated, words
from repro.documents.herring.assessment import (
    NEAR_ZERO,
    assess,
    chance_test,
    last_ssb,
    peel_errors,
    repair,
    rho_by_age,
    turning_year,
)
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.scan import scanned
from repro.documents.herring.steps import FLOORS, negative_multipliers, rho_under_floor
from repro.documents.herring.words import name, number
from repro.exhibits import Assumption, Finding, Outcome

MATERIAL_BIAS = 0.2
YEAR_OF_CHANGE, YEARS_EITHER_SIDE = 1995, 2
MOST = 0.5
WIDE_SPREAD = 1.5
_SIMULATED = "The simulated stocks have surveys without error and one misspecification each."
_FLOOR = "This depends on the floor under the multipliers, which the paper does not give."
_STEP_FAILED = Outcome(None, None, "The assessment cannot be fitted after one of the four corrections.")
_SIMULATION_FAILED = Outcome(None, None, "A simulated stock cannot be fitted with these settings.")


def _pattern(parameters: Parameters) -> Outcome:
    bias = assess(parameters).retro.rho("ssb", definition="ices")
    result = f"On average, an earlier estimate lies {words.above_or_below(bias)} the one from the full data."
    return Outcome(bias, bias > MATERIAL_BIAS, result)


def _beyond_chance(parameters: Parameters) -> Outcome:
    try:
        test = chance_test(parameters)
    except InputError:
        return Outcome(None, None, "Too few of the simulated surveys can be fitted with these settings.")
    return Outcome(
        test["rho"],
        not test["lower"] <= test["rho"] <= test["upper"],
        f"Mohn's ρ for spawning biomass is {number(test['rho'])}. Survey noise alone gives a ρ between "
        f"{number(test['lower'])} and {number(test['upper'])} in 95% of simulations.",
    )


def _catch_leads(parameters: Parameters) -> Outcome:
    slopes = assess(parameters).influence.slopes["ssb"]
    rival = slopes.drop("catch").idxmax()
    lead = slopes["catch"] / slopes[rival]
    return Outcome(
        lead,
        lead > 1,
        f"The maximum slope is {slopes['catch']:.1f}% of ρ for catch. The highest of the other three is "
        f"{slopes[rival]:.1f}%, for {name(rival)}.",
    )


def _mid_1990s(parameters: Parameters) -> Outcome:
    influence = assess(parameters).influence
    years = {scheme: turning_year(influence[scheme, "ssb"].unit) for scheme in simulated.SUSPECTS}
    farthest = max(abs(year - YEAR_OF_CHANGE) for year in years.values())
    dates = words.joined(f"{year} for {name(scheme)}" for scheme, year in years.items())
    return Outcome(farthest, farthest <= YEARS_EITHER_SIDE, f"The direction changes sign after {dates}.")


def _catch_step(parameters: Parameters) -> Outcome:
    if (step := parameters.catch_step) is None:
        return Outcome(
            None, None, "This run searches for the step that removes ρ, so it tests no given step."
        )
    assessment, floor = assess(parameters), parameters.multiplier_floor
    before, after = assessment.rho("ssb"), rho_under_floor(assessment, "catch", floor)
    if np.isnan(after):
        return Outcome(None, None, "The assessment cannot be fitted after this step.")
    result = f"A step of {number(step, 'g')} takes ρ from {number(before)} to {number(after)}"
    if negative := negative_multipliers(assessment, "catch"):
        rhos = pd.Series({each: rho_under_floor(assessment, "catch", each) for each in (*FLOORS, floor)})
        is_removed = rhos.dropna().abs() < NEAR_ZERO * abs(before)
        if is_removed.nunique() > 1:
            other = is_removed.index[is_removed != is_removed[floor]][-1]
            return Outcome(
                None,
                None,
                f"{result} with a floor of {floor:g} under the multipliers, but to {number(rhos[other])} "
                f"with a floor of {other:g}. The step makes {words.count(negative)} of the catches "
                "negative, and the paper does not say how that was handled.",
            )
    return Outcome(abs(after / before), abs(after / before) < NEAR_ZERO, f"{result}.")


def _stepped(parameters: Parameters) -> dict[str, vpa.Retrospective]:
    """The runs after each step; empty if any of them failed."""
    runs = {scheme: assess(parameters).perturbed(scheme).retro for scheme in vpa.SCHEMES}
    return {} if any(retro.trouble for retro in runs.values()) else runs


def _ages_remain(parameters: Parameters) -> Outcome:
    if not _stepped(parameters):
        return _STEP_FAILED
    assessment = assess(parameters)
    # Age 1 is left out: its last estimate in each run is the fixed number, which no step can mend.
    after = min(rho_by_age(assessment, scheme).loc[2:].max() for scheme in vpa.SCHEMES)
    before = rho_by_age(assessment).loc[2:].max()
    return Outcome(
        after / before,
        after / before > MOST,
        f"At the worst age, the size of ρ is {before:.1f} before correction and {after:.1f} after the most "
        "successful correction.",
    )


def _oldest_age(parameters: Parameters) -> Outcome:
    changes = oldest_age.responses(parameters, oldest_age.AGES[-1])
    catch, mortality = changes[oldest_age.CATCH], changes[oldest_age.SAME_DEATHS]
    if not (catch > 0 and mortality > 0):
        return Outcome(None, None, "The assessment cannot be fitted with these errors in it.")
    return Outcome(
        catch / mortality,
        catch > mortality,
        f"Raising the catch at age 10 by {oldest_age.ERROR:.0%} moves spawning biomass by {catch:.2f}%. The "
        f"same number of extra natural deaths moves it by {mortality:.2f}%.",
    )


def _may_rise(parameters: Parameters) -> Outcome:
    if not (runs := _stepped(parameters)):
        return _STEP_FAILED
    before, highest = last_ssb(assess(parameters).fit), max(last_ssb(retro.base) for retro in runs.values())
    return Outcome(
        highest / before,
        round(highest / before, 6) > 1,  # a step of zero refits to the same stock, but for round-off
        f"The spawning biomass of 2005 is {before:,.0f} thousand tonnes before correction, and the highest "
        f"corrected estimate is {highest:,.0f}.",
    )


def _errors_cancel(parameters: Parameters) -> Outcome:
    if not (runs := _stepped(parameters)):
        return _STEP_FAILED
    before, *after = (
        peel_errors(retro, parameters.rho_definition).abs().sum()
        for retro in (assess(parameters).retro, *runs.values())
    )
    share = min(after) / before
    result = (
        f"Added up without their signs, the errors after the best correction are {share:.0%} of those before."
    )
    return Outcome(share, share > MOST, result)


def _repairs_disagree(parameters: Parameters) -> Outcome:
    sizes = pd.Series({scheme: repair(parameters, scheme).ssb for scheme in vpa.SCHEMES})
    if sizes.isna().any():
        return Outcome(
            None, None, f"We found no step in {name(sizes.isna().idxmax())} that brings ρ to zero."
        )
    spread = sizes.max() / sizes.min()
    result = f"The four estimates run from {sizes.min():,.0f} to {sizes.max():,.0f} thousand tonnes."
    return Outcome(spread, spread > WIDE_SPREAD, result)


def _faultless_alike(parameters: Parameters) -> Outcome:
    if (control := simulated.faultless_diagnosis(parameters)) is None:
        return _SIMULATION_FAILED
    real = simulated.diagnosis_of(assess(parameters))
    gap = abs(control.year - real.year)
    return Outcome(
        gap,
        control.suspect == real.suspect and gap <= YEARS_EITHER_SIDE,
        f"In the simulated stock, {name(control.suspect)} has the largest slope and its direction "
        f"{words.sign_change(control.year)}. In the herring it is {name(real.suspect)}, whose direction "
        f"{words.sign_change(real.year)}.",
    )


def _faulty_stocks(parameters: Parameters) -> pd.DataFrame | None:
    stocks = simulated.perfect_trials(parameters)
    return None if stocks["rho"].isna().any() else stocks


def _rules_out(parameters: Parameters) -> Outcome:
    if (stocks := _faulty_stocks(parameters)) is None:
        return _SIMULATION_FAILED
    demands = simulated.guilty_demands(stocks)
    wrongly = int((demands > 1).sum())
    rightly = int((simulated.demands(stocks) > 1).to_numpy().sum()) - wrongly
    result = "The test never rules out the true cause, but it never rules out any other input either."
    if wrongly or rightly:
        result = (
            f"The test rules out the true cause in {words.out_of(wrongly, len(stocks), 'stock')}. It rules "
            f"out {words.out_of(rightly, 2 * len(stocks), 'other input')}."
        )
    return Outcome(demands.max(), demands.max() <= 1, result)


def _slope_misses(parameters: Parameters) -> Outcome:
    if (stocks := _faulty_stocks(parameters)) is None:
        return _SIMULATION_FAILED
    blamed = simulated.blamed(stocks)
    named = int((blamed == stocks["fault"]).sum())
    if blamed.nunique() == 1:
        result = (
            f"The largest slope is that of {name(blamed.iloc[0])} in every stock, whichever input is wrong."
        )
    else:
        result = (
            f"The largest slope is that of the wrongly specified input in {named} of the {len(stocks)} "
            "stocks."
        )
    return Outcome(named, named < MOST * len(stocks), result)


def _date_misses(parameters: Parameters) -> Outcome:
    if (stocks := _faulty_stocks(parameters)) is None:
        return _SIMULATION_FAILED
    turns = stocks.groupby("onset")["turn"].mean()
    shift = turns[simulated.LAST_ONSET] - turns[simulated.FIRST_ONSET]
    moves = (
        f"comes {abs(shift):.1f} years {'earlier' if shift < 0 else 'later'}" if shift else "does not move"
    )
    return Outcome(
        shift,
        shift < MOST * (simulated.LAST_ONSET - simulated.FIRST_ONSET),
        f"When the misspecification begins ten years later, the change of sign {moves} on average.",
    )


def _scan_agrees(parameters: Parameters) -> Outcome:
    scan = scanned(parameters)
    if scan.trouble:
        return Outcome(None, None, f"The scan cannot be relied on. {scan.trouble}")
    significance = "is significant" if scan.detected else "does not count as a real change"
    result = f"The change that fits best begins in {scan.onset}, and {significance} (p = {scan.p:.2g})."
    if scan.detected and len(inputs := scan.rivals["input"].unique()) > 1:
        result += f" The scan cannot tell whether {' or '.join(map(name, inputs))} changed."
    return Outcome(
        scan.onset, scan.detected and abs(scan.onset - YEAR_OF_CHANGE) <= YEARS_EITHER_SIDE, result
    )


FINDINGS = (
    Finding(
        "pattern",
        "Earlier assessments put the spawning biomass well above what the full data later showed.",
        "document",
        _pattern,
        rule=f"The earlier estimates must lie more than {MATERIAL_BIAS:.0%} above those from the full data "
        f"on average. That is a Mohn's ρ above {MATERIAL_BIAS} on the ICES definition.",
        evidence="Figure 1",
        overturned_by={"first_peel_year": 2004},
    ),
    Finding(
        "beyond-chance",
        "The retrospective pattern is too large to be due to chance.",
        "document",
        _beyond_chance,
        rule="We refit the assessment to its own predictions with new survey errors, whose size and "
        "persistence are estimated from the residuals after allowing for the best single change in "
        "catchability. The real ρ must lie outside the central 95% of the simulated values.",
        evidence="Figure 1",
        overturned_by={"first_peel_year": 2002},
        caveat="The author judged this by eye, and the test is ours.",
    ),
    Finding(
        "catch-leads",
        "Of four kinds of input, the retrospective pattern is most sensitive to the catches.",
        "document",
        _catch_leads,
        rule="Catch must have a larger maximum slope for the ρ of spawning biomass than natural mortality, "
        "catchability and case weight.",
        evidence="Text: slopes",
        overturned_by={"natural_mortality": 0.6},
        caveat="The author takes the catches as the most likely source, but says that more information is "
        "needed to settle it.",
        headline=True,
    ),
    Finding(
        "mid-1990s",
        "The diagnostics for catch, natural mortality and catchability all point to a change around 1995.",
        "document",
        _mid_1990s,
        rule="For each of the three inputs, the direction of maximum slope for spawning biomass must change "
        f"sign after a year that is within {YEARS_EITHER_SIDE} years of {YEAR_OF_CHANGE}.",
        evidence="Figure 16",
        overturned_by={"first_peel_year": 2002},
    ),
    Finding(
        "catch-step",
        "The chosen correction to the catches brings Mohn's ρ for spawning biomass almost to zero.",
        "document",
        _catch_step,
        rule=f"The step must leave less than {NEAR_ZERO:.0%} of ρ. If it makes a catch negative, and the "
        f"answer differs among floors from {min(FLOORS):g} to {max(FLOORS):g}, the conclusion cannot be "
        "tested.",
        evidence="What hangs on the floor",
        overturned_by=None,
    ),
    Finding(
        "ages-remain",
        "Whichever input is corrected, much of the retrospective pattern remains at some ages.",
        "document",
        _ages_remain,
        rule="After each of the four corrections, the largest absolute ρ among ages 2-10 must be more than "
        "half of the largest before correction.",
        evidence="Figure 48",
        overturned_by={"rho_definition": "ices"},
        caveat=_FLOOR,
    ),
    Finding(
        "oldest-age",
        "At the oldest age, an error in the catch affects the assessment more than a similar error in "
        "natural mortality.",
        "document",
        _oldest_age,
        rule=f"Raising every catch at age 10 by {oldest_age.ERROR:.0%} must change spawning biomass more, on "
        "average over the years, than a rise in natural mortality at that age that kills as many fish.",
        evidence="Errors at one age",
        overturned_by=None,
    ),
    Finding(
        "may-rise",
        "Correcting the retrospective pattern need not lower the estimate of the stock.",
        "document",
        _may_rise,
        rule="At least one of the four corrections must raise the spawning biomass of 2005.",
        evidence="Figure 49",
        overturned_by={"catch_step": 1, "catchability_step": 1},
        caveat=_FLOOR,
    ),
    Finding(
        "rules-out",
        "An input can safely be ruled out as the cause if removing the pattern would take an implausibly "
        "large change in it.",
        "document",
        _rules_out,
        rule="In nine simulated stocks, we rule an input out if the step that its slope calls for is longer "
        "than an error of the size that we put in. This must never rule out the true cause.",
        evidence="Faults seen by perfect surveys",
        overturned_by={"natural_mortality": 0.8, "first_peel_year": 2000, "last_year_ratio": 0.25},
        caveat="The simulated surveys have no error, and the author limits his argument to a nearly linear "
        "ρ.",
    ),
    Finding(
        "faultless-alike",
        "A simulated stock with nothing wrong in it gets the same diagnosis as the herring.",
        "ours",
        _faultless_alike,
        rule="Among catch, natural mortality and catchability, the same input must have the largest slope "
        f"in both stocks, and its direction must change sign at dates no more than {YEARS_EITHER_SIDE} "
        "years apart.",
        evidence="A control",
        overturned_by={"first_peel_year": 2002},
        caveat="Case weights are left out, since they have no effect when the surveys are free of error.",
        headline=True,
    ),
    Finding(
        "slope-misses",
        "The input with the largest slope is a poor guide to which input is wrong.",
        "ours",
        _slope_misses,
        rule="We simulate nine stocks: three with wrong catches, three with wrong natural mortality and "
        "three with wrong catchability. The largest slope must point to the true cause in fewer than half "
        "of them.",
        evidence="Faults seen by perfect surveys",
        overturned_by={"natural_mortality": 0.6, "first_peel_year": 2003},
        caveat=_SIMULATED,
    ),
    Finding(
        "date-misses",
        "The year in which a direction changes sign is a poor guide to when the problem began.",
        "ours",
        _date_misses,
        rule="Moving the start of a simulated misspecification from 1990 to 2000 must delay the change of "
        "sign by less than five years, on average over the three inputs.",
        evidence="Faults seen by perfect surveys",
        overturned_by={"first_peel_year": 2000, "last_year_ratio": 0.25},
        caveat=_SIMULATED,
    ),
    Finding(
        "errors-cancel",
        "The corrections leave most of the retrospective error in spawning biomass, so a ρ of zero means "
        "only that errors cancel.",
        "ours",
        _errors_cancel,
        rule="We add up the terms of ρ without their signs. After each of the four corrections, that sum "
        "must be more than half of what it was before.",
        evidence="The four steps",
        overturned_by={"first_peel_year": 2002},
        caveat=_FLOOR,
    ),
    Finding(
        "repairs-disagree",
        "The four ways of bringing ρ to zero disagree widely on the spawning biomass of 2005.",
        "ours",
        _repairs_disagree,
        rule=f"The highest of the four estimates must be more than {WIDE_SPREAD} times the lowest.",
        evidence="The stock after each repair",
        overturned_by={"multiplier_floor": 0.5},
        caveat=_FLOOR,
    ),
    Finding(
        "scan-agrees",
        "A test of the fit to the surveys, which makes no use of the retrospective pattern, also finds a "
        "change around 1995.",
        "ours",
        _scan_agrees,
        rule="The change scan must detect a change at the 5% level, and the change that fits best must begin "
        f"within {YEARS_EITHER_SIDE} years of {YEAR_OF_CHANGE}.",
        evidence="The change scan",
        overturned_by={
            "first_peel_year": 2003,
            "us_fall_breaks": [1985, 1995],
            "us_spring_breaks": [1985, 1995],
        },
        caveat="The scan tries only a single, lasting change in one input.",
    ),
)

ASSUMPTIONS = (
    Assumption("multiplier_floor", "Floor under the multipliers", (0.001, 0.01, 0.1, 0.5)),
    Assumption("natural_mortality", "Natural mortality", (0.2, 0.4, 0.6)),
    Assumption("first_peel_year", "Last year of the shortest peel", (1995, 1999, 2002)),
    Assumption("last_year_ratio", "Relative F on old fish in the last year", (0.5, 1.0, 2.0)),
    Assumption("rho_definition", "Definition of ρ", ("sum_over_peel", "ices")),
)
