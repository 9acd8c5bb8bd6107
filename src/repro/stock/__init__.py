"""The book's methods applied to your own stock, with one call for each.

Each function does the work of the command with the same name, on a file or a DataFrame. It returns an
`Analysis`, which prints as the command does. ``EXAMPLES`` is the path of a folder of simulated files to try
them on.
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
