"""How long reading and writing make themselves heard. The caller decides what is shown."""

import logging

from wrongway.tables.names import counted

LOGGER = logging.getLogger(__name__)


def report(doing: str, rows: int) -> None:
    """Log how many rows are done."""
    LOGGER.info("%s: %s so far", doing, counted(rows, "row"))
