from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from repro import vpa

YEARS, AGES = range(2001, 2015), range(0, 7)
MODEL = vpa.Model(
    estimated_ages=[1, 2, 3],
    fixed_numbers={0: 1500.0},
    last_year_from=[2, 3],
    last_year_ratio=1.2,
    oldest_age_from=[4, 5],
    oldest_age_ratio=0.9,
    fbar_ages=[2, 3, 4, 6],
    abundance_ages=AGES[1:],
)


def _known_stock(noise=0.0, seed=1, drift=0.0):
    """A stock projected forwards without the library, that obeys MODEL and uses every feature."""
    rng = np.random.default_rng(seed)

    def table(values):
        return pd.DataFrame(np.broadcast_to(values, (len(YEARS), len(AGES))), YEARS, AGES)

    fishing = table(rng.uniform(0.3, 0.6, (len(YEARS), 1)) * [0.05, 0.4, 0.9, 1.1, 1.2, 1.2, 1.08])
    mortality = table(rng.uniform(0.9, 1.1, fishing.shape) * np.linspace(0.5, 0.15, len(AGES)))
    weight = table(rng.uniform(0.9, 1.1, fishing.shape) * np.linspace(0.1, 2, len(AGES)))
    maturity = pd.Series([0.05, 0.2, 0.6, 0.9, 1, 1, 1], AGES)
    numbers = np.empty(fishing.shape)
    numbers[0] = 1500 * np.exp(-0.6 * np.arange(len(AGES)))
    numbers[:, 0] = [*rng.uniform(700, 2500, len(YEARS) - 1), 1500]
    for year in range(1, len(YEARS)):
        numbers[year, 1:] = (numbers[year - 1] * np.exp(-fishing - mortality).iloc[year - 1].to_numpy())[:-1]
    numbers = table(numbers)
    catch = numbers * np.exp(-mortality / 2) * (1 - np.exp(-fishing))

    def seen(timing):
        error = noise * rng.standard_normal(numbers.shape) + drift * np.arange(len(YEARS))[:, None]
        return numbers * np.exp(-timing * (fishing + mortality) + error)

    autumn = 0.02 * seen(0.8).loc[:, 1:6]
    autumn.loc[2008:] *= 3
    autumn.loc[2005, 3] = np.nan
    case_weights = table(rng.uniform(0.5, 2, numbers.shape))
    eggs = 5 * (seen(0.3) * weight * maturity).loc[2003:2013, 1:].sum(axis=1)
    surveys = [
        vpa.Survey("Autumn", autumn, timing=0.8, breaks=[2008], case_weights=case_weights),
        vpa.Survey("Winter", 0.1 * seen(0).loc[2006:, 1:3]),
        vpa.Survey("Eggs", eggs, timing=0.3, ages=AGES[1:], measure="ssb"),
    ]
    stock = vpa.Stock(
        catch,
        surveys,
        natural_mortality=mortality,
        weight=weight,
        maturity=maturity,
        fishing_before_spawning=0.4,
        mortality_before_spawning=0.6,
    )
    return SimpleNamespace(stock=stock, model=MODEL, numbers=numbers, fishing=fishing)


@pytest.fixture(scope="session")
def known_stock():
    return _known_stock


@pytest.fixture(scope="session")
def biased():
    """The retrospective of a stock whose surveys are noisy and grow more efficient."""
    return vpa.retrospective(_known_stock(noise=0.25, drift=0.08).stock, MODEL, peels=3)


@pytest.fixture
def halving():
    """Numbers of a stock that loses half of each cohort a year to fishing, and nothing else."""
    return pd.DataFrame([[1600.0, 800, 400, 200, 100]] * 10, range(2001, 2011), range(1, 6))


@pytest.fixture(scope="session")
def persistent_stock():
    """Thirty years of a stock with 3,100 fish, whose two surveys have autoregressive year effects."""

    def make(seed, correlation, years=30, sds=(0.2, 0.2)):
        rng = np.random.default_rng(seed)
        numbers = pd.DataFrame([[1600.0, 800, 400, 200, 100]] * years, range(2001, 2001 + years), range(1, 6))
        surveys = []
        for name, sd in zip("AB", sds, strict=True):
            effects = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.normal(0, sd, 50 + years))
            errors = effects[50:, None] + rng.normal(0, sd, numbers.shape)
            surveys.append(vpa.Survey(name, numbers * np.exp(errors)))
        return vpa.Stock(numbers / 2, surveys, natural_mortality=0)

    return make
