"""`repro vpa` and `stock.vpa`, from the files to the report."""

import csv
import html
import json
import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from repro import stock, vpa
from repro.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

EXAMPLE = stock.EXAMPLES / "lowestoft"
TRUTH = pd.read_csv(stock.EXAMPLES / "lowestoft-truth.csv", comment="#", index_col="year")


def run(*arguments):
    return CliRunner().invoke(main, ["vpa", *map(str, arguments)], catch_exceptions=False)


def printed_json(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def words(result):
    return " ".join(str(result).split())


def steady_stock(selectivity=(1, 1, 1, 1, 1, 1), fishing=0.7):
    rates = fishing * np.array(selectivity)
    numbers = 1000 * np.exp(rates - rates.cumsum())
    numbers = pd.DataFrame([numbers] * 12, range(2001, 2013), range(1, 7))
    return numbers, {"catch": numbers * -np.expm1(-rates), "survey": (numbers / 100).assign(timing=0)}


@pytest.mark.parametrize(
    ("choice", "column"),
    [({}, "ssb_all_ages"), ({"plus_group": 8}, "ssb_all_ages"), ({"ages": (1, 8)}, "ssb")],
)
def test_the_simulated_ssb_is_recovered_before_the_surveys_change(choice, column):
    result = stock.vpa(EXAMPLE, years=(2000, 2018), **choice)
    # Catches are exact, so the early years converge on the truth whatever the noise in the surveys.
    assert result.summary.loc[:2005, "ssb"].tolist() == pytest.approx(
        TRUTH.loc[:2005, column].tolist(), rel=0.02
    )
    assert (
        result.summary.loc[2018, "ssb_lower"]
        < TRUTH.loc[2018, column]
        < result.summary.loc[2018, "ssb_upper"]
    )
    assert (result.trouble, result.hangs_on) == (None, None)
    assert "no larger than noise alone gives" in words(result)


def test_rho_is_that_of_separate_fits_to_shorter_data():
    result = stock.vpa(EXAMPLE, peels=2, replicates=0)
    model, base = result.retrospective.model, result.summary["ssb"]
    peels = [stock.vpa(EXAMPLE, years=(2000, y), model=model, peels=1, replicates=0) for y in (2022, 2023)]
    errors = [peel.summary["ssb"].iloc[-1] / base[peel.summary.index[-1]] - 1 for peel in peels]
    assert result.rho["ssb"] == pytest.approx(np.mean(errors), abs=1e-6)
    assert result.to_dict()["ssb_lower"] is None


def test_surveys_of_different_spans_recover_the_stock():
    numbers, tables = steady_stock()
    tables["survey_old"] = (numbers.loc[:2006, 2:4] / 7).assign(timing=0)
    tables["survey"] = tables["survey"].loc[2004:]
    np.testing.assert_allclose(
        stock.vpa(tables, natural_mortality=0).retrospective.base.numbers, numbers, rtol=1e-6
    )


def test_a_fit_on_a_bound_says_so_and_gives_no_influence_or_intervals():
    _, tables = steady_stock()
    tables["survey"].loc[2012, range(1, 7)] *= 1e-9
    result = stock.vpa(tables, natural_mortality=0, model=vpa.Model(estimated_ages=[1, 2, 3]))
    assert (result.influence, result.bootstrap, result.to_dict()["slope_percent"]) == (None, None, None)
    assert words(result).startswith("Do not rely on these numbers. The fit to 2012 sits on a bound")
    assert not [label for label in result.exhibits() if "Influence" in label or label == "Slopes"]


def test_an_implausible_fit_says_so_first_and_in_the_json():
    result = stock.vpa(steady_stock(fishing=3.5)[1], natural_mortality=0)
    assert result.retrospective.trouble is None
    assert words(result).startswith("Do not rely on these numbers. Fbar is above 3")
    assert "Fbar is above 3" in result.to_dict()["trouble"]
    assert any(text.startswith("Do not rely") for text in result.to_dict()["warnings"])


def test_a_stock_that_hangs_on_its_f_rule_says_so():
    result = stock.vpa(steady_stock((0.1, 0.2, 0.4, 0.7, 1, 1), 0.5)[1], natural_mortality=0)
    assert re.search("depends on the F rule.* with the oldest age's F from age 5", words(result))


def test_a_plus_group_that_is_taken_as_a_true_age_is_not_to_be_relied_on():
    result = stock.vpa(EXAMPLE, ages=(1, 9), replicates=0)
    assert "looks like a plus group" in result.trouble
    insisted = stock.vpa(EXAMPLE, plus_group="none", replicates=0)
    pd.testing.assert_frame_equal(insisted.summary, result.summary)
    assert insisted.to_dict()["plus_group"] is None


def test_rules_that_need_the_age_below_the_oldest_keep_working(tmp_path):
    model = vpa.Model(oldest_age_from=[8])
    assert stock.vpa(EXAMPLE, model=model, replicates=0).retrospective.model.plus_group_rule == "linked"
    for name in ("cn.dat", "survey.dat"):  # without its last column, the example has a true oldest age
        (tmp_path / name).write_text((EXAMPLE / name).read_text().replace("\n1 9\n", "\n1 8\n"))
    result = stock.vpa(tmp_path, model=vpa.Model(oldest_age_from=[7]), replicates=0)
    assert not result.retrospective.stock.plus_group


def test_the_command_with_a_scan_and_a_report(tmp_path):
    printed = printed_json(EXAMPLE, "--scan", "--out", tmp_path)
    assert (tmp_path / "vpa.html").read_text(encoding="utf-8").count("<img") == 11
    runs, summary = (
        pd.read_csv(tmp_path / f"tables/vpa-{name}.csv", index_col=0) for name in ("runs", "summary")
    )
    assert printed["ssb"] == pytest.approx({str(year): ssb for year, ssb in runs["2024"].items()})
    assert list(printed["ssb_upper"].values()) == pytest.approx(summary["SSB, upper"].tolist())
    assert printed["rho"]["ssb"] == pytest.approx(vpa.mohns_rho(runs))
    assert printed_json(tmp_path / "tables/vpa-runs.csv")["rho"]["runs"] == pytest.approx(
        printed["rho"]["ssb"]
    )
    assert (printed["plus_group"], printed["trouble"]) == (9, None)
    assert printed["rho_noise"]["ssb"]["p"] < 0.05
    assert "It has a retrospective pattern" in (tmp_path / "vpa.html").read_text(encoding="utf-8")
    change = printed["change"]
    assert (change["input"], change["onset"], change["p"] < 0.05) == ("catchability", 2019, True)
    assert change["factor"] == pytest.approx(2, rel=0.2)


def test_the_command_prints_its_rules_and_its_plus_group():
    result = run(EXAMPLE, "--replicates", 0)
    for part in ("ages 1-9+ (the oldest is a plus group)", "oldest true age is the mean F at ages 5-7"):
        assert part in words(result.stdout)
    assert "--plus-group none" in result.stderr


SETTINGS = """
years: 2002-2020
plus-group: 8
natural-mortality: 0.3
peels: 2
rho: sum_over_peel
estimated-ages: 1-5
last-year-from: 4-5
last-year-ratio: 1.1
oldest-age-from: 5:6
oldest-age-ratio: 0.9
plus-group-rule: forward
plus-group-ratio: 1.2
catch-equation: Baranov
fbar-ages: 3-4
survey-weight: {Autumn trawl: 2}
survey-break: {Autumn trawl: [2010, 2015]}
survey-ages: [Spring acoustic=3-6]
survey-timing: Spring acoustic=0.1
survey-lag: {Spring acoustic: 1}
replicates: 50
confidence: 0.8
seed: 3
scan: no
"""


def test_settings_and_flags_reach_the_model(tmp_path):
    (tmp_path / "run.yaml").write_text(SETTINGS)
    printed = printed_json(EXAMPLE, "--peels", 3, "--settings", tmp_path / "run.yaml")
    model = vpa.Model(
        estimated_ages=range(1, 6),
        last_year_from=[4, 5],
        last_year_ratio=1.1,
        oldest_age_from=[5, 6],
        oldest_age_ratio=0.9,
        plus_group_rule="forward",
        plus_group_ratio=1.2,
        catch_equation="baranov",
        fbar_ages=[3, 4],
    )
    surveys = {
        "Autumn trawl": {"weight": 2, "breaks": [2010, 2015]},
        "Spring acoustic": {"ages": (3, 6), "timing": 0.1, "lag": 1},
    }
    options = {"years": (2002, 2020), "plus_group": 8, "natural_mortality": 0.3, "survey_options": surveys}
    options |= {"peels": 3, "rho": "sum_over_peel", "replicates": 50, "confidence": 0.8, "seed": 3}
    expected = stock.vpa(EXAMPLE, model=model, **options)
    assert printed["rho"] == expected.rho
    assert list(printed["fbar_lower"].values()) == expected.summary["fbar_lower"].tolist()
    assert "change" not in printed


def test_a_survey_is_chosen_or_dropped():
    for flags in (["--survey", "Autumn trawl"], ["--drop-survey", "Spring acoustic"]):
        assert printed_json(EXAMPLE, *flags, "--replicates", 0)["surveys"] == ["Autumn trawl"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--years", "2014-1980"], "rising range"),
        (["--peels", 40], "Cannot take 40 peels"),
        (["--decimal", "comma"], "do not apply to Lowestoft"),
        (["--natural-mortality", "nan"], "Natural mortality"),
        (["--plus-group", "old"], "not an age"),
        (["--ages", "1-8", "--plus-group-rule", "linked"], "has no plus group"),
        (["--survey-weight", "2"], "not NAME=W"),
        (["--survey-lag", "a=1", "--survey-lag", "a=2"], "given twice"),
        (["--confidence", 95], "between 0 and 1"),
        (["--replicates", 5], "replicates must be"),
        (["--settings", "nowhere.yaml"], "no such file"),
    ],
)
def test_bad_options(flags, message):
    result = run(EXAMPLE, *flags)
    assert (result.exit_code, message in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("plus-grop: 8", "Did you mean 'plus-group'"),
        ("peels: 2\npeels: 3", "peels is set twice"),
        ("peels: many", "run.yaml, peels: 'many'"),
        ("peels: [1, 2]", "needs one value"),
        ("survey-weight: {A: {B: 1}}", "needs one value"),
        ("out: elsewhere", "Unknown setting"),
        ("# nothing", "holds no options"),
        ("peels 3", "starts with 'peels 3'"),
        ("peels: 1\n  ages: [", "line 2: this is not YAML"),
    ],
)
def test_bad_settings(tmp_path, text, message):
    (tmp_path / "run.yaml").write_text(text)
    result = run(EXAMPLE, "--settings", tmp_path / "run.yaml")
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_survey_names_stay_text(tmp_path):
    names = ["<script>alert(1)</script>", "=HYPERLINK(1)", r"$\frac{$ *a* [b](c)", "_鮭 & <b>"]
    (tmp_path / "cn.dat").write_bytes((EXAMPLE / "cn.dat").read_bytes())
    fleet = (EXAMPLE / "survey.dat").read_text().partition("Spring acoustic")[2]
    (tmp_path / "survey.dat").write_text("Title\n104\n" + "".join(n + fleet for n in names), encoding="utf-8")
    assert run(tmp_path, "--ages", "2-7", "--replicates", 0, "--out", tmp_path / "out").exit_code == 0
    page = (tmp_path / "out/vpa.html").read_text(encoding="utf-8")
    assert not re.search(r"<(script|b|em)[ >]", page)
    assert all(name in html.unescape(page) for name in names)
    for table in (tmp_path / "out/tables").iterdir():
        rows = csv.reader(table.read_text(encoding="utf-8").splitlines())
        assert not any(cell.startswith("=") for row in rows for cell in row)
