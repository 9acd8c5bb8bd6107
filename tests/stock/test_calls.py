"""The calls, against print, independent fits and the known truth of the simulated examples."""

import io
import runpy

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from repro import DataWarning, InputError, stock
from repro.common.paths import DATA
from repro.forecast import BroodTable, forecast_run

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

LIFE = stock.EXAMPLES / "life-table.csv"


def example(name):
    return pd.read_csv(stock.EXAMPLES / name, comment="#")


def test_the_example_files_are_what_their_script_makes_and_say_that_they_are_simulated():
    script = runpy.run_path(str(stock.EXAMPLES / "simulate.py"))
    made = {}
    for maker in ("cpue_files", "brood_files", "lowestoft_files", "panel_files"):
        made |= script[maker]()
    stored = [path for path in stock.EXAMPLES.rglob("*") if path.suffix in (".csv", ".dat")]
    assert {path.relative_to(stock.EXAMPLES).as_posix(): path.read_text() for path in stored} == made
    assert all("Simulated" in text.splitlines()[0] for text in made.values())


def test_ricker_gives_table_7_of_christensen_goodyear_and_kirk_1979():
    result = stock.ricker(DATA / "hudson" / "cpue-and-flow.csv")
    assert result.fits.loc[list("BXYZ"), "alpha"].round(2).tolist() == [4.03, 1.62, 30.62, 3.94]
    assert result.life_table_assumed
    assert "life table (assumed)" in " ".join(str(result).split())


def test_ricker_across_a_gap_agrees_with_statsmodels():
    series = example("cpue.csv").query("year != 2000")
    result = stock.ricker(series.sample(frac=1, random_state=0), life_table=LIFE)
    pairs = series.merge(series.assign(year=series.year - 5), on="year", suffixes=("", "_later"))
    log_ratio = np.log(pairs.cpue_later / pairs.cpue)
    plain = sm.OLS(log_ratio, sm.add_constant(pairs.cpue)).fit()
    with_flow = sm.OLS(log_ratio, sm.add_constant(np.c_[pairs.cpue, pairs.flow - pairs.flow.mean()])).fit()
    fit = result.fits.loc["B"]
    assert fit.n == len(pairs) == 33
    assert [np.log(fit.alpha), -fit.beta, fit.r2] == pytest.approx([*plain.params, plain.rsquared])
    assert [np.log(fit.flow_alpha), -fit.flow_beta, fit.flow_gamma] == pytest.approx(
        with_flow.params.tolist()
    )
    assert not result.life_table_assumed


def test_ricker_on_a_short_series_with_a_missing_flow_says_what_it_left_out():
    series = example("cpue.csv").head(10)
    series.loc[5, "flow"] = np.nan
    with pytest.warns(DataWarning):
        result = stock.ricker(series)
    assert "".join(result.fits.index) == "ABCDEF"
    assert "".join(result.fits["flow_alpha"].dropna().index) == "BCD"
    text = "\n".join(result.warnings)
    for part in ("striped bass is assumed", "Left out method N, P, Q, X, Y, Z", "flow is missing in 1990"):
        assert part in text


@pytest.mark.parametrize(
    ("cpue", "message"), [([1, 2, 3, 4, 5], "5 years of CPUE give no method"), ([7] * 30, "does not vary")]
)
def test_ricker_refusals(cpue, message):
    with pytest.raises(InputError, match=message):
        stock.ricker(pd.DataFrame({"year": range(1990, 1990 + len(cpue)), "cpue": cpue}))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_ricker_leaves_out_a_method_whose_alpha_overflows():
    cpue = [*(1 + 1e-4 * np.random.default_rng(0).random(24)), *[500] * 6]
    result = stock.ricker(pd.DataFrame({"year": range(1980, 2010), "cpue": cpue}))
    assert np.isfinite(np.log(result.fits["alpha"])).all()
    assert any("change of units" in warning for warning in result.warnings)


def test_ricker_counts_only_the_lags_at_which_the_fish_spawn():
    life = pd.DataFrame({"age": [1, 2, 3], "survival": [1, 0.5, 0], "eggs": [0, 9, 0], "catch": [0, 1, 0]})
    result = stock.ricker(example("cpue.csv").head(20), life_table=life)
    assert "".join(result.fits.query("suits_life").index) == "XYZ"
    assert f"estimated at {result.fits.loc['X', 'alpha']:.3g} by 3 methods" in " ".join(str(result).split())


def test_ricker_points_a_file_of_spawners_and_recruits_to_its_command():
    with pytest.raises(InputError, match="repro recruits"):
        stock.ricker(example("panel.csv"))
    with pytest.raises(InputError, match=r"'cpue': 'NAME'}\)\.$"):
        stock.ricker(pd.DataFrame({"year": [1990], "x": [1]}))


def test_forecast_is_the_library_s_on_the_same_table_wide_or_long():
    wide = example("brood-table.csv").tail(22)
    indexed = wide.set_index("brood_year")
    expected = forecast_run(BroodTable(indexed.drop(columns="escapement"), indexed["escapement"]))
    long = wide.melt(["brood_year", "escapement"], var_name="age", value_name="returns")
    for source in (wide, long):
        run = stock.forecast(source).run
        assert (run.year, run.total, run.lower) == (2025, expected.total, expected.lower)


