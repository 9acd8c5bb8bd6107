"""Writing result folders, so that a user's own files and any earlier output stay whole."""

from repro.output.folder import check_folder as check_folder
from repro.output.folder import check_results as check_results
from repro.output.folder import write_files as write_files
from repro.output.folder import write_results as write_results

__all__: list[str] = []
