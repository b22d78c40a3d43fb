"""What the benchmarks share."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

REPEATS = 5


class Result(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def best(*timers: Callable[[], float], repeats: int = REPEATS) -> list[float]:
    """The least of each timer's readings. They take turns, so a slow spell hits them all."""
    rounds = [[timer() for timer in timers] for _ in range(repeats)]
    return [min(readings) for readings in zip(*rounds, strict=True)]


def in_new_process(code: str) -> tuple[str, int]:
    """What the code prints, and the most bytes that the whole process held (on Linux)."""
    code += "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    output = subprocess.check_output(
        [sys.executable, "-c", code], text=True, cwd=Path(__file__).parent
    )
    printed, _, kilobytes = output.strip().rpartition("\n")
    return printed, 1024 * int(kilobytes)
