import numpy as np
import pandas as pd
import pytest

from repro.concordance import baseline
from repro.concordance.ledger import ledger_of
from repro.exhibits import (
    Document,
    Figure,
    Parameters,
    Replay,
    Table,
    Tolerance,
    as_input,
    as_unavailable,
    claims,
    remark,
    uncounted,
)


def table(value, **options):
    return Table("Table 1", "", pd.DataFrame({"x": [value]}, index=["a"]), **options)


@pytest.fixture
def ledger(tmp_path):
    folder = tmp_path / "toy" / "printed"
    folder.mkdir(parents=True)

    def judge(printed, *exhibits, errata=None, tolerance=None, file="table-1", head="row,x", **options):
        if printed is not None:
            (folder / f"{file}.csv").write_text(f"{head}\na,{printed}\n")
        if errata:
            (folder / "errata.csv").write_text(f"id,exhibit,row,column,corrected,explanation\n{errata}\n")
        tolerance = tolerance or Tolerance("", relative=0.01)
        makers = {"all": lambda _: exhibits}
        return ledger_of(Document("toy", "", Parameters, makers, tolerance, data=folder.parent, **options))

    return judge


@pytest.mark.parametrize(
    ("printed", "ours", "verdict"),
    [
        ("4.03", 4.034, "exact"),
        ("4.03", 4.025, "exact"),
        ("4.030", 4.034, "close"),
        ("4.03", 4.08, "unexplained"),
        ("4.03", -4.03, "unexplained"),
        ("4.03", np.nan, "unexplained"),
        ("4.03", np.inf, "unexplained"),
        ("1.2E-05", 1.24e-5, "exact"),
        ("1.2E-05", 1.3e-5, "unexplained"),
        ("yes", True, "exact"),
        ("yes", False, "unexplained"),
        ("?", 1.0, "unavailable"),
    ],
)
def test_a_plain_cell(ledger, printed, ours, verdict):
    assert ledger(printed, table(ours)).cells[0].verdict == verdict


@pytest.mark.parametrize(("ours", "verdict"), [(0.114, "close"), (0.116, "unexplained")])
def test_a_tolerance_in_last_digits(ledger, ours, verdict):
    assert ledger("0.10", table(ours), tolerance=Tolerance("", last_digits=1)).cells[0].verdict == verdict


@pytest.mark.parametrize(
    ("printed", "verdict"), [("2.0", "consistent"), ("3.0", "consistent"), ("3.1", "unexplained")]
)
def test_a_random_cell_is_never_exact_or_close(ledger, printed, verdict):
    envelope = table(1.0).values, table(2.96).values
    cell = ledger(printed, table(2.0, envelope=envelope), tolerance=Tolerance("", relative=9)).cells[0]
    assert cell.verdict == verdict
    assert (cell.low, cell.high) == pytest.approx((0.95, 3.01))


def test_an_input_is_never_agreement(ledger):
    assert ledger("1", table(1, marks=[as_input("copied", columns=["x"])])).cells[0].verdict == "input"


def test_a_table_of_inputs_needs_no_printed_file(ledger):
    (cell,) = ledger(None, table(2522, marks=[as_input("copied")])).cells
    assert (cell.printed, cell.verdict) == ("2522", "input")


def test_a_remark_excuses_nothing(ledger):
    (cell,) = ledger("1", table(5, marks=[remark("We tried.")])).cells
    assert (cell.verdict, cell.note) == ("unexplained", "We tried.")


def test_what_cannot_be_computed_is_unavailable(ledger):
    empty = Table("Table 1", "", pd.DataFrame(), marks=[as_unavailable("no data")])
    cells = ledger("1", empty, Figure("Figure 1", "A map.", None, alt="")).cells
    assert [cell.verdict for cell in cells] == ["unavailable", "unavailable"]


def test_claims_read_text_in_the_csv(ledger):
    frame = ledger("3.2", claims("means", "", {"a": 3.19}), file="text-means", head="claim,value").to_frame()
    assert frame.loc[0, ["exhibit", "verdict"]].tolist() == ["Text", "exact"]


@pytest.mark.parametrize(
    ("ours", "check_passes", "verdict"),
    [(38.24, True, "erratum"), (38.24, False, "unexplained"), (20.0, True, "unexplained")],
)
def test_an_erratum_needs_its_check_and_our_agreement_with_the_correction(
    ledger, ours, check_passes, verdict
):
    result = ledger(
        "39.24", table(ours), errata="slip,Table 1,a,x,38.24,A typo.", checks={"slip": lambda _: check_passes}
    )
    assert result.cells[0].verdict == verdict


@pytest.mark.parametrize(
    ("replayed", "check_passes", "verdict"),
    [(7.0, True, "erratum"), (8.0, True, "unexplained"), (7.0, False, "unexplained")],
)
def test_a_cell_inherits_a_slip_only_if_the_replay_gives_its_print(ledger, replayed, check_passes, verdict):
    result = ledger(
        "7.0",
        table(5.0),
        errata="slip,Eq. 3,,,,A sign.",
        checks={"slip": lambda _: check_passes},
        replays=lambda _: [Replay(("slip",), table(replayed))],
    )
    assert result.cells[0].verdict == verdict
    assert len(result.cells_of("slip")[1]) == (verdict == "erratum")


@pytest.mark.parametrize(
    ("ours", "place", "counted_as"),
    [
        (7.0, "Eq. 3,,", "repeated or trivial"),
        (5.0, "Eq. 3,,", "repeated or trivial"),
        (5.0, "Table 1,a,x", "slip"),
    ],
)
def test_a_repeated_value_counts_only_if_an_error_arises_in_it(ledger, ours, place, counted_as):
    result = ledger(
        "7.0",
        table(ours, marks=[uncounted("A sum.")]),
        errata=f"slip,{place},,A sign.",
        checks={"slip": lambda _: True},
        replays=lambda _: [Replay(("slip",), table(7.0))],
    )
    assert result.cells[0].counted_as == counted_as


def test_nothing_printed_can_be_passed_over(ledger):
    with pytest.raises(ValueError, match="printed but not computed"):
        ledger("1")
    with pytest.raises(ValueError, match="no computed counterpart"):
        ledger("1", Table("Table 1", "", pd.DataFrame({"y": [1]}, index=["a"])))
    with pytest.raises(ValueError, match="both a line and a check"):
        ledger("1", table(1), errata="slip,Table 1,a,x,,Unproved.")


def test_the_baseline_allows_better_and_refuses_worse_or_gone(ledger):
    close = ledger("4.030", table(4.034))
    baseline.write_baseline(close.folder, close.cells)
    assert close.regressions() == ledger("4.030", table(4.03)).regressions() == []
    assert ledger("4.030", table(9.0)).regressions() == ["Table 1, a, x: close became unexplained"]
    assert ledger("4.030", table(4.03, marks=[as_input("")])).regressions() == [
        "Table 1, a, x: close became input"
    ]
    assert list(baseline.regressions(close.folder, [])) == ["Table 1, a, x: close is no longer judged"]
