"""The verdicts on the report: its conventions, its errata, and what may count as agreement."""

import numpy as np
import pytest

from repro.concordance import verify
from repro.documents.egegik import DOCUMENT, errata
from repro.documents.egegik.counts import MAJOR_AGES
from repro.documents.egegik.estimators import F_TO_ENTER, FORECAST_TABLE, partial_f, ricker_form
from repro.documents.egegik.recovery import slips
from repro.documents.egegik.recovery.identities import arithmetic, gives, text_at
from repro.documents.egegik.recovery.spent import CURVE_TARGETS, spent_cells
from repro.documents.egegik.remarks import FOLLOWING, FOLLOWS
from repro.exhibits.printed import Printed

PRINTED = Printed("egegik")
AGREEING = ("exact", "close")


@pytest.fixture(scope="module")
def cells():
    return {(c.exhibit.removeprefix("Table "), c.row, c.column): c for c in verify("egegik").cells}


def test_agreement_with_brannian_1982(cells):
    assert verify("egegik").regressions() == []
    unexplained = [cell for cell in cells.values() if cell.verdict == "unexplained"]
    assert len(unexplained) <= 16
    assert all(cell.note for cell in unexplained)


def test_cells_said_to_follow_from_the_print_do(cells):
    said = [place for place, cell in cells.items() if cell.note.startswith(FOLLOWS)]
    assert len(said) == sum(len(rows) for columns in FOLLOWING.values() for rows in columns.values())
    # The mark hides no agreement: each of these does differ from ours.
    assert not any(cells[place].low <= float(cells[place].printed) <= cells[place].high for place in said)
    scan = [each for each in verify("egegik").errata if each.kind == "scan" and each.corrected]
    clean = PRINTED.corrected({(each.exhibit, each.row, each.column): each.corrected for each in scan})
    assert [place for place in said if not gives(cells[place].printed, arithmetic(clean, place), 1e-3)] == []


def test_the_stepwise_rule_picks_out_four_fits_and_gives_their_twelve_numbers(cells):
    ours = slips.ours()
    left_out = [
        (age, int(year))
        for age in MAJOR_AGES
        for year in ours.broods(age)[
            partial_f(ours.curve(ours.counts[age], ours.broods(age) - 1)) < F_TO_ENTER
        ]
    ]
    assert left_out == [("5(2)", year) for year in (1967, 1974, 1975, 1976)]
    for _, year in left_out:
        for column in ("Estimate", "Upper", "Lower"):
            cell = cells["8", str(year), column]
            assert cell.computed == pytest.approx(float(cell.printed), rel=2e-4)


def test_lambda_less_one_gives_the_forecasts_of_appendix_c_that_were_not_spent(cells):
    held_out = [
        cell for (_, _, column), cell in cells.items() if column == "λ = 1.5" and cell.verdict != "input"
    ]
    near = sum(cell.computed == pytest.approx(float(cell.printed), rel=1e-3) for cell in held_out)
    assert (near, len(held_out)) == (32, 44 - 4 * len(CURVE_TARGETS.years))
    a, _ = ricker_form(slips.ours().counting_error_curve(1.5, np.array([1973])))
    assert 1.265 < a[0] < 1.267


def _moved_by(places):
    plain = slips.unslipped_cells()
    # Unequal factors, since a correlation would not feel a common one.
    disturbed = {place: (2 + np.sqrt(k)) * plain[place] + 1 for k, place in enumerate(sorted(places))}
    after = slips.replay(disturbed).numbers()
    return {place for place, value in plain.items() if after.get(place) != value}


def test_nothing_that_follows_from_spent_cells_alone_agrees(cells):
    """Found another way than the ledger's: what moves with the spent cells, and with no other fitted one."""
    tables = (*map(str, (15, 24, 25, *FORECAST_TABLE.values())), "C1", "C2", "C3", "C4")
    fitted = {
        (number, row, column)
        for number, row, column in slips.unslipped_cells()
        if number in tables
        and row.isdigit()
        and not column.endswith(("Observed", "Upper", "Lower", "% error"))
    }
    spent = {place for place in fitted if place[1:] in spent_cells(place[0])}
    circular = (spent | _moved_by(spent)) - _moved_by(fitted - spent)
    # A lower limit that stays at zero does not move, whatever it depends on.
    judged = [cells[place] for place in circular & cells.keys() if cells[place].printed != "0"]
    assert len(judged) > 250
    assert [cell for cell in judged if cell.verdict in AGREEING] == []


