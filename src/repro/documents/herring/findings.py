"""The paper's conclusions and ours, and the assumptions that they are tried against."""

from repro.documents.herring import oldest_age, outcomes
from repro.documents.herring.assessment import NEAR_ZERO
from repro.documents.herring.outcomes import MATERIAL_BIAS, WIDE_SPREAD, YEAR_OF_CHANGE, YEARS_EITHER_SIDE
from repro.documents.herring.steps import FLOORS
from repro.exhibits import Assumption, Finding

_SIMULATED = "The simulated stocks have surveys without error and one misspecification each."
_FLOOR = "This can depend on the floor under the multipliers, which the paper does not give."

FINDINGS = (
    Finding(
        "pattern",
        "Earlier assessments put the spawning biomass well above what the full data later showed.",
        "document",
        outcomes.pattern,
        rule=f"The earlier estimates must lie more than {MATERIAL_BIAS:.0%} above those from the full data "
        f"on average. That is a Mohn's ρ above {MATERIAL_BIAS} on the ICES definition.",
        evidence="Figure 1",
        overturned_by={"first_peel_year": 2004},
    ),
    Finding(
        "beyond-chance",
        "The retrospective pattern is too large to be due to chance.",
        "document",
        outcomes.beyond_chance,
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
        outcomes.catch_leads,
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
        outcomes.mid_1990s,
        rule="For each of the three inputs, the direction of maximum slope for spawning biomass must change "
        f"sign after a year that is within {YEARS_EITHER_SIDE} years of {YEAR_OF_CHANGE}.",
        evidence="Figure 16",
        overturned_by={"first_peel_year": 2002},
    ),
    Finding(
        "catch-step",
        "The chosen correction to the catches brings Mohn's ρ for spawning biomass almost to zero.",
        "document",
        outcomes.catch_step,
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
        outcomes.ages_remain,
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
        outcomes.oldest_age_matters,
        rule=f"Raising every catch at age 10 by {oldest_age.ERROR:.0%} must change spawning biomass more, on "
        "average over the years, than a rise in natural mortality at that age that kills as many fish.",
        evidence="Errors at one age",
        overturned_by=None,
    ),
    Finding(
        "may-rise",
        "Correcting the retrospective pattern need not lower the estimate of the stock.",
        "document",
        outcomes.may_rise,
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
        outcomes.rules_out,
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
        outcomes.faultless_alike,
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
        outcomes.slope_misses,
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
        outcomes.date_misses,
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
        outcomes.errors_cancel,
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
        outcomes.repairs_disagree,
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
        outcomes.scan_agrees,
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
