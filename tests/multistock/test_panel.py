import numpy as np
import pandas as pd
import pytest

from repro.common.errors import InputError
from repro.multistock import Panel

ROWS = {
    "stock": ["Elk", "Elk", "Fox"],
    "region": ["Up", "Up", "Up"],
    "brood_year": [1980, 1982, 1982],
    "spawners": [90, 70, 40],
    "recruits": [200, 95, 88],
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stock": []}, "at least one row"),
        ({"stock": ["Elk", None, "Fox"]}, "Row 2 names no stock"),
        ({"region": ["Up", "Up", " "]}, "Row 3 names no region"),
        ({"region": ["Up", "Down", "Up"]}, "'Elk', brood year 1980, is in another region"),
        ({"brood_year": [1980, 1980, 1982]}, "'Elk', brood year 1980, appears more than once"),
        ({"brood_year": [1980, 1981.5, 1982]}, "Row 2 has the brood year 1981.5"),
        ({"brood_year": [1980, np.nan, 1982]}, "Row 2 has the brood year nan"),
        ({"spawners": [90, 0, 0]}, r"1982, has spawners of zero or less.*2 rows"),
        ({"recruits": [200, 95, -99]}, "'Fox', brood year 1982, has recruits of zero or less"),
        ({"recruits": [200, np.nan, 88]}, "no value of 'recruits'"),
        ({"recruits": [200, "many", 88]}, "'recruits' must hold numbers"),
        ({"recruits": [200, 95]}, "3 values are needed"),
        ({"spawners": [90, 1e200, 40]}, "larger units"),
        ({"passage_mortality": [-0.5, 0.1, 0.1]}, "minus the log of survival"),
        ({"dams": [1, -1, 1]}, "negative number of dams"),
        ({"covariates": {"flow": [1, np.inf, 2]}}, "no value of 'flow'"),
        ({"covariates": {"dams": [1, 2, 3]}}, "cannot be named 'dams'"),
    ],
)
def test_bad_input_names_the_place(change, message):
    with pytest.raises(InputError, match=message):
        Panel(**ROWS | change)


def test_a_frame_needs_the_five_columns():
    with pytest.raises(InputError, match="no column region"):
        Panel.from_frame(pd.DataFrame(ROWS).drop(columns="region"))


def test_a_frame_round_trips(panel):
    assert list(panel.covariates) == ["ocean", "flow", "logging"]
    pd.testing.assert_frame_equal(Panel.from_frame(panel.to_frame()).to_frame(), panel.to_frame())


def test_layouts_leave_holes_and_average_regions():
    panel = Panel(**ROWS)
    np.testing.assert_array_equal(panel.by_stock(panel.spawners), [[90, np.nan], [70, 40]])
    assert panel.by_region(panel.spawners)["Up"].to_dict() == {1980: 90, 1982: 55}


def test_the_panel_keeps_its_own_copy():
    spawners = np.array([90.0, 70, 40])
    panel = Panel(**ROWS | {"spawners": spawners})
    spawners[0] = -1
    assert panel.spawners[0] == 90
