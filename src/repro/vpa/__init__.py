"""Virtual population analysis (VPA), its retrospective pattern, and how far both can be trusted.

Build a `Stock` from a catch-at-age table and one or more `Survey` objects. `fit` estimates its history,
and `retrospective` refits it with the last years removed. `bootstrap` gives intervals and tests Mohn's
rho against survey noise, and `other_rules` shows how much the fit depends on its F rules.

If there is a retrospective pattern, `change_scan` looks for the input that changed, and `local_influence`
differentiates rho with respect to every catch, natural mortality, catchability and case weight.

Every table has years down and ages across. F is fishing mortality and M is natural mortality, both per year.
Numbers of fish are in the units of the catch.
"""

from repro.vpa.estimates import Fit, Reconstruction, fit, reconstruct
from repro.vpa.influence import Direction, Influence, local_influence
from repro.vpa.model import Model
from repro.vpa.peels import Retrospective, retrospective
from repro.vpa.perturbation import SCHEMES, perturb
from repro.vpa.remedy import Remedy, smallest_remedy, straight_remedy
from repro.vpa.resampling import Bootstrap, bootstrap
from repro.vpa.rho import mohns_rho
from repro.vpa.scan import ChangeScan, change_scan
from repro.vpa.simulation import simulate
from repro.vpa.stock import Stock, Survey
from repro.vpa.trust import other_rules

__all__ = [
    "SCHEMES",
    "Bootstrap",
    "ChangeScan",
    "Direction",
    "Fit",
    "Influence",
    "Model",
    "Reconstruction",
    "Remedy",
    "Retrospective",
    "Stock",
    "Survey",
    "bootstrap",
    "change_scan",
    "fit",
    "local_influence",
    "mohns_rho",
    "other_rules",
    "perturb",
    "reconstruct",
    "retrospective",
    "simulate",
    "smallest_remedy",
    "straight_remedy",
]
