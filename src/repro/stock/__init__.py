"""The book's methods on your own stock: one call each, on a path or a DataFrame.

Each call is the command of the same name, and returns an `Analysis` that prints as that command does.
`EXAMPLES` is the folder of simulated files to try them on.
"""

from repro.common.paths import DATA
from repro.stock.analysis import Analysis
from repro.stock.assessment import VpaAnalysis, vpa
from repro.stock.brood import ForecastAnalysis, forecast
from repro.stock.cpue import RickerAnalysis, ricker
from repro.stock.panel import MultistockAnalysis, multistock
from repro.stock.recruitment import RecruitsAnalysis, recruits

__all__ = [
    "EXAMPLES",
    "Analysis",
    "ForecastAnalysis",
    "MultistockAnalysis",
    "RecruitsAnalysis",
    "RickerAnalysis",
    "VpaAnalysis",
    "forecast",
    "multistock",
    "recruits",
    "ricker",
    "vpa",
]

EXAMPLES = DATA / "examples"