def test_forecast_of_exact_siblings_without_escapement():
    four = np.array([10, 30, 20, 50, 40, 15, 35, 25, 45, 60, 12, 18.0])
    table = pd.DataFrame({"brood_year": range(2000, 2012), "4": four, "5": 3 * four})
    table.loc[11, "5"] = np.nan
    result = stock.forecast(table, ages=["5"], rule="1982")
    assert (result.run.year, result.run.total) == (2016, pytest.approx(54))
    assert result.run.share_of_run == pytest.approx(
        3 * four[:-1].sum() / (3 * four[:-1].sum() + four[1:].sum())
    )
    assert "no escapement" in " ".join(str(result).split())


def test_zeros_that_may_stand_for_runs_still_to_come_need_a_year():
    table = example("brood-table.csv").tail(20)
    with pytest.raises(InputError, match="still to come, give year=2025"):
        stock.forecast(table.fillna(0))
    assert stock.forecast(table.fillna(0), year=2025).run.total == stock.forecast(table).run.total


def test_forecasting_year_is_the_default_year():
    wide = example("brood-table.csv").drop(columns="escapement").rename(columns={"brood_year": "Brood_Year"})
    long = wide.melt("Brood_Year", var_name="Age_Class", value_name="Average_Run").dropna()

    def asking(*years):
        return long.assign(Forecasting_Year=[*years, *[None] * (len(long) - len(years))])

    result = stock.forecast(asking(2020))
    assert (result.run.year, result.run.total) == (2020, stock.forecast(long, year=2020).run.total)
    assert "2020 from Forecasting_Year" in result.warnings[0]
    assert stock.forecast(asking(2025)).warnings == ()
    assert stock.forecast(asking(2020), year=2022).run.year == 2022
    with pytest.raises(InputError, match="must name one year"):
        stock.forecast(asking(2020, 2021))


def test_zeros_are_taken_as_still_to_come_when_fish_spawned_in_their_year():
    table = example("brood-table.csv").tail(20)
    later = pd.concat([table.fillna(0), pd.DataFrame({"brood_year": [2025], "escapement": [4e5]})])
    result = stock.forecast(later)
    assert (result.run.year, result.run.total) == (2025, stock.forecast(table).run.total)
    assert "not yet counted" in result.warnings[0]
    assert np.isnan(result.run.record.loc[2025, "observed"])


def test_a_table_of_complete_broods_forecasts_the_first_run_that_it_lacks_in_part():
    table = example("brood-table.csv").dropna().tail(16)
    result = stock.forecast(table)
    assert (result.run.year, result.run.total) == (2023, stock.forecast(table, year=2023).run.total)
    assert "the run of 2023 is forecast" in result.warnings[0]


def test_a_forecast_beyond_the_record_says_so_first_and_in_its_json():
    table = example("brood-table.csv").tail(20).set_index("brood_year")
    table.loc[2021, "escapement"] = 9e6
    result = stock.forecast(table, goal=5e5)
    assert str(result).startswith("This forecast rests on counts outside the range")
    assert any("brood year 2021, 9,000,000, is outside" in text for text in result.to_dict()["warnings"])
    chances = result.exhibits()["Escapement goal"].values["Chance"]
    assert chances[0] == result.to_dict()["chance_of_goal"]
    assert chances[50] == result.run.chance_of_at_least(1e6)


def test_broods_without_ages_are_forecast_once_their_one_age_is_named():
    rng = np.random.default_rng(0)
    pink = pd.DataFrame({"brood_year": range(1981, 2021, 2), "spawners": rng.uniform(1, 4, 20)})
    pink["returns"] = 3 * pink["spawners"] * rng.lognormal(0, 0.2, 20)
    with pytest.raises(InputError, match=r"ages=..2.*repro recruits"):
        stock.forecast(pink)
    run = stock.forecast(pink, ages=["2"]).run
    assert (run.year, run.total) == (2023, stock.forecast(pink.rename(columns={"returns": "2"})).run.total)


def test_multistock_with_the_five_required_columns_agrees_with_statsmodels():
    panel = example("panel.csv").iloc[:, :5]
    models = {row["model"]: row for row in stock.multistock(panel).to_dict()["models"]}
    formula = "np.log(recruits / spawners) ~ C(stock) + C(stock):spawners + C(brood_year)"
    expected = sm.OLS.from_formula(formula, panel).fit()
    assert list(models) == ["4", "5", "9", "10"]
    assert [models["4"][key] for key in ("n", "aic", "bic")] == pytest.approx(
        [expected.nobs, expected.aic, expected.bic]
    )


def test_a_dataframe_and_its_file_give_the_same_result():
    path = stock.EXAMPLES / "panel.csv"
    frame = pd.read_csv(io.StringIO(path.read_text()), skiprows=1)
    assert stock.multistock(frame).to_dict() == stock.multistock(path).to_dict()
    with pytest.raises(InputError, match="a path or a DataFrame, not a list"):
        stock.multistock([1, 2])
