import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from repro import vpa
from repro.common.errors import DataWarning, InputError


def _with(table, year, age, value):
    table = table.copy()
    table.loc[year, age] = value
    return table


def _stock(numbers, catch=None, **options):
    return vpa.Stock(numbers / 2 if catch is None else catch, [vpa.Survey("Trawl", numbers)], **options)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda n: _stock(n, _with(n, 2003, 2, np.nan)), "missing values in 2003 at age 2"),
        (lambda n: _stock(n, _with(n, 2003, 2, -1)), "negative values in 2003 at age 2"),
        (lambda n: _stock(n, n.drop(2005)), "2001-2004, 2006-2010 have a gap"),
        (lambda n: _stock(n, n.rename({2002: 2001})), "2001 appears twice"),
        (lambda n: _stock(n, n.rename(columns={5: "5+"})), "whole number"),
        (lambda n: _stock(n, n[[1, 2]]), "at least 3 ages"),
        (lambda n: _stock(n, n.to_numpy()), "needs a DataFrame"),
        (lambda n: _stock(n, maturity=50), "Maturity: values above 1"),
        (lambda n: _stock(n, weight=n.loc[2002:]), "Weight: no value in 2001"),
        (lambda n: vpa.Stock(n, []), "at least one index"),
        (lambda n: vpa.Stock(n, [vpa.Survey("A", n)] * 2), "share a name"),
        (lambda n: vpa.Survey("A", n, timing=6), "fraction of the year"),
        (lambda n: vpa.Survey("A", -n), "Use NaN for missing"),
        (lambda n: vpa.Survey("A", n[1]), "needs `ages`"),
        (
            lambda n: vpa.Stock(n, [vpa.Survey("A", n[1], ages=[2], measure="ssb")]),
            "give the stock its weight",
        ),
        (lambda n: vpa.Stock(n, [vpa.Survey("A", n[1], ages=[5, 6])]), "adds up age 6"),
        (lambda n: _stock(n, 0 * n), "every value is zero"),
        (lambda n: vpa.fit(_stock(n, _with(n, slice(2006, 2010), slice(None), 0))), "never caught"),
        (lambda n: vpa.fit(_stock(n, _with(n, 2004, [1, 2, 3, 4], 0))), "in 2004 no other age has a catch"),
        (lambda n: _stock(n, plus_group=5), "True or False"),
        (lambda n: vpa.fit(_stock(n), vpa.Model(plus_group_rule="xsa")), "has no plus group"),
        (lambda n: vpa.fit(_stock(n), vpa.Model(catch_equation="Baranof")), "Did you mean 'baranov'"),
        (
            lambda n: vpa.fit(
                _stock(n, _with(n, 2004, 5, 0), plus_group=True), vpa.Model(plus_group_rule="linked")
            ),
            "zero in 2004 at age 5.*take the xsa rule",
        ),
        (lambda n: vpa.Survey("A", n, lag=-2), "-1 or more"),
        (lambda n: vpa.fit(_stock(n), vpa.Model(estimated_ages=[4, 5])), "among ages 1-4"),
        (
            lambda n: vpa.fit(_stock(n), vpa.Model(last_year_from=[4])),
            "last_year_from must be among ages 1-3",
        ),
        (lambda n: vpa.fit(_stock(n), vpa.Model(fixed_numbers={1: 10})), "cannot supply the catch"),
        (lambda n: vpa.fit(_stock(n), vpa.Model(oldest_age_ratio=0)), "above 0"),
        (lambda n: vpa.fit(vpa.Stock(n, [vpa.Survey("A", n.loc[:2003])])), "have not seen the cohorts"),
        (lambda n: vpa.retrospective(_stock(n), peels=8), "Cannot take 8 peels from 10 years"),
        (lambda n: vpa.retrospective(_stock(n)).rho("ssb"), "Unknown quantity"),
    ],
)
def test_bad_input_names_the_place(halving, attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(halving)


def test_zeros_and_values_beyond_the_catch_are_counted_and_left_out(halving):
    with pytest.warns(DataWarning) as caught:
        stock = _stock(_with(halving, 2003, [1, 2], 0), halving.loc[:2009] / 2)
    assert [str(warning.message) for warning in caught] == [
        "Survey 'Trawl': left out 5 values outside 2001-2009, ages 1-5.",
        "Survey 'Trawl': left out 2 zeros, as zero has no logarithm.",
    ]
    assert vpa.fit(stock).observations == 43


def test_order_and_text_labels_do_not_matter(halving):
    shuffled = halving.iloc[::-1, ::-1].rename(index=str, columns=str)
    pd.testing.assert_frame_equal(vpa.fit(_stock(shuffled)).numbers, vpa.fit(_stock(halving)).numbers)


def test_the_default_rules_for_ages_1_to_10_are_those_of_cadigan_2006():
    numbers = pd.DataFrame([1024 / 2.0 ** np.arange(10)] * 15, range(1991, 2006), range(1, 11))
    stock = vpa.Stock(numbers / 2, [vpa.Survey("Trawl", numbers.loc[:, 2:8])], natural_mortality=0)
    assert str(vpa.fit(stock).model).splitlines() == [
        "Numbers in the last year are estimated at ages 2-6.",
        "The number at age 1 in the last year is fixed at 1,040.",
        "F at other ages in the last year is the mean F at ages 4-6.",
        "F at the oldest age is the mean F at ages 7-9.",
        "Fbar is the mean over ages 3-6, and abundance is the sum over ages 2-10.",
    ]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), st.integers(5, 12), st.integers(3, 8), st.floats(0, 4), st.floats(0, 0.7))
def test_any_data_give_finite_results_a_report_of_trouble_or_our_error(seed, years, ages, spread, holes):
    rng = np.random.default_rng(seed)

    def table(blank, share):
        values = rng.lognormal(0, spread, (years, ages))
        return pd.DataFrame(np.where(rng.random(values.shape) < share, blank, values))

    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", DataWarning)
        try:
            survey = vpa.Survey("A", table(np.nan, holes), timing=rng.random())
            retro = vpa.retrospective(
                vpa.Stock(table(0, holes / 20), [survey], weight=1, maturity=1), peels=2
            )
        except InputError:
            return
        assert np.isfinite(retro.base.summary).all(axis=None)
        if not retro.trouble:
            assert np.isfinite(vpa.local_influence(retro)["catch", "ssb"].gradient).all(axis=None)
