"""How robust a document's conclusions are when one assumption is changed at a time."""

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
    """Show which of a document's conclusions depend on which assumptions, and a control to change one.

    Parameters
    ----------
    name : str
        The document, such as ``"egegik"``.

    Returns
    -------
    pandas.DataFrame
        A row for each conclusion at each setting, with the columns ``parameter``, ``setting``, ``finding``
        (its id), ``value`` and ``holds``. The last two are missing where the analysis cannot be run with
        that setting, or cannot test the conclusion.
    """
    survey = Survey.of(documents.load(name))
    check_robustness(survey.document)
    grid = survey.grid()
    anchor = f"sensitivity-{name}"
    overview = render_figure(picture(survey), f"{anchor}-findings", plotted=grid)
    control = render_control(survey, f"{anchor}-control")
    style = f"<style>{STYLESHEET.read_text(encoding='utf-8')}</style>"
    display(overview.output(style), raw=True)
    display(control.output(), raw=True)
    return grid
