"""Salmon run forecasts and spawner-recruit curves.

`forecast_run` forecasts a run from a `BroodTable`. By default it forecasts each age by several
regressions whose intercept drifts over time, averages them by their recent accuracy, and sets limits on the
total from its own past errors. With ``rule="1982"`` it follows Brannian, Mathisen and McCaughran (1982)
instead, whose estimators are also available on plain arrays, as the other ``fit_*`` functions.

`fit_recruitment` fits a Ricker curve to one stock's spawners and recruits, with independent or
autocorrelated errors, and `reference_points` gives the escapements and the yield that such a curve implies.
"""

from .ages import Age
from .fit import Fit
from .hindcasts import hindcast, rank_methods
from .methods import METHODS
from .prediction import Interval, Prediction, lognormal_variance
from .recruitment import fit_recruitment
from .recruitment_fit import RecruitmentFit
from .reference import reference_points
from .run_forecast import RunForecast
from .runs import RULES, forecast_run
from .siblings import fit_mean_ratio, fit_ratio_of_means, fit_sibling_regression
from .spawners import apportion, fit_ludwig_walters, fit_ricker, fit_spawner_recruit
from .table import BroodTable
from .weighting import best_by_criteria, running_rvf, rvf_weights, weighted_average

__all__ = [
    "METHODS",
    "RULES",
    "Age",
    "BroodTable",
    "Fit",
    "Interval",
    "Prediction",
    "RecruitmentFit",
    "RunForecast",
    "apportion",
    "best_by_criteria",
    "fit_ludwig_walters",
    "fit_mean_ratio",
    "fit_ratio_of_means",
    "fit_recruitment",
    "fit_ricker",
    "fit_sibling_regression",
    "fit_spawner_recruit",
    "forecast_run",
    "hindcast",
    "lognormal_variance",
    "rank_methods",
    "reference_points",
    "running_rvf",
    "rvf_weights",
    "weighted_average",
]
