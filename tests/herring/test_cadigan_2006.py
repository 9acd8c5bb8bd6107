"""Agreement with the numbers that Cadigan (2006) prints."""

import numpy as np
import pytest

from repro import vpa
from repro.documents import herring
from repro.documents.herring import design, output, recovery, simulated
from repro.documents.herring.assessment import peel_errors
from repro.exhibits import Figure
from repro.exhibits.printed import Printed

PAPER = herring.Parameters()


@pytest.fixture(scope="module")
def assessment():
    return herring.assess(PAPER)


def test_appendix_2_objective_and_log_survivors(assessment):
    assert assessment.retro.trouble is None
    assert output.objective(assessment.fit) == pytest.approx(2279.83, abs=0.3)
    printed = [6.598549, 7.264649, 7.789923, 6.312005, 5.667179]
    np.testing.assert_allclose(np.log(assessment.fit.estimates["numbers"]), printed, atol=0.002)


def test_section_3_2_rho_of_abundance_and_ssb(assessment):
    assert [assessment.rho("abundance"), assessment.rho("ssb")] == pytest.approx([5.34, 6.11], abs=0.02)


def test_section_3_2_rho_of_mean_f_is_taken_a_year_before_the_end_of_each_peel(assessment):
    fbar = {year: fit.summary["fbar"] for year, fit in assessment.retro.fits.items()}
    by_hand = sum(1 - fbar[2005][year - 1] / fbar[year][year - 1] for year in fbar)
    ours = herring.retrospective_claims(PAPER).values["value"]
    assert ours["ρ of mean F"] == pytest.approx(by_hand)
    assert [round(by_hand, 1), round(ours["ρ of mean F, in the last year of each peel"], 1)] == [-23.1, -22.3]


def test_the_residuals_test_the_fit_and_the_numbers_at_age_hardly_do():
    (table,) = herring.DOCUMENT.fetch("Agreement without a fit")
    numbers, _, residuals = table.values.to_numpy()
    assert [numbers[0], residuals[0]] == [numbers[1], residuals[1]] == [400, 328]
    assert numbers[2] / numbers[0] > 0.8
    assert residuals[2] / residuals[0] < 0.2


def test_discussion_point_1_slopes(assessment):
    np.testing.assert_allclose(assessment.influence.slopes["ssb"], [9.34, 4.1, 7.4, 8.1], atol=0.1)


@pytest.mark.parametrize("scheme", vpa.SCHEMES)
def test_the_slope_is_that_of_refits_along_the_direction(assessment, scheme):
    up, down = (
        assessment.stepped(scheme, step, 0.01).retro.rho("ssb", definition="sum_over_peel")
        for step in (1e-4, -1e-4)
    )
    assert (up - down) / 2e-4 == pytest.approx(assessment.influence[scheme, "ssb"].slope, rel=1e-6)


def test_the_recovered_indices_round_to_the_printed_ones():
    zeros = 0
    for key, index in recovery.recovered().indices.items():
        printed = design.printed_index(key)
        assert recovery.empty_intervals(key) == 0
        np.testing.assert_allclose(index, printed, atol=0.05 if key == "us-larval" else 0.005)
        zeros += (printed == 0).sum().sum()
    assert zeros == 37
    assert recovery.empty_intervals("us-fall", 10 / 12) == 13


def test_the_recovered_weights_give_back_every_printed_biomass():
    biomass = (recovery.printed_population().numbers * recovery.recovered().weight).dropna()
    printed = Printed("herring").numbers("Appendix 2: Biomass").iloc[:-1, :10]
    np.testing.assert_allclose(biomass, printed, atol=0.5 + 1e-9)


