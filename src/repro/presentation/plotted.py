"""What a drawn figure plots, read back from its axes as the rows of a CSV."""

import functools
from collections.abc import Iterator
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import Collection, LineCollection, PathCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.text import Annotation
from matplotlib.ticker import FixedLocator

from repro.presentation.text import csv_text

# A kind of mark, and its values under some of the names in _COLUMNS.
Marks = tuple[str, dict[str, Any]]
_COLUMNS = ("x", "y", "x_end", "y_end", "value", "size", "colour", "x_name", "y_name", "text")


def _columns(*values: Any) -> dict[str, Any]:
    return dict(zip(_COLUMNS, values, strict=False))


def _points(xy: Any) -> dict[str, Any]:
    return _columns(*np.ma.reshape(xy, (-1, 2)).T)


def _cells(x: Any, y: Any, colours: Any) -> Marks:
    return "cell", {"x": np.ravel(x), "y": np.ravel(y), "colour": np.ma.ravel(colours)}


def _of_collection(collection: Collection) -> Iterator[Marks]:
    colours = collection.get_array()
    if isinstance(collection, PathCollection):
        columns = _points(collection.get_offsets())
        if hasattr(collection, "stands_for"):  # see plots.style.standing_for
            columns["value"] = collection.stands_for
        elif len(sizes := collection.get_sizes()) == len(columns["x"]) > 1:
            columns["size"] = sizes
        yield "point", columns if colours is None else columns | {"colour": colours}
    elif isinstance(collection, QuadMesh):
        corners = np.asarray(collection.get_coordinates())
        centres = (corners[1:, 1:] + corners[:-1, :-1]) / 2
        if colours is not None and colours.size == centres[..., 0].size:
            yield _cells(centres[..., 0], centres[..., 1], colours)
    else:
        paths = [np.asarray(path.vertices) for path in collection.get_paths()]
        is_lines = isinstance(collection, LineCollection)
        if is_lines and all(len(path) == 2 for path in paths):
            yield "segment", _columns(*np.reshape(paths, (-1, 4)).T)
        else:
            yield from (("line" if is_lines else "outline", _points(path)) for path in paths)


def _of_image(image: AxesImage) -> Iterator[Marks]:
    values = image.get_array()
    if values is not None and values.ndim == 2:
        left, right, bottom, top = image.get_extent()
        first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
        x = np.linspace(left, right, 2 * values.shape[1] + 1)[1::2]
        y = np.linspace(first, last, 2 * values.shape[0] + 1)[1::2]
        yield _cells(*np.meshgrid(x, y), values)


def _of_artist(artist: Artist) -> Iterator[Marks]:
    if isinstance(artist, Line2D):
        yield "point" if artist.get_linestyle() == "None" else "line", _points(artist.get_xydata())
    elif isinstance(artist, Collection):
        yield from _of_collection(artist)
    elif isinstance(artist, AxesImage):
        yield from _of_image(artist)
    elif isinstance(artist, Rectangle):
        yield "box", _columns(*artist.get_bbox().get_points().reshape(4, 1))
    elif isinstance(artist, Patch):
        yield "outline", _points(artist.get_patch_transform().transform(artist.get_path().vertices))


def _of_bars(bars: BarContainer) -> Marks:
    """A bar runs from (x, y) on its base to (x_end, y_end) at its tip."""
    x, y, width, height = np.reshape([bar.get_bbox().bounds for bar in bars], (-1, 4)).T
    if bars.orientation == "horizontal":
        return "bar", _columns(x, y + height / 2, x + width, y + height / 2)
    return "bar", _columns(x + width / 2, y, x + width / 2, y + height)


def _in_data_units(axes: Axes, artist: Artist, columns: dict[str, Any]) -> dict[str, Any]:
    """A rule across a panel has a value on one axis only; its other coordinate is a share of the panel."""
    scale = artist.get_offset_transform() if isinstance(artist, PathCollection) else artist.get_transform()
    is_data = dict(zip("xy", scale.contains_branch_seperately(axes.transData), strict=True))
    return {name: values for name, values in columns.items() if is_data.get(name[0], True)}


