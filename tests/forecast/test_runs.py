"""Hindcasts and the run forecast, on whole brood tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

from repro.common.errors import InputError
from repro.forecast import METHODS, RULES, BroodTable, forecast_run, hindcast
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


def cut_before(returns, spawners, year):
    totals = np.array([age.total for age in BroodTable(returns).ages.values()])
    known = returns.where(returns.index.to_numpy()[:, None] + totals < year)
    return BroodTable(known.loc[: year - 1], spawners.loc[: year - 1])


@pytest.mark.parametrize("rule", RULES)
@settings(QUICK, max_examples=5)
@given(seed=st.integers(0, 10**6), year=st.integers(2003, 2010), fading=st.booleans())
def test_a_hindcast_is_the_forecast_of_the_table_cut_before_it(make_stock, rule, seed, year, fading):
    returns, spawners = make_stock(seed, years=20)
    # The jacks cross 1% of the run, one way or the other, and an age appears late.
    returns["1.1"] *= np.where(returns.index < 1993, 1, 0.01) if fading else np.geomspace(0.02, 3, 20)
    returns["2.2"] = returns["1.2"].where(returns.index > 2000, 0.0)
    returns.loc[1999] = spoiled(returns, np.random.default_rng(seed), 0.3).loc[1999]
    whole = forecast_run(BroodTable(returns, spawners), 2012, rule=rule, min_years=5)
    cut = forecast_run(cut_before(returns, spawners, year), year, rule=rule, min_years=5)
    first, second = (
        each.hindcasts.set_index(["run_year", "age", "method"])
        .sort_index()
        .loc[:year]
        .drop(columns="observed")
        for each in (whole, cut)
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-12)
    assert whole.record.loc[year].tolist()[:3] == pytest.approx([cut.total, cut.lower, cut.upper], rel=1e-12)


@pytest.mark.parametrize("rule", RULES)
def test_minor_ages_are_counted_by_their_recent_median(make_stock, rule):
    returns, spawners = make_stock(years=16)
    table = BroodTable(returns.assign(**{"1.1": returns["1.1"] / 20}), spawners)
    result = forecast_run(table, 2008, rule=rule)
    jacks = table.runs.loc[2003:2007, "1.1"].median()
    assert result.total == pytest.approx(
        forecast_run(table, 2008, ages=["1.2", "1.3"], rule=rule).total + jacks
    )
    assert result.record.loc[2007, "observed"] == pytest.approx(table.runs.loc[2007].sum())
    assert result.share_of_run == 1


@pytest.mark.parametrize("rule", RULES)
def test_an_escapement_above_the_record_is_taken_as_the_largest_and_flagged(make_stock, rule):
    returns, spawners = make_stock(years=16)
    at_edge, beyond = (
        forecast_run(
            BroodTable(returns, spawners.mask(spawners.index == 2004, count)), 2008, ages=["1.2"], rule=rule
        )
        for count in (spawners.loc[:2002].max(), 1e6)
    )
    assert beyond.total == pytest.approx(at_edge.total)
    assert not any("escapement" in text for text in at_edge.warnings)
    assert "Age 1.2: The escapement of brood year 2004, 1,000,000, is outside" in " ".join(beyond.warnings)


@pytest.mark.parametrize("rule", RULES)
def test_fewer_parents_than_ever_give_no_more_fish_than_the_fewest_did(rule):
    spawners = pd.Series(np.random.default_rng(0).uniform(500, 1000, 16), range(1990, 2006))
    returns = (1e9 / spawners**2).to_frame("4")
    at_edge, beyond = (
        forecast_run(BroodTable(returns, spawners.mask(spawners.index == 2005, count)), 2009, rule=rule)
        for count in (spawners.loc[:2004].min(), 5)
    )
    assert beyond.total == pytest.approx(at_edge.total)


@pytest.mark.parametrize("rule", RULES)
def test_no_sibling_count_carries_an_estimate_past_twice_the_record_run(rule):
    jacks = pd.Series(np.random.default_rng(0).uniform(1, 10, 14), range(1990, 2004))
    returns = pd.DataFrame({"3": jacks.mask(jacks.index == 2003, 500), "4": 100 * jacks})
    table = BroodTable(returns)
    result = forecast_run(table, 2007, rule=rule)
    estimates = result.hindcasts.query("run_year == 2007 and age == '4'")["estimate"]
    assert estimates.max() == pytest.approx(2 * table.runs.loc[:2006].sum(axis=1).max())
    assert "twice the largest run" in " ".join(result.warnings)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("step", [1, 2])
def test_pink_salmon_follow_their_own_line(rule, step):
    years = np.arange(1981, 2020, step)
    counts = np.where(years % 2, 1000, 10) * np.random.default_rng(0).lognormal(0, 0.1, len(years))
    result = forecast_run(BroodTable(pd.DataFrame({"0.1": counts}, years)), rule=rule)
    assert result.year == 2021 + step
    assert result.total == pytest.approx(1000 if step == 2 else 10, rel=0.3)
    naive = result.hindcasts.query("method == 'naive' and age == 'total'")["estimate"]
    assert naive.iloc[-1] == pytest.approx(counts[-2 // step])


def test_naming_methods_chooses_the_1982_rule(make_stock):
    table = BroodTable(*make_stock(years=14))
    assert forecast_run(table, 2006).rule == "drift"
    result = forecast_run(table, 2006, ages=["1.3"], methods=["regression", "spawner_recruit"])
    past = result.hindcasts.query("age == '1.3' and method in ('regression', 'spawner_recruit')")
    past = past[past["run_year"] < 2006]
    precision = 1 / ((past["estimate"] - past["observed"]) ** 2).groupby(past["method"]).sum()
    assert result.rule == "1982"
    assert result.ages["weights"][0] == pytest.approx((precision / precision.sum()).to_dict())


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
        (24, {"rule": "drfit"}, "Did you mean 'drift'"),
        (24, {"rule": "drift", "methods": ["naive"]}, "only under the rule"),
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


@pytest.mark.parametrize(("rule", "memory"), [("drift", 20), ("1982", 99)])
def test_total_interval_share_and_ranking_from_their_definitions(make_stock, rule, memory):
    table = BroodTable(*make_stock(years=34))
    result = forecast_run(table, 2026, ages=["1.2", "1.3"], rule=rule)
    past = result.hindcasts.query("age == 'total' and method == 'combined' and run_year < 2026")
    logs = np.log(past["observed"] / past["estimate"]).tail(memory)
    errors = stats.t(len(logs), np.log(result.total), np.sqrt((logs**2).mean()))
    assert len(past) > 20
    assert result.total == pytest.approx(result.ages["estimate"].sum())
    assert result.interval_basis == "hindcast errors"
    assert [result.lower, result.upper] == pytest.approx(np.exp(errors.interval(0.8)))
    assert result.chance_of_at_least(1000) == pytest.approx(errors.sf(np.log(1000)))
    assert result.ages["brood_year"].tolist() == [2022, 2021]
    runs = table.runs.loc[1995:2025].sum()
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
    parts = result.hindcasts.query("run_year == 2003 and method == 'combined' and age != 'total'")
    errors = stats.t(parts["degrees_of_freedom"].min(), result.total, np.sqrt(parts["variance"].sum()))
    assert [result.lower, result.upper] == pytest.approx(np.maximum(errors.interval(0.8), 0))
    assert result.chance_of_at_least(1000) == pytest.approx(errors.sf(1000))
    axes = Figure().subplots(4)
    plots.plot_run_forecast(axes[0], result)
    plots.plot_ranking(axes[1], result.ranking)
    plots.plot_spawner_recruit(axes[2], table)
    plots.plot_siblings(axes[3], table, "1.3")
    assert [ax.axison for ax in axes] == [True, False, with_spawners, True]
