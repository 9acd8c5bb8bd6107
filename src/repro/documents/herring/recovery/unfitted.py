"""How much of the agreement with the original would remain if the VPA were not fitted at all."""

import numpy as np
import pandas as pd

from repro import vpa
from repro.documents.herring import design, recovery
from repro.documents.herring.projection import with_next_year
from repro.exhibits.printed import Printed

FITTED, UNFITTED = "Agree with our fit", "Agree with no fit"


def agreement(fit: vpa.Fit) -> pd.DataFrame:
    """For three kinds of printed value, how many agree with the paper's fit and with its starting values."""
    start = vpa.reconstruct(fit.stock, np.array(design.STARTING_NUMBERS), fit.model)
    with_fit, without = _agreeing(fit), _agreeing(start)
    rows = {
        kind: {"Printed values": len(agrees), FITTED: agrees.sum(), UNFITTED: without[kind].sum()}
        for kind, agrees in with_fit.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Table")


def _agreeing(run: vpa.Reconstruction) -> dict[str, np.ndarray]:
    printed = Printed("herring")

    def compared(label: str, ours: pd.DataFrame, last_digit: float) -> np.ndarray:
        original = recovery.by_year_and_age(printed, label)
        ours = ours.reindex_like(original)
        reach = np.maximum((0.5 + design.LAST_DIGITS) * last_digit, design.RELATIVE_TOLERANCE * ours.abs())
        return np.asarray((ours - original).abs() <= reach)[(ours.notna() & original.notna()).to_numpy()]

    residuals = [
        compared(f"{survey.name} residuals", run.residuals[survey.name].mask(_recovered(key, run)), 0.01)
        for key, survey in design.SURVEYS.items()
    ]
    return {
        "Numbers at age": compared("Numbers", with_next_year(run), 1),
        "Fishing mortality at age": compared("Fishing mortality", run.fishing_mortality, 0.001),
        "Residuals not used in the recovery": np.concatenate(residuals),
    }


def _recovered(key: str, run: vpa.Reconstruction) -> pd.DataFrame:
    return recovery.is_blunt(key).reindex(run.residuals.index, fill_value=False)
