"""A table of default swap quotes, sorted into the sets that each make one credit curve."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from wrongway.cds.quote_columns import COLUMNS, LABELS, header_tenor, tenor_kind
from wrongway.cds.spread_units import LEAST_COUPON, check_unit, spreads_in, upfronts_in, with_unit
from wrongway.cds.standard_model import COUPON, UPFRONT
from wrongway.errors import InputError
from wrongway.inputs import PARTIAL_RECOVERY, RATE, SPREAD, Range, checked
from wrongway.market.dates import NO_DAY, spell_ends, to_date
from wrongway.market.discount_table import doubt_rates
from wrongway.numerics.types import Floats, Ints
from wrongway.tables import Reading, Rows, read_table
from wrongway.tables.names import listed, quoted, suggestion


@dataclass(frozen=True)
class Quotes:
    """Every cell that names a tenor, in the table's order. A gap has a spread of NaN."""

    row: Ints
    tenor: NDArray[np.object_]
    spread: Floats
    """The par spread, or the coupon that goes with an upfront or a quoted spread."""
    upfront: Floats
    quoted_spread: Floats
    """Where it is not NaN, it stands for the upfront."""
    zero_rate: Floats


@dataclass(frozen=True)
class QuoteTable:
    """A set is the quotes that share an issuer, a date and the columns in `LABELS`."""

    rows: Rows
    tenor_columns: list[str]
    """Empty for a table in long form."""
    quotes: Quotes
    set_of_row: Ints
    names: list[str]
    """Each set's issuer, followed by whichever labels tell that issuer's curves apart."""
    days: Ints
    """Each set's date, or `NO_DAY`."""
    recovery: Floats
    errors: list[str | None]
    """For each set, the first of its rows that cannot be read."""

    @cached_property
    def issuers(self) -> list[str]:
        """The distinct `names`."""
        return [self.names[sets[0]] for sets in self._sets.values()]

    @property
    def has_rates(self) -> bool:
        """Whether the table has zero rates of its own to discount with."""
        return "zero_rate" in self.rows

    def require_dates(self) -> None:
        """Refuse quotes that are to be valued on their own dates, but have none."""
        if not self.rows.given("date").any():
            name = self.rows.table.name
            raise InputError(f"{name}: the quotes have no date. Give --date, or a column date.")

    def find(self, names: Sequence[str], days: Ints) -> tuple[Ints, dict[int, str]]:
        """Return the set with each issuer's latest quotes up to its day.

        Where there is none, the set means nothing, and the reason stands under that index.
        """
        found, lacking = np.zeros(len(names), dtype=np.int64), {}
        table, dated = self.rows.table.name, self.days.tolist()
        explain = cache(lambda name: no_curve(name, table, self.issuers))
        for i, (name, day) in enumerate(zip(names, days.tolist(), strict=True)):
            sets = self._sets.get(folded(name))
            if sets is None:
                lacking[i] = explain(name)
            elif known := bisect_right(sets, day, key=dated.__getitem__):
                found[i] = sets[known - 1]
            else:
                first = to_date(dated[sets[0]])
                lacking[i] = f"{table} has no quotes for {name} before {first}. Add earlier ones."
        return found, lacking

    def staleness(self, sets: Ints, days: Ints) -> list[str]:
        """Return a note if any of the sets is used on a later day than its own."""
        stale = np.flatnonzero((self.days[sets] != NO_DAY) & (self.days[sets] < days))
        if not stale.size:
            return []
        first, others = stale[0], f", and likewise for {len(stale) - 1:,} more" * (len(stale) > 1)
        return [
            f"{self.rows.table.name}: the quotes of {to_date(self.days[sets[first]])} for "
            f"{self.names[sets[first]]} stand in for those of {to_date(days[first])}{others}."
        ]

    @cached_property
    def _sets(self) -> dict[str, list[int]]:
        """Each issuer's sets, the oldest first."""
        sets = defaultdict(list)
        for i, name in enumerate(self.names):
            sets[folded(name)].append(i)
        return {name: sorted(own, key=self.days.__getitem__) for name, own in sets.items()}


def folded(name: str) -> str:
    """The form in which issuers' names are compared. Signs count, as in BBB+ and BBB-."""
    return " ".join(name.split()).casefold()


def no_curve(name: str, table: str, names: list[str]) -> str:
    """Say that a table has no curve of this name, and what it has that is close."""
    longer = [other for other in names if folded(other).startswith(folded(name) + " ")]
    if len(longer) > 1:
        return f"{table} has several curves for {name}. Write one of {listed(longer, 6)}."
    return f"{quoted(name)} has no quotes in {table}.{suggestion(name, names) or ' Add them.'}"


