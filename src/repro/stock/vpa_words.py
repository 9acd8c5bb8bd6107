"""The paragraphs in which `repro vpa` gives its results."""

import pandas as pd

from repro.stock.analysis import amount
from repro.stock.labels import INPUTS, QUANTITIES
from repro.vpa import Bootstrap, Fit, Influence, Retrospective
from repro.vpa.tables import span

__all__: list[str] = []

NEGLIGIBLE_RHO = 0.01
USUAL_RHO = (-0.15, 0.2)  # for the SSB of long-lived stocks, after Hurtado-Ferro et al. (2015)
STRONG_PERSISTENCE = 0.7


def size_of(retro: Retrospective) -> str:
    return "ssb" if "ssb" in retro.quantities else "abundance"


def _in_a_row(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def on_the_fit(retro: Retrospective, resampled: Bootstrap | None, confidence: float) -> str:
    stock, size = retro.stock, size_of(retro)
    estimate = f"The {QUANTITIES[size]} in {stock.years[-1]} is {amount(retro.base.summary[size].iloc[-1])}"
    if resampled:
        lower, upper = map(amount, resampled.interval(size, confidence).iloc[-1])
        estimate += f", with a {100 * confidence:g}% interval of {lower} to {upper} for survey noise alone"
    oldest = "+ (the oldest is a plus group)" if stock.plus_group else " (no plus group)"
    return (
        f"{estimate}. The VPA covers {span(stock.years)} and ages {span(stock.ages)}{oldest}, and is tuned "
        f"to {retro.base.observations:,} survey values."
    )


def on_rho(retro: Retrospective, rho: dict[str, float], definition: str) -> str:
    names = QUANTITIES | {"recruits": "recruitment"}
    values = [f"{rho[quantity]:z.3f} for {name}" for quantity, name in names.items() if quantity in rho]
    return (
        f"Over the runs that end in {span(list(retro.fits)[:-1])}, Mohn's rho ({definition}) is "
        f"{_in_a_row(values)}."
    )


def has_a_pattern(retro: Retrospective, rho_noise: pd.DataFrame, confidence: float) -> bool:
    size = size_of(retro)
    return bool(abs(retro.rho(size)) >= NEGLIGIBLE_RHO and rho_noise["p"][size] <= 1 - confidence)


def on_rho_and_noise(retro: Retrospective, rho_noise: pd.DataFrame, confidence: float) -> str:
    size = size_of(retro)
    test, subject, usual_rho = rho_noise.loc[size], f"The rho of {QUANTITIES[size]}", retro.rho(size)
    noise = f"noise alone gives ({test['lower']:z.2f} to {test['upper']:z.2f}; p = {test['p']:.2g})"
    if abs(usual_rho) < NEGLIGIBLE_RHO:
        return f"{subject} is too small to matter."
    if has_a_pattern(retro, rho_noise, confidence):
        is_larger = abs(test["rho"]) > test[["lower", "upper"]].abs().min()
        return (
            f"{subject} is {'larger than' if is_larger else 'unlike what'} {noise}, so an assumption is "
            "probably wrong and the interval is too narrow."
        )
    verdict = f"{subject} is no larger than {noise}."
    if not USUAL_RHO[0] <= usual_rho <= USUAL_RHO[1]:
        verdict += (
            f" Even so, the earlier runs differ from this one by {usual_rho:+.0%} on average, which is large "
            "enough to matter, and the test cannot rule out a wrong assumption."
        )
    return verdict


def on_the_surveys(fit: Fit, resampled: Bootstrap | None, is_estimated: bool) -> str:
    sds = fit.residual_summary["sd"].dropna()
    sentences = []
    if len(sds):
        by_survey = _in_a_row([f"{sd:.2f} for {name}" for name, sd in sds.items()])
        sentences.append(f"The standard deviation (SD) of the log residuals is {by_survey}.")
    if resampled:
        sentences.append(
            f"The surveys' errors are {'estimated' if is_estimated else 'assumed'} to have an "
            f"autocorrelation of {resampled.persistence:.2f} from one year to the next, and the intervals "
            "allow for that."
        )
        if is_estimated and resampled.persistence >= STRONG_PERSISTENCE:
            sentences.append("Errors that persist so strongly often mean that an assumption is wrong.")
    return " ".join(sentences)


def on_influence(retro: Retrospective, influence: Influence) -> str:
    size = size_of(retro)
    slopes = influence.slopes[size].sort_values(ascending=False)
    ranked = [f"{slope:.3g}% for {INPUTS[scheme]}" for scheme, slope in slopes.items()]
    return (
        f"The rho of {QUANTITIES[size]} is most sensitive to {INPUTS[slopes.index[0]]}, which need not be "
        f"the input at fault. As a percentage of rho, its steepest slope is {_in_a_row(ranked)}."
    )