@pytest.mark.parametrize(
    ("place", "counted_as"),
    [
        (("12", "1970", "Apportioned % error"), "input"),
        (("24", "1958", "One regressor % error"), "input"),
        (("26", "1968", "5(3) ratio"), "input"),
        (("46", "1966", "Regression"), "input"),
        (("C3", "1970", "λ = 1.5 % error"), "input"),
        (("46", "1968", "Regression"), "equal"),
        (("61", "1968", "Estimate"), "equal"),
        (("21", "1970", "SD"), "equal"),
        (("21", "1970", "Upper"), "repeated or trivial"),
        (("17", "1970", "% error"), "repeated or trivial"),
        (("51", "1970", "Plain"), "repeated or trivial"),
        (("66", "1973", "One linear"), "repeated or trivial"),
        (("7", "1970", "Estimate"), "equal"),
        (("11", "1970", "By age"), "repeated or trivial"),
        (("6", "1970", "Total"), "repeated or trivial"),
        (("20", "1972", "SD"), "repeated or trivial"),
        (("21", "1970", "n"), "repeated or trivial"),
        (("21", "1970", "Lower"), "repeated or trivial"),
        (("63", "1970", "Regression variance"), "repeated or trivial"),
        (("67", "1973", "Estimate"), "repeated or trivial"),
    ],
)
def test_a_result_counts_once_and_only_if_it_is_a_test(cells, place, counted_as):
    assert cells[place].counted_as == counted_as


def test_no_number_that_counts_as_equal_is_printed_twice(cells):
    counted = [
        cell.printed for cell in cells.values() if cell.counted_as == "equal" and len(cell.printed) > 5
    ]
    long = [text for text in counted if text.isdigit()]
    assert len(long) == len(set(long)) > 150


def test_the_wrong_age_in_table_34_reaches_table_64(cells):
    assert "t34-wrong-age" in cells["64", "1974", "Ratio of means variance"].origins


def test_inherited_errata_all_follow_from_one_replay_of_every_slip_together(cells):
    together = {}
    for name in (*slips.WORKING, *slips.CARRIED):
        together |= slips.slips_of(name, PRINTED)
    replayed = slips.replay(together).numbers()
    inherited = [place for place, cell in cells.items() if cell.is_inherited]
    missed = [place[:2] for place in inherited if not gives(cells[place].printed, replayed[place], 0.005)]
    # This slip of Table 28 was copied once and went no further.
    assert missed == [("37", "1969")]


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("t13-error", ("13", "1974", "By age % error")),
        ("t10-root", ("10", "1974", "Upper")),
        ("t53-weights", ("53", "1970", "Weighted")),
        ("t58-estimate", ("58", "1972", "Estimate")),
        ("t4-estimate", ("4", "1970", "Estimate")),
        ("t46-repeat", ("46", "1972", "Spawner-recruit")),
    ],
)
def test_a_check_fails_on_a_cell_that_is_right(monkeypatch, name, place):
    monkeypatch.setitem(slips.listed_cells(), name, {place: ""})
    assert not errata.CHECKS[name](PRINTED)


def test_a_check_fails_on_the_value_that_the_print_implies():
    """Where other slips feed a cell, that value is not ours, which the test of all documents puts in."""
    for name, implied in errata.IMPLIED.items():
        for place, corrected in slips.listed_cells()[name].items():
            if not corrected:
                decimals = len(text_at(PRINTED, place).partition(".")[2])
                right = {(f"Table {place[0]}", *place[1:]): f"{implied(PRINTED, place):.{decimals}f}"}
                assert not errata.CHECKS[name](PRINTED.corrected(right)), name


def test_the_divisor_of_table_52_accounts_for_the_printed_run():
    sentence = DOCUMENT.consequences["t52-divisor"](PRINTED)
    printed, ours = PRINTED.number("Table 66", 1979, "Plain"), slips.unslipped_cells()["66", "1979", "Plain"]
    assert f"1979 run by the plain average 43% too high: {printed / 1e6:.1f}" in sentence
    assert f"in place of {ours / 1e6:.2f}" in sentence


def test_every_error_that_moves_a_run_forecast_by_three_percent_has_its_consequence():
    right = slips.unslipped_cells()
    columns = ("Plain", "Two linear", "One linear", "SD")
    final = [place for place in right if place[0] in ("66", "67") and place[2] in columns]

    def largest_change(name):
        wrong = slips.replay(slips.slips_of(name, PRINTED)).numbers()
        return max(abs(wrong[place] / right[place] - 1) for place in final)

    changes = {name: largest_change(name) for name in (*slips.WORKING, *slips.CARRIED)}
    grave = sorted((name for name in changes if changes[name] > 0.03), key=changes.get, reverse=True)
    assert grave == list(DOCUMENT.consequences)[:6]
    assert changes["t34-wrong-age"] == 0


def test_only_a_variance_ratio_of_a_half_matches_appendix_c_closely():
    matches = DOCUMENT.fetch("The variance ratio of Appendix C")[0].values["Within 0.01%"]
    assert (matches["0.5"], matches.drop("0.5").max()) == (23, 3)
