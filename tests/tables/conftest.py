import pytest

from wrongway.tables import Column, Reading, read_table

COLUMNS = [
    Column("id", "text", aliases=("ISIN",)),
    Column("issuer", "text", aliases=("Emittent", "counterparty")),
    Column("product", "keyword", choices={"call": ("Kaufoption",), "digital-put": ()}),
    Column("strike", aliases=("Basispreis",)),
    Column("spot", aliases=("Basiswertkurs",)),
    Column("ratio", "ratio", aliases=("Bezugsverhältnis",)),
    Column("volatility", "fraction", aliases=("vol",)),
    Column("spread", "fraction"),
    Column("dividend_yield", "fraction"),
    Column("market_price", "price", aliases=("Brief",)),
    Column("maturity", "time", aliases=("expiry", "Bewertungstag")),
    Column("date", "date"),
]


@pytest.fixture(scope="session")
def columns():
    return COLUMNS


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as the file book.csv, or anything else as it is."""

    def read(source, **directions):
        if isinstance(source, str | bytes):
            path = tmp_path / "book.csv"
            path.write_bytes(source.encode() if isinstance(source, str) else source)
            source = path
        return read_table(source, COLUMNS, Reading(**directions))

    return read


@pytest.fixture
def small_blocks(monkeypatch):
    """Make a few lines as many batches as a huge file would be, none of them kept."""
    monkeypatch.setattr("wrongway.tables.sources.encoding.BLOCK_BYTES", 40)
    monkeypatch.setattr("wrongway.tables.sources.frames.CHUNK_ROWS", 3)
    monkeypatch.setattr("wrongway.tables.table._KEPT_CELLS", 0)
