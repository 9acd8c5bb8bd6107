"""A true α is plausible if any one of the five Cases fails to reject it."""

from types import SimpleNamespace

import numpy as np
import pytest

from repro.documents.hudson import outcomes
from repro.documents.hudson.parameters import Parameters
from repro.documents.hudson.summary import CODES


@pytest.mark.parametrize(
    ("fragile", "resilient", "holds"), [(0.051, 0.6, True), (0.049, 0.6, False), (0.6, 0.049, False)]
)
def test_each_alpha_is_judged_by_its_most_favourable_case(monkeypatch, fragile, resilient, holds):
    def plausibility(case, *_):
        p_value = np.full((2, len(CODES)), 0.001)
        p_value[:, outcomes.B] = {2: (fragile, 0.001), 5: (0.001, resilient)}.get(case, 0.001)
        return SimpleNamespace(p_value=p_value)

    monkeypatch.setattr(outcomes, "plausibility", plausibility)
    outcome = outcomes.fragile_and_resilient(Parameters())
    assert (outcome.value, outcome.holds) == (min(fragile, resilient), holds)
