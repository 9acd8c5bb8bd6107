"""The conclusions that a reader would quote. Each is tested on the Runs on show, without their repeats."""

from collections.abc import Callable
from functools import partial

import numpy as np

from repro.common.errors import InputError
from repro.documents.hudson import conclusions
from repro.documents.hudson.beyond import TESTED_CASES, plausibility, shuffled_table
from repro.documents.hudson.conclusions import B, F, measured, shown_study, usually
from repro.documents.hudson.diagnostics import SIGNIFICANT, beta_counts
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import CASES, proxy_spec, run_spec, shown_run, shown_summary
from repro.documents.hudson.spectral import cycling_share
from repro.documents.hudson.summary import STATISTICS, Analysis
from repro.exhibits import UNTESTED, Assumption, Finding, Outcome

Test = Callable[[Parameters], Outcome]
FRAGILE, RESILIENT = 1.25, 20.0
# For the settings that overturn a finding, kept small so that they are quick to try.
SHORT = {"replicates": 20, "repeats": 40, "years": 16}
LONG_AND_CALM = SHORT | {"years": 100, "target_cv": 0.1}
LONG_LIVED_IN_A_WILD_RIVER = {"survival": 0.75, "high_survival": 0.75, "gamma": 0.0002}


def _if_the_stock_lasts(test: Test) -> Test:
    """A simulated population that dies out or explodes tests nothing."""

    def guarded(parameters: Parameters) -> Outcome:
        try:
            return test(parameters)
        except InputError:
            return UNTESTED

    return guarded


def _conclusion(claim: str, parameters: Parameters) -> Outcome:
    return conclusions.conclusions(shown_study(parameters))[claim]


def _response_to_tenfold(parameters: Parameters) -> Outcome:
    """From the slope of log mean estimate on log true α, by Case and method."""
    study = shown_study(parameters)
    if study.alphas.max() < 2 * study.alphas.min():  # too short a span to speak of a tenfold one
        return UNTESTED
    log_alpha, log_mean = np.log(study.alphas), np.log(study.column("Mean"))
    slopes = []
    for case in CASES:
        runs = study.cases == case
        centred = log_alpha[runs] - log_alpha[runs].mean()
        slopes.append(centred @ log_mean[runs] / (centred @ centred))
    return measured(np.array(slopes), lambda factor: factor < 10**0.5, lambda known: 10 ** np.median(known))


def _false_compensation(parameters: Parameters) -> Outcome:
    spec = run_spec(1, 1, parameters)
    share = beta_counts(shown_run(spec)[0], spec)[SIGNIFICANT] / spec.replicates
    return measured(share, usually)


def _generation_time_against_proxy(parameters: Parameters) -> Outcome:
    summaries = np.array([shown_summary(proxy_spec(run, parameters)) for run in (931, 932, 933)])
    mse = summaries[:, Analysis.PLAIN, :, STATISTICS.index("MSE")]
    return measured(mse[:, F] / mse[:, B], lambda ratio: ratio < 1, np.max)


def _visible_cycles(parameters: Parameters) -> Outcome:
    share = cycling_share(run_spec(5, RESILIENT, parameters))
    return Outcome(share, not usually(share))


def _shuffled_compensation(parameters: Parameters) -> Outcome:
    return measured(shuffled_table(parameters).values["Significant positive β"].to_numpy()[B], usually)


def _fragile_and_resilient(parameters: Parameters) -> Outcome:
    p = [plausibility(case, parameters, (FRAGILE, RESILIENT)).p_value[:, B] for case in TESTED_CASES]
    return measured(np.max(p, axis=0), lambda lower: lower > 0.05, np.min)


