from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from repro import vpa
from repro.common.errors import DataWarning, InputError
from repro.vpa import objective
from repro.vpa.scan import change_scan
from repro.vpa.scan_fits import INPUTS, Candidates
from repro.vpa.scan_linear import Linearised
from repro.vpa.survey_errors import SurveyErrors

ONSET = 2007


def stepped(stock, name, onset, factor):
    """The stock with one assumed input multiplied from a year on, by the public route."""
    columns = stock.catch.columns
    if name == "catchability":
        columns = pd.MultiIndex.from_tuples([(s.name, age) for s in stock.surveys for age in s.index.columns])
    return vpa.perturb(stock, name, pd.DataFrame(factor, range(onset, stock.years[-1] + 1), columns))


def with_errors(stock, errors):
    return vpa.perturb(stock, "catchability", np.exp(-errors))


@pytest.mark.parametrize("name", INPUTS)
def test_without_noise_a_planted_change_is_found_exactly(known_stock, name):
    known = known_stock()
    scan = change_scan(stepped(known.stock, name, ONSET, 1 / 1.5), known.model)
    assert (scan.input, scan.onset, scan.factor) == (name, ONSET, pytest.approx(1.5, rel=1e-5))
    assert scan.detected and not scan.too_noisy and len(scan.rivals) == 1
    assert f"1.5 times the assumed one from {ONSET} on" in str(scan)


@pytest.mark.filterwarnings("error")
def test_a_perfect_fit_has_no_change(known_stock):
    known = known_stock()
    scan = change_scan(known.stock, known.model)
    assert scan.p == 1 and not scan.too_noisy and str(scan).startswith("No change is detected")


@pytest.mark.parametrize(("name", "plus_group"), [*((name, False) for name in INPUTS), ("catch", True)])
def test_factor_and_ratio_equal_a_search_over_whole_refits(known_stock, name, plus_group):
    known = known_stock(noise=0.25, drift=0.03)
    stock, model = known.stock, known.model
    if plus_group:
        stock = vpa.Stock(stock.catch, stock.surveys[:2], natural_mortality=0.3, plus_group=True)
        model = vpa.Model(catch_equation="baranov")
    base = vpa.fit(stock, model)
    best = minimize_scalar(
        lambda log: vpa.fit(stepped(stock, name, ONSET, np.exp(log)), base.model).sum_of_squares,
        bounds=(-1.5, 1.5),
        options={"xatol": 1e-3},
    )
    scan = change_scan(stock, model, onsets=[ONSET])
    ratio = base.observations * np.log(base.sum_of_squares / best.fun)
    assert scan.likelihood_ratios.loc[ONSET, name] == pytest.approx(ratio, abs=2e-3)
    assert np.log(scan.factors.loc[ONSET, name]) == pytest.approx(best.x, abs=5e-3)


def test_the_linearised_scan_agrees_with_refits(known_stock):
    known, onsets = known_stock(noise=0.02), np.arange(2004, 2013)
    base = vpa.fit(known.stock, known.model)
    candidates = Candidates(base._problem, np.repeat(range(3), len(onsets)), np.tile(onsets - 2001, 3))
    start = np.append(base._log_survivors, 0)
    linear = Linearised.about(candidates, start, SurveyErrors(base))
    refitted = candidates.refit(start)[1]
    best = refitted[(refitted**2).sum(axis=1).argmin()]
    assert np.abs(best - linear.residuals).max() > 2e-3
    np.testing.assert_allclose(
        linear.errors.fitted_away(linear.residuals[:, None], linear.effects)[:, 0], best, atol=2e-4
    )


def test_persistent_errors_are_no_alarm_unless_years_are_taken_as_independent(persistent_stock):
    stocks = [persistent_stock(seed, 0.7) for seed in range(30)]
    allowed, independent = (
        sum(
            change_scan(stock, onsets=[2008, 2015, 2022], replicates=99, persistence=given).detected
            for stock in stocks
        )
        for given in (None, 0.0)
    )
    assert allowed <= 6  # a rate of 10% would give more in 2.6% of seeds
    assert independent > 2 * allowed


def test_a_real_change_does_not_pass_for_persistence(persistent_stock):
    scan = change_scan(stepped(persistent_stock(0, 0.0), "catchability", 2015, 1 / 3), replicates=199)
    assert scan.detected and scan.persistence < 0.3
    assert f"autocorrelation is {scan.persistence:.2f}" in str(scan)
    assert "may be too small" not in str(scan) and "may be too small" in str(replace(scan, persistence=0.7))


