"""Ricker curves for many stocks at once, which share passage mortality and year effects.

Every model here is a case of one equation, for stock i of region j in brood year t::

    ln R = (1 + p) ln S + a_i - b_i S - M - D + error

S is the number of spawners and R the number of recruits. M is the direct passage mortality, which is minus
the logarithm of survival through the river, and D is all other mortality. Mortalities (M, X, mu, d and
delta m) are subtracted and year effects (delta and alpha) are added, so that ``D = delta m - delta`` or ``D
= -alpha``. A positive p is depensation.

The family and its ten members are those of Peters and Marmorek (1997). `compare` fits all the members that
a `Panel` allows, `fit` fits one, and `terms` holds the parts from which to assemble another.
"""

from repro.multistock import terms
from repro.multistock.comparison import Comparison, compare
from repro.multistock.equivalence import AlphaForm, DeltaForm, to_alpha, to_delta
from repro.multistock.fitting import Fit, fit
from repro.multistock.models import Model, standard_models
from repro.multistock.panel import Panel
from repro.multistock.projection import Projection, project

__all__ = [
    "AlphaForm",
    "Comparison",
    "DeltaForm",
    "Fit",
    "Model",
    "Panel",
    "Projection",
    "compare",
    "fit",
    "project",
    "standard_models",
    "terms",
    "to_alpha",
    "to_delta",
]
