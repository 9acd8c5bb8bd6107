"""What a document hands to the book: tables, figures, parameters, and the document itself."""

from repro.exhibits.document import Document as Document
from repro.exhibits.document import Maker as Maker
from repro.exhibits.document import Replay as Replay
from repro.exhibits.document import Tolerance as Tolerance
from repro.exhibits.exhibit import Exhibit as Exhibit
from repro.exhibits.exhibit import Figure, Table
from repro.exhibits.exhibit import Mark as Mark
from repro.exhibits.exhibit import as_input as as_input
from repro.exhibits.exhibit import as_unavailable as as_unavailable
from repro.exhibits.exhibit import claims as claims
from repro.exhibits.exhibit import name_of as name_of
from repro.exhibits.exhibit import remark as remark
from repro.exhibits.exhibit import uncounted as uncounted
from repro.exhibits.findings import UNTESTED as UNTESTED
from repro.exhibits.findings import Agreement as Agreement
from repro.exhibits.findings import Assumption as Assumption
from repro.exhibits.findings import Finding as Finding
from repro.exhibits.findings import Outcome as Outcome
from repro.exhibits.findings import Results as Results
from repro.exhibits.findings import Robustness as Robustness
from repro.exhibits.inputs import Inputs as Inputs
from repro.exhibits.parameters import Parameters as Parameters

# The other names serve the documents of this book and are not promised to other programs.
__all__ = ["Figure", "Table"]
