"""How each kind of wave is drawn, in pictures and on the page. No two differ in colour alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.colors import ListedColormap

from .style import ORANGE, PINK, RED

# From light to middling, so that dark lines show on all of it.
STATE_COLOURS = ListedColormap(colormaps["YlGnBu"](np.linspace(0.02, 0.66, 256)))


@dataclass(frozen=True)
class Pen:
    label: str
    colour: str
    width: float
    dashes: tuple[float, ...] = ()
    halo: str | None = None

    def line(self) -> dict[str, Any]:
        halo = [patheffects.withStroke(linewidth=self.width + 1.4, foreground=self.halo)]
        return {
            "color": self.colour,
            "linewidth": self.width,
            "linestyle": (0, self.dashes) if self.dashes else "solid",
            "path_effects": halo if self.halo else None,
        }


PENS = (  # in the order of `shape.KINDS`
    Pen("fan", "#4d4d4d", 0.6),
    Pen("shock", "#000000", 1.8),
    Pen("contact", "#000000", 1.3, (4, 2.5)),
    Pen("nonclassical shock", RED, 2.6, halo="#ffffff"),
    Pen("constraint, binding", PINK, 3.4, halo="#000000"),
    Pen("vehicle", ORANGE, 2.2, (4, 1, 1, 1), "#000000"),
    Pen("interface", "#ffffff", 1.8, halo="#000000"),
    Pen("boundary", "#000000", 2.5),
)
IDLE = Pen("constraint", "#000000", 1.0, (1, 2))
CHARACTERISTIC = Pen("characteristic", "#5e3c99", 0.8, (1, 1.5))
CAR = Pen("car", "#8c510a", 0.9, (6, 1.5))
