"""Numbers written as text, with either decimal mark, marks between thousands, and units."""

import math
import re
import unicodedata
from collections.abc import Iterable

from app.sheets._parse.vocabulary import word_set

_FIGURES = re.compile(
    r"([-+]?)(\d[\d.,' ]*|[.,]\d+)(e[-+]?\d+)?(-?) ?(%|[^\W\d_]{1,12}\.?(?:[-/ ][^\W\d_]+\d?)?)?", re.I
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?!\d|[.,]\d)")
_UNITS = word_set(
    "% g kg mg mm cm m km ha ind inds indiv x tn trap traps trapnights trapdays nights night items animals"
)


def plain_number(text: str, decimal_mark: str | None = None) -> float | None:
    """None if a text is not a number. Without a decimal mark, a single point or comma is taken as one."""
    if text.isascii() and text.isdigit() and len(text) < 300:
        return float(text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("’", "'").lstrip("'")
    match = _FIGURES.fullmatch(f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text)
    if not match or (match[5] and re.split(r"[-/. ]", match[5].lower())[0] not in _UNITS):
        return None
    figures = match[2].strip()
    mark = decimal_mark if decimal_mark and _EITHER.fullmatch(figures) else _decimal_mark(figures)
    whole, _, fraction = figures.rpartition(mark) if mark and mark in figures else (figures, "", "")
    if not re.fullmatch(r"\d*|\d{1,3}([.,' ]\d{3})+", whole) or not (fraction.isdigit() or not fraction):
        return None
    value = float(f"{re.sub(r'[^0-9]', '', whole) or 0}.{re.sub(r'[^0-9]', '', fraction) or 0}{match[3] or ''}")
    return (-value if "-" in (match[1], match[4]) else value) if math.isfinite(value) else None


def _decimal_mark(figures: str) -> str | None:
    marks = re.findall("[.,]", figures)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None


def ambiguous_separator(text: str) -> str | None:
    """The mark in a number such as 1,234, which is a thousand in one country and about one in another."""
    match = _EITHER.match(text)
    return match[1] if match else None


def proven_decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark, if the numbers that can only be read one way agree on one."""
    marks = {
        _decimal_mark(text)
        for text in texts
        if re.fullmatch(r"-?[\d.,]*[.,]\d+", text) and not ambiguous_separator(text)
    }
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None
