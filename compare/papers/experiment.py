"""What each experiment gives, and the drawing that they share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fronttrack import Solution
from fronttrack.plots import style
from fronttrack.plots.panels import staircase


@dataclass(frozen=True)
class Value:
    quantity: str
    printed: float | None  # None where the source gives no number
    computed: float
    remark: str


@dataclass(frozen=True)
class Outcome:
    title: str
    setting: str
    values: list[Value]
    picture: str  # a data URI


def panels(*labels: tuple[str, str]) -> tuple[Figure, list[Axes]]:
    """Side by side, each with its labels for x and y."""
    figure = style.new_figure(9, 3.9)
    axes = [figure.add_subplot(1, len(labels), k + 1) for k in range(len(labels))]
    for panel, (x, y) in zip(axes, labels, strict=True):
        style.with_grid(panel).set(xlabel=x, ylabel=y)
        panel.set_prop_cycle(color=style.COLOURS[:4], linestyle=style.DASHES)
    return figure, axes


def finished(figure: Figure) -> str:
    for axes in figure.axes:
        style.legend_above(axes, 2 if len(figure.axes) > 1 else 4)
    return style.as_uri(figure)


def draw_profile(axes: Axes, solution: Solution, label: str, t: float | None = None) -> None:
    axes.plot(*staircase(solution, t), label=label)


def draw_series(axes: Axes, solution: Solution, what: str, label: str) -> None:
    """`what` is a method of the first constraint's record."""
    times = np.linspace(0, solution.t_end, 3000)
    axes.plot(times, getattr(solution.constraints[0], what)(times), label=label)


def evacuation(solution: Solution) -> float:
    time = solution.constraints[0].evacuation_time
    assert time is not None, "each experiment runs until its corridor is empty"
    return time


def against(printed: float, computed: float, digits: int, why: str = "") -> str:
    """A sentence on the difference, for a value that is printed to this many decimals."""
    if abs(computed - printed) <= 0.5 * 10.0**-digits:
        return "They agree to the printed digits."
    return f"Ours is {computed - printed:+.3g} from it. {why}".strip()


def turning_points(values: np.ndarray, least: float) -> Iterator[int]:
    """The peaks and troughs, from the first peak, that stand out by at least `least`."""
    sign, extreme = 1, 0
    for k, value in enumerate(values):
        if sign * (value - values[extreme]) > 0:
            extreme = k
        elif sign * (values[extreme] - value) >= least:
            yield extreme
            sign, extreme = -sign, k
