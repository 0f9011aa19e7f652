"""What a workbook says about its cells besides their values.

fastexcel returns `#DIV/0!`, and a formula that was never computed, as an empty cell, which would
then take a default. Nor does it tell 1.04 from 104%, or say how large a sheet is before it has
found the memory for it. It drops the zeros that a format puts before an identifier, and leaves all
but the first of some merged cells empty. One pass over the sheet's XML answers all of these.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

import polars as pl

from wrongway.errors import InputError
from wrongway.tables import limits

_TAG = r"(?:\w+:)?"
_CELL = rf"(?s)<{_TAG}c(?:\s[^>]*[^/>])?>.*?</{_TAG}c>"
_MERGED = re.compile(r"""mergeCell ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)""")
_BUILT_IN_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}
_ONLY_ZEROS = re.compile("0{2,30}")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
_BLOCK_BYTES = 2**23
_LARGEST_INDEX_BYTES = 2**26


class Marks(NamedTuple):
    """Rows count from the top of the sheet, and columns from the first that holds a value."""

    cells: pl.DataFrame
    """`row`, `column`, `fault`, `percent` and `digits`, where a cell has one of the last three."""
    merged: list[tuple[int, int, int]]
    """The column, first row and last row of each merged range."""


@dataclass(frozen=True)
class Sheet:
    """One sheet of an open workbook."""

    archive: ZipFile
    member: str
    visible: bool
    formats: dict[str, str]
    """The number format of each style, without its literal text."""

    def marks(self, name: str) -> Marks:
        """Go through the sheet, and refuse it as soon as it is seen to be too large."""
        found, merged = [], []
        height, first, last = 0, 2**31, 0
        for xml in self._blocks(name):
            cells = _describe(xml, self.formats)
            marked = cells.filter(
                pl.col("percent") | (pl.col("digits") > 0) | pl.col("fault").is_not_null()
            )
            if marked["row"].null_count():
                raise InputError(f"{name} does not number its cells. Open it and save it again.")
            found.append(marked)
            merged += _MERGED.findall(xml)
            rows, columns = cells.filter("filled").drop_nulls("row")["row", "column"].to_numpy().T
            if rows.size:
                height = max(height, int(rows.max()) + 1)
                first, last = min(first, int(columns.min())), max(last, int(columns.max()))
                limits.check_grid(name, height, last - first + 1)
        cells = (
            pl.concat(found)
            .with_columns(pl.col("row").cast(pl.UInt32), pl.col("column") - first)
            .unique(["row", "column"], keep="last")
        )
        ranges = [(_column_number(c) - first, int(top) - 1, int(end) - 1) for c, top, end in merged]
        return Marks(cells, ranges)

    def _blocks(self, name: str) -> Iterator[str]:
        rest = b""
        with self.archive.open(self.member) as member:
            while block := member.read(_BLOCK_BYTES):
                whole, end, rest = (rest + block).rpartition(b"row>")
                if len(rest) > 4 * _BLOCK_BYTES:
                    raise limits.long_cell(name)
                yield (whole + end).decode(errors="replace")
        yield rest.decode(errors="replace")


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("@")) * 26**i for i, letter in enumerate(reversed(letters)))


def _describe(xml: str, formats: dict[str, str]) -> pl.DataFrame:
    cell = pl.col("cell")

    def attribute(name: str, pattern: str) -> pl.Expr:
        return cell.str.extract(rf"""^[^>]*\s{name}=["']{pattern}["']""")

    has_value = cell.str.contains(rf"<{_TAG}(?:v>[^<]|is>)")
    is_formula = cell.str.contains(rf"<{_TAG}f[\s>/]")
    kind = attribute("t", r"(\w+)")
    cells = (
        pl.Series("cell", [xml])
        .str.extract_all(_CELL)
        .explode()
        .drop_nulls()
        .to_frame()
        .select(
            row=attribute("r", r"[A-Z]+(\d+)").cast(pl.Int64) - 1,
            letters=attribute("r", r"([A-Z]{1,5})\d+").fill_null("A"),
            style=attribute("s", r"(\d+)").fill_null("0"),
            filled=has_value,
            fault=pl.when(kind == "e")
            .then(cell.str.extract(r">(#[^<]*)<").fill_null("#VALUE!"))
            .when(is_formula & ~has_value & kind.ne_missing("str"))
            .then(pl.lit("#UNCOMPUTED")),
        )
    )
    columns = {letters: _column_number(letters) for letters in cells["letters"].unique()}
    zeros = {style: len(code) for style, code in formats.items() if _ONLY_ZEROS.fullmatch(code)}
    percents = pl.Series([style for style, code in formats.items() if "%" in code], dtype=pl.String)
    return cells.select(
        "row",
        "filled",
        "fault",
        column=pl.col("letters").replace_strict(columns, default=0, return_dtype=pl.Int64),
        percent=pl.col("style").is_in(percents.implode()),
        digits=pl.col("style").replace_strict(zeros, default=0, return_dtype=pl.Int64),
    )


def read_marks(archive: ZipFile) -> dict[str, Sheet]:
    """Return a workbook's worksheets by title, in their order."""
    targets = {
        link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]).lstrip("/")
        for link in _parse(archive, "xl/_rels/workbook.xml.rels")
        if link.attrib["Type"].endswith("/worksheet")
    }
    formats = _number_formats(archive)
    sheets = {}
    for sheet in _parse(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
        if link is not None and link in targets:
            visible = sheet.get("state", "visible") == "visible"
            sheets[sheet.attrib["name"]] = Sheet(archive, targets[link], visible, formats)
    return sheets


def _number_formats(archive: ZipFile) -> dict[str, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = _parse(archive, "xl/styles.xml")
    codes = _BUILT_IN_PERCENT_FORMATS | {
        custom.attrib["numFmtId"]: _LITERALS.sub("", custom.get("formatCode", ""))
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    cell_styles = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(i): codes.get(style.get("numFmtId", ""), "") for i, style in enumerate(cell_styles)}


def _parse(archive: ZipFile, member: str) -> ElementTree.Element:
    with archive.open(member) as file:
        return ElementTree.fromstring(file.read(_LARGEST_INDEX_BYTES))