def read_quotes(
    source: Any, reading: Reading, *, spread_unit: str | None = None, recovery: Any = None
) -> QuoteTable:
    """Read quotes in long form, or with a column for each tenor.

    `spread_unit` and `recovery` fill the cells of those columns that the table lacks.
    """
    reading = with_unit(reading, spread_unit, recovery=recovery)
    rows = read_table(source, COLUMNS, reading, others=tenor_kind)
    name, known = rows.table.name, {column.name for column in COLUMNS}
    long = "tenor" in rows and any(c in rows for c in ("spread", "quoted_spread", "upfront"))
    tenor_columns = [] if long else [column for column in rows.table.mapped if column not in known]
    if not long and not tenor_columns:
        raise InputError(
            f"{name}: quotes need the columns tenor and spread, or a column for each tenor, like "
            f"1Y and 5Y. Its headers are {listed(rows.table.headers)}."
        )
    if "recovery" not in rows:
        raise InputError(f"{name}: there is no recovery. Add a column, or give --set recovery=0.4.")
    if not len(rows):
        raise InputError(f"{name} has headers but no quotes. Add a row for each issuer or quote.")
    check_unit(rows, tenor_columns or ["spread", "quoted_spread"])
    if "upfront" in rows or "quoted_spread" in rows:
        check_unit(rows, ["coupon"], LEAST_COUPON)
    set_of_row, names, days = _sets_of(rows)
    quotes = _long(rows) if long else _wide(rows, tenor_columns)
    if "issuer" not in rows:
        _require_one_issuer(rows, quotes, set_of_row)
    shares = _recoveries(rows, set_of_row, len(names))
    errors = _errors(rows, set_of_row, names, days, long)
    return QuoteTable(rows, tenor_columns, quotes, set_of_row, names, days, shares, errors)


def read_quotes_beside(
    source: Any, trades: Rows, reading: Reading, spread_unit: str | None
) -> QuoteTable:
    """Read the quotes for a table of trades.

    Quotes with no recovery take the one that is set, or else the one that all the trades have.
    """
    shares = np.unique(trades.fork().numbers("recovery", default=np.nan))
    shared = float(shares[0]) if len(shares) == 1 and PARTIAL_RECOVERY.holds(shares) else None
    recovery = reading.settings.get("recovery", shared)
    return read_quotes(source, reading.conventions(), spread_unit=spread_unit, recovery=recovery)


def _require_one_issuer(rows: Rows, quotes: Quotes, set_of_row: Ints) -> None:
    given = ~np.isnan(quotes.spread) & rows.ok[quotes.row]
    points = list(zip(set_of_row[quotes.row[given]].tolist(), quotes.tenor[given], strict=True))
    if len(set(points)) < len(points):
        raise InputError(
            f"{rows.table.name}: a tenor is quoted twice, and no column says for whom. Add a "
            "column issuer, or name it with --rename THEIRS=issuer."
        )


def _errors(
    rows: Rows, set_of_row: Ints, names: list[str], days: Ints, long: bool
) -> list[str | None]:
    """Return the first error in each set. No curve goes without one of its quotes in silence."""
    errors: list[str | None] = [None] * len(names)
    for row in np.flatnonzero(~rows.ok)[::-1].tolist():
        errors[set_of_row[row]] = rows.error(row)
    if not long:
        return errors
    if "issuer" in rows and (nameless := np.flatnonzero(~rows.given("issuer"))).size:
        rows.table.warnings.append(f"{rows.error(nameless[0])} That quote is in no curve.")
    # A quote whose date cannot be read may belong to any of its issuer's curves.
    undated = {folded(names[i]): errors[i] for i in np.flatnonzero(days == NO_DAY)}
    return [error or undated.get(folded(name)) for name, error in zip(names, errors, strict=True)]


