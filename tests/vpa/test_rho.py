import numpy as np
import pandas as pd
import pytest

from repro import vpa
from repro.common.errors import InputError

RUNS = pd.DataFrame(
    {"-2": [50, None, None], "base": [100, 200, 300], "-1": [90, 250, None]}, [2018, 2019, 2020]
)


@pytest.mark.parametrize(
    ("definition", "by_hand"),
    [("ices", (-0.5 + 0.25) / 2), ("sum_over_base", -0.5 + 0.25), ("sum_over_peel", -1 + 0.2)],
)
def test_each_definition_whatever_the_order_of_rows_and_columns(definition, by_hand):
    for runs in (RUNS, RUNS.iloc[::-1, ::-1]):
        assert vpa.mohns_rho(runs, definition=definition) == pytest.approx(by_hand)


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        (RUNS[["base"]], "for each peel"),
        (RUNS.assign(empty=np.nan), "for each peel"),
        (RUNS.fillna(0), "end in the same year"),
        (RUNS.assign(base=[np.nan, 200, 300]), "lacks a year"),
        (RUNS.assign(base=[0, 200, 300]), "divide by an estimate of zero"),
        (RUNS.assign(base=["a", "b", "c"]), "must be a number"),
    ],
)
def test_a_table_that_has_no_rho_is_refused(runs, message):
    with pytest.raises(InputError, match=message):
        vpa.mohns_rho(runs)


def test_an_unknown_definition_lists_the_known():
    with pytest.raises(InputError, match="sum_over_peel"):
        vpa.mohns_rho(RUNS, definition="mohn")
