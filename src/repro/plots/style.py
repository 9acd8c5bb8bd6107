"""The one look of every figure. The colours are Okabe and Ito's, which colour-blind readers tell apart."""

from typing import Any

from cycler import cycler
from numpy.typing import ArrayLike

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#222222"
GREY = "#8A8A8A"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)

OURS = BLUE
PRINT = VERMILION

RC: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "figure.labelsize": 10,
    "figure.titlesize": 11,
    "font.size": 9,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "text.hinting": "none",  # quicker, and the browser rescales the picture anyway
}


def standing_for(values: ArrayLike, bubbles: Any) -> None:
    """Attach to a scatter the values that its sizes stand for. The figure's CSV then gives those."""
    bubbles.stands_for = values
