"""Hindcasts and the run forecast, on whole brood tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

from repro.errors import InputError
from repro.forecast import METHODS, BroodTable, forecast_run, hindcast
from repro.plots import forecast as plots

QUICK = settings(max_examples=8, derandomize=True, deadline=None, database=None)


def spoiled(returns, rng, share):
    """Some counts made zero, and as many made missing."""
    draw = rng.random(returns.shape)
    return returns.mask(draw < share, 0.0).mask(draw > 1 - share)


@QUICK
@given(seed=st.integers(0, 10**6), year=st.integers(2004, 2012), with_totals=st.booleans())
def test_later_data_never_change_an_earlier_hindcast(make_stock, seed, year, with_totals):
    (returns, spawners), (other_returns, other_spawners) = make_stock(seed), make_stock(seed + 1)
    later = returns.index.to_numpy()[:, None] + np.array([3, 4, 5]) >= year
    changed = returns.mask(later, spoiled(30 * other_returns, np.random.default_rng(seed), 0.2))
    tables = [
        BroodTable(counts, escapement, 1.1 * counts.sum(axis=1) if with_totals else None)
        for counts, escapement in (
            (returns, spawners),
            (changed, spawners.mask(spawners.index >= year, other_spawners)),
        )
    ]
    first, second = (forecast_run(table, year, methods=list(METHODS), min_years=6) for table in tables)
    pd.testing.assert_frame_equal(
        *(each.hindcasts.drop(columns="observed") for each in (first, second)), check_exact=True
    )
    assert first.hindcasts["estimate"].notna().mean() > 0.3


def test_a_past_year_is_forecast_as_it_was_hindcast(make_stock):
    table = BroodTable(*make_stock())
    rows = forecast_run(table, 2014).hindcasts.set_index(["run_year", "age", "method"])
    earlier = forecast_run(table, 2010)
    assert rows.loc[(2010, "total", "combined"), ["estimate", "upper"]].tolist() == [
        earlier.total,
        earlier.upper,
    ]


@QUICK
@given(seed=st.integers(0, 10**6), share=st.floats(0, 0.4), with_spawners=st.booleans())
def test_a_missing_forecast_always_has_a_reason(make_stock, seed, share, with_spawners):
    returns, spawners = make_stock(seed, years=14)
    table = BroodTable(
        spoiled(returns, np.random.default_rng(seed), share), spawners if with_spawners else None
    )
    rows = hindcast(table, methods=list(METHODS), min_years=4)
    made = rows["estimate"].notna()
    assert (rows.loc[~made, "note"] != "").all()
    assert rows.loc[made, ["variance", "lower", "upper"]].notna().all(axis=None)
    assert rows.loc[made, "estimate"].between(rows.loc[made, "lower"], rows.loc[made, "upper"]).all()


@pytest.mark.parametrize(
    ("count", "regression", "ratio"), [(0, "", "count of zero"), (np.nan, "missing", "missing")]
)
def test_a_zero_or_missing_sibling_count(make_stock, count, regression, ratio):
    returns, spawners = make_stock()
    returns.loc[2005, "1.2"] = count
    table = BroodTable(returns, spawners)
    rows = hindcast(table, ages=["5(2)"], years=[2010]).set_index("method")
    assert ratio in rows.loc["mean_ratio", "note"]
    assert regression in rows.loc["regression", "note"]
    assert np.isnan(rows.loc["regression", "estimate"]) == bool(regression)
    assert forecast_run(table, 2010, ages=["1.3"]).total > 0


def test_an_age_that_never_returns_is_forecast_as_zero(make_stock):
    returns, spawners = make_stock()
    result = forecast_run(BroodTable(returns.assign(**{"1.4": 0}), spawners), 2012, ages=["1.3", "1.4"])
    never = result.ages.set_index("age").loc["1.4"]
    assert (never["estimate"], never["upper"], never["note"]) == (0, 0, "This age has never returned.")


@pytest.mark.parametrize(
    ("years", "options", "message"),
    [
        (5, {"year": 1998}, "Too few broods"),
        (24, {"year": 1980}, "No fish were counted"),
        (24, {"year": 2030}, "No method can forecast age"),
        (24, {"ages": ["2.2"]}, "Unknown age"),
        (24, {"methods": ["regresion"]}, "Did you mean 'regression'"),
        (24, {"min_years": 1}, "2 or more"),
        (24, {"confidence": 80}, "between 0 and 1"),
    ],
)
def test_impossible_forecasts_name_their_cause(make_stock, years, options, message):
    with pytest.raises(InputError, match=message):
        forecast_run(BroodTable(*make_stock(years=years)), **options)


def test_without_escapement_the_1982_rule_takes_the_youngest_age_as_naive(make_stock):
    returns, _ = make_stock()
    ages = forecast_run(BroodTable(returns), 2012, rule="1982").ages.set_index("age")
    assert ages.loc["1.1", "weights"] == {"naive": 1.0}
    assert ages.loc["1.1", "estimate"] == returns.loc[2008, "1.1"]


def test_total_interval_share_and_ranking_from_their_definitions(make_stock):
    table = BroodTable(*make_stock())
    result = forecast_run(table, 2014, ages=["1.2", "1.3"])
    past = result.hindcasts.query("age == 'total' and method == 'combined' and run_year < 2014")
    spread = stats.t.ppf(0.9, len(past)) * np.sqrt((np.log(past["observed"] / past["estimate"]) ** 2).mean())
    assert result.total == pytest.approx(result.ages["estimate"].sum())
    assert (result.interval_basis, result.upper) == (
        "hindcast errors",
        pytest.approx(result.total * np.exp(spread)),
    )
    runs = table.runs.loc[1995:2013].sum()
    assert result.share_of_run == pytest.approx(1 - runs["1.1"] / runs.sum())
    score = result.ranking.set_index(["age", "method"]).loc["total", "combined"]
    errors = past["estimate"] - past["observed"]
    assert score["rvf"] == pytest.approx((errors**2).sum() / (len(past) - 1))
    assert score["mape"] == pytest.approx(100 * (errors.abs() / past["observed"]).mean())


@pytest.mark.parametrize("with_spawners", [True, False])
def test_the_shortest_table_is_forecast_and_plotted(make_stock, with_spawners):
    returns, spawners = make_stock()
    table = BroodTable(returns, spawners if with_spawners else None)
    result = forecast_run(table, 2003)
    assert result.interval_basis == "summed variances"
    assert result.lower < result.total < result.upper
    axes = Figure().subplots(4)
    plots.plot_run_forecast(axes[0], result)
    plots.plot_ranking(axes[1], result.ranking)
    plots.plot_spawner_recruit(axes[2], table)
    plots.plot_siblings(axes[3], table, "1.3")
    assert [ax.axison for ax in axes] == [True, False, with_spawners, True]
