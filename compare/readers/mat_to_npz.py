"""A program that reads a MATLAB file, and prints its arrays as .npz.

It runs in a process of its own, because a damaged file can crash SciPy's reader outright.
"""

from __future__ import annotations

import io
import sys
from typing import Any

import numpy as np

NEWER_FORMAT = 3  # an exit status


def main(path: str) -> int:
    from scipy.io import loadmat

    try:
        variables = loadmat(path, simplify_cells=True, appendmat=False)
    except NotImplementedError:
        return NEWER_FORMAT
    found: dict[str, Any] = {}
    for name, value in variables.items():
        if not name.startswith("__"):
            found |= value if isinstance(value, dict) else {name: value}  # a struct's fields
    arrays = {name: np.asarray(v) for name, v in found.items() if not isinstance(v, dict | list)}
    stream = io.BytesIO()
    plain = [np.array("") if array.dtype.hasobject else array for array in arrays.values()]
    np.savez(stream, *plain, names=np.array(list(arrays), dtype=str))
    sys.stdout.buffer.write(stream.getvalue())
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
