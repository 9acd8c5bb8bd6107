from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import kstest, truncnorm

from repro.common.errors import InputError
from repro.ricker import LifeHistory, RickerModel, calibrate, correction_factor, simulate, striped_bass

BASS = striped_bass()
SPAWNS_ONCE = LifeHistory(fecundity=[1, 0], survival=0, catch_share=[1, 0])


def equations_2_to_12(life, alpha, feedback, log_shocks, start):
    """The testimony's model in numbers of fish, one age and year at a time."""
    eggs_per_fish, survival = np.array(life.fecundity), life.survival
    survivorship = np.cumprod(survival)
    crowding_weights = eggs_per_fish if feedback == "eggs" else np.ones(15)
    steady = 2.5e6 * survivorship
    v_bar = survivorship.sum()
    e_bar = eggs_per_fish @ survivorship / v_bar
    beta = np.log(alpha) / (crowding_weights @ steady)
    numbers, cpue = start * steady, []
    for shock in log_shocks:
        cpue.append(sum(numbers * life.catch_share * life.weight / survivorship))
        first_year = alpha / (v_bar * e_bar) * np.exp(shock - beta * crowding_weights @ numbers)
        older = [numbers[age - 1] * survival[age] for age in range(1, 14)]
        numbers = np.array([first_year * eggs_per_fish @ numbers, *older, numbers[13:].sum() * survival[14]])
    return np.array(cpue) / (2.5e6 * np.dot(life.catch_share, life.weight))


@pytest.mark.parametrize("feedback", ["eggs", "fish"])
def test_follows_the_equations_of_the_testimony(feedback):
    life = striped_bass(0.6)
    model = RickerModel(
        life,
        8,
        feedback=feedback,
        gamma=0.5,
        flow_sd=1,
        correction_factor=0.4,
        start=0.7,
        truncated_steady_state=True,
    )
    run = simulate(model, replicates=5)
    expected = equations_2_to_12(life, 8, feedback, 0.5 * run.by_year.flow - 0.4 * 0.25, 0.7)
    np.testing.assert_allclose(run.by_year.cpue, expected, rtol=1e-10)
    np.testing.assert_array_equal(run.cpue[1], run.by_year.cpue[76:102])


@pytest.mark.parametrize("alpha", [1, 5])
def test_a_steady_population_stays_steady(alpha):
    run = simulate(RickerModel(striped_bass(0.7), alpha), replicates=5)
    np.testing.assert_allclose(run.by_year[:3], 1, rtol=1e-12)


def test_extra_mortality_gives_the_equilibrium_reduction():
    run = simulate(RickerModel(BASS, 4, survival_mean=np.log(0.7)), replicates=20)
    assert run.eggs[-1, -1] == pytest.approx(1 + np.log(0.7) / np.log(4))


def test_a_stream_depends_on_its_number_alone():
    model = RickerModel(BASS, 5, gamma=0.1, flow_sd=1)
    options = {"cv": 0.4, "vary": "both", "seed": (3, 4), "replicates": 20}
    together = calibrate(model, streams=[7, 0, 2], **options)
    np.testing.assert_allclose(together.cpue[1], calibrate(model, **options).cpue, rtol=1e-9)
    np.testing.assert_allclose(together.cpue[0], calibrate(model, streams=[7], **options).cpue[0], rtol=1e-9)
    assert abs(np.corrcoef(together.by_year.flow)[0, 1]) < 0.15


@pytest.mark.parametrize("error", ["lognormal", "normal"])
def test_cpue_error_has_its_distribution(error):
    cpue = simulate(RickerModel(BASS, 2, cpue_sd=0.7, cpue_error=error)).by_year.cpue
    if error == "lognormal":
        assert kstest(np.log(cpue), "norm", (-(0.7**2) / 2, 0.7)).pvalue > 0.01
    else:
        assert kstest(cpue, truncnorm(-1 / 0.7, np.inf, 1, 0.7).cdf).pvalue > 0.01


def test_the_frame_numbers_years_and_replicates():
    frame = simulate(RickerModel(BASS, 2), years=3, replicates=2, spin_up=2).to_frame()
    assert frame["replicate"].to_dict() == dict(enumerate([0, 0, 1, 1, 1, 2, 2, 2], start=1))


