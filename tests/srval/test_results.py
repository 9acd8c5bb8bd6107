"""What a Run reports, against values worked out another way."""

import statistics

import numpy as np
import pytest
import statsmodels.api as sm
from fortranformat import FortranRecordReader
from scipy.stats import variation

from repro.documents.srval import DOCUMENT, chosen_run, run_deck
from repro.srval import summaries
from repro.stock.deck import DeckAnalysis


@pytest.fixture(scope="module")
def run(sample):
    return run_deck(sample.replace(NREP=30))


def five_year_lag(run, replicate, with_flow):
    cpue, flow = run.cpue[replicate], run.flow[replicate, :-5]
    columns = [-cpue[:-5], flow - flow.mean()][: 1 + with_flow]
    return sm.OLS(np.log(cpue[5:] / cpue[:-5]), sm.add_constant(np.column_stack(columns))).fit()


def test_every_column_of_a_fit_agrees_with_statsmodels(run):
    plain, flow = (five_year_lag(run, 2, with_flow) for with_flow in (False, True))
    expected = {
        "n": 21,
        "cv": variation(run.cpue[2], ddof=1),
        "alpha": np.exp(plain.params[0]),
        "beta": plain.params[1],
        "r2": plain.rsquared,
        "beta_p": plain.pvalues[1],
        "flow_alpha": np.exp(flow.params[0]),
        "flow_beta": flow.params[1],
        "flow_gamma": flow.params[2],
        "flow_r2": flow.rsquared,
        "flow_beta_p": flow.pvalues[1],
        "flow_gamma_p": flow.pvalues[2],
    }
    assert run.to_frame().loc[(3, "B")].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "test", "level"), [("alpha", "beta_p", 0.05), ("flow_gamma", "flow_gamma_p", 0.1)]
)
def test_the_json_summary_is_of_the_fits(run, name, test, level):
    printed = DeckAnalysis(source="", warnings=(), run=run).to_dict()
    fits = [fit for fit in printed["fits"] if fit["method"] == "X"]
    values = [fit[name] for fit in fits]
    expected = {
        "method": "X",
        "n": 30,
        "mean": statistics.mean(values),
        "sd": statistics.stdev(values),
        "minimum": min(values),
        "median": statistics.median(values),
        "maximum": max(values),
        "significant": sum(fit[test] < level for fit in fits),
    } | ({"negative_beta": sum(fit["beta"] < 0 for fit in fits)} if name == "alpha" else {})
    assert printed["summary"][name][9] == pytest.approx(expected)


def test_the_series_are_in_the_decks_units(sample):
    """A stock that starts in its steady state and meets no noise stays near it."""
    quiet = run_deck(sample.replace(NREP=40, SIGMA=0, GAMMA=0, SGMC=0.01, ALPHA=5))
    years, deck = summaries.by_year(quiet), quiet.deck
    alive = deck["R1E"] * np.cumprod([1, *(deck[f"PS({age})"] for age in range(2, 16))])
    eggs = sum(n * deck[f"FF({a})"] * deck[f"FM({a})"] * deck[f"EMF({a})"] for a, n in enumerate(alive, 1))
    assert [quiet.cpue.mean(), years["yearlings"].mean(), years["eggs"].mean()] == pytest.approx(
        [deck["EQFY"], deck["R1E"], eggs], rel=0.01
    )
    assert summaries.true_beta(quiet) == pytest.approx(np.log(5) / eggs)
    by_fish = run_deck(deck.replace(IFDBK=1, NREP=1))
    assert summaries.true_beta(by_fish) == pytest.approx(np.log(5) / alive.sum())
    error = deck["FSTD"] / np.sqrt(quiet.flow.size)
    assert quiet.flow.mean() == pytest.approx(deck["FMEAN"], abs=4 * error)
    assert quiet.flow.std() == pytest.approx(deck["FSTD"], abs=3 * error)


def test_the_pairs_and_yearly_records_are_the_series(run):
    pairs = summaries.indices(run).loc[2].query("method == 'B'")
    np.testing.assert_allclose(pairs[["parents", "recruits"]].T, [run.cpue[1, :-5], run.cpue[1, 5:]])
    assert list(pairs["year"]) == list(range(1, 22))
    second = summaries.by_year(run).query("replicate == 2")
    cards = [
        FortranRecordReader("A1, I3, A1, I3, 6E12.5").read(x) for x in summaries.yearly_records(run)[15:30]
    ]
    for code, column in {"W": "cpue", "V": "yearlings", "U": "eggs"}.items():
        values = [value for card in cards if card[2] == code for value in card[4:]][:26]
        np.testing.assert_allclose(values, second[column], rtol=1e-4)


def test_the_findings_count_what_the_tables_show():
    parameters = DOCUMENT.parameters(replicates=10)
    (table,) = DOCUMENT.fetch("Without crowding", parameters)
    assert DOCUMENT.outcomes(parameters)["false-crowding"].value == table.values["Significant"].sum() / 120


def test_the_noises_are_multiples_of_the_decks():
    deck = chosen_run(DOCUMENT.parameters(survival_noise=0.5, cpue_noise=2, replicates=2))[0].deck
    assert (deck["SIGMA"], deck["SGMC"], deck["NREP"]) == (0.2875, 0.71, 2)
