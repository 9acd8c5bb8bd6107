"""The report's algebra, checked by calculation."""

import numpy as np

from repro import forecast
from repro.exhibits import Table, claims

from .counts import ESCAPEMENT, Array, return_to_date, total_return
from .estimators import Estimators
from .parameters import Parameters
from .single import results_of

# The claims that the errata dispute.
DIVIDES_BY_N = "Equation 4 divides the sum of the shares by n"
COVARIANCE_SIGN = "Sign of the covariance term in {}"
POWER = "Power of X in the error term of a ratio-of-means forecast"
SHARE_POWER = "Power of the age's share P in the coefficient of the curve for one age"
RATIO_FROM_P = "Appendix E: the ratio of 6(3) to the return to date, in terms of P"
FORMS = {"P": lambda share: share, "1/P − 1": lambda share: 1 / share - 1}


def _power_of_share(estimators: Estimators) -> float:
    """Fit the curve to the whole brood and to half of it, and see what the half does to the coefficient A."""
    whole, half = (
        estimators.curve(share * total_return(estimators.counts), estimators.last_complete[-1:])
        for share in (1, 0.5)
    )
    return round((half.coefficients[0, 0] - whole.coefficients[0, 0]) / np.log(0.5), 6)


def _appendix_d(siblings: Array, returns: Array) -> dict[str, bool]:
    """The appendix's closed forms, against the library's weighted least squares."""
    x, y = (each[(siblings > 0) & np.isfinite(returns)] for each in (siblings, returns))
    n, mean_ratio, of_means = len(x), np.mean(y / x), y.sum() / x.sum()
    closed_forms = {
        "mean ratio": (forecast.fit_mean_ratio, mean_ratio, np.sum((y / x) ** 2) - n * mean_ratio**2),
        "ratio of means": (forecast.fit_ratio_of_means, of_means, np.sum(y**2 / x) - of_means * y.sum()),
    }
    agrees = {}
    for name, (fitter, ratio, squares) in closed_forms.items():
        fit = fitter(x, y)
        claim = f"Appendix D: the {name} and its variance follow from least squares"
        agrees[claim] = np.allclose([fit.coefficients[0], fit.residual_variance], [ratio, squares / (n - 1)])
    return agrees


def _appendix_e(to_date: Array, oldest: Array) -> dict[str, bool | str]:
    x, y = (each[np.isfinite(to_date + oldest)] for each in (to_date, oldest))
    pooled_share = x.sum() / (x + y).sum()
    ratio = forecast.fit_ratio_of_means(x, y).coefficients[0]
    return {
        "Appendix E: forecasting by the share P that has returned is a ratio method": np.isclose(
            x[-1] / pooled_share - x[-1], ratio * x[-1]
        ),
        RATIO_FROM_P: min(FORMS, key=lambda form: abs(FORMS[form](pooled_share) - ratio)),
    }


def equation_claims(parameters: Parameters) -> Table:
    """The disputed equations and Appendices D and E, checked on the functions that give the tables."""
    estimators = results_of(parameters).estimators
    counts, last = estimators.counts, estimators.last_complete[-1:]
    curve = estimators.curve(total_return(counts), last)
    past = estimators.up_to(counts[ESCAPEMENT], last)[0]
    spawners = np.nanmax(past)
    offsets = np.array([np.log(spawners) - np.nanmean(np.log(past)), spawners - np.nanmean(past)])
    terms = np.outer(offsets, offsets) * curve.covariance[0, 1:, 1:]
    others = curve.residual_variance[0] * (1 + 1 / curve.n[0]) + np.trace(terms)
    sign = "plus" if (curve.predict(spawners).log_variance[0] - others) / terms[0, 1] > 0 else "minus"
    ratio, sizes = forecast.fit_ratio_of_means(counts["4(2)"], counts["5(2)"]), np.array([1e4, 1e5])
    error_terms = ratio.predict(sizes).variance - sizes**2 * ratio.covariance[0, 0]
    values = {
        DIVIDES_BY_N: estimators.mean_share("5(3)", last)[0] <= np.nanmax(estimators.shares("5(3)", last)),
        **{COVARIANCE_SIGN.format(place): sign for place in ("equation 3", "Appendix A")},
        POWER: np.log10(error_terms[1] / error_terms[0]),
        SHARE_POWER: _power_of_share(estimators),
        **_appendix_d(counts["5(3)"], counts["6(3)"]),
        **_appendix_e(return_to_date(counts), counts["6(3)"]),
    }
    return claims(
        "equations",
        "The report's algebra, checked against the calculations that reproduce its tables.",
        values,
    )
