"""Agreement with Christensen, Goodyear and Kirk (1979)."""

from collections import Counter

import numpy as np
import pytest

from repro.concordance import Printed
from repro.concordance.judge import judge_of
from repro.documents import hudson
from repro.documents.hudson.chance import chance_misses
from repro.documents.hudson.correction import LEVELS, corcal, simcor
from repro.documents.hudson.coverage import NARROW, WIDE, WRONG_MODELS
from repro.documents.hudson.errata import mse_fits
from repro.documents.hudson.runs import CASES, run_specs
from repro.documents.hudson.summary import STATISTICS
from repro.ricker import correction_factor, fit_ricker, matrix_methods, striped_bass

DEFAULTS = hudson.Parameters()
PRINTED = Printed("hudson")


@pytest.fixture(scope="module")
def study():
    return hudson.printed_study(PRINTED)


def cells(table):
    return judge_of(hudson.DOCUMENT).cells(table)


def test_table_7_is_exact():
    numbers = [cell.verdict for cell in cells(hudson.table_7()) if cell.column != "β significant"]
    assert Counter(numbers) == {"exact": 96}


def test_unrounded_fertilities_move_only_y():
    fertility = {age: striped_bass().fecundity[age - 1] for age in range(3, 11)}
    alpha = fit_ricker(hudson.hudson_series()["cpue"], matrix_methods(fertility, 0.43, catch_age=5))
    printed = PRINTED.numbers("Table 7").loc[["X (0.43)", "Y (0.43)", "Z (0.43)"], "α"]
    assert (alpha.without_flow.alpha.round(2) == printed).tolist() == [True, False, True]


def test_table_2():
    verdicts = Counter(cell.verdict for cell in cells(hudson.table_2(DEFAULTS)) if cell.column != "n")
    assert verdicts["exact"] >= 79 and verdicts["erratum"] == 1
    assert verdicts["exact"] + verdicts["close"] == 83


def test_a_draw_is_counted_once():
    whole, without_negative_betas = (
        {(cell.row, cell.column): cell for cell in cells(table)}
        for table in (hudson.table_4(DEFAULTS), hudson.table_5(DEFAULTS))
    )
    scored = ("consistent", "unexplained")
    assert {column for (_, column), cell in whole.items() if cell.counted_as in scored} == {
        "Mean",
        "SD",
        "Minimum",
        "Median",
        "Maximum",
    }
    assert whole["B", "Maximum"].printed == without_negative_betas["B", "Maximum"].printed
    assert without_negative_betas["B", "Maximum"].counted_as not in scored
    assert without_negative_betas["X", "Mean"].counted_as in scored


def test_the_consequences_give_their_size():
    flow, tally = (sentence(PRINTED) for sentence in hudson.DOCUMENT.consequences.values())
    assert "0.002," in flow and "0.125." in flow
    assert "method X wins 8 Runs" in tally and "methods Q, X and Y each win 7 Runs" in tally


def test_the_tolerance_excuses_no_count():
    tables = hudson.series_claims(), hudson.cycle_claims(DEFAULTS)
    assert [cell.printed for table in tables for cell in cells(table) if cell.verdict == "close"] == [
        "0.000036"
    ]


def test_appendix_d_lies_in_the_envelopes(study):
    total = hudson.coverage_table(DEFAULTS, study).values.loc["All"]
    counted = [
        cell for case in CASES for table in hudson.case_tables(case, DEFAULTS) for cell in cells(table)
    ]
    # The coverage counts the cells that the scoreboard does, less an erratum among the biases.
    on_the_board = ("consistent", "unexplained", "scan, rounding or notation")
    assert total["Cells"] == sum(cell.counted_as in on_the_board for cell in counted) - 1 == 5890
    assert total[WIDE] >= 0.98
    assert 0.93 <= total[NARROW] <= 0.97


def test_the_misses_are_those_of_the_verdicts_and_chance_gives_as_many():
    tables = [table for case in CASES for table in hudson.case_tables(case, DEFAULTS)]
    tables += [make(DEFAULTS) for make in (hudson.table_3, hudson.table_4, hudson.table_5, hudson.table_a_1)]
    counted = Counter(cell.counted_as for table in tables for cell in cells(table))
    misses = chance_misses()
    assert misses.outside == counted["unexplained"]
    assert misses.cells == counted["consistent"] + counted["unexplained"]
    assert misses.lower <= misses.outside <= misses.upper
    # Ties and rounding keep the mean below 1%, and correlation makes the range wider than a binomial's.
    assert 0.007 < misses.expected / misses.cells <= 0.01
    assert misses.upper - misses.lower > 1.5 * 4 * misses.expected**0.5


def test_the_printed_tables_fall_short_of_conclusion_2b_too(study):
    assert np.median(study.column("Mean")[study.alphas == 20]) < 4


def test_each_wrong_model_is_rejected_and_the_right_one_is_not(study):
    values = hudson.power_table(DEFAULTS, study).values
    assert values["Rejected"].to_dict() == {"Our model": False} | dict.fromkeys(WRONG_MODELS, True)
    assert (values.loc[list(WRONG_MODELS), WIDE] < 0.98).all()


def test_the_transcription_breaks_its_identities_only_at_the_errata(study):
    n, mean, bias, sd, mse, least, median, most = np.moveaxis(study.cells, -1, 0)
    truth = np.repeat(study.alphas[:, None, None], 5, axis=1)
    truth[:, 4] = 3.6
    sound = (np.abs(mean - bias - truth) < 0.011) & mse_fits(mse, sd, bias, n / (n - 1))
    sound &= (least <= np.minimum(mean, median)) & ~(np.maximum(mean, median) > most)
    runs = [run_specs(DEFAULTS)[run].number for run, _, _ in np.argwhere(~sound & np.isfinite(n))]
    assert runs == [38, 48]  # Tables D-54 and D-105
    assert np.isnan(study.cells[..., STATISTICS.index("Maximum")][np.isfinite(n)]).sum() == 89


def test_simcor_and_corcal_estimate_the_integral():
    sets = np.array([simcor(striped_bass(), LEVELS, np.random.default_rng(n)) for n in range(400)])
    for sd in (0.35, 0.7, 1.2):
        assert corcal(sets, sd) == pytest.approx(correction_factor(striped_bass(), sd), abs=0.006)
