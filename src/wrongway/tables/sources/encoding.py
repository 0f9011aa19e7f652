"""Bytes to UTF-8, whatever they were saved as."""

import codecs
import re
from collections.abc import Iterator
from typing import BinaryIO

from wrongway.errors import InputError
from wrongway.tables.limits import LINE_BYTES
from wrongway.tables.names import quoted

BLOCK_BYTES = 16 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1254", "cp850", "mac_roman"),
    *("cp932", "gb18030", "cp949", "cp950"),
]
_WESTERN = frozenset("äöüßÄÖÜéèêëàâçîïôùûáíóúñãõåøæÉÈÀÇÅØÆ€£°§©®·«»„“”‘’–—…\xa0")  # noqa: RUF001


def find_encoding(name: str, file: BinaryIO, stated: str | None) -> tuple[str, bool]:
    """Return a file's encoding, and whether that is a guess."""
    file.seek(0)
    start = file.read(4096)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, False
    if stated:
        try:
            b"text".decode(stated, "ignore")
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding: {quoted(stated)} is not known. Try utf-8, cp1252 or cp1250."
            ) from None
        return codecs.lookup(stated).name, False
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be", False
    if even or odd:
        line = start.count(b"\n", 0, start.index(0)) + 1
        raise InputError(
            f"{name} is not a table, or is damaged: line {line} has a zero byte. "
            "Give CSV, TSV, xlsx, Parquet or JSON."
        )
    file.seek(0)
    accented = 0
    while block := file.read(2**20):
        if block.isascii():
            continue
        block += file.readline(LINE_BYTES)
        try:
            accented += len(block) - len(block.decode())
        except UnicodeDecodeError as error:
            text = block.decode(errors="replace")
            invalid = text.count("\ufffd")
            if accented + sum(letter > "\x7f" for letter in text) - invalid <= invalid:
                return _code_page(block), True
            raise _stray_byte(name, file, file.tell() - len(block) + error.start) from None
    return "utf-8", False


def _stray_byte(name: str, file: BinaryIO, offset: int) -> InputError:
    """Taking such a file for a code page would spoil every accent in it."""
    file.seek(0)
    sizes = (min(2**20, offset - done) for done in range(0, offset, 2**20))
    line = 1 + sum(file.read(size).count(b"\n") for size in sizes)
    return InputError(
        f"{name}, line {line}: the file is UTF-8, but a character here is not. Type it again, or "
        "name the file's encoding with --encoding."
    )


def _code_page(block: bytes) -> str:
    """Guess the code page. It can change the letters in a name, but never a digit."""
    cells = re.split(rb"[,;\t\r\n]+", block)
    sample = b"\n".join(cell for cell in cells if not cell.isascii())[:50_000]
    western = sample.decode("cp1252", "replace")
    accented = [letter for letter in western if not letter.isascii()]
    if _WESTERN.issuperset(accented):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1" if "\ufffd" in western else "cp1252"


def utf8_blocks(name: str, file: BinaryIO, encoding: str, size: int) -> Iterator[bytes]:
    """Yield a file as UTF-8 without a mark, in blocks. Several of these may run side by side."""
    decoder = codecs.getincrementaldecoder(encoding)()
    offset = 0
    while True:
        # Ending a block with a line spares its reader two copies of it.
        file.seek(offset + size)
        overhang = len(file.readline(4096))
        file.seek(offset)
        raw = file.read(size + overhang)
        try:
            as_it_is = encoding == "utf-8" and raw.isascii() and not decoder.getstate()[0]
            block = raw if as_it_is else decoder.decode(raw, final=not raw).encode()
        except UnicodeError:
            raise InputError(
                f"{name} is not {encoding} text throughout. Save it as UTF-8, or name its "
                "encoding with --encoding."
            ) from None
        if not raw:
            return
        yield block if offset else block.removeprefix(codecs.BOM_UTF8)
        offset += len(raw)
