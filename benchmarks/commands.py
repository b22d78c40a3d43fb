"""How long a user waits for a whole command, and whether a study uses every core."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from timing import Result, best

import compare
import fronttrack


def _run(arguments: str, cache: str | None = None) -> tuple[float, str]:
    settings = os.environ | ({"FRONTTRACK_CACHE": cache} if cache else {})
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        line = [sys.executable, "-m", "cli", *arguments.split()]
        done = subprocess.run(
            line, capture_output=True, text=True, env=settings, cwd=folder, check=True
        )
        return time.perf_counter() - started, done.stderr


def waiting() -> Iterator[Result]:
    for arguments, most in (("--help", 0.3), ("solve burgers-pulse", 1.5)):
        (seconds,) = best(lambda arguments=arguments: _run(arguments)[0])
        yield Result(f"fronttrack {arguments}", f"{seconds:.2f} s", f"{most} s", seconds <= most)
    for example in ("burgers-pulse", "exit-memory", "two-rocks"):
        with tempfile.TemporaryDirectory() as cache:
            seconds, messages = _run(f"solve {example}", cache)
        met = seconds <= 30 and "Compiling" in messages
        yield Result(f"The first run ever: solve {example}", f"{seconds:.0f} s", "30 s", met)


def reproduction() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (_run("reproduce", cache)[0] for _ in range(2))
    yield Result(
        "fronttrack reproduce", f"{warm:.0f} s; {cold:.0f} s as the first run", "180 s", cold < 180
    )


def cores() -> Iterator[Result]:
    problem, schemes = fronttrack.load("burgers-sine"), ["godunov", "rusanov", "muscl"]
    compare.converge(problem, schemes, [10])  # compiles
    wall, processor = time.perf_counter(), time.process_time()
    compare.converge(problem, schemes, [3000, 6000, 12_000, 24_000])
    busy = (time.process_time() - processor) / (time.perf_counter() - wall)
    yield Result(
        "A study of three schemes on four meshes", f"{busy:.2f} cores busy", "2", busy > 1.6
    )
