"""The generalized Ricker model, and its ten standard members."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from repro.common.errors import InputError
from repro.multistock import terms
from repro.multistock.terms import Term


@dataclass(frozen=True)
class Model:
    """A Ricker curve for each stock, together with any further terms.

    The model is ``ln(R/S) = a_i - b_i S``, plus the sum of the terms and an independent normal error.

    Parameters
    ----------
    name : str
        A short name for tables.
    title : str
        A description in a few words.
    terms : sequence of Term, optional
        Terms from `repro.multistock.terms`. With none, each stock simply has a Ricker curve of its own.
    low_spawner_exponent : float, optional
        The exponent d of a factor ``(S / S_min)**d`` on recruits, which applies below the fewest spawners
        that a stock has shown. No observation lies there, so d cannot be estimated and changes no fit. It
        acts only in `project`.

    Examples
    --------
    >>> from repro.multistock import terms
    >>> Model("mine", "Shared good and bad years", [terms.common_year_effect()]).symbols
    ['a', 'b', 'delta']
    """

    name: str
    title: str
    terms: Sequence[Term] = ()
    low_spawner_exponent: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", tuple(self.terms))
        if len(set(self.symbols)) < len(self.symbols):
            raise InputError(f"Model {self.name} uses a symbol twice: {', '.join(self.symbols)}.")
        if not 0 <= self.low_spawner_exponent < math.inf:
            raise InputError(f"low_spawner_exponent must be zero or more, not {self.low_spawner_exponent}.")

    @property
    def all_terms(self) -> tuple[Term, ...]:
        """The two Ricker terms, then `terms`."""
        return (terms.PRODUCTIVITY, terms.DENSITY_DEPENDENCE, *self.terms)

    @property
    def symbols(self) -> list[str]:
        """The symbols of `all_terms`."""
        return [term.symbol for term in self.all_terms]


def standard_models(
    impacted_region: str, *, yearly_from: int = 1970, step_from: int = 1972, low_spawner_exponent: float = 0.0
) -> dict[str, Model]:
    """Make the ten models of Peters and Marmorek (1997).

    Each adds the following to ``ln(R/S) = a_i - b_i S``::

        1   - X N - mu_t + delta_t          6   + p ln S - X N - mu_t + delta_t
        2   - q M - mu_t + delta_t          7   - M - (X N + mu_t - M) + delta_t
        3   - q M + delta_t                 8   - M - d + delta_t
        4   - M + delta_t                   9   + p ln S - M + alpha_tj
        5   - M + alpha_tj                  10  - X N + covariates

    The original also adds ln b_i to Model 6. That changes no fit: its a_i is the one here less ln b_i.

    Parameters
    ----------
    impacted_region : str
        The region whose stocks bear the extra mortalities mu and d.
    yearly_from : int, optional
        The first brood year of mu.
    step_from : int, optional
        The first brood year of d.
    low_spawner_exponent : float, optional
        The penalty on very few spawners that Model 6 applies in a projection. See `Model`.

    Returns
    -------
    dict of str to Model
        The models, under the names "1" to "10".

    References
    ----------
    Peters and Marmorek (1997). A generalized prospective modelling framework. PATH memo of 1 August.
    Appendix A.

    Examples
    --------
    >>> standard_models("Snake")["1"].symbols
    ['a', 'b', 'X', 'mu', 'delta']
    """
    dams, given, scaled = terms.per_dam(), terms.known_passage(), terms.scaled_passage()
    common, regional = terms.common_year_effect(), terms.regional_year_effect()
    yearly = terms.yearly_extra(impacted_region, yearly_from)
    beyond = terms.extra_beyond_passage(impacted_region, yearly_from)
    step = terms.step_extra(impacted_region, step_from)
    depensation = terms.depensation()
    # Model 9 fits the same regional effects as Model 5, but reads delayed mortality into them as well.
    alpha = replace(regional, role="mixed")
    models = [
        Model("1", "Mortality per dam, yearly extra mortality", [dams, yearly, common]),
        Model("2", "Scaled passage mortality, yearly extra mortality", [scaled, yearly, common]),
        Model("3", "Scaled passage mortality", [scaled, common]),
        Model("4", "Common year effects", [given, common]),
        Model("5", "Regional year effects", [given, regional]),
        Model("6", "Model 1 with depensation", [depensation, dams, yearly, common], low_spawner_exponent),
        Model("7", "Model 1 split into passage and extra mortality", [given, beyond, common]),
        Model("8", "A step in extra mortality", [given, step, common]),
        Model("9", "Regional year effects with depensation", [depensation, given, alpha]),
        Model("10", "Covariates in place of year effects", [dams, terms.covariates()]),
    ]
    return {model.name: model for model in models}
