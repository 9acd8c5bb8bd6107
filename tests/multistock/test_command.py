"""`repro multistock` as a biologist meets it."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from click.testing import CliRunner
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from repro import stock
from repro.cli import main
from repro.common.errors import InputError
from repro.plots.multistock import wrapped
from repro.readers import read_panel

pytestmark = pytest.mark.filterwarnings("ignore::repro.common.errors.DataWarning")


def stocks(names, power=0.0, years=25):
    rng = np.random.default_rng(0)
    rows = pd.MultiIndex.from_product([names, range(1990, 1990 + years)], names=["stock", "year"])
    rows = rows.to_frame(index=False).assign(region="Coast", spawners=rng.lognormal(6, 0.8, len(rows)))
    shared = np.tile(rng.normal(0, 0.5, years), len(names))
    survival = 1.5 - rows["spawners"] / 1000 + shared + rng.normal(0, 0.1, len(rows))
    return rows.assign(recruits=rows["spawners"] * (rows["spawners"] / 400) ** power * np.exp(survival))


@pytest.fixture
def run(tmp_path):
    def multistock(rows, *options):
        rows.to_csv(tmp_path / "stocks.csv", index=False)
        return CliRunner().invoke(main, ["multistock", str(tmp_path / "stocks.csv"), *map(str, options)])

    return multistock


def test_each_stocks_a_and_b_agree_with_statsmodels(run):
    rows = stocks(["Fir", "Alder", "Elm"], power=-0.6)
    printed = json.loads(run(rows, "--json").stdout)
    formula = "np.log(recruits / spawners) ~ 0 + stock + C(year, Sum) + stock:I(-spawners)"
    plain, bent = (sm.OLS.from_formula(formula + p, rows).fit() for p in ("", " + np.log(spawners)"))
    assert (printed["best"], printed["ricker_model"]) == ("9", "4")
    assert [(each["stock"], each["region"], each["n"]) for each in printed["stocks"]] == [
        (name, "Coast", 25) for name in ("Fir", "Alder", "Elm")
    ]
    for each in printed["stocks"]:
        for term, name in {
            "a": f"stock[{each['stock']}]",
            "b": f"stock[{each['stock']}]:I(-spawners)",
        }.items():
            ours = [each[key] for key in (term, f"{term}_lower", f"{term}_upper", f"ricker_{term}")]
            assert ours == pytest.approx([bent.params[name], *bent.conf_int().loc[name], plain.params[name]])
    p = "np.log(spawners)"
    assert list(printed["p"].values()) == pytest.approx([bent.params[p], *bent.conf_int().loc[p]])
    assert f"{plain.params['stock[Elm]:I(-spawners)']:.2e}  Elm" in run(rows).stdout


@pytest.mark.parametrize(
    ("power", "said", "unsaid"),
    [(-0.6, "stronger compensation", "depensation"), (0.6, "depensation", "compensation")],
)
def test_p_is_named_by_its_sign(power, said, unsaid):
    result = stock.multistock(stocks(["Fir", "Alder", "Elm"], power))
    captions = [f"{each.caption} {each.notes}" for each in result.exhibits().values()]
    assert result.comparison.best.depensation == pytest.approx(power, abs=0.1)
    assert f"That is {said}" in " ".join(str(result).split())
    assert unsaid not in f"{result} {result.to_dict()} {captions}"


def test_a_negative_b_is_flagged_in_the_first_lines():
    rows = stocks(["Fir", "Alder", "Elm"])
    rows["recruits"] *= np.exp(rows["spawners"] / 500 * (rows["stock"] == "Elm"))
    first = " ".join(str(stock.multistock(rows)).partition("\n\n")[0].split())
    assert "curves for the 1 stock with a negative b" in first


def test_thirty_long_names_that_differ_at_their_ends_are_all_shown_apart():
    names = [f"Middle Fork Salmon River above Indian Creek, summer Chinook population {n}" for n in range(30)]
    result = stock.multistock(stocks(names, years=8))
    assert all(f"  {name}\n" in str(result) for name in names)
    for label, texts in {
        "Panel": lambda sheet: sheet.axes[0].get_yticklabels(),
        "Curves": lambda sheet: [axes.title for axes in sheet.axes],
    }.items():
        figure = result.exhibits()[label]
        sheet = Figure(figure.size, dpi=72, layout="constrained")
        figure.draw(sheet)
        FigureCanvasAgg(sheet)
        sheet.get_layout_engine().execute(sheet)
        assert [" ".join(text.get_text().split()) for text in texts(sheet)] == names
        boxes = [text.get_window_extent() for text in texts(sheet)]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_name_too_long_to_show_keeps_both_ends():
    label = wrapped(f"North {'very long ' * 18}Creek")
    assert (label[:5], label[-5:], label.count("\n"), label.count("…")) == ("North", "Creek", 1, 1)


@pytest.mark.parametrize("spawners", ["spawners", "stock"])
def test_one_stocks_file_is_sent_to_repro_recruits(run, spawners):
    result = run(stocks(["Fir"])[["year", "spawners", "recruits"]].rename(columns={"spawners": spawners}))
    assert result.exit_code == 2
    assert "`repro recruits`" in result.stderr


def test_a_panel_of_one_stock_is_fitted_and_says_so_first(run):
    assert "`repro recruits`" in " ".join(run(stocks(["Fir"])).stdout.partition("\n\n")[0].split())


@pytest.mark.parametrize("layout", ["wide", "long"])
def test_brood_tables_are_summed_over_ages_and_lose_their_unfinished_broods(layout):
    rows = stocks(["Fir", "Alder"]).rename(columns={"year": "brood_year"})
    rows.loc[rows["stock"] == "Alder", "region"] = "Inland"
    table = rows.assign(**{"1.2": 0.4 * rows["recruits"], "1.3": 0.6 * rows["recruits"]}).drop(
        columns="recruits"
    )
    table.loc[table["brood_year"] == 2014, "1.3"] = np.nan
    if layout == "long":
        table = table.melt(
            ["stock", "region", "brood_year", "spawners"], var_name="age", value_name="returns"
        )
    read = read_panel(table).to_frame()
    pd.testing.assert_frame_equal(
        read, rows.query("brood_year < 2014")[read.columns].reset_index(drop=True), check_dtype=False
    )
    with pytest.raises(InputError, match="takes no covariates"):
        read_panel(table, covariates=["region"])


def test_a_column_of_recruits_is_used_in_preference_to_the_ages_beside_it():
    rows = stocks(["Fir", "Alder"]).assign(**{"1.2": 1.0, "1.3": 2.0, "age": 4})
    np.testing.assert_allclose(read_panel(rows).recruits, rows["recruits"])
