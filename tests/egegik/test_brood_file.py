"""Rerunning the report on a reader's brood table."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from repro import forecast, stock
from repro.cli import main
from repro.common.errors import DataWarning, InputError
from repro.documents import egegik
from repro.documents.egegik import DOCUMENT
from repro.documents.egegik.counts import MAJOR_AGES, NAMED_AGES, TOTAL_AGE
from repro.documents.egegik.history import history
from repro.exhibits import Table

EUROPEAN = dict(zip(NAMED_AGES, ("1.1", "1.2", "2.1", "1.3", "2.2", "2.3"), strict=True))
LAST_RUN = 1992
pytestmark = pytest.mark.filterwarnings("error")


def exported():
    return pd.read_csv(io.StringIO(DOCUMENT.inputs.files()["brood-table.csv"]), index_col=0)


def agency_table():
    """Invented later years, in European ages, with a seven-year-old age and without the first counts."""
    table = exported()[["Escapement", *NAMED_AGES]].reindex(range(1957, LAST_RUN + 1))
    invented = table.mean().to_numpy() * np.random.default_rng(0).lognormal(0, 0.5, table.shape)
    table = table.fillna(pd.DataFrame(invented.round(), table.index, table.columns)).assign(**{"3.3": 700.0})
    for age, total in (TOTAL_AGE | {"3.3": 7}).items():
        table.loc[(table.index + total > LAST_RUN) | (table.index + total < 1963), age] = np.nan
    table.loc[:1962, "Escapement"] = np.nan
    return table.rename(columns=EUROPEAN)


@pytest.fixture
def using(tmp_path):
    def parameters(table, **changes):
        table.to_csv(tmp_path / "broods.csv")
        return egegik.Parameters.checked(
            {"brood_file": str(tmp_path / "broods.csv"), "replicates": 100, **changes}
        )

    return parameters


def tables(parameters):
    exhibits = (
        each
        for name in (*DOCUMENT.exhibits, *DOCUMENT.own_exhibits)
        for each in DOCUMENT.fetch(name, parameters)
    )
    return {each.label: each.values for each in exhibits if isinstance(each, Table)}


def test_the_unedited_export_reproduces_every_table(tmp_path):
    path = tmp_path / "brood-table.csv"
    path.write_text(DOCUMENT.inputs.files()[path.name], encoding="utf-8")
    default, rerun = (egegik.Parameters(brood_file=each, replicates=100) for each in (None, str(path)))
    ours, theirs = tables(default), tables(rerun)
    assert len(ours) > 80
    for label, values in ours.items():
        pd.testing.assert_frame_equal(theirs[label], values, check_exact=True, obj=label)
    assert DOCUMENT.inputs.values(rerun) == DOCUMENT.inputs.values(default)
    assert not any("lacks" in note or "did not use" in note for note in history(str(path)).notes)
    with pytest.warns(DataWarning):
        assert stock.forecast(path).run.year == 1982


def test_the_export_marks_what_we_recovered():
    marks = exported().iloc[:, -1]
    assert "6(3)" in marks[1964]
    assert "6(3)" not in marks[1965]


def test_a_corrected_value_acts_although_the_file_keeps_its_name(using):
    table = exported()
    before = using(table)
    first = egegik.table(33, before).values["Estimate"]
    table.loc[1973, "4(2)"] *= 2
    table.loc[1978, "Observed run"] = 1e6
    after = using(table)
    ratios = egegik.table(33, after).values["Estimate"] / first
    assert ratios[["1972", "1973"]].tolist() == pytest.approx([1, 2])
    assert egegik.table(66, after).values.loc["1978", "Observed"] == 1e6
    changed = DOCUMENT.inputs.values(after).items() - DOCUMENT.inputs.values(egegik.Parameters()).items()
    assert dict(changed).keys() == {"Return at age 4(2) of brood year 1973", "Observed run in 1978"}


def test_later_years_extend_the_tables_and_leave_the_earlier_forecasts_alone(using):
    table = agency_table()
    made = tables(using(table))
    assert (made["Table 67"].index[-1], made["Table 1"].index[-1]) == ("1992", "1986")
    np.testing.assert_allclose(made["Table 9"].loc[:"1976", "Upper"], egegik.table(9).values["Upper"])
    run = sum(
        table.loc[1992 - total, age]
        for age, total in zip(table.columns[1:], (3, 4, 4, 5, 5, 6, 7), strict=True)
    )
    assert made["Table 66"].loc[["1981", "1992"], "Observed"].tolist() == [5_176_000, run]

    periods, later = made["Forecasts by period"], made["Table 67"].loc["1982":]
    runs = made["Table 66"]["Observed"].dropna()
    assert periods["Runs"].to_dict() == {"1971-1981": 11, "1982-1992": 11}
    assert periods.loc["1982-1992", "Above it"] == (runs["1982":] > later["Upper"]).sum()
    mase = (later["Estimate"] - runs["1982":]).abs().mean() / runs.diff()["1982":].abs().mean()
    assert periods.loc["1982-1992", "MASE"] == pytest.approx(mase)


def test_the_later_forecasts_are_the_librarys_hindcasts(using):
    parameters = using(agency_table(), conventions="corrected")
    broods = egegik.brood_table(brood_file=parameters.brood_file)
    rows = forecast.hindcast(broods, ages=MAJOR_AGES, years=range(1971, LAST_RUN + 1), min_years=2)
    for method, number in (("spawner_recruit", 9), ("ratio_of_means", 34)):
        theirs = rows[(rows["method"] == method) & (rows["age"] == "5(3)")]["estimate"]
        np.testing.assert_allclose(egegik.table(number, parameters).values["Estimate"], theirs)


def test_early_counts_are_filled_in_and_listed(using):
    (brood_table,) = DOCUMENT.fetch("Brood table", using(agency_table()))
    assert brood_table.values.loc[1957, ["Escapement", "5(3)", "Other ages"]].tolist() == [
        391_207,
        1_046_054,
        700,
    ]
    assert "Escapement: 1957-1962; 3(2): 1957-1959; 4(2): 1957-1958" in brood_table.notes[0]


def test_the_findings_command_says_once_which_counts_were_filled_in(using):
    arguments = ["findings", "egegik", "--json", "-p"]
    result = CliRunner().invoke(main, [*arguments, f"brood_file={using(agency_table()).brood_file}"])
    filled = "Escapement: 1957-1962; 3(2): 1957-1959; 4(2): 1957-1958"
    assert result.stderr.count(filled) == 1
    assert filled in json.loads(result.stdout)["warnings"][0]
    assert not DOCUMENT.inputs.assumed(egegik.Parameters())


def test_a_return_of_zero_is_left_out_of_logarithms_and_percent_errors(using):
    table = exported()
    table.loc[1971, "5(2)"] = 0
    parameters = using(table)
    errors = egegik.table(12, parameters).values["By age % error"]
    assert errors.index[errors.isna()].tolist() == ["1971"]
    assert "5(2) of brood year 1971" in history(parameters.brood_file).notes[0]
    assert DOCUMENT.outcomes(parameters)["recommendation"].holds is not None


def test_a_run_that_is_only_partly_counted_is_left_out(using):
    table = exported()
    table.loc[1976, "6(3)"] = 900_000
    parameters = using(table)
    assert parameters.run_years[-1] == 1981
    assert "end with 1981" in history(parameters.brood_file).notes[0]


def test_rescaled_escapements_are_still_the_egegiks(using):
    table = exported().assign(Escapement=lambda table: 1.5 * table["Escapement"])
    # The three-parameter curve does not depend on the unit of its spawners.
    np.testing.assert_allclose(egegik.table(9, using(table)).values["Upper"], egegik.table(9).values["Upper"])


def with_value(year, column, value):
    table = agency_table()
    table.loc[year, column] = value
    return table


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            lambda: exported().assign(Escapement=lambda t: t["Escapement"].shift(2)),
            "not look like.*repro forecast",
        ),
        (lambda: exported().drop(columns="6(3)"), r"no returns of age 6\(3\).*repro forecast"),
        (lambda: agency_table().loc[1980:], "cannot be joined.*repro forecast"),
        (lambda: agency_table() / 1000, "not in thousands"),
        (lambda: with_value(1983, "2.1", np.nan), r"4\(3\) of brood year 1983"),
        (lambda: with_value(1983, "Escapement", 0), "escapement of 1983 is zero"),
        (lambda: with_value(1983, "Observed run", 0), "run of 1983 has no fish"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(using, table, message):
    with pytest.raises(InputError, match=message):
        using(table())
