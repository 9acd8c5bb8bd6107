"""Ricker stock-recruitment fits to a catch-per-unit-effort (CPUE) series, and how far to trust them.

`fit_ricker` turns one series, or thousands, into indices of stock and recruits, and fits the Ricker curve
to them. `simulate` and `calibrate` make such series from an age-structured population whose true alpha is
known. `plausible_alphas` joins the two, and asks which true values of alpha could have given the estimates
from a real series. The design follows Christensen, Goodyear and Kirk (1979).
"""

from repro.ricker.calibration import calibrate
from repro.ricker.correction import correction_factor
from repro.ricker.fitting import Estimates, RickerFits, fit_ricker
from repro.ricker.indices import Method, matrix_methods, standard_methods
from repro.ricker.inversion import Plausibility, bearable_mortality, plausible_alphas
from repro.ricker.life_history import LifeHistory, striped_bass
from repro.ricker.population import RickerModel, Run, simulate
from repro.ricker.spectra import Spectra, spectra

__all__ = [
    "Estimates",
    "LifeHistory",
    "Method",
    "Plausibility",
    "RickerFits",
    "RickerModel",
    "Run",
    "Spectra",
    "bearable_mortality",
    "calibrate",
    "correction_factor",
    "fit_ricker",
    "matrix_methods",
    "plausible_alphas",
    "simulate",
    "spectra",
    "standard_methods",
    "striped_bass",
]
