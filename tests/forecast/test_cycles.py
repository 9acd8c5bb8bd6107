"""Cyclic stocks, stocks whose runs dwindle, and limits that one wild hindcast must not set."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from repro.forecast import BroodTable, forecast_run
from repro.forecast.baselines import recent_record
from repro.forecast.cycles import Regime, regimes_by_year
from repro.forecast.totals import ages_of_line

LINES = np.array([2e6, 1e5, 200, 2e3])


def cyclic_runs(lines=LINES, years=40, sigma=0.3, seed=0):
    index = np.arange(1980, 1980 + years)
    noise = np.random.default_rng(seed).lognormal(0, sigma, years)
    return pd.Series(np.array(lines)[index % len(lines)] * noise, index)


def cyclic_broods(seed=0, shares=(("4", 0.999), ("5", 0.001))):
    spawners, rng = cyclic_runs(seed=seed), np.random.default_rng(seed + 1)
    recruits = 3 * spawners * rng.lognormal(0, 0.3, len(spawners))
    returns = {
        age: (share * recruits * rng.lognormal(0, 0.2, len(spawners))).round() for age, share in shares
    }
    return pd.DataFrame(returns), spawners


@pytest.mark.parametrize("lines", [(1e6, 1e3), LINES, (3e6, 5e5, 4e4, 5e4, 2e5), (1e4, 1e3, 1e3)])
def test_whole_runs_are_forecast_from_their_own_line(lines):
    table = BroodTable.from_runs(cyclic_runs(lines))
    result = forecast_run(table)
    record = result.record.tail(10)
    assert result.cycle == len(lines)
    assert np.abs(np.log(record["estimate"] / np.array(lines)[record.index % len(lines)])).max() < np.log(1.6)
    assert result.ages[["lower", "upper"]].to_numpy().tolist() == [[result.lower, result.upper]]
    runs, guesses = table.runs["all"], recent_record(table, result).loc[2019]
    assert guesses["previous_run"] == runs[2019 - len(lines)]
    assert guesses["recent_mean"] == pytest.approx(runs[2019 - len(lines) * np.arange(1, 6)].mean())


def test_a_weak_line_is_not_pulled_up_by_the_strong_one():
    returns, spawners = cyclic_broods()
    result = forecast_run(BroodTable(returns, spawners), 2022)
    expected = {"4": 3 * spawners[2018], "5": 0.001 * returns.loc[2017, "4"]}
    ages = result.ages.set_index("age")
    assert ages["estimate"].to_dict() == pytest.approx(expected, rel=0.35)
    assert result.chance_of_at_least(5000) < 0.01
    # The five-year-olds are 0.1% of all the fish, but a third of this line's runs.
    assert "siblings" in ages.loc["5", "weights"]


def test_an_age_that_is_minor_in_its_line_gets_that_line_s_median():
    returns, spawners = cyclic_broods()
    ages = forecast_run(BroodTable(returns, spawners), 2021).ages.set_index("age")
    assert ages.loc["5", "weights"] == {"recent_median": 1.0}
    assert ages.loc["5", "estimate"] == returns.loc[1996:2012:4, "5"].median()


def test_a_line_s_own_errors_count_for_more_in_its_limits():
    result = forecast_run(BroodTable.from_runs(cyclic_runs()))
    past = result.record.dropna().tail(20)
    squares, own = np.log(past["observed"] / past["estimate"]) ** 2, past.index % 4 == 2020 % 4
    variance = (4 * squares[own].sum() + squares[~own].sum()) / 35
    errors = stats.t(35**2 / (5 * 16 + 15), np.log(result.total), np.sqrt(variance))
    assert [result.lower, result.upper] == pytest.approx(np.exp(errors.interval(0.8)))
    assert result.interval() == pytest.approx(np.exp(errors.interval(0.95)))
    assert result.mean == pytest.approx(stats.lognorm(np.sqrt(variance), scale=result.total).mean())


@pytest.mark.parametrize("year", [1994, 2001, 2006, 2011])
def test_a_cycle_that_sets_in_later_does_not_change_earlier_hindcasts(year):
    returns, spawners = cyclic_broods(shares=(("3", 0.003), ("4", 0.9), ("5", 0.1)))
    flat = np.where(returns.index < 1992, 1e5 / LINES[returns.index % 4], 1.0)
    returns, spawners = returns.mul(flat, axis=0), spawners * flat
    known = returns.where(returns.index.to_numpy()[:, None] + [3, 4, 5] < year)
    whole = forecast_run(BroodTable(returns, spawners), 2020)
    cut = forecast_run(BroodTable(known, spawners.loc[: year - 1]), year)
    assert whole.record.loc[year].tolist()[:3] == pytest.approx([cut.total, cut.lower, cut.upper], rel=1e-10)
    assert (whole.cycle, cut.cycle) == (4, 1 if year < 2002 else 4)


def test_cycles_are_seldom_seen_in_noise_and_never_when_the_lines_are_alike():
    noisy = [cyclic_runs([1e4], years=30, sigma=0.8, seed=seed) for seed in range(30)]
    assert sum(forecast_run(BroodTable.from_runs(runs)).cycle > 1 for runs in noisy) <= 3
    assert forecast_run(BroodTable.from_runs(cyclic_runs([150, 100], sigma=0.01))).cycle == 1
    assert forecast_run(BroodTable.from_runs(cyclic_runs([250, 100], sigma=0.01))).cycle == 2


def test_a_stock_that_has_collapsed_is_not_pulled_up_by_its_past():
    runs = cyclic_runs([1e6]) * np.geomspace(1, 1e-4, 40)
    result = forecast_run(BroodTable.from_runs(runs))
    assert result.cycle == 1
    assert 50 < result.total < 200


def test_runs_of_no_fish_in_a_weak_line():
    runs = cyclic_runs([1e5, 1e4, 0.6, 50]).round()
    result = forecast_run(BroodTable.from_runs(runs), 2018)
    assert (runs == 0).any()
    assert (result.cycle, result.total < 3) == (4, True)


def test_one_hindcast_near_zero_does_not_set_the_limits_of_the_1982_rule():
    rng = np.random.default_rng(0)
    spawners = pd.Series(rng.uniform(15_000, 25_000, 22), range(1995, 2017))
    returns = 3e4 * (spawners / 2e4) ** 12 * np.exp(12 * (1 - spawners / 2e4)) * rng.lognormal(0, 0.1, 22)
    spawners[2006], returns[2006] = 1000, 9000
    result = forecast_run(BroodTable(returns.to_frame("4"), spawners), 2020, rule="1982")
    past = result.record.loc[:2019]
    assert past.loc[2010, "estimate"] < 1
    errors = np.log(past["observed"] / past["estimate"].mask(past.index == 2010, 9000 / 2))
    spread = np.exp(stats.t(len(past)).ppf(0.9) * np.sqrt((errors**2).mean()))
    assert [result.lower, result.upper] == pytest.approx([result.total / spread, result.total * spread])


@pytest.mark.parametrize(
    ("last_runs", "expected"),
    [
        ([49, 49], Regime(1, True, 0.1)),
        ([51, 51], Regime()),
        ([1000, 1], Regime()),
        ([2, 0.1], Regime(1, True, 1e-3)),
    ],
)
def test_a_stock_has_collapsed_once_two_runs_are_under_a_twentieth_of_the_first(last_runs, expected):
    table = BroodTable.from_runs(pd.Series([1000] * 12 + last_runs, range(2000, 2014)))
    assert regimes_by_year(table, [2014], 8) == {2014: expected}


def test_an_age_matters_in_a_line_from_a_twentieth_of_its_runs():
    fives = np.resize([4.9, 5.1], 12)
    runs = pd.DataFrame({"4": 100 - fives, "5": fives}, range(2000, 2012))
    table = BroodTable(pd.DataFrame({age: runs[age].set_axis(runs.index - int(age)) for age in runs}))
    assert ages_of_line(table, {2012: 2, 2013: 2, 2014: 1}) == {2012: ["4"], 2013: ["4", "5"], 2014: []}
