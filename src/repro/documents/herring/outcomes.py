"""The test of each finding, with its result as a sentence."""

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
from repro.exhibits import Outcome

MATERIAL_BIAS = 0.2
YEAR_OF_CHANGE, YEARS_EITHER_SIDE = 1995, 2
MOST = 0.5
WIDE_SPREAD = 1.5
_STEP_FAILED = Outcome(None, None, "The assessment cannot be fitted after one of the four corrections.")
_SIMULATION_FAILED = Outcome(None, None, "A simulated stock cannot be fitted with these settings.")


def pattern(parameters: Parameters) -> Outcome:
    bias = assess(parameters).retro.rho("ssb", definition="ices")
    result = f"On average, an earlier estimate lies {words.above_or_below(bias)} the one from the full data."
    return Outcome(bias, bias > MATERIAL_BIAS, result)


def beyond_chance(parameters: Parameters) -> Outcome:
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


def catch_leads(parameters: Parameters) -> Outcome:
    slopes = assess(parameters).influence.slopes["ssb"]
    rival = slopes.drop("catch").idxmax()
    lead = slopes["catch"] / slopes[rival]
    return Outcome(
        lead,
        lead > 1,
        f"The maximum slope is {slopes['catch']:.1f}% of ρ for catch. The highest of the other three is "
        f"{slopes[rival]:.1f}%, for {name(rival)}.",
    )


def mid_1990s(parameters: Parameters) -> Outcome:
    influence = assess(parameters).influence
    years = {scheme: turning_year(influence[scheme, "ssb"].unit) for scheme in simulated.SUSPECTS}
    farthest = max(abs(year - YEAR_OF_CHANGE) for year in years.values())
    dates = words.joined(f"{year} for {name(scheme)}" for scheme, year in years.items())
    return Outcome(farthest, farthest <= YEARS_EITHER_SIDE, f"The direction changes sign after {dates}.")


def catch_step(parameters: Parameters) -> Outcome:
    if (step := parameters.catch_step) is None:
        return Outcome(
            None, None, "This run searches for the step that removes ρ, so it tests no given step."
        )
    assessment, floor = assess(parameters), parameters.multiplier_floor
    before, after = assessment.rho("ssb"), rho_under_floor(assessment, "catch", floor)
    if np.isnan(after):
        return Outcome(None, None, "The assessment cannot be fitted after this step.")
    result = f"A step of {number(float(step), 'g')} takes ρ from {number(before)} to {number(after)}"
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


def ages_remain(parameters: Parameters) -> Outcome:
    if not _stepped(parameters):
        return _STEP_FAILED
    assessment = assess(parameters)
    # Age 1 is left out: its last estimate in each run is the fixed number, which no step can mend.
    after = min(rho_by_age(assessment, scheme).loc[2:].max() for scheme in vpa.SCHEMES)
    before = rho_by_age(assessment).loc[2:].max()
    return Outcome(
        after / before,
        after / before > MOST,
        f"At the worst age, the size of ρ is {before:.2f} before correction and {after:.2f} after the most "
        "successful correction.",
    )


def oldest_age_matters(parameters: Parameters) -> Outcome:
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


def may_rise(parameters: Parameters) -> Outcome:
    if not (runs := _stepped(parameters)):
        return _STEP_FAILED
    before, highest = last_ssb(assess(parameters).fit), max(last_ssb(retro.base) for retro in runs.values())
    return Outcome(
        highest / before,
        round(highest / before, 6) > 1,  # a step of zero refits to the same stock, but for round-off
        f"The spawning biomass of 2005 is {before:,.0f} thousand tonnes before correction, and the highest "
        f"corrected estimate is {highest:,.0f}.",
    )


def errors_cancel(parameters: Parameters) -> Outcome:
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


def repairs_disagree(parameters: Parameters) -> Outcome:
    sizes = pd.Series({scheme: repair(parameters, scheme).ssb for scheme in vpa.SCHEMES})
    if sizes.isna().any():
        return Outcome(
            None, None, f"We found no step in {name(sizes.isna().idxmax())} that brings ρ to zero."
        )
    spread = sizes.max() / sizes.min()
    result = f"The four estimates run from {sizes.min():,.0f} to {sizes.max():,.0f} thousand tonnes."
    return Outcome(spread, spread > WIDE_SPREAD, result)


def faultless_alike(parameters: Parameters) -> Outcome:
    if (control := simulated.faultless_diagnosis(parameters)) is None:
        return _SIMULATION_FAILED
    real = simulated.diagnosis_of(assess(parameters))
    gap = abs(control.year - real.year)
    return Outcome(
        gap,
        control.suspect == real.suspect and gap <= YEARS_EITHER_SIDE,
        f"In the simulated stock, {name(control.suspect)} has the largest slope and its direction "
        f"{words.sign_change(control.year)}. In the real herring, {name(real.suspect)} has the largest slope "
        f"and its direction {words.sign_change(real.year)}.",
    )


def _faulty_stocks(parameters: Parameters) -> pd.DataFrame | None:
    stocks = simulated.perfect_trials(parameters)
    return None if stocks["rho"].isna().any() else stocks


def rules_out(parameters: Parameters) -> Outcome:
    if (stocks := _faulty_stocks(parameters)) is None:
        return _SIMULATION_FAILED
    demands = simulated.guilty_demands(stocks)
    wrongly = int((demands > 1).sum())
    rightly = int((simulated.demands(stocks) > 1).to_numpy().sum()) - wrongly
    result = "In our simulated stocks, this argument rules out neither the true cause nor any other input."
    if wrongly or rightly:
        result = (
            f"This argument rules out the true cause in {words.out_of(wrongly, len(stocks), 'stock')}. It "
            f"rules out {words.out_of(rightly, 2 * len(stocks), 'other input')}."
        )
    return Outcome(demands.max(), demands.max() <= 1, result)


def slope_misses(parameters: Parameters) -> Outcome:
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


def date_misses(parameters: Parameters) -> Outcome:
    if (stocks := _faulty_stocks(parameters)) is None:
        return _SIMULATION_FAILED
    turns = stocks.groupby("onset")["turn"].mean()
    shift = turns[simulated.LAST_ONSET] - turns[simulated.FIRST_ONSET]
    moves = (
        f"moves {abs(shift):.1f} years {'earlier' if shift < 0 else 'later'}" if shift else "does not move"
    )
    return Outcome(
        shift,
        shift < MOST * (simulated.LAST_ONSET - simulated.FIRST_ONSET),
        "If the change of sign dated the problem, it would come ten years later when the problem starts "
        f"ten years later. On average, it {moves}.",
    )


def scan_agrees(parameters: Parameters) -> Outcome:
    scan = scanned(parameters)
    if scan.trouble:
        return Outcome(None, None, f"The scan cannot be relied on. {scan.trouble}")
    significance = "is significant" if scan.detected else "does not count as a real change"
    result = f"The change that fits best begins in {scan.onset}, and {significance} (p = {scan.p:.2g})."
    if scan.detected and len(inputs := scan.rivals["input"].unique()) > 1:
        result += f" The scan cannot tell whether {words.names(inputs, 'or')} changed."
    return Outcome(
        scan.onset, scan.detected and abs(scan.onset - YEAR_OF_CHANGE) <= YEARS_EITHER_SIDE, result
    )
