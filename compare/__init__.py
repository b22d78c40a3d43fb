"""Measuring schemes against exact solutions.

Only the names in `__all__` are public. The modules behind them may change in any release.
"""

from .results import Comparison, Finding, Row, Study
from .studies import assert_order, converge
from .sweeps.results import Sweep
from .sweeps.running import sweep
from .traps import Scorecard, scorecard
from .validation import validate

__all__ = [
    "Comparison",
    "Finding",
    "Row",
    "Scorecard",
    "Study",
    "Sweep",
    "assert_order",
    "converge",
    "scorecard",
    "sweep",
    "validate",
]
