"""What `warm_start`'s server imports once."""

import gc
import importlib
import io
import os

os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"  # as a kernel has it

for module in (
    "warm_start",
    "pytest",  # multiprocessing runs the parent's main script again in each fork
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "matplotlib.backends.backend_agg",
    "matplotlib.figure",
    "pandas",
    "pydantic.main",
    "scipy.optimize",
    "scipy.stats",
    "statsmodels.regression.linear_model",
    "markdown_it",
    "nbformat",
    "openpyxl",
    "filelock",
    "tqdm",
    "jupyter_book.cli.main",
    "myst_nb.sphinx_ext",
    "sphinx.application",
    "sphinx.builders.html",
):
    importlib.import_module(module)


def _settle():
    import pandas as pd
    from matplotlib.figure import Figure

    pd.set_option("display.max_columns", 20)  # what pandas chooses when a kernel imports it
    figure = Figure()
    figure.subplots().set_title("$x$")
    figure.savefig(io.BytesIO(), format="png")


_settle()
gc.freeze()  # or each fork's collector would visit, and so copy, all that was imported
