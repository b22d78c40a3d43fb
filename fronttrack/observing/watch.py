"""Deciding an observed constraint's level as the run goes, and when to look again.

The engine cannot go back. So it runs on unchecked only for as long as xi cannot reach a threshold,
or until its next event, before which xi is known exactly. docs/observers.md has the method.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence

import numpy as np

from ..engine.driver import Engine
from ..engine.levels import Levels
from ..gauges import Observation
from ..model.constraint import Constraint
from ..model.flux import Flux
from ..support.errors import LimitError
from . import signals
from .efficiency import Efficiency
from .own_signal import OwnSignal

_SIGNALS: dict[str, type[signals.Signal]] = {
    "average": signals.Average,
    "memory": signals.Memory,
    "sensors": signals.Memory,
    "photos": signals.Photos,
    "throughput": signals.Throughput,
    "self-organising": signals.SelfOrganising,
    "inertia": signals.Inertia,
    "own": OwnSignal,
}
_RAPID_SWITCHES = 6  # in a row at one threshold, to count as endless
_FRONTS_PER_CHECK = 10  # how a check counts towards max_fronts


class Watch:
    def __init__(
        self, engine: Engine, site: int, constraint: Constraint, flux: Flux, nodes: int
    ) -> None:
        observer = constraint.observer
        assert observer
        self.site, self.field, self.t_end = site, constraint.level.label, engine.t_end
        crossing = observer.length / (flux.lipschitz or 1e-100) * (observer.kind != "throughput")
        scale = min(time for time in (crossing, observer.duration, self.t_end or 1) if time)
        self.longest, self.fine = scale / 2, scale * min(16 / nodes, 0.25)
        self.efficiency = Efficiency(constraint)
        self.tolerance = 4 * min(np.ptp(constraint.curve.bounds), flux.size) / nodes
        self.resolution = float(np.ptp(observer.span(flux))) / nodes  # in xi
        self.signal = _SIGNALS[observer.kind](engine.run, site, constraint.x, observer, self.fine)
        self.times, self.values = [0.0], [self.signal.value(0.0)]
        self.band, self.level = (
            self.efficiency.band(self.values[0]),
            self.efficiency(self.values[0]),
        )
        self.stride, self.rapid, self.switched = self.fine, 0, (math.nan, -math.inf)
        self.sliding_from: float | None = None
        self.mismatch = 0.0  # the integral of |p(xi) - level| in time

    def observation(self) -> Observation:
        return Observation(np.array(self.times), np.array(self.values), self.sliding_from)

    def record(self, t: float) -> None:
        signal, level = self.signal, self.level
        signal.catch_up()
        start, first, xi = signal.time, self.values[-1], signal.value(t)
        if t > start:
            self._sample(t, xi)
            if self.efficiency.band(xi) == self.band:
                gaps = abs(self.efficiency(first) - level) + abs(self.efficiency(xi) - level)
                self.mismatch += (t - start) * gaps / 4
        signal.commit(t, xi)
        if signal.xi != self.values[-1]:
            self.times.append(t)
            self.values.append(signal.xi)

    def _sample(self, t: float, xi: float) -> None:
        """Add points up to t, close enough for straight lines between them."""
        if t - self.times[-1] > self.fine * 1.01:
            middle = (self.times[-1] + t) / 2
            value = self.signal.value(middle)
            if abs(value - (self.values[-1] + xi) / 2) > self.resolution / 64:
                self._sample(middle, value)
                self._sample(t, xi)
                return
            self.times.append(middle)
            self.values.append(value)
        self.times.append(t)
        self.values.append(xi)

    def decide(self, t: float, next_event: float) -> float:
        """Set the level from t on. Returns the time of the next check."""
        signal, efficiency, xi = self.signal, self.efficiency, self.signal.xi
        if efficiency.band(xi) != self.band:
            self._switch(t, xi)
            return t  # once the engine has sent out the waves
        lo, hi = efficiency.flat(xi)
        step = min(signal.safe_time(lo, hi), self.longest)
        end = min(signal.until, self.t_end)
        if step >= self.fine:
            self.level = efficiency(xi)
            return min(t + step, end)
        step = min(self.stride, max(signal.safe_time(*self.band), next_event - t))
        due, ahead = self._until_switch(t, min(max(t + step, math.nextafter(t, math.inf)), end))
        level, shortest = efficiency(xi), self.fine / 256
        while (change := abs(efficiency(ahead) - level)) > self.tolerance and due - t > shortest:
            due = t + (due - t) * max(0.8 * self.tolerance / change, 0.1)
            ahead = signal.value(due)
        wanted = 0.8 * (due - t) * self.tolerance / change if change else math.inf
        self.stride = max(min(wanted, 2 * self.stride, self.fine), shortest)
        level = (level + efficiency(ahead)) / 2
        if (lo < hi and not change) or abs(level - self.level) > self.tolerance / 64:
            self.level = level
        return due

    def _until_switch(self, t: float, due: float) -> tuple[float, float]:
        """`due`, or the first time before it at which xi has left its band; and xi up to then."""
        (lo, hi), inside = self.band, self.signal.xi
        if lo <= (ahead := self.signal.value(due)) < hi:
            return due, ahead
        while due - t > 1e-14 * (due + self.fine):
            middle = (t + due) / 2
            if lo <= (ahead := self.signal.value(middle)) < hi:
                t, inside = middle, ahead
            else:
                due = middle
        return due, inside

    def _switch(self, t: float, xi: float) -> None:
        threshold = self.band[xi >= self.band[1]]
        again = threshold == self.switched[0] and t - self.switched[1] < self.fine
        self.rapid, self.switched = self.rapid + 1 if again else 1, (threshold, t)
        # Photos come one at a time, so their switches do end.
        if self.rapid >= _RAPID_SWITCHES and self.signal.observer.kind != "photos":
            self.efficiency.soften(threshold, self.resolution)
            self.sliding_from = t if self.sliding_from is None else self.sliding_from
        self.band, self.level = self.efficiency.band(xi), self.efficiency(xi)


def supervise(engine: Engine, watches: Sequence[Watch]) -> None:
    """Run the engine to its final time, with each watch setting its constraint's level."""
    levels, most = Levels(engine), engine.max_fronts // _FRONTS_PER_CHECK + 10_000
    for watch in watches:
        if engine.t_end > most * watch.longest:
            raise _too_many_checks(watch, most)
        levels.set(watch.site, watch.level, None)
    agenda = [(0.0, k) for k in range(len(watches))]
    while agenda:
        t, k = heapq.heappop(agenda)
        watch = watches[k]
        engine.run_until(t)
        watch.record(t)
        if len(watch.times) > most:
            raise _too_many_checks(watch, most)
        if t < engine.t_end:
            heapq.heappush(agenda, (watch.decide(t, engine.next_event()), k))
            levels.set(watch.site, watch.level, t)


def _too_many_checks(watch: Watch, most: int) -> LimitError:
    return LimitError(
        f"max_fronts: following {watch.field} takes more than {most:,} checks. Raise "
        "--max-fronts (max_fronts= in Python); or use fewer --nodes, an earlier t_end, or an "
        "observer with a longer length and duration."
    )
