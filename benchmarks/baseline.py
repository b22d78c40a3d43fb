"""Front tracking for Burgers' flux as anyone would first write it: objects, and heapq."""

from __future__ import annotations

import bisect
import heapq
import itertools
from collections.abc import Sequence


class Front:
    __slots__ = ("after", "before", "dead", "left", "right", "speed", "t", "x")

    def __init__(self, x: float, t: float, left: float, right: float, speed: float) -> None:
        self.x, self.t, self.left, self.right, self.speed = x, t, left, right, speed
        self.before: Front | None = None
        self.after: Front | None = None
        self.dead = False


def track(
    breaks: Sequence[float], values: Sequence[float], nodes: Sequence[float], t_end: float
) -> tuple[list[Front], int]:
    """Every front that was made, for the polygon through `nodes`; and how many collisions."""
    history: list[Front] = []
    heap: list[tuple[float, int, Front, Front]] = []
    tickets = itertools.count()

    def flux(u: float) -> float:
        k = min(bisect.bisect(nodes, u), len(nodes) - 1)
        return (u * (nodes[k - 1] + nodes[k]) - nodes[k - 1] * nodes[k]) / 2

    def join(a: Front | None, b: Front | None, t: float) -> None:
        if a:
            a.after = b
        if b:
            b.before = a
        if a and b and a.speed > b.speed:
            gap = b.x + b.speed * (t - b.t) - a.x - a.speed * (t - a.t)
            meeting = t + max(gap, 0) / (a.speed - b.speed)
            if meeting <= t_end:
                heapq.heappush(heap, (meeting, next(tickets), a, b))

    def emit(last: Front | None, x: float, t: float, left: float, right: float) -> Front | None:
        states = [
            left,
            *nodes[bisect.bisect(nodes, left) : bisect.bisect_left(nodes, right)],
            right,
        ]
        for a, b in itertools.pairwise(states if left != right else ()):
            history.append(Front(x, t, a, b, (flux(b) - flux(a)) / (b - a)))
            join(last, history[-1], t)
            last = history[-1]
        return last

    last = None
    for x, (left, right) in zip(breaks, itertools.pairwise(values), strict=True):
        last = emit(last, x, 0.0, left, right)
    collisions = 0
    while heap:
        t, _, a, b = heapq.heappop(heap)
        if not (a.dead or b.dead):
            a.dead = b.dead = True
            join(emit(a.before, a.x + a.speed * (t - a.t), t, a.left, b.right), b.after, t)
            collisions += 1
    return history, collisions
