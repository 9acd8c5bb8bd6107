"""A figure's picture, and the CSV of what it plots."""

import gc
import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from repro.exhibits import Figure, Table
from repro.plots.style import standing_for
from repro.presentation.markup import embedded_files, linked_to_figure_files
from repro.presentation.render import render


def html_of(draw):
    return render(Figure("Figure 1", "", draw, alt="", size=(3, 2))).html


def csv_of(draw):
    return render(Figure("Figure 1", "", lambda sheet: draw(sheet.subplots()), alt="", size=(3, 2))).csv


@pytest.mark.parametrize(
    ("draw", "lines"),
    [
        (
            lambda axes: axes.plot([1990, 1991], [1234567, np.nan], label="Cod, north"),
            ["x,y", '1,"Cod, north",line,1990,1234567', '1,"Cod, north",line,1991,'],
        ),
        (
            lambda axes: axes.scatter([1, 2], [3, 4], s=[5, 6], c=[7, 8]),
            ["x,y,size,colour", "1,1,point,1,3,5,7", "1,1,point,2,4,6,8"],
        ),
        (
            lambda axes: axes.bar(["=cod"], [-2], bottom=[1], label="+Catch"),
            ["x,y,x_end,y_end,x_name", "1,'+Catch,bar,0,1,0,-1,'=cod"],
        ),
        (lambda axes: axes.barh([3], [2]), ["x,y,x_end,y_end", "1,1,bar,0,3,2,3"]),
        (lambda axes: axes.vlines([1], 0, [5]), ["x,y,x_end,y_end", "1,1,segment,1,0,1,5"]),
        (lambda axes: axes.axvspan(2, 3), ["x,x_end", "1,1,box,2,3"]),
        (lambda axes: axes.axhline(2), ["y", "1,1,line,2", "1,1,line,2"]),
        (lambda axes: axes.imshow([[5], [6]]), ["x,y,colour", "1,1,cell,0,0,5", "1,1,cell,0,1,6"]),
        (lambda axes: axes.pcolormesh([0, 2], [0, 4], [[5]]), ["x,y,colour", "1,1,cell,1,2,5"]),
        (lambda axes: (axes.set_title("Age\n3"), axes.plot(1, 2, "o")), ["x,y", "Age 3,1,point,1,2"]),
        (lambda axes: (axes.scatter([], []), axes.vlines([], 0, []), axes.bar([], [])), ["x,y,x_end,y_end"]),
    ],
    ids=["line", "scatter", "bar", "barh", "spikes", "span", "rule", "image", "mesh", "title", "empty"],
)
def test_the_csv_holds_what_was_plotted(draw, lines):
    assert csv_of(draw).splitlines() == [f"panel,series,mark,{lines[0]}", *lines[1:]]


def test_a_bubble_gives_the_value_that_its_area_stands_for():
    text = csv_of(lambda axes: standing_for([-0.5, -0.6], axes.scatter([1, 2], [3, 4], s=[5, 6])))
    assert text.splitlines() == ["panel,series,mark,x,y,value", "1,1,point,1,3,-0.5", "1,1,point,2,4,-0.6"]


def test_words_placed_by_value_are_given_and_those_in_a_corner_are_not():
    def draw(axes):
        axes.text(1, 2, "=cod")
        axes.annotate("ling", (3, 4), xytext=(5, 5), textcoords="offset points")
        axes.text(0, 1, "A", transform=axes.transAxes)

    assert csv_of(draw).splitlines() == [
        "panel,series,mark,x,y,text",
        "1,,text,1,2,'=cod",
        "1,,text,3,4,ling",
    ]


def test_a_band_is_given_by_its_outline():
    band = pd.read_csv(io.StringIO(csv_of(lambda axes: axes.fill_between([1, 2], [3, 4], [5, 6]))))
    assert set(zip(band.x, band.y, strict=True)) == {(1, 3), (2, 4), (1, 5), (2, 6)}


@pytest.mark.parametrize("has_ink", [True, False])
def test_the_picture_keeps_its_colours_and_its_paper_is_white(has_ink):
    canvases = []

    def draw(sheet):
        canvases.append(sheet.canvas)
        if has_ink:
            sheet.subplots().scatter(range(50), range(50), c=range(50))

    png = next(content for name, _, content in embedded_files(html_of(draw)) if name == "figure-1.png")
    drawn = np.asarray(canvases[0].buffer_rgba())[..., :3].astype(int)
    error = np.abs(np.asarray(Image.open(io.BytesIO(png)).convert("RGB")) - drawn)
    assert error.max() <= 16  # of 255
    assert not error[(drawn == 255).all(axis=-1)].any()


def test_a_drawing_that_fails_leaves_the_garbage_collector_on():
    with pytest.raises(ZeroDivisionError):
        html_of(lambda sheet: 1 / 0)
    assert gc.isenabled()


def test_the_files_of_tables_and_figures_are_kept_apart():
    table = render(Table("Table 1", "", pd.DataFrame({"a": [1]})))
    figure = render(Figure("Figure 1", "", lambda sheet: None, alt=""))
    assert (table.csv_path, figure.csv_path) == ("tables/table-1.csv", "figures/figure-1.plotted.csv")
    assert f'href="{figure.csv_path}"' in linked_to_figure_files(figure.html)
    assert linked_to_figure_files(table.html) == table.html
