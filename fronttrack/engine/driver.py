"""Running the loop from Python: memory, limits, progress, and a chance for Ctrl-C."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..model.arithmetic import Array, Number
from ..model.boundary import wall_error
from ..riemann.coupled import Couplings, Residual, standard_residual
from ..riemann.envelope import Waves
from ..riemann.panic import Thresholds
from ..riemann.polygon import Polygon, States
from ..support.errors import InputError, LimitError
from ..support.jit import compile_address, compile_entry, is_disabled
from . import tables as tb
from .coupled_rules import coupled_waves
from .loop import advance, rows_needed
from .own_solver import MAX_LEGS, OwnRule, OwnSolver
from .site_rules import resolve_site, solve_waves
from .sites import Site, site_tables, temple_measure

_SCRATCH_ROWS = 20_000  # of a log that is not kept: few enough to stay in the cache
_LOOP = """\
from fronttrack.engine.loop import advance
from fronttrack.engine.site_rules import solve_waves
from fronttrack.support.jit import inline
from fronttrack.support.linking import call_for_pair
@inline
def linked_site(run, site, t, left, right):
    return call_for_pair(run.site_rules, (run, site, t, left, right))
def entry(run, budget):
    return advance(solve_waves, linked_site, run, budget)
"""
_SITE_RULES = """\
from fronttrack.engine.coupled_rules import {coupled}
from fronttrack.engine.site_rules import resolve_site
from fronttrack.riemann.coupled import standard_residual

def entry(run, site, t, left, right):
    return resolve_site({coupled}, standard_residual, run, site, t, left, right)
