"""What a drawn figure plots, read back from its axes as the rows of a CSV."""

from collections.abc import Iterator
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import Collection, LineCollection, PathCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator

from repro.presentation.text import csv_text

# A kind of mark, and its columns: x, y, then any of x_end, y_end, size and colour.
Marks = tuple[str, dict[str, Any]]
_COLUMNS = ("x", "y", "x_end", "y_end", "size", "colour")


def _points(xy: Any) -> dict[str, Any]:
    return dict(zip("xy", np.ma.filled(np.ma.asarray(xy, dtype=float), np.nan).reshape(-1, 2).T, strict=True))


def _cells(x: Any, y: Any, colours: Any) -> Marks:
    return "cell", {"x": np.ravel(x), "y": np.ravel(y), "colour": np.ma.ravel(colours)}


def _of_collection(collection: Collection) -> Iterator[Marks]:
    colours = collection.get_array()
    if isinstance(collection, PathCollection):
        columns = _points(collection.get_offsets())
        if len(sizes := collection.get_sizes()) == len(columns["x"]) > 1:
            columns["size"] = sizes
        yield "point", columns if colours is None else columns | {"colour": colours}
    elif isinstance(collection, QuadMesh):
        corners = np.asarray(collection.get_coordinates())
        if colours is not None and colours.size == corners[1:, 1:, 0].size:
            centres = (corners[1:, 1:] + corners[:-1, :-1]) / 2
            yield _cells(centres[..., 0], centres[..., 1], colours)
    else:
        paths = [np.asarray(path.vertices) for path in collection.get_paths()]
        is_lines = isinstance(collection, LineCollection)
        if is_lines and paths and all(len(path) == 2 for path in paths):
            yield "segment", dict(zip(_COLUMNS, np.reshape(paths, (-1, 4)).T, strict=False))
        else:
            for path in paths:
                yield "line" if is_lines else "outline", _points(path)


def _of_bars(bars: BarContainer) -> Marks:
    """A bar runs from (x, y) on its base to (x_end, y_end) at its tip."""
    x, y, width, height = np.reshape([bar.get_bbox().bounds for bar in bars], (-1, 4)).T
    if bars.orientation == "horizontal":
        return "bar", dict(zip(_COLUMNS, (x, y + height / 2, x + width, y + height / 2), strict=False))
    return "bar", dict(zip(_COLUMNS, (x + width / 2, y, x + width / 2, y + height), strict=False))


def _in_data_units(axes: Axes, artist: Artist, marks: Marks) -> Marks:
    """A rule across a panel has a value on one axis only; its other coordinate is a share of the panel."""
    transform = (
        artist.get_offset_transform() if isinstance(artist, PathCollection) else artist.get_transform()
    )
    is_data = dict(zip("xy", transform.contains_branch_seperately(axes.transData), strict=True))
    kind, columns = marks
    return kind, {name: values for name, values in columns.items() if is_data.get(name[0], True)}


def _series(axes: Axes) -> Iterator[tuple[object, Marks]]:
    """Each set of marks, with its label in the key."""
    labels: dict[Artist, object] = {}
    in_bars: set[Artist] = set()
    for container in axes.containers:
        labels |= dict.fromkeys(container.get_children(), container.get_label())
        if isinstance(container, BarContainer):
            in_bars.update(container)
            yield container.get_label(), _of_bars(container)
    found: list[tuple[Artist, Marks]] = []
    for line in axes.lines:
        found.append(
            (line, ("point" if line.get_linestyle() == "None" else "line", _points(line.get_xydata())))
        )
    found += [(each, marks) for each in axes.collections for marks in _of_collection(each)]
    for patch in axes.patches:
        if patch not in in_bars:
            outline = patch.get_patch_transform().transform(patch.get_path().vertices)
            box = isinstance(patch, Rectangle)
            found.append(
                (
                    patch,
                    ("box", dict(zip(_COLUMNS, np.reshape(outline[[0, 2]], (4, 1)), strict=False)))
                    if box
                    else ("outline", _points(outline)),
                )
            )
    for image in axes.images:
        values: Any = np.ma.asarray(image.get_array())
        if values.ndim == 2:
            left, right, bottom, top = image.get_extent()
            first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
            x = np.linspace(left, right, 2 * values.shape[1] + 1)[1::2]
            y = np.linspace(first, last, 2 * values.shape[0] + 1)[1::2]
            found.append((image, _cells(*np.meshgrid(x, y), values)))
    for artist, marks in found:
        yield labels.get(artist, artist.get_label()), _in_data_units(axes, artist, marks)


def _names(axis: Axis) -> dict[float, str]:
    """The words on an axis of categories, by position. Numbers on an axis need no translating."""
    shared = axis.get_major_locator()
    if not isinstance(shared, FixedLocator) and axis.get_units() is None:
        return {}
    places = [float(place) for place in shared()]
    names = [" ".join(name.split()) for name in axis.get_major_formatter().format_ticks(places)]
    return {place: name for place, name in zip(places, names, strict=True) if name and name != f"{place:g}"}


def _text(values: Any) -> list[str]:
    numbers: np.ndarray = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    return ["" if number != number else f"{number:z.7g}" for number in numbers.tolist()]


def plotted_csv(sheet: matplotlib.figure.Figure) -> str:
    """A row for each mark. Panels and series go by title and label where they have one, else by number."""
    blocks = []
    panels = [axes for axes in sheet.axes if axes.get_label() != "<colorbar>"]
    titles = [" ".join(" ".join(map(axes.get_title, ("left", "center", "right"))).split()) for axes in panels]  # type: ignore[arg-type]
    for place, (axes, title) in enumerate(zip(panels, titles, strict=True), 1):
        panel = title if title and titles.count(title) == 1 else f"{place} {title}".strip()
        names = {"x": _names(axes.xaxis), "y": _names(axes.yaxis)}
        for number, (label, (kind, columns)) in enumerate(_series(axes), 1):
            if not columns:
                continue
            texts = {name: _text(values) for name, values in columns.items()}
            for axis in "xy":
                if names[axis] and axis in columns:
                    # Marks of one category are often set a little apart.
                    texts[f"{axis}_name"] = [
                        names[axis].get(at) or names[axis].get(np.rint(at), "")
                        for at in np.asarray(columns[axis]).tolist()
                    ]
            series = " ".join(str(label).split()) if label and not str(label).startswith("_") else str(number)
            blocks.append(([panel, series, kind], texts))
    header = [name for name in (*_COLUMNS, "x_name", "y_name") if any(name in texts for _, texts in blocks)]
    lines = [csv_text([["panel", "series", "mark", *header]])]
    for start, texts in blocks:
        count = len(next(iter(texts.values())))
        opening = csv_text([start]).rstrip("\n")
        for name in ("x_name", "y_name"):
            if name in texts:
                quoted = {text: csv_text([[text, 0]])[:-3] for text in set(texts[name])}
                texts[name] = [quoted[text] for text in texts[name]]
        rows = zip(*(texts.get(name, [""] * count) for name in header), strict=True)
        lines += [f"{opening},{','.join(row)}\n" for row in rows]
    return "".join(lines)
