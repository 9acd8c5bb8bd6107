"""What `repro recruits` says of a fit: the answer, the reasons for caution, and what the checks showed."""

import numpy as np
import pandas as pd

from repro.common.options import option
from repro.forecast import RecruitmentFit
from repro.forecast.recruitment import FEWEST_BROODS
from repro.forecast.refits import REPLICATES
from repro.stock.salmon_words import CREDIBLE_PRODUCTIVITY, rounded

__all__: list[str] = []

SIGNIFICANT = 0.05
PERSISTENT = 0.8  # a correlation at which half of a departure is left after three broods
FEW_BROODS, LEAST_CONTRAST = 15, 4
MEANINGS = {
    "alpha": "alpha, recruits per spawner at low abundance",
    "beta": "beta, density dependence",
    "sigma": "sigma, standard deviation of the errors",
    "rho": "rho, correlation of successive errors",
    "smsy": "Smsy, escapement for maximum sustained yield",
    "s90_low": "Lowest escapement that gives 90% of MSY",
    "s90_high": "Highest escapement that gives 90% of MSY",
    "msy": "MSY, maximum sustained yield",
    "umsy": "Umsy, harvest rate at MSY",
    "smax": "Smax, escapement for the most recruits",
    "sgen": "Sgen, escapement whose recruits equal Smsy",
}


def with_alpha(estimates: pd.DataFrame) -> pd.DataFrame:
    with np.errstate(over="ignore"):
        return pd.concat([estimates, np.exp(estimates.loc[["log_alpha"]]).rename({"log_alpha": "alpha"})])


def has_reference_points(curve: RecruitmentFit) -> bool:
    return bool(0 < curve.estimates["smsy"] < np.inf)


def doubts(curve: RecruitmentFit, confidence: float) -> list[str]:
    """Reasons not to take the estimates at their word, gravest first."""
    return [*_doubts_of_estimates(curve, confidence), *_doubts_of_residuals(curve), *_doubts_of_broods(curve)]


def _doubts_of_estimates(curve: RecruitmentFit, confidence: float) -> list[str]:
    found, log_alpha, (least, most) = [], curve.estimates["log_alpha"], np.log(CREDIBLE_PRODUCTIVITY)
    if not least <= log_alpha <= most:
        found.append(
            f"An alpha of {rounded(np.exp(min(log_alpha, 700)))} recruits per spawner is not credible for "
            "adult salmon. The spawners and recruits are probably in different units, and if so the "
            "reference points mean nothing."
        )
    elif log_alpha <= 0:
        found.append(
            "Alpha is not above 1, so the stock does not replace itself and has no sustainable yield."
        )
    if curve.estimates["beta"] <= 0:
        found.append(
            "Beta is not above zero. These broods show no density dependence, so they give no reference "
            "points."
        )
    elif curve.interval("beta", confidence).lower <= 0:
        found.append("Beta cannot be distinguished from zero, so these data set no upper limit on Smsy.")
    return found


def _doubts_of_residuals(curve: RecruitmentFit) -> list[str]:
    found = []
    if curve.trend.p < SIGNIFICANT:
        change = np.expm1(min(curve.trend.per_year * np.ptp(curve.broods.index), 700))
        found.append(
            f"The residuals have a trend: productivity {'rose' if change > 0 else 'fell'} by about "
            f"{abs(change):.0%} over these broods, so one curve may not describe the stock today. To fit the "
            f"recent broods alone, give {option('years')}."
        )
    if curve.autocorrelation.p < SIGNIFICANT and curve.errors == "independent":
        runs = (
            "The residuals are autocorrelated: good and bad years come in runs, so the limits below are too "
            "narrow."
        )
        if len(curve.broods) >= FEWEST_BROODS["ar1"]:
            runs += f" We recommend fitting again with {option('errors', 'ar1')}, which allows for this."
        found.append(f"{runs} A lasting change in productivity could look much the same.")
    if curve.errors == "ar1" and curve.estimates["rho"] > PERSISTENT:
        found.append(
            "Productivity stays high or low for many years at a time. The reference points describe its "
            "long-run average, which may be far from that of the stock today."
        )
    return found


