"""Every score of a forecast's record, worked out on paper."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from repro.forecast import BroodTable, best_by_criteria, forecast_run, hindcast, rank_methods
from repro.forecast.baselines import recent_record, recent_scores

# One return is below the limits, one above, one on each limit; the last year has no naive forecast.
OBSERVED = [100, 200, 50, 400, 0]
RECORD = pd.DataFrame(
    {
        "run_year": [*range(2001, 2006), *range(2001, 2005)],
        "age": "4",
        "method": ["regression"] * 5 + ["naive"] * 4,
        "estimate": [150, 180, 60, 400, 10, 200, 100, 200, 50],
        "lower": [110, 100, 50, 300, 0, 0, 0, 0, 0],
        "upper": [200, 190, 90, 400, 30, 1, 1, 60, 1],
        "observed": OBSERVED + OBSERVED[:4],
    }
)


def test_every_column_of_the_ranking():
    ranking = rank_methods(RECORD.iloc[::-1]).set_index("method")
    assert ranking.loc["regression"].drop("age").to_dict() == pytest.approx(
        {
            "rank": 1,
            "years": 5,
            "rvf": 3100 / 4,
            "rmse": (3100 / 5) ** 0.5,
            "mape": (50 + 10 + 20 + 0) / 4,
            "mean_percent_error": (50 - 10 + 20 + 0) / 4,
            "coverage": 3 / 5,
            "rmse_to_naive": (3000 / 165_000) ** 0.5,
        }
    )
    assert ranking.loc["naive", ["rank", "coverage", "rmse_to_naive"]].tolist() == [2, 1 / 4, 1]


def test_each_of_the_four_criteria_can_choose_differently():
    estimates = {
        "wild": [150, 50, 100.5, 99.5, 100.2],
        "low": [90, 90, 90, 90, 90],
        "late": [109, 108, 107, 120, 120],
    }
    best = best_by_criteria(pd.DataFrame(estimates), pd.Series([100] * 5))
    assert best.to_dict() == {
        "signed_error": "wild",
        "absolute_error": "low",
        "years_closest": "wild",
        "years_least_rvf": "late",
    }


def test_the_recent_record_beside_its_baselines():
    runs = pd.Series(np.random.default_rng(0).lognormal(5, 0.5, 25), range(2000, 2025))
    table = BroodTable.from_runs(runs)
    result = forecast_run(table)
    record = recent_record(table, result)
    assert record.index.tolist() == list(range(2015, 2025))
    expected = [runs[2020], forecast_run(table, 2020).total, runs[2019], runs.loc[2015:2019].mean()]
    assert record.loc[2020].tolist() == pytest.approx(expected)
    guesses = pd.DataFrame({"observed": [10, 30], "forecast": [14, 28], "previous_run": [2, 10]})
    assert recent_scores(guesses).loc["forecast"].tolist() == pytest.approx([2, 3, 3 / 14, 5])


def test_the_table_s_own_sums():
    returns = pd.DataFrame(
        {"1.1": [1, 1, 1], "1.2": [30, 50, 70], "1.3": [100, 140, np.nan]}, [2000, 2001, 2002]
    )
    table = BroodTable(returns)
    np.testing.assert_array_equal(table.totals, [131, 191, np.nan])
    assert table.runs.sum(axis=1).to_dict() == {2003: 1, 2004: 31, 2005: 151, 2006: 210}
    assert (table.next_run_year, table.label("5(2)")) == (2007, "1.3")
    assert table.major_ages() == ["1.2", "1.3"]
    assert table.major_ages(0.5) == ["1.3"]
    assert table.major_ages(before=2005) == ["1.1", "1.2"]


def test_each_method_of_hindcast_is_given_the_right_counts(make_stock):
    returns, spawners = make_stock()
    rows = hindcast(BroodTable(returns, spawners), ages=["1.3"], years=[2010]).set_index("method")
    past, now = returns.loc[:2004], returns.loc[2005]
    five, four, to_date = past["1.3"], past["1.2"], past["1.1"] + past["1.2"]

    def curve(recruits):
        design = np.c_[np.ones(len(spawners)), np.log(spawners), spawners]
        return np.exp(design[15] @ np.linalg.lstsq(design[:15], np.log(recruits))[0])

    assert rows["estimate"].to_dict() == pytest.approx(
        {
            "spawner_recruit": curve(five),
            "apportioned": curve(past.sum(axis=1)) * (five / past.sum(axis=1)).mean(),
            "regression": np.polyval(np.polyfit(four, five, 1), now["1.2"]),
            "mean_ratio": (five / four).mean() * now["1.2"],
            "ratio_of_means": five.sum() / four.sum() * now["1.2"],
            "to_date_mean_ratio": (five / to_date).mean() * (now["1.1"] + now["1.2"]),
            "to_date_ratio_of_means": five.sum() / to_date.sum() * (now["1.1"] + now["1.2"]),
            "naive": five[2004],
        }
    )
    assert (rows["n"] == 15).all()
    assert (rows["observed"] == now["1.3"]).all()
    assert rows["degrees_of_freedom"].tolist() == [12, 12, 13, 14, 14, 14, 14, 14]
    naive = stats.t(14, five[2004], np.sqrt((five.diff() ** 2).mean()))
    assert rows.loc["naive", ["lower", "upper"]].tolist() == pytest.approx(np.maximum(naive.interval(0.8), 0))
