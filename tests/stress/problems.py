"""A random problem of any model, from a seed. Small lattices make ties the normal case."""

from fractions import Fraction as F

MODELS = ("classical", "constraints", "panic", "vehicles", "interfaces", "observers", "own solver")
TWO_HUMPS = {
    "points": [[0, 0], [F(1, 4), F(1, 4)], [F(1, 2), F(1, 8)], [F(3, 4), F(3, 16)], [1, 0]]
}
CONCAVE = ["u*(1 - u)", "min(u, (1 - u)/3)", "min(u*(1 - u), 3/16)", "u*(1 - u**2)/2"]
ROADS = [*CONCAVE, TWO_HUMPS, "u**2*(1 - u)", "u*(1 - u)*(1 - 2*u)**2"]
SPACE = [{"weight": "2*(1 + x)", "length": 1}, {"weight": 2, "length": F(1, 2)}]
TIME = [{"kernel": "2*(1 - t)", "duration": 1}, {"kernel": 4, "duration": F(1, 4)}]


def lattice(random, low, high, denominator):
    return F(random.randint(int(low * denominator), int(high * denominator)), denominator)


def places(random, most, denominator=None):
    denominator = denominator or random.choice([2, 2, 4, 4, 997])
    inner = range(1 - 2 * denominator, 2 * denominator)
    return [F(k, denominator) for k in sorted(random.sample(inner, random.randint(1, most)))]


def steps(random, value, mirror=None):
    breaks = places(random, 7)
    values = [value() for _ in range(len(breaks) + 1)]
    if random.random() < 0.4:  # symmetric, so that fronts meet in threes and fours
        half = [x for x in breaks if x > 0]
        values = values[: len(half) + 1]
        breaks = [*(-x for x in reversed(half)), F(0), *half]
        values = [*(mirror(u) if mirror else u for u in reversed(values)), *values]
    return {"breaks": breaks, "values": values}


def schedule(random, value):
    if random.random() < 0.3:
        return value()
    switch = random.choice([F(1, 4), F(1, 2), 1])
    return {
        "breaks": [switch],
        "values": [value(), value()],
        "period": switch * random.choice([2, 3]),
    }


def ends(random, *kinds):
    if random.random() < 0.3:
        return "periodic"
    return {side: random.choice(kinds)() for side in ("left", "right")}


def classical(random):
    def state():
        return lattice(random, -1, 1, random.choice([2, 4, 4, 997]))

    count = random.choice([2, 4, 8])
    table = [[F(2 * k, count) - 1, lattice(random, -1, 1, 2)] for k in range(count + 1)]
    terms = [f"{random.randint(-3, 3)}*u**{k}" for k in range(1, random.randint(3, 6))]
    named = ["burgers", "cubic", "buckley-leverett", "(u**2 - 1/4)**2", "abs(u)*(1 - abs(u))"]
    walled = ["1 - u**2", "u*(1 - u**2)", {"points": [[-1, 0], *table[1:-1], [1, 0]]}]
    flux = random.choice(
        [{"points": table}, " + ".join(terms), *map(random.choice, (named, walled))]
    )
    kinds = [lambda: "open", lambda: {"value": schedule(random, state)}]
    kinds += [lambda: "wall"] * (flux in walled)
    initial = steps(random, state, random.choice([None, lambda u: -u]))
    return {"flux": flux, "range": (-1, 1), "initial": initial, "boundary": ends(random, *kinds)}


def road(random, fluxes, *more_ends):
    def density():
        return lattice(random, 0, 1, random.choice([2, 4, 8, 10, 997]))

    kinds = [lambda: "open", lambda: "wall", lambda: {"value": schedule(random, density)}]
    return {
        "flux": random.choice(fluxes),
        "range": (0, 1),
        "initial": steps(random, density, random.choice([None, lambda u: 1 - u])),
        "boundary": ends(random, *kinds, *more_ends),
    }


def level(random):
    return random.choice([0, F(1, 8), F(3, 16), F(1, 4), F(4, 25), lattice(random, 0, 0.25, 997)])


def gates(random, most, traced=0.0):
    def gate(x):
        if random.random() < traced:
            law = {
                "breaks": [lattice(random, 0.25, 0.9, 4)],
                "values": [level(random), level(random)],
            }
            return {"x": x, "max_flux": law, "observer": {"kind": "trace"}}
        return {"x": x, "max_flux": schedule(random, lambda: level(random))}

    return [gate(x) for x in places(random, most, 2)]


