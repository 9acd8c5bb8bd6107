"""The machinery of the study: summaries, envelopes and parameters."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from repro.common.errors import InputError
from repro.concordance import Printed
from repro.documents import hudson
from repro.documents.hudson import chance, coverage, repeats
from repro.documents.hudson.numbering import table_label
from repro.documents.hudson.runs import calibrated_run, run_spec, run_specs
from repro.documents.hudson.summary import Analysis, statistics, to_significant
from repro.exhibits.exhibit import slug

SMALL = {"replicates": 20, "repeats": 40}


@pytest.mark.filterwarnings("error")
def test_statistics_agree_with_pandas_and_leave_out_nan():
    values = np.random.default_rng(0).lognormal(size=(3, 12))
    values[1, :3], values[2] = np.nan, np.nan
    found = statistics(values, truth=2.0)
    for row in (0, 1):
        kept = pd.Series(values[row]).dropna()
        mse = ((kept - 2) ** 2).sum() / (len(kept) - 1)
        expected = [
            len(kept),
            kept.mean(),
            kept.mean() - 2,
            kept.std(),
            mse,
            kept.min(),
            kept.median(),
            kept.max(),
        ]
        assert found[row] == pytest.approx(expected)
    assert found[2, 0] == 0 and np.isnan(found[2, 1:]).all()


def test_significant_digits_match_an_e_format():
    values = np.append(np.random.default_rng(0).normal(size=200) * 10.0 ** np.arange(-5, 5).repeat(20), 0)
    assert to_significant(values, 2) == pytest.approx([float(f"{value:.1e}") for value in values])


@pytest.mark.parametrize(("level", "ends"), [(0.99, [1, 200]), (0.95, [5, 196])])
def test_envelopes_are_by_rank(level, ends):
    values = np.random.default_rng(0).permutation(np.arange(1.0, 201))
    assert repeats.rank_envelope(values, level).tolist() == ends


@pytest.mark.parametrize("level", [0.95, 0.99])
def test_a_repeat_is_judged_as_if_it_were_printed_and_the_others_were_ours(level):
    values = np.random.default_rng(0).normal(size=(200, 30))
    one_by_one = [
        repeats.is_inside(row.round(2), *repeats.rank_envelope(np.delete(values, place, axis=0), level))
        for place, row in enumerate(values)
    ]
    np.testing.assert_array_equal(repeats.inside_the_others(values, level), one_by_one)


def test_independent_misses_add_up_to_a_binomial():
    one_in_four = np.array([0, 0, 0, 1])
    assert chance.total_of([one_in_four] * 9) == pytest.approx(binom.pmf(range(10), 9, 0.25))


def test_a_missed_target_is_reported_wherever_its_run_is_shown():
    usual, calm = (hudson.Parameters(**SMALL, alphas=(5, 30), target_cv=cv) for cv in (0.6, 0.15))
    reached = np.median(calibrated_run(run_spec(1, 30, calm)).cv)
    assert f"{reached:.2f} in Run 32" in hudson.missed_cv_warning(calm, runs=[29, 32])
    assert "1 of the 2 Runs" in hudson.missed_cv_warning(calm, runs=[29, 32])
    assert hudson.missed_cv_warning(usual, runs=[29, 32, 931]) == ""
    on_target, off_target, *_ = hudson.case_tables(1, calm)
    assert not on_target.notes and f"{reached:.2f}" in off_target.notes[0]
    assert "miss their target" in hudson.DOCUMENT.finding("estimates-unresponsive").outcome(calm).result
    with pytest.raises(InputError, match="no Run 42"):
        hudson.missed_cv_warning(calm, runs=[42])


def test_repeats_do_not_depend_on_batching_and_exclude_the_run_on_show(monkeypatch):
    spec = run_spec(5, 5, hudson.Parameters(**SMALL))
    (whole,) = repeats.repeated_runs(spec, 5)
    monkeypatch.setattr(repeats, "YEARS_PER_BATCH", 1100)
    batches = list(repeats.repeated_runs(spec, 5))
    assert [len(batch.cpue) for batch in batches] == [2, 2, 1]
    np.testing.assert_allclose(np.concatenate([batch.cpue for batch in batches]), whole.cpue, rtol=1e-9)
    assert len({float(sd) for sd in [*whole.survival_sd, calibrated_run(spec).survival_sd]}) == 6


def test_each_run_has_its_own_stream():
    specs = run_specs(hudson.Parameters(**SMALL))
    assert len({calibrated_run(spec).flow[0, 0] for spec in specs}) == len(specs) == 28


@pytest.mark.parametrize(
    ("case", "change"),
    [
        (5, {"seed": 1}),
        (5, {"alphas": (3,)}),
        (5, {"survival": 0.5}),
        (2, {"high_survival": 0.5}),
        (5, {"years": 30}),
        (5, {"replicates": 21}),
        (5, {"target_cv": 0.5}),
        (5, {"yearling_ratio": 5}),
        (5, {"gamma": 0}),
    ],
)
def test_every_parameter_acts(case, change):
    before, after = (next(hudson.case_tables(case, hudson.Parameters(**SMALL | c))) for c in ({}, change))
    assert not np.allclose(before.values["Mean"], after.values["Mean"])


def test_other_alphas_get_tables_of_their_own():
    specs = run_specs(hudson.Parameters(alphas=(1.25, 1.2500001, 12.5, 3)))
    labels = [table_label(spec, analysis) for spec in specs for analysis in Analysis]
    assert len(set(map(slug, labels))) == len(labels)
    assert sum(label in Printed("hudson") for label in labels) == 7 * 5


@pytest.mark.filterwarnings("error")
def test_a_conclusion_without_its_runs_is_left_blank():
    values = hudson.conclusion_claims(hudson.Parameters(alphas=(3,), **SMALL)).values["value"]
    assert values.filter(like="1a.").item() is None
    assert values.filter(like="7a.").item() is True


@pytest.mark.parametrize("change", [{"alphas": [0.5]}, {"years": 10}, {"years": 100, "replicates": 500}])
def test_parameters_out_of_range_are_refused(change):
    with pytest.raises(InputError, match=next(iter(change))):
        hudson.Parameters.checked(change)


@pytest.mark.parametrize(
    ("typed", "alphas"), [("2,4,8", (2, 4, 8)), ("[2, 4]", (2, 4)), ("5", (5,)), (5, (5,)), ("none", None)]
)
def test_alphas_are_read_as_a_command_line_gives_them(typed, alphas):
    assert hudson.Parameters.checked({"alphas": typed}).alphas == alphas


def test_an_envelope_that_holds_every_answer_tests_nothing():
    repeated = {"either": np.array([0, 1] * 20), "always": np.ones(40)}
    assert repeats.untestable(repeated, dict.fromkeys(repeated, (0, 1))).rows == {"either"}


def test_a_wrong_model_that_explodes_is_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr(coverage, "POWER_ALPHAS", (1.0,))
    table = hudson.power_table(
        hudson.Parameters(replicates=500, repeats=40), hudson.printed_study(Printed("hudson"))
    )
    assert len(table.values) == 3 and table.notes[0].startswith("“No correction factor” is left out")
