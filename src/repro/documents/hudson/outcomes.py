"""The test of each finding, with its result in words. None needs the repeats of a Run."""

from collections.abc import Callable
from functools import wraps

import numpy as np

from repro.common.errors import InputError
from repro.documents.hudson import conclusions
from repro.documents.hudson.beyond import TESTED_CASES, plausibility, shuffled_table
from repro.documents.hudson.conclusions import B, F, Study, Y, real_estimate, shown_study, usually
from repro.documents.hudson.diagnostics import SIGNIFICANT, beta_counts, tied_to_r_squared
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.runs import CASES, proxy_spec, run_spec, run_specs, shown_run, shown_summary
from repro.documents.hudson.spectral import cycling_share
from repro.documents.hudson.summary import CODES, STATISTICS, Analysis
from repro.documents.hudson.targets import off_target_cvs
from repro.exhibits import Outcome

Test = Callable[[Parameters], Outcome]
FRAGILE, RESILIENT = 1.25, 20.0
WEAK_RESPONSE = 2 ** (np.log(10) / np.log(RESILIENT / FRAGILE))  # the authors' doubling, per tenfold rise
PAIRS = "of the combinations of method and simulated population"


def _untested(reason: str) -> Outcome:
    return Outcome(None, None, reason)


def _simulated(test: Test) -> Test:
    @wraps(test)
    def guarded(parameters: Parameters) -> Outcome:
        try:
            return test(parameters)
        except InputError:
            return _untested("A simulated population dies out or explodes with these settings.")

    return guarded


def _conclusion(claim: str, parameters: Parameters, sentence: str, needs: str = "") -> Outcome:
    """One of Chapter 5's conclusions. `sentence` has a field for its value."""
    value, holds = conclusions.conclusions(shown_study(parameters), real_estimate(parameters))[claim]
    if holds is None:
        return _untested(f"This run simulates no true α of {needs}.")
    return Outcome(value, holds, sentence.format(value))


@_simulated
def response_to_tenfold(parameters: Parameters) -> Outcome:
    study = shown_study(parameters)
    if study.alphas.max() < 2 * study.alphas.min():
        return _untested("The true values of α in this run span less than a factor of two.")
    log_alpha, log_mean = np.log(study.alphas), np.log(study.column("Mean"))
    slopes = []
    for case in CASES:
        runs = study.cases == case
        centred = log_alpha[runs] - log_alpha[runs].mean()
        slopes.append(centred @ log_mean[runs] / (centred @ centred))
    factor = float(10 ** np.nanmedian(slopes))
    change = f"{'rises' if factor >= 1 else 'falls'} by {abs(factor - 1):.0%}"
    result = f"For a tenfold rise in the true α, the typical estimate {change}."
    if missed := off_target_cvs(run_specs(parameters)):
        result += (
            f" The catch rates miss their target variability in {len(missed)} of the {len(study.alphas)} "
            "simulated populations."
        )
    return Outcome(factor, factor < WEAK_RESPONSE, result)


@_simulated
def false_density_dependence(parameters: Parameters) -> Outcome:
    spec = run_spec(1, 1, parameters)
    share = float(beta_counts(shown_run(spec)[0], spec)[SIGNIFICANT] / spec.replicates)
    result = (
        f"The test finds it in {share:.0%} of the series from such a stock. "
        "A sound one would find it in 2.5%."
    )
    return Outcome(share, usually(share), result)


def _typical_mean(study: Study, runs: np.ndarray) -> float:
    return float(np.nanmedian(study.column("Mean")[runs])) if runs.any() else np.nan


@_simulated
def low_alpha(parameters: Parameters) -> Outcome:
    study = shown_study(parameters)
    typical = _typical_mean(study, study.alphas <= FRAGILE)
    sentence = f"The mean estimate is typically {typical:.2f}, and it is too high in {{:.0%}} {PAIRS}."
    return _conclusion(conclusions.LOW_OVERESTIMATED, parameters, sentence, "1.25 or less")


@_simulated
def high_alpha(parameters: Parameters) -> Outcome:
    study = shown_study(parameters)
    typical = _typical_mean(study, study.alphas >= 5)
    sentence = f"The mean estimate is typically {typical:.2f}, and it is too low in {{:.0%}} {PAIRS}."
    return _conclusion(conclusions.HIGH_UNDERESTIMATED, parameters, sentence, "5 or more")


