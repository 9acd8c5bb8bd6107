"""Our values set beside the print, with a verdict on every printed cell."""

from repro.concordance.cell import Cell, Verdict
from repro.concordance.ledger import Ledger, verify
from repro.exhibits.printed import Printed

__all__ = ["Cell", "Ledger", "Printed", "Verdict", "verify"]
