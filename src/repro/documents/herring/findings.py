"""The paper's conclusions and ours, each as a test."""

import numpy as np
import pandas as pd

from repro import vpa
from repro.documents.herring import simulated
from repro.documents.herring.assessment import (
    assess,
    last_ssb,
    peel_errors,
    repair,
    rho_by_age,
    turning_year,
)
from repro.documents.herring.parameters import Parameters
from repro.documents.herring.scan import scanned
from repro.exhibits import UNTESTED, Assumption, Finding, Outcome

MATERIAL_BIAS = 0.2
_SIMULATED = "in nine simulated stocks with perfect surveys and one planted fault each"
_FLOOR = "under our guessed floor on the multipliers"


def _pattern(parameters: Parameters) -> Outcome:
    bias = assess(parameters).retro.rho("ssb", definition="ices")
    return Outcome(bias, bias > MATERIAL_BIAS)


def _catch_leads(parameters: Parameters) -> Outcome:
    slopes = assess(parameters).influence.slopes["ssb"]
    lead = slopes["catch"] / slopes.drop("catch").max()
    return Outcome(lead, lead > 1)


def _mid_1990s(parameters: Parameters) -> Outcome:
    influence = assess(parameters).influence
    farthest = max(abs(turning_year(influence[scheme, "ssb"].unit) - 1995) for scheme in simulated.SUSPECTS)
    return Outcome(farthest, farthest <= 2)


def _stepped(parameters: Parameters) -> dict[str, vpa.Retrospective]:
    """The runs after each step; empty if any of them failed."""
    runs = {scheme: assess(parameters).perturbed(scheme).retro for scheme in vpa.SCHEMES}
    return {} if any(retro.trouble for retro in runs.values()) else runs


def _ages_remain(parameters: Parameters) -> Outcome:
    if not _stepped(parameters):
        return UNTESTED
    assessment = assess(parameters)
    # Age 1 is left out: its last estimate in each run is the fixed number, which no step can mend.
    left = min(rho_by_age(assessment, scheme).loc[2:].max() for scheme in vpa.SCHEMES)
    share = left / rho_by_age(assessment).loc[2:].max()
    return Outcome(share, share > 0.5)


def _may_rise(parameters: Parameters) -> Outcome:
    if not (runs := _stepped(parameters)):
        return UNTESTED
    rise = max(last_ssb(retro.base) for retro in runs.values()) / last_ssb(assess(parameters).fit)
    return Outcome(rise, round(rise, 6) > 1)  # a step of zero refits to the same stock, but for round-off


def _errors_cancel(parameters: Parameters) -> Outcome:
    if not (runs := _stepped(parameters)):
        return UNTESTED
    before, *after = (
        peel_errors(retro, parameters.rho_definition).abs().sum()
        for retro in (assess(parameters).retro, *runs.values())
    )
    return Outcome(min(after) / before, min(after) / before > 0.5)


def _repairs_disagree(parameters: Parameters) -> Outcome:
    sizes = np.array([repair(parameters, scheme).ssb for scheme in vpa.SCHEMES])
    spread = sizes.max() / sizes.min()
    return UNTESTED if np.isnan(spread) else Outcome(spread, spread > 1.5)


def _faulty_stocks(parameters: Parameters) -> pd.DataFrame | None:
    stocks = simulated.perfect_trials(parameters)
    return None if stocks["rho"].isna().any() else stocks


def _rules_out(parameters: Parameters) -> Outcome:
    if (stocks := _faulty_stocks(parameters)) is None:
        return UNTESTED
    longest = simulated.guilty_demands(stocks).max()
    return Outcome(longest, longest <= 1)


def _slope_misses(parameters: Parameters) -> Outcome:
    if (stocks := _faulty_stocks(parameters)) is None:
        return UNTESTED
    named = (simulated.blamed(stocks) == stocks["fault"]).sum()
    return Outcome(named, named < len(stocks) / 2)


def _date_misses(parameters: Parameters) -> Outcome:
    if (stocks := _faulty_stocks(parameters)) is None:
        return UNTESTED
    turns = stocks.groupby("onset")["turn"].mean()
    shift = turns[simulated.LAST_ONSET] - turns[simulated.FIRST_ONSET]
    return Outcome(shift, shift < (simulated.LAST_ONSET - simulated.FIRST_ONSET) / 2)


def _scan_agrees(parameters: Parameters) -> Outcome:
    scan = scanned(parameters)
    return UNTESTED if scan.trouble else Outcome(scan.onset, scan.detected and abs(scan.onset - 1995) <= 2)


