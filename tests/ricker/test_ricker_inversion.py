from dataclasses import replace

import numpy as np
import pytest

from repro.common.errors import InputError
from repro.ricker import (
    LifeHistory,
    Method,
    RickerModel,
    bearable_mortality,
    calibrate,
    fit_ricker,
    plausible_alphas,
    simulate,
    striped_bass,
)

BASS = RickerModel(striped_bass(), 5)
SERIES = calibrate(BASS, cv=0.42, seed=5).cpue[0]


def test_the_true_alpha_is_rejected_at_the_stated_rate():
    result = plausible_alphas(SERIES, alphas=[5], replicates=2000)
    fresh = calibrate(BASS, cv=result.cv, seed=99, replicates=40, streams=range(10))
    estimates = fit_ricker(fresh.cpue).without_flow.alpha.reshape(-1, 12)
    rejected = [replace(result, observed=each).p_value[0] <= 0.05 for each in estimates]
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.02)


def test_informative_data_give_a_narrow_interval():
    model = RickerModel(LifeHistory(fecundity=[1, 0], survival=0, catch_share=[1, 0]), 4, survival_sd=0.3)
    series = simulate(model, years=200, replicates=1).cpue[0]
    lag = [Method("1", "1-year lag", recruits={1: 1})]
    found = (
        plausible_alphas(series, lag, model=model, alphas=[1.5, 2, 4, 7], replicates=200).interval().loc["1"]
    )
    assert found[["low", "high", "mortality_low"]].tolist() == [4, 4, 0.75]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("vary", ["survival", "cpue"])
def test_an_alpha_that_cycles_more_than_the_series_is_rejected(vary):
    calm = 1 + 0.3 * (SERIES / SERIES.mean() - 1)
    result = plausible_alphas(calm, alphas=[2, 40], vary=vary, replicates=200)
    assert result.simulated_cv[0] == pytest.approx(result.cv, rel=0.02)
    assert result.simulated_cv[1] > 0.4
    assert not result.to_frame().loc[40, "plausible"].any()


def test_gaps_in_the_series_widen_the_simulated_estimates():
    gappy = SERIES.copy()
    gappy[7:16] = np.nan
    lag = [Method("B", "5-year lag", recruits={5: 1})]
    whole, partial = (plausible_alphas(s, lag, alphas=[5], replicates=400).estimates for s in (SERIES, gappy))
    assert np.log(partial).std() > 1.3 * np.log(whole).std()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plausible_alphas(np.ones(26)), "does not vary"),
        (lambda: plausible_alphas(np.ones((2, 26))), "one series"),
        (lambda: plausible_alphas(SERIES, alphas=[]), "at least one"),
        (lambda: plausible_alphas(SERIES, alphas=[0.5]), "at least 1"),
        (lambda: bearable_mortality(0), "positive"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
