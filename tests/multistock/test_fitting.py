from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from repro.common.errors import DataWarning, InputError
from repro.multistock import Model, Panel, compare, fit, standard_models, terms

MODELS = standard_models("Up")


def dummies(labels):
    return pd.get_dummies(labels).to_numpy(float)


def independent_fit(name, panel):
    """statsmodels on each equation written out afresh, with a redundant column for every level."""
    rows = panel.to_frame()
    stock, year = dummies(rows.stock), dummies(rows.brood_year)
    up, passage, dams = rows.region == "Up", rows.passage_mortality, rows.dams
    mu = year * (up & (rows.brood_year >= 1970)).to_numpy()[:, None]
    regional, log_spawners = dummies(rows.region + rows.brood_year.astype(str)), np.log(rows.spawners)
    columns = {
        "1": [dams, mu, year],
        "2": [passage, mu, year],
        "3": [passage, year],
        "4": [year],
        "5": [regional],
        "6": [log_spawners, dams, mu, year],
        "7": [dams, mu, year],
        "8": [up & (rows.brood_year >= 1972), year],
        "9": [log_spawners, regional],
        "10": [dams, rows.ocean, rows.flow * up, rows.flow * ~up, rows.logging],
    }[name]
    offset = (log_spawners - passage * (name in ("4", "5", "8", "9"))).to_numpy()
    design = np.column_stack([stock, stock * panel.spawners[:, None] / 1000, *columns]).astype(float)
    left, singular, _ = np.linalg.svd(design, full_matrices=False)
    return sm.OLS(np.log(panel.recruits) - offset, left[:, singular > 1e-8]).fit(), offset


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore::repro.common.errors.DataWarning")
def test_every_model_agrees_with_statsmodels(name, seed, random_panel):
    panel = random_panel(seed)
    ours, (theirs, offset) = fit(MODELS[name], panel), independent_fit(name, panel)
    np.testing.assert_allclose(ours.fitted, theirs.fittedvalues + offset, atol=1e-10, rtol=0)
    np.testing.assert_allclose(ours.residuals, theirs.resid, atol=1e-10, rtol=0)
    assert (ours.n, ours.k, ours.log_likelihood) == pytest.approx(
        (theirs.nobs, len(theirs.params), theirs.llf)
    )
    assert (ours.aic, ours.bic) == pytest.approx((theirs.aic, theirs.bic))
    assert ours.residual_sd == pytest.approx(np.sqrt(theirs.scale))
    with_variance = sm.tools.eval_measures.aicc(theirs.llf, ours.n, ours.k + 1)
    assert ours.aicc == pytest.approx(with_variance - 2)


@pytest.mark.parametrize(("level", "tail"), [((0.8,), 0.2), ((), 0.05)])
def test_intervals_agree_with_sum_contrasts_in_statsmodels(panel, level, tail):
    rows = panel.to_frame().assign(survival=np.log(panel.recruits / panel.spawners))
    formula = "survival ~ 0 + stock + stock:I(-spawners) + I(-passage_mortality) + C(brood_year, Sum)"
    theirs = sm.OLS.from_formula(formula, rows).fit().conf_int(tail)
    ours = fit(MODELS["3"], panel).confidence_interval(*level).set_index(["term", "label"])
    names = {
        ("a", "Up 1"): "stock[Up 1]",
        ("b", "Down 2"): "stock[Down 2]:I(-spawners)",
        ("q", "q"): "I(-passage_mortality)",
        ("delta", 1975): "C(brood_year, Sum)[S.1975]",
    }
    for place, name in names.items():
        np.testing.assert_allclose(ours.loc[place][["lower", "upper"]].astype(float), theirs.loc[name])


def test_the_constrained_year_has_the_standard_error_of_any_other(random_panel):
    panel = random_panel(1)
    reversed_years = replace(panel, brood_year=4000 - panel.brood_year)
    errors = [
        fit(MODELS["4"], each).coefficients.query("term == 'delta'")["standard_error"].to_numpy()
        for each in (panel, reversed_years)
    ]
    np.testing.assert_allclose(errors[0], errors[1][::-1])


def test_model_6_recovers_every_coefficient_without_noise(panel):
    rng = np.random.default_rng(5)
    delta = pd.Series(rng.normal(size=25), panel.years)
    delta -= delta.mean()
    mu = pd.Series(rng.uniform(0, 2, 15), range(1970, 1985))
    extra = mu.reindex(panel.brood_year, fill_value=0).to_numpy() * (panel.region == "Up")
    logs = 1.2 * np.log(panel.spawners) + 2 - 0.001 * panel.spawners - 0.3 * panel.dams - extra
    result = fit(MODELS["6"], replace(panel, recruits=np.exp(logs + delta[panel.brood_year].to_numpy())))
    for symbol, truth in {"a": 2, "b": 0.001, "p": 0.2, "X": 0.3, "mu": mu, "delta": delta}.items():
        np.testing.assert_allclose(result.estimates(symbol), truth, atol=1e-9)
    conditions = 2 - 0.3 * panel.dams - extra + delta[panel.brood_year].to_numpy()
    np.testing.assert_allclose(result.conditions, conditions, atol=1e-9)
    assert result.depensation == pytest.approx(0.2)


