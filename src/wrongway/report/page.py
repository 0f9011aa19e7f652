"""What every page shares: its templates, how it writes numbers and text, and how it is saved."""

import math
import os
import platform
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from wrongway import __version__
from wrongway.errors import InputError
from wrongway.report.files import saving

_NOTHING = "\N{EN DASH}"
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_LIBRARIES = ("NumPy", "SciPy", "Numba", "Polars", "QuantLib")


@contextmanager
def writing_page(
    path: str | os.PathLike[str], inputs: Iterable[Any] = ()
) -> Iterator[Callable[[str], None]]:
    """Check the path before the work starts, and give the function that takes the page."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report: {path} is not a web page. End its name in .html.")
    with saving(path, inputs) as write:
        yield lambda page: write(page.encode())


def render(template: str, arguments: Sequence[str], decimals: int = 2, **content: Any) -> str:
    """Fill in a template. `arguments` made the page, and its money has `decimals` places."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_harmless,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "money": lambda x, sign="": number(x, decimals, sign),
        "number": number,
        "percent": lambda x, places=1, sign="": number(x and 100 * x, places, sign, "%"),
        "bp": lambda x: number(x and 1e4 * x, 1),
        "of": lambda part, whole: part / whole if whole else None,
        "counted": lambda n, noun: f"{n:,} {noun}{'' if n == 1 else 's'}",
    }
    return environment.get_template(template).render(
        command=[shlex.quote(word) for word in ("wrongway", *arguments)],
        version=__version__,
        software=_software(),
        **content,
    )


def number(x: float | None, decimals: int = 0, sign: str = "", unit: str = "") -> str:
    """Write a number with thousands separators, or a dash for none."""
    if x is None or math.isnan(x):
        return _NOTHING
    if abs(x) >= 1e15:
        return f"{x:{sign}.6e}{unit}"
    return f"{x:{sign if round(x, decimals) else ''}z,.{decimals}f}{unit}"


def _harmless(text: Any) -> Any:
    """Escaping stops markup. This stops the characters that reorder or hide what follows them."""
    if isinstance(text, str) and not isinstance(text, Markup):
        return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)
    return text


def _software() -> str:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    return (
        f"Python {platform.python_version()}, {libraries}, "
        f"on {platform.system()} ({platform.machine()})"
    )