@_simulated
def estimates_at_20(parameters: Parameters) -> Outcome:
    return _conclusion(conclusions.MEANS_AT_20, parameters, "The typical mean estimate is {:.2f}.", "20")


@_simulated
def both_sides(parameters: Parameters) -> Outcome:
    study, real = shown_study(parameters), real_estimate(parameters)
    reached = conclusions.straddled(study, real)
    missed = " or ".join(
        ", ".join(f"{alpha:g}" for alpha, is_reached in reached.items() if not is_reached).rsplit(", ", 1)
    )
    sentence = (
        f"With a true α of {missed}, the estimates do not fall on both sides of the real {real:.2f}."
        if missed
        else f"Every true α that we tried up to 20 gives estimates on both sides of the real {real:.2f}."
    )
    lowest = study.alphas.min()
    highest_estimate = study.column("Maximum")[study.alphas == lowest, B].max()
    sentence += f" A true α of {lowest:g} gives estimates as high as {highest_estimate:.2f}."
    return _conclusion(conclusions.BOTH_SIDES, parameters, sentence, "20 or less")


@_simulated
def both_sides_at_30(parameters: Parameters) -> Outcome:
    real, tested = real_estimate(parameters), plausibility(1, parameters, (30.0,))
    below, p = float(np.mean(tested.estimates[0, :, B] < real)), float(tested.p_value[0, B])
    result = f"With a true α of 30, {below:.1%} of the estimates are below the real {real:.2f}."
    if tested.calmer[0] <= 0.025:
        result += " Almost all of those simulated series vary more than the real one."
    return Outcome(p, p > 0.05, result)


@_simulated
def rises_with_r_squared(parameters: Parameters) -> Outcome:
    share = float(np.delete(tied_to_r_squared(parameters), Y, axis=1).mean())
    return Outcome(share, usually(share), f"The estimates rise significantly with r² in {share:.0%} {PAIRS}.")


@_simulated
def best_method(parameters: Parameters) -> Outcome:
    wins = list(conclusions.least_mse_tally(shown_study(parameters)).values())
    leaders = [code for code, count in zip(CODES, wins, strict=True) if count == max(wins)]
    who = f"Method {leaders[0]} is" if len(leaders) == 1 else f"Methods {' and '.join(leaders)} are each"
    sentence = (
        f"{who} the most accurate in {max(wins)} of the {sum(wins)} simulated populations. "
        "No method wins more."
    )
    return _conclusion(conclusions.NO_BEST_METHOD, parameters, sentence)


@_simulated
def effect_of_flow(parameters: Parameters) -> Outcome:
    return _conclusion(
        conclusions.FLOW_MOVES_LITTLE, parameters, "The mean estimate typically moves by {:.1%}."
    )


@_simulated
def generation_time_against_proxy(parameters: Parameters) -> Outcome:
    summaries = np.array([shown_summary(proxy_spec(run, parameters)) for run in (931, 932, 933)])
    mse = summaries[:, Analysis.PLAIN, :, STATISTICS.index("MSE")]
    ratios = mse[:, F] / mse[:, B]
    worst = int(ratios.argmax())
    result = (
        f"The lag of one generation is the more accurate in {np.sum(ratios < 1)} of 3 simulations. In the "
        f"simulation that favours it least, its mean square error is {mse[worst, F]:.1f}, and that of the "
        f"5-year lag is {mse[worst, B]:.1f}."
    )
    return Outcome(ratios[worst], ratios[worst] < 1, result)


@_simulated
def visible_cycles(parameters: Parameters) -> Outcome:
    share = cycling_share(run_spec(5, RESILIENT, parameters))
    return Outcome(share, not usually(share), f"A significant cycle shows in {share:.0%} of the series.")


def shuffled_density_dependence(parameters: Parameters) -> Outcome:
    share = float(shuffled_table(parameters).values["Significant positive β"].to_numpy()[B])
    return Outcome(share, usually(share), f"The 5-year lag finds it in {share:.1%} of the shuffled series.")


@_simulated
def fragile_and_resilient(parameters: Parameters) -> Outcome:
    by_case = [plausibility(case, parameters, (FRAGILE, RESILIENT)).p_value[:, B] for case in TESTED_CASES]
    fragile, resilient = np.max(by_case, axis=0)
    result = f"The p value is {fragile:.3f} for α = 1.25 and {resilient:.3f} for α = 20."
    return Outcome(min(fragile, resilient), min(fragile, resilient) > 0.05, result)
