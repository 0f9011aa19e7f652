"""The look of every chart, and the one way of saving it."""

import io
import math
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from wrongway.errors import InputError
from wrongway.report.files import saving

COLOURS = (
    "#1f5c99", "#c8501e", "#1b8a6b", "#8a4fa3", "#b58900",
    "#3fa7d6", "#c2477f", "#5b6673", "#6f8f1f", "#7a4a2b",
)  # fmt: skip
"""One for each line. A chart with more lines than these cannot be read."""
DASHES = ("-", (0, (4, 2)), (0, (1, 1.5)), (0, (6, 1.5, 1, 1.5)), (0, (9, 3)))
"""So that lines which coincide, or are printed in grey, can be told apart."""
INK, MUTED, RULE = "#1b2430", "#5b6673", "#e3e7ec"

_FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}
"""Each with the metadata to leave out, so that the same chart gives the same bytes."""

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.formatter.limits": (-5, 9),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": MUTED,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.left": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlepad": 10,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.1,
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 10,
    "grid.color": RULE,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "svg.hashsalt": "wrongway",
    "text.color": INK,
    "text.parse_math": False,  # Users' names may hold dollar signs.
    "text.usetex": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
}


@contextmanager
def chart(width: float = 8.0, height: float = 5.0) -> Iterator[Figure]:
    """Give an empty figure, sized in inches. Draw on it and save it inside the block."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield Chart(figsize=(width, height), dpi=150, layout="constrained")


class Chart(Figure):
    """A figure that needs no window, and that a notebook shows without `pyplot`."""

    def _repr_png_(self) -> bytes:
        return picture(self, "png")


def legend(figure: Figure, columns: int = 2) -> None:
    """Name the first axes' lines below the chart, in up to `columns` columns."""
    # Matplotlib would take a name that starts with an underscore as a request to leave it out.
    named = [(line, str(line.get_label())) for line in figure.axes[0].get_lines()]
    named = [(line, name) for line, name in named if not name.startswith("_child")]
    lines, names = [line for line, _ in named], [f" {name}" for _, name in named]
    widest = 0.62 + 0.07 * max(map(len, names), default=0)  # Inches, with the sample of the line.
    columns = max(1, min(columns, int(figure.get_figwidth() / widest)))
    figure.legend(lines, names, loc="outside lower center", ncols=columns, handlelength=2.6)
    figure.set_figheight(figure.get_figheight() + 0.2 * max(0, math.ceil(len(names) / columns) - 2))


def picture_format(path: str | os.PathLike[str]) -> str:
    """Return the format that a picture's name asks for."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in _FORMATS:
        raise InputError(f"{path} is not a picture. End its name in .png, .svg or .pdf.")
    return suffix


def picture(figure: Figure, kind: str) -> bytes:
    """Return the figure as "png", "svg" or "pdf"."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=_FORMATS[kind])
    return buffer.getvalue()


def save(figure: Figure, path: str | os.PathLike[str], inputs: Iterable[Any] = ()) -> None:
    """Write the picture whole or not at all, and never over one of the `inputs`."""
    kind = picture_format(path)
    with saving(path, inputs) as write:
        write(picture(figure, kind))
