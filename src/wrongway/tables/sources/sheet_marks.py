"""What a workbook says about its cells besides their values.

fastexcel returns `#DIV/0!`, and a formula that was never computed, as an empty cell, which would
then take a default. Nor does it tell 1.04 from 104%, or say how large a sheet is before it has
found the memory for it. One pass over the sheet's XML answers all three.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree
from zipfile import ZipFile

import polars as pl

from wrongway.tables import limits

_TAG = r"(?:\w+:)?"
_CELL = rf"(?s)<{_TAG}c(?:\s[^>]*[^/>])?>.*?</{_TAG}c>"
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERALS = re.compile(r'"[^"]*"|\\.')
_BLOCK_BYTES = 2**23
_LARGEST_INDEX_BYTES = 2**26


@dataclass(frozen=True)
class Sheet:
    """One sheet of an open workbook."""

    archive: ZipFile
    member: str
    visible: bool
    percent_styles: list[str]

    def marks(self, name: str) -> pl.DataFrame:
        """Return `row`, `column`, `fault` and `percent` for each cell that has one of the last two.

        Rows count from the top of the sheet, and columns from the first that holds a value.
        """
        found = []
        height, first, last = 0, 2**31, 0
        for xml in self._blocks(name):
            cells = _describe(xml, self.percent_styles)
            filled = cells.filter("filled").select(
                pl.col("row").max() + 1, first=pl.col("column").min(), last=pl.col("column").max()
            )
            if None not in (extent := filled.row(0)):
                height, first, last = (
                    max(height, extent[0]),
                    min(first, extent[1]),
                    max(last, extent[2]),
                )
                limits.check_grid(name, height, last - first + 1)
            found.append(cells.filter(pl.col("percent") | pl.col("fault").is_not_null()))
        return (
            pl.concat(found)
            .select(pl.col("row").cast(pl.UInt32), pl.col("column") - first, "fault", "percent")
            .unique(["row", "column"], keep="last")
        )

    def _blocks(self, name: str) -> Iterator[str]:
        rest = b""
        with self.archive.open(self.member) as member:
            while block := member.read(_BLOCK_BYTES):
                whole, end, rest = (rest + block).rpartition(b"row>")
                if len(rest) > 4 * _BLOCK_BYTES:
                    raise limits.long_cell(name)
                yield (whole + end).decode(errors="replace")
        yield rest.decode(errors="replace")


def _describe(xml: str, percent_styles: list[str]) -> pl.DataFrame:
    cell = pl.col("cell")

    def attribute(name: str, pattern: str) -> pl.Expr:
        return cell.str.extract(rf"""^[^>]*\s{name}=["']{pattern}["']""")

    letters = attribute("r", r"([A-Z]+)\d+")
    numbers = {letter: i for i, letter in enumerate("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 1)}
    digits = [
        pl.col("letters").str.reverse().str.slice(i, 1).replace_strict(numbers, default=0) * 26**i
        for i in range(5)
    ]
    has_value = cell.str.contains(rf"<{_TAG}(?:v>[^<]|is>)")
    is_formula = cell.str.contains(rf"<{_TAG}f[\s>/]")
    kind = attribute("t", r"(\w+)")
    return (
        pl.Series("cell", [xml])
        .str.extract_all(_CELL)
        .explode()
        .to_frame()
        .select(
            row=attribute("r", r"[A-Z]+(\d+)").cast(pl.Int64) - 1,
            letters=letters,
            filled=has_value,
            fault=pl.when(kind == "e")
            .then(cell.str.extract(r">(#[^<]*)<").fill_null("#VALUE!"))
            .when(is_formula & ~has_value & kind.ne_missing("str"))
            .then(pl.lit("#UNCOMPUTED")),
            percent=attribute("s", r"(\d+)").is_in(percent_styles).fill_null(False),
        )
        .drop_nulls("row")
        .with_columns(column=pl.sum_horizontal(digits))
    )


def read_marks(archive: ZipFile) -> dict[str, Sheet]:
    """Return a workbook's worksheets by title, in their order."""
    targets = {
        link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]).lstrip("/")
        for link in _parse(archive, "xl/_rels/workbook.xml.rels")
        if link.attrib["Type"].endswith("/worksheet")
    }
    percent_styles = _percent_styles(archive)
    sheets = {}
    for sheet in _parse(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
        if link is not None and link in targets:
            visible = sheet.get("state", "visible") == "visible"
            sheets[sheet.attrib["name"]] = Sheet(archive, targets[link], visible, percent_styles)
    return sheets


def _percent_styles(archive: ZipFile) -> list[str]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = _parse(archive, "xl/styles.xml")
    formats = _BUILT_IN_PERCENT_FORMATS | {
        custom.attrib["numFmtId"]
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERALS.sub("", custom.get("formatCode", ""))
    }
    cell_styles = styles.iterfind("{*}cellXfs/{*}xf")
    return [str(i) for i, style in enumerate(cell_styles) if style.get("numFmtId") in formats]


def _parse(archive: ZipFile, member: str) -> ElementTree.Element:
    with archive.open(member) as file:
        return ElementTree.fromstring(file.read(_LARGEST_INDEX_BYTES))