def _sets_of(rows: Rows) -> tuple[Ints, list[str], Ints]:
    """Return each row's set, numbered in order of appearance, and each set's name and day."""
    issuers = rows.text("issuer", default=None if "issuer" in rows else "").fill_null("")
    labels = [label for label in LABELS if label in rows]
    frame = pl.DataFrame(
        {
            "issuer": issuers,
            "day": rows.dates("date", optional=not rows.given("date").any()).view(np.int64),
            **{label: rows.text(label, default="") for label in labels},
        }
    ).with_row_index("row")
    frame = frame.with_columns(
        folded=pl.col("issuer").str.to_lowercase().str.replace_all(r"\s+", " "),
    )
    first = frame.select(pl.col("row").min().over("folded", "day", *labels)).to_series().to_numpy()
    starts, set_of_row = np.unique(first, return_inverse=True)
    telling = [pl.when(pl.col(label).n_unique().over("folded") > 1).then(label) for label in labels]
    sets = frame[starts].with_columns(
        name=pl.concat_str("issuer", *telling, separator=" ", ignore_nulls=True).str.strip_chars()
    )
    return set_of_row, sets["name"].to_list(), sets["day"].to_numpy()


def _long(rows: Rows) -> Quotes:
    """An upfront goes before a par spread, and that before a quoted spread."""
    tenors = spell_ends(*rows.times("tenor"))
    upfront = upfronts_in(rows, "upfront")
    spread, quoted_spread = spreads_in(rows, "spread"), spreads_in(rows, "quoted_spread")
    for name, given in (("spread", spread), ("quoted_spread", quoted_spread)):
        _check(rows, name, given, SPREAD)
    _check(rows, "upfront", upfront, UPFRONT)
    quoted_spread = np.where(np.isnan(spread) & np.isnan(upfront), quoted_spread, np.nan)
    if (as_par := ~np.isnan(quoted_spread) & ~rows.given("coupon")).any():
        rows.table.warnings.append(
            f"{rows.table.name}: a quoted_spread with no coupon is taken as a par spread. Add the "
            "column coupon to convert it exactly."
        )
    spread = np.where(as_par, quoted_spread, spread)
    quoted_spread[as_par] = np.nan
    with_coupon = np.flatnonzero(~np.isnan(upfront) | ~np.isnan(quoted_spread))
    spread[with_coupon] = spreads_in(rows, "coupon", with_coupon, default=None)
    _check(rows, "coupon", spread, COUPON)
    upfront = np.where(np.isnan(upfront), 0.0, upfront)
    return Quotes(np.arange(len(rows)), tenors, spread, upfront, quoted_spread, _zero_rates(rows))


def _wide(rows: Rows, columns: list[str]) -> Quotes:
    spreads = np.column_stack([spreads_in(rows, column) for column in columns])
    for column, spread in zip(columns, spreads.T, strict=True):
        _check(rows, column if "spread" in column else f"{column} spread", spread, SPREAD)
    months, days = np.array([header_tenor(column) for column in columns]).T
    nothing = np.full(len(columns), np.nan)
    tenors = spell_ends(nothing, nothing.astype("datetime64[D]"), months, days)
    # A row without quotes keeps its first cell, to carry its error.
    kept = ~np.isnan(spreads)
    kept[:, 0] |= ~kept.any(axis=1)
    row, place = np.nonzero(kept)
    upfront, quoted_spread = np.zeros(len(row)), np.full(len(row), np.nan)
    return Quotes(row, tenors[place], spreads[kept], upfront, quoted_spread, _zero_rates(rows)[row])


def _check(rows: Rows, name: str, numbers: Floats, allowed: Range) -> None:
    """Fail the rows whose number is given and is out of range."""
    rows.attempt(lambda at: checked(name, numbers[at], allowed), np.flatnonzero(~np.isnan(numbers)))


def _zero_rates(rows: Rows) -> Floats:
    rates = rows.numbers("zero_rate", default=np.nan)
    doubt_rates(rows, "zero_rate")
    _check(rows, "zero_rate", rates, RATE)
    return rates


def _recoveries(rows: Rows, set_of_row: Ints, count: int) -> Floats:
    """Return each set's one recovery, which may be written on any of its rows.

    One that is set for the whole table serves only the sets that have none written.
    """
    given, written = rows.numbers("recovery", default=np.nan), rows.given("recovery", own=True)
    given = np.where(~written & np.isin(set_of_row, set_of_row[written]), np.nan, given)
    stated = np.flatnonzero(~np.isnan(given))
    _check(rows, "recovery", given, PARTIAL_RECOVERY)
    recovery = np.full(count, np.nan)
    sets, first = np.unique(set_of_row[stated], return_index=True)
    recovery[sets] = given[stated[first]]
    own = recovery[set_of_row]
    rows.fail(np.isnan(own), "recovery: the curve has none. Senior debt is usually quoted at 0.4.")
    rows.fail(
        ~np.isnan(given) & (given != own),
        lambda i: f"recovery: {given[i]:g} differs from the curve's {own[i]:g}. Give it one.",
    )
    return recovery