def test_no_scored_residual_or_spawner_biomass_enters_the_recovery(monkeypatch):
    labels = [
        label for label in herring.DOCUMENT.exhibits if label.endswith(("residuals", "Spawner biomass"))
    ]
    scored = [
        (table.label, *place)
        for label in labels
        for table in herring.DOCUMENT.fetch(label)
        for place in Printed("herring").cells(label)
        if not any(mark.kind == "input" and mark.covers(*place) for mark in table.marks)
    ]
    assert sum(label.endswith("residuals") for label, _, _ in scored) == 2 * 328  # as the page says
    spoilt = Printed("herring").corrected(dict.fromkeys(scored, "9"))
    usual = recovery.recovered()
    monkeypatch.setattr(recovery, "Printed", lambda name: spoilt)
    again = recovery.recovered.__wrapped__()
    assert all(again.indices[key].equals(usual.indices[key]) for key in design.SURVEYS)
    assert again.weight.equals(usual.weight)
    assert again.maturity.equals(usual.maturity)


def test_all_49_figures_can_be_drawn():
    figures = [exhibit for exhibit in herring.DOCUMENT.printed_exhibits() if isinstance(exhibit, Figure)]
    assert [figure.label for figure in figures if figure.draw] == [f"Figure {n}" for n in range(1, 50)]
    hanging = [
        figure.label[7:] for figure in figures if any("depends on our guess" in note for note in figure.notes)
    ]
    assert hanging == ["17", "20", "30", "36", "49"]


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {
            "last_year_from": (3, 4),
            "last_year_ratio": 1.5,
            "oldest_age_from": (6, 9),
            "oldest_age_ratio": 0.7,
        },
    ],
)
def test_a_faultless_noise_free_herring_has_no_pattern(rules):
    case = simulated.simulated_herring(herring.Parameters(**rules), "none", 1995)
    assert [case.rho(quantity) for quantity in case.retro.quantities] == pytest.approx([0] * 3, abs=1e-8)


@pytest.mark.parametrize("fault", vpa.SCHEMES[:3])
def test_a_planted_fault_makes_a_pattern_that_undoing_it_removes(fault):
    case = simulated.simulated_herring(PAPER, fault, 1995)
    assert case.rho("ssb") > 1
    undo = 0 * case.influence[fault, "ssb"].unit + 1
    undo.loc[1995:] *= PAPER.fault_size
    cured = vpa.retrospective(vpa.perturb(case.stock, fault, undo), case.fit.model, peels=10)
    assert cured.rho("ssb") == pytest.approx(0, abs=1e-8)
    row = simulated.perfect_trials(PAPER).set_index(["fault", "onset"]).loc[fault, 1995]
    assert row[f"{fault}_length"] == pytest.approx(np.sqrt(np.nansum((undo - 1) ** 2)))


def test_with_an_m_of_0_6_it_outranks_catch():
    slopes = herring.assess(herring.Parameters(natural_mortality=0.6)).influence.slopes["ssb"]
    assert slopes["natural_mortality"] > slopes["catch"]


@pytest.mark.parametrize("definition", ["sum_over_peel", "sum_over_base", "ices"])
def test_the_peels_errors_add_up_to_rho(assessment, definition):
    total = peel_errors(assessment.retro, definition).sum()
    assert total == pytest.approx(assessment.retro.rho("ssb", definition=definition))


def test_each_best_change_made_in_the_data_gives_the_scans_likelihood_ratio(assessment):
    table = herring.DOCUMENT.fetch("The best change in each input")[0].values
    for scheme, (_, row) in zip(vpa.SCHEMES[:3], table.iterrows(), strict=True):
        multipliers = 0 * assessment.influence[scheme, "ssb"].unit + 1
        multipliers.loc[int(row["From"]) :] *= row["Factor"]
        refit = vpa.fit(vpa.perturb(assessment.stock, scheme, multipliers), assessment.fit.model)
        ratio = refit.observations * np.log(assessment.fit.sum_of_squares / refit.sum_of_squares)
        assert [ratio, refit.summary["ssb"].iloc[-1]] == pytest.approx(
            row[["Likelihood ratio", "SSB 2005"]].tolist(), rel=1e-5
        )
