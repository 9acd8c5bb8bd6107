"""What is read from the print: Appendix D as an array, and which of its cells repeat others."""

from repro.documents.hudson.recovery.study import PRINTED as PRINTED
from repro.documents.hudson.recovery.study import corrected_cells as corrected_cells
from repro.documents.hudson.recovery.study import printed_runs as printed_runs
from repro.documents.hudson.recovery.study import printed_study as printed_study
from repro.documents.hudson.recovery.study import reprinted_cells as reprinted_cells
