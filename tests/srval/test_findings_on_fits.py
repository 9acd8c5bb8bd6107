"""The findings measure the simulated series, and never the real one."""

import numpy as np
import pytest

from repro.documents.srval import DOCUMENT, Parameters, findings
from repro.documents.srval.parameters import chosen_run


def test_the_real_series_is_left_out_of_the_median_estimate(monkeypatch):
    parameters = Parameters(replicates=3)
    run, _ = chosen_run(parameters, LAWFLG=1)
    monkeypatch.setattr(findings, "chosen_run", lambda _: (run, []))
    estimates = run.fits.without_flow.alpha / run.deck["ALPHA"]
    value = DOCUMENT.finding("alpha-overestimated").outcome(parameters).value
    assert value == pytest.approx(np.nanmedian(estimates[1:]))
    assert value != pytest.approx(np.nanmedian(estimates))
