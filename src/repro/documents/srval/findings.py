"""The guide's conclusions and ours, each as a test of the chapter's deck."""

import numpy as np

from repro.common.errors import InputError
from repro.documents.srval.parameters import Parameters, chosen_run
from repro.documents.srval.recovery import matches_as_scanned, table_7_matches
from repro.documents.srval.sample import sample_deck
from repro.exhibits import Finding, Outcome
from repro.srval.program import DeckRun
from repro.srval.records import BETA_LEVEL

NEAR = 1.5  # an estimate within this factor of the truth counts as near it
TOO_HIGH = 1.1
GUIDES_SIZE = (3170, 1440)  # years and fits
_SIZE_CARDS = ("NYR", "NREP", "NSIM", "NLAG", "NSPMT")
_SIMULATED = "This is tested on one simulated stock."
_NO_FITS = Outcome(None, None, "The deck leaves no simulated series with an estimate.")


def _simulated_fits(run: DeckRun, estimate: str) -> np.ndarray:
    """One estimate of every fit without flow, leaving out the real series and the blank fits."""
    values = getattr(run.fits.without_flow, estimate)[int(run.has_real_data) :]
    return np.asarray(values[~np.isnan(values)])


def _estimates_and_truth(parameters: Parameters) -> tuple[np.ndarray, float]:
    run, _ = chosen_run(parameters)
    return _simulated_fits(run, "alpha"), run.deck["ALPHA"]


def run_size(parameters: Parameters) -> Outcome:
    run, _ = chosen_run(parameters)
    if any(run.deck[name] != sample_deck()[name] for name in _SIZE_CARDS):
        return Outcome(run.years, None, "This run asks for a different size from the guide's sample.")
    size = run.years, run.fits.without_flow.alpha.size
    result = (
        f"Our program simulates {size[0]:,} years and produces {size[1]:,} records, one for each method and "
        "replicate."
    )
    return Outcome(run.years, size == GUIDES_SIZE, result)


def fits_unreliable(parameters: Parameters) -> Outcome:
    estimates, truth = _estimates_and_truth(parameters)
    if not estimates.size:
        return _NO_FITS
    near = float(np.mean((estimates / truth > 1 / NEAR) & (estimates / truth < NEAR)))
    result = f"Of the estimates, {near:.0%} lie within a factor of {NEAR} of the true α of {truth:g}."
    return Outcome(near, near < 0.5, result)


def alpha_overestimated(parameters: Parameters) -> Outcome:
    estimates, truth = _estimates_and_truth(parameters)
    if not estimates.size:
        return _NO_FITS
    median = float(np.median(estimates))
    result = f"The median estimate of α is {median:.2f}, and the true value is {truth:g}."
    return Outcome(median / truth, median / truth > TOO_HIGH, result)


def false_crowding(parameters: Parameters) -> Outcome:
    try:
        run, _ = chosen_run(parameters, ALPHA=1)
    except InputError:
        return Outcome(None, None, "Without density dependence, this stock dies out or grows without limit.")
    tests = _simulated_fits(run, "beta_p")
    if not tests.size:
        return _NO_FITS
    significant = float(np.mean(tests < BETA_LEVEL))
    result = f"With no density dependence, β is significant at the 5% level in {significant:.0%} of the fits."
    return Outcome(significant, significant > 2 * BETA_LEVEL, result)


def gives_table_7(_: Parameters) -> Outcome:
    matched, total = table_7_matches()
    result = f"It gives {matched} of the {total} numbers in the testimony's Table 7 to the last digit."
    return Outcome(matched / total, matched == total, result)


def scanned_cpue(_: Parameters) -> Outcome:
    best, total = max(matches_as_scanned()), table_7_matches()[1]
    result = f"With any one of them, at most {best} of the {total} numbers in Table 7 still match."
    return Outcome(best / total, best / total < 0.5, result)


FINDINGS = (
    Finding(
        "fits-unreliable",
        "Ricker curves fitted to catch rates give unreliable estimates of a stock's compensatory capacity, "
        "α.",
        "document",
        fits_unreliable,
        rule=f"Fewer than half of the estimates may lie within a factor of {NEAR} of the true α.",
        caveat="The guide takes this conclusion from the testimony. We test it on one simulated stock at a "
        "time, so a poor method can pass if the true α happens to be near its usual answer.",
        evidence="Estimates of alpha",
        overturned_by={"alpha": 3, "replicates": 20},
    ),
    Finding(
        "run-size",
        "The sample deck simulates 3,170 years and produces 1,440 records of results.",
        "document",
        run_size,
        rule="Both counts must equal the guide's. They follow from cards that we rebuilt from the "
        "testimony, so this checks only that the two documents agree.",
        evidence="Text: output",
        overturned_by=None,
    ),
    Finding(
        "prior-beta-fragile",
        "The technique called prior estimation of β often runs into numerical problems.",
        "document",
        lambda _: Outcome(None, None, "The guide does not define the technique, and we lack its code."),
        rule="We would have to run the technique on the simulated series and count its warnings.",
        evidence="The subroutines",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "needs-modification",
        "The program would probably need to be modified for any other fish population.",
        "document",
        lambda _: Outcome(None, None, "This concerns the original code, which we have not seen."),
        rule="We would have to try the original program on another population.",
        evidence="Table 2-2",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "gives-table-7",
        "The guide's sample deck runs again, and reproduces the testimony's fits to the real Hudson data.",
        "ours",
        gives_table_7,
        rule="Every number in the testimony's Table 7 must be matched to its last printed digit.",
        caveat="We rebuilt 63 lost cards. We also used that table to settle which ages the matrix methods "
        "include, and which year's flow is used.",
        evidence="Which deck gives Table 7",
        overturned_by=None,
        headline=True,
        fixed=True,
    ),
    Finding(
        "scanned-cpue",
        "Three catch rates in our copy of the sample deck are not the ones that the testimony fitted.",
        "ours",
        scanned_cpue,
        rule="Each of the three, used alone, must spoil more than half of the testimony's Table 7.",
        caveat="They were probably misread when our copy was scanned.",
        evidence="Which deck gives Table 7",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "alpha-overestimated",
        "The fits overestimate the simulated stock's compensatory capacity.",
        "ours",
        alpha_overestimated,
        rule=f"The median estimate must be more than {TOO_HIGH - 1:.0%} above the true α.",
        evidence="Alpha by method",
        overturned_by={"alpha": 5, "replicates": 20},
    ),
    Finding(
        "false-crowding",
        "The usual significance test finds density dependence far too often in a stock that has none.",
        "ours",
        false_crowding,
        rule="With α set to 1, β must be significant in more than 10% of the fits, twice the level of the "
        "test.",
        caveat=_SIMULATED,
        evidence="Without crowding",
        overturned_by=None,
    ),
)
