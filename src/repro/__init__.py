"""Five fisheries documents recomputed, and their methods for any stock.

The methods are in `repro.ricker`, `repro.forecast`, `repro.vpa` and `repro.multistock`.
"""

from repro import _moved as _moved
from repro.common.errors import DataWarning, InputError

__all__ = ["DataWarning", "InputError"]