"""


@dataclass
class Engine:
    states: States
    sites: Sequence[Site]
    seeds: tb.Seeds
    period: Number
    t_end: Number
    max_fronts: int
    panic: Thresholds
    custom: OwnRule | None
    couplings: Couplings
    residual: Residual | None  # given only where a user's function is among the couplings
    progress: Callable[[float], None] | None
    history: bool

    def __post_init__(self) -> None:
        zeros, polygon = self.states.arithmetic.zeros, self.states.polygon
        most = (polygon.top + 4) * (MAX_LEGS if self.custom else 2)  # a site sends a fan each way
        constrained = any(site.is_constraint for site in self.sites)
        measure = temple_measure(polygon) if constrained else polygon.u.copy()
        # Couplings add states during the run, so these must be the run's own, to be resized.
        polygon = polygon._replace(u=polygon.u.copy(), f=polygon.f.copy(), edge=polygon.edge.copy())
        reserved = 1 + 2 * len(self.sites)
        real, jumps = polygon.u.dtype, len(self.seeds.x) + 1024
        # Enough for any convex flux. Pages that are never written cost no memory.
        fronts = _initial_fronts(polygon, self.seeds)
        bends_one_way = not (polygon.turn.min() < 0 < polygon.turn.max() or self.custom)
        if bends_one_way and not self.sites and fronts - 2 * jumps > self.max_fronts:
            raise front_limit_error(self.max_fronts, 0)  # then that count is nearly exact
        fronts = min(fronts, self.max_fronts) + 1024
        rows, made = reserved + fronts + most, fronts if self.history else _SCRATCH_ROWS
        logged, events = 2 * made + most, made + jumps * self.history
        self.events_dropped = 0
        link = np.empty((rows, 6), np.int32)
        link[:reserved] = tb.SEAM
        link[:reserved, tb.SLOT] = tb.NONE
        count = np.zeros(tb.COUNTS, np.intp)
        count[tb.ROWS], count[tb.FREE] = reserved, tb.NONE
        count[tb.STATES] = len(polygon.u)
        self.run = tb.Run(
            polygon,
            measure,
            32 * constrained * polygon.flux_noise,
            self.panic,
            not (self.panic.active or self.custom),
            Waves(np.zeros(most, np.intp), zeros(most), *(np.zeros(most, np.intp) for _ in "ab")),
            tb.Live(
                np.empty((rows, 4), real), link, np.empty(jumps, real), np.empty(jumps, np.int32)
            ),
            tb.Log(
                np.empty(logged, real),
                np.empty((logged, 5), np.int32),
                np.empty((events, 4), real),
                np.empty((events, 2), np.int32),
            ),
            self.seeds,
            site_tables(self.sites, measure, self.states, self.couplings),
            count,
            zeros(tb.TOTALS),
            self.period,
            self.t_end,
            self._tilt(),
        )
        count[tb.PHASES] = len(self.run.sites.level)
        self._step, self._budget = self._stepper()

    def _tilt(self) -> Number:
        """A history is in order of time, and so are the sites' schedules. Otherwise it is free."""
        fastest = np.abs(self.states.polygon.slope).max()
        free = self.states.arithmetic.is_float and not (self.history or self.sites) and fastest > 0
        return float(0.9 / fastest) if free else self.t_end * 0

    def _stepper(self) -> tuple[Callable[[tb.Run, int], int], int]:
        """The loop, and how much work it should do between checks."""
        at_site = functools.partial(resolve_site, coupled_waves, self.residual or standard_residual)
        if self.custom:
            return functools.partial(advance, OwnSolver(self.custom, self.run), at_site), 100
        if self.residual or not self.states.arithmetic.is_float or is_disabled():
            return functools.partial(advance, solve_waves, at_site), 500
        if self.sites:
            coupled = "coupled_waves" if len(self.couplings.regions) else "no_coupling"
            source = _SITE_RULES.format(coupled=coupled)
            address = compile_address("the tracker's sites", source, self.run, 0, 0.0, 0, 0)
            self.run = self.run._replace(site_rules=address)
        return compile_entry("the tracker", _LOOP, self.run, 0), 500_000

    @property
    def events(self) -> int:
        return self.events_dropped + int(self.run.counts[tb.EVENTS])

    def next_event(self) -> float:
        return self.run.live.queue_time[0] if self.run.counts[tb.QUEUED] else math.inf

    def run_until(self, t: Number) -> None:
        """Resolve every event up to and at time t."""
        run, count = self.run, self.run.counts
        run.total[tb.UNTIL] = t
        while count[tb.SEEDED] < len(run.seeds.x) or (count[tb.QUEUED] and self.next_event() <= t):
            allowed = 2 * (self.max_fronts - int(count[tb.CREATED])) + 2
            status = self._step(run, min(self._budget, allowed))
            self._check(status)
            if status == tb.NEEDS_ROOM:
                self.make_room()
            if self.progress and run.t_end > 0:
                self.progress(float(run.total[tb.T] / run.t_end))

    def start(self) -> tuple[Number, Number]:
        """Resolve the initial jumps. Returns the total variation and the functional."""
        self.run_until(-math.inf)
        return self.run.total[tb.VARIATION], self.run.total[tb.FUNCTIONAL]

    def finish(self) -> tb.Run:
        self.run_until(math.inf)  # nothing is queued beyond t_end
        run, count = self.run, self.run.counts
        resize(self.schedule_tables(), count[tb.PHASES])
        resize((run.log.speed, run.log.front), count[tb.LOGGED])
        resize((run.log.event, run.log.event_link), count[tb.EVENTS])
        resize(self._state_tables(), count[tb.STATES])
        self.states.polygon = run.polygon
        run.total[tb.SWEPT] += run.total[tb.VARIATION] * (run.t_end - run.total[tb.T])
        return run

    def _check(self, status: int) -> None:
        run, count = self.run, self.run.counts
        if status == tb.NO_ROOT:
            site = self.sites[count[tb.CULPRIT]]
            state, flux = float(run.polygon.u[count[tb.CULPRIT_STATE]]), self.states.flux
            if site.kind not in (tb.LEFT_WALL, tb.RIGHT_WALL):
                raise InputError(
                    f"range: at the site that starts at x = {float(site.x):g}, no waves lead from "
                    f"the state {state:.6g} to one that keeps its rule. Check that `range` holds "
                    "one."
                )
            side = "left" if site.kind == tb.LEFT_WALL else "right"
            raise wall_error(side, state, (flux.lo, flux.hi))
        # Sites can wake each other without making a front, so their events count as well.
        if max(count[tb.CREATED], (self.events + count[tb.MEETINGS]) // 4) > self.max_fronts:
            raise front_limit_error(self.max_fronts, float(run.total[tb.T]))

    def _state_tables(self) -> tuple[Array, ...]:
        polygon = self.run.polygon
        return polygon.u, polygon.f, polygon.edge, self.run.measure

    def schedule_tables(self) -> tuple[Array, ...]:
        s = self.run.sites
        return s.owner, s.start, s.outer, s.level, s.reserve, s.first_root, s.last_root

    def make_room(self) -> None:
        live, log, count = self.run.live, self.run.log, self.run.counts
        if not self.history and count[tb.EVENTS] > 1:
            # The loop never reads what it logged before, so all but the last event can go.
            log.event_link[0] = log.event_link[count[tb.EVENTS] - 1]
            self.events_dropped += int(count[tb.EVENTS]) - 1
            count[tb.LOGGED], count[tb.EVENTS] = 0, 1
        tables = (
            (live.path, live.link),
            (live.queue_time, live.queue_row),
            self._state_tables(),
            (log.speed, log.front),
            (log.event, log.event_link),
        )
        for arrays, needed in zip(tables, rows_needed(self.run), strict=True):
            if needed > len(arrays[0]):
                resize(arrays, needed + needed // 3)


def _initial_fronts(polygon: Polygon, seeds: tb.Seeds) -> int:
    """At most this many fronts leave the initial jumps."""
    left, right = polygon.edge[seeds.left], polygon.edge[seeds.right]
    convex, concave = np.cumsum(polygon.turn > 0), np.cumsum(polygon.turn < 0)
    passed = np.where(left < right, convex[right] - convex[left], concave[left] - concave[right])
    return int(np.sum(passed)) + len(passed)


def front_limit_error(limit: int, t: float) -> LimitError:
    return LimitError(
        f"max_fronts: the run passed the limit of {limit:,} fronts at t = {t:.6g}. "
        "Raise it with --max-fronts (max_fronts= in Python), or use fewer --nodes."
    )


def resize(arrays: Sequence[Array], rows: int) -> None:
    # In place, so that growing never holds two copies. No view of these arrays exists yet.
    for array in arrays:
        array.resize((rows, *array.shape[1:]), refcheck=False)