def coupled_ends(random):
    def graph():
        return {"graph": [[0, -level(random)], [1, level(random)]]}

    return [lambda: {"flux": schedule(random, lambda: level(random))}, graph]


def constraints(random):
    more = coupled_ends(random) if random.random() < 0.2 else []
    return road(random, ROADS, *more) | {"constraint": gates(random, 3, traced=0.15)}


def panic(random):
    states = [0, F(6, 5), F(61, 50), 3, F(53, 10), F(34, 5), F(683, 100), 7, 9, F(21, 2)]
    door = {
        "x": lattice(random, -1, 1, 2),
        "max_flux": random.choice([0, F(1793, 10**4), F(1, 5), 1]),
    }
    return {
        "flux": "pedestrian",
        "panic": {"threshold": F(6, 5), "jump": F(28, 5)},
        "initial": steps(random, lambda: random.choice(states)),
        "boundary": ends(random, lambda: "open", lambda: "wall"),
        "constraint": [door] * random.randint(0, 1),
    }


def vehicles(random):
    fleet = [
        {
            "x": x,
            "speed": random.choice([F(1, 4), F(3, 10), F(2, 5)]),
            "alpha": lattice(random, 0.2, 1, 5),
        }
        for x in places(random, 3, 4)
    ]
    lights = gates(random, 2) if random.random() < 0.5 else []
    return road(random, CONCAVE) | {"vehicle": fleet, "constraint": lights}


def interfaces(random):
    def coupling():
        shift = lattice(random, -1, 1, 4)
        maps = {"left": "u", "right": f"{random.choice([1, 2])}*u + {shift}"}
        return random.choice(["kirchhoff", maps, {"membrane": lattice(random, 0.25, 2, 4)}])

    keys = road(random, ROADS, *coupled_ends(random))
    joints = [
        {"x": x, "flux": random.choice(ROADS), "coupling": coupling()} for x in places(random, 3, 2)
    ]
    if keys["boundary"] == "periodic":
        joints[-1]["flux"] = keys["flux"]
    return keys | {"interface": joints}


def observer(random):
    space, time = random.choice(SPACE), random.choice(TIME)
    memory = space | time | {"delay": random.choice([0, 0, F(1, 4)])}
    kind, keys = random.choice(
        [
            ("average", space),
            ("memory", memory | {"form": random.choice(["density", "flux"])}),
            ("photos", memory | {"times": {"every": F(1, 8)}}),
            ("sensors", memory | {"positions": {"every": F(1, 4)}}),
            ("throughput", time | {"at": lattice(random, -0.5, 0.5, 2)}),
            ("self-organising", space | time | {"alpha": 2}),
            (
                "inertia",
                space | {"decay": F(1, 8), "law": random.choice(["exponential", "linear"])},
            ),
        ]
    )
    return {"kind": kind, **keys}


def observers(random):
    def gate(x):
        first, second = level(random), level(random)
        threshold = random.choice([F(1, 8), F(3, 16), F(1, 4), F(1, 2)])
        sloped = {"points": [[threshold, first], [threshold + F(1, 4), second]]}
        law = random.choice([{"breaks": [threshold], "values": [first, second]}, sloped])
        return {"x": x / 2, "max_flux": law, "observer": observer(random)}

    keys = vehicles(random) if random.random() < 0.15 else road(random, [*CONCAVE, TWO_HUMPS])
    return keys | {"constraint": [gate(x) for x in places(random, 2, 2)]}


def kinetic(left, right):
    behind = -3 * left / 4
    if left * (right + left + behind) < 0:
        return [("jump", behind), ("classical", right)]


def own_solver(random):
    initial = steps(random, lambda: lattice(random, -1, 1, 10))
    boundary = random.choice(["open", "periodic"])
    keys = {"flux": "cubic", "range": (-1, 1), "initial": initial, "boundary": boundary}
    return keys | {"riemann_solver": kinetic}


def random_keys(random, model):
    builders = (classical, constraints, panic, vehicles, interfaces, observers, own_solver)
    keys = builders[MODELS.index(model)](random)
    return keys | {"domain": (-2, 2), "t_end": random.choice([F(1, 2), 1, 2, 3])}
