"""Pictures of solutions. Those that take `ax=` draw on it or on new axes, and return it."""

from .animation import animate
from .exploring import explore
from .figures import figure
from .panels import constraint, flux, glimm, profile
from .plane import xt

__all__ = ["animate", "constraint", "explore", "figure", "flux", "glimm", "profile", "xt"]
