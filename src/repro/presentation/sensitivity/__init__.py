"""How far a document's findings hold when one assumption is moved at a time."""

import pandas as pd
from IPython.display import display

from repro import documents
from repro.concordance.robustness import check_robustness
from repro.presentation.figures import render_figure
from repro.presentation.markup import STYLESHEET
from repro.presentation.sensitivity.control import render_control
from repro.presentation.sensitivity.picture import picture
from repro.presentation.sensitivity.positions import Survey

__all__: list[str] = []


def show_sensitivity(name: str) -> pd.DataFrame:
    """Show a document's findings against its assumptions, and a control that moves one assumption.

    Returns a row for each finding at each setting: parameter, setting, finding (its id), value, holds.
    The last two are missing where the setting is refused or cannot test the finding.
    """
    survey = Survey.of(documents.load(name))
    check_robustness(survey.document)
    grid = survey.grid()
    anchor = f"sensitivity-{name}"
    overview = render_figure(picture(survey), f"{anchor}-findings", plotted=grid)
    control = render_control(survey, f"{anchor}-control")
    style = f"<style>{STYLESHEET.read_text(encoding='utf-8')}</style>"
    for html, plain in ((style + overview.html, overview.plain), (control.html, control.plain)):
        display({"text/html": html, "text/plain": plain}, raw=True)
    return grid
