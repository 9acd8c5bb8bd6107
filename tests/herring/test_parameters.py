import pytest

from repro import vpa
from repro.common.errors import InputError
from repro.documents import herring

SHORT = {"first_peel_year": 2003}


def results(**values):
    assessment = herring.assess(herring.Parameters.checked(values))
    return [assessment.rho(quantity) for quantity in ("ssb", "fbar", 1)]


@pytest.mark.parametrize(
    "change",
    [
        {"natural_mortality": 0.3},
        {"first_peel_year": 2002},
        {"fbar_ages": "4,5"},
        {"surveys": "us-fall,us-spring"},
        {"rho_definition": "ices"},
        {"last_year_from": "3,4"},
        {"last_year_ratio": 2},
        {"oldest_age_from": "8,9"},
        {"oldest_age_ratio": 0.5},
        {"fixed_recruits": 4000},
        {"us_larval_breaks": "none"},
        {"us_fall_breaks": "1985,1995"},
        {"us_spring_breaks": []},
        {"us_winter_breaks": 1998},
    ],
    ids=str,
)
def test_each_parameter_of_the_assessment_moves_rho(change):
    assert results(**SHORT | change) != pytest.approx(results(**SHORT), rel=1e-4)


def test_the_f_rules_and_the_recruits_hold_in_every_peel():
    rules = {
        "last_year_from": (3, 5),
        "last_year_ratio": 2,
        "oldest_age_from": (6, 8),
        "oldest_age_ratio": 0.5,
    }
    for fit in herring.assess(herring.Parameters(**SHORT, **rules, fixed_recruits=900)).retro.fits.values():
        fishing = fit.fishing_mortality
        assert fishing.iloc[-1].loc[7:9].tolist() == pytest.approx([2 * fishing.iloc[-1][[3, 5]].mean()] * 3)
        assert fishing[10].tolist() == pytest.approx((fishing[[6, 8]].mean(axis=1) / 2).tolist())
        assert fit.numbers.iloc[-1][1] == pytest.approx(900)


def test_the_catchabilities_are_labelled_with_the_breaks_of_the_run():
    table = herring.catchability_table(herring.Parameters(**SHORT, us_fall_breaks=(1995, 1980)))
    periods = {label.split()[2] for label in table.values.index if label.startswith("US fall")}
    assert periods == {"1967-1979", "1980-1994", "1995-2005"}


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ({}, -5.4),
        ({"multiplier_floor": 0.1, "fbar_ages": "4,5", "fixed_recruits": 900}, -5.4),
        ({"catch_step": "none"}, None),
        ({"catch_step": -2}, -2),
        (SHORT, None),
        ({"rho_definition": "ices", "catch_step": "auto"}, None),
        (SHORT | {"catch_step": -5.4}, -5.4),
    ],
    ids=str,
)
def test_the_papers_step_is_taken_only_for_its_assessment_or_when_given(values, step):
    parameters = herring.Parameters.checked(values)
    assert parameters.catch_step == step
    assert herring.Parameters.checked(parameters.model_dump(mode="json")) == parameters


def test_the_papers_steps_written_out_are_no_rerun():
    assert herring.Parameters(catch_step=-5.4, case_weight_step=-13.3).changes() == {}


@pytest.mark.parametrize("scheme", vpa.SCHEMES)
def test_another_assessment_gets_the_step_that_removes_rho_unless_one_is_given(scheme):
    found, given = (herring.assess(herring.Parameters(**SHORT, **s)) for s in ({}, {f"{scheme}_step": 0}))
    assert found.rho("ssb", scheme) == pytest.approx(0, abs=1e-4)
    assert given.rho("ssb", scheme) == pytest.approx(given.rho("ssb"))


@pytest.mark.parametrize("change", [{"seed": 1}, {"fault_size": 3}, {"simulated_noise": 0.3}], ids=str)
def test_each_parameter_changes_the_simulation(change):
    few = {"simulated_stocks": 5, "first_peel_year": 2004}
    usual, changed = (herring.trials(herring.Parameters.checked(few | values)) for values in ({}, change))
    assert len(changed) == 20
    assert (usual["rho"] - changed["rho"]).abs().max() > 0.01


def test_a_survey_left_out_loses_its_figures_and_tables():
    parameters = herring.Parameters.checked(SHORT | {"surveys": "us-larval,us-fall,us-spring,us-winter"})
    assert [n for n in range(1, 50) if not herring.figure(n, parameters).draw] == [11, 25, 31, 37, 43]
    assert herring.DOCUMENT.fetch("Appendix 2: Canadian larval residuals", parameters) == []


def test_a_setting_that_cannot_be_fitted_is_refused_before_any_influence():
    with pytest.raises(
        InputError, match=r"The fit to \d+ (sits on a bound|did not converge).*use more surveys"
    ):
        herring.Parameters.checked({"surveys": "us-larval"})
