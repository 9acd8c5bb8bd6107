"""The delta and alpha forms of extra mortality, and the mapping between them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from repro.common.errors import InputError, unknown_name
from repro.multistock import terms
from repro.multistock.design import solve
from repro.multistock.fitting import Fit
from repro.multistock.panel import Panel

EXACT = 1e-9


@dataclass(frozen=True, eq=False)
class DeltaForm:
    """A model with one year effect for all stocks, and an extra mortality for each stock.

    The year effects delta sum to zero in the equation::

        ln R = (1 + p) ln S + a_i - b_i S - M - delta m_ti + delta_t

    Parameters
    ----------
    productivity : Series
        The coefficient a of each stock, in log recruits per spawner.
    density_dependence : Series
        The coefficient b of each stock, per spawner.
    extra_mortality : DataFrame
        The instantaneous mortality delta m, with a row for each brood year and a column for each stock.
    year_effect : Series
        The common effect delta of each brood year.
    depensation : float, optional
        The exponent p.
    """

    productivity: pd.Series
    density_dependence: pd.Series
    extra_mortality: pd.DataFrame
    year_effect: pd.Series
    depensation: float = 0.0

    @classmethod
    def from_fit(cls, fit: Fit) -> "DeltaForm":
        """Write a fitted model in the delta form.

        Parameters
        ----------
        fit : Fit
            A fit that has common year effects.

        Returns
        -------
        DeltaForm
            The same model. Any mortality that the fit finds beyond the panel's M becomes delta m.
        """
        if "delta" not in fit.model.symbols:
            raise InputError(
                f"Model {fit.model.name} has no common year effect, so it is not in the delta form."
            )
        river = (fit.contributions["a"] + fit.contributions["delta"]).to_numpy() - fit.conditions
        extra = fit.panel.by_stock(river - _passage(fit.panel))
        return cls(fit.estimates("a"), fit.estimates("b"), extra, fit.estimates("delta"), fit.depensation)

    def log_recruits(self, panel: Panel) -> NDArray[np.float64]:
        """Compute the expected logarithm of the recruits.

        Parameters
        ----------
        panel : Panel
            The stocks, brood years, spawners and passage mortality to predict for.

        Returns
        -------
        ndarray, shape (rows,)
            The expected ln R for each row of the panel.
        """
        return _shared_part(self, panel) + _net_effect(self, panel)

    def __repr__(self) -> str:
        return f"DeltaForm({len(self.productivity)} stocks, {len(self.year_effect)} brood years)"


@dataclass(frozen=True, eq=False)
class AlphaForm:
    """A model with a separate series of year effects for each region.

    The year effects alpha of each region sum to zero in the equation::

        ln R = (1 + p) ln S + a'_i - b_i S - M + alpha_tj

    Parameters
    ----------
    productivity : Series
        The coefficient a' of each stock, in log recruits per spawner.
    density_dependence : Series
        The coefficient b of each stock, per spawner.
    regional_effect : DataFrame
        The effect alpha, with a row for each brood year and a column for each region. It is NaN in a year
        for which the region has no data.
    depensation : float, optional
        The exponent p.
    """

    productivity: pd.Series
    density_dependence: pd.Series
    regional_effect: pd.DataFrame
    depensation: float = 0.0

    @classmethod
    def from_fit(cls, fit: Fit) -> "AlphaForm":
        """Write a fitted model in the alpha form.

        Parameters
        ----------
        fit : Fit
            A fit that has regional year effects and takes the panel's M as given, such as Model 5 or 9.

        Returns
        -------
        AlphaForm
            The same model.
        """
        needed = {"a", "b", "alpha"} | (set() if fit.panel.passage_mortality is None else {"M"})
        if set(fit.model.symbols) - {"p"} != needed:
            raise InputError(f"Model {fit.model.name} is not in the alpha form, as Models 5 and 9 are.")
        alpha = fit.panel.by_region(fit.contributions["alpha"])
        return cls(fit.estimates("a"), fit.estimates("b"), alpha, fit.depensation)

    def log_recruits(self, panel: Panel) -> NDArray[np.float64]:
        """Compute the expected logarithm of the recruits.

        Parameters
        ----------
        panel : Panel
            The stocks, brood years, spawners and passage mortality to predict for.

        Returns
        -------
        ndarray, shape (rows,)
            The expected ln R for each row of the panel.
        """
        return _shared_part(self, panel) + _cells(
            self.regional_effect, panel, panel.region, "regional_effect"
        )

    def __repr__(self) -> str:
        years, regions = self.regional_effect.shape
        return f"AlphaForm({len(self.productivity)} stocks in {regions} regions, {years} brood years)"


def to_alpha(form: DeltaForm, panel: Panel, *, approximate: bool = False) -> AlphaForm:
    """Convert a model in the delta form to the alpha form that predicts the same recruits.

    Let ``g = delta_t - delta m_ti``, and take its mean over the years in which region j has data. Then::

        alpha_tj = g - mean(g)
        a'_i     = a_i + mean(g)

    and b and p stay as they are. This is exact when the stocks of a region share one delta m, apart from a
    constant for each stock, which goes into a'. Otherwise no alpha form is equivalent.

    Parameters
    ----------
    form : DeltaForm
        The model to convert.
    panel : Panel
        The stocks and brood years on which the two forms must agree.
    approximate : bool, optional
        If no alpha form is equivalent, return the nearest one by least squares instead of raising an error.

    Returns
    -------
    AlphaForm
        The converted model.

    References
    ----------
    Peters and Marmorek (1997). A generalized prospective modelling framework. PATH memo of 1 August.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro.multistock import DeltaForm, Panel
    >>> panel = Panel(["Elk", "Elk"], ["Up", "Up"], [1980, 1981], [90, 70], [200, 95])
    >>> a, b, delta = pd.Series({"Elk": 3.0}), pd.Series({"Elk": 0.001}), pd.Series({1980: 0.2, 1981: -0.2})
    >>> alpha = to_alpha(DeltaForm(a, b, panel.by_stock([0.5, 1.5]), delta), panel)
    >>> alpha.productivity.round(6).tolist(), alpha.regional_effect["Up"].round(6).tolist()
    ([2.0], [0.7, -0.7])
    """
    net = _net_effect(form, panel)
    parts = solve([terms.PRODUCTIVITY, terms.regional_year_effect()], panel, net)
    misfit = np.abs(net - parts["a"].contribution - parts["alpha"].contribution)
    if misfit.max() > EXACT and not approximate:
        region = str(panel.region[misfit.argmax()])
        raise InputError(
            f"Extra mortality moves differently among the stocks of region {region!r}, "
            f"so no alpha form is equivalent: the nearest misses ln R by up to {misfit.max():.3g}. "
            "Pass approximate=True for it."
        )
    productivity = form.productivity.reindex(panel.stocks) + parts["a"].estimates
    _by_row(productivity, panel.stock, "productivity")
    alpha = panel.by_region(parts["alpha"].contribution)
    return AlphaForm(productivity, form.density_dependence, alpha, form.depensation)


def to_delta(
    form: AlphaForm,
    panel: Panel,
    *,
    year_effect: pd.Series | None = None,
    mean_extra_mortality: Mapping[str, float] | None = None,
) -> DeltaForm:
    """Convert a model in the alpha form to a delta form that predicts the same recruits.

    There are always many such forms. Spawners and recruits cannot say which part of alpha is common to the
    regions, nor how high the extra mortality is on average, so the caller must choose. Let ``h = delta_t -
    alpha_tj``, and take its mean over the years in which region j has data. Then::

        delta m_ti = h - mean(h) + c_j
        a_i        = a'_i - mean(h) + c_j

    Parameters
    ----------
    form : AlphaForm
        The model to convert.
    panel : Panel
        The stocks and brood years on which the two forms must agree.
    year_effect : Series, optional
        The common effect delta of each brood year, which is centred here. The default is the mean of the
        regional effects.
    mean_extra_mortality : mapping of str to float, optional
        The mean c_j of delta m in each region. It is zero for a region that is not named.

    Returns
    -------
    DeltaForm
        The converted model.

    References
    ----------
    Peters and Marmorek (1997). A generalized prospective modelling framework. PATH memo of 1 August.

    Examples
    --------
    >>> import pandas as pd
    >>> from repro.multistock import AlphaForm, Panel
    >>> panel = Panel(["Elk", "Elk"], ["Up", "Up"], [1980, 1981], [90, 70], [200, 95])
    >>> alpha = AlphaForm(pd.Series({"Elk": 2.0}), pd.Series({"Elk": 0.001}), panel.by_region([0.7, -0.7]))
    >>> delta = to_delta(alpha, panel, mean_extra_mortality={"Up": 1.0})
    >>> delta.productivity.tolist(), np.allclose(delta.log_recruits(panel), alpha.log_recruits(panel))
    ([3.0], True)
    """
    means = dict(mean_extra_mortality or {})
    if unknown := [region for region in means if region not in panel.regions]:
        raise unknown_name("region", unknown[0], panel.regions)
    alpha = panel.by_region(_cells(form.regional_effect, panel, panel.region, "regional_effect"))
    chosen = alpha.mean(axis=1) if year_effect is None else year_effect
    delta = pd.Series(_by_row(chosen, np.array(panel.years), "year_effect"), index=alpha.index)
    delta -= delta.mean()
    gap = alpha.rsub(delta, axis=0)
    shift = pd.Series(means, dtype=float).reindex(panel.regions, fill_value=0.0) - gap.mean()
    extra = panel.by_stock(_cells(gap + shift, panel, panel.region, "mean_extra_mortality"))
    stocks, regions = np.array(panel.stocks), list(panel.region_of.values())
    productivity = _by_row(form.productivity, stocks, "productivity") + shift[regions].to_numpy()
    return DeltaForm(
        pd.Series(productivity, panel.stocks), form.density_dependence, extra, delta, form.depensation
    )


def _passage(panel: Panel) -> NDArray[np.float64]:
    return np.zeros(len(panel)) if panel.passage_mortality is None else panel.passage_mortality


def _shared_part(form: DeltaForm | AlphaForm, panel: Panel) -> NDArray[np.float64]:
    a = _by_row(form.productivity, panel.stock, "productivity")
    b = _by_row(form.density_dependence, panel.stock, "density_dependence")
    return (1 + form.depensation) * np.log(panel.spawners) + a - b * panel.spawners - _passage(panel)


def _net_effect(form: DeltaForm, panel: Panel) -> NDArray[np.float64]:
    delta = _by_row(form.year_effect, panel.brood_year, "year_effect")
    return delta - _cells(form.extra_mortality, panel, panel.stock, "extra_mortality")


def _by_row(series: pd.Series, keys: NDArray[np.generic], name: str) -> NDArray[np.float64]:
    values = series.reindex(keys).to_numpy(dtype=float)
    if (missing := ~np.isfinite(values)).any():
        raise InputError(f"{name} has no value for {keys[missing.argmax()]}.")
    return values


def _cells(table: pd.DataFrame, panel: Panel, columns: NDArray[np.str_], name: str) -> NDArray[np.float64]:
    # A label that the table lacks has position -1, which lands on the padding.
    padded = np.pad(table.to_numpy(dtype=float), (0, 1), constant_values=np.nan)
    values = padded[table.index.get_indexer(panel.brood_year), table.columns.get_indexer(columns)]
    if (missing := ~np.isfinite(values)).any():
        row = missing.argmax()
        raise InputError(f"{name} has no value for {columns[row]} in {panel.brood_year[row]}.")
    return values
