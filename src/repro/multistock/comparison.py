"""Fit every standard model that a panel allows, and rank them."""

import warnings
from collections import defaultdict
from dataclasses import dataclass, replace

import pandas as pd

from repro.common.errors import DataWarning, InputError, unknown_name
from repro.multistock.fitting import Fit, fit_quietly, implausible_signs
from repro.multistock.models import Model, standard_models
from repro.multistock.panel import Panel


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The standard models fitted to one panel, as `compare` returns them.

    Parameters
    ----------
    fits : dict of str to Fit
        Each model that could be fitted, by its name.
    skipped : dict of str to str
        The reason why each other model was not fitted.
    impacted_region : str or None
        The region that bore the extra mortality, or None if there was no such region.
    """

    fits: dict[str, Fit]
    skipped: dict[str, str]
    impacted_region: str | None

    @property
    def best(self) -> Fit:
        """The fit with the lowest AICc, or the first of them if several are equal."""
        return min(self.fits.values(), key=lambda each: round(each.aicc, 6))

    def to_frame(self) -> pd.DataFrame:
        """Return the scores of the models as a table.

        Returns
        -------
        DataFrame
            A row for each fit, with the columns ``model``, ``title``, ``n``, ``k``, ``residual_sd``,
            ``aic``, ``aicc`` and ``bic``.
        """
        return pd.DataFrame(
            [
                (name, f.model.title, f.n, f.k, f.residual_sd, f.aic, f.aicc, f.bic)
                for name, f in self.fits.items()
            ],
            columns=["model", "title", "n", "k", "residual_sd", "aic", "aicc", "bic"],
        )

    def table(self) -> pd.DataFrame:
        """The earlier name of `to_frame`.

        :meta private:
        """
        return self.to_frame()

    def __repr__(self) -> str:
        scores = self.to_frame()[["model", "n", "k", "aic", "aicc", "bic"]].to_string(
            index=False, float_format="{:.1f}".format
        )
        return "\n".join([scores, *(f"Model {name} skipped: {why}" for name, why in self.skipped.items())])


def compare(
    panel: Panel, *, impacted_region: str | None = None, yearly_from: int = 1970, step_from: int = 1972
) -> Comparison:
    """Fit all the standard models that a panel allows, so that they can be ranked.

    If the panel has no passage mortality, Models 4, 5, 8 and 9 are fitted with M = 0, and their year
    effects absorb it. If it has no dams, Model 10 has only its covariates, or is a separate Ricker curve
    for each stock. The title of such a fit says so.

    Parameters
    ----------
    panel : Panel
        The spawners and recruits.
    impacted_region : str, optional
        The region whose stocks bear the extra mortality. The default is the region with the highest mean
        passage mortality or, without that column, the most dams.
    yearly_from : int, optional
        The first brood year of the extra mortality mu, which differs from year to year. The region needs
        data from before that year.
    step_from : int, optional
        The first brood year of the constant extra mortality d. The region needs data from before it.

    Returns
    -------
    Comparison
        The fits, and the reason for each model that was skipped.

    Raises
    ------
    InputError
        If no model can be fitted.

    References
    ----------
    Peters and Marmorek (1997). A generalized prospective modelling framework. PATH memo of 1 August.

    Examples
    --------
    >>> import numpy as np
    >>> from repro.multistock import Panel
    >>> rng = np.random.default_rng(1)
    >>> spawners, good_years = rng.uniform(100, 900, 80), np.tile(rng.normal(0, 0.6, 20), 4)
    >>> recruits = spawners * np.exp(1.5 - 0.002 * spawners + good_years + rng.normal(0, 0.2, 80))
    >>> stocks, regions = np.repeat(["A", "B", "C", "D"], 20), np.repeat(["Up", "Down"], 40)
    >>> comparison = compare(Panel(stocks, regions, np.tile(np.arange(1990, 2010), 4), spawners, recruits))
    >>> list(comparison.fits), comparison.best.model.title
    (['4', '5', '9', '10'], 'Common year effects (M = 0)')
    """
    if impacted_region is None:
        impacted_region = _most_impacted(panel)
    elif impacted_region not in panel.regions:
        raise unknown_name("region", impacted_region, panel.regions)
    fits, skipped = {}, {}
    for name, model in standard_models(
        impacted_region or "", yearly_from=yearly_from, step_from=step_from
    ).items():
        if impacted_region is None and any(term.role == "hydro" for term in model.terms):
            skipped[name] = _why_no_impact(panel)
            continue
        try:
            fits[name] = _titled(fit_quietly(_adapted(model, panel), panel))
        except InputError as error:
            skipped[name] = str(error)
    if not fits:
        raise InputError(f"No model can be fitted. Model 4: {skipped['4']} Model 10: {skipped['10']}")
    _warn_of_signs(fits)
    return Comparison(fits, skipped, impacted_region)


def _most_impacted(panel: Panel) -> str | None:
    for exposure in (panel.passage_mortality, panel.dams):
        if exposure is not None and len(panel.regions) > 1:
            return max(panel.regions, key=pd.Series(exposure).groupby(panel.region).mean().get)
    return None


def _why_no_impact(panel: Panel) -> str:
    if len(panel.regions) == 1:
        return "Extra mortality is measured against a second region, and the panel has one."
    return "The panel has no column of passage mortality or dams, and no impacted region was named."


def _adapted(model: Model, panel: Panel) -> Model:
    """The model without a term that the panel has no column for, where what remains is still that model."""
    if panel.passage_mortality is None and model.name in ("4", "5", "8", "9"):
        return _without(model, "M", f"{model.title} (M = 0)")
    if model.name == "10" and not panel.covariates:
        model = _without(model, "c", "Mortality per dam (no covariates)")
    if model.name == "10" and panel.dams is None:
        title = f"{model.title} (no dams)" if panel.covariates else "Separate Ricker curves (no covariates)"
        model = _without(model, "X", title)
    return model


def _without(model: Model, symbol: str, title: str) -> Model:
    return replace(model, title=title, terms=[term for term in model.terms if term.symbol != symbol])


def _titled(fit: Fit) -> Fit:
    if fit.depensation >= 0:
        return fit
    title = fit.model.title.replace("depensation", "stronger compensation")
    return replace(fit, model=replace(fit.model, title=title))


def _warn_of_signs(fits: dict[str, Fit]) -> None:
    models_by_phrase = defaultdict(list)
    for name, result in fits.items():
        for phrase in implausible_signs(result):
            models_by_phrase[phrase].append(name)
    for phrase, names in models_by_phrase.items():
        subject = f"Models {', '.join(names)} give" if len(names) > 1 else f"Model {names[0]} gives"
        warnings.warn(f"{subject} {phrase}.", DataWarning, stacklevel=3)
