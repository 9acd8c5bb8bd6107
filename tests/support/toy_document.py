"""A document small enough to build in seconds. The `toy` fixture adds it to a copy of the library."""

import os
import warnings
from typing import Literal

import pandas as pd
from pydantic import Field

from repro import InputError, exhibits
from repro.common.paths import DATA
from repro.exhibits import Document, Figure, Table, Tolerance

GROWTH = 1.5


class Parameters(exhibits.Parameters):
    years: tuple[int, ...] = Field((1, 2), min_length=1, description="Years to project.")
    scale: float = Field(1.0, gt=0, le=10, description="Multiplies the stock.")
    label: str = Field("cod", description="Name of the stock.")
    mishap: Literal["none", "crash", "warn", "refuse", "hang", "die"] = Field(
        "none", description="What goes wrong."
    )


def table_1(parameters):
    if parameters.mishap == "crash":
        raise RuntimeError("the model blew up")
    if parameters.mishap == "warn":
        warnings.warn("something is off", stacklevel=1)
    if parameters.mishap == "refuse":
        raise InputError("Too few years.")
    if parameters.mishap == "die":
        os._exit(1)
    if parameters.mishap == "hang":
        (DATA / "started").touch()
        while True:
            pass
    start = float((DATA / "toy" / "start.txt").read_text())
    stock = {year: start * parameters.scale * GROWTH**year for year in parameters.years}
    frame = pd.DataFrame({"Stock": stock, "Name": parameters.label}).rename_axis("Year")
    return Table("Table 1", "The stock by year.", frame)


def figure_1(parameters):
    stock = table_1(parameters).values["Stock"]
    return Figure("Figure 1", "The stock grows.", lambda sheet: sheet.subplots().plot(stock), alt="A line.")


DOCUMENT = Document(
    "toy", "A toy.", Parameters, {"Table 1": table_1, "Figure 1": figure_1}, Tolerance("Nothing.")
)
