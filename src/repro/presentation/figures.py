"""A figure as a picture, and as a digest of its plotted values that a test can compare."""

import gc
import io
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape

import matplotlib as mpl
import matplotlib.figure
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike
from PIL import Image

from repro.exhibits import Figure
from repro.plots.style import RC
from repro.presentation.markup import PLOTTED, Rendered, data_uri, framed
from repro.presentation.plotted import plotted_csv
from repro.presentation.text import csv_text, settled

_DPI = 130


def _plotted(axes: Axes) -> Iterator[tuple[str, ArrayLike]]:
    points = [np.asarray(line.get_xydata()) for line in axes.lines]
    for collection in axes.collections:
        if isinstance(collection, PathCollection):
            points.append(np.ma.filled(collection.get_offsets(), np.nan))
            yield "size", collection.get_sizes()
        elif not isinstance(collection, QuadMesh):
            points += [np.asarray(path.vertices) for path in collection.get_paths()]
    for patch in axes.patches:
        is_bar = isinstance(patch, Rectangle)
        points.append(np.asarray(patch.get_bbox().get_points() if is_bar else patch.get_path().vertices))  # type: ignore[attr-defined]
    for block in points:
        yield "x", block[:, 0]
        yield "y", block[:, 1]
    for coloured in (*axes.collections, *axes.images):
        if (colours := coloured.get_array()) is not None:
            yield "colour", np.ma.filled(np.ma.asarray(colours, dtype=float), np.nan)


def _digest(axes: Axes) -> str:
    """Count, range and mean of what is plotted, to five digits of the largest value."""
    blocks: dict[str, list[np.ndarray]] = {}
    for name, block in _plotted(axes):
        blocks.setdefault(name, []).append(np.asarray(block, dtype=float).ravel())
    parts = []
    for name, arrays in blocks.items():
        values = np.concatenate(arrays)
        values = values[np.isfinite(values)]
        if values.size:
            # Anything below 1e-9 is round-off, which differs between processors.
            decimals = min(9, 4 - math.floor(math.log10(np.abs(values).max() or 1.0)))
            low, mean, high = (
                round(settled(x), decimals) for x in (values.min(), values.mean(), values.max())
            )
            parts.append(f"{name}: {values.size} from {low:zg} to {high:zg}, mean {mean:zg}")
    return "; ".join(parts)


def _png(canvas: FigureCanvasAgg) -> bytes:
    """Drawn once and cut to 256 colours: savefig would draw twice and give three times the bytes."""
    canvas.draw()
    full = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    # Of Pillow's methods, this one keeps the paper white and thin lines their colour.
    picture = full.quantize(256, method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    buffer = io.BytesIO()
    picture.save(buffer, format="png")
    return buffer.getvalue()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A figure is so many small objects that Python would search all memory for garbage many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _drawn(
    draw: Callable[[matplotlib.figure.Figure], object], size: tuple[float, float]
) -> tuple[list[str], bytes, str]:
    """The digest of each panel, the picture, and the CSV of what is plotted."""
    with mpl.rc_context(RC):
        sheet = matplotlib.figure.Figure(figsize=size, dpi=_DPI, layout="constrained")
        canvas = FigureCanvasAgg(sheet)
        draw(sheet)
        digests = [_digest(axes) for axes in sheet.axes if axes.get_label() != "<colorbar>"]
        return digests, _png(canvas), plotted_csv(sheet)


def render_figure(figure: Figure, anchor: str, plotted: pd.DataFrame | None = None) -> Rendered:
    """`plotted` is the figure's CSV, where the places of the marks would not say what they stand for."""
    heading = f"{figure.label}. {figure.caption}"
    if figure.draw is None:
        return Rendered(framed(figure, anchor, "", ["<span>Unavailable.</span>"]), heading)
    with _collector_paused():
        digests, png, values = _drawn(figure.draw, figure.size)
    if plotted is not None:
        values = csv_text([plotted.columns, *plotted.to_numpy()])
    picture = data_uri("image/png", png)
    width, height = (round(100 * inches) for inches in figure.size)
    image = (
        f'<div class="picture"><img src="{picture}" data-file="{anchor}.png" alt="{escape(figure.alt)}" '
        f'width="{width}" height="{height}"></div>'
    )
    footer = [
        '<label class="enlarge"><input type="checkbox"> Enlarge</label>',
        f'<a href="{data_uri("text/csv", values.encode())}" download="{anchor}{PLOTTED}">CSV</a>',
    ]
    plain = "\n".join([heading, *filter(None, digests)])
    return Rendered(framed(figure, anchor, image, footer), plain, values, f"figures/{anchor}{PLOTTED}", png)
