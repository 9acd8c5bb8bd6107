"""What `repro vpa` says about its surveys and the length of its series, and the order of its report."""

import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from repro import InputError, stock, vpa
from repro.cli import main
from repro.stock.vpa_words import on_rho_and_noise

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

EXAMPLE = stock.EXAMPLES / "lowestoft"


def tables(years=20, fishing=0.5, sds=(0.0,), ages=6):
    rng, numbers = np.random.default_rng(0), 1000 * np.exp(-fishing * np.arange(ages))
    numbers = pd.DataFrame([numbers] * years, range(2001, 2001 + years), range(1, ages + 1))
    surveys = {
        f"survey_{name}": (numbers * rng.lognormal(0, sd, numbers.shape)).assign(timing=0)
        for name, sd in zip("AB", sds, strict=False)
    }
    return {
        "catch": numbers * -np.expm1(-fishing),
        "weight": numbers * 0 + 1,
        "maturity": numbers * 0 + 1,
    } | surveys


def analysed(source, **options):
    return stock.vpa(source, natural_mortality=0, replicates=0, peels=1, **options)


def said(result):
    return " ".join(result.warnings)


def test_each_surveys_sd_is_reported():
    found = analysed(tables(100, sds=(0.1, 0.3))).to_dict()["survey_sd"]
    assert found == pytest.approx({"A": 0.1, "B": 0.3}, rel=0.09)  # three standard errors


def test_one_surveys_sd_and_autocorrelation_follow_from_its_residuals():
    fit = analysed(tables(sds=(0.2,))).retrospective.base
    row, yearly = fit.residual_summary.loc["A"], fit.residuals.mean(axis=1).to_numpy()
    assert row["sd"] == pytest.approx(fit.variance**0.5)
    now, then = yearly[:-1], yearly[1:]
    assert row["autocorrelation"] == pytest.approx(2 * now @ then / (now @ now + then @ then))


def test_unequal_surveys_draw_a_warning_that_gives_the_weighted_answer():
    unequal = tables(sds=(0.1, 0.4))
    weighted = analysed(unequal, model=vpa.Model(weighting="variance"))
    answer = f"{weighted.summary['ssb'].iloc[-1]:,.0f}"
    assert re.search(f'differ in quality.*weighting="variance".*is then {answer}', said(analysed(unequal)))
    by_hand = analysed(unequal, survey_options={"A": {"weight": 16}})
    for result in (weighted, by_hand, analysed(tables(sds=(0.2, 0.3)))):
        assert "differ in quality" not in said(result)
    with pytest.raises(InputError, match="sets the weight of every survey"):
        analysed(unequal, model=vpa.Model(weighting="variance"), survey_options={"A": {"weight": 2}})


@pytest.mark.parametrize(
    ("years", "fishing", "is_short"), [(9, 0.9, True), (10, 0.9, False), (20, 0.12, True), (20, 0.13, False)]
)
def test_a_series_too_short_to_converge_is_not_to_be_relied_on(years, fishing, is_short):
    assert (
        "too short for the VPA to converge" in (analysed(tables(years, fishing)).trouble or "")
    ) == is_short


def test_a_zero_weight_undermines_the_answer_only_in_the_last_year():
    for year, trouble in (
        (2019, None),
        (2020, "The SSB in 2020 leaves out age 2, where the weight is zero."),
    ):
        source = tables()
        source["weight"].loc[year, 2] = 0
        assert analysed(source).trouble == trouble


def test_filled_catches_are_mentioned_with_the_answer():
    source = tables()
    source["catch"].loc[2010, 2] = np.nan
    first_paragraph = " ".join(str(analysed(source, fill_catches=True)).split("\n\n")[0].split())
    assert "missing catches in 2010 at age 2 (1 value) were filled in" in first_paragraph


def test_a_surveys_unmarked_plus_group_is_noticed_and_can_be_marked():
    source = tables(ages=8)
    index = source["survey_A"]
    source["survey_A"] = index[[1, 2, 3, "timing"]].join(index[[4, 5, 6, 7, 8]].sum(axis=1).rename(4))
    assert "survey_options={'A': {'plus_group': True}}" in said(analysed(source))
    marked = analysed(source, survey_options={"A": {"plus_group": True}})
    assert "as high at its last age" not in said(marked) + said(analysed(tables(ages=8)))


def test_a_survey_left_out_gives_the_run_without_it():
    table = stock.vpa(EXAMPLE, replicates=0).exhibits()["Last year without each survey"].values
    for name in ("Autumn trawl", "Spring acoustic"):
        dropped = stock.vpa(EXAMPLE, replicates=0, peels=1, survey_options={name: {"use": False}})
        assert table.loc[f"Without {name}", "SSB"] == pytest.approx(dropped.summary["ssb"].iloc[-1])


def test_a_large_rho_is_not_excused_by_noise():
    retro = stock.vpa(EXAMPLE, replicates=0, peels=4).retrospective
    noisy = pd.DataFrame({"rho": retro.rho("ssb"), "lower": -0.5, "upper": 0.5, "p": 0.4}, ["ssb"])
    assert retro.rho("ssb") > 0.2 and "large enough to matter" in on_rho_and_noise(retro, noisy, 0.95)


def test_the_new_flags_reach_the_fit_and_the_report_is_in_order(tmp_path):
    flags = [
        "--weighting=variance",
        "--persistence=0.5",
        "--fill-catches",
        "--tuning-file=survey.dat",
        "--name=Cod<i>",
    ]
    arguments = ["vpa", str(EXAMPLE), *flags, "--survey-plus-group", "Autumn trawl", "--out", str(tmp_path)]
    printed = " ".join(CliRunner().invoke(main, arguments, catch_exceptions=False).stdout.split())
    for part in (
        "inverse of its residual variance",
        "assumed to have an autocorrelation of 0.50",
        "Autumn trawl 6+",
    ):
        assert part in printed
    page = (tmp_path / "vpa.html").read_text(encoding="utf-8")
    parts = [
        "<h1>Cod&lt;i&gt;",
        "Summary of the assessment",
        "bands usually vanish",
        "The base run and its peels",
    ]
    parts += [
        "Residuals by survey",
        "Leaving each survey out",
        "Selectivity of",
        "The stock by year",
        "Local influence",
    ]
    places = [page.index(part) for part in parts]
    assert places == sorted(places)


def test_recruitment_has_a_rho_and_an_interval():
    result = stock.vpa(EXAMPLE, replicates=40)
    printed, retro = result.to_dict(), result.retrospective
    runs = retro.to_frame()["recruits"].unstack("last year")
    assert printed["name"] == "lowestoft"
    assert printed["rho"]["recruits"] == pytest.approx(vpa.mohns_rho(runs))
    assert printed["recruits_lower"][2024] < printed["recruits"][2024] < printed["recruits_upper"][2024]
    assert result.interval("recruits")["upper"].to_dict() == printed["recruits_upper"]
