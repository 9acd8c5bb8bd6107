"""The memo's conclusions and ours. Some follow from its printed numbers; the rest are tested on a panel."""

import math
from collections.abc import Callable

import numpy as np

from repro.common.errors import InputError
from repro.documents.path import recovery
from repro.documents.path.decision import Outcomes, run_hypotheses
from repro.documents.path.forms import AGREEMENT, departures, misfit, shared_within_regions
from repro.documents.path.hypotheses import HYPOTHESES
from repro.documents.path.parameters import Parameters
from repro.documents.path.repeats import OFFSET, repeat_fits
from repro.documents.path.scores import COUNTABLE, DECISIVE
from repro.documents.path.simulation import simulate_panel
from repro.documents.path.study import fit_models
from repro.documents.path.wording import MEASURES, choices_in_words
from repro.exhibits import Finding, Outcome

CLOSE_CORRELATION = 0.99
FAR_LESS_CERTAIN = 5  # times the memo's standard error
NOTICEABLE = 0.1  # a difference between two probabilities
_SIMULATED = "This is tested on simulated stocks."
_QUICK = {"repeats": 20, "replicates": 50}


def productivity_offset(_: Parameters) -> Outcome:
    memo = recovery.memo_regression()
    errors = (memo.slope - 1) / memo.slope_se, (memo.intercept - recovery.stated_offset()) / memo.intercept_se
    correlation, factor = math.sqrt(memo.r_squared), math.exp(memo.offset)
    return Outcome(
        factor,
        max(map(abs, errors)) < 2 and correlation > CLOSE_CORRELATION,
        f"The yearly effects of the two fits have a correlation of {correlation:.4f} and a slope of "
        f"{memo.slope:.3f}. The constant is a factor of {factor:.2f} in recruits per spawner.",
    )


def forms_equivalent(parameters: Parameters) -> Outcome:
    simulation = simulate_panel(parameters.seed, parameters.noise)
    largest = np.abs(misfit(shared_within_regions(simulation), simulation.panel)).max()
    if largest < AGREEMENT:
        return Outcome(round(largest, 10), True, "They predict the same log recruits to ten decimal places.")
    return Outcome(largest, False, f"Their predictions of log recruits differ by up to {largest:.2g}.")


def needs_shared_mortality(parameters: Parameters) -> Outcome:
    simulation = simulate_panel(parameters.seed, parameters.noise)
    largest = np.abs(misfit(simulation.truth, simulation.panel)).max()
    result = f"The closest alpha form misses the log recruits of the delta form by up to {largest:.2f}."
    # Noise changes only the round-off, which must not count as a test of robustness.
    return Outcome(round(largest, 10), largest > AGREEMENT, result)


def early_years(parameters: Parameters) -> Outcome:
    per_dam, free = departures(simulate_panel(parameters.seed, parameters.noise))
    remainder = "vanishes" if free < AGREEMENT else f"is {free:.2g}"
    return Outcome(
        per_dam,
        free < AGREEMENT < per_dam,
        f"Apart from the constant, the yearly effects differ by up to {per_dam:.2f} on the log scale. That "
        f"difference {remainder} when extra mortality is estimated in every year.",
    )


def sample_size(_: Parameters) -> Outcome:
    misses = recovery.gap_misfit(COUNTABLE)
    fitting = int((misses <= recovery.GAP_ROUNDING).sum())
    result = f"Only {misses.idxmin()} stock-years" if fitting == 1 else f"In all, {fitting} sample sizes"
    return Outcome(misses.idxmin(), fitting == 1, f"{result} would give those scores.")


def _behind_model_1(score: str) -> tuple[float, float]:
    """How far the best and the worst version of Model 4 trail Model 1 in Table 1."""
    scores = recovery.memo_scores(score)
    best, worst = scores.loc["4"] - scores.loc["1", "lowest"]
    return best, worst


def passage_slightly_worse(_: Parameters) -> Outcome:
    best, worst = _behind_model_1("AIC")
    return Outcome(
        best, 0 < best <= DECISIVE, f"In the memo's own table it is {best:.0f} to {worst:.0f} points worse."
    )