FINDINGS = (
    Finding(
        "estimates-unresponsive",
        "Estimates of α, a stock's power to make good its losses, barely respond to the true α when they "
        "come from one series of catch rates.",
        "document",
        _if_the_stock_lasts(_response_to_tenfold),
        reading="A true α ten times as large makes the mean estimate typically {:.2f} times as large",
        rule="under 3.16, the square root of a full response",
        evidence="The stopped clock",
        overturned_by=LONG_AND_CALM | {"alphas": (1, 2), "gamma": 0, "survival": 0.3, "high_survival": 0.3},
        caveat="in simulated striped bass that obey the Ricker curve exactly",
        headline=True,
    ),
    Finding(
        "low-alpha-overestimated",
        "A stock with little or no reserve (a true α of 1 to 1.25) is consistently credited with more.",
        "document",
        _if_the_stock_lasts(partial(_conclusion, conclusions.LOW_OVERESTIMATED)),
        reading="The mean estimate is too high in {:.0%} of pairs of Run and method",
        rule="90% or more",
        evidence="Text: conclusions",
        overturned_by=LONG_AND_CALM | {"alphas": (1.25,), "gamma": 0.0001},
    ),
    Finding(
        "high-alpha-underestimated",
        "A true α of 5 or more is usually underestimated.",
        "document",
        _if_the_stock_lasts(partial(_conclusion, conclusions.HIGH_UNDERESTIMATED)),
        reading="The mean estimate is too low in {:.0%} of pairs of Run and method",
        rule="over half",
        evidence="Text: conclusions",
        overturned_by=SHORT
        | LONG_LIVED_IN_A_WILD_RIVER
        | {"alphas": (5,), "target_cv": 0.8, "yearling_ratio": 2},
    ),
    Finding(
        "any-alpha-gives-the-estimate",
        "Each true α tried, up to 20, gives estimates on both sides of the real series' by the 5-year lag.",
        "document",
        _if_the_stock_lasts(partial(_conclusion, conclusions.BOTH_SIDES)),
        reading="That is so for {:.0%} of the true α that were run",
        rule="all of them, each in one Case or another",
        evidence="Text: conclusions",
        overturned_by=LONG_AND_CALM | {"alphas": (1.25,)},
        caveat="leaving out the testimony's α of 30, where the answer turns on the random numbers",
    ),
    Finding(
        "beta-test-fooled",
        "The usual test of β finds compensation in a stock that has none.",
        "document",
        _if_the_stock_lasts(_false_compensation),
        reading="With the 5-year lag it does so in {:.0%} of simulated series",
        rule="over half, in Case 1 at a true α of 1; a sound test would give 2.5%",
        evidence="Text: diagnostics",
        overturned_by=LONG_AND_CALM | {"alphas": (5,), "gamma": 0, "survival": 0.75},
    ),
    Finding(
        "no-best-method",
        "None of the twelve ways to make indices of stock and recruits is best in most Runs.",
        "document",
        _if_the_stock_lasts(partial(_conclusion, conclusions.NO_BEST_METHOD)),
        reading="The commonest winner has the least mean square error in {:.0%} of Runs",
        rule="half or fewer",
        evidence="Text: conclusions",
        overturned_by=LONG_AND_CALM | {"alphas": (1.25,)},
    ),
    Finding(
        "flow-changes-little",
        "Adding river flow to the fit hardly changes the estimate of α.",
        "document",
        _if_the_stock_lasts(partial(_conclusion, conclusions.FLOW_MOVES_LITTLE)),
        reading="It moves the mean estimate by a median of {:.1%}",
        rule="under 5%",
        evidence="Text: conclusions",
        overturned_by=SHORT | LONG_LIVED_IN_A_WILD_RIVER | {"alphas": (5,), "target_cv": 0.1},
    ),
    Finding(
        "generation-time-beats-proxy",
        "A lag of one generation estimates α better than a lag of the age that leads the catch.",
        "document",
        _if_the_stock_lasts(_generation_time_against_proxy),
        reading="Its mean square error is at most {:.2f} times the other's",
        rule="below 1 in each of Runs 931, 932 and 933",
        evidence="Table 3",
        overturned_by=SHORT | {"alphas": (5,), "target_cv": 0.8},
        caveat="for the hypothetical fish of Table 1, not for striped bass",
    ),
    Finding(
        "cycles-seldom-show",
        "Even a strongly compensating stock (α = 20) shows a significant cycle in a minority of series.",
        "document",
        _if_the_stock_lasts(_visible_cycles),
        reading="{:.0%} of the series fail the test for white noise",
        rule="half or fewer, in Case 5",
        evidence="Text: spectra",
        overturned_by=SHORT | {"alphas": (5,), "target_cv": 0.1},
        caveat="with noise in both survival and the catch",
    ),
    Finding(
        "shuffled-years-compensate",
        "The real catch rates show significant compensation even with their years in random order.",
        "ours",
        _shuffled_compensation,
        reading="The 5-year lag finds it in {:.0%} of orderings",
        rule="over half",
        evidence="Shuffled years",
        overturned_by=None,
    ),
    Finding(
        "reserve-unknown",
        "The utilities' estimate rules out neither a stock that can bear to lose only 20% of its young nor "
        "one that can lose 95%.",
        "ours",
        _if_the_stock_lasts(_fragile_and_resilient),
        reading="Tested against that estimate, the less likely of the two has p = {:.2f}",
        rule="above 0.05",
        evidence="Plausible alphas by Case",
        overturned_by=None,
        caveat="each under whichever of five simulated populations suits it best",
        headline=True,
    ),
)

ASSUMPTIONS = (
    Assumption("years", "Years of catch rates", (16, 26, 50, 100)),
    Assumption("target_cv", "CV of catch rates", (0.15, 0.423, 0.7)),
    # At 0.25 some Runs magnify round-off, so that their results differ from one processor to another.
    Assumption("survival", "Adult survival", (0.3, 0.43, 0.7)),
    Assumption("yearling_ratio", "Range of year classes", (4.0, 10.0, 50.0)),
)
