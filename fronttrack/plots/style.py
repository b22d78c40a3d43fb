"""What every picture shares: colours, safe text, and ways to save it."""

from __future__ import annotations

import base64
import contextlib
import io
import itertools
import logging
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..describe import printable
from ..support.files import PathLike, atomic_output, check_output

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, RED, GREEN, PINK, ORANGE, SKY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
_MARKERS = ("o", "s", "^", "D", "v", "P", "X")


def marked_styles(count: int) -> list[dict[str, Any]]:
    pairs = zip(itertools.cycle(COLOURS), itertools.cycle(_MARKERS))
    return [{"color": c, "marker": m} for c, m in itertools.islice(pairs, count)]


def literal(text: str) -> str:
    """A user's text, safe from matplotlib's mathtext."""
    return printable(text).replace("$", r"\$")


def new_figure(width: float = 8.5, height: float = 4.6) -> Figure:
    """Not through pyplot, which would keep it alive and look for a screen."""
    return Figure(figsize=(width, height), layout="constrained")


def set_title(figure: Figure, title: str) -> None:
    if title:
        columns = int(10 * figure.get_figwidth())
        lines = textwrap.wrap(printable(title), columns, max_lines=3, placeholder=" …")
        figure.suptitle("\n".join(lines), parse_math=False, usetex=False)


def with_grid(axes: Axes) -> Axes:
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    return axes


def legend_above(axes: Axes, columns: int = 3) -> None:
    """Where it covers nothing."""
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, fontsize=9)


@contextlib.contextmanager
def drawing() -> Iterator[None]:
    """Say once that the font lacks a user's letters, in place of a warning for each."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        yield
    missing = [w for w in caught if str(w.message).startswith("Glyph")]
    for other in (w for w in caught if w not in missing):
        warnings.warn_explicit(other.message, other.category, other.filename, other.lineno)
    if missing:
        logging.getLogger("fronttrack").warning(
            "Warning: the picture's font lacks some letters of the title. Set font.family in a "
            "matplotlibrc file."
        )


def rendered(figure: Figure, kind: str, dpi: int = 130) -> bytes:
    stream, undated = io.BytesIO(), {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    with drawing():
        figure.savefig(stream, format=kind, dpi=dpi, metadata=undated.get(kind))
    return stream.getvalue()


def as_uri(figure: Figure, kind: str = "svg") -> str:
    media = {"svg": "image/svg+xml", "png": "image/png"}[kind]
    return f"data:{media};base64,{base64.b64encode(rendered(figure, kind)).decode()}"


def save_figure(figure: Figure, path: PathLike) -> None:
    picture = rendered(figure, check_output(path, PICTURE_SUFFIXES).suffix.lower()[1:])
    with atomic_output(path) as stream:
        stream.write(picture)
