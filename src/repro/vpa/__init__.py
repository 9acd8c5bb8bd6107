"""Virtual population analysis, its retrospective pattern, and the inputs that the pattern hangs on.

Build a `Stock` from a catch-at-age table and some `Survey`s. `fit` estimates it, `retrospective` refits it
with the last years peeled off, and `local_influence` differentiates Mohn's rho with respect to every catch,
natural mortality, catchability and case weight. `bootstrap` gives intervals, `other_rules` shows how far the
fit hangs on its F rules, and `change_scan` looks for the input that went wrong. Every table has years down
and ages across.

The cohort model is Pope's (1972) or Baranov's, rho is Mohn's (1999), and local influence is that of Cadigan
and Farrell (2005).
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
