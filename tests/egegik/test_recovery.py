import numpy as np
import pandas as pd
import pytest

from repro.concordance import verify
from repro.documents.egegik.counts import read_brood_cells, reported_runs
from repro.documents.egegik.recovery.brood import recover, starting_counts
from repro.documents.egegik.recovery.direct import Count
from repro.documents.egegik.recovery.jacks import jack_years
from repro.documents.egegik.recovery.spent import AGE_TARGETS, TOTAL_TARGETS, YOUNG_TARGETS
from repro.exhibits.printed import Printed

PRINTED = Printed("egegik")


def test_the_committed_brood_table_is_regenerated():
    recovery, committed = recover(PRINTED), read_brood_cells()
    labels = ["brood_year", "age", "method", "source"]
    pd.testing.assert_frame_equal(recovery[labels], committed[labels])
    # The search stops on a flat valley floor, so another processor may end a hair away.
    assert ((recovery["count"] - committed["count"]).abs() <= np.ceil(0.02 * committed["sd"])).all()
    np.testing.assert_allclose(recovery["sd"], committed["sd"], rtol=0.1, atol=1)


@pytest.mark.parametrize("age", ["4(2)", "5(3)"])
def test_the_fitted_counts_confirm_which_broods_had_jacks(age):
    fixed, start = starting_counts(PRINTED)
    fitted = {
        (row.age, row.brood_year): Count(row.count, row.sd, "", "") for row in read_brood_cells().itertuples()
    }
    first, final = jack_years(PRINTED, fixed | start, age), jack_years(PRINTED, fitted, age)
    assert first.years == final.years
    assert final.next_miss > 5 * final.miss


def test_spent_cells_are_reproduced_and_never_count_as_agreement():
    cells = {(cell.exhibit, cell.row, cell.column): cell for cell in verify("egegik").cells}
    for target in (*AGE_TARGETS, *TOTAL_TARGETS, *YOUNG_TARGETS):
        for year in target.years:
            for column in target.columns:
                cell = cells[f"Table {target.table}", str(year), column]
                assert cell.verdict == "input"
                assert cell.low <= float(cell.printed) <= cell.high


def test_the_runs_are_those_of_table_66():
    assert reported_runs().tolist() == PRINTED.numbers("Table 66")["Observed"].dropna().tolist()
