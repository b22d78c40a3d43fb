"""The long run: python -m stress [problems|files] [COUNT] [FIRST_SEED], from the tests folder."""

import collections
import copy
import re
import signal
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from .checks import check, draw
from .fuzz import fuzz

SECONDS = 120  # for one case, with room to compile
BATCH = 200


def out_of_time(*_):
    raise AssertionError(f"termination: still running after {SECONDS} s")


def attempt(function, *arguments):
    """What became of it, or the kind of its failure after FAILED."""
    signal.signal(signal.SIGALRM, out_of_time)
    signal.alarm(SECONDS)
    try:
        return function(*arguments)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        message = re.sub(r"-?\d[\d.e+-]*", "#", str(error))[:70]
        return f"FAILED in {place.name}: {type(error).__name__}: {message}"
    finally:
        signal.alarm(0)


def smaller(keys):
    """The same keys, less one jump or one site."""
    for k in range(len(keys["initial"]["breaks"])):
        for side in (0, 1):
            fewer = copy.deepcopy(keys)
            del fewer["initial"]["breaks"][k], fewer["initial"]["values"][k + side]
            yield fewer
    for name in ("constraint", "vehicle", "interface"):
        for k in range(len(keys.get(name, ()))):
            yield keys | {name: keys[name][:k] + keys[name][k + 1 :]}
    if keys["boundary"] != "open":
        yield keys | {"boundary": "open"}


def smallest(seed, failure):
    keys, *options = draw(seed)
    while fewer := next((k for k in smaller(keys) if attempt(check, k, *options) == failure), None):
        keys = fewer
    return keys, *options


def batch(part, seeds):
    if part == "problems":
        return [(attempt(check, *draw(seed)), seed) for seed in seeds]
    with tempfile.TemporaryDirectory() as folder:
        return [(attempt(fuzz, seed, Path(folder)), seed) for seed in seeds]


def main(part="problems", count=100_000, first=0):
    seeds, found = range(int(first), int(first) + int(count)), collections.defaultdict(list)
    batches = [seeds[k : k + BATCH] for k in range(0, len(seeds), BATCH)]
    with ProcessPoolExecutor() as pool:
        for results in pool.map(batch, [part] * len(batches), batches):
            for outcome, seed in results:
                found[outcome].append(seed)
                if outcome.startswith("FAILED"):
                    print(f"seed {seed}: {outcome}", file=sys.stderr)
    failures = [outcome for outcome in found if outcome.startswith("FAILED")]
    for outcome in sorted(found):
        print(f"{len(found[outcome]):8,}  {outcome}")
    for failure in failures if part == "problems" else ():
        if "still running" not in failure:
            print(failure, smallest(found[failure][0], failure), sep="\n    ")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
