"""Forecasts of a salmon run from its brood table.

`forecast_run` does the whole job: it forecasts each major age by several estimators, scores them on
hindcasts that cannot see the future, averages the best and puts an interval on the total. The `fit_*`
functions are the estimators themselves, on plain arrays. The methods follow Brannian, Mathisen and
McCaughran (1982).
"""

from .ages import Age
from .fit import Fit
from .hindcasts import hindcast, rank_methods
from .methods import METHODS
from .prediction import Interval, Prediction, lognormal_variance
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
    "RunForecast",
    "apportion",
    "best_by_criteria",
    "fit_ludwig_walters",
    "fit_mean_ratio",
    "fit_ratio_of_means",
    "fit_ricker",
    "fit_sibling_regression",
    "fit_spawner_recruit",
    "forecast_run",
    "hindcast",
    "lognormal_variance",
    "rank_methods",
    "running_rvf",
    "rvf_weights",
    "weighted_average",
]