def passage_models_trail(_: Parameters) -> Outcome:
    best, _worst = _behind_model_1("AIC")
    result = f"Model 1, which estimates that mortality, beats every version of Model 4 by {best:.0f} points"
    return Outcome(best, best > DECISIVE, f"{result} or more.")


def offset_uncertain(parameters: Parameters) -> Outcome:
    spread, printed = (
        repeat_fits(parameters).regressions[OFFSET].std(),
        recovery.memo_regression().intercept_se,
    )
    return Outcome(
        spread / printed,
        spread / printed > FAR_LESS_CERTAIN,
        f"Its estimates have a standard deviation of {spread:.2f}, against a printed standard error of "
        f"{printed:.3f}.",
    )


def b_overestimated(parameters: Parameters) -> Outcome:
    errors = repeat_fits(parameters).b_errors
    bias, standard_error = errors.mean(), errors.std(ddof=1) / math.sqrt(len(errors))
    return Outcome(
        bias,
        bias > 2 * standard_error,
        f"On average the estimate of b is {abs(bias):.1%} too {'high' if bias > 0 else 'low'}, with a Monte "
        f"Carlo standard error of {standard_error:.1%}.",
    )


def _on_projections(test: Callable[[Outcomes], Outcome]) -> Callable[[Parameters], Outcome]:
    def tested(parameters: Parameters) -> Outcome:
        study = fit_models(parameters)
        try:
            outcomes = run_hypotheses(study, parameters)
        except InputError:
            return Outcome(None, None, "The fitted mortality is too extreme to project.")
        if outcomes.study.is_simulated and not study.is_simulated:
            reason = next(filter(None, (each.obstacle(study) for each in HYPOTHESES.values())))
            # The value is the simulated panel's, because notebooks stored by version 0.2 format it.
            return Outcome(test(outcomes).value, None, f"Your panel cannot be projected, because {reason}.")
        return test(outcomes)

    return tested


def futures_differ(outcomes: Outcomes) -> Outcome:
    unchanged = outcomes.measures.xs("No change", level="Action").drop(columns="Harvest")
    medians = unchanged.groupby(level="Hypothesis").median()
    gaps = (medians.loc["A1"] - medians.loc["A2"]).abs().round(10)
    measure = str(gaps.idxmax())
    stock = "the median simulated stock" if outcomes.study.is_simulated else "your median stock"
    return Outcome(
        gaps[measure],
        gaps[measure] > NOTICEABLE,
        f"For {stock}, the probability of {MEASURES[measure]} is {medians.loc['A1', measure]:.1%} under the "
        f"delta form and {medians.loc['A2', measure]:.1%} under the alpha form. That is the largest gap "
        "among the four probabilities that we project.",
    )


def decision_depends(outcomes: Outcomes) -> Outcome:
    choices = outcomes.choices.nunique().max()
    return Outcome(choices, choices > 1, choices_in_words(outcomes))


