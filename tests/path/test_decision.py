import functools

import pandas as pd
import pytest

from repro.common.errors import InputError
from repro.documents import path


@functools.cache
def outcomes(**changes):
    parameters = path.Parameters.checked({"replicates": 50} | changes)
    return path.run_hypotheses(path.fit_models(parameters), parameters)


def test_each_hypothesis_removes_the_mortality_that_it_states():
    study, removed = outcomes().study, outcomes().removed
    panel, fits = study.panel, study.comparison.fits
    recent = (panel.stock == "Upriver 1") & (panel.brood_year > 1980)
    passage = panel.passage_mortality[recent].mean()
    river = -fits["1"].contributions[["X", "mu"]].sum(axis=1)[recent].mean()
    alpha = fits["5"].estimates("alpha")["Upriver"]
    fall = alpha.loc[:1969].mean() - alpha.loc[1981:].mean()
    assert list(removed.loc["A1"]) == pytest.approx([0, river / 2, river / 4])
    assert list(removed.loc["A2"]) == pytest.approx([0, passage / 2, passage / 4])
    assert list(removed.loc["A3"]) == pytest.approx([0, passage / 2, passage / 4 + fall / 2])


def test_a2_and_a3_part_only_over_timing():
    measures = outcomes(timing_share=0).measures
    pd.testing.assert_frame_equal(measures.loc["A2"], measures.loc["A3"])


def test_the_summary_is_of_the_stocks():
    stocks = outcomes().measures.loc["A2"].loc["Safer passage"]
    row = path.summary_tables(outcomes())[1].values.loc["A2: Safer passage"]
    chances = sorted(stocks["R48"])
    assert list(row[["R48 weakest", "R48 median", "R48 range"]]) == [
        chances[0],
        chances[3],
        chances[6] - chances[0],
    ]
    assert row["Total harvest"] == pytest.approx(stocks["Harvest"].sum())


def test_criterion_1_takes_the_mildest_action_that_passes():
    column = "Criterion 1: standards"
    assert set(outcomes(survival_standard=0, recovery_standard=0).choices[column]) == {"No change"}
    assert set(outcomes(survival_threshold=1e9).choices[column]) == {"None passes"}


def test_no_harvest_chooses_no_change():
    assert set(outcomes(harvest_rate=0).choices["Criterion 2: harvest"]) == {"No change"}


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 0},
        {"noise": 0.05},
        {"noise": 1.0},
        {"hypothesis": "A2"},
        {"passage_cut": 1},
        {"harvest_rate": 0.9},
        {"base_years": 1},
        {"base_years": 30},
        {"autocorrelation": 0.95},
        {"autocorrelation": -0.95},
        {"low_spawner_exponent": 2},
        {"recovery_share": 5},
        {"recovery_window": 24},
        {"replicates": 60},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("error")
def test_a_parameter_acts_and_works_at_its_edge(change):
    changed = path.stock_table(outcomes(**change)).values
    assert changed.notna().all(axis=None)
    assert not changed.equals(path.stock_table(outcomes()).values)


def own_panel(folder, *dropped):
    rows = path.simulate_panel(5).panel.to_frame().drop(columns=["flow", "ocean", *dropped])
    rows["brood_year"] += 30
    rows.loc[3, "recruits"] = 0
    rows.to_csv(folder / "stocks.csv", index=False)
    return {"panel_file": str(folder / "stocks.csv"), "yearly_from": 2000, "step_from": 2002}


def test_a_readers_panel_is_fitted_and_projected(tmp_path):
    result = outcomes(**own_panel(tmp_path))
    table = path.comparison_table(result.study)
    assert set(table.values["n"]) == {405}
    assert "left out 1 row" in table.notes[0]
    assert "your panel" in path.summary_tables(result)[1].caption
    assert result.projections["No change"].years[0] == 2021


def test_a_panel_without_passage_mortality_is_compared_but_not_projected(tmp_path):
    settings = own_panel(tmp_path, "passage_mortality")
    parameters = path.Parameters.checked(settings)
    study = path.fit_models(parameters)
    assert "Model 2 is not fitted" in " ".join(path.comparison_table(study).notes)
    with pytest.raises(InputError, match="A2 needs passage mortality"):
        path.HYPOTHESES["A2"].run(study, path.Action("Nothing"), parameters)
    assert "simulated panel" in path.summary_tables(outcomes(**settings))[1].caption


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"panel_file": "absent.csv"}, "absent.csv"),
        ({"yearly_from": 1980}, "needs panel_file"),
        ({"hypothesis": "A4"}, "A1"),
        ({"noise": 0}, "noise"),
    ],
)
def test_bad_parameters_are_refused_up_front(values, message):
    with pytest.raises(InputError, match=message):
        path.Parameters.checked(values)
