"""Writing a page or a picture."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from wrongway.errors import InputError
from wrongway.tables import replacing


@contextmanager
def saving(
    path: str | os.PathLike[str], inputs: Iterable[Any]
) -> Iterator[Callable[[bytes], None]]:
    """Check the path now, and give a function that takes the file's content later."""
    with replacing(path, inputs) as temporary:

        def write(content: bytes) -> None:
            try:
                temporary.write_bytes(content)
            except OSError as error:
                raise InputError(
                    f"{path} could not be written ({error.strerror}). "
                    "Any earlier file of that name is as it was."
                ) from None

        yield write
