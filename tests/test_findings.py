"""Each finding on a scheme broken on purpose, and none on correct ones."""

import numpy as np
import pytest

import compare
import finitevolume
import fronttrack
import fronttrack.examples
from fronttrack import Characteristics, InputError, Problem

CELLS = [100, 200, 400]
SHOCK = Problem(
    flux="burgers", initial={"breaks": [0], "values": [1, 0.2]}, domain=(-1, 2), t_end=1
)


def codes(problem, solver, cells=CELLS, **options):
    return [
        finding.code for finding in compare.converge(problem, solver, cells, **options).findings
    ]


def built_in(problem, scheme="godunov"):
    """As a user's function, so that no check is skipped for knowing the scheme."""
    return lambda u, edges, t_end: finitevolume.solve(problem, scheme, len(u)).averages


def march(change):
    def solver(u, edges, t_end, flux=None):
        dx = edges[1] - edges[0]
        steps = int(np.ceil(t_end * (flux.max_speed if flux else 1.5) / dx / 0.9))
        for _ in range(steps):
            u = u - t_end / steps / dx * change(np.pad(u, 1, "edge"), flux)
        return u

    return solver


@march
def not_conservative(u, flux):
    return u[1:-1] * np.diff(u)[:-1]


@march
def rusanov(u, flux):
    return np.diff(flux(u[1:]) + flux(u[:-1]) - flux.max_speed * np.diff(u)) / 2


@pytest.mark.parametrize("example", fronttrack.examples.names())
def test_no_false_alarm(example, tmp_path):
    problem = fronttrack.load(example, panic=None)
    problem = problem.replace(t_end=min(problem.t_end, 8))
    schemes = ["godunov", "lax-friedrichs", "muscl", "weno5"]
    schemes = ["muscl"] if problem._has_observers else schemes  # their references take long
    for scheme in ["moving-mesh"] if problem._vehicles else schemes:
        for cells in CELLS:
            finitevolume.solve(problem, scheme, cells).save(tmp_path / f"{cells}.npz")
        assert compare.validate(problem, tmp_path.iterdir()).findings == [], scheme
    others = ["engquist-osher", "rusanov", "muscl-superbee", "glimm"]
    special = problem._vehicles or problem._has_observers
    for study in () if special else compare.converge(problem, others, CELLS).studies:
        assert study.findings == [], study.scheme


def test_wrong_shock_speed():
    assert {"mass", "shock-speed", "not-converging"} <= set(codes(SHOCK, not_conservative))
    pulse = fronttrack.load("burgers-pulse", t_end=2)
    assert codes(pulse, not_conservative) == ["mass", "shock-speed", "not-converging"]


def test_small_leak():
    problem = fronttrack.load("burgers-sine")
    findings = compare.converge(problem, lambda *a: built_in(problem)(*a) * (1 - 1e-6)).findings
    assert [finding.code for finding in findings] == ["mass"]
    assert "lost" in findings[0].message and "-5e-07" in findings[0].message


def test_overshoot_and_ripples():
    assert codes(SHOCK, "lax-wendroff") == ["bounds", "oscillation"]
    # Behind the decayed shock, the ripples stay inside the range of the data.
    assert codes(fronttrack.load("burgers-sine", t_end=1.1), "lax-wendroff") == ["oscillation"]


@pytest.mark.parametrize("example", ["burgers-transonic", "traffic-jam", "red-light"])
def test_expansion_shock(example):
    assert "entropy" in codes(fronttrack.load(example), "roe")


@pytest.mark.parametrize("example", ["toll-gate", "red-light", "green-wave"])
def test_ignored_constraint(example):
    problem = fronttrack.load(example)
    assert "constraint" in codes(problem, built_in(problem.replace(constraint=None)))


@pytest.mark.parametrize("factor", [0.5, 0.9, 1.1])
def test_wrong_time(factor):
    problem = fronttrack.load("burgers-transonic")
    solver = built_in(problem.replace(t_end=factor), "muscl")
    (finding, *_) = compare.converge(problem, solver, CELLS).findings
    assert finding.code == "time"
    assert float(finding.message.split()[5]) == pytest.approx(factor, abs=0.01)


def test_points_and_averages_mixed_up():
    problem = fronttrack.load("burgers-sine", t_end=0.1)
    exact = Characteristics(problem)
    assert codes(problem, lambda u, edges, t: exact(t, (edges[1:] + edges[:-1]) / 2)) == ["points"]
    assert codes(problem, built_in(problem, "weno5"), sample="points") == ["points"]


def test_too_few_digits():
    problem = fronttrack.load("burgers-sine", t_end=0.1)
    comparison = compare.converge(problem, lambda *a: built_in(problem, "weno5")(*a).round(4))
    assert [finding.code for finding in comparison.findings] == ["not-converging"]
    assert "too few digits" in comparison.findings[0].message


def test_error_is_split_by_wave():
    (study,) = compare.converge(
        fronttrack.load("burgers-transonic"), "godunov", [200, 400, 800]
    ).studies
    assert sum(study.rows[-1].by_wave.values()) == pytest.approx(study.rows[-1].l1)
    assert study.order_by_wave == pytest.approx({"shock": 1, "fan": 0.75}, abs=0.1)
    (study,) = compare.converge(fronttrack.load("advection"), "godunov", [400, 800, 1600]).studies
    assert study.order_by_wave == pytest.approx({"contact": 0.5, "smooth": 1}, abs=0.05)


def test_scorecard():
    assert compare.scorecard(rusanov).passed
    assert compare.scorecard("muscl", order=2).passed
    assert not compare.scorecard("godunov", order=2).rows[-1].passed
    card = compare.scorecard("roe")
    assert not card.rows[0].passed and "entropy" in repr(card)


def test_scorecard_traps_a_step_taken_from_the_cells():
    def hasty(flux, u, edges, t_end):
        dx = edges[1] - edges[0]
        while t_end > 0:
            dt = min(t_end, 0.9 * dx / (np.abs(flux.derivative(u)).max() + 1e-300))
            v = np.pad(u, 1, "edge")
            u, t_end = u - dt / dx * np.diff(flux(v))[:-1], t_end - dt
        return u

    verdicts = {row.trap: row.passed for row in compare.scorecard(hasty).rows}
    assert verdicts["smooth order"] and not verdicts["zero initial speeds"]
    assert "ZeroDivisionError" in repr(compare.scorecard(lambda u, edges, t, f: 1 / 0))
    with pytest.raises(InputError, match="must take"):
        compare.scorecard(lambda u, edges, t: u)
