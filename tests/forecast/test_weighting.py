import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from repro import forecast
from repro.common.errors import InputError
from repro.forecast import Prediction


def test_rvf_of_brannian_1982_table_45():
    errors = np.array([92_182] * 3) - [55_739, 37_734, 12_429]
    assert (forecast.running_rvf(errors) / 1e9).round(2).tolist() == [1.33, 4.29, 5.33]


def test_weighted_average_of_brannian_1982_table_58():
    weights = forecast.rvf_weights([(43_710 - 55_739) ** 2, (92_182 - 55_739) ** 2])
    pair = [Prediction(43_036, 19.19, 8), Prediction(92_182, 1.26, 1)]
    assert forecast.weighted_average(pair, weights).estimate == pytest.approx(47_863, abs=3)


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_variance_of_an_average_is_the_quadratic_form(correlation):
    weights, sds = np.array([0.2, 0.3, 0.5]), np.array([1.0, 2.0, 4.0])
    covariance = np.outer(sds, sds) * np.where(np.eye(3), 1, correlation)
    average = forecast.weighted_average(
        [Prediction(sd, sd**2, sd + 5) for sd in sds], weights, correlation=correlation
    )
    assert (average.estimate, average.degrees_of_freedom) == (pytest.approx(2.8), 6)
    assert average.variance == pytest.approx(weights @ covariance @ weights)


@pytest.mark.parametrize(
    ("rvf", "weights"), [([np.nan, np.nan], [0.5, 0.5]), ([0, 2], [1, 0]), ([np.inf, 2], [0, 1])]
)
def test_weights_without_a_usable_record(rvf, weights):
    assert_allclose(forecast.rvf_weights(rvf), weights)


def test_nothing_to_compare_is_an_error():
    with pytest.raises(InputError, match="No year"):
        forecast.best_by_criteria(pd.DataFrame({"a": [np.nan]}), pd.Series([1.0]))
    with pytest.raises(InputError, match="2 weights"):
        forecast.weighted_average([Prediction(1, 1, 1)], [1, 1])