def _words(axes: Axes) -> Iterator[tuple[float, float, str]]:
    """Text that is placed by value: a point's name, or all that a diagram has to say."""
    for text in axes.texts:
        if isinstance(text, Annotation):
            (x, y), is_placed = text.xy, text.xycoords == "data"
        else:
            (x, y), is_placed = text.get_position(), text.get_transform() is axes.transData
        if is_placed and text.get_text():
            yield axes.convert_xunits(x), axes.convert_yunits(y), _one_line(text.get_text())


def _series(axes: Axes) -> Iterator[tuple[object, str, dict[str, Any]]]:
    """Each set of marks: its label in the key, its kind and its values."""
    labels: dict[Artist, object] = {}
    bars: set[Artist] = set()
    for container in axes.containers:
        labels |= dict.fromkeys(container.get_children(), container.get_label())
        if isinstance(container, BarContainer):
            bars.update(container)
            yield container.get_label(), *_of_bars(container)
    for artist in (*axes.lines, *axes.collections, *axes.patches, *axes.images):
        for kind, columns in () if artist in bars else _of_artist(artist):
            if kept := _in_data_units(axes, artist, columns):
                yield labels.get(artist, artist.get_label()), kind, kept


def _one_line(text: object) -> str:
    return " ".join(str(text).split())


def _categories(axis: Axis) -> dict[float, str]:
    """The words along an axis, by position. Numbers need no translating."""
    locator = axis.get_major_locator()
    if not isinstance(locator, FixedLocator) and axis.get_units() is None:
        return {}
    places = [float(place) for place in locator()]
    names = dict(zip(places, map(_one_line, axis.get_major_formatter().format_ticks(places)), strict=True))
    spelt = (name.replace("−", "-").replace(",", "") for name in names.values())
    return {} if all(_is_number(name, at) for name, at in zip(spelt, names, strict=True)) else names


def _is_number(name: str, number: float) -> bool:
    try:
        return bool(np.isclose(float(name), number))
    except ValueError:
        return not name


@functools.lru_cache(maxsize=1024)
def _field(text: str) -> str:
    return csv_text([[text]]).rstrip("\n") if text else ""


def _fields(columns: dict[str, Any], categories: dict[str, dict[float, str]]) -> dict[str, list[str]]:
    """Numbers are formatted here in bulk: there can be thousands, and none needs quoting."""
    fields = {}
    for name, values in columns.items():
        numbers = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).tolist()
        fields[name] = ["" if number != number else f"{number:z.7g}" for number in numbers]
        if words := categories.get(name):
            # The marks of one category are often set a little apart.
            fields[f"{name}_name"] = [_field(words.get(at) or words.get(np.rint(at), "")) for at in numbers]
    return fields


def _panel_names(panels: list[Axes]) -> list[str]:
    titles = [
        _one_line(axes.get_title("left") or axes.get_title() or axes.get_title("right") or axes.get_ylabel())
        for axes in panels
    ]
    return [
        title if title and titles.count(title) == 1 else f"{number} {title}".strip()
        for number, title in enumerate(titles, 1)
    ]


def plotted_csv(sheet: matplotlib.figure.Figure) -> str:
    """A row for each mark. Panels and series go by title and label where they have one, else by number."""
    blocks = []
    panels = [axes for axes in sheet.axes if axes.get_label() != "<colorbar>"]
    for axes, panel in zip(panels, _panel_names(panels), strict=True):
        categories = {"x": _categories(axes.xaxis), "y": _categories(axes.yaxis)}
        for number, (label, kind, columns) in enumerate(_series(axes), 1):
            series = _one_line(label) if label and not str(label).startswith("_") else str(number)
            blocks.append((f"{_field(panel)},{_field(series)},{kind}", _fields(columns, categories)))
        for x, y, text in _words(axes):
            fields = _fields(_columns(np.ravel(x), np.ravel(y)), categories) | {"text": [_field(text)]}
            blocks.append((f"{_field(panel)},,text", fields))
    header = [name for name in _COLUMNS if any(name in fields for _, fields in blocks)]
    lines = [",".join(["panel", "series", "mark", *header])]
    for opening, fields in blocks:
        blank = [""] * max(map(len, fields.values()))
        rows = zip(*(fields.get(name, blank) for name in header), strict=True)
        lines += [f"{opening},{','.join(row)}" for row in rows]
    return "\n".join(lines) + "\n"
