"""`stock.recruits`: the files that it reads, and what it says of a fit that cannot be trusted."""

import json

import numpy as np
import pandas as pd
import pytest

from repro import InputError, stock

pytestmark = [
    pytest.mark.filterwarnings("ignore::repro.DataWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]


def broods(log_alpha=1.5, beta=1e-3, shift=0.0, trend=0.0, sigma=0.2):
    rng = np.random.default_rng(3)
    spawners, years = rng.uniform(100, 2000, 24), np.arange(1990, 2014)
    rate = log_alpha - beta * spawners + shift * (years > 2001) + rng.normal(0, sigma, 24)
    rate += trend * (years - 2001)
    return pd.DataFrame({"year": years, "spawners": spawners, "recruits": spawners * np.exp(rate)})


def test_a_clean_stock_gives_its_regression_and_no_warning():
    table = broods()
    result = stock.recruits(table).to_dict()
    slope, intercept = np.polyfit(table["spawners"], np.log(table["recruits"] / table["spawners"]), 1)
    assert [result["log_alpha"], result["beta"]] == pytest.approx([intercept, -slope])
    assert result["intervals"]["alpha"] == pytest.approx(np.exp(result["intervals"]["log_alpha"]))
    assert result["warnings"] == []


@pytest.mark.parametrize(
    "headings",
    [
        {"spawners": "stock"},
        {"year": "broodyear", "spawners": "total_spawners", "recruits": "AEQ_recruitment"},
    ],
)
def test_other_headings(headings):
    result = stock.recruits(broods().rename(columns=headings))
    pd.testing.assert_frame_equal(result.estimates, stock.recruits(broods()).estimates)
    assert "took" in result.warnings[0]


def test_a_brood_table_gives_its_complete_broods_whether_blank_or_zero_marks_the_rest():
    table = pd.read_csv(stock.EXAMPLES / "brood-table.csv", comment="#", index_col=0)
    for source in (table, table.fillna(0)):
        recruits = stock.recruits(source).broods["recruits"]
        assert recruits.to_dict() == table.dropna().drop(columns="escapement").sum(axis=1).to_dict()
    with pytest.raises(InputError, match="no escapement"):
        stock.recruits(table.drop(columns="escapement"))


def test_zeros_and_gaps_are_left_out_and_named():
    table = broods().drop(3)
    table.loc[5, "recruits"] = 0
    result = stock.recruits(table)
    assert len(result.broods) == 22
    assert ["(1995)" in result.warnings[0], "(1993)" in result.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    ("table", "first_words", "is_simulated"),
    [
        (broods(trend=-0.04), "The residuals have a trend: productivity fell", True),
        (broods(shift=-1.2), "The residuals are autocorrelated", True),
        (broods(beta=-5e-4), "Beta is not above zero", False),
        (broods(log_alpha=-0.5), "Alpha is not above 1", False),
        (broods().head(8), "Only 8 broods", True),
    ],
)
def test_a_doubtful_fit_says_so_first(table, first_words, is_simulated):
    result = stock.recruits(table)
    assert str(result).startswith(first_words)
    assert first_words in json.dumps(result.to_dict()["warnings"])
    assert ("Refits" in result.exhibits()) == is_simulated


def test_a_curve_without_noise_is_recovered():
    result = stock.recruits(broods(sigma=0))
    assert result.estimates.loc["log_alpha"].tolist() == pytest.approx([1.5] * 3)
    assert result.bias.loc["beta", "median"] == pytest.approx(1e-3)


def test_a_lasting_shift_is_not_hidden_by_the_ar1_fit():
    text = " ".join(str(stock.recruits(broods(shift=-2), errors="ar1")).split())
    assert "Productivity stays high or low for many years" in text
