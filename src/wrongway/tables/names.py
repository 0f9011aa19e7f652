"""Comparing and quoting words that people typed."""

import difflib
import unicodedata
from collections.abc import Iterable

_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ł": "l", "ø": "o", "‰": "permille"})


def key(text: str) -> str:
    """Return `text` without its case, spacing, punctuation and accents."""
    folded = unicodedata.normalize("NFKC", text).casefold().translate(_SPELLED_OUT)
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", folded)))


def nearest(word: str, candidates: Iterable[str], likeness: float = 0.6) -> str | None:
    """Return the candidate that `word` most resembles, if any does."""
    by_key = {key(candidate): candidate for candidate in candidates}
    found = difflib.get_close_matches(key(word[:100]), by_key, n=1, cutoff=likeness)
    return by_key[found[0]] if found else None


def suggestion(word: str, candidates: Iterable[str]) -> str:
    """Return " Did you mean ...?", or nothing if no candidate is near."""
    near = nearest(word, candidates)
    return f" Did you mean {listed([near])}?" if near else ""


def quoted(text: object) -> str:
    """Return a user's text as a message shows it: short, in quotes and on one line."""
    whole = str(text)
    return repr(whole if len(whole) <= 60 else whole[:57] + "...")


def counted(count: int, thing: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def listed(words: Iterable[str], most: int = 30) -> str:
    """Return words with commas between them, cut short if there are very many."""
    every = [word[:60].replace("\n", " ") for word in words]
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more
