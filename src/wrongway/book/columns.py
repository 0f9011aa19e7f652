"""The columns of a book, and the other headers that people give them."""

from dataclasses import replace

from wrongway.products import PRODUCTS
from wrongway.tables.reading import Column, Kind
from wrongway.vulnerable.models import MODELS


def _column(name: str, kind: Kind, aliases: str = "") -> Column:
    return Column(name, kind, aliases=aliases.split(", ") if aliases else ())


def also(name: str, *aliases: str) -> Column:
    """One of the book's columns, with more headers that are clear only in market data."""
    return replace(BY_NAME[name], aliases=(*BY_NAME[name].aliases, *aliases))


def _keyword(name: str, aliases: str, choices: dict[str, str]) -> Column:
    spellings = {word: others.split(", ") if others else [] for word, others in choices.items()}
    return Column(
        name, "keyword", aliases=_column(name, "text", aliases).aliases, choices=spellings
    )


_OTHER_PRODUCT_NAMES = {
    "call": "c, call option",
    "put": "p, put option",
    "digital-call": "binary call, cash-or-nothing call",
    "digital-put": "binary put, cash-or-nothing put",
    "zero-bond": "zero-coupon bond, Nullkuponanleihe",
    "tracker": "tracker certificate, Indexzertifikat",
    "discount-certificate": "Discountzertifikat",
    "bonus-certificate": "capped bonus certificate, Bonuszertifikat",
    "reverse-convertible": "Aktienanleihe",
    "protected-note": "capital-protected note",
}

POSITION = (
    _column("id", "text", "ISIN, WKN, trade id, position id"),
    _column("issuer", "text", "counterparty, writer, issuer name, cpty, Emittent, Kontrahent"),
    _column("underlying", "text", "underlier, underlying name, Basiswert"),
    _keyword(
        "product",
        "product type, option type, instrument type, type, call put, Produkt, Produkttyp, Typ",
        dict.fromkeys(PRODUCTS, "") | _OTHER_PRODUCT_NAMES,
    ),
    _column("quantity", "number", "qty, units, pieces, Anzahl, Stück, Stückzahl, Menge"),
    _column("ratio", "ratio", "multiplier, Bezugsverhältnis, Bezugsverh, BV"),
    _column(
        "maturity",
        "time",
        "expiry, expiry date, expiration, expiration date, final valuation date, fixing date, "
        "Bewertungstag, Finaler Bewertungstag, Beobachtungstag, maturity date, time to maturity, "
        "time to expiry, Verfall, Verfallstag, Fälligkeit, Fälligkeitstag, Laufzeitende, tenor, "
        "Restlaufzeit, Laufzeit, valuation date",
    ),
    _column(
        "payment_date",
        "time",
        "redemption date, Rückzahlungstag, Rückzahlungstermin, Zahltag, Fälligkeitstag, Fälligkeit",
    ),
    _column("market_price", "price", "ask, ask price, offer, Brief, Briefkurs, price, Preis"),
    _column("bid", "price", "bid price, Geld, Geldkurs"),
    _column("accrued", "price", "accrued interest, Stückzinsen"),
    _column("reference_value", "price"),
)
TERMS = (
    _column("strike", "number", "strike price, exercise price, Basispreis, Ausübungspreis"),
    _column("cap", "number", "cap level"),
    _column("maximum_payout", "number", "maximum amount, Höchstbetrag"),
    _column("barrier", "number", "barrier level, Barriere"),
    _keyword(
        "barrier_touched",
        "barrier hit, barrier breached, touched, Barriere berührt, Barriere verletzt",
        {"true": "yes, y, 1, 1.0, x, ja, wahr", "false": "no, n, 0, 0.0, nein, falsch"},
    ),
    _keyword("monitoring", "barrier monitoring", {"continuous": "", "daily": "täglich"}),
    _column("bonus_level", "number", "Bonusschwelle"),
    _column("nominal", "number", "face value, denomination, notional, Nominalwert, Nennwert"),
    _column("coupon", "fraction", "coupon rate, Kupon"),
    _column("coupon_frequency", "number"),
    _column("coupons_left", "number"),
    _column("participation", "fraction", "participation rate, Partizipation"),
    _column("initial_level", "number", "Startwert"),
    _column("lower_level", "number"),
    _column("upper_level", "number"),
    _column("upper_payout", "fraction"),
    _keyword(
        "exercise",
        "exercise style, exercise type, Ausübungsart",
        {"european": "e, europäisch", "american": "a, amerikanisch"},
    ),
)
MARKET = (
    _column("spot", "number", "spot price, underlying price, Basiswertkurs, Kurs Basiswert"),
    _column(
        "volatility",
        "fraction",
        "vol, implied vol, sigma, implied volatility, Volatilität, Vola, Implizite Volatilität",
    ),
    _column("dividend_yield", "fraction", "div yield, dividend rate, Dividendenrendite"),
    _column("rate", "fraction", "risk-free rate, interest rate, short rate, Zins, Zinssatz"),
    _column("mean_reversion", "number"),
    _column("long_run_rate", "fraction"),
    _column("rate_volatility", "fraction", "rate vol"),
    _column("underlying_rate_correlation", "fraction"),
)
CREDIT = (
    _keyword("model", "credit model, Modell", dict.fromkeys(MODELS, "")),
    _column("rating", "text"),
    _column("correlation", "fraction", "corr, Korrelation"),
    _column("spread", "fraction", "credit spread, issuer spread"),
    _column("recovery", "fraction", "recovery rate, Erlösquote"),
    _column("assets", "number", "asset value, firm value"),
    _column("asset_volatility", "fraction", "asset vol"),
    _column("debt", "number"),
    _column("default_boundary", "number"),
    _column("bankruptcy_cost", "fraction", "bankruptcy costs"),
    _column("asset_rate_correlation", "fraction"),
)
CORRELATION_RANGE = (
    _column("correlation_low", "fraction"),
    _column("correlation_high", "fraction"),
)
_VARIANT = _keyword("variant", "", {"standard": "", "plain-delta": "", "no-taylor": ""})

COLUMNS = (*POSITION, *TERMS, *MARKET, *CREDIT, _VARIANT, *CORRELATION_RANGE)
BY_NAME = {column.name: column for column in COLUMNS}