FINDINGS = (
    Finding(
        "forms-equivalent",
        "The delta form of extra mortality, which blames the dams, and the alpha form, which can blame the "
        "ocean, are the same model.",
        "document",
        forms_equivalent,
        rule="We convert a delta form into an alpha form, and require the same log recruits to within 1e-10.",
        caveat="This is tested on simulated stocks whose extra mortality is shared within each region.",
        evidence="Text: equivalence",
        overturned_by=None,
        headline=True,
    ),
    Finding(
        "productivity-offset",
        "Fitted to the Snake River stocks, the two forms differ by little more than a constant, which moves "
        "between mortality and productivity.",
        "document",
        productivity_offset,
        rule=f"In the memo's regression, the correlation must exceed {CLOSE_CORRELATION}, the slope must be "
        "within two standard errors of 1, and the intercept within two of the stated constant.",
        caveat="This only checks the memo's printed regression, which we cannot refit.",
        evidence="Text: offset",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "early-years",
        "The two fits differ from year to year only because Model 1 assumes a fixed mortality per dam "
        "before 1970.",
        "document",
        early_years,
        rule="For the upriver stocks, the fits must differ under Model 1, and agree once extra mortality is "
        "estimated in every year.",
        caveat=_SIMULATED,
        evidence="The adjusted terms",
        overturned_by=None,
    ),
    Finding(
        "passage-slightly-worse",
        "By AIC, Model 4, which allows the dams no effect beyond passage mortality, fits only slightly worse "
        "than Model 1.",
        "document",
        passage_slightly_worse,
        rule=f"The best version of Model 4 must trail Model 1 by no more than {DECISIVE} points of AIC.",
        caveat=f"We count up to {DECISIVE} points as slight, by a common rule of thumb. The memo states no "
        "limit. By BIC, the best version of Model 4 is as good as Model 1, as the memo says.",
        evidence="Text: scores",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "same-density-dependence",
        "The two fits give nearly the same density dependence, b.",
        "document",
        lambda _: Outcome(None, None, "The memo prints neither these estimates nor the data behind them."),
        rule="We would have to refit both models to the real spawners and recruits.",
        evidence="Text: offset",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "flush-shrinks-offset",
        "The two fits would differ less in productivity with the FLUSH passage model than with CRiSP.",
        "document",
        lambda _: Outcome(None, None, "The memo does not print FLUSH's passage mortality."),
        rule="FLUSH's mean passage mortality would have to be nearer than CRiSP's to the mean river "
        "mortality of Model 1.",
        evidence="Text: offset",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "needs-shared-mortality",
        "The two forms are not exactly equivalent if extra mortality changes differently among the stocks "
        "of one region.",
        "ours",
        needs_shared_mortality,
        rule="The closest alpha form must miss log recruits by more than 1e-10.",
        caveat=_SIMULATED,
        evidence="Stocks that differ within a region",
        overturned_by=None,
    ),
    Finding(
        "offset-uncertain",
        "Mean extra mortality is far less certain than the standard error in the memo's regression might "
        "suggest.",
        "ours",
        offset_uncertain,
        rule=f"Over repeated simulations, its estimates must have a standard deviation of more than "
        f"{FAR_LESS_CERTAIN} times the standard error of the memo's intercept.",
        caveat="This is tested on simulated stocks, and depends on the dates that we gave their dams.",
        evidence="Appendix B-I under repeated sampling",
        overturned_by={"noise": 0.05, "seed": 4} | _QUICK,
    ),
    Finding(
        "b-overestimated",
        "Density dependence is overestimated even when many stocks are fitted at once.",
        "ours",
        b_overestimated,
        rule="The mean error of b must be above zero by more than two Monte Carlo standard errors.",
        caveat=_SIMULATED,
        evidence="Recovery of known parameters",
        overturned_by={"noise": 0.05} | _QUICK,
    ),
    Finding(
        "futures-differ",
        "The two forms project noticeably different futures even if nothing is done to the river.",
        "ours",
        _on_projections(futures_differ),
        rule="For the median stock, one of the four probabilities of survival or recovery must differ by "
        f"more than {100 * NOTICEABLE:.0f} percentage points between hypotheses A1 and A2.",
        caveat="The projection and the definitions of survival and recovery are our own.",
        evidence="Outcomes by hypothesis and action",
        overturned_by={"seed": 1},
    ),
    Finding(
        "decision-depends",
        "The preferred action depends on which explanation of extra mortality is true.",
        "ours",
        _on_projections(decision_depends),
        rule="Under at least one of our two criteria, the three hypotheses must not all lead to the same "
        "decision.",
        caveat="We assumed how each hypothesis responds to an action, so this is only an illustration.",
        evidence="Decisions",
        overturned_by={"passage_cut": 0, "timing_share": 0} | _QUICK,
    ),
    Finding(
        "passage-models-trail",
        "By AIC, the real data call for mortality in addition to what the passage models supply.",
        "ours",
        passage_models_trail,
        rule=f"The best version of Model 4 must trail Model 1 by more than {DECISIVE} points of AIC.",
        caveat="This uses the memo's printed scores, and BIC does not show it.",
        evidence="The memo's scores",
        overturned_by=None,
        fixed=True,
    ),
    Finding(
        "sample-size",
        "The memo's scores for Models 1 to 4 reveal the size of the data set that it does not print.",
        "ours",
        sample_size,
        rule="Exactly one sample size from 10 to 5,000 must give the printed differences between BIC and "
        "AIC.",
        caveat="This assumes the usual definitions of AIC and BIC. Model 5's scores do not fit that size.",
        evidence="The hidden sample size",
        overturned_by=None,
        fixed=True,
    ),
)
