"""Rerunning the testimony on a corrected or longer series."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from repro import readers
from repro.common.errors import InputError
from repro.concordance.cell import entries
from repro.documents import hudson
from repro.documents.hudson.runs import proxy_spec, run_spec, run_specs
from repro.exhibits import Table

DOCUMENT = hudson.DOCUMENT
SMALL = {"alphas": (1.25, 20), "replicates": 20, "repeats": 40}
UNCORRECTED = str(Path(__file__).with_name("uncorrected-cpue.csv"))  # Table 6 with the two values of UT-58


@pytest.fixture
def export(tmp_path):
    path = tmp_path / "cpue.csv"
    path.write_text(DOCUMENT.inputs.files()["cpue.csv"], encoding="utf-8")
    return path


def on(series, path, **others):
    series.to_csv(path)
    return hudson.Parameters.checked(SMALL | {"cpue_file": str(path)} | others)


def longer():
    generator = np.random.default_rng(0)
    later = {
        "cpue": generator.lognormal(8.5, 0.7, 10).round(),
        "flow": generator.normal(15e3, 6e3, 10).round(),
    }
    return pd.concat([hudson.hudson_series(), pd.DataFrame(later, pd.RangeIndex(1976, 1986, name="year"))])


def tables(parameters):
    labels = [
        label for label in (*DOCUMENT.exhibits, *DOCUMENT.own_exhibits) if not label.startswith("Figure")
    ]
    exhibits = (each for label in labels for each in DOCUMENT.fetch(label, parameters))
    return {each.label: entries(each.values) for each in exhibits if isinstance(each, Table)}


@pytest.mark.filterwarnings("error")
def test_the_export_is_table_6_for_the_own_data_reader(export):
    pd.testing.assert_frame_equal(readers.read_cpue(export), hudson.hudson_series(), check_dtype=False)


def test_the_unedited_export_reproduces_every_default_table(export):
    parameters = hudson.Parameters(cpue_file=str(export))
    assert list(parameters.changes()) == ["cpue_file"]
    assert hudson.file_warnings(parameters) == []
    assert DOCUMENT.inputs.values(parameters) == DOCUMENT.inputs.values(hudson.Parameters())
    assert tables(parameters) == tables(hudson.Parameters())


def test_the_uncorrected_values_give_the_mean_that_the_testimony_quotes_for_them():
    fits = hudson.table_7(hudson.Parameters(cpue_file=UNCORRECTED)).values
    assert fits.loc[list("BDFPQ"), "α"].mean().round(1) == 3.4


def test_more_years_reach_the_tables_and_the_simulations(export):
    series = longer()
    parameters, cpue = on(series, export), series["cpue"].to_numpy()
    alpha = np.exp(np.polyfit(cpue[:-5], np.log(cpue[5:] / cpue[:-5]), 1)[1])

    def exhibit(label):
        return DOCUMENT.fetch(label, parameters)[0]

    assert exhibit("Table 6").values.index[-1] == 1985 and not exhibit("Table 6").notes
    assert exhibit("Table 6").values.loc[1976, "Flow"] == series.loc[1976, "flow"]
    assert exhibit("The twelve methods").values.loc["B", "Pairs"] == 31
    assert exhibit("Table 7").values.loc["B", "α"] == pytest.approx(alpha)
    assert exhibit("Shuffled years").values.loc["B", "Real α"] == pytest.approx(alpha)
    assert hudson.plausibility(1, parameters, [5]).observed[1] == pytest.approx(alpha)
    assert f"{alpha:.2f}" in DOCUMENT.finding("any-alpha-gives-the-estimate").outcome(parameters).result
    assert exhibit("Table B-1").values["5% limit"].iloc[:2].nunique() == 1  # real and simulated are as long
    cv = round(cpue.std(ddof=1) / cpue.mean(), 3)
    for spec in (*run_specs(parameters), proxy_spec(933, parameters)):
        assert (spec.years, spec.target_cv) == (36, cv)
    assert run_spec(1, 5, parameters).model.flow_sd == round(series["flow"].std())


def test_gamma_is_the_mean_of_three_estimates_and_never_negative(export):
    series = hudson.hudson_series()
    halved, mirrored = series["flow"] / 2, 30_000 - series["flow"]
    doubled = 2e-5 * hudson.table_7().values.loc[list("BPQ"), "γ × 10⁵, flow"].mean()
    assert on(series.assign(flow=halved), export).gamma == pytest.approx(doubled, abs=1e-6)
    assert on(series.assign(flow=mirrored), export).gamma == 0


def test_a_setting_is_kept_unless_it_is_the_default(export):
    parameters = on(longer(), export, years="26", target_cv="0.3")
    assert (parameters.years, parameters.target_cv) == (36, 0.3)
    assert hudson.Parameters.checked(parameters.model_dump()) == parameters


def test_results_follow_the_content_of_the_file_and_not_its_name(export):
    series = hudson.hudson_series()
    before = hudson.plausibility(3, on(series, export), [5]).observed
    series.loc[[1950, 1951], "cpue"] = series.loc[[1951, 1950], "cpue"].to_numpy()
    after = hudson.plausibility(3, on(series, export, gamma=0.000036), [5]).observed
    assert not np.allclose(before, after)


def test_a_series_with_a_clear_cycle_rules_out_the_fragile_stock(export):
    series = hudson.hudson_series()
    series["cpue"] = 5000 * np.exp(0.6 * np.sin(2 * np.pi * np.arange(26) / 11))
    assert DOCUMENT.finding("reserve-unknown").outcome(on(series, export)).holds is False


def test_the_readers_warnings_are_kept(export):
    (warning,) = hudson.file_warnings(on(hudson.hudson_series().assign(gear="gill net"), export))
    assert "gear" in warning


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda series: series.set_axis(series.index + 35), "covers 1985-2010"),
        (lambda series: series.drop(columns="flow"), "no column of river flow"),
        (lambda series: series.drop(1960), "no CPUE for 1960"),
        (lambda series: series.assign(flow=series["flow"].drop(1961)), "no flow for 1961"),
        (lambda series: series.assign(flow=series["flow"] * 0.0283), "cubic feet per second"),
        (lambda series: series.assign(cpue=series["cpue"] ** 4), "coefficient of variation"),
        (lambda series: series.assign(flow=15_000), "stays constant"),
        (lambda series: series.reindex(pd.RangeIndex(1950, 2051, name="year")).ffill(), "101 years"),
    ],
)
def test_a_series_that_does_not_fit_is_sent_to_the_own_data_command(export, spoil, reason):
    with pytest.raises(InputError, match=f"{reason}.*`repro ricker`"):
        on(spoil(hudson.hudson_series()), export)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv"):
        hudson.Parameters.checked({"cpue_file": str(tmp_path / "absent.csv")})
