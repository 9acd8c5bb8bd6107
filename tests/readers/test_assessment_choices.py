"""The plus group and the surveys that a user chooses, and those that are taken without a word from them."""

import numpy as np
import pandas as pd
import pytest

from repro import DataWarning, InputError
from repro.readers import read_assessment

pytestmark = pytest.mark.filterwarnings("ignore::repro.DataWarning")

YEARS, AGES = range(2001, 2007), range(1, 6)
CATCH = pd.DataFrame([[160.0, 80, 40, 30, 10]] * 6, YEARS, AGES)


def by_age(*values):
    return pd.DataFrame({"age": AGES, "value": values})


def tables(**changes):
    return {
        "catch": CATCH,
        "survey_A": CATCH / 10,
        "weight": by_age(1, 2, 3, 4, 8),
        "maturity": by_age(0, 0, 0, 0.5, 1),
        "natural_mortality": by_age(0.5, 0.4, 0.3, 0.2, 0.1),
    } | changes


@pytest.mark.parametrize("ages", [None, (1, 4)])
def test_a_plus_group_keeps_the_catch_in_numbers_weight_and_mature_weight(ages):
    stock = read_assessment(tables(), plus_group=4, ages=ages)
    assert (stock.plus_group, stock.ages) == (True, [1, 2, 3, 4])
    parts = (stock.catch, stock.weight, stock.maturity, stock.natural_mortality, stock.surveys[0].index)
    assert [part.loc[2003, 4] for part in parts] == pytest.approx([40, 200 / 40, 140 / 200, 0.175, 4])


def test_a_plus_group_that_becomes_younger_is_refused_with_the_one_that_works():
    catch = CATCH.copy()
    catch.loc[2005:, [4, 5]] = [40, np.nan]
    with pytest.raises(InputError, match=r"missing in 2005-2006 at age 5.*plus_group=4"):
        read_assessment(tables(catch=catch))
    assert (read_assessment(tables(catch=catch), plus_group=4).catch[4] == 40).all()


def test_a_surveys_own_younger_plus_group_is_an_index_of_the_ages_in_it():
    survey = CATCH.loc[:, :3].rename(columns={3: "3+"})
    by_ages, older = sorted(
        read_assessment(tables(survey_A=survey), plus_group=5).surveys, key=lambda s: s.name
    )
    assert (list(by_ages.index), older.name, older.ages) == ([1, 2], "A 3+", (3, 4, 5))


def test_ages_as_row_names(tmp_path):
    CATCH.T.to_csv(tmp_path / "catch.csv")
    CATCH.T.add_prefix("X").to_csv(tmp_path / "survey.csv")
    stock = read_assessment(tmp_path)
    np.testing.assert_array_equal([stock.catch, stock.surveys[0].index], [CATCH, CATCH])


@pytest.mark.parametrize(
    ("columns", "options", "measure"),
    [
        ({"kg_per_day": 2.0}, {}, "biomass"),
        ({"kg_per_day": 2.0, "remarks": "new net"}, {}, "biomass"),
        ({"cv": 0.3, "index": 2.0}, {}, "biomass"),
        ({"SSB": 2.0}, {}, "ssb"),
        ({"days": 2.0, "measure": "effort"}, {}, "fbar"),
        ({"SSB": 2.0}, {"measure": "numbers"}, "numbers"),
        ({1: 2.0}, {"measure": "biomass"}, "biomass"),
    ],
)
def test_an_aggregated_index_and_what_it_measures(columns, options, measure):
    source = tables(survey_A=pd.DataFrame({"year": YEARS, **columns}))
    (survey,) = read_assessment(source, survey_options={"A": options | {"ages": (2, 5)}}).surveys
    assert (survey.measure, survey.ages, survey.at_spawning) == (measure, (2, 3, 4, 5), measure == "ssb")
    assert survey.index[2].tolist() == [2] * 6


def test_an_index_of_ssb_with_its_own_time_is_not_moved_to_spawning():
    (survey,) = read_assessment(
        tables(survey_A=pd.DataFrame({"year": YEARS, "ssb": 2, "timing": 0.7}))
    ).surveys
    assert (survey.measure, survey.timing, survey.at_spawning) == ("ssb", 0.7, False)


@pytest.mark.parametrize(
    ("years", "chosen", "lag"),
    [
        (range(2001, 2008), None, -1),
        (range(2001, 2008), (2001, 2005), 0),
        (range(2001, 2006), None, 1),
        (range(2001, 2006, 2), None, 0),
        (range(2001, 2004), None, 0),
    ],
)
def test_the_lag_of_a_survey(years, chosen, lag):
    source = tables(survey_A=pd.DataFrame(1.0, years, AGES))
    assert read_assessment(source, years=chosen).surveys[0].lag == lag
    assert read_assessment(source, survey_options={"A": {"lag": 0}}).surveys[0].lag == 0


def test_next_years_recruits_are_left_out_with_a_warning():
    with pytest.warns(DataWarning, match="1 value of 2007, which the survivors of 2006 cannot predict"):
        stock = read_assessment(tables(survey_A=pd.DataFrame(1.0, range(2001, 2008), AGES)))
    assert stock.surveys[0].index.loc[2007].count() == 4


def test_choosing_and_setting_surveys():
    source = tables(survey_B=CATCH, survey_C=CATCH)
    options = {"b": {"weight": 3, "breaks": [2004], "timing": 1, "ages": (2, 3)}, "C": {"use": False}}
    (survey,) = read_assessment(source, surveys=["B", "C"], survey_options=options).surveys
    assert (survey.name, survey.breaks, survey.timing, list(survey.index)) == ("B", (2004,), 1, [2, 3])
    assert (survey.case_weights == 3).all(axis=None)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"plus_group": 9}, "one of ages 3-5, or none, not '9'"),
        ({"plus_group": 5, "ages": (1, 4)}, "one of ages 3-4"),
        ({"surveys": ["AA"]}, "Did you mean 'A'"),
        ({"survey_options": {"A": {"wieght": 1}}}, "Did you mean 'weight'"),
        ({"survey_options": {"A": {"use": False}}}, "Every survey is left out"),
        ({"survey_options": {"A": {"weight": 0}}}, "above 0"),
        ({"survey_options": {"A": {"breaks": [1990]}}}, "no new catchability can begin in 1990"),
        ({"survey_options": {"A": {"measure": "ssb"}}}, "Only an aggregated index"),
        ({"survey_options": {"A": {"ages": (0, 9)}}}, "covers ages 1-5"),
    ],
)
def test_refusals(choices, message):
    with pytest.raises(InputError, match=message):
        read_assessment(tables(), **choices)
