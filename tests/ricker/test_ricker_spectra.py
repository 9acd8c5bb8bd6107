import numpy as np
import pytest
from scipy import signal
from scipy.stats import kstwo

from repro.common.errors import InputError
from repro.ricker import spectra

NOISE = np.random.default_rng(0).standard_normal((4000, 27))


def test_periodogram_agrees_with_scipy():
    frequency, power = signal.periodogram(NOISE[0], detrend="linear")
    np.testing.assert_allclose(spectra(NOISE[0]).periodogram(), [frequency[1:], power[1:]])


def test_fourier_amplitude_finds_a_wave_between_the_periodogram_frequencies():
    years = np.arange(230)
    found = spectra(3 * np.cos(2 * np.pi * years / 11.3) + 0.1 * years)
    assert found.dominant_period() == pytest.approx(11.3, abs=0.03)
    assert found.fourier_amplitude(2000)[1].max() == pytest.approx(3, rel=0.02)


def test_white_noise_crosses_the_limit_less_often_than_its_level():
    found = spectra(NOISE)
    assert found.limit() == pytest.approx(kstwo.isf(0.05, 12), abs=1e-4)
    assert 0 < np.mean(found.departure() > found.limit()) < 0.05


def test_maximum_entropy_recovers_an_autoregression():
    polynomial = [1, -1.0, 0.5]
    frequency, density = spectra(signal.lfilter([1], polynomial, NOISE.ravel())).maximum_entropy(2)
    response = signal.freqz([1], polynomial, frequency, fs=1)[1]
    np.testing.assert_allclose(density, 2 * np.abs(response) ** 2, rtol=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: spectra([1, 2, 3]), "at least 6"),
        (lambda: spectra([np.nan] * 10), "no missing"),
        (lambda: spectra(NOISE[0]).maximum_entropy(26), "order"),
        (lambda: spectra(NOISE).maximum_entropy(2), "one series"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
