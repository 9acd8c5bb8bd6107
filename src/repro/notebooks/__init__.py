"""Finding, reading and executing the book's notebooks."""

from repro.notebooks.catalogue import Json as Json
from repro.notebooks.catalogue import Notebook as Notebook
from repro.notebooks.catalogue import find as find
from repro.notebooks.catalogue import names as names
from repro.notebooks.catalogue import outputs_of as outputs_of
from repro.notebooks.catalogue import pages_of as pages_of
from repro.notebooks.catalogue import read_notebook as read_notebook

__all__: list[str] = []
