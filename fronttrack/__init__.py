"""Exact solutions of u_t + f(u)_x = 0 by wave-front tracking.

Only the names in `__all__` are public. The modules behind them may change in any release.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .support.errors import InputError, LimitError

if TYPE_CHECKING:
    from . import plots
    from .characteristics.solution import Characteristics
    from .germs import germ
    from .model.problem import Problem
    from .model.problem_file import load
    from .profile import Profile
    from .riemann.jump import solve_riemann
    from .riemann.waves import Wave
    from .solution import Solution
    from .storage import load_solution
    from .tracking import solve

__version__ = "0.1.0"
__all__ = [
    "Characteristics",
    "InputError",
    "LimitError",
    "Problem",
    "Profile",
    "Solution",
    "Wave",
    "germ",
    "load",
    "load_solution",
    "plots",
    "solve",
    "solve_riemann",
]

# Imported on first use, so that `fronttrack --help` does not wait for NumPy.
_MODULES = {
    "Characteristics": "characteristics.solution",
    "Problem": "model.problem",
    "Profile": "profile",
    "Solution": "solution",
    "Wave": "riemann.waves",
    "germ": "germs",
    "load": "model.problem_file",
    "load_solution": "storage",
    "solve": "tracking",
    "solve_riemann": "riemann.jump",
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return importlib.import_module(f"{__name__}.plots")
    if name not in _MODULES:
        raise AttributeError(f"module 'fronttrack' has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
