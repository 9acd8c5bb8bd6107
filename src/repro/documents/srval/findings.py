"""The guide's conclusions and ours, each as a test of the chapter's deck."""

import numpy as np

from repro.common.errors import InputError
from repro.documents.srval.parameters import Parameters, chosen_run
from repro.documents.srval.recovery import matches_as_scanned, table_7_matches
from repro.exhibits import UNTESTED, Finding, Outcome
from repro.srval.program import DeckRun
from repro.srval.records import BETA_LEVEL

NEAR = 1.5  # an estimate within this factor of the truth counts as near it
_SIMULATED = "in one simulated stock"


def _simulated_fits(run: DeckRun, estimate: str) -> np.ndarray:
    """One estimate of every fit without flow, leaving out the real series and the blank fits."""
    values = getattr(run.fits.without_flow, estimate)[int(run.has_real_data) :]
    return np.asarray(values[~np.isnan(values)])


def _over_truth(parameters: Parameters) -> np.ndarray:
    run, _ = chosen_run(parameters)
    return np.asarray(_simulated_fits(run, "alpha") / run.deck["ALPHA"])


def run_size(parameters: Parameters) -> Outcome:
    run, _ = chosen_run(parameters)
    return Outcome(run.years, (run.years, run.fits.without_flow.alpha.size) == (3170, 1440))


def fits_unreliable(parameters: Parameters) -> Outcome:
    ratios = _over_truth(parameters)
    if not ratios.size:
        return UNTESTED
    near = float(np.mean((ratios > 1 / NEAR) & (ratios < NEAR)))
    return Outcome(near, near < 0.5)


def alpha_overestimated(parameters: Parameters) -> Outcome:
    ratios = _over_truth(parameters)
    return Outcome(float(np.median(ratios)), bool(np.median(ratios) > 1)) if ratios.size else UNTESTED


def false_crowding(parameters: Parameters) -> Outcome:
    try:
        run, _ = chosen_run(parameters, ALPHA=1)
    except InputError:  # without crowding, nothing keeps this stock from dying out or exploding
        return UNTESTED
    tests = _simulated_fits(run, "beta_p")
    if not tests.size:
        return UNTESTED
    significant = float(np.mean(tests < BETA_LEVEL))
    return Outcome(significant, significant > 2 * BETA_LEVEL)


def gives_table_7(_: Parameters) -> Outcome:
    matched, total = table_7_matches()
    return Outcome(matched / total, matched == total)


def scanned_cpue(_: Parameters) -> Outcome:
    best = max(matches_as_scanned()) / table_7_matches()[1]
    return Outcome(best, best < 0.5)


FINDINGS = (
    Finding(
        "run-size",
        "The deck simulates 3,170 years and writes 1,440 fits, as the guide says of its sample.",
        "document",
        run_size,
        reading="It simulates {:,.0f} years",
        rule="both of the guide's counts",
        evidence="Text: output",
        overturned_by={"replicates": 10},
    ),
    Finding(
        "fits-unreliable",
        "Ricker fits to a CPUE series are an unreliable guide to a stock's resilience, α.",
        "document",
        fits_unreliable,
        reading=f"{{:.0%}} of the estimates lie within a factor of {NEAR} of the true α",
        rule="under 50%",
        caveat=f"the testimony's conclusion, which the guide repeats; tested {_SIMULATED}",
        evidence="Estimates of alpha",
        overturned_by={"alpha": 3, "replicates": 20},
    ),
    Finding(
        "gives-table-7",
        "The guide's sample deck runs again, and on the testimony's Hudson data it returns the testimony's "
        "Ricker fits.",
        "ours",
        gives_table_7,
        reading="It gives {:.0%} of the numbers in the testimony's Table 7 to the last digit",
        rule="100%",
        caveat="with 63 lost cards rebuilt by us, and some ages and flows picked to match those fits",
        evidence="Which deck gives Table 7",
        overturned_by=None,
        headline=True,
    ),
    Finding(
        "scanned-cpue",
        "Three CPUE values in our copy of the sample deck are not those that the testimony fitted.",
        "ours",
        scanned_cpue,
        reading="Any one of them leaves at most {:.0%} of the testimony's Table 7",
        rule="under 50%",
        caveat="our scan has probably misread them",
        evidence="Which deck gives Table 7",
        overturned_by=None,
    ),
    Finding(
        "alpha-overestimated",
        "The fits make the stock look more resilient than it is.",
        "ours",
        alpha_overestimated,
        reading="The median estimate is {:.2f} times the true α",
        rule="above 1",
        caveat=_SIMULATED,
        evidence="Alpha by method",
        overturned_by={"alpha": 5, "replicates": 20},
    ),
    Finding(
        "false-crowding",
        "The usual test of β finds crowding far too often in a stock that has none.",
        "ours",
        false_crowding,
        reading="With α set to 1, β is significant at the 5% level in {:.0%} of the fits",
        rule="above 10%, twice the level of the test",
        caveat=_SIMULATED,
        evidence="Without crowding",
        overturned_by=None,
    ),
)
