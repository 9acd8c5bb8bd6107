"""Every field and method of the public results, against a value worked out here without the library."""

import statistics
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from repro import ricker

YEARS = np.arange(26)
CPUE, FLOW = np.random.default_rng(3).lognormal(0, 0.4, (2, 26))
FIVE_YEARS = ricker.Method("B", "5-year lag", recruits={5: 1})


def five_year_fit(series):
    return stats.linregress(series[:-5], np.log(series[5:] / series[:-5]))


def cv(series):
    return statistics.stdev(series) / statistics.mean(series)


@pytest.fixture
def counted():
    """Estimates of 0 to 1000, shifted by 0, 470 and 490 at the three alphas, against an observed 500."""
    estimates = np.add.outer([0, 470, 490], np.arange(1001.0))[..., None]
    return ricker.Plausibility(
        alphas=np.array([2.0, 4, 10]),
        codes=("B",),
        observed=np.array([500.0]),
        cv=0.4,
        estimates=estimates,
        simulated_cv=np.array([0.4, 0.5, 0.6]),
        calmer=np.array([0.3, 0.5, 0.5]),
    )


def test_the_inversions_frame_holds_95_percent_limits(counted):
    frame = counted.to_frame().xs("B", level="method")
    assert frame.index.tolist() == [2, 4, 10]
    assert frame.to_dict("list") == {
        "observed": [500] * 3,
        "low": pytest.approx([25, 495, 515]),
        "median": [500, 970, 990],
        "high": pytest.approx([975, 1445, 1465]),
        "p_value": pytest.approx([2 * 0.3, 2 * 32 / 1002, 2 * 12 / 1002]),
        "plausible": [True, True, False],
        "simulated_cv": [0.4, 0.5, 0.6],
    }
    narrower = counted.to_frame(0.9).loc[(4, "B")]
    assert narrower[["low", "high"]].tolist() == pytest.approx([520, 1420]) and not narrower["plausible"]


def test_the_inversions_interval_spans_the_alphas_not_rejected(counted):
    expected = {
        "lower": 2.0,
        "upper": 4.0,
        "estimate": 500,
        "low": 2,
        "high": 4,
        "mortality_low": 0.5,
        "mortality_high": 0.75,
    }
    assert counted.interval().loc["B"].to_dict() == expected
    assert [counted.interval(level).loc["B", "high"] for level in (0.9, 0.99)] == [2, 10]
    assert replace(counted, observed=np.array([2000.0])).interval().loc["B"].iloc[1:].isna().all()
    assert replace(counted, observed=np.array([980.0])).p_value[0, 0] == pytest.approx(2 * 22 / 1002)


def test_the_inversion_fits_and_counts_the_series_that_it_simulates():
    model, options = (
        ricker.RickerModel(ricker.striped_bass(), 3, start=0.9),
        {"vary": "both", "yearling_ratio": 4, "seed": 7},
    )
    result = ricker.plausible_alphas(CPUE, [FIVE_YEARS], model=model, alphas=[3], replicates=76, **options)
    series = ricker.calibrate(model, cv=cv(CPUE), replicates=38, streams=[0, 1], **options).cpue.reshape(
        76, 26
    )
    assert (result.cv, result.observed[0]) == pytest.approx((cv(CPUE), np.exp(five_year_fit(CPUE).intercept)))
    assert result.estimates[0, :, 0] == pytest.approx(
        [np.exp(five_year_fit(each).intercept) for each in series]
    )
    assert result.simulated_cv[0] == pytest.approx(statistics.median(map(cv, series)))
    assert result.calmer[0] == sum(cv(each) <= cv(CPUE) for each in series) / 76


def test_the_frame_of_fits_and_the_default_interval():
    fits, line = ricker.fit_ricker(CPUE, [FIVE_YEARS], flow=FLOW), five_year_fit(CPUE)
    row, flow = fits.to_frame().loc["B"], fits.with_flow
    assert row.iloc[:2].tolist() == ["5-year lag", 21]
    assert row[["alpha", "beta", "r2", "beta_p"]].tolist() == pytest.approx(
        [np.exp(line.intercept), -line.slope, line.rvalue**2, line.pvalue]
    )
    names = ("alpha", "beta", "gamma", "r2", "beta_p", "gamma_p")
    assert [row[f"flow_{name}"] for name in names] == [getattr(flow, name)[0] for name in names]
    assert (fits.without_flow.dof[0], flow.dof[0]) == (19, 18)
    ends = stats.t.interval(0.95, 19, line.intercept, line.intercept_stderr)
    assert np.ravel(fits.without_flow.alpha_interval()) == pytest.approx(np.exp(ends))