@pytest.mark.parametrize(
    ("factor", "detected"), [(1.04, False), (1 / 1.09, False), (1.11, True), (0.9, True)]
)
def test_a_clear_change_is_reported_only_if_it_is_large_enough_to_matter(known_stock, factor, detected):
    known = known_stock()
    scan = change_scan(stepped(known.stock, "catchability", ONSET, 1 / factor), known.model, replicates=99)
    assert scan.p == 0.01 and scan.detected == detected
    assert ("No change that matters" in str(scan)) != detected


def test_errors_shared_by_a_year_are_no_alarm_although_their_ratios_are_large(known_stock):
    known, rng = known_stock(noise=0.05), np.random.default_rng(0)
    ones = vpa.fit(known.stock, known.model).residuals * 0 + 1
    scans = [
        change_scan(
            with_errors(known.stock, ones.mul(rng.normal(0, 0.15, len(ones)), axis=0)),
            known.model,
            onsets=[2005, 2010],
            replicates=199,
        )
        for _ in range(30)
    ]
    assert np.mean([scan.likelihood_ratios.max(axis=None) > 9 for scan in scans]) > 0.5
    assert sum(scan.detected for scan in scans) <= 4  # 5% would give more in 1.6% of seeds
    assert np.median([scan.margin for scan in scans]) > 2 * 5.99


def test_noisy_data_say_so_first(known_stock):
    quiet, noisy = (change_scan(known.stock, known.model) for known in (known_stock(0.05), known_stock(1.0)))
    assert not quiet.too_noisy and not noisy.detected
    assert str(noisy).startswith("The data are too noisy to rule out a doubling.")
    assert str(replace(noisy, p=0.01)).startswith("The data are too noisy to tell which input changed.")
    ratios = noisy.likelihood_ratios
    assert len(noisy.rivals) == (ratios >= ratios.max(axis=None) - noisy.margin).sum(axis=None)
    assert noisy.rivals.iloc[0].tolist()[:3] == [noisy.input, noisy.onset, noisy.factor]


def test_a_change_that_a_catchability_break_absorbs_is_no_evidence(known_stock):
    stock = known_stock(noise=0.1).stock
    scan = change_scan(vpa.Stock(stock.catch, stock.surveys[:1]), onsets=[2008])
    assert scan.likelihood_ratios.loc[2008, "catchability"] == pytest.approx(0, abs=1e-3)
    assert scan.detectable["catchability"] == np.inf


def test_a_fit_in_trouble_is_named_first(known_stock):
    known = known_stock(noise=0.1, drift=1.0)
    with pytest.warns(DataWarning, match="bound"):
        scan = change_scan(known.stock, replace(known.model, fixed_numbers=None))
    assert str(scan).startswith("The scan is not to be relied on. The fit to 2014 sits on a bound")


def test_a_change_beyond_the_search_is_named_first(known_stock):
    known = known_stock(noise=0.05)
    scan = change_scan(stepped(known.stock, "catchability", 2010, 30), known.model)
    assert str(scan).startswith("The scan is not to be relied on. The best factor is at the limit")


def test_a_scan_too_large_for_memory_is_refused(known_stock, monkeypatch):
    monkeypatch.setattr("repro.vpa.scan.MOST_RESIDUALS", 1000)
    with pytest.raises(InputError, match="can try 2 onsets, not 9"):
        change_scan(known_stock().stock)


def test_chunks_do_not_change_the_result(known_stock, monkeypatch):
    known = known_stock(noise=0.2)
    whole = change_scan(known.stock, known.model)
    monkeypatch.setattr(objective, "LARGEST_ARRAY", 2000)
    chunked = change_scan(known.stock, known.model)
    assert chunked.p == whole.p
    np.testing.assert_allclose(chunked.likelihood_ratios, whole.likelihood_ratios, atol=1e-6)


@pytest.mark.parametrize(
    ("years", "options", "message"),
    [
        (14, {"onsets": [2001]}, "among the years 2002-2014"),
        (14, {"onsets": []}, "not empty"),
        (14, {"replicates": 10}, "replicates"),
        (14, {"seed": -1}, "seed"),
        (14, {"persistence": 1.0}, "persistence is an autocorrelation"),
        (7, {}, "at least 8 years"),
    ],
)
def test_bad_input_is_named(known_stock, years, options, message):
    stock = known_stock(noise=0.1).stock
    survey = vpa.Survey("Autumn", stock.surveys[0].index.iloc[:years])
    with pytest.raises(InputError, match=message):
        change_scan(vpa.Stock(stock.catch.iloc[:years], [survey]), **options)