FINDINGS = (
    Finding(
        "pattern",
        "Past assessments put the spawning biomass well above what the full data later showed.",
        "document",
        _pattern,
        reading="The average peel was off by {:+.0%}",
        rule=f"above +{MATERIAL_BIAS:.0%}",
        evidence="Figure 1",
        overturned_by={"first_peel_year": 2004},
    ),
    Finding(
        "catch-leads",
        "Of four kinds of input, the run of overestimates is most sensitive to the catches. They are the "
        "paper's first suspect, though it says that more information is needed to settle the cause.",
        "document",
        _catch_leads,
        reading="The sensitivity to catch is {:.2f} times that to its nearest rival",
        rule="above 1",
        evidence="Text: slopes",
        overturned_by={"natural_mortality": 0.6},
        headline=True,
    ),
    Finding(
        "mid-1990s",
        "The directions for catch, natural mortality and catchability all change sign around 1995.",
        "document",
        _mid_1990s,
        reading="Years from 1995 to the farthest of the three turns: {:.0f}",
        rule="at most 2",
        evidence="Figure 16",
        overturned_by={"first_peel_year": 2002},
    ),
    Finding(
        "ages-remain",
        "No step removes the pattern at every age.",
        "document",
        _ages_remain,
        reading="The best step leaves the worst of ages 2-10 with {:.0%} of the largest ρ before it",
        rule="above 50%",
        evidence="Figure 48",
        overturned_by={"rho_definition": "ices"},
        caveat=_FLOOR,
    ),
    Finding(
        "may-rise",
        "Correcting the pattern need not lower the estimate of the stock.",
        "document",
        _may_rise,
        reading="The highest spawning biomass of 2005 after a step is {:.2f} times the uncorrected one",
        rule="above 1",
        evidence="Figure 49",
        overturned_by={"catch_step": 1, "catchability_step": 1},
        caveat=_FLOOR,
    ),
    Finding(
        "rules-out",
        "An input can be cleared if even the smallest change in it that removes the pattern is too large to "
        "believe, for the true fault is no smaller.",
        "document",
        _rules_out,
        reading="The step that the slope calls for is at most {:.2f} times as long as the planted fault",
        rule="at most 1",
        evidence="Faults seen by perfect surveys",
        overturned_by={"natural_mortality": 0.8, "first_peel_year": 2000, "last_year_ratio": 0.25},
        caveat=_SIMULATED,
    ),
    Finding(
        "errors-cancel",
        "After every step, the errors that the ρ of spawning biomass adds up keep most of their size.",
        "ours",
        _errors_cancel,
        reading="With signs ignored, the best step leaves {:.0%} of their sum",
        rule="above 50%",
        evidence="The four steps",
        overturned_by={"first_peel_year": 2002},
        caveat=_FLOOR,
    ),
    Finding(
        "repairs-disagree",
        "The four ways to bring ρ to zero disagree widely on the spawning biomass of 2005.",
        "ours",
        _repairs_disagree,
        reading="The highest is {:.2f} times the lowest",
        rule="above 1.5",
        evidence="The stock after each repair",
        overturned_by={"multiplier_floor": 0.5},
        caveat=_FLOOR,
    ),
    Finding(
        "slope-misses",
        "The input to which such a pattern is most sensitive is usually not the one at fault.",
        "ours",
        _slope_misses,
        reading="It is the planted fault in {:.0f} of 9",
        rule="at most 4",
        evidence="Faults seen by perfect surveys",
        overturned_by={"natural_mortality": 0.6, "first_peel_year": 2003},
        caveat=_SIMULATED,
        headline=True,
    ),
    Finding(
        "date-misses",
        "The year in which a direction changes sign does not date the fault.",
        "ours",
        _date_misses,
        reading="Planting the fault ten years later moves the turn by {:+z.1f} years on average",
        rule="under 5",
        evidence="Faults seen by perfect surveys",
        overturned_by={"first_peel_year": 2000, "last_year_ratio": 0.25},
        caveat=_SIMULATED,
    ),
    Finding(
        "scan-agrees",
        "A test of fit that uses no peels also finds a change around 1995.",
        "ours",
        _scan_agrees,
        reading="The change that fits best begins in {:.0f}",
        rule="within 2 years of 1995, and p at most 0.05",
        evidence="The change scan",
        overturned_by={
            "first_peel_year": 2003,
            "us_fall_breaks": [1985, 1995],
            "us_spring_breaks": [1985, 1995],
        },
        caveat="trying only single, lasting steps",
    ),
)

ASSUMPTIONS = (
    Assumption("multiplier_floor", "Our multiplier floor", (0.001, 0.01, 0.1, 0.5)),
    Assumption("natural_mortality", "Natural mortality", (0.2, 0.4, 0.6)),
    Assumption("first_peel_year", "Shortest peel's last year", (1995, 1999, 2002)),
)