def test_a_life_table_by_hand():
    life = ricker.LifeHistory(fecundity=[0, 2, 4], survival=[9, 0.8, 0.5], catch_share=[1, 1, 1])
    assert life.survivorship == pytest.approx([1, 0.8, 0.4])
    assert life.egg_shares[:5] == pytest.approx(np.array([0, 1.6, 1.6, 0.8, 0.4]) / 4.8)
    assert life.generation_time == pytest.approx((2 * 1.6 + 4 * 3.2) / 4.8)  # the plus group's mean age is 4


def test_striped_bass_at_age_7_of_table_8():
    life = ricker.striped_bass()
    found = life.fecundity[6], life.survival[6], life.catch_share[6], life.weight[6]
    assert found == pytest.approx((0.5 * 0.86 * 928_000, 0.43, 0.087, 8.26))


@pytest.mark.parametrize("feedback", ["eggs", "fish"])
@pytest.mark.parametrize("fecundity", [[1, 2, 3, 4], [0, 2, 3, 4], [0, 0, 3, 0], [0, 0, 0, 4]])
def test_a_run_equals_a_loop_over_years_whatever_the_age_of_first_spawning(fecundity, feedback):
    survival, shares, weight = np.array([1, 0.8, 0.6, 0.5]), np.array([1, 3, 2, 1]), np.array([1, 2, 3, 5])
    life = ricker.LifeHistory(fecundity=fecundity, survival=survival, catch_share=shares, weight=weight)
    noise = {"survival_sd": 0.3, "survival_mean": -0.1, "gamma": 0.1, "flow_sd": 2, "cpue_sd": 0.2}
    model = ricker.RickerModel(life, 3, feedback=feedback, correction_factor=0.4, start=0.7, **noise)
    run = ricker.simulate(model, seed=5, years=7, replicates=3, spin_up=2)

    draws = np.random.default_rng(np.random.SeedSequence([5], spawn_key=(0,))).standard_normal((23, 3))
    steady, correction = np.array([1, 0.8, 0.48, 0.24 / (1 - 0.5)]), 0.4 * (0.3**2 + 0.2**2)
    numbers, rows = 0.7 * steady, []
    for shock, flow, error in draws * [0.3, 2, 0.2]:
        eggs = numbers @ fecundity / (steady @ fecundity)
        cpue = np.average(numbers / steady, weights=shares * weight) * np.exp(error - 0.2**2 / 2)
        rows.append({"cpue": cpue, "yearlings": numbers[0], "eggs": eggs, "flow": flow})
        crowding = eggs if feedback == "eggs" else numbers.sum() / steady.sum()
        young = eggs * 3 ** (1 - crowding) * np.exp(shock - 0.1 + 0.1 * flow - correction)
        numbers = np.array([young, 0.8 * numbers[0], 0.6 * numbers[1], 0.5 * numbers[2:].sum()])
    expected = pd.DataFrame(rows)

    np.testing.assert_allclose(run.to_frame()[expected.columns], expected, rtol=1e-12)
    for name, values in expected.items():
        np.testing.assert_allclose(getattr(run, name), values[2:].to_numpy().reshape(3, 7), rtol=1e-12)
    last = expected[-7:]
    assert run.cv[-1] == pytest.approx(cv(last["cpue"]))
    assert run.yearling_ratio[-1] == pytest.approx(last["yearlings"].max() / last["yearlings"].min())
    assert [run.survival_sd, run.cpue_sd, run.correction, run.on_target] == pytest.approx(
        [0.3, 0.2, correction, True]
    )


@pytest.mark.parametrize(("miss", "on_target"), [(0.023, True), (0.025, False)])
def test_a_calibration_is_on_target_within_the_testimonys_tolerance(miss, on_target):
    model = ricker.RickerModel(ricker.striped_bass(), 2, survival_sd=0.3)
    least = statistics.median(map(cv, ricker.simulate(model, replicates=20).cpue))
    run = ricker.calibrate(model, cv=least / (1 + miss), vary="cpue", replicates=20)
    assert (run.cpue_sd, run.on_target) == (0, on_target)


def test_the_trend_and_the_cumulative_periodogram():
    found, line = ricker.spectra(CPUE), stats.linregress(YEARS, CPUE)
    assert found.trend == pytest.approx(line.intercept + line.slope * YEARS)
    assert found.residuals == pytest.approx(signal.detrend(CPUE))
    power = np.array(
        [abs(np.sum(signal.detrend(CPUE) * np.exp(-2j * np.pi * k * YEARS / 26))) ** 2 for k in range(1, 14)]
    )
    share = power.cumsum() / power.sum()
    np.testing.assert_allclose(found.cumulative_periodogram(), [np.arange(1, 14) / 26, share])
    np.testing.assert_allclose(found.fourier_amplitude(13), [np.arange(1, 14) / 26, power**0.5 / 13])
    assert found.departure() == pytest.approx(max(abs(share - np.arange(1, 14) / 13)))
    assert found.limit(0.2) == pytest.approx(stats.ksone.isf(0.1, 12))
