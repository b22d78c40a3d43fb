"""A bus, and the interface between two rocks."""

from __future__ import annotations

import math

import numpy as np

import finitevolume
import fronttrack

from .experiment import Outcome, Value, draw_profile, finished, panels


def bus() -> Outcome:
    problem = fronttrack.load("bus")
    solution, mesh = fronttrack.solve(problem), finitevolume.solve(problem, "moving-mesh", 500)
    place = solution.vehicles[0].x
    values = [
        Value(quantity, None, ours, f"The paper's formula gives {formula:.9g}.")
        for quantity, ours, formula in (
            ("Density behind the bus", solution(0.7, place - 1e-6), 0.35 * (1 + math.sqrt(0.4))),
            ("Density ahead of it", solution(0.7, place + 1e-6), 0.35 * (1 - math.sqrt(0.4))),
            ("Its place at t = 0.7", place, 0.5 + 0.3 * 0.7),
        )
    ]
    error = np.abs(mesh.averages - solution.averages(mesh.edges)) @ np.diff(mesh.edges)
    remark = f"Its bus is {abs(mesh.vehicles[0].x - place):.1g} from the tracked one."
    values.append(Value("L1 error of moving-mesh, 500 cells", None, float(error), remark))
    figure, (axes,) = panels(("x", "density at t = 0.7"))
    draw_profile(axes, solution, "tracked")
    axes.plot(mesh.centres, mesh.averages, label="moving-mesh, 500 cells")
    return Outcome(
        "Delle Monache, §5: a bus as a moving bottleneck",
        "The example bus. The paper describes a fan, a nonclassical jump down at the bus and a "
        "shock ahead of it, and shows pictures only.",
        [Value(v.quantity, None, float(v.computed), v.remark) for v in values],
        finished(figure),
    )


def two_rocks() -> Outcome:
    figure, axes = panels(("x", "saturation at t = 1.5"), ("x", "saturation at t = 6"))
    values = []
    for example, name in (
        ("two-rocks", "equal pressures"),
        ("two-rocks-trapped", "entry pressure"),
    ):
        slug = fronttrack.load(example)
        constant = slug.replace(initial=0.5, boundary="open", t_end=1.5)
        for panel, datum, problem in zip(axes, ("Constant", "Slug"), (constant, slug), strict=True):
            solution, mesh = fronttrack.solve(problem), finitevolume.solve(problem, "godunov", 800)
            draw_profile(panel, solution, name)
            gap = np.abs(mesh.averages - solution.averages(mesh.edges)) @ np.diff(mesh.edges)
            passed = round(solution.throughput(0), 12) + 0.0
            remark = f"Godunov's scheme on 800 cells is {gap:.1e} away in L1."
            values.append(Value(f"{datum}, {name}: oil that passes", None, passed, remark))
    return Outcome(
        "Andreianov (2019): two rocks",
        "The examples two-rocks and two-rocks-trapped, from the constant 0.5 (left) and from their "
        "own slug of oil (right). The talk shows that capillary pressures select different "
        "solutions from one datum. It gives neither its fluxes nor a number, so these are our own.",
        values,
        finished(figure),
    )
