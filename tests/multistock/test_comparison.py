from dataclasses import replace

import pytest

from repro.common.errors import InputError
from repro.multistock import Panel, compare


@pytest.mark.parametrize(
    ("dropped", "fitted"),
    [
        ([], "1 2 3 4 5 6 7 8 9 10"),
        (["dams"], "2 3 4 5 8 9 10"),
        (["passage_mortality"], "1 4 5 6 8 9 10"),
        (["dams", "passage_mortality", "ocean", "flow", "logging"], "4 5 9 10"),
    ],
)
def test_the_columns_decide_the_models(dropped, fitted, panel):
    comparison = compare(Panel.from_frame(panel.to_frame().drop(columns=dropped)))
    assert list(comparison.table()["model"]) == fitted.split()
    assert set(comparison.fits) ^ set(comparison.skipped) == set(map(str, range(1, 11)))
    assert all("no column of" in reason for reason in comparison.skipped.values())


def test_a_model_fitted_without_one_of_its_terms_says_so(panel):
    fits = compare(replace(panel, passage_mortality=None, dams=None, covariates={})).fits
    assert fits["4"].model.title.endswith("(M = 0)")
    assert fits["10"].model.symbols == ["a", "b"]
    assert "no covariates" in fits["10"].model.title


def test_the_impacted_region_is_the_most_exposed_unless_named(panel):
    assert compare(panel).impacted_region == "Up"
    named = compare(panel, impacted_region="Down").fits["8"]
    assert set(panel.region[named.contributions["d"] != 0]) == {"Down"}
    with pytest.raises(InputError, match="Unknown region 'Snake'"):
        compare(panel, impacted_region="Snake")


def test_the_years_of_impact_move_with_the_panel(panel):
    later = replace(panel, brood_year=panel.brood_year + 30)
    assert "Choose a later first year" in compare(later).skipped["1"]
    assert compare(later, yearly_from=2000, step_from=2002).table().equals(compare(panel).table())


def test_one_region_has_no_extra_mortality(random_panel):
    comparison = compare(random_panel(0, regions=["Up"]))
    assert "second region" in comparison.skipped["2"]
    assert comparison.fits["5"].aic == pytest.approx(comparison.fits["4"].aic)


def test_a_panel_that_fits_nothing_is_refused():
    with pytest.raises(InputError, match="No model can be fitted"):
        compare(Panel(["Elk"], ["Up"], [1980], [90], [200]))


@pytest.mark.filterwarnings("ignore::repro.common.errors.DataWarning")
def test_the_table_is_of_the_fits_and_the_best_is_by_aicc(random_panel):
    rows = random_panel(0, stocks=2, keep=1).to_frame()
    comparison = compare(
        Panel.from_frame(rows.drop(columns=["passage_mortality", "ocean", "flow", "logging"]))
    )
    table = comparison.table().set_index("model")
    for name, fit in comparison.fits.items():
        numbers = table.loc[name].drop("title").to_dict()
        assert numbers == {column: getattr(fit, column) for column in numbers}
    assert table["aic"].idxmin() != table["aicc"].idxmin() == comparison.best.model.name