@pytest.mark.parametrize("sd", [0.3, 1.1, 3.0])
def test_correction_factor_against_monte_carlo(sd):
    shares = BASS.egg_shares[:25]
    noise = sd * np.random.default_rng(0).standard_normal((200_000, shares.size))
    samples = (np.log(np.exp(noise) @ shares) - noise @ shares) / sd**2
    assert correction_factor(BASS, sd) == pytest.approx(samples.mean(), abs=4 * samples.std() / 200_000**0.5)


def test_correction_factor_limits():
    assert correction_factor(BASS, 0) == pytest.approx((1 - (BASS.egg_shares**2).sum()) / 2, abs=1e-4)
    assert correction_factor(SPAWNS_ONCE, [0.5, 2]) == pytest.approx(0, abs=1e-6)


def test_the_correction_removes_most_of_the_drift():
    def growth(factor):
        model = RickerModel(BASS, 1, survival_sd=0.5, correction_factor=factor)
        return np.log(simulate(model, streams=range(100), replicates=40).eggs[:, -1]).mean()

    assert growth(0.0) > 15 and abs(growth(None)) < 0.15 * growth(0.0)


@pytest.mark.parametrize("vary", ["survival", "cpue", "both"])
def test_calibration_meets_its_targets_and_can_be_replayed(vary):
    model = RickerModel(BASS, 5, cpue_error="normal")
    run = calibrate(model, cv=0.42, vary=vary, yearling_ratio=8, replicates=30)
    assert run.on_target and np.median(run.cv) == pytest.approx(0.42, rel=2e-3)
    assert (run.survival_sd > 0, run.cpue_sd > 0) == (vary != "cpue", vary != "survival")
    if vary == "both":
        assert np.median(run.yearling_ratio) == pytest.approx(8, rel=2e-3)
    replay = simulate(
        replace(model, survival_sd=float(run.survival_sd), cpue_sd=float(run.cpue_sd)), replicates=30
    )
    np.testing.assert_allclose(replay.cpue, run.cpue)


def test_calibration_finds_noise_that_first_damps_a_cycle():
    life = LifeHistory(fecundity=[0] * 5 + [1, 2, 4, 0], survival=0.5, catch_share=[0] * 4 + [2, 1, 1, 1, 0])
    model = RickerModel(life, 10, start=0.8)
    unaided = np.median(simulate(model).cv)
    run = calibrate(model, cv=unaided - 0.003, streams=range(5))
    assert run.on_target.all() and np.median(run.survival_sd) > 0.2


def test_a_population_that_cycles_too_much_is_reported_with_its_cycles():
    run = calibrate(RickerModel(BASS, 40), cv=0.2, replicates=30)
    assert not run.on_target and np.median(run.cv) > 0.4


def life(**changes):
    return LifeHistory(**{"fecundity": [0, 1], "survival": 0.5, "catch_share": [1, 1]} | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: life(fecundity=[1]), "2 or more ages"),
        (lambda: life(weight=[1, 2, 3]), "each of the 2 ages"),
        (lambda: life(survival=43), "fraction from 0 to 1"),
        (lambda: life(survival=1), "never dies"),
        (lambda: life(survival=0), "lives to spawn"),
        (lambda: life(catch_share=[0, 0]), "Nothing is caught"),
        (lambda: life(fecundity=[np.nan, 1]), "fecundity at age 1"),
        (lambda: RickerModel(BASS, 0.5), "alpha must be at least 1"),
        (lambda: RickerModel(BASS, 2, feedback="egg"), "Did you mean 'eggs'"),
        (lambda: RickerModel(BASS, 2, start=0), "start"),
        (lambda: simulate(RickerModel(BASS, 2), seed=-1), "seed"),
        (lambda: simulate(RickerModel(BASS, 2), years=1), "years"),
        (lambda: simulate(RickerModel(BASS, 2, survival_sd=9)), "from 0 to 4"),
        (lambda: simulate(RickerModel(BASS, 1, survival_mean=5)), "dies out or explodes"),
        (lambda: calibrate(RickerModel(BASS, 2), cv=0), "cv"),
        (lambda: calibrate(RickerModel(BASS, 2), cv=0.4, vary="catch"), "source of noise"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
