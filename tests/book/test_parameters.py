"""Each parameter, changed alone, moves a finding or a table."""

import functools

import pytest

from repro import documents
from repro.common.paths import DATA
from repro.concordance.cell import entries
from repro.concordance.findings import outcome
from repro.exhibits import Table

PANEL = str(DATA / "examples/panel.csv")
SMALL = {
    "hudson": {"alphas": [2, 20], "replicates": 20, "repeats": 40},
    "srval": {"replicates": 20},
    "egegik": {"replicates": 100},
    "herring": {"simulated_stocks": 5, "first_peel_year": 2001},
    "path": {"repeats": 20, "replicates": 50},
}
# A number that is not listed grows by a tenth, a whole number by one.
CHANGED = {
    "hudson": {"alphas": [3, 20], "cpue_file": str(DATA.parent / "tests/hudson/uncorrected-cpue.csv")},
    "srval": {"alpha": 5, "seed": 1, "deck": str(DATA.parent / "tests/release/stored/small.deck")},
    "egegik": {
        "partners": "mean_ratio,mean_ratio,mean_ratio,mean_ratio",
        "conventions": "corrected",
        "brood_file": str(DATA.parent / "tests/egegik/one-correction.csv"),
        "weights": "equal",
    },
    "herring": {
        "fbar_ages": [4, 5],
        "surveys": ["us-fall", "us-spring", "us-winter"],
        "rho_definition": "ices",
        "last_year_from": [5, 6],
        "oldest_age_from": [8, 9],
        "search_floors": [0.3],
        "simulated_noise": 0.5,
        "multiplier_floor": 0.9,
        "us_larval_breaks": None,
        "us_fall_breaks": None,
        "us_spring_breaks": None,
        "us_winter_breaks": [1998],
        **{f"{each}_step": -1 for each in ("catch", "natural_mortality", "catchability", "case_weight")},
    },
    "path": {
        "panel_file": PANEL,
        "impacted_region": "Downriver",
        "yearly_from": 2005,
        "step_from": 2005,
        "hypothesis": "A2",
        "autocorrelation": 0.8,
        "low_spawner_exponent": 2,
        "survival_standard": 0.1,
        "recovery_standard": 0.01,
    },
}
OWN_PANEL = {"panel_file": PANEL, "yearly_from": 2000, "step_from": 2000}
NEEDS = dict.fromkeys(("impacted_region", "yearly_from", "step_from"), OWN_PANEL)
# To save computing all that comes before the one exhibit that a parameter moves.
LOOK_FIRST = {
    "The print against our repeats": ("hudson", "repeats"),
    "Coverage of the intervals": ("egegik", "confidence", "replicates", "seed"),
    "Appendix 2: Survivors": ("herring", "fixed_recruits"),
    "The smallest perturbations": ("herring", "search_floors"),
    "What the largest slope blames": ("herring", "simulated_stocks", "simulated_noise", "seed"),
    "Model comparison": ("path", "panel_file", *NEEDS),
    "Decision table by stock": ("path", "hypothesis", "passage_cut", "recovery_share", "recovery_window"),
    "Decisions": ("path", "survival_standard", "recovery_standard"),
}
# An edited copy of a document's own data is tried in that document's tests.
PARAMETERS = [
    (name, key)
    for name in documents.NAMES
    for key in documents.load(name).parameters.model_fields
    if key not in ("brood_file", "cpue_file", "stock_folder")
]


@functools.cache
def tables(document, label, parameters):
    return [entries(each.values) for each in document.fetch(label, parameters) if isinstance(each, Table)]


@pytest.mark.parametrize(("name", "key"), PARAMETERS)
@pytest.mark.filterwarnings("ignore::repro.DataWarning")
def test_a_parameter_moves_something(name, key):
    document, small = documents.load(name), SMALL.get(name, {}) | NEEDS.get(key, {})
    before = document.parameters.checked(small)
    value = getattr(before, key)
    changed = (
        CHANGED[name][key]
        if key in CHANGED.get(name, ())
        else value + (1 if isinstance(value, int) else value / 10)
    )
    after = document.parameters.checked(small | {key: changed})

    def moves():
        for label, (owner, *keys) in LOOK_FIRST.items():
            if owner == name and key in keys:
                yield tables(document, label, before) != tables(document, label, after)
        for finding in document.findings:
            yield outcome(document, finding, before) != outcome(document, finding, after)
        for label in (*document.own_exhibits, *document.exhibits):
            yield tables(document, label, before) != tables(document, label, after)

    assert any(moves())
