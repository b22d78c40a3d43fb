"""Whether the results are right, but for another time or another kind of value."""

from __future__ import annotations

import numpy as np

import fronttrack
from fronttrack import InputError, Solution
from fronttrack.model.piecewise import cell_means

from ..norms import Output, errors
from ..results import Finding
from .evidence import Evidence

_CLEARLY = 2.5  # times smaller
_MOST_CELLS = 4000


def _best_time(solution: Solution, output: Output, t_end: float) -> tuple[float, float, float]:
    """The time that fits best, with the L1 errors there and at t_end."""
    edges = np.append(output.edges[: -1 : output.cells // _MOST_CELLS + 1], output.edges[-1])
    values = cell_means(edges, output.edges, output.values)

    def error(t: float) -> float:
        return float(np.abs(values - solution.averages(edges, t)) @ np.diff(edges))

    near = 2.0 ** -np.arange(4, 14)
    shares = np.concatenate([np.arange(21) / 10, 1 - near, 1 + near])
    times = np.unique(np.minimum(t_end * shares, solution.t_end))
    for _ in range(4):
        best = int(np.argmin([error(t) for t in times]))
        found = times[best]
        times = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 9)
    return found, error(found), error(t_end)


def _is_more_than_diffusion(evidence: Evidence, solution: Solution, offset: float) -> bool:
    """Numerical diffusion can look like an early or a late time, but finer meshes remove it."""
    problem, finest, row = evidence.problem, evidence.finest, evidence.rows[-1]
    width = np.ptp(finest.edges) / finest.cells
    within_a_step = abs(offset) * problem._flux.lipschitz <= 1.05 * width
    if within_a_step and len(problem._initial.jumps) and row.by_wave.get("fan"):
        return False  # the fan from a jump starts a little early or late in any scheme
    if within_a_step and row.by_wave.get("smooth", 0) > row.l1 / 2:
        return True
    if len(evidence.outputs) == 1:
        return evidence.l1 > 0.75 * width * np.abs(np.diff(evidence.exact)).sum()
    coarser = evidence.outputs[-2]
    change = offset - (_best_time(solution, coarser, problem.t_end)[0] - problem.t_end)
    # Richardson's limit, at the slowest rate that a correct scheme has.
    limit = offset + change / ((finest.cells / coarser.cells) ** 0.5 - 1)
    return limit / offset > 0.4


def time(evidence: Evidence) -> Finding | None:
    problem, finest, tracked = evidence.problem, evidence.finest, evidence.reference.tracked
    t_end = problem.t_end
    if finest.built_in or t_end == 0 or tracked.fronts_created > 500_000:
        return None
    try:
        longer = fronttrack.solve(problem.replace(t_end=2.05 * t_end), nodes=tracked.nodes)
    except InputError:  # the problem makes no sense so late
        longer = tracked
    found, there, here = _best_time(longer, finest, t_end)
    if _CLEARLY * there >= here or here < 1e-6 * evidence.spread * np.ptp(finest.edges):
        return None
    if not _is_more_than_diffusion(evidence, longer, found - t_end):
        return None
    return Finding(
        "time",
        f"The data fit t = {found:.4g} clearly better than t = {t_end:g}: the L1 error on "
        f"{finest.cells:,} cells is {there:.2g} there, and {here:.2g} here. The usual causes are a "
        "last step that is not cut to land on the final time, the wrong frame, or a constant "
        "factor in the flux.",
    )


def points(evidence: Evidence) -> Finding | None:
    finest, exact = evidence.finest, evidence.reference.exact
    if finest.built_in or evidence.sample == "function":
        return None
    other = "points" if evidence.sample == "averages" else "averages"
    error = errors(finest, exact, other).l1
    if _CLEARLY * error >= evidence.l1:
        return None
    seen, taken = ("point values", "cell averages")[:: 1 if other == "points" else -1]
    worst = finest.centres[np.abs(exact(finest.centres) - evidence.exact).argmax()]
    return Finding(
        "points",
        f"The values look like {seen}, but were compared with {taken}: the L1 error on "
        f"{finest.cells:,} cells falls from {evidence.l1:.2g} to {error:.2g} when they are read "
        f"so, most of all near x = {worst:.4g}. The two differ by O(dx²), which hides any higher "
        f"order. Use --sample {other}; a finite volume scheme should also start from exact "
        "averages.",
    )