def _doubts_of_broods(curve: RecruitmentFit) -> list[str]:
    found, spawners = [], curve.broods["spawners"]
    if len(spawners) < FEW_BROODS:
        found.append(f"Only {len(spawners)} broods were fitted, which is few for a spawner-recruit curve.")
    if spawners.max() < LEAST_CONTRAST * spawners.min():
        found.append(
            f"The largest escapement is only {spawners.max() / spawners.min():.1f} times the smallest, so "
            "the data say little about the shape of the curve."
        )
    if spawners.max() < curve.estimates["smsy"] < np.inf:
        found.append("Smsy lies above every escapement that has been observed, so it is an extrapolation.")
    return found


def findings(
    curve: RecruitmentFit, confidence: float, bias: pd.DataFrame | None, simulated: str, stock: str
) -> list[str]:
    """The answer, and then a paragraph each on the model, the residuals and the simulation."""
    return [_answer(curve, confidence, stock), _model(curve), _residuals(curve), _bias(bias, simulated)]


def _answer(curve: RecruitmentFit, confidence: float, stock: str) -> str:
    estimates, years = with_alpha(curve.to_frame(confidence)), curve.broods.index
    shown = estimates.map(rounded)
    point = shown["estimate"]

    def limits(name: str) -> str:
        lower, upper = shown.loc[name, ["lower", "upper"]]
        return f"{lower} to {upper}" if upper != "unbounded" else f"{lower} and up, with no upper limit"

    level = f"{100 * confidence:g}% limits"
    subject = f"{len(years)} broods{f' of {stock}' if stock else ''}, from {years[0]} to {years[-1]}"
    text = (
        f"A Ricker curve was fitted to {subject}. At low abundance the stock produces {point['alpha']} "
        f"recruits per spawner ({level} {limits('alpha')})."
    )
    if not has_reference_points(curve):
        return text
    return (
        f"{text} The escapement that gives the maximum sustained yield, Smsy, is {point['smsy']} "
        f"({limits('smsy')}). That yield is {point['msy']}, or {estimates['estimate']['umsy']:.0%} of the "
        f"run. Escapements from {point['s90_low']} to {point['s90_high']} give at least 90% of it."
    )


def _model(curve: RecruitmentFit) -> str:
    if curve.errors == "independent":
        method = "by least squares on ln(R/S), with independent errors"
    else:
        method = "to ln(R/S) by maximum likelihood, with autocorrelated (AR(1)) errors"
    if curve.bias_correct:
        kind = "mean curve, since half the residual variance has been added to ln alpha"
    else:
        kind = (
            f"median curve, without a bias correction ({option('bias_correct', True)} gives the mean curve)"
        )
    return (
        f"The curve R = alpha S exp(-beta S) was fitted {method}. Alpha and the reference points are those "
        f"of the {kind}. They hold only if the recruits are counted before fishing and in the same units as "
        "the spawners."
    )


def _residuals(curve: RecruitmentFit) -> str:
    trend, correlation, sentences = curve.trend, curve.autocorrelation, []
    if np.isnan(correlation.lag_1):
        sentences.append("The correlation of successive residuals could not be estimated.")
    else:
        sentences.append(
            "The least-squares residuals of successive broods have a correlation of "
            f"{correlation.lag_1:z.2f} ({_p(correlation.p)})."
        )
    if np.isnan(trend.per_year):
        sentences.append("A trend in productivity cannot be separated from the change in escapement.")
    else:
        sentences.append(
            f"The trend in ln(R/S) is {trend.per_year:+z.3f} a year ({_p(trend.p)}, allowing for "
            "autocorrelation)."
        )
    if trend.p_if_independent < SIGNIFICANT <= trend.p:
        sentences.append(
            "A run of good or bad years could produce a trend of this size, but so could a lasting change in "
            "productivity, and these data cannot tell the two apart."
        )
    return " ".join(sentences)


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def _bias(bias: pd.DataFrame | None, simulated: str) -> str:
    if bias is None:
        return (
            "The fitted curve gives no stock that could be simulated, so the bias of the fit was not tested."
        )
    shift = bias["median"] / bias["true"] - 1
    return (
        f"To test the fit for bias, {REPLICATES:,} stocks were simulated from this curve and fitted in the "
        f"same way. {simulated} The median estimate differed from the truth by "
        f"{np.expm1(bias['bias']['log_alpha']):+z.0%} for alpha, {shift['beta']:+z.0%} for beta, "
        f"{shift['smsy']:+z.0%} for Smsy and {shift['umsy']:+z.0%} for Umsy. The limits of beta contained "
        f"the true value in {bias['held']['beta']:.0%} of the stocks. The estimates have not been adjusted "
        "for this bias."
    )
