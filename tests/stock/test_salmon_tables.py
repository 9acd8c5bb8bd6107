"""One stock, laid out as different agencies would: each gives the same result, or names a doubt."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from repro import InputError, stock
from repro.cli import main
from repro.readers import TableFile, read_brood_table

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

RNG, YEARS = np.random.default_rng(11), pd.RangeIndex(1990, 2014, name="brood_year")
SPAWNERS = pd.Series(RNG.uniform(500, 6000, 24).round(), YEARS, name="spawners")
SHARES = pd.DataFrame(RNG.dirichlet([6, 16, 9], 24), YEARS, ["3", "4", "5"])
AGES = SHARES.mul(SPAWNERS * np.exp(1.6 - SPAWNERS / 5000 + RNG.normal(0, 0.3, 24)), axis=0).round()
RECRUITS = AGES.sum(axis=1).rename("recruits")
SHARES = AGES.div(RECRUITS, axis=0)
RUNS = pd.DataFrame({age: AGES[age].set_axis(YEARS + int(age)) for age in AGES}).dropna().rename_axis("year")
ESCAPEMENT = (0.4 * RUNS.sum(axis=1)).round().rename("escapement")
CATCH = (RUNS.sum(axis=1) - ESCAPEMENT).rename("catch")


def table(*parts):
    return pd.concat(parts, axis=1)


def regression(spawners=SPAWNERS, recruits=RECRUITS):
    pairs = table(spawners, recruits).dropna().to_numpy()
    slope, intercept = np.polyfit(pairs[:, 0], np.log(pairs[:, 1] / pairs[:, 0]), 1)
    return pytest.approx([intercept, -slope])


def fit_of(result):
    return result.estimates["estimate"].iloc[:2].tolist()


def opening(result):
    return " ".join(str(result).split("\n\n")[0].split())


def long_form(wide, value, *totals):
    rows = wide.melt(var_name="age", value_name=value, ignore_index=False)
    return rows.join(table(*totals)) if totals else rows


@pytest.fixture
def saved(tmp_path):
    def save(frame, **options):
        text = frame if isinstance(frame, str) else frame.to_csv()
        (tmp_path / "river.csv").write_text(text, encoding="utf-8")
        return TableFile(tmp_path / "river.csv", **options)

    return save


PERCENTS = (100 * SHARES).map("{:.10f}%".format)
SAME_BROODS = {
    "proportions": table(SPAWNERS, RECRUITS, SHARES.add_prefix("age_")),
    "percentages": table(SPAWNERS, 100 * SHARES, RECRUITS.rename("Total return")),
    "shares of a total under other words": table(SPAWNERS, SHARES, RECRUITS.rename("AEQ recruitment")),
    "percent signs": table(SPAWNERS, PERCENTS, RECRUITS),
    "shares by name": table(SPAWNERS, RECRUITS, SHARES.add_prefix("prop_age")),
    "shares and their sum": table(
        SPAWNERS, SHARES, SHARES.sum(axis=1).rename("total"), RECRUITS.rename("run")
    ),
    "percentages beside counts": table(SPAWNERS, AGES, PERCENTS),
    "proportions before counts": table(SPAWNERS, SHARES, AGES.add_prefix("R")),
    "interleaved": table(
        SPAWNERS, *(part for age in AGES for part in (AGES[age], SHARES[age].rename(f"{age} (%)")))
    ),
    "other things by age": table(
        SPAWNERS, AGES.add_prefix("Age ").add_suffix(" Recruits"), (AGES / 2).add_prefix("catch_age")
    ),
    "a yield column": table(SPAWNERS, AGES, (RECRUITS - SPAWNERS).rename("Harvestable surplus")),
    "each year's run as well": table(SPAWNERS, AGES, (3 * SPAWNERS).rename("Total run")),
    "escapement in thousands": table((SPAWNERS / 1000).rename("Escapement (x1000)"), AGES),
    "a longer heading": table(SPAWNERS.rename("Wild spawning stock"), AGES),
    "fish aged as well": table(SPAWNERS, (AGES // 99).add_prefix("n"), AGES.add_prefix("age"), RECRUITS),
    "several kinds of spawner": table(
        SPAWNERS.rename("Total brood year spawners"), (SPAWNERS / 2).rename("Female spawners"), AGES
    ),
    "long, under other words": long_form(AGES, "ReturnsByAge", SPAWNERS, RECRUITS.rename("Total_Returns")),
    "long proportions": long_form(SHARES, "proportion", SPAWNERS, RECRUITS),
    "long, with a repeated total": long_form(AGES, "n", SPAWNERS, RECRUITS),
    "two rows of headings": "Brood year,Spawners,Age,,\n,,3,4,5\n"
    + table(SPAWNERS, AGES).to_csv(header=False),
    "headings split in two": "Brood,,Return by age,,\nYear,Spawners,3,4,5\n"
    + table(SPAWNERS, AGES).to_csv(header=False),
}


@pytest.mark.parametrize("layout", SAME_BROODS.values(), ids=SAME_BROODS)
def test_layouts_of_the_same_broods(saved, layout):
    broods = stock.forecast(saved(layout), year=2012)
    np.testing.assert_allclose(broods.table.returns, AGES)
    np.testing.assert_allclose(broods.table.escapement, SPAWNERS)
    assert broods._doubts_of_file == ()
    assert not any("as the brood year" in warning for warning in broods.warnings)


def test_the_same_fish_by_european_age_and_by_total_age():
    european = AGES.set_axis(["1.1", "1.2", "1.3"], axis=1).assign(**{"1.3": AGES["5"] - 9, "2.2": 9})
    assert list(read_brood_table(table(AGES, european)).ages) == ["1.1", "1.2", "1.3", "2.2"]


def test_a_long_table_with_both_kinds_of_age_is_read_by_the_finer():
    rows = long_form(AGES.set_axis(["1.2", "1.3", "2.2"], axis=1), "n").rename(columns={"age": "label"})
    rows = rows.assign(
        age=rows["label"].map({"1.2": 4, "1.3": 5, "2.2": 5}), label="AgeClass_" + rows["label"]
    )
    assert read_brood_table(rows).returns["2.2"].tolist() == AGES["5"].tolist()


def test_ocean_ages_are_not_taken_for_total_ages():
    with pytest.raises(InputError, match="no ages"):
        read_brood_table(AGES.add_prefix("ocean age "))


RUN_SHARES = RUNS.div(RUNS.sum(axis=1), axis=0)
SAME_RUNS = {
    "catch and escapement": table(ESCAPEMENT, CATCH, RUNS),
    "shares of the run": table(ESCAPEMENT, RUNS.sum(axis=1).rename("Run"), RUN_SHARES.add_prefix("A")),
    "long shares": long_form(RUN_SHARES, "pct", RUNS.sum(axis=1).rename("total_run")).rename_axis("run_year"),
}


@pytest.mark.parametrize("layout", SAME_RUNS.values(), ids=SAME_RUNS)
def test_layouts_of_the_same_runs(layout):
    pd.testing.assert_frame_equal(
        read_brood_table(layout).runs, RUNS, check_names=False, check_index_type=False
    )


SAME_PAIRS = {
    **{name: SAME_BROODS[name] for name in ("proportions", "long proportions", "escapement in thousands")},
    "empty ages": table(SPAWNERS, RECRUITS, np.nan * AGES.add_prefix("R")),
    "early broods not aged": table(SPAWNERS, RECRUITS, AGES.loc[1998:]),
    "smolts by age": table(SPAWNERS, RECRUITS, (9 * AGES).add_prefix("outmigrants_age")),
    "spawners in thousands": table((SPAWNERS / 1e3).rename("spawners (thousands)"), RECRUITS),
    "both units named": table(
        (SPAWNERS / 1e3).rename("spawners_1000s"), (RECRUITS / 1e6).rename("R (millions)")
    ),
}


@pytest.mark.parametrize("layout", SAME_PAIRS.values(), ids=SAME_PAIRS)
def test_layouts_of_the_same_spawners_and_recruits(layout):
    result = stock.recruits(layout)
    assert fit_of(result) == regression()
    assert opening(result).startswith("A Ricker curve was fitted to 24 broods")


def test_a_unit_that_one_heading_names_for_both():
    result = stock.recruits(table(SPAWNERS.rename("spawners (thousands)"), RECRUITS))
    assert fit_of(result) == regression()
    assert "took both" in result.warnings[0]


@pytest.mark.parametrize(
    ("others", "role"),
    [([AGES], "recruits"), ([SHARES, RECRUITS], "recruits"), ([RECRUITS], "returns"), ([RECRUITS], "total")],
)
def test_named_recruits_win(saved, others, role):
    named = (RECRUITS * np.linspace(1.2, 1.9, 24)).rename("adult_equivalents")
    result = stock.recruits(saved(table(SPAWNERS, *others, named), columns={role: "adult_equivalents"}))
    assert fit_of(result) == regression(recruits=named)


@pytest.mark.parametrize("role", ["spawners", "escapement"])
@pytest.mark.parametrize("rival", ["spawners", "escapement"])
@pytest.mark.parametrize("returns", [RECRUITS, AGES], ids=["recruits", "ages"])
def test_named_spawners_win(saved, role, rival, returns):
    file = saved(
        table((2 * SPAWNERS).rename(rival), SPAWNERS.rename("wild"), returns), columns={role: "wild"}
    )
    assert fit_of(stock.recruits(file)) == regression()


def test_a_named_total_scales_the_aged_fish_and_a_named_age_is_read(saved):
    samples = table((50 * RUN_SHARES).rename_axis("run_year"), RUNS.sum(axis=1).rename("inshore"))
    file = saved(
        samples.rename(columns={"3": "jacks"}).rename_axis("run_year"),
        columns={"total": "inshore", "3": "jacks"},
    )
    np.testing.assert_allclose(read_brood_table(file).runs, RUNS)


def test_a_named_total_that_only_sums_the_ages_so_far_is_not_a_brood_s_recruits(saved):
    ages = AGES.where(YEARS.to_numpy()[:, None] + [3, 4, 5] <= 2016)
    file = saved(table(SPAWNERS, ages, ages.sum(axis=1).rename("sum")), columns={"recruits": "sum"})
    assert fit_of(stock.recruits(file)) == regression(recruits=RECRUITS.loc[:2011])


DOUBTS = {
    "The ages do not add up to the column 'recruits': their sum is typically 0.8": table(
        SPAWNERS, AGES, RECRUITS / 0.8
    ),
    "On average the ages add up to 0.01 times": table(SPAWNERS, AGES, (100 * RECRUITS).rename("Total run")),
    "The columns 'age3', ": table(SPAWNERS, (AGES // 99).add_prefix("n_age"), AGES.add_prefix("age")),
    "In each row the ages add up to the escapement plus the catch": table(
        ESCAPEMENT, CATCH, RUNS
    ).rename_axis("brood_year"),
    "The columns 'Sockeye age 3', ": table(SPAWNERS, AGES.add_prefix("Sockeye age ")),
}


@pytest.mark.parametrize("analysis", [stock.forecast, stock.recruits])
@pytest.mark.parametrize(("doubt", "layout"), DOUBTS.items(), ids=range(len(DOUBTS)))
def test_a_table_at_odds_with_itself_says_so_first(analysis, doubt, layout):
    result = analysis(layout)
    assert opening(result).startswith(doubt)
    assert any(doubt in warning for warning in result.to_dict()["warnings"])


@pytest.mark.parametrize("returns", [RECRUITS, AGES], ids=["recruits", "ages"])
def test_spawners_of_another_kind_than_the_recruits(returns):
    result = stock.recruits(table(SPAWNERS.rename("Effective female spawners"), returns))
    assert "in different units (females and fish)" in opening(result)


def test_ages_that_are_far_from_the_recruits_give_way_to_them():
    result = stock.recruits(table(SPAWNERS, AGES / 1000, RECRUITS))
    assert fit_of(result) == regression()
    assert opening(result).endswith("That column was taken as the recruits.")


def test_a_named_column_is_never_passed_over_quietly(saved):
    file = saved(table(SPAWNERS, AGES, SPAWNERS.rename("lake")), columns={"ocean_age": "lake"})
    assert opening(stock.forecast(file)).startswith("The column 'lake' was named as the ocean_age")


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_productivity_that_no_salmon_has(factor):
    assert "not credible" in opening(stock.recruits(table(factor * SPAWNERS, RECRUITS)))
    assert "different units" in opening(stock.forecast(table(factor * SPAWNERS, AGES)))


def test_shares_without_a_total_and_a_total_without_ages_are_refused():
    with pytest.raises(InputError, match="ages are shares"):
        stock.forecast(table(SPAWNERS, SHARES))
    with pytest.raises(InputError, match="same for every age"):
        stock.forecast(long_form(AGES, "scales read", RECRUITS))


RUN = RUNS.sum(axis=1).rename("returns")
YEARLY_RUNS = {
    "catch": table(ESCAPEMENT, CATCH, RUN),
    "two fisheries": table(
        ESCAPEMENT, (CATCH - 99).rename("Commercial"), (0 * CATCH + 99).rename("Sport harvest"), RUN
    ),
    "harvest rate": table(ESCAPEMENT, (CATCH / RUN).round(2).rename("ER"), RUN),
    "headed run": table(ESCAPEMENT, RUN.rename("Total Run")),
    "by run year": table(ESCAPEMENT, RUN).rename_axis("return_year"),
}


@pytest.mark.parametrize("layout", YEARLY_RUNS.values(), ids=YEARLY_RUNS)
def test_each_year_s_run_is_not_its_spawners_recruits(layout):
    with pytest.raises(InputError, match=r"that year's run and not the recruits.*age=4"):
        stock.recruits(layout)
    assert fit_of(stock.recruits(layout, age=4)) == regression(ESCAPEMENT, RUN.set_axis(RUN.index - 4))
    assert stock.forecast(layout).table.runs["all"].to_dict() == RUN.to_dict()


def test_returns_that_may_be_runs_are_doubted(saved):
    assert "as each year's run would be" in opening(stock.recruits(table(ESCAPEMENT, RUN)))
    named = stock.recruits(saved(YEARLY_RUNS["catch"], columns={"recruits": "returns"}))
    assert fit_of(named) == regression(ESCAPEMENT, RUN)
    assert opening(named).endswith("not the recruits of its spawners.")


def test_rows_are_chosen_by_any_column(saved):
    parts = [
        table(SPAWNERS, factor * AGES).assign(unit=unit, species=species)
        for unit, species, factor in (("Elk", "coho", 2), ("Elk", "chum", 1), ("Oak", "chum", 3))
    ]
    path = str(saved(pd.concat(parts)).path)

    def run(*flags):
        return CliRunner().invoke(main, ["forecast", path, *flags])

    assert "--column stock=unit with --stock Elk" in run("--where", "species=chum").stderr
    assert (
        "'species' tells the rows apart ('coho', 'chum'). Choose one with --where species=coho"
        in run("--stock", "Elk").stderr
    )
    assert "Choose one of 'coho', 'chum'" in run("--where", "species=pink").stderr
    printed = json.loads(run("--stock", "elk", "--where", "Species=CHUM", "--json").stdout)
    assert (printed["stock"], printed["total"]) == (
        "Elk chum",
        stock.forecast(table(SPAWNERS, AGES)).run.total,
    )


def test_a_row_whose_label_is_spelt_a_little_differently_is_kept_or_named(saved):
    rows = table(SPAWNERS, RECRUITS).assign(species=["Chum.", "\uff43hum", "chum*", *["chum"] * 21])
    result = stock.recruits(saved(rows, where={"species": "chum"}))
    assert fit_of(result) == regression(recruits=RECRUITS.drop(1992))
    assert "'chum*', which may be 'chum' mistyped" in result.warnings[0]


def test_the_report_leads_with_the_stock_the_forecast_and_the_surplus(saved, tmp_path):
    rare = pd.DataFrame({"2": 3.0, "6": 7.0}, YEARS)
    result = stock.forecast(
        saved(table(SPAWNERS, 1000 * AGES, rare).assign(spawners=1000 * SPAWNERS)),
        year=2012,
        goal=2e6,
        name="<b>Elk</b>",
    )
    run, printed = result.run, result.to_dict()
    total, surplus = (f"{float(f'{fish:.3g}'):,.0f}" for fish in (run.total, run.total - 2e6))
    assert opening(result).startswith(f"The 2012 run of <b>Elk</b> is forecast at {total}, with 80%")
    assert f"surplus of {surplus} over" in opening(result)
    assert printed["surplus"] == {
        "estimate": run.total - 2e6,
        "lower": run.lower - 2e6,
        "upper": run.upper - 2e6,
    }
    assert printed["mean"] == run.mean > run.total
    ages = result.exhibits()["Forecast by age"].values["Forecast"]
    assert (ages.index.tolist(), ages["Other ages"]) == (["3", "4", "5", "Other ages", "Total"], 10)
    result.write(tmp_path / "report")
    page = (tmp_path / "report" / "forecast.html").read_text(encoding="utf-8")
    assert "<h1>&lt;b&gt;Elk&lt;/b&gt;: forecast of the 2012 run</h1>" in page
    assert "<b>Elk" not in page
    assert f">{total}<" in page
    assert stock.forecast(table(SPAWNERS, AGES), goal=1e6).to_dict()["surplus"]["upper"] == 0


def test_a_cycle_is_named_and_the_1982_rule_is_flagged_on_it():
    runs = pd.DataFrame({"run_year": YEARS, "total": RECRUITS.to_numpy() * np.resize([1000, 30, 1, 1], 24)})
    assert "follow a 4-year cycle, so" in " ".join(str(stock.forecast(runs)).split())
    flagged = stock.forecast(runs, rule="1982")
    assert opening(flagged).startswith("The limits are too wide to be of use")
    assert "which the 1982 rule does not allow for" in flagged.warnings[1]


def test_autocorrelated_residuals_draw_the_advice_that_ends_the_warning(saved):
    path = str(saved(table(SPAWNERS, RECRUITS * np.exp(np.cos(np.arange(24) / 2)))).path)
    plain, ar1 = (
        CliRunner().invoke(main, ["recruits", path, "--json", *flags]) for flags in ([], ["--errors", "ar1"])
    )
    assert "--errors ar1" in json.loads(plain.stdout)["warnings"][0]
    printed = json.loads(ar1.stdout)
    assert printed["errors"] == "ar1"
    assert "too narrow" not in ar1.stderr
    assert [f"Warning: {text}" for text in printed["warnings"]] == ar1.stderr.splitlines()
    assert printed["intervals"]["rho"][0] < printed["rho"] < printed["intervals"]["rho"][1]
    assert max(row["yield"] for row in printed["yield_profile"]) == pytest.approx(printed["msy"])
