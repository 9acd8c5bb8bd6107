import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

from repro.common.errors import DataWarning, InputError
from repro.forecast import Age, BroodTable, fit_sibling_regression
from repro.readers import read_brood_table


def test_the_notations_name_the_same_age():
    assert {Age.parse(label) for label in ("6(3)", " 6_3", "2.3", 2.3)} == {Age(6, 3)}
    assert Age.parse(5).sibling == Age(4)
    assert Age.parse("1.0").sibling is None


@pytest.mark.parametrize(
    ("returns", "message"),
    [
        (pd.DataFrame(), "at least one brood year"),
        (pd.DataFrame({"4": [1, 2]}, [2000, 2000]), "2000 appears twice"),
        (pd.DataFrame({"4": [1, -2]}, [2000, 2001]), "2001, 4: -2"),
        (pd.DataFrame({"4": ["many"]}, [2000]), "must be numbers"),
        (pd.DataFrame({"4": [1]}, [2000.5]), "whole years"),
        (pd.DataFrame({"4": [1, 2]}, [200, 2001]), "mistyped year"),
        (pd.DataFrame({"4": [np.nan]}, [2000]), "no returns"),
        (pd.DataFrame({"jacks": [1]}, [2000]), "not an age"),
        (pd.DataFrame({"3(5)": [1]}, [2000]), "impossible"),
        (pd.DataFrame({"5(3)": [1], "2.2": [1]}, [2000]), "same age"),
        (pd.DataFrame({"5(3)": [1], "4": [1]}, [2000]), "one kind"),
    ],
)
def test_bad_tables_are_refused(returns, message):
    with pytest.raises(InputError, match=message):
        BroodTable(returns)


def test_a_gap_is_missing_and_an_age_that_never_returns_does_not_block_the_total():
    table = BroodTable(pd.DataFrame({"4": [3, 1], "5": [4, 0], "7": [np.nan, 0]}, [2002, 2000]))
    np.testing.assert_array_equal(table.totals, [1, np.nan, 7])
    assert table.major_ages() == ["4", "5"]


def test_a_later_run_does_not_turn_an_earlier_count_into_round_off():
    counts = [1e4] * 5 + [1e-3, 1e8]
    assert BroodTable(pd.DataFrame({"4": counts})).returns["4"].tolist() == counts


def test_round_off_becomes_zero_with_a_warning():
    with pytest.warns(DataWarning, match="1 of them"):
        table = BroodTable(pd.DataFrame({"4": [1e-6, 1.0, 1e7]}))
    assert table.returns["4"].tolist() == [0, 1, 1e7]


def test_a_table_and_a_fit_as_frames(make_stock):
    returns, spawners = make_stock()
    for table in (BroodTable(returns, spawners), BroodTable.from_runs(spawners)):
        pd.testing.assert_frame_equal(read_brood_table(table.to_frame()).to_frame(), table.to_frame())
    expected = OLS(returns["1.3"], np.c_[np.ones(24), returns["1.2"]]).fit()
    np.testing.assert_allclose(
        fit_sibling_regression(returns["1.2"], returns["1.3"]).to_frame(0.9),
        np.c_[expected.params, expected.bse, expected.conf_int(0.1), expected.pvalues],
    )