def test_regional_effects_sum_to_zero_over_each_regions_own_years(panel):
    short = Panel.from_frame(panel.to_frame().query("region == 'Up' or brood_year >= 1966"))
    alpha = fit(MODELS["5"], short).estimates("alpha").groupby(level=0)
    assert alpha.size().to_dict() == {"Down": 19, "Up": 25}
    np.testing.assert_allclose(alpha.sum(), 0, atol=1e-12)


def test_model_7_equals_carrying_model_1s_river_mortality_over(panel):
    first = fit(MODELS["1"], panel)
    river = -(first.contributions["X"] + first.contributions["mu"]).to_numpy()
    carried = fit(MODELS["4"], replace(panel, passage_mortality=river))
    seventh = fit(MODELS["7"], panel)
    np.testing.assert_allclose(seventh.fitted, carried.fitted, atol=1e-10, rtol=0)
    assert seventh.k == first.k > carried.k


def test_low_spawner_depensation_changes_no_fit(panel):
    assert fit(standard_models("Up", low_spawner_exponent=1)["6"], panel).aic == fit(MODELS["6"], panel).aic


def test_covariates_are_told_apart_by_how_they_vary(panel):
    labels = set(fit(MODELS["10"], panel).estimates("c").index)
    assert labels == {"ocean", "flow (Up)", "flow (Down)", "logging"}


def test_a_term_of_ones_own(panel):
    trend = terms.Term(
        "t", "trend", "environment", lambda p: terms.Columns(["t"], p.brood_year[:, None] - 1970.0)
    )
    tilted = replace(panel, recruits=panel.recruits * np.exp(0.05 * (panel.brood_year - 1970)))
    before, after = (fit(Model("x", "", [trend]), each).estimates("t").iloc[0] for each in (panel, tilted))
    assert after - before == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("model", "rows", "message"),
    [
        (MODELS["10"], "brood_year >= 1967", r"productivity \(a\); mortality per dam \(X\)\."),
        (MODELS["1"], "region == 'Up' or brood_year != 1980", r"\(mu\) for 1980; common year effect"),
        (
            MODELS["4"],
            "stock != 'Up 1' or brood_year == 1975",
            r"\(a\) for Up 1; density dependence \(b\) for Up 1",
        ),
        (MODELS["1"], "brood_year >= 1970", "no brood year before 1970"),
        (MODELS["8"], "brood_year < 1972", "no brood year from 1972"),
        (MODELS["4"], "stock == 'Up 0'", "25 rows cannot identify 26 coefficients"),
        (Model("x", ""), "stock == 'Up 0' and brood_year < 1962", "leave nothing"),
        (standard_models("Upp")["1"], "dams > 0", "Did you mean 'Up'"),
        (
            Model("x", "", [terms.common_year_effect(), terms.regional_year_effect()]),
            "dams > 0",
            r"common year effect \(delta\); regional year effect \(alpha\)",
        ),
    ],
)
def test_a_design_that_is_not_identified_is_refused_by_name(model, rows, message, random_panel):
    with pytest.raises(InputError, match=message):
        fit(model, Panel.from_frame(random_panel(0, keep=1).to_frame().query(rows)))


def test_bad_models_and_terms_are_refused(panel):
    with pytest.raises(InputError, match="uses a symbol twice"):
        Model("x", "", [terms.per_dam(), terms.per_dam()])
    with pytest.raises(InputError, match="zero or more"):
        Model("x", "", low_spawner_exponent=-1)
    short = terms.Term("t", "trend", "environment", lambda p: terms.Columns(["t"], np.ones((3, 1))))
    with pytest.raises(InputError, match=r"shape \(3, 1\)"):
        fit(Model("x", "", [short]), panel)
    with pytest.raises(InputError, match=r"does not determine scaled passage mortality \(q\)"):
        fit(MODELS["3"], replace(panel, passage_mortality=np.zeros(len(panel))))


def test_survival_that_rises_with_crowding_draws_a_warning(panel):
    odd = replace(panel, recruits=panel.recruits * np.exp(0.005 * panel.spawners * (panel.stock == "Up 1")))
    with pytest.warns(DataWarning, match="Model 4 gives a negative b .* for Up 1"):
        fit(MODELS["4"], odd)
    with pytest.warns(DataWarning, match="Models 1, 2, .* give a negative b") as caught:
        compare(odd)
    assert len(caught) == 1
