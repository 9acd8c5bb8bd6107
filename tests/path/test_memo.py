import math

import numpy as np
import pytest
import statsmodels.api as sm

from repro.concordance import verify
from repro.documents import path
from repro.documents.path import recovery
from repro.documents.path.simulation import NOISE
from repro.exhibits.printed import Printed, last_digit


def test_only_model_5_and_one_adverb_are_unexplained():
    cells = verify("path").cells
    assert {(cell.exhibit, cell.row) for cell in cells if cell.verdict == "unexplained"} == {
        ("Text: scores", "It is only slightly worse"),
        ("Table 1: differences", "5"),
    }
    assert {cell.verdict for cell in cells if cell.exhibit == "Table 1"} == {"unavailable"}


def test_appendix_b_i_agrees_with_statsmodels_on_points_that_have_its_figures():
    memo = path.memo_regression()
    basis, _ = np.linalg.qr(sm.add_constant(np.random.default_rng(0).normal(size=(39, 2))))
    b = -memo.river_mortality + basis[:, 1] * memo.sd_b * math.sqrt(38)
    a = memo.intercept + memo.slope * b + basis[:, 2] * math.sqrt(memo.residual_ss)
    theirs = sm.OLS(a, sm.add_constant(b)).fit()
    fit, variance, coefficients = (table.values for table in path.regression_tables(memo))
    expected = np.column_stack([theirs.params, theirs.bse, theirs.tvalues, theirs.pvalues, theirs.conf_int()])
    np.testing.assert_allclose(coefficients, expected, rtol=1e-9)
    np.testing.assert_allclose(
        variance.loc["Regression", ["F", "p"]], [theirs.fvalue, theirs.f_pvalue], rtol=1e-9
    )
    assert fit.loc["Adjusted R squared", "Value"] == pytest.approx(theirs.rsquared_adj, rel=1e-12)
    assert a.mean() == pytest.approx(-memo.passage_mortality)


def test_the_regression_gives_back_the_means_stated_in_appendix_b_i():
    memo = path.memo_regression()
    assert [round(x, 3) for x in (memo.passage_mortality, memo.river_mortality, memo.offset)] == [
        0.554,
        1.671,
        1.117,
    ]


def test_two_searches_of_table_1_find_one_sample_size():
    misfit = recovery.gap_misfit(["1", "2", "3", "4"])
    assert list(misfit.index[misfit <= recovery.GAP_ROUNDING]) == [406]
    assert path.panel_size() == (406, 13)
    assert recovery.gap_misfit(["5"])[406] > recovery.GAP_ROUNDING


def test_our_models_count_the_parameters_that_table_1_implies():
    counts = path.gap_table().values["k"].iloc[:4]
    assert list(counts) == list(recovery.nearest_counts(406).iloc[:4]) == [86, 86, 65, 64]


def test_the_file_of_differences_is_table_1_subtracted():
    differences = Printed("path").numbers("Table 1: differences").ffill(axis=1)
    np.testing.assert_allclose(differences, recovery.score_gaps())


def test_the_default_noise_is_what_table_1_implies():
    assert round(path.residual_sd(), 2) == NOISE


def test_six_figures_of_appendix_b_i_give_the_rest_of_its_print():
    """2.2e-8 is the rounding of the intercept's standard error, the least precise of the six."""
    for table in path.regression_tables(path.memo_regression()):
        for (row, column), text in Printed("path").cells(table.label).items():
            if column != "Lower 95%":
                expected = pytest.approx(float(text), rel=2.2e-8, abs=last_digit(text))
                assert table.values.loc[row, column] == expected


def test_the_librarys_terms_are_those_of_table_2():
    printed = Printed("path").text("Table 2")
    assert path.table_2().values[printed.columns].to_numpy().tolist() == printed.to_numpy().tolist()


def test_the_librarys_signs_are_the_memos_but_for_appendix_as_passage_term():
    ours = path.sign_table().values
    differing = {at for at, text in Printed("path").cells("Equation signs").items() if ours.loc[at] != text}
    assert differing == {("Models 2 to 5 and 8", "ln survival"), ("Model 7", "ln survival")}
